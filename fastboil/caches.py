"""A cache in memory that cannot grow without bound."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

_Made = TypeVar("_Made")


class BoundedCache(Generic[_Made]):
    """For what `functools.lru_cache` cannot serve, since the key alone cannot make it."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._kept: dict[Hashable, _Made] = {}
        self.get = self._kept.get

    def values(self) -> list[_Made]:
        return list(self._kept.values())

    def get_or_make(self, key: Hashable, make: Callable[[], _Made]) -> _Made:
        found = self._kept.get(key)
        if found is not None:
            return found
        made = make()
        with self._lock:
            if key not in self._kept and len(self._kept) >= self._most:
                del self._kept[next(iter(self._kept))]  # the oldest
            return self._kept.setdefault(key, made)

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()

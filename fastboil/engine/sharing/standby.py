"""Threads that take a call with nobody waiting for its end. A pool's futures cost too much for that."""

import os
import threading
from collections.abc import Callable
from functools import cache
from queue import SimpleQueue


@cache
def _waiting(place: int) -> "SimpleQueue[Callable[[], object]]":
    calls: SimpleQueue[Callable[[], object]] = SimpleQueue()

    def serve() -> None:
        while True:
            calls.get()()

    threading.Thread(target=serve, name=f"fastboil-standby-{place}", daemon=True).start()
    return calls


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_waiting.cache_clear)


def offer(call: Callable[[], object], threads: int) -> None:
    """Have this number of threads make the call, as soon as each is free."""
    for place in range(threads):
        _waiting(place).put(call)

"""Sharing pieces of work between the calling thread and a pool."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from fastboil import cgroups
from fastboil.undocumented import in_dask_threads


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(os.cpu_count() or 1, 4), thread_name_prefix="fastboil")


if hasattr(os, "register_at_fork"):  # a child has none of its parent's threads, and would wait for ever
    os.register_at_fork(after_in_child=_pool.cache_clear)
    os.register_at_fork(after_in_child=in_dask_threads.forget_pools)

_quota = cache(cgroups.cpu_quota)


def allowed_cores() -> int:
    """The cores that this process may run on, or fewer under a quota of time."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, _quota()))


def default_threads() -> int:
    """The allowed cores, or fewer if NUMBA_NUM_THREADS says so."""
    cores, limit = allowed_cores(), os.environ.get("NUMBA_NUM_THREADS", "")
    return max(1, min(cores, int(limit))) if limit.isdigit() else cores


def share(work: Callable[..., object], pieces: Iterable[tuple[object, ...]], threads: int) -> None:
    """Call `work(*piece)` for every piece. Each thread takes the next one when it is free."""
    waiting = iter(list(pieces))

    def drain() -> None:
        for piece in waiting:
            work(*piece)

    helpers = [_pool().submit(drain) for _ in range(threads - 1)]
    try:
        drain()
    finally:
        for _ in waiting:  # after an error or Ctrl-C, leave the others nothing to start
            pass
        for helper in helpers:
            if not helper.cancel():
                helper.result()

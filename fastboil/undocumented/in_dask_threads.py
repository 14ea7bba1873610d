"""Dask's pools of threads. Unlike in_dask.py, this file does not import dask, so the engine can use it."""

import sys
import threading
from collections import defaultdict


def forget_pools() -> None:
    """A forked child has none of its parent's threads, and dask would wait for them for ever."""
    if threaded := sys.modules.get("dask.threaded"):
        vars(threaded).update(default_pool=None, pools=defaultdict(dict), pools_lock=threading.Lock())

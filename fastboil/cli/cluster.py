"""`--workers` and `--scheduler`: where dask runs a job."""

import argparse
import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from fastboil import cgroups
from fastboil.errors import InputError
from fastboil.files import temporary_folder

MOST_WORKERS = 512
_LOOPBACK = "127.0.0.1"
_SECONDS_TO_CONNECT = 10


def add_cluster_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=int, metavar="N", help="run on N local processes (default: threads on every core)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on a dask cluster, as in tcp://host:8786")


def check_cluster_arguments(args: argparse.Namespace) -> None:
    if args.workers is not None and not 1 <= args.workers <= MOST_WORKERS:
        raise InputError(f"--workers must be from 1 to {MOST_WORKERS}; got {args.workers}.")
    if args.scheduler is not None and not args.scheduler.rpartition(":")[2].strip("/").isdigit():
        raise InputError(
            f"--scheduler needs a host and a port, as in tcp://host:8786; got {args.scheduler!r}."
        )


@contextmanager
def on_cluster(args: argparse.Namespace, chunk_size: int) -> Iterator[None]:
    """Make the chosen cluster dask's current scheduler. One that was started here is stopped afterwards.

    `chunk_size` is the number of points or designs in the job's largest chunk.
    """
    if args.workers is None and args.scheduler is None:
        yield
        return
    import dask
    from distributed import Client, KilledWorker, LocalCluster

    with ExitStack() as stack:
        if args.scheduler is None:
            # Dask's usual scratch folder is shared, so it may be another user's, and it needs file locks.
            scratch = stack.enter_context(temporary_folder(dask.config.get("temporary-directory", None)))
            settings = {"temporary-directory": str(scratch), "distributed.worker.use-file-locking": False}
            stack.enter_context(dask.config.set(settings))
            with _deaf_to_ctrl_c():
                cluster = LocalCluster(
                    n_workers=args.workers,
                    threads_per_worker=1,
                    memory_limit=_memory_of_worker(args.workers),
                    host=_LOOPBACK,
                    # Even without a dashboard the scheduler serves HTTP, so that needs its address too.
                    scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
                    silence_logs=logging.CRITICAL,
                )
                stack.enter_context(Client(stack.enter_context(cluster)))
        else:
            try:
                client = stack.enter_context(Client(args.scheduler, timeout=_SECONDS_TO_CONNECT))
            except (OSError, ValueError, RuntimeError) as error:
                raise InputError(f"Cannot reach the scheduler {args.scheduler}: {error}") from None
            if not client.nthreads():
                print(f"Waiting for a worker to join {args.scheduler}.", flush=True)
                client.wait_for_workers(1)
        try:
            yield
        except KilledWorker:
            raise InputError(
                "Workers kept dying on one chunk, most likely for lack of memory. Use fewer workers, or "
                f"smaller chunks (chunks = {max(chunk_size // 4, 1)} in the spec)."
            ) from None


def _memory_of_worker(workers: int) -> int | str:
    """Dask would share out the whole machine's memory, even in a batch job that may use only a part."""
    from fastboil.undocumented.in_dask import memory_that_dask_sees

    left = cgroups.memory_left()
    return int(left / workers) if left < memory_that_dask_sees() else "auto"


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers inherit this. Otherwise a terminal's Ctrl-C reaches each, and each prints a traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)

"""A process that saves a sweep, for the tests that kill it or fill its disk."""

import multiprocessing
import signal
import sys
from contextlib import contextmanager

from sweep_cases import quiet_sweep

import fastboil as fb

PATIENCE = 60  # seconds


def job():
    return quiet_sweep(q=range(5000, 25000, 1000), chunks={"G": 1, "n_fins": 1})


def _write(path, mode, pipe):
    """It says when it has written three chunks, and at the end what went wrong."""
    import resource

    signal.signal(signal.SIGINT, signal.default_int_handler)

    def progress(done, total):
        if done == 3:
            pipe.send("three")
            while mode == "wait" and not pipe.poll(0.05):  # a blocking read could miss a signal
                pass
            if mode == "fill the disk":
                resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    try:
        fb.save(job(), path, progress=progress)
    except BaseException as error:
        pipe.send(f"{type(error).__name__}: {error}")
        sys.exit(1)
    pipe.send("saved")


class Writer:
    def __init__(self, process, pipe):
        self.process, self.pipe = process, pipe

    def message(self):
        assert self.pipe.poll(PATIENCE)
        return self.pipe.recv()

    def exit_code(self):
        self.process.join(PATIENCE)
        assert not self.process.is_alive()
        return self.process.exitcode


@contextmanager
def writer(path, mode):
    """Each is forked from one server, which imports the libraries once."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        [f"fastboil.{name}" for name in ("sweeps.sweep", "storage.netcdf", "storage.zarr_store")]
    )
    ours, theirs = context.Pipe()
    started = Writer(context.Process(target=_write, args=(path, mode, theirs)), ours)
    started.process.start()
    theirs.close()
    try:
        assert started.message() == "three"
        yield started
    finally:
        started.process.kill()
        started.process.join()

"""What fastboil relies on in dask, and what it mends there."""

import multiprocessing
import subprocess
import sys

import pytest
import xarray as xr
from sweep_cases import quiet_sweep

from fastboil.sweeps import lazy
from fastboil.undocumented.in_dask import OptimiserLookalike


@pytest.mark.parametrize("is_broken", [False, True])
def test_variables_keep_their_values_if_dask_tells_the_optimisers_apart(is_broken, monkeypatch):
    expected = quiet_sweep().compute()
    optimiser = OptimiserLookalike(lazy._optimise)
    monkeypatch.setattr(lazy.SweptArray, "__dask_optimize__", optimiser)
    monkeypatch.setattr(lazy, "_prepare_dask", lazy.cache(lazy._prepare_dask.__wrapped__))
    if is_broken:
        monkeypatch.setattr(OptimiserLookalike, "__eq__", object.__eq__)
    ds = quiet_sweep()
    found = ds[["h"]].assign(twice=2 * ds.h, h_flags=ds.h_flags).compute()
    xr.testing.assert_equal(found, expected[["h", "h_flags"]].assign(twice=2 * expected.h))
    assert (lazy.SweptArray.__dask_optimize__ is optimiser) != is_broken


def highest_h():
    return float(quiet_sweep(chunks=100).h.max())


@pytest.mark.skipif(multiprocessing.get_all_start_methods()[0] == "spawn", reason="forking is unsafe here")
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_a_forked_process_sweeps_after_its_parent_has():
    expected, context = highest_h(), multiprocessing.get_context("fork")
    found = context.Value("d")
    child = context.Process(target=lambda: setattr(found, "value", highest_h()), daemon=True)
    child.start()
    child.join(60)
    child.kill()
    assert found.value == expected


FORK_BEFORE_ANY_SWEEP = """
import os, signal, sys
import fastboil.engine.program

assert "dask" not in sys.modules
import dask.threaded

dask.threaded.get({"a": (abs, -1)}, "a")
if os.fork() == 0:
    signal.alarm(30)
    os._exit(dask.threaded.get({"a": (abs, -7)}, "a"))
assert os.waitstatus_to_exitcode(os.wait()[1]) == 7
"""


@pytest.mark.skipif(multiprocessing.get_all_start_methods()[0] == "spawn", reason="forking is unsafe here")
def test_dask_works_in_a_forked_process_whose_parent_has_used_only_the_engine():
    subprocess.run([sys.executable, "-c", FORK_BEFORE_ANY_SWEEP], check=True)

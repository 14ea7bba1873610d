"""What fastboil relies on in dask, and what it mends there."""

import multiprocessing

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

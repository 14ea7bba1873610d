import itertools
import pickle
import tracemalloc
from functools import cache

import dask
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from sweep_cases import CAVALLINI, LIU, huge_sweep, microfin, quiet_sweep

import fastboil as fb
from fastboil.sweeps.lazy import reader_of


def test_opening_computes_nothing_and_a_selection_only_itself(runs):
    ds = huge_sweep()
    assert (ds.h.size, runs) == (10**10, [])
    point = ds.h.sel(h_method=CAVALLINI, G=100).isel(n_fins=-1, helix_angle=0, x=0, q=99).values
    assert runs == [1]
    tube = microfin(n_fins=80, helix_angle=7)
    expected = fb.evaluate(
        CAVALLINI, fluid="R134a", tube=tube, T_sat=278.15, G=100, x=0.1, q=3e4, return_flags=True
    )
    assert point == pytest.approx(expected[0])
    runs.clear()
    ds.isel(G=[3, 90, 7], x=slice(None, None, -25), q=[5, 6], n_fins=3).compute()
    assert runs == [3 * 4 * 2 * 100]  # values and flags in one pass
    runs.clear()
    ds.copy(deep=True).h.isel(G=0, x=0, q=0).mean().compute()
    assert runs == [100 * 100]


def test_what_cannot_fit_in_memory_is_refused(runs, monkeypatch):
    monkeypatch.setattr("fastboil.jobs.room.free_memory", lambda: 8e9)
    ds = huge_sweep()
    mean = fb.quality_mean(huge_sweep(T_sat=range(270, 290), chunks=10**9))  # few chunks, so a small graph
    for attempt in (
        mean.compute,
        ds.compute,
        ds.h.load,
        lambda: ds.h.values,
        lambda: np.asarray(ds.h_flags.data),
        ds.persist,
        (2 * ds.h).compute,
        ds.h.where(ds.h_flags == 0).load,
        np.log(ds.G / ds.h.T).compute,
        huge_sweep(T_sat=np.linspace(270, 290, 100)).compute,
    ):
        with pytest.raises(fb.InputError, match=r"[GT]B of memory.*save"):
            attempt()
    assert not runs


def test_checked_arithmetic_gives_the_same_values(monkeypatch):
    def derived(ds):
        return ds.assign(a=(1 - ds.h.T).where(ds.h_flags == 0)[::2], b=np.log(ds.G / ds.h).mean("x"))

    monkeypatch.setattr("fastboil.sweeps.lazy.BYTES_WITHOUT_CHECK", 0)
    xr.testing.assert_allclose(derived(LAZY).compute(), derived(LAZY.compute()))


def index_for(size):
    position = st.integers(-size, size - 1)
    return st.one_of(position, st.slices(size), st.lists(position, min_size=1, max_size=3))


LAZY = quiet_sweep([LIU, CAVALLINI], tube=[fb.Plain(8e-3), microfin(n_fins=[40, 60, 80])], chunks=40)


computed = cache(LAZY.compute)


@given(st.fixed_dictionaries({}, optional={dim: index_for(size) for dim, size in LAZY.sizes.items()}))
def test_selecting_before_computing_equals_selecting_after(selection):
    xr.testing.assert_allclose(LAZY.isel(selection).compute(), computed().isel(selection), rtol=1e-12)


def test_a_whole_array_is_filled_in_place():
    lazy = quiet_sweep(CAVALLINI, q=np.linspace(1e3, 3e4, 2000), chunks=20_000).h
    with dask.config.set(scheduler="sync"):
        lazy[..., :10].compute()
        tracemalloc.start()
        lazy.compute()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 1.5 * lazy.nbytes  # joining chunks would take twice


def test_no_two_results_share_memory():
    lazy = LAZY.h.data
    expected, persisted, delayed = lazy.compute(), lazy.persist(), dask.delayed(lambda array: array)(lazy)
    for source in (lazy, persisted, delayed, pickle.loads(pickle.dumps(lazy)), dask.optimize(lazy)[0]):
        source.compute()[...] = 0
        first, second = source.compute(), source.compute()
        assert not np.shares_memory(first, second)
        np.testing.assert_array_equal(first, expected)


def test_it_mixes_with_other_dask_collections():
    expected = LAZY.compute()
    h, top, whole = dask.compute(LAZY.h.data, LAZY.h.max(), LAZY)
    np.testing.assert_array_equal(h, expected.h)
    assert top == expected.h.max()
    xr.testing.assert_identical(whole, expected)
    assert LAZY.h.data.to_delayed().flat[0].compute().shape == LAZY.h.data.chunksize
    points = {"G": xr.DataArray([0, 4], dims="p"), "x": xr.DataArray([5, 1], dims="p")}
    xr.testing.assert_allclose(LAZY.isel(points).compute(), expected.isel(points))


@pytest.mark.parametrize(
    "operation",
    [
        lambda ds: ds.assign(double=2 * ds.h),
        lambda ds: xr.apply_ufunc(np.hypot, ds.h, 2 * ds.h, dask="parallelized"),
        lambda ds: xr.concat([ds.h, ds.h + 1], "copy"),
        lambda ds: ds.h.weighted(ds.x).mean("x"),
        lambda ds: ds.h.fillna(0).idxmax("G"),
        lambda ds: ds.h.interp(x=[0.33]),
        lambda ds: ds.h.integrate("x"),
        lambda ds: ds.h.groupby_bins("G", [0, 200, 900]).mean(),
        lambda ds: ds.h.rolling(x=2).mean(),
        lambda ds: ds.h.reindex(G=[700, 1, 60]),
        lambda ds: ds.sortby("G", ascending=False).stack(point=["G", "x"]),
        lambda ds: ds.where(ds.G > 100, drop=True),
        lambda ds: ds.map_blocks(lambda block: block + 1),
        lambda ds: ds.h.to_dataframe()["h"].to_xarray(),
    ],
)
def test_xarray_works_as_on_any_dask_array(operation):
    lazy = quiet_sweep(CAVALLINI, chunks={"G": 2})
    xr.testing.assert_allclose(operation(lazy).compute(), operation(lazy.compute()))


def test_xarray_writes_it_too(tmp_path):
    ds = quiet_sweep(chunks=100)
    ds.assign(double=2 * ds.h).to_netcdf(tmp_path / "a.nc")
    xr.testing.assert_allclose(xr.load_dataset(tmp_path / "a.nc").drop_vars("double"), ds.compute())


def test_an_assignment_is_respected():
    h = quiet_sweep().h
    h[0, 0] = -1.0
    assert reader_of(h.data) is None
    assert (h[0, 0].values == -1).all()
    assert (h.values[0, 0] == -1).all()
    assert (h.values[1] > 0).all()


def test_sweeps_that_differ_do_not_share_task_names():
    def constant(value):
        @fb.correlation("boiling")
        def flat(flow, sat, tube):
            return value + 0 * flow.x

        return quiet_sweep(flat, tube=fb.Plain(8e-3)).h

    assert ((constant(2.0) - constant(1.0)).values == 1).all()
    assert (quiet_sweep(T_sat=280).h.data != quiet_sweep(T_sat=290).h.data).any().compute()


def test_a_table_of_cases_is_in_the_graph_once():
    cases = fb.sample({"G": (100, 500), "x": (0.1, 0.9)}, 2**16)
    ds = quiet_sweep(LIU, tube=fb.Plain(8e-3), chunks=2**9, **cases)
    graph = dict(dask.optimize(ds.h.mean().data)[0].dask)
    sizes = sorted(len(pickle.dumps(task)) for task in graph.values())
    tables = len(pickle.dumps(quiet_sweep(LIU, tube=fb.Plain(8e-3), G=300, x=0.5).h.data))
    assert sizes[-1] < tables + 1.1 * 2 * 8 * 2**16
    assert sizes[-2] < 10_000


def test_compiled_chunks_agree_with_numpy():
    ds = quiet_sweep(CAVALLINI, q=np.linspace(1e3, 3e4, 701), chunks=150_000)
    plain = quiet_sweep(CAVALLINI, q=np.linspace(1e3, 3e4, 701), chunks=50_000)
    xr.testing.assert_allclose(ds.compute(), plain.compute(), rtol=1e-10)


def test_float32():
    single, double = quiet_sweep(dtype="float32").h.compute(), quiet_sweep().h.compute()
    assert single.dtype == np.float32
    np.testing.assert_allclose(single, double, rtol=1e-4)


@pytest.mark.parametrize("how", [dask.compute, dask.persist, dask.optimize])
def test_swept_and_derived_arrays_keep_their_order(how):
    ds = quiet_sweep(CAVALLINI)
    arrays = [ds.h.data, ds.h.data * 0 + 7, ds.h_flags.data, fb.quality_mean(ds).h.data]
    expected = [array.compute() for array in arrays]
    for order in itertools.permutations(range(len(arrays))):
        for position, found in zip(order, how(*(arrays[i] for i in order)), strict=True):
            np.testing.assert_array_equal(found, expected[position])


def test_a_derived_variable_between_swept_ones_keeps_its_values():
    ds = quiet_sweep()
    mixed = ds[["h"]].assign(seven=ds.h * 0 + 7, h_flags=ds.h_flags)
    for found in (mixed.compute(), mixed.persist().compute()):
        assert (found.seven == 7).all()
        np.testing.assert_array_equal(found.h_flags, ds.h_flags.values)

"""Expected values come from NumPy's trapezoidal rule, from sorting every point, and from worked cases."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from sweep_cases import CAVALLINI, CHOI, THOME, microfin, quiet_sweep

import fastboil as fb
from fastboil.analysis import loops

pytestmark = pytest.mark.filterwarnings("ignore:No point qualifies")


@pytest.fixture(params=["python", "compiled"])
def either_loop(request, monkeypatch):
    monkeypatch.setattr(loops, "COMPILE_FROM", 0 if request.param == "compiled" else 10**9)


def made_up(values, flags, x):
    return xr.Dataset({"h": ("x", np.array(values, float)), "h_flags": ("x", np.uint8(flags))}, {"x": x})


@pytest.mark.usefixtures("either_loop")
@pytest.mark.parametrize(
    ("q", "chunks"), [(1e4, None), ([1e4, 2e4], {"x": 2}), (np.linspace(1e4, 2e4, 17), 500)]
)
def test_the_mean_is_the_trapezoidal_rule_on_uneven_unsorted_x(q, chunks):
    ds = quiet_sweep(x=[0.5, 0.2, 0.25, 0.8, 0.7], q=q, chunks=chunks)
    mean, ordered = fb.quality_mean(ds, in_range_only=False), ds.compute().sortby("x")
    assert mean.h.chunks
    for name in ("h", "dpdz"):
        expected = np.trapezoid(ordered[name], ordered.x, axis=ordered[name].get_axis_num("x")) / 0.6
        np.testing.assert_allclose(mean[name], expected, rtol=1e-12)
    assert (mean.h_coverage == 1).all()
    assert (mean.h_flags == ordered.h_flags.max("x")).all()
    assert mean.h.units == ds.h.units


@pytest.mark.usefixtures("either_loop")
@pytest.mark.parametrize("width", [1, 20])
def test_flagged_points_are_left_out_and_reported(width):
    # The four points stand for 1/8, 2/8, 3/8 and 2/8 of the span.
    ds = made_up([8, 16, 24, np.nan], [0, 0, 1, 16], [0, 0.25, 0.5, 1]).expand_dims(other=width, axis=1)
    strict, loose = (
        fb.quality_mean(ds).isel(other=-1),
        fb.quality_mean(ds, in_range_only=False).isel(other=-1),
    )
    assert (strict.h.item(), strict.h_coverage.item(), strict.h_flags.item()) == (5 / 0.375, 0.375, 17)
    assert (loose.h.item(), loose.h_coverage.item(), loose.h_flags.item()) == (14 / 0.75, 0.75, 17)
    assert fb.quality_mean(ds.assign(h_flags=ds.h_flags * 0)).h_flags[0] == fb.Flag.UNDEFINED


def test_odd_axes_of_quality():
    assert fb.quality_mean(made_up([7], [0], [0.5])).h == 7
    assert fb.quality_mean(made_up([1, 3, 6], [0, 0, 0], [0.2, 0.2, 0.4])).h.item() == pytest.approx(4)
    beyond = fb.quality_mean(made_up([1, 3, np.nan], [0, 0, 4], [0.2, 0.4, 1.2]))
    assert (beyond.h.item(), beyond.h_flags) == (pytest.approx(2), 4)
    nothing = fb.quality_mean(made_up([1, 2], [1, 1], [0.2, 0.4]))
    assert np.isnan(nothing.h)
    assert nothing.h_coverage == 0


def test_a_fresh_sweep_is_reduced_in_one_pass(runs):
    ds = quiet_sweep(CAVALLINI, chunks=100)
    fb.best(fb.quality_mean(ds), k=2)
    assert 360 <= sum(runs) <= 2 * 360  # the coverage of the winners is looked up afterwards
    runs.clear()
    fb.best(ds, k=2, per="G")
    assert sum(runs) == 360


@pytest.mark.parametrize("form", ["computed", "transposed", "file", "store", "lazy file"])
def test_any_form_of_a_dataset_gives_the_same(form, tmp_path):
    ds = quiet_sweep(chunks=100).isel(G=slice(1, None))
    if form in ("computed", "transposed"):
        other = ds.compute() if form == "computed" else ds.transpose("x", ..., "n_fins")
    else:
        path = fb.save(ds, tmp_path / ("a.zarr" if form == "store" else "a.nc")).path
        other = xr.open_dataset(path) if form == "lazy file" else fb.open_result(path)
    for reduce in (fb.quality_mean, lambda d: fb.best(d, k=3, per="G", subject_to={"dpdz": (None, 4000)})):
        expected = reduce(ds).compute()
        xr.testing.assert_allclose(
            reduce(other).compute().transpose(*expected.dims), expected.transpose(*expected.dims)
        )


def test_changes_to_a_sweep_are_respected():
    ds = quiet_sweep()
    np.testing.assert_allclose(fb.quality_mean(ds.assign(h=2 * ds.h)).h, 2 * fb.quality_mean(ds).h)
    masked = ds.where(ds.x < 0.5)
    assert (fb.best(masked).x < 0.5).all()
    assert (fb.quality_mean(masked).h_coverage < 0.6).all()
    assert (fb.quality_mean(masked).h_flags != 0).all()


def test_a_derived_variable_takes_the_flags_of_its_methods():
    ds = quiet_sweep().compute()
    ds["merit"] = ds.h / ds.dpdz
    good = (ds.h_flags == 0) & (ds.dpdz_flags == 0)
    expected = ds.merit.where(good).max(["n_fins", "helix_angle", "G", "x"])
    assert (expected < ds.merit.max(["n_fins", "helix_angle", "G", "x"])).any()
    np.testing.assert_array_equal(fb.best(ds, "merit").merit.sel(rank=1), expected)
    np.testing.assert_array_equal(
        fb.quality_mean(ds).merit_flags == 0, good.all("x").transpose(*fb.quality_mean(ds).merit.dims)
    )


@pytest.mark.parametrize("compile_from", [0, 10**9])
@settings(max_examples=20)
@given(
    seed=st.integers(0, 1000),
    k=st.integers(1, 9),
    per=st.sets(st.sampled_from("abc"), max_size=2).map(sorted),
    chunk=st.tuples(st.integers(2, 3), st.integers(2, 4), st.integers(9, 40)),
    minimize=st.booleans(),
)
def test_best_equals_a_stable_sort_of_every_point(compile_from, seed, k, per, chunk, minimize):
    random, dims, shape = np.random.default_rng(seed), ("a", "b", "c"), (3, 4, 40)
    h = random.choice([*range(12), np.nan, np.inf], shape)  # few values, so that there are many ties
    flags, cost = np.uint8(random.random(shape) < 0.3), random.random(shape[1:])
    ds = xr.Dataset({"h": (dims, h), "h_flags": (dims, flags), "cost": (dims[1:], cost)})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loops, "COMPILE_FROM", compile_from)
        chunked = ds.chunk(dict(zip(dims, chunk, strict=True)))
        found = fb.best(chunked, k=k, per=per, minimize=minimize, subject_to={"cost": (0.2, 0.9)})
    table = ds.to_dataframe(dim_order=dims).reset_index()
    table = table[np.isfinite(table.h) & (table.h_flags == 0) & table.cost.between(0.2, 0.9)]
    table = table.sort_values("h", ascending=minimize, kind="stable")
    assert found.feasible.sum() == len(table)
    for labels, group in table.groupby(per) if per else [((), table)]:
        own, top = found.isel(dict(zip(per, labels, strict=True))), group.head(k)
        assert own.h.count() == len(top)
        for name in {"h", "cost", *dims} - set(per):
            np.testing.assert_array_equal(own[name][: len(top)], top[name])


def test_the_best_designs_of_a_sweep_with_a_limit_on_pressure_drop():
    ds = quiet_sweep(chunks=50)
    mean = fb.quality_mean(ds.sel(x=slice(0.2, 0.8)))
    with pytest.warns(fb.FastboilWarning, match="No point qualifies for"):
        found = fb.best(mean, k=2, per="G", subject_to={"dpdz": (None, "4 kPa/m"), "n_fins": (None, 60)})
    assert found.h.dims == ("h_method", "dpdz_method", "G", "rank")
    mean = mean.compute()
    good = (mean.h_flags == 0) & (mean.dpdz_flags == 0) & (mean.dpdz <= 4000) & (mean.n_fins <= 60)
    expected = mean.h.where(good).max(["n_fins", "helix_angle"]).transpose("h_method", "dpdz_method", "G")
    np.testing.assert_allclose(found.h.sel(rank=1), expected)
    winner = found.sel(h_method=THOME, dpdz_method=CHOI, G=150, rank=2)
    again = mean.sel({dim: winner[dim].item() for dim in mean.dims})
    assert (winner.h, winner.dpdz, winner.h_coverage) == (again.h, again.dpdz, 1)
    empty = found.sel(G=700, rank=1)
    assert empty.n_fins.isnull().all()
    assert (empty.h_flags != 0).all()


def test_what_is_not_compared_is_given_at_the_winners():
    ds = quiet_sweep(fluid=["R22", "R134a"], chunks=100)
    found = fb.best(ds, "h", k=2, in_range_only=False).sel(h_method=CAVALLINI, rank=1)
    again = ds.sel({dim: found[dim].item() for dim in ds.h.dims})
    assert found.h == pytest.approx(ds.h.sel(h_method=CAVALLINI).max().values)
    assert found.dpdz.values == pytest.approx(again.dpdz.values)


def test_best_of_a_sample_and_of_a_single_point():
    cases = fb.sample({"G": (100, 500), "helix_angle": (7, 30)}, 64)
    ds = quiet_sweep(CAVALLINI, tube=microfin(helix_angle=cases["helix_angle"]), G=cases["G"], x=0.5)
    found = fb.best(ds, k=1000, in_range_only=False)
    assert found.sizes["rank"] == 64
    np.testing.assert_array_equal(found.G[0], cases["G"][np.argsort(-ds.h.values[0])])
    point = ds.isel(h_method=0, case=3)
    assert fb.best(point, in_range_only=False).h.values == pytest.approx([float(point.h)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"variable": "dpdx"}, "Did you mean 'dpdz'"),
        ({"k": 0}, "k must"),
        ({"per": "g"}, "Did you mean 'G'"),
        ({"subject_to": {"dp": (0, 1)}}, "no variable 'dp'"),
        ({"subject_to": {"dpdz": 5000}}, r"\(low, high\)"),
        ({"subject_to": {"dpdz": (5000, 10)}}, "lower first"),
        ({"subject_to": {"dpdz": (None, "5 kg")}}, "kg"),
        ({"subject_to": "dpdz = 5"}, "Cannot read the limit"),
    ],
)
def test_bad_rankings_are_refused(arguments, message):
    with pytest.raises(fb.InputError, match=message):
        fb.best(quiet_sweep(), **arguments)


def test_bad_means_are_refused():
    with pytest.raises(fb.InputError, match="needs an axis x"):
        fb.quality_mean(quiet_sweep(x=0.5))
    with pytest.raises(fb.InputError, match="whole dataset"):
        fb.quality_mean(quiet_sweep().h)
    with pytest.raises(fb.InputError, match="no mean"):
        fb.quality_mean(quiet_sweep("regime", tube=fb.Plain(8e-3)))

"""Expected values come from `evaluate` on single floats, which shares no axis logic with `sweep`."""

import itertools
import json
import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from sweep_cases import CAVALLINI, CHOI, LIU, THOME, microfin, quiet_sweep

import fastboil as fb
from fastboil.sweeps.chunks import CHUNK_POINTS, plan_chunks

POINT = {"fluid": "R134a", "T_sat": 278.15, "G": 300.0, "x": 0.5, "q": 1e4}
PLAIN = fb.Plain(8e-3)


def at_point(method, tube, **changes):
    return fb.evaluate(method, tube=tube, return_flags=True, **(POINT | changes))


def warned(*args, **kwargs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return fb.sweep(*args, **kwargs), [(w.category, str(w.message)) for w in caught]


def test_every_point_and_flag_is_that_of_evaluate():
    ds = quiet_sweep().compute()
    assert ds.h.dims == ("h_method", "n_fins", "helix_angle", "G", "x")
    assert ds.dpdz.dims[0] == "dpdz_method"
    assert {0, 1} <= set(np.unique(ds.h_flags))
    for method, variable in ((CAVALLINI, "h"), (THOME, "h"), (CHOI, "dpdz")):
        for n, angle, G, x in itertools.product(*(ds[dim].values for dim in ds.h.dims[1:])):
            value, flags = at_point(method, microfin(n_fins=n, helix_angle=angle), G=G, x=x)
            where = {f"{variable}_method": method, "n_fins": n, "helix_angle": angle, "G": G, "x": x}
            position = tuple(ds.indexes[dim].get_loc(label) for dim, label in where.items())
            assert ds[variable].values[position] == pytest.approx(value, rel=1e-10)
            assert ds[f"{variable}_flags"].values[position] == flags


def test_scalars_are_coordinates_and_attributes_suit_netcdf():
    ds = fb.sweep(LIU, tube=fb.Plain("8 mm"), **(POINT | {"T_sat": "5 degC"}))
    assert ds.h.dims == ("h_method",)
    assert (ds.T_sat.item(), ds.D.item(), ds.D.units, ds.fluid.item()) == (278.15, 8e-3, "m", "R134a")
    assert ds.h.values[0] == pytest.approx(at_point(LIU, PLAIN)[0])
    assert ds.h.sel(h_method=LIU).values == pytest.approx(at_point(LIU, PLAIN)[0])
    assert all(isinstance(value, str | int) for value in ds.attrs.values())
    assert json.loads(ds.request)["tube"] == {"kind": "Plain", "D": 8e-3}
    assert "CoolProp" in ds.property_source
    assert "out_of_range" in ds.h_flags.flag_meanings


def test_the_request_stays_short_however_long_an_axis_is():
    ds = fb.sweep(LIU, tube=PLAIN, **(POINT | {"x": np.linspace(0, 1, 100_000)}))
    assert json.loads(ds.request)["x"] == {"count": 100_000, "min": 0, "max": 1}


@pytest.mark.parametrize(
    "G",
    [
        (100, 200),
        range(100, 300, 100),
        np.array([100, 200], np.float32),
        pd.Series([100, 200], index=[7, 9]),
        iter([100, 200]),
        ["100 kg/(m^2 s)", 200],
    ],
    ids=lambda G: type(G).__name__,
)
def test_any_sequence_is_an_axis(G):
    ds = fb.sweep(LIU, tube=PLAIN, **(POINT | {"G": G}))
    assert ds.h.sel(G=200).values == pytest.approx(at_point(LIU, PLAIN, G=200)[0])


def test_a_later_change_to_an_input_array_changes_nothing():
    G = np.array([100.0, 200.0])
    ds = fb.sweep(LIU, tube=PLAIN, **(POINT | {"G": G}))
    G[:] = 999
    assert ds.G.values.tolist() == [100, 200]
    assert ds.h.values[0, 0] == pytest.approx(at_point(LIU, PLAIN, G=100)[0])


@pytest.mark.parametrize("chunks", [None, 1, {"run": 2}])
def test_columns_on_one_dimension_vary_together(chunks):
    def column(values):
        return xr.DataArray(values, coords={"run": list("abcde")})

    fluids, G, D = ["R22", "propane", "R22", "R134a", "propane"], [100, 200, 300, 400, 500], [6, 7, 8, 9, 10]
    tube = fb.Plain(column(D).assign_attrs(units="mm"))
    inputs = POINT | {"fluid": column(fluids), "G": column(G), "x": [0.2, 0.6]}
    ds = fb.sweep(LIU, tube=tube, chunks=chunks, **inputs).compute()
    assert ds.h.dims == ("h_method", "run", "x")
    assert ds.fluid.values.tolist() == fluids
    for run, fluid, flux, diameter in zip("abcde", fluids, G, D, strict=True):
        expected, _ = at_point(LIU, fb.Plain(diameter / 1000), fluid=fluid, G=flux, x=0.6)
        assert ds.h.sel(run=run, x=0.6).item() == pytest.approx(expected)


def test_columns_of_fluids_and_of_tubes_on_different_dimensions():
    fluids, tubes = ["R22", "R32", "R22"], [PLAIN, fb.Plain(5e-3), PLAIN]
    ds = quiet_sweep(
        LIU, fluid=xr.DataArray(fluids, dims="a"), tube=xr.DataArray(tubes, dims="b"), G=300, x=0.5
    )
    expected = [[at_point(LIU, tube, fluid=fluid)[0] for tube in tubes] for fluid in fluids]
    np.testing.assert_allclose(ds.h.values[0], expected)


def test_a_data_array_of_two_dimensions_is_aligned_by_name():
    G = xr.DataArray([[100.0, 200, 300], [400, 500, 600]], dims=("b", "a"))
    tube = fb.Plain(xr.DataArray([6e-3, 7e-3, 8e-3], dims="a"))
    ds = fb.sweep(LIU, tube=tube, **(POINT | {"G": G}))
    assert ds.h.isel(a=2, b=1).values == pytest.approx(at_point(LIU, PLAIN, G=600)[0])


def test_tubes_of_mixed_kinds_with_a_swept_field():
    tubes = {"smooth": PLAIN, "finned": microfin(helix_angle=[10, 20])}
    ds = quiet_sweep([LIU, CAVALLINI], tube=tubes, G=300, x=0.5).compute()
    assert ds.h.dims == ("h_method", "tube", "helix_angle")
    np.testing.assert_array_equal(ds.n_fins, [np.nan, 60])
    assert ds.h.sel(h_method=LIU, tube="smooth").values == pytest.approx([at_point(LIU, PLAIN)[0]] * 2)
    finned = ds.h.sel(h_method=CAVALLINI, tube="finned", helix_angle=20)
    assert finned.item() == pytest.approx(at_point(CAVALLINI, microfin(helix_angle=20))[0])
    unsuited = ds.sel(h_method=CAVALLINI, tube="smooth")
    assert unsuited.h.isnull().all()
    assert (unsuited.h_flags == fb.Flag.NOT_APPLICABLE).all()


def test_different_tubes_of_one_name_get_distinct_labels():
    ds = fb.sweep(LIU, tube=(fb.Plain(D, name="rig") for D in (6e-3, 8e-3)), **POINT)
    assert ds.tube.values.tolist() == ["rig", "rig #2"]


def test_orientation_and_constants_are_axes():
    method, inputs = "boiling.kandlikar_1990", POINT | {"G": 30.0}
    ds, messages = warned(method, tube=PLAIN, orientation=["horizontal", "vertical"], F_fl=[1.0, 2], **inputs)
    assert not messages
    for orientation, F_fl in itertools.product(ds.orientation.values, ds.F_fl.values):
        expected, _ = at_point(method, PLAIN, G=30.0, orientation=str(orientation), F_fl=F_fl)
        assert ds.h.sel(orientation=orientation, F_fl=F_fl).values == pytest.approx(expected)


def test_one_warning_names_every_axis_without_effect():
    inputs = POINT | {"q": [1e4, 2e4], "orientation": ["horizontal", "vertical"]}
    ds, messages = warned([CAVALLINI, CHOI], tube=microfin(helix_angle=[10, 20]), **inputs)
    [(category, message)] = messages
    assert category is fb.NoEffectWarning
    assert CHOI in message
    assert {"helix_angle", "orientation"} <= set(ds.dpdz_ignores.item().split(", "))
    assert "helix_angle" not in ds.h_ignores.item()
    assert ds.dpdz.std("helix_angle").max().values == 0


def test_impossible_points_give_one_warning_and_spare_the_rest():
    tube = microfin(n_fins=[60, 400])
    ds, messages = warned(CAVALLINI, tube=tube, **(POINT | {"x": [0.5, 1.2, np.nan], "T_sat": [278.15, 500]}))
    [(category, message)] = messages
    assert category is fb.InputWarning
    assert all(cause in message for cause in ("x must be", "fins overlap", "table of R134a"))
    assert ds.h.count().values == 1
    assert ds.h.values[0, 0, 0, 0] == pytest.approx(at_point(CAVALLINI, microfin())[0])
    assert ds.h_flags.values[0, 0, 1, 0] == fb.Flag.NO_PROPERTIES


def test_a_conflict_is_found_among_too_many_geometries_to_list():
    fields = {
        "n_fins": range(40, 240),
        "apex_angle": range(10, 90),
        "fin_height": np.linspace(1e-4, 2e-4, 200),
    }
    _, messages = warned(CAVALLINI, tube=microfin(D=np.linspace(9e-3, 2e-2, 200), **fields), **POINT)
    assert any("fins overlap" in message for _, message in messages)


def test_a_fluid_without_a_property_is_flagged_and_a_family_drops_what_cannot_run():
    ds, messages = warned(CAVALLINI, tube=microfin(), **(POINT | {"fluid": ["R134a", "R113"], "T_sat": 300}))
    assert ["R113" in message for _, message in messages] == [True]
    assert ds.h_flags.values[0, 1] == fb.Flag.NOT_APPLICABLE
    adiabatic = {name: value for name, value in POINT.items() if name != "q"}
    ds, messages = warned("friction", tube=microfin(), **adiabatic)
    assert CHOI not in ds.dpdz_method
    assert [CHOI in message for _, message in messages] == [True]
    with pytest.raises(fb.InputError, match="needs q or dT"):
        fb.sweep(CHOI, tube=microfin(), **adiabatic)


def test_with_dT_the_first_suitable_h_method_gives_q():
    ds = quiet_sweep([LIU, THOME, CAVALLINI, CHOI], tube=[PLAIN, microfin()], q=None, dT=3.0, G=300, x=0.5)
    assert THOME in ds.dpdz_q_from.item()
    q = 3 * ds.h.sel(h_method=THOME).values[1]
    assert ds.dpdz.values[0, 1] == pytest.approx(at_point(CHOI, microfin(), q=q)[0], rel=1e-9)


def test_the_mixture_correction_is_recorded_for_each_fluid():
    ds = quiet_sweep(LIU, tube=PLAIN, fluid=["R134a", "R407C"], mixture_correction="on")
    assert ds.h_mixture_correction.item() == "R134a: none; R407C: Thome and Silver-Bell-Ghaly, after Shah"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"G": []}, "G is empty"),
        ({"fluid": []}, "fluid is empty"),
        ({"tube": []}, "tube is empty"),
        ({"G": np.full((2, 2), 100)}, "DataArray"),
        ({"G": {100, 200}}, "must be a number"),
        ({"fluid": {"R22", "R32"}}, "no order"),
        ({"fluid": ["R22", "R22"]}, "twice"),
        ({"tube": "SS-EHT-HX"}, r"fastboil\.tube"),
        ({"x": [20, 50]}, "percent"),
        ({"T_sat": [5, 10]}, "°C"),
        ({"tube": microfin(n_fins=[400, 500])}, "No point.*overlap"),
        ({"tube": [PLAIN, microfin(D=[8e-3, 9e-3])]}, "D is swept in one tube"),
        (
            {"G": xr.DataArray([1, 2], dims="c"), "q": xr.DataArray([1, 2, 3], dims="c")},
            "share the dimension",
        ),
        (
            {"G": xr.DataArray([1, 2], {"c": [0, 1]}), "q": xr.DataArray([1, 2], {"c": [1, 0]})},
            "other labels",
        ),
        ({"G": xr.DataArray([1, 2], dims="x")}, "name of another quantity"),
        ({"G": xr.DataArray([1, 2], dims="h_method")}, "name of another quantity"),
        ({"Tsat": 280}, "T_sat"),
        ({"orientation": ["horizontal", "verticle"]}, "vertical"),
        ({"G": [1, 2], "chunks": {"g": 1}}, "Did you mean 'G'"),
        ({"G": [1, 2], "chunks": {"G": 0}}, "above 0"),
        ({"chunks": "big"}, "chunks is"),
        ({"G": range(1, 1001), "q": range(1001), "chunks": 1}, "larger chunks"),
    ],
)
def test_bad_input_is_refused_by_name(changes, message):
    with pytest.raises(fb.InputError, match=message):
        fb.sweep(CAVALLINI, **({"tube": microfin()} | POINT | changes))


@given(st.lists(st.integers(1, 150), max_size=5))
def test_chunks_are_bounded_and_not_needlessly_small(shape):
    chunk = plan_chunks([str(axis) for axis in range(len(shape))], shape)
    assert all(1 <= length <= size for length, size in zip(chunk, shape, strict=True))
    assert min(np.prod(shape), CHUNK_POINTS / 2) <= np.prod(chunk) <= CHUNK_POINTS


def test_chunks_keep_a_long_run_and_are_otherwise_near_a_cube():
    chunk = plan_chunks("abcde", [100] * 5)
    assert chunk[-1] * chunk[-2] >= 1000
    assert max(chunk[:3]) <= 2 * min(chunk[:3])


@settings(max_examples=10)
@given(st.fixed_dictionaries({dim: st.integers(2, 5) for dim in ("tube", "helix_angle", "G", "x")}))
def test_results_do_not_depend_on_chunks(chunks):
    arguments = {"tube": [PLAIN, microfin(helix_angle=[5, 10, 20]), fb.Plain(5e-3)], "fluid": ["R22", "R32"]}
    whole = quiet_sweep([LIU, CAVALLINI], **arguments).compute()
    xr.testing.assert_allclose(quiet_sweep([LIU, CAVALLINI], chunks=chunks, **arguments).compute(), whole)


def test_a_method_that_was_not_asked_for_is_named_when_it_turns_dT_into_q():
    inputs = {"fluid": "R134a", "tube": microfin(), "T_sat": 278.15, "G": 300, "x": 0.5, "dT": [2, 4]}
    with pytest.warns(fb.FastboilWarning, match="choi_1999 needs q, which is taken from dT by boiling"):
        fb.sweep(CHOI, **inputs)
    with warnings.catch_warnings(action="error"):
        fb.sweep(CHOI, q_from=CAVALLINI, **inputs)
        fb.sweep([CHOI, CAVALLINI], **inputs)

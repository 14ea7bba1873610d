"""What `rate` takes, refuses, flags and records."""

import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import fastboil as fb
from fastboil import RatingFlag
from fastboil.declarations.limits import Range
from fastboil.declarations.registry import find_method
from fastboil.solving.prepare import model_of

BOILING, FINNED = "boiling.gungor_winterton_1987", "boiling.cavallini_1999"
PLAIN, FINS = fb.Plain(D=8e-3), fb.Microfin(8.92e-3, 2e-4, 60, 18, 50)
BASE = {
    "fluid": "R134a",
    "T_sat": 278.15,
    "tube": PLAIN,
    "G": 300,
    "x_in": 0.2,
    "q": 1e4,
    "length": 3,
    "steps": 10,
}
WATER = {
    "q": None,
    "secondary": "water",
    "T_secondary": 290,
    "m_secondary": 0.1,
    "D_annulus": 0.016,
    "wall_thickness": 5e-4,
}


def rate(methods=BOILING, **inputs):
    return fb.rate(methods, **(BASE | inputs))


def test_every_argument_can_be_an_axis():
    tubes = {"plain": PLAIN, "fins": fb.Microfin(8.92e-3, 2e-4, [50, 70], 18, 50)}
    axes = {"fluid": ["R134a", "R32"], "tube": tubes, "length": [1, 2], "wall": ["copper", "steel"]}
    streams = {"secondary": ["water", "MEG-30%"], "arrangement": ["parallel"]}
    ds = rate([BOILING, FINNED], **WATER | axes | streams)
    assert set(ds.duty.dims) == {"h_method", "dpdz_method", "n_fins", *axes, *streams}
    point = {"fluid": "R32", "length": 2, "wall": "steel", "secondary": "MEG-30%", "arrangement": "parallel"}
    alone = rate(FINNED, **WATER | point, tube=fb.Microfin(8.92e-3, 2e-4, 70, 18, 50))
    chosen = ds.sel(point).sel(n_fins=70, h_method=FINNED)
    assert chosen.duty.sel(tube="fins").item() == pytest.approx(alone.duty.item(), rel=1e-12)
    assert chosen.duty_flags.sel(tube="plain") == RatingFlag.NOT_APPLICABLE
    assert ds.dpdz_method.item() == "default"
    assert "R32 in fins: friction.choi_1999" in ds.attrs["dpdz_methods"]


def test_columns_vary_together():
    columns = {
        name: xr.DataArray(np.linspace(*ends, 7), dims="case")
        for name, ends in {"G": (100, 400), "length": (9, 1)}.items()
    }
    whole = rate(**columns, profiles=True)
    assert whole.z.isel(station=-1).values.ravel() == pytest.approx(columns["length"].values)
    assert whole.duty.values.ravel() == pytest.approx(1e4 * np.pi * 8e-3 * columns["length"].values)


def test_records_its_methods_and_labels_every_number():
    ds = rate([BOILING, "void.zivi_1964", "single_phase.dittus_boelter_1930"], profiles=True)
    assert ds.dpdz_method.item() == "friction.muller_steinhagen_heck_1986"
    assert (ds.void_methods, ds.single_phase_h_methods) == (
        "void.zivi_1964",
        "single_phase.dittus_boelter_1930",
    )
    assert json.loads(ds.request)["steps"] == 10
    assert "CoolProp" in ds.property_source
    for name, variable in ds.data_vars.items():
        assert "flag_masks" in variable.attrs if name.endswith("flags") else variable.attrs["units"]
        assert variable.attrs.get("ancillary_variables", "flags") in ds
    assert all(RatingFlag[bit.name] == bit for bit in fb.Flag)


def test_profiles_run_from_inlet_to_outlet():
    ds = rate(**WATER | {"T_secondary": 293}, length=[1, 9], profiles=True, steps=40).squeeze()
    inlet, outlet = ds.isel(station=0), ds.isel(station=-1)
    assert (inlet.z == 0).all() and (inlet.x == 0.2).all()  # noqa: PT018
    for profile, result in (
        ("z", "length"),
        ("x", "x_out"),
        ("p", "p_out"),
        ("T", "T_out"),
        ("T_stream", "T_secondary"),
    ):
        np.testing.assert_allclose(outlet[profile], ds[result], rtol=1e-7)
    assert (ds.z.diff("station") >= 0).all()
    assert ds.x_out[0] < 1 < ds.x_out[1]
    assert np.trapezoid(ds.q, ds.z) * np.pi * 8e-3 == pytest.approx(ds.duty.values, rel=0.03)
    local = ds.isel(length=0, station=20)
    state = {"p_sat": float(local.p), "x": float(local.x), "q": float(local.q)}
    assert float(local.h) == pytest.approx(fb.evaluate(BOILING, fluid="R134a", tube=PLAIN, G=300, **state))


@pytest.mark.parametrize(
    ("inputs", "flag"),
    [
        ({"G": [300, 2500]}, RatingFlag.PRESSURE_COLLAPSE),
        ({"length": [3, 500], "q": 10}, RatingFlag.PRESSURE_COLLAPSE),
        (WATER | {"G": [300, 2500]}, RatingFlag.PRESSURE_COLLAPSE),
        ({"q": None, "length": None, "T_wall": 284, "superheat": [2, 30]}, RatingFlag.UNREACHABLE),
        (WATER | {"length": None, "G": 100, "superheat": [2, 30]}, RatingFlag.UNREACHABLE),
        (
            WATER | {"T_sat": [278, 255], "T_secondary": 280, "m_secondary": 0.01, "length": 8},
            RatingFlag.NO_PROPERTIES,
        ),
        ({"x_in": [0.2, 1.2]}, RatingFlag.INVALID_INPUT),
        ({"G": [300, np.nan]}, RatingFlag.INVALID_INPUT),
        ({"q": None, "T_wall": [281, 270]}, RatingFlag.INVALID_INPUT),
        ({"T_sat": [278, 400]}, RatingFlag.NO_PROPERTIES),
    ],
)
def test_a_failed_design_is_flagged_beside_a_good_one(inputs, flag):
    with pytest.warns(fb.InputWarning, match=f"1 of 2 designs.*{flag.name.lower()}"):
        ds = rate(**inputs).squeeze()
    assert ds.duty.notnull().values.tolist() == ds.dp.notnull().values.tolist() == [True, False]
    assert ds.duty_flags[1] == ds.dp_flags[1] == flag


def test_cautions_keep_their_values():
    def flags(*methods, **inputs):
        ds = rate(*methods, **inputs)
        assert ds.duty.notnull().all()
        return RatingFlag(ds["flags"].item())

    assert flags() == 0
    assert RatingFlag.ESTIMATE not in flags(length=11)
    assert RatingFlag.ESTIMATE in flags(G=100, length=7)  # beyond the table of superheated vapour
    assert RatingFlag.PHASE_REVERSAL in flags(x_in=0, q=10, inclination=-90)
    assert RatingFlag.TEMPERATURE_CROSS in flags("condensation.shah_1979", x_in=1, q=None, T_wall=278)
    assert RatingFlag.COARSE_STEP in flags(
        "boiling.fujii_1993", tube=FINS, x_in=0, q=None, T_wall=284, length=None, x_out=0.9, steps=50
    )


def test_a_leap_in_h_is_no_collapse():
    """This method's h leaps more than tenfold a few steps from the inlet."""
    sizing = {"length": None, "superheat": 3, "q": None, "T_wall": 284, "steps": 50}
    assert rate("boiling.fang_2013", fluid="R410A", T_sat=278, x_in=0, **sizing).dp.item() < 5e4


def test_share_in_range_is_by_length():
    """Under a uniform flux x is nearly linear in z, and this method's range ends at x = 0.85."""
    ds = rate(["boiling.thome_kattan_favrat_1997"], tube=FINS, x_in=0.5, x_out=1, length=None, steps=200)
    assert ds.share_in_range.item() == pytest.approx(0.7, abs=0.01)
    assert (ds.h_mean_flags.item(), ds.dp_flags.item()) == (RatingFlag.OUT_OF_RANGE, 0)


def test_an_unheated_tube_only_flashes():
    ds = rate(q=0)
    assert ds.duty.item() == 0
    assert 0.2 < ds.x_out.item() < 0.21


def test_warns_of_an_axis_that_a_method_ignores():
    with pytest.warns(fb.NoEffectWarning, match="helix_angle cannot affect friction.choi_1999"):
        rate(FINNED, tube=fb.Microfin(8.92e-3, 2e-4, 60, [10, 20], 50))


def test_an_axis_is_judged_on_the_two_phase_zone_when_every_zone_has_as_many_steps():
    """Cavallini's enhancement holds the helix angle, and Choi's friction does not."""
    with pytest.warns(fb.NoEffectWarning) as caught:
        rate(FINNED, tube=fb.Microfin(8.92e-3, 2e-4, 60, [10, 20], 50), x_in=None, T_in=275, steps=2)
    said = " ".join(str(warning.message) for warning in caught if warning.category is fb.NoEffectWarning)
    assert "choi_1999" in said
    assert FINNED not in said


def test_a_family_drops_what_a_named_method_may_not():
    with pytest.warns(fb.FastboilWarning, match="Left out.*kandlikar_1990"):
        assert "boiling.kandlikar_1990" not in rate("boiling", fluid="R410A", steps=2).h_method
    with pytest.raises(fb.InputError, match="kandlikar_1990 cannot run"):
        rate("boiling.kandlikar_1990", fluid="R410A")


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"methods": "friction.friedel_1979"}, "none is given"),
        ({"methods": ["boiling", "condensation"]}, "cannot take both"),
        ({"methods": [BOILING, "void"]}, "Name one of"),
        ({"x_out": 0.9}, "over-determined: drop one of G, length and x_out"),
        ({"length": None}, "under-determined: beside G, add one of duty, length, x_out or superheat"),
        ({"length": None, "x_out": 0.1}, "x_out must be above x_in"),
        ({"length": None, "x_out": 80}, "percent"),
        ({"length": None, "subcooling": 5}, "ends in superheat"),
        ({"length": 6000}, "millimetres"),
        ({"lenght": 6}, "Did you mean 'length'"),
        ({"x": 0.5}, "x_in"),
        ({"T_sat": 5}, "°C"),
        ({"T_wall": 283}, "only one of q, T_wall, T_outside or secondary"),
        ({"q": None, "T_wall": 10}, r"T_wall \(in K\) must be above"),
        ({"q": -1e4}, "magnitude"),
        ({"m_secondary": 0.1}, "Name its liquid"),
        ({"k_wall": 50}, "needs wall_thickness"),
        (WATER | {"D_annulus": 8.5e-3}, "outer diameter"),
        (WATER | {"D_annulus": None}, "D_annulus or h_secondary"),
        (WATER | {"wall": "coper"}, "Did you mean 'copper'"),
        (WATER | {"arrangement": "cross"}, "'counter' or 'parallel'"),
        (WATER | {"T_secondary": 500}, "table of water"),
        ({"steps": 1}, "steps must be"),
        ({"tube": fb.Bundle(D=0.019, pitch=0.022)}, "rate_bundle"),
        ({name: np.linspace(1, 2, 10_000) * BASE[name] for name in ("G", "q", "length")}, "at most"),
    ],
)
def test_refuses(inputs, message):
    with pytest.raises(fb.InputError, match=message):
        rate(**inputs)


def test_table_11_3():
    """Published figures. Its microfin boiling row comes from an unpublished model, and is not compared."""
    study = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "table_11_3.py"))
    ratings = {name: study["size"](name, 8105) for name in study["PRINTED"]}
    for name, (_, h_vapour, _) in study["PRINTED"].items():
        assert float(ratings[name].h_single_phase) == pytest.approx(h_vapour, rel=0.01)
    assert float(ratings["Plain"].h_two_phase) == pytest.approx(2741, rel=0.05)
    assert float(ratings["Plain"].dp) == pytest.approx(25610, rel=0.05)


@pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")
def test_straight_fins_superheat_like_a_smooth_tube():
    """Physical identity: the fit's ribs vanish with the helix, and must not diverge on the way."""
    vapour = {"x_in": 1, "length": 0.2, "q": 5e3}
    fins = rate(FINNED, tube=fb.Microfin(8e-3, 2e-4, 40, [0, 0.01, 0.1, 1], 50), **vapour)
    assert fins.dp_friction.values == pytest.approx(rate(**vapour).dp_friction.item(), rel=1e-3)


def test_the_two_phase_zone_has_flags_of_its_own():
    method = replace(
        find_method(FINNED), formula=lambda flow, sat, tube: 5000 + 0 * flow.x, valid={"G": Range(100, 500)}
    )
    ds = rate(method, tube=FINS, x_in=[0.5, 1], G=[300, 80], length=None, superheat=3).squeeze()
    assert (ds.h_mean_flags == RatingFlag.OUT_OF_RANGE).all()  # 18° is outside the single-phase range
    assert ds.h_two_phase_flags.sel(x_in=0.5).values.tolist() == [0, RatingFlag.OUT_OF_RANGE]
    assert (ds.h_two_phase_flags.sel(x_in=1) == RatingFlag.NOT_APPLICABLE).all()


@pytest.mark.parametrize("inlet", [{"x_in": 1.1}, {"x_in": -0.1}, {"superheat": 20}, {"superheat_in": 20}])
def test_an_inlet_that_is_not_saturated_is_pointed_to_T_in(inlet):
    with pytest.raises(fb.InputError, match="T_in"):
        rate("condensation.shah_1979", **inlet)


def test_a_tubes_name_costs_no_new_model():
    models = {
        model_of("boiling.shah_2022", "R32", fb.Plain(8e-3, name=name), ["G"], job)[0]
        for name in ("first", "second")
        for job in [{"T_sat": 280, "x_in": 0.2, "length": 1, "q": 1e4}]
    }
    assert len(models) == 1

"""What `compare` assumes where the data are silent. The data come from heat balances: identities."""

import json

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI

import fastboil as fb

pytestmark = pytest.mark.filterwarnings(
    "error::fastboil.FastboilWarning", "ignore::fastboil.errors.UnconfirmedWarning"
)

KATTO, FRICTION = "chf.katto_ohno_1984", "friction.friedel_1979"
D, P = 0.01, 6e6
G, LENGTH = np.array([800.0, 1500, 4000, 2500]), np.array([2.0, 1.2, 0.3, 1.5])
SUBCOOLING = np.array([0.0, 2e5, 7e5, 4e5])
WATER = {"fluid": "water", "tube": fb.Plain(D), "p_sat": P, "orientation": "vertical"}
R134A = {"fluid": "R134a", "T_sat": 280.0}
AIR_WATER = {"rho_l": 998.0, "rho_v": 1.2, "mu_l": 1e-3, "mu_v": 1.8e-5, "sigma": 0.072}


def value(method, **inputs):
    return fb.evaluate(method, **inputs, return_flags=True)[0]


@pytest.fixture(scope="module")
def burnout():
    q = value(KATTO, **WATER, G=G, length=LENGTH, inlet_subcooling=SUBCOOLING)
    h_lv, h_l = fb.saturation("water", p_sat=P).h_lv, PropsSI("H", "P", P, "Q", 0, "water")
    x_out = (4 * q * LENGTH / (G * D) - SUBCOOLING) / h_lv
    assert x_out.min() < 0 < x_out.max()
    ends = {"x": x_out, "Exit quality": x_out, "x_in": -SUBCOOLING / h_lv}
    ends["Inlet temperature [K]"] = PropsSI("T", "P", P, "H", h_l - SUBCOOLING, "water")
    return pd.DataFrame({"G": G, "length": LENGTH, "q_chf": q} | ends)


@pytest.mark.parametrize("column", ["x", "Exit quality", "x_in", "Inlet temperature [K]"])
def test_the_inlet_subcooling_follows_from_either_end(burnout, column):
    data = burnout[["G", "length", "q_chf", column]]
    result = fb.compare(data, KATTO, **WATER)
    np.testing.assert_allclose(result.inlet_subcooling, SUBCOOLING, atol=300)
    assert result.mad.item() < 1e-4
    assert "Derived inlet_subcooling" in result.report
    assert fb.fit(data, KATTO, **WATER).values["multiplier"] == pytest.approx(1, abs=1e-4)


def test_a_stated_subcooling_wins_and_its_blanks_are_never_silently_zero(burnout):
    data = burnout[["G", "length", "q_chf"]].assign(inlet_subcooling=[5.0, np.nan, 7e5, 4e5])
    result = fb.compare(data.assign(x=burnout.x), KATTO, **WATER)
    np.testing.assert_allclose(result.inlet_subcooling, [5, *SUBCOOLING[1:]])
    with pytest.warns(fb.FastboilWarning, match="taken as saturated on line 2"):
        fb.compare(data, KATTO, **WATER)
    assert "taken as saturated" in fb.compare(burnout[["G", "length", "q_chf"]], KATTO, **WATER).report


def test_vapour_at_the_inlet_is_not_taken_for_liquid(burnout):
    data = burnout[["G", "length", "q_chf"]].assign(x=burnout.x + np.array([0.1, 0, 0, 0]))
    with pytest.warns(fb.InputWarning, match="Row 1: inlet_subcooling must be"):
        assert fb.compare(data, KATTO, **WATER)["count"].item() == 3


def test_a_mean_quality_is_not_silently_the_outlets(burnout):
    data = burnout[["G", "length", "q_chf"]].assign(x_mean=burnout.x)
    with pytest.warns(fb.FastboilWarning, match="'x_mean' is taken as the outlet's quality"):
        fb.compare(data, KATTO, **WATER)
    for remedy in ({"columns": {"x_out": "x_mean"}}, {"inlet_subcooling": SUBCOOLING}):
        assert fb.compare(data, KATTO, **WATER, **remedy).mad.item() < 1e-4


def test_a_code_for_a_missing_quality_gives_no_subcooling(burnout):
    data = burnout[["G", "length", "q_chf"]].assign(x=[-999, *burnout.x[1:]])
    with pytest.warns(fb.FastboilWarning, match="taken as saturated on line 1"):
        assert fb.compare(data, KATTO, **WATER).mad.item() < 1e-4  # the first inlet is saturated


def test_a_subcooling_that_cannot_be_read_is_named(burnout):
    data = burnout[["G", "length", "q_chf"]].assign(**{"Inlet subcooling [K]": 10})
    with pytest.warns(fb.FastboilWarning, match=r"inlet_subcooling is not read.*'Inlet subcooling \[K\]'"):
        fb.compare(data, KATTO, **WATER)


def test_a_column_without_effect_is_named():
    data = pd.DataFrame({"D": D, "G": [200.0, 300], "x": 0.5, "dpdz": 2e3, "roughness": 1e-5})
    sentence = "no effect on the chosen methods: 'roughness'"
    assert sentence in fb.compare(data.assign(q=1e4, h=3e3), "boiling.shah_1982", **R134A).report
    assert sentence not in fb.compare(data, FRICTION, **R134A).report
    with pytest.warns(fb.FastboilWarning, match="taken as Plain, which has no pitch or depth"):
        fb.compare(data.assign(pitch=0.01, depth=5e-4), FRICTION, **R134A)


def test_a_constant_may_vary_by_row():
    method, factors = "boiling.kandlikar_1990", np.array([1.0, 1.5, 2.0])
    rig = R134A | {"tube": fb.Plain(D), "G": 300, "x": 0.3, "q": 2e4}
    data = pd.DataFrame({"series": list("aba"), "h": [value(method, **rig, F_fl=each) for each in factors]})
    for only in (None, {"series": "a"}):
        assert fb.compare(data, method, **rig, F_fl=factors, only=only).mad.item() < 1e-12
    with pytest.warns(fb.FastboilWarning, match="'F_fl' is not read"):
        fb.compare(data.assign(F_fl=factors), method, **rig)


def test_flow_patterns_without_heat_need_no_latent_heat():
    data = pd.DataFrame({"G": [20, 300, 300, 900], "x": [0.01, 0.002, 0.4, 0.9], "pattern": list("WIAA")})
    rig = {"tube": fb.Plain(0.025), "q": 0}
    without = fb.compare(data, "regime", fluid=AIR_WATER, **rig)
    assert not without.left_out
    given = fb.compare(data, "regime", fluid=AIR_WATER | {"h_lv": 2.4e6}, **rig)
    np.testing.assert_array_equal(without.predicted, given.predicted)
    np.testing.assert_array_equal(without.predicted_flags, given.predicted_flags)
    point = value("regime.wojtan_2005", fluid=AIR_WATER, **rig, G=300, x=0.4)
    assert point == given.predicted.sel(regime_method="regime.wojtan_2005")[2]


@pytest.mark.parametrize(
    ("changed", "lacking"), [({"q": [0, 1e3]}, "h_lv"), ({"fluid": AIR_WATER | {"sigma": None}}, "sigma")]
)
def test_a_property_that_matters_is_still_needed(changed, lacking):
    inputs = {"fluid": AIR_WATER, "tube": fb.Plain(0.025), "q": 0, "G": 300, "x": 0.4}
    with pytest.raises(fb.InputError, match=rf"\({lacking}\)"):
        value("regime.wojtan_2005", **inputs | changed)


def test_nor_does_a_sweep_or_a_prepared_call_without_heat():
    rig = {"tube": fb.Plain(0.025), "q": 0, "x": 0.4}
    without, given = (
        fb.sweep("regime.wojtan_2005", fluid=fluid, G=[20, 300], **rig)
        for fluid in (AIR_WATER, AIR_WATER | {"h_lv": 2.4e6})
    )
    assert without.equals(given)
    assert "h_lv" not in json.dumps(without.attrs)
    assert fb.prepare("regime.wojtan_2005", inputs=["G"], fluid=AIR_WATER, **rig)(300) == given.regime[0, 1]


def test_a_heat_flux_that_is_still_to_come_is_not_zero():
    with pytest.raises(fb.InputError, match=r"\(h_lv\)"):
        fb.prepare("regime.wojtan_2005", inputs=["q"], fluid=AIR_WATER, tube=fb.Plain(0.025), G=300, x=0.4)
    point = {"tube": fb.Plain(0.025), "G": 300, "x": 0.4, "q": 0}
    liquid = AIR_WATER | {"k_l": 0.6, "cp_l": 4180.0}
    assert value("boiling.gungor_winterton_1987", fluid=liquid, **point) > 0
    with pytest.raises(fb.InputError, match=r"\(h_lv\)"):
        fb.sensitivity("boiling.gungor_winterton_1987", fluid=liquid, tolerances={"q": 1e3}, **point)


def test_only_names_every_value_that_no_row_has():
    data = pd.DataFrame({"Source": range(1, 31), "G": 300.0, "x": 0.5, "D": D, "dpdz": 2e3})
    with pytest.raises(fb.InputError, match=r"Source = 32, 34\. The column holds 1, .*, 20 and 10 more"):
        fb.compare(data, FRICTION, **R134A, only={"Source": range(2, 36, 2)})


def test_only_finds_a_label_however_its_accents_and_spaces_are_stored():
    data = pd.DataFrame({"Source": ["se\u0301rie\xa01", "b"], "G": 300.0, "x": 0.5, "D": D, "dpdz": 2e3})
    assert fb.compare(data, FRICTION, **R134A, only={"Source": "Série 1"}).line.values.tolist() == [1]

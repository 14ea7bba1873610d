"""The march against closed forms, CoolProp, and marches written separately."""

import math
from dataclasses import replace

import numpy as np
import pytest
import python_march
from CoolProp.CoolProp import PropsSI
from fluids.two_phase_voidage import Steiner
from ht import effectiveness_from_NTU, turbulent_Gnielinski
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import fastboil as fb
from fastboil.declarations.method import Constant
from fastboil.solving.prepare import model_of

D, G, H, H_VAPOUR = 8e-3, 300.0, 4000.0, 500.0
FLOW = G * math.pi / 4 * D**2
BOILING, CONDENSATION = "boiling.gungor_winterton_1987", "condensation.shah_1979"
EVAPORATOR = {"fluid": "R134a", "T_sat": 278.15, "tube": fb.Plain(D=D), "G": G, "x_in": 0.2}
CONDENSER = EVAPORATOR | {"T_sat": 313.15, "x_in": 1.0}
WATER = {"secondary": "water", "m_secondary": 0.08, "D_annulus": 0.016, "wall_thickness": 5e-4}


def declare(family, name, formula):
    """A method that stays out of the catalogue, which other tests walk."""
    return fb.Method(
        f"{family}.{name}", formula, "", fb.methods()[0].provenance, single_phase=family == "single_phase"
    )


STEADY_H = declare("boiling", "steady", lambda flow, sat, tube: H + 0 * flow.x)
STEADY_VAPOUR = declare("single_phase", "steady", lambda flow, sat, tube: H_VAPOUR + 0 * flow.x)
NO_FRICTION = declare("friction", "none", lambda flow, sat, tube: 0 * flow.x)


def rate(methods, base, **inputs):
    return fb.rate(methods, **(base | inputs)).squeeze()


@pytest.mark.parametrize(
    ("methods", "base", "inputs", "tolerance"),
    [
        (BOILING, EVAPORATOR, {"q": 1e4, "length": 5}, 1e-6),
        (BOILING, EVAPORATOR, {"T_wall": 281, "x_out": 0.9, "fluid": "R410A"}, 1e-6),
        (BOILING, EVAPORATOR, {"q": 1e4, "superheat": 5}, 1e-3),
        (CONDENSATION, CONDENSER, {"T_wall": 303, "subcooling": 5}, 1e-4),
        (CONDENSATION, CONDENSER, {**WATER, "T_secondary": 298, "length": 7}, 5e-4),
    ],
)
def test_energy_balance_closes_on_coolprop(methods, base, inputs, tolerance):
    """Independent implementation. The single-phase zones' specific heats set the wider tolerances."""
    ds = rate(methods, base, **inputs)
    fluid, x_out = ds.fluid.item(), float(ds.x_out)
    p_in = PropsSI("P", "T", float(ds.T_sat), "Q", 0, fluid)
    outlet = ("Q", x_out) if 0 < x_out < 1 else ("T", float(ds.T_out))
    change = PropsSI("H", "P", p_in - float(ds.dp), *outlet, fluid) - PropsSI(
        "H", "P", p_in, "Q", float(ds.x_in), fluid
    )
    assert float(ds.duty) == pytest.approx(FLOW * abs(change), rel=tolerance)
    if "secondary" in inputs:
        water = [
            PropsSI("H", "P", 101325, "T", float(T), "Water") for T in (ds.T_secondary, ds.T_secondary_out)
        ]
        assert float(ds.duty) == pytest.approx(0.08 * (water[1] - water[0]), rel=1e-5)


def test_a_blend_follows_its_glide_in_mass_quality():
    """Independent implementation: CoolProp's mixture, flashed at the outlet's pressure and temperature."""
    ds = rate(BOILING, EVAPORATOR, fluid={"R32": 0.3, "R134a": 0.7}, x_in=0, q=1e4, x_out=0.6)
    moles = np.array([0.3 / PropsSI("M", "R32"), 0.7 / PropsSI("M", "R134a")])
    blend = "R32[{}]&R134a[{}]".format(*moles / moles.sum())
    change = PropsSI("H", "P", float(ds.p_out), "T", float(ds.T_out), blend) - PropsSI(
        "H", "T", 278.15, "Q", 0, blend
    )
    assert float(ds.duty) == pytest.approx(FLOW * change, rel=1e-3)
    assert ds.T_out > 280


def test_agrees_with_a_python_march():
    """Independent implementation, of second order too."""
    design = {"T_sat": 275.0, "D": D, "G": 400.0, "x_in": 0.15, "length": 4.0, "T_wall": 278.0}
    expected = python_march.march(python_march.new_state("R134a"), **design, steps=400)
    ds = rate(
        python_march.METHODS, {"fluid": "R134a", "tube": fb.Plain(design.pop("D"))}, **design, steps=200
    )
    assert [float(ds.duty), float(ds.x_out), float(ds.dp)] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("methods", "base", "inputs"),
    [
        (BOILING, EVAPORATOR, {"T_wall": 283, "length": 3}),
        (BOILING, EVAPORATOR, {"q": 1e4, "length": 9.7, "x_in": 0.15}),  # dries out inside the tube
        (BOILING, EVAPORATOR, {"q": 1e4, "superheat": 5, "x_in": 0}),
        (CONDENSATION, CONDENSER, {"T_wall": 303, "subcooling": 5, "fluid": "R407C"}),
    ],
)
def test_converges_at_second_order(methods, base, inputs):
    coarse, fine, finest = (rate(methods, base, **inputs, steps=steps) for steps in (40, 80, 160))
    for name in ("dp", "h_mean"):
        order = math.log2(abs((coarse[name] - fine[name]) / (fine[name] - finest[name])))
        assert order > 1.7
        assert float(coarse[name]) == pytest.approx(float(finest[name]), rel=1e-3)


def conductance(h, h_secondary=6000.0):
    """Of a metre of tube with a 1 mm steel wall and fouling of 1e-4."""
    resistances = (
        np.array([1 / (h * D), math.log(10 / 8) / (2 * 50), (1 / h_secondary + 1e-4) / 0.01]) / math.pi
    )
    return 1 / resistances.sum(), resistances / resistances.sum()


# At so low a G and without friction, the pressure stays within a few pascals.
SLOW = EVAPORATOR | {"G": 20.0, "secondary": "water", "T_secondary": 288.15, "h_secondary": 6000.0}
SLOW |= {"wall": "steel", "wall_thickness": 1e-3, "fouling": 1e-4}
SLOW_FLOW = 20 * math.pi / 4 * D**2


def superheating(kelvin):
    """The enthalpy that R134a takes up above its dew point of 5 °C."""
    p, dew = (PropsSI(name, "T", 278.15, "Q", 1, "R134a") for name in "PH")
    return PropsSI("H", "P", p, "T", 278.15 + kelvin, "R134a") - dew


@pytest.mark.parametrize("arrangement", ["parallel", "counter"])
@pytest.mark.parametrize("m_secondary", [2e-4, 3e-3])
def test_constant_h_gives_effectiveness_ntu(arrangement, m_secondary):
    """Physical identity, from ht. With the smaller flow NTU is 15, which strains the shooting."""
    inputs = {"arrangement": arrangement, "m_secondary": m_secondary}
    ds = rate([STEADY_H, NO_FRICTION], SLOW, length=0.3, **inputs)
    capacity = m_secondary * PropsSI("C", "P", 101325, "T", float(ds.T_secondary_out + 288.15) / 2, "Water")
    per_metre, shares = conductance(H)
    duty = effectiveness_from_NTU(per_metre * 0.3 / capacity, 0, "boiler") * capacity * 10
    assert float(ds.duty) == pytest.approx(duty, rel=5e-4)
    assert [float(ds[f"share_{part}"]) for part in ("inside", "wall", "outside")] == pytest.approx(shares)


@pytest.mark.parametrize(("arrangement", "subtype"), [("parallel", "parallel"), ("counter", "counterflow")])
def test_vapour_alone_gives_effectiveness_ntu(arrangement, subtype):
    """Physical identity, from ht, with capacity rates of one size so that the arrangements differ."""
    ds = rate([STEADY_H, STEADY_VAPOUR], SLOW, x_in=1, length=0.2, m_secondary=3e-4, arrangement=arrangement)
    vapour = SLOW_FLOW * superheating(float(ds.T_out) - 278.15) / (float(ds.T_out) - 278.15)
    water = 3e-4 * PropsSI("C", "P", 101325, "T", 285.5, "Water")
    effectiveness = effectiveness_from_NTU(conductance(H_VAPOUR)[0] * 0.2 / vapour, vapour / water, subtype)
    assert float(ds.duty) == pytest.approx(effectiveness * vapour * 10, rel=1e-3)  # cp is not quite constant
    assert ds.length_two_phase == 0


@pytest.mark.parametrize("arrangement", ["parallel", "counter"])
def test_sizing_through_two_zones_gives_the_log_mean_differences(arrangement):
    """A case worked separately, zone by zone."""
    ds = rate(
        [STEADY_H, STEADY_VAPOUR, NO_FRICTION], SLOW, superheat=4, m_secondary=0.02, arrangement=arrangement
    )
    latent = 0.8 * (PropsSI("H", "T", 278.15, "Q", 1, "R134a") - PropsSI("H", "T", 278.15, "Q", 0, "R134a"))
    heats = SLOW_FLOW * np.array([latent, superheating(4)])
    falls = np.cumsum([0, *heats]) / (0.02 * PropsSI("C", "P", 101325, "T", 287, "Water"))
    differences = 10 - (falls if arrangement == "parallel" else falls[-1] - falls) - np.array([0, 0, 4])
    log_means = np.diff(differences) / np.diff(np.log(differences))
    lengths = heats / log_means / [conductance(H)[0], conductance(H_VAPOUR)[0]]
    assert [float(ds.length_two_phase), float(ds.length)] == pytest.approx(np.cumsum(lengths), rel=5e-4)


def test_annulus_coefficient_is_gnielinski():
    """Independent implementation: so short a tube leaves the water's temperature alone."""
    ds = rate(STEADY_H, EVAPORATOR, **WATER, T_secondary=290, length=1e-4)
    mu, k, Pr = (PropsSI(name, "P", 101325, "T", 290, "Water") for name in ("V", "L", "PRANDTL"))
    Re = 0.08 / (math.pi / 4 * (0.016**2 - 0.009**2)) * 0.007 / mu
    h_water = turbulent_Gnielinski(Re, Pr, (0.79 * math.log(Re) - 1.64) ** -2) * k / 0.007
    assert float(ds.share_outside / ds.share_inside) == pytest.approx(H * D / (h_water * 0.009), rel=1e-4)


def test_acceleration_and_gravity():
    """Independent implementation: fluids' void fraction, at the pressure where it applies."""
    ds = rate(
        [BOILING, NO_FRICTION], EVAPORATOR, fluid="R410A", q=3e4, x_out=0.8, inclination=[30, 0, -30, 90]
    )

    def phases(x, p):
        rho_l, rho_v = (PropsSI("D", "P", p, "Q", end, "R410A") for end in (0, 1))
        return Steiner(x, rho_l, rho_v, PropsSI("I", "P", p, "Q", 0, "R410A"), FLOW, D), rho_l, rho_v

    def momentum(x, p):
        void, rho_l, rho_v = phases(x, p)
        return G**2 * (x**2 / (rho_v * void) + (1 - x) ** 2 / (rho_l * (1 - void)))

    def density(x):
        void, rho_l, rho_v = phases(x, p_in)
        return void * rho_v + (1 - void) * rho_l

    level, p_in = ds.sel(inclination=0), PropsSI("P", "T", 278.15, "Q", 0, "R410A")
    assert float(level.dp) == pytest.approx(momentum(0.8, float(level.p_out)) - momentum(0.2, p_in), rel=1e-4)
    head = 9.80665 * float(level.length) * quad(density, 0.2, 0.8, epsrel=1e-5)[0] / 0.6
    assert ds.dp_gravity.values[:3] == pytest.approx([head / 2, 0, -head / 2], rel=4e-3)
    assert ds.dp_gravity[3] > 1.1 * head  # told that the tube is vertical, the method holds up more liquid
    assert (ds["flags"].values & fb.RatingFlag.ESTIMATE > 0).tolist() == [True, False, True, False]


def test_a_constant_does_not_read_the_state_of_its_name():
    method = replace(
        STEADY_H, formula=lambda flow, sat, tube, p: p + 0 * flow.x, constants={"p": Constant(H)}
    )
    assert float(rate(method, EVAPORATOR, q=1e4, length=1, steps=2).h_mean) == pytest.approx(H)


def test_wall_shares_are_near_wangs():
    """Published figure: about 15 % in stainless steel and under 1.5 % in copper (Wang et al., 3.6).

    The paper gives neither the annulus nor the water flow; 17 mm and its meter's full scale are assumed.
    """
    rig = {
        "fluid": "R410A",
        "T_sat": "6 degC",
        "tube": fb.tube("SS-EHT-HX"),
        "G": 250,
        "x_in": 0.2,
        "x_out": 0.8,
    }
    water = {"secondary": "water", "T_secondary": "20 degC", "m_secondary": "1000 kg/h", "D_annulus": "17 mm"}
    ds = rate("boiling.wang_2023", rig, **water, wall_thickness="0.61 mm", wall=["stainless steel", "copper"])
    assert 0.10 < ds.share_wall.sel(wall="stainless steel") < 0.20
    assert ds.share_wall.sel(wall="copper") < 0.015


@settings(max_examples=8)
@given(
    boiling=st.booleans(),
    G=st.floats(150, 500),
    x_out=st.floats(0.3, 1.02),
    heat=st.sampled_from(
        [{"q": 2e4}, {"T_wall": 9}, {**WATER, "T_secondary": 18, "arrangement": "parallel"}]
    ),
)
def test_rating_a_sized_tube_gives_back_its_outlet(boiling, G, x_out, heat):
    """Physical identity."""
    method, base, sign = (BOILING, EVAPORATOR, 1) if boiling else (CONDENSATION, CONDENSER, -1)
    heat = {name: base["T_sat"] + sign * value if name[:2] == "T_" else value for name, value in heat.items()}
    target = x_out if boiling else 1 - x_out
    sized = rate(method, base, **heat, G=G, x_out=target)
    rated = rate(method, base, **heat, G=G, length=float(sized.length))
    assert float(rated.x_out) == pytest.approx(target, abs=1e-3)
    assert float(rated.dp) == pytest.approx(
        sum(float(rated[f"dp_{part}"]) for part in ("friction", "acceleration", "gravity"))
    )


def test_the_compiled_march_agrees_with_the_interpreted_one():
    """Both zones, the solve for q, the counter flow, and designs that fail."""
    rng = np.random.default_rng(0)
    varied = {"G": rng.uniform(100, 1500, 60), "length": rng.uniform(1, 12, 60)}
    job = EVAPORATOR | WATER | {"T_secondary": 293, "steps": 8}
    job = {name: value for name, value in job.items() if name not in varied}
    model, fixed = model_of(BOILING, job.pop("fluid"), job.pop("tube"), varied, job)
    plain, compiled = (model.run(fixed | varied, compiled=way) for way in (False, True))
    assert (compiled["dp"] != plain["dp"])[
        plain["dp"] > 0
    ].any()  # kernels round differently, so they did run
    assert (plain["superheat"] > 0).any()
    assert np.isnan(plain["dp"]).any()
    for name, expected in plain.items():
        np.testing.assert_allclose(compiled[name], expected, rtol=1e-6, atol=1e-6, err_msg=name)

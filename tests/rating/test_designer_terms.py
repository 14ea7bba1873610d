"""Ratings as a coil designer asks for them, against a march with CoolProp and against identities."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from fluids.two_phase import Muller_Steinhagen_Heck
from fluids.two_phase_voidage import Steiner
from ht import Shah, turbulent_Gnielinski
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import fastboil as fb
from fastboil import RatingFlag

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.RangeWarning")

BOILING, SHAH = "boiling.gungor_winterton_1987", "condensation.shah_1979"
D, AREA = 6.5e-3, math.pi / 4 * 6.5e-3**2
TUBE = fb.Plain(D_outer=7e-3, wall_thickness=0.25e-3)
WALL = math.log(7 / 6.5) / (2 * math.pi * 380)
CONDENSER = {"fluid": "R32", "tube": TUBE, "T_sat": 318.15, "T_in": 348.15, "m_refrigerant": 25 / 3600}
CONDENSER |= {"subcooling": 5, "T_outside": 308.15, "conductance_outside": 20}
EVAPORATOR = {"fluid": "R290", "tube": TUBE, "T_liquid": 313.15, "T_dew_out": 280.15, "circuits": 3}
EVAPORATOR |= {"T_outside": 293.15, "conductance_outside": 20, "steps": 20}


def rate(methods, base, **inputs):
    return fb.rate(methods, **(base | inputs)).squeeze()


def one_phase(fluid, p, enthalpy, m):
    """T, the density, Gnielinski's h and Petukhov's friction."""
    T, rho, mu, k, Pr = (
        PropsSI(name, "P", p, "H", enthalpy, fluid) for name in ("T", "D", "V", "L", "PRANDTL")
    )
    Re = m / AREA * D / mu
    f = (0.79 * math.log(Re) - 1.64) ** -2
    return T, rho, turbulent_Gnielinski(Re, Pr, f) * k / D, f / D * (m / AREA) ** 2 / (2 * rho)


def condenser_by_coolprop(conductance):
    """Length, charge and friction, integrated over the enthalpy by SciPy with CoolProp, ht and fluids."""
    fluid, m, T_air, outside = "R32", 25 / 3600, 308.15, 1 / conductance + WALL
    p_in = PropsSI("P", "T", 318.15, "Q", 0, fluid)

    def saturated(p, name, end):
        return PropsSI(name, "P", p, "Q", end, fluid)

    def shah(p, x):
        liquid = [saturated(p, name, 0) for name in ("D", "V", "L", "C")]
        return Shah(m, x, D, *liquid, p, PropsSI("PCRIT", fluid))

    def slopes(enthalpy, totals):
        p = p_in - totals[2]  # the acceleration, under 0.05 % of the pressure, is left out
        T_sat, low, high = saturated(p, "T", 0), saturated(p, "H", 0), saturated(p, "H", 1)
        x = (enthalpy - low) / (high - low)
        if 0 <= x <= 1:
            x = min(max(x, 1e-6), 1 - 1e-6)
            densities, viscosities = ([saturated(p, name, end) for end in (0, 1)] for name in "DV")
            void = Steiner(x, *densities, saturated(p, "I", 0), m, D)
            rho = densities[0] + void * (densities[1] - densities[0])
            friction = Muller_Steinhagen_Heck(m, x, *densities, *viscosities, D)
            per_metre = (T_sat - T_air) / (outside + 1 / (shah(p, x) * math.pi * D))
        else:
            T, rho, h, friction = one_phase(fluid, p, enthalpy, m)
            per_metre = (T - T_air) / (outside + 1 / (h * math.pi * D))
            if x > 1 and T_air + per_metre * outside < T_sat:  # the wall is wet
                film, sensible = shah(p, 0.995) * math.pi * D, h * math.pi * D * (T - T_sat)
                T_wall = (sensible + film * T_sat + T_air / outside) / (film + 1 / outside)
                per_metre = (T_wall - T_air) / outside
        return -m / per_metre * np.array([1, rho * AREA, friction])

    start = PropsSI("H", "P", p_in, "T", 348.15, fluid)
    end = PropsSI("H", "P", p_in, "T", 313.15 - 0.1, fluid)

    def is_subcooled(enthalpy, totals):
        p = p_in - totals[2]
        return enthalpy - PropsSI("H", "P", p, "T", saturated(p, "T", 0) - 5, fluid)

    is_subcooled.terminal = True
    found = solve_ivp(
        slopes, (start, end - 3e3), [0, 0, 0], "RK23", events=is_subcooled, rtol=2e-5, atol=1e-7
    )
    return (*found.y[:, -1], m * (start - found.t[-1]))


@pytest.mark.parametrize("conductance", [20, 150])
def test_a_condenser_with_three_zones_agrees_with_coolprop(conductance):
    """Independent implementation. With the larger conductance the wall is wet from the inlet on."""
    ds = rate(SHAH, CONDENSER, conductance_outside=conductance, profiles=True)
    length, charge, friction, duty = condenser_by_coolprop(conductance)
    assert float(ds.duty) == pytest.approx(duty, rel=1e-3)
    assert [float(ds.length), float(ds.charge)] == pytest.approx([length, charge], rel=0.01)
    assert float(ds.dp_friction) == pytest.approx(friction, rel=0.02)
    assert (ds.T_surface[0] < 318.15) == (conductance == 150)
    assert float(ds["T"][0]) == pytest.approx(348.15, abs=1e-2)
    for whole in ("length", "charge"):
        parts = [float(ds[f"{whole}_{zone}"]) for zone in ("vapour", "two_phase", "liquid")]
        assert min(parts) > 0
        assert sum(parts) == pytest.approx(float(ds[whole]))


def test_a_subcooled_inlet_agrees_with_coolprop():
    """Independent implementation: under a uniform flux the liquid's length follows from its enthalpy."""
    inlet = {"fluid": "R134a", "tube": TUBE, "p_sat": 6e5, "T_in": 280.0, "G": 400}
    ds = rate(BOILING, inlet, q=2e4, x_out=0.3, profiles=True)
    start, m = PropsSI("H", "P", 6e5, "T", 280, "R134a"), 400 * AREA
    length = m * (PropsSI("H", "P", 6e5, "Q", 0, "R134a") - start) / (2e4 * math.pi * D)
    assert float(ds.length_liquid) == pytest.approx(length, rel=3e-3)
    assert float(ds.h[0]) == pytest.approx(one_phase("R134a", 6e5, start, m)[2], rel=3e-3)
    assert ds.x_in < 0


@pytest.mark.parametrize("fluid", ["R290", "R454B"])
def test_a_duty_at_an_outlet_dew_point_closes_on_the_enthalpies(fluid):
    """Independent implementation for the pure fluid; for the blend, its own saturation table."""
    ds = rate(BOILING, EVAPORATOR, fluid=fluid, duty=3500, superheat=5)
    outlet = fb.saturation(fluid, p_sat=float(ds.p_out))
    assert (outlet.T_dew, float(ds.T_out)) == pytest.approx((280.15, 285.15), abs=2e-3)
    assert float(ds.dT_sat) == pytest.approx(
        fb.saturation(fluid, p_sat=float(ds.p_in)).T_dew - 280.15, abs=1e-4
    )
    assert float(ds.m_refrigerant) == pytest.approx(3 * float(ds.G) * AREA)
    assert float(ds.tube_mass) == pytest.approx(3 * float(ds.length) * 8900 * math.pi / 4 * (7e-3**2 - D**2))
    if fluid == "R290":
        change = PropsSI("H", "P", float(ds.p_out), "T", 285.15, fluid) - PropsSI(
            "H", "T", 313.15, "Q", 0, fluid
        )
        assert float(ds.m_refrigerant) == pytest.approx(3500 / change, rel=1e-4)


@settings(max_examples=2)
@given(duty=st.floats(1000, 3500), x_out=st.floats(0.7, 1.02))
def test_any_two_sizes_give_the_other_two(duty, x_out):
    """Physical identity."""
    base = rate(BOILING, EVAPORATOR, duty=duty, x_out=x_out)
    sizes = {name: float(base[name]) for name in ("m_refrigerant", "duty", "length", "x_out")}
    for first, name in enumerate(sizes):
        for other in list(sizes)[first + 1 :]:
            ds = rate(BOILING, EVAPORATOR, **{name: sizes[name], other: sizes[other]})
            assert {key: float(ds[key]) for key in sizes} == pytest.approx(sizes, rel=0.01), (name, other)


def test_the_outlets_pressure_gives_back_the_inlets():
    """Physical identity, with counter flow inside the search."""
    water = {"secondary": "water", "T_secondary": 300, "m_secondary": 0.1, "D_annulus": 0.014, "steps": 12}
    job = CONDENSER | water | {"T_outside": None, "conductance_outside": None}
    forward = rate(SHAH, job)
    backward = rate(SHAH, job, T_sat=None, p_out=float(forward.p_out))
    assert float(backward.p_in) == pytest.approx(float(forward.p_in), rel=1e-7)
    assert float(backward.length) == pytest.approx(float(forward.length), rel=1e-4)


def test_air_that_crosses_the_tube_warms_by_its_balance():
    """Physical identity: an endless conductance brings the air to the wall's temperature."""
    ds = rate(
        SHAH,
        CONDENSER,
        T_in=None,
        x_in=0.9,
        subcooling=None,
        length=0.01,
        conductance_outside=1e5,
        m_outside=0.01,
    )
    cp = PropsSI("C", "T", 300, "P", 101325, "Air")
    assert float(ds.duty) == pytest.approx(0.01 * 0.01 * cp * (float(ds.T_outside_out) - 308.15), rel=1e-4)
    assert float(ds.T_outside_out) == pytest.approx(318.15 - float(ds.dT_mean), abs=0.02)


def test_multipliers_scale_h_and_friction():
    short = {
        "fluid": "R134a",
        "tube": TUBE,
        "T_dew": 278.15,
        "G": 300,
        "q": 1e4,
        "length": 1e-3,
        "x_in": [0.5, 1],
    }
    plain, scaled = rate(BOILING, short), rate(BOILING, short, h_multiplier=0.8, dpdz_multiplier=1.3)
    assert (scaled.h_mean / plain.h_mean).values == pytest.approx(0.8, rel=1e-4)
    assert (scaled.dp_friction / plain.dp_friction).values == pytest.approx(1.3, rel=1e-4)


def test_laminar_liquid_has_the_developed_values():
    """Published figures: Nu = 3.66 and f = 64 / Re."""
    job = {"fluid": "R134a", "T_sat": 313.15, "tube": fb.Plain(1e-3), "x_in": 0, "T_wall": 303.15}
    ds = rate(SHAH, job, G=[150, 175], subcooling=0.2)
    k, mu, rho = (PropsSI(name, "T", 313.1, "Q", 0, "R134a") for name in "LVD")
    assert ds.h_single_phase.values == pytest.approx(3.66 * k / 1e-3, rel=3e-3)
    assert (ds.dp_friction / ds.length).values == pytest.approx(
        32 * mu * ds.G.values / (rho * 1e-6), rel=3e-3
    )
    assert (ds["flags"] == 0).all()


def test_dryout_is_placed_and_h_can_follow_it():
    job = {
        "fluid": "R134a",
        "T_sat": 278.15,
        "tube": fb.Plain(8e-3),
        "G": 500,
        "x_in": 0.5,
        "q": 2e4,
        "x_out": 1,
    }
    wet, dried = rate(BOILING, job, profiles=True), rate(BOILING, job, post_dryout=True, profiles=True)
    p = float(np.interp(wet.z_dryout, wet.z, wet.p))
    onset = fb.flow_map("regime.wojtan_2005", fluid="R134a", p_sat=p, tube=job["tube"], G=500, q=2e4).x_dryout
    assert float(wet.x_dryout) == pytest.approx(float(onset), abs=2e-3)
    assert float(np.interp(wet.z_dryout, wet.z, wet.x)) == pytest.approx(float(onset), abs=2e-3)
    before = (wet.x < wet.x_dryout - 0.02).values
    assert dried.h[before].values == pytest.approx(wet.h[before].values, rel=1e-3)
    vapour = fb.evaluate(
        "single_phase.gnielinski_1976", fluid="R134a", p_sat=float(dried.p_out), tube=job["tube"], G=500, x=1
    )
    assert float(dried.h[-1]) == pytest.approx(vapour, rel=0.05)
    assert RatingFlag.ESTIMATE in RatingFlag(dried.duty_flags.item())
    # Zuber's limit for R134a at 5 °C is 358 kW/m², and falls a little with the pressure.
    assert 0.9 * 358 / 20 < wet.burnout_margin < 358 / 20
    assert np.isnan(rate(BOILING, job, x_out=0.6).z_dryout)


@pytest.mark.parametrize(
    ("inputs", "flag", "words"),
    [
        ({"duty": [2e3, 4e4], "length": 8}, RatingFlag.UNREACHABLE, "unreachable"),
        ({"duty": 2e3, "superheat": [5, 20]}, RatingFlag.UNREACHABLE, "temperature difference is too small"),
        (
            {"duty": [2e3, 6e4], "superheat": 5, "T_dew_out": None, "T_dew": 280},
            RatingFlag.UNREACHABLE | RatingFlag.PRESSURE_COLLAPSE,
            "would choke; use more circuits",
        ),
    ],
)
def test_an_unreachable_duty_is_flagged_with_its_cause(inputs, flag, words):
    with pytest.warns(fb.InputWarning, match=f"1 of 2 designs.*{words}"):
        ds = rate(BOILING, EVAPORATOR, **inputs | {"steps": 6})
    assert ds.dp.notnull().values.tolist() == [True, False]
    assert flag in RatingFlag(ds["flags"][1].item())
    assert words in ds.attrs["warnings"]


def test_a_default_friction_out_of_range_names_one_that_is_not():
    fins = fb.Microfin(D=7.38e-3, fin_height=2e-4, n_fins=60, helix_angle=18, apex_angle=40)
    job = {
        "fluid": "R410A",
        "T_sat": 313.15,
        "tube": fins,
        "G": 300,
        "x_in": 0.8,
        "x_out": 0.2,
        "q": 1e4,
        "steps": 4,
    }
    with pytest.warns(fb.RangeWarning, match="friction.choi_1999, is outside.*friction.goto_2001"):
        fb.rate("condensation.cavallini_2009", **job)
    assert fb.rate(["condensation.cavallini_2009", "friction.goto_2001"], **job).dp_flags == 0


def test_a_rectangular_port_takes_up_its_heat_on_all_four_sides():
    """Physical identity."""
    port = fb.Rectangular(width=2e-3, height=1e-3)
    ds = rate(
        "condensation.kim_mudawar_2013",
        {"fluid": "R134a", "T_sat": 313.15, "tube": port},
        G=300,
        x_in=0.8,
        q=1e4,
        length=0.5,
    )
    assert (float(ds.duty), float(ds.m_refrigerant)) == pytest.approx((1e4 * 6e-3 * 0.5, 300 * 2e-6))


def test_an_annulus_is_heated_through_the_wall_of_its_core():
    """Closed form: the wall's and the film's resistances."""
    annulus = fb.Annulus(D_inner=12e-3, D_bore=16e-3)
    job = {"fluid": "R134a", "T_sat": 278.15, "tube": annulus, "G": 300, "x_in": 0.3, "length": 0.01}
    method = next(m for m in fb.methods("boiling", tube=annulus) if not m.is_unconfirmed)
    ds = rate(method, job, T_wall=282, wall_thickness=1e-3, wall="stainless steel")
    resistance = math.log(12 / 10) / (2 * math.pi * 17) + 1 / (float(ds.h_mean) * math.pi * 12e-3)
    assert float(ds.duty) == pytest.approx(0.01 * 3.85 / resistance, rel=2e-3)


def test_a_method_that_reads_the_heated_length_needs_it_given():
    job = {"fluid": "R134a", "T_sat": 278.15, "tube": fb.Plain(1e-3), "G": 300, "x_in": 0.3, "q": 1e4}
    ds = rate("boiling.bertsch_2009", job, length=2e-3)
    middle = {name: job[name] for name in job.keys() - {"x_in"}} | {"x": (0.3 + float(ds.x_out)) / 2}
    assert float(ds.h_mean) == pytest.approx(
        fb.evaluate("boiling.bertsch_2009", **middle, length=2e-3), rel=2e-3
    )
    with pytest.raises(fb.InputError, match="bertsch_2009 cannot run: it needs length"):
        rate("boiling.bertsch_2009", job, x_out=0.5)


def test_ammonia_in_copper_is_warned_of():
    job = EVAPORATOR | {"fluid": "ammonia", "duty": 2000, "x_out": 0.8, "steps": 2, "lazy": True}
    with pytest.warns(fb.FastboilWarning, match="Ammonia attacks copper"):
        fb.rate(BOILING, **job)
    assert "warnings" not in fb.rate(BOILING, **job, wall="steel").attrs


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"G": 300}, "only one of G or m_refrigerant"),
        ({"duty": 2000}, "over-determined: drop one of m_refrigerant, duty and subcooling"),
        (
            {"m_refrigerant": None},
            "under-determined: beside subcooling, add one of G, m_refrigerant, duty or length",
        ),
        ({"p_out": 2e6}, "only one of T_sat, p_sat, T_dew, p_out or T_dew_out"),
        ({"x_in": 1}, "only one of x_in, T_in or T_liquid"),
        ({"T_in": 310}, "above the dew point"),
        ({"T_in": None, "T_liquid": 310}, "condenser takes T_in"),
        ({"conductance_outside": None}, "needs conductance_outside"),
        ({"T_outside": 360}, "must be below"),
        ({"wall_thickness": 1e-3}, "wall of its own"),
        ({"circuits": 2.5}, "whole number"),
        ({"post_dryout": True}, "for boiling"),
        ({"lazy": True, "profiles": True}, "no profiles"),
        ({"T_air": 300}, "T_outside"),
    ],
)
def test_says_what_to_add_or_drop(inputs, message):
    with pytest.raises(fb.InputError, match=message):
        rate(SHAH, CONDENSER, **inputs)

"""What lies beyond the wall, against resistances in series that are worked by hand."""

import math
from dataclasses import replace

import pytest
from CoolProp.CoolProp import PropsSI
from scipy.constants import Stefan_Boltzmann
from scipy.optimize import brentq

import fastboil as fb
from fastboil.quantities import Quantity
from fastboil.rating import design, requirements, terms
from fastboil.rating.surroundings import KINDS
from fastboil.rating.surroundings.air import Air
from fastboil.rating.surroundings.base import Beyond, Surroundings

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.RangeWarning")

H, FOULING, LENGTH = 4000.0, 4e-4, 0.01
D, D_OUTER, T_SAT = 8e-3, 10e-3, 278.15
STEADY = fb.Method("boiling.steady", lambda flow, sat, tube: H + 0 * flow.x, "", fb.methods()[0].provenance)
SHORT = {"fluid": "R134a", "T_sat": T_SAT, "G": 100, "x_in": 0.3, "length": LENGTH, "steps": 2}
BARE = {"tube": fb.Plain(D=D)}
WALLED = BARE | {"wall_thickness": 1e-3, "k_wall": 50}
AIR = {"T_outside": T_SAT + 10, "conductance_outside": 60}
BUNDLE = {"fluid": "R134a", "T_sat": T_SAT, "tube": fb.Bundle(D=0.019, pitch=0.023), "G": 25, "x_in": 0.1}
BUNDLE |= {"rows": 1, "length": 1.0}

# Of one metre, in K m/W
FILM = 1 / (H * math.pi * D)
METAL = math.log(D_OUTER / D) / (2 * math.pi * 50)
AIR_CAPACITY_RATE = 0.05 * PropsSI("C", "T", 300, "P", 101325, "Air")  # W/(m K)
MOVING_AIR = 1 / (AIR_CAPACITY_RATE * (1 - math.exp(-60 / AIR_CAPACITY_RATE)))


@pytest.mark.parametrize(
    ("inputs", "wall", "outside", "fouled_diameter"),
    [
        (WALLED | AIR, METAL, 1 / 60, D_OUTER),
        (WALLED | AIR | {"m_outside": 0.05}, METAL, MOVING_AIR, D_OUTER),
        (WALLED | {"T_wall": T_SAT + 10}, METAL, 0, D_OUTER),
        (BARE | {"T_wall": T_SAT + 10}, 0, 0, D),
    ],
)
def test_fouling_is_one_more_resistance_in_series(inputs, wall, outside, fouled_diameter):
    """Closed form: the tube is so short that the refrigerant keeps its temperature."""
    ds = fb.rate(STEADY, **SHORT, **inputs, fouling=[0, FOULING]).squeeze()
    for fouling in (0, FOULING):
        beyond = outside + fouling / (math.pi * fouled_diameter)
        rated, whole = ds.sel(fouling=fouling), FILM + wall + beyond
        assert float(rated.duty) == pytest.approx(LENGTH * 10 / whole, rel=1e-4)
        assert float(rated.share_outside) == pytest.approx(beyond / whole, rel=1e-4)


def test_fouling_in_a_bundle_lies_on_the_bore():
    """Closed form, with resistances on the outer area."""
    wall = {"T_wall": T_SAT + 5, "wall_thickness": 1e-3, "k_wall": 50, "fouling": FOULING}
    steady = replace(STEADY, tubes=(fb.Bundle,))
    ds = fb.rate_bundle(steady, **BUNDLE, **wall, profiles=True).squeeze()
    resistance = 1 / H + 0.019 * math.log(19 / 17) / (2 * 50) + FOULING * 19 / 17
    assert float(ds.q_mean) == pytest.approx((T_SAT + 5 - float(ds["T"])) / resistance, rel=1e-9)


@pytest.mark.parametrize(
    ("rate", "method", "job"),
    [(fb.rate, STEADY, SHORT | BARE), (fb.rate_bundle, "boiling.thome_robinson_2006", BUNDLE)],
)
def test_fouling_under_a_given_flux_is_refused_and_both_remedies_work(rate, method, job):
    with pytest.raises(fb.InputError, match=r"fouling has no effect.*Drop fouling, or give.*T_wall"):
        rate(method, **job, q=1e4, fouling=FOULING)
    assert rate(method, **job, q=1e4).duty > 0
    assert rate(method, **job, T_wall=T_SAT + 5, fouling=FOULING).duty > 0


def test_each_circuit_meets_its_own_air():
    """Physical identity: the air across all the circuits gives up the duty of them all."""
    ds = fb.rate(STEADY, **SHORT, **WALLED, **AIR, m_outside=0.05, circuits=[1, 3]).squeeze()
    cooling = 10 / (FILM + METAL + MOVING_AIR) / AIR_CAPACITY_RATE
    assert (T_SAT + 10 - ds.T_outside_out).values == pytest.approx([cooling, cooling], rel=1e-4)


def test_an_input_of_the_air_needs_its_temperature():
    with pytest.raises(fb.InputError, match=r"conductance_outside describes air.*needs T_outside"):
        fb.rate(STEADY, **SHORT, **BARE, conductance_outside=60)


class Enclosure(Surroundings):
    """Radiation. It borrows the air's keyword, depends on its surface's temperature, and integrates that."""

    keyword = "emissivity"
    temperature = Air.temperature
    inputs = (temperature, Quantity("emissivity", "1", "emissivity of the tube", 0, 1))
    results = (Quantity("T_outer_mean", "K", "mean temperature of the outer surface"),)

    def beyond_the_wall(self, inputs, place):
        T, T_outer = place.T_surroundings, place.T_refrigerant
        per_kelvin_4 = inputs["emissivity"] * Stefan_Boltzmann * math.pi * place.diameter
        for _ in range(3):
            T_outer = place.T_refrigerant + place.inner_resistance * per_kelvin_4 * (T**4 - T_outer**4)
        resistance = (T - T_outer) / (per_kelvin_4 * (T**4 - T_outer**4))
        return Beyond(T, resistance, to_integrate={"T_outer": T_outer})

    def results_from(self, inputs, balance):
        return {"T_outer_mean": balance.integrals["T_outer"] / balance.length}


def test_a_new_kind_of_surroundings_needs_no_change_to_the_march(monkeypatch):
    """Independent implementation: the balance at the outer surface, solved by SciPy."""
    for module in (design, requirements):
        monkeypatch.setattr(module, "KINDS", (*KINDS, Enclosure))
    monkeypatch.setitem(terms.INPUTS, "emissivity", Enclosure.inputs[1])
    monkeypatch.setitem(terms.RESULTS, "T_outer_mean", Enclosure.results[0])
    ds = fb.rate(STEADY, **SHORT | {"steps": 20}, **WALLED, T_outside=800, emissivity=0.9).squeeze()

    def radiated(T_outer):
        return 0.9 * Stefan_Boltzmann * math.pi * D_OUTER * (800**4 - T_outer**4)

    T_outer = brentq(lambda T: radiated(T) - (T - T_SAT) / (FILM + METAL), T_SAT, 800)
    # The first step, 0.7 % of the length, has only a guess of h.
    assert float(ds.duty) == pytest.approx(LENGTH * radiated(T_outer), rel=5e-4)
    assert float(ds.T_outer_mean) == pytest.approx(T_outer, abs=0.2)

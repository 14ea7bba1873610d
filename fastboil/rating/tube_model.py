"""A whole tube as a model: from its march to its results and flags."""

from enum import IntFlag
from functools import partial
from typing import Any

import numpy as np

from fastboil.engine.graphs.graph import Value, any_of
from fastboil.quantities import QUANTITIES
from fastboil.rating.design import Design, Setup
from fastboil.rating.flags import RatingFlag
from fastboil.rating.marching.march import FAILURE, Marched, inlet_enthalpy, zones_of
from fastboil.rating.marching.step import CAUTIONS, Station, first_failure, step, target_enthalpy
from fastboil.rating.rating_model import (
    RatingModel,
    Stretch,
    Verdict,
    assembled,
    fraction_conflict,
    share_in_range,
    symbolic_design,
    wrong_way_conflict,
)
from fastboil.rating.refrigerant import LIQUID, TWO_PHASE, VAPOUR, at_quality, refrigerant_at
from fastboil.rating.searches.search import HAS_SECOND_ROOT, MISSED
from fastboil.rating.searches.unknowns import duty_of, given_state, solved
from fastboil.rating.surroundings.base import Balance
from fastboil.rating.terms import OUTLET_PRESSURES, OUTLETS

_QUALITY_SLACK = 1e-3
_LONGEST_STEP = 5.0  # times the mean step of its zone; a longer one spans a pinch or a vanishing h
_ROUGHLY_MET = 0.1  # of the miss that a search accepts


def tube_model(setup: Setup) -> RatingModel:
    """Raises NotApplicable if a method lacks a property, a constant or an input."""
    design = symbolic_design(setup)
    verdict = Verdict(design, _conflicts(design))
    marched = solved(design, verdict.failure)
    design = design.given(G=marched["found", "G"])
    zones = {zone: steps for zone, steps in zones_of(setup).items() if (zone, "entered") in marched}
    outlet = _outlet(design, marched, zones)
    outputs = _thermal(design, marched, outlet) | _hydraulic(design, marched) | _by_zone(design, marched)
    balance = _balance(design, marched)
    outputs |= design.surroundings.results_from(design.values, balance)
    failure = first_failure(marched[FAILURE], _late_failures(design, outlet, outputs, balance))

    found = tuple(key[1] for key in marched if key[0] == "found")
    stretches = tuple(
        Stretch(zone, steps, Station, partial(_step, zone, steps), found) for zone, steps in zones.items()
    )
    starts = {
        key: value
        for key, value in marched.items()
        if key[1:2] == ("start",) or key[0] in ("inlet", "outlet", "found")
    }
    starts |= {("outlet", name): outlet[name] for name in ("x", "T")}
    tallies = {key[1]: value for key, value in marched.items() if key[0] == "all"}
    cautions = _cautions(design, marched, outlet, zones)
    return assembled(
        setup, verdict, failure, outputs, cautions, tallies, tallies["length"], stretches, starts
    )


def _step(zone: str, steps: int, design: Design, start: Station) -> Any:
    return step(design, zone, steps, start)


def _conflicts(design: Design) -> dict[str, Value]:
    """Why inputs that are each possible may not go together, and where that holds."""
    setup, values, ends = design.setup, design.values, given_state(design)
    side, process = ("above", "boiling") if setup.boiling else ("below", "condensation")
    enthalpy, causes = inlet_enthalpy(design, ends), fraction_conflict(design, "circuits")
    if "T_in" in design:
        T_in, boundary = design["T_in"], ends.T_sat if setup.boiling else ends.T_dew
        if not (setup.boiling and values.keys() & OUTLET_PRESSURES):  # that inlet's pressure is higher
            words = "below the bubble point" if setup.boiling else "above the dew point"
            causes[f"for {process}, T_in (in K) must be {words}; a saturated inlet takes x_in"] = (
                setup.sign * (T_in - boundary) >= 0
            )
    elif "x_in" in design:
        T_in = at_quality(ends, design["x_in"]).T
    else:
        T_in = np.minimum(design["T_liquid"], refrigerant_at(setup.fluid, TWO_PHASE, ends.p, enthalpy).T)
    causes |= wrong_way_conflict(design, T_in)
    if any(name in design for name in OUTLETS):
        inlet = "x_in" if "x_in" in design else "the inlet's quality"
        words = (
            f"for {process}, x_out must be {side} {inlet}" if "x_out" in design else "the outlet is the inlet"
        )
        causes[words] = setup.sign * (target_enthalpy(design, ends) - enthalpy) <= 1e-9 * ends.h_lv
    if design.wall_thickness is not None:
        causes["the wall must leave a bore"] = design.far_diameter <= 0
    return causes | design.surroundings.conflicts(values, design.far_diameter)


def _balance(design: Design, marched: Marched) -> Balance:
    # The change along the tube, so that the balance closes despite any miss of a search.
    change = marched["outlet", "T_other"] - marched["inlet", "T_other"]
    T_leaving = design.source_temperature + (-change if design.surroundings.is_counter_flow else change)
    integrals = {
        key[1].removeprefix("surroundings."): value
        for key, value in marched.items()
        if key[0] == "all" and str(key[1]).startswith("surroundings.")
    }
    return Balance(duty_of(design, marched), marched["outlet", "z"] * design.circuits, T_leaving, integrals)


def _outlet(design: Design, marched: Marched, zones: dict[str, int]) -> dict[str, Value]:
    """Its quality and temperature, and whether it is in one phase."""
    p, enthalpy = marched["outlet", "p"], marched["outlet", "enthalpy"]
    outlet: dict[str, Value] = {}
    for zone in zones:
        refrigerant = refrigerant_at(design.setup.fluid, zone, p, enthalpy)
        own = {"x": refrigerant.x, "T": refrigerant.T}
        own |= {name: np.bool_(zone == name) for name in (TWO_PHASE, VAPOUR, LIQUID)}
        entered = marched[zone, "entered"] > 0
        outlet = {name: np.where(entered, value, outlet.get(name, value)) for name, value in own.items()}
    return outlet


def _thermal(design: Design, marched: Marched, outlet: dict[str, Value]) -> dict[str, Value]:
    setup, length, duty = design.setup, marched["outlet", "z"], duty_of(design, marched)
    ends = setup.fluid.at(p_sat=marched["outlet", "p"])
    drops = {
        "inside": marched["all", "drop_inside"],
        "wall": marched["all", "heat_crossed"] * design.wall_per_metre,
        "outside": marched["all", "drop_outside"],
    }
    results = {
        "duty": duty,
        "G": design["G"],
        "m_refrigerant": design.circuits * design.mass_flow,
        "x_in": marched["inlet", "x"],
        "x_out": outlet["x"],
        "length": length,
        "h_mean": marched["all", "h_dz"] / length,
        "q_mean": duty / (design.circuits * design.perimeter * length),
        "dT_mean": drops["inside"] / length,
        **{f"share_{part}": drop / sum(drops.values()) for part, drop in drops.items()},
        "share_in_range": share_in_range(marched["all", ("any", RatingFlag.OUT_OF_RANGE)], length),
        "T_out": outlet["T"],
    }
    if setup.boiling:
        results["superheat"] = np.where(outlet[VAPOUR], np.maximum(outlet["T"] - ends.T_dew, 0), 0.0)
    else:
        results["subcooling"] = np.where(outlet[LIQUID], np.maximum(ends.T_sat - outlet["T"], 0), 0.0)
    crises = ("x_dryout", "z_dryout", "burnout_margin")
    return results | {name: marched["all", name] for name in crises if ("all", name) in marched}


def _hydraulic(design: Design, marched: Marched) -> dict[str, Value]:
    p_in, p_out, fluid = marched["inlet", "p"], marched["outlet", "p"], design.setup.fluid
    return {
        "p_in": p_in,
        "p_out": p_out,
        "dp": p_in - p_out,
        "dp_friction": marched["all", "dp_friction"],
        "dp_acceleration": marched["outlet", "momentum"] - marched["inlet", "momentum"],
        "dp_gravity": marched["all", "dp_gravity"],
        "dT_sat": fluid.at(p_sat=p_in).T_dew - fluid.at(p_sat=p_out).T_dew,
    }


def _by_zone(design: Design, marched: Marched) -> dict[str, Value]:
    def total(name: str, *zones: str) -> Value:
        return sum(marched.get((zone, name), 0.0) for zone in zones)

    results, volume_per_metre = {}, design.circuits * design.tube.flow_area
    for zone in (TWO_PHASE, VAPOUR, LIQUID):
        results[f"length_{zone}"] = total("length", zone)
        results[f"charge_{zone}"] = total("rho_dz", zone) * volume_per_metre
    results["charge"] = marched["all", "rho_dz"] * volume_per_metre
    for name, zones in (("h_two_phase", [TWO_PHASE]), ("h_single_phase", [VAPOUR, LIQUID])):
        results[name] = total("h_dz", *zones) / (total("length", *zones) + 0 * marched["all", "length"])
    if design.wall_thickness is not None and "rho_wall" in design:
        per_metre = design["rho_wall"] * design.tube.metal_area(design.wall_thickness)
        results["tube_mass"] = design.circuits * per_metre * marched["outlet", "z"]
    return results


def _misses_quality(design: Design, outlet: dict[str, Value]) -> Value:
    return abs(outlet["x"] - design.values.get("x_out", outlet["x"])) > 10 * _QUALITY_SLACK


def _late_failures(
    design: Design, outlet: dict[str, Value], outputs: dict[str, Value], balance: Balance
) -> list[Any]:
    causes = [
        (np.isnan(outlet["T"]), RatingFlag.NO_PROPERTIES),
        (outputs["length"] > QUANTITIES["length"].high * (1 + 1e-9), RatingFlag.UNREACHABLE),
    ]
    # An imposed flux reaches any quality, so there a miss is only the error of the steps.
    if design.imposed_flux is None:
        causes.append((_misses_quality(design, outlet), RatingFlag.UNREACHABLE))
    if (leaves_its_table := design.surroundings.leaves_its_table(balance)) is not None:
        causes.append((leaves_its_table, RatingFlag.NO_PROPERTIES))
    return causes


def _cautions(
    design: Design, marched: Marched, outlet: dict[str, Value], zones: dict[str, int]
) -> dict[str, dict[IntFlag, Value]]:
    inside = np.minimum(outlet["x"], 1 - outlet["x"])
    coarse = [
        marched[z, "longest"] * steps > _LONGEST_STEP * marched[z, "length"] for z, steps in zones.items()
    ]
    of_the_march: dict[IntFlag, Value] = {
        RatingFlag.COARSE_STEP: any_of([*coarse, _misses_quality(design, outlet)])
        | (marched.get(MISSED, 0.0) > _ROUGHLY_MET),
        RatingFlag.TEMPERATURE_CROSS: marched["all", "length_reversed"] > 0,
        RatingFlag.PHASE_REVERSAL: np.where(outlet[TWO_PHASE], -inside, inside) > _QUALITY_SLACK,
    }

    def of(zone: str, kind: str) -> dict[IntFlag, Value]:
        return of_the_march | {flag: marched[zone, (kind, flag)] > 0 for flag in CAUTIONS}

    return {
        "heat": of("all", "heat"),
        "two_phase_heat": of(TWO_PHASE, "heat"),
        "pressure": of("all", "pressure"),
        "any": of("all", "any") | {RatingFlag.SECOND_SOLUTION: marched.get(HAS_SECOND_ROOT, 0.0) > 0},
    }

"""A whole tube as a model: from its march to its results and flags."""

from enum import IntFlag
from functools import partial
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, any_of, chosen
from fastboil.quantities import QUANTITIES
from fastboil.rating.conflicts import input_faults, tube_conflicts
from fastboil.rating.design import Design, Setup
from fastboil.rating.flags import RatingFlag, first_failure
from fastboil.rating.marching.drifting import is_drifting
from fastboil.rating.marching.march import Marched
from fastboil.rating.marching.station import Station
from fastboil.rating.marching.step import step
from fastboil.rating.marching.step_heat import LEAST_CROSS
from fastboil.rating.marching.totals import Step, Totals, raised_flags
from fastboil.rating.marching.zones import zones_of
from fastboil.rating.rating_model import (
    FOUND,
    INLET,
    OUTLET,
    Cautions,
    RatingModel,
    Zone,
    assembled,
    dotted_fields,
    share_in_range,
    shares_of_resistance,
    symbolic_design,
)
from fastboil.rating.refrigerant import LIQUID, TWO_PHASE, VAPOUR, refrigerant_at
from fastboil.rating.searches.flow import duty_of, solved
from fastboil.rating.searches.pressure import given_state
from fastboil.rating.surroundings.base import Balance

_QUALITY_SLACK = 1e-3  # by which an outlet may lie on the wrong side of its zone's boundary
_MISSED_QUALITY = 10 * _QUALITY_SLACK  # by which it may miss `x_out`
_LONGEST_STEP = 5.0  # times the mean step of its zone; a longer one spans a pinch or a vanishing h
_ROUGHLY_MET = 0.1  # of the miss that a search accepts
_LONGEST_TUBE = QUANTITIES["length"].high * (1 + 1e-9)  # the sum of the steps may round upwards


class OutletState(NamedTuple):
    x: Value
    T: Value
    # The zone in which the tube ends
    is_two_phase: Value
    is_vapour: Value
    is_liquid: Value


def tube_model(setup: Setup) -> RatingModel:
    """Raises NotApplicable if a method lacks a property, a constant or an input."""
    design = symbolic_design(setup)
    faults = input_faults(design, tube_conflicts(design, given_state(design)))
    marched = solved(design, faults.failure)
    design = design.given(G=marched.found["G"])
    outlet, balance = _outlet_state(design, marched), _balance(design, marched)
    outputs = _thermal(design, marched, outlet) | _hydraulic(design, marched) | _by_zone(design, marched)
    outputs |= design.surroundings.results_from(design.values, balance)
    return assembled(
        setup,
        faults=faults,
        failure=_failure(design, marched, outlet, balance),
        outputs=outputs,
        cautions=_cautions(design, marched, outlet),
        limits=marched.totals.limits,
        extent=marched.totals.length,
        zones=_zones(setup, marched),
        for_profiles=_for_profiles(marched, outlet),
    )


def _outlet_state(design: Design, marched: Marched) -> OutletState:
    """As the last zone that was entered sees it."""

    def in_zone(zone: str) -> OutletState:
        refrigerant = refrigerant_at(design.setup.fluid, zone, marched.outlet.p, marched.outlet.enthalpy)
        return OutletState(
            refrigerant.x,
            refrigerant.T,
            is_two_phase=np.bool_(zone == TWO_PHASE),
            is_vapour=np.bool_(zone == VAPOUR),
            is_liquid=np.bool_(zone == LIQUID),
        )

    first, *later = marched.zones
    outlet = in_zone(first)
    for zone in later:
        outlet = chosen(marched.zones[zone].entered > 0, in_zone(zone), outlet)
    return outlet


def _balance(design: Design, marched: Marched) -> Balance:
    # The change along the tube is used, so that the balance closes despite any miss of a search.
    change = marched.outlet.T_surroundings - marched.inlet.T_surroundings
    return Balance(
        duty=duty_of(design, marched),
        length=marched.outlet.z * design.circuits,
        T_leaving=design.source_temperature + (-change if design.surroundings.is_counter_flow else change),
        integrals=marched.totals.of_surroundings,
    )


def _thermal(design: Design, marched: Marched, outlet: OutletState) -> dict[str, Value]:
    totals, length, duty = marched.totals, marched.outlet.z, duty_of(design, marched)
    inside, outside = totals.dT_inside_integral, totals.dT_outside_integral
    wall = totals.heat_crossed * design.wall_per_metre
    results = {
        "duty": duty,
        "G": design["G"],
        "m_refrigerant": design.circuits * design.mass_flow,
        "x_in": marched.x_in,
        "x_out": outlet.x,
        "length": length,
        "h_mean": totals.h_integral / length,
        "q_mean": duty / (design.circuits * design.perimeter * length),
        "dT_mean": inside / length,
        **shares_of_resistance(inside, wall, outside),
        "share_in_range": share_in_range(totals.limits, length),
        "T_out": outlet.T,
    }
    ends = design.setup.fluid.at(p_sat=marched.outlet.p)
    if design.setup.boiling:
        results["superheat"] = np.where(outlet.is_vapour, np.maximum(outlet.T - ends.T_dew, 0), 0.0)
    else:
        results["subcooling"] = np.where(outlet.is_liquid, np.maximum(ends.T_sat - outlet.T, 0), 0.0)
    if totals.dryout is not None:
        results |= totals.dryout._asdict()
    return results


def _hydraulic(design: Design, marched: Marched) -> dict[str, Value]:
    p_in, p_out, fluid = marched.inlet.p, marched.outlet.p, design.setup.fluid
    return {
        "p_in": p_in,
        "p_out": p_out,
        "dp": p_in - p_out,
        "dp_friction": marched.totals.dp_friction,
        "dp_acceleration": marched.outlet.momentum - marched.inlet.momentum,
        "dp_gravity": marched.totals.dp_gravity,
        "dT_sat": fluid.at(p_sat=p_in).T_dew - fluid.at(p_sat=p_out).T_dew,
    }


def _by_zone(design: Design, marched: Marched) -> dict[str, Value]:
    """Lengths, mean coefficients and masses."""

    def totals_of(*zones: str) -> list[Totals]:
        return [marched.zones[zone].totals for zone in zones if zone in marched.zones]

    def length_of(*zones: str) -> Value:
        return sum((totals.length for totals in totals_of(*zones)), 0.0)

    def mean_h_of(*zones: str) -> Value:
        # The traced zero makes 0 / 0 a NaN, and not an error, in a model that has none of these zones.
        length = length_of(*zones) + 0 * marched.totals.length
        return sum((totals.h_integral for totals in totals_of(*zones)), 0.0) / length

    volume_per_metre = design.circuits * design.tube.flow_area
    results = {
        "charge": marched.totals.rho_integral * volume_per_metre,
        "h_two_phase": mean_h_of(TWO_PHASE),
        "h_single_phase": mean_h_of(VAPOUR, LIQUID),
    }
    for zone in (TWO_PHASE, VAPOUR, LIQUID):
        results[f"length_{zone}"] = length_of(zone)
        rho_integral = sum((totals.rho_integral for totals in totals_of(zone)), 0.0)
        results[f"charge_{zone}"] = rho_integral * volume_per_metre
    if design.wall_thickness is not None and "rho_wall" in design:
        mass_per_metre = design["rho_wall"] * design.tube.metal_area(design.wall_thickness)
        results["tube_mass"] = design.circuits * mass_per_metre * marched.outlet.z
    return results


def _misses_quality(design: Design, outlet: OutletState) -> Value:
    return abs(outlet.x - design["x_out"]) > _MISSED_QUALITY if "x_out" in design else np.False_


def _has_a_long_step(design: Design, marched: Marched) -> Value:
    steps = zones_of(design.setup)
    return any_of(
        zone.totals.longest_step * steps[name] > _LONGEST_STEP * zone.totals.length
        for name, zone in marched.zones.items()
    )


def _has_leapt_a_pinch(design: Design, marched: Marched, outlet: OutletState) -> Value:
    """Whether the second try at sizing a tube has passed the place where the temperatures meet, in one step.

    At a pinch one step can have any length, and so any pressure drop. A search can then meet the outlet's
    state by that step alone, with a tube that would not give it.
    """
    if "fixed_goal" not in marched.found:
        return np.False_
    is_second_try = ~np.isnan(marched.found["fixed_goal"])
    has_crossed = design.setup.sign * (marched.outlet.T_surroundings - outlet.T) < -LEAST_CROSS
    return is_second_try & has_crossed & _has_a_long_step(design, marched)


def _failure(design: Design, marched: Marched, outlet: OutletState, balance: Balance) -> Value:
    """That of the march, or else one that shows only in its results."""
    causes = [
        (np.isnan(outlet.T), RatingFlag.NO_PROPERTIES),
        (marched.outlet.z > _LONGEST_TUBE, RatingFlag.UNREACHABLE),
    ]
    # An imposed flux reaches any quality, so there a miss is only the error of the steps.
    if design.imposed_flux is None:
        causes.append((_misses_quality(design, outlet), RatingFlag.UNREACHABLE))
        causes.append((_has_leapt_a_pinch(design, marched, outlet), RatingFlag.UNREACHABLE))
    if (leaves_its_table := design.surroundings.leaves_its_table(balance)) is not None:
        if is_drifting(design, TWO_PHASE):  # the stream may have followed the falling pressure until it froze
            causes.append((leaves_its_table & (balance.T_leaving < marched.inlet.T), RatingFlag.UNREACHABLE))
        causes.append((leaves_its_table, RatingFlag.NO_PROPERTIES))
    return first_failure(marched.failure, causes)


def _is_coarse(design: Design, marched: Marched, outlet: OutletState) -> Value:
    """Whether more steps may change the result."""
    signs = [_has_a_long_step(design, marched), _misses_quality(design, outlet)]
    if marched.miss is not None:
        signs.append(marched.miss > _ROUGHLY_MET)
    return any_of(signs)


def _cautions(design: Design, marched: Marched, outlet: OutletState) -> Cautions:
    within_the_dome = np.minimum(outlet.x, 1 - outlet.x)  # negative outside it
    beyond_its_zone = np.where(outlet.is_two_phase, -within_the_dome, within_the_dome)
    of_the_march: dict[IntFlag, Value] = {
        RatingFlag.COARSE_STEP: _is_coarse(design, marched, outlet),
        RatingFlag.TEMPERATURE_CROSS: marched.totals.length_reversed > 0,
        RatingFlag.PHASE_REVERSAL: beyond_its_zone > _QUALITY_SLACK,
    }
    limits = marched.totals.limits
    of_the_whole = of_the_march | raised_flags(limits.either)
    if marched.has_second_root is not None:
        of_the_whole[RatingFlag.SECOND_SOLUTION] = marched.has_second_root > 0
    return {
        "heat": of_the_march | raised_flags(limits.heat),
        "two_phase_heat": of_the_march | raised_flags(marched.zones[TWO_PHASE].totals.limits.heat),
        "pressure": of_the_march | raised_flags(limits.pressure),
        "any": of_the_whole,
    }


def _zones(setup: Setup, marched: Marched) -> tuple[Zone, ...]:
    return tuple(
        Zone(name, steps, Station._fields, partial(_step_again, name, steps), tuple(marched.found))
        for name, steps in zones_of(setup).items()
        if name in marched.zones
    )


def _step_again(zone: str, steps: int, design: Design, state: list[Value]) -> Step[Station, Totals]:
    return step(design, zone, steps, Station(*state))


def _for_profiles(marched: Marched, outlet: OutletState) -> dict[str, Value]:
    """Where each zone starts, and the profiles' own values at the two ends of the tube."""

    def at_an_end(station: Station, x: Value, T: Value) -> dict[str, Value]:
        return {"z": station.z, "x": x, "p": station.p, "T": T, "T_stream": station.T_surroundings}

    results = dotted_fields(FOUND, marched.found)
    results |= dotted_fields(INLET, at_an_end(marched.inlet, marched.x_in, marched.inlet.T))
    results |= dotted_fields(OUTLET, at_an_end(marched.outlet, outlet.x, outlet.T))
    for name, zone in marched.zones.items():
        results |= dotted_fields(name, zone.start._asdict())
    return results

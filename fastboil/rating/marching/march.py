"""The march from inlet to outlet, zone by zone, as one traced graph."""

import math
from typing import Any

import numpy as np

from fastboil.engine.graphs.folds import Tallies, Tally, fold, merged
from fastboil.engine.graphs.graph import Value, as_node, chosen
from fastboil.errors import NotApplicable
from fastboil.fluids import Saturation
from fastboil.rating.design import Design, Setup
from fastboil.rating.flags import RatingFlag
from fastboil.rating.marching.exchange import FIRST_H
from fastboil.rating.marching.step import (
    Station,
    excess_of,
    first_failure,
    is_last,
    section_at,
    step,
    zone_goal,
)
from fastboil.rating.refrigerant import LIQUID, TWO_PHASE, VAPOUR, enthalpy_at, enthalpy_beyond

Marched = dict[Any, Value]
"""A march as flat numbers, which can pass through the searches around it. Its keys are

- ("inlet", field) and ("outlet", field), for each field of a `Station`, and ("inlet", "x");
- ("found", name), for what the searches add to the design, such as "G";
- (zone, "start", field) and (zone, "entered"), from which profiles are drawn;
- (zone, tally) for each zone, and ("all", tally) for the whole tube.
"""

FAILURE = ("outlet", "failure")

_CHOKED = 0.9  # the square of the Mach number beyond which the march cannot follow the pressure
_NO_HEAT = 1e-6  # J/kg
_NEGLIGIBLE = 1e-4  # of the tube's length
_ROUGHNESS = 9  # a rough march has this many times fewer steps


def zones_of(setup: Setup) -> dict[str, int]:
    """The zones that a design may pass, in order, and the steps of each."""
    first, last = (LIQUID, VAPOUR) if setup.boiling else (VAPOUR, LIQUID)
    few = max(2, math.ceil(setup.steps / 5))
    return ({} if "x_in" in setup.names else {first: few}) | {TWO_PHASE: setup.steps, last: few}


def inlet_enthalpy(design: Design, ends: Saturation) -> Value:
    if "T_liquid" in design:  # a valve keeps the enthalpy, which in a liquid hardly depends on the pressure
        return ends.fluid.at(T_sat=design["T_liquid"]).h_l
    if "T_in" in design:
        return enthalpy_beyond(ends, LIQUID if design.setup.boiling else VAPOUR, design["T_in"])
    return enthalpy_at(ends, design["x_in"])


def is_choked(design: Design, zone: str, p: Value, enthalpy: Value) -> Value:
    """A flow chokes where its momentum flux grows as fast as its pressure falls."""
    nudge = 1e-3
    here, above = (section_at(design, zone, p * factor, enthalpy).momentum for factor in (1, 1 + nudge))
    return here - above > _CHOKED * nudge * p


def _entry(design: Design, zone: str, before: Station) -> Station:
    """The start of a zone, with first guesses of the coefficients."""
    section = section_at(design, zone, before.p, before.enthalpy)
    closing = section.refrigerant.dT_dh / design.mass_flow
    of_stream = design.surroundings.change_per_watt(design.values)
    # A counter flow widens the difference. With a guessed conductance that could run away, so it is left out.
    predicted = closing if design.surroundings.is_counter_flow else closing + of_stream
    return before._replace(
        number=0.0,
        T=section.refrigerant.T,
        T_inner=section.refrigerant.T,
        momentum=section.momentum,
        rho=section.rho,
        void=section.void,
        goal=zone_goal(design, zone, section.refrigerant.ends),
        h=FIRST_H,
        conductance=FIRST_H * design.perimeter,
        closing=predicted,
        growth=FIRST_H * design.perimeter * (of_stream - closing),
        drift=0.0,
        gradient=0.0,
        thrust_per_metre=0.0,
        thrust_per_watt=0.0,
        wetness=math.nan,
        z_wetness=before.z,
    )


def inlet_at(design: Design, p: Value, failure: Value) -> tuple[Station, Value]:
    """The inlet at the pressure p, and its quality. `failure` flags the designs that are ruled out."""
    ends, first = design.setup.fluid.at(p_sat=p), next(iter(zones_of(design.setup)))
    enthalpy = inlet_enthalpy(design, ends)
    known = {"p": p, "enthalpy": enthalpy, "T_other": design.source_temperature}
    blank = Station(*(known.get(name, 0.0) for name in Station._fields))
    inlet, choked = _entry(design, TWO_PHASE, blank), is_choked(design, TWO_PHASE, p, enthalpy)
    x, is_saturated = design.values.get("x_in"), np.False_
    if first != TWO_PHASE:
        x = section_at(design, TWO_PHASE, p, enthalpy).refrigerant.x
        single = x < 0 if design.setup.boiling else x > 1
        inlet = chosen(single, _entry(design, first, blank), inlet)
        choked = np.where(single, is_choked(design, first, p, enthalpy), choked)
        is_saturated = ~single if "T_in" in design else is_saturated
    causes = [
        (is_saturated & (x == x), RatingFlag.INVALID_INPUT),
        (np.isnan(inlet.momentum), RatingFlag.NO_PROPERTIES),
        (choked, RatingFlag.PRESSURE_COLLAPSE),
    ]
    return inlet._replace(failure=first_failure(failure, causes)), x


def _enters(design: Design, zone: str, before: Station) -> Value:
    """Whether there is anything left to do in the zone."""
    setup = design.setup
    enters = before.failure == 0
    if "length" in design:
        enters = enters & (before.z < design["length"] * (1 - 1e-12))
    if "x_out" in design and zone != next(iter(zones_of(setup))):
        boundary = float(setup.boiling == is_last(design, zone))
        enters = enters & (setup.sign * (design["x_out"] - boundary) > 0)
    if not is_last(design, zone) or "enthalpy_out" in design:
        goal = zone_goal(design, zone, setup.fluid.at(p_sat=before.p))
        return enters & (setup.sign * (goal - before.enthalpy) > _NO_HEAT)
    excess = excess_of(design, zone)
    return enters if excess is None else enters & (excess > 0)


def march(design: Design, inlet: Station) -> Marched:
    marched: Marched = {("inlet", name): value for name, value in inlet._asdict().items()}
    station, crossed = inlet, []
    for zone, steps in zones_of(design.setup).items():
        enters, excess = _enters(design, zone, station), excess_of(design, zone)
        # A zone of zero length is crossed in one step, for the sake of its slopes.
        touches = np.False_ if excess is None else (excess == 0) & (station.failure == 0)
        try:
            start = _entry(design, zone, station)
            start = start._replace(p=station.p + (station.momentum - start.momentum))
            end, tallies = _across(design, zone, np.where(touches, 1.0, steps), start, enters | touches)
        except NotApplicable:
            if not is_last(design, zone):
                raise
            # A user's table may serve the two-phase zone alone.
            station = station._replace(
                failure=first_failure(station.failure, [(enters, RatingFlag.NO_PROPERTIES)])
            )
            continue
        counts = enters | (touches & (end.failure == 0))
        station = chosen(counts, end, station)
        # A search may end a hair's breadth inside a zone, which must not raise that zone's flags.
        raises_flags = counts & (tallies["length"].value > _NEGLIGIBLE * end.z)
        own = {
            key: Tally(
                tally.kind,
                np.where(counts if isinstance(key, str) else raises_flags, tally.value, tally.empty),
            )
            for key, tally in tallies.items()
        }
        crossed.append(own)
        marched |= {(zone, key): tally.value for key, tally in own.items()}
        marched |= {
            (zone, "start", name): value for name, value in _skipping_unless(enters, start)._asdict().items()
        }
        marched[zone, "entered"] = np.where(counts, 1.0, 0.0)
    marched |= {("outlet", name): value for name, value in station._asdict().items()}
    marched |= {("all", key): tally.value for key, tally in merged(*crossed).items()}
    return {key: as_node(value) for key, value in marched.items()}


def _skipping_unless(enters: Value, start: Station) -> Station:
    """Designs that skip a zone stop after one step, so that they hold up no others."""
    return start._replace(failure=np.where(enters, 0.0, float(RatingFlag.NOT_APPLICABLE)))


def _across(
    design: Design, zone: str, steps: Value, start: Station, enters: Value
) -> tuple[Station, Tallies]:
    most = zones_of(design.setup)[zone]
    taken = design.by_care(max(2, math.ceil(most / _ROUGHNESS)), steps)
    state, tallies = fold(
        lambda *state: step(design, zone, taken, Station(*state))[:3], _skipping_unless(enters, start), most
    )
    end = Station(*state)
    choked = is_choked(design, zone, end.p, end.enthalpy)
    return end._replace(failure=first_failure(end.failure, [(choked, RatingFlag.PRESSURE_COLLAPSE)])), tallies

"""The march from inlet to outlet, zone by zone, as one traced graph."""

import math
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.folds import Tally
from fastboil.engine.graphs.graph import Value, as_node, chosen
from fastboil.errors import NotApplicable
from fastboil.rating.design import Design
from fastboil.rating.flags import RatingFlag, first_failure
from fastboil.rating.marching.exchange import FIRST_H
from fastboil.rating.marching.station import Station
from fastboil.rating.marching.step import step
from fastboil.rating.marching.totals import Totals, to_the_end, values_of
from fastboil.rating.marching.zones import (
    inlet_enthalpy,
    is_last,
    section_at,
    superheat_or_subcooling,
    zone_goal,
    zones_of,
)
from fastboil.rating.records import Record, combined, mapped
from fastboil.rating.refrigerant import TWO_PHASE

_CHOKED = 0.9  # the square of the Mach number beyond which the march cannot follow the pressure
_PRESSURE_NUDGE = 1e-3  # relative: the step of the difference quotient that gives that Mach number
_NO_HEAT = 1e-6  # J/kg
_ALL_THE_LENGTH = 1 - 1e-12  # the sum of the steps may round to a little less than the length
_NEGLIGIBLE = 1e-4  # of the tube's length
_ROUGHNESS = 9  # a rough march has this many times fewer steps


class MarchedZone(NamedTuple):
    start: Station  # from which the profiles are drawn; it has a failure where the zone is skipped
    entered: Value  # 1 or 0
    totals: Totals


class Marched(NamedTuple):
    """A finished march. It passes through the loops of the searches around it, as `records.py` describes."""

    inlet: Station
    outlet: Station
    zones: dict[str, MarchedZone]
    totals: Totals  # of the whole circuit

    # The searches add the rest.
    found: dict[str, Value]  # what they added to the design, such as "G"
    hints: dict[str, Value]  # where the searches inside another should start at its next trial
    x_in: Value = None
    miss: Value = None  # the largest miss of any search, as a share of what it accepts
    has_second_root: Value = None  # 1 or 0

    @property
    def failure(self) -> Value:
        """A RatingFlag, or 0."""
        return self.outlet.failure

    def has_failed_with(self, flag: RatingFlag) -> Value:
        return self.failure == float(flag)

    def with_failure(self, failure: Value) -> "Marched":
        return self._replace(outlet=self.outlet._replace(failure=failure))

    def with_hints(self, **hints: Value) -> "Marched":
        return self._replace(hints=self.hints | hints)


def inlet_at(design: Design, p: Value, failure: Value) -> tuple[Station, Value]:
    """The inlet at the pressure p, and its quality. `failure` flags the designs that are ruled out."""
    first_zone = next(iter(zones_of(design.setup)))
    enthalpy = inlet_enthalpy(design, design.setup.fluid.at(p_sat=p))
    blank = Station._make(0.0 for _ in Station._fields)
    given = blank._replace(p=p, enthalpy=enthalpy, T_surroundings=design.source_temperature)
    inlet, is_choked = _entry(design, TWO_PHASE, given), _is_choked(design, TWO_PHASE, p, enthalpy)
    x, is_wrongly_saturated = design.values.get("x_in"), np.False_
    if first_zone != TWO_PHASE:
        x = section_at(design, TWO_PHASE, p, enthalpy).refrigerant.x
        is_single_phase = x < 0 if design.setup.boiling else x > 1
        inlet = chosen(is_single_phase, _entry(design, first_zone, given), inlet)
        is_choked = np.where(is_single_phase, _is_choked(design, first_zone, p, enthalpy), is_choked)
        if "T_in" in design:  # which promises one phase; a quality of NaN has another cause
            is_wrongly_saturated = ~is_single_phase & (x == x)
    causes = [
        (is_wrongly_saturated, RatingFlag.INVALID_INPUT),
        (np.isnan(inlet.momentum), RatingFlag.NO_PROPERTIES),
        (is_choked, RatingFlag.PRESSURE_COLLAPSE),
    ]
    return inlet._replace(failure=first_failure(failure, causes)), x


def march(design: Design, inlet: Station) -> Marched:
    station = inlet
    zones: dict[str, MarchedZone] = {}
    for zone in zones_of(design.setup):
        enters = _enters(design, zone, station)
        try:
            station, zones[zone] = _through(design, zone, station, enters)
        except NotApplicable:
            if not is_last(design, zone):
                raise
            # A user's table may serve the two-phase zone alone.
            failure = first_failure(station.failure, [(enters, RatingFlag.NO_PROPERTIES)])
            station = station._replace(failure=failure)
    whole = reduce(_joined, (marched.totals for marched in zones.values()))
    zones = {zone: marched._replace(totals=values_of(marched.totals)) for zone, marched in zones.items()}
    return mapped(Marched(inlet, station, zones, values_of(whole), found={}, hints={}), as_node)


def _through(design: Design, zone: str, before: Station, enters: Value) -> tuple[Station, MarchedZone]:
    """The station after a zone, and the zone with its totals still as tallies."""
    # A zone of zero length is crossed in one step, for the sake of its slopes.
    from_saturation = superheat_or_subcooling(design, zone)
    touches = np.False_ if from_saturation is None else (from_saturation == 0) & (before.failure == 0)
    most_steps = zones_of(design.setup)[zone]
    rough_steps = max(2, math.ceil(most_steps / _ROUGHNESS))
    steps = design.rough_or_careful(rough_steps, np.where(touches, 1.0, most_steps))

    start = _entry(design, zone, before)
    start = start._replace(p=before.p + (before.momentum - start.momentum))
    take_step = partial(step, design, zone, steps)
    end, tallies = to_the_end(take_step, _skipping_unless(enters | touches, start), most_steps)
    is_choked = _is_choked(design, zone, end.p, end.enthalpy)
    end = end._replace(failure=first_failure(end.failure, [(is_choked, RatingFlag.PRESSURE_COLLAPSE)]))

    counts = enters | (touches & (end.failure == 0))
    # A search may end a hair's breadth inside a zone, which must not raise that zone's flags.
    raises_flags = counts & (tallies.length.value > _NEGLIGIBLE * end.z)
    counted = _only_where(counts, tallies)._replace(limits=_only_where(raises_flags, tallies.limits))
    marched = MarchedZone(_skipping_unless(enters, start), np.where(counts, 1.0, 0.0), counted)
    return chosen(counts, end, before), marched


def _enters(design: Design, zone: str, before: Station) -> Value:
    """Whether there is anything left to do in the zone."""
    setup = design.setup
    enters = before.failure == 0
    if "length" in design:
        enters = enters & (before.z < design["length"] * _ALL_THE_LENGTH)
    if "x_out" in design and zone != next(iter(zones_of(setup))):
        x_at_its_start = float(setup.boiling == is_last(design, zone))
        enters = enters & (setup.sign * (design["x_out"] - x_at_its_start) > 0)
    if not is_last(design, zone) or "enthalpy_out" in design:
        goal = zone_goal(design, zone, setup.fluid.at(p_sat=before.p))
        return enters & (setup.sign * (goal - before.enthalpy) > _NO_HEAT)
    from_saturation = superheat_or_subcooling(design, zone)
    return enters if from_saturation is None else enters & (from_saturation > 0)


def _entry(design: Design, zone: str, before: Station) -> Station:
    """The start of a zone, with first guesses of the coefficients."""
    section = section_at(design, zone, before.p, before.enthalpy)
    of_refrigerant = section.refrigerant.dT_dh / design.mass_flow  # inverse capacity rates, in K/W
    of_surroundings = design.surroundings.inverse_capacity_at_entry(design.values)
    # A counter flow widens the difference. With a guessed conductance that could run away, so it is left out.
    is_counter_flow = design.surroundings.is_counter_flow
    conductance = FIRST_H * design.perimeter
    return before._replace(
        steps_taken=0.0,
        T=section.refrigerant.T,
        T_effective=section.refrigerant.T,
        momentum=section.momentum,
        rho=section.rho,
        void=section.void,
        goal=zone_goal(design, zone, section.refrigerant.ends),
        h=FIRST_H,
        conductance=conductance,
        inverse_capacity=of_refrigerant if is_counter_flow else of_refrigerant + of_surroundings,
        growth=conductance * (of_surroundings - of_refrigerant),
        drift=0.0,
        flashing=0.0,
        dpdz=0.0,
        acceleration_per_metre=0.0,
        acceleration_per_watt=0.0,
        dryout_margin=math.nan,
        z_of_margin=before.z,
    )


def _is_choked(design: Design, zone: str, p: Value, enthalpy: Value) -> Value:
    """A flow chokes where its momentum flux grows as fast as its pressure falls."""
    here = section_at(design, zone, p, enthalpy).momentum
    above = section_at(design, zone, p * (1 + _PRESSURE_NUDGE), enthalpy).momentum
    return here - above > _CHOKED * _PRESSURE_NUDGE * p


def _skipping_unless(enters: Value, start: Station) -> Station:
    """Designs that skip a zone stop after one step, so that they hold up no others."""
    return start._replace(failure=np.where(enters, 0.0, float(RatingFlag.NOT_APPLICABLE)))


def _only_where(counts: Value, tallies: Record) -> Record:
    return mapped(tallies, lambda tally: Tally(tally.kind, np.where(counts, tally.value, tally.empty)))


def _joined(earlier: Totals, later: Totals) -> Totals:
    return combined(earlier, later, lambda first, second: second.joined(first.value))

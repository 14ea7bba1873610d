"""One step of the march, as a function of traced values.

It is a midpoint rule that evaluates the methods once: the previous step's coefficients predict
the state at the middle of this one. The pressure follows from p + momentum flux, which only
friction and gravity change, so that errors in the acceleration do not add up.
"""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from fastboil.engine.graphs.folds import Tallies, Tally
from fastboil.engine.graphs.graph import Value, any_of, chosen
from fastboil.errors import NotApplicable
from fastboil.evaluation.model import LEAST, MOST, SHARE
from fastboil.flags import Flag
from fastboil.fluids import Saturation
from fastboil.rating.design import Checks, Design
from fastboil.rating.flags import RatingFlag
from fastboil.rating.marching.exchange import LEAST_FLUX, Drive, HeatLine, flux_cell, is_wet
from fastboil.rating.marching.film import checks_of, critical_flux, dryout_quality, estimate, film_at
from fastboil.rating.marching.pinch import coupling_at
from fastboil.rating.refrigerant import (
    LIQUID,
    TWO_PHASE,
    VAPOUR,
    Refrigerant,
    enthalpy_at,
    enthalpy_beyond,
    lacks_a_property,
    momentum_volume,
    refrigerant_at,
)

GRAVITY = 9.80665
CAUTIONS = (Flag.OUT_OF_RANGE, Flag.ESTIMATE)
_CROSS = 1e-3  # K: a smaller reversal is a pinch
_UNBOUNDED = 1e30


class Station(NamedTuple):
    """What one step hands to the next."""

    number: Value  # of the steps taken in this zone
    z: Value  # m from the inlet
    enthalpy: Value
    p: Value
    T: Value
    momentum: Value  # the momentum flux, in Pa
    rho: Value  # the mean density over the cross-section
    void: Value
    T_inner: Value  # T as the wall sees it
    goal: Value  # the enthalpy at which the zone ends, at this pressure
    T_other: Value  # of the wall, the air or the secondary stream
    failure: Value  # a RatingFlag, or 0
    # The last step's coefficients, which predict the next.
    h: Value
    conductance: Value  # W/(m K), from the refrigerant to T_other
    closing: Value  # K/W: how fast the heat closes the gap to T_other
    growth: Value  # 1/m: in counter flow, how fast that gap grows
    drift: Value  # K/m: how fast the change of pressure widens that gap
    gradient: Value  # Pa/m, of friction and gravity
    thrust_per_metre: Value  # Pa/m, of acceleration
    thrust_per_watt: Value
    wetness: Value  # how far the quality was short of dryout, at z_wetness
    z_wetness: Value


class Step(NamedTuple):
    end: Any  # the record for the next step
    done: Value
    tallies: Tallies
    middle: dict[str, Value]  # for the profiles, which show them where "shown" holds


class FlowState(NamedTuple):
    """The flow through one cross-section."""

    refrigerant: Refrigerant
    void: Value
    rho: Value
    momentum: Value
    checks: Checks


def is_last(design: Design, zone: str) -> bool:
    return zone == (VAPOUR if design.setup.boiling else LIQUID)


def excess_of(design: Design, zone: str) -> Value:
    """The superheat or the subcooling at which this zone ends; None if it does not end at one."""
    return design.values.get("superheat", design.values.get("subcooling")) if is_last(design, zone) else None


def target_enthalpy(design: Design, ends: Saturation) -> Value:
    """Of the outlet, if it is at the pressure of `ends`; None if only the tube's length ends the march."""
    if "x_out" in design:
        return enthalpy_at(ends, design["x_out"])
    if "superheat" in design:
        return enthalpy_beyond(ends, VAPOUR, ends.T_dew + design["superheat"])
    if "subcooling" in design:
        return enthalpy_beyond(ends, LIQUID, ends.T_sat - design["subcooling"])
    return design.values.get("enthalpy_out")


def zone_goal(design: Design, zone: str, ends: Saturation) -> Value:
    """The enthalpy at which the march leaves a zone."""
    goal = _goal_at_this_pressure(design, zone, ends)
    if "fixed_goal" not in design:
        return goal
    # The second try of a search ends the tube at a fixed enthalpy. In the first try that is NaN.
    is_fixed = ~np.isnan(design["fixed_goal"])
    if not is_last(design, zone):
        if "x_out" not in design:
            return goal
        x_boundary = float(design.setup.boiling == (zone == TWO_PHASE))
        is_fixed = is_fixed & (design.setup.sign * (design["x_out"] - x_boundary) <= 0)
    return np.where(is_fixed, design["fixed_goal"], goal)


def _goal_at_this_pressure(design: Design, zone: str, ends: Saturation) -> Value:
    boiling = design.setup.boiling
    if is_last(design, zone):
        target = target_enthalpy(design, ends)
        return design.setup.sign * _UNBOUNDED if target is None else target
    x_boundary = np.float64(boiling == (zone == TWO_PHASE))
    sooner = np.minimum if boiling else np.maximum
    if "x_out" in design:  # at a tie the first one counts, so that x_out = 1 has a slope
        return enthalpy_at(ends, sooner(design["x_out"], x_boundary))
    boundary = enthalpy_at(ends, x_boundary)
    return sooner(boundary, design["enthalpy_out"]) if "enthalpy_out" in design else boundary


def section_at(design: Design, zone: str, p: Value, enthalpy: Value) -> FlowState:
    refrigerant = refrigerant_at(design.setup.fluid, zone, p, enthalpy)
    sat, checks = refrigerant.sat, {}
    if zone == TWO_PHASE:
        method, flow = design.setup.methods.void, design.flow(sat.x)
        void = design.bind(method, sat).value(**flow)
        checks = checks_of(design, method, refrigerant, void)
        volume = momentum_volume(sat.x, void, sat.rho_l, sat.rho_v)
        rho = sat.rho_l + void * (sat.rho_v - sat.rho_l)
    else:
        void, rho = sat.x, sat.rho_v if zone == VAPOUR else sat.rho_l
        volume = 1 / rho
    open_share = design.tube.flow_area / design.tube.nominal_area
    return FlowState(refrigerant, void, rho, (design["G"] / open_share) ** 2 * volume, checks)


def first_failure(earlier: Value, causes: Iterable[tuple[Value, Value]]) -> Value:
    """The flag of the first cause that holds, unless there was a failure already."""
    failure: Value = 0.0
    for holds, flag in reversed(list(causes)):
        failure = np.where(holds, float(flag) if isinstance(flag, int) else flag, failure)
    return np.where(earlier > 0, earlier, failure)


def limit_tallies(kinds: Mapping[str, Checks], extent: Value) -> Tallies:
    """The extent over which each limit is broken, and any of each kind and flag; and the values met there."""
    tallies: Tallies = {}
    every = {limit: check for checks in kinds.values() for limit, check in checks.items()}
    for limit, check in every.items():
        tallies[limit.method, SHARE] = Tally("sum", extent)
        met = np.where(check.broken & (extent > 0), check.value, math.nan)
        tallies[limit, SHARE] = Tally("sum", np.where(check.broken, extent, 0.0))
        tallies[limit, LEAST], tallies[limit, MOST] = Tally("least", met), Tally("most", met)
    for kind, checks in {**kinds, "any": every}.items():
        for flag in CAUTIONS:
            broken = any_of(check.broken for limit, check in checks.items() if limit.flag == flag)
            tallies[kind, flag] = Tally("sum", np.where(broken, extent, 0.0))
    return tallies


def _share(number: Value, steps: Value) -> Value:
    """Of what remains of a zone. Steps shrink towards its ends, where methods have infinite slopes."""
    before, after = (along * along * (3 - 2 * along) for along in (number / steps, (number + 1) / steps))
    return np.where(number + 1 < steps, (after - before) / (1 - before), 1.0)


def _predicted_fall(start: Station, dz: Value, heat: Value) -> Value:
    """Of the pressure over a step. Acceleration follows heat or length, so a leap in h cannot inflate it."""
    by_length, by_heat = start.thrust_per_metre * dz, start.thrust_per_watt * abs(heat)
    return start.gradient * dz + np.where(abs(by_heat) < abs(by_length), by_heat, by_length)


def step(design: Design, zone: str, steps: Value, start: Station) -> Step:
    """Cover a share of the length or of the heat that remains, whichever is the shorter way."""
    setup, flow_rate, perimeter = design.setup, design.mass_flow, design.perimeter
    sign, share = setup.sign, _share(start.number, steps)
    room = share * (design["length"] - start.z) if "length" in design else math.inf

    def heat_room(goal: Value) -> Value:
        return share * flow_rate * np.maximum(sign * (goal - start.enthalpy), 0.0)

    dz: Value
    heat: Value
    if design.imposed_flux is not None:
        dz, heat = flux_cell(design.imposed_flux * perimeter, room, heat_room(start.goal))
    else:
        line = HeatLine(sign * (start.T_other - start.T_inner), start.conductance, start.closing)
        coupling = coupling_at(design, line, start.growth, start.drift)
        dz, heat = coupling.cell([line], room, heat_room(start.goal))
    # The last step's coefficients may foresee a pinch that this step's do not, as when a wet wall dries.
    is_foreseen = dz < math.inf
    dz = np.where(is_foreseen, dz, 0.0)
    heat = np.where(is_foreseen, heat, heat_room(start.goal))

    p_middle = start.p - 0.5 * _predicted_fall(start, dz, heat)
    mid = refrigerant_at(setup.fluid, zone, p_middle, start.enthalpy + 0.5 * sign * heat / flow_rate)
    heat_left = heat_room(2 * zone_goal(design, zone, mid.ends) - start.goal)
    if (excess := excess_of(design, zone)) is not None:
        # With no superheat this is zero, but it gives the results their slopes from that side.
        heat_left = np.where(excess == 0, flow_rate * excess / mid.dT_dh, heat_left)
    beyond = design.beyond_the_wall(start.T_other, 0.5 * heat, mid.T, start.h)
    outside = 0.0 if beyond.resistance is None else beyond.resistance
    if design.imposed_flux is not None:
        drive = Drive(flux=design.imposed_flux)
        film = film_at(design, zone, mid, drive, start.h)
        q, conductance, closing, backwards, ends_wet = design.imposed_flux, 0.0, 0.0, np.False_, np.False_
        dz, heat = flux_cell(q * perimeter, room, heat_left)
    else:
        difference, resistance = sign * (beyond.T - mid.T), (design.wall_per_metre + outside) * perimeter
        is_bare = design.wall_thickness is None and beyond.resistance is None
        drive = Drive(difference=abs(difference), resistance=None if is_bare else resistance)
        film = film_at(design, zone, mid, drive, start.h)
        lines = [
            HeatLine(
                # At the start of the step, but at the pressure of its middle
                sign * (start.T_other - side.T) + 0.5 * heat * side.dT_dh / flow_rate,
                perimeter * side.h / (1 + side.h * resistance),
                side.dT_dh / flow_rate + beyond.approach,
            )
            for side in film.inner_sides(mid)
        ]
        at_the_middle = HeatLine(difference, perimeter * film.h / (1 + film.h * resistance), 0.0)
        q, backwards = coupling.slowed(at_the_middle).per_metre / perimeter, difference < -_CROSS
        dz, heat = coupling.cell(lines, room, heat_left)
        ends_wet = is_wet(*(line.after(heat) for line in lines)) if len(lines) > 1 else np.False_
        _, conductance, closing = chosen(ends_wet, lines[-1], lines[0])

    enthalpy = start.enthalpy + sign * heat / flow_rate
    expected = start.p - _predicted_fall(start, dz, heat)
    section = section_at(design, zone, expected, enthalpy)
    thrust, rho = section.momentum - start.momentum, 0.5 * (start.rho + section.rho)
    gravity = (
        rho * GRAVITY * np.sin(np.radians(design["inclination"])) * dz if "inclination" in design else 0.0
    )
    p = start.p - film.dpdz * dz - gravity - thrust

    (low, high), h = setup.fluid.p_range, film.h
    has_values = film.covered & (h > 0) & (h < math.inf) & (film.dpdz >= 0)
    in_a_gap = ~has_values & lacks_a_property(setup.fluid, p_middle)
    fell_into_it = in_a_gap & ~lacks_a_property(setup.fluid, design["p_in"])
    failure = first_failure(
        start.failure,
        [
            (~(dz < math.inf) & (~is_foreseen | (~film.unsolved & (h > 0))), RatingFlag.UNREACHABLE),
            ((p < low) | (expected < low) | (p_middle < low) | fell_into_it, RatingFlag.PRESSURE_COLLAPSE),
            (~film.covered | in_a_gap | (p > high), RatingFlag.NO_PROPERTIES),
            (film.unsolved, RatingFlag.NOT_CONVERGED),
            (~has_values | np.isnan(p), RatingFlag.UNDEFINED),
        ],
    )
    alive, z_middle = failure == 0, start.z + 0.5 * dz
    end = start._replace(
        number=start.number + 1,
        z=start.z + dz,
        enthalpy=enthalpy,
        p=np.where(alive, p, math.nan),
        T=section.refrigerant.T,
        T_inner=np.where(ends_wet, film.inner_sides(section.refrigerant)[-1].T, section.refrigerant.T),
        momentum=section.momentum,
        rho=section.rho,
        void=section.void,
        goal=zone_goal(design, zone, section.refrigerant.ends),
        T_other=np.where(np.isfinite(heat), start.T_other - sign * heat * beyond.approach, start.T_other),
        failure=failure,
        h=h,
        conductance=conductance,
        closing=closing,
        growth=-conductance * closing,
        drift=np.where(
            dz > 0, (mid.dT_dh * heat / flow_rate - sign * (section.refrigerant.T - start.T)) / dz, 0.0
        ),
        gradient=np.where(dz > 0, film.dpdz + gravity / dz, 0.0),
        thrust_per_metre=np.where(dz > 0, thrust / dz, 0.0),
        thrust_per_watt=thrust / abs(heat),  # without heat it is not finite, and so never chosen
    )
    crossed = abs(heat)  # in either direction
    if design.imposed_flux is not None:  # without heat, the resistances still have their shares
        crossed = np.maximum(crossed, LEAST_FLUX * perimeter * dz)
    sums = {
        "length": dz,
        "dp_friction": film.dpdz * dz,
        "dp_gravity": gravity,
        "h_dz": h * dz,  # integrals along the tube, of h, of the density and of the drops in temperature
        "rho_dz": rho * dz,
        "drop_inside": crossed / (h * perimeter),
        "drop_outside": crossed * outside,
        "heat_crossed": crossed,
        "length_reversed": np.where(backwards, dz, 0.0),
    }
    sums |= {f"surroundings.{name}": value * dz for name, value in beyond.to_integrate.items()}
    tallies = {name: Tally("sum", value) for name, value in sums.items()} | {"longest": Tally("most", dz)}
    if zone != TWO_PHASE:
        rough = mid.is_rough | section.refrigerant.is_rough
        for method, checks in (
            (setup.methods.single_phase_h, film.heat),
            (setup.methods.single_phase_dpdz, film.pressure),
        ):
            checks |= estimate(method, "states with tabulated single-phase properties", rough)
    tallies |= limit_tallies(
        {"heat": {**film.heat, **beyond.checks}, "pressure": film.pressure | section.checks}, dz
    )
    if setup.boiling and zone == TWO_PHASE:
        # A fluid without surface tension can be rated all the same, unless a method for these is named.
        with suppress(*[NotApplicable] * (not (setup.methods.x_dryout or setup.methods.q_chf))):
            wetness, crises = _crises(design, start, mid, drive.heat_at(h)["q"], z_middle)
            end, tallies = end._replace(wetness=wetness, z_wetness=z_middle), tallies | crises
    middle = {
        "shown": alive,
        "z": z_middle,
        "x": mid.x,
        "p": p_middle,
        "T": mid.T,
        "h": h,
        "q": q,
        "dpdz": film.dpdz,
        "void": 0.5 * (start.void + section.void),
        "T_surface": mid.T + sign * q / h,
    } | ({"T_stream": beyond.T} if design.surroundings.flows_along_the_tube else {})
    return Step(end, ~alive | (end.number >= steps), tallies, middle)


def _crises(design: Design, start: Station, mid: Refrigerant, q: Value, z: Value) -> tuple[Value, Tallies]:
    """Where dryout begins, between the middles of two steps, and the margin to burnout before that."""
    x_dryout = dryout_quality(design, mid, q)
    wetness = x_dryout - mid.x
    back = np.where(start.wetness > 0, wetness / (wetness - start.wetness), 1.0)
    z_onset = z - back * (z - start.z_wetness)
    return wetness, {
        "z_dryout": Tally("least", np.where(wetness <= 0, z_onset, math.nan)),
        "x_dryout": Tally("least", np.where((wetness <= 0) & ~(start.wetness <= 0), x_dryout, math.nan)),
        "burnout_margin": Tally("least", np.where(wetness > 0, critical_flux(design, mid, q) / q, math.nan)),
    }

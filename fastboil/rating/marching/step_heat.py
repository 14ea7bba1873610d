"""The length and the heat of one step: predicted from the last step, and then found at its own middle."""

import math
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, chosen
from fastboil.rating.design import Design
from fastboil.rating.marching.drifting import drifting_cell, is_drifting
from fastboil.rating.marching.exchange import DrivingForce, HeatLine, flux_cell, is_wet
from fastboil.rating.marching.film import Film, film_at
from fastboil.rating.marching.pinch import Coupling, coupling_at, length_to_flashing
from fastboil.rating.marching.station import Station
from fastboil.rating.marching.zones import superheat_or_subcooling, zone_goal
from fastboil.rating.refrigerant import LIQUID, Refrigerant
from fastboil.rating.surroundings.base import Beyond

LEAST_CROSS = 1e-3  # K: a smaller reversal of the temperatures is a pinch


class StepPlan(NamedTuple):
    """A step covers a share of the length or of the heat that remains, whichever is the shorter way."""

    share: Value
    max_length: Value
    # What the last step's coefficients predict
    dz: Value
    heat: Value
    has_an_end: Value  # False where they foresee that the temperatures meet first
    coupling: Coupling
    is_beyond_the_stream: Value  # only the falling pressure could still bring the goal within reach


class Exchange(NamedTuple):
    """The heat that crosses the wall in one step."""

    dz: Value
    heat: Value
    q: Value  # at the middle
    film: Film
    driving_force: DrivingForce
    beyond: Beyond
    # Under an imposed flux, the rest keep these values.
    conductance: Value = 0.0  # at the end, as in `Station`
    inverse_capacity: Value = 0.0
    is_backwards: Value = np.False_
    ends_wet: Value = np.False_  # condensate covers the wall under superheated vapour


def plan_step(design: Design, zone: str, steps: Value, start: Station) -> StepPlan:
    share = _share_of_the_rest(start.steps_taken, steps)
    max_length = share * (design["length"] - start.z) if "length" in design else math.inf
    if zone == LIQUID and "watches_for_flashing" in design:
        max_length = np.minimum(max_length, share * length_to_flashing(design, start))
    max_heat = _max_heat(design, start, share, start.goal)
    is_beyond_the_stream = np.False_
    if (flux := design.imposed_flux) is not None:
        coupling = Coupling()
        dz, heat = flux_cell(flux * design.perimeter, max_length, max_heat)
    else:
        difference = design.setup.sign * (start.T_surroundings - start.T_effective)
        line = HeatLine(difference, start.conductance, start.inverse_capacity)
        coupling = coupling_at(design, line, start)
        if is_drifting(design, zone):
            dz, heat = drifting_cell(line, start.drift, start.flashing, max_heat)
            is_beyond_the_stream = line.after(_max_heat(design, start, 1.0, start.goal)).difference < 0
        else:
            dz, heat = coupling.cell([line], max_length, max_heat)
    # The last step's coefficients may foresee a pinch that this step's do not, as when a wet wall dries.
    has_an_end = dz < math.inf
    dz, heat = np.where(has_an_end, dz, 0.0), np.where(has_an_end, heat, max_heat)
    return StepPlan(share, max_length, dz, heat, has_an_end, coupling, is_beyond_the_stream)


def exchange_in(design: Design, zone: str, start: Station, plan: StepPlan, middle: Refrigerant) -> Exchange:
    """With the methods evaluated at the state that is predicted for the middle of the step."""
    goal_at_the_end = 2 * zone_goal(design, zone, middle.ends) - start.goal  # it moves with the pressure
    max_heat = _max_heat(design, start, plan.share, goal_at_the_end)
    if (from_saturation := superheat_or_subcooling(design, zone)) is not None:
        # With no superheat this is zero, but it gives the results their slopes from that side.
        max_heat = np.where(from_saturation == 0, design.mass_flow * from_saturation / middle.dT_dh, max_heat)
    beyond = design.beyond_the_wall(start.T_surroundings, 0.5 * plan.heat, middle.T, start.h)
    flux = design.imposed_flux
    if flux is None:
        return _by_temperatures(design, zone, start, plan, middle, beyond, max_heat)
    driving_force = DrivingForce(flux=flux)
    film = film_at(design, zone, middle, driving_force, start.h)
    dz, heat = flux_cell(flux * design.perimeter, plan.max_length, max_heat)
    return Exchange(dz, heat, flux, film, driving_force, beyond)


def _by_temperatures(
    design: Design,
    zone: str,
    start: Station,
    plan: StepPlan,
    middle: Refrigerant,
    beyond: Beyond,
    max_heat: Value,
) -> Exchange:
    sign, mass_flow, perimeter = design.setup.sign, design.mass_flow, design.perimeter
    difference = sign * (beyond.T - middle.T)
    resistance = (design.wall_per_metre + beyond.resistance_or_zero) * perimeter  # m² K/W on the inner area
    is_bare = design.wall_thickness is None and beyond.resistance is None
    driving_force = DrivingForce(difference=abs(difference), resistance=None if is_bare else resistance)
    film = film_at(design, zone, middle, driving_force, start.h)

    def conductance_with(h: Value) -> Value:
        return perimeter * h / (1 + h * resistance)

    lines = []  # one, or those of a dry wall and a wet wall
    for side in film.inner_sides(middle):
        # At the start of the step, but at the pressure of its middle
        at_the_start = sign * (start.T_surroundings - side.T) + 0.5 * plan.heat * side.dT_dh / mass_flow
        inverse_capacity = side.dT_dh / mass_flow + beyond.inverse_capacity
        lines.append(HeatLine(at_the_start, conductance_with(side.h), inverse_capacity))
    if is_drifting(design, zone):
        dz, heat = _drifting_step(design, zone, start, plan, middle, lines[0])
    else:
        dz, heat = plan.coupling.cell(lines, plan.max_length, max_heat)
    ends_wet = is_wet(*(line.after(heat) for line in lines)) if len(lines) > 1 else np.False_
    at_the_end = chosen(ends_wet, lines[-1], lines[0])
    at_the_middle = plan.coupling.slowed(HeatLine(difference, conductance_with(film.h), 0.0))
    # In a long step the temperatures may cross after its middle, which its heat then shows.
    is_backwards = (difference < -LEAST_CROSS) | (heat < -LEAST_CROSS * at_the_end.conductance * dz)
    return Exchange(
        dz,
        heat,
        at_the_middle.per_metre / perimeter,
        film,
        driving_force,
        beyond,
        conductance=at_the_end.conductance,
        inverse_capacity=at_the_end.inverse_capacity,
        is_backwards=is_backwards,
        ends_wet=ends_wet,
    )


def _drifting_step(
    design: Design, zone: str, start: Station, plan: StepPlan, middle: Refrigerant, line: HeatLine
) -> tuple[Value, Value]:
    """`line` is at the pressure of the step's middle, so it already holds half of the drift."""
    at_the_start = line._replace(difference=line.difference - 0.5 * start.drift * plan.dz)
    nearer_at_the_middle = design.mass_flow * (start.goal - zone_goal(design, zone, middle.ends))
    flashing = np.where(plan.dz > 0, 2 * nearer_at_the_middle / plan.dz, 0.0)
    return drifting_cell(
        at_the_start, start.drift, flashing, _max_heat(design, start, plan.share, start.goal)
    )


def _share_of_the_rest(steps_taken: Value, steps: Value) -> Value:
    """Steps shrink towards the ends of a zone, where methods have infinite slopes."""

    def progress(taken: Value) -> Value:
        along = taken / steps
        return along * along * (3 - 2 * along)

    before, after = progress(steps_taken), progress(steps_taken + 1)
    return np.where(steps_taken + 1 < steps, (after - before) / (1 - before), 1.0)


def _max_heat(design: Design, start: Station, share: Value, goal: Value) -> Value:
    """That share of the heat which would bring the refrigerant to the enthalpy `goal`."""
    return share * design.mass_flow * np.maximum(design.setup.sign * (goal - start.enthalpy), 0.0)

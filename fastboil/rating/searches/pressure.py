"""The search for the inlet's pressure, where the outlet's is given.

The unknown is the logarithm of the inlet's pressure over the given one.
"""

import math

import numpy as np

from fastboil.engine.graphs.graph import Value
from fastboil.fluids import Saturation
from fastboil.rating.design import Design
from fastboil.rating.flags import RatingFlag
from fastboil.rating.marching.march import Marched, inlet_at, march
from fastboil.rating.marching.zones import inlet_enthalpy, target_enthalpy
from fastboil.rating.searches.bracket import HOPELESS, STEEPEST_SLOPE, TOO_HIGH, TOO_LOW, Rules
from fastboil.rating.searches.counter_flow import march_in_counter_flow
from fastboil.rating.searches.search import Attempt, hint_or, hints_of, search, search_twice
from fastboil.rating.terms import OUTLET_PRESSURES

_TOLERANCE, _ROUGH_TOLERANCE = 1e-9, 3e-4
_ROUGH_STEEPEST_SLOPE = 10.0  # a rough search gives up early at the edge of the failures
_INSIDE_THE_TABLE = 1e-9  # rounding must not push a trial's pressure out of it
_USUAL_EXPONENT = 1.5  # of G in the pressure drop; it carries a hint from one trial of the flow to the next


def given_state(design: Design) -> Saturation:
    """At the one pressure that is given, whether at the inlet or at the outlet."""
    fluid = design.setup.fluid
    state = fluid.state({OUTLET_PRESSURES.get(name, name): value for name, value in design.values.items()})
    if "p_sat" in design or "p_out" in design:
        return state
    # Rounding must not push a temperature at the table's end out of it.
    return fluid.at(p_sat=np.clip(state.p, *fluid.p_range))


def may_pass_its_outlet(design: Design) -> bool:
    """Whether a sized tube may need a second try, which ends the march at a fixed enthalpy.

    The enthalpy of a quality or a subcooling moves with the pressure, and may run away from the march. The
    trials then fail on one side of the root. A falling pressure only brings a superheat nearer.
    """
    return "length" not in design and ("x_out" in design or "subcooling" in design)


def march_at_flow(design: Design, failure: Value) -> Marched:
    """For a design with its "G". `failure` flags designs that are ruled out."""
    p_given = given_state(design).p
    if not any(name in design for name in OUTLET_PRESSURES):
        return _march_from(design, p_given, failure)

    def attempt(design: Design, log_ratio: Value) -> Attempt:
        marched = _march_from(design, p_given * np.exp(log_ratio), failure)
        # Too high a pressure leaves an evaporator no temperature difference, and a condenser no superheat.
        if_too_high = RatingFlag.UNREACHABLE if design.setup.boiling else RatingFlag.INVALID_INPUT
        side = np.where(marched.has_failed_with(if_too_high), TOO_HIGH, TOO_LOW)
        return Attempt(marched, np.log(marched.outlet.p / p_given), np.where(failure > 0, HOPELESS, side))

    hints, usual_growth = hints_of(design), design["G"] ** _USUAL_EXPONENT
    p_lowest, p_highest = design.setup.fluid.p_range
    rules = Rules(
        guess=hint_or(hints.pressure_guess, 0.0) * usual_growth,
        first_slope=hint_or(hints.pressure_slope, 1.0),
        lowest=np.log(p_lowest / p_given) + _INSIDE_THE_TABLE,
        highest=np.log(p_highest / p_given) - _INSIDE_THE_TABLE,
        longest_move=0.25,
        tolerance=design.rough_or_careful(rough=_ROUGH_TOLERANCE, careful=_TOLERANCE),
        steepest_slope=design.rough_or_careful(rough=_ROUGH_STEEPEST_SLOPE, careful=STEEPEST_SLOPE),
        miss_at_a_jump=1e-3,
        no_root=RatingFlag.UNREACHABLE,
    )
    # Inside a search for the flow, it is that search which makes the second try.
    if may_pass_its_outlet(design) and "is_second_try" not in design:
        found = search_twice(attempt, design, rules)
    else:
        found = search(attempt, design, rules)
    return found.marched.with_hints(pressure_guess=found.root / usual_growth, pressure_slope=found.slope)


def _march_from(design: Design, p_in: Value, failure: Value) -> Marched:
    found = {"G": design["G"], "p_in": p_in}
    if "duty" in design:
        found["enthalpy_out"] = _enthalpy_after(design, p_in, design["duty"])
    if "is_second_try" in design:
        if "duty_of_second_try" in design:
            fixed_goal = _enthalpy_after(design, p_in, design["duty_of_second_try"])
        else:
            fixed_goal = target_enthalpy(design, given_state(design))
        found["fixed_goal"] = np.where(design["is_second_try"], fixed_goal, math.nan)
    inlet, x_in = inlet_at(design.given(**found), p_in, failure)
    found["inlets_difference"] = design.setup.sign * (inlet.T_surroundings - inlet.T)
    design = design.given(**found)
    if design.surroundings.is_counter_flow:
        marched = march_in_counter_flow(design, inlet)
    else:
        marched = march(design, inlet)
    return marched._replace(x_in=x_in, found=marched.found | found)


def _enthalpy_after(design: Design, p_in: Value, duty: Value) -> Value:
    change = design.setup.sign * duty / (design.circuits * design.mass_flow)
    return inlet_enthalpy(design, design.setup.fluid.at(p_sat=p_in)) + change

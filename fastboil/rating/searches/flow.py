"""The search for the flow, from two of the duty, the length and the outlet's state.

The unknown is the logarithm of the flow over its first guess.
"""

import math
from dataclasses import replace

import numpy as np

from fastboil.engine.graphs.graph import Value
from fastboil.rating.design import Design
from fastboil.rating.flags import WOULD_CHOKE, RatingFlag, first_failure
from fastboil.rating.marching.march import Marched
from fastboil.rating.marching.zones import target_enthalpy
from fastboil.rating.searches.bracket import HOPELESS, TOO_HIGH, Rules
from fastboil.rating.searches.first_flow import first_flow, flows_to_scan, flows_to_walk
from fastboil.rating.searches.pressure import given_state, march_at_flow, may_pass_its_outlet
from fastboil.rating.searches.search import Attempt, scan_and_search, search, search_twice
from fastboil.rating.terms import FLOWS, OUTLETS

_RULES = Rules(
    guess=0.0,
    lowest=-math.log(1000),
    highest=math.log(1000),
    longest_move=math.log(2),
    tolerance=1e-6,
    miss_at_a_jump=0.01,
    no_root=RatingFlag.UNREACHABLE,
)
_LOWEST_WITHOUT_A_LENGTH = -math.log(4)  # a duty and an outlet state leave the flow little choice
_LEAST_SHARE_OF_DUTY = 1e-9  # it keeps a logarithm finite
_LEAST_ROUGH_PRESSURE = 0.6  # of the inlet's: closer to choking, a rough march cannot be trusted
_LEAST_DIFFERENCE_LEFT = 0.05  # as a share; it bounds how much the error is magnified at a pinch


def solved(design: Design, failure: Value) -> Marched:
    """The march that meets all that is given, with its "G". `failure` flags designs that are ruled out."""
    if "m_refrigerant" in design:
        design = design.given(G=design["m_refrigerant"] / (design.circuits * design.tube.nominal_area))
    if any(name in design for name in FLOWS):
        return march_at_flow(design, failure)
    return _march_at_the_flow_found(design, failure)


def duty_of(design: Design, marched: Marched) -> Value:
    return _duty_for(design, marched.outlet.enthalpy - marched.inlet.enthalpy)


def _duty_for(design: Design, enthalpy_change: Value) -> Value:
    return design.setup.sign * design.circuits * design.mass_flow * enthalpy_change


def _march_at_the_flow_found(design: Design, failure: Value) -> Marched:
    ends, has_length = given_state(design), "length" in design
    guess = first_flow(design, ends)

    def attempt(design: Design, log_ratio: Value) -> Attempt:
        design = design.given(G=guess * np.exp(log_ratio))
        is_idle = np.isnan(log_ratio)
        marched = _trial_march(design, first_failure(failure, [(is_idle, RatingFlag.NOT_COMPUTED)]))
        error = _excess_of_duty(design, marched) if "duty" in design else _shortfall(design, marched)
        return Attempt(marched, error, np.where(failure > 0, HOPELESS, TOO_HIGH))

    rules = _RULES if has_length else replace(_RULES, lowest=_LOWEST_WITHOUT_A_LENGTH)
    if has_length and design.imposed_flux is None:
        span = flows_to_scan(design, ends)
        walk = flows_to_walk(design, ends, span)
        found = scan_and_search(attempt, design, replace(rules, guess=span.first), span, walk)
    elif may_pass_its_outlet(design):
        found = search_twice(attempt, design, rules)
    else:
        found = search(attempt, design, rules)

    cause: Value = float(WOULD_CHOKE)
    if has_length and "duty" in design:
        # If a flow that could carry the duty does not choke, it is the tube that is too small.
        cause = np.where(found.root > 0, float(RatingFlag.UNREACHABLE), cause)
    has_collapsed = found.marched.has_failed_with(RatingFlag.PRESSURE_COLLAPSE)
    return found.marched.with_failure(np.where(has_collapsed, cause, found.marched.failure))


def _trial_march(design: Design, failure: Value) -> Marched:
    """It ends at the tube's length if that is given, and otherwise at the outlet's state."""
    at_flow = design.without("duty", *OUTLETS) if "length" in design else design.without("duty")
    if "is_second_try" in design:
        at_flow = at_flow.given(duty_of_second_try=design["duty"])
    marched = march_at_flow(at_flow, failure)
    is_near_choking = marched.outlet.p < _LEAST_ROUGH_PRESSURE * marched.inlet.p
    is_too_fast = design.rough_or_careful(rough=is_near_choking, careful=np.False_)
    return marched.with_failure(first_failure(marched.failure, [(is_too_fast, RatingFlag.PRESSURE_COLLAPSE)]))


def _excess_of_duty(design: Design, marched: Marched) -> Value:
    """The logarithm of the march's duty over the one that is asked for."""
    enthalpy_out = marched.outlet.enthalpy
    if "is_second_try" in design:
        # The second try marches until the duty is met. What can differ is the heat that the outlet asks for.
        target = target_enthalpy(design, design.setup.fluid.at(p_sat=marched.outlet.p))
        enthalpy_out = np.where(design["is_second_try"], target, enthalpy_out)
    duty = _duty_for(design, enthalpy_out - marched.inlet.enthalpy)
    return np.log(np.maximum(duty / design["duty"], _LEAST_SHARE_OF_DUTY))


def _shortfall(design: Design, marched: Marched) -> Value:
    """How far a march to the tube's end falls short of the outlet's state. It grows with the flow."""
    setup, start = design.setup, marched.inlet.enthalpy
    ends = setup.fluid.at(p_sat=marched.outlet.p)
    wanted = setup.sign * (target_enthalpy(design, ends) - start)
    reached = setup.sign * (marched.outlet.enthalpy - start)
    error = 2 * (wanted - reached) / (abs(wanted) + abs(reached))
    if design.imposed_flux is None:
        # Near the temperature beyond the wall the enthalpy hardly responds. This keeps the slope near 1.
        T_saturated = ends.T_dew if setup.boiling else ends.T_sat
        T_source = design.source_temperature
        difference_left = abs(T_source - marched.outlet.T) / abs(T_source - T_saturated)
        error = error / np.clip(difference_left, _LEAST_DIFFERENCE_LEFT, 1.0)
    # An outlet on the saturation line ends on the side from which it is given, and has that side's slopes.
    offset = 2 * _RULES.tolerance
    return error - offset if "x_out" in design else error + offset

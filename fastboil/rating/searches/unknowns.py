"""What a march needs at its inlet but a user may not know: the flow, the pressure, a counter flow's outlet.

Each is found by a search around the march, one inside the other.
"""

import math
from dataclasses import replace

import numpy as np

from fastboil.engine.graphs.graph import Value
from fastboil.fluids import Saturation
from fastboil.rating.design import Design
from fastboil.rating.flags import WOULD_CHOKE, RatingFlag, first_failure
from fastboil.rating.marching.march import Marched, inlet_at, march
from fastboil.rating.marching.station import Station
from fastboil.rating.marching.zones import inlet_enthalpy, target_enthalpy
from fastboil.rating.searches.bracket import HOPELESS, TOO_HIGH, TOO_LOW, Rules
from fastboil.rating.searches.first_flow import first_flow, flows_to_scan, flows_to_walk
from fastboil.rating.searches.search import Attempt, scan_and_search, search, search_twice
from fastboil.rating.terms import FLOWS, OUTLET_PRESSURES, OUTLETS

# A jump in a method makes the error jump too, by a part of one step's effect. That much is accepted.
_MISS_OF_STREAM, _MISS_OF_PRESSURE, _MISS_OF_FLOW = 0.02, 1e-3, 0.01
_FLOW_SPAN = 1e3  # times the first guess, either way
_NARROW_FLOW_SPAN = 4.0  # a duty and an outlet state leave the flow little choice
_LEAST_SHARE = 1e-9  # of the heat that is asked for; it keeps a logarithm finite
_TOLERANCE_OF_FLOW = 1e-6
_LEAST_SCANNED = 0.6  # of the inlet's pressure, at the outlet
_LEAST_LEFT = 0.05
_INSIDE_THE_TABLE = 1e-9  # rounding must not push a trial's pressure out of it
_DEEPEST_CROSS = 60.0  # K
_LEAST_SCALE = 1.0  # K


def given_state(design: Design) -> Saturation:
    """At the one pressure that is given, whether at the inlet or at the outlet."""
    fluid = design.setup.fluid
    state = fluid.state({OUTLET_PRESSURES.get(name, name): value for name, value in design.values.items()})
    # Rounding must not push a temperature at the table's end out of it.
    return (
        state
        if {"p_sat", "p_out"} & design.values.keys()
        else fluid.at(p_sat=np.clip(state.p, *fluid.p_range))
    )


def solved(design: Design, failure: Value) -> Marched:
    """The march that meets all that is given, with its "G". `failure` flags designs that are ruled out."""
    if "m_refrigerant" in design:
        design = design.given(G=design["m_refrigerant"] / (design.circuits * design.tube.nominal_area))
    if any(name in design for name in FLOWS):
        return _at_flow(design, failure)
    return _with_flow_found(design, failure)


def duty_of(design: Design, marched: Marched) -> Value:
    change = marched.outlet.enthalpy - marched.inlet.enthalpy
    return design.setup.sign * design.circuits * design.mass_flow * change


def _is(marched: Marched, flag: RatingFlag) -> Value:
    return marched.failure == float(flag)


def _has_outlet_pressure(design: Design) -> bool:
    return any(name in design for name in OUTLET_PRESSURES)


def _may_pass_its_outlet(design: Design) -> bool:
    return "length" not in design and ("x_out" in design or "subcooling" in design)


def _hint(design: Design, name: str, otherwise: Value) -> Value:
    return np.where(np.isnan(design[name]), otherwise, design[name]) if name in design else otherwise


def _with_flow_found(design: Design, failure: Value) -> Marched:
    """From the duty and the outlet's state or the length, or from the length and the outlet's state.

    The unknown is the logarithm of the flow over its first guess.
    """
    ends, has_length = given_state(design), "length" in design
    guess = first_flow(design, ends)

    def attempt(design: Design, log_ratio: Value) -> Attempt:
        # A tube of given length is marched to its end, as it would be at a given flow.
        at_flow = design.without("duty", *OUTLETS) if has_length else design.without("duty")
        at_flow = at_flow.given(G=guess * np.exp(log_ratio))
        if "is_second_try" in design:
            at_flow = at_flow.given(fixed_duty=design["duty"])
        is_idle = np.isnan(log_ratio)
        marched = _at_flow(at_flow, first_failure(failure, [(is_idle, RatingFlag.NOT_COMPUTED)]))
        # Close to choking, a rough march cannot be trusted.
        is_too_fast = design.by_care(marched.outlet.p < _LEAST_SCANNED * marched.inlet.p, np.False_)
        marched = marched.with_failure(
            first_failure(marched.failure, [(is_too_fast, RatingFlag.PRESSURE_COLLAPSE)])
        )
        if "duty" in design:
            duty = duty_of(at_flow, marched)
            if "is_second_try" in design:
                target = target_enthalpy(design, design.setup.fluid.at(p_sat=marched.outlet.p))
                to_the_target = duty_of(
                    at_flow, marched._replace(outlet=marched.outlet._replace(enthalpy=target))
                )
                duty = np.where(design["is_second_try"], to_the_target, duty)
            error = np.log(np.maximum(duty / design["duty"], _LEAST_SHARE))
        else:
            error = _shortfall(design, marched)
        return Attempt(marched, error, np.where(failure > 0, HOPELESS, TOO_HIGH))

    span = flows_to_scan(design, ends) if has_length and design.imposed_flux is None else None
    rules = Rules(
        guess=0.0 if span is None else span.first,
        lowest=-math.log(_FLOW_SPAN if has_length else _NARROW_FLOW_SPAN),
        highest=math.log(_FLOW_SPAN),
        longest_move=math.log(2),
        tolerance=_TOLERANCE_OF_FLOW,
        steepest_slope=1e3,
        miss_at_a_jump=_MISS_OF_FLOW,
        no_root=RatingFlag.UNREACHABLE,
    )
    if span is not None:
        marched, root, _ = scan_and_search(attempt, design, rules, span, flows_to_walk(design, ends, span))
    elif _may_pass_its_outlet(design):
        marched, root, _ = search_twice(attempt, design, rules)
    else:
        marched, root, _ = search(attempt, design, rules)
    cause: Value = float(WOULD_CHOKE)
    if has_length and "duty" in design:
        # If a flow that could carry the duty does not choke, it is the tube that is too small.
        cause = np.where(root > 0, float(RatingFlag.UNREACHABLE), cause)
    return marched.with_failure(np.where(_is(marched, RatingFlag.PRESSURE_COLLAPSE), cause, marched.failure))


def _shortfall(design: Design, marched: Marched) -> Value:
    """How far a march to the tube's end falls short of the outlet's state. It grows with the flow."""
    setup, start = design.setup, marched.inlet.enthalpy
    ends = setup.fluid.at(p_sat=marched.outlet.p)
    wanted = setup.sign * (target_enthalpy(design, ends) - start)
    reached = setup.sign * (marched.outlet.enthalpy - start)
    error = 2 * (wanted - reached) / (abs(wanted) + abs(reached))
    if design.imposed_flux is None:
        # Near the temperature beyond the wall the enthalpy hardly responds. This keeps the slope near 1.
        saturated, T_source = ends.T_dew if setup.boiling else ends.T_sat, design.source_temperature
        left = abs(T_source - marched.outlet.T) / abs(T_source - saturated)
        error = error / np.clip(left, _LEAST_LEFT, 1.0)
    # An outlet on the saturation line ends on the side from which it is given, and has that side's slopes.
    return error + 2 * _TOLERANCE_OF_FLOW * (-1 if "x_out" in design else 1)


def _at_flow(design: Design, failure: Value) -> Marched:
    """Where the outlet's pressure is given, the unknown is the logarithm of the inlet's over it."""
    given = given_state(design).p
    if not _has_outlet_pressure(design):
        return _from_pressure(design, given, failure)
    lowest, highest = (np.log(end / given) for end in design.setup.fluid.p_range)

    def attempt(design: Design, log_ratio: Value) -> Attempt:
        marched = _from_pressure(design, given * np.exp(log_ratio), failure)
        if design.setup.boiling:
            too_high = _is(marched, RatingFlag.UNREACHABLE)
        else:  # the inlet is no longer superheated
            too_high = _is(marched, RatingFlag.INVALID_INPUT)
        side = np.where(failure > 0, HOPELESS, np.where(too_high, TOO_HIGH, TOO_LOW))
        return Attempt(marched, np.log(marched.outlet.p / given), side)

    usual_growth = design["G"] ** 1.5  # of the pressure drop, from one trial of the flow to the next
    rules = Rules(
        guess=_hint(design, "pressure_guess", 0.0) * usual_growth,
        first_slope=_hint(design, "pressure_slope", 1.0),
        lowest=lowest + _INSIDE_THE_TABLE,
        highest=highest - _INSIDE_THE_TABLE,
        longest_move=0.25,
        tolerance=design.by_care(3e-4, 1e-9),
        steepest_slope=design.by_care(10.0, 1e3),
        miss_at_a_jump=_MISS_OF_PRESSURE,
        no_root=RatingFlag.UNREACHABLE,
    )
    is_outermost = "is_second_try" not in design
    found = (search_twice if is_outermost and _may_pass_its_outlet(design) else search)(
        attempt, design, rules
    )
    return found.marched.with_hints(pressure_guess=found.root / usual_growth, pressure_slope=found.slope)


def _from_pressure(design: Design, p: Value, failure: Value) -> Marched:
    setup = design.setup
    found = {"G": design["G"], "p_in": p}
    if "duty" in design:
        change = setup.sign * design["duty"] / (design.circuits * design.mass_flow)
        found["enthalpy_out"] = inlet_enthalpy(design, setup.fluid.at(p_sat=p)) + change
    if "is_second_try" in design:
        if "fixed_duty" in design:
            change = setup.sign * design["fixed_duty"] / (design.circuits * design.mass_flow)
            fixed = inlet_enthalpy(design, setup.fluid.at(p_sat=p)) + change
        else:
            fixed = target_enthalpy(design, given_state(design))
        found["fixed_goal"] = np.where(design["is_second_try"], fixed, math.nan)
    design = design.given(**found)
    inlet, x_in = inlet_at(design, p, failure)
    found["inlets_difference"] = setup.sign * (inlet.T_surroundings - inlet.T)
    design = design.given(**found)
    is_counter_flow = design.surroundings.is_counter_flow
    marched = _against_the_stream(design, inlet) if is_counter_flow else march(design, inlet)
    return marched._replace(x_in=x_in, found=marched.found | found)


def _against_the_stream(design: Design, inlet: Station) -> Marched:
    """The unknown is the temperature difference at the refrigerant's inlet, where the stream leaves.

    The miss at the far end is linear in it while the coefficients are constant.
    """
    sign, scale = design.setup.sign, abs(design["inlets_difference"]) + _LEAST_SCALE
    widest, is_sizing = design["inlets_difference"] / scale, "length" not in design

    def attempt(design: Design, difference: Value) -> Attempt:
        marched = march(design, inlet._replace(T_surroundings=inlet.T + sign * scale * difference))
        T_start, T_end = marched.inlet.T_surroundings, marched.outlet.T_surroundings
        error = sign * (T_end - inlet.T_surroundings) / scale
        # More heat shortens a sized tube, and lowers a condenser's pressure drop but raises an evaporator's.
        needs_heat = _is(marched, RatingFlag.UNREACHABLE) | (sign * (T_end - T_start) < 0)
        if is_sizing or not design.setup.boiling:
            needs_heat = needs_heat | _is(marched, RatingFlag.PRESSURE_COLLAPSE)
        side = np.where(needs_heat & (error <= 0), TOO_LOW, TOO_HIGH)
        if is_sizing:  # a tube that grows until its pressure collapses lacks a larger stream, if one would do
            is_starved = _is(marched, RatingFlag.PRESSURE_COLLAPSE) & (difference < widest)
            is_starved = is_starved & (inlet.failure == 0)
            marched = marched.with_failure(
                np.where(is_starved, float(RatingFlag.UNREACHABLE), marched.failure)
            )
        return Attempt(marched, error, np.where(inlet.failure > 0, HOPELESS, side))

    rules = Rules(
        guess=_hint(design, "stream_guess", 1.0) * widest,
        first_slope=_hint(design, "stream_slope", 1.0),
        lowest=0.0,
        highest=widest,
        longest_move=2.0,
        tolerance=design.by_care(3e-3, 1e-7),
        steepest_slope=1e3,
        miss_at_a_jump=_MISS_OF_STREAM,
        no_root=RatingFlag.UNREACHABLE,
    )
    if not is_sizing:
        # Where the pressure falls enough, water leaves an evaporator colder than the refrigerant enters.
        cross = _DEEPEST_CROSS / scale
        is_first = np.isnan(design.values.get("stream_guess", math.nan))
        rules = replace(
            rules,
            lowest=widest - 1 - cross,
            highest=widest + cross,
            steepest_slope=1e12,
            no_root=RatingFlag.NOT_CONVERGED,
            known_at=np.where(is_first, 0.0, math.nan),  # without a difference, no heat flows
            known_error=-widest,
        )
    found = search(attempt, design, rules)
    return found.marched.with_hints(stream_guess=found.root / widest, stream_slope=found.slope)

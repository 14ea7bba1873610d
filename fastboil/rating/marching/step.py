"""One step of the march, as a function of traced values.

It is a midpoint rule that evaluates the methods once: the previous step's coefficients predict
the state at the middle of this one. The pressure follows from p + momentum flux, which only
friction and gravity change, so that errors in the acceleration do not add up.
"""

import math
from typing import NamedTuple

import numpy as np

from fastboil.engine import Value
from fastboil.engine.graphs.folds import Tally
from fastboil.rating.design import Design
from fastboil.rating.flags import RatingFlag, first_failure
from fastboil.rating.marching.dryout import dryout_at
from fastboil.rating.marching.exchange import LEAST_FLUX
from fastboil.rating.marching.film import estimate
from fastboil.rating.marching.station import Station
from fastboil.rating.marching.step_heat import Exchange, StepPlan, exchange_in, plan_step
from fastboil.rating.marching.totals import LimitTotals, Step, Totals, limit_tallies, summed
from fastboil.rating.marching.zones import FlowState, section_at, zone_goal
from fastboil.rating.refrigerant import GRAVITY, TWO_PHASE, Refrigerant, lacks_a_property, refrigerant_at


class Outflow(NamedTuple):
    """The flow at the end of a step, and the changes of pressure on the way there."""

    enthalpy: Value
    p: Value
    p_predicted: Value  # at which `section` is evaluated
    section: FlowState
    rho_mean: Value  # over the step
    dp_gravity: Value
    dp_acceleration: Value


def step(design: Design, zone: str, steps: Value, start: Station) -> Step[Station, Totals]:
    """`steps` is the number of them in the whole zone."""
    plan = plan_step(design, zone, steps, start)
    p_middle = start.p - 0.5 * _predicted_dp(start, plan.dz, plan.heat)
    enthalpy_middle = start.enthalpy + 0.5 * design.setup.sign * plan.heat / design.mass_flow
    middle = refrigerant_at(design.setup.fluid, zone, p_middle, enthalpy_middle)
    exchange = exchange_in(design, zone, start, plan, middle)
    outflow = _outflow(design, zone, start, exchange)
    failure = _failure(design, start, plan, p_middle, exchange, outflow)

    end = _next_station(design, zone, start, middle, exchange, outflow, failure)
    totals = _tallies(design, exchange, outflow, _limit_tallies(design, zone, middle, exchange, outflow))
    z_middle = start.z + 0.5 * exchange.dz
    q_seen = exchange.driving_force.heat_at(exchange.film.h)["q"]
    if (dryout := dryout_at(design, zone, start, middle, q_seen, z_middle)) is not None:
        end = end._replace(dryout_margin=dryout.margin, z_of_margin=z_middle)
        totals = totals._replace(dryout=dryout.tallies)

    void_middle = 0.5 * (start.void + outflow.section.void)
    profile = {"z": z_middle, "p": p_middle, "dpdz": exchange.film.dpdz, "void": void_middle}
    profile |= _thermal_profile(design, middle, exchange)
    has_values = failure == 0
    return Step(end, ~has_values | (end.steps_taken >= steps), totals, profile, has_values)


def _predicted_dp(start: Station, dz: Value, heat: Value) -> Value:
    """Acceleration follows the heat or the length, whichever gives less, so a leap in h cannot inflate it."""
    by_length, by_heat = start.acceleration_per_metre * dz, start.acceleration_per_watt * abs(heat)
    return start.dpdz * dz + np.where(abs(by_heat) < abs(by_length), by_heat, by_length)


def _outflow(design: Design, zone: str, start: Station, exchange: Exchange) -> Outflow:
    dz, heat = exchange.dz, exchange.heat
    enthalpy = start.enthalpy + design.setup.sign * heat / design.mass_flow
    p_predicted = start.p - _predicted_dp(start, dz, heat)
    section = section_at(design, zone, p_predicted, enthalpy)
    rho_mean = 0.5 * (start.rho + section.rho)
    dp_acceleration = section.momentum - start.momentum
    dp_gravity = 0.0
    if "inclination" in design:
        dp_gravity = rho_mean * GRAVITY * np.sin(np.radians(design["inclination"])) * dz
    p = start.p - exchange.film.dpdz * dz - dp_gravity - dp_acceleration
    return Outflow(enthalpy, p, p_predicted, section, rho_mean, dp_gravity, dp_acceleration)


def _failure(
    design: Design, start: Station, plan: StepPlan, p_middle: Value, exchange: Exchange, outflow: Outflow
) -> Value:
    """The flag of what has gone wrong, in this step or before it; 0 if nothing has."""
    fluid, film = design.setup.fluid, exchange.film
    p_lowest, p_highest = fluid.p_range
    is_physical = film.covered & (film.h > 0) & (film.h < math.inf) & (film.dpdz >= 0)
    is_endless = ~(exchange.dz < math.inf)
    temperatures_meet = is_endless & (~plan.has_an_end | (~film.unsolved & (film.h > 0)))
    is_below_the_table = (outflow.p < p_lowest) | (outflow.p_predicted < p_lowest) | (p_middle < p_lowest)
    is_in_a_gap = ~is_physical & lacks_a_property(fluid, p_middle)  # of the fluid's table
    fell_into_a_gap = is_in_a_gap & ~lacks_a_property(fluid, design["p_in"])
    causes = [
        (temperatures_meet | (plan.is_beyond_the_stream & is_below_the_table), RatingFlag.UNREACHABLE),
        (is_below_the_table | fell_into_a_gap, RatingFlag.PRESSURE_COLLAPSE),
        (~film.covered | is_in_a_gap | (outflow.p > p_highest), RatingFlag.NO_PROPERTIES),
        (film.unsolved, RatingFlag.NOT_CONVERGED),
        (~is_physical | np.isnan(outflow.p), RatingFlag.UNDEFINED),
    ]
    return first_failure(start.failure, causes)


def _next_station(
    design: Design,
    zone: str,
    start: Station,
    middle: Refrigerant,
    exchange: Exchange,
    outflow: Outflow,
    failure: Value,
) -> Station:
    sign, dz, heat, film = design.setup.sign, exchange.dz, exchange.heat, exchange.film
    section, leaving = outflow.section, outflow.section.refrigerant
    T_surroundings = start.T_surroundings - sign * heat * exchange.beyond.inverse_capacity
    # The part of the refrigerant's change in temperature that the heat does not explain
    widening = middle.dT_dh * heat / design.mass_flow - sign * (leaving.T - start.T)
    goal = zone_goal(design, zone, leaving.ends)
    return start._replace(
        steps_taken=start.steps_taken + 1,
        z=start.z + dz,
        enthalpy=outflow.enthalpy,
        p=np.where(failure == 0, outflow.p, math.nan),
        T=leaving.T,
        T_effective=np.where(exchange.ends_wet, film.inner_sides(leaving)[-1].T, leaving.T),
        momentum=section.momentum,
        rho=section.rho,
        void=section.void,
        goal=goal,
        T_surroundings=np.where(np.isfinite(heat), T_surroundings, start.T_surroundings),
        failure=failure,
        h=film.h,
        conductance=exchange.conductance,
        inverse_capacity=exchange.inverse_capacity,
        growth=-exchange.conductance * exchange.inverse_capacity,
        drift=np.where(dz > 0, widening / dz, 0.0),
        flashing=np.where(dz > 0, sign * design.mass_flow * (start.goal - goal) / dz, 0.0),
        dpdz=np.where(dz > 0, film.dpdz + outflow.dp_gravity / dz, 0.0),
        acceleration_per_metre=np.where(dz > 0, outflow.dp_acceleration / dz, 0.0),
        # Without heat this is not finite, and so `_predicted_dp` never chooses it.
        acceleration_per_watt=outflow.dp_acceleration / abs(heat),
    )


def _limit_tallies(
    design: Design, zone: str, middle: Refrigerant, exchange: Exchange, outflow: Outflow
) -> LimitTotals:
    of_heat, of_pressure = dict(exchange.film.heat_checks), dict(exchange.film.friction_checks)
    if zone != TWO_PHASE:
        methods, limit = design.setup.methods, "states with tabulated single-phase properties"
        is_estimated = middle.is_estimated | outflow.section.refrigerant.is_estimated
        of_heat |= estimate(methods.single_phase_h, limit, is_estimated)
        of_pressure |= estimate(methods.single_phase_dpdz, limit, is_estimated)
    of_heat |= exchange.beyond.checks
    of_pressure |= outflow.section.checks
    return limit_tallies(of_heat, of_pressure, exchange.dz)


def _tallies(design: Design, exchange: Exchange, outflow: Outflow, limits: LimitTotals) -> Totals:
    dz, film, beyond = exchange.dz, exchange.film, exchange.beyond
    heat_crossed = abs(exchange.heat)
    if design.imposed_flux is not None:  # without heat, the resistances still have their shares
        heat_crossed = np.maximum(heat_crossed, LEAST_FLUX * design.perimeter * dz)
    return Totals(
        length=summed(dz),
        longest_step=Tally("most", dz),
        length_reversed=summed(np.where(exchange.is_backwards, dz, 0.0)),
        dp_friction=summed(film.dpdz * dz),
        dp_gravity=summed(outflow.dp_gravity),
        heat_crossed=summed(heat_crossed),
        h_integral=summed(film.h * dz),
        rho_integral=summed(outflow.rho_mean * dz),
        dT_inside_integral=summed(heat_crossed / (film.h * design.perimeter)),
        dT_outside_integral=summed(heat_crossed * beyond.resistance_or_zero),
        of_surroundings={name: summed(value * dz) for name, value in beyond.to_integrate.items()},
        dryout=None,
        limits=limits,
    )


def _thermal_profile(design: Design, middle: Refrigerant, exchange: Exchange) -> dict[str, Value]:
    profile = {
        "x": middle.x,
        "T": middle.T,
        "h": exchange.film.h,
        "q": exchange.q,
        "T_surface": middle.T + design.setup.sign * exchange.q / exchange.film.h,
    }
    if design.surroundings.flows_along_the_tube:
        profile["T_stream"] = exchange.beyond.T
    return profile

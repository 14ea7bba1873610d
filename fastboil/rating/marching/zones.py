"""The zones of a tube: liquid, two-phase and vapour. Where each ends, and the flow through it."""

import math
from typing import NamedTuple

import numpy as np

from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.rating.design import Checks, Design, Setup
from fastboil.rating.marching.film import checks_of
from fastboil.rating.refrigerant import (
    LIQUID,
    TWO_PHASE,
    VAPOUR,
    Refrigerant,
    enthalpy_at,
    enthalpy_beyond,
    momentum_volume,
    refrigerant_at,
)

_UNBOUNDED = 1e30  # J/kg: an enthalpy that is never reached, yet is finite
_FEWER_STEPS = 5  # a single-phase zone has this many times fewer steps than the two-phase zone


class FlowState(NamedTuple):
    """The flow through one cross-section."""

    refrigerant: Refrigerant
    void: Value
    rho: Value
    momentum: Value  # the momentum flux, in Pa
    checks: Checks  # on the void fraction


def zones_of(setup: Setup) -> dict[str, int]:
    """The zones that a design may pass, in order, and the number of steps in each."""
    first, last = (LIQUID, VAPOUR) if setup.boiling else (VAPOUR, LIQUID)
    single_phase_steps = max(2, math.ceil(setup.steps / _FEWER_STEPS))
    zones = {first: single_phase_steps, TWO_PHASE: setup.steps, last: single_phase_steps}
    if "x_in" in setup.names:  # the inlet is saturated
        del zones[first]
    return zones


def is_last(design: Design, zone: str) -> bool:
    return zone == (VAPOUR if design.setup.boiling else LIQUID)


def superheat_or_subcooling(design: Design, zone: str) -> Value | None:
    """That at which this zone ends. None if it does not end at one."""
    if not is_last(design, zone):
        return None
    return design.values.get("superheat" if design.setup.boiling else "subcooling")


def inlet_enthalpy(design: Design, ends: Saturation) -> Value:
    """If the inlet is at the pressure of `ends`."""
    if "T_liquid" in design:  # a valve keeps the enthalpy, which in a liquid hardly depends on the pressure
        return ends.fluid.at(T_sat=design["T_liquid"]).h_l
    if "T_in" in design:
        return enthalpy_beyond(ends, LIQUID if design.setup.boiling else VAPOUR, design["T_in"])
    return enthalpy_at(ends, design["x_in"])


def target_enthalpy(design: Design, ends: Saturation) -> Value:
    """That of the outlet, if it is at the pressure of `ends`. None if only the length ends the march."""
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
    sat = refrigerant.sat
    if zone == TWO_PHASE:
        method = design.setup.methods.void
        void = design.bind(method, sat).value(**design.flow(sat.x))
        checks = checks_of(design, method, refrigerant, void)
        volume = momentum_volume(sat.x, void, sat.rho_l, sat.rho_v)
        rho = sat.rho_l + void * (sat.rho_v - sat.rho_l)
    else:
        void, checks = sat.x, {}
        rho = sat.rho_v if zone == VAPOUR else sat.rho_l
        volume = 1 / rho
    open_share = design.tube.flow_area / design.tube.nominal_area  # what fins or a tape leave open
    return FlowState(refrigerant, void, rho, (design["G"] / open_share) ** 2 * volume, checks)

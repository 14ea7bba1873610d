"""Where the search for an unknown flow looks first."""

import math

import numpy as np

from fastboil.engine.graphs.graph import Value
from fastboil.fluids import Saturation
from fastboil.rating.design import Design
from fastboil.rating.marching.zones import inlet_enthalpy, target_enthalpy
from fastboil.rating.refrigerant import enthalpy_at
from fastboil.rating.searches.scan import Span
from fastboil.rating.searches.walk import Walk

# These are rough values. They place the first trials, and have no part in a result.
_LEAST_CHANGE = 10.0  # J/kg
_LEAST_CHANGE_OF_QUALITY = 0.01  # the inlet may be at the end of the phase change already
_LEAST_DIFFERENCE = 0.1  # K
_TYPICAL_H, _TYPICAL_SINGLE_PHASE_H = 2000.0, 200.0  # W/(m² K)
_TYPICAL_FRICTION_FACTOR = 0.02
_HEADS_OF_ACCELERATION = 2.0  # velocity heads
_SCANNED_LOSS = 0.25  # of the pressure
_SCANNED_RATIO = 5.0  # either way from a typical flow
_LEAST_SCANNED_RATIO = 2.0  # of the fastest flow to the slowest
_WALKED_BELOW = 8.0  # the walk begins at a flow this many times slower than the scan does


def first_flow(design: Design, ends: Saturation) -> Value:
    """The mass flux that carries the heat to the outlet's state, or else to the end of the phase change."""
    outlet = target_enthalpy(design, ends)
    if outlet is None:
        outlet = enthalpy_at(ends, np.float64(design.setup.boiling))
        least = _LEAST_CHANGE_OF_QUALITY * ends.h_lv
    else:
        least = _LEAST_CHANGE
    change = np.maximum(abs(outlet - inlet_enthalpy(design, ends)), least)
    return _duty_of_a_circuit(design, ends) / (design.tube.nominal_area * change)


def flows_to_scan(design: Design, ends: Saturation) -> Span:
    """In logarithms of the flow over `first_flow`."""
    fast_flow = _flow_that_loses(design, _SCANNED_LOSS * ends.p, ends.rho_v)
    fastest, reach = np.log(fast_flow / first_flow(design, ends)), math.log(_SCANNED_RATIO)
    if "duty" in design:  # a slower flow ends beyond the phase change, and soon cannot carry the duty
        return Span(0.0, np.clip(fastest, math.log(_LEAST_SCANNED_RATIO), 2 * reach), starts_negative=True)
    return Span(np.minimum(fastest, 0.0) - reach, np.minimum(fastest, reach))


def flows_to_walk(design: Design, ends: Saturation, scanned: Span) -> Walk:
    """From well below the scan, up to a flow at which even liquid would lose all of its pressure."""
    fastest = np.log(_flow_that_loses(design, ends.p, ends.rho_l) / first_flow(design, ends))
    return Walk(next_at=scanned.first - math.log(_WALKED_BELOW), end=fastest)


def _duty_of_a_circuit(design: Design, ends: Saturation) -> Value:
    """As given, or else as typical coefficients would have it."""
    if "duty" in design:
        return design["duty"] / design.circuits
    if design.imposed_flux is not None:
        return design.imposed_flux * design.perimeter * design["length"]
    T_source = design.source_temperature
    start_of_change = enthalpy_at(ends, np.float64(not design.setup.boiling))
    changes_phase = design.setup.sign * (target_enthalpy(design, ends) - start_of_change) > 0
    h = np.where(changes_phase, _TYPICAL_H, _TYPICAL_SINGLE_PHASE_H)
    beyond = design.beyond_the_wall(T_source, 0.0, ends.T_dew, h)
    resistance_of_a_metre = 1 / (h * design.perimeter) + design.wall_per_metre + beyond.resistance_or_zero
    difference = np.maximum(abs(T_source - ends.T_dew), _LEAST_DIFFERENCE)
    return difference / (resistance_of_a_metre / design["length"] + abs(beyond.inverse_capacity))


def _flow_that_loses(design: Design, pressure: Value, rho: Value) -> Value:
    """The mass flux at which one phase, of the density `rho`, would lose about this much pressure."""
    velocity_heads = _HEADS_OF_ACCELERATION + _TYPICAL_FRICTION_FACTOR * design["length"] / design.tube.D
    return np.sqrt(2 * rho * pressure / velocity_heads)

"""The inputs that rule a design out before any march: impossible ones, and those that do not go together."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, any_of
from fastboil.evaluation.point_model import impossible_inputs, outside_table
from fastboil.fluids import Saturation
from fastboil.rating.design import Design
from fastboil.rating.flags import RatingFlag, first_failure
from fastboil.rating.marching.zones import inlet_enthalpy, target_enthalpy
from fastboil.rating.refrigerant import TWO_PHASE, at_quality, refrigerant_at
from fastboil.rating.terms import OUTLET_PRESSURES, OUTLETS, input_quantity

Causes = dict[str, Value]
"""Each cause in words, and where it holds."""

_NO_CHANGE = 1e-9  # of the latent heat: an outlet this near to the inlet is the inlet
# The inputs that must lie inside the fluid's table, each with the saturation state that it is
_STATES = {"T_sat": "T_sat", "p_sat": "p_sat", "T_dew": "T_dew", "T_liquid": "T_sat"} | OUTLET_PRESSURES


class InputFaults(NamedTuple):
    impossible: Causes
    uncovered: Causes  # by a table of properties
    failure: Value  # the flag of a design for which any of them holds, or 0


def input_faults(design: Design, conflicts: Mapping[str, Value]) -> InputFaults:
    fluid, values = design.setup.fluid, design.values
    impossible = impossible_inputs(values, design.tube, input_quantity) | dict(conflicts)
    ranges = {name: fluid.state_range(state) for name, state in _STATES.items() if name in values}
    uncovered = outside_table(values, fluid.name, ranges) | design.surroundings.beyond_tables(values)
    causes = [
        (any_of(impossible.values()), RatingFlag.INVALID_INPUT),
        (any_of(uncovered.values()), RatingFlag.NO_PROPERTIES),
    ]
    return InputFaults(impossible, uncovered, first_failure(0.0, causes))


def tube_conflicts(design: Design, ends: Saturation) -> Causes:
    """Why inputs that are each possible may not go together. `ends` is at the pressure that is given."""
    causes = fraction_conflict(design, "circuits")
    causes |= _saturated_inlet_conflict(design, ends)
    causes |= wrong_way_conflict(design, _inlet_temperature(design, ends))
    causes |= _outlet_conflict(design, ends)
    if design.wall_thickness is not None:
        causes["the wall must leave a bore"] = design.far_diameter <= 0
    return causes | design.surroundings.conflicts(design.values, design.far_diameter)


def fraction_conflict(design: Design, name: str) -> Causes:
    """Where a count is not a whole number."""
    if name not in design:
        return {}
    return {f"{name} must be a whole number": np.floor(design[name]) < design[name]}


def wrong_way_conflict(design: Design, T_in: Value) -> Causes:
    """Where the heat would flow the wrong way from the start."""
    setup, temperature = design.setup, design.surroundings.temperature
    if temperature is None:
        return {}
    side = "above" if setup.boiling else "below"
    cause = (
        f"for {setup.process}, {temperature.name} (in K) must be {side} the refrigerant's inlet temperature"
    )
    if _has_outlet_pressure(design):
        cause += ", taken at the outlet's pressure"
    return {cause: setup.sign * (design.source_temperature - T_in) <= 0}


def _has_outlet_pressure(design: Design) -> bool:
    return any(name in design for name in OUTLET_PRESSURES)


def _inlet_temperature(design: Design, ends: Saturation) -> Value:
    if "T_in" in design:
        return design["T_in"]
    if "x_in" in design:
        return at_quality(ends, design["x_in"]).T
    flashed = refrigerant_at(design.setup.fluid, TWO_PHASE, ends.p, inlet_enthalpy(design, ends))
    return np.minimum(design["T_liquid"], flashed.T)


def _saturated_inlet_conflict(design: Design, ends: Saturation) -> Causes:
    setup = design.setup
    if "T_in" not in design:
        return {}
    if setup.boiling and _has_outlet_pressure(design):  # the inlet's bubble point is higher, and is not known
        return {}
    if setup.boiling:
        boundary, place = ends.T_sat, "below the bubble point"
    else:
        boundary, place = ends.T_dew, "above the dew point"
    cause = f"for {setup.process}, T_in (in K) must be {place}; a saturated inlet takes x_in"
    return {cause: setup.sign * (design["T_in"] - boundary) >= 0}


def _outlet_conflict(design: Design, ends: Saturation) -> Causes:
    """Where the outlet does not lie beyond the inlet."""
    setup = design.setup
    if not any(name in design for name in OUTLETS):
        return {}
    if "x_out" in design:
        side = "above" if setup.boiling else "below"
        inlet = "x_in" if "x_in" in design else "the inlet's quality"
        cause = f"for {setup.process}, x_out must be {side} {inlet}"
    else:
        cause = "the outlet is the inlet"
    change = setup.sign * (target_enthalpy(design, ends) - inlet_enthalpy(design, ends))
    return {cause: change <= _NO_CHANGE * ends.h_lv}

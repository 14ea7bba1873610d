"""The refrigerant's side of the heat balance: its pressure, enthalpy, quality and temperature.

Here and in each kind of rig, `inputs` holds the readings and the rig's dimensions by name. They broadcast
to (draws, runs, points), so that one pass serves every run and every drawn set of errors.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fastboil.fluids import Fluid
from fastboil.lab.reduction.causes import Fault
from fastboil.lab.reduction.rig import Rig
from fastboil.rating.refrigerant import TWO_PHASE, enthalpy_at, refrigerant_at

Values = Mapping[str, Any]
"""The readings, which are arrays, and the rig's dimensions, which are floats until errors are drawn."""
Conditions = dict[Fault, np.ndarray]
"""Where each fault holds."""

_SATURATION_TOLERANCE = 0.5  # K beyond the bubble or dew point, for the thermometer's error
_QUALITY_TOLERANCE = 1e-9  # x_in = 0 or 1 must survive its trip through the enthalpy
_SLOPE_STEP = 0.5  # K


@dataclass
class Reduced:
    """A reduction before any point is blanked."""

    values: dict[str, np.ndarray]
    h_causes: Conditions
    dpdz_causes: Conditions = field(default_factory=dict)
    settled: dict[str, np.ndarray] = field(default_factory=dict)  # choices that drawn errors must not change


def side_by_side(inputs: Values, names: Iterable[str]) -> np.ndarray:
    """Readings along the last axis; NaN for one that the rig lacks."""
    absent = np.full((1, 1, 1), np.nan)
    return np.concatenate(np.broadcast_arrays(*(inputs.get(name, absent) for name in names)), axis=-1)


def between(at_stations: np.ndarray) -> np.ndarray:
    return (at_stations[..., :-1] + at_stations[..., 1:]) / 2


def pressures(rig: Rig, inputs: Values) -> np.ndarray:
    """At each station along a tube, falling linearly."""
    if "p_in" not in inputs and "p_out" not in inputs:
        return rig.fluid.at(T_sat=side_by_side(inputs, rig.along("T_refrigerant"))).p
    drop = pressure_drop(inputs) if has_pressure_drop(inputs) else 0.0
    return (inputs["p_in"] if "p_in" in inputs else inputs["p_out"] + drop) - drop * rig.stations


def has_pressure_drop(inputs: Values) -> bool:
    return "dp" in inputs or ("p_in" in inputs and "p_out" in inputs)


def pressure_drop(inputs: Values) -> np.ndarray:
    return inputs["dp"] if "dp" in inputs else inputs["p_in"] - inputs["p_out"]


def has_inlet_state(inputs: Values) -> bool:
    return "x_in" in inputs or "T_liquid" in inputs or "T_vapour" in inputs


def enthalpy_from_readings(rig: Rig, inputs: Values, p_in: np.ndarray) -> tuple[np.ndarray, Conditions]:
    """From the quality, the superheat, or the preheater's balance (Wang et al. 2023, Eqs. 2 to 4)."""
    ends = rig.fluid.at(p_sat=p_in)
    if "x_in" in inputs:
        return enthalpy_at(ends, inputs["x_in"]), {}
    if "T_vapour" in inputs:
        superheat = inputs["T_vapour"] - ends.T_dew
        enthalpy = ends.h_l + ends.h_lv + ends.cp_v * np.maximum(superheat, 0)
        return enthalpy, {Fault.NOT_SINGLE_PHASE: superheat < -_SATURATION_TOLERANCE}
    T = inputs["T_liquid"]
    enthalpy = (
        liquid_enthalpy(rig.fluid, T, inputs.get("p_liquid", p_in))
        + _preheat(rig, inputs) / inputs["m_refrigerant"]
    )
    if "p_liquid" not in inputs:  # the liquid may come through a valve, from a higher pressure
        return enthalpy, {}
    p_boiling = rig.fluid.at(T_sat=T - _SATURATION_TOLERANCE).p
    return enthalpy, {Fault.NOT_SINGLE_PHASE: inputs["p_liquid"] < p_boiling}


def liquid_enthalpy(fluid: Fluid, T: np.ndarray, p: np.ndarray) -> np.ndarray:
    """Saturated liquid at T, compressed to p: ∂h/∂p = v - T ∂v/∂T."""
    sat = fluid.at(T_sat=T)
    volume = 1 / sat.rho_l
    expansion = (volume - 1 / fluid.at(T_sat=T - _SLOPE_STEP).rho_l) / _SLOPE_STEP
    return sat.h_l + (volume - T * expansion) * np.maximum(p - sat.p, 0)


def _preheat(rig: Rig, inputs: Values) -> np.ndarray:
    if "Q_preheater" in inputs:
        return inputs["Q_preheater"]
    if "voltage" in inputs:
        return inputs["voltage"] * inputs["current"]
    T_in, T_out = inputs["T_preheater_in"], inputs["T_preheater_out"]
    return inputs["m_preheater"] * rig.preheater_fluid.cp((T_in + T_out) / 2) * (T_in - T_out)


def quality_and_temperature(
    fluid: Fluid, p: np.ndarray, enthalpy: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """On the enthalpy curve (Thome, Engineering Data Book III, 11.7). The quality runs beyond 0 and 1."""
    state = refrigerant_at(fluid, TWO_PHASE, *np.broadcast_arrays(p, enthalpy))
    return state.x, state.T


def outside_dome(x: np.ndarray) -> np.ndarray:
    return (x < -_QUALITY_TOLERANCE) | (x > 1 + _QUALITY_TOLERANCE)


def at_either_end(holds: np.ndarray) -> np.ndarray:
    """For each length of tube between two stations."""
    return holds[..., :-1] | holds[..., 1:]


def either_holds(*groups: Conditions) -> Conditions:
    causes: Conditions = {}
    for group in groups:
        for cause, holds in group.items():
            causes[cause] = causes.get(cause, False) | holds
    return causes

"""The refrigerant's side of the heat balance: its pressure, enthalpy, quality and temperature.

Here and in each kind of rig, `v` holds the readings and the rig's dimensions by name. They broadcast to
(draws, runs, points), so that one pass serves every run and every drawn set of errors.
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
Conditions = dict[Fault, Any]

_SATURATION_TOLERANCE = 0.5  # K beyond the bubble or dew point, for the thermometer's error
_QUALITY_TOLERANCE = 1e-9  # x_in = 0 or 1 must survive its trip through the enthalpy
_SLOPE_STEP = 0.5  # K


@dataclass
class Reduced:
    """A reduction before any point is blanked."""

    values: dict[str, Any]
    h_causes: Conditions
    dpdz_causes: Conditions = field(default_factory=dict)
    settled: dict[str, np.ndarray] = field(default_factory=dict)  # choices that drawn errors must not change


def side_by_side(v: Values, names: Iterable[str]) -> np.ndarray:
    """Readings along the last axis; NaN for one that the rig lacks."""
    absent = np.full((1, 1, 1), np.nan)
    return np.concatenate(np.broadcast_arrays(*(v.get(name, absent) for name in names)), axis=-1)


def between(at_stations: np.ndarray) -> np.ndarray:
    return (at_stations[..., :-1] + at_stations[..., 1:]) / 2


def pressures(rig: Rig, v: Values) -> np.ndarray:
    """At each station along a tube, falling linearly."""
    if "p_in" not in v and "p_out" not in v:
        return rig.fluid.at(T_sat=side_by_side(v, rig.along("T_refrigerant"))).p
    drop = pressure_drop(v) if has_pressure_drop(v) else 0.0
    return (v["p_in"] if "p_in" in v else v["p_out"] + drop) - drop * rig.stations


def has_pressure_drop(v: Values) -> bool:
    return "dp" in v or ("p_in" in v and "p_out" in v)


def pressure_drop(v: Values) -> Any:
    return v["dp"] if "dp" in v else v["p_in"] - v["p_out"]


def has_inlet_state(v: Values) -> bool:
    return "x_in" in v or "T_liquid" in v or "T_vapour" in v


def enthalpy_from_readings(rig: Rig, v: Values, p_in: Any) -> tuple[Any, Conditions]:
    """From the quality, the superheat, or the preheater's balance (Wang et al. 2023, Eqs. 2 to 4)."""
    ends = rig.fluid.at(p_sat=p_in)
    if "x_in" in v:
        return enthalpy_at(ends, v["x_in"]), {}
    if "T_vapour" in v:
        superheat = v["T_vapour"] - ends.T_dew
        enthalpy = ends.h_l + ends.h_lv + ends.cp_v * np.maximum(superheat, 0)
        return enthalpy, {Fault.NOT_SINGLE_PHASE: superheat < -_SATURATION_TOLERANCE}
    T = v["T_liquid"]
    enthalpy = liquid_enthalpy(rig.fluid, T, v.get("p_liquid", p_in)) + _preheat(rig, v) / v["m_refrigerant"]
    if "p_liquid" not in v:  # the liquid may come through a valve, from a higher pressure
        return enthalpy, {}
    return enthalpy, {Fault.NOT_SINGLE_PHASE: v["p_liquid"] < rig.fluid.at(T_sat=T - _SATURATION_TOLERANCE).p}


def liquid_enthalpy(fluid: Fluid, T: Any, p: Any) -> Any:
    """Saturated liquid at T, compressed to p: ∂h/∂p = v - T ∂v/∂T."""
    sat = fluid.at(T_sat=T)
    volume = 1 / sat.rho_l
    expansion = (volume - 1 / fluid.at(T_sat=T - _SLOPE_STEP).rho_l) / _SLOPE_STEP
    return sat.h_l + (volume - T * expansion) * np.maximum(p - sat.p, 0)


def _preheat(rig: Rig, v: Values) -> Any:
    if "Q_preheater" in v:
        return v["Q_preheater"]
    if "voltage" in v:
        return v["voltage"] * v["current"]
    T_in, T_out = v["T_preheater_in"], v["T_preheater_out"]
    return v["m_preheater"] * rig.preheater_fluid.cp((T_in + T_out) / 2) * (T_in - T_out)


def quality_and_temperature(fluid: Fluid, p: Any, enthalpy: Any) -> tuple[Any, Any]:
    """On the enthalpy curve (Thome, Engineering Data Book III, 11.7). The quality runs beyond 0 and 1."""
    state = refrigerant_at(fluid, TWO_PHASE, *np.broadcast_arrays(p, enthalpy))
    return state.x, state.T


def outside_dome(x: Any) -> Any:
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

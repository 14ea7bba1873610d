"""One length of tube in an annulus: Wang et al. (2023), Eqs. 1 to 15, and Kukulka et al., Eqs. 1 to 8."""

import math
from typing import Any

import numpy as np

from fastboil.correlations.shared.groups import v_homogeneous, void_rouhani_axelsson
from fastboil.declarations.flow import Flow
from fastboil.lab.reduction import balance
from fastboil.lab.reduction.balance import Conditions, Reduced, Values, at_either_end, between, either_holds
from fastboil.lab.reduction.causes import Fault
from fastboil.lab.reduction.resistances import log_mean, secondary_flow, separate
from fastboil.lab.reduction.rig import Rig
from fastboil.rating.refrigerant import momentum_volume

_LEAST_NARROWING = 1e-5  # of the mean temperature difference; below it, the difference counts as constant


def reduce_tube(rig: Rig, inputs: Values) -> Reduced:
    T_in, T_out = inputs["T_secondary_in"], inputs["T_secondary_out"]
    T_mean = (T_in + T_out) / 2
    flow = secondary_flow(rig, inputs, T_mean)
    heat = flow * rig.secondary.cp(T_mean) * (T_in - T_out)  # into the refrigerant
    along_refrigerant = rig.thermometers[::-1] if rig.counterflow else rig.thermometers
    T_secondary = balance.side_by_side(inputs, along_refrigerant)
    p = balance.pressures(rig, inputs)
    if not balance.has_inlet_state(inputs):  # a Wilson plot needs no quality, and may be of liquid alone
        values, causes = _exchange(rig, inputs, flow, heat, T_secondary, rig.fluid.at(p_sat=p, x=0.5).T)
        return Reduced(values, causes)
    enthalpy, at_inlet = balance.enthalpy_from_readings(rig, inputs, p[..., :1])
    outcome, x = reduce_lengths(
        rig, inputs, flow, heat, T_secondary, p, enthalpy + heat / inputs["m_refrigerant"] * rig.stations
    )
    outcome.h_causes = either_holds(outcome.h_causes, at_inlet)
    if balance.has_pressure_drop(inputs) and rig.fluid.has("sigma"):
        outcome.values |= _friction(rig, inputs, outcome.values["G"], p, x)
        outcome.dpdz_causes = at_inlet | {
            Fault.NO_PROPERTIES: np.isnan(outcome.values["dpdz"]),
            Fault.NOT_TWO_PHASE: outcome.h_causes[Fault.NOT_TWO_PHASE],
            Fault.NEGATIVE_FRICTION: outcome.values["dpdz"] <= 0,
        }
    return outcome


def reduce_lengths(
    rig: Rig,
    inputs: Values,
    flow: np.ndarray,
    heat: np.ndarray,
    T_secondary: np.ndarray,
    p: np.ndarray,
    enthalpy: np.ndarray,
) -> tuple[Reduced, np.ndarray]:
    """Each length of tube between two stations, given its heat; and the quality at the stations."""
    x, T = balance.quality_and_temperature(rig.fluid, p, enthalpy)
    values, causes = _exchange(rig, inputs, flow, heat, T_secondary, T)
    mean = rig.fluid.at(p_sat=between(p))
    values |= {
        "T_sat": mean.T_sat,
        "p_sat": mean.p,
        "x": between(x),
        "x_in": x[..., :-1],
        "x_out": x[..., 1:],
    }
    of_quality = {
        Fault.NO_PROPERTIES: at_either_end(np.isnan(x)),
        Fault.NOT_TWO_PHASE: at_either_end(balance.outside_dome(x)),
    }
    return Reduced(values, either_holds(causes, of_quality)), x


def _exchange(
    rig: Rig,
    inputs: Values,
    flow: np.ndarray,
    heat: np.ndarray,
    T_secondary: np.ndarray,
    T_equilibrium: np.ndarray,
) -> tuple[dict[str, np.ndarray], Conditions]:
    T = (
        balance.side_by_side(inputs, rig.along("T_refrigerant"))
        if rig.measures_temperature
        else T_equilibrium
    )
    difference = rig.sign * (T_secondary - T)
    q = rig.sign * heat / (math.pi * inputs["D"] * inputs["length"] * np.diff(rig.stations))
    overall = log_mean(difference[..., :-1], difference[..., 1:])
    # The difference falls exponentially, so the mean temperature over the length is not midway.
    narrowing = -np.diff(difference, axis=-1)
    is_curved = (overall > 0) & (abs(narrowing) > _LEAST_NARROWING * overall)
    progress = np.where(is_curved, (difference[..., :-1] - overall) / narrowing, 0.5)
    T_mean = T_secondary[..., :-1] + progress * np.diff(T_secondary, axis=-1)
    values, causes = separate(rig, inputs, flow, T_mean, q, overall)
    values |= {"duty": rig.sign * heat, "T_refrigerant": between(T)}
    if "m_refrigerant" in inputs:
        values["G"] = inputs["m_refrigerant"] / (math.pi / 4 * inputs["D"] ** 2)
    return values, causes


def _friction(rig: Rig, inputs: Values, G: np.ndarray, p: np.ndarray, x: np.ndarray) -> dict[str, np.ndarray]:
    """Wang et al. (2023), Eqs. 11 to 15, corrected, for a horizontal tube."""
    x = np.clip(x, 0, 1)
    tube: Any = rig.tube.with_numbers({"D": inputs["D"]})
    G_open = G * tube.nominal_area / tube.flow_area
    sat, flow = rig.fluid.at(p_sat=p, x=x), Flow(inputs["D"], {"G": G_open, "x": x})
    momentum = G_open**2 * momentum_volume(x, void_rouhani_axelsson(flow, sat), sat.rho_l, sat.rho_v)
    drops = {"dp_acceleration": np.diff(momentum, axis=-1)}
    if "contraction_loss" in inputs:
        head, ratio = G_open**2 * v_homogeneous(flow, sat) / 2, inputs["tap_area_ratio"]
        drops["dp_contraction"] = inputs["contraction_loss"] * head[..., :1]
        drops["dp_expansion"] = -2 * ratio * (1 - ratio) * head[..., 1:]
    friction = balance.pressure_drop(inputs) - sum(drops.values())
    return {"dpdz": friction / inputs.get("tap_distance", inputs["length"]), "dp_friction": friction, **drops}

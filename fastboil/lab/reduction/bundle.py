"""A flooded bundle with one instrumented tube in each row: Gorgy and Eckels (2013), Eqs. 10 to 29."""

import math
from typing import Any

import numpy as np

from fastboil.lab.reduction import balance
from fastboil.lab.reduction.balance import Reduced, Values, either_holds
from fastboil.lab.reduction.causes import Fault
from fastboil.lab.reduction.resistances import secondary_flow, separate
from fastboil.lab.reduction.rig import Rig
from fastboil.lab.reduction.temperature_fit import Profile, mean_reading
from fastboil.rating.bundle_model import gap_area


def reduce_bundle(rig: Rig, inputs: Values) -> Reduced:
    """The points run along each row in turn, from the bottom up."""
    liquid, stations = rig.secondary, len(rig.stations)

    def grid(points: np.ndarray) -> np.ndarray:
        return points.reshape(*points.shape[:-1], rig.rows, stations)

    def flat(values: np.ndarray) -> np.ndarray:
        return np.broadcast_to(values, (*values.shape[:-1], stations)).reshape(*values.shape[:-2], -1)

    def by_row(stem: str, otherwise: Any) -> Any:
        if f"{stem}_1" not in inputs:
            return otherwise
        return flat(balance.side_by_side(inputs, rig.by_row(stem))[..., None])

    measured = balance.side_by_side(inputs, rig.thermometers)
    flow = secondary_flow(rig, inputs, mean_reading(measured))
    profile = Profile(rig, grid(measured), grid(rig.weights * np.isfinite(measured[:1])))
    direction = np.array([[-1 if row + 1 in rig.reversed_rows else 1] for row in range(rig.rows)])
    T, cooling = flat(profile.T), flat(-direction * profile.slope)
    drop = by_row("dp_secondary", inputs.get("dp_secondary", 0.0))
    tube_heat = flow * (liquid.cp(T) * cooling + drop / liquid.rho(T))  # Eq. 15, over a whole tube

    T_measured = by_row("T_refrigerant", None)
    p = by_row("p", inputs.get("p_in"))
    p = rig.fluid.at(T_sat=T_measured).p if p is None else p
    inlet, at_inlet = balance.enthalpy_from_readings(rig, inputs, inputs.get("p_in", p[..., :1]))
    heats = grid(tube_heat)
    below = flat(
        np.concatenate([np.zeros_like(heats[..., :1, :]), heats[..., :-1, :].cumsum(axis=-2)], axis=-2)
    )
    taken_up = inputs["tubes_per_row"] * below + inputs["gaps"] * tube_heat / 2  # Eqs. 24 and 26
    x, T_refrigerant = balance.quality_and_temperature(
        rig.fluid, p, inlet + taken_up / inputs["m_refrigerant"]
    )
    T_refrigerant = T_refrigerant if T_measured is None else T_measured

    q = tube_heat / (math.pi * inputs["D"] * inputs["length"])
    values, causes = separate(rig, {**inputs, "dp_secondary": drop}, flow, T, q, T - T_refrigerant)
    flow_area = gap_area(inputs["D"], inputs["pitch"], inputs["length"], inputs["gaps"])
    values |= {
        "T_sat": rig.fluid.at(p_sat=p).T_sat,
        "p_sat": p,
        "G": inputs["m_refrigerant"] / flow_area,
        "x": x,
        "T_refrigerant": T_refrigerant,
        "profile_residual": flat(profile.residual),
    }
    # A row's heat enters the quality of every row above it, so its faults do too.
    of_bundle = {
        Fault.TOO_FEW_THERMOMETERS: flat(np.logical_or.accumulate(profile.too_few, axis=-2)),
        Fault.WRONG_DIRECTION: flat(np.logical_or.accumulate(heats <= 0, axis=-2)),
        Fault.NO_PROPERTIES: np.isnan(x),
        Fault.NOT_TWO_PHASE: balance.outside_dome(x),
        Fault.EXTRAPOLATED_PROFILE: flat(profile.extrapolated),
    }
    return Reduced(values, either_holds(causes, at_inlet, of_bundle))

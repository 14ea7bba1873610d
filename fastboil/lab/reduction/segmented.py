"""A tube in an annulus, divided at stations: Kedzierski and Kim (1998), Eqs. 1 to 5."""

import numpy as np

from fastboil.lab.reduction import balance
from fastboil.lab.reduction.balance import Reduced, Values, at_either_end, either_holds
from fastboil.lab.reduction.causes import Fault
from fastboil.lab.reduction.resistances import secondary_flow
from fastboil.lab.reduction.rig import Rig
from fastboil.lab.reduction.temperature_fit import Profile, mean_reading
from fastboil.lab.reduction.tube_in_tube import reduce_lengths


def reduce_segments(rig: Rig, inputs: Values) -> Reduced:
    measured = balance.side_by_side(inputs, rig.thermometers)
    flow = secondary_flow(rig, inputs, mean_reading(measured))
    p = balance.pressures(rig, inputs)
    inlet, at_inlet = balance.enthalpy_from_readings(rig, inputs, p[..., :1])

    def heat(T_from: np.ndarray, T_to: np.ndarray) -> np.ndarray:
        """Into the refrigerant, between two places in its own direction of flow (Eq. 4)."""
        return flow * rig.secondary.cp((T_from + T_to) / 2) * (T_to - T_from) * (1 if rig.counterflow else -1)

    if "single_phase" in inputs:
        single_phase = inputs["single_phase"]
    else:
        # The profile bends where the two-phase zone ends, so only thermometers within the zone are fitted.
        rough = _bridged(rig, measured)
        enthalpy = inlet + heat(rough[..., :1], rough) / inputs["m_refrigerant"]
        single_phase = balance.outside_dome(balance.quality_and_temperature(rig.fluid, p, enthalpy)[0])
    profile = Profile(rig, measured, rig.weights * (np.isfinite(measured[:1]) & ~single_phase))
    T = profile.T
    start = np.where(single_phase[..., :1], measured[..., :1], T[..., :1])
    duties = heat(T[..., :-1], T[..., 1:])
    outcome, _ = reduce_lengths(
        rig, inputs, flow, duties, T, p, inlet + heat(start, T) / inputs["m_refrigerant"]
    )
    outcome.values["profile_residual"] = profile.residual
    outside = at_either_end(single_phase)
    of_profile = {
        Fault.MISSING_READING: (single_phase[..., :1] & np.isnan(start)) | (np.isnan(mean_reading(measured))),
        Fault.TOO_FEW_THERMOMETERS: profile.too_few,
        Fault.EXTRAPOLATED_PROFILE: at_either_end(profile.extrapolated),
    }
    # Beyond the zone the fitted profile means nothing, and so neither does any other cause.
    inside = {cause: holds & ~outside for cause, holds in either_holds(outcome.h_causes, of_profile).items()}
    outcome.h_causes = either_holds(inside, at_inlet, {Fault.NOT_TWO_PHASE: outside})
    for name in outcome.values.keys() - {"G", "T_sat", "p_sat"}:
        outcome.values[name] = np.where(outside, np.nan, outcome.values[name])
    outcome.settled = {"single_phase": single_phase}
    return outcome


def _bridged(rig: Rig, measured: np.ndarray) -> np.ndarray:
    """The readings of each run, with straight lines across the stations that have none."""
    rough = measured.copy()
    for run in rough[0]:
        if (known := np.isfinite(run)).any():
            run[:] = np.interp(rig.stations, rig.stations[known], run[known])
    return rough

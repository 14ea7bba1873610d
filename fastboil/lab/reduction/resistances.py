"""Take the wall and the secondary side from the measured resistance; the refrigerant's is what is left."""

import math
from typing import Any

import numpy as np

from fastboil.lab.reduction.balance import Conditions, Values
from fastboil.lab.reduction.causes import Fault
from fastboil.lab.reduction.rig import BUNDLE, GIVEN, MEASURED_FRICTION, POWER_LAW, Rig
from fastboil.rating.surroundings import wall_resistance
from fastboil.rating.surroundings.channel import ChannelFlow, channel_flow

_LAMINAR = 2300
_LEAST_RE = 1001  # Gnielinski's equation is zero at 1000
_WALL_PASSES = 4  # each gains about two digits


def secondary_flow(rig: Rig, v: Values, T: Any) -> Any:
    """In kg/s. A volume flow is taken at the temperature T."""
    return v["m_secondary"] if "m_secondary" in v else v["V_secondary"] * rig.secondary.rho(T)


def log_mean(first: Any, second: Any) -> Any:
    """Of two temperature differences; zero where either is not positive."""
    excess = (first - second) / second
    mean = np.where(abs(excess) < 1e-9, second, (first - second) / np.log1p(excess))
    return np.where((first <= 0) | (second <= 0), 0.0, mean)


def _other_diameter(rig: Rig, v: Values) -> Any:
    """Of the side of the wall that the secondary stream wets."""
    return v["D"] + (-2 if rig.kind == BUNDLE else 2) * v["wall_thickness"]


def _isothermal_coefficient(rig: Rig, v: Values, flow: Any, T: Any) -> tuple[Any, ChannelFlow]:
    """The secondary side's coefficient before its factor and its viscosity ratio, and its flow."""
    liquid, wetted = rig.secondary, _other_diameter(rig, v)
    bore, core = (wetted, v["D_insert"]) if rig.kind == BUNDLE else (v["D_annulus"], wetted)
    channel, area = channel_flow(liquid, T, flow, bore, core), math.pi / 4 * (bore**2 - core**2)
    Re, Pr, D_h = channel.Re, channel.Pr, channel.D_hydraulic
    if rig.correlation == POWER_LAW:
        Nu = Re ** v["reynolds_exponent"] * Pr ** v["prandtl_exponent"]
    elif rig.correlation == MEASURED_FRICTION:  # Gorgy and Eckels (2013), Eqs. 18 and 20
        eighth = v["dp_secondary"] * liquid.rho(T) * D_h / (4 * v["length"] * (flow / area) ** 2)
        Nu = eighth * (Re - 1000) * Pr / (1 + 12.7 * np.sqrt(eighth) * (Pr ** (2 / 3) - 1))
    else:
        Nu = channel.Nu_turbulent(_LEAST_RE)
    return channel.coefficient(Nu), channel


def _secondary_side(rig: Rig, v: Values, flow: Any, T: Any, flux: Any) -> tuple[dict[str, Any], Conditions]:
    """`flux` leaves the secondary stream, through its own side of the wall."""
    if rig.correlation == GIVEN:
        return {"h_secondary": v["factor"] * v["h_secondary"]}, {}
    isothermal, channel = _isothermal_coefficient(rig, v, flow, T)
    h = isothermal = v["factor"] * isothermal
    mu = rig.secondary.mu(T)
    for _ in range(_WALL_PASSES if np.any(v["viscosity_exponent"]) else 0):
        # A wall just below freezing, or an impossible run, must not hide behind a missing viscosity.
        T_wall = np.clip(T - flux / h, *rig.secondary.T_range)
        h = isothermal * (mu / rig.secondary.mu(T_wall)) ** v["viscosity_exponent"]
    causes = {
        Fault.LAMINAR_SECONDARY: channel.Re < _LAMINAR,
        Fault.SECONDARY_OUT_OF_RANGE: channel.is_outside_gnielinski_range,
    }
    return {"h_secondary": h, "Re_secondary": channel.Re}, {} if rig.correlation == POWER_LAW else causes


def separate(
    rig: Rig, v: Values, flow: Any, T: Any, q: Any, dT_overall: Any
) -> tuple[dict[str, Any], Conditions]:
    """h on π D, from the flux q on π D and the difference between the streams, both positive if possible.

    Where no h exists it takes its limit, zero or infinity, so that drawn errors still fall in order.
    """
    D, other = v["D"], _other_diameter(rig, v)
    secondary, causes = _secondary_side(rig, v, flow, T, rig.sign * q * D / other)
    R_total = dT_overall / q
    R_wall = math.pi * D * abs(wall_resistance(D, other, v["k_wall"])) + v["fouling"] * D / other
    R_secondary = D / (other * secondary["h_secondary"])
    R = R_total - R_wall - R_secondary
    values = {
        "q": q,
        "dT": q * R,
        "h": np.where(q <= 0, 0.0, np.where(R <= 0, np.inf, 1 / R)),
        "T_secondary": T,
        "dT_overall": dT_overall,
        "U": 1 / R_total,
        **secondary,
        "share_wall": R_wall / R_total,
        "share_secondary": R_secondary / R_total,
        "R_films": R_total - R_wall,
        "R_secondary": R_secondary,
    }
    return values, causes | {
        Fault.NO_PROPERTIES: np.isnan(q + dT_overall + rig.secondary.cp(T)),
        Fault.WRONG_DIRECTION: q <= 0,
        Fault.CROSSED_TEMPERATURES: dT_overall <= 0,
        Fault.NEGATIVE_RESISTANCE: ~(R > 0),
    }

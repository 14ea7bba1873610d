"""Take the wall and the secondary side from the measured resistance; the refrigerant's is what is left."""

import math

import numpy as np

from fastboil.lab.reduction.balance import Conditions, Values
from fastboil.lab.reduction.causes import Fault
from fastboil.lab.reduction.rig import BUNDLE, GIVEN, MEASURED_FRICTION, POWER_LAW, Rig
from fastboil.rating.surroundings import wall_resistance
from fastboil.rating.surroundings.channel import ChannelFlow, channel_flow

_LAMINAR = 2300
_LEAST_RE = 1001  # Gnielinski's equation is zero at 1000
_NEARLY_EQUAL = 1e-9  # two differences this close, relatively, are their own logarithmic mean
_WALL_PASSES = 4  # each gains about two digits


def secondary_flow(rig: Rig, inputs: Values, T: np.ndarray) -> np.ndarray:
    """In kg/s. A volume flow is taken at the temperature T."""
    return inputs["m_secondary"] if "m_secondary" in inputs else inputs["V_secondary"] * rig.secondary.rho(T)


def log_mean(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of two temperature differences; zero where either is not positive."""
    excess = (first - second) / second
    mean = np.where(abs(excess) < _NEARLY_EQUAL, second, (first - second) / np.log1p(excess))
    return np.where((first <= 0) | (second <= 0), 0.0, mean)


def _other_diameter(rig: Rig, inputs: Values) -> float | np.ndarray:
    """Of the side of the wall that the secondary stream wets."""
    return inputs["D"] + (-2 if rig.kind == BUNDLE else 2) * inputs["wall_thickness"]


def _isothermal_coefficient(
    rig: Rig, inputs: Values, flow: np.ndarray, T: np.ndarray
) -> tuple[np.ndarray, ChannelFlow]:
    """The secondary side's coefficient before its factor and its viscosity ratio, and its flow."""
    liquid, wetted = rig.secondary, _other_diameter(rig, inputs)
    bore, core = (wetted, inputs["D_insert"]) if rig.kind == BUNDLE else (inputs["D_annulus"], wetted)
    channel, area = channel_flow(liquid, T, flow, bore, core), math.pi / 4 * (bore**2 - core**2)
    Re, Pr, D_h = channel.Re, channel.Pr, channel.D_hydraulic
    if rig.correlation == POWER_LAW:
        Nu = Re ** inputs["reynolds_exponent"] * Pr ** inputs["prandtl_exponent"]
    elif rig.correlation == MEASURED_FRICTION:  # Gorgy and Eckels (2013), Eqs. 18 and 20
        eighth = inputs["dp_secondary"] * liquid.rho(T) * D_h / (4 * inputs["length"] * (flow / area) ** 2)
        Nu = eighth * (Re - 1000) * Pr / (1 + 12.7 * np.sqrt(eighth) * (Pr ** (2 / 3) - 1))
    else:
        Nu = channel.Nu_turbulent(_LEAST_RE)
    return channel.coefficient(Nu), channel


def _secondary_side(
    rig: Rig, inputs: Values, flow: np.ndarray, T: np.ndarray, flux: np.ndarray
) -> tuple[dict[str, np.ndarray], Conditions]:
    """`flux` leaves the secondary stream, through its own side of the wall."""
    if rig.correlation == GIVEN:
        return {"h_secondary": inputs["factor"] * inputs["h_secondary"]}, {}
    isothermal, channel = _isothermal_coefficient(rig, inputs, flow, T)
    h = isothermal = inputs["factor"] * isothermal
    mu = rig.secondary.mu(T)
    for _ in range(_WALL_PASSES if np.any(inputs["viscosity_exponent"]) else 0):
        # A wall just below freezing, or an impossible run, must not hide behind a missing viscosity.
        T_wall = np.clip(T - flux / h, *rig.secondary.T_range)
        h = isothermal * (mu / rig.secondary.mu(T_wall)) ** inputs["viscosity_exponent"]
    causes = {
        Fault.LAMINAR_SECONDARY: channel.Re < _LAMINAR,
        Fault.SECONDARY_OUT_OF_RANGE: channel.is_outside_gnielinski_range,
    }
    return {"h_secondary": h, "Re_secondary": channel.Re}, {} if rig.correlation == POWER_LAW else causes


def separate(
    rig: Rig, inputs: Values, flow: np.ndarray, T: np.ndarray, q: np.ndarray, dT_overall: np.ndarray
) -> tuple[dict[str, np.ndarray], Conditions]:
    """h on π D, from the flux q on π D and the difference between the streams, both positive if possible.

    Where no h exists it takes its limit, zero or infinity, so that drawn errors still fall in order.
    """
    D, other = inputs["D"], _other_diameter(rig, inputs)
    secondary, causes = _secondary_side(rig, inputs, flow, T, rig.sign * q * D / other)
    R_total = dT_overall / q
    R_wall = math.pi * D * abs(wall_resistance(D, other, inputs["k_wall"])) + inputs["fouling"] * D / other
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

"""The glossary: every quantity's name, SI unit and physical limits."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fastboil.errors import InputError, InputWarning, warn

_TINY = 1e-30  # "above zero", yet a normal number in float32
_HUGE = 1e30


class Suspicion(NamedTuple):
    """A value between 0 and `below` is possible, but suggests a slip, about which `question` asks."""

    below: float
    question: str


_NO_SUSPICION = Suspicion(0.0, "")


@dataclass(frozen=True)
class Quantity:
    """`low` and `high` bound what is possible, not what any method was fitted to. Both are allowed."""

    name: str
    unit: str  # as pint reads it
    long_name: str
    low: float = -_HUGE
    high: float = _HUGE
    too_large: str = ""  # the likely slip behind a value above `high`
    too_small: str = ""
    is_difference: bool = False  # of temperatures: 5 °C is 5 K
    doubt: Suspicion = _NO_SUSPICION

    @property
    def attributes(self) -> dict[str, str]:
        return {"units": self.unit, "long_name": self.long_name}

    @property
    def unit_suffix(self) -> str:
        return "" if self.unit == "1" else f" {self.unit}"

    @property
    def allowed(self) -> str:
        """The limits in words."""
        lower = "above 0" if self.low == _TINY else f"at least {self.low:g}"
        if self.high == _HUGE:
            return "finite" if self.low == -_HUGE else f"finite and {lower}{self.unit_suffix}"
        return f"{lower} and at most {self.high:g}{self.unit_suffix}"

    def possible(self, value: Any) -> Any:
        """False where a number, an array or a traced value is outside the limits, or NaN."""
        return (value >= self.low) & (value <= self.high)

    def require_some_possible(self, values: float | np.ndarray) -> None:
        """Raise if every one of the values is impossible, and warn if they all suggest another unit."""
        if type(values) is float and self.low <= values <= self.high and not 0 < values < self.doubt.below:
            return
        array, (least, question) = np.asarray(values), self.doubt
        if not array.size:
            return
        first = array.item(0)
        if 0 <= first < least and 0 < (most := array.max()) < least:
            shown = f"{'is at most' if array.size > 1 else '='} {most:g}{self.unit_suffix}"
            warn(f"{self.name} {shown}, which is very small. {question}", InputWarning)
        if not self.possible(first) and not self.possible(array).any():
            others = f" So is every other value of {self.name}." if array.size > 1 else ""
            raise InputError(self.complaint(float(first)) + others)

    def complaint(self, value: float) -> str:
        """Why `value` is impossible, with the likely slip."""
        slip = ""
        if value > self.high:
            slip = self.too_large
        elif value < self.low:
            slip = self.too_small
        hint = f" {slip}" if slip and math.isfinite(value) else ""
        return f"{self.name} = {value:g} is impossible: the {self.long_name} must be {self.allowed}.{hint}"


def _length(name: str, long_name: str, high: float, low: float = _TINY) -> Quantity:
    return Quantity(name, "m", long_name, low, high, "Is it in millimetres? Lengths are in metres.")


def _quality(name: str, long_name: str) -> Quantity:
    return Quantity(name, "1", long_name, 0, 1, "Is it in percent? Quality is a mass fraction.")


def _positive(name: str, unit: str, long_name: str) -> Quantity:
    return Quantity(name, unit, long_name, _TINY)


_MAGNITUDE = "Give its magnitude, for condensation too."
_RADIANS = Suspicion(math.pi / 2, "Is it in radians? Angles are in degrees.")

CONDITIONS = (
    Quantity(
        "G", "kg/(m^2 s)", "mass flux", _TINY, doubt=Suspicion(1, "Is it in kg/s? Divide by the flow area.")
    ),
    _quality("x", "vapour quality"),
    Quantity("q", "W/m^2", "heat flux", 0, too_small=_MAGNITUDE),
    Quantity("dT", "K", "wall-to-saturation temperature difference", 0, 1000, "", _MAGNITUDE, True),
    Quantity("T_sat", "K", "saturation temperature", _TINY, too_small="Is it in °C? Give kelvin."),
    Quantity(
        "p_sat", "Pa", "saturation pressure", _TINY, doubt=Suspicion(2000, "Is it in kPa? Give pascals.")
    ),
    Quantity("T_dew", "K", "dew point", _TINY, too_small="Is it in °C? Give kelvin."),
    Quantity("inclination", "degree", "upward slope of the flow", -90, 90),
    _length("length", "tube length", 1000),
)

GEOMETRY = (
    _length("D", "diameter", 0.5, 1e-5),
    _length("fin_height", "fin height", 0.02),
    Quantity("n_fins", "1", "number of fins", 1, 2000),
    Quantity("helix_angle", "degree", "helix angle", 0, 90, doubt=_RADIANS),
    Quantity("apex_angle", "degree", "fin apex angle", 0, 179, doubt=_RADIANS),
    Quantity("area_ratio", "1", "ratio of true to nominal inner area", 1, 20),
    _length("tip_width", "fin tip width", 0.02, 0),
    _positive("twist_ratio", "1", "length of a 180° twist, in diameters"),
    _length("thickness", "tape thickness", 0.02, 0),
    _length("pitch", "pitch", 0.5),
    _length("depth", "corrugation depth", 0.05),
    Quantity("n_starts", "1", "number of corrugation starts", 1, 200),
    _length("fin_gap", "gap between fins at their root", 0.02),
    _length("D_outer", "outer diameter", 0.6, 1e-5),
    _length("wall_thickness", "wall thickness", 0.05, 0),
    _length("roughness", "roughness of the wall", 0.005, 0),
    _length("width", "width of the channel", 0.5, 1e-5),
    _length("height", "height of the channel", 0.5, 1e-5),
    _length("D_bore", "bore of the pipe around an annulus", 0.5, 1e-5),
    _length("D_inner", "diameter of an annulus's core", 0.5, 1e-5),
)

RESULTS = (
    Quantity("h", "W/(m^2 K)", "heat-transfer coefficient", 0),
    Quantity("dpdz", "Pa/m", "frictional pressure gradient", 0),
    Quantity("void", "1", "void fraction", 0, 1),
    Quantity("regime", "1", "flow pattern", 0),
    Quantity("x_dryout", "1", "vapour quality at the onset of dryout", 0, 1),
    Quantity("q_chf", "W/m^2", "critical heat flux", 0),
)

PROPERTIES = (
    _positive("p", "Pa", "pressure"),
    _positive("T", "K", "local equilibrium temperature"),
    _positive("rho_l", "kg/m^3", "liquid density"),
    _positive("rho_v", "kg/m^3", "vapour density"),
    _positive("mu_l", "Pa s", "liquid viscosity"),
    _positive("mu_v", "Pa s", "vapour viscosity"),
    _positive("k_l", "W/(m K)", "liquid thermal conductivity"),
    _positive("k_v", "W/(m K)", "vapour thermal conductivity"),
    _positive("cp_l", "J/(kg K)", "liquid specific heat"),
    _positive("cp_v", "J/(kg K)", "vapour specific heat"),
    Quantity("h_l", "J/kg", "liquid enthalpy"),
    Quantity("h_v", "J/kg", "vapour enthalpy"),
    _positive("h_lv", "J/kg", "latent heat"),
    _positive("sigma", "N/m", "surface tension"),
    Quantity("glide", "K", "temperature glide", 0, is_difference=True),
    _positive("M", "kg/mol", "molar mass"),
    _positive("T_crit", "K", "critical temperature"),
    _positive("p_crit", "Pa", "critical pressure"),
)

WHOLE_TUBE = (
    _quality("x_in", "inlet quality"),
    _quality("x_out", "outlet quality"),
    Quantity("T_wall", "K", "wall temperature", _TINY, too_small="Is it in °C? Give kelvin."),
    Quantity("duty", "W", "heat duty"),
    Quantity("dp", "Pa", "pressure drop"),
)

MULTIPLIERS = {
    "h_multiplier": _positive("h_multiplier", "1", "factor on the heat-transfer coefficient"),
    "dpdz_multiplier": _positive("dpdz_multiplier", "1", "factor on the frictional pressure gradient"),
}
"""The constants that every method takes."""

CONSTANTS = MULTIPLIERS | {
    quantity.name: quantity
    for quantity in (
        Quantity("F_fl", "1", "fluid factor", 0),
        Quantity("F_b", "1", "bundle factor", 0),
        Quantity("h_nc", "W/(m^2 K)", "natural-convection coefficient", 0),
        Quantity("inlet_subcooling", "J/kg", "enthalpy by which the inlet is below saturated liquid", 0),
        Quantity("C_sf", "1", "Rohsenow's surface factor", 0),
        Quantity("h_0", "W/(m^2 K)", "reference coefficient of nucleate boiling", 0),
        Quantity("row", "1", "place of a tube in its column, from the top", 1, 1000),
        Quantity("pool_coefficient", "1", "coefficient of the pool-boiling curve", 0),
    )
}
"""Methods' constants whose wrong sign would still give a believable result."""

QUANTITIES = {
    quantity.name: quantity for quantity in (*CONDITIONS, *GEOMETRY, *RESULTS, *PROPERTIES, *WHOLE_TUBE)
}

WHOLE_NUMBERS = ("n_fins", "n_starts", "circuits", "rows", "tubes_per_row")
"""The inputs that count things."""

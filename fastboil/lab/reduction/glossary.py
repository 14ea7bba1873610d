"""The names of a rig's dimensions, of its readings and of what is reduced from them."""

from dataclasses import replace

from fastboil.quantities import QUANTITIES, Quantity
from fastboil.rating.terms import INPUTS

_ABOVE_ZERO = QUANTITIES["G"].low


def _by_name(*quantities: Quantity) -> dict[str, Quantity]:
    return {quantity.name: quantity for quantity in quantities}


def temperature(name: str, long_name: str) -> Quantity:
    return replace(QUANTITIES["T_wall"], name=name, long_name=long_name)


def positive(name: str, unit: str, long_name: str) -> Quantity:
    return Quantity(name, unit, long_name, _ABOVE_ZERO)


DIMENSIONS = _by_name(
    *(INPUTS[name] for name in ("length", "wall_thickness", "k_wall", "D_annulus", "fouling")),
    replace(INPUTS["D_annulus"], name="D_insert", long_name="diameter of the insert", low=0),
    positive("factor", "1", "multiplier of the secondary side's coefficient"),
    Quantity("reynolds_exponent", "1", "exponent of the Reynolds number", 0, 2),
    Quantity("prandtl_exponent", "1", "exponent of the Prandtl number", 0, 1),
    Quantity("viscosity_exponent", "1", "exponent of the viscosity ratio", 0, 1),
    replace(INPUTS["length"], name="tap_distance", long_name="length of tube between the pressure taps"),
    Quantity("tap_area_ratio", "1", "tube's flow area over that at the taps", _ABOVE_ZERO, 1),
    Quantity("contraction_loss", "1", "pressure drop at the inlet, in velocity heads", 0, 10),
)

READINGS = _by_name(
    positive("m_refrigerant", "kg/s", "mass flow of refrigerant"),
    positive("p_in", "Pa", "inlet pressure"),
    positive("p_out", "Pa", "outlet pressure"),
    QUANTITIES["dp"],
    temperature("T_refrigerant_in", "inlet temperature of the refrigerant"),
    temperature("T_refrigerant_out", "outlet temperature of the refrigerant"),
    INPUTS["m_secondary"],
    positive("V_secondary", "m^3/s", "volume flow of the secondary stream"),
    temperature("T_secondary_in", "inlet temperature of the secondary stream"),
    temperature("T_secondary_out", "outlet temperature of the secondary stream"),
    Quantity("dp_secondary", "Pa", "pressure drop of the secondary stream along one tube", 0),
    INPUTS["h_secondary"],
    QUANTITIES["x_in"],
    temperature("T_vapour", "temperature of superheated vapour at the inlet"),
    temperature("T_liquid", "temperature of the liquid before the preheater"),
    positive("p_liquid", "Pa", "pressure of the liquid before the preheater"),
    Quantity("Q_preheater", "W", "heat given by the preheater", 0),
    Quantity("voltage", "V", "voltage of the preheater", 0),
    Quantity("current", "A", "current of the preheater", 0),
    positive("m_preheater", "kg/s", "mass flow of the liquid that heats the preheater"),
    temperature("T_preheater_in", "inlet temperature of the liquid that heats the preheater"),
    temperature("T_preheater_out", "outlet temperature of the liquid that heats the preheater"),
)

RESULTS = _by_name(
    *(QUANTITIES[name] for name in ("T_sat", "p_sat", "G", "x", "q", "dT", "h", "dpdz", "x_in", "x_out")),
    QUANTITIES["duty"],
    temperature("T_refrigerant", "temperature of the refrigerant"),
    temperature("T_secondary", "temperature of the secondary stream"),
    Quantity("dT_overall", "K", "temperature difference between the streams, log-mean over a length"),
    Quantity("U", "W/(m^2 K)", "overall coefficient, on the area of h"),
    INPUTS["h_secondary"],
    Quantity("Re_secondary", "1", "Reynolds number of the secondary stream"),
    Quantity("share_wall", "1", "wall's share of the thermal resistance"),
    Quantity("share_secondary", "1", "secondary side's share of the thermal resistance"),
    Quantity("dp_friction", "Pa", "pressure drop by friction"),
    Quantity("dp_acceleration", "Pa", "pressure drop by acceleration"),
    Quantity("dp_contraction", "Pa", "pressure drop at the inlet's contraction"),
    Quantity("dp_expansion", "Pa", "pressure drop at the outlet's expansion, negative since it recovers"),
    Quantity(
        "profile_residual", "K", "root mean square of the thermometers' distance from the fitted profile"
    ),
)

_SHORT = {
    "refrigerant": ("ref", "r"),
    "secondary": ("sec", "water", "glycol", "brine", "coolant"),
    "preheater": ("pre", "ph"),
}


_IN_WORDS = {
    "m": ("mass flow", "mass flow rate"),
    "V": ("volume flow", "volume flow rate", "volumetric flow", "volumetric flow rate"),
    "T": ("temperature", "temp"),
    "p": ("pressure",),
    "dp": ("pressure drop",),
    "Q": ("power", "duty"),
}


def _in_words(alias: str) -> list[str]:
    """`T_water_inlet` as 'water inlet temperature' and 'inlet water temperature'."""
    symbol, *rest = alias.split("_")
    if not rest or not all(len(word) > 2 and word.isalpha() for word in rest):
        return []
    return [f"{' '.join(order)} {what}" for what in _IN_WORDS.get(symbol, ()) for order in (rest, rest[::-1])]


def aliases(name: str) -> list[str]:
    """The usual headers: `m_ref`, `T_water_in`, `T_water_inlet`, 'water inlet temperature'."""
    found = [name, *(name.replace(word, short) for word in _SHORT if word in name for short in _SHORT[word])]
    if name in ("m_secondary", "V_secondary", "T_secondary_in", "T_secondary_out"):
        found.append(name.replace("secondary", "w"))  # a numbered T_w is more often the wall
    found += [alias + "let" for alias in found if alias.endswith(("_in", "_out"))]
    found += [words for alias in found for words in _in_words(alias)]
    found += [f"m_dot{alias[1:]}" for alias in found if alias.startswith("m_")]
    if name == "T_vapour":
        found.append("T_vapor")
    return found

"""What follows from measurements that are not in fastboil's terms."""

from collections.abc import Collection, Mapping

import numpy as np

from fastboil.errors import InputError
from fastboil.fluids import Fluid
from fastboil.lab.reduction.glossary import READINGS, aliases
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.tubes import Duct, Tube

RAW = {
    quantity.name: quantity
    for quantity in (
        READINGS["m_refrigerant"],
        Quantity("j_l", "m/s", "superficial velocity of the liquid", 0),
        Quantity("j_v", "m/s", "superficial velocity of the vapour", 0),
        QUANTITIES["dp"],
        QUANTITIES["length"],
    )
}


def _velocity_headers(letters: str, phase_words: list[str]) -> list[str]:
    """The usual headers of one phase's superficial velocity, such as 'u sl', 'v ls' and 'j l'."""
    headers = []
    for letter in letters:
        for symbol in "uvj":
            headers += [f"{symbol} s{letter}", f"{symbol} {letter}s"]
    headers += [f"j {letter}" for letter in letters]
    for word in phase_words:
        headers += [f"superficial {word} velocity", f"{word} superficial velocity"]
    return headers


RAW_HEADERS = {
    "m_refrigerant": [*aliases("m_refrigerant"), "m", "m dot", "mass flow", "mass flow rate", "flow rate"],
    "dp": ["delta p", "dp f", "dp fric", "dp friction", "frictional pressure drop"],
    "j_l": _velocity_headers("lf", ["liquid"]),
    "j_v": _velocity_headers("gv", ["gas", "vapour", "vapor"]),
}
# For each quantity, its ways in order of preference: what each takes, and how the report puts it.
WAYS: dict[str, dict[tuple[str, ...], str]] = {
    "h": {("q", "dT"): "q / dT"},
    "dpdz": {("dp", "length"): "dp / length, all of which is taken as friction"},
    "G": {
        ("m_refrigerant",): "m_refrigerant / the tube's cross-section",
        ("j_l", "j_v"): "rho_l j_l + rho_v j_v",
    },
    "x": {("j_l", "j_v"): "rho_v j_v / (rho_l j_l + rho_v j_v)"},
}
_PASSES = 40  # a blend's densities depend on the quality, though weakly


def way_to(name: str, known: Collection[str]) -> tuple[str, ...]:
    """What `name` would be derived from. It is empty if `name` is known, or cannot be derived."""
    ways = () if name in known else WAYS.get(name, ())
    return next((way for way in ways if all(source in known for source in way)), ())


def derived_result(variable: str, columns: Mapping[str, np.ndarray]) -> np.ndarray:
    numerator, denominator = way_to(variable, columns)
    with np.errstate(all="ignore"):
        return columns[numerator] / columns[denominator]


def derived_flow(numbers: Mapping[str, np.ndarray], fluid: Fluid, tube: Tube) -> dict[str, np.ndarray]:
    """Whichever of G and x these rows lack and can have."""
    found = {}
    if ("j_l", "j_v") in (way_to("G", numbers), way_to("x", numbers)):
        found["x"] = np.full(len(numbers["j_l"]), 0.5)
        with np.errstate(all="ignore"):
            for _ in range(_PASSES if fluid.needs_quality else 1):
                sat = fluid.state({**numbers, **found})
                found["G"] = sat.rho_l * numbers["j_l"] + sat.rho_v * numbers["j_v"]
                found["x"] = sat.rho_v * numbers["j_v"] / found["G"]
    if way_to("G", numbers) == ("m_refrigerant",):
        if not isinstance(tube, Duct):
            raise InputError(f"G does not follow from a mass flow outside a {type(tube).__name__}. Give G")
        found["G"] = numbers["m_refrigerant"] / tube.nominal_area
    return {name: values for name, values in found.items() if name not in numbers}

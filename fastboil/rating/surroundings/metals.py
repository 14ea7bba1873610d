"""The metals that a tube may be made of, and conduction through its wall."""

import math
from typing import NamedTuple

import numpy as np

from fastboil.engine import Value
from fastboil.errors import InputError, suggest


class Metal(NamedTuple):
    k_wall: float  # W/(m K)
    rho_wall: float  # kg/m³


# The design values of EN 12524 (2000), as `ht` tabulates them.
METALS = {
    "copper": Metal(380.0, 8900.0),
    "aluminium": Metal(160.0, 2800.0),
    "brass": Metal(120.0, 8400.0),
    "steel": Metal(50.0, 7800.0),
    "stainless steel": Metal(17.0, 7900.0),
}
_SPELLINGS = {
    "cu": "copper",
    "al": "aluminium",
    "aluminum": "aluminium",
    "carbon steel": "steel",
    "ss": "stainless steel",
    "stainless": "stainless steel",
}


def metal_named(material: object) -> str:
    name = " ".join(str(material).casefold().replace("_", " ").replace("-", " ").split())
    name = _SPELLINGS.get(name, name)
    if name not in METALS:
        raise InputError(
            f"There is no wall material {material!r}.{suggest(name, METALS)} Name one of "
            f"{', '.join(METALS)}, or give the conductivity as k_wall."
        )
    return name


def wall_conductivity(material: object) -> float:
    return METALS[metal_named(material)].k_wall


def wall_resistance(D_inner: Value, D_outer: Value, k_wall: Value) -> Value:
    """The resistance of the wall of one metre of tube, in K m/W."""
    return np.log(D_outer / D_inner) / (2 * math.pi * k_wall)

"""What lies beyond the refrigerant: the wall, and the liquid or the air on its other side."""

import math
from typing import NamedTuple

import numpy as np

from fastboil.correlations.shared.groups import Nu_gnielinski
from fastboil.declarations.limits import Check, MethodLimit
from fastboil.engine import Value
from fastboil.errors import InputError, suggest
from fastboil.fluids import SecondaryFluid
from fastboil.rating.design import Checks, Design
from fastboil.tubes import Annulus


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
CP_AIR = 1006.4  # J/(kg K): dry air at 300 K and one atmosphere, by CoolProp
_SPELLINGS = {
    "cu": "copper",
    "al": "aluminium",
    "aluminum": "aluminium",
    "carbon steel": "steel",
    "ss": "stainless steel",
    "stainless": "stainless steel",
}
_GNIELINSKI_RANGE = (3e3, 5e6)
NU_LAMINAR = 3.66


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
    """Of one metre of tube, in K m/W."""
    return np.log(D_outer / D_inner) / (2 * math.pi * k_wall)


def channel_coefficient(
    liquid: SecondaryFluid, T: Value, mass_flow: Value, D_bore: Value, D_core: Value = 0.0
) -> tuple[Value, Value]:
    """Gnielinski's h on the hydraulic diameter of an annulus or a round bore, and where it is out of range.

    It never falls below the value for developed laminar flow.
    """
    mu, k = liquid.mu(T), liquid.k(T)
    Re = 4 * mass_flow / (math.pi * (D_bore + D_core) * mu)
    Nu = np.maximum(Nu_gnielinski(np.maximum(Re, 1000.0), liquid.cp(T) * mu / k), NU_LAMINAR)
    return Nu * k / (D_bore - D_core), (Re < _GNIELINSKI_RANGE[0]) | (Re > _GNIELINSKI_RANGE[1])


def secondary_coefficient(
    design: Design, T: Value, D_bore: Value, D_core: Value = 0.0
) -> tuple[Value, Checks]:
    if "h_secondary" in design:
        return design["h_secondary"], {}
    assert design.setup.secondary is not None
    h, outside = channel_coefficient(design.setup.secondary, T, design["m_secondary"], D_bore, D_core)
    text = "Re of the secondary stream from {:g} to {:g}".format(*_GNIELINSKI_RANGE)
    return h, {MethodLimit("single_phase.gnielinski_1976", text): Check(outside)}


def _outward(design: Design) -> float:
    """An annulus is heated by its core, whose wall lies inwards."""
    return -1.0 if isinstance(design.tube, Annulus) else 1.0


def far_diameter(design: Design) -> Value:
    """Of the wall's other side. A rectangular port counts as a round tube with the same perimeter."""
    return design.perimeter / math.pi + 2 * design.wall_thickness * _outward(design)


def wall_per_metre(design: Design) -> Value:
    """The wall's resistance, in K m/W."""
    if design.wall_thickness is None:
        return 0.0
    return wall_resistance(design.perimeter / math.pi, far_diameter(design), design["k_wall"]) * _outward(
        design
    )


def source_temperature(design: Design) -> Value:
    """Of the wall or the air, or of the secondary stream as it enters. Under a given flux it is not used."""
    return next((design[name] for name in ("T_secondary", "T_wall", "T_outside") if name in design), 0.0)


class Beyond(NamedTuple):
    """The far side of the wall at the middle of a step."""

    T: Value
    resistance: Value  # of a metre of tube, with any fouling; None for a wall of given temperature
    cooling: Value  # the fall in the temperature difference along the tube, for each watt
    checks: Checks


def beyond_the_wall(design: Design, T: Value, heat: Value) -> Beyond:
    """`heat` watts after the place where its temperature is T."""
    setup = design.setup
    if "T_outside" in design:
        conductance = design["conductance_outside"]
        if "m_outside" in design:  # each metre meets fresh air, which approaches the wall's temperature
            capacity = design["m_outside"] * CP_AIR
            conductance = -capacity * np.expm1(-conductance / capacity)
        return Beyond(T, 1 / conductance, 0.0, {})
    if (liquid := setup.secondary) is None:
        return Beyond(T, None, 0.0, {})
    # A trial of the counter flow may leave the table. The solution's own temperatures are checked later.
    way = (-1.0 if setup.counter else 1.0) / design["m_secondary"]
    T = T - setup.sign * heat * way / liquid.cp(np.clip(T, *liquid.T_range))
    held, D_outer = np.clip(T, *liquid.T_range), far_diameter(design)
    h, checks = secondary_coefficient(design, held, design.values.get("D_annulus"), D_outer)
    resistance = (1 / h + design.values.get("fouling", 0.0)) / (math.pi * D_outer)
    return Beyond(T, resistance, way / liquid.cp(held), checks)

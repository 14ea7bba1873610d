"""A wall that is held at one temperature."""

from fastboil.quantities import QUANTITIES
from fastboil.rating.surroundings.base import BundleSurroundings


class IsothermalWall(BundleSurroundings):
    """`T_wall` is that of the surface furthest from the refrigerant, beyond any metal and any fouling."""

    keyword = "T_wall"
    temperature = QUANTITIES["T_wall"]
    inputs = (temperature,)

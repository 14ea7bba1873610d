"""A liquid's flow through an annulus or a round bore. Ratings and the reduction of rig data both use it."""

import math
from typing import NamedTuple

import numpy as np

from fastboil.correlations.shared.groups import Nu_gnielinski
from fastboil.engine import Value
from fastboil.fluids import SecondaryFluid

GNIELINSKI_RANGE = (3e3, 5e6)  # of the Reynolds number
NU_LAMINAR = 3.66  # developed flow in a round tube whose wall has one temperature
_GNIELINSKI_ZERO = 1000.0  # the Reynolds number at which his equation gives no heat transfer


class ChannelFlow(NamedTuple):
    Re: Value  # on the hydraulic diameter
    Pr: Value
    k: Value
    D_hydraulic: Value

    def coefficient(self, Nu: Value) -> Value:
        return Nu * self.k / self.D_hydraulic

    def Nu_turbulent(self, least_Re: float = _GNIELINSKI_ZERO) -> Value:
        """By Gnielinski's equation. A slower flow counts as `least_Re`."""
        return Nu_gnielinski(np.maximum(self.Re, least_Re), self.Pr)

    @property
    def is_outside_gnielinski_range(self) -> Value:
        lowest, highest = GNIELINSKI_RANGE
        return (self.Re < lowest) | (self.Re > highest)


def channel_flow(
    liquid: SecondaryFluid, T: Value, mass_flow: Value, D_bore: Value, D_core: Value = 0.0
) -> ChannelFlow:
    mu, k = liquid.mu(T), liquid.k(T)
    Re = 4 * mass_flow / (math.pi * (D_bore + D_core) * mu)
    return ChannelFlow(Re, liquid.cp(T) * mu / k, k, D_bore - D_core)

"""Passages that are not round. `D` is their hydraulic diameter, and G refers to their true flow area."""

import math

import numpy as np

from fastboil.engine import Value
from fastboil.tubes.base import Dimension, geometry
from fastboil.tubes.ducts import Channel
from fastboil.tubes.traits import DefaultMethods

_NARROWEST_ANNULUS = 0.99  # D_inner / D_bore; nearer to 1 the terms of f Re cancel, and it is 24.000


@geometry
class Rectangular(Channel):
    """One rectangular port, heated on all four sides. `D` is its hydraulic diameter.

    For a flat tube with several ports, G is the flow of one port over its area.

    Parameters
    ----------
    width, height : float, str or array
        The inner sides, in m.
    wall_thickness : float, str or array, optional
        In m, for the mass of the metal.
    roughness : float, str or array, optional
        The wall's sand-grain roughness, in m, for the friction methods that take it. The default is smooth.
    name : str, optional
        A label for results and pictures.
    """

    width: Dimension
    height: Dimension

    TRAITS = Channel.TRAITS.extended(
        spans={"width": (0.3e-3, 10e-3), "height": (0.3e-3, 10e-3)},
        envelope={"width / height": (0.1, 10)},
        ratios={"width / height": lambda tube: tube.width / tube.height},
        default_methods=DefaultMethods(
            dpdz=("friction.kim_mudawar_2013",), condensing_dpdz=("friction.kim_mudawar_2012",)
        ),
    )

    @property
    def nominal_area(self) -> Value:
        return self.width * self.height

    @property
    def nominal_perimeter(self) -> Value:
        return 2 * (self.width + self.height)

    @property
    def aspect_ratio(self) -> Value:
        """The short side over the long one."""
        return np.minimum(self.width, self.height) / np.maximum(self.width, self.height)

    @property
    def laminar_f_Re(self) -> Value:
        """By Shah and London's (1978) polynomial."""
        a = self.aspect_ratio
        return 24 * (1 - a * (1.3553 - a * (1.9467 - a * (1.7012 - a * (0.9564 - a * 0.2537)))))


@geometry
class Annulus(Channel):
    """The gap between two concentric tubes, heated by the inner one. `D` is its hydraulic diameter.

    h and q refer to the outside of the inner tube.

    Parameters
    ----------
    D_inner : float, str or array
        The outer diameter of the inner tube, in m.
    D_bore : float, str or array
        The inner diameter of the outer tube, in m.
    wall_thickness : float, str or array, optional
        Of the inner tube, in m, for the mass of its metal.
    roughness : float, str or array, optional
        The walls' sand-grain roughness, in m, for the friction methods that take it. The default is smooth.
    name : str, optional
        A label for results and pictures.
    """

    D_inner: Dimension
    D_bore: Dimension

    TRAITS = Channel.TRAITS.extended(
        spans={"D_inner": (4e-3, 25e-3), "D_bore": (8e-3, 40e-3)},
        envelope={"D_inner / D_bore": (0.2, 0.95)},
        ratios={"D_inner / D_bore": lambda tube: tube.D_inner / tube.D_bore},
        is_heated_by_core=True,
    )

    def conflicts(self) -> dict[str, Value]:
        causes = {"there is no gap, since D_bore is at most D_inner": self.D_bore <= self.D_inner}
        if self.wall_thickness is not None:
            cause = "the inner tube has no bore, since wall_thickness is at least D_inner / 2"
            causes[cause] = 2 * self.wall_thickness >= self.D_inner
        return causes | super().conflicts()

    @property
    def nominal_area(self) -> Value:
        return math.pi / 4 * (self.D_bore - self.D_inner) * (self.D_bore + self.D_inner)

    @property
    def nominal_perimeter(self) -> Value:
        return math.pi * self.D_inner

    @property
    def perimeter(self) -> Value:
        return math.pi * (self.D_bore + self.D_inner)

    @property
    def heated_share(self) -> Value:
        return self.nominal_perimeter / self.perimeter

    @property
    def laminar_f_Re(self) -> Value:
        """The exact solution, which tends to the 24 of parallel plates as the gap closes."""
        r = np.minimum(self.D_inner / self.D_bore, _NARROWEST_ANNULUS)
        return 16 * (1 - r) ** 2 / (1 + r * r + (1 - r * r) / np.log(r))

    def _wall_area(self, wall: Value) -> Value:
        return math.pi * wall * (self.D_inner - wall)

"""Tubes that are known by their surface, not by its dimensions."""

from typing import ClassVar

import numpy as np

from fastboil.errors import InputError
from fastboil.quantities import QUANTITIES
from fastboil.tubes.base import LEFT_OUT, NEEDED, Dimension, geometry
from fastboil.tubes.ducts import RoundTube
from fastboil.tubes.traits import SMOOTH_TUBE_METHODS, DefaultMethods
from fastboil.units.conversion import to_si

# "grooved" and "dimpled" stand for a user's own surface; the others were tested in the papers.
TEXTURES = ("grooved", "dimpled", "HX", "HB", "HB/HY", "HB/D", "EHTa", "EHTb", "1EHT")
_MOST_CURVE_POINTS = 50
_SURFACE_TRAITS = RoundTube.TRAITS.extended(
    default_methods=DefaultMethods(dpdz=("friction.thome_2004",)), borrowed_methods=SMOOTH_TUBE_METHODS
)


@geometry
class Textured(RoundTube):
    """A tube with herringbone or helical grooves or with dimples, for which constants are fitted.

    Parameters
    ----------
    D : float, str or array
        The largest inner diameter, in m.
    surface : str
        "grooved" or "dimpled" for your own; or "HX", "HB", "HB/HY", "HB/D", "EHTa", "EHTb" or "1EHT".
    D_outer, wall_thickness : float, str or array, optional
        The outer diameter, and the wall under any fins, in m. Any two of these and `D` give the third.
    name : str, optional
        A label for results and pictures.
    """

    surface: str = NEEDED

    TRAITS = _SURFACE_TRAITS.extended(envelope={"D": (6e-3, 20e-3)}, is_enhanced=True)
    EXAMPLE_SETTINGS: ClassVar = tuple({"surface": surface} for surface in TEXTURES)

    def _read_settings(self) -> None:
        self._choose("surface", TEXTURES)


@geometry
class Porous(RoundTube):
    """A tube with a porous coating, and its pool-boiling curve for the fluid and pressure in use.

    The curve is `pool_h` or `pool_dT` at each heat flux in `pool_q`.

    Parameters
    ----------
    D : float, str or array
        The inner diameter, in m.
    pool_q : sequence
        From 2 to 50 heat fluxes, in W/m².
    pool_h : sequence, optional
        The coefficient at each, in W/(m² K).
    pool_dT : sequence, optional
        The wall's superheat at each, in K, in place of `pool_h`.
    D_outer, wall_thickness : float, str or array, optional
        The outer diameter, and the wall under any fins, in m. Any two of these and `D` give the third.
    name : str, optional
        A label for results and pictures.
    """

    pool_q: Dimension = NEEDED
    pool_h: Dimension = LEFT_OUT
    pool_dT: Dimension = LEFT_OUT

    TRAITS = _SURFACE_TRAITS.extended(envelope={"D": (6e-3, 32e-3)})
    EXAMPLE_SETTINGS: ClassVar = ({"pool_q": (1e3, 1e4, 1e5), "pool_dT": (0.5, 1.0, 3.0)},)

    def _read_settings(self) -> None:
        if (self.pool_h is None) == (self.pool_dT is None):
            raise InputError("A Porous tube's pool-boiling curve needs pool_h or pool_dT, and not both.")
        other = "pool_dT" if self.pool_h is None else "pool_h"
        q, values = self._curve_column("pool_q"), self._curve_column(other)
        if len(q) != len(values):
            raise InputError(
                f"pool_q has {len(q)} values and {other} has {len(values)}; give as many of each."
            )
        order = np.argsort(q)
        vars(self).update({"pool_q": tuple(q[order].tolist()), other: tuple(values[order].tolist())})
        if (np.diff(self.pool_q) == 0).any():
            raise InputError("pool_q repeats a heat flux. Give one point for each.")

    def _curve_column(self, name: str) -> np.ndarray:
        values = np.asarray(to_si(vars(self)[name], QUANTITIES[name.removeprefix("pool_")]), dtype=float)
        if values.ndim != 1 or not 2 <= len(values) <= _MOST_CURVE_POINTS:
            raise InputError(f"{name} must be a list of 2 to {_MOST_CURVE_POINTS} values; got {values.size}.")
        if not (np.isfinite(values) & (values > 0)).all():
            raise InputError(f"Every value of {name} must be finite and above 0; got {values.tolist()}.")
        return values

    @property
    def pool_curve(self) -> tuple[np.ndarray, np.ndarray]:
        """Rising heat fluxes, and the coefficient at each."""
        q = np.array(self.pool_q)
        h = q / np.array(self.pool_dT) if self.pool_h is None else np.array(self.pool_h)
        return q, h

"""Geometries with the fluid outside the tubes."""

from typing import ClassVar

from fastboil.engine import Value
from fastboil.errors import InputError
from fastboil.tubes.base import LEFT_OUT, Dimension, Tube, geometry

BUNDLE_SURFACES = ("plain", "low-fin", "Turbo-BII")
_TURBO_CHIL_HEIGHT = 1.52e-3
_TURBO_CHIL_GAP = 1 / 1024 - 0.2e-3  # 1024 fins a metre, each 0.2 mm thick


@geometry
class Bundle(Tube):
    """Horizontal tubes on a triangular `pitch`, in upward cross-flow.

    `D` is the outer diameter, over any fins, and G refers to the narrowest gap between tubes.
    Low fins have a `fin_height` and a `fin_gap`: their pitch less their thickness at the root.
    Left out, they are those of Thome and Robinson's tube: 1.52 mm and 0.78 mm.

    Parameters
    ----------
    D : float, str or array
        The outer diameter, in m.
    pitch : float, str or array
        From centre to centre, in m.
    surface : str, optional
        "plain", "low-fin" or "Turbo-BII".
    fin_height, fin_gap : float, str or array, optional
        Of low fins, in m.
    name : str, optional
        A label for results and pictures.
    """

    D: Dimension
    pitch: Dimension
    surface: str = "plain"
    fin_height: Dimension = LEFT_OUT
    fin_gap: Dimension = LEFT_OUT

    TRAITS = Tube.TRAITS.extended(
        spans={"pitch": (3e-3, 40e-3), "fin_height": (0.1e-3, 0.6e-3), "fin_gap": (0.3e-3, 1.5e-3)},
        envelope={"pitch / D": (1.1, 1.6), "fin_height": (0.5e-3, 2e-3), "fin_gap": (0.2e-3, 2e-3)},
        ratios={"pitch / D": lambda tube: tube.pitch / tube.D},
        is_bundle=True,
    )
    EXAMPLE_SETTINGS: ClassVar = tuple({"surface": surface} for surface in BUNDLE_SURFACES)

    def _read_settings(self) -> None:
        self._choose("surface", BUNDLE_SURFACES)
        if self.surface != "low-fin" and (self.fin_height is not None or self.fin_gap is not None):
            raise InputError(f"fin_height and fin_gap are for surface='low-fin', not {self.surface!r}.")

    def conflicts(self) -> dict[str, Value]:
        causes = {"the tubes touch, since pitch (centre to centre) is at most D": self.pitch <= self.D}
        if self.fin_height is not None:
            causes["the fins leave no tube, since fin_height is at least D / 2"] = (
                2 * self.fin_height >= self.D
            )
        return causes

    @property
    def fin_channel_diameter(self) -> Value:
        """The hydraulic diameter of the channel between two low fins."""
        height = _TURBO_CHIL_HEIGHT if self.fin_height is None else self.fin_height
        gap = _TURBO_CHIL_GAP if self.fin_gap is None else self.fin_gap
        return 4 * gap * height / (gap + 2 * height)


@geometry
class Immersed(Tube):
    """The outside of a plain horizontal tube, in a pool of liquid or in still vapour. It needs no G or x.

    Parameters
    ----------
    D : float, str or array
        The outer diameter, in m.
    name : str, optional
        A label for results and pictures.
    """

    D: Dimension

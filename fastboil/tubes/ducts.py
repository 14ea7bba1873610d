"""What the kinds with the flow inside them share: their areas, and a round tube's three sizes."""

import math
from dataclasses import KW_ONLY, InitVar
from typing import TYPE_CHECKING

import numpy as np

from fastboil.engine import Value
from fastboil.errors import InputError
from fastboil.quantities import QUANTITIES
from fastboil.tubes.base import LEFT_OUT, NEEDED, Dimension, Tube, default_of, geometry
from fastboil.tubes.traits import SMOOTH_TUBE_METHODS

SIZES = ("wall_thickness", "D_outer", "D")
"""Any two give the third. When `replace` changes one, the first of the others that was given is kept."""
ROUGHNESS_SPAN = {"roughness": (1e-7, 5e-5)}
ROUGHNESS_ENVELOPE = {"roughness": (0, 0.2e-3)}


@geometry
class Duct(Tube):
    """A passage along which the fluid flows."""

    if TYPE_CHECKING:

        @property
        def wall_thickness(self) -> Value: ...

    @property
    def nominal_area(self) -> Value:
        """The area to which G refers, in m²."""
        return math.pi / 4 * self.D**2

    @property
    def nominal_perimeter(self) -> Value:
        """The perimeter to which h and q refer, in m."""
        return math.pi * self.D

    @property
    def flow_area(self) -> Value:
        """The area that is open to the flow, in m²."""
        return self.nominal_area

    @property
    def perimeter(self) -> Value:
        """The wetted perimeter, in m."""
        return self.nominal_perimeter

    @property
    def hydraulic_diameter(self) -> Value:
        """Four times the flow area over the wetted perimeter, in m."""
        return 4 * self.flow_area / self.perimeter

    @property
    def heated_share(self) -> Value:
        """The share of the bare wall that passes heat. `nominal_perimeter` is that part already."""
        return 1.0

    @property
    def laminar_f_Re(self) -> Value:
        """Fanning's friction factor times Reynolds's number, in laminar flow along the bare passage."""
        return 16.0

    def metal_area(self, wall_thickness: Value = None) -> Value:
        """The cross-section of the wall, with any fins or tape, in m².

        Parameters
        ----------
        wall_thickness : float or array, optional
            In m, under the fins. The default is the tube's own.
        """
        wall = self.wall_thickness if wall_thickness is None else wall_thickness
        if wall is None:
            raise InputError(f"The wall of {self.label} is not known. Give its wall_thickness.")
        return self._wall_area(wall) + (self.nominal_area - self.flow_area)

    def _wall_area(self, wall: Value) -> Value:
        """Of an even wall round any convex bore, with its outer corners rounded."""
        return wall * (self.nominal_perimeter + math.pi * wall)

    def _too_rough(self, roughness: Value) -> dict[str, Value]:
        if roughness is None:
            return {}
        return {"the roughness fills the tube, since it is at least D / 2": 2 * roughness >= self.D}


@geometry
class Channel(Duct):
    """A smooth passage that correlations know by its hydraulic diameter."""

    _: KW_ONLY
    wall_thickness: Dimension = LEFT_OUT
    roughness: Dimension = LEFT_OUT

    TRAITS = Duct.TRAITS.extended(
        spans=ROUGHNESS_SPAN,
        envelope=ROUGHNESS_ENVELOPE,
        borrowed_methods=(
            *SMOOTH_TUBE_METHODS,
            "friction.muller_steinhagen_heck_1986",
            "void.rouhani_axelsson_1970",
            "void.zivi_1964",
        ),
    )

    @property
    def D(self) -> Value:
        return self.hydraulic_diameter

    def conflicts(self) -> dict[str, Value]:
        return self._too_rough(self.roughness)


class _FromTheOtherTwo:
    """The size that a tube was not given. A size that was given is in the instance, and so hides this."""

    def __init__(self, default: object) -> None:
        self.default = default

    def __set_name__(self, kind: type, name: str) -> None:
        self.name = name

    def __get__(self, tube: Tube | None, kind: type | None = None) -> Value:
        if tube is None:
            return self.default
        given = vars(tube)
        try:
            if self.name == "D":
                return given["D_outer"] - 2 * given["wall_thickness"]
            if self.name == "D_outer":
                return given["D"] + 2 * given["wall_thickness"]
            return (given["D_outer"] - given["D"]) / 2
        except ValueError:
            raise InputError(
                f"{self.name} is not a single array, since the tube's other two sizes are separate axes."
            ) from None


class _Itself:
    """An attribute whose value is the tube that has it."""

    def __get__(self, tube: Tube | None, kind: type | None = None) -> Tube | None:
        return tube


@geometry
class RoundTube(Duct):
    """It holds the one or two of `SIZES` that it was given, so that only those are inputs of a job."""

    D: Dimension = default_of(_FromTheOtherTwo(NEEDED))
    _: KW_ONLY
    D_outer: Dimension = default_of(_FromTheOtherTwo(LEFT_OUT))
    wall_thickness: Dimension = default_of(_FromTheOtherTwo(LEFT_OUT))
    # `dataclasses.replace` passes all three sizes. With them it passes the original, to tell which changed.
    _original: InitVar["RoundTube | None"] = _Itself()  # type: ignore[assignment]

    def __post_init__(self, _original: "RoundTube | None") -> None:  # type: ignore[override]
        values = vars(self)
        given = [name for name in SIZES if values[name] is not None]
        if len(given) == len(SIZES) and _original is not None:
            given = self._sizes_after_replacing(_original)
        if len(given) == len(SIZES):
            raise InputError("Give two of D, D_outer and wall_thickness, not all three: two fix the third.")
        if len(given) == 2:
            (derived,) = set(SIZES) - set(given)
            del values[derived]
        elif given != ["D"]:
            too_little = f"; {given[0]} alone is not enough" if given else ""
            raise InputError(
                f"The {type(self).__name__} tube lacks its size. Give the inner diameter D, or D_outer with "
                f"wall_thickness{too_little}."
            )
        super().__post_init__()

    def _sizes_after_replacing(self, original: "RoundTube") -> list[str]:
        """The sizes that were changed, and as many of the original's given sizes as are needed with them."""
        changed = [name for name in SIZES if not np.array_equal(vars(self)[name], getattr(original, name))]
        if len(changed) > 1:
            return changed
        kept = [name for name in SIZES if name in original.numbers and name not in changed]
        return (changed + kept)[:2]

    def conflicts(self) -> dict[str, Value]:
        if "D" not in vars(self):
            cause = "the wall leaves no bore, since wall_thickness is at least D_outer / 2"
            return {cause: QUANTITIES["D"].low > self.D}
        if "D_outer" in self.numbers:
            return {"there is no wall, since D_outer is at most D": self.D_outer <= self.D}
        return {}

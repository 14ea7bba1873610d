"""Tubes that their dimensions describe. `D` is the largest inner diameter."""

import math
from dataclasses import KW_ONLY

import numpy as np

from fastboil.engine import Value
from fastboil.tubes.base import LEFT_OUT, NEEDED, Dimension, default_of, geometry
from fastboil.tubes.ducts import ROUGHNESS_ENVELOPE, ROUGHNESS_SPAN, RoundTube
from fastboil.tubes.traits import DefaultMethods

_METHODS_FOR_RIBS = DefaultMethods(
    single_phase_h=("single_phase.ravigururajan_bergles_1985",),
    single_phase_dpdz=("friction.ravigururajan_bergles_1985",),
)


@geometry
class Plain(RoundTube):
    """A round tube with no enhancement.

    Parameters
    ----------
    D : float, str or array
        The inner diameter, in m.
    roughness : float, str or array, optional
        The wall's sand-grain roughness, in m, for the friction methods that take it. The default is smooth.
    D_outer, wall_thickness : float, str or array, optional
        The outer diameter, and the wall under any fins, in m. Any two of these and `D` give the third.
    name : str, optional
        A label for results and pictures.
    """

    _: KW_ONLY
    roughness: Dimension = LEFT_OUT

    TRAITS = RoundTube.TRAITS.extended(
        spans=ROUGHNESS_SPAN,
        envelope=ROUGHNESS_ENVELOPE,
        default_methods=DefaultMethods(dpdz=("friction.muller_steinhagen_heck_1986", "friction.choi_1999")),
        other_names=("smooth",),
        is_plain=True,
    )

    def conflicts(self) -> dict[str, Value]:
        return super().conflicts() | self._too_rough(self.roughness)


@geometry
class Microfin(RoundTube):
    """A tube with helical fins; `D` is at the fin root, and the helix angle is from the tube's axis.

    Fins are triangular unless `tip_width` is given. `area_ratio` follows from them unless given.

    Parameters
    ----------
    D : float, str or array
        The inner diameter at the root of the fins, in m.
    fin_height : float, str or array
        In m.
    n_fins : float or array
        The number of fins round the tube.
    helix_angle : float, str or array
        From the tube's axis, in degrees.
    apex_angle : float, str or array
        Between a fin's flanks, in degrees.
    area_ratio : float or array, optional
        The true inner area over π D.
    tip_width : float, str or array, optional
        In m.
    D_outer, wall_thickness : float, str or array, optional
        The outer diameter, and the wall under any fins, in m. Any two of these and `D` give the third.
    name : str, optional
        A label for results and pictures.
    """

    fin_height: Dimension = NEEDED
    n_fins: Dimension = NEEDED
    helix_angle: Dimension = NEEDED
    apex_angle: Dimension = NEEDED
    area_ratio: Dimension = LEFT_OUT
    tip_width: Dimension = default_of(0.0)

    TRAITS = RoundTube.TRAITS.extended(
        spans={
            "fin_height": (0.1e-3, 0.6e-3),
            "n_fins": (10.0, 100.0),
            "helix_angle": (2.0, 45.0),
            "apex_angle": (15.0, 90.0),
            "area_ratio": (1.2, 2.5),
            "tip_width": (0.01e-3, 0.1e-3),
        },
        envelope={
            "D": (4e-3, 16e-3),
            "fin_height": (0.1e-3, 0.4e-3),
            "n_fins": (20, 90),
            "helix_angle": (0, 30),
            "apex_angle": (10, 90),
            "tip_width": (0, 0.2e-3),
            "area_ratio": (1.1, 3),
        },
        ratios={"area_ratio": lambda tube: tube.perimeter / (math.pi * tube.D)},
        default_methods=_METHODS_FOR_RIBS._replace(dpdz=("friction.choi_1999",)),
        other_names=("microfinned",),
        telltale_fields=("fin_height", "n_fins", "apex_angle"),
        is_enhanced=True,
        has_inner_fins=True,
    )

    def conflicts(self) -> dict[str, Value]:
        return super().conflicts() | {
            "the fins overlap, since n_fins times a fin's base width exceeds the circumference": (
                self.n_fins * self.base_width > math.pi * self.D
            ),
            "the fins meet in the middle, since fin_height is at least D / 2": 2 * self.fin_height >= self.D,
        }

    @property
    def _flank_slope(self) -> Value:
        return np.tan(self.apex_angle * (math.pi / 360))

    @property
    def base_width(self) -> Value:
        return self.tip_width + 2 * self.fin_height * self._flank_slope

    @property
    def tip_diameter(self) -> Value:
        return self.D - 2 * self.fin_height

    @property
    def fin_perimeter(self) -> Value:
        """What the fins add to the perimeter of a cross-section: 2 n e (sec - tan) of half the apex."""
        slope = self._flank_slope
        return 2 * self.n_fins * self.fin_height * (np.sqrt(1 + slope * slope) - slope)

    @property
    def perimeter(self) -> Value:
        """True inner area for each metre of tube, by NIST's convention, which ignores the helix."""
        if self.area_ratio is None:
            return math.pi * self.D + self.fin_perimeter
        return math.pi * self.D * self.area_ratio

    @property
    def flow_area(self) -> Value:
        return (
            math.pi / 4 * self.D**2 - self.n_fins * self.fin_height * (self.tip_width + self.base_width) / 2
        )

    @property
    def axial_pitch(self) -> Value:
        """From one fin to the next along the tube; infinite for straight fins."""
        return math.pi * self.D / (self.n_fins * np.tan(np.radians(self.helix_angle)))


@geometry
class TwistedTape(RoundTube):
    """A plain tube with a tape that turns 180° in `twist_ratio` diameters.

    Parameters
    ----------
    D : float, str or array
        The inner diameter, in m.
    twist_ratio : float or array
        The length of a 180° turn over `D`.
    thickness : float, str or array
        Of the tape, in m.
    D_outer, wall_thickness : float, str or array, optional
        The outer diameter, and the wall under any fins, in m. Any two of these and `D` give the third.
    name : str, optional
        A label for results and pictures.
    """

    twist_ratio: Dimension = NEEDED
    thickness: Dimension = NEEDED

    TRAITS = RoundTube.TRAITS.extended(
        spans={"twist_ratio": (2.0, 15.0), "thickness": (0.1e-3, 1e-3)},
        envelope={"D": (6e-3, 26e-3), "twist_ratio": (2.5, 10), "thickness": (0, 2e-3)},
        default_methods=DefaultMethods(
            dpdz=("friction.thome_2004",),
            single_phase_h=("single_phase.manglik_bergles_1993",),
            single_phase_dpdz=("friction.manglik_bergles_1993",),
        ),
        telltale_fields=("twist_ratio",),
        is_enhanced=True,
        least_share_of_plain_h=0.5,  # as Kedzierski and Kim (1998) measured
    )

    def conflicts(self) -> dict[str, Value]:
        cause = "the tape fills the tube, since thickness is at least π D / 4"
        return super().conflicts() | {cause: 4 * self.thickness >= math.pi * self.D}

    @property
    def flow_area(self) -> Value:
        return self.nominal_area - self.thickness * self.D

    @property
    def perimeter(self) -> Value:
        return (math.pi + 2) * self.D - 2 * self.thickness

    @property
    def swirl_factor(self) -> Value:
        """Re_s / Re_D of Kedzierski and Kim (1998), Eq. 6."""
        blockage = 4 * self.thickness / (math.pi * self.D)
        return np.sqrt(1 + (math.pi / (2 * self.twist_ratio)) ** 2) / (1 - blockage)


@geometry
class Corrugated(RoundTube):
    """A tube with helical corrugations; `pitch` is from one ridge to the next along the axis.

    Its flow area, perimeter and metal are taken as those of the tube before it was corrugated.

    Parameters
    ----------
    D : float, str or array
        The largest inner diameter, in m.
    depth : float, str or array
        Of the corrugations, in m.
    pitch : float, str or array
        In m.
    n_starts : float or array, optional
        The number of helices.
    D_outer, wall_thickness : float, str or array, optional
        The outer diameter, and the wall under any fins, in m. Any two of these and `D` give the third.
    name : str, optional
        A label for results and pictures.
    """

    depth: Dimension = NEEDED
    pitch: Dimension = NEEDED
    n_starts: Dimension = default_of(1.0)

    TRAITS = RoundTube.TRAITS.extended(
        spans={"depth": (0.2e-3, 1.5e-3), "pitch": (3e-3, 40e-3), "n_starts": (1.0, 5.0)},
        envelope={"D": (8e-3, 32e-3), "depth": (0.2e-3, 2e-3), "pitch": (4e-3, 30e-3), "n_starts": (1, 8)},
        default_methods=_METHODS_FOR_RIBS._replace(dpdz=("friction.thome_2004",)),
        is_enhanced=True,
    )

    def conflicts(self) -> dict[str, Value]:
        return super().conflicts() | {
            "the ridges meet in the middle, since depth is at least D / 2": 2 * self.depth >= self.D
        }

    @property
    def axial_pitch(self) -> Value:
        return self.pitch

    @property
    def helix_angle(self) -> Value:
        return np.degrees(np.arctan(math.pi * self.D / (self.n_starts * self.pitch)))

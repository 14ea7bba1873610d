"""Friction of one phase: saturated liquid at x = 0, saturated vapour at x = 1."""

import math

from numpy import cos, minimum, radians, sqrt

from fastboil.correlations.shared.fins import rib_height_over_D
from fastboil.correlations.shared.groups import f_petukhov
from fastboil.correlations.shared.one_phase import (
    RIB_RANGES,
    RIB_REFERENCE,
    TAPE_REFERENCE,
    TAPE_TURBULENT_RE,
    of_phase,
    one_phase_ranges,
    reynolds,
    tape_blockage,
)
from fastboil.declarations.flow import Flow
from fastboil.declarations.method import confirmed, correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Corrugated, Microfin, Tube, TwistedTape


def one_phase_gradient(fanning: Value, flow: Flow, sat: Saturation) -> Value:
    return 2 * fanning * flow.G**2 / (of_phase(flow, sat.rho_l, sat.rho_v) * flow.D)


@correlation(
    "friction",
    reference="Petukhov (1970), Advances in Heat Transfer 6, 503",
    single_phase=True,
    valid=one_phase_ranges(Re=(3000, 5e6)),
    provenance=confirmed("Wang et al. (2023), Eq. 9, and Gorgy and Eckels (2013), Eq. 19, agree."),
)
def petukhov_1970(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Turbulent single-phase friction in a smooth tube.

    It has no published geometric range. A textured or porous tube is taken as smooth, which understates
    its friction.
    """
    return one_phase_gradient(f_petukhov(reynolds(flow, sat)), flow, sat)


@correlation(
    "friction",
    reference=RIB_REFERENCE,
    tubes=(Microfin, Corrugated),
    single_phase=True,
    valid=one_phase_ranges(Re=(5000, 250_000)) | RIB_RANGES,
    provenance=confirmed(
        "pychemqt and public notes on the EchTherm manual agree; the rib-shape factor is in the latter alone."
    ),
)
def ravigururajan_bergles_1985(flow: Flow, sat: Saturation, tube: Microfin | Corrugated) -> Value:
    """Petukhov's single-phase friction times an increase fitted to many kinds of rib.

    A fin has two sharp corners and meets the wall at 90° less half its apex angle; a corrugation is
    taken as rounded. The usual 18° microfin is below the fitted helix angles. The fit diverges as fins
    straighten, so their axial pitch is held at the top of its range, 7 D, and straight fins count as smooth.
    """
    Re, e, p = reynolds(flow, sat), rib_height_over_D(tube), tube.axial_pitch / tube.D
    a = tube.helix_angle / 90
    shape = 1.0
    if isinstance(tube, Microfin):
        shape = 1 + 2.94 / 2 * cos(radians(tube.apex_angle / 2))
        p = minimum(p, RIB_RANGES["axial pitch / D"].high)
    ribs = (
        29.1
        * Re ** (0.67 - 0.06 * p - 0.49 * a)
        * e ** (1.37 - 0.157 * p)
        * p ** (-1.66e-6 * Re - 0.33 * a)
        * a ** (4.59 + 4.11e-6 * Re - 0.15 * p)
        * shape
    )
    return one_phase_gradient(f_petukhov(Re) * (1 + ribs ** (15 / 16)) ** (16 / 15), flow, sat)


@correlation(
    "friction",
    reference=TAPE_REFERENCE,
    tubes=TwistedTape,
    single_phase=True,
    valid=one_phase_ranges(Re=(TAPE_TURBULENT_RE, math.inf)),
    provenance=one_source(
        "The constants are those in pychemqt. The laminar factor's conversion from the swirl velocity to "
        "the empty tube is derived here."
    ),
)
def manglik_bergles_1993(flow: Flow, sat: Saturation, tube: TwistedTape) -> Value:
    """Single-phase friction past a snug twisted tape, blending the laminar and turbulent fits.

    Only turbulent flow is flagged as in range. No published geometric range was found.
    """
    Re, y = reynolds(flow, sat), tube.twist_ratio
    B, P = tape_blockage(tube)
    Sw = Re * tube.swirl_factor / sqrt(y)
    laminar = 15.767 * P**2 * B * (1 + (math.pi / (2 * y)) ** 2) * (1 + 1e-6 * Sw**2.55) ** (1 / 6) / Re
    turbulent = 0.0791 * Re**-0.25 * B**1.75 * P**1.25 * (1 + 2.752 / y**1.29)
    return one_phase_gradient(turbulent * (1 + (laminar / turbulent) ** 10) ** 0.1, flow, sat)

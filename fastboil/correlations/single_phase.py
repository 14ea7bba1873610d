"""Heat transfer to one phase: saturated liquid at x = 0, saturated vapour at x = 1."""

import math

from numpy import clip, maximum, minimum, sqrt, where

from fastboil.correlations.shared.fins import rib_enhancement
from fastboil.correlations.shared.groups import Nu_gnielinski, Nu_petukhov
from fastboil.correlations.shared.one_phase import (
    RIB_RANGES,
    RIB_REFERENCE,
    TAPE_REFERENCE,
    TAPE_TURBULENT_RE,
    of_phase,
    one_phase_ranges,
    prandtl,
    reynolds,
    tape_blockage,
)
from fastboil.declarations.flow import Flow
from fastboil.declarations.method import confirmed, correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Corrugated, Microfin, Tube, TwistedTape

_TAPE_LAMINAR_RE = 2000.0


def _h(Nu: Value, flow: Flow, sat: Saturation) -> Value:
    return Nu * of_phase(flow, sat.k_l, sat.k_v) / flow.D


@correlation(
    "single_phase",
    reference="Dittus and Boelter (1930), in McAdams's form",
    valid=one_phase_ranges(Re=(1e4, math.inf), Pr=(0.6, 160)),
    provenance=confirmed("Wang et al. (2023), Table 3, and the ht library agree; the range is ht's."),
)
def dittus_boelter_1930(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Turbulent flow in a smooth tube, in the form for a fluid that is heated.

    It has no published geometric range.
    """
    return _h(0.023 * reynolds(flow, sat) ** 0.8 * prandtl(flow, sat) ** 0.4, flow, sat)


@correlation(
    "single_phase",
    reference="Gnielinski (1976), Int. Chem. Eng. 16(2), 359, with the friction factor of Petukhov (1970)",
    valid=one_phase_ranges(Re=(3000, 5e6), Pr=(0.5, 2000)),
    provenance=confirmed("Wang et al. (2023), Gorgy and Eckels (2013) and the ht library agree."),
)
def gnielinski_1976(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Transitional and turbulent flow in a smooth tube, without the wall-viscosity factor.

    It has no value below Re = 1000, and no published geometric range. A textured or porous tube is
    taken as smooth.
    """
    Re = reynolds(flow, sat)
    return _h(where(Re > 1000, Nu_gnielinski(Re, prandtl(flow, sat)), math.nan), flow, sat)


@correlation(
    "single_phase",
    reference=RIB_REFERENCE,
    tubes=(Microfin, Corrugated),
    valid=one_phase_ranges(Re=(5000, 250_000), Pr=(0.66, 37.6)) | RIB_RANGES,
    provenance=confirmed(
        "Thome's Engineering Data Book III (Eq. 11.8.11), EGSim and pychemqt agree, except that "
        "transcriptions of the 1996 paper have Pr^+0.024. It reproduces the vapour rows of Table 11.3."
    ),
)
def ravigururajan_bergles_1985(flow: Flow, sat: Saturation, tube: Microfin | Corrugated) -> Value:
    """Petukhov's smooth tube times an enhancement fitted to many kinds of rib.

    It has Pr^-0.024, as Thome gives it; the other sign gives up to 8 % more at Pr = 5. The usual 18°
    microfin is below the fitted helix angles, though Thome applies it there.
    """
    Re, Pr = reynolds(flow, sat), prandtl(flow, sat)
    return _h(rib_enhancement(Re, Pr, tube) * Nu_petukhov(Re, Pr), flow, sat)


@correlation(
    "single_phase",
    reference=TAPE_REFERENCE,
    tubes=TwistedTape,
    valid=one_phase_ranges(Re=(TAPE_TURBULENT_RE, math.inf)),
    provenance=one_source(
        "The constants are those in pychemqt. The turbulent limit is recalled; pychemqt takes Re = 5000."
    ),
)
def manglik_bergles_1993(flow: Flow, sat: Saturation, tube: TwistedTape) -> Value:
    """Swirl flow past a snug twisted tape, without the wall-viscosity factor.

    Only turbulent flow is in range. Below Re = 2000 it gives the authors' laminar value without entrance
    or buoyancy effects, and from there to 10 000 a straight line. No published geometric range was found.
    """
    Re, Pr, y = reynolds(flow, sat), prandtl(flow, sat), tube.twist_ratio
    B, P = tape_blockage(tube)
    Sw = minimum(Re, _TAPE_LAMINAR_RE) * tube.swirl_factor / sqrt(y)
    laminar = 4.612 * (1 + 6.413e-9 * (Sw * Pr**0.391) ** 3.835) ** 0.2
    turbulent = 0.023 * maximum(Re, TAPE_TURBULENT_RE) ** 0.8 * Pr**0.4 * B**0.8 * P**0.2 * (1 + 0.769 / y)
    share = clip((Re - _TAPE_LAMINAR_RE) / (TAPE_TURBULENT_RE - _TAPE_LAMINAR_RE), 0, 1)
    return _h((1 - share) * laminar + share * turbulent, flow, sat)

"""Void fractions of annular and stratified flow, in Martinelli's parameter and the Froude rate."""

from numpy import exp, log, sqrt, where

from fastboil.correlations.shared.groups import Re_l, Re_lo, Xtt, g
from fastboil.correlations.void.slip import AS_IN_FLUIDS, void_homogeneous
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import Range, fastboil_range
from fastboil.declarations.method import correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import IN_TUBE, Tube


def _froude_rate(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    return flow.G / sat.rho_v * sqrt(flow.x**3 / ((1 - flow.x) * g * flow.D))


def _film_tandon(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """The film's thickness over the radius."""
    Re, X = Re_lo(flow, sat), Xtt(flow, sat)
    return where(Re < 1125, 0.964 * Re**-0.315, 0.19 * Re**-0.088) / (0.15 * (1 / X + 2.85 * X**-0.476))


@correlation(
    "void",
    reference="Tandon, Varma and Gupta (1985), Int. J. Heat Mass Transfer 28, 191",
    tubes=IN_TUBE,
    valid={"film thickness / radius": fastboil_range(0, 1, of=_film_tandon)},
    annular=True,
    provenance=one_source(
        "It agrees with fluids 1.3 to 0.1 %. Sources differ on whether its Reynolds number takes all the "
        "flow or the liquid alone; this takes all, as fluids does."
    ),
)
def tandon_1985(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """An annular film with von Kármán's velocity profile. It jumps a little at Re = 1125."""
    return (1 - _film_tandon(flow, sat, tube)) ** 2


def _film_harms(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    Re = Re_l(flow, sat)
    return (
        10.06 * Re**-0.875 * (1.74 + 0.104 * sqrt(Re)) ** 2 / sqrt(1.376 + 7.242 * Xtt(flow, sat) ** -1.655)
    )


@correlation(
    "void",
    reference="Harms et al. (2003), as in the fluids library",
    tubes=IN_TUBE,
    orientations=("horizontal",),
    orientation_assumed=True,
    valid={"film thickness / radius": fastboil_range(0, 1, of=_film_harms)},
    annular=True,
    provenance=AS_IN_FLUIDS,
)
def harms_2003(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """An annular film whose waves damp the turbulence. It turns down falsely very near x = 1."""
    return (1 - _film_harms(flow, sat, tube)) ** 2


@correlation(
    "void",
    reference="Domanski and Didion (1983)",
    tubes=IN_TUBE,
    provenance=AS_IN_FLUIDS,
)
def domanski_didion_1983(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Wallis's fit to Lockhart and Martinelli's curve, with another for very low qualities.

    It jumps a little at Xtt = 10, and has no value above Xtt = 189.
    """
    X = Xtt(flow, sat)
    return where(X < 10, (1 + X**0.8) ** -0.378, 0.823 - 0.157 * log(X))


@correlation(
    "void",
    reference="Graham (1997), ACRC Technical Report 135, University of Illinois",
    tubes=IN_TUBE,
    orientations=("horizontal",),
    orientation_assumed=True,
    valid={"Froude rate": Range(0.01032, of=_froude_rate)},
    provenance=AS_IN_FLUIDS,
)
def graham_1997(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A fit to condensing refrigerants, in the Froude rate alone. It is zero below a rate of 0.01032."""
    rate = _froude_rate(flow, sat, tube)
    return where(rate < 0.01032, 0.0, 1 - exp(-1 - log(rate) * (0.3 + 0.0328 * log(rate))))


@correlation(
    "void",
    reference="Kopke, Newell and Chato (1998), ACRC Technical Report 142, University of Illinois",
    tubes=IN_TUBE,
    orientations=("horizontal",),
    valid={"Froude rate": Range(0, 454, of=_froude_rate)},
    provenance=AS_IN_FLUIDS,
)
def kopke_1998(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Graham's form refitted to more condensing refrigerants.

    Below a Froude rate of 0.044 it jumps to the homogeneous value. Above 454 it falls falsely.
    """
    rate = _froude_rate(flow, sat, tube)
    L = log(rate)
    return where(
        rate < 0.044, void_homogeneous(flow, sat), 1.045 - exp(-1 - L * (0.342 + L * (0.0268 - 0.00597 * L)))
    )

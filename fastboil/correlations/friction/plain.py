"""Two-phase friction in plain tubes, as a multiple of the gradient with all the flow as liquid.

Single-phase friction is that of a smooth tube: laminar below Re = 2040, and Colebrook's above.
"""

import math

from numpy import log, maximum, sqrt, where

from fastboil.correlations.friction.gradients import (
    B_chisholm,
    B_equation,
    dpdz_all_liquid,
    dpdz_all_vapour,
    homogeneous_Fr_We,
)
from fastboil.correlations.shared.groups import (
    Fr_lo,
    Xtt,
    zero_when_dry,
)
from fastboil.correlations.shared.sources import HT
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import fastboil_range
from fastboil.declarations.method import Accuracy, Range, confirmed, correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Duct

_AS_IN_FLUIDS = one_source("It agrees with fluids 1.3 to 0.02 %.")


def friedel_gradient(flow: Flow, sat: Saturation, liquid: Value, vapour: Value) -> Value:
    """Friedel's gradient, from those with all the flow as liquid and as vapour."""
    x, viscosity_ratio = flow.x, sat.mu_v / sat.mu_l
    F = x**0.78 * (1 - x) ** 0.224
    H = (sat.rho_l / sat.rho_v) ** 0.91 * viscosity_ratio**0.19 * (1 - viscosity_ratio) ** 0.7
    Fr, We = homogeneous_Fr_We(flow, sat)
    return liquid * ((1 - x) ** 2 + 3.24 * F * H * Fr**-0.0454 * We**-0.035) + vapour * x**2


@correlation(
    "friction",
    reference="Friedel (1979), European Two-Phase Flow Group Meeting, Ispra, paper E2",
    valid={
        "mu_l/mu_v": Range(-math.inf, 1000, of=lambda flow, sat, tube: sat.mu_l / sat.mu_v),
        "x": fastboil_range(0, 1),
    },
    accuracy=(Accuracy("data that it does not name", HT, mad=40, by="others"),),
    provenance=confirmed(
        "Public notes on Moreno Quibén's thesis have it; it agrees with fluids 1.3 to 0.01 %. The Froude "
        "exponent is 0.0454, as in fluids; many books round it to 0.045."
    ),
)
def friedel_1979(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """A general multiplier for horizontal flow and vertical upflow."""
    return friedel_gradient(flow, sat, dpdz_all_liquid(flow, sat, tube), dpdz_all_vapour(flow, sat, tube))


def between_the_phases(x: Value, A: Value, B: Value) -> Value:
    """Müller-Steinhagen and Heck's gradient, from those with all the flow as liquid and as vapour."""
    return (A + 2 * (B - A) * x) * (1 - x) ** (1 / 3) + B * x**3


@correlation(
    "friction",
    reference="Müller-Steinhagen and Heck (1986), Chem. Eng. Process. 20, 297",
    valid={"x": fastboil_range(0, 1)},
    provenance=_AS_IN_FLUIDS,
)
def muller_steinhagen_heck_1986(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """An interpolation between all-liquid and all-vapour flow."""
    return between_the_phases(flow.x, dpdz_all_liquid(flow, sat, tube), dpdz_all_vapour(flow, sat, tube))


@correlation(
    "friction",
    reference="Chisholm (1973), Int. J. Heat Mass Transfer 16, 347",
    valid={"x": fastboil_range(0, 1)},
    provenance=_AS_IN_FLUIDS,
)
def chisholm_1973(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """The B-coefficient method for evaporating flow, with Blasius's exponent of 0.25.

    As published, B jumps at some of its switches.
    """
    liquid, vapour = dpdz_all_liquid(flow, sat, tube), dpdz_all_vapour(flow, sat, tube)
    return B_equation(flow.x, liquid, vapour, B_chisholm(flow.G, sqrt(vapour / liquid)))


@correlation(
    "friction",
    reference="Grönnerud (1972), Bull. Int. Inst. Refrigeration, Annexe 1972-1, 127",
    provenance=_AS_IN_FLUIDS,
)
def gronnerud_1972(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """A multiplier for refrigerants in evaporators, in the liquid's Froude number.

    At x = 1 it is not the vapour's gradient.
    """
    Fr, x = Fr_lo(flow, sat), flow.x
    f_Fr = where(Fr < 1, Fr**0.3 + 0.0055 * log(Fr) ** 2, 1.0)
    shape = f_Fr * (x + 4 * (x**1.8 - x**10 * sqrt(f_Fr)))
    properties = sat.rho_l / sat.rho_v * (sat.mu_l / sat.mu_v) ** -0.25 - 1
    return dpdz_all_liquid(flow, sat, tube) * (1 + shape * properties)


@correlation(
    "friction",
    reference="Jung and Radermacher (1989), Int. J. Heat Mass Transfer 32, 2435",
    orientations=("horizontal",),
    annular=True,
    provenance=_AS_IN_FLUIDS,
)
def jung_radermacher_1989(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """A fit to annular flow boiling of refrigerants and their mixtures.

    It falls to zero at x = 0 and x = 1, not to the single-phase gradients.
    """
    multiplier = 12.82 * Xtt(flow, sat) ** -1.47 * (1 - flow.x) ** 1.8
    return zero_when_dry(flow, dpdz_all_liquid(flow, sat, tube) * multiplier)


@correlation(
    "friction",
    reference="Xu and Fang (2013), Nucl. Eng. Des. 263, 87",
    provenance=_AS_IN_FLUIDS,
)
def xu_fang_2013(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Müller-Steinhagen and Heck's form, refitted to condensing flow.

    It grows without bound as x tends to 0.
    """
    liquid, vapour, x = dpdz_all_liquid(flow, sat, tube), dpdz_all_vapour(flow, sat, tube), flow.x
    Fr, We = homogeneous_Fr_We(flow, sat)
    wet = liquid * (1 + 0.00775 * x**-0.475 * Fr**0.535 * We**0.188) + 2 * x**1.17 * (vapour - liquid)
    return vapour * x**3 + maximum(1 - x**2.59, 0.0) ** 0.632 * wet

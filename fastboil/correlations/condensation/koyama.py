"""Condensation in finned tubes by Koyama's school: forced and free convection, added as squares."""

import math

from numpy import hypot, maximum, sqrt

from fastboil.correlations.friction.finned import (
    EQUAL_AREA,
    KOYAMA_YONEMOTO,
    KOYAMA_YONEMOTO_RANGES,
    shear_koyama_yonemoto,
    vapour_froude,
)
from fastboil.correlations.shared.groups import Re_l, Xtt, g, nusselt_film
from fastboil.correlations.void.in_tube import smith_1969
from fastboil.correlations.void.slip import void_homogeneous
from fastboil.declarations.basis import Basis, Scales
from fastboil.declarations.flow import Flow
from fastboil.declarations.method import correlation, one_source, unconfirmed
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Microfin


def _mean_on_true_area(tube: Microfin) -> Scales:
    mean = tube.D - tube.fin_height
    return Scales(mean, tube.perimeter / tube.nominal_perimeter, (mean / tube.D) ** 2)


_MEAN_DIAMETER = Basis("diameter at half the fin height; h and q on the true area", _mean_on_true_area)


def _enlargement(flow: Flow, tube: Microfin) -> Value:
    return tube.perimeter / (math.pi * flow.D)


def _h_free(flow: Flow, sat: Saturation, void: Value, offset: float) -> Value:
    """H(ε) (Ga Pr / Ja)^¼ k / d, in which the Galileo number has the liquid's density squared."""
    H = void + (10 * maximum(1 - void, 0.0) ** 0.1 - offset) * sqrt(void) * (1 - sqrt(void))
    return H * nusselt_film(flow, sat) * (sat.rho_l / (sat.rho_l - sat.rho_v)) ** 0.25


@correlation(
    "condensation",
    reference=KOYAMA_YONEMOTO,
    tubes=Microfin,
    estimate_on=(Microfin,),
    basis=EQUAL_AREA,
    valid=KOYAMA_YONEMOTO_RANGES,
    orientations=("horizontal",),
    provenance=unconfirmed(
        "The constants and ranges are those in EGSim, with four changes that no source confirms: the "
        "liquid's viscosity in the liquid's Reynolds number, where EGSim has the vapour's; the Fanning "
        "factor of friction.koyama_yonemoto_2006, where it has a Darcy factor; the fin's tip width, which it "
        "names, where it passes the base width; and the area ratio on the equal-area diameter, without the "
        "helix."
    ),
)
def koyama_yonemoto_2006(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Shear from the authors' friction, and a film that the grooves drain, for R22, R134a and R123.

    As it is read here, it hardly responds to the mass flux, whereas measured coefficients rise with it. So it
    is too high in slow flow and too low in fast flow, and is always flagged as an estimate. It grows without
    bound towards x = 1.
    """
    x, densities = flow.x, sat.rho_l / sat.rho_v
    shear = shear_koyama_yonemoto(flow, sat, tube) / (1 - x)
    Nu_forced = 2.12 * shear * densities**0.1 * sqrt(Re_l(flow, sat) * sat.Pr_l)

    void = 0.81 * smith_1969.formula(flow, sat, tube) + 0.19 * x ** (
        100 * densities**-0.8
    ) * void_homogeneous(flow, sat)
    groove = tube.nominal_perimeter / tube.n_fins - tube.tip_width
    bond = groove * flow.D * g * (sat.rho_l - sat.rho_v) / sat.sigma
    h_free = 1.98 * _h_free(flow, sat, void, 8.9) * _enlargement(flow, tube) ** -0.5 * bond**-0.1
    return hypot(Nu_forced * sat.k_l / flow.D, h_free)


def _haraguchi_form(flow: Flow, sat: Saturation, tube: Microfin, a: float, b: float) -> Value:
    """With the vapour's friction multiplier Φ = a + b (Fr Xtt)^0.35."""
    X = Xtt(flow, sat)
    multiplier_over_X = a / X + b * vapour_froude(flow, sat) ** 0.35 * X**-0.65
    Nu_forced = 0.152 * (0.3 + 0.1 * sat.Pr_l**1.1) * multiplier_over_X * Re_l(flow, sat) ** 0.68
    h_free = (
        0.725
        * _h_free(flow, sat, smith_1969.formula(flow, sat, tube), 8.0)
        * _enlargement(flow, tube) ** -0.25
    )
    return hypot(Nu_forced * sat.k_l / flow.D, h_free)


@correlation(
    "condensation",
    reference="Yu and Koyama (1998), Proc. Int. Refrigeration Conference at Purdue, 325",
    tubes=Microfin,
    basis=_MEAN_DIAMETER,
    orientations=("horizontal",),
    provenance=unconfirmed(
        "Its form is that of Miyara's method in Purdue's ACMODEL. Its multiplier is that of "
        "friction.haraguchi_1993. That the authors used this multiplier, and that h refers to the true area, "
        "are recalled, and were found in no source."
    ),
)
def yu_koyama_1998(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """A plain-tube form on the true area of helical fins.

    It ignores the helix angle, and grows without bound towards x = 1.
    """
    return _haraguchi_form(flow, sat, tube, 1.1, 1.3)


@correlation(
    "condensation",
    reference="Miyara, Nonaka and Taniguchi (2000), Int. J. Refrigeration 23, 141",
    tubes=Microfin,
    estimate_on=(Microfin,),
    basis=_MEAN_DIAMETER,
    orientations=("horizontal",),
    orientation_assumed=True,
    provenance=one_source(
        "The constants are those in Purdue's ACMODEL. h is taken on the true area, as the area factor in "
        "its film term suggests. ACMODEL finds the wall's temperature on the true area too, but scales h as "
        "if it were on the mean diameter, which would give about 37 % less."
    ),
)
def miyara_2000(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Yu and Koyama's method refitted to herringbone fins. It is not for helical fins.

    Describe the herringbone's fins as a Microfin tube. The result is always flagged as an estimate, since the
    tube does not say how its fins run, and the area to which h refers is uncertain. It ignores the helix
    angle, and grows without bound towards x = 1.
    """
    return _haraguchi_form(flow, sat, tube, 1.2, 1.65)

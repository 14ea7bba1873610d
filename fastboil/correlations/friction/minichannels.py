"""Two-phase friction in plain channels of a few millimetres and less."""

from numpy import exp, expm1, sqrt, where

from fastboil.correlations.friction.gradients import (
    AS_IN_FLUIDS,
    TURBULENT_RE,
    B_equation,
    confinement,
    dpdz_all_liquid,
    dpdz_all_vapour,
    dpdz_liquid,
    dpdz_vapour,
    homogeneous_Fr_We,
    kim_mudawar_parts,
    martinelli_sum,
)
from fastboil.correlations.friction.plain import friedel_1979
from fastboil.correlations.shared.groups import Bo, Re_l, Re_lo, Re_v, Re_vo, We_lo, zero_when_dry
from fastboil.correlations.shared.sources import HT
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import Range, fastboil_range
from fastboil.declarations.method import Accuracy, Constant, confirmed, correlation
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Duct, Plain, Rectangular


@correlation(
    "friction",
    reference="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 58, 718",
    tubes=(Plain, Rectangular),
    q_from=("boiling.kim_mudawar_2013",),
    valid={
        "D": fastboil_range(0.19e-3, 6.5e-3),
        "G": fastboil_range(19, 1608),
        "p_r": fastboil_range(0.005, 0.69),
    },
    provenance=confirmed(
        "EGSim and another public code agree on the constants. The range is that of the authors' method for "
        "h, since this one's was not found."
    ),
)
def kim_mudawar_2013(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """The authors' method of 2012, with more friction where the flow boils.

    It keeps their friction factors, and jumps where a phase passes Re = 2000 or 20 000.
    """
    liquid, vapour, C = kim_mudawar_parts(flow, sat, tube)
    We, boiling = We_lo(flow, sat), Bo(flow, sat)
    more = where(
        Re_l(flow, sat) >= TURBULENT_RE, 60 * We**0.32 * boiling**0.78, 530 * We**0.52 * boiling**1.09
    )
    return martinelli_sum(liquid, vapour, C * (1 + more))


@correlation(
    "friction",
    reference="Tran, Chyu, Wambsganss and France (2000), Int. J. Multiphase Flow 26, 1739",
    tubes=(Plain, Rectangular),
    valid={"D": (2.4e-3, 2.92e-3)},
    orientations=("horizontal",),
    orientation_assumed=True,
    provenance=AS_IN_FLUIDS,
)
def tran_2000(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Chisholm's form with a confinement number, for boiling refrigerants.

    At x = 1 it is 4.3 times the vapour's gradient.
    """
    liquid, vapour = dpdz_all_liquid(flow, sat, tube), dpdz_all_vapour(flow, sat, tube)
    return B_equation(flow.x, liquid, 4.3 * vapour, confinement(flow, sat))


@correlation(
    "friction",
    reference="Chen, Yang, Chang and Wang (2001), Int. J. Multiphase Flow 27, 1293",
    orientations=("horizontal",),
    valid={"D": fastboil_range(1e-3, 9e-3)},
    provenance=AS_IN_FLUIDS,
)
def chen_2001(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Friedel's method corrected for small tubes, with air, water and R410A.

    It jumps where the Bond number of the radius is 2.5, and is far too low in large tubes.
    """
    bond = (2 * confinement(flow, sat)) ** -2
    small = 0.0333 * Re_lo(flow, sat) ** 0.45 * Re_v(flow, sat) ** -0.09 / (1 + 0.4 * exp(-bond))
    large = homogeneous_Fr_We(flow, sat)[1] ** 0.2 / (2.5 + 0.06 * bond)
    return friedel_1979.formula(flow, sat, tube) * where(bond < 2.5, small, large)


@correlation(
    "friction",
    reference="Zhang and Webb (2001), Exp. Thermal Fluid Sci. 25, 131",
    tubes=(Plain, Rectangular),
    valid={"D": (1e-3, 7e-3), "p_r": Range(0.2)},
    orientations=("horizontal",),
    orientation_assumed=True,
    accuracy=(Accuracy(data="119 points of R134a, R22 and R404A", source=HT, mad=11.5),),
    provenance=AS_IN_FLUIDS,
)
def zhang_webb_2001(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Friedel's form in the reduced pressure, fitted to unheated R134a, R22 and R404A."""
    x = flow.x
    multiplier = (1 - x) ** 2 + 2.87 * x**2 / sat.p_r + 1.68 * x**0.8 * (1 - x) ** 0.25 * sat.p_r**-1.64
    return dpdz_all_liquid(flow, sat, tube) * multiplier


@correlation(
    "friction",
    reference="Yu, France, Wambsganss and Hull (2002), Int. J. Multiphase Flow 28, 927",
    fluids=("water",),
    orientations=("horizontal",),
    valid={
        "D": fastboil_range(2e-3, 4e-3),
        "liquid's Reynolds number": fastboil_range(
            0, TURBULENT_RE, of=lambda flow, sat, tube: Re_l(flow, sat)
        ),
    },
    provenance=AS_IN_FLUIDS,
)
def yu_2002(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """A power of Martinelli's parameter for laminar liquid and turbulent vapour, fitted to boiling water.

    It falls to zero at x = 0 and x = 1, not to the single-phase gradients.
    """
    flows = sqrt((1 - flow.x) / Re_lo(flow, sat)) * flow.x**-0.9 * Re_vo(flow, sat) ** 0.1
    X = 18.65 * sqrt(sat.rho_v / sat.rho_l) * flows
    return zero_when_dry(flow, dpdz_liquid(flow, sat, tube) * X**-1.9)


@correlation(
    "friction",
    reference="Hwang and Kim (2006), Int. J. Heat Mass Transfer 49, 1804",
    valid={"D": (0.244e-3, 0.792e-3)},
    provenance=AS_IN_FLUIDS,
)
def hwang_kim_2006(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Lockhart and Martinelli's form, with C fitted to tubes under a millimetre.

    It jumps where a phase turns turbulent.
    """
    liquid, vapour = dpdz_liquid(flow, sat, tube), dpdz_vapour(flow, sat, tube)
    C = 0.227 * Re_lo(flow, sat) ** 0.452 * confinement(flow, sat) ** -0.82  # less its factor X^-0.32
    return liquid + C * liquid**0.34 * vapour**0.66 + vapour


@correlation(
    "friction",
    reference="Mishima and Hibiki (1996), Int. J. Multiphase Flow 22, 703",
    tubes=(Plain, Rectangular),
    valid={"D": fastboil_range(1e-3, 4e-3)},
    provenance=AS_IN_FLUIDS,
)
def mishima_hibiki_1996(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Lockhart and Martinelli's form, with a C that falls with the diameter, from air and water.

    It jumps where a phase turns turbulent.
    """
    C = -21 * expm1(-319 * flow.D)
    return martinelli_sum(dpdz_liquid(flow, sat, tube), dpdz_vapour(flow, sat, tube), C)


@correlation(
    "friction",
    reference="Zhang, Hibiki and Mishima (2010), Int. J. Heat Mass Transfer 53, 453",
    tubes=(Plain, Rectangular),
    constants={
        "confinement_scale": Constant(
            0.358,
            "0.358 for boiling; 0.142 for an unheated liquid and its vapour; 0.674 for a liquid and a gas",
        )
    },
    valid={"D": fastboil_range(0.07e-3, 6.25e-3)},
    provenance=AS_IN_FLUIDS,
)
def zhang_2010(flow: Flow, sat: Saturation, tube: Duct, confinement_scale: Value) -> Value:
    """Mishima and Hibiki's method with the confinement number in place of the diameter.

    It jumps where a phase turns turbulent.
    """
    C = -21 * expm1(-confinement_scale / confinement(flow, sat))
    return martinelli_sum(dpdz_liquid(flow, sat, tube), dpdz_vapour(flow, sat, tube), C)

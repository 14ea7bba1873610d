"""Two-phase friction in plain tubes, from the gradients of the two phases each flowing alone."""

from fastboil.correlations.friction.gradients import (
    by_smooth_factor,
    kim_mudawar_parts,
    laminar_or_turbulent,
    martinelli_sum,
)
from fastboil.correlations.shared.sources import HT
from fastboil.declarations.flow import Flow
from fastboil.declarations.fluid_kinds import FLUID_KINDS
from fastboil.declarations.limits import fastboil_range
from fastboil.declarations.method import Accuracy, correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Duct, Plain, Rectangular


@correlation(
    "friction",
    reference=(
        "Lockhart and Martinelli (1949), Chem. Eng. Prog. 45, 39, in the form of Chisholm (1967), "
        "Int. J. Heat Mass Transfer 10, 1767"
    ),
    orientations=("horizontal",),
    valid={"x": fastboil_range(0, 1)},
    provenance=one_source("It agrees with fluids 1.3 to rounding."),
)
def lockhart_martinelli_1949(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """The classic separated-flow multiplier, from unheated two-component flow.

    It keeps the authors' friction factor, 0.046 Re^-0.2, and jumps where a phase passes Re = 2000.
    """
    C = laminar_or_turbulent(flow, sat, tt=20.0, tv=10.0, vt=12.0, vv=5.0)
    return martinelli_sum(*by_smooth_factor(flow, sat, tube, lambda Re: 0.046 * Re**0.8), C)


@correlation(
    "friction",
    reference="Kim and Mudawar (2012), Int. J. Heat Mass Transfer 55, 3246",
    tubes=(Plain, Rectangular),
    valid={
        "D": (0.0695e-3, 6.22e-3),
        "G": (4, 8528),
        "x": (0, 1),
        "p_r": (0.0052, 0.91),
        "Re_lo": (0, 89798),
        "Re_l": (0, 79202),
        "Re_v": (0, 253810),
    },
    fluid_kinds=FLUID_KINDS,
    accuracy=(Accuracy("7115 points from 36 sources", HT),),
    provenance=one_source("It agrees with fluids 1.3 to rounding."),
)
def kim_mudawar_2012(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Lockhart and Martinelli's form, with C fitted to unheated and condensing flow in small channels.

    It keeps the authors' friction factors, and jumps where a phase passes Re = 2000 or 20 000.
    """
    return martinelli_sum(*kim_mudawar_parts(flow, sat, tube))

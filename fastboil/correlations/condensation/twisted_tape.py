"""Condensation with a twisted tape."""

from numpy import log10

from fastboil.correlations.shared.groups import Ja
from fastboil.correlations.shared.swirl import KEDZIERSKI_KIM, KEDZIERSKI_KIM_RANGES, Sw
from fastboil.declarations.flow import Flow
from fastboil.declarations.method import Accuracy, Mixture, Range, correlation, from_paper
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import TwistedTape


@correlation(
    "condensation",
    reference=f"{KEDZIERSKI_KIM}, Eq. 11",
    tubes=TwistedTape,
    valid=KEDZIERSKI_KIM_RANGES | {"Ja": Range(0.007, 0.1)},
    orientations=("horizontal",),
    mixture=Mixture.INCLUDED,
    falls_below_plain=True,
    fluid_kinds=("halocarbons", "hydrocarbons"),
    accuracy=(
        Accuracy(
            "pure, azeotropic and zeotropic refrigerants",
            "the paper",
            within=(95, 20),
            doubt="fastboil's reading of the equation is inferred",
        ),
    ),
    provenance=from_paper(
        'The copy that was read prints "Pr" three times. That the first is the Prandtl number and the others '
        "the reduced pressure is inferred, from Eq. 8 and from the trends that section 4.1 describes."
    ),
)
def kedzierski_kim_1998(flow: Flow, sat: Saturation, tube: TwistedTape) -> Value:
    """A fit to one tape with pure, azeotropic and zeotropic refrigerants alike.

    The authors found that zeotropes need no mixture correction. It is often below a plain tube, above all in
    slow flow with a large dT, and is flagged where it is below half.
    """
    x = flow.x
    Nu = (
        0.00136
        * Sw(flow, sat, tube) ** (0.613 + 0.647 * x)
        * sat.Pr_l**0.877
        * sat.p_r ** (-1.735 + 2.362 * x)
        * (-log10(sat.p_r)) ** (-2.815 + 4.197 * x)
        * Ja(flow, sat) ** -0.528
    )
    return Nu * sat.k_l / flow.D

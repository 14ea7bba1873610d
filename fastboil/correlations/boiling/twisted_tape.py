"""Flow boiling with a twisted tape."""

from numpy import float64, log10

from fastboil.correlations.shared.groups import Bo
from fastboil.correlations.shared.swirl import KEDZIERSKI_KIM, KEDZIERSKI_KIM_RANGES, Sw
from fastboil.declarations.flow import Flow
from fastboil.declarations.method import Accuracy, Mixture, Range, correlation, from_paper
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import TwistedTape

_FITTED_ZEOTROPES = ({"R32", "R134a"}, {"R32", "R152a"})


def zeotropic_ratio(flow: Flow, sat: Saturation) -> Value:
    """Eq. 10: Nu_m / Nu_p."""
    x = flow.x
    return (
        2.525
        * sat.volatile_excess ** (-0.58 + 5.67 * x - 2.825 * x**2)
        * (sat.glide / sat.boiling_span) ** (-2.793 * x)
        * sat.p_r ** (1.204 - 3.335 * x + 1.946 * x**2)
        * Bo(flow, sat) ** (0.338 + 0.353 * x)
        * (1000 * sat.M) ** 0.839
    )


def _fitted_r32_share(flow: Flow, sat: Saturation, tube: TwistedTape) -> Value:
    if not sat.fluid.zeotropic:
        return None
    composition = sat.fluid.composition
    return float64(composition["R32"] if set(composition) in _FITTED_ZEOTROPES else 0)


@correlation(
    "boiling",
    reference=f"{KEDZIERSKI_KIM}, Eqs. 8 and 10",
    tubes=TwistedTape,
    valid=KEDZIERSKI_KIM_RANGES
    | {
        "x": Range(0.12, 1),
        "Bo": Range(2.8e-5, 5.1e-4),
        "a zeotrope's mass fraction of R32 in R134a or R152a": Range(0.15, 0.40, of=_fitted_r32_share),
    },
    orientations=("horizontal",),
    mixture=Mixture.OWN,
    fluid_kinds=("halocarbons", "hydrocarbons"),
    after_dryout=True,
    accuracy=(
        Accuracy("seven pure and azeotropic refrigerants", "the paper", within=(95, 25)),
        Accuracy(
            "R32 with R134a or R152a",
            "the paper",
            within=(95, 20),
            doubt="fastboil's reading of Eq. 10 is inferred",
        ),
    ),
    provenance=from_paper(
        "Eq. 8 also agrees with Thome's Engineering Data Book III. That Eq. 10's \"Pr\" is the reduced "
        "pressure is inferred from the size of its results, since the copy that was read is ambiguous."
    ),
)
def kedzierski_kim_1998(flow: Flow, sat: Saturation, tube: TwistedTape) -> Value:
    """A fit to one tape with seven pure and azeotropic refrigerants, and a factor for zeotropes.

    The data began at about x = 0.12, after an expansion valve. At low quality h is nearly proportional
    to q, so that dT hardly fixes q: give q there. The authors found Eq. 8 within 15 % of data for a twist
    ratio of 5.58 at x = 0.3 to 0.4, and further off at high heat flux. Above x = 0.5 it is often below a
    plain tube, which they put down to partial dryout. That is not flagged.
    """
    x = flow.x
    Nu = (
        1.356
        * Sw(flow, sat, tube) ** (0.993 - 1.181 * x + 0.899 * x**2)
        * sat.Pr_l ** (1.108 - 2.366 * x + 1.451 * x**2)
        * sat.p_r ** (-2.383 + 5.255 * x - 1.791 * x**2)
        * (-log10(sat.p_r)) ** (-3.195 + 6.668 * x)
        * Bo(flow, sat) ** (1.073 - 2.679 * x + 1.443 * x**2)
    )
    if flow.zeotropic:
        Nu = Nu * zeotropic_ratio(flow, sat)
    return Nu * sat.k_l / flow.D

"""Condensation in plain tubes and small channels, by general methods that were fitted to many fluids."""

from numpy import clip, exp, hypot, maximum, nan, sqrt, where

from fastboil.correlations.condensation.plain import shah_1979
from fastboil.correlations.friction.gradients import kim_mudawar_parts, martinelli_sum, suratman
from fastboil.correlations.shared.groups import (
    J_v,
    PHI_cavallini,
    Re_l,
    Re_v,
    We_lo,
    Xtt,
    g,
    h_all_liquid,
)
from fastboil.correlations.shared.sources import HANDBOOK
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import Range, fastboil_range
from fastboil.declarations.method import Accuracy, Mixture, confirmed, correlation
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Duct, Plain, Rectangular


def _where_inclined(value: Value, flow: Flow) -> Value:
    """Elsewhere it is NaN, which breaks no limit."""
    return where((flow.inclination == 0) | (flow.inclination == -90), nan, value)


def _by_shah_regime(flow: Flow, sat: Saturation, h_shear: Value) -> tuple[Value, Value]:
    """In level flow and in downflow: shear in regime I, Nusselt's film in III, and their sum in II."""
    weight = g * sat.rho_l * (sat.rho_l - sat.rho_v) / sat.mu_l**2
    h_film = 1.32 * (weight / Re_l(flow, sat)) ** (1 / 3) * sat.k_l
    x = maximum(flow.x, 1e-6)  # at x = 0 the bounds of the regimes read 0 against 0
    J, Z = J_v(flow.at(x=x), sat), ((1 - x) / x) ** 0.8 * sat.p_r**0.4

    def chosen(shear: Value, gravity: Value) -> Value:
        return where(shear, h_shear, where(gravity, h_film, h_shear + h_film))

    inertial = We_lo(flow, sat) * sat.rho_l / sat.rho_v > 100
    return (
        chosen((0.98 * (Z + 0.263) ** -0.62 < J) & inertial, 0.95 / (1.254 + 2.27 * Z**1.249) >= J),
        chosen(1 / (2.4 * Z + 0.73) < J, 0.89 - 0.93 * exp(-0.087 * Z**-1.17) >= J),
    )


@correlation(
    "condensation",
    reference=(
        "Shah (2013), ASHRAE Transactions 119(2), with his Weber condition of 2016 and his rule for "
        "inclined tubes of 2015"
    ),
    tubes=(Plain, Rectangular),
    valid={
        "D": (0.1e-3, 49e-3),
        "G": (4, 1400),
        "p_r": (0.0008, 0.946),
        "x": (0.01, 0.99),
        "G, for CO2": fastboil_range(
            high=300, of=lambda flow, sat, tube: flow.G if sat.fluid.is_("CO2") else None
        ),
        "an inclined tube's D (m)": Range(
            1.2e-3, 14.8e-3, of=lambda flow, sat, tube: _where_inclined(flow.D, flow)
        ),
        "an inclined tube's p_r": Range(
            0.006, 0.43, of=lambda flow, sat, tube: _where_inclined(sat.p_r, flow)
        ),
    },
    mixture=Mixture.SILVER_BELL_GHALY,
    both_directions=True,
    fluid_kinds=("halocarbons", "hydrocarbons", "water", "CO2"),
    accuracy=(
        Accuracy(data="single channels under 3 mm", source=HANDBOOK, mad=17.8),
        Accuracy(data="inclined tubes, from six sources", source=HANDBOOK, mad=15.7),
    ),
    provenance=confirmed(
        "The ASHRAE Handbook (Fundamentals, chapter 5) and three public codes agree. The ranges and the "
        "rule for inclined tubes are the Handbook's alone. It reports that CO2 agreed well only up to "
        "G = 300."
    ),
)
def shah_2013(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Shah's method of 2009 with a regime for slow horizontal flow, at any inclination.

    h has its horizontal value from -30° to +90°, and runs linearly to its downflow value at -90°. Upflow must
    be fast enough not to flood. As published, h jumps between the regimes.
    """
    h_shear = shah_1979.formula(flow, sat, tube) * (sat.mu_l / (14 * sat.mu_v)) ** (0.0058 + 0.557 * sat.p_r)
    level, down = _by_shah_regime(flow, sat, h_shear)
    steepness = clip((-30 - flow.inclination) / 60, 0.0, 1.0)
    return where(steepness > 0, level + steepness * (down - level), level)


@correlation(
    "condensation",
    reference="Shah (2016), Int. J. Refrigeration 64, 187",
    tubes=(Plain, Rectangular),
    valid={"D": (0.1e-3, 2.8e-3), "G": (20, 1400), "p_r": (0.0055, 0.942)},
    orientations=("horizontal",),
    accuracy=(Accuracy(data="single channels under 3 mm", source=HANDBOOK, mad=14.6),),
    provenance=confirmed(
        "The ASHRAE Handbook (Fundamentals, chapter 5) and three public codes agree, but that the codes "
        "also ask for a Weber number above 20 in regime III. The Handbook is followed, and the range is its "
        "own."
    ),
)
def shah_2016(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Shah's regimes with Cavallini's term for shear, for horizontal channels under 3 mm.

    As published, h jumps between the regimes.
    """
    return _by_shah_regime(flow, sat, h_all_liquid(flow, sat) * PHI_cavallini(flow, sat))[0]


@correlation(
    "condensation",
    reference="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 56, 238",
    tubes=(Plain, Rectangular),
    valid={"D": (0.424e-3, 6.22e-3)},
    accuracy=(Accuracy(data="single channels under 3 mm", source=HANDBOOK, mad=18.6, by="Shah (2016)"),),
    provenance=confirmed(
        "EGSim and another public code agree on every constant, though each has slips in its brackets. The "
        "range is from the ASHRAE Handbook (Fundamentals, chapter 5)."
    ),
)
def kim_mudawar_2013(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """An annular film driven by the authors' friction, with a further term in slug and bubbly flow.

    It jumps where the flow turns annular, and where a phase passes Re = 2000 or 20 000. It grows without
    bound towards x = 1.
    """
    liquid, vapour, C = kim_mudawar_parts(flow, sat, tube)
    Re, X, Su = Re_l(flow, sat), Xtt(flow, sat), suratman(flow, sat)
    annular = 0.048 * Re**0.69 * sat.Pr_l**0.34 * sqrt(martinelli_sum(liquid, vapour, C) / vapour) / X
    annular = where(flow.x > 0, annular, 0.0)

    properties = (sat.mu_v / sat.mu_l) ** 2 * sat.rho_l / sat.rho_v
    fast = 0.85 * Re_v(flow, sat) ** 0.79 * X**0.157 * properties**0.084
    weber = where(Re <= 1250, 2.45 * Re_v(flow, sat) ** 0.64, fast) / (Su**0.3 * (1 + 1.09 * X**0.039) ** 0.4)
    Nu = where(weber > 7 * X**0.2, annular, hypot(annular, 3.2e-7 * Re**-0.38 * Su**1.39))
    return Nu * sat.k_l / flow.D

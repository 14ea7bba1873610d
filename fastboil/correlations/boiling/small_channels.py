"""Flow boiling in plain channels of a few millimetres and less."""

from numpy import hypot, log10, maximum, minimum, sqrt, where

from fastboil.correlations.shared.crisis import SMALL_CHANNEL, x_dryout_kim_mudawar
from fastboil.correlations.shared.groups import (
    Bo,
    Co,
    Re_l,
    Re_lo,
    Re_v,
    We_lo,
    Xtt,
    g,
    h_liquid,
    v_homogeneous,
)
from fastboil.correlations.shared.sources import HANDBOOK, HT
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import FASTBOIL, broken_where, fastboil_range
from fastboil.declarations.method import Accuracy, confirmed, correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Plain, Rectangular, Tube

_THINNEST_FILM = 0.3e-6  # m, at which the three-zone model's film dries


@correlation(
    "boiling",
    reference="Lazarek and Black (1982), Int. J. Heat Mass Transfer 25, 945",
    valid={"D": (3.05e-3, 3.15e-3), "G": (125, 750), "q": (14e3, 380e3), "x": (0, 0.6), "Re_lo": (860, 5500)},
    orientations=("vertical",),
    fluid_kinds=("halocarbons",),
    accuracy=(Accuracy("R113 in one tube", HT),),
    provenance=one_source("It agrees with ht 1.2, whose author read the paper, to rounding."),
)
def lazarek_black_1982(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Nucleate boiling alone, whatever the quality.

    It was fitted to R113 in one tube, and the range of D is that tube's 3.1 mm to its rounding.
    """
    return flow.nucleate(30 * Re_lo(flow, sat) ** 0.857 * Bo(flow, sat) ** 0.714 * sat.k_l / flow.D)


@correlation(
    "boiling",
    reference="Yun, Heo and Kim (2006), Int. J. Refrigeration 29, 92, and its erratum, 30, 1468",
    fluids=("R410A",),
    tubes=(Plain, Rectangular),
    valid={
        "D": fastboil_range(0.5e-3, SMALL_CHANNEL),
        "p_r": fastboil_range(0.1, 0.4),
        "G": fastboil_range(100, 600),
        "q": fastboil_range(5e3, 50e3),
    },
    provenance=one_source("It agrees with ht 1.2, whose author read the paper, to rounding."),
)
def yun_heo_kim_2006(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A dimensional fit to R410A in microchannels.

    No published range was found but the fluid. It rests on one study, so fastboil bounds it to the usual
    conditions of an air conditioner's evaporator.
    """
    return 136876 * (Bo(flow, sat) * We_lo(flow, sat)) ** 0.1993 * Re_l(flow, sat) ** -0.1626


def _is_convective(flow: Flow, sat: Saturation) -> Value:
    return 1.8 * Co(flow, sat) ** -0.8 > 230 * sqrt(Bo(flow, sat))


@correlation(
    "boiling",
    reference="Sun and Mishima (2009), Int. J. Heat Mass Transfer 52, 5323",
    tubes=(Plain, Rectangular),
    valid={
        "D": (0.21e-3, 6.05e-3),
        "flow in which nucleate boiling prevails, by Shah's (1982) chart": broken_where(
            _is_convective, whose=FASTBOIL
        ),
    },
    fluid_kinds=("halocarbons", "CO2", "water"),
    accuracy=(Accuracy("2501 points of eleven fluids", HT),),
    provenance=one_source("It agrees with ht 1.2, whose author read the paper, to rounding."),
)
def sun_mishima_2009(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Lazarek and Black's form with a Weber number, fitted to eleven fluids. It ignores the quality."""
    Nu = 6 * Re_lo(flow, sat) ** 1.05 * Bo(flow, sat) ** 0.54 * We_lo(flow, sat) ** -0.191
    return flow.nucleate(Nu * (sat.rho_l / sat.rho_v) ** -0.142 * sat.k_l / flow.D)


@correlation(
    "boiling",
    reference="Li and Wu (2010), Int. J. Heat Mass Transfer 53, 1778",
    tubes=(Plain, Rectangular),
    valid={"D": (0.19e-3, 2.01e-3), "G": (23.4, 1500), "q": (3e3, 715e3), "p_r": (0.023, 0.61)},
    fluid_kinds=("halocarbons", "CO2", "water"),
    accuracy=(
        Accuracy("3744 points of halocarbons, ethanol, CO2 and water", HANDBOOK),
        Accuracy("CO2 in channels below 3 mm", HANDBOOK, mad=20.3, by="Shah (2014)"),
    ),
    provenance=confirmed(
        "The ASHRAE Handbook (Fundamentals, chapter 5) has it and the range; it agrees with ht 1.2 to 0.02 %."
    ),
)
def li_wu_2010(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A fit in the boiling, Bond and liquid Reynolds numbers, before dryout."""
    bond = g * (sat.rho_l - sat.rho_v) * flow.D**2 / sat.sigma
    return 334 * Bo(flow, sat) ** 0.3 * (bond * Re_l(flow, sat) ** 0.36) ** 0.4 * sat.k_l / flow.D


@correlation(
    "boiling",
    reference="Kim and Mudawar (2013), Int. J. Heat Mass Transfer 64, 1239",
    tubes=(Plain, Rectangular),
    valid={
        "D": (0.19e-3, 6.5e-3),
        "G": (19, 1608),
        "p_r": (0.005, 0.69),
        "Re_lo": (57, 49820),
        "qualities before the authors' onset of dryout": broken_where(
            lambda flow, sat: flow.x > x_dryout_kim_mudawar(flow, sat)
        ),
    },
    provenance=confirmed(
        "The ACHP library and another public code agree on h, and four public codes on the onset of dryout. "
        "The range is from public notes on the paper."
    ),
)
def kim_mudawar_2013(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Nucleate and convective terms added as squares, fitted to 18 fluids before dryout.

    The whole perimeter is taken as heated.
    """
    h_l, boiling = h_liquid(flow, sat), Bo(flow, sat)
    h_nb = h_l * 2345 * boiling**0.70 * sat.p_r**0.38 * (1 - flow.x) ** -0.51
    shear = 3.5 * Xtt(flow, sat) ** -0.94 * (sat.rho_v / sat.rho_l) ** 0.25
    h_cb = h_l * (5.2 * boiling**0.08 * We_lo(flow, sat) ** -0.54 + shear)
    return hypot(flow.nucleate(h_nb), flow.convective(h_cb))


def _Nu_of_slug(Re: Value, Pr: Value, D_over_L: Value) -> Value:
    """Developing flow in a slug of length L: laminar and Gnielinski's, added as fourth powers."""
    laminar = 0.91 * Pr ** (1 / 3) * sqrt(Re * D_over_L)
    eighth_f = (1.82 * log10(Re) - 1.64) ** -2 / 8
    developed = eighth_f * (Re - 1000) * Pr / (1 + 12.7 * sqrt(eighth_f) * (Pr ** (2 / 3) - 1))
    turbulent = where(Re > 1000, developed * (1 + D_over_L ** (2 / 3)), 0.0)
    return (laminar**4 + turbulent**4) ** 0.25


@correlation(
    "boiling",
    reference="Thome, Dupont and Jacobi (2004), Int. J. Heat Mass Transfer 47, 3375 and 3387",
    valid={
        "D": (0.7e-3, 3.1e-3),
        "G": (50, 564),
        "q": (5e3, 178e3),
        "x": (0.01, 0.99),
        "p_r": fastboil_range(0.03, 0.8),
        "refrigerants and CO2, not water or ammonia": broken_where(
            lambda flow, sat: sat.fluid.is_("water", "ammonia"), whose=FASTBOIL
        ),
    },
    accuracy=(Accuracy("seven fluids from seven studies", HT),),
    provenance=one_source(
        "It agrees with ht 1.2 to rounding where the film dries and both Reynolds numbers exceed 1000. "
        "Elsewhere ht differs: it computes the film's final thickness but uses the minimum in its place, and "
        "it lets Gnielinski's negative Nusselt number add to the heat transfer. Of 120 random R134a points "
        "in range, 115 agree within 1 %, and at worst this is 32 % lower."
    ),
)
def thome_dupont_jacobi_2004(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """The three-zone model: a liquid slug, an evaporating film round a long bubble, then a dry wall.

    The bubbles' frequency is a fit in the reduced pressure alone. No source that was read names its fluids
    or pressures, so fastboil keeps it to those of refrigerants.
    """
    speed = flow.G * v_homogeneous(flow, sat)
    frequency_per_q = flow.q**0.74 * (3328 * sat.p_r**-0.5) ** -1.74
    Bo_film = sat.rho_l * flow.D * speed**2 / sat.sigma
    laid = 0.29 * flow.D * (3 * sqrt(sat.mu_l / (sat.rho_l * speed * flow.D))) ** 0.84
    laid = laid * ((0.07 * Bo_film**0.41) ** -8 + 0.1**-8) ** (-1 / 8)

    # The shares of each cycle for which the three zones pass.
    liquid, bubble = flow.G * (1 - flow.x) / (sat.rho_l * speed), flow.G * flow.x / (sat.rho_v * speed)
    share_per_metre = frequency_per_q * sat.rho_l * sat.h_lv  # of film evaporated
    film = minimum(bubble, share_per_metre * maximum(laid - _THINNEST_FILM, 0.0))
    dry = bubble - film

    left = where(film < bubble, _THINNEST_FILM, laid - film / share_per_metre)
    D_over_cycle = flow.D * frequency_per_q * flow.q / speed
    h_l = _Nu_of_slug(Re_l(flow, sat), sat.Pr_l, D_over_cycle / liquid) * sat.k_l / flow.D
    h_v = _Nu_of_slug(Re_v(flow, sat), sat.Pr_v, D_over_cycle / dry) * sat.k_v / flow.D
    zones = ((liquid, h_l), (film, 2 * sat.k_l / (laid + left)), (dry, h_v))
    return sum(where(share > 0, share * h, 0.0) for share, h in zones)

"""Flow boiling in horizontal plain tubes, by models that follow the flow pattern.

Equation numbers are those of Thome, Engineering Data Book III. `dry` is θ_dry / 2π.
"""

from numpy import maximum, minimum, where

from fastboil.correlations.regime import transitions as curve
from fastboil.correlations.regime.maps import KATTAN_RANGE
from fastboil.correlations.shared.groups import Re_vo, dittus_boelter, h_cooper, zero_when_dry
from fastboil.correlations.shared.sources import DATA_BOOK
from fastboil.correlations.void.section import CrossSection, drift_flux_section
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import broken_where, fastboil_range
from fastboil.declarations.method import Accuracy, Mixture, confirmed, correlation, unconfirmed
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Tube


def round_the_wall(
    flow: Flow, sat: Saturation, section: CrossSection, dry: Value, film: Value, h_nb: Value
) -> Value:
    """Eqs. 10.4.5 to 10.4.9: vapour on the dry part; a boiling film, `film` thick, on the rest."""
    h_cb = 0.0133 * section.film_reynolds(flow, sat, film) ** 0.69 * sat.Pr_l**0.4 * sat.k_l / film
    h_wet = (h_nb**3 + h_cb**3) ** (1 / 3)
    h_vapour = dittus_boelter(Re_vo(flow, sat) / section.void_per_vapour, sat.Pr_v, sat.k_v, flow.D)
    return dry * h_vapour + zero_when_dry(flow, (1 - dry) * h_wet)


@correlation(
    "boiling",
    reference=(
        "Kattan, Thome and Favrat (1998), J. Heat Transfer 120, 156, on the map as updated by Zürcher, "
        "Thome and Favrat (1999) and Thome and El Hajal (2003)"
    ),
    valid={
        **KATTAN_RANGE,
        "flow patterns other than mist": broken_where(
            lambda flow, sat: curve.G_mist(flow, sat, drift_flux_section) < flow.G
        ),
    },
    orientations=("horizontal",),
    mixture=Mixture.THOME,
    fluid_kinds=("halocarbons", "ammonia"),
    after_dryout=True,
    accuracy=(Accuracy("six halocarbons and ammonia", DATA_BOOK),),
    provenance=confirmed(
        "Thome's Engineering Data Book III, chapter 10, and Purdue's ACMODEL agree on the constants. The run "
        "to a dry wall beyond x_max is in the book alone, whose figure of x_max was not seen: it is taken "
        "where G_wavy meets G_mist."
    ),
)
def kattan_1998(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A boiling film on the wetted part of the wall and vapour on the rest, by the flow pattern.

    It gives the peak and the fall of h at the onset of dryout, and the vapour's value at x = 1. It has no
    model of mist or bubbly flow, which get the annular value; mist flow is flagged as out of range.
    """
    x_max = curve.x_max_kattan(flow, sat)
    mapped = flow.at(x=minimum(flow.x, x_max))
    pool = drift_flux_section(mapped, sat)
    G_wavy, G_strat = curve.G_wavy_kattan(mapped, sat), curve.G_strat_zurcher(sat, pool)
    dry = pool.above_pool * curve.towards_stratified(flow.G, G_wavy, G_strat)  # Eq. 10.4.13
    wet = (1 - dry) * where(flow.x > x_max, (1 - flow.x) / (1 - x_max), 1.0)  # Eq. 10.4.15

    section = drift_flux_section(flow, sat)
    film = flow.D * section.holdup / (4 * wet)  # Eq. 10.4.14
    return round_the_wall(flow, sat, section, 1 - wet, film, flow.nucleate(h_cooper(flow.q, sat)))


def dry_share(flow: Flow, sat: Saturation, section: CrossSection, x_IA: Value) -> Value:
    """Eqs. 10.4.19 to 10.4.22, on Wojtan's map or on another that differs from it in x_IA."""
    G_wavy, G_strat = curve.G_wavy_wojtan(flow, sat), curve.G_strat_wojtan(flow, sat, x_IA)
    slugs = where(curve.G_slug_wojtan(flow, sat, x_IA) < flow.G, 0.0, flow.x / x_IA)
    washed = where((flow.x < x_IA) & (G_strat <= flow.G), slugs, 1.0)
    return section.above_pool * washed * curve.towards_stratified(flow.G, G_wavy, G_strat) ** 0.61


def _before_dryout(flow: Flow, sat: Saturation, h_nb: Value) -> Value:
    """Eqs. 10.4.23 and 10.4.24."""
    section = drift_flux_section(flow, sat)
    dry = dry_share(flow, sat, section, curve.x_IA(sat))
    return round_the_wall(flow, sat, section, dry, section.film_thickness(flow.D, dry), 0.8 * h_nb)


def h_groeneveld(flow: Flow, sat: Saturation, factor: float, exponent: float) -> Value:
    """Groeneveld's form for mist flow, whose factor and Reynolds exponent each model refits."""
    Re_H = Re_vo(flow, sat) * (flow.x + sat.rho_v / sat.rho_l * (1 - flow.x))
    Y = 1 - 0.1 * ((sat.rho_l / sat.rho_v - 1) * (1 - flow.x)) ** 0.4
    return factor * Re_H**exponent * sat.Pr_v**1.06 * Y**-1.83 * sat.k_v / flow.D


@correlation(
    "boiling",
    reference="Wojtan, Ursenbacher and Thome (2005), Int. J. Heat Mass Transfer 48, 2970",
    orientations=("horizontal",),
    mixture=Mixture.THOME,
    valid={
        "G": (70, 700),
        "q": (2e3, 57.5e3),
        "D": (8e-3, 13.84e-3),
        "x": fastboil_range(0.01, 1),
        "rho_l / rho_v": fastboil_range(high=150, of=lambda flow, sat, tube: sat.rho_l / sat.rho_v),
    },
    fluid_kinds=("halocarbons",),
    after_dryout=True,
    accuracy=(Accuracy("R22 and R410A at 5 °C", DATA_BOOK),),
    provenance=unconfirmed(
        "Only beyond the onset of dryout: the constants 0.0117 and 0.79 of mist flow are recalled, and were "
        "found in no source. Up to the onset it follows Thome's Engineering Data Book III, chapter 10, and "
        "reproduces its example."
    ),
)
def wojtan_2005(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Kattan's model on Wojtan's map, carried through dryout into mist flow.

    Across the dryout zone h falls linearly in x from the wet value to the mist value, even in stratified
    flow. As published, h jumps at the edges of the slug + stratified-wavy zone and where the dryout zone has
    no width; a dT inside that last jump has no solution. It was fitted to R22 and R410A at 5 °C. Its
    mist term has a pole at low pressure, which the limit on the ratio of the densities keeps away.
    """
    x_di, x_de = curve.dryout_qualities_wojtan(flow, sat)
    h_wet = _before_dryout(flow.at(x=minimum(flow.x, x_di)), sat, flow.nucleate(h_cooper(flow.q, sat)))
    h_mist = h_groeneveld(flow.at(x=maximum(flow.x, x_de)), sat, 0.0117, 0.79)
    return curve.through_dryout(flow.x, x_di, x_de, h_wet, h_mist)

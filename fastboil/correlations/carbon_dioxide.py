"""The model of Cheng, Ribatski, Moreno Quibén and Thome for evaporating CO2, built on Wojtan's."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from numpy import clip, exp, log, log10, maximum, minimum, where

from fastboil.correlations.boiling.by_pattern import dry_share, h_groeneveld, round_the_wall
from fastboil.correlations.regime import transitions as curve
from fastboil.correlations.regime.maps import CURVES, pattern
from fastboil.correlations.shared.crisis import x_dryout_cheng
from fastboil.correlations.shared.groups import Re_lo, Re_vo, g, v_homogeneous
from fastboil.correlations.void.section import CrossSection, drift_flux_section
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import fastboil_range
from fastboil.declarations.method import correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Tube

_NO_RANGE = "The authors' range was found in no source."
_ONE_CODE = one_source(f"The constants are those in one public code of the model. {_NO_RANGE}")
_SCOPE: dict[str, Any] = {
    "reference": "Cheng, Ribatski, Moreno Quibén and Thome (2008)",
    "valid": {
        "D": fastboil_range(0.6e-3, 10e-3),
        "G": fastboil_range(50, 1500),
        "q": fastboil_range(1.8e3, 46e3),
        "T_sat": fastboil_range(245.15, 298.15),
    },
    "fluids": ("CO2",),
    "orientations": ("horizontal",),
}
_FOR_DT = ("boiling.cheng_2008",)
_LARGEST_SUPPRESSING_D = 7.53e-3


def _x_IA(sat: Saturation) -> Value:
    """Intermittent flow turns annular where Martinelli's parameter is 1.8."""
    return 1 / (
        1 + 1.8 ** (1 / 0.875) * (sat.rho_v / sat.rho_l) ** (-1 / 1.75) * (sat.mu_l / sat.mu_v) ** (-1 / 7)
    )


def _drying_out(flow: Flow, sat: Saturation) -> Value:
    """The term of the last wet quality that grows with G, as G^0.62."""
    We = flow.G**2 * flow.D / (sat.rho_v * sat.sigma)
    Fr = flow.G**2 / (sat.rho_v * (sat.rho_l - sat.rho_v) * g * flow.D)
    heat = curve.q_over_critical(flow, sat)
    return 0.502 * We**0.16 * Fr**0.15 * (sat.rho_v / sat.rho_l) ** -0.09 * heat**0.72


def _curves(flow: Flow, sat: Saturation) -> dict[str, Value]:
    x_IA = _x_IA(sat)
    # ln x_di falls from its value without flow as G^0.68, so its value at this G fixes the curve.
    to_onset, to_end = 0.52 + log(0.58 / flow.x), 0.57 + log(0.61 / flow.x)
    onset = 0.52 + log(0.58 / x_dryout_cheng(flow, sat))
    G_dryout = where(to_onset > 0, flow.G * (to_onset / maximum(onset, 0.0)) ** (1 / 0.68), 0.0)
    return {
        "G_strat": curve.G_strat_wojtan(flow, sat, x_IA),
        "G_wavy": curve.G_wavy_wojtan(flow, sat),
        "G_slug": curve.G_slug_wojtan(flow, sat, x_IA),
        "G_dryout": G_dryout,
        "G_mist": maximum(flow.G * (to_end / _drying_out(flow, sat)) ** (1 / 0.62), G_dryout),
        "x_IA": x_IA,
    }


def _film(flow: Flow, sat: Saturation) -> tuple[CrossSection, Value, Value]:
    """The section, the dry share of its perimeter, and the film's thickness on the rest."""
    section = drift_flux_section(flow, sat)
    dry = dry_share(flow, sat, section, _x_IA(sat))
    return section, dry, section.film_thickness(flow.D, dry)


def _h_wet(flow: Flow, sat: Saturation) -> Value:
    section, dry, film = _film(flow, sat)
    thinning = maximum(1 - film / _film(flow.at(x=_x_IA(sat)), sat)[2], 0.0)
    size = minimum(flow.D / _LARGEST_SUPPRESSING_D, 1.0)
    S = where(flow.x < _x_IA(sat), 1.0, 1 - 1.14 * size**2 * thinning**2.2)
    h_nb = 131 * sat.p_r**-0.0063 * (-log10(sat.p_r)) ** -0.55 * (1000 * sat.M) ** -0.5 * flow.q**0.58
    return round_the_wall(flow, sat, section, dry, film, S * flow.nucleate(h_nb))


def _dpdz_wet(flow: Flow, sat: Saturation) -> Value:
    section, dry, _ = _film(flow, sat)
    u_v, u_l = (
        flow.G / (sat.rho_v * section.void_per_vapour),
        flow.G / (sat.rho_l * section.holdup_per_liquid),
    )
    Re = Re_vo(flow, sat) / section.void_per_vapour
    f_film = 3.128 * Re**-0.454 * (sat.rho_l * u_l**2 * flow.D / sat.sigma) ** -0.0308
    stratified = curve.G_strat_wojtan(flow, sat, _x_IA(sat)) > flow.G
    bare, wetted = where(stratified, dry, dry**0.02), where(stratified, 1 - dry, (1 - dry) ** 0.02)
    core = 2 * (bare * 0.079 * Re**-0.25 + wetted * f_film) * sat.rho_v * u_v**2 / flow.D

    all_liquid = 2 * 0.079 * Re_lo(flow, sat) ** -0.25 * flow.G**2 / (sat.rho_l * flow.D)
    share = minimum(section.void / drift_flux_section(flow.at(x=_x_IA(sat)), sat).void, 1.0)
    return (1 - share) * all_liquid + share * core


def _dpdz_mist(flow: Flow, sat: Saturation) -> Value:
    Re = flow.G * flow.D / ((1 - flow.x) * sat.mu_l + flow.x * sat.mu_v)
    return 2 * 91.2 * Re**-0.832 * flow.G**2 * v_homogeneous(flow, sat) / flow.D


def _h_mist(flow: Flow, sat: Saturation) -> Value:
    return h_groeneveld(flow, sat, 2e-8, 1.97)


def _along_the_tube(flow: Flow, sat: Saturation, wet: curve.Curve, mist: curve.Curve) -> Value:
    x_di = x_dryout_cheng(flow, sat)
    x_de = clip(0.61 * exp(0.57 - _drying_out(flow, sat)), x_di, 1.0)
    before, after = wet(flow.at(x=minimum(flow.x, x_di)), sat), mist(flow.at(x=maximum(flow.x, x_de)), sat)
    return curve.through_dryout(flow.x, x_di, x_de, before, after)


def _as_cheng_2008(formula: Callable[..., Value]) -> Callable[..., Value]:
    """A method takes its name from its function, and these four share one."""
    formula.__name__ = "cheng_2008"
    return formula


@correlation("regime", q_from=_FOR_DT, provenance=_ONE_CODE, **_SCOPE)
@_as_cheng_2008
def flow_pattern(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Wojtan's map with the onsets of annular flow, dryout and mist refitted to CO2.

    The authors' bubbly flow, at very high mass flux, is shown as intermittent.
    """
    return pattern(flow.G, flow.x, _curves(flow, sat))


CURVES.update({flow_pattern.name: _curves})


@correlation("dryout", q_from=_FOR_DT, provenance=_ONE_CODE, **_SCOPE)
@_as_cheng_2008
def onset_of_dryout(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Where the top of a horizontal tube begins to dry in CO2, which is much sooner than in halocarbons.

    The diameter cancels between its Weber and Froude numbers.
    """
    return x_dryout_cheng(replace(flow, D=1.0), sat)


@correlation(
    "boiling",
    after_dryout=True,
    provenance=one_source(
        "Two independent public codes agree up to the onset of dryout. Dryout and mist flow are in one of "
        f"them. {_NO_RANGE}"
    ),
    **_SCOPE,
)
@_as_cheng_2008
def heat_transfer(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Wojtan's model refitted to CO2, with its strong nucleate boiling and its early dryout.

    Across the dryout zone h falls linearly in x to the mist value. As published, h jumps at the edges of the
    slug + stratified-wavy zone and where the dryout zone has no width; a dT inside that last jump has no
    solution.
    """
    return _along_the_tube(flow, sat, _h_wet, _h_mist)


@correlation("friction", q_from=_FOR_DT, after_dryout=True, provenance=_ONE_CODE, **_SCOPE)
@_as_cheng_2008
def friction(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Friction of CO2 by its flow pattern, from the shear between the film and the vapour.

    It needs the heat flux, which sets the dryout. It jumps where the flow turns wavy and where it stratifies.
    """
    return _along_the_tube(flow, sat, _dpdz_wet, _dpdz_mist)

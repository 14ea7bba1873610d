"""Boiling on the outside of the tubes of a flooded bundle."""

import math
from dataclasses import replace

from numpy import exp, hypot, log10, maximum, sqrt

from fastboil.correlations.shared.groups import h_cooper
from fastboil.correlations.void.bundle import feenstra_2000, feenstra_fractions
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import broken_where, fastboil_range
from fastboil.declarations.method import Constant, Mixture, Range, confirmed, correlation, one_source
from fastboil.engine import Value
from fastboil.errors import NotApplicable
from fastboil.fluids import Saturation
from fastboil.tubes import Bundle, Immersed

# Measured pool-boiling curves, h = C q^n in SI units, as (C, n).
_POOL_CURVES = {
    "low-fin": {"R134a": (90.11, 0.44), "R507A": (93.35, 0.44)},
    "Turbo-BII": {"R134a": (30944.0, -0.042), "R507A": (37334.0, -0.055), "R410A": (43520.0, -0.063)},
}


def _cooper_on_rough(q: Value, sat: Saturation, roughness_um: Value) -> Value:
    return h_cooper(q, sat) * sat.p_r ** (-0.2 * log10(roughness_um))


def _pool_curve(sat: Saturation, tube: Bundle) -> tuple[Value, Value]:
    if tube.surface == "plain":
        return 1.7 * _cooper_on_rough(1.0, sat, 5.7), 0.67
    curves = _POOL_CURVES[tube.surface]
    for name, curve in curves.items():
        if sat.fluid.is_(name):
            return curve
    raise NotApplicable(
        f"a {tube.surface} tube's pool-boiling curve is published for {', '.join(curves)}, "
        f"not {sat.fluid.name}. Pass your own h = C q^n as pool_coefficient and pool_exponent."
    )


def _on(surface: str, limit: Range) -> Range:
    """The limit, binding one surface only."""
    of = limit.of
    assert of is not None
    return replace(limit, of=lambda flow, sat, tube: of(flow, sat, tube) if tube.surface == surface else None)


def _tested_with(surface: str, *fluids: str) -> dict[str, Range]:
    other_fluid = broken_where(lambda flow, sat: not sat.fluid.is_(*fluids))
    return {f"{' or '.join(fluids)} on {surface} tubes": _on(surface, other_fluid)}


def _film_convection(flow: Flow, sat: Saturation, tube: Bundle) -> Value:
    """Eqs. 9.6.2 to 9.6.9: the liquid in each tube's hexagon is taken as a film on that tube."""
    holdup = feenstra_fractions(flow, sat, tube)[1]
    A_liquid = holdup * (math.sqrt(3) / 2 * tube.pitch**2 - math.pi / 4 * tube.D**2)
    # (√(D² + 4A/π) - D) / 2, in a form that stays exact for a thin film
    delta = 2 / math.pi * A_liquid / (sqrt(tube.D**2 + 4 / math.pi * A_liquid) + tube.D)
    Re = 4 * flow.G * (1 - flow.x) * delta / (holdup * sat.mu_l)
    return 4.032 * Re**0.236 * sat.Pr_l**0.4 * sat.k_l / delta


@correlation(
    "boiling",
    reference="Thome and Robinson (2006), Heat Transfer Engineering 27(10), 20",
    tubes=Bundle,
    valid={
        "D": (18.5e-3, 19.5e-3),
        "pitch": (22.2e-3, 22.25e-3),
        "T_sat": (277.15, 278.15),
        "G, on plain tubes": _on("plain", Range(5, 41, lambda flow, sat, tube: flow.G)),
        "q, on plain tubes": _on("plain", Range(2e3, 35e3, lambda flow, sat, tube: flow.q)),
        "x, on plain tubes": _on("plain", Range(0.10, 0.87, lambda flow, sat, tube: flow.x)),
        "void, on Turbo-BII": _on("Turbo-BII", Range(0.16, 0.85, feenstra_2000.formula)),
        "p_r, on Turbo-BII": _on("Turbo-BII", Range(0.084, 0.2, lambda flow, sat, tube: sat.p_r)),
        "q, on enhanced tubes": fastboil_range(
            2e3, 100e3, of=lambda flow, sat, tube: None if tube.surface == "plain" else flow.q
        ),
        **_tested_with("plain", "R134a"),
        **_tested_with("low-fin", *_POOL_CURVES["low-fin"]),
        **_tested_with("Turbo-BII", *_POOL_CURVES["Turbo-BII"]),
    },
    constants={
        "pool_coefficient": Constant(
            lambda sat, tube: _pool_curve(sat, tube)[0], "C in one tube's h = C q^n"
        ),
        "pool_exponent": Constant(lambda sat, tube: _pool_curve(sat, tube)[1], "n in one tube's h = C q^n"),
    },
    provenance=one_source(
        "Read from a translation of Thome's Engineering Data Book III, section 9.6 "
        "(mypisme/Engineering-Data-Book), whose low-fin exponents may be rounded. Cooper's roughness term "
        "has its usual form, as in the ht library."
    ),
)
def thome_robinson_2006(
    flow: Flow, sat: Saturation, tube: Bundle, pool_coefficient: Value, pool_exponent: Value
) -> Value:
    """One tube's pool boiling with the bundle's effect, for plain, low-fin and Turbo-BII HP tubes.

    All were fitted on 19 mm tubes at one pitch near 5 °C; the ranges of D, pitch and T_sat are those values
    to their rounding. No range of G or q was found for the enhanced surfaces. Turbo-BII's curve is nearly
    level, so beyond fastboil's own limits of q it is up to a hundred times a plain tube's, or below it. On
    low fins the convective term is about a fifth of the nucleate, where the source reports two thirds, so h
    may be 15 % low. There is no dryout: with R123, Gorgy and Eckels (2013) saw a Turbo-BII bundle fall to
    plain-tube performance above x = 0.5 at high load.
    """
    h_nb = flow.nucleate(pool_coefficient * flow.q**pool_exponent)
    if tube.surface == "plain":
        return hypot(h_nb, _film_convection(flow, sat, tube))
    if tube.surface == "low-fin":
        return hypot(h_nb, 13.92 * sat.k_l / tube.fin_channel_diameter)
    void = feenstra_fractions(flow, sat, tube)[0]
    return h_nb * (1.41 - 2.66 * sat.p_r) * (1.15 - 2 * (0.4 - void) ** 2)


_COOPER_RANGES = {"p_r": (0.001, 0.9), "M": (0.002, 0.2)}
_ROUGHNESS = {"roughness_um": Constant(1.0, "Cooper's surface roughness R_p, in µm")}


def _is_plain(tube: Bundle | Immersed) -> bool:
    return isinstance(tube, Immersed) or tube.surface == "plain"


@correlation(
    "boiling",
    reference="Cooper (1984), Advances in Heat Transfer 16, 157",
    tubes=(Immersed, Bundle),
    accepts=_is_plain,
    estimate_on=(Bundle,),
    valid=_COOPER_RANGES,
    constants=_ROUGHNESS,
    provenance=confirmed("Thome's Engineering Data Book III, Wang et al. (2023) and the ht library agree."),
)
def cooper_1984(flow: Flow, sat: Saturation, tube: Bundle | Immersed, roughness_um: Value) -> Value:
    """Pool boiling on one plain tube: a cautious estimate for a bundle of them.

    Cooper's factor of 1.7 for copper cylinders is not applied. It has no published geometric range.
    """
    return flow.nucleate(_cooper_on_rough(flow.q, sat, roughness_um))


@correlation(
    "boiling",
    reference="Palen (1983), Heat Exchanger Design Handbook, section 3.6",
    tubes=Bundle,
    accepts=_is_plain,
    estimate_on=(Bundle,),
    valid=_COOPER_RANGES,
    mixture=Mixture.OWN,
    constants=_ROUGHNESS
    | {
        "F_b": Constant(1.5, "bundle factor; up to about 3 for large bundles"),
        "h_nc": Constant(0.0, "natural-convection coefficient, in W/(m^2 K)"),
    },
    provenance=one_source(
        "The sum, F_b and the mixture factor are as in Wolverine's Engineering Data Book II, whose worked "
        "mixture factor it reproduces."
    ),
)
def palen_1983(
    flow: Flow, sat: Saturation, tube: Bundle, roughness_um: Value, F_b: Value, h_nc: Value
) -> Value:
    """A rule of thumb for the mean of a plain bundle: pool boiling times a bundle factor.

    The pool boiling here is Cooper's, and so are the ranges; there is no published geometric range. Natural
    convection, a few hundred W/(m² K) for organic liquids, is left out unless given as `h_nc`.
    """
    F_m = maximum(exp(-0.027 * sat.glide), 0.1) if flow.zeotropic else 1.0
    return _cooper_on_rough(flow.q, sat, roughness_um) * F_b * F_m + h_nc

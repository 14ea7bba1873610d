"""Two-phase friction in ordinary plain tubes and pipes, by further methods that the fluids library has."""

from numpy import clip, exp, log, maximum, minimum, radians, sin, sqrt, where

from fastboil.correlations.friction.gradients import (
    AS_IN_FLUIDS,
    B_baroczy,
    B_chisholm,
    B_equation,
    dpdz_all_liquid,
    dpdz_all_vapour,
    dpdz_liquid,
    dpdz_vapour,
    f_Re,
    gradient_alone,
    homogeneous_Fr_We,
)
from fastboil.correlations.shared.groups import Re_lo, g, v_homogeneous
from fastboil.correlations.void.slip import SLUG_FLOW
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import fastboil_range
from fastboil.declarations.method import correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Duct, Plain


@correlation(
    "friction",
    reference="Baroczy (1966), Chem. Eng. Prog. Symp. Ser. 62(64), 232, as fitted by Chisholm (1973)",
    valid={"x": fastboil_range(0, 1)},
    provenance=AS_IN_FLUIDS,
)
def baroczy_1966(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Baroczy's charts in Chisholm's form. Chisholm's own method of 1973 supersedes it.

    It jumps a little where the all-vapour gradient is 90 and 784 times the all-liquid one.
    """
    liquid, vapour = dpdz_all_liquid(flow, sat, tube), dpdz_all_vapour(flow, sat, tube)
    return B_equation(flow.x, liquid, vapour, B_baroczy(flow.G, sqrt(vapour / liquid)))


@correlation(
    "friction",
    reference="Chisholm (1973), Int. J. Heat Mass Transfer 16, 347, with his correction for rough walls",
    valid={"x": fastboil_range(0, 1)},
    provenance=AS_IN_FLUIDS,
)
def chisholm_rough_1973(flow: Flow, sat: Saturation, tube: Plain) -> Value:
    """Chisholm's B-coefficient method, with B and its exponents corrected for the wall's roughness.

    It has the jumps of `friction.chisholm_1973`.
    """
    liquid, vapour = dpdz_all_liquid(flow, sat, tube), dpdz_all_vapour(flow, sat, tube)
    n = log(liquid * sat.rho_l / (vapour * sat.rho_v)) / log(sat.mu_l / sat.mu_v)  # as in f ∝ Re^-n
    smoothness = 1.0 if tube.roughness is None else 10 ** (-600 * tube.roughness / flow.D)
    correction = ((1 + (sat.mu_v / sat.mu_l) ** 2 + smoothness) / 2) ** (1 - 4 * n)
    return B_equation(flow.x, liquid, vapour, B_chisholm(flow.G, sqrt(vapour / liquid)) * correction, n)


@correlation(
    "friction",
    reference="Lombardi and Pedrocchi (1972), Energia Nucleare 19(2), 91",
    orientations=("vertical",),
    orientation_assumed=True,
    provenance=AS_IN_FLUIDS,
)
def lombardi_pedrocchi_1972(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """A dimensional fit in the homogeneous density and the surface tension.

    It has no viscosity, and so does not tend to the single-phase gradients at x = 0 and x = 1.
    """
    return 0.83 * flow.G**1.4 * sat.sigma**0.4 * v_homogeneous(flow, sat) ** 0.866 / flow.D**1.2


@correlation(
    "friction",
    reference="Theissing (1980), Chemie Ingenieur Technik 52, 344",
    valid={"x": fastboil_range(0, 1)},
    provenance=AS_IN_FLUIDS,
)
def theissing_1980(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """A power mean of the all-liquid and all-vapour gradients. It jumps where a phase turns turbulent."""
    liquid, vapour = dpdz_all_liquid(flow, sat, tube), dpdz_all_vapour(flow, sat, tube)
    inside = flow.at(x=clip(flow.x, 1e-3, 1 - 1e-3))  # at the ends the two exponents read 0 / 0
    alone_l, alone_v = dpdz_liquid(inside, sat, tube), dpdz_vapour(inside, sat, tube)
    n_l, n_v = log(alone_l / liquid) / log(1 - inside.x), log(alone_v / vapour) / log(inside.x)
    weight, densities = (alone_v / alone_l) ** 0.1, sat.rho_l / sat.rho_v
    n = (n_l + n_v * weight) / (1 + weight)
    e = 3 - 2 * (2 * sqrt(densities) / (1 + densities)) ** (0.7 / n)
    return ((liquid ** (1 / n) * (1 - flow.x)) ** (1 / e) + (vapour ** (1 / n) * flow.x) ** (1 / e)) ** (
        n * e
    )


@correlation(
    "friction",
    reference="Wang, Chiang and Lu (1997), Exp. Thermal Fluid Sci. 15, 395",
    fluids=("R22", "R134a", "R407C"),
    orientations=("horizontal",),
    orientation_assumed=True,
    valid={"D": (6.45e-3, 6.55e-3)},
    provenance=AS_IN_FLUIDS,
)
def wang_1997(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Two multipliers of the vapour's gradient, fitted to one tube of 6.5 mm.

    It jumps from one to the other at G = 200. The faster one grows without bound as x tends to 0.
    """
    liquid, vapour = dpdz_liquid(flow, sat, tube), dpdz_vapour(flow, sat, tube)
    fast = 9.397 * liquid**0.31 * vapour**0.69 + 0.564 * liquid**1.225 * vapour**-0.225
    C = 4.566e-6 * Re_lo(flow, sat) ** 0.938 * (sat.rho_l / sat.rho_v) ** -2.15 * (sat.mu_l / sat.mu_v) ** 5.1
    return vapour + where(flow.G >= 200, fast, liquid + C * liquid**0.564 * vapour**0.436)


@correlation(
    "friction",
    reference="Bankoff (1960), J. Heat Transfer 82, 265",
    valid=SLUG_FLOW,
    estimate_on=(Plain,),
    provenance=one_source(
        "It agrees with fluids 1.3 to 0.1 %. That library's author did not find the formula in the paper, "
        "and advises against it."
    ),
)
def bankoff_1960(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Bubbly flow as one fluid whose density varies across the tube.

    At the qualities of an evaporator it is many times too high, and it grows without bound towards x = 1.
    Its origin is in doubt, so it is flagged as an estimate.
    """
    x, r, volume = flow.x, sat.rho_v / sat.rho_l, v_homogeneous(flow, sat)
    void = (0.71 + 2.35 * r) * x / (sat.rho_v * volume)
    multiplier = (1 - void * (1 - r)) ** (3 / 7) * sat.rho_l * volume / (1 - x)
    return dpdz_all_liquid(flow, sat, tube) * multiplier**1.75


def _holdup_beggs_brill(flow: Flow, sat: Saturation, share: Value) -> Value:
    """`share` is the liquid's share of the flow by volume."""
    Fr, tilt = homogeneous_Fr_We(flow, sat)[0], sin(1.8 * radians(flow.inclination))
    speed = flow.G * (1 - flow.x) / sat.rho_l * (sat.rho_l / (g * sat.sigma)) ** 0.25

    def holdup(a: float, b: float, c: float, uphill: Value) -> Value:
        downhill = 4.70 * share**-0.3692 * speed**0.1244 * Fr**-0.5056
        C = (1 - share) * log(maximum(where(flow.inclination > 0, uphill, downhill), 1.0))
        return maximum(a * share**b * Fr**-c, share) * (1 + C * tilt * (1 - tilt**2 / 3))

    segregated = holdup(0.98, 0.4846, 0.0868, 0.011 * share**-3.768 * speed**3.539 * Fr**-1.614)
    intermittent = holdup(0.845, 0.5351, 0.0173, 2.96 * share**0.305 * speed**-0.4473 * Fr**0.0978)
    distributed = holdup(1.065, 0.5824, 0.0609, 1.0)
    L1, L2, L3, L4 = 316 * share**0.302, 9.252e-4 * share**-2.4684, 0.1 * share**-1.4516, 0.5 * share**-6.738
    between = intermittent + (L3 - Fr) / (L3 - L2) * (segregated - intermittent)
    fast = where(Fr <= where(share < 0.4, L1, L4), intermittent, distributed)
    wet = where(Fr < L2, segregated, where(Fr <= L3, between, fast))
    return where(share < 0.01, where(Fr < L1, segregated, distributed), wet)


@correlation(
    "friction",
    reference="Beggs and Brill (1973), J. Petroleum Technology 25, 607",
    valid={"D": fastboil_range(20e-3, 0.3)},
    both_directions=True,
    provenance=AS_IN_FLUIDS,
)
def beggs_brill_1973(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Homogeneous friction corrected by the liquid's holdup, for oil and gas pipes at any inclination.

    This is its friction alone. It jumps between the authors' flow patterns.
    """
    volume = v_homogeneous(flow, sat)
    share = (1 - flow.x) / (sat.rho_l * volume)
    y = share / _holdup_beggs_brill(flow, sat, share) ** 2
    L = log(y)
    S = where(
        (y > 1) & (y < 1.2), log(2.2 * y - 1.2), L / (L * (3.182 + L * (0.01853 * L * L - 0.8725)) - 0.0523)
    )
    mu = sat.mu_l * share + sat.mu_v * (1 - share)
    homogeneous = gradient_alone(f_Re(flow.G * flow.D / mu, tube), flow.G, mu, 1 / volume, flow.D)
    return homogeneous * exp(where(share > 0, minimum(S, 7.0), 0.0))

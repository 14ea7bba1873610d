"""Friction in microfin and corrugated tubes that needs no heat flux: of two phases, and of one."""

import math

from numpy import cos, exp, log, radians, sin, sqrt, where

from fastboil.correlations.friction.single_phase import one_phase_gradient
from fastboil.correlations.shared.groups import Re_v, Re_vo, Xtt, f_petukhov, g, v_homogeneous
from fastboil.correlations.shared.one_phase import one_phase_ranges, reynolds
from fastboil.correlations.shared.sources import EGSIM
from fastboil.declarations.basis import TRUE_AREA, Basis, Scales
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import FASTBOIL, Range, fastboil_range
from fastboil.declarations.method import Accuracy, correlation, one_source, unconfirmed
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Corrugated, Microfin


def _open_share(tube: Microfin) -> Value:
    return tube.flow_area / tube.nominal_area


ROOT_AND_FLOW_AREA = Basis(
    "diameter at the fin root; G on the true flow area", lambda tube: Scales(tube.D, 1.0, _open_share(tube))
)
EQUAL_AREA = Basis(
    "diameter of the circle with the true flow area; h and q on the true area, G on the true flow area",
    lambda tube: Scales(
        tube.D * sqrt(_open_share(tube)),
        tube.perimeter / tube.nominal_perimeter,
        _open_share(tube),
    ),
)
KOYAMA_YONEMOTO = "Koyama and Yonemoto (2006)"
KOYAMA_YONEMOTO_RANGES: dict[str, tuple[float, float] | Range] = {
    "equal-area diameter (m)": Range(6.23e-3, 8.37e-3, of=lambda flow, sat, tube: flow.D),
    "G": (100, 500),
    "p_r": (0.103, 0.389),
}
CARNAVOS = "Carnavos (1980), Heat Transfer Engineering 1(4), 32"
CARNAVOS_RANGES: dict[str, tuple[float, float] | Range] = {
    "D": (6.86e-3, 23.8e-3),
    "n_fins": (10, 38),
    "helix_angle": (0, 30),
    "fin_height": fastboil_range(0.3e-3, 3e-3),
    "tip_width": fastboil_range(0, 1.5e-3),
    "apex_angle": fastboil_range(0, 90),
    "flow area / (π D²/4)": Range(0.80, 0.97, of=lambda flow, sat, tube: _open_share(tube)),
}
VICENTE = "Vicente, García and Viedma (2004), Int. J. Heat Mass Transfer 47, 671"
VICENTE_HIGHEST_RE = 90_000
VICENTE_RANGES = {
    "depth / D": Range(0.02, 0.06, of=lambda flow, sat, tube: tube.depth / tube.D, stands_for=("depth",)),
    "pitch / D": Range(0.6, 1.2, of=lambda flow, sat, tube: tube.pitch / tube.D, stands_for=("pitch",)),
}


def _f_churchill(Re: Value, roughness: Value) -> Value:
    """Churchill (1977): Fanning's factor in every regime."""
    turbulent = (-2.457 * log((7 / Re) ** 0.9 + 0.27 * roughness)) ** 16
    return 2 * ((8 / Re) ** 12 + (turbulent + (37530 / Re) ** 16) ** -1.5) ** (1 / 12)


@correlation(
    "friction",
    reference="Wu, Wu, Sundén and Li (2013), Exp. Thermal Fluid Sci. 44, 398",
    tubes=Microfin,
    estimate_on=(Microfin,),
    basis=ROOT_AND_FLOW_AREA,
    valid={"D": (2.1e-3, 14.8e-3), "G": (100, 620), "p_r": (0.08, 0.69)},
    orientations=("horizontal",),
    orientation_assumed=True,
    accuracy=(Accuracy(data="R22 and R410A evaporating", source=EGSIM),),
    provenance=unconfirmed(
        "The constants and ranges are those in EGSim, and were found nowhere else. A comment there says that "
        "a factor of 1.61 was fitted to match the paper's own measurements, yet the code does not apply it. "
        "So this is probably not the formula that the authors used."
    ),
)
def wu_2013(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Evaporation as homogeneous flow over a rough wall. It is probably about 40 % low: do not design by it.

    It gives little more than a plain tube, and less in slow flow. Its only source, and the one set of
    measurements that fastboil has met, both point to a missing factor of about 1.6. That factor is not
    applied, and the result is always flagged as an estimate. It sees the number of fins only through the flow
    area.
    """
    volume = v_homogeneous(flow, sat)
    void, holdup = flow.x / (sat.rho_v * volume), (1 - flow.x) / (sat.rho_l * volume)
    mu = sat.mu_l * holdup * (1 + 2.5 * void) + sat.mu_v * void  # Beattie and Whalley's
    roughness = 0.18 * tube.fin_height / tube.D / (0.1 + cos(radians(tube.helix_angle)))
    return 2 * _f_churchill(flow.G * flow.D / mu, roughness) * flow.G**2 * volume / flow.D


def _f_carnavos(Re: Value, tube: Microfin) -> Value:
    return 0.046 * Re**-0.2 * sqrt(_open_share(tube)) * cos(radians(tube.helix_angle)) ** -0.75


def vapour_froude(flow: Flow, sat: Saturation) -> Value:
    return flow.G / sqrt(g * flow.D * sat.rho_v * (sat.rho_l - sat.rho_v))


def shear_koyama_yonemoto(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """x Φ √f_v, with Φ = 1 + 1.2 Fr^0.05 √Xtt, multiplied out so that it holds at x = 0."""
    f_all_vapour = _f_carnavos(Re_vo(flow, sat), tube) * flow.D / tube.hydraulic_diameter
    properties = (sat.rho_v / sat.rho_l) ** 0.25 * (sat.mu_l / sat.mu_v) ** 0.05
    wet = 1.2 * vapour_froude(flow, sat) ** 0.05 * properties * (flow.x * (1 - flow.x)) ** 0.45
    return sqrt(f_all_vapour) * (flow.x**0.9 + wet)


@correlation(
    "friction",
    reference=KOYAMA_YONEMOTO,
    tubes=Microfin,
    basis=EQUAL_AREA,
    valid=KOYAMA_YONEMOTO_RANGES,
    orientations=("horizontal",),
    provenance=unconfirmed(
        "The multiplier and ranges are those in EGSim. The vapour's friction factor is read as Carnavos's, "
        "times the equal-area diameter over the hydraulic one, and no source confirms that reading. EGSim "
        "lacks that ratio and divides by his factors for the fins, which gives less than a plain tube."
    ),
)
def koyama_yonemoto_2006(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """A multiplier on the vapour's friction in the finned tube, fitted to condensing R22, R134a and R123.

    It falls to zero at x = 0, not to the liquid's gradient. It was 26 % low on the one set of measurements
    that fastboil has met.
    """
    return 2 * (flow.G * shear_koyama_yonemoto(flow, sat, tube)) ** 2 / (sat.rho_v * flow.D)


@correlation(
    "friction",
    reference="Goto, Inoue and Ishiwatari (2001), Int. J. Refrigeration 24, 628",
    tubes=Microfin,
    basis=EQUAL_AREA,
    valid={
        "equal-area diameter (m)": fastboil_range(7.25e-3, 7.35e-3, of=lambda flow, sat, tube: flow.D),
        "Re of the vapour": fastboil_range(2000, of=lambda flow, sat, tube: Re_v(flow, sat)),
    },
    fluids=("R410A",),
    orientations=("horizontal",),
    provenance=one_source(
        "The constants are those in one public code; its Martinelli parameter is read as Xtt. The tube is "
        "from a public summary of the paper, whose friction factor has other limits of Re and one constant "
        "ten times as large. The code's pieces join within 4 %, and the summary's do not."
    ),
)
def goto_2001(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """A multiplier on the vapour's friction, for evaporation and condensation in one helical tube of 7.30 mm.

    That tube had 55 fins of 0.17 mm at 18°; the fins do not appear in the formula. No range of G was found.
    Where the vapour is laminar, the gradient grows without bound towards x = 0.
    """
    Re = Re_v(flow, sat)
    slow = where(Re <= 2000, 16 / Re, 1.47e-4 * Re**0.53)
    fast = where(Re <= 6500, 0.046 * Re**-0.2, where(Re <= 12700, 1.23e-3 * Re**0.21, 0.0092))
    multiplier = 1 + 1.64 * Xtt(flow, sat) ** 0.79
    return 2 * where(Re <= 2600, slow, fast) * (multiplier * flow.G * flow.x) ** 2 / (sat.rho_v * flow.D)


@correlation(
    "friction",
    reference="Haraguchi et al. (1993)",
    tubes=Microfin,
    estimate_on=(Microfin,),
    basis=EQUAL_AREA,
    orientations=("horizontal",),
    orientation_assumed=True,
    provenance=one_source("The constants are those in one public code, which gives no range."),
)
def haraguchi_1993(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """A multiplier on a smooth tube's vapour friction, which sees the fins only through the flow area.

    The authors' tubes and fluids were not found, so it is flagged as an estimate on every tube. It falls to
    zero at x = 0, not to the liquid's gradient.
    """
    # x^0.9 Φ, with Φ = 1.1 + 1.3 (Fr Xtt)^0.35, multiplied out so that it holds at x = 0.
    properties = sqrt(sat.rho_v / sat.rho_l) * (sat.mu_l / sat.mu_v) ** 0.1
    wet = 1.3 * (vapour_froude(flow, sat) * properties) ** 0.35 * (1 - flow.x) ** 0.315 * flow.x**0.585
    f_all_vapour = 0.046 * Re_vo(flow, sat) ** -0.2
    return 2 * f_all_vapour * (flow.G * (1.1 * flow.x**0.9 + wet)) ** 2 / (sat.rho_v * flow.D)


@correlation(
    "friction",
    reference=CARNAVOS,
    tubes=Microfin,
    basis=TRUE_AREA,
    single_phase=True,
    valid=one_phase_ranges(Re=(1e4, math.inf)) | CARNAVOS_RANGES,
    provenance=one_source(
        "The formula and ranges are from a public summary of the paper. Whales-Jax/WR agrees on the "
        "constant, the Reynolds exponent and the helix factor. EGSim has the same exponents, but divides by "
        "the factors."
    ),
)
def carnavos_1980(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Turbulent single-phase friction on the hydraulic diameter, fitted to tubes with a few tall fins.

    Microfin tubes have more fins than any that he tested.
    """
    return one_phase_gradient(_f_carnavos(reynolds(flow, sat), tube), flow, sat)


@correlation(
    "friction",
    reference="Jensen and Vlakancic (1999)",
    tubes=Microfin,
    single_phase=True,
    valid=one_phase_ranges(Re=(3000, 5e6), whose=FASTBOIL)
    | {
        "2 fin_height / D": Range(
            high=0.06, of=lambda flow, sat, tube: 2 * tube.fin_height / tube.D, stands_for=("fin_height",)
        )
    },
    provenance=one_source(
        "The constants are those in one public code. The smooth tube's factor, and its range of Re, are "
        "taken as Petukhov's."
    ),
)
def jensen_vlakancic_1999(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Turbulent single-phase friction, from a length of the swirling flow between the fins.

    It jumps to the constants for taller fins where twice the fin height passes 0.04 D.
    """
    helix, height = radians(tube.helix_angle), 2 * tube.fin_height / tube.D
    turns = tube.n_fins * sin(helix) / math.pi
    gap = (math.pi / tube.n_fins - (tube.tip_width + tube.base_width) / (2 * tube.D)) * cos(helix)
    low, tall = 1.577 * turns**0.64 * height**0.53 * gap**0.28, 0.994 * turns**0.89 * height**0.44 * gap**0.41
    K = (1 - where(height <= 0.04, low, tall)) ** -1.25 * _open_share(tube) ** -1.75
    Re = reynolds(flow, sat)
    return one_phase_gradient(f_petukhov(Re) * K - 0.0151 * (K - 1) * exp(-Re / 6780), flow, sat)


def severity(tube: Corrugated) -> Value:
    return tube.depth**2 / (tube.pitch * tube.D)


@correlation(
    "friction",
    reference=f"{VICENTE}; Int. Comm. Heat Mass Transfer 31, 651",
    tubes=Corrugated,
    single_phase=True,
    valid=one_phase_ranges(Re=(-math.inf, VICENTE_HIGHEST_RE)) | VICENTE_RANGES,
    provenance=one_source(
        "The constants are those in pychemqt. The abstract of the paper on turbulent flow gives the ranges, "
        "and says that the friction factor is Fanning's. The laminar fit is taken to have the same tubes."
    ),
)
def vicente_2004(flow: Flow, sat: Saturation, tube: Corrugated) -> Value:
    """Single-phase friction in a corrugated tube, by its severity depth² / (pitch D).

    It jumps from the laminar fit to the turbulent one at Re = 2000. The fits vanish with the severity, so
    corrugations much shallower than the authors' get less friction than a smooth tube.
    """
    Re, phi = reynolds(flow, sat), severity(tube)
    return one_phase_gradient(
        where(Re > 2000, 1.53 * phi**0.46 * Re**-0.16, 29.8 * phi**0.11 * Re**-0.97), flow, sat
    )

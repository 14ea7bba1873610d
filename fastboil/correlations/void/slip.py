"""Void fractions that follow from a slip ratio or from the homogeneous value. None knows the surface."""

from numpy import expm1, sqrt, where

from fastboil.correlations.shared.groups import Fr_lo, g, v_homogeneous
from fastboil.correlations.shared.sources import HT
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import Range, fastboil_range
from fastboil.declarations.method import Accuracy, correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import IN_TUBE, Tube

AS_IN_FLUIDS = one_source("It agrees with fluids 1.3 to 0.1 %.")
# These formulas level off well below 1, so they cannot follow the flow once it turns annular.
SLUG_FLOW = {
    "homogeneous void fraction": fastboil_range(
        0, 0.9, of=lambda flow, sat, tube: void_homogeneous(flow, sat)
    )
}


def void_homogeneous(flow: Flow, sat: Saturation) -> Value:
    return flow.x / (sat.rho_v * v_homogeneous(flow, sat))


def _holdup_homogeneous(flow: Flow, sat: Saturation) -> Value:
    return (1 - flow.x) / (sat.rho_l * v_homogeneous(flow, sat))


def _butterworth(flow: Flow, sat: Saturation, flows: float, densities: float, viscosities: float) -> Value:
    """The form into which Butterworth (1975) cast several methods; the arguments are its exponents."""
    properties = (sat.rho_v / sat.rho_l) ** densities * (sat.mu_l / sat.mu_v) ** viscosities
    return 1 / (1 + ((1 - flow.x) / flow.x) ** flows * properties)


@correlation(
    "void", reference="Thom (1964), Int. J. Heat Mass Transfer 7, 709", tubes=IN_TUBE, provenance=AS_IN_FLUIDS
)
def thom_1964(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A fit to Thom's slip ratios for boiling water. It ignores the mass flux."""
    return _butterworth(flow, sat, 1, 0.89, 0.18)


@correlation(
    "void",
    reference="Fauske (1961), Proc. Heat Transfer and Fluid Mechanics Institute, 79",
    tubes=IN_TUBE,
    estimate_on=IN_TUBE,
    provenance=AS_IN_FLUIDS,
)
def fauske_1961(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """The slip that makes the flow of momentum least, derived for choked flow.

    In ordinary flow it gives far less vapour than other methods, so it is flagged as an estimate.
    """
    return _butterworth(flow, sat, 1, 0.5, 0)


@correlation(
    "void",
    reference="Turner and Wallis (1965), report NYO-3114-6, Dartmouth College",
    tubes=IN_TUBE,
    provenance=AS_IN_FLUIDS,
)
def turner_wallis_1965(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Each phase flows turbulently in a cylinder of its own, with no shear between them."""
    return _butterworth(flow, sat, 0.72, 0.4, 0.08)


@correlation(
    "void",
    reference="Baroczy (1965), Chem. Eng. Prog. Symp. Ser. 61, 179",
    tubes=IN_TUBE,
    provenance=AS_IN_FLUIDS,
)
def baroczy_1965(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A fit to Baroczy's chart of the liquid fraction. It ignores the mass flux."""
    return _butterworth(flow, sat, 0.74, 0.65, 0.13)


@correlation(
    "void",
    reference="Chisholm (1973), Int. J. Heat Mass Transfer 16, 347",
    tubes=IN_TUBE,
    provenance=AS_IN_FLUIDS,
)
def chisholm_1973(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """The slip is the root of the liquid's density over the homogeneous one. It ignores the mass flux."""
    slip = sqrt(sat.rho_l * v_homogeneous(flow, sat))
    return flow.x / (flow.x + slip * (1 - flow.x) * sat.rho_v / sat.rho_l)


@correlation(
    "void",
    reference="Chisholm (1983), Two-Phase Flow in Pipelines and Heat Exchangers",
    tubes=IN_TUBE,
    provenance=AS_IN_FLUIDS,
)
def chisholm_armand_1983(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Armand's form, with a factor that rises to one in pure vapour. It ignores the mass flux."""
    void = void_homogeneous(flow, sat)
    return void / (void + sqrt(_holdup_homogeneous(flow, sat)))


@correlation(
    "void",
    reference="Armand (1946), in the Atomic Energy Research Establishment's translation of 1959",
    tubes=IN_TUBE,
    orientations=("horizontal",),
    valid=SLUG_FLOW,
    provenance=AS_IN_FLUIDS,
)
def armand_1946(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A fixed share of the homogeneous void fraction, for bubbly and slug flow. It never exceeds 0.833."""
    return 0.833 * void_homogeneous(flow, sat)


@correlation(
    "void",
    reference="Nishino and Yamazaki (1963), J. Atomic Energy Society of Japan 5, 39",
    tubes=IN_TUBE,
    provenance=AS_IN_FLUIDS,
)
def nishino_yamazaki_1963(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """The liquid's share is the root of its homogeneous share. It was made for boiling water."""
    return void_homogeneous(flow, sat) / (1 + sqrt(_holdup_homogeneous(flow, sat)))


@correlation(
    "void",
    reference="Guzhov, Mamaev and Odishariya (1967), International Gas Union",
    tubes=IN_TUBE,
    valid=SLUG_FLOW,
    provenance=AS_IN_FLUIDS,
)
def guzhov_1967(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Armand's form with a Froude number, for slugs in gas pipelines. It never exceeds 0.81."""
    froude = flow.G * v_homogeneous(flow, sat) / sqrt(g * flow.D)
    return -0.81 * expm1(-2.2 * froude) * void_homogeneous(flow, sat)


@correlation(
    "void",
    reference="Kawahara, Sadatomi, Okayama, Kawaji and Chung (2005), Heat Transfer Engineering 26(3), 13",
    valid={"D": (50e-6, 100e-6)},
    provenance=AS_IN_FLUIDS,
)
def kawahara_2005(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A fit to unheated flow in channels of 50 and 100 µm.

    It jumps from one fit to the other at 75 µm, and to Armand's method at 250 µm, as in the fluids library.
    """
    root, C = sqrt(void_homogeneous(flow, sat)), where(flow.D > 75e-6, 0.03, 0.02)
    holdup = _holdup_homogeneous(flow, sat) / (1 + root)  # 1 - root
    return where(flow.D > 250e-6, armand_1946.formula(flow, sat, tube), C * root / (C * root + holdup))


@correlation(
    "void",
    reference="Huq and Loth (1992), J. Thermophysics and Heat Transfer 6, 139",
    tubes=IN_TUBE,
    provenance=AS_IN_FLUIDS,
)
def huq_loth_1992(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """An analytical result in the quality and the densities alone."""
    x, excess = flow.x, sat.rho_l / sat.rho_v - 1
    # 1 - 2 (1 - x)² / (1 - 2x + root), in a form that is exact at both ends
    slip = 2 * excess / (1 + sqrt(1 + 4 * x * (1 - x) * excess))
    return x * (1 + slip) / (1 + x * slip)


@correlation(
    "void",
    reference="Xu and Fang (2014), Applied Thermal Engineering 64, 242",
    tubes=IN_TUBE,
    valid={
        "Fr_lo": (0.02, 145),
        "rho_v/rho_l": Range(0.004, 0.153, of=lambda flow, sat, tube: sat.rho_v / sat.rho_l),
    },
    accuracy=(Accuracy(data="refrigerants in pipes", source=HT, mad=5.0),),
    provenance=AS_IN_FLUIDS,
)
def xu_fang_2014(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A slip ratio in the Froude number, fitted to refrigerants with and without heat flux."""
    slip = 1 + 2 * Fr_lo(flow, sat) ** -0.2 * void_homogeneous(flow, sat) ** 3.5
    return flow.x / (flow.x + slip * (1 - flow.x) * sat.rho_v / sat.rho_l)

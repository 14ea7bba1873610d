"""Two-phase friction in microfin tubes."""

from numpy import cos, log10, maximum, radians

from fastboil.correlations.friction.plain import friedel_gradient
from fastboil.correlations.shared.fins import ROLLMANN_SPINDLER, ROLLMANN_SPINDLER_RANGES
from fastboil.correlations.shared.groups import Re_lo, Re_vo, g, v_homogeneous
from fastboil.correlations.shared.sources import EGSIM
from fastboil.declarations.basis import FIN_TIP, TRUE_AREA
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import fastboil_range
from fastboil.declarations.method import Accuracy, Range, confirmed, correlation, one_source, unconfirmed
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Microfin, Plain, Tube


def _pierre_boiling_number(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """K_f = Δx h_lv / (g L), for a short length."""
    return 4 * flow.q / (flow.G * flow.D * g)


@correlation(
    "friction",
    reference="Choi, Kedzierski and Domanski (1999), NISTIR 6333, Eqs. 15 and 16",
    tubes=(Plain, Microfin),
    basis=TRUE_AREA,
    valid={
        "hydraulic_diameter": Range(4.3e-3, 11.1e-3, stands_for=("D",)),
        "G": (88, 620),
        "x": fastboil_range(0, 1),
        "K_f": fastboil_range(1, of=_pierre_boiling_number),
    },
    orientations=("horizontal",),
    q_from=("boiling.kedzierski_lin_2023", "boiling.liu_winterton_1991"),
    fluid_kinds=("halocarbons",),
    accuracy=(
        Accuracy("seven halocarbons in a microfin tube", "the report's abstract", mad=10.8),
        Accuracy("a smooth tube", "the report's abstract", mad=15.0),
    ),
    provenance=confirmed(
        "fintube-hx, Purdue's ACMODEL, EGSim and LaboThapPy agree on the constants. The ranges are those "
        "that one public code takes from the report's Tables 2 and 4."
    ),
)
def choi_1999(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Pierre's homogeneous model refitted on the hydraulic diameter, for boiling and condensation.

    It ignores the helix angle. Its friction falls to zero with the heat flux, so it is not for adiabatic
    flow; it is flagged where it falls below 0.8 of a plain tube's, and where K_f is below 1. The data's
    pressures were about 0.36 to 2.5 MPa.
    """
    f = 0.00506 * Re_lo(flow, sat) ** -0.0951 * _pierre_boiling_number(flow, sat, tube) ** 0.1554
    return 2 * f * flow.G**2 * v_homogeneous(flow, sat) / flow.D


@correlation(
    "friction",
    reference=ROLLMANN_SPINDLER,
    tubes=Microfin,
    valid=ROLLMANN_SPINDLER_RANGES,
    fluids=("R407C", "R410A"),
    orientations=("horizontal",),
    accuracy=(Accuracy("R407C and R410A", EGSIM, mad=18.1),),
    provenance=one_source(
        "The factor and ranges are those in EGSim, whose form for a segment is reduced here to a point. "
        "EGSim also lists diameters up to 11.98 mm, which are not counted as in range here."
    ),
)
def rollmann_spindler_2016(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Homogeneous flow with a constant friction factor, fitted to one tube of about 8.95 mm."""
    return 0.05 * flow.G**2 * v_homogeneous(flow, sat) / (2 * flow.D)


@correlation(
    "friction",
    reference="Cavallini, Del Col, Doretti, Longo and Rossetto (2000), Int. J. Refrigeration 23, 4",
    tubes=Microfin,
    basis=FIN_TIP,
    orientations=("horizontal",),
    annular=True,
    provenance=unconfirmed(
        "The equivalent roughness is in EGSim, but how it enters Friedel's multiplier is recalled; no public "
        "source for that was found."
    ),
)
def cavallini_2000(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Friedel's multiplier, with the fins as an equivalent roughness.

    No published range was found, geometric or other.
    """
    roughness = 0.18 * (tube.fin_height / flow.D) / (0.1 + cos(radians(tube.helix_angle)))
    f_rough = 0.25 * (1.74 - 2 * log10(2 * roughness)) ** -2

    def gradient(Re: Value, rho: Value) -> Value:
        f_smooth = maximum(16 / Re, 0.079 * Re**-0.25)
        return 2 * maximum(f_smooth, f_rough) * flow.G**2 / (rho * flow.D)

    liquid, vapour = gradient(Re_lo(flow, sat), sat.rho_l), gradient(Re_vo(flow, sat), sat.rho_v)
    return friedel_gradient(flow, sat, liquid, vapour)

"""The critical heat flux: where the liquid leaves a boiling wall, and its temperature leaps."""

from numpy import minimum, sqrt, where

from fastboil.correlations.friction.gradients import confinement
from fastboil.correlations.shared.crisis import Bo_katto_ohno, katto_ohno_groups, q_pool_limit
from fastboil.correlations.shared.groups import Fr_lo, J_v
from fastboil.correlations.shared.sources import HANDBOOK
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import Range, fastboil_range
from fastboil.declarations.method import Accuracy, Constant, confirmed, correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import IN_TUBE, Bundle, Immersed, Plain, Rectangular, Tube

_INLET = {"inlet_subcooling": Constant(0.0, "the inlet's enthalpy below that of saturated liquid, in J/kg")}
_POOL_CONSTANT = 0.131  # that of q_pool_limit


def _L_over_D(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    return flow.length / flow.D


def _Bo_upflow(flow: Flow, sat: Saturation, tube: Tube, inlet_subcooling: Value) -> Value:
    slenderness = _L_over_D(flow, sat, tube)
    C, W, r = katto_ohno_groups(flow, sat, slenderness)
    K1 = 1.043 / (4 * C * W**0.043)
    K2 = 5 / 6 * (0.0124 + 1 / slenderness) / (r**0.133 * W ** (1 / 3))
    K3 = 1.12 * (1.52 * W**0.233 + 1 / slenderness) / (r**0.6 * W**0.173)
    K = where(K1 >= K2, K1, where(r < 0.15, K2, minimum(K2, K3)))
    return Bo_katto_ohno(flow, sat, slenderness) * (1 + K * inlet_subcooling / sat.h_lv)


@correlation(
    "chf",
    reference="Katto and Ohno (1984), Int. J. Heat Mass Transfer 27, 1641",
    valid={"length / D": fastboil_range(5, 880, of=_L_over_D)},
    orientations=("vertical",),
    constants=_INLET,
    accuracy=(Accuracy(data="channels of 3 mm and less", source=HANDBOOK, mad=33.2, by="Shah (2016)"),),
    provenance=confirmed(
        "Three public codes agree on every constant. For the signs of the exponents in the factors for "
        "subcooling, and for the choice between the regimes, two of the three agree and are followed."
    ),
)
def katto_ohno_1984(flow: Flow, sat: Saturation, tube: Tube, inlet_subcooling: Value) -> Value:
    """The even heat flux at which the outlet of a vertical tube burns out, in upflow.

    It needs the heated `length`, and takes liquid at the inlet: saturated, unless `inlet_subcooling` is
    given. It jumps where the vapour's density passes 0.15 of the liquid's, and above that ratio between
    the regimes.
    """
    return _Bo_upflow(flow, sat, tube, inlet_subcooling) * flow.G * sat.h_lv


@correlation(
    "chf",
    reference="Shah (2015), Int. J. Refrigeration 59, 37, on Katto and Ohno (1984)",
    tubes=(Plain, Rectangular),
    estimate_on=(Plain, Rectangular),
    valid={
        "D": (0.13e-3, 24.3e-3),
        "G": (20, 11390),
        "p_r": (0.005, 0.9),
        "length / D": fastboil_range(5, 880, of=_L_over_D),
    },
    fluid_kinds=("halocarbons", "hydrocarbons", "water"),
    orientations=("horizontal",),
    constants=_INLET,
    accuracy=(
        Accuracy(
            data="878 points of ten fluids",
            source=HANDBOOK,
            mad=15.4,
            doubt="it was found with Shah's own method for upflow, and fastboil uses Katto and Ohno's",
        ),
    ),
    provenance=one_source(f"The factor and ranges are those in {HANDBOOK}."),
)
def shah_2015(flow: Flow, sat: Saturation, tube: Tube, inlet_subcooling: Value) -> Value:
    """Katto and Ohno's upflow value, times Shah's factor for a horizontal tube.

    It is flagged as an estimate, since Shah verified the factor on another method for upflow. The factor
    jumps at a critical quality of 0.05, and with a subcooled inlet at a length of ten diameters.
    """
    upflow, slenderness = _Bo_upflow(flow, sat, tube, inlet_subcooling), _L_over_D(flow, sat, tube)
    factor: Value = 1.0
    for _ in range(4):  # it depends on the critical quality, but only to the power 0.15
        x = 4 * slenderness * upflow * factor - inlet_subcooling / sat.h_lv
        stratified = where(
            x <= 0.05, 0.725 * Fr_lo(flow, sat) ** 0.082, 0.64 * J_v(flow.at(x=x), sat) ** 0.15
        )
        factor = minimum(stratified, 1.0)
    return where((inlet_subcooling > 0) & (slenderness < 10), 1.0, factor) * upflow * flow.G * sat.h_lv


@correlation(
    "chf",
    reference="Kutateladze (1951), with the constant of Zuber (1958), Trans. ASME 80, 711",
    tubes=(Immersed, Bundle, *IN_TUBE),
    estimate_on=(Bundle, *IN_TUBE),
    provenance=confirmed(
        f"Thome's Engineering Data Book III and {HANDBOOK} agree. It agrees with ht 1.2 to 0.1 %, given "
        "this constant of 0.131 in place of that library's 0.18."
    ),
)
def zuber_1958(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """The limit of pool boiling on a large surface, from the fluid's properties alone.

    Inside a tube or a bundle it gives only the scale: a long tube or a deep bundle burns out far sooner, and
    a short tube with fast flow later.
    """
    return q_pool_limit(sat)


def _radius_over_capillary_length(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    return 0.5 / confinement(flow, sat)


@correlation(
    "chf",
    reference="The Heat Exchanger Design Handbook, as in Serth (2014), Process Heat Transfer",
    tubes=Immersed,
    valid={"radius / capillary length": Range(0.12, of=_radius_over_capillary_length)},
    provenance=one_source("It agrees with ht 1.2 to 0.1 %."),
)
def serth_2014(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """The pool's limit on one horizontal tube, which rises for thin tubes and wires."""
    radius = _radius_over_capillary_length(flow, sat, tube)
    constant = where((radius >= 0.12) & (radius <= 1.17), 0.125 / sqrt(sqrt(radius)), 0.118)
    return q_pool_limit(sat) * constant / _POOL_CONSTANT


@correlation(
    "chf",
    reference="Mostinski (1963), Teploenergetika 4, 66",
    tubes=Immersed,
    provenance=one_source("It agrees with ht 1.2 to rounding."),
)
def mostinski_1963(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """The pool's limit by corresponding states: it needs only the pressure and the critical pressure."""
    return 0.367 * sat.p_crit * sat.p_r**0.35 * (1 - sat.p_r) ** 0.9

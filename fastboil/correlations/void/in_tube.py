"""Void fraction inside tubes. None of these knows the surface: an enhanced tube counts as a plain one."""

from numpy import sqrt

from fastboil.correlations.shared.groups import Xtt, g, void_rouhani_axelsson
from fastboil.correlations.void.section import log_mean_section
from fastboil.declarations.flow import Flow
from fastboil.declarations.method import confirmed, correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import IN_TUBE, Tube


def _with_slip(slip: Value, flow: Flow, sat: Saturation) -> Value:
    """The void fraction at which the vapour moves `slip` times as fast as the liquid."""
    return 1 / (1 + slip * (1 - flow.x) / flow.x * sat.rho_v / sat.rho_l)


def void_zivi(flow: Flow, sat: Saturation) -> Value:
    return _with_slip((sat.rho_l / sat.rho_v) ** (1 / 3), flow, sat)


@correlation(
    "void",
    reference="The homogeneous model, as in Thome, Engineering Data Book III, Eq. 8.1.28",
    tubes=IN_TUBE,
    provenance=confirmed("It is a definition, and agrees with fluids 1.3 to rounding."),
)
def homogeneous(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Both phases at one speed: the upper bound wherever the vapour is the faster."""
    return _with_slip(1.0, flow, sat)


@correlation(
    "void",
    reference="Zivi (1964), J. Heat Transfer 86, 247",
    tubes=IN_TUBE,
    provenance=confirmed("Thome's Engineering Data Book III has it; it agrees with fluids 1.3 to rounding."),
)
def zivi_1964(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """The slip that makes the flow of kinetic energy least.

    It ignores the mass flux and any enhancement.
    """
    return void_zivi(flow, sat)


@correlation(
    "void",
    reference="Smith (1969), Proc. Inst. Mech. Eng. 184, 647",
    tubes=IN_TUBE,
    provenance=confirmed("Purdue's ACMODEL has it; it agrees with fluids 1.3 to rounding."),
)
def smith_1969(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Equal velocity heads in the film and in a core that carries 40 % of the liquid.

    It ignores the mass flux and any enhancement.
    """
    x, entrained = flow.x, 0.4 * (1 - flow.x)
    return _with_slip(0.4 + 0.6 * sqrt((x * sat.rho_l / sat.rho_v + entrained) / (x + entrained)), flow, sat)


@correlation(
    "void",
    reference="Rouhani and Axelsson (1970), Int. J. Heat Mass Transfer 13, 383",
    tubes=IN_TUBE,
    provenance=confirmed(
        "The horizontal form is in Thome's Engineering Data Book III and Purdue's ACMODEL. Both forms "
        "agree with fluids 1.3 (Steiner and Rouhani_1) to 0.01 %."
    ),
)
def rouhani_axelsson_1970(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A drift-flux model, which responds to the mass flux.

    The distribution parameter is Steiner's 1 + 0.12 (1 - x) in horizontal flow, and Rouhani's
    1 + 0.2 (1 - x) in vertical upflow. It ignores any enhancement.
    """
    return void_rouhani_axelsson(flow, sat, 0.2 if flow.vertical else 0.12)


@correlation(
    "void",
    reference="Yashar, Wilson, Kopke, Graham, Chato and Newell (2001), HVAC&R Research 7, 67",
    tubes=IN_TUBE,
    orientations=("horizontal",),
    provenance=one_source("It agrees with fluids 1.3, whose author read the paper, to 0.01 %."),
)
def yashar_2001(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """A fit to refrigerants in microfin tubes, in Martinelli's parameter and the Froude rate.

    It takes every kind of tube alike.
    """
    one_over_Ft = sat.rho_v / flow.G * sqrt((1 - flow.x) * g * flow.D / flow.x**3)
    return (1 + one_over_Ft + Xtt(flow, sat)) ** -0.321


@correlation(
    "void",
    reference="El Hajal, Thome and Cavallini (2003), Int. J. Heat Mass Transfer 46, 3349",
    tubes=IN_TUBE,
    valid={"G": (16, 1532), "D": (3.14e-3, 21.4e-3), "p_r": (0.02, 0.8)},
    orientations=("horizontal",),
    fluid_kinds=("halocarbons", "hydrocarbons", "ammonia"),
    provenance=confirmed("Thome's Engineering Data Book III and Purdue's ACMODEL agree."),
)
def el_hajal_2003(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """The log-mean void fraction: between the homogeneous one and Rouhani and Axelsson's.

    It was chosen to fit condensation coefficients up to high reduced pressures, not measured void fractions.
    It ignores any enhancement.
    """
    return log_mean_section(flow, sat).void

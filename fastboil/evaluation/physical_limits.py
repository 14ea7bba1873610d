"""The physical limits of the built-in methods, each declared once."""

from collections.abc import Iterator

from numpy import inf, sqrt, where

from fastboil.correlations.friction.plain import between_the_phases
from fastboil.correlations.shared.crisis import q_pool_limit, x_dryout
from fastboil.correlations.shared.groups import Fr_lo, J_v, v_homogeneous
from fastboil.correlations.shared.plain_tube import h_plain_boiling, h_plain_condensation
from fastboil.declarations.flow import STEEP, Flow
from fastboil.declarations.limits import PHYSICS, RESULT, Measure, NamedRange, Range, broken_where
from fastboil.declarations.method import Method
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import KINDS, Duct, Tube

_FINNED = tuple(kind for kind in KINDS.values() if kind.TRAITS.has_inner_fins)
_VOID_SCATTER = 0.01  # by which a fitted void fraction may pass a physical bound


def _physical(
    text: str, of: Measure, tubes: tuple[type[Tube], ...] = (Duct,), *, low: float = -inf, high: float = inf
) -> Range:
    return Range(low, high, of, tubes, whose=PHYSICS, text=text)


def _flooding(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Wallis's number, where the flow is upward."""
    return where(flow.inclination > STEEP, J_v(flow, sat), inf) if flow.vertical else None


def _over_plain_friction(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """The result over Müller-Steinhagen and Heck's gradient for a plain tube.

    It uses Blasius's and McAdams's factors, which cost less than Colebrook's.
    """
    liquid = 2 * 0.079 * (flow.D / sat.mu_l) ** -0.25 / (sat.rho_l * flow.D) * flow.G**1.75
    vapour = 2 * 0.046 * (flow.D / sat.mu_v) ** -0.2 / (sat.rho_v * flow.D) * flow.G**1.8
    return flow.read(RESULT) / between_the_phases(flow.x, liquid, vapour)


def _is_impossible_void(flow: Flow, sat: Saturation) -> Value:
    """Only in downward flow can the vapour be the slower phase."""
    void = flow.read(RESULT)
    above_homogeneous = (void - _VOID_SCATTER) * v_homogeneous(flow, sat) > flow.x / sat.rho_v
    return (above_homogeneous & (flow.inclination >= 0)) | ((flow.x == 1) & (void < 1 - _VOID_SCATTER))


BURNOUT = NamedRange(
    "heat flux over that of burnout in pool boiling",
    Range(
        high=1,
        of=lambda flow, sat, tube: flow.q / q_pool_limit(sat),
        whose=PHYSICS,
        text="heat fluxes below burnout",
    ),
)
DRYOUT = NamedRange(
    "quality beyond the onset of dryout",
    _physical("qualities before dryout", lambda flow, sat, tube: flow.x - x_dryout(flow, sat, tube), high=0),
)
STRATIFIED = NamedRange(
    "Fr_lo",
    _physical(
        "flow that is not stratified, with Fr_lo from 0.04",
        lambda flow, sat, tube: None if flow.vertical else Fr_lo(flow, sat),
        low=0.04,
    ),
)
SONIC = NamedRange(
    "vapour's Mach number",
    _physical(
        "vapour at up to half the speed of sound",
        lambda flow, sat, tube: flow.G * flow.x / sqrt(sat.p * sat.rho_v),
        high=0.5,
    ),
)
FLOODING = NamedRange(
    "J_v",
    _physical("upward vapour that is fast enough to carry the condensate, with J_v from 1", _flooding, low=1),
)
FIN_FRICTION = NamedRange(
    "friction over that of a plain tube",
    _physical("at least 0.8 of a plain tube's friction", _over_plain_friction, _FINNED, low=0.8),
)
VOID = NamedRange(
    "a void fraction that is at most the homogeneous one, and is 1 at x = 1",
    broken_where(_is_impossible_void, tubes=(Duct,), whose=PHYSICS),
)


def _only(direction: str) -> NamedRange:
    sign = 1 if direction == "upward" else -1

    def flows_the_other_way(flow: Flow, sat: Saturation) -> Value:
        return sign * flow.inclination < -STEEP if flow.vertical else False

    against = broken_where(flows_the_other_way, tubes=(Duct,), whose=PHYSICS)
    return NamedRange(f"vertical flow only if it is {direction}", against)


def _not_below_plain(method: Method) -> NamedRange:
    least = min(kind.TRAITS.least_share_of_plain_h for kind in method.tubes)

    def ratio(flow: Flow, sat: Saturation, tube: Duct) -> Value:
        if method.family == "boiling":
            return flow.read(RESULT) / h_plain_boiling(flow, sat, tube, method.basis)
        return flow.read(RESULT) / h_plain_condensation(flow, sat)

    bounded = _physical(f"at least {least} of a plain tube's h", ratio, low=least)
    return NamedRange("h over that of a plain tube", bounded)


def physical_limits(method: Method) -> Iterator[NamedRange]:
    """The physical limits that bind this method."""
    family, one_phase = method.family, method.single_phase
    vertical = "vertical" in method.orientations
    if family in ("boiling", "dryout"):
        yield BURNOUT
    if family == "boiling" and not method.after_dryout:
        yield DRYOUT
    if method.annular:
        yield STRATIFIED
    if family not in ("chf", "dryout"):
        yield SONIC
    if family == "condensation" and vertical:
        yield FLOODING
    if vertical and not (method.both_directions or one_phase):
        yield _only("downward" if family == "condensation" else "upward")
    if method.falls_below_plain:
        yield _not_below_plain(method)
    if family == "friction" and not one_phase:
        yield FIN_FRICTION
    if family == "void":
        yield VOID

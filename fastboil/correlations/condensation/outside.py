"""A laminar film of condensate on the outside of horizontal tubes, in still vapour."""

import math

from fastboil.correlations.shared.groups import nusselt_film
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import fastboil_range
from fastboil.declarations.method import Constant, confirmed, correlation
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Immersed

_NUSSELT = "Nusselt (1916), Z. VDI 60, 541 and 569, with the constant of Dhir and Lienhard (1971)"
_IN_HANDBOOK = confirmed(
    "The ASHRAE Handbook (Fundamentals, chapter 5) and Thome's Engineering Data Book III agree, to 0.728 "
    "and 0.729."
)
_ROW = {"row": Constant(1.0, "the tube's place in its vertical column, from 1 at the top")}


def _h_top(flow: Flow, sat: Saturation) -> Value:
    return 0.729 * nusselt_film(flow, sat)


def _top_film_reynolds(flow: Flow, sat: Saturation, tube: Immersed) -> Value:
    """4 Γ / μ, with Γ the condensate that leaves one side of the top tube."""
    return 2 * _h_top(flow, sat) * flow.dT * math.pi * flow.D / (sat.h_lv * sat.mu_l)


_LAMINAR = {"the top tube's film Reynolds number": fastboil_range(0, 1800, of=_top_film_reynolds)}


@correlation(
    "condensation",
    reference=_NUSSELT,
    tubes=Immersed,
    valid=_LAMINAR,
    constants=_ROW,
    provenance=_IN_HANDBOOK,
)
def nusselt_1916(flow: Flow, sat: Saturation, tube: Immersed, row: Value) -> Value:
    """The film on one tube, under the condensate of any tubes above it at the same temperature.

    The condensate falls as a smooth sheet. Real drops and ripples give the lower tubes more, so it is
    cautious.
    """
    return _h_top(flow, sat) * (row**0.75 - (row - 1) ** 0.75)


@correlation(
    "condensation",
    reference=_NUSSELT,
    tubes=Immersed,
    valid=_LAMINAR,
    constants=_ROW,
    provenance=_IN_HANDBOOK,
)
def nusselt_column_1916(flow: Flow, sat: Saturation, tube: Immersed, row: Value) -> Value:
    """The mean of `condensation.nusselt_1916` over a vertical column, from the top tube down to `row`."""
    return _h_top(flow, sat) * row**-0.25

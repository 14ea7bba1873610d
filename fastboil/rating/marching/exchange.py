"""The heat that crosses the wall: at one point, and over one cell."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fastboil.declarations.flow import MissingInput
from fastboil.engine import Value
from fastboil.engine.graphs.graph import chosen
from fastboil.engine.graphs.roots import solve

LEAST_DIFFERENCE = 1e-6  # K; methods see no less, since many are singular at zero
LEAST_FLUX = 1e-6  # W/m²
FIRST_H = 1000.0  # predicts the first, very short step; it is low, so that of two roots the lower is found
_LEAST_H = 1e-30  # stands for an h of zero, by which the march would divide
_TOLERANCE = 1e-8  # of the logarithm of h
_NEARLY_ZERO = 1e-12
_LEAST_NTU = -50.0  # a counter flow's is negative; this keeps its exponential finite


class DrivingForce(NamedTuple):
    """What drives heat through the refrigerant's film: a heat `flux`, or else a temperature `difference`.

    That may act across a further `resistance`, in m² K/W on the inner area.
    """

    flux: Value = None
    difference: Value = None
    resistance: Value = None

    def heat_at(self, h: Value) -> dict[str, Value]:
        """The q and dT that a method sees where the coefficient is h."""
        if self.flux is not None:
            q = np.maximum(self.flux, LEAST_FLUX)
            return {"q": q, "dT": q / h}
        seen = np.maximum(self.difference, LEAST_DIFFERENCE)
        dT = seen if self.resistance is None else seen / (1 + h * self.resistance)
        return {"q": h * dT, "dT": dT}

    @property
    def fixed(self) -> dict[str, Value]:
        """The one of q and dT that does not depend on h, if any."""
        heat = self.heat_at(1.0)
        if self.flux is not None:
            return {"q": heat["q"]}
        if self.resistance is None:
            return {"dT": heat["dT"]}
        return {}


def solve_h(
    formula: Callable[..., Value],
    heat_at: Callable[[Value], dict[str, Value]],
    guess: Value,
    fixed: dict[str, Value],
) -> tuple[Value, Value]:
    """The h = `formula(**heat_at(h))` that agrees with the q and dT that it causes, and where none is found.

    What is `fixed` may be all that the formula reads, which spares the solve. A formula that has no value at
    any trial gives NaN, but does not count as unsolved.
    """
    with suppress(MissingInput):
        h = formula(**fixed)
        return np.where(h == 0, _LEAST_H, h), np.False_

    def residual(log_h: Value) -> Value:
        return log_h - np.log(formula(**heat_at(np.exp(log_h))))

    found = solve(residual, np.log(guess), tolerance=_TOLERANCE)
    solved = abs(found.error) <= _TOLERANCE
    return np.where(solved, np.exp(found.root), math.nan), ~solved & (found.largest > 0)


def _ratio(numerator: Value, small: Value) -> Value:
    """A ratio that tends to 1 as both of its terms vanish."""
    return np.where(abs(small) < _NEARLY_ZERO, 1.0, numerator / small)


class HeatLine(NamedTuple):
    """The heat of a metre of tube, as a straight line in the heat that has crossed in a cell."""

    difference: Value  # K, at the start
    conductance: Value  # W/(m K)
    inverse_capacity: Value  # K/W: the heat shrinks the difference at this rate

    def after(self, heat: Value) -> "HeatLine":
        return self._replace(difference=self.difference - self.inverse_capacity * heat)

    @property
    def per_metre(self) -> Value:
        return self.conductance * self.difference


def cell(line: HeatLine, max_length: Value, max_heat: Value) -> tuple[Value, Value]:
    """The length and heat of a cell that ends at `max_length` or `max_heat`, whichever comes first.

    This is the effectiveness-NTU solution, so a long cell cannot overshoot a pinch.
    """
    per_metre = line.per_metre
    effectiveness = line.inverse_capacity * max_heat / line.difference  # that `max_heat` would take
    length_for_heat = max_heat / per_metre * _ratio(-np.log1p(-effectiveness), effectiveness)
    is_reachable = (per_metre > 0) & (effectiveness < 1)
    dz = np.minimum(max_length, np.where(is_reachable, length_for_heat, math.inf))
    ntu = np.maximum(line.conductance * line.inverse_capacity * dz, _LEAST_NTU)
    return dz, per_metre * dz * _ratio(-np.expm1(-ntu), ntu)


def is_wet(dry: HeatLine, wet: HeatLine) -> Value:
    """The two lines meet where the wall is at the dew point. Below it, the better conductor carries more."""
    return (wet.per_metre - dry.per_metre) * (wet.conductance - dry.conductance) > 0


def wetting_cell(dry: HeatLine, wet: HeatLine, max_length: Value, max_heat: Value) -> tuple[Value, Value]:
    """As `cell`, where the wall may turn wet or dry on the way. Its conductance may change a hundredfold."""
    starts_wet = is_wet(dry, wet)
    first, second = chosen(starts_wet, wet, dry), chosen(starts_wet, dry, wet)
    heat_to_turn = (wet.per_metre - dry.per_metre) / (
        wet.conductance * wet.inverse_capacity - dry.conductance * dry.inverse_capacity
    )
    may_turn = (heat_to_turn > 0) & (heat_to_turn < max_heat)
    dz, heat = cell(first, max_length, np.where(may_turn, heat_to_turn, max_heat))
    turns = may_turn & (dz < max_length)
    more_dz, more_heat = cell(second.after(heat), max_length - dz, max_heat - heat)
    return np.where(turns, dz + more_dz, dz), np.where(turns, heat + more_heat, heat)


def flux_cell(per_metre: Value, max_length: Value, max_heat: Value) -> tuple[Value, Value]:
    """As `cell`, for an imposed heat of `per_metre` W/m."""
    dz = np.minimum(max_length, np.where(per_metre > 0, max_heat / per_metre, math.inf))
    return dz, per_metre * dz

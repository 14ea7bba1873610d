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
_LEAST_H = 1e-30
_TOLERANCE = 1e-8


class Drive(NamedTuple):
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
        """The one of them that does not depend on h, if any."""
        names = ["q"] if self.flux is not None else ["dT"] * (self.resistance is None)
        return {name: self.heat_at(1.0)[name] for name in names}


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
    return np.where(abs(small) < 1e-12, 1.0, numerator / small)


class HeatLine(NamedTuple):
    """The heat of a metre of tube, as a straight line in the heat that has crossed in a cell."""

    difference: Value  # K, at the start
    conductance: Value  # W/(m K)
    closing: Value  # K/W: how fast the heat shrinks the difference

    def after(self, heat: Value) -> "HeatLine":
        return self._replace(difference=self.difference - self.closing * heat)

    @property
    def per_metre(self) -> Value:
        return self.conductance * self.difference


def cell(line: HeatLine, room: Value, heat_room: Value) -> tuple[Value, Value]:
    """The length and heat of a cell that ends after `room` metres or `heat_room` watts, whichever is first.

    This is the effectiveness-NTU solution, so a long cell cannot overshoot a pinch.
    """
    difference, conductance, closing = line
    per_metre = conductance * difference
    used = closing * heat_room / difference
    reach = heat_room / per_metre * _ratio(-np.log1p(-used), used)
    dz = np.minimum(room, np.where((per_metre > 0) & (used < 1), reach, math.inf))
    ntu = np.maximum(conductance * closing * dz, -50.0)
    return dz, per_metre * dz * _ratio(-np.expm1(-ntu), ntu)


def is_wet(dry: HeatLine, wet: HeatLine) -> Value:
    """The two lines meet where the wall is at the dew point. Below it, the better conductor carries more."""
    return (wet.per_metre - dry.per_metre) * (wet.conductance - dry.conductance) > 0


def wetting_cell(dry: HeatLine, wet: HeatLine, room: Value, heat_room: Value) -> tuple[Value, Value]:
    """As `cell`, where the wall may turn wet or dry on the way. Its conductance may change a hundredfold."""
    starts_wet = is_wet(dry, wet)
    first, second = chosen(starts_wet, wet, dry), chosen(starts_wet, dry, wet)
    to_the_turn = (wet.per_metre - dry.per_metre) / (
        wet.conductance * wet.closing - dry.conductance * dry.closing
    )
    may_turn = (to_the_turn > 0) & (to_the_turn < heat_room)
    dz, heat = cell(first, room, np.where(may_turn, to_the_turn, heat_room))
    turns = may_turn & (dz < room)
    more_dz, more_heat = cell(second.after(heat), room - dz, heat_room - heat)
    return np.where(turns, dz + more_dz, dz), np.where(turns, heat + more_heat, heat)


def flux_cell(per_metre: Value, room: Value, heat_room: Value) -> tuple[Value, Value]:
    """The same for a given heat flux."""
    dz = np.minimum(room, np.where(per_metre > 0, heat_room / per_metre, math.inf))
    return dz, per_metre * dz

"""What the march adds up as it goes.

Inside a loop each value of these records is a `Tally`, which says how it is joined to those before it.
Afterwards it is the sum or the extreme itself.
"""

import math
from collections.abc import Callable, Mapping
from enum import IntFlag
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from fastboil.declarations.limits import MethodLimit
from fastboil.engine.graphs.folds import Tallies, Tally, fold
from fastboil.engine.graphs.graph import Value, any_of
from fastboil.flags import Flag
from fastboil.rating.design import Checks
from fastboil.rating.flags import CAUTIONS
from fastboil.rating.records import Record, flattened, mapped, refilled

_State = TypeVar("_State", bound=tuple[Value, ...])
_Totals = TypeVar("_Totals")


class Breach(NamedTuple):
    """Of one limit: the extent over which it is broken, and the values that are met there."""

    extent: Value
    least: Value
    most: Value


class LimitTotals(NamedTuple):
    """An extent is a length of tube, or a number of a bundle's rows."""

    extent_of_method: dict[str, Value]  # over which each method that has limits is used
    breaches: dict[MethodLimit, Breach]
    # The extent over which each flag is raised by the methods for heat transfer, for pressure, or by either
    heat: dict[Flag, Value]
    pressure: dict[Flag, Value]
    either: dict[Flag, Value]


class DryoutTotals(NamedTuple):
    """These are results as they stand. Each is NaN where the tube has none."""

    x_dryout: Value
    z_dryout: Value
    burnout_margin: Value


class Totals(NamedTuple):
    """Of one step, one zone or a whole circuit."""

    length: Value
    longest_step: Value
    length_reversed: Value  # over which the heat flows backwards
    dp_friction: Value
    dp_gravity: Value
    heat_crossed: Value  # in either direction
    # Integrals over the length
    h_integral: Value
    rho_integral: Value
    dT_inside_integral: Value  # of the difference in temperature across the refrigerant's film
    dT_outside_integral: Value  # and of that between the wall and the surroundings
    of_surroundings: dict[str, Value]

    dryout: DryoutTotals | None
    limits: LimitTotals


class Step(NamedTuple, Generic[_State, _Totals]):
    """One step of a tube, or one row of a bundle."""

    end: _State
    is_last: Value
    totals: _Totals
    profile: dict[str, Value]  # the values at its middle
    has_values: Value  # so that the profiles show them


def to_the_end(
    take_step: Callable[[_State], Step[_State, _Totals]], start: _State, most_steps: int
) -> tuple[_State, _Totals]:
    """Take steps until the last. This gives the final state, and the joined tallies of all the steps."""
    traced: list[Step[_State, _Totals]] = []

    def flat_step(*state: Value) -> tuple[_State, Value, Tallies]:
        step = take_step(refilled(start, iter(state)))
        traced.append(step)
        return step.end, step.is_last, dict(enumerate(flattened(step.totals)))

    end, tallies = fold(flat_step, start, most_steps)
    return refilled(start, iter(end)), refilled(traced[-1].totals, iter(tallies.values()))


def summed(value: Value) -> Tally:
    return Tally("sum", value)


def values_of(tallies: Record) -> Record:
    return mapped(tallies, lambda tally: tally.value)


def limit_tallies(of_heat: Checks, of_pressure: Checks, extent: Value) -> LimitTotals:
    """For one step of this extent."""
    checks = of_heat | of_pressure
    breaches = {}
    for limit, check in checks.items():
        met = np.where(check.broken & (extent > 0), check.value, math.nan)
        broken_extent = np.where(check.broken, extent, 0.0)
        breaches[limit] = Breach(summed(broken_extent), Tally("least", met), Tally("most", met))
    return LimitTotals(
        extent_of_method={limit.method: summed(extent) for limit in checks},
        breaches=breaches,
        heat=_flagged_extents(of_heat, extent),
        pressure=_flagged_extents(of_pressure, extent),
        either=_flagged_extents(checks, extent),
    )


def raised_flags(extents: Mapping[Flag, Value]) -> dict[IntFlag, Value]:
    """Where each flag is raised over any extent at all."""
    return {flag: extent > 0 for flag, extent in extents.items()}


def _flagged_extents(checks: Checks, extent: Value) -> dict[Flag, Value]:
    extents = {}
    for flag in CAUTIONS:
        is_raised = any_of(check.broken for limit, check in checks.items() if limit.flag == flag)
        extents[flag] = summed(np.where(is_raised, extent, 0.0))
    return extents

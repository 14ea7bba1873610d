"""A search for one unknown around a march, in which trials may fail and the error may jump."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, as_node, chosen, iterate
from fastboil.rating.design import Design
from fastboil.rating.flags import RatingFlag
from fastboil.rating.march import FAILURE, Marched
from fastboil.rating.searches.scan import Scan, Span

MISSED = "missed"  # the largest miss of any search, as a share of what it accepts
HAS_SECOND_ROOT = "has second root"
TOO_LOW, HOPELESS, TOO_HIGH = -1.0, 0.0, 1.0
HINTS = ("pressure hint", "pressure slope", "stream hint", "stream slope")
"""What a search inside another found at the last trial, and so starts from at the next. NaN at first."""

_MOST_TRIALS = 100
_BESIDE_FAILURE = 0.01  # of the slack: what is accepted where no jump explains the miss
_CLEAR_OF_NOISE = 10.0  # times the tolerance: a change in the error that gives a slope worth keeping
_CLEAR_FALL = 0.05  # of the error, from its peak
_RESOLUTION = 1e-14


class Attempt(NamedTuple):
    """A march at one value of the unknown. Its error rises through the root that is sought."""

    marched: Marched
    error: Value
    side: Value  # if the march failed: whether the value was TOO_LOW, TOO_HIGH or HOPELESS


@dataclass(frozen=True)
class Rules:
    """The unknown and the error are scaled so that the slope is usually near 1."""

    guess: Value
    lowest: Value
    highest: Value
    longest_move: Value
    tolerance: Value
    steepest: Value  # a bracket that only a steeper slope could close holds a jump, or the edge of failure
    slack: float  # the miss that is accepted at a jump
    no_root: RatingFlag  # the flag if no failed march stands in the way of the root
    slope: Value = 1.0  # for the first move
    known_at: Value = math.nan  # or else a point that is known without a trial, for the first secant
    known_error: Value = math.nan
    scanned: Span | None = None  # where the error may have several roots, a scan replaces the guess


class Found(NamedTuple):
    """`marched` is the march at the root, or one whose failure says why there is none."""

    marched: Marched
    root: Value
    slope: Value


class _Memory(NamedTuple):
    """The first three fields are those that the engine's derivatives expect of a search."""

    proposed: Value
    at: Value = math.nan
    error: Value = math.nan
    # Of the marches that did not fail
    earlier_at: Value = math.nan
    earlier_error: Value = math.nan
    slope: Value = 1.0
    least_miss: Value = math.inf
    # The ends of the bracket, NaN until they are found. The error of a failed march is NaN.
    low: Value = math.nan
    low_error: Value = math.nan
    low_failure: Value = 0.0
    high: Value = math.nan
    high_error: Value = math.nan
    high_failure: Value = 0.0


def search(attempt: Callable[[Design, Value], Attempt], design: Design, rules: Rules) -> Found:
    """A scan shares the loop of its search, so that the march is compiled once."""
    keys: list[Any] = []
    span = rules.scanned

    def step(*state: Value) -> tuple[Sequence[Value], Value]:
        memory, scan, hints, _ = _parts(state)
        told = design.given(**hints)
        trial = attempt(told if span is None else told.given(is_rough=scan.is_running), memory.proposed)
        keys[:] = trial.marched
        has_failed = trial.marched[FAILURE] > 0
        trial = trial._replace(error=np.where(has_failed, math.nan, trial.error))
        hints = {name: np.where(has_failed, old, trial.marched.get(name, old)) for name, old in hints.items()}
        if span is None:
            memory, done = _advanced(memory, trial, rules)
        else:
            memory, scan, done = _scanned_or_advanced(memory, scan, span, trial, rules)
        return (*memory, *scan, *hints.values(), *trial.marched.values()), done

    first = as_node(np.clip(rules.guess, rules.lowest, rules.highest))
    memory = _Memory(first, earlier_at=rules.known_at, earlier_error=rules.known_error, slope=rules.slope)
    start = (*memory, *Scan(), *(design.values.get(name, math.nan) for name in HINTS))
    memory, scan, _, last = _parts(iterate(step, start, _MOST_TRIALS, search=True))

    marched, miss = dict(zip(keys, last, strict=True)), abs(memory.error) / rules.slack
    is_met = (abs(memory.error) <= rules.tolerance) | (miss <= _accepted_share(memory))
    marched[FAILURE] = np.where(is_met, 0.0, _cause(memory, marched[FAILURE], rules))
    marched[MISSED] = np.maximum(marched.get(MISSED, 0.0), miss)
    if span is not None:
        marched[HAS_SECOND_ROOT] = np.where(scan.has_another_root(memory.at), 1.0, 0.0)
    return Found(marched, memory.at, memory.slope)


def _parts(state: Sequence[Value]) -> tuple[_Memory, Scan, dict[str, Value], list[Value]]:
    values = iter(state)
    memory = _Memory(*(next(values) for _ in _Memory._fields))
    scan = Scan(*(next(values) for _ in Scan._fields))
    hints = {name: next(values) for name in HINTS}
    return memory, scan, hints, list(values)


def _accepted_share(memory: _Memory) -> Value:
    """Of the slack. A miss is a jump only between two marches that both have values."""
    return np.where(np.isnan(memory.low_error + memory.high_error), _BESIDE_FAILURE, 1.0)


def _cause(end: _Memory, last_failure: Value, rules: Rules) -> Value:
    """The failure that bars the way to the root. It is always chosen among flags, and never computed."""
    # The error fell again before the marches began to fail, so that more room would not have helped.
    has_peaked = abs(end.low_error) > end.least_miss + _CLEAR_FALL
    barrier = np.where(end.high_failure > 0, np.where(has_peaked, 0.0, end.high_failure), end.low_failure)
    no_march_ran = end.least_miss == math.inf
    barrier = np.where(no_march_ran & (barrier == 0), last_failure, barrier)
    return np.where(barrier > 0, barrier, float(rules.no_root))


def _scanned_or_advanced(
    memory: _Memory, scan: Scan, span: Span, trial: Attempt, rules: Rules
) -> tuple[_Memory, Scan, Value]:
    seen = scan.including(memory.proposed, trial.error, span)
    guess = np.where(np.isnan(seen.guess), span.first, seen.guess)
    waiting = memory._replace(
        proposed=np.where(seen.is_running, seen.next_at(span), guess), slope=abs(seen.slope)
    )
    rising = trial._replace(error=np.where(scan.slope > 0, trial.error, -trial.error))
    searching, done = _advanced(memory, rising, rules)
    is_scan = scan.is_running
    return chosen(is_scan, waiting, searching), chosen(is_scan, seen, scan), done & ~is_scan


def _advanced(before: _Memory, trial: Attempt, rules: Rules) -> tuple[_Memory, Value]:
    """Secants while they make progress, and otherwise bisection."""
    at, error = before.proposed, trial.error
    side = np.where(np.isnan(error), _side_of_failure(before, trial), np.where(error > 0, TOO_HIGH, TOO_LOW))
    secant = (error - before.earlier_error) / (at - before.earlier_at)
    after = _remembered(before, trial, side, secant, rules)

    slope = np.where(np.isnan(before.earlier_at), before.slope, secant)
    distance = np.where(abs(error) < slope * rules.longest_move, abs(error) / slope, rules.longest_move)
    proposed = np.clip(at - side * distance, rules.lowest, rules.highest)
    has_just_bracketed = ~np.isnan(error) & ~(before.low < before.high)
    makes_progress = has_just_bracketed | (abs(error) < 0.5 * before.least_miss)
    is_trusted = makes_progress & (after.low < proposed) & (proposed < after.high)
    proposed = np.where((after.low < after.high) & ~is_trusted, 0.5 * (after.low + after.high), proposed)

    # A failed march, or one that ran away, counts as a miss of 1.
    low_miss, high_miss = (np.where(abs(e) < 1, abs(e), 1.0) for e in (after.low_error, after.high_error))
    nearer_end, miss = np.where(low_miss < high_miss, after.low, after.high), np.minimum(low_miss, high_miss)
    is_closed = after.high - after.low < np.maximum(miss / rules.steepest, _RESOLUTION)
    # The results are those of the last trial, so the search ends on the better side of a jump.
    has_returned = at == np.where(side == TOO_LOW, before.low, before.high)
    goes_back = (
        is_closed & (miss <= rules.slack * _accepted_share(after)) & (nearer_end != at) & ~has_returned
    )
    proposed = np.where(goes_back, nearer_end, proposed)
    is_stuck = (side == HOPELESS) | ~(abs(proposed - at) > 0)
    done = (abs(error) <= rules.tolerance) | is_stuck | (is_closed & ~goes_back)
    return after._replace(proposed=proposed), done


def _remembered(before: _Memory, trial: Attempt, side: Value, secant: Value, rules: Rules) -> _Memory:
    at, error, failure = before.proposed, trial.error, trial.marched[FAILURE]
    after = before._replace(at=at, error=error)
    after = chosen(side == TOO_LOW, after._replace(low=at, low_error=error, low_failure=failure), after)
    after = chosen(side == TOO_HIGH, after._replace(high=at, high_error=error, high_failure=failure), after)
    is_clear = (secant > 0) & (abs(error - before.earlier_error) > _CLEAR_OF_NOISE * rules.tolerance)
    with_value = after._replace(
        earlier_at=at,
        earlier_error=error,
        slope=np.where(is_clear, secant, before.slope),
        least_miss=np.minimum(before.least_miss, abs(error)),
    )
    return chosen(np.isnan(error), after, with_value)


def _side_of_failure(before: _Memory, trial: Attempt) -> Value:
    """Where only one end of the bracket has values, the search met this failure on its way from there."""
    from_below, from_above = ~np.isnan(before.low_error), ~np.isnan(before.high_error)
    side = np.where(from_above & ~from_below, TOO_LOW, trial.side)
    return np.where(from_below & ~from_above, TOO_HIGH, side)

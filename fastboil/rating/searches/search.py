"""A search for one unknown around a march.

All stages of a search share one loop, so that the march is compiled once. Each pass makes one trial, and a
`Progress` says what stage each design has reached.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, as_node, chosen, iterate
from fastboil.rating.design import Design
from fastboil.rating.marching.march import Marched
from fastboil.rating.records import flattened, refilled
from fastboil.rating.searches.bracket import HOPELESS, Bracket, Rules, Trial, first_bracket, narrowed
from fastboil.rating.searches.scan import Scan, Span
from fastboil.rating.searches.walk import Walk

_MOST_TRIALS, _MOST_TRIALS_WITH_A_SECOND_TRY = 100, 250
_JUMP_IN_A_WALK = 0.1  # of the usual miss: a walk meets every jump, and should go on to a true root


class Hints(NamedTuple):
    """What the searches inside another found at its last trial, and so start from at its next."""

    pressure_guess: Value = math.nan
    pressure_slope: Value = math.nan
    stream_guess: Value = math.nan
    stream_slope: Value = math.nan


def hints_of(design: Design) -> Hints:
    return Hints._make(design.values.get(name, math.nan) for name in Hints._fields)


def hint_or(hint: Value, otherwise: Value) -> Value:
    """A hint is NaN at the first trial, and in a search that lies inside no other."""
    if isinstance(hint, float):  # no search has given one
        return otherwise
    return np.where(np.isnan(hint), otherwise, hint)


class Attempt(NamedTuple):
    """A march at one value of the unknown. Its error rises through the root that is sought."""

    marched: Marched
    error: Value
    side_if_failed: Value  # TOO_LOW, TOO_HIGH or HOPELESS


class Found(NamedTuple):
    """`marched` is the march at the root, or one whose failure says why there is none."""

    marched: Marched
    root: Value  # or where the first try ended without one
    slope: Value


class SecondTry(NamedTuple):
    """If a second try fails too, it is the first that names the cause."""

    first_failure: Value = 0.0  # 0 during the first try
    first_ended_at: Value = math.nan
    is_walking: Value = 0.0

    @property
    def has_begun(self) -> Value:
        return self.first_failure > 0


class Progress(NamedTuple):
    """The state of the loop. A search leaves the parts that it does not use as they are."""

    bracket: Bracket
    hints: Hints
    second_try: SecondTry = SecondTry()
    scan: Scan = Scan()
    walk: Walk = Walk(math.nan, math.nan)


AttemptAt = Callable[[Design, Value], Attempt]
"""Marches a design at one value of the unknown."""


def search(attempt: AttemptAt, design: Design, rules: Rules) -> Found:
    """For an error with one root."""

    def advance(before: Progress, trial: Trial) -> tuple[Progress, Value]:
        bracket, has_ended = narrowed(before.bracket, trial, rules)
        return before._replace(bracket=bracket), has_ended

    def attempt_next(design: Design, progress: Progress) -> Attempt:
        return attempt(design, progress.bracket.next_at)

    end, marched = _run(attempt_next, advance, design, _start(design, rules), _MOST_TRIALS)
    return _found(end, marched, rules)


def search_twice(attempt: AttemptAt, design: Design, rules: Rules) -> Found:
    """Where a search ends with `rules.no_root`, start again, with "is_second_try" set in the design."""
    start = _start(design, rules)

    def advance(before: Progress, trial: Trial) -> tuple[Progress, Value]:
        bracket, has_ended = narrowed(before.bracket, trial, rules)
        failure = bracket.cause_of_failure(trial.failure, rules)
        has_failed = has_ended & ~bracket.is_met(rules) & (failure == float(rules.no_root))
        starts_again = has_failed & ~before.second_try.has_begun
        after = before._replace(
            bracket=chosen(starts_again, start.bracket, bracket),
            hints=chosen(starts_again, start.hints, before.hints),
            second_try=chosen(starts_again, SecondTry(failure, bracket.at), before.second_try),
        )
        return after, has_ended & ~starts_again

    def attempt_next(design: Design, progress: Progress) -> Attempt:
        return attempt(design.given(is_second_try=progress.second_try.has_begun), progress.bracket.next_at)

    end, marched = _run(attempt_next, advance, design, start, _MOST_TRIALS_WITH_A_SECOND_TRY)
    return _found(end, marched, rules)


def scan_and_search(attempt: AttemptAt, design: Design, rules: Rules, span: Span, walk: Walk) -> Found:
    """For an error that may have several roots. A scan chooses one; if that is not found, a walk follows."""

    def advance(before: Progress, trial: Trial) -> tuple[Progress, Value]:
        searched, has_ended = _after_searching(before, trial, rules)
        after = _either(before.second_try.is_walking > 0, _after_walking(before, trial), searched)
        after = _either(before.scan.is_running, _after_scanning(before, trial, span), after)
        is_searching = ~before.scan.is_running & ~(before.second_try.is_walking > 0)
        is_done = (is_searching & has_ended) | ((after.second_try.is_walking > 0) & after.walk.has_ended)
        # A design that is done idles, so that it does not hold up the rough marches of its neighbours.
        bracket = after.bracket._replace(next_at=np.where(is_done, math.nan, after.bracket.next_at))
        return after._replace(bracket=bracket), is_done

    def attempt_next(design: Design, progress: Progress) -> Attempt:
        walks_roughly = (progress.second_try.is_walking > 0) & (progress.walk.is_rough > 0)
        is_rough = progress.scan.is_running | walks_roughly
        return attempt(design.given(is_rough=is_rough), progress.bracket.next_at)

    start = _start(design, rules)._replace(walk=walk)
    end, marched = _run(attempt_next, advance, design, start, _MOST_TRIALS_WITH_A_SECOND_TRY)
    # A walk has looked below its root already.
    if_walked = end.scan.has_a_root_above(end.bracket.at, end.walk.is_above_zero)
    has_second_root = np.where(end.second_try.has_begun, if_walked, end.scan.has_another_root(end.bracket.at))
    marched = marched._replace(has_second_root=np.where(has_second_root, 1.0, 0.0))
    return _found(end, marched, rules)


def _start(design: Design, rules: Rules) -> Progress:
    return Progress(first_bracket(rules), hints_of(design))


def _run(
    attempt: Callable[[Design, Progress], Attempt],
    advance: Callable[[Progress, Trial], tuple[Progress, Value]],
    design: Design,
    start: Progress,
    most_trials: int,
) -> tuple[Progress, Marched]:
    """The progress at the end of the loop, and the last march."""
    traced: list[Marched] = []

    def one_pass(*values: Value) -> tuple[Sequence[Value], Value]:
        progress = refilled(start, iter(values))
        marched, error, side_if_failed = attempt(design.given(**progress.hints._asdict()), progress)
        traced.append(marched)
        has_failed = marched.failure > 0
        trial = Trial(np.where(has_failed, math.nan, error), marched.failure, side_if_failed)
        hints = progress.hints._replace(**marched.hints)
        progress = progress._replace(hints=chosen(has_failed, progress.hints, hints))
        progress, is_done = advance(progress, trial)
        return (*flattened(progress), *flattened(marched)), is_done

    first = [as_node(value) for value in flattened(start)]
    results = iter(iterate(one_pass, first, most_trials, search=True))
    end = refilled(start, results)
    return end, refilled(traced[-1], results)


def _found(end: Progress, marched: Marched, rules: Rules) -> Found:
    bracket, second_try = end.bracket, end.second_try
    is_met = bracket.is_met(rules)
    failure = bracket.cause_of_failure(marched.failure, rules)
    failure = np.where(second_try.has_begun, second_try.first_failure, failure)
    miss_inside = 0.0 if marched.miss is None else marched.miss
    miss = np.maximum(miss_inside, abs(bracket.error) / rules.miss_at_a_jump)
    marched = marched.with_failure(np.where(is_met, 0.0, failure))._replace(miss=miss)
    root = np.where(second_try.has_begun & ~is_met, second_try.first_ended_at, bracket.at)
    return Found(marched, root, bracket.slope)


def _either(condition: Value, if_true: Progress, if_false: Progress) -> Progress:
    return Progress._make(chosen(condition, a, b) for a, b in zip(if_true, if_false, strict=True))


def _after_scanning(before: Progress, trial: Trial, span: Span) -> Progress:
    scan = before.scan.including(before.bracket.next_at, trial.error, span)
    guess = np.where(np.isnan(scan.guess), span.first, scan.guess)
    next_at = np.where(scan.is_running, scan.next_at(span), guess)
    return before._replace(scan=scan, bracket=before.bracket._replace(next_at=next_at, slope=abs(scan.slope)))


def _after_searching(before: Progress, trial: Trial, rules: Rules) -> tuple[Progress, Value]:
    """A search that ends without a root begins the walk, or returns to it."""
    second_try = before.second_try
    rises = np.where(second_try.has_begun, before.walk.is_above_zero, before.scan.slope > 0)
    rising = trial._replace(error=np.where(rises, trial.error, -trial.error))
    miss_at_a_jump = rules.miss_at_a_jump * np.where(second_try.has_begun, _JUMP_IN_A_WALK, 1.0)
    rules = replace(rules, miss_at_a_jump=miss_at_a_jump)
    bracket, has_ended = narrowed(before.bracket, rising, rules)
    walks_on = has_ended & ~bracket.is_met(rules) & (trial.side_if_failed != HOPELESS)

    first_try = SecondTry(bracket.cause_of_failure(trial.failure, rules), bracket.at)
    walking = before._replace(
        bracket=Bracket(before.walk.next_at),
        second_try=chosen(second_try.has_begun, second_try, first_try)._replace(is_walking=1.0),
    )
    return _either(walks_on, walking, before._replace(bracket=bracket)), has_ended & ~walks_on


def _after_walking(before: Progress, trial: Trial) -> Progress:
    """A change of sign interrupts the walk with a search."""
    walk, crosses_zero = before.walk.including(trial), before.walk.crosses_zero(trial)
    return before._replace(
        walk=walk,
        bracket=chosen(crosses_zero, before.walk.bracket_up_to(trial), Bracket(walk.next_at)),
        second_try=before.second_try._replace(is_walking=np.where(crosses_zero, 0.0, 1.0)),
    )

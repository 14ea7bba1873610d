"""Closing in on one root, by secants and bisection, where trials may fail and the error may jump."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, chosen
from fastboil.rating.flags import RatingFlag

TOO_LOW, HOPELESS, TOO_HIGH = -1.0, 0.0, 1.0
"""What a trial says about its value of the unknown. A design is hopeless if no value could help."""

STEEPEST_SLOPE = 1e3
"""A bracket that only a steeper slope could close holds a jump, or the edge of the failures."""

_ACCEPTED_BESIDE_A_FAILURE = 0.01  # of the miss that is accepted at a jump
_CLEAR_OF_NOISE = 10.0  # times the tolerance: a change in the error that gives a slope worth keeping
_CLEAR_FALL = 0.05  # of the error, from its peak
_GOOD_PROGRESS = 0.5  # of the least miss so far: a secant that gains less is followed by a bisection
_LARGEST_MISS = 1.0  # a march that failed or ran away counts as missing by this much
_NARROWEST = 1e-14  # a narrower bracket is lost in rounding


@dataclass(frozen=True)
class Rules:
    """How one unknown is sought. It and its error are scaled so that the slope is usually near 1."""

    guess: Value
    lowest: Value
    highest: Value
    longest_move: Value
    tolerance: Value  # of the error
    miss_at_a_jump: Value  # the error that is accepted where a method jumps, and so the march does too
    no_root: RatingFlag  # the flag if no failed march stands in the way of the root
    steepest_slope: Value = STEEPEST_SLOPE
    first_slope: Value = 1.0  # it sets the length of the first move
    known_at: Value = math.nan  # a point that is known without a trial; its secant replaces `first_slope`
    known_error: Value = math.nan


class Trial(NamedTuple):
    """What a march showed. The error rises through the root, and is NaN if the march failed."""

    error: Value
    failure: Value  # a RatingFlag, or 0
    side_if_failed: Value  # TOO_LOW, TOO_HIGH or HOPELESS


class Bracket(NamedTuple):
    """What the trials have shown. The engine's derivatives expect the first three fields in this order."""

    next_at: Value
    at: Value = math.nan  # the last trial
    error: Value = math.nan
    # These come from the marches that did not fail.
    previous_at: Value = math.nan
    previous_error: Value = math.nan
    slope: Value = 1.0
    least_miss: Value = math.inf
    # The two ends are NaN until they are found.
    low: Value = math.nan
    low_error: Value = math.nan
    low_failure: Value = 0.0
    high: Value = math.nan
    high_error: Value = math.nan
    high_failure: Value = 0.0

    @property
    def has_both_ends(self) -> Value:
        return self.low < self.high

    def accepted_miss(self, rules: Rules) -> Value:
        """A jump can only explain a miss between two marches that both have values."""
        is_beside_a_failure = np.isnan(self.low_error + self.high_error)
        return rules.miss_at_a_jump * np.where(is_beside_a_failure, _ACCEPTED_BESIDE_A_FAILURE, 1.0)

    def is_met(self, rules: Rules) -> Value:
        """Whether the last trial is good enough to be the result."""
        return (abs(self.error) <= rules.tolerance) | (abs(self.error) <= self.accepted_miss(rules))

    def cause_of_failure(self, last_failure: Value, rules: Rules) -> Value:
        """The failure that bars the way to the root. It is always chosen among flags, and never computed."""
        # If the error fell again before the marches began to fail, more room would not have helped.
        has_peaked = abs(self.low_error) > self.least_miss + _CLEAR_FALL
        above = np.where(has_peaked, 0.0, self.high_failure)
        barrier = np.where(self.high_failure > 0, above, self.low_failure)
        all_failed = self.least_miss == math.inf
        barrier = np.where(all_failed & (barrier == 0), last_failure, barrier)
        return np.where(barrier > 0, barrier, float(rules.no_root))


def first_bracket(rules: Rules) -> Bracket:
    return Bracket(
        next_at=np.clip(rules.guess, rules.lowest, rules.highest),
        previous_at=rules.known_at,
        previous_error=rules.known_error,
        slope=rules.first_slope,
    )


def bracket_between(low: Value, low_error: Value, high: Value, high_error: Value) -> Bracket:
    """For two trials that are known to lie on either side of a root or a jump."""
    return Bracket(
        next_at=low + (high - low) * low_error / (low_error - high_error),
        previous_at=high,
        previous_error=high_error,
        least_miss=np.minimum(-low_error, high_error),
        low=low,
        low_error=low_error,
        high=high,
        high_error=high_error,
    )


def narrowed(before: Bracket, trial: Trial, rules: Rules) -> tuple[Bracket, Value]:
    """The bracket after the trial at `before.next_at`, and whether the search has ended."""
    at, side = before.next_at, _side_of(trial, before)
    secant = (trial.error - before.previous_error) / (at - before.previous_at)
    after = _including(before, trial, side, secant, rules)
    next_at = _next_trial(before, after, side, secant, rules)

    # The results are those of the last trial, so the search must end on the better side of a jump.
    better_end, miss = _better_end(after)
    is_closed = after.high - after.low < np.maximum(miss / rules.steepest_slope, _NARROWEST)
    has_gone_back = at == np.where(side == TOO_LOW, before.low, before.high)
    goes_back = is_closed & (miss <= after.accepted_miss(rules)) & (better_end != at) & ~has_gone_back
    next_at = np.where(goes_back, better_end, next_at)

    is_stuck = (side == HOPELESS) | ~(abs(next_at - at) > 0)
    has_ended = (abs(trial.error) <= rules.tolerance) | is_stuck | (is_closed & ~goes_back)
    return after._replace(next_at=next_at), has_ended


def _side_of(trial: Trial, before: Bracket) -> Value:
    # Where only one end has values, the search met a failure on its way from that end.
    from_below, from_above = ~np.isnan(before.low_error), ~np.isnan(before.high_error)
    if_failed = np.where(from_above & ~from_below, TOO_LOW, trial.side_if_failed)
    if_failed = np.where(from_below & ~from_above, TOO_HIGH, if_failed)
    return np.where(np.isnan(trial.error), if_failed, np.where(trial.error > 0, TOO_HIGH, TOO_LOW))


def _including(before: Bracket, trial: Trial, side: Value, secant: Value, rules: Rules) -> Bracket:
    at, error, failure = before.next_at, trial.error, trial.failure
    after = before._replace(at=at, error=error)
    after = chosen(side == TOO_LOW, after._replace(low=at, low_error=error, low_failure=failure), after)
    after = chosen(side == TOO_HIGH, after._replace(high=at, high_error=error, high_failure=failure), after)
    is_clear = (secant > 0) & (abs(error - before.previous_error) > _CLEAR_OF_NOISE * rules.tolerance)
    with_values = after._replace(
        previous_at=at,
        previous_error=error,
        slope=np.where(is_clear, secant, before.slope),
        least_miss=np.minimum(before.least_miss, abs(error)),
    )
    return chosen(np.isnan(error), after, with_values)


def _next_trial(before: Bracket, after: Bracket, side: Value, secant: Value, rules: Rules) -> Value:
    """Along the secant while that makes progress, and otherwise in the middle of the bracket."""
    miss = abs(after.error)
    slope = np.where(np.isnan(before.previous_at), before.slope, secant)
    distance = np.where(miss < slope * rules.longest_move, miss / slope, rules.longest_move)
    by_secant = np.clip(after.at - side * distance, rules.lowest, rules.highest)

    has_just_bracketed = ~np.isnan(miss) & ~before.has_both_ends
    makes_progress = has_just_bracketed | (miss < _GOOD_PROGRESS * before.least_miss)
    is_trusted = makes_progress & (after.low < by_secant) & (by_secant < after.high)
    return np.where(after.has_both_ends & ~is_trusted, 0.5 * (after.low + after.high), by_secant)


def _better_end(bracket: Bracket) -> tuple[Value, Value]:
    """The end with the smaller miss, and that miss."""
    low_miss = np.where(abs(bracket.low_error) < _LARGEST_MISS, abs(bracket.low_error), _LARGEST_MISS)
    high_miss = np.where(abs(bracket.high_error) < _LARGEST_MISS, abs(bracket.high_error), _LARGEST_MISS)
    return np.where(low_miss < high_miss, bracket.low, bracket.high), np.minimum(low_miss, high_miss)

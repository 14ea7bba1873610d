"""A row of rough marches before a search. It chooses the root to seek, and tells whether there are others."""

import math
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, chosen

POINTS = 6
RISING, FALLING = 1.0, -1.0  # slopes, where only the direction is known
_BELOW_THE_SPAN = 0.5  # how far below the first point a search starts, if the root seems to lie there
# A point this far from the root, whose error is no further than this from zero, is as good as another root.
_CLEAR_OF_THE_ROOT, _NEARLY_ZERO = 0.25, 0.01


class Span(NamedTuple):
    """The first and the last value of the unknown that a scan tries."""

    first: Value
    last: Value
    starts_negative: bool = False  # the error is known to be negative somewhere below `first`

    def at(self, number: Value) -> Value:
        return self.first + (self.last - self.first) * number / (POINTS - 1)


class Guess(NamedTuple):
    """Where a search should start, and the slope of the error there."""

    at: Value
    slope: Value


class Scan(NamedTuple):
    """What the rough marches have shown so far."""

    count: Value = 0.0
    is_barred: Value = 0.0  # 1 once a march has failed beyond one that did not
    previous_at: Value = math.nan  # of the last march that did not fail
    previous_error: Value = math.nan
    previous_slope: Value = 1.0
    least_miss: Value = math.inf
    crossings: Value = 0.0  # how often the error has changed its sign
    last_low_at: Value = math.nan  # where the error was last negative, or nearly so
    first_high_at: Value = math.nan  # where it was first positive, or nearly so
    # These two are the best `Guess` so far.
    guess: Value = math.nan
    slope: Value = RISING

    @property
    def is_running(self) -> Value:
        return self.count < POINTS

    def next_at(self, span: Span) -> Value:
        """NaN where there is nothing more to see. Such a design idles, so that all keep in step."""
        return np.where(self.is_barred > 0, math.nan, span.at(self.count))

    def has_another_root(self, root: Value) -> Value:
        """Apart from the one that was found from the scan's own guess."""
        is_high_below = self.first_high_at < root - _CLEAR_OF_THE_ROOT
        return (self.crossings > 1) | ((self.slope > 0) & (self._is_low_above(root) | is_high_below))

    def has_a_root_above(self, root: Value, rises: Value) -> Value:
        """`rises` says whether the error rises or falls through `root`."""
        ends_high = (self.previous_at > root + _CLEAR_OF_THE_ROOT) & (self.previous_error > -_NEARLY_ZERO)
        return np.where(rises, self._is_low_above(root), ends_high)

    def _is_low_above(self, root: Value) -> Value:
        return self.last_low_at > root + _CLEAR_OF_THE_ROOT

    def including(self, at: Value, error: Value, span: Span) -> "Scan":
        """The scan after one more march, whose error is NaN if it failed."""
        is_first = np.isnan(self.previous_at)
        slope = (error - self.previous_error) / (at - self.previous_at)
        has_crossed = error * self.previous_error < 0
        if span.starts_negative:
            has_crossed = has_crossed | (is_first & (error > 0))
        is_first_high = np.isnan(self.first_high_at) & (error > -_NEARLY_ZERO)
        guess = self._best_guess(at, error, slope, span)
        with_values = Scan(
            count=self.count + 1,
            previous_at=at,
            previous_error=error,
            previous_slope=np.where(is_first, self.previous_slope, slope),
            least_miss=np.minimum(self.least_miss, abs(error)),
            crossings=np.where(has_crossed, self.crossings + 1, self.crossings),
            last_low_at=np.where(error < _NEARLY_ZERO, at, self.last_low_at),
            first_high_at=np.where(is_first_high, at, self.first_high_at),
            guess=guess.at,
            slope=guess.slope,
        )
        failed = self._replace(count=self.count + 1, is_barred=np.where(is_first, 0.0, 1.0))
        return chosen(np.isnan(error), failed, with_values)

    def _best_guess(self, at: Value, error: Value, slope: Value, span: Span) -> Guess:
        """The first place where the error rises through zero, or else where it falls through zero."""
        has_no_crossing, crosses_here = self.crossings == 0, error * self.previous_error < 0
        guess = _first_that_holds(
            (crosses_here & (has_no_crossing | (self.slope < 0)), self._at_a_crossing(slope)),
            (has_no_crossing, self._beside_the_least_miss(at, error, slope, span)),
            otherwise=Guess(self.guess, self.slope),
        )
        if span.starts_negative:  # a point that nearly reached zero may have a root just above it
            return chosen(self.first_high_at < guess.at, Guess(self.first_high_at, RISING), guess)
        return guess

    def _at_a_crossing(self, slope: Value) -> Guess:
        """A jump may hide three roots between two points. The steeper slope starts below the first."""
        steeper = np.where(slope > 0, np.maximum(slope, self.previous_slope), slope)
        return Guess(self.previous_at - self.previous_error / steeper, steeper)

    def _beside_the_least_miss(self, at: Value, error: Value, slope: Value, span: Span) -> Guess:
        """Without a crossing, a root may lie beyond the span, or on a peak or in a dip between two points."""
        is_first = np.isnan(self.previous_at)
        is_nearest = abs(error) < self.least_miss
        previous_was_nearest = abs(self.previous_error) == self.least_miss
        first_was_nearest = previous_was_nearest & ~is_nearest & (self.previous_at == span.first)
        falls_towards_zero, climbs_towards_zero = is_nearest & (error > 0), is_nearest & (error < 0)
        has_passed_a_dip = previous_was_nearest & (error > 0)
        if span.starts_negative:
            below_the_span = Guess(span.first - _BELOW_THE_SPAN, RISING)
        else:
            below_the_span = Guess(span.first, np.where(slope < 0, FALLING, RISING))
        return _first_that_holds(
            (is_first, Guess(at - np.maximum(error, 0.0), RISING)),
            (first_was_nearest, below_the_span),
            (falls_towards_zero, Guess(at, FALLING)),
            (climbs_towards_zero, Guess(self.previous_at, RISING)),
            (has_passed_a_dip, Guess(at, RISING)),
            otherwise=Guess(self.guess, self.slope),
        )


def _first_that_holds(*cases: tuple[Value, Guess], otherwise: Guess) -> Guess:
    """What `if`, `elif` and `else` would give, for traced conditions."""
    guess = otherwise
    for holds, candidate in reversed(cases):
        guess = chosen(holds, candidate, guess)
    return guess

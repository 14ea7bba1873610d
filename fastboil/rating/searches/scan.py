"""A row of rough marches before a search. It chooses the root to seek, and tells whether there are others."""

import math
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, chosen

POINTS = 6
RISING, FALLING = 1.0, -1.0  # slopes, where only the direction is known
_BELOW_THE_SPAN = 0.5
# A point this far from the root, whose error is no further than this from zero, is as good as another root.
_CLEAR_OF_THE_ROOT, _NEARLY_ZERO = 0.25, 0.01


class Span(NamedTuple):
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
    crossings: Value = 0.0
    last_low_at: Value = math.nan  # where the error was last negative, or nearly so
    first_high_at: Value = math.nan  # and where it was first positive, or nearly so
    # The best `Guess` so far
    guess: Value = math.nan
    slope: Value = RISING

    @property
    def is_running(self) -> Value:
        return self.count < POINTS

    def next_at(self, span: Span) -> Value:
        """NaN where there is nothing more to see. Such a design idles, so that all keep in step."""
        return np.where(self.is_barred > 0, math.nan, span.at(self.count))

    def has_another_root(self, root: Value) -> Value:
        is_low_above = self.last_low_at > root + _CLEAR_OF_THE_ROOT
        is_high_below = self.first_high_at < root - _CLEAR_OF_THE_ROOT
        return (self.crossings > 1) | ((self.slope > 0) & (is_low_above | is_high_below))

    def including(self, at: Value, error: Value, span: Span) -> "Scan":
        """The guess is the first place where the error rises through zero, or else where it falls."""
        is_first = np.isnan(self.previous_at)
        slope = (error - self.previous_error) / (at - self.previous_at)
        crosses = error * self.previous_error < 0
        crossed_below = is_first & (error > 0) & span.starts_negative
        guess = Guess(self.guess, self.slope)
        guess = chosen(self.crossings == 0, self._without_a_crossing(at, error, slope, span), guess)
        is_preferred = crosses & ((self.crossings == 0) | (self.slope < 0))
        guess = chosen(is_preferred, self._at_a_crossing(slope), guess)
        if span.starts_negative:  # a point that nearly reached zero may have a root just above it
            guess = chosen(self.first_high_at < guess.at, Guess(self.first_high_at, RISING), guess)
        is_first_high = np.isnan(self.first_high_at) & (error > -_NEARLY_ZERO)
        seen = Scan(
            count=self.count + 1,
            previous_at=at,
            previous_error=error,
            previous_slope=np.where(is_first, self.previous_slope, slope),
            least_miss=np.minimum(self.least_miss, abs(error)),
            crossings=np.where(crosses | crossed_below, self.crossings + 1, self.crossings),
            last_low_at=np.where(error < _NEARLY_ZERO, at, self.last_low_at),
            first_high_at=np.where(is_first_high, at, self.first_high_at),
            guess=guess.at,
            slope=guess.slope,
        )
        failed = self._replace(count=self.count + 1, is_barred=np.where(is_first, 0.0, 1.0))
        return chosen(np.isnan(error), failed, seen)

    def _at_a_crossing(self, slope: Value) -> Guess:
        """A jump may hide three roots between two points. The steeper slope starts below the first."""
        steeper = np.where(slope > 0, np.maximum(slope, self.previous_slope), slope)
        return Guess(self.previous_at - self.previous_error / steeper, steeper)

    def _without_a_crossing(self, at: Value, error: Value, slope: Value, span: Span) -> Guess:
        """A root may yet lie beyond the span, or on a peak or in a dip between two of its points.

        The guess is beside the point of least error. Each case below overrides those before it.
        """
        is_least, follows_least = abs(error) < self.least_miss, abs(self.previous_error) == self.least_miss
        guess = Guess(self.guess, self.slope)
        # The last point was in a dip: go down into it from this side.
        guess = chosen(follows_least & (error > 0), Guess(at, RISING), guess)
        # The error is still climbing towards zero, or still falling towards it.
        guess = chosen(is_least & (error < 0), Guess(self.previous_at, RISING), guess)
        guess = chosen(is_least & (error > 0), Guess(at, FALLING), guess)
        # The first point was the nearest, so look below it.
        if span.starts_negative:
            below = Guess(span.first - _BELOW_THE_SPAN, RISING)
        else:
            below = Guess(span.first, np.where(slope < 0, FALLING, RISING))
        guess = chosen(follows_least & ~is_least & (self.previous_at == span.first), below, guess)
        # This is the first point.
        return chosen(np.isnan(self.previous_at), Guess(at - np.maximum(error, 0.0), RISING), guess)

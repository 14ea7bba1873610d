"""A row of rough marches before a search. It chooses the root to seek, and tells whether there are others."""

import math
from typing import NamedTuple

import numpy as np

from fastboil.engine.graph import Value, chosen

POINTS = 6
_BELOW_THE_SPAN = 0.5
_CLEAR_OF_THE_ROOT = 0.1  # nearer than this, a rough march may be on the wrong side of it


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
    least_miss: Value = math.inf
    crossings: Value = 0.0
    last_negative_at: Value = math.nan
    # Where the search should start, and the slope of the error there
    guess: Value = math.nan
    slope: Value = 1.0

    @property
    def is_running(self) -> Value:
        return self.count < POINTS

    def next_at(self, span: Span) -> Value:
        """NaN where there is nothing more to see. Such a design idles, so that all keep in step."""
        return np.where(self.is_barred > 0, math.nan, span.at(self.count))

    def has_another_root(self, root: Value) -> Value:
        is_negative_again = (self.slope > 0) & (self.last_negative_at > root + _CLEAR_OF_THE_ROOT)
        return (self.crossings > 1) | is_negative_again

    def including(self, at: Value, error: Value, span: Span) -> "Scan":
        """The guess is the first place where the error rises through zero, or else where it falls."""
        is_first = np.isnan(self.previous_at)
        slope = (error - self.previous_error) / (at - self.previous_at)
        crosses = error * self.previous_error < 0
        is_preferred = crosses & ((self.crossings == 0) | (self.slope < 0))
        guess = chosen(
            self.crossings == 0,
            self._without_a_crossing(at, error, slope, span),
            Guess(self.guess, self.slope),
        )
        guess = chosen(is_preferred, Guess(at - error / slope, slope), guess)
        crossed_below = is_first & (error > 0) & span.starts_negative
        seen = Scan(
            count=self.count + 1,
            previous_at=at,
            previous_error=error,
            least_miss=np.minimum(self.least_miss, abs(error)),
            crossings=np.where(crosses | crossed_below, self.crossings + 1, self.crossings),
            last_negative_at=np.where(error < 0, at, self.last_negative_at),
            guess=guess.at,
            slope=guess.slope,
        )
        failed = self._replace(count=self.count + 1, is_barred=np.where(is_first, 0.0, 1.0))
        return chosen(np.isnan(error), failed, seen)

    def _without_a_crossing(self, at: Value, error: Value, slope: Value, span: Span) -> Guess:
        """A root may yet lie beyond the span, or on a peak or in a dip between two of its points.

        The guess is beside the point of least error, on the side from which a search meets a rising root.
        """
        is_least, follows_least = abs(error) < self.least_miss, abs(self.previous_error) == self.least_miss
        follows_first = follows_least & (self.previous_at == span.first) & ~is_least
        if span.starts_negative:
            below = Guess(span.first - _BELOW_THE_SPAN, 1.0)
        else:
            below = Guess(span.first, np.where(slope < 0, -1.0, 1.0))
        guess = Guess(self.guess, self.slope)
        guess = chosen(follows_least & (error > 0), Guess(at, 1.0), guess)
        guess = chosen(
            is_least, Guess(np.where(error < 0, self.previous_at, at), np.where(error < 0, 1.0, -1.0)), guess
        )
        guess = chosen(follows_first, below, guess)
        return chosen(np.isnan(self.previous_at), Guess(at - np.maximum(error, 0.0), 1.0), guess)

"""The last resort for an unknown flow: a walk from slow to fast, which stops at every change of sign.

A scan has few points, and leads to one search. That search can end at a jump, beside a narrow peak, or on a
plateau far from the root. The walk takes long strides with rough marches where the error is large, and short
ones with careful marches where it is small.
"""

import math
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, chosen
from fastboil.rating.flags import RatingFlag
from fastboil.rating.searches.bracket import Bracket, Trial, bracket_between

# Strides are in the logarithm of the flow.
_SHORT_STRIDE, _LONG_STRIDE = 0.04, 0.25
_STRIDE_PER_ERROR = 3.0
_PAST_THE_ROOT = 0.005  # how far a stride goes beyond the root that a secant predicts
_SMALL_ERROR = 0.15  # below this, a rough march may have the wrong sign


class Walk(NamedTuple):
    next_at: Value
    end: Value  # no flow beyond this is tried
    is_rough: Value = 1.0  # 1 if the march at `next_at` may be rough
    previous_at: Value = math.nan  # of the last march that did not fail
    previous_error: Value = math.nan

    @property
    def has_ended(self) -> Value:
        return ~(self.next_at < self.end) | (self.end - self.previous_at < _SHORT_STRIDE)

    @property
    def is_above_zero(self) -> Value:
        return self.previous_error > 0

    def crosses_zero(self, trial: Trial) -> Value:
        return (trial.error * self.previous_error <= 0) & ~self._must_repeat(trial)

    def bracket_up_to(self, trial: Trial) -> Bracket:
        """Around a change of sign. Its errors are turned so that they rise."""
        return bracket_between(self.previous_at, -abs(self.previous_error), self.next_at, abs(trial.error))

    def including(self, trial: Trial) -> "Walk":
        at, error = self.next_at, trial.error
        onwards = self._replace(
            next_at=np.minimum(at + self._stride(error), 0.5 * (at + self.end)),
            is_rough=np.where(abs(error) < _SMALL_ERROR, 0.0, 1.0),
            previous_at=at,
            previous_error=error,
        )
        # A faster flow would collapse too, but a method may have values again beyond a gap.
        back_from_a_collapse = self._replace(next_at=0.5 * (self.previous_at + at), end=at)
        across_a_gap = self._replace(next_at=at + _LONG_STRIDE)
        has_collapsed = trial.failure == float(RatingFlag.PRESSURE_COLLAPSE)
        after = chosen(np.isnan(error), chosen(has_collapsed, back_from_a_collapse, across_a_gap), onwards)
        return chosen(self._must_repeat(trial), self._replace(is_rough=0.0), after)

    def _must_repeat(self, trial: Trial) -> Value:
        """A rough march is not trusted near a root."""
        is_near_a_root = (abs(trial.error) < _SMALL_ERROR) | (trial.error * self.previous_error <= 0)
        return (self.is_rough > 0) & is_near_a_root

    def _stride(self, error: Value) -> Value:
        stride = np.clip(_STRIDE_PER_ERROR * abs(error), _SHORT_STRIDE, _LONG_STRIDE)
        # A secant that climbs towards a peak falls short of the root, so it cannot leap over that peak.
        to_the_root = error * (self.next_at - self.previous_at) / (self.previous_error - error)
        return np.where(to_the_root > 0, np.minimum(stride, to_the_root + _PAST_THE_ROOT), stride)

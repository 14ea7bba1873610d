"""A limit as a search sees it: with a scale for the distance from it, and room around an equality."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fastboil.jobs.limits import Limit

_NEAREST = 0.1  # the share of a sample, nearest to a limit, whose distance from it sets the scale
_LEAST_FLOATS = 16  # to each side of an equality, since a result is rounded
_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class ScaledLimit:
    """`scale` is a usual distance of the result from the limit.

    `precision` is the share of the scale that a search can resolve. A limit that is narrower than that
    counts as an equality, and is widened to it.
    """

    limit: Limit
    scale: float
    precision: float

    @classmethod
    def measured(cls, limit: Limit, sample: np.ndarray, precision: float) -> "ScaledLimit":
        """With a scale from some values of the result, whatever their size, offset or penalties."""
        ends = _finite_ends(limit)
        with np.errstate(all="ignore"):
            distances = np.abs(np.subtract.outer(ends, np.ravel(sample)))
        # A value on the limit says nothing of its scale. On a strict limit, it is one float from the end.
        is_on_limit = distances <= np.array([math.ulp(end) for end in ends])[:, None]
        distances = distances[np.isfinite(distances) & ~is_on_limit]
        sizes = [abs(end) for end in ends if abs(end) >= _TINY]
        if distances.size:
            sizes.append(float(np.quantile(distances, _NEAREST, method="lower")))
        return cls(limit, min(sizes, default=1.0), precision)

    @cached_property
    def _margin(self) -> float:
        size = max(map(abs, _finite_ends(self.limit)), default=0.0)
        return max(self.precision * self.scale, _LEAST_FLOATS * math.ulp(size))

    @property
    def _width(self) -> float:
        return self.limit.highest - self.limit.lowest

    @property
    def is_equality(self) -> bool:
        return 0 <= self._width < 2 * self._margin

    @property
    def middle(self) -> float:
        return self.limit.lowest + self._width / 2

    @property
    def accepted(self) -> Limit:
        """What a feasible design must meet. It includes both its ends."""
        if self.is_equality:
            return Limit(self.middle - self._margin, self.middle + self._margin)
        return Limit(self.limit.lowest, self.limit.highest)

    @property
    def target(self) -> Limit:
        """What a solver aims at. It lies a little inside the limit, since a solver may stop just beyond."""
        if self.is_equality:
            return Limit(self.middle, self.middle)
        return Limit(self.limit.lowest + self._margin, self.limit.highest - self._margin)

    def excess(self, distance: np.ndarray) -> np.ndarray:
        """A distance beyond an end as a number above 0 and up to 1. Any other distance gives 0."""
        with np.errstate(all="ignore"):
            share = np.maximum(1 / (1 + self.scale / distance), _TINY)
        return np.where(distance > 0, share, 0.0)


def _finite_ends(limit: Limit) -> list[float]:
    return [end for end in (limit.lowest, limit.highest) if math.isfinite(end)]

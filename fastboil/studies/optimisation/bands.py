"""The values that a limit allows a result, and how far a design is from them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

_NEAREST = 0.1  # the share of a sample, nearest to a limit, whose distance from it sets the scale
_LEAST_FLOATS = 16  # to each side of an equality, since a result is rounded


@dataclass(frozen=True)
class Band:
    """`low` and `high` are as the user gave them, and infinite where there is no limit.

    `scale` is a usual distance of the result from them, and `precision` the share of that which a search
    can resolve. A narrower band, such as an equality, is widened to that.
    """

    low: float
    high: float
    scale: float
    precision: float

    @classmethod
    def measured(cls, low: float, high: float, sample: np.ndarray, precision: float) -> "Band":
        """With a scale from some values of the result, whatever their size, offset or penalties."""
        ends = [end for end in (low, high) if math.isfinite(end)]
        with np.errstate(all="ignore"):
            distances = np.abs(np.subtract.outer(ends, sample)).ravel()
        distances = distances[np.isfinite(distances) & (distances > 0)]
        sizes = [abs(end) for end in ends if abs(end) >= np.finfo(float).tiny]
        if distances.size:
            sizes.append(float(np.quantile(distances, _NEAREST, method="lower")))
        return cls(low, high, min(sizes, default=1.0), precision)

    @cached_property
    def _margin(self) -> float:
        size = max((abs(end) for end in (self.low, self.high) if math.isfinite(end)), default=0.0)
        return max(self.precision * self.scale, _LEAST_FLOATS * math.ulp(size))

    @property
    def is_equality(self) -> bool:
        return 0 <= self.high - self.low < 2 * self._margin

    @property
    def allowed(self) -> tuple[float, float]:
        if not self.is_equality:
            return self.low, self.high
        middle = self.inner[0]
        return middle - self._margin, middle + self._margin

    @property
    def inner(self) -> tuple[float, float]:
        """The ends for a solver to aim at, since it may stop just beyond them."""
        if self.is_equality:
            middle = self.low + (self.high - self.low) / 2
            return middle, middle
        return self.low + self._margin, self.high - self._margin

    def excess(self, distance: np.ndarray) -> np.ndarray:
        """A distance beyond an end as a number above 0 and up to 1. Any other distance gives 0."""
        with np.errstate(all="ignore"):
            share = np.maximum(1 / (1 + self.scale / distance), np.finfo(float).tiny)
        return np.where(distance > 0, share, 0.0)

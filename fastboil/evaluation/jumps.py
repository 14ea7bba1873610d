"""Finding jumps, for the catalogue, for `optimize` and for `sensitivity`.

A jump is a change in a value that does not fade as the interval around it is narrowed. A slope, however
steep, fades in proportion to the interval.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

SMALLEST_NEAR_A_DESIGN = 0.02
"""Near a user's design, a jump is reported if it is more than this share of the value."""

_SHARE_KEPT = 0.5  # a jump keeps more than this share of its size when its interval is narrowed
_USUAL_CUTS = (32, 32, 32)


class Jumps(NamedTuple):
    """For each interval that was searched, the narrow part of it that is likeliest to hold a jump.

    `before`, `after` and `found` have a row for each quantity. Where the search of an interval was given up,
    `found` is false and the rest is NaN.
    """

    start: np.ndarray
    end: np.ndarray
    before: np.ndarray  # the values at `start`
    after: np.ndarray  # the values at `end`
    found: np.ndarray  # whether the quantity jumps between the two

    @property
    def place(self) -> np.ndarray:
        return (self.start + self.end) / 2


def does_not_fade(narrow: np.ndarray, wide: np.ndarray) -> np.ndarray:
    """Whether the change over an interval is still there in a small part of it."""
    return np.abs(narrow) > _SHARE_KEPT * np.abs(wide)


def find_jumps(
    values_at: Callable[[np.ndarray, np.ndarray], np.ndarray],
    start: np.ndarray,
    end: np.ndarray,
    *,
    suspicion: Callable[[np.ndarray, np.ndarray], np.ndarray],
    smallest: float = 0.0,
    scale: np.ndarray | None = None,
    cuts: Sequence[int] = _USUAL_CUTS,
) -> Jumps:
    """Search many intervals at once. Each is cut into parts, and the most suspect part is cut again.

    Parameters
    ----------
    values_at
        It is given positions, with a row for each interval that is still searched, and the numbers of those
        intervals. It gives an array of the positions' shape for each quantity. The first quantity is the one
        whose jumps are sought, and any others are examined at the same place.
    start, end
        The ends of the intervals.
    suspicion
        It is given those positions and values, and gives a score to each part between two positions.
    smallest, scale
        If `smallest` is given, an interval is given up once its most suspect part has no positive score, or
        changes by no more than `smallest` times its `scale`. The default scale is the value at that part.
    cuts
        The number of parts in each round. The last must be well above two, so that a slope fades.
    """
    count = len(start)
    searched = np.arange(count)
    end_values = None
    for parts in cuts:
        positions = np.linspace(start, end, parts + 1, axis=1)
        if end_values is None:
            values = values_at(positions, searched)
        else:
            inner = values_at(positions[:, 1:-1], searched)
            values = np.concatenate([end_values[..., :1], inner, end_values[..., 1:]], axis=-1)

        with np.errstate(all="ignore"):
            scores = suspicion(positions, values)
            rows, part = np.arange(searched.size), scores.argmax(axis=1)
            if smallest:
                before, after = values[0, rows, part], values[0, rows, part + 1]
                least_change = smallest * np.abs(before if scale is None else scale[searched])
                goes_on = (scores[rows, part] > 0) & (np.abs(after - before) > least_change)
                rows, part, searched = rows[goes_on], part[goes_on], searched[goes_on]
            start, end = positions[rows, part], positions[rows, part + 1]
            end_values = np.stack([values[:, rows, part], values[:, rows, part + 1]], axis=-1)
        if not searched.size:
            break

    assert end_values is not None
    before, after = end_values[..., 0], end_values[..., 1]
    with np.errstate(all="ignore"):
        found = does_not_fade(after - before, values[:, rows, -1] - values[:, rows, 0])

    def for_every_interval(of_searched: np.ndarray, elsewhere: float) -> np.ndarray:
        whole = np.full((*of_searched.shape[:-1], count), elsewhere)
        whole[..., searched] = of_searched
        return whole

    return Jumps(
        start=for_every_interval(start, np.nan),
        end=for_every_interval(end, np.nan),
        before=for_every_interval(before, np.nan),
        after=for_every_interval(after, np.nan),
        found=for_every_interval(found, False),
    )

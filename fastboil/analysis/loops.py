"""The inner loops of the reductions. Each reads a chunk once, where NumPy would take several passes.

numba compiles each loop by itself, so a loop cannot call a helper. Tests use `&` and `|`, since the branches
of `and` and `or` would keep the compiler from using vector instructions.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

COMPILE_FROM = 50_000
"""On fewer points, Python finishes before the compiler would."""

_TILE = 256  # points that are tested together for a better score
_VECTOR_WIDTH = 16  # a narrower last axis is faster summed one column at a time
# Sums may be reordered, so that they vectorise; NaN and infinity keep their meaning.
NUMBA_OPTIONS = {"fastmath": {"reassoc"}, "error_model": "numpy"}


def for_size(loop: Callable[..., None], points: int) -> Callable[..., None]:
    """The loop, compiled if the whole job has enough points to repay that."""
    if points < COMPILE_FROM:
        return loop
    from fastboil.engine.kernels.kernel import run_loop

    return partial(run_loop, loop)


def weighted_sums(
    values: np.ndarray,
    flags: np.ndarray,
    weights: np.ndarray,
    excluded: int,
    undefined: int,
    total: np.ndarray,
    covered: np.ndarray,
    flags_seen: np.ndarray,
) -> None:
    """Sum over the middle of three axes, counting the finite values that have no `excluded` bit.

    `total` receives the sum of each such value times its weight, and `covered` the sum of the weights.
    `flags_seen` receives every bit that is set, and `undefined` for a point with neither a value nor a flag.
    """
    rows, length, width = values.shape
    if width >= _VECTOR_WIDTH:
        for row in range(rows):
            sums, shares, bits = total[row], covered[row], flags_seen[row]
            for i in range(length):
                line, line_flags, weight = values[row, i], flags[row, i], weights[i]
                for j in range(width):
                    finite = abs(line[j]) < np.inf
                    used = finite & (line_flags[j] & excluded == 0)
                    sums[j] += weight * line[j] if used else 0.0
                    shares[j] += weight if used else 0.0
                    bits[j] |= line_flags[j] if finite | (line_flags[j] != 0) else undefined
        return
    # The same sums for a narrow last axis, one column at a time.
    flat_values, flat_flags = values.reshape(-1), flags.reshape(-1)
    for row in range(rows):
        for j in range(width):
            start, added, share, bits_seen = row * length * width + j, 0.0, 0.0, 0
            for i in range(length):
                at = np.uint64(start + i * width)  # unsigned, so numba tests for no negative index
                value, flag, weight = flat_values[at], int(flat_flags[at]), weights[i]
                finite = abs(value) < np.inf
                used = finite & (flag & excluded == 0)
                added += weight * value if used else 0.0
                share += weight if used else 0.0
                bits_seen |= flag if finite | (flag != 0) else undefined
            total[row, j], covered[row, j], flags_seen[row, j] = added, share, bits_seen


def keep_best(
    values: np.ndarray,
    allowed: np.ndarray,
    sign: float,
    row_groups: np.ndarray,
    column_groups: np.ndarray,
    scores: np.ndarray,
    places: np.ndarray,
    counts: np.ndarray,
) -> None:
    """For each group, count its finite allowed points, and keep those of highest `sign * value`.

    A point's group is its row's plus its column's; `column_groups` is empty if that adds nothing. Each row
    of `scores` (from -inf) and `places` is a heap with the worst at its root. Of equals, the first stays.
    """
    rows, columns = values.shape
    k, by_column = scores.shape[1], column_groups.size > 0
    for row in range(rows):
        for start in range(0, columns, _TILE):
            line, line_allowed = values[row, start : start + _TILE], allowed[row, start : start + _TILE]
            group = row_groups[row]
            if not by_column:  # most tiles hold nothing better, and this test of them vectorises
                worst_kept, found, better = scores[group, 0], 0, 0
                for j in range(line.size):
                    counted = line_allowed[j] & (abs(line[j]) < np.inf)
                    found += counted
                    better += counted & (sign * line[j] > worst_kept)
                counts[group] += found
                if better == 0:
                    continue
            for j in range(line.size):
                score = sign * line[j]
                if not (line_allowed[j] and abs(score) < np.inf):
                    continue
                if by_column:
                    group = row_groups[row] + column_groups[start + j]
                    counts[group] += 1
                if score <= scores[group, 0]:
                    continue
                node = 0  # the new point replaces the root, and sinks below every worse child
                while 2 * node + 1 < k:
                    child = 2 * node + 1
                    if child + 1 < k:
                        left, right = scores[group, child], scores[group, child + 1]
                        if right < left or (
                            right == left and places[group, child + 1] > places[group, child]
                        ):
                            child += 1
                    if scores[group, child] >= score:
                        break
                    scores[group, node], places[group, node] = scores[group, child], places[group, child]
                    node = child
                scores[group, node], places[group, node] = score, row * columns + start + j

"""A bounded root solve that runs under NumPy and inside kernels."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.derivatives import differentiate
from fastboil.engine.graphs.graph import Node, Value, as_node, iterate

_STEP_LIMIT, _MOST_TANGENTS = 60, 8
_LEAST_SLOPE = 0.2  # below it, a tangent is not trusted
_RETREATS = 2.5  # longest steps; how far below the guess a search looks for the formula's domain
_LEAST_GAIN = 0.5  # a bracketed step that leaves more than this share of the error gives way to bisection
_NARROWEST = 0.01  # of the tolerance; a narrower bracket holds a jump, and no root
_where: Callable[..., Value] = np.where


class Solution(NamedTuple):
    """The last trial of a search, its error, and the largest error of all."""

    root: Value
    error: Value
    largest: Value


def solve(
    residual: Callable[[Value], Value], guess: Value, *, max_step: Value = 2.0, tolerance: float = 1e-12
) -> Solution:
    """Seek the root of `residual` that is nearest to `guess`. The caller judges the end.

    Scale the residual to a slope near +1, as a difference of logarithms usually is. Secant steps of at most
    `max_step` go on until the root is bracketed, and bisection guards them from there.

    A traced search first follows tangents, and only the points that this leaves unsolved take the way above.
    """

    def step(at: Value, *memory: Value) -> tuple[Sequence[Value], Value]:
        last, last_error, above, below, largest = memory[2:]
        error = residual(at)
        above, below = _where(error > 0, at, above), _where(error < 0, at, below)
        secant = error * (last - at) / (error - last_error)
        proposed = at + np.clip(_where(np.isfinite(secant), secant, -error), -max_step, max_step)
        # Until both signs are seen, one end is NaN and the comparisons are false.
        escaped, width = (proposed - above) * (proposed - below) >= 0, abs(above - below)
        stalled = (abs(error) > _LEAST_GAIN * abs(last_error)) & (width > 0)
        proposed = _where(escaped | stalled, 0.5 * (above + below), proposed)
        # A trial that left the formula's domain retreats towards the last one that did not,
        # or, if there has been none, a few steps down from the guess.
        lost = ~np.isfinite(error)
        lower = _where(guess - at < _RETREATS * max_step, at - max_step, math.nan)
        proposed = _where(lost, _where(np.isnan(last), lower, 0.5 * (at + last)), proposed)
        last, last_error = _where(lost, last, at), _where(lost, last_error, error)
        done = (abs(error) <= tolerance) | np.isnan(proposed) | (width < _NARROWEST * tolerance)
        largest = _where(abs(error) > largest, abs(error), largest)
        return (proposed, at, error, last, last_error, above, below, largest), done

    unknown = np.float64(math.nan)
    first: tuple[Value, ...] = (guess, unknown, unknown)
    is_optional = isinstance(guess, Node) or isinstance(residual(guess), Node)
    if is_optional:
        root = _by_tangents(residual, as_node(guess), max_step, tolerance)
        first = _where(np.isnan(root), guess, math.nan), root, _where(np.isnan(root), math.nan, 0.0)
    start = (*first, unknown, unknown, unknown, unknown, np.float64(0))
    _, root, error, *_, largest = iterate(step, start, _STEP_LIMIT, search=True, is_optional=is_optional)
    return Solution(root, error, largest)


def _by_tangents(residual: Callable[[Value], Value], guess: Node, max_step: Value, tolerance: float) -> Value:
    """Newton's method, with no guard but to give up with NaN.

    Each step squares the error, so the last needs no trial. Near a turning point a tangent leads far off,
    perhaps past the nearest root, so a slope that is not clearly positive ends it.
    """

    def step(at: Value, *_: Value) -> tuple[Sequence[Value], Value]:
        (error,), ((slope,),) = differentiate([as_node(residual(at))], [at])
        move, is_steep = error / slope, slope > _LEAST_SLOPE
        is_near = is_steep & (abs(error) <= tolerance**0.5) & (abs(move) <= tolerance**0.5)
        proposed = at - _where(move > max_step, max_step, _where(move < -max_step, -max_step, move))
        return (proposed, _where(is_near, proposed, math.nan), error), is_near | ~is_steep

    return iterate(step, (guess, math.nan, math.nan), _MOST_TANGENTS, search=True)[1]


def find_root(
    residual: Callable[[Value], Value], guess: Value, max_step: float = 2.0, tolerance: float = 1e-12
) -> Value:
    """The root of `residual` nearest to `guess`, or NaN where there is none, as at a jump across zero."""
    root, error, _ = solve(residual, guess, max_step=max_step, tolerance=tolerance)
    return _where(abs(error) <= tolerance, root, math.nan)

"""Moving designs onto limits that a search would seldom meet by chance, such as an equality."""

from collections.abc import Sequence

import numpy as np

from fastboil.studies.optimisation.problem import Outcome, Problem
from fastboil.studies.optimisation.space import Designs, Varied, at_shares, count_of, joined, shares_of, take

_MOST_STEPS = 10
_PROBE = 1e-6  # of an input's span, for a slope


def onto_limits(problem: Problem, space: Sequence[Varied], designs: Designs) -> Designs:
    """Each design after Newton's steps towards the limits that it breaks. Only continuous inputs move.

    A design stops once it meets them all, or comes no nearer.
    """
    free = [varied for varied in space if varied.is_continuous]
    if not free or not problem.limits:
        return designs
    nearest = {name: np.array(values, float) for name, values in designs.items()}
    least_excess = np.full(count_of(designs), np.inf)
    trial, moving = nearest, np.arange(count_of(designs))  # the designs that still move, and their numbers
    for _ in range(_MOST_STEPS):
        shares = shares_of(trial, free)
        probes = np.where(shares > 0.5, -_PROBE, _PROBE)  # towards the middle, to stay within the bounds
        probed = [
            trial | {varied.name: trial[varied.name] + probe * varied.span}
            for varied, probe in zip(free, probes.T, strict=True)
        ]
        outcome = problem.evaluate(joined([trial, *probed]))

        excess = outcome.excess[: moving.size]
        is_nearer = excess < least_excess[moving]
        least_excess[moving[is_nearer]] = excess[is_nearer]
        for name, values in trial.items():
            nearest[name][moving[is_nearer]] = values[is_nearer]

        goes_on = is_nearer & (excess > 0)
        if not goes_on.any():
            break
        shares = np.clip(shares + _newton_step(problem, outcome, shares, probes), 0, 1)
        trial, moving = take(at_shares(trial, free, shares), goes_on), moving[goes_on]
    return nearest


def _newton_step(problem: Problem, outcome: Outcome, shares: np.ndarray, probes: np.ndarray) -> np.ndarray:
    """The shortest step onto the broken limits. `outcome` is of the designs, and then of each probe."""
    count = len(shares)
    misses, slopes = [], []
    with np.errstate(all="ignore"):
        for name, scaled in problem.scaled_limits.items():
            target = scaled.target
            for row in problem.limited_values(name, outcome):
                here, probed = row[:count], row[count:].reshape(-1, count).T
                miss = (np.clip(here, target.low, target.high) - here) / scaled.scale
                slope = (probed - here[:, None]) / probes / scaled.scale
                is_usable = (miss != 0) & np.isfinite(miss) & np.isfinite(slope).all(axis=1)
                misses.append(np.where(is_usable, miss, 0.0))
                slopes.append(np.where(is_usable[:, None], slope, 0.0))
        wanted, jacobian = np.stack(misses, axis=1), np.stack(slopes, axis=1)
        step = _least_squares(jacobian, wanted)
        # An input that would cross its bound stays there, and the others take up its part.
        is_blocked = ((shares <= 0) & (step < 0)) | ((shares >= 1) & (step > 0))
        step = _least_squares(np.where(is_blocked[:, None], 0.0, jacobian), wanted)
    return np.nan_to_num(step)


def _least_squares(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """The shortest solution of each design's system of equations."""
    return (np.linalg.pinv(matrices) @ vectors[:, :, None])[:, :, 0]

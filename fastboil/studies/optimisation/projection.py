"""Moving designs onto limits that a search would seldom meet by chance, such as an equality."""

from collections.abc import Sequence

import numpy as np

from fastboil.studies.optimisation.problem import Outcome, Problem
from fastboil.studies.optimisation.space import Designs, Varied, joined, take

_MOST_STEPS = 10
_PROBE = 1e-6  # of an input's span, for a slope


def onto_limits(problem: Problem, space: Sequence[Varied], designs: Designs) -> Designs:
    """Each design after Newton's steps towards the limits that it breaks. Only continuous inputs move.

    A design stops once it meets them all, or comes no nearer.
    """
    free = [varied for varied in space if varied.is_continuous]
    if not free or not problem.limits:
        return designs
    designs = {name: np.array(values, float) for name, values in designs.items()}
    moving = np.arange(len(designs[free[0].name]))
    trial, least_excess = designs, np.full(moving.size, np.inf)
    for _ in range(_MOST_STEPS):
        shares = np.column_stack([(trial[v.name] - v.low) / (v.high - v.low) for v in free])
        probes = np.where(shares > 0.5, -_PROBE, _PROBE)
        beside = [
            trial | {varied.name: trial[varied.name] + probe * (varied.high - varied.low)}
            for varied, probe in zip(free, probes.T, strict=True)
        ]
        outcome = problem.evaluate(joined([trial, *beside]))
        excess = outcome.excess[: moving.size]
        is_nearer = excess < least_excess[moving]
        least_excess[moving[is_nearer]] = excess[is_nearer]
        for name, values in trial.items():
            designs[name][moving[is_nearer]] = values[is_nearer]
        goes_on = is_nearer & (excess > 0)
        if not goes_on.any():
            break
        shares = np.clip(shares + _newton_step(problem, outcome, shares, probes), 0, 1)
        moved = {
            v.name: v.low * (1 - share) + v.high * share for v, share in zip(free, shares.T, strict=True)
        }
        trial, moving = take(trial | moved, goes_on), moving[goes_on]
    return designs


def _newton_step(problem: Problem, outcome: Outcome, shares: np.ndarray, probes: np.ndarray) -> np.ndarray:
    """The shortest step onto the broken limits. `outcome` is of the designs, and then of each probe."""
    count = len(shares)
    misses, slopes = [], []
    with np.errstate(all="ignore"):
        for name, band in problem.bands.items():
            for row in problem.limited_values(name, outcome):
                here, beside = row[:count], row[count:].reshape(-1, count).T
                miss = (np.clip(here, *band.inner) - here) / band.scale
                slope = (beside - here[:, None]) / probes / band.scale
                counts = (miss != 0) & np.isfinite(miss) & np.isfinite(slope).all(axis=1)
                misses.append(np.where(counts, miss, 0.0))
                slopes.append(np.where(counts[:, None], slope, 0.0))
        wanted, jacobian = np.stack(misses, axis=1)[:, :, None], np.stack(slopes, axis=1)
        step = (np.linalg.pinv(jacobian) @ wanted)[:, :, 0]
        is_blocked = ((shares <= 0) & (step < 0)) | ((shares >= 1) & (step > 0))
        step = (np.linalg.pinv(np.where(is_blocked[:, None], 0.0, jacobian)) @ wanted)[:, :, 0]
    return np.nan_to_num(step)

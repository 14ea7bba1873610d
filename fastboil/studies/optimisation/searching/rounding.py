"""Each input of an optimum at the roundest value that is as good, so that one on an edge is exactly on it."""

from collections.abc import Mapping

import numpy as np

from fastboil.studies.optimisation.problem import Objective
from fastboil.studies.optimisation.searching.survey import Survey, scores_of
from fastboil.studies.optimisation.space import Designs, Varied, changed

SCAN_POINTS = 65
"""From bound to bound of one input, to see how an objective depends on it."""

_MOST_DIGITS = 7
_ROUNDING_SLACK = 100  # times the search's tolerance, which a rounder value may cost
_FURTHEST_ROUNDING = 1e-3  # of an input's span
_SAME = 1e-14  # of a value: the rounding of floats
_FLAT = 1e-12  # of a value: the rounding that is left by an input which cancels out


def rounded(survey: Survey, design: Designs, objective: Objective, preferred: Mapping[str, float]) -> Designs:
    """`preferred` holds the values to keep for inputs that make no difference. An infeasible design stays."""
    for varied in survey.space:
        value = _roundest(survey, design, objective, varied, preferred.get(varied.name))
        if value is None:
            break
        design = design | {varied.name: np.array([value])}
    return design


def _roundest(
    survey: Survey, design: Designs, objective: Objective, varied: Varied, preferred: float | None
) -> float | None:
    """The value to take for one input, or None if the design is not feasible."""
    found = design[varied.name][0]
    scan = varied.line(SCAN_POINTS)
    kept = [preferred] if preferred is not None and varied.can_take(preferred) else []
    shortened = []
    if varied.levels is None:
        shortened = [float(f"{found:.{digits}g}") for digits in range(1, _MOST_DIGITS + 1)]
    values = np.clip([*scan, *kept, *shortened, found], varied.low, varied.high)

    outcome = survey.problem.evaluate(changed(design, varied.name, values))
    if not outcome.feasible[-1]:
        return None
    scores, costs = scores_of(outcome, objective), outcome.cost(objective)
    best = scores.argmin()
    slack = _ROUNDING_SLACK * survey.problem.predictor.tolerance
    is_good = scores <= survey.highest_near(objective, float(scores[best]), slack)
    is_tied = is_good & is_same(costs, costs[best], _FLAT)

    plateau = np.flatnonzero(is_tied[: scan.size])
    if is_flat(costs) or plateau.size > 1:  # no value is better, so none on an edge is chosen
        if kept and is_tied[scan.size]:
            return values[scan.size]
        return values[plateau[plateau.size // 2]] if plateau.size else values[-1]

    if varied.levels is None:
        distances = np.abs(values - values[best]) / (varied.span or 1)
        is_acceptable = is_good & (distances <= _FURTHEST_ROUNDING)
    else:
        is_acceptable = is_tied
    # The two bounds are the roundest values. After them comes the value found, with ever more digits.
    for place in (0, scan.size - 1, *range(scan.size + len(kept), values.size)):
        if is_acceptable[place]:
            return values[place]
    return values[best]


def is_same(values: np.ndarray, other: float, share: float = _SAME) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.abs(values - other) <= share * np.abs(other)


def is_flat(values: np.ndarray) -> bool:
    """Whether there are several finite values, and they are all the same."""
    finite = values[np.isfinite(values)]
    return finite.size > 1 and bool(is_same(finite.min(), finite.max(), _FLAT))

"""From near an optimum to the optimum, by SciPy's SLSQP on the models' exact derivatives."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fastboil.studies.optimisation.prediction import Prediction
from fastboil.studies.optimisation.problem import Objective, Outcome, Problem
from fastboil.studies.optimisation.searching.projection import onto_limits
from fastboil.studies.optimisation.searching.survey import AS_GOOD
from fastboil.studies.optimisation.space import Designs, Varied, at_shares, shares_of

_ALONG_THE_TANGENT = 1e-6  # of an input's span
_MOST_STEPS = 25
_SOLVER_TOLERANCE = 0.01  # of the search's tolerance


class _Linearised(NamedTuple):
    """The scaled cost, the margin to each end of each limit, and their slopes by the shares of the spans."""

    cost: float
    cost_slopes: np.ndarray
    margins: np.ndarray
    margin_slopes: np.ndarray


def polished(
    problem: Problem, space: Sequence[Varied], design: Designs, objective: Objective, scale: float
) -> Designs | None:
    """A feasible local optimum that is no worse than `design`, or None. Only continuous inputs move.

    `scale` is a large change in the objective.
    """
    from scipy.optimize import minimize

    free = [varied for varied in space if varied.is_continuous]
    before = problem.evaluate(design)
    if not free or not before.feasible[0]:
        return None
    first_cost = before.cost(objective)[0]

    @lru_cache(maxsize=1)  # SLSQP asks for the four parts in turn
    def linearised(*shares: float) -> _Linearised:
        steps = np.vstack([np.zeros(len(free)), _ALONG_THE_TANGENT * np.eye(len(free))])
        outcome = _on_tangents(problem, at_shares(design, free, np.array(shares) + steps))
        table = np.array([(outcome.cost(objective) - first_cost) / scale, *_margins(problem, outcome)])
        if not np.isfinite(table).all():
            raise FloatingPointError
        slopes = (table[:, 1:] - table[:, :1]) / _ALONG_THE_TANGENT
        return _Linearised(table[0, 0], slopes[0], table[1:, 0], slopes[1:])

    limits = {
        "type": "ineq",
        "fun": lambda shares: linearised(*shares).margins,
        "jac": lambda shares: linearised(*shares).margin_slopes,
    }
    try:
        with np.errstate(all="ignore"):
            found = minimize(
                lambda shares: linearised(*shares).cost,
                shares_of(design, free)[0],
                jac=lambda shares: linearised(*shares).cost_slopes.copy(),
                method="SLSQP",
                bounds=[(0, 1)] * len(free),
                constraints=limits if problem.limits else (),
                options={"maxiter": _MOST_STEPS, "ftol": _SOLVER_TOLERANCE * problem.predictor.tolerance},
            )
    except FloatingPointError:  # a step reached designs without a value
        return None
    if not found.success:
        return None
    best = onto_limits(problem, space, at_shares(design, free, np.clip(found.x, 0, 1)[None]))
    after = problem.evaluate(best)
    is_as_good = after.cost(objective)[0] <= first_cost + AS_GOOD * scale
    return best if after.feasible[0] and is_as_good else None


def _on_tangents(problem: Problem, designs: Designs) -> Outcome:
    """Means, worsts and the user's functions have no exact slopes, so they are taken on the tangents."""
    prediction = Prediction()
    for case in problem.predictor.cases:
        case.predict_on_tangent(designs, problem.asked, prediction)
    return problem.unjudged(prediction, designs)


def _margins(problem: Problem, outcome: Outcome) -> list[np.ndarray]:
    """How far inside each end of each limit the designs are, in units of that limit's scale."""
    margins: list[np.ndarray] = []
    for name, scaled in problem.scaled_limits.items():
        rows, target = problem.limited_values(name, outcome), scaled.target
        if math.isfinite(target.low):
            margins.extend((rows - target.low) / scaled.scale)
        if math.isfinite(target.high):
            margins.extend((target.high - rows) / scaled.scale)
    return margins

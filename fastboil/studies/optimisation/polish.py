"""From near an optimum to the optimum, by SciPy's SLSQP on the models' exact derivatives."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from fastboil.studies.optimisation.prediction import Prediction
from fastboil.studies.optimisation.problem import Objective, Outcome, Problem
from fastboil.studies.optimisation.projection import onto_limits
from fastboil.studies.optimisation.space import Designs, Varied

_ALONG_THE_TANGENT = 1e-6  # of an input's span
_AS_GOOD = 1e-8  # of the objective's scale, which keeping just inside a limit may cost
_MOST_STEPS = 25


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
    start = before.cost(objective)[0]

    def at(shares: np.ndarray) -> Designs:
        moved = {v.name: v.low * (1 - own) + v.high * own for v, own in zip(free, shares.T, strict=True)}
        return {name: np.broadcast_to(own, len(shares)) for name, own in design.items()} | moved

    @lru_cache(maxsize=1)
    def linear(*shares: float) -> tuple[np.ndarray, np.ndarray]:
        """The cost and each limit's margin, and their slopes. Means and worsts are taken on the tangents."""
        designs, prediction = (
            at(np.array(shares) + _ALONG_THE_TANGENT * np.eye(len(free) + 1, len(free), -1)),
            Prediction(),
        )
        for case in problem.predictor.cases:
            case.predict_on_tangent(designs, problem.asked, prediction)
        outcome = Outcome(prediction, problem.combined(prediction, designs), {}, np.zeros(0), np.zeros(0))
        rows = [(outcome.cost(objective) - start) / scale]
        for name, band in problem.bands.items():
            for end, sign in zip(band.inner, (1, -1), strict=True):
                if math.isfinite(end):
                    rows += [*(sign * (problem.limited_values(name, outcome) - end) / band.scale)]
        table = np.array(rows)
        if not np.isfinite(table).all():
            raise FloatingPointError
        return table[:, 0], (table[:, 1:] - table[:, :1]) / _ALONG_THE_TANGENT

    limits: Any = {"type": "ineq", "fun": lambda u: linear(*u)[0][1:], "jac": lambda u: linear(*u)[1][1:]}
    try:
        with np.errstate(all="ignore"):
            found = minimize(
                lambda u: linear(*u)[0][0],
                [(design[v.name][0] - v.low) / (v.high - v.low) for v in free],
                jac=lambda u: linear(*u)[1][0].copy(),
                method="SLSQP",
                bounds=[(0, 1)] * len(free),
                constraints=limits if problem.limits else (),
                options={"maxiter": _MOST_STEPS, "ftol": 0.01 * problem.predictor.tolerance},
            )
    except FloatingPointError:  # a step reached designs without a value
        return None
    if not found.success:
        return None
    best = onto_limits(problem, space, at(np.clip(found.x, 0, 1)[None]))
    after = problem.evaluate(best)
    is_as_good = after.cost(objective)[0] <= start + _AS_GOOD * scale
    return best if after.feasible[0] and is_as_good else None

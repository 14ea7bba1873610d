"""The first sample of a problem's designs, and the measures of merit that a search takes from it."""

import math
import sys

import numpy as np

from fastboil.studies.optimisation.problem import Objective, Outcome, Problem
from fastboil.studies.optimisation.searching.projection import onto_limits
from fastboil.studies.optimisation.space import Designs, designs_at, first_look

_HEADROOM = 2.0**16  # costs are divided by this, to leave floats above them for the infeasible designs
_INFEASIBLE = sys.float_info.max / _HEADROOM  # the highest score that a feasible design can have
_SELDOM = 0.05  # limits that a smaller share of the sample meets are solved for
AS_GOOD = 1e-8
"""A loss of less than this share of an objective's scale is none. Keeping inside a limit may cost that."""


class Survey:
    """Where every search of a problem starts.

    Attributes
    ----------
    space
        The varied inputs, less the values that a published range rules out.
    points
        The sample as points of the unit cube, one in each row.
    is_complete
        Whether the sample holds every design that there is.
    sample, sampled
        Its designs, and their outcome.
    solves_limits
        Whether so few designs meet the limits that each is first moved onto them.
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.seed = problem, seed
        self.space = problem.narrowed_space()
        self.points, self.is_complete = first_look(self.space, seed)
        self.sample = designs_at(self.space, self.points)
        self.sampled = problem.evaluate(self.sample)

        meets_limits = self.sampled.excess == 0
        for name in problem.limits:
            meets_limits &= ~np.isnan(self.sampled.combined[name])
        self.solves_limits = problem.has_slopes and not self.is_complete and meets_limits.mean() < _SELDOM
        if self.solves_limits:
            self.sample = self.designs_at(self.points)
            self.sampled = problem.evaluate(self.sample)

    def designs_at(self, points: np.ndarray) -> Designs:
        designs = designs_at(self.space, points)
        return onto_limits(self.problem, self.space, designs) if self.solves_limits else designs

    def scale(self, objective: Objective, cost: float) -> float:
        """A large change in an objective near `cost`, of which the tolerances are shares.

        It is the cost itself, unless the best designs of the sample lie so close together that the cost
        must be mostly an offset. Poor designs have no say, since their cost may be a penalty of any size.
        """
        sizes = [abs(cost)] if cost else []
        costs = np.unique(self.sampled.cost(objective)[self.sampled.feasible])
        if costs.size > 1:
            lead = float(costs[1]) - float(costs[0])
            sizes.append(lead * self.sampled.feasible.size)
        return min(sizes, default=1.0)

    def highest_near(self, objective: Objective, best_score: float, tolerance: float) -> float:
        """The highest score that is still within `tolerance` of the best."""
        if best_score > _INFEASIBLE:
            return best_score * (1 + tolerance)
        scale = self.scale(objective, best_score * _HEADROOM) / _HEADROOM
        return best_score + max(tolerance * scale, 2 * math.ulp(best_score))


def scores_of(outcome: Outcome, objective: Objective) -> np.ndarray:
    """Lower is better, with every digit of the cost. Any feasible design beats any other."""
    cost = outcome.cost(objective) / _HEADROOM
    return np.where(outcome.feasible, cost, _INFEASIBLE * (2 + outcome.violation))

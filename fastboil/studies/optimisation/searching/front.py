"""The Pareto front of several objectives, by pymoo's NSGA-II."""

from collections.abc import Sequence

import numpy as np

from fastboil.studies.optimisation.problem import Outcome, Problem
from fastboil.studies.optimisation.searching.survey import AS_GOOD, Survey
from fastboil.studies.optimisation.space import Designs, changed, joined, points_of, take

FRONT_SIZE = 120
_GENERATIONS = 80


def pareto_front(survey: Survey, ends: Sequence[Designs]) -> Designs:
    """The feasible designs that no other beats in every objective. `ends` are each objective's best."""
    if survey.is_complete:
        designs = survey.sample
    else:
        designs = _settled(survey, joined([_evolve(survey, joined(ends)), *ends]), ends)
    outcome = survey.problem.evaluate(designs)
    feasible = np.flatnonzero(outcome.feasible)
    costs, distinct = np.unique(_costs(survey.problem, outcome)[feasible], axis=0, return_index=True)
    return take(designs, feasible[distinct[np.sort(unbeaten(costs))]])


def unbeaten(costs: np.ndarray) -> np.ndarray:
    """The numbers of the rows that no other row beats. There is a column for each objective."""
    from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

    if not len(costs):
        return np.zeros(0, int)
    return NonDominatedSorting().do(costs, only_non_dominated_front=True)


def _costs(problem: Problem, outcome: Outcome) -> np.ndarray:
    return np.column_stack([outcome.cost(objective) for objective in problem.objectives])


def _evolve(survey: Survey, ends: Designs) -> Designs:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.optimize import minimize

    problem = survey.problem

    class OnUnitCube(PymooProblem):
        def _evaluate(self, points: np.ndarray, out: dict[str, np.ndarray], *_: object, **__: object) -> None:
            outcome = problem.evaluate(survey.designs_at(points))
            out["F"] = np.nan_to_num(_costs(problem, outcome))
            out["G"] = outcome.violation[:, None]

    on_cube = OnUnitCube(
        n_var=len(survey.space), n_obj=len(problem.objectives), n_ieq_constr=1, xl=0.0, xu=1.0
    )
    start = np.vstack([points_of(survey.space, ends), survey.points[: 2 * FRONT_SIZE]])
    algorithm = NSGA2(pop_size=FRONT_SIZE, sampling=start, eliminate_duplicates=False)
    state = np.random.get_state()  # some versions of pymoo seed the global generator
    try:
        found = minimize(on_cube, algorithm, ("n_gen", _GENERATIONS), seed=survey.seed)
    finally:
        np.random.set_state(state)
    return survey.designs_at(found.pop.get("X"))


def _settled(survey: Survey, designs: Designs, ends: Sequence[Designs]) -> Designs:
    """Move an input to where it is at one of the front's ends, wherever no objective loses by it."""
    problem = survey.problem
    outcome = problem.evaluate(designs)
    costs = np.where(outcome.feasible[:, None], _costs(problem, outcome), np.inf)
    scales = [
        survey.scale(objective, float(least))
        for objective, least in zip(problem.objectives, costs.min(axis=0), strict=True)
    ]
    slack = AS_GOOD * np.array(scales)
    for name in designs:
        for value in dict.fromkeys(end[name][0] for end in ends):
            moved = problem.evaluate(changed(designs, name, np.full(len(costs), value)))
            moved_costs = _costs(problem, moved)
            is_taken = moved.feasible & (moved_costs <= costs + slack).all(axis=1)
            designs = designs | {name: np.where(is_taken, value, designs[name])}
            costs = np.where(is_taken[:, None], moved_costs, costs)
    return designs

"""The best design for one objective, by SciPy's differential evolution on whole populations."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np

from fastboil.studies.optimisation.problem import Objective
from fastboil.studies.optimisation.searching.polish import polished
from fastboil.studies.optimisation.searching.rounding import rounded
from fastboil.studies.optimisation.searching.survey import Survey, scores_of
from fastboil.studies.optimisation.space import Designs, points_of, take

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

POPULATION = 96
_LEADERS = POPULATION // 3  # of a first population are the sample's best; the rest are spread evenly
_MOST_GENERATIONS = 400
_CROSSOVER = 0.9  # the chance that a trial design takes an input from its mutant
# The tolerances at which an evolution stops, as shares of the objective's scale.
_EXPLORED = 1e-3  # enough to tell which peak is the highest
_READY_TO_POLISH = 1e-4
_AFTER_SOLVING = 1e-6  # the finest where designs are moved onto limits, since they land only so precisely


def best_design(
    survey: Survey, objective: Objective, preferred: Mapping[str, float], known: Designs | None = None
) -> Designs:
    """The best design, or else the one nearest to being feasible.

    `preferred` holds the values to keep for inputs that turn out to make no difference. `known` is a
    design to start from.
    """
    order = np.argsort(scores_of(survey.sampled, objective), kind="stable")
    if survey.is_complete:
        design = take(survey.sample, order[0])
    else:
        places = list(dict.fromkeys([*order[:_LEADERS], *range(POPULATION)]))
        population = survey.points[places[:POPULATION]]
        if known is not None:
            population[-1] = points_of(survey.space, known)[0]
        search = _search_twice if survey.problem.predictor.is_cheap else _search_sparingly
        design = search(survey, objective, population)
    return rounded(survey, design, objective, preferred)


def _search_twice(survey: Survey, objective: Objective, population: np.ndarray) -> Designs:
    """A strategy that follows no leader is slow to settle, but finds the higher of two distant peaks."""
    explored = _evolve(survey, objective, survey.points[: 2 * POPULATION], "rand1bin", _EXPLORED)
    tolerance = survey.problem.predictor.tolerance
    runs = [
        _evolve(survey, objective, start, "best1bin", tolerance)
        for start in (population, explored.population)
    ]
    design = _winner(survey, min(runs, key=lambda run: run.fun))
    return _polished(survey, design, objective) or design


def _search_sparingly(survey: Survey, objective: Objective, population: np.ndarray) -> Designs:
    """For ratings. Where it succeeds, polishing spares the last, slow generations."""
    if survey.problem.has_slopes:
        rough = _evolve(survey, objective, population, "best1bin", _READY_TO_POLISH)
        design = _polished(survey, _winner(survey, rough), objective)
        if design is not None:
            return design
        population = rough.population
    return _winner(
        survey, _evolve(survey, objective, population, "best1bin", survey.problem.predictor.tolerance)
    )


def _winner(survey: Survey, run: "OptimizeResult") -> Designs:
    return survey.designs_at(run.x[None])


def _polished(survey: Survey, design: Designs, objective: Objective) -> Designs | None:
    if not survey.problem.has_slopes:
        return None
    cost = float(survey.problem.evaluate(design).cost(objective)[0])
    return polished(survey.problem, survey.space, design, objective, survey.scale(objective, cost))


def _evolve(
    survey: Survey,
    objective: Objective,
    population: np.ndarray,
    strategy: Literal["best1bin", "rand1bin"],
    tolerance: float,
) -> "OptimizeResult":
    """Evolve points of the unit cube until half of them are within `tolerance` of the best."""
    from scipy.optimize import differential_evolution

    if survey.solves_limits:
        tolerance = max(tolerance, _AFTER_SOLVING)

    def scores(columns: np.ndarray) -> np.ndarray:
        return scores_of(survey.problem.evaluate(survey.designs_at(columns.T)), objective)

    def has_converged(intermediate_result: "OptimizeResult") -> bool:
        """SciPy's own test would wait for the last straggler."""
        ranked = np.sort(intermediate_result.population_energies)
        return bool(ranked[ranked.size // 2] <= survey.highest_near(objective, float(ranked[0]), tolerance))

    with np.errstate(over="ignore", invalid="ignore"):  # SciPy takes the variance of the scores
        return differential_evolution(
            scores,
            [(0, 1)] * len(survey.space),
            strategy=strategy,
            init=population,
            recombination=_CROSSOVER,
            maxiter=_MOST_GENERATIONS,
            tol=0,
            atol=-1,  # never met, so that the callback alone decides
            callback=has_converged,
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=survey.seed,
        )

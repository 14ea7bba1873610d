"""SciPy's differential evolution and pymoo's NSGA-II on whole populations, with their answers tidied."""

import math
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fastboil.studies.optimisation import space
from fastboil.studies.optimisation.polish import polished
from fastboil.studies.optimisation.problem import Objective, Outcome, Problem
from fastboil.studies.optimisation.projection import onto_limits
from fastboil.studies.optimisation.space import Designs, Varied, changed, take

POPULATION = 96
FRONT_SIZE = 120
_MOST_GENERATIONS = 400
_FRONT_GENERATIONS = 80
_HEADROOM = 2.0**16  # costs are divided by this, to leave floats above them for the infeasible designs
_INFEASIBLE = sys.float_info.max / _HEADROOM
_SELDOM = 0.05  # limits that a smaller share of the sample meets are solved for
_ROUNDING_SLACK = 100  # times the search's tolerance, which a rounder value may cost
_FURTHEST_ROUNDING = 1e-3  # of an input's span
_ROUGH, _NEAR = 1e-3, 1e-4
SCAN = 65
_SAME, _FLAT = 1e-14, 1e-12  # shares of a value: rounding, and the rounding of an input that cancels out
_AFTER_SOLVING = 1e-6  # the finest tolerance, since designs land on a limit only so precisely
_AS_GOOD = 1e-8  # of an objective's scale


class Search:
    """`preferred` holds the values to keep for inputs that turn out to make no difference."""

    def __init__(self, problem: Problem, seed: int, preferred: Mapping[str, float]) -> None:
        self.problem, self.seed, self.preferred = problem, seed, preferred
        self.space = problem.searched()
        self.polishes = type(problem) is Problem  # the worst case over tolerances has no slopes here
        self.unit, self.is_complete = space.first_look(self.space, seed)
        self.sample = space.designs_at(self.space, self.unit)
        self.sampled = problem.evaluate(self.sample)
        meets_limits = (self.sampled.excess == 0) & np.all(
            [~np.isnan(self.sampled.combined[name]) for name in problem.limits], axis=0
        )
        self.solves_limits = self.polishes and not self.is_complete and meets_limits.mean() < _SELDOM
        if self.solves_limits:
            self.sample = self._designs_at(self.unit)
            self.sampled = problem.evaluate(self.sample)

    def _designs_at(self, unit: np.ndarray) -> Designs:
        designs = space.designs_at(self.space, unit)
        return onto_limits(self.problem, self.space, designs) if self.solves_limits else designs

    def _score(self, outcome: Outcome, objective: Objective) -> np.ndarray:
        """In the order of merit, with every digit of the cost. Any feasible design beats any other."""
        cost = outcome.cost(objective) / _HEADROOM
        return np.where(outcome.feasible, cost, _INFEASIBLE * (2 + outcome.violation))

    def _scale(self, objective: Objective, cost: float) -> float:
        """A large change in an objective near `cost`, of which the tolerances are shares.

        It is the cost itself, unless the best designs of the sample lie so close together that the cost
        must be mostly an offset. Poor designs have no say, since their cost may be a penalty of any size.
        """
        costs = self.sampled.cost(objective)[self.sampled.feasible]
        sizes = [abs(cost)] if cost else []
        if costs.size and (worse := costs[costs > costs.min()]).size:
            lead = float(worse.min()) - float(costs.min())
            sizes.append(lead * self.sampled.feasible.size)
        return min(sizes, default=1.0)

    def _is_near(self, objective: Objective, scores: Any, best: float, tolerance: float) -> Any:
        if best > _INFEASIBLE:
            return scores <= best * (1 + tolerance)
        scale = self._scale(objective, best * _HEADROOM) / _HEADROOM
        return scores <= best + max(tolerance * scale, 2 * math.ulp(best))

    def _polished(self, design: Designs, objective: Objective) -> Designs | None:
        cost = float(self.problem.evaluate(design).cost(objective)[0])
        return polished(self.problem, self.space, design, objective, self._scale(objective, cost))

    def best(self, objective: Objective, known: Designs | None = None) -> Designs:
        """The best design, or else the one nearest to being feasible. `known` is one to start from."""
        order = np.argsort(self._score(self.sampled, objective), kind="stable")
        if self.is_complete:
            return self._tidy(take(self.sample, order[0]), objective)
        starts = [
            self.unit[list(dict.fromkeys([*order[: POPULATION // 3], *range(POPULATION)]))[:POPULATION]]
        ]
        if known is not None:
            starts[0][-1] = space.unit_of(self.space, known)[0]
        if self.problem.predictor.is_cheap:
            # A strategy that follows no leader is slow to settle, but finds the higher of two distant peaks.
            starts.append(
                self._descend(objective, self.unit[: 2 * POPULATION], "rand1bin", _ROUGH).population
            )
        predictor = self.problem.predictor
        if self.polishes and not predictor.is_cheap:  # slopes can then spare the last, slow generations
            rough = self._descend(objective, starts[0], "best1bin", _NEAR)
            found = self._polished(self._designs_at(rough.x[None]), objective)
            if found is not None:
                return self._tidy(found, objective)
            starts = [rough.population]
        runs = [self._descend(objective, start, "best1bin", predictor.tolerance) for start in starts]
        design = self._designs_at(min(runs, key=lambda run: run.fun).x[None])
        if self.polishes and predictor.is_cheap:
            design = self._polished(design, objective) or design
        return self._tidy(design, objective)

    def _descend(self, objective: Objective, start: np.ndarray, strategy: Any, tolerance: float) -> Any:
        from scipy.optimize import differential_evolution

        if self.solves_limits:
            tolerance = max(tolerance, _AFTER_SOLVING)

        def scores(columns: np.ndarray) -> np.ndarray:
            return self._score(self.problem.evaluate(self._designs_at(columns.T)), objective)

        def has_converged(intermediate_result: Any) -> bool:
            """SciPy's own test would wait for the last straggler."""
            energies = np.sort(intermediate_result.population_energies)
            return bool(self._is_near(objective, energies[energies.size // 2], float(energies[0]), tolerance))

        with np.errstate(over="ignore", invalid="ignore"):  # SciPy takes the variance of the scores
            return differential_evolution(
                scores,
                [(0, 1)] * len(self.space),
                strategy=strategy,
                init=start,
                recombination=0.9,
                maxiter=_MOST_GENERATIONS,
                tol=0,
                atol=-1,  # never met, so that the callback alone decides
                callback=has_converged,
                polish=False,
                vectorized=True,
                updating="deferred",
                rng=self.seed,
            )

    def _tidy(self, design: Designs, objective: Objective) -> Designs:
        """Move each input to the roundest value that is as good, so that one on an edge is exactly on it."""
        for varied in self.space:
            own = design[varied.name][0]
            scan, wanted = varied.line(SCAN), self._wanted(varied)
            rounded = [float(f"{own:.{digits}g}") for digits in range(1, 8)] * (varied.levels is None)
            values = np.clip([*scan, *wanted, *rounded, own], varied.low, varied.high)
            outcome = self.problem.evaluate(changed(design, varied.name, values))
            if not outcome.feasible[-1]:
                break
            scores = self._score(outcome, objective)
            costs = outcome.cost(objective)
            slack = _ROUNDING_SLACK * self.problem.predictor.tolerance
            is_good = self._is_near(objective, scores, float(scores.min()), slack)
            tied = is_good & is_same(costs, costs[scores.argmin()], _FLAT)
            usable = np.flatnonzero(tied[: scan.size])
            if is_flat(costs) or usable.size > 1:  # no value is better, so none on an edge is chosen
                keeps = wanted and tied[scan.size]
                chosen = scan.size if keeps else usable[usable.size // 2] if usable.size else -1
            else:
                order = np.array([0, scan.size - 1, *range(scan.size + len(wanted), values.size)])
                distance = np.abs(values - values[scores.argmin()]) / (varied.high - varied.low or 1)
                is_close = is_good & (distance <= _FURTHEST_ROUNDING) if varied.levels is None else tied
                good = order[is_close[order]]
                chosen = good[0] if good.size else scores.argmin()
            design = design | {varied.name: values[[chosen]]}
        return design

    def _wanted(self, varied: Varied) -> list[float]:
        value = self.preferred.get(varied.name, np.nan)
        allowed = varied.low <= value <= varied.high if varied.levels is None else value in varied.levels
        return [value] * allowed

    def front(self, ends: Sequence[Designs]) -> Designs:
        """The feasible designs that no other beats in every objective. `ends` are each objective's best."""
        from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

        designs = self.sample
        if not self.is_complete:
            designs = space.joined([self._evolve(space.joined(ends)), *ends])
            designs = self._settle(designs, ends)
        outcome = self.problem.evaluate(designs)
        feasible = np.flatnonzero(outcome.feasible)
        costs, first = np.unique(self._costs(outcome)[feasible], axis=0, return_index=True)
        kept = NonDominatedSorting().do(costs, only_non_dominated_front=True) if first.size else first
        return take(designs, feasible[first[np.sort(kept)]])

    def _costs(self, outcome: Outcome) -> np.ndarray:
        return np.column_stack([outcome.cost(objective) for objective in self.problem.objectives])

    def _evolve(self, ends: Designs) -> Designs:
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.core.problem import Problem as PymooProblem
        from pymoo.optimize import minimize

        problem, search = self.problem, self

        class Population(PymooProblem):
            def _evaluate(self, unit: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
                outcome = problem.evaluate(search._designs_at(unit))
                out["F"], out["G"] = np.nan_to_num(search._costs(outcome)), outcome.violation[:, None]

        shape = {"n_var": len(search.space), "n_obj": len(problem.objectives), "n_ieq_constr": 1}
        start = np.vstack([space.unit_of(search.space, ends), self.unit[: 2 * FRONT_SIZE]])
        algorithm = NSGA2(pop_size=FRONT_SIZE, sampling=start, eliminate_duplicates=False)
        state = np.random.get_state()  # some versions of pymoo seed the global generator
        try:
            found = minimize(
                Population(xl=0.0, xu=1.0, **shape), algorithm, ("n_gen", _FRONT_GENERATIONS), seed=self.seed
            )
        finally:
            np.random.set_state(state)
        return self._designs_at(found.pop.get("X"))

    def _settle(self, designs: Designs, ends: Sequence[Designs]) -> Designs:
        """Move an input to where it is at one of the front's ends, wherever no objective loses by it."""
        outcome = self.problem.evaluate(designs)
        costs = np.where(outcome.feasible[:, None], self._costs(outcome), np.inf)
        scales = [
            self._scale(objective, float(least))
            for objective, least in zip(self.problem.objectives, costs.min(axis=0), strict=True)
        ]
        for name in designs:
            for value in dict.fromkeys(end[name][0] for end in ends):
                outcome = self.problem.evaluate(changed(designs, name, np.full(len(costs), value)))
                moved = self._costs(outcome)
                is_as_good = [
                    moved[:, place] <= costs[:, place] + _AS_GOOD * scale
                    for place, scale in enumerate(scales)
                ]
                better = outcome.feasible & np.all(is_as_good, axis=0)
                designs = designs | {name: np.where(better, value, designs[name])}
                costs = np.where(better[:, None], moved, costs)
        return designs


def is_same(values: np.ndarray, other: Any, share: float = _SAME) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.abs(values - other) <= share * np.abs(other)


def is_flat(values: np.ndarray) -> bool:
    known = values[np.isfinite(values)]
    return known.size > 1 and bool(is_same(known.min(), known.max(), _FLAT))

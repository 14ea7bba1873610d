"""Findings about an optimum that lies beside a jump in a method, or at a step in the user's function."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fastboil.evaluation.jumps import SMALLEST_NEAR_A_DESIGN, does_not_fade, find_jumps
from fastboil.quantities import WHOLE_NUMBERS
from fastboil.studies.optimisation.predictor import without_case
from fastboil.studies.optimisation.problem import Objective, Problem
from fastboil.studies.optimisation.reporting.findings import Finding
from fastboil.studies.optimisation.space import Designs, Varied, changed
from fastboil.wording import percent

_NEAR = 0.05  # the share of the span between an input's bounds within which a cliff is sought
_COUNTS_AHEAD = 4  # over so many counts, a step in a function is told from a slope


class _Cliff(NamedTuple):
    """The input's value at a jump, and the objective to each side of it."""

    place: float
    before: float
    after: float
    is_in_method: bool  # or else in the user's own function
    is_at_next_count: bool  # it lies where a count, rounded for the user's function, changes


def cliffs(problem: Problem, best: Designs) -> Iterator[Finding]:
    (objective,) = problem.objectives
    for varied, side in itertools.product(problem.space, (-1, 1)):
        name, here = varied.name, float(best[varied.name][0])
        step = abs(float(varied.beside(np.array(here), side)) - here)
        reach = max(_NEAR * varied.span, step)
        cliff = _worst_cliff(problem, objective, best, name, here + side * reach)
        if cliff is None:
            continue
        if cliff.is_in_method:
            yield Finding(
                "cliff",
                name,
                f"The optimum is beside a cliff: {objective.name} {_loss(problem, objective, cliff)} at once "
                f"as {name} passes {problem.amount(name, cliff.place, 4)}. That is a jump in a method, which "
                "a real tube is unlikely to share. Give tolerances for a design that keeps clear of it.",
            )
            continue
        nearest = _worst_cliff(problem, objective, best, name, here + side * step)
        if nearest is None:
            continue
        if not nearest.is_at_next_count or _steps_at_next_count(problem, objective, best, varied, side):
            text = f"{problem.equation(name, here)} is held by a step in the function {objective.name}."
            yield Finding("limit", name, text)


def _loss(problem: Problem, objective: Objective, cliff: _Cliff) -> str:
    verb, size = "falls" if objective.maximize else "rises", abs(cliff.after - cliff.before)
    if size < abs(cliff.before):
        return f"{verb} by {percent(size / abs(cliff.before))}"
    before, after = (problem.amount(objective.name, value, 4) for value in (cliff.before, cliff.after))
    return f"{verb} from {before} to {after}"


def _read_by(problem: Problem, objective: Objective) -> list[str]:
    """The results and inputs that an objective reads, if it is a user's function."""
    names: list[str] = []
    for case in problem.predictor.cases:
        if function := case.functions.get(without_case(objective.name)):
            names += function.reads
    return names


def _worst_cliff(
    problem: Problem, objective: Objective, best: Designs, moved: str, end: float
) -> _Cliff | None:
    """The jump that worsens the objective most, as the input `moved` goes from its best value to `end`.

    The methods are scanned between whole counts too, but a user's function is given the nearest whole one.
    """
    read = _read_by(problem, objective)
    is_rounded = moved in WHOLE_NUMBERS and moved in read
    sign = -1 if objective.maximize else 1

    def values_at(positions: np.ndarray, _: np.ndarray) -> np.ndarray:
        combined = problem.evaluate(changed(best, moved, positions[0])).combined
        return np.array([[combined[name]] for name in (objective.name, *read) if name in combined])

    def losses(positions: np.ndarray, values: np.ndarray) -> np.ndarray:
        every = np.nan_to_num(sign * np.diff(values[0]), posinf=0.0)
        if not is_rounded:
            return every
        # The step from one count to the next must not hide a smaller jump in a method.
        within_a_count = np.where(np.diff(positions.round()) == 0, every, 0.0)
        is_large = within_a_count > SMALLEST_NEAR_A_DESIGN * np.abs(values[0, :, :-1])
        return within_a_count if is_large.any() else every

    start = best[moved][:1].astype(float)
    jumps = find_jumps(values_at, start, np.array([end]), suspicion=losses, smallest=SMALLEST_NEAR_A_DESIGN)
    found, before, after = jumps.found[:, 0], jumps.before[:, 0], jumps.after[:, 0]
    if not found[0]:
        return None
    with np.errstate(all="ignore"):
        is_beyond_rounding = np.abs(after - before) > problem.predictor.tolerance * np.abs(before)
    return _Cliff(
        place=float(jumps.place[0]),
        before=float(before[0]),
        after=float(after[0]),
        is_in_method=not read or bool((found & is_beyond_rounding)[1:].any()),
        is_at_next_count=is_rounded and jumps.start[0].round() != jumps.end[0].round(),
    )


def _steps_at_next_count(
    problem: Problem, objective: Objective, best: Designs, varied: Varied, side: int
) -> bool:
    """Whether the objective changes more at the next count than at the few after it together."""
    here = best[varied.name][0]
    if here in (varied.low, varied.high):  # the bound holds it, and even a smooth function may be steep there
        return False
    counts = np.clip(here + side * np.array([0, 1, _COUNTS_AHEAD]), varied.low, varied.high)
    now, at_next, further = problem.evaluate(changed(best, varied.name, counts)).cost(objective)
    with np.errstate(all="ignore"):
        return bool(counts[2] != counts[1] and does_not_fade(at_next - now, further - now))

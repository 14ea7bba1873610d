"""An optimum beside a jump in a method, and the best design that survives tolerances on its inputs."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fastboil.errors import InputError
from fastboil.jobs.tolerances import Tolerance
from fastboil.studies.optimisation.case_models import Shift
from fastboil.studies.optimisation.findings import Finding
from fastboil.studies.optimisation.prediction import Prediction
from fastboil.studies.optimisation.problem import Objective, Outcome, Problem
from fastboil.studies.optimisation.space import Designs, changed, count_of
from fastboil.wording import percent

LEAST_CLIFF = 0.02  # of the objective
MOST_TOLERANCES = 6
STAYS = 0.5  # a jump keeps more than this share of its size on zooming in, while a slope fades
_NEAR = 0.05  # of the span between an input's bounds
_POINTS, _ZOOMS = 33, 3


class _Jump(NamedTuple):
    """The input's value at a jump, and the objective to each side of it."""

    place: float
    before: float
    after: float
    is_in_method: bool  # or else in the user's own function


def cliffs(problem: Problem, best: Designs) -> Iterator[Finding]:
    (objective,) = problem.objectives
    for varied, side in itertools.product(problem.space, (-1, 1)):
        name, here = varied.name, float(best[varied.name][0])
        step = abs(float(varied.beside(np.array(here), side)) - here)
        reach = max(_NEAR * (varied.high - varied.low), step)
        jump = _worst_jump(problem, objective, best, name, here + side * reach)
        if jump is None:
            continue
        if jump.is_in_method:
            yield Finding(
                "cliff",
                name,
                f"The optimum is beside a cliff: {objective.name} {_loss(problem, objective, jump)} at once "
                f"as {name} passes {problem.amount(name, jump.place, 4)}. That is a jump in a method, which "
                "a real tube is unlikely to share. Give tolerances for a design that keeps clear of it.",
            )
        elif _worst_jump(problem, objective, best, name, here + side * step) is not None:
            text = f"{problem.equation(name, here)} is held by a step in the function {objective.name}."
            yield Finding("limit", name, text)


def _loss(problem: Problem, objective: Objective, jump: _Jump) -> str:
    verb, size = "falls" if objective.maximize else "rises", abs(jump.after - jump.before)
    if size < abs(jump.before):
        return f"{verb} by {percent(size / abs(jump.before))}"
    before, after = (problem.amount(objective.name, value, 4) for value in (jump.before, jump.after))
    return f"{verb} from {before} to {after}"


def _worst_jump(
    problem: Problem, objective: Objective, best: Designs, moved: str, end: float
) -> _Jump | None:
    """Zoom in on where the objective worsens most, as the input `moved` goes from its best value to `end`."""
    functions = [case.functions[name] for case in problem.predictor.cases for name in case.functions]
    behind = [
        read for each in functions if each.name == objective.name.rpartition(".")[2] for read in each.reads
    ]
    ends, sizes = np.array([best[moved][0], end], float), []
    for _ in range(_ZOOMS):
        line = np.linspace(ends[0], ends[1], _POINTS)
        outcome = problem.evaluate(changed(best, moved, line))
        costs = outcome.cost(objective)
        with np.errstate(all="ignore"):
            losses = np.nan_to_num(np.diff(costs), posinf=0.0)
        worst = int(losses.argmax())
        if not losses[worst] > LEAST_CLIFF * abs(costs[worst]):
            return None
        ends = line[worst : worst + 2]
        results = [objective.name, *(name for name in behind if name in outcome.combined)]
        pairs = np.array([outcome.combined[name][worst : worst + 2] for name in results])
        with np.errstate(all="ignore"):
            sizes.append(np.abs(pairs[:, 1] - pairs[:, 0]))
    stays = sizes[-1] > STAYS * sizes[-2]
    if not stays[0]:
        return None
    before, after = pairs[0].tolist()
    jumping = stays[1:] & (sizes[-1][1:] > problem.predictor.tolerance * np.abs(pairs[1:, 0]))
    return _Jump(float(ends.mean()), before, after, is_in_method=not behind or bool(jumping.any()))


@dataclass
class Tolerant(Problem):
    """A design is as good as the worst of its middle and its tolerances' corners. All must be feasible."""

    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if len(self.tolerances) > MOST_TOLERANCES or len(self.objectives) > 1:
            raise InputError(f"tolerances are for one objective, and for up to {MOST_TOLERANCES} inputs.")

    @property
    def points_per_design(self) -> int:
        return super().points_per_design * (2 ** len(self.tolerances) + 1)

    def _evaluate_batch(self, designs: Designs, shift: Shift | None = None) -> Outcome:
        size = len(self.tolerances)
        corners = np.array([(0,) * size, *itertools.product((-1, 1), repeat=size)], float)
        count = count_of(designs)
        signs = dict(zip(self.tolerances, np.repeat(corners, count, axis=0).T[:, :, None], strict=True))

        def to_corners(inputs: dict[str, Any]) -> dict[str, Any]:
            moved = (name for name in self.tolerances if name in inputs)
            return inputs | {n: inputs[n] + signs[n] * self.tolerances[n].of(inputs[n]) for n in moved}

        every = super()._evaluate_batch(
            {name: np.tile(own, len(corners)) for name, own in designs.items()}, to_corners
        )
        costs = every.cost(self.objectives[0]).reshape(-1, count)
        worst = np.nan_to_num(costs, nan=np.inf).argmax(axis=0) * count + np.arange(count)
        return Outcome(
            Prediction({name: rows[:, worst] for name, rows in every.prediction.values.items()}),
            {name: values[worst] for name, values in every.combined.items()},
            {cause: holds.reshape(-1, count).max(axis=0) for cause, holds in every.causes.items()},
            every.violation.reshape(-1, count).mean(axis=0),
            every.excess.reshape(-1, count).mean(axis=0),
        )


def survivor(tolerant: Tolerant, nominal: Designs, design: Designs, quantities: Mapping[str, Any]) -> Finding:
    """`design` is the best under the tolerances, and `nominal` the best without."""
    name = tolerant.objectives[0].name
    given = ", ".join(own.text(quantities[key], tolerant.units) for key, own in tolerant.tolerances.items())
    outcome = tolerant.evaluate(design)
    if not outcome.feasible[0]:
        return Finding("tolerance", "", f"No design was found that stays feasible with {given}.")
    where = ", ".join(tolerant.equation(varied.name, design[varied.name][0]) for varied in tolerant.space)
    before = tolerant.evaluate(nominal)
    fate = (
        f"may reach {tolerant.amount(name, before.combined[name][0], 5)}"
        if before.feasible[0]
        else "may not stay feasible"
    )
    return Finding(
        "tolerance",
        "",
        f"With {given}, the best design is {where}: its {name} is at worst "
        f"{tolerant.amount(name, outcome.combined[name][0], 5)}. The nominal optimum {fate}.",
    )

"""The problem of finding the best design that survives tolerances on its inputs."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from fastboil.errors import InputError
from fastboil.jobs.tolerances import Tolerance
from fastboil.studies.optimisation.case_models import Inputs, Shift
from fastboil.studies.optimisation.prediction import Prediction
from fastboil.studies.optimisation.problem import Outcome, Problem
from fastboil.studies.optimisation.space import Designs, count_of

MOST_TOLERANCES = 6


@dataclass
class TolerantProblem(Problem):
    """A design is as good as the worst of itself and the corners of its tolerances. All must be feasible."""

    tolerances: Mapping[str, Tolerance] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if len(self.tolerances) > MOST_TOLERANCES or self.is_front:
            raise InputError(f"tolerances are for one objective, and for up to {MOST_TOLERANCES} inputs.")
        size = len(self.tolerances)
        # A row for the design itself and one for each corner, with the side on which each input lies.
        self._sides = np.array([(0,) * size, *itertools.product((-1, 1), repeat=size)], float)

    @classmethod
    def of(cls, problem: Problem, tolerances: Mapping[str, Tolerance]) -> "TolerantProblem":
        return cls(**vars(problem), tolerances=tolerances)

    @property
    def has_slopes(self) -> bool:
        return False

    @property
    def points_per_design(self) -> int:
        return super().points_per_design * len(self._sides)

    def _evaluate_batch(self, designs: Designs, shift: Shift | None = None) -> Outcome:
        count = count_of(designs)
        copies = {name: np.tile(values, len(self._sides)) for name, values in designs.items()}
        sides = np.repeat(self._sides, count, axis=0)

        def to_corners(inputs: Inputs) -> Inputs:
            moved = dict(inputs)
            for column, (name, tolerance) in enumerate(self.tolerances.items()):
                if name in inputs:  # a case may lack an input that another has
                    moved[name] = tolerance.end(inputs[name], sides[:, [column]])
            return moved

        def by_corner(values: np.ndarray) -> np.ndarray:
            return values.reshape(-1, count)

        every = super()._evaluate_batch(copies, to_corners)
        costs = np.nan_to_num(by_corner(every.cost(self.objectives[0])), nan=np.inf)
        worst = costs.argmax(axis=0) * count + np.arange(count)
        return Outcome(
            Prediction({name: rows[:, worst] for name, rows in every.prediction.values.items()}),
            {name: values[worst] for name, values in every.combined.items()},
            {cause: by_corner(holds).max(axis=0) for cause, holds in every.causes.items()},
            by_corner(every.violation).mean(axis=0),
            by_corner(every.excess).mean(axis=0),
        )

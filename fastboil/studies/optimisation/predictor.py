"""All the cases of an optimisation together, and the names of their results."""

import itertools
from collections.abc import Sequence
from enum import IntFlag

from fastboil.declarations.method import Method
from fastboil.quantities import Quantity
from fastboil.studies.optimisation.case_models import Case, Member, Shift
from fastboil.studies.optimisation.prediction import Cause, Prediction
from fastboil.studies.optimisation.space import Designs
from fastboil.tubes import Tube

# How closely a search finds an objective, as a share of it. A rating is itself solved only so closely.
_POINT_TOLERANCE = 1e-10
_RATING_TOLERANCE = 1e-7


class Predictor:
    """With named cases, one case's result is called `cooling.duty`, and `duty` pools those of all cases.

    Attributes
    ----------
    results
        Every result, whether it is one case's or pooled.
    pooled
        For each pooled result, the cases that have it. It is empty without named cases.
    is_cheap
        Whether no model rates a whole tube. There is then time to search twice.
    """

    def __init__(self, cases: Sequence[Case], tube: Tube) -> None:
        self.cases = cases
        self.tube = tube
        self.results: dict[str, Quantity] = {}
        self.pooled: dict[str, list[Case]] = {}
        self._case_of: dict[str, Case] = {}
        for case in cases:
            for name, quantity in case.results.items():
                self.results[case.qualified(name)] = quantity
                self._case_of[case.qualified(name)] = case
                if case.name:
                    self.pooled.setdefault(name, []).append(case)
        for name, owners in self.pooled.items():
            self.results[name] = owners[-1].results[name]

        self._groups = [group for case in cases for group in case.groups]
        models = [model for group in self._groups for model in group.models.values()]
        self.bits: type[IntFlag] = max((model.bits for model in models), key=len)
        self.is_cheap = not any(model.together for model in models)
        self.tolerance = _POINT_TOLERANCE if self.is_cheap else _RATING_TOLERANCE

    @property
    def methods(self) -> list[Method]:
        return list(dict.fromkeys(method for case in self.cases for method in case.all_methods))

    @property
    def points_per_design(self) -> int:
        """How many times a model is run for one design."""
        return sum(case.quality_count * len(group.models) for case in self.cases for group in case.groups)

    def axes(self, name: str) -> dict[str, list[Method]]:
        """The methods along each axis of a result. A pooled result or an input has none."""
        if name not in self._case_of:
            return {}
        case = self._case_of[name]
        return {dim: case.methods[dim] for dim in case.dims(without_case(name))}

    def members(self, name: str) -> list[Member]:
        return list(itertools.product(*self.axes(name).values()))

    def parts(self, name: str) -> list[str]:
        """The results of single cases that a pooled result is made of. Any other name stands for itself."""
        if name not in self.pooled:
            return [name]
        return [case.qualified(name) for case in self.pooled[name]]

    def weights(self, name: str) -> dict[str, float]:
        """The parts that count in a pooled result, with their weights. If none has a weight, all count."""
        weights = {case.qualified(name): case.weight for case in self.pooled[name] if case.weight}
        return weights or dict.fromkeys(self.parts(name), 1.0)

    def ignores(self, method: Method, name: str) -> bool:
        """Whether the input `name` has no effect on a method in any case."""
        return not any(group.reads[method](name) for group in self._groups if method in group.reads)

    def is_advisory(self, cause: Cause) -> bool:
        """Whether a broken range is only to be reported."""
        return any(case.name == cause.case and cause.subject in case.advisory for case in self.cases)

    def predict(self, designs: Designs, shift: Shift | None = None) -> Prediction:
        prediction = Prediction()
        for case in self.cases:
            case.predict(designs, shift, prediction)
        return prediction


def without_case(name: str) -> str:
    """`duty`, from either `cooling.duty` or `duty`."""
    return name.rpartition(".")[2]

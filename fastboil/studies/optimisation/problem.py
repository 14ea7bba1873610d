"""Objectives and limits over a population: how good each design is, and whether it counts."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from fastboil.evaluation.ranges import interval_of
from fastboil.jobs.limits import Limit
from fastboil.quantities import Quantity
from fastboil.studies.optimisation.case_models import Shift
from fastboil.studies.optimisation.prediction import Cause, Prediction
from fastboil.studies.optimisation.predictor import Predictor
from fastboil.studies.optimisation.scaled_limit import ScaledLimit
from fastboil.studies.optimisation.space import Designs, Varied, count_of, take
from fastboil.units.display import UnitSystem, display_text

_MOST_POINTS = 2**18  # in one batch of designs, over all their qualities, corners and methods
_LIMIT_PRECISION = 10  # times the search's tolerance
_Key = TypeVar("_Key")


class Objective(NamedTuple):
    """A result or a varied input. With `member`, as that one combination of methods predicts it."""

    name: str
    maximize: bool
    member: int | None = None


@dataclass
class Outcome:
    """How some designs fare. Every array has the designs along its last axis.

    Attributes
    ----------
    combined
        Each result over its methods and cases, and each varied input.
    causes
        For each cause that can rule a design out, whether it does.
    violation
        0 for a feasible design. It grows with the distance from being one.
    excess
        The part of the violation that is due to the user's limits.
    """

    prediction: Prediction
    combined: dict[str, np.ndarray]
    causes: dict[Cause, np.ndarray]
    violation: np.ndarray
    excess: np.ndarray

    @property
    def feasible(self) -> np.ndarray:
        return self.violation == 0

    @property
    def range_causes(self) -> dict[Cause, np.ndarray]:
        return {cause: holds for cause, holds in self.causes.items() if cause.kind == "range"}

    def cost(self, objective: Objective) -> np.ndarray:
        """The objective with such a sign that lower is better."""
        if objective.member is None:
            values = self.combined[objective.name]
        else:
            values = self.prediction.values[objective.name][objective.member]
        return -values if objective.maximize else values


def _side_by_side(tables: Sequence[Mapping[_Key, np.ndarray]]) -> dict[_Key, np.ndarray]:
    return {key: np.concatenate([table[key] for table in tables], axis=-1) for key in tables[0]}


def _joined_outcomes(batches: Sequence[Outcome]) -> Outcome:
    prediction = Prediction(
        _side_by_side([batch.prediction.values for batch in batches]),
        _side_by_side([batch.prediction.flags for batch in batches]),
        _side_by_side([batch.prediction.broken for batch in batches]),
        _side_by_side([batch.prediction.partly_kept for batch in batches]),
    )
    return Outcome(
        prediction,
        _side_by_side([batch.combined for batch in batches]),
        _side_by_side([batch.causes for batch in batches]),
        np.concatenate([batch.violation for batch in batches]),
        np.concatenate([batch.excess for batch in batches]),
    )


@dataclass
class Problem:
    """An optimisation for one fluid and one tube.

    Attributes
    ----------
    robust, in_range_only, worst_case, units
        As for `optimize`.
    unavoidable
        The ranges that every design leaves somewhere along the tube. They rule out none.
    scaled_limits
        The limits as `measure_limits` finds them. Until it is called, no limit counts.
    """

    space: Sequence[Varied]
    predictor: Predictor
    objectives: Sequence[Objective]
    limits: Mapping[str, Limit]
    robust: bool
    in_range_only: bool
    worst_case: bool = False
    units: UnitSystem = "metric"
    unavoidable: set[Cause] = field(default_factory=set)
    scaled_limits: dict[str, ScaledLimit] = field(default_factory=dict)

    @property
    def asked(self) -> list[str]:
        """The names of everything that is optimised or limited."""
        optimised = [objective.name for objective in self.objectives]
        return list(dict.fromkeys([*optimised, *self.limits]))

    @property
    def asked_by_case(self) -> list[str]:
        """The same, with each pooled result replaced by those of its cases."""
        return list(dict.fromkeys(part for name in self.asked for part in self.predictor.parts(name)))

    @property
    def is_front(self) -> bool:
        """Whether the answer is a Pareto front, and not one design."""
        return len(self.objectives) > 1

    @property
    def has_slopes(self) -> bool:
        """Whether the models' derivatives are those of the objective and the limits."""
        return True

    @property
    def points_per_design(self) -> int:
        return self.predictor.points_per_design

    @property
    def quantities(self) -> dict[str, Quantity]:
        return {varied.name: varied.quantity for varied in self.space} | self.predictor.results

    def amount(self, name: str, value: float, digits: int = 6) -> str:
        """A value of a result or a varied input, in the units of the report."""
        quantity = self.quantities[name]
        return display_text(quantity.name, value, quantity.unit, self.units, digits)

    def equation(self, name: str, value: float) -> str:
        return f"{name} = {self.amount(name, value)}"

    def design_text(self, design: Designs) -> str:
        """As in "n_fins = 60, helix_angle = 18°"."""
        return ", ".join(self.equation(varied.name, design[varied.name][0]) for varied in self.space)

    def narrowed_space(self) -> list[Varied]:
        """The space, less the values of tube fields that a published range rules out by itself."""
        if not self.in_range_only:
            return list(self.space)
        return [self._narrowed(varied) for varied in self.space]

    def _narrowed(self, varied: Varied) -> Varied:
        tube = self.predictor.tube
        if varied.name not in tube.numbers:
            return varied
        for case in self.predictor.cases:
            for method in case.all_methods:
                if method.name not in case.advisory:
                    varied = varied.within(*interval_of(method, varied.name, tube))
        return varied

    def rules_out(self, cause: Cause) -> bool:
        """Whether a design to which the cause applies is infeasible."""
        if cause.kind != "range":
            return True
        return self.in_range_only and not self.predictor.is_advisory(cause) and cause not in self.unavoidable

    def measure_limits(self, sampled: Outcome) -> None:
        """Limits count from here on. Each takes its scale from the values in a sample."""
        precision = _LIMIT_PRECISION * self.predictor.tolerance
        self.scaled_limits = {
            name: ScaledLimit.measured(limit, sampled.prediction.values[name], precision)
            for name, limit in self.limits.items()
        }

    def limited_values(self, name: str, outcome: Outcome) -> np.ndarray:
        """The rows that must each meet a result's limits."""
        return outcome.prediction.values[name] if self.robust else outcome.combined[name][None]

    def evaluate(self, designs: Designs) -> Outcome:
        """In batches, so that memory does not grow with the number of qualities or tolerances."""
        size = max(_MOST_POINTS // self.points_per_design, 1)
        if count_of(designs) <= size:
            return self._evaluate_batch(designs)
        batches = (take(designs, slice(start, start + size)) for start in range(0, count_of(designs), size))
        return _joined_outcomes([self._evaluate_batch(batch) for batch in batches])

    def _evaluate_batch(self, designs: Designs, shift: Shift | None = None) -> Outcome:
        """Each broken range adds 1 to a design's violation, and each broken limit up to 1."""
        prediction = self.predictor.predict(designs, shift)
        outcome = self.unjudged(prediction, designs)
        for cause, share in prediction.broken.items():
            if self.rules_out(cause):
                outcome.causes[cause] = share > 0
                outcome.violation += share > 0
        self._judge_missing_values(outcome)
        for name in self.scaled_limits:
            self._judge_limit(name, outcome)
        outcome.violation += outcome.excess
        return outcome

    def _judge_missing_values(self, outcome: Outcome) -> None:
        """An objective must be finite. A limited result may be infinite, since it can still be compared."""
        optimised = {objective.name for objective in self.objectives}
        for name in self.asked:
            values = outcome.combined[name]
            is_missing = ~np.isfinite(values) if name in optimised else np.isnan(values)
            # It is named as a cause only where nothing else explains it.
            outcome.causes[Cause("undefined", name, "it has no finite value")] = is_missing & outcome.feasible
            outcome.violation += is_missing

    def _judge_limit(self, name: str, outcome: Outcome) -> None:
        scaled = self.scaled_limits[name]
        for text, distances in self._distances_beyond(name, self.limited_values(name, outcome)):
            excess = scaled.excess(distances).max(axis=0)
            cause = Cause("limit", name, text)  # the two ends of an equality are one cause
            outcome.causes[cause] = outcome.causes.get(cause, False) | (excess > 0)
            outcome.excess += excess

    def _distances_beyond(self, name: str, rows: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
        """For each end of a limit: its wording, and how far beyond it each value is."""
        scaled, shown = self.scaled_limits[name], partial(self.amount, name)
        accepted = scaled.accepted
        equality = self.equation(name, scaled.middle) if scaled.is_equality else ""
        if math.isfinite(accepted.low):
            with np.errstate(over="ignore"):
                below = accepted.low - rows
            yield equality or scaled.limit.low_text(name, shown), below
        if math.isfinite(accepted.high):
            with np.errstate(over="ignore"):
                above = rows - accepted.high
            yield equality or scaled.limit.high_text(name, shown), above

    def unjudged(self, prediction: Prediction, designs: Designs) -> Outcome:
        """An outcome with its combined results, in which nothing counts against a design yet.

        The varied inputs and the pooled results are added to `prediction`, each as one row.
        """
        for name, values in designs.items():
            prediction.values[name] = values[None]
        with np.errstate(all="ignore"):  # a user's function may be infinite
            combined = {name: self._over_methods(name, rows) for name, rows in prediction.values.items()}
            for name in self.predictor.pooled:
                parts = self.predictor.parts(name)
                if all(part in combined for part in parts):
                    combined[name] = self._over_cases(name, combined)
                    flags = np.concatenate([prediction.flags[part] for part in parts])
                    prediction.values[name] = combined[name][None]
                    prediction.flags[name] = np.bitwise_or.reduce(flags)[None]
        count = count_of(designs)
        return Outcome(prediction, combined, causes={}, violation=np.zeros(count), excess=np.zeros(count))

    def _over_methods(self, name: str, rows: np.ndarray) -> np.ndarray:
        """The mean of the methods; if robust, the worst of them for a result that is optimised or limited."""
        wants_more = self._wants_more(name) if self.robust else None
        if wants_more is None:
            return rows.mean(axis=0)
        return _worst(rows, wants_more)

    def _over_cases(self, name: str, combined: Mapping[str, np.ndarray]) -> np.ndarray:
        """The weighted mean of the cases; or for an objective, if so asked, the worst of them."""
        weights = self.predictor.weights(name)
        rows = np.array([combined[part] for part in weights])
        wants_more = self._wants_more(name) if self.worst_case else None
        if wants_more is None:
            return np.average(rows, axis=0, weights=list(weights.values()))
        return _worst(rows, wants_more)

    def _wants_more(self, name: str) -> bool | None:
        """Whether more of a result is better; None if it is neither optimised nor limited."""
        for objective in self.objectives:
            if name == objective.name or name in self.predictor.parts(objective.name):
                return objective.maximize
        if name in self.limits:
            return math.isinf(self.limits[name].high)
        return None


def _worst(rows: np.ndarray, wants_more: bool) -> np.ndarray:
    return rows.min(axis=0) if wants_more else rows.max(axis=0)

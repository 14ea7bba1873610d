"""Objectives and limits over a population: how good each design is, and whether it counts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fastboil.evaluation.ranges import interval_of
from fastboil.quantities import Quantity
from fastboil.studies.optimisation.bands import Band
from fastboil.studies.optimisation.case_models import Case, Shift
from fastboil.studies.optimisation.prediction import Cause, Prediction
from fastboil.studies.optimisation.predictor import Predictor
from fastboil.studies.optimisation.space import Designs, Varied, count_of, take
from fastboil.units.display import UnitSystem, display_text

_MOST_POINTS = 2**18  # in one batch of designs, over all their qualities, corners and methods
_LIMIT_PRECISION = 10  # times the search's tolerance


class Objective(NamedTuple):
    """A result or a varied input. With `member`, as that one method alone predicts it."""

    name: str
    maximize: bool
    member: int | None = None


@dataclass
class Outcome:
    """`violation` is 0 for a feasible design, and grows with the distance from being one.

    `excess` is the part of it that is due to the user's limits.
    """

    prediction: Prediction
    combined: dict[str, np.ndarray]
    causes: dict[Cause, np.ndarray]  # those that bar a design
    violation: np.ndarray
    excess: np.ndarray

    @property
    def feasible(self) -> np.ndarray:
        return self.violation == 0

    def cost(self, objective: Objective) -> np.ndarray:
        """Lower is better."""
        name, maximize, member = objective
        value = self.combined[name] if member is None else self.prediction.values[name][member]
        return -value if maximize else value


def _joined_outcomes(parts: Sequence[Outcome]) -> Outcome:
    def side_by_side(tables: Sequence[Mapping[Any, np.ndarray]]) -> dict[Any, np.ndarray]:
        return {key: np.concatenate([table[key] for table in tables], axis=-1) for key in tables[0]}

    return Outcome(
        Prediction(*(side_by_side([vars(p.prediction)[name] for p in parts]) for name in vars(Prediction()))),
        side_by_side([part.combined for part in parts]),
        side_by_side([part.causes for part in parts]),
        np.concatenate([part.violation for part in parts]),
        np.concatenate([part.excess for part in parts]),
    )


@dataclass
class Problem:
    space: Sequence[Varied]
    predictor: Predictor
    objectives: Sequence[Objective]
    limits: Mapping[str, tuple[float, float]]
    robust: bool
    in_range_only: bool
    worst_case: bool = False
    units: UnitSystem = "metric"  # of the report
    unavoidable: set[Cause] = field(default_factory=set)  # ranges that the request itself leaves
    bands: dict[str, Band] = field(default_factory=dict)  # the limits, as `measure_limits` finds them

    @property
    def asked(self) -> list[str]:
        return list(dict.fromkeys([*(objective.name for objective in self.objectives), *self.limits]))

    @property
    def quantities(self) -> dict[str, Quantity]:
        return {varied.name: varied.quantity for varied in self.space} | self.predictor.results

    def amount(self, name: str, value: float, digits: int = 6) -> str:
        quantity = self.quantities[name]
        return display_text(quantity.name, value, quantity.unit, self.units, digits)

    def equation(self, name: str, value: float) -> str:
        return f"{name} = {self.amount(name, value)}"

    def searched(self) -> list[Varied]:
        """The space, less the values of tube fields that a published range rules out by itself."""
        space, tube = list(self.space), self.predictor.tube
        binding = [
            m
            for case in self.predictor.cases
            for own in case.methods.values()
            for m in own
            if m.name not in case.advisory
        ]
        for method in binding if self.in_range_only else ():
            for index, varied in enumerate(space):
                if varied.name in tube.numbers:
                    space[index] = varied.within(*interval_of(method, varied.name, tube))
        return space

    def bars(self, cause: Cause) -> bool:
        return cause.kind != "range" or (
            self.in_range_only and not self.predictor.is_advisory(cause) and cause not in self.unavoidable
        )

    def combined(self, prediction: Prediction, designs: Designs) -> dict[str, np.ndarray]:
        """Each result over its methods and cases. It adds the inputs and pooled results to `prediction`."""
        prediction.values |= {name: values[None] for name, values in designs.items()}
        with np.errstate(all="ignore"):  # a user's function may be infinite
            combined = {name: self._combine(name, rows) for name, rows in prediction.values.items()}
        for name, cases in self.predictor.pooled.items():
            parts = self.predictor.parts(name)
            if all(part in combined for part in parts):
                with np.errstate(all="ignore"):
                    combined[name] = self._pool(name, np.array([combined[part] for part in parts]), cases)
                flags = np.concatenate([prediction.flags[part] for part in parts])
                prediction.values[name] = combined[name][None]
                prediction.flags[name] = np.bitwise_or.reduce(flags)[None]
        return combined

    @property
    def points_per_design(self) -> int:
        return self.predictor.points_per_design

    def evaluate(self, designs: Designs) -> Outcome:
        """In batches, so that memory does not grow with the number of qualities or tolerances."""
        size = max(_MOST_POINTS // self.points_per_design, 1)
        if count_of(designs) <= size:
            return self._evaluate_batch(designs)
        starts = range(0, count_of(designs), size)
        return _joined_outcomes([self._evaluate_batch(take(designs, slice(s, s + size))) for s in starts])

    def _evaluate_batch(self, designs: Designs, shift: Shift | None = None) -> Outcome:
        prediction = self.predictor.predict(designs, shift)
        combined = self.combined(prediction, designs)
        causes = {cause: share > 0 for cause, share in prediction.broken.items() if self.bars(cause)}
        violation, excess = np.zeros((2, count_of(designs)))
        violation += np.sum(list(causes.values()), axis=0)
        outcome = Outcome(prediction, combined, causes, violation, excess)
        optimised = {objective.name for objective in self.objectives}
        for name in self.asked:
            lost = ~np.isfinite(combined[name]) if name in optimised else np.isnan(combined[name])
            causes[Cause("undefined", name, "it has no finite value")] = lost & (violation == 0)
            violation += lost
        for name, band in self.bands.items():
            rows = self.limited_values(name, outcome)
            for end, side in zip(band.allowed, (-1, 1), strict=True):
                if math.isfinite(end):
                    with np.errstate(over="ignore"):
                        beyond = band.excess(side * (rows - end)).max(axis=0)
                    cause = Cause("limit", name, self._limit_text(name, side))
                    causes[cause] = causes.get(cause, False) | (beyond > 0)
                    excess += beyond  # up to 1, the weight of a broken range
        violation += excess
        return outcome

    def limited_values(self, name: str, outcome: Outcome) -> np.ndarray:
        """The rows that must each meet a result's limits."""
        return outcome.prediction.values[name] if self.robust else outcome.combined[name][None]

    def _limit_text(self, name: str, side: int) -> str:
        band = self.bands[name]
        end, sign = (band.high, "<") if side > 0 else (band.low, ">")
        # A strict limit lies one float inside the number that was written.
        is_strict = len(repr(end)) > len(repr(math.nextafter(end, side * math.inf)))
        if band.is_equality:
            return self.equation(name, band.inner[0])
        return f"{name} {sign if is_strict else f'{sign}='} {self.amount(name, end)}"

    def measure_limits(self, sampled: Outcome) -> None:
        """Limits count from here on. Each takes its scale from the values in a sample."""
        precision = _LIMIT_PRECISION * self.predictor.tolerance
        self.bands = {
            name: Band.measured(low, high, sampled.prediction.values[name], precision)
            for name, (low, high) in self.limits.items()
        }

    def _is_gain(self, name: str) -> bool | None:
        """Whether more of a result is wanted; None if it is neither optimised nor limited."""
        for objective in self.objectives:
            if name in (objective.name, *self.predictor.parts(objective.name)):
                return objective.maximize
        return math.isinf(self.limits[name][1]) if name in self.limits else None

    def _combine(self, name: str, rows: np.ndarray) -> np.ndarray:
        """The mean of the methods; if robust, the worst of them for a result that is optimised or limited."""
        is_gain = self._is_gain(name) if self.robust else None
        return rows.mean(axis=0) if is_gain is None else rows.min(axis=0) if is_gain else rows.max(axis=0)

    def _pool(self, name: str, rows: np.ndarray, cases: Sequence[Case]) -> np.ndarray:
        """The weighted mean of the cases; or for an objective, if so asked, the worst of them."""
        weights = np.array([case.weight for case in cases])
        weights = weights if weights.any() else weights + 1
        rows, is_gain = rows[weights > 0], self._is_gain(name) if self.worst_case else None
        if is_gain is None:
            return np.average(rows, axis=0, weights=weights[weights > 0])
        return rows.min(axis=0) if is_gain else rows.max(axis=0)

    def find_unavoidable(self, sample: Designs) -> None:
        """A tube that condenses fully, or runs dry, leaves some ranges near its ends whatever its design.

        Every design that could be chosen breaks such a range, and some do on only a part of the method's
        zone. One that breaks a limit, or a range such as that of the diameter, could not be chosen.
        """
        outcome = self.evaluate(sample)
        broken = outcome.prediction.broken
        local = {
            cause: partly & (broken[cause] > 0) for cause, partly in outcome.prediction.partly_kept.items()
        }
        local = {cause: partly for cause, partly in local.items() if partly.any()}
        eligible = np.all([np.isfinite(outcome.combined[aim.name]) for aim in self.objectives], axis=0)
        bars = [cause for cause in outcome.causes if cause not in local]
        # A bar that no design passes is left aside, so that it alone is blamed.
        for cause in sorted(bars, key=lambda cause: cause.kind == "range"):
            if (eligible & ~outcome.causes[cause]).any():
                eligible &= ~outcome.causes[cause]
        for cause, partly in local.items():
            if broken[cause][eligible].all() and partly[eligible].any():
                self.unavoidable.add(cause)

    def leave_out_misfits(self, case: Case, designs: Designs, named: set[str], estimates: set[str]) -> None:
        """Of the methods that only a family brought in, keep the most that are in range at one design."""
        groups = [[method.name for method in own] for own in case.methods.values()]
        optional = [name for group in groups for name in group if name not in named | case.advisory]
        if not optional:
            return
        causes, count = self.evaluate(designs).causes, count_of(designs)

        def usable(subjects: set[str]) -> np.ndarray:
            barred = [holds for c, holds in causes.items() if c.subject in subjects and c.case == case.name]
            return ~np.any([np.zeros(count, bool), *barred], axis=0)

        fits = {name: usable({name, ""}) for name in optional}
        for group in groups:
            if any(name not in fits or (name not in estimates and fits[name].any()) for name in group):
                fits |= {name: np.zeros(count, bool) for name in estimates.intersection(group) - named}
        fullest = int(np.argmax(np.where(usable({"", *named}), np.sum(list(fits.values()), axis=0), -1)))
        misfits = {name for name in optional if not fits[name][fullest]}
        dropped = [name for group in groups if not misfits >= set(group) for name in group if name in misfits]
        if dropped:
            case.drop(dropped)
            why = "out of range, or only estimates" if self.in_range_only else "without a value"
            case.left_out.append(f"{', '.join(dropped)}, which here would be {why}.")

"""What some models say of a population of designs. It does not ask what kind of model they are."""

import itertools
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np

from fastboil.declarations.limits import MethodLimit
from fastboil.declarations.method import Method
from fastboil.evaluation.model import SHARE, Model
from fastboil.flags import Flag
from fastboil.quantities import Quantity
from fastboil.solving.prepared import Prepared
from fastboil.studies.optimisation.functions import UserFunction
from fastboil.studies.optimisation.space import Designs, count_of
from fastboil.tubes import Tube

Member = tuple[Method, ...]
Shift = Callable[[dict[str, Any]], dict[str, Any]]


class Cause(NamedTuple):
    """Why a design does not count. Its kind is "range", "impossible", "undefined" or "limit"."""

    kind: str
    subject: str  # a method, a limited result, or nothing
    text: "MethodLimit | str"
    case: str = ""


@dataclass
class Prediction:
    """`values` and `flags` have a row for each of a result's members, and a column for each design."""

    values: dict[str, np.ndarray] = field(default_factory=dict)
    flags: dict[str, np.ndarray] = field(default_factory=dict)
    broken: dict[Cause, np.ndarray] = field(default_factory=dict)  # from 0 to 1, for a share of a tube
    partly: dict[Cause, np.ndarray] = field(
        default_factory=dict
    )  # where the method also stays inside a range

    def add(self, cause: Cause, holds: Any) -> None:
        self.broken[cause] = np.maximum(self.broken.get(cause, 0.0), holds)


@dataclass
class Panel:
    """Models that give the same results: one for each combination of the methods along `dims`."""

    dims: tuple[str, ...]
    models: dict[Member, Model]
    failures: Mapping[Any, str]  # the flags that leave a design without values, in words
    reads: Mapping[Method, Callable[[str], bool]]  # whether a method responds to an input


@dataclass
class Case:
    """One operating point. Where `fixed` has a sequence x, each result is the trapezoidal mean over it."""

    name: str
    weight: float
    panels: list[Panel]
    fixed: Mapping[str, Any]
    left_out: list[str]
    unbinding: set[str] = field(default_factory=set)  # methods whose ranges are reported, but bar no design
    own: dict[str, UserFunction] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.methods: dict[str, list[Method]] = {
            dim: list(dict.fromkeys(member[place] for member in panel.models))
            for panel in self.panels
            for place, dim in enumerate(panel.dims)
        }
        self.results: dict[str, Quantity] = {}
        self._functions: dict[Any, Prepared] = {}
        self._dims: dict[str, tuple[str, ...]] = {}
        for panel in self.panels:
            outputs = next(iter(panel.models.values())).outputs
            self.results |= outputs
            self._dims |= dict.fromkeys(outputs, panel.dims)

    def add_own(self, name: str, own: UserFunction) -> None:
        self.own[name], self.results[name] = own, Quantity(name, "1", name.replace("_", " "))
        self._dims[name] = tuple(
            dim for dim in self.methods if any(dim in self.dims(read) for read in own.reads)
        )

    def drop(self, names: Collection[str]) -> None:
        self.methods = {dim: [m for m in own if m.name not in names] for dim, own in self.methods.items()}

    @property
    def qualities(self) -> int:
        return np.size(self.fixed.get("x", 0.0))

    def qualified(self, name: str) -> str:
        return f"{self.name}.{name}" if self.name else name

    def dims(self, name: str) -> tuple[str, ...]:
        return self._dims.get(name, ())

    def members(self, dims: Sequence[str]) -> list[Member]:
        return list(itertools.product(*(self.methods[dim] for dim in dims)))

    def predict(self, designs: Designs, shift: Shift | None, prediction: Prediction) -> None:
        inputs = {**self.fixed, **{name: values[:, None] for name, values in designs.items()}}
        inputs = shift(inputs) if shift else inputs
        shape = (count_of(designs), self.qualities)
        values: Designs = {}
        flags: Designs = {}
        for panel in self.panels:
            rows = [
                self._run(panel, member, inputs, shape, prediction) for member in self.members(panel.dims)
            ]
            for name in rows[0]:
                values[name], flags[name] = (np.array([row[name][part] for row in rows]) for part in (0, 1))
        by_design = {name: each[:, 0] for name, each in inputs.items() if np.shape(each) == (shape[0], 1)}
        self._report(values, flags, by_design, prediction)

    def extend(self, designs: Designs, asked: Collection[str], prediction: Prediction) -> None:
        """Some results on their tangent at the first of the designs, from the exact derivatives there."""
        wanted = {name for name in self.results if {name, self.qualified(name)} & {*asked}}
        wanted |= {read for own in self.own.values() for read in own.reads}
        inputs = {**self.fixed, **{name: own[0] for name, own in designs.items()}}
        values: dict[str, list[np.ndarray]] = {}
        for panel in self.panels:
            for model in (panel.models[member] for member in self.members(panel.dims)):
                free = [name for name in model.program.names if name in designs or np.ndim(inputs[name])]
                for name in (name for name in model.outputs if name in wanted):
                    value, slopes = self._prepared(model, free, (name,)).value_and_gradient(
                        *(inputs[n] for n in free)
                    )
                    moves = (
                        np.outer(designs[n] - designs[n][0], s)
                        for n, s in zip(free, slopes, strict=True)
                        if n in designs
                    )
                    tangent = value + sum(moves, np.zeros((count_of(designs), 1)))
                    values.setdefault(name, []).append(self._over_quality(tangent))
        rows = {name: np.array(own) for name, own in values.items()}
        self._report(
            rows, {name: np.zeros(own.shape, np.uint8) for name, own in rows.items()}, designs, prediction
        )

    def _report(self, values: Designs, flags: Designs, designs: Designs, prediction: Prediction) -> None:
        for name, own in self.own.items():
            values[name], flags[name] = self._own_result(name, own, values, flags, designs)
        prediction.values |= {self.qualified(name): rows for name, rows in values.items()}
        prediction.flags |= {self.qualified(name): rows for name, rows in flags.items()}

    def _prepared(self, model: Model, free: Sequence[str], outputs: tuple[Any, ...]) -> Prepared:
        key = (model, *free, outputs)
        if key not in self._functions:
            self._functions[key] = Prepared(model, self.fixed, free, outputs)
        return self._functions[key]

    def _over_quality(self, values: np.ndarray) -> np.ndarray:
        x = np.atleast_1d(self.fixed.get("x", 0.0))
        return np.trapezoid(values, x) / np.ptp(x) if values.shape[1] > 1 else values[:, 0]

    def _run(
        self, panel: Panel, member: Member, inputs: Mapping[str, Any], shape: Any, prediction: Prediction
    ) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        model = panel.models[member]
        ranges = [limit for limit in model.limits if limit.flag == Flag.OUT_OF_RANGE]
        causes: dict[Any, Cause] = {
            (own, SHARE): Cause("range", own.method, own, self.name) for own in ranges
        }
        causes |= {text: Cause("impossible", "", text, self.name) for text in model.impossible}
        zones = [(own.method, SHARE) for own in ranges if (own.method, SHARE) in model.dtypes]
        wanted = tuple(dict.fromkeys((*model.outputs, *model.flags.values(), "flags", *causes, *zones)))
        free = [name for name in model.program.names if np.ndim(inputs[name])]
        results = self._prepared(model, free, wanted)(
            *(np.broadcast_to(inputs[name], shape) for name in free)
        )
        found = {
            name: own if free else np.full(shape, own, model.dtypes[name])
            for name, own in zip(wanted, results, strict=True)
        }
        for key, cause in causes.items():
            prediction.add(cause, found[key].max(axis=1))
            if (cause.subject, SHARE) in found:
                prediction.partly[cause] = (found[key] < found[cause.subject, SHARE] - 1e-9).max(axis=1)
        for flag, text in panel.failures.items():
            prediction.add(
                Cause("undefined", member[0].name, text, self.name), (found["flags"] == flag).any(axis=1)
            )
        return {
            name: (self._over_quality(found[name]), np.bitwise_or.reduce(found[model.flags[name]], axis=1))
            for name in model.outputs
        }

    def _own_result(
        self, name: str, own: UserFunction, values: Designs, flags: Designs, designs: Designs
    ) -> tuple[np.ndarray, np.ndarray]:
        """The function for each combination of the methods that predict what it reads."""
        dims, count = self.dims(name), count_of(designs)
        shape = (*(len(self.methods[dim]) for dim in dims), count)

        def spread_out(rows: np.ndarray, read: str) -> np.ndarray:
            sizes = [len(self.methods[dim]) if dim in self.dims(read) else 1 for dim in dims]
            return np.broadcast_to(rows.reshape(*sizes, count), shape).reshape(-1, count)

        read = [each for each in own.reads if each in values]
        by_design = designs | {each: spread_out(values[each], each) for each in read}
        marks = np.zeros((np.prod(shape[:-1], dtype=int), count), np.result_type(np.uint8, *flags.values()))
        for each in read:
            marks |= spread_out(flags[each], each)
        return own.values(self.fixed, by_design, (len(marks), count)), marks


class Predictor:
    """The cases together. With several, a case's result is `cooling.duty`, and `duty` pools them all."""

    def __init__(self, cases: Sequence[Case], tube: Tube) -> None:
        self.cases, self.tube = cases, tube
        self._owners = {case.qualified(name): (case, name) for case in cases for name in case.results}
        self.results = {name: case.results[own] for name, (case, own) in self._owners.items()}
        self.pooled: dict[str, list[Case]] = {}
        for case, name in self._owners.values() if cases[0].name else ():
            self.pooled.setdefault(name, []).append(case)
            self.results[name] = case.results[name]
        self.models = [model for case in cases for panel in case.panels for model in panel.models.values()]
        self.bits: type[IntFlag] = max((model.bits for model in self.models), key=len)
        self.is_cheap = not any(model.together for model in self.models)  # enough to search twice
        self.tolerance = 1e-10 if self.is_cheap else 1e-7  # of the search, relative to the objective

    @property
    def methods(self) -> list[Method]:
        return list(dict.fromkeys(m for case in self.cases for own in case.methods.values() for m in own))

    def axes(self, name: str) -> dict[str, list[Method]]:
        """The methods along each axis of a result. A pooled result or an input has none."""
        if name not in self._owners:
            return {}
        case, own = self._owners[name]
        return {dim: case.methods[dim] for dim in case.dims(own)}

    def members(self, name: str) -> list[Member]:
        return list(itertools.product(*self.axes(name).values()))

    def parts(self, name: str) -> list[str]:
        """The cases' own results behind a name."""
        return [case.qualified(name) for case in self.pooled[name]] if name in self.pooled else [name]

    def ignores(self, method: Method, name: str) -> bool:
        panels = (panel for case in self.cases for panel in case.panels if method in panel.reads)
        return not any(panel.reads[method](name) for panel in panels)

    def binds(self, cause: Cause) -> bool:
        return not any(case.name == cause.case and cause.subject in case.unbinding for case in self.cases)

    def predict(self, designs: Designs, shift: Shift | None = None) -> Prediction:
        prediction = Prediction()
        for case in self.cases:
            case.predict(designs, shift, prediction)
        return prediction

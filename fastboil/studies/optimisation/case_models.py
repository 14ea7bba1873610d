"""The models of one operating point, run on many designs at once. They may be of a point or of a tube."""

import itertools
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np

from fastboil.declarations.method import Method
from fastboil.evaluation.model import SHARE, Model
from fastboil.flags import Flag
from fastboil.quantities import WHOLE_NUMBERS, Quantity
from fastboil.solving.prepared import Prepared
from fastboil.studies.optimisation.functions import UserFunction
from fastboil.studies.optimisation.prediction import Cause, Prediction
from fastboil.studies.optimisation.space import Designs, count_of

Member = tuple[Method, ...]
"""The methods behind one model, such as a heat-transfer method with a friction method."""

Inputs = Mapping[str, float | np.ndarray]
Shift = Callable[[Inputs], Inputs]
"""A change to the inputs just before the models see them, such as a move to the ends of tolerances."""

_SHARE_ROUNDING = 1e-9  # two shares of a tube that differ by less are the same


@dataclass
class ModelGroup:
    """Models that give the same results: one for each combination of the methods along `dims`."""

    dims: tuple[str, ...]
    models: dict[Member, Model]
    failures: Mapping[IntFlag, str]  # the flags that leave a design without values, in words
    reads: Mapping[Method, Callable[[str], bool]]  # whether a method responds to an input


class _Flagged(NamedTuple):
    """One result of one model, for each design."""

    values: np.ndarray
    flags: np.ndarray


class _Signature(NamedTuple):
    """What tells one prepared function from another."""

    model: Model
    inputs: tuple[str, ...]
    outputs: tuple[Hashable, ...]


@dataclass
class Case:
    """One operating point. Where `fixed` has a sequence x, each result is the trapezoidal mean over it.

    Attributes
    ----------
    fixed
        The inputs that do not vary, in SI. Each is a float, except that x may be an array.
    left_out
        For each method that is not used, the reason.
    advisory
        The names of the methods whose ranges are reported, but rule out no design.
    functions
        The user's functions that this case can compute, by the name of their result.
    methods
        The methods in use along each axis, such as `h_method`.
    results
        Everything that the case predicts.
    """

    name: str
    weight: float
    groups: list[ModelGroup]
    fixed: Mapping[str, Any]
    left_out: list[str]
    advisory: set[str] = field(default_factory=set)
    functions: dict[str, UserFunction] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.methods: dict[str, list[Method]] = {}
        self.results: dict[str, Quantity] = {}
        self._dims: dict[str, tuple[str, ...]] = {}
        self._prepared_functions: dict[_Signature, Prepared] = {}
        for group in self.groups:
            for place, dim in enumerate(group.dims):
                self.methods[dim] = list(dict.fromkeys(member[place] for member in group.models))
            outputs = next(iter(group.models.values())).outputs
            self.results |= outputs
            self._dims |= dict.fromkeys(outputs, group.dims)

    def add_function(self, function: UserFunction) -> None:
        """Make a user's function a result. It has the method axes of everything that it reads."""
        name = function.name
        self.functions[name] = function
        self.results[name] = Quantity(name, "1", name.replace("_", " "))
        dims_read = {dim for read in function.reads for dim in self.dims(read)}
        self._dims[name] = tuple(dim for dim in self.methods if dim in dims_read)

    def drop(self, names: Collection[str]) -> None:
        """Stop using the methods of these names."""
        for dim, methods in self.methods.items():
            self.methods[dim] = [method for method in methods if method.name not in names]

    @property
    def all_methods(self) -> list[Method]:
        return [method for methods in self.methods.values() for method in methods]

    @property
    def quality_count(self) -> int:
        return np.size(self.fixed.get("x", 0.0))

    def qualified(self, name: str) -> str:
        """The name of a result among those of all cases, such as `cooling.duty`."""
        return f"{self.name}.{name}" if self.name else name

    def dims(self, name: str) -> tuple[str, ...]:
        """The method axes of a result. An input has none."""
        return self._dims.get(name, ())

    def members(self, dims: Sequence[str]) -> list[Member]:
        return list(itertools.product(*(self.methods[dim] for dim in dims)))

    def predict(self, designs: Designs, shift: Shift | None, prediction: Prediction) -> None:
        """Add this case's results, and its reasons against each design, to `prediction`."""
        columns = {name: values[:, None] for name, values in designs.items()}  # the qualities lie across
        inputs: Inputs = {**self.fixed, **columns}
        if shift is not None:
            inputs = shift(inputs)
        count = count_of(designs)
        values, flags = {}, {}
        for group in self.groups:
            rows = [
                self._run(group, member, inputs, count, prediction) for member in self.members(group.dims)
            ]
            for name in rows[0]:
                values[name] = np.array([row[name].values for row in rows])
                flags[name] = np.array([row[name].flags for row in rows])
        varying = {name: np.ravel(value) for name, value in inputs.items() if np.shape(value) == (count, 1)}
        self._record(values, flags, varying, prediction)

    def predict_on_tangent(self, designs: Designs, asked: Collection[str], prediction: Prediction) -> None:
        """Add the `asked` results to `prediction`, each on its exact tangent at the first of the designs."""
        wanted = {name for name in self.results if name in asked or self.qualified(name) in asked}
        for function in self.functions.values():
            wanted.update(function.reads)
        values = {}
        for group in self.groups:
            models = [group.models[member] for member in self.members(group.dims)]
            for name in models[0].outputs:
                if name in wanted:
                    values[name] = np.array([self._tangent(model, name, designs) for model in models])
        no_flags = {name: np.zeros(rows.shape, np.uint8) for name, rows in values.items()}
        self._record(values, no_flags, designs, prediction)

    def _tangent(self, model: Model, result: str, designs: Designs) -> np.ndarray:
        first = {**self.fixed, **{name: values[0] for name, values in designs.items()}}
        free = [name for name in model.program.names if name in designs or np.ndim(first[name])]
        function = self._prepared(model, free, (result,))
        value, slopes = function.value_and_gradient(*(first[name] for name in free))
        change = np.zeros((count_of(designs), 1))
        for name, slope in zip(free, slopes, strict=True):
            if name in designs:
                change = change + np.outer(designs[name] - first[name], slope)
        return self._mean_over_quality(value + change)

    def _record(
        self,
        values: dict[str, np.ndarray],
        flags: dict[str, np.ndarray],
        designs: Designs,
        prediction: Prediction,
    ) -> None:
        """Compute the user's functions from the models' results, and put them all into `prediction`."""
        for name, function in self.functions.items():
            values[name], flags[name] = self._run_function(function, values, flags, designs)
        for name in values:
            prediction.values[self.qualified(name)] = values[name]
            prediction.flags[self.qualified(name)] = flags[name]

    def _prepared(self, model: Model, free: Sequence[str], outputs: tuple[Hashable, ...]) -> Prepared:
        signature = _Signature(model, tuple(free), outputs)
        if signature not in self._prepared_functions:
            self._prepared_functions[signature] = Prepared(model, self.fixed, free, outputs)
        return self._prepared_functions[signature]

    def _mean_over_quality(self, values: np.ndarray) -> np.ndarray:
        if values.shape[1] == 1:
            return values[:, 0]
        x = self.fixed["x"]
        return np.trapezoid(values, x) / np.ptp(x)

    def _run(
        self, group: ModelGroup, member: Member, inputs: Inputs, count: int, prediction: Prediction
    ) -> dict[str, _Flagged]:
        """One model's results. Its reasons against each design go straight into `prediction`."""
        model = group.models[member]
        causes: dict[Hashable, Cause] = {}  # by the model's name for the result that tells of them
        zones = []  # the results that give the share of the tube on which a method is used
        for limit in model.limits:
            if limit.flag == Flag.OUT_OF_RANGE:
                causes[limit, SHARE] = Cause("range", limit.method, limit, self.name)
                if (limit.method, SHARE) in model.dtypes:
                    zones.append((limit.method, SHARE))
        for text in model.impossible:
            causes[text] = Cause("impossible", "", text, self.name)

        wanted = dict.fromkeys((*model.outputs, *model.flags.values(), "flags", *causes, *zones))
        found = self._compute(model, inputs, tuple(wanted), (count, self.quality_count))

        for key, cause in causes.items():
            prediction.add_cause(cause, found[key].max(axis=1))
            zone = found.get((cause.subject, SHARE))
            if zone is not None:
                prediction.partly_kept[cause] = (found[key] < zone - _SHARE_ROUNDING).any(axis=1)
        for flag, text in group.failures.items():
            has_failed = (found["flags"] == flag).any(axis=1)
            prediction.add_cause(Cause("undefined", member[0].name, text, self.name), has_failed)

        results = {}
        for name in model.outputs:
            flags = np.bitwise_or.reduce(found[model.flags[name]], axis=1)
            results[name] = _Flagged(self._mean_over_quality(found[name]), flags)
        return results

    def _compute(
        self, model: Model, inputs: Inputs, wanted: tuple[Hashable, ...], shape: tuple[int, int]
    ) -> dict[Hashable, np.ndarray]:
        """Arrays with a row for each design and a column for each quality."""
        free = [name for name in model.program.names if np.ndim(inputs[name])]
        function = self._prepared(model, free, wanted)
        results = function(*(np.broadcast_to(inputs[name], shape) for name in free))
        found = dict(zip(wanted, results, strict=True))
        if free:
            return found
        return {name: np.full(shape, number, model.dtypes[name]) for name, number in found.items()}

    def _run_function(
        self,
        function: UserFunction,
        values: Mapping[str, np.ndarray],
        flags: Mapping[str, np.ndarray],
        designs: Designs,
    ) -> _Flagged:
        """A row for each combination of the methods that predict what the function reads."""
        dims = self.dims(function.name)
        shape = (len(self.members(dims)), count_of(designs))
        # The methods are probed between whole counts, but a function may use a count to look up a table.
        arguments = {name: np.round(row) if name in WHOLE_NUMBERS else row for name, row in designs.items()}
        all_flags = np.zeros(shape, np.result_type(np.uint8, *flags.values()))
        for name in function.reads:
            if name in values:
                arguments[name] = self._repeated(values[name], self.dims(name), dims)
                all_flags |= self._repeated(flags[name], self.dims(name), dims)
        return _Flagged(function.values(self.fixed, arguments, shape), all_flags)

    def _repeated(self, rows: np.ndarray, dims: Sequence[str], wider_dims: Sequence[str]) -> np.ndarray:
        """From a row for each combination of methods along `dims`, to one for each along `wider_dims`."""
        count = rows.shape[-1]
        sizes = [len(self.methods[dim]) if dim in dims else 1 for dim in wider_dims]
        wider_sizes = [len(self.methods[dim]) for dim in wider_dims]
        return np.broadcast_to(rows.reshape(*sizes, count), (*wider_sizes, count)).reshape(-1, count)

"""Any model as a function of a few inputs, with its derivatives."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fastboil.engine.program import Program
from fastboil.engine.running.caller import Caller
from fastboil.errors import InputError
from fastboil.evaluation.inputs import quantity_of
from fastboil.evaluation.model import Model
from fastboil.jobs.room import BYTES_WITHOUT_CHECK, require_memory
from fastboil.units.conversion import require_same_index, to_si

_FLOATS = frozenset({float, int, np.float64})


def _require_room(shape: tuple[int, ...], bytes_per_point: int) -> None:
    count = math.prod(shape)
    if count * bytes_per_point > BYTES_WITHOUT_CHECK:  # a small call has no time to spare for the message
        require_memory(count * bytes_per_point, f"{count:,} points", "Call it on a part of them at a time.")


class Prepared:
    """What `prepare` returns. Call it with one number or array for each of `inputs`, in SI.

    Floats give floats, and arrays broadcast. One output gives a value, and several give a tuple. A point
    without a value is NaN, with no warning and no error.

    Attributes
    ----------
    inputs : tuple of str
        The names of the arguments, in their order.
    outputs : tuple of str
        The names of the results, in their order.
    """

    def __init__(
        self,
        model: Model,
        fixed: Mapping[str, float | np.ndarray],
        inputs: Sequence[str],
        outputs: Sequence[Hashable],
        compiled: bool | None = None,
    ):
        self.inputs, self.outputs = tuple(inputs), tuple(outputs)
        self._model, self._compiled = model, compiled
        self._fixed = {name: float(fixed[name]) for name in model.program.names if name not in inputs}
        self._dtypes = [model.dtypes[name] for name in outputs]
        self._integer_places = [place for place, dtype in enumerate(self._dtypes) if dtype.kind != "f"]
        self._is_single = len(self.outputs) == 1
        self._bytes_per_point = sum(dtype.itemsize for dtype in self._dtypes)

    def _caller(self, program: Program, wanted: tuple[Hashable, ...], dtypes: Sequence[np.dtype]) -> Caller:
        return Caller(program.routine(wanted), self._fixed, self.inputs, dtypes, self._compiled)

    @cached_property
    def _values(self) -> Caller:
        return self._caller(self._model.program, self.outputs, self._dtypes)

    @cached_property
    def _values_and_slopes(self) -> Caller:
        program = self._model.program.differentiated(self.outputs, self.inputs)
        slopes = [np.dtype(float)] * (len(self.outputs) * len(self.inputs))
        return self._caller(program, tuple(program.results), [*self._dtypes, *slopes])

    def __call__(self, *values: ArrayLike) -> Any:
        """The outputs."""
        numbers, shape = self._read(values)
        if shape:
            _require_room(shape, self._bytes_per_point)
            found = self._values.arrays(numbers, shape)
            return found[0] if self._is_single else tuple(found)
        return self._of_floats(self._values.floats(numbers))

    def gradient(self, *values: ArrayLike) -> Any:
        """For each output, an array of its exact derivatives, with the inputs along the first axis."""
        return self.value_and_gradient(*values)[1]

    def value_and_gradient(self, *values: ArrayLike) -> tuple[Any, Any]:
        """What the call and `gradient` give, for the price of the second."""
        numbers, shape = self._read(values)
        count = len(self.outputs)
        if shape:
            _require_room(shape, self._bytes_per_point + count * len(numbers) * np.dtype(float).itemsize)
            found = [np.empty(shape, dtype) for dtype in self._dtypes]
            slopes = np.empty((count * len(numbers), *shape))
            self._values_and_slopes.arrays(numbers, shape, [*found, *slopes])
            outputs: object = found[0] if self._is_single else tuple(found)
        else:
            floats = self._values_and_slopes.floats(numbers)
            outputs, slopes = self._of_floats(floats[:count]), np.array(floats[count:])
        if self._is_single:
            return outputs, slopes
        return outputs, tuple(slopes.reshape(count, len(numbers), *shape))

    @cached_property
    def jit(self) -> Callable[..., Any]:
        """The same function of floats, to be called inside your own `numba.njit` function."""
        return self._values.jit() or self

    def _of_floats(self, floats: tuple[float, ...]) -> float | tuple[float, ...]:
        """The outputs at one point, of which flags and flow patterns are integers."""
        if self._integer_places:
            floats = tuple(
                int(value) if place in self._integer_places else value for place, value in enumerate(floats)
            )
        return floats[0] if self._is_single else floats

    def _read(self, values: Sequence[Any]) -> tuple[Sequence[Any], tuple[int, ...]]:
        """Numbers and arrays, and the shape that they broadcast to.

        Plain numbers, and plain arrays of one shape, pass as they are, since a solver calls very often.
        """
        if len(values) != len(self.inputs):
            hint = " For a solver's vector v, write f(*v)." if len(values) == 1 else ""
            names = ", ".join(self.inputs)
            raise InputError(f"The function takes one argument for each of {names}; got {len(values)}.{hint}")
        shape = ()
        for value in values:
            if type(value) in _FLOATS:
                continue
            if type(value) is not np.ndarray or value.dtype.kind not in "fiu":
                return self._converted(values)
            if value.shape != shape:
                if shape or not value.ndim:
                    return self._converted(values)
                shape = value.shape
        return values, shape

    def _converted(self, values: Sequence[object]) -> tuple[list[Any], tuple[int, ...]]:
        named = dict(zip(self.inputs, values, strict=True))
        if any(hasattr(value, "dims") for value in values):
            raise InputError(
                "A prepared function takes plain arrays. Use .values, or evaluate for DataArrays."
            )
        require_same_index(named)
        numbers = [to_si(value, quantity_of(name)) for name, value in named.items()]
        try:
            shape = np.broadcast(*numbers).shape
        except ValueError:
            shapes = ", ".join(
                f"{name} {np.shape(value)}" for name, value in zip(named, numbers, strict=True)
            )
            raise InputError(f"These shapes do not broadcast: {shapes}.") from None
        return [number if np.ndim(number) else float(number) for number in numbers], shape

    def __reduce__(self) -> tuple[object, ...]:
        return Prepared, (self._model, self._fixed, self.inputs, self.outputs, self._compiled)

    def __repr__(self) -> str:
        return f"<Prepared ({', '.join(self.inputs)}) -> {', '.join(map(str, self.outputs))}>"

"""Running a graph without the compiler: on Python's floats, or under NumPy."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from fastboil.engine.graphs.graph import LEAVES, Node, Value, symbol, walk
from fastboil.engine.running.cost import MOST_FLOATS
from fastboil.engine.running.source import array_function, float_function
from fastboil.engine.running.tiles import part_of, tiles

_MOST_VALUES = 2**24  # held at once, as every operation keeps its array until the formula ends
_FEWEST_POINTS = 256


class Interpreter:
    """Computes `results` without a kernel. Its methods take one value for each of `names`."""

    def __init__(self, results: Sequence[Node], names: Sequence[str]):
        terms = walk(results)
        self._results, self._inputs = results, [symbol(name) for name in names]
        self._known = [term for term in terms if term.op in LEAVES and term.op != "input"]
        self._most_points = max(_FEWEST_POINTS, _MOST_VALUES // max(len(terms), 1))

    @cached_property
    def _on_floats(self) -> Callable[..., tuple[Value, ...]]:
        tables = [term for term in self._known if term.op == "table"]
        function = float_function(self._results, [*tables, *self._inputs])
        return partial(function, *(table.detail for table in tables))

    @cached_property
    def _on_arrays(self) -> Callable[..., tuple[Value, ...]]:
        function = array_function(self._results, [*self._known, *self._inputs])
        return partial(function, *(np.asarray(term.detail)[()] for term in self._known))

    def floats(self, values: Sequence[float]) -> tuple[Value, ...]:
        try:
            return self._on_floats(*values)
        except (OverflowError, ValueError):
            return tuple(np.asarray(result).item() for result in self.arrays(values))

    def arrays(self, values: Sequence[Value]) -> tuple[Value, ...]:
        """Each result over only the axes that it spans."""
        with np.errstate(all="ignore"):
            return self._on_arrays(*(np.asarray(value, float)[()] for value in values))

    def fill(self, values: Sequence[Value], outputs: Sequence[np.ndarray]) -> None:
        shape = outputs[0].shape
        if math.prod(shape) <= MOST_FLOATS:
            columns = np.empty((len(values), *shape))
            for index, value in enumerate(values):
                columns[index] = value
            points = columns.reshape(len(values), math.prod(shape)).T.tolist()
            found = np.array([self.floats(point) for point in points], float).T
            for output, result in zip(outputs, found, strict=True):
                output[...] = result.reshape(shape)
            return
        for tile in tiles(shape, self._most_points):
            results = self.arrays([part_of(value, tile) for value in values])
            for output, result in zip(outputs, results, strict=True):
                output[tile] = result

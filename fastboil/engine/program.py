"""A traced function, which is run, hashed and pickled as its graph."""

import hashlib
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from fastboil.caches import BoundedCache
from fastboil.engine.graphs.derivatives import differentiate
from fastboil.engine.graphs.graph import Node, Value, as_node, symbol
from fastboil.engine.graphs.rewriting import Listing, fingerprint_of, graph_of, listing_of, pruned
from fastboil.engine.running.routine import Routine

Wanted = tuple[Hashable, ...]
Name = TypeVar("Name", bound=Hashable)  # of a result: text, or (result, input) for a derivative

_MOST_VARIANTS = 256  # of one program: choices of its results, and of derivatives
_received: "BoundedCache[Program]" = BoundedCache(512)


class Program:
    """`function(inputs)` maps named values to named results. It is traced once, when this is made.

    From then on the graph is all that runs, is hashed or is pickled. The function is not kept.
    """

    def __init__(self, function: Callable[[Mapping[str, Value]], Mapping[Name, Value]], names: Iterable[str]):
        self.names = tuple(names)
        with np.errstate(all="ignore"):
            traced = function({name: symbol(name) for name in self.names})
        self.results: dict[Any, Node] = {name: as_node(value) for name, value in traced.items()}
        self._routines: BoundedCache[Routine] = BoundedCache(_MOST_VARIANTS)
        self._differentiated: BoundedCache[Program] = BoundedCache(_MOST_VARIANTS)

    @cached_property
    def _listing(self) -> Listing:
        return listing_of(list(self.results.values()))

    @cached_property
    def fingerprint(self) -> str:
        """Equal for programs that compute the same results, in any process."""
        facts = (self.names, list(self.results), fingerprint_of(self._listing))
        return hashlib.sha256(repr(facts).encode()).hexdigest()

    def __reduce__(self) -> tuple[object, ...]:
        return _restored, (self.fingerprint, self.names, list(self.results), self._listing)

    def terms(self, wanted: Iterable[Hashable]) -> list[Node]:
        """The graph of some results alone."""
        return pruned([self.results[name] for name in wanted])

    def routine(self, wanted: Wanted) -> Routine:
        found = self._routines.get(wanted)
        return found or self._routines.get_or_make(wanted, lambda: Routine(self.terms(wanted), self.names))

    def point(self, inputs: Mapping[str, float], wanted: Wanted) -> tuple[Value, ...]:
        """The wanted results for Python floats."""
        return self.routine(wanted).point([inputs[name] for name in self.names])

    def some(self, inputs: Mapping[str, Value], wanted: Wanted) -> tuple[Value, ...]:
        """The wanted results under NumPy, each over only the axes that it spans.

        An input on which they do not depend may be left out.
        """
        return self.routine(wanted).interpreter.arrays([inputs.get(name, math.nan) for name in self.names])

    def differentiated(self, wanted: Wanted, by: Sequence[str]) -> "Program":
        """The wanted results, and as `(result, input)` each derivative, which is NaN where its result is."""
        return self._differentiated.get_or_make((wanted, *by), lambda: self._with_slopes(wanted, by))

    def _with_slopes(self, wanted: Wanted, by: Sequence[str]) -> "Program":
        values, slopes = differentiate(self.terms(wanted), [symbol(name) for name in by])
        results: dict[Hashable, Value] = dict(zip(wanted, values, strict=True))
        for result, value, gradient in zip(wanted, values, slopes, strict=True):
            for name, slope in zip(by, gradient, strict=True):
                results[result, name] = np.where(np.isnan(value), math.nan, slope)
        return Program(lambda _: results, self.names)

    def run(
        self,
        inputs: Mapping[str, Value],
        wanted: Mapping[Name, DTypeLike],
        *,
        into: Mapping[Name, np.ndarray] | None = None,
        threads: int = 1,
        like: tuple[int, ...] | None = None,
        compiled: bool | None = None,
        precision: str = "float64",
    ) -> dict[Name, np.ndarray]:
        """Arrays of the inputs' broadcast shape, for `wanted`: a dtype for each result's name.

        `into` holds arrays (or views) to fill instead of fresh ones. `like` is the shape to plan for,
        so that all the blocks of a sweep share kernels and round alike. `compiled` overrides the
        choice by cost.
        """
        values, routine = [inputs[name] for name in self.names], self.routine(tuple(wanted))
        bits = 32 if precision == "float32" else 64
        if not into and compiled is not False and (found := routine.again(values, wanted, bits, threads)):
            return dict(zip(wanted, found, strict=True))
        into = into or {}
        shapes = {array.shape for array in into.values()}
        written = set(map(_owner, into.values()))
        for place, value in enumerate(values):
            if type(value) is not float:
                array = np.asarray(value)
                shapes.add(array.shape)
                values[place] = _compact(array, written)
        shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
        outputs = {name: into[name] if name in into else np.empty(shape, wanted[name]) for name in wanted}
        if outputs and 0 not in shape:
            routine.fill(values, list(outputs.values()), like, bits, threads, compiled)
        return outputs


def _restored(fingerprint: str, names: tuple[str, ...], results: list[Hashable], listing: Listing) -> Program:
    """A worker that is sent one program many times plans it once."""
    return _received.get_or_make(
        fingerprint, lambda: Program(lambda _: dict(zip(results, graph_of(listing), strict=True)), names)
    )


def _owner(array: np.ndarray) -> int:
    """What a view's memory belongs to. An input that shares it with an output is copied."""
    return id(array if array.base is None else array.base)


def _compact(array: np.ndarray, written: set[int]) -> float | np.ndarray:
    """A float, or an array without broadcast repeats."""
    if 0 in array.strides:
        array = array[tuple(slice(None) if stride else slice(1) for stride in array.strides)]
    if array.size == 1:
        return float(array.item())
    return array.astype(np.float64) if written and _owner(array) in written else array

"""Splitting a graph so that each term is computed only over the axes that it depends on.

Terms on no axis run on Python floats, terms on few points under NumPy, and the rest in one kernel
for each large sub-grid, the last of which covers the whole grid.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import LEAVES, Node, Value, walk
from fastboil.engine.graphs.simplify import simplify
from fastboil.engine.graphs.spans import WORTH_SEPARATING, Spans, straddles
from fastboil.engine.running.source import array_function, float_function
from fastboil.engine.running.stage import SHORTEST_ROW, Stage

_KERNEL_FROM = 32_768  # points; a smaller sub-grid is not worth a compilation
_NEARLY_FREE = 64  # times fewer points than the stage has
_COSTLY = frozenset({"exp2", "log2", "div", "sqrt", "sin", "cos", "tan", "arctan", "take", "result"})


class InputLayout(NamedTuple):
    axes: int  # a bit mask of the axes that the input spans
    dtype: str


class Plan:
    """`inputs` gives each input's axes and dtype, and `dtypes` those of the results.

    A `narrow` plan takes one point at a time.
    """

    def __init__(
        self,
        results: Sequence[Node],
        dtypes: Sequence[str],
        shape: tuple[int, ...],
        inputs: Mapping[str, InputLayout],
        bits: int,
        narrow: bool = False,
    ):
        spans = Spans(shape, {name: layout.axes for name, layout in inputs.items()})

        def dtype_of(term: Node) -> str:
            if term.op == "input":
                return inputs[term.detail].dtype
            return "b1" if term.is_bool else f"f{bits // 8}"

        self.stages: list[Stage] = []
        # From the whole grid downwards: the terms that the stages so far read, by the axes that they span.
        wanted: dict[int, dict[Node, None]] = {}
        mask, terms = spans.everything, simplify(results, spans)
        while True:
            operands = _frontier(terms, _hoisted(terms, spans, mask).__contains__)
            stored = [*map(dtype_of, operands), *(map(dtype_of, terms) if self.stages else dtypes)]
            self.stages.insert(0, Stage(mask, operands, terms, spans, stored, bits, narrow))
            for operand in operands:
                if operand.op not in LEAVES:
                    wanted.setdefault(spans.axes(operand), {})[operand] = None
            mask = max(wanted, key=spans.size, default=0)
            if spans.size(mask) < _KERNEL_FROM:
                break
            terms = list(wanted.pop(mask))
        self._plan_the_rest(wanted, spans)

    def _plan_the_rest(self, wanted: Mapping[int, Iterable[Node]], spans: Spans) -> None:
        """The terms that no kernel computes: "small" ones under NumPy, and "fixed" ones on floats."""
        self._small = [term for mask, group in wanted.items() if mask for term in group]
        self._small_operands = _frontier(self._small, lambda term: _is_free(term) and not spans.axes(term))
        self._fixed = [term for term in (*wanted.get(0, ()), *self._small_operands) if term.op not in LEAVES]
        self._fixed_operands = _frontier(self._fixed, lambda term: False)
        self._on_floats = float_function(self._fixed, self._fixed_operands)
        self._on_scalars = array_function(self._fixed, self._fixed_operands)
        self._on_arrays = array_function(self._small, self._small_operands)
        leaves = [term for term in walk(self.stages[-1].results) if term.op in LEAVES]
        self._known = {term: term.detail for term in leaves if term.op != "input"}
        self._inputs = [term for term in leaves if term.op == "input"]

    def fits(self, shape: tuple[int, ...]) -> bool:
        return all(stage.row_length(shape) >= SHORTEST_ROW for stage in self.stages)

    @property
    def is_compiled(self) -> bool:
        return all("kernel" in vars(stage) for stage in self.stages)

    def fixed_terms(self, inputs: Mapping[str, Value]) -> dict[Node, Value]:
        """The given inputs, the constants, and the terms that span no axis."""
        known = self._known | {term: inputs[term.detail] for term in self._inputs if term.detail in inputs}
        try:
            fixed = self._on_floats(*[known[term] for term in self._fixed_operands])
        except (OverflowError, ValueError):
            with np.errstate(all="ignore"):
                fixed = self._on_scalars(*_for_numpy(self._fixed_operands, known))
        known.update(zip(self._fixed, fixed, strict=True))
        return known

    def run(self, inputs: Mapping[str, Value], outputs: Sequence[np.ndarray], threads: int) -> None:
        """`inputs` are floats, or arrays with as many dimensions as the outputs."""
        known = self.fixed_terms(inputs)
        with np.errstate(all="ignore"):
            small = self._on_arrays(*_for_numpy(self._small_operands, known))
            known.update(zip(self._small, small, strict=True))
            for stage in self.stages[:-1]:
                shape = stage.shape_within(outputs[0].shape)
                arrays = [np.empty(shape, dtype) for dtype in stage.result_dtypes]
                stage.run([known[term] for term in stage.operands], arrays, threads)
                known.update(zip(stage.results, arrays, strict=True))
            self.stages[-1].run([known[term] for term in self.stages[-1].operands], outputs, threads)


def _for_numpy(terms: Sequence[Node], known: Mapping[Node, Value]) -> list[Value]:
    return [np.asarray(known[term], bool if term.is_bool else np.float64)[()] for term in terms]


def _is_free(term: Node) -> bool:
    """Whether the term is an ordinary value, which may be computed away from its user."""
    return not term.loops and term.op != "loop"


def _frontier(results: Sequence[Node], hoisted: Callable[[Node], bool]) -> list[Node]:
    """What must be known to compute the results: leaves, and terms that are computed elsewhere."""

    def is_operand(term: Node) -> bool:
        return term.op in LEAVES or hoisted(term)

    return list(filter(is_operand, walk(results, is_operand)))


def _hoisted(results: Sequence[Node], spans: Spans, mask: int) -> set[Node]:
    """The terms that a stage over `mask` reads from a smaller grid, rather than computing them itself."""
    size, row = spans.size(mask), spans.row(mask)
    costly: set[Node] = set()
    hoisted: set[Node] = set()
    for term in walk(results):
        axes = spans.axes(term)
        if term.op in _COSTLY or any(arg in costly and spans.axes(arg) == axes for arg in term.args):
            costly.add(term)
        if not _is_free(term) or spans.size(axes) * WORTH_SEPARATING > size:
            continue
        # A cheap term is not worth a gather, unless an argument needs one already.
        gathered = any(arg in hoisted and straddles(spans.axes(arg), row) for arg in term.args)
        is_small = spans.size(axes) * _NEARLY_FREE <= size and (gathered or not straddles(axes, row))
        if not axes or term in costly or is_small:
            hoisted.add(term)
    return hoisted

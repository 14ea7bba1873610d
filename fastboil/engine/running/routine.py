"""Some results of a program, and the choice of how to compute them."""

import math
import threading
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from fastboil.engine.graphs.graph import Node, Value
from fastboil.engine.running.cost import COMPILE_FROM, cost_of, is_worth_compiling
from fastboil.engine.running.interpreter import Interpreter
from fastboil.engine.running.plan import InputLayout, Plan
from fastboil.engine.running.scattered import SHORT_ROW, Scattered, is_one_row
from fastboil.engine.running.stage import SHORTEST_ROW
from fastboil.engine.running.tiles import Shape

_Name = TypeVar("_Name")

_SCATTERED: Shape = (2**22,)  # one plan serves scattered points of any number
_MOST_OVERSIZED = 64  # a plan for a grid more than this many times larger may suit it badly
_MOST_PLANS = 64
_SPARED_ON_A_GRID = 16  # times fewer points than the whole has, for a typical term
_GAIN_OF_A_WIDE_KERNEL = 100  # over Python's floats, at a single point
_DECIDE_EVERY, _ONE_CALL = 1e-3, 1e-6  # seconds, for single points
_CODES = {np.dtype(code): code for code in ("f8", "f4", "i8", "i4", "i2")}  # what kernels read


class PlanKey(NamedTuple):
    """All that a plan depends on besides the graph."""

    dtypes: tuple[str, ...]  # of the results
    shape: Shape
    inputs: tuple[InputLayout, ...]
    bits: int
    narrow: bool


class _Shortcut(NamedTuple):
    """The kernel that served an earlier call, and which of that call's inputs were floats or arrays."""

    kernel: Scattered
    is_fixed: list[bool]
    is_varied: list[bool]


class Routine:
    """A graph that is interpreted until the time spent on that justifies a kernel.

    `compiled` overrides that choice. `dtypes` are the results', as in "f8", and `bits` is 64 or 32.
    """

    def __init__(self, results: Sequence[Node], names: tuple[str, ...]):
        self.results, self.names, self.cost = results, names, cost_of(results)
        self.interpreter = Interpreter(results, names)
        self.plans: dict[PlanKey, Plan] = {}
        # These two are read at every call, so their keys are plain tuples of what the caller has at hand.
        self._ready: dict[tuple[object, ...], Scattered] = {}
        self._again: dict[tuple[object, ...], _Shortcut] = {}
        self._spent: dict[PlanKey, float] = {}  # seconds of interpreting
        self._foreseen: dict[PlanKey, float] = {}
        self._planning = threading.Lock()
        self._point_kernel: Scattered | None = None
        self._points_to_wait = 0

    def point(self, values: Sequence[float], compiled: bool | None = None) -> tuple[Value, ...]:
        """For a float of each input."""
        if self._point_kernel is not None and compiled is not False:
            return self._point_kernel.point((), values)
        # To decide at every call would cost as much as the call.
        if compiled is None and self._points_to_wait > 0:
            self._points_to_wait -= 1
            return self.interpreter.floats(values)
        self._points_to_wait = int(_DECIDE_EVERY / (self.cost.interpreting(1) + _ONE_CALL))
        kernel = self.for_point(self.names, compiled, calls=1 + self._points_to_wait)
        if kernel is None:
            return self.interpreter.floats(values)
        if kernel.is_narrow:
            self._point_kernel = kernel
        return kernel.point((), values)

    def for_point(
        self, varied: tuple[str, ...], compiled: bool | None, expected: float = 0, calls: int = 1
    ) -> Scattered | None:
        """A kernel for single points, if one is due. Until then a wide kernel serves, if there is one."""
        seconds, streams = calls * self.cost.interpreting(1), dict.fromkeys(varied, "f8")
        wide = self._compiled_wide_plan() if self.cost.marches else None
        if wide is not None:
            seconds /= _GAIN_OF_A_WIDE_KERNEL
        narrow = self._kernel(streams, ("f8",) * len(self.results), 64, True, compiled, seconds, expected)
        if narrow is None and wide is not None and compiled is None:
            return self._kernel(streams, wide.dtypes, 64, False, True, 0, 0)
        return narrow

    def _compiled_wide_plan(self) -> PlanKey | None:
        for key, plan in list(self.plans.items()):
            if plan.is_compiled and key.bits == 64 and not key.narrow:
                return key
        return None

    def for_points(
        self,
        varied: dict[str, str],
        dtypes: tuple[str, ...],
        bits: int,
        count: int,
        compiled: bool | None,
        expected: float = 0,
    ) -> Scattered | None:
        """A kernel for rows of the `varied` inputs and dtypes, if one is due.

        `expected` is the time of the later calls that this one foretells, if its caller is known to return.
        """
        return self._kernel(varied, dtypes, bits, False, compiled, self.cost.interpreting(count), expected)

    def _kernel(
        self,
        varied: dict[str, str],
        dtypes: tuple[str, ...],
        bits: int,
        narrow: bool,
        compiled: bool | None,
        seconds: float,
        expected: float,
    ) -> Scattered | None:
        if compiled is False:
            return None
        call = (*varied.items(), dtypes, bits, narrow)
        if (ready := self._ready.get(call)) is not None:
            return ready
        # A march gains nothing from fixed inputs, so one kernel serves whichever of them vary.
        layout = tuple(
            InputLayout(1 if self.cost.marches or name in varied else 0, varied.get(name, "f8"))
            for name in self.names
        )
        key = PlanKey(dtypes, _SCATTERED, layout, bits, narrow)
        if compiled is None and not self._is_due(key, seconds, expected):
            return None
        if not _can_compile():
            return None
        fixed = [name for name in self.names if name not in varied]
        return self._ready.setdefault(call, Scattered(self._plan(key), fixed, list(varied), self.cost))

    def _is_due(self, key: PlanKey, seconds: float, expected: float) -> bool:
        """Count one more call to be interpreted, and say whether the calls so far have earned a kernel."""
        if key in self.plans and self.plans[key].is_compiled:
            return True
        spent, foreseen = self._spent.get(key, 0.0) + seconds, self._foreseen.get(key, 0.0)
        self._spent[key], self._foreseen[key] = spent, foreseen + expected
        is_worth_planning = spent + foreseen >= self.cost.planning
        if not (is_worth_planning and is_worth_compiling(spent, foreseen, 0, cached=True)):
            return False
        stage = self._plan(key).stages[-1]
        return is_worth_compiling(spent, foreseen, stage.size, stage.is_cached)

    def again(
        self, values: Sequence[Value], dtypes: Mapping[_Name, DTypeLike], bits: int, threads: int
    ) -> list[np.ndarray] | None:
        """The short way, for floats and plain rows of a kind that has a kernel already."""
        kinds = tuple(map(type, values))
        known = self._again.get((kinds, *dtypes.values(), bits))
        if known is None:
            return None
        kernel, is_fixed, is_varied = known
        fixed, arrays = tuple(compress(values, is_fixed)), list(compress(values, is_varied))
        shape = arrays[0].shape
        if len(shape) != 1 or not 1 < shape[0] < COMPILE_FROM or any(a.shape != shape for a in arrays):
            return None
        if shape[0] <= SHORT_ROW and (threads == 1 or not self.cost.marches):
            return kernel.short(fixed, arrays, shape[0])
        outputs = [np.empty(shape, dtype) for dtype in dtypes.values()]
        if self.cost.marches:
            kernel.fill(fixed, arrays, outputs, threads)
        else:
            kernel.direct(fixed, [np.ascontiguousarray(array, float) for array in arrays], outputs, threads)
        return outputs

    def fill(
        self,
        values: Sequence[Value],
        outputs: Sequence[np.ndarray],
        like: Shape | None,
        bits: int,
        threads: int,
        compiled: bool | None,
    ) -> None:
        """`values` are floats, or arrays of several points that share no memory with the outputs."""
        shape, count = outputs[0].shape, outputs[0].size
        varied = {
            name: value for name, value in zip(self.names, values, strict=True) if type(value) is not float
        }
        if not varied:
            for output, result in zip(outputs, self.point(values, compiled), strict=True):
                output[...] = result
            return
        is_large = count >= COMPILE_FROM
        compiled = True if is_large and compiled is None else compiled
        arrays, dtypes = list(varied.values()), tuple(output.dtype.str[1:] for output in outputs)
        is_row = is_one_row([*arrays, *outputs], shape)
        in_place = count >= SHORT_ROW and is_row and not self.cost.marches
        is_grid = count >= SHORTEST_ROW and not (self.cost.marches or is_row)
        if compiled and is_grid and _can_compile():
            return self._fill_grid(values, outputs, dtypes, like, bits, threads)
        if in_place:
            arrays = [a if is_large and a.dtype in _CODES else a.astype(float, copy=False) for a in arrays]
        codes = {name: _CODES[a.dtype] if in_place else "f8" for name, a in zip(varied, arrays, strict=True)}
        typical = max(count // _SPARED_ON_A_GRID, *(a.size for a in arrays)) if is_grid else count
        kernel = self.for_points(codes, dtypes, bits, typical, compiled)
        if kernel is None:
            return self.interpreter.fill(values, outputs)
        is_fixed = [type(value) is float for value in values]
        if not is_large:
            kind = (tuple(map(type, values)), *(output.dtype for output in outputs), bits)
            self._again[kind] = _Shortcut(kernel, is_fixed, [not fixed for fixed in is_fixed])
        fixed = tuple(compress(values, is_fixed))
        return (kernel.direct if in_place else kernel.fill)(fixed, arrays, outputs, threads)

    def _fill_grid(
        self,
        values: Sequence[Value],
        outputs: Sequence[np.ndarray],
        dtypes: tuple[str, ...],
        like: Shape | None,
        bits: int,
        threads: int,
    ) -> None:
        shape = outputs[0].shape
        operands = [value if type(value) is float else _readable(value, len(shape)) for value in values]
        layout = tuple(map(_layout_of, operands))
        keys = (PlanKey(dtypes, planned, layout, bits, False) for planned in _shapes_to_plan_for(shape, like))
        plans = map(self._plan, keys)
        plan = next(plan for plan in plans if plan.fits(shape))
        plan.run(dict(zip(self.names, operands, strict=True)), outputs, threads)

    def _plan(self, key: PlanKey) -> Plan:
        with self._planning:
            if key not in self.plans:
                if len(self.plans) >= _MOST_PLANS:
                    self.plans.clear()
                    self._ready.clear()
                inputs = dict(zip(self.names, key.inputs, strict=True))
                self.plans[key] = Plan(self.results, key.dtypes, key.shape, inputs, key.bits, key.narrow)
            return self.plans[key]


def _can_compile() -> bool:
    from fastboil.engine.kernels.kernel import jit_is_enabled

    return jit_is_enabled()


def _shapes_to_plan_for(shape: Shape, like: Shape | None) -> list[Shape]:
    """First the shape of a sweep's usual block, if a plan for that suits this one; then this one's."""
    if not like or len(like) != len(shape):
        return [shape]
    lengths = list(zip(shape, like, strict=True))
    if any(length > 1 and usual <= 1 for length, usual in lengths):
        return [shape]
    planned = tuple(usual if length > 1 else 1 for length, usual in lengths)
    return [planned, shape] if math.prod(planned) <= _MOST_OVERSIZED * math.prod(shape) else [shape]


def _layout_of(value: Value) -> InputLayout:
    if type(value) is float:
        return InputLayout(0, "f8")
    axes = sum(1 << axis for axis, length in enumerate(value.shape) if length > 1)
    return InputLayout(axes, _CODES[value.dtype])


def _readable(array: np.ndarray, ndim: int) -> np.ndarray:
    """The array with `ndim` axes, and with a dtype that kernels read."""
    array = array if array.dtype in _CODES else array.astype(np.float64)
    return array.reshape((1,) * (ndim - array.ndim) + array.shape)

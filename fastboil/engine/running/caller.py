"""Calling a routine again and again, with some of its inputs fixed and the others by position."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from fastboil.engine.graphs.graph import Value
from fastboil.engine.running.cost import COMPILE_FROM
from fastboil.engine.running.routine import Routine
from fastboil.engine.running.scattered import SHORT_ROW, Scattered, is_one_row
from fastboil.engine.running.tiles import Shape
from fastboil.engine.sharing.threads import default_threads

# Whoever prepares a function will call it again, so each call counts for this many seconds of later work.
_LATER_WORK = 0.1


class Caller:
    """A routine with some inputs fixed. It keeps its kernels at hand, so that no call has to choose one."""

    def __init__(
        self,
        routine: Routine,
        fixed: Mapping[str, float],
        varied: Sequence[str],
        dtypes: Sequence[np.dtype],
        compiled: bool | None,
    ):
        self._routine, self._varied, self._compiled = routine, tuple(varied), compiled
        self._fixed = {name: fixed[name] for name in routine.names if name not in varied}
        self._fixed_values, self._dtypes = tuple(self._fixed.values()), dtypes
        self._narrow: Scattered | None = None
        self._wide: Scattered | None = None

    def _every_input(self, values: Sequence[Value]) -> list[Value]:
        inputs = self._fixed | dict(zip(self._varied, values, strict=True))
        return [inputs[name] for name in self._routine.names]

    def floats(self, values: Sequence[float]) -> tuple[float, ...]:
        kernel = self._narrow or self._routine.for_point(self._varied, self._compiled, _LATER_WORK)
        if kernel is None:
            return tuple(
                map(float, self._routine.interpreter.floats(self._every_input([*map(float, values)])))
            )
        if kernel.is_narrow:
            self._narrow = kernel
        return kernel.point(self._fixed_values, values)

    def arrays(
        self, values: Sequence[Value], shape: Shape, into: list[np.ndarray] | None = None
    ) -> list[np.ndarray]:
        """For floats and arrays that broadcast to `shape`. `into` are fresh arrays to fill."""
        kernel, count = self._wide, math.prod(shape)
        marches = self._routine.cost.marches
        if kernel is not None and len(shape) == 1 and 0 < count <= SHORT_ROW and not marches:
            return kernel.short(self._fixed_values, values, count, into)
        outputs = into or [np.empty(shape, dtype) for dtype in self._dtypes]
        if not count:
            return outputs
        threads = 1 if count <= SHORT_ROW and not marches else default_threads()
        compiled = True if count >= COMPILE_FROM and self._compiled is None else self._compiled
        if kernel is None:
            codes = tuple(dtype.str[1:] for dtype in self._dtypes)
            streams = dict.fromkeys(self._varied, "f8")
            kernel = self._wide = self._routine.for_points(streams, codes, 64, count, compiled, _LATER_WORK)
        if kernel is None:
            self._routine.interpreter.fill(self._every_input(values), outputs)
        elif count > SHORT_ROW and not marches and is_one_row(values, shape):
            kernel.direct(
                self._fixed_values, [value.astype(float, copy=False) for value in values], outputs, threads
            )
        else:
            kernel.fill(self._fixed_values, values, outputs, threads)
        return outputs

    def jit(self) -> Callable[..., Value] | None:
        """A numba function of floats, or None where numba is switched off."""
        from fastboil.engine.running.embedding import embedded

        kernel = self._routine.for_point(self._varied, compiled=True)
        if kernel is None:
            return None
        return embedded(
            kernel.kernel, kernel.workspace(self._fixed_values), [d.kind != "f" for d in self._dtypes]
        )

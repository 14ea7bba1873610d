"""Calling one kernel on points that form a single row, with as little Python as can be.

Few points, and the designs of a march, are copied into a small workspace whose addresses the kernel
has already. That also pads a row which is shorter than one step of lanes.
"""

import math
import struct
import time
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from fastboil.engine.graphs.graph import Value
from fastboil.engine.running.cost import Cost
from fastboil.engine.running.plan import Plan
from fastboil.engine.running.stage import address_of, pieces_of
from fastboil.engine.running.tiles import Shape, Tile, part_of, tiles
from fastboil.engine.sharing.standby import offer
from fastboil.engine.sharing.threads import share

SHORT_ROW = 1024
"""The most points in a workspace."""

_ROW_GAP = 8  # so that rows do not compete for the same lines of the cache
_WORTH_A_THREAD, _WORTH_A_CLAIM = 1.5e-4, 5e-5  # seconds of work for each thread
_SHORT_JOB = 2**18  # points; threads claim the pieces of a shorter job without returning to Python
_CLAIMED_POINTS = 512  # in one such piece
_EXPANDED_POINTS = 2**15  # the most points of broadcast inputs that are copied out at once
_LOOKS = 10_000  # at the other threads' progress before a pause; they take some tens of microseconds
_PAUSE = 1e-5  # seconds


class Workspace:
    """A row for each varied input, each result and each fixed input that the kernel reads as an array."""

    def __init__(self, plan: Plan, varied: Sequence[str], length: int):
        stage = plan.stages[-1]
        self._plan = plan
        self.fixed: tuple[float, ...] | None = None
        operands = list(zip(stage.accesses, stage.operands, strict=True))
        streams = [term.detail for access, term in operands if access == "stream"]
        self._repeated = [name for name in streams if name not in varied]
        self.block: Any = np.ones((len(varied) + len(stage.results) + len(self._repeated), length))
        self.inputs, results, rest = np.split(self.block, np.cumsum([len(varied), len(stage.results)]))
        self.rows = list(self.inputs)
        self.results = [row.view(dtype) for row, dtype in zip(results, stage.result_dtypes, strict=True)]
        self._row_of = dict(zip((*varied, *self._repeated), (*self.rows, *rest), strict=True))
        read = [term for access, term in operands if access != "scalar"]
        arrays = [term.detail if term.op == "table" else self._row_of[term.detail] for term in read]
        self.addresses = np.array([address_of(array) for array in (*arrays, *results)], np.int64)
        # Where `addresses` holds each varied input that is read, by its place among the varied.
        self.slots = [
            (slot, varied.index(term.detail))
            for slot, term in enumerate(read)
            if term.op == "input" and term.detail in varied
        ]
        self._scalar_terms = [term for access, term in operands if access == "scalar"]
        self.scalars = np.zeros(len(self._scalar_terms))
        first = address_of(self.addresses)
        self.arguments = (first, first + 1, 1, address_of(self.scalars))

    def hold(self, names: Sequence[str], fixed: tuple[float, ...]) -> None:
        """Work out all that follows from the fixed inputs alone."""
        self.fixed = None  # Ctrl-C may come between
        inputs = dict(zip(names, fixed, strict=True))
        known = self._plan.fixed_terms(inputs)
        self.scalars[:] = [known[term] for term in self._scalar_terms]
        for name in self._repeated:
            self._row_of[name][:] = inputs[name]
        self.fixed = fixed


class Scattered:
    """A plan's one kernel. Its methods take a tuple of floats for `fixed`, and a value for each `varied`."""

    def __init__(self, plan: Plan, fixed: Sequence[str], varied: Sequence[str], cost: Cost):
        stage = plan.stages[-1]
        self._plan, self._fixed, self._varied, self._cost = plan, fixed, varied, cost
        self.kernel: Any = stage.kernel  # mypy would take numba's function for a method
        self._step, self.is_narrow = stage.step, stage.step == 1
        self._length = 1 if self.is_narrow else SHORT_ROW + _ROW_GAP
        self._free: list[Workspace] = []  # each is used by one thread at a time
        self._pack = struct.Struct(f"{len(varied)}d").pack_into
        self._unpack = struct.Struct(f"{8 * len(varied)}x{len(stage.results)}d").unpack_from

    def workspace(self, fixed: tuple[float, ...]) -> Workspace:
        try:
            space = self._free.pop()
        except IndexError:
            space = Workspace(self._plan, self._varied, self._length)
        if space.fixed != fixed:
            space.hold(self._fixed, fixed)
        return space

    def point(self, fixed: tuple[float, ...], values: Sequence[float]) -> tuple[float, ...]:
        if not self.is_narrow:
            return tuple(result.item() for result in self.short(fixed, values, 1))
        space = self.workspace(fixed)
        self._pack(space.block, 0, *values)
        self.kernel(*space.arguments, 0, 1)
        results = self._unpack(space.block)
        self._free.append(space)
        return results

    def short(
        self,
        fixed: tuple[float, ...],
        values: Sequence[Value],
        count: int,
        into: list[np.ndarray] | None = None,
    ) -> list[np.ndarray]:
        """For floats and one-dimensional arrays, of at most SHORT_ROW points."""
        space = self.workspace(fixed)
        for row, value in zip(space.rows, values, strict=True):
            row[:count] = value
        self._call(space, count)
        if into is None:
            into = [row[:count].copy() for row in space.results]
        else:
            for output, row in zip(into, space.results, strict=True):
                output[:] = row[:count]
        self._free.append(space)
        return into

    def _call(self, space: Workspace, count: int) -> None:
        if count < self._step:
            if self._cost.has_loops:  # stale lanes could keep a loop going
                space.inputs[:, count : self._step] = space.inputs[:, :1]
            count = self._step
        self.kernel(*space.arguments, 0, count)

    def fill(
        self, fixed: tuple[float, ...], values: Sequence[Value], outputs: Sequence[np.ndarray], threads: int
    ) -> None:
        """For any arrays that broadcast to the outputs. The kernel must read float64."""
        shape, count = outputs[0].shape, outputs[0].size
        if self._cost.marches:
            threads = self._threads(count, threads)
            for_each = math.ceil(count / (threads * self._step)) * self._step  # whole steps of lanes
            parts = tiles(shape, min(SHORT_ROW, for_each))
            share(lambda *tile: self._fill_tile(fixed, values, outputs, tile), parts, threads)
            return
        for tile in tiles(shape, _EXPANDED_POINTS):
            targets = [output[tile] for output in outputs]
            if targets[0].size <= SHORT_ROW:
                self._fill_tile(fixed, values, outputs, tile)
                continue
            rows = [_as_row(part_of(value, tile), targets[0].shape) for value in values]
            written = [
                part if part.flags.c_contiguous else np.empty(part.shape, part.dtype) for part in targets
            ]
            self.direct(fixed, rows, written, threads)
            for target, result in zip(targets, written, strict=True):
                if result is not target:
                    target[...] = result

    def _fill_tile(
        self, fixed: tuple[float, ...], values: Sequence[Value], outputs: Sequence[np.ndarray], tile: Tile
    ) -> None:
        space, targets = self.workspace(fixed), [output[tile] for output in outputs]
        shape, count = targets[0].shape, targets[0].size
        for row, value in zip(space.rows, values, strict=True):
            row[:count].reshape(shape)[...] = part_of(value, tile)
        self._call(space, count)
        for target, row in zip(targets, space.results, strict=True):
            target[...] = row[:count].reshape(shape)
        self._free.append(space)

    def direct(
        self,
        fixed: tuple[float, ...],
        arrays: Sequence[np.ndarray],
        outputs: Sequence[np.ndarray],
        threads: int,
    ) -> None:
        """For contiguous arrays of one shape and of the plan's dtypes, with at least one step of lanes."""
        space, count = self.workspace(fixed), outputs[0].size
        addresses = space.addresses.copy()
        for slot, place in space.slots:
            addresses[slot] = address_of(arrays[place])
        addresses[-len(outputs) :] = [address_of(output) for output in outputs]
        first, scalars = address_of(addresses), space.arguments[-1]
        threads = self._threads(count, threads, _WORTH_A_CLAIM)
        # The kernel sees raw addresses, so each thread holds their owners, even if Ctrl-C unwinds the caller.
        owners = (arrays, outputs, addresses, space)

        def work(first_row: int, end_row: int, start: int, stop: int, kept_alive: object = owners) -> None:
            self.kernel(first, first + 1, 1, scalars, start, stop)

        if threads == 1:
            work(0, 1, 0, count)
        elif count < _SHORT_JOB:
            self._claim(first, scalars, count, threads, owners)
        else:
            share(work, pieces_of(1, count, threads), threads)
        self._free.append(space)

    @cached_property
    def _claim_pieces(self) -> Callable[..., bool]:
        from fastboil.engine.kernels.kernel import claiming_kernel
        from fastboil.undocumented.in_numba import entry_of

        return partial(claiming_kernel(), entry_of(self.kernel))

    def _claim(self, addresses: int, scalars: int, count: int, threads: int, owners: object) -> None:
        counters, claim = np.zeros(2, np.int64), self._claim_pieces
        arguments = (addresses, scalars, address_of(counters), count, count // _CLAIMED_POINTS)
        offer(lambda kept_alive=(owners, counters): claim(*arguments, 0), threads - 1)  # type: ignore[misc]
        while not claim(*arguments, _LOOKS):  # a helper has lost its core, and may have this one
            time.sleep(_PAUSE)

    def _threads(self, count: int, allowed: int, least: float = _WORTH_A_THREAD) -> int:
        return max(1, min(allowed, int(self._cost.running(count) / least), count // (2 * self._step)))


def _as_row(value: Value, shape: Shape) -> np.ndarray:
    return np.ascontiguousarray(value, float) if np.shape(value) == shape else np.full(shape, value, float)


def is_one_row(arrays: Sequence[Value], shape: Shape) -> bool:
    return all(type(a) is np.ndarray and a.shape == shape and a.flags.c_contiguous for a in arrays)

"""One kernel over one grid: how its operands reach it, and how its rows are shared out."""

import ctypes
import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Node, Value
from fastboil.engine.graphs.spans import Spans
from fastboil.engine.kernels.kernel_source import is_cached, kernel_source
from fastboil.engine.running.source import write_function
from fastboil.engine.sharing.threads import share

if TYPE_CHECKING:
    from fastboil.undocumented.in_numba import Dispatcher

Access = Literal["scalar", "table", "uniform", "stream", "spread", "gather"]
"""How a kernel reads an operand.

scalar: one number for the whole grid. table: by `take`. uniform: one number for each row. stream: one for
each point, in order. spread: each number for several neighbouring points. gather: by an index for each point.
"""

SHORTEST_ROW = 64  # one step of the widest kernel
_NO_BYTES = ctypes.c_char * 0
# Times fewer points than the stage has, from which an operand is copied out in full. A gather costs most.
_CHEAP_TO_EXPAND = {"spread": 16, "gather": 4}
_PIECES_FOR_A_THREAD = 16
_SMALLEST_PIECE = 65_536
# Lines of a formula. Beyond each, fewer registers compile sooner and run as fast.
_LONGEST_IN_FOURS, _LONGEST_IN_PAIRS = 250, 2500


class Piece(NamedTuple):
    """The rows, and the columns of them, that one call of a kernel computes."""

    first_row: int
    end_row: int
    start: int
    stop: int


class Stage:
    """Computes `results` over the axes in `mask`. A row is the trailing axes, taken as one."""

    def __init__(
        self,
        mask: int,
        operands: Sequence[Node],
        results: Sequence[Node],
        spans: Spans,
        dtypes: Sequence[str],
        bits: int,
        narrow: bool,
    ):
        """`dtypes` are the operands' and then the results'."""
        self.mask, self.operands, self.results, self.row = mask, operands, results, spans.row(mask)
        self.first_row_axis = _lowest_bit(self.row).bit_length() - 1
        self.result_dtypes = dtypes[len(operands) :]
        self.accesses = [self._access(operand, spans) for operand in operands]
        self.dtypes = [
            _dtype_read(access, dtype, bits) for access, dtype in zip(self.accesses, dtypes, strict=False)
        ]
        described = [
            f"{access} {dtype} truth" if operand.is_bool else f"{access} {dtype}"
            for access, dtype, operand in zip(self.accesses, self.dtypes, operands, strict=True)
        ]
        formula = write_function(results, operands)
        lines = formula.count("\n")
        registers = 0 if narrow else _registers_for(lines)
        self.step = max(1, registers * 512 // bits)  # points, on the widest processor
        self.size = lines * max(1, registers)
        self.source = kernel_source(formula, described, self.result_dtypes, bits, registers)

    @cached_property
    def kernel(self) -> "Dispatcher":
        from fastboil.engine.kernels.kernel import compile_kernel

        return compile_kernel(self.source)

    @cached_property
    def is_cached(self) -> bool:
        return is_cached(self.source)

    def _access(self, operand: Node, spans: Spans) -> Access:
        axes = spans.axes(operand)
        if not axes:
            return "table" if operand.op == "table" else "scalar"
        if not axes & self.row:
            return "uniform"
        lacking = self.row & ~axes
        lacks_only_the_last = _lowest_bit(lacking) > axes & self.row
        access: Access = "spread" if lacks_only_the_last else "gather"
        expands = spans.size(axes | self.row) * _CHEAP_TO_EXPAND[access] <= spans.size(self.mask)
        return "stream" if expands or not lacking else access

    def shape_within(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(length if self.mask >> axis & 1 else 1 for axis, length in enumerate(shape))

    def row_length(self, shape: tuple[int, ...]) -> int:
        return math.prod(self.shape_within(shape)[self.first_row_axis :])

    def run(self, values: Sequence[Value], outputs: Sequence[np.ndarray], threads: int) -> None:
        split, shape = self.first_row_axis, outputs[0].shape
        outer, inner = shape[:split], shape[split:]
        scalars, arrays = [], []
        for access, dtype, value in zip(self.accesses, self.dtypes, values, strict=True):
            if access == "scalar":
                scalars.append(value)
                continue
            if access == "stream" and value.shape[split:] != inner:
                expanded = np.empty(value.shape[:split] + inner, dtype)
                expanded[...] = value
                value = expanded
            arrays.append(
                np.ascontiguousarray(value, dtype)
                if access != "table"
                else value.reshape((1,) * split + (-1,))
            )
            if access in ("gather", "spread"):
                arrays.append(_positions(value.shape[split:], inner, split))
        targets = [out if _rows_are_contiguous(out, split) else np.empty(shape, out.dtype) for out in outputs]
        addresses = _row_addresses([*arrays, *targets], outer)
        packed = np.array(scalars, np.float64)
        first, step, scalar_address = address_of(addresses), 8 * addresses.shape[-1], address_of(packed)
        owners = (arrays, targets, addresses, packed)

        # The kernel sees raw addresses, so each thread holds their owners, even if Ctrl-C unwinds the caller.
        def work(first_row: int, end_row: int, start: int, stop: int, kept_alive: object = owners) -> None:
            self.kernel(first + first_row * step, first + end_row * step, step, scalar_address, start, stop)

        pieces = pieces_of(math.prod(outer), math.prod(inner), threads)
        share(work, pieces, min(threads, len(pieces)))
        for output, target in zip(outputs, targets, strict=True):
            if target is not output:
                output[...] = target


def _lowest_bit(mask: int) -> int:
    return mask & -mask


def _registers_for(lines: int) -> int:
    if lines <= _LONGEST_IN_FOURS:
        return 4
    return 2 if lines <= _LONGEST_IN_PAIRS else 1


def _dtype_read(access: Access, dtype: str, bits: int) -> str:
    """Only a stream is read in its own dtype. The other operands are small, and are converted first."""
    if access == "stream":
        return dtype
    return "f8" if access in ("scalar", "table") else f"f{bits // 8}"


def address_of(array: Value) -> int:
    try:
        return ctypes.addressof(_NO_BYTES.from_buffer(array))  # three times as fast
    except (TypeError, ValueError):  # it is read-only, or not contiguous
        return array.ctypes.data


def _rows_are_contiguous(array: np.ndarray, split: int) -> bool:
    return array[(0,) * split].flags.c_contiguous


@lru_cache(maxsize=32)
def _positions(spanned: tuple[int, ...], row: tuple[int, ...], outer_axes: int) -> np.ndarray:
    """For each column of a row, where its value lies in an operand that spans only some of the row's axes."""
    positions = np.broadcast_to(np.arange(math.prod(spanned), dtype=np.int32).reshape(spanned), row)
    return np.ascontiguousarray(positions).reshape((1,) * outer_axes + row)


def _row_addresses(arrays: Sequence[np.ndarray], outer: tuple[int, ...]) -> np.ndarray:
    """Where each array's part of each row begins."""
    addresses = np.array([address_of(array) for array in arrays], np.int64)
    for axis in reversed(range(len(outer))):
        if outer[axis] > 1:
            strides = [array.strides[axis] if array.shape[axis] > 1 else 0 for array in arrays]
            offsets = np.arange(outer[axis], dtype=np.int64)[:, None] * np.array(strides, np.int64)
            addresses = (offsets[:, None] + addresses).reshape(-1, len(arrays))
    return addresses


def pieces_of(rows: int, columns: int, threads: int) -> list[Piece]:
    """Neighbours in the list lie far apart, so that threads do not wait to clear the same fresh page."""
    most = threads * _PIECES_FOR_A_THREAD if threads > 1 else 1
    wanted = max(1, min(most, rows * columns // _SMALLEST_PIECE))
    down = min(rows, wanted)
    across = wanted // down
    pieces = [
        Piece(rows * i // down, rows * (i + 1) // down, columns * j // across, columns * (j + 1) // across)
        for i in range(down)
        for j in range(across)
    ]
    region = math.ceil(len(pieces) / threads)
    return [piece for offset in range(region) for piece in pieces[offset::region]]

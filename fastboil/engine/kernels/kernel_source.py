"""A kernel as text, and its place in the cache. Neither needs numba, which is slow to import.

Each kernel has a folder, named by a hash of its source and the engine's. In it is one folder for each
toolchain and processor. `kernel.py` there is the source, for reading; it is never imported.
"""

import hashlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from fastboil.files import cache_directory

CODE_GENERATORS = (
    "engine/kernels/kernel.py",
    "engine/kernels/lanes.py",
    "engine/kernels/row_loop.py",
    "engine/kernels/vector_math.py",
    "undocumented/in_llvmlite.py",
)
"""The files that turn a kernel's source into machine code. A change to one makes every kernel stale."""

_MODULE = """\
from fastboil.engine.kernels.kernel import vectors
from fastboil.engine.kernels.lanes import absolute, floor, iterate, maximum, minimum, sqrt, take, where
from fastboil.engine.kernels.row_loop import row_loop
from fastboil.engine.kernels.vector_math import arctan, cos, exp2, log2, sin, tan


{formula}

run_row = row_loop(formula, operands={operands}, results={results}, vectors=vectors({bits}, {registers}))


def kernel(first_row, end_row, row_step, scalars, start, stop):
    row = first_row
    while row < end_row:
        run_row(row, scalars, start, stop)
        row += row_step
"""


def kernel_source(
    formula: str, operands: Sequence[str], results: Sequence[str], bits: int, registers: int
) -> str:
    """`registers` counts the vector registers of a value. With 0, the kernel takes one point at a time."""
    return _MODULE.format(
        formula=formula, operands=tuple(operands), results=tuple(results), bits=bits, registers=registers
    )


@cache
def _engine() -> bytes:
    package = Path(__file__).parents[2]
    return b"".join((package / name).read_bytes() for name in CODE_GENERATORS)


def kernel_name(source: str) -> str:
    return "fastboil_kernel_" + hashlib.sha256(_engine() + source.encode()).hexdigest()[:24]


def is_cached(source: str) -> bool:
    """Whether any process has compiled it, though perhaps for another processor."""
    root = cache_directory("kernels")
    return root is not None and any((root / kernel_name(source)).glob("*/checksum"))

"""What fastboil uses of numba beyond its documented interface."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import config
from numba.core.base import BaseContext as Context
from numba.core.codegen import get_host_cpu_features
from numba.core.dispatcher import Dispatcher
from numba.core.typing import Signature

__all__ = ["Context", "Dispatcher", "Signature"]  # numba documents these classes, but not their modules


class NumbaSettings(NamedTuple):
    """What the environment variables NUMBA_... have chosen."""

    is_disabled: bool
    cpu_name: str | None
    cpu_features: str | None
    optimisation: int
    vectorises: bool
    cache_folder: str


def settings() -> NumbaSettings:
    """Only the variables are documented. To read them here would miss numba's defaults and its own file."""
    values = vars(config)
    return NumbaSettings(
        is_disabled=bool(values["DISABLE_JIT"]),
        cpu_name=values["CPU_NAME"],
        cpu_features=values["CPU_FEATURES"],
        optimisation=values["OPT"],
        vectorises=bool(values["LOOP_VECTORIZE"]),
        cache_folder=values["CACHE_DIR"],
    )


def cpu_features() -> frozenset[str]:
    """The features for which numba compiles, such as "+avx2".

    llvmlite lists those of the processor, but numba may leave some out, and a kernel must not use those.
    """
    chosen = settings().cpu_features
    return frozenset((get_host_cpu_features() if chosen is None else chosen).split(","))


def entry_of(kernel: Dispatcher) -> int:
    """The address at which machine code can call a function that has been compiled for one signature.

    The documented way is the address of a `numba.cfunc`, which compiles each kernel a second time. That
    took 0.06 s for the smallest kernel.
    """
    compiled: Any = next(iter(kernel.overloads.values()))
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name)


def cache_files(kernel: Dispatcher) -> list[Path]:
    """The files in which numba caches a function of kernel.py. It has no way to check them for damage."""
    return sorted(Path(str(kernel.stats.cache_path)).glob("kernel.*.nb[ic]"))


def address_in_this_process(context: Context, builder: ir.IRBuilder, address: int) -> ir.Value:
    """An int64 that also keeps numba from caching the code, which would be wrong in another process."""
    return builder.ptrtoint(context.add_dynamic_addr(builder, address, "fastboil"), ir.IntType(64))


def cast(
    context: Context, builder: ir.IRBuilder, value: ir.Value, source: types.Type, target: types.Type
) -> ir.Value:
    """Convert a number by numba's own rules. Its manual does not list the methods of a context."""
    return context.cast(builder, value, source, target)


def make_tuple(
    context: Context, builder: ir.IRBuilder, kind: types.Type, values: Sequence[ir.Value]
) -> ir.Value:
    """A tuple in numba's own layout, which its manual does not describe."""
    return context.make_tuple(builder, kind, values)

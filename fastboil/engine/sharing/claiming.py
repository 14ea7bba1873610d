"""Sharing a short row between threads, with no return to Python and no sleep between its pieces.

Waking a thread takes as long as thousands of points do. So the caller starts at once, helpers claim what is
left when they arrive, and the caller waits for their last pieces by watching a counter.
"""

# mypy: disable-error-code="call-arg"

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_I64 = ir.IntType(64)


@intrinsic
def _add(typing_context: Any, address: Any, amount: Any) -> Any:
    """Add atomically to an int64, and give its earlier value."""

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        return builder.atomic_rmw(
            "add", builder.inttoptr(arguments[0], _I64.as_pointer()), arguments[1], "seq_cst"
        )

    return types.int64(types.int64, types.int64), generate


@intrinsic
def _run_row(typing_context: Any, entry: Any, addresses: Any, scalars: Any, start: Any, stop: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        call_row(builder, *arguments)
        return context.get_dummy_value()

    return types.void(*[types.int64] * 5), generate


def call_row(builder: ir.IRBuilder, entry: ir.Value, addresses: ir.Value, *rest: ir.Value) -> None:
    """Emit the call of the kernel at `entry` for one row. The `rest` are its scalars, start and stop."""
    function = builder.inttoptr(entry, ir.FunctionType(ir.VoidType(), [_I64] * 6).as_pointer())
    builder.call(function, [addresses, builder.add(addresses, _I64(1)), _I64(1), *rest])


def claim_pieces(
    entry: int, addresses: int, scalars: int, counters: int, count: int, pieces: int, looks: int
) -> bool:
    """Run pieces until none is left, then look so many times whether all are done.

    `counters` is the address of two zeros, which count the pieces that are claimed and those that are done.
    """
    piece: int = _add(counters, 1)
    while piece < pieces:
        _run_row(entry, addresses, scalars, count * piece // pieces, count * (piece + 1) // pieces)
        _add(counters + 8, 1)
        piece = _add(counters, 1)
    for _ in range(looks):  # noqa: SIM110 (numba has no generators here)
        if _add(counters + 8, 0) == pieces:
            return True
    return False

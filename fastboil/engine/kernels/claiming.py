"""Sharing a short row between threads, with no return to Python and no sleep between its pieces.

Waking a thread takes as long as thousands of points do. So the caller starts at once, helpers claim what is
left when they arrive, and the caller waits for their last pieces by watching a counter.
"""

# mypy: disable-error-code="call-arg"

from collections.abc import Sequence

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_I64 = ir.IntType(64)


@intrinsic
def _add(typing_context: object, address: int, amount: int) -> object:
    """Add atomically to an int64, and give its earlier value."""

    def generate(
        context: object, builder: ir.IRBuilder, signature: object, values: Sequence[ir.Value]
    ) -> ir.Value:
        counter = builder.inttoptr(values[0], _I64.as_pointer())
        return builder.atomic_rmw("add", counter, values[1], "seq_cst")

    return types.int64(types.int64, types.int64), generate


@intrinsic
def _run_row(
    typing_context: object, entry: int, addresses: int, scalars: int, start: int, stop: int
) -> object:
    def generate(
        context: object, builder: ir.IRBuilder, signature: object, values: Sequence[ir.Value]
    ) -> None:
        call_row(builder, *values)

    return types.void(*[types.int64] * 5), generate


def call_row(builder: ir.IRBuilder, entry: ir.Value, addresses: ir.Value, *rest: ir.Value) -> None:
    """Emit the call of the kernel at `entry` for one row. The `rest` are its scalars, start and stop."""
    function = builder.inttoptr(entry, ir.FunctionType(ir.VoidType(), [_I64] * 6).as_pointer())
    builder.call(function, [addresses, builder.add(addresses, _I64(1)), _I64(1), *rest])


def claim_pieces(
    entry: int, addresses: int, scalars: int, counters: int, count: int, pieces: int, looks: int
) -> bool:
    """Run pieces until none is left, then look up to `looks` times whether all are done.

    `counters` is the address of two zeros, which count the pieces that are claimed and those that are done.
    """
    claimed, done = counters, counters + 8
    piece: int = _add(claimed, 1)
    while piece < pieces:
        _run_row(entry, addresses, scalars, count * piece // pieces, count * (piece + 1) // pieces)
        _add(done, 1)
        piece = _add(claimed, 1)
    for _ in range(looks):  # noqa: SIM110 (numba has no generators here)
        if _add(done, 0) == pieces:
            return True
    return False

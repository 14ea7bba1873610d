"""A narrow kernel as a numba function of floats, which other numba code can call from any thread.

The kernel is called through its address. Were it linked in, every caller would compile it again.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from fastboil.engine.kernels.kernel import entry_of
from fastboil.engine.running.scattered import Workspace
from fastboil.engine.running.stage import address_of
from fastboil.engine.sharing.claiming import call_row

_I64, _DOUBLE = ir.IntType(64), ir.DoubleType()
_kept_alive: list[Workspace] = []  # a user's machine code holds their addresses, and may outlive all else


def embedded(kernel: Any, space: Workspace, whole: Sequence[bool]) -> Callable[..., Any]:
    """`space` holds the fixed inputs, and is never written again. `whole` says which results are integers."""
    _kept_alive.append(space)
    count, kinds = len(space.rows), [types.int64 if is_whole else types.float64 for is_whole in whole]
    own_rows = {address_of(space.block) + 8 * row: row for row in range(count + len(whole))}

    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Sequence[ir.Value]) -> Any:
        def outside(address: int) -> ir.Value:
            # So marked, it also keeps numba from caching a caller, which would be wrong in another process.
            return builder.ptrtoint(context.add_dynamic_addr(builder, address, "fastboil"), _I64)

        rows = cgutils.alloca_once(builder, _DOUBLE, size=len(own_rows))
        addresses = cgutils.alloca_once(builder, _I64, size=len(space.addresses))
        row_at = [builder.gep(rows, [_I64(row)]) for row in own_rows.values()]
        values = cgutils.unpack_tuple(builder, arguments[0])
        for pointer, value, kind in zip(row_at, values, signature.args[0], strict=False):
            builder.store(context.cast(builder, value, kind, types.float64), pointer)
        for slot, address in enumerate(space.addresses.tolist()):
            held = builder.ptrtoint(row_at[own_rows[address]], _I64) if address in own_rows else _I64(address)
            builder.store(held, builder.gep(addresses, [_I64(slot)]))
        span = _I64(address_of(space.scalars)), _I64(0), _I64(1)
        call_row(builder, outside(entry_of(kernel)), builder.ptrtoint(addresses, _I64), *span)
        results = [
            context.cast(builder, builder.load(pointer), types.float64, kind)
            for pointer, kind in zip(row_at[count:], kinds, strict=True)
        ]
        return results[0] if len(kinds) == 1 else context.make_tuple(builder, signature.return_type, results)

    @intrinsic
    def call(typing_context: Any, values: Any) -> Any:
        if len(values) != count or not all(isinstance(kind, types.Integer | types.Float) for kind in values):
            raise numba.TypingError(f"This prepared function takes {count} numbers; got {values}.")
        return (kinds[0] if len(kinds) == 1 else types.Tuple(kinds))(values), generate

    @numba.njit(nogil=True)
    def prepared(*values: float) -> Any:
        return call(values)  # type: ignore[call-arg]

    return prepared

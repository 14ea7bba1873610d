"""A narrow kernel as a numba function of floats, which other numba code can call from any thread.

The kernel is called through its address. Were it linked in, every caller would compile it again.
"""

from collections.abc import Callable, Sequence

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from fastboil.engine.kernels.claiming import call_row
from fastboil.engine.running.scattered import Workspace
from fastboil.engine.running.stage import address_of
from fastboil.undocumented import in_numba
from fastboil.undocumented.in_numba import Context, Dispatcher, Signature

_I64, _DOUBLE = ir.IntType(64), ir.DoubleType()
_kept_alive: list[Workspace] = []  # a user's machine code holds their addresses, and may outlive all else


def embedded(kernel: Dispatcher, space: Workspace, whole: Sequence[bool]) -> Callable[..., object]:
    """`space` holds the fixed inputs, and is never written again. `whole` says which results are integers."""
    _kept_alive.append(space)
    count, kinds = len(space.rows), [types.int64 if is_whole else types.float64 for is_whole in whole]
    # Each call has the inputs and results on its stack, in place of these rows of the shared workspace.
    row_of_address = {address_of(space.block) + 8 * row: row for row in range(count + len(whole))}

    def generate(
        context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Sequence[ir.Value]
    ) -> ir.Value:
        with builder.goto_entry_block():  # once, even if the call is inlined in a loop
            rows = builder.alloca(_DOUBLE, len(row_of_address))
            addresses = builder.alloca(_I64, len(space.addresses))
        row_at = [builder.gep(rows, [_I64(row)]) for row in row_of_address.values()]
        for place, kind in enumerate(signature.args[0]):
            value = builder.extract_value(arguments[0], place)
            builder.store(in_numba.cast(context, builder, value, kind, types.float64), row_at[place])
        for slot, address in enumerate(space.addresses.tolist()):
            if address in row_of_address:
                held = builder.ptrtoint(row_at[row_of_address[address]], _I64)
            else:
                held = _I64(address)
            builder.store(held, builder.gep(addresses, [_I64(slot)]))
        entry = in_numba.address_in_this_process(context, builder, in_numba.entry_of(kernel))
        scalars = _I64(address_of(space.scalars))
        call_row(builder, entry, builder.ptrtoint(addresses, _I64), scalars, _I64(0), _I64(1))
        results = [
            in_numba.cast(context, builder, builder.load(pointer), types.float64, kind)
            for pointer, kind in zip(row_at[count:], kinds, strict=True)
        ]
        if len(results) == 1:
            return results[0]
        return in_numba.make_tuple(context, builder, signature.return_type, results)

    @intrinsic
    def call(typing_context: object, values: types.Tuple) -> object:
        if len(values) != count or not all(isinstance(kind, types.Integer | types.Float) for kind in values):
            raise numba.TypingError(f"This prepared function takes {count} numbers; got {values}.")
        result = kinds[0] if len(kinds) == 1 else types.Tuple(kinds)
        return result(values), generate

    @numba.njit(nogil=True)
    def prepared(*values: float) -> object:
        return call(values)  # type: ignore[call-arg]

    return prepared

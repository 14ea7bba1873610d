"""The SIMD loop that applies a formula along one row of points."""

import itertools
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from fastboil.engine.kernels.lanes import BIT, I32, Lanes, Machine, Vectors

_AHEAD = 128  # points. Behind a long formula, the processor does not fetch its inputs early by itself.
_ELEMENTS = {"f8": ir.DoubleType(), "f4": ir.FloatType()} | {
    f"{kind}{size}": ir.IntType(8 * size) for kind in "biu" for size in (1, 2, 4, 8)
}


def row_loop(
    formula: Callable[..., Sequence[Lanes]], operands: Sequence[str], results: Sequence[str], vectors: Vectors
) -> Callable[..., object]:
    """A numba intrinsic `(addresses, scalars, start, stop)`, for a span of at least one step of lanes.

    Each operand is "<access> <dtype>", with " truth" added for a condition. `scalars` points to a
    float64 for each "scalar". `addresses` points to one address for each other operand (two for a
    "gather" or a "spread": its values and its int32 indices), and then to one for each result.
    """

    def generate(
        context: object, builder: ir.IRBuilder, signature: object, arguments: Sequence[ir.Value]
    ) -> None:
        addresses, scalars, start, stop = arguments
        machine, index_type = Machine(builder, vectors), start.type
        next_pointer = _places(builder, addresses, index_type)
        next_scalar = _places(builder, scalars, _ELEMENTS["f8"])

        def next_address() -> ir.Value:
            return builder.load(next_pointer())

        loads = [_operand(machine, next_address, next_scalar, *operand.split()) for operand in operands]
        targets = [next_address() for _ in results]
        step = index_type(machine.width * machine.copies)
        last, before = builder.sub(stop, step), builder.block
        body, after = builder.append_basic_block("lanes"), builder.append_basic_block("row.end")
        builder.branch(body)
        builder.position_at_end(body)
        column = builder.phi(index_type)
        column.add_incoming(start, before)
        values = formula(*(load(column) for load in loads))
        for target, dtype, value in zip(targets, results, values, strict=True):
            _store(machine, target, _ELEMENTS[dtype], column, value)
        # The last step overlaps the one before it, so that no scalar tail is needed.
        following = builder.add(column, step)
        column.add_incoming(
            builder.select(builder.icmp_signed("<", following, last), following, last), builder.block
        )
        builder.cbranch(builder.icmp_signed("<", column, last), body, after)
        builder.position_at_end(after)

    @intrinsic
    def run_row(typing_context: object, addresses: int, scalars: int, start: int, stop: int) -> object:
        return types.void(*[types.int64] * 4), generate

    return run_row


class _Reloaded(Lanes):
    """One number in every lane, read at each use. Held as a vector, it would only be spilled to the stack."""

    def __init__(self, machine: Machine, read: Callable[[], ir.Value]):
        self.machine, self.as_indices, self._read = machine, None, read

    @property
    def parts(self) -> Sequence[ir.Value]:  # type: ignore[override]
        return [self._read()] * self.machine.copies


def _places(builder: ir.IRBuilder, address: ir.Value, element: ir.Type) -> Callable[[], ir.Value]:
    """A function that gives a pointer to the next element of an array, each time that it is called."""
    first, positions = builder.inttoptr(address, element.as_pointer()), itertools.count()
    return lambda: builder.gep(first, [I32(next(positions))])


def _vectors_at(machine: Machine, address: ir.Value, element: ir.Type, column: ir.Value) -> list[ir.Value]:
    builder = machine.builder
    first = builder.gep(builder.inttoptr(address, element.as_pointer()), [column])
    vectors = builder.bitcast(first, machine.vector(element).as_pointer())
    return [builder.gep(vectors, [I32(copy)]) for copy in range(machine.copies)]


def _operand(
    machine: Machine,
    next_address: Callable[[], ir.Value],
    next_scalar: Callable[[], ir.Value],
    access: str,
    dtype: str,
    truth: str = "",
) -> Callable[[ir.Value], Lanes | ir.Value]:
    """Emit what can be read before the loop, and return what gives the operand at a column."""
    builder, element = machine.builder, _ELEMENTS[dtype]

    def finish(parts: Sequence[ir.Value]) -> Lanes:
        if dtype == "b1":
            return Lanes(machine, [builder.icmp_unsigned("!=", part, part.type(None)) for part in parts])
        numbers = [machine.convert(part, machine.scalar) for part in parts]
        return Lanes(
            machine, [builder.fcmp_unordered("!=", n, n.type(None)) if truth else n for n in numbers]
        )

    def contiguous(address: ir.Value, element: ir.Type, column: ir.Value) -> list[ir.Value]:
        return [builder.load(pointer, align=1) for pointer in _vectors_at(machine, address, element, column)]

    if access in ("scalar", "uniform"):
        place = next_scalar() if access == "scalar" else _places(builder, next_address(), element)()
        fixed = _Reloaded(machine, lambda: finish([machine.splat(builder.load(place))]).parts[0])
        return lambda column: fixed
    address = next_address()
    if access == "table":
        return lambda column: address
    if access == "stream":

        def streamed(column: ir.Value) -> Lanes:
            if machine.width > 1:
                _prefetch(machine, address, element, builder.add(column, column.type(_AHEAD)))
            return finish(contiguous(address, element, column))

        return streamed
    indices = next_address()
    if access == "spread":
        return lambda column: finish([machine.spread(address, i) for i in contiguous(indices, I32, column)])
    return lambda column: finish(
        [machine.gather(address, element, i) for i in contiguous(indices, I32, column)]
    )


def _prefetch(machine: Machine, address: ir.Value, element: ir.Type, column: ir.Value) -> None:
    for_reading, into_every_cache, as_data = I32(0), I32(3), I32(1)
    for vector in _vectors_at(machine, address, element, column):
        pointer = machine.builder.bitcast(vector, BIT.as_pointer())
        machine.call("llvm.prefetch.p0", ir.VoidType(), pointer, for_reading, into_every_cache, as_data)


def _store(machine: Machine, address: ir.Value, element: ir.Type, column: ir.Value, value: Lanes) -> None:
    builder = machine.builder
    for pointer, part in zip(_vectors_at(machine, address, element, column), value.parts, strict=True):
        if part.type.element == BIT:
            part = builder.uitofp(part, machine.floats)
        builder.store(machine.convert(part, element), pointer, align=1)

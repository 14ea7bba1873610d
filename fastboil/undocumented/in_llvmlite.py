"""What fastboil uses of llvmlite beyond its documented interface."""

from llvmlite import ir


def vector_of_pointers(builder: ir.IRBuilder, first: ir.Value, indices: ir.Value) -> ir.Value:
    """A pointer to `first[index]` for each lane of `indices`.

    llvmlite's `gep` gives its result the type of a single pointer, so the instruction is retyped here. The
    documented way is to add offsets to the address. A gather then takes 64-bit indices in place of 32-bit
    ones, and a kernel of look-ups alone took 9 % longer.
    """
    pointers = builder.gep(first, [ir.IntType(32)(0)])
    pointers.indices = [indices]
    pointers.type = ir.VectorType(first.type, indices.type.count)
    return pointers

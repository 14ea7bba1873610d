"""SIMD values. Arithmetic on them emits vector instructions into the numba kernel being compiled.

Explicit vectors, rather than hoping for the auto-vectoriser, keep table look-ups and root solves in
SIMD, and use the full width of AVX-512.
"""

from collections.abc import Callable, Sequence
from functools import partialmethod, reduce
from typing import NamedTuple, TypeAlias

from llvmlite import ir

from fastboil.undocumented.in_llvmlite import vector_of_pointers

BIT, I32 = ir.IntType(1), ir.IntType(32)
Operand: TypeAlias = "Lanes | float"


class Vectors(NamedTuple):
    """Each value is `copies` registers of `width` lanes: independent work that hides latency."""

    bits: int  # of one float
    width: int
    copies: int
    has_avx512: bool
    slow_gathers: bool


class Machine:
    """Emits instructions for vectors of one size."""

    def __init__(self, builder: ir.IRBuilder, vectors: Vectors) -> None:
        self.builder = builder
        self.bits, self.width, self.copies, self.has_avx512, self.slow_gathers = vectors
        self.scalar = ir.DoubleType() if self.bits == 64 else ir.FloatType()
        self.floats, self.integers = self.vector(self.scalar), self.vector(ir.IntType(self.bits))
        self._places: dict[ir.Value, list[ir.Value]] = {}

    def vector(self, element: ir.Type) -> ir.VectorType:
        return ir.VectorType(element, self.width)

    def each(self, emit: Callable[..., ir.Value], *operands: Operand) -> "Lanes":
        """Emit one instruction for each of the registers that make up a value."""
        parts = zip(*(self.lanes(operand).parts for operand in operands), strict=True)
        return Lanes(self, [emit(*registers) for registers in parts])

    def lanes(self, value: Operand) -> "Lanes":
        if isinstance(value, Lanes):
            return value
        return Lanes(self, [ir.Constant(self.floats, float(value))] * self.copies)

    def splat(self, scalar: ir.Value) -> ir.Value:
        """A vector with the scalar in every lane."""
        empty = ir.Constant(self.vector(scalar.type), ir.Undefined)
        first = self.builder.insert_element(empty, scalar, I32(0))
        return self.builder.shuffle_vector(first, empty, ir.Constant(self.vector(I32), None))

    def call(self, name: str, result: ir.Type, *args: ir.Value) -> ir.Value:
        module = self.builder.module
        try:
            function = module.get_global(name)
        except KeyError:
            function = ir.Function(module, ir.FunctionType(result, [arg.type for arg in args]), name)
        return self.builder.call(function, args)

    def intrinsic(self, name: str, *operands: Operand) -> "Lanes":
        full_name = f"llvm.{name}.v{self.width}f{self.bits}"
        return self.each(lambda *args: self.call(full_name, self.floats, *args), *operands)

    def convert(self, value: ir.Value, element: ir.Type) -> ir.Value:
        """Between vectors of floats and of integers of any size. NaN is never made an integer."""
        builder, source, target = self.builder, value.type.element, self.vector(element)
        if source == element:
            return value
        if isinstance(source, ir.IntType):
            return builder.sitofp(value, target)
        if isinstance(element, ir.IntType):
            whole = builder.fptosi(value, self.vector(ir.IntType(max(32, element.width))))
            return builder.trunc(whole, target) if element.width < 32 else whole
        return builder.fpext(value, target) if element == ir.DoubleType() else builder.fptrunc(value, target)

    def gather(self, address: ir.Value, element: ir.Type, indices: ir.Value) -> ir.Value:
        """For each lane, the entry of the array at `address` that its index picks."""
        if self.slow_gathers:
            return self._load_each(address, element, indices)
        builder, size = self.builder, 8 if element == ir.DoubleType() else 4
        pointers = vector_of_pointers(builder, builder.inttoptr(address, element.as_pointer()), indices)
        every = ir.Constant(self.vector(BIT), True)
        name = f"llvm.masked.gather.v{self.width}f{8 * size}.v{self.width}p0"
        loaded = self.vector(element)
        return self.convert(
            self.call(name, loaded, pointers, I32(size), every, loaded(ir.Undefined)), self.scalar
        )

    def _load_each(self, address: ir.Value, element: ir.Type, indices: ir.Value) -> ir.Value:
        builder, lanes = self.builder, [I32(lane) for lane in range(self.width)]
        if indices not in self._places:
            self._places[indices] = [builder.extract_element(indices, lane) for lane in lanes]
        first, loaded = builder.inttoptr(address, element.as_pointer()), self.vector(element)(ir.Undefined)
        for lane, place in zip(lanes, self._places[indices], strict=True):
            loaded = builder.insert_element(loaded, builder.load(builder.gep(first, [place])), lane)
        return self.convert(loaded, self.scalar)

    def spread(self, address: ir.Value, indices: ir.Value) -> ir.Value:
        """A gather of floats whose indices rise by 0 or 1 from lane to lane: one load and one permutation."""
        if not self.has_avx512:
            return self.gather(address, self.scalar, indices)
        builder = self.builder
        first, last = (builder.extract_element(indices, I32(lane)) for lane in (0, self.width - 1))
        lanes = self.vector(I32)(list(range(self.width)))
        is_read = builder.icmp_signed("<=", lanes, self.splat(builder.sub(last, first)))
        start = builder.gep(builder.inttoptr(address, self.scalar.as_pointer()), [first])
        load = f"llvm.masked.load.v{self.width}f{self.bits}.p0"
        window = self.call(load, self.floats, start, I32(1), is_read, self.floats(None))
        picks = builder.sub(indices, self.splat(first))
        if self.bits == 32:
            return self.call("llvm.x86.avx512.permvar.sf.512", self.floats, window, picks)
        return self.call(
            "llvm.x86.avx512.permvar.df.512", self.floats, window, builder.sext(picks, self.integers)
        )


class Lanes:
    """Floats, or the truth values that comparing them gives."""

    __hash__ = None  # type: ignore[assignment]

    def __init__(self, machine: Machine, parts: Sequence[ir.Value]):
        self.machine, self.parts = machine, parts
        self.as_indices: list[ir.Value] | None = None  # several tables share them

    def _binary(self, instruction: str, other: Operand) -> "Lanes":
        return self.machine.each(getattr(self.machine.builder, instruction), self, other)

    def _reflected(self, instruction: str, other: Operand) -> "Lanes":
        return self.machine.lanes(other)._binary(instruction, self)

    def _compare(self, relation: str, other: Operand) -> "Lanes":
        builder = self.machine.builder
        compare = builder.fcmp_unordered if relation == "!=" else builder.fcmp_ordered
        return self.machine.each(lambda a, b: compare(relation, a, b), self, other)

    __add__ = __radd__ = partialmethod(_binary, "fadd")
    __mul__ = __rmul__ = partialmethod(_binary, "fmul")
    __sub__, __rsub__ = partialmethod(_binary, "fsub"), partialmethod(_reflected, "fsub")
    __truediv__, __rtruediv__ = partialmethod(_binary, "fdiv"), partialmethod(_reflected, "fdiv")
    __and__, __or__ = partialmethod(_binary, "and_"), partialmethod(_binary, "or_")
    __lt__, __le__ = partialmethod(_compare, "<"), partialmethod(_compare, "<=")
    __gt__, __ge__ = partialmethod(_compare, ">"), partialmethod(_compare, ">=")
    __eq__, __ne__ = partialmethod(_compare, "=="), partialmethod(_compare, "!=")  # type: ignore[assignment]

    def __neg__(self) -> "Lanes":
        return self.machine.each(self.machine.builder.fneg, self)

    def __invert__(self) -> "Lanes":
        return self.machine.each(self.machine.builder.not_, self)

    def on_bits(self, instruction: str, operand: int) -> "Lanes":
        """An integer operation on the floats' bit patterns."""
        machine, builder = self.machine, self.machine.builder
        emit, other = getattr(builder, instruction), ir.Constant(machine.integers, operand)
        return machine.each(
            lambda a: builder.bitcast(emit(builder.bitcast(a, machine.integers), other), a.type), self
        )


def where(condition: Lanes, if_true: Operand, if_false: Operand) -> Lanes:
    return condition.machine.each(condition.machine.builder.select, condition, if_true, if_false)


def multiply_add(a: Lanes, b: Operand, c: Operand) -> Lanes:
    return a.machine.intrinsic("fmuladd", a, b, c)


def absolute(a: Lanes) -> Lanes:
    return a.machine.intrinsic("fabs", a)


def sqrt(a: Lanes) -> Lanes:
    return a.machine.intrinsic("sqrt", a)


def floor(a: Lanes) -> Lanes:
    return a.machine.intrinsic("floor", a)


def minimum(a: Lanes, b: Lanes) -> Lanes:
    return where(a != a, a, where(a < b, a, b))


def maximum(a: Lanes, b: Lanes) -> Lanes:
    return where(a != a, a, where(a > b, a, b))


def take(table_address: ir.Value, index: Lanes) -> Lanes:
    machine = index.machine
    if index.as_indices is None:
        index.as_indices = [machine.convert(part, I32) for part in index.parts]
    return Lanes(machine, [machine.gather(table_address, ir.DoubleType(), part) for part in index.as_indices])


def iterate(
    step: Callable[..., tuple[Sequence[Lanes], Lanes]], start: Sequence[Lanes], limit: int, is_optional: bool
) -> Sequence[Lanes]:
    """As `graph.iterate`: it ends when every lane is done."""
    machine, builder = start[0].machine, start[0].machine.builder
    start = [Lanes(machine, value.parts) for value in start]  # read here, as no read may come among the phis
    before = builder.block
    body, after = builder.append_basic_block("solve"), builder.append_basic_block("solved")

    def everywhere(truth: Lanes) -> ir.Value:
        return machine.call(
            f"llvm.vector.reduce.and.v{machine.width}i1", BIT, reduce(builder.and_, truth.parts)
        )

    none = Lanes(machine, [ir.Constant(machine.vector(BIT), False)] * machine.copies)
    skipped = start[0] != start[0] if is_optional else none
    builder.cbranch(everywhere(skipped), after, body)
    builder.position_at_end(body)

    def carried(first: ir.Value) -> ir.Value:
        phi = builder.phi(first.type)
        phi.add_incoming(first, before)
        return phi

    passes = carried(I32(1))
    done = machine.each(carried, skipped)
    state = [machine.each(carried, value) for value in start]
    moved, finished = step(*state)
    new_state = [where(done, old, new) for old, new in zip(state, moved, strict=True)]
    now_done = done | finished
    for old, new in zip((done, *state), (now_done, *new_state), strict=True):
        for phi, part in zip(old.parts, new.parts, strict=True):
            phi.add_incoming(part, builder.block)
    passes.add_incoming(builder.add(passes, I32(1)), builder.block)
    last = builder.block
    builder.cbranch(
        builder.or_(everywhere(now_done), builder.icmp_signed(">=", passes, I32(limit))), after, body
    )
    builder.position_at_end(after)

    def final(first: ir.Value, new: ir.Value) -> ir.Value:
        phi = carried(first)
        phi.add_incoming(new, last)
        return phi

    return [machine.each(final, *pair) for pair in zip(start, new_state, strict=True)]

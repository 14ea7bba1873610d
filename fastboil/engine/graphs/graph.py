"""Symbolic values that record a formula as an expression graph."""

import itertools
import math
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from fastboil.errors import InputError

Value: TypeAlias = Any
"""What a formula computes with: a float, an array or a `Node`."""

COMPARISONS = frozenset({"lt", "le", "eq", "ne"})
LEAVES = frozenset({"input", "constant", "table"})
LONGEST_CHAIN = 50_000
_TRUTHS = COMPARISONS | {"and", "or", "not"}
_NO_LOOPS: frozenset[int] = frozenset()
_Record = TypeVar("_Record", bound=tuple[Value, ...])
_serials = itertools.count()
_interned: "weakref.WeakValueDictionary[tuple[object, ...], Node]" = weakref.WeakValueDictionary()


class Loop(NamedTuple):
    """The detail of a "loop", whose arguments are its states' first values, their next, and when it ends.

    A loop that seeks a root has `search` states of its own: the next trial, the last one, that one's error,
    and others. Any further states are by-products. At the root, they and the error must come out the same
    when the trial is repeated with the states as the search left them.
    """

    id: int
    limit: int
    search: int = 0
    is_optional: bool = False  # a point whose first state starts as NaN is done before the first pass


def new_loop_id() -> int:
    return next(_serials)


class Node:
    """One operation. Equal operations on equal arguments are one object, so shared terms merge.

    `detail` depends on `op`: an input's name, a constant's number, a table's array, a `Loop`, a state's
    (loop id, position), or the position of a loop's result.
    """

    __slots__ = ("__weakref__", "args", "depth", "detail", "is_bool", "loops", "op", "serial")

    def __init__(self, op: str, args: tuple["Node", ...], detail: Any) -> None:
        self.op, self.args, self.detail, self.serial = op, args, detail, next(_serials)
        # The loops whose state this value depends on, and which it therefore cannot leave.
        loops, depth = _NO_LOOPS, 0
        for arg in args:
            if arg.depth > depth:
                depth = arg.depth
            if not arg.loops <= loops:
                loops = arg.loops if loops <= arg.loops else loops | arg.loops
        self.depth: int = depth + 1
        if self.depth > LONGEST_CHAIN:
            raise InputError(
                f"The formula chains more than {LONGEST_CHAIN:,} operations. Shorten its loops: "
                "every pass of a Python loop is recorded."
            )
        self.is_bool: bool = op in _TRUTHS or (op == "constant" and type(detail) is bool)
        self.loops: frozenset[int] = loops
        if op == "state":
            self.loops = frozenset({detail[0]})
        elif op == "loop":
            self.loops -= {detail[0]}

    __hash__ = object.__hash__  # distinct for each node, so that no set or dictionary calls `__eq__`

    def __bool__(self) -> bool:
        raise InputError(
            "A formula runs on many points at once, so it cannot use if, and, or, min or max on its "
            "inputs. Use numpy.where, &, |, numpy.minimum and numpy.maximum."
        )

    def __float__(self) -> float:
        raise InputError("A formula runs on many points at once. Use NumPy's functions, not math's.")

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *args: Value, **options: object) -> Value:
        return _translate(ufunc.__name__ if method == "__call__" and not options else method, args)

    def __array_function__(
        self, function: Callable[..., Value], types: object, args: Sequence[Value], options: object
    ) -> Value:
        return _translate(function.__name__ + (" with keywords" if options else ""), args)

    def __add__(self, other: Value) -> "Node":
        return arithmetic("add", self, other)

    def __radd__(self, other: Value) -> "Node":
        return arithmetic("add", other, self)

    def __sub__(self, other: Value) -> "Node":
        return arithmetic("sub", self, other)

    def __rsub__(self, other: Value) -> "Node":
        return arithmetic("sub", other, self)

    def __mul__(self, other: Value) -> "Node":
        return arithmetic("mul", self, other)

    def __rmul__(self, other: Value) -> "Node":
        return arithmetic("mul", other, self)

    def __truediv__(self, other: Value) -> "Node":
        return arithmetic("div", self, other)

    def __rtruediv__(self, other: Value) -> "Node":
        return arithmetic("div", other, self)

    def __pow__(self, other: Value) -> "Node":
        return arithmetic("power", self, other)

    def __rpow__(self, other: Value) -> "Node":
        return arithmetic("power", other, self)

    def __neg__(self) -> "Node":
        return arithmetic("neg", self)

    def __pos__(self) -> "Node":
        return self

    def __abs__(self) -> "Node":
        return arithmetic("absolute", self)

    def __lt__(self, other: Value) -> "Node":
        return arithmetic("lt", self, other)

    def __le__(self, other: Value) -> "Node":
        return arithmetic("le", self, other)

    def __gt__(self, other: Value) -> "Node":
        return arithmetic("lt", other, self)

    def __ge__(self, other: Value) -> "Node":
        return arithmetic("le", other, self)

    def __eq__(self, other: Value) -> "Node":  # type: ignore[override]
        return arithmetic("eq", self, other)

    def __ne__(self, other: Value) -> "Node":  # type: ignore[override]
        return arithmetic("ne", self, other)

    def __and__(self, other: Value) -> "Node":
        return logic("and", self, other)

    def __or__(self, other: Value) -> "Node":
        return logic("or", self, other)

    def __invert__(self) -> "Node":
        if self.op == "or":
            return ~self.args[0] & ~self.args[1]
        if self.op == "constant":
            return as_node(not self.detail)
        return self.args[0] if self.op == "not" else node("not", _truth(self))

    __rand__, __ror__ = __and__, __or__


def node(op: str, *args: Node, detail: object = None) -> Node:
    # repr tells 1.0 from True, and 0.0 from -0.0. A node keeps its arguments alive, and so their ids.
    label = detail
    if op == "constant":
        label = repr(detail)
    elif op == "table":
        label = id(detail)
    key = (op, label, *map(id, args))
    known = _interned.get(key)
    return _interned.setdefault(key, Node(op, args, detail)) if known is None else known


def symbol(name: str) -> Node:
    return node("input", detail=name)


def loop_state(loop_id: int, position: int) -> Node:
    """What one of a loop's states holds at the start of a pass."""
    return node("state", detail=(loop_id, position))


class LoopParts(NamedTuple):
    """The arguments of a "loop"."""

    first: tuple[Node, ...]  # each state before the first pass
    following: tuple[Node, ...]  # each state after a pass
    done: Node


def parts_of(loop: Node) -> LoopParts:
    count = len(loop.args) // 2
    return LoopParts(loop.args[:count], loop.args[count:-1], loop.args[-1])


def as_node(value: Value) -> Node:
    if isinstance(value, Node):
        return value
    if type(value) is float or type(value) is int:
        return node("constant", detail=float(value))
    if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
        raise InputError(f"A formula's constants must be single numbers, not {type(value).__name__}.")
    return node("constant", detail=bool(value) if np.asarray(value).dtype == bool else float(value))


def _number(value: Value) -> Node:
    found = value if type(value) is Node else as_node(value)
    return _where(found, 1.0, 0.0) if found.is_bool else found


def _truth(value: Value) -> Node:
    found = as_node(value)
    if found.op == "where" and [arg.detail for arg in found.args[1:] if arg.op == "constant"] == [1, 0]:
        return found.args[0]
    return found if found.is_bool else found != 0.0


def arithmetic(op: str, *args: Value) -> Node:
    numbers = [_number(arg) for arg in args]
    if op in ("mul", "div") and numbers[1].op == "constant" and numbers[1].detail == 1:
        return numbers[0]
    return node(op, *numbers)


def logic(op: str, left: Value, right: Value) -> Node:
    a, b = _truth(left), _truth(right)
    for fixed, other in ((a, b), (b, a)):
        if fixed.op == "constant":
            return other if fixed.detail == (op == "and") else fixed
    return node(op, a, b)


def _where(condition: Value, if_true: Value, if_false: Value) -> Node:
    test, a, b = _truth(condition), as_node(if_true), as_node(if_false)
    if test.op == "constant":
        return a if test.detail else b
    if a is b:
        return a
    if a.is_bool and b.is_bool:
        return (test & a) | (~test & b)
    return node("where", test, _number(a), _number(b))


def _expm1(a: Value) -> Value:
    series = a * (1 + a * (1 / 2 + a * (1 / 6 + a * (1 / 24 + a * (1 / 120 + a / 720)))))
    return _where(abs(a) < 0.01, series, np.exp(a) - 1)


def _log1p(a: Value) -> Value:
    rounded = 1 + a  # dividing by the rounded increment cancels its error
    return _where(rounded == 1, a, np.log(rounded) * _where(abs(a) < 1, a / (rounded - 1), 1))


def _tanh(a: Value) -> Value:
    grown = _expm1(2 * np.minimum(a, 20.0))
    return grown / (grown + 2)


def _primitive(op: str) -> Callable[..., Node]:
    return lambda *args: arithmetic(op, *args)


_SAME_NAME = "power absolute sqrt exp2 log2 sin cos tan arctan floor minimum maximum"
_NUMPY: dict[str, Callable[..., Value]] = {
    **{name: _primitive(name) for name in _SAME_NAME.split()},
    "add": _primitive("add"),
    "subtract": _primitive("sub"),
    "multiply": _primitive("mul"),
    "divide": _primitive("div"),
    "negative": _primitive("neg"),
    "less": _primitive("lt"),
    "less_equal": _primitive("le"),
    "equal": _primitive("eq"),
    "not_equal": _primitive("ne"),
    "greater": lambda a, b: a > b,
    "greater_equal": lambda a, b: a >= b,
    **dict.fromkeys(("logical_and", "bitwise_and"), lambda a, b: a & b),
    **dict.fromkeys(("logical_or", "bitwise_or"), lambda a, b: a | b),
    **dict.fromkeys(("logical_not", "invert"), lambda a: ~a),
    **dict.fromkeys(("radians", "deg2rad"), lambda a: a * (math.pi / 180)),
    **dict.fromkeys(("degrees", "rad2deg"), lambda a: a * (180 / math.pi)),
    "where": _where,
    "clip": lambda a, low, high: np.minimum(np.maximum(a, low), high),
    "square": lambda a: a * a,
    "cbrt": lambda a: _where(a < 0, -1.0, 1.0) * abs(a) ** (1 / 3),
    "hypot": lambda a, b: np.sqrt(a * a + b * b),
    "exp": lambda a: np.exp2(a * (1 / math.log(2))),
    "log": lambda a: np.log2(a) * math.log(2),
    "log10": lambda a: np.log2(a) * math.log10(2),
    "expm1": _expm1,
    "log1p": _log1p,
    "tanh": _tanh,
    "arcsin": lambda a: np.arctan(a / np.sqrt((1 - a) * (1 + a))),
    "arccos": lambda a: 2 * np.arctan(np.sqrt((1 - a) / (1 + a))),
    "isnan": lambda a: a != a,
    "isfinite": lambda a: abs(a) < math.inf,
}


def _translate(name: str, args: Sequence[Value]) -> Value:
    if name not in _NUMPY:
        raise InputError(f"A formula cannot use numpy.{name}. It can use {', '.join(sorted(_NUMPY))}.")
    return _NUMPY[name](*map(as_node, args))


def take(table: np.ndarray, index: Value) -> Value:
    """An entry of a flat float64 table. `index` is a whole number; beyond the ends or NaN gives an end."""
    if isinstance(index, Node):
        index = _where(index > 0, index, 0)
        return node(
            "take", node("table", detail=table), _where(index < len(table) - 1, index, len(table) - 1)
        )
    return table[np.fmin(np.fmax(index, 0), len(table) - 1).astype(np.intp)]


def iterate(
    step: Callable[..., tuple[Sequence[Value], Value]],
    start: Sequence[Value],
    limit: int,
    search: bool = False,
    is_optional: bool = False,
) -> tuple[Value, ...]:
    """Repeat `state, done = step(*state)` at most `limit` times.

    A point keeps the state that it had when it was done, so its result never depends on its neighbours.
    `step` may give more values than it takes: those of the last pass are results too. `search` and
    `is_optional` are described in `Loop`.
    """
    count, is_traced = len(start), any(isinstance(value, Node) for value in start)
    if is_traced:
        state, done = start, False
    else:
        state, done = (start, np.isnan(start[0])) if is_optional else step(*start)
    if is_traced or any(isinstance(value, Node) for value in (*state, done)):
        loop_id = new_loop_id()
        state, done = step(*(loop_state(loop_id, i) for i in range(count)))
        first = (*start, *[0.0] * (len(state) - count))
        loop = node(
            "loop",
            *map(_number, (*first, *state)),
            _truth(done),
            detail=Loop(loop_id, limit, count if search else 0, is_optional),
        )
        return tuple(node("result", loop, detail=i) for i in range(len(state)))
    passes_made = 0 if is_optional else 1
    for _ in range(passes_made, limit):
        if np.all(done):
            break
        moved, finished = step(*state[:count])
        state = [np.where(done, old, new) for old, new in zip(state, moved, strict=True)]
        done = done | finished
    return tuple(state)


def any_of(conditions: Iterable[Value]) -> Value:
    return reduce(np.logical_or, conditions, np.False_)


def all_of(conditions: Iterable[Value]) -> Value:
    return reduce(np.logical_and, conditions, np.True_)


def chosen(condition: Value, if_true: _Record, if_false: _Record) -> _Record:
    """`np.where` for each field of a named tuple."""
    record: Callable[..., _Record] = type(if_true)
    return record(*(_where(condition, a, b) for a, b in zip(if_true, if_false, strict=True)))


def walk(roots: Iterable[Node], leaves: Callable[[Node], bool] | None = None) -> list[Node]:
    """Every node that the roots need, each after its arguments; it does not look beyond `leaves`."""
    ordered: dict[Node, None] = {}
    path: list[tuple[Node, Iterator[Node]]] = []
    remaining = iter(roots)
    while True:
        for term in remaining:
            if term in ordered:
                continue
            if term.args and not (leaves and leaves(term)):
                path.append((term, remaining))
                remaining = iter(term.args)
                break
            ordered[term] = None
        else:
            if not path:
                return list(ordered)
            term, remaining = path.pop()
            ordered[term] = None


def input_names(*values: Value) -> frozenset[str]:
    """The symbols that the values depend on."""
    return frozenset(found.detail for found in walk(map(as_node, values)) if found.op == "input")

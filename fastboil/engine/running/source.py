"""A graph as a straight-line Python function, which runs on floats, on arrays, or on SIMD lanes."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from fastboil.engine.graphs.graph import Node, Value, iterate, loop_state, parts_of, walk

_OPERATORS = {
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul": "{0} * {1}",
    "div": "{0} / {1}",
    "neg": "-{0}",
    "lt": "{0} < {1}",
    "le": "{0} <= {1}",
    "eq": "{0} == {1}",
    "ne": "{0} != {1}",
    "and": "{0} & {1}",
    "or": "{0} | {1}",
    "not": "~{0}",
}
# Python raises where IEEE arithmetic gives inf or NaN, so those cases go to NumPy.
_FLOAT_OPERATORS = _OPERATORS | {
    "div": "{0} / {1} if {1} else ieee('divide', {0}, {1})",
    "power": "{0} ** {1} if {0} > 0.0 else ieee_power({0}, {1})",
    "log2": "log2({0}) if {0} > 0.0 else ieee('log2', {0})",
    "sqrt": "sqrt({0}) if {0} >= 0.0 else ieee('sqrt', {0})",
    "floor": "{0} // 1.0 if abs({0}) < 1e18 else {0}",
    "absolute": "abs({0})",
    "minimum": "{0} if {0} < {1} or {0} != {0} else {1}",
    "maximum": "{0} if {0} > {1} or {0} != {0} else {1}",
    "where": "{1} if {0} else {2}",
    "take": "{0}.item(int({1}))",
    "and": "{0} and {1}",
    "or": "{0} or {1}",
    "not": "not {0}",
}
FUNCTIONS = (
    "absolute",
    "arctan",
    "cos",
    "exp2",
    "floor",
    "log2",
    "maximum",
    "minimum",
    "sin",
    "sqrt",
    "tan",
    "where",
)


def write_function(
    results: Sequence[Node], operands: Sequence[Node], operators: Mapping[str, str] = _OPERATORS
) -> str:
    """The source of `formula(*operands)`. A constant that is not an operand is written in place."""
    names = {operand: f"a{i}" for i, operand in enumerate(operands)}
    lines = [f"def formula({', '.join(names.values())}):"]

    def listed(terms: Sequence[Node]) -> str:
        return "(" + "".join(f"{names[term]}, " for term in terms).rstrip() + ")"

    def write(targets: Sequence[Node], open_loops: frozenset[int]) -> None:
        indent = "    " * (1 + len(open_loops))
        for term in walk(targets, names.__contains__):
            if term in names or not term.loops <= open_loops:
                continue
            if term.op == "constant":
                names[term] = f"({term.detail!r})"
                continue
            if term.op == "loop":
                expression = write_loop(term, open_loops, indent)
            elif term.op == "result":
                expression = f"{names[term.args[0]]}[{term.detail}]"
            else:
                args = [names[arg] for arg in term.args]
                call = f"{term.op}({', '.join(args)})"
                expression = operators[term.op].format(*args) if term.op in operators else call
            names[term] = f"v{len(lines)}"
            lines.append(f"{indent}{names[term]} = {expression}")

    def write_loop(loop: Node, open_loops: frozenset[int], indent: str) -> str:
        loop_id, limit, _, is_optional = loop.detail
        first, following, done = parts_of(loop)
        step = f"step{len(lines)}"
        states = {loop_state(loop_id, i): f"{step}_{i}" for i in range(len(first))}
        names.update(states)
        lines.append(f"{indent}def {step}({', '.join(states.values())}):")
        write([*following, done], open_loops | {loop_id})
        lines.append(f"{indent}    return {listed(following)}, {names[done]}")
        return f"iterate({step}, {listed(first)}, {limit}, {is_optional=})"

    write(results, frozenset())
    return "\n".join([*lines, f"    return {listed(results)}", ""])


def _define(source: str, namespace: dict[str, Value]) -> Callable[..., tuple[Value, ...]]:
    # The source holds only the operators above, generated names and the repr of floats.
    exec(source, namespace)
    return namespace["formula"]


def _power(base: Value, exponent: Value) -> Value:
    """A fractional power of minus infinity is NaN, as that of any negative number, and as in kernels."""
    power, lowest = np.power(base, exponent), base == -np.inf
    if not np.count_nonzero(lowest):
        return power
    return np.where(lowest & (np.floor(exponent) != exponent), np.nan, power)


def array_function(results: Sequence[Node], operands: Sequence[Node]) -> Callable[..., tuple[Value, ...]]:
    """For NumPy arrays and NumPy scalars."""
    namespace: dict[str, Value] = {name: getattr(np, name) for name in FUNCTIONS}
    namespace.update(
        iterate=iterate, power=_power, take=lambda table, index: table[np.asarray(index, np.intp)]
    )
    return _define(write_function(results, operands), namespace)


def _ieee(function: str, *args: float) -> float:
    with np.errstate(all="ignore"):
        return float(getattr(np, function)(*args))


def _ieee_power(base: float, exponent: float) -> float:
    with np.errstate(all="ignore"):
        return float(_power(base, exponent))


def _iterate_floats(
    step: Callable[..., Value], state: tuple[float, ...], limit: int, is_optional: bool
) -> tuple[float, ...]:
    if is_optional and math.isnan(state[0]):
        return state
    for _ in range(limit):
        state, done = step(*state)
        if done:
            break
    return state


def float_function(results: Sequence[Node], operands: Sequence[Node]) -> Callable[..., tuple[Value, ...]]:
    """For Python floats, on which NumPy is twenty times slower. It may raise OverflowError or ValueError."""
    namespace = {
        name: getattr(math, name) for name in ("cos", "exp2", "inf", "log2", "nan", "sin", "sqrt", "tan")
    }
    namespace.update(arctan=math.atan, ieee=_ieee, ieee_power=_ieee_power, iterate=_iterate_floats)
    return _define(write_function(results, operands, _FLOAT_OPERATORS), namespace)

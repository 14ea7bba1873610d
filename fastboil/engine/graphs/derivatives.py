"""Exact derivatives, as a second graph beside the first: forward mode, by several inputs at once.

A branch has the derivative of the side that is taken, and a table that of its cell. A plain loop carries
the derivatives of its states. A search does not: its root moves so that its error stays zero.
"""

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Node, Value, as_node, loop_state, new_loop_id, node, parts_of, walk

Slopes = dict[Hashable, Value]
"""A derivative for each direction in which it is not plainly zero."""

_TRIAL, _ROOT, _ERROR = range(3)  # the first states of a search
_FLAT = frozenset({"floor", "take"})


class _Dual(NamedTuple):
    """A value and its derivatives."""

    value: Value
    slopes: Slopes


_Duals = dict[Node, _Dual]


def differentiate(roots: Sequence[Node], by: Sequence[Node]) -> tuple[list[Value], list[list[Value]]]:
    """The roots, and each one's derivatives. These roots share their loops with the derivatives."""
    duals = {term: _Dual(term, {direction: as_node(1.0)}) for direction, term in enumerate(by)}
    _extend(duals, roots, frozenset().union(*(term.loops for term in (*roots, *by))))
    found = [duals[root] for root in roots]
    slopes = [[as_node(dual.slopes.get(direction, 0.0)) for direction in range(len(by))] for dual in found]
    return [dual.value for dual in found], slopes


def _extend(duals: _Duals, roots: Iterable[Node], open_loops: frozenset[int]) -> None:
    """Add the roots to `duals`, with all that they need. `open_loops` are the loops that they stand in."""
    for term in walk(roots, lambda term: term in duals or term.op == "result"):
        if term in duals:
            continue
        if term.op == "result":
            results = _through_loop(term.args[0], duals, open_loops)
            duals.update((node("result", term.args[0], detail=i), dual) for i, dual in enumerate(results))
            continue
        args = [duals[arg] for arg in term.args]
        value = node(term.op, *(arg.value for arg in args), detail=term.detail) if args else term
        moves = not term.is_bool and term.op not in _FLAT and any(arg.slopes for arg in args)
        slopes = _RULES[term.op](value, *args) if moves else {}
        # In a search over a logarithm, these spare the exponentials that only the derivative would need.
        if moves and term.loops and term.op == "log2":
            slopes = _scaled(1 / math.log(2), _relative(term.args[0], duals, may_divide=True) or {})
        elif moves and term.loops and term.op == "power" and (relative := _relative(term, duals)):
            slopes = _scaled(value, relative)
        duals[term] = _Dual(value, slopes)


def _relative(term: Node, duals: _Duals, may_divide: bool = False, depth: int = 8) -> Slopes | None:
    """The derivatives of a term's logarithm; None if they take a division, by what might be zero."""
    if term in duals and not duals[term].slopes:
        return {}
    if depth and all(arg in duals for arg in term.args):
        if term.op == "exp2":
            return _scaled(math.log(2), duals[term.args[0]].slopes)
        if term.op in ("mul", "div") or (term.op == "power" and not duals[term.args[1]].slopes):
            a, b = (_relative(arg, duals, may_divide, depth - 1) for arg in term.args)
            if a is None or b is None:
                return None
            if term.op == "power":
                return _scaled(duals[term.args[1]].value, a)
            return _sum(a, b) if term.op == "mul" else _difference(a, b)
    return _scaled(1 / duals[term].value, duals[term].slopes) if may_divide else None


def _through_loop(loop: Node, duals: _Duals, open_loops: frozenset[int]) -> list[_Dual]:
    def is_outside(term: Node) -> bool:
        return term.loops <= open_loops and term.op != "loop"

    outside = list(filter(is_outside, walk(loop.args, is_outside)))
    _extend(duals, outside, open_loops)
    given = {term: duals[term] for term in outside}
    if loop.detail.search and any(dual.slopes for dual in given.values()):
        return _through_search(loop, given, open_loops)
    return _carried(loop, given, open_loops)


def _carried(loop: Node, given: _Duals, open_loops: frozenset[int]) -> list[_Dual]:
    """The results of a loop that has one more state for each derivative of a state."""
    first, following, done = parts_of(loop)
    count, loop_id = len(first), new_loop_id()
    if all(dual.value is term and not dual.slopes for term, dual in given.items()):
        return [_Dual(node("result", loop, detail=i), {}) for i in range(count)]
    added = [(i, direction) for i, moving in enumerate(_directions(loop, given)) for direction in moving]

    def as_duals(term_at: Callable[[int], Node]) -> list[_Dual]:
        states = [_Dual(term_at(i), {}) for i in range(count)]
        for place, (i, direction) in enumerate(added, count):
            states[i].slopes[direction] = term_at(place)
        return states

    def as_terms(states: Sequence[Node]) -> list[Node]:
        slopes = (inside[states[i]].slopes.get(direction, 0.0) for i, direction in added)
        return [*(inside[state].value for state in states), *map(as_node, slopes)]

    states = as_duals(lambda i: loop_state(loop_id, i))
    inside = given | dict(zip(_states(loop), states, strict=True))
    _extend(inside, [*following, done], open_loops | {loop.detail.id})
    args = (*as_terms(first), *as_terms(following), inside[done].value)
    longer = node("loop", *args, detail=loop.detail._replace(id=loop_id))
    return as_duals(lambda i: node("result", longer, detail=i))


def _states(loop: Node) -> list[Node]:
    return [loop_state(loop.detail.id, i) for i in range(len(parts_of(loop).first))]


def _directions(loop: Node, given: _Duals) -> list[list[Hashable]]:
    """The directions in which each state can come to move. A set of directions is held as a bit mask."""
    every = list(dict.fromkeys(direction for dual in given.values() for direction in dual.slopes))
    masks = {
        term: sum(1 << every.index(direction) for direction in dual.slopes) for term, dual in given.items()
    }
    states = _states(loop)
    first, following, _ = parts_of(loop)
    body = [term for term in walk(following, given.__contains__) if term.args and term not in given]
    body = [term for term in body if not term.is_bool and term.op not in _FLAT]
    known, reached = None, [masks[term] for term in first]
    while reached != known:
        known = reached
        masks.update(zip(states, known, strict=True))
        for term in body:
            masks[term] = reduce(operator.or_, (masks.get(arg, 0) for arg in term.args))
        reached = [mask | masks.get(term, 0) for mask, term in zip(known, following, strict=True)]
    return [[direction for bit, direction in enumerate(every) if mask >> bit & 1] for mask in reached]


def _through_search(loop: Node, given: _Duals, open_loops: frozenset[int]) -> list[_Dual]:
    """The implicit function theorem: search on values alone, and differentiate a trial at the root."""
    results = _carried(loop, {term: _Dual(dual.value, {}) for term, dual in given.items()}, open_loops)
    states, following = _states(loop), parts_of(loop).following
    by_products = dict(enumerate(following[loop.detail.search :], loop.detail.search))
    along = object()  # the direction in which only the trial moves
    inside = given | {state: _Dual(last.value, {}) for state, last in zip(states, results, strict=True)}
    inside[states[_TRIAL]] = _Dual(results[_ROOT].value, {along: as_node(1.0)})
    _extend(inside, [following[_ERROR], *by_products.values()], open_loops | {loop.detail.id})
    of_error = dict(inside[following[_ERROR]].slopes)
    shift = _guarded(-1 / as_node(of_error.pop(along, 0.0)), of_error)
    results[_ROOT].slopes.update(shift)
    for i, term in by_products.items():
        slopes = dict(inside[term].slopes)
        if along in slopes:
            slopes = _sum(slopes, _scaled(slopes.pop(along), shift))
        results[i] = _Dual(inside[term].value, slopes)
    return results


def _sum(a: Slopes, b: Slopes) -> Slopes:
    return a | {
        direction: a[direction] + slope if direction in a else slope for direction, slope in b.items()
    }


def _difference(a: Slopes, b: Slopes) -> Slopes:
    return a | {
        direction: a[direction] - slope if direction in a else -slope for direction, slope in b.items()
    }


def _scaled(factor: Value, slopes: Slopes) -> Slopes:
    return {direction: factor * slope for direction, slope in slopes.items()}


def _guarded(factor: Value, slopes: Slopes) -> Slopes:
    """For a factor that may be infinite: what does not move has no effect even then."""
    return {
        direction: factor * slope if slope.op == "constant" else np.where(slope == 0, 0.0, factor * slope)
        for direction, slope in slopes.items()
    }


def _chosen(condition: Value, a: _Dual, b: _Dual) -> Slopes:
    slopes = {}
    for direction in a.slopes | b.slopes:
        if_true, if_false = a.slopes.get(direction, 0.0), b.slopes.get(direction, 0.0)
        slopes[direction] = if_true if if_true is if_false else np.where(condition, if_true, if_false)
    return slopes


def _of_power(y: Value, base: _Dual, exponent: _Dual) -> Slopes:
    a, p = base.value, exponent.value
    if p.op != "constant":
        at_zero = np.where((p > 1) | (p == 0), 0.0, np.where(p == 1, 1.0, math.inf))
        by_base = _guarded(np.where(a == 0, at_zero, p * y / a), base.slopes)
        return _sum(by_base, _guarded(np.where(y == 0, 0.0, y * np.log(a)), exponent.slopes))
    if p.detail == 0:
        return {}
    if p.detail >= 1 and p.detail.is_integer():
        return _scaled(p * a ** (p.detail - 1), base.slopes)
    if p.detail > 1:
        return _scaled(np.where(a == 0, 0.0, p * y / a), base.slopes)
    return _guarded(np.where(a == 0, math.copysign(math.inf, p.detail), p * y / a), base.slopes)


_RULES: dict[str, Callable[..., Slopes]] = {
    "add": lambda y, a, b: _sum(a.slopes, b.slopes),
    "sub": lambda y, a, b: _difference(a.slopes, b.slopes),
    "neg": lambda y, a: _difference({}, a.slopes),
    "mul": lambda y, a, b: _sum(_scaled(b.value, a.slopes), _scaled(a.value, b.slopes)),
    "div": lambda y, a, b: _scaled(1 / b.value, _difference(a.slopes, _scaled(y, b.slopes))),
    "power": _of_power,
    "sqrt": lambda y, a: _guarded(0.5 / y, a.slopes),
    "exp2": lambda y, a: _scaled(y * math.log(2), a.slopes),
    "log2": lambda y, a: _scaled(1 / math.log(2) / a.value, a.slopes),
    "sin": lambda y, a: _scaled(np.cos(a.value), a.slopes),
    "cos": lambda y, a: _scaled(-np.sin(a.value), a.slopes),
    "tan": lambda y, a: _scaled(1 + y * y, a.slopes),
    "arctan": lambda y, a: _scaled(1 / (1 + a.value * a.value), a.slopes),
    "absolute": lambda y, a: _scaled(np.where(a.value < 0, -1.0, 1.0), a.slopes),
    "minimum": lambda y, a, b: _chosen(a.value <= b.value, a, b),
    "maximum": lambda y, a, b: _chosen(a.value >= b.value, a, b),
    "where": lambda y, condition, a, b: _chosen(condition.value, a, b),
}

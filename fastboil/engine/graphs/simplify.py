"""Rewriting a graph for speed, with the same zeros, infinities and NaN.

Products are regrouped so that factors on few axes meet first, with one division and one exponential
for each group. Sums are left as written, since their order decides how they cancel.
"""

import itertools
import math
import operator
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import TypeVar

import numpy as np

from fastboil.engine.graphs.graph import COMPARISONS, LEAVES, Node, Value, as_node, node, walk
from fastboil.engine.graphs.spans import WORTH_SEPARATING, Spans, straddles

_LARGEST_MULTIPLIED_POWER = 16
_Item = TypeVar("_Item")


@dataclass
class _Product:
    """Factors with exponent +1 or -1. `spare` says that a power among them has no other use."""

    level: int
    factors: list[tuple[Node, int]] = field(default_factory=list)
    spare: bool = False


def simplify(roots: Sequence[Node], spans: Spans) -> list[Node]:
    rewriter = _Rewriter(roots, spans)
    return [rewriter.new[root] for root in roots]


class _Rewriter:
    def __init__(self, roots: Sequence[Node], spans: Spans):
        self.spans, self.row = spans, spans.row(spans.everything)
        order = walk(roots)
        self.uses = Counter([*roots, *(arg for term in order for arg in term.args)])
        self.exact = _deciding_arithmetic(order)
        self.logarithms: dict[Node, Node] = {}  # of the powers made here, which are 2**logarithm
        self.unsigned: dict[Node, bool] = {}
        self.new: dict[Node, Node] = {}
        absorbed = {arg for term in order for arg in term.args if self._flattens(arg, term)}
        for term in order:
            if term not in absorbed:
                self.new[term] = self._rewrite(term)

    def _flattens(self, inner: Node, outer: Node) -> bool:
        """Whether the operands of `inner` join those of `outer`, as in a * (b * c)."""
        if self.uses[inner] > 1 or inner in self.exact or outer in self.exact:
            return False
        return {inner.op, outer.op} <= {"mul", "div"} or inner.op == outer.op in ("and", "or")

    def _operands(self, term: Node, sign: int = 1) -> list[tuple[Node, int]]:
        found = []
        for arg, exponent in zip(term.args, (sign, -sign if term.op == "div" else sign), strict=True):
            found += self._operands(arg, exponent) if self._flattens(arg, term) else [(arg, exponent)]
        return found

    def _rewrite(self, term: Node) -> Node:
        if not term.args:
            return term
        if term.op in ("and", "or"):
            tests = [self.new[arg] for arg, _ in self._operands(term)]
            return self._join(tests, self.spans.level, lambda a, b: node(term.op, a, b))
        if term.op in ("mul", "div") and term not in self.exact:
            parts = []
            for old, sign in self._operands(term):
                factor = self.new[old]
                spare = self.uses[old] == 1 and factor in self.logarithms
                parts.append(_Product(self.spans.level(factor), [(factor, sign)], spare))
            return self._multiply_out(self._join(parts, lambda part: part.level, self._merge))
        args = [self.new[arg] for arg in term.args]
        if term.op == "power":
            return self._power(*args)
        if term.op == "log2":
            return self._log2(args[0])
        if term.op == "exp2" and term.loops:
            return self._exp2(args[0])
        if term.op == "sqrt" and args[0] in self.logarithms:
            return self._exp2(0.5 * self._log2(args[0]))
        return node(term.op, *args, detail=term.detail)

    def _join(self, items: list[_Item], level: Callable[[_Item], int], merge: Callable[..., _Item]) -> _Item:
        """Merge pair by pair, always the two that together span the fewest points."""

        def cost(pair: tuple[int, int]) -> tuple[bool, int]:
            a, b = level(items[pair[0]]), level(items[pair[1]])
            return straddles(a | b, self.row) and a | b not in (a, b), self.spans.size(a | b)

        while len(items) > 1:
            first, second = min(itertools.combinations(range(len(items)), 2), key=cost)
            items[first] = merge(items[first], items.pop(second))
        return items[0]

    def _merge(self, a: _Product, b: _Product) -> _Product:
        merged = _Product(a.level | b.level)
        for part in (a, b):
            if self.spans.size(part.level) * WORTH_SEPARATING <= self.spans.size(merged.level):
                merged.factors.append((self._multiply_out(part), 1))
            else:
                merged.factors += part.factors
                merged.spare |= part.spare
        return merged

    def _multiply_out(self, product: _Product) -> Node:
        def is_power_on_these_axes(factor: Node) -> bool:
            size = self.spans.size(self.spans.level(factor))
            return factor in self.logarithms and size * WORTH_SEPARATING > self.spans.size(product.level)

        factors = product.factors
        powers = [
            (self.logarithms[factor], sign) for factor, sign in factors if is_power_on_these_axes(factor)
        ]
        if product.spare and powers:
            exponent = reduce(operator.add, (log if sign > 0 else -log for log, sign in powers))
            factors = [
                *(item for item in factors if not is_power_on_these_axes(item[0])),
                (self._exp2(exponent), 1),
            ]
        above = [factor for factor, sign in factors if sign > 0]
        below = [factor for factor, sign in factors if sign < 0]
        numerator = reduce(operator.mul, above) if above else as_node(1.0)
        return numerator / reduce(operator.mul, below) if below else numerator

    def _power(self, base: Value, exponent: Node) -> Node:
        if exponent.op != "constant" or not math.isfinite(exponent.detail):
            return self._variable_power(base, exponent)
        p = exponent.detail
        if p == round(p) and abs(p) <= _LARGEST_MULTIPLIED_POWER:
            return _whole_power(base, int(p))
        if p == round(p):
            return self._variable_power(base, exponent)
        if p == 0.5 and base not in self.logarithms:
            return np.sqrt(base)
        return self._exp2(p * self._log2(base))

    def _variable_power(self, base: Value, exponent: Value) -> Node:
        magnitude = base if self._is_unsigned(base) else abs(base)
        is_one = (exponent == 0) | (magnitude == 1)  # whatever the other is, even NaN
        power = self._exp2(np.where(is_one, 0.0, exponent * self._log2(magnitude)))
        if magnitude is base:
            return power
        whole, even = np.floor(exponent) == exponent, np.floor(0.5 * exponent) == 0.5 * exponent
        sign = np.where(whole, np.where(even, 1.0, -1.0), math.nan)
        return power * np.where(base < 0, sign, 1.0)

    def _exp2(self, logarithm: Value) -> Node:
        power = np.exp2(logarithm)
        self.logarithms[power] = logarithm
        return power

    def _log2(self, term: Node) -> Node:
        """A power's logarithm is known already."""
        if term in self.logarithms:
            return self.logarithms[term]
        if term.op == "mul" and term.args[1] in self.logarithms and self._is_unsigned(term.args[0]):
            return self._log2(term.args[0]) + self.logarithms[term.args[1]]
        if term.loops and (apart := self._log2_by_factors(term)) is not None:
            return apart
        return np.log2(term)

    def _log2_by_factors(self, product: Node) -> Node | None:
        """In a loop, for a product of powers and of what the loop does not change."""
        if product in self.logarithms:
            return self.logarithms[product]
        if product.op not in ("mul", "div"):
            return None
        a, b = (
            self._log2_by_factors(factor) if factor.loops == product.loops else None
            for factor in product.args
        )
        if a is None and b is not None and product.args[0].loops < product.loops:
            a = self._log2(product.args[0])
        elif b is None and a is not None and product.args[1].loops < product.loops:
            b = self._log2(product.args[1])
        if a is None or b is None:
            return None
        return a + b if product.op == "mul" else a - b

    def _is_unsigned(self, term: Node) -> bool:
        """Whether the term is sure to be positive, zero or NaN."""
        for new in walk([term], self.unsigned.__contains__):
            if new.op in ("add", "mul", "div", "minimum", "where"):
                self.unsigned[new] = all(self.unsigned[arg] for arg in new.args[-2:])
            else:
                self.unsigned[new] = new.op in ("exp2", "absolute") or (
                    new.op == "constant" and new.detail > 0
                )
        return self.unsigned[term]


def _whole_power(base: Node, exponent: int) -> Node:
    if exponent < 0:
        return 1 / _whole_power(base, -exponent)
    if exponent < 2:
        return base if exponent else as_node(1.0)
    half = _whole_power(base, exponent // 2)
    return half * half * base if exponent % 2 else half * half


def _deciding_arithmetic(order: Sequence[Node]) -> set[Node]:
    """Plain arithmetic that feeds a comparison. It is kept as written, so that G / 500 is 1 at G = 500."""
    rational: set[Node] = set()
    for term in order:
        simple = term.op in ("add", "sub", "mul", "div", "neg") and all(arg in rational for arg in term.args)
        if simple or term.op in LEAVES:
            rational.add(term)
    compared = [arg for term in order if term.op in COMPARISONS for arg in term.args if arg in rational]
    return set(walk(compared))

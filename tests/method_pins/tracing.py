"""A method's traced graph, with the place in the source of each operation and the points where it counts."""

import sys
from collections import defaultdict
from functools import cache
from typing import NamedTuple
from unittest import mock

import numpy as np

from fastboil.declarations.flow import FLOW_CONDITIONS
from fastboil.declarations.influence import symbolic_tubes
from fastboil.engine.graphs import graph
from fastboil.engine.graphs.graph import any_of, as_node, input_names, symbol, walk
from fastboil.engine.running.interpreter import Interpreter
from fastboil.evaluation.bound import Bound
from fastboil.fluids import get_fluid
from fastboil.quantities import QUANTITIES

INEQUALITIES = ("lt", "le")
_TESTS = {"lt": np.less, "le": np.less_equal, "eq": np.equal, "minimum": np.less, "maximum": np.greater}
_FORMULAS = ("fastboil.correlations", "fastboil.evaluation.physical_limits", "fastboil.evaluation.ranges")
_RECORDERS = (graph.__name__, "numpy", __name__)


class Step(NamedTuple):
    """One call on the way to an operation."""

    function: str
    position: tuple  # its lines and columns


class Comparison(NamedTuple):
    """It is the same for every fluid and tube."""

    owner: str  # the method, or "any method" in the limits that methods share
    label: str
    place: tuple  # tells apart those that have one label


class Results(NamedTuple):
    """Each is an array over the points."""

    value: np.ndarray
    flags: np.ndarray
    checksum: (
        np.ndarray
    )  # of what is held against limits or thresholds, and of the value with other constants
    is_possible: np.ndarray
    of_term: dict  # the values of the terms that steer the formula
    counts: dict  # for each term, where it can change the value or a limit


def tubes_of(method):
    """A symbolic tube for each branch that the formula can take, by a label. The simplest come first."""
    tubes = sorted(filter(method.suits, symbolic_tubes(method.tubes)), key=lambda tube: len(tube.numbers))
    return {f"{tube.description} with {' '.join(tube.numbers)}": tube for tube in tubes}


@cache
def _positions(code):
    """For each instruction, which takes two bytes."""
    return list(code.co_positions())


def _calls_to(frame):
    """The calls in formulas that lead to this frame, innermost first. There are none inside the machinery."""
    while frame.f_globals["__name__"].startswith(_RECORDERS):
        frame = frame.f_back
    calls = []
    while (module := frame.f_globals["__name__"]).startswith(_FORMULAS):
        function = f"{module.removeprefix('fastboil.').removeprefix('correlations.')}.{frame.f_code.co_name}"
        calls.append(Step(function, _positions(frame.f_code)[frame.f_lasti // 2]))
        frame = frame.f_back
    return tuple(calls)


def _is_never_possible(test):
    """As the end of a range at x < 0 is."""
    left, right = test.args
    if left.op == "input" and right.op == "constant":
        return right.detail <= QUANTITIES[left.detail].low
    return left.op == "constant" and right.op == "input" and left.detail >= QUANTITIES[right.detail].high


def _other_constants(method):
    """A default of 0 or 1 would hide how the formula uses its constant."""
    defaults = {name: each.default for name, each in method.constants.items() if not callable(each.default)}
    return {name: 1.1 * default if default else 100.0 for name, default in defaults.items()}


class Traced:
    """A method on one fluid and one symbolic tube. q and dT are both given, so nothing is solved for."""

    def __init__(self, method, fluid, tube, every_operation=False):
        self.method, self.fluid, self.tube = method, get_fluid(fluid), tube
        self.calls = {}
        record = graph.arithmetic

        def noting(op, *args):
            term = record(op, *args)
            if (every_operation or op in _TESTS) and term.op == op and term not in self.calls:
                self.calls[term] = _calls_to(sys._getframe())
            return term

        conditions = {name: symbol(name) for name in FLOW_CONDITIONS}
        with mock.patch.object(graph, "arithmetic", noting), np.errstate(all="ignore"):
            sat = self.fluid.at(p_sat=symbol("p_sat"), x=conditions["x"])
            answer = Bound(method, sat, tube).local(**conditions)
            constants = _other_constants(method)
            other_values = [Bound(method, sat, tube, constants).value(**conditions)] if constants else []
        self.value = as_node(answer.value)
        self.broken = {limit: as_node(check.broken) for limit, check in answer.checks.items()}
        self.measures = [as_node(check.value) for check in answer.checks.values()]
        self.measures += map(as_node, other_values)
        self.possible = as_node(answer.covered) & ~as_node(any_of(tube.conflicts().values()))
        self._roots = [self.value, *self.broken.values(), *self.measures]
        self.terms = walk(self._roots)
        self.names = sorted(input_names(*self._roots, self.possible))
        self.comparisons = self._comparisons()
        self._steering = list(dict.fromkeys(self._steering_terms()))
        self._interpreter = Interpreter([*self._roots, self.possible, *self._steering], self.names)

    def _comparisons(self):
        """Those inside the loop of a solver are left out, since they differ from pass to pass."""
        found, in_value = {}, set(walk([self.value]))
        for term in self.terms:
            if term.op in _TESTS and not term.loops and (calls := self.calls.get(term)):
                owner = self.method.name if term in in_value else "any method"
                found[term] = Comparison(owner, f"{term.op} in {calls[0].function}", calls)
        declared = {each.limit(self.method.name, name) for name, each in self.method.valid.items()}
        for limit, broken in self.broken.items():
            for term in walk([broken], leaves=lambda term: term.op not in ("and", "or", "not")):
                if term.op == "lt" and term not in found and not _is_never_possible(term):
                    end = "upper" if term.args[0].op == "constant" else "lower"
                    owner = self.method.name if limit in declared else "any method"
                    found[term] = Comparison(owner, f"{end} end of {limit.text}", ())
        return found

    def _steering_terms(self):
        for term in self.terms:
            if term.loops:
                continue
            if term.op == "where":
                yield term.args[0]
            elif term.op in ("and", "or", "minimum", "maximum") or term in self.comparisons:
                yield from term.args

    def values(self, points):
        """Of the results and the steering terms. `points` has a row for each of `names`."""
        terms = [*self._roots, self.possible, *self._steering]
        blank = np.zeros(points.shape[1])
        return {
            term: blank + each for term, each in zip(terms, self._interpreter.arrays(points), strict=True)
        }

    def _where_each_counts(self, values, size):
        counts = defaultdict(lambda: np.zeros(size, bool))
        counts.update(dict.fromkeys(self._roots, np.ones(size, bool)))
        for term in reversed(self.terms):
            for argument, matters in zip(term.args, _where_arguments_matter(term, values), strict=True):
                counts[argument] = counts[argument] | (counts[term] & matters)
        return counts

    def run(self, points):
        values = self.values(points)
        counts = self._where_each_counts(values, points.shape[1])
        flags = np.zeros(points.shape[1], int)
        for limit, broken in self.broken.items():
            flags |= np.where(values[broken], int(limit.flag), 0)
        summed = [values[measure] for measure in self.measures if measure.op != "input"]
        summed += [np.where(values[broken], 2.0, 1.0) for broken in self.broken.values()]
        for term in self.comparisons:
            if term.op in INEQUALITIES and constant_in(term) is None:
                summed += [np.where(counts[term], values[side], 1.0) for side in term.args]
        with np.errstate(all="ignore"):
            checksum = np.nan_to_num(np.log(np.abs(summed)), posinf=0, neginf=0).sum(axis=0)
        return Results(values[self.value], flags, checksum, values[self.possible] == 1, values, counts)

    def sides(self, results):
        """For each comparison and each of its outcomes, the points at which it has that one and counts."""
        taken = defaultdict(bool)
        for term, comparison in self.comparisons.items():
            holds = outcome_of(term, results.of_term)
            counts = results.counts[term] & ~np.isnan([results.of_term[side] for side in term.args]).any(0)
            taken[comparison, True] |= counts & holds
            taken[comparison, False] |= counts & ~holds
        return taken


def constant_in(term):
    return next((side.detail for side in term.args if side.op == "constant"), None)


def outcome_of(term, values):
    """For a minimum or a maximum, it is whether the first argument is chosen."""
    return _TESTS[term.op](*(values[side] for side in term.args))


def _where_arguments_matter(term, values):
    if not term.loops:
        if term.op == "where":
            condition = values[term.args[0]] == 1
            return True, condition, ~condition
        if term.op in ("minimum", "maximum"):
            first = outcome_of(term, values)
            return first, ~first
        if term.op in ("and", "or"):
            return [values[other] == (term.op == "and") for other in reversed(term.args)]
    return [True] * len(term.args)

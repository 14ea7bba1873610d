"""What a graph costs to interpret and to compile, and when compiling is worth the wait.

The times are estimates for an ordinary processor, and not measurements, so that a script takes the same
way in every run.
"""

import sys
from collections.abc import Sequence
from typing import NamedTuple

from fastboil.engine.graphs.graph import LEAVES, Node, walk

COMPILE_FROM = 100_000
"""A job of this many points is compiled at once, however short its formula."""

MOST_FLOATS = 16
"""Up to this many points, Python's floats are faster than NumPy's arrays."""

LEAST_SPENT = 0.0
"""Seconds of interpreting before which no small job is compiled. A test suite may raise it."""

_TRIALS, _TRIALS_WITHIN_A_LOOP = 5, 3  # of a search, which in a loop starts near its root
# Seconds for one operation
_ON_A_FLOAT, _ON_AN_ARRAY, _ON_AN_ELEMENT, _IN_A_KERNEL = 4e-8, 8e-7, 1e-9, 5e-11
_TO_PLAN, _TO_COMPILE = 3e-5, 3.5e-4
# Seconds, once
_IMPORT_NUMBA, _LOAD, _START_COMPILER = 0.5, 0.02, 0.15
# The share of the wait for a kernel that must first have been spent on interpreting
_LEAST_SHARE, _MOST_SHARE = 0.1, 0.5


class Cost(NamedTuple):
    """The size of a graph. Its methods give seconds."""

    operations: int
    work: int  # the operations for one point, with each pass of a loop counted
    has_loops: bool
    marches: bool  # it has a loop that is not a search, so that the work outside its loops hardly counts

    def interpreting(self, points: int) -> float:
        if points <= MOST_FLOATS:
            return self.work * points * _ON_A_FLOAT
        return self.work * (_ON_AN_ARRAY + points * _ON_AN_ELEMENT)

    def running(self, points: int) -> float:
        return self.work * points * _IN_A_KERNEL

    @property
    def planning(self) -> float:
        return self.operations * _TO_PLAN


def cost_of(results: Sequence[Node]) -> Cost:
    terms = [term for term in walk(results) if term.op not in LEAVES]
    loops = [term for term in terms if term.op == "loop"]
    passes: dict[int, int] = {}

    def repeats(term: Node) -> int:
        return max(map(passes.__getitem__, term.loops), default=1)

    for loop in reversed(loops):  # each before those inside it
        trials = _TRIALS_WITHIN_A_LOOP if loop.loops else _TRIALS
        trials = 0 if loop.detail.is_optional else trials  # it is seldom entered
        passes[loop.detail.id] = repeats(loop) * (trials if loop.detail.search else loop.detail.limit)
    marches = any(not loop.detail.search for loop in loops)
    return Cost(len(terms), sum(map(repeats, terms)), bool(loops), marches)


def is_worth_compiling(spent: float, foreseen: float, operations: int, cached: bool) -> bool:
    """Whether `spent` seconds of interpreting, and more that are `foreseen`, justify the wait for a kernel.

    Whoever has called often will probably go on. A wait of a second is hardly felt, and needs a tenth of
    that as evidence. A long wait needs half.
    """
    wait = _LOAD if cached else _START_COMPILER + operations * _TO_COMPILE
    if "numba" not in sys.modules:
        wait += _IMPORT_NUMBA
    share = min(max(_LEAST_SHARE * wait, _LEAST_SHARE), _MOST_SHARE)
    return spent >= LEAST_SPENT and spent + foreseen >= share * wait

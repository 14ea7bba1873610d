"""The remedies that the author of a correlation is offered."""

import math

import numpy as np
import pytest
from remedy_cases import LIU, Offer, Remedy, evaluate, following, sweep

import fastboil as fb
from fastboil.engine.graphs import graph


@pytest.fixture(autouse=True)
def short_chains(monkeypatch):
    monkeypatch.setattr(graph, "LONGEST_CHAIN", 2000)


def declare(of_x, family="void", name="mine", **details):
    def formula(flow, sat, tube, **constants):
        return of_x(flow.x)

    formula.__name__ = name
    return fb.correlation(family, **details)(formula)


def run(of_x):
    return evaluate(declare(of_x))


def looped(x, passes):
    for _ in range(passes):
        x = np.sin(x + 0.1)
    return x


def numpy_function(name):
    """Call it with as many arguments as it takes."""
    function = getattr(np, name)

    def of_x(x):
        arguments = {"where": (x > 0.2, x, 0.1), "clip": (x, 0.1, 0.9)}
        numbers = (x > 0.2, x < 0.9) if name.startswith(("logical", "bitwise", "invert")) else (x, x + 1)
        found = function(*arguments.get(name, numbers[: getattr(function, "nin", 1)]))
        return np.where(found, 0.4, 0.6) if name.startswith(("logical", "bitwise", "invert", "is")) else found

    return evaluate(declare(of_x), return_flags=True)


def needs_q():
    @fb.correlation("void")
    def heated(flow, sat, tube):
        return flow.q / 1e6

    return heated


CASES = [
    Remedy(
        "Use numpy.where, &, |, numpy.minimum and numpy.maximum",
        lambda: run(lambda x: 0.9 if x > 0.3 and x < 0.6 else min(x, 0.5)),
        lambda: run(
            lambda x: np.where((x > 0.3) & (x < 0.6) | (x > 0.9), 0.9, np.minimum(np.maximum(x, 0), 0.5))
        ),
    ),
    Remedy("Use NumPy's functions, not math's", lambda: run(math.sqrt), lambda: run(np.sqrt)),
    Remedy("Shorten its loops", lambda: run(lambda x: looped(x, 3000)), lambda: run(lambda x: looped(x, 10))),
    Offer("spacing", numpy_function, "It can use "),
    Offer("boilng", lambda word: declare(np.sqrt, word)),
    Offer("referenc", lambda word: declare(np.sqrt, **{word: "A paper"})),
    Remedy(
        "Give your function another name",
        lambda: declare(np.sqrt, name="homogeneous"),
        lambda: declare(np.sqrt, name="my_homogeneous"),
    ),
    Remedy(
        "Rename one",
        lambda: sweep([declare(np.sqrt), declare(np.square)]),
        lambda: sweep([declare(np.sqrt), declare(np.square, name="other")]),
    ),
    Remedy(
        "Rename the constant",
        lambda: sweep(declare(np.sqrt, constants={"D": 1}), D=[0.1, 0.2]),
        lambda: sweep(declare(np.sqrt, constants={"C": 1}), C=[1, 2]),
    ),
    Remedy(
        "Name one with q_from; it must suit the tube",
        lambda: evaluate(needs_q(), q=None, dT=3, q_from="boiling.cavallini_1999"),
        lambda: evaluate(needs_q(), q=None, dT=3, q_from=LIU),
    ),
]


@following(CASES)
def test_the_remedy_works(case):
    case.check()

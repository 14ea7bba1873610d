"""Derivatives of graphs, against closed forms (identities) and against central differences."""

import math

import numpy as np
import pytest

from fastboil.engine import find_root, iterate, take
from fastboil.engine.program import Program

A, B = np.random.default_rng(0).uniform(0.1, 0.9, (2, 40))
SQUARES = np.arange(20.0) ** 2


def slopes(formula, a=A, b=B, compiled=False):
    program = Program(lambda v: {"y": formula(v["a"], v["b"])}, "ab").differentiated(("y",), "ab")
    found = program.run({"a": a, "b": b}, dict.fromkeys(program.results, float), compiled=compiled)
    return np.array([found["y", "a"], found["y", "b"]])


def interpolated(a, b):
    cell = np.floor(10 * a)
    return take(SQUARES, cell) + (take(SQUARES, cell + 1) - take(SQUARES, cell)) * (10 * a - cell) * b


ONE_ARGUMENT = "sqrt exp exp2 log log2 log10 sin cos tan arctan arcsin arccos tanh cbrt expm1 log1p negative"
FORMULAS = {
    **{name: lambda a, b, name=name: getattr(np, name)(a * b) for name in ONE_ARGUMENT.split()},
    "quotient": lambda a, b: (a - b) / (a + 2 * b),
    "powers": lambda a, b: a**b + (a - 2) ** 3 + b**-2 + a**2.5 + 2**b + a**0,
    "corners": lambda a, b: abs(a - b) + np.minimum(a, b) ** 2 + np.clip(a, 0.3, b) + np.floor(3 * a),
    "branch": lambda a, b: np.where(a > b, np.sqrt(a - b), np.log(b - a)) + (a > 0.5) * b,
    "table": interpolated,
}


@pytest.mark.parametrize("name", FORMULAS)
@np.errstate(all="ignore")
def test_against_differences(name):
    formula, step = FORMULAS[name], 1e-7
    differences = [formula(A + step, B) - formula(A - step, B), formula(A, B + step) - formula(A, B - step)]
    np.testing.assert_allclose(slopes(formula), np.divide(differences, 2 * step), rtol=1e-6, atol=1e-7)


def test_what_does_not_move_has_no_effect_through_an_infinite_slope():
    clipped = slopes(lambda a, b: np.maximum(a - 1, 0) ** 0.3 + np.sqrt(np.maximum(a - 1, 0) * b) + b)
    np.testing.assert_array_equal(clipped, [0 * A, 1 + 0 * A])
    assert slopes(lambda a, b: a**0.5 + b**1.5, 0.0, 0.0).tolist() == [math.inf, 0]


def test_a_loop_carries_derivatives_that_reach_a_state_late():
    def chain(a, b):
        return iterate(lambda n, u, v, w: ((n + 1, u * b, u, v), n >= 4), (0.0, a, 0.0, 0.0), 10)[3]

    np.testing.assert_allclose(slopes(chain), [B**3, 3 * A * B**2], rtol=1e-13)


@pytest.mark.parametrize("compiled", [False, True])
def test_searches_inside_and_around_a_loop(compiled):
    """Three cube roots of u make a^b, so u = a^(27 b); the search's by-product is then a^b + u."""

    def nested(a, b):
        def cube_root(of):
            return np.exp(find_root(lambda log_root: np.log(np.exp(log_root) ** 3 / of), 0.0, max_step=50))

        def trial(log_u, *_):
            end = iterate(lambda n, u: ((n + 1, cube_root(u)), n >= 2), (0.0, np.exp(log_u)), 5)[1]
            error = 27 * np.log(end / a**b)
            return (log_u - error, log_u, error, end + np.exp(log_u)), abs(error) < 1e-11

        return iterate(trial, (0 * a, 0.0, 0.0), 20, search=True)[3]

    by_logarithm = A**B + 27 * A ** (27 * B)
    expected = [by_logarithm * B / A, by_logarithm * np.log(A)]
    np.testing.assert_allclose(slopes(nested, compiled=compiled), expected, rtol=1e-9)


def test_a_search_without_a_root_has_no_derivative():
    assert np.isnan(slopes(lambda a, b: find_root(lambda u: a + b * u * u, 1.0))).all()

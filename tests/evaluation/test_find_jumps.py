"""The finder of jumps, on functions whose jumps are known by algebra."""

import numpy as np
import pytest

from fastboil.evaluation.jumps import find_jumps


def largest_change(positions, values):
    return np.abs(np.diff(values[0]))


def search(functions, **settings):
    """Each function has an interval of its own, from 0 to 1."""

    def values_at(positions, intervals):
        return np.array([[functions[number](row) for number, row in zip(intervals, positions, strict=True)]])

    count = len(functions)
    return find_jumps(values_at, np.zeros(count), np.ones(count), suspicion=largest_change, **settings)


def step(size):
    return lambda x: np.where(x < 0.3, 10.0, 10.0 + size)


def test_a_step_is_found_and_neither_a_steep_slope_nor_a_kink_is():
    jumps = search([lambda x: np.exp(90 * x), step(-2), lambda x: 1 + abs(x - 0.3)])
    assert jumps.found[0].tolist() == [False, True, False]
    assert (jumps.before[0, 1], jumps.after[0, 1]) == (10, 8)
    assert jumps.start[1] < 0.3 <= jumps.end[1] == pytest.approx(jumps.start[1] + 32**-3)


def test_a_jump_must_exceed_a_share_of_the_value_or_of_a_given_scale():
    functions = [step(0.19), step(0.21)]
    jumps = search(functions, smallest=0.02)
    assert jumps.found[0].tolist() == [False, True]
    assert jumps.place == pytest.approx([np.nan, 0.3], abs=1e-4, nan_ok=True)
    assert search(functions, smallest=0.02, scale=np.array([9.0, 11.0])).found[0].tolist() == [True, False]
    assert not search(functions, smallest=0.5).found.any()

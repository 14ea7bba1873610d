"""The scan for jumps, against steps that are known by algebra and against a blind search."""

import numpy as np
import pytest
from numpy import where

from fastboil.advice.jumps import formulas, jumps, scattered
from fastboil.declarations.method import Method, unconfirmed
from fastboil.declarations.registry import built_in_methods, find_method
from fastboil.fluids import get_fluid


def formula(flow, sat, tube):
    return where(flow.G < 400, 1.0, 1.25) * where(flow.x > 0.5, flow.x, 0.5) * sat.k_l


def test_a_step_is_found_with_its_size_and_a_kink_is_not():
    (jump,) = jumps(Method("boiling.stepped", formula, "", unconfirmed("")))
    assert (jump.condition, jump.function, jump.inputs) == ("flow.G < 400", "formula", {"G"})
    assert (jump.median, jump.largest) == pytest.approx((0.25, 0.25))


def test_the_step_of_akers_follows_from_its_two_branches():
    """Identity: at Re = 50 000, Nu is 0.0265 Re^0.8 on one side and 5.03 Re^(1/3) on the other."""
    (jump,) = jumps(find_method("condensation.akers_1959"))
    assert jump.largest == pytest.approx(5.03 * 5e4 ** (1 / 3) / (0.0265 * 5e4**0.8) - 1)


def test_the_cliff_of_cavallini_2009_is_in_the_number_of_fins():
    assert any("n_fins" in jump.inputs for jump in jumps(find_method("condensation.cavallini_2009")))


@pytest.mark.parametrize(
    "method", [m for m in built_in_methods() if m.variable != "regime"], ids=lambda m: m.name
)
def test_a_method_said_to_have_no_jump_shows_none_to_a_blind_search(method):
    """It knows nothing of comparisons: it halves lines between random points, keeping the steeper half."""
    if jumps(method):
        assert all(0.01 < jump.median <= jump.largest < np.inf for jump in jumps(method))
        return
    scanned = next(formulas(method, get_fluid("R134a")))

    def log_value(points):
        value, impossible = scanned.at(points, "value", "impossible")
        with np.errstate(all="ignore"):
            return np.log(np.where((impossible != 0) | ~(value > 1e-9), np.nan, value))

    near = scattered(scanned.spans, 200)
    far = near + 0.05 * (near[:, ::-1] - near)
    low, high = log_value(near), log_value(far)
    assert np.isfinite(low).any()
    for _ in range(30):
        middle = (near + far) / 2
        value = log_value(middle)
        first = abs(value - low) > abs(high - value)
        near, far = np.where(first, near, middle), np.where(first, middle, far)
        low, high = np.where(first, low, value), np.where(first, value, high)
    assert not (abs(high - low) > 0.02).any()

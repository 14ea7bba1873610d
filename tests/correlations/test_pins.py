"""Regression pins of every method, on both sides of its comparisons. See tests/method_pins/__init__.py."""

import numpy as np
import pytest
from method_pins.pins import OUTPUTS, declaration_digest, default_constants, one_sided, read_pins, rerun

from fastboil.declarations.registry import built_in_methods

PINS = read_pins()
METHODS = [method for method in built_in_methods() if method.name in PINS["methods"]]
REMEDY = "If that is intended, run: PYTHONPATH=tests python -m method_pins METHOD"


@pytest.fixture(scope="module")
def reruns():
    return {
        method.name: [rerun(method, case) for case in PINS["methods"][method.name]["cases"]]
        for method in METHODS
    }


def test_every_method_has_pins():
    pinned = {name for name, pins in PINS["methods"].items() if pins["cases"]}
    assert pinned == {method.name for method in built_in_methods()}, REMEDY


def test_every_method_keeps_its_bounds_and_its_constants():
    for method in METHODS:
        pinned = PINS["methods"][method.name]
        assert declaration_digest(method) == pinned["declaration"], f"{method.name} has changed. {REMEDY}"
        assert default_constants(method) == pytest.approx(pinned["constants"], rel=1e-9), method.name


def test_every_method_gives_its_pinned_values_and_flags(reruns):
    for name, cases in reruns.items():
        for case, rows, _ in cases:
            value, flags, checksum = np.array(case["points"])[:, -len(OUTPUTS) :].T
            message = f"{name} has changed for {case['fluid']} in {case['tube']}. {REMEDY}"
            np.testing.assert_allclose(rows[:, 0], value, rtol=1e-7, err_msg=message)
            np.testing.assert_array_equal(rows[:, 1], flags, err_msg=message)
            np.testing.assert_allclose(rows[:, 2], checksum, rtol=0, atol=1e-5, err_msg=message)


def test_every_comparison_is_taken_both_ways_or_is_listed_as_unreached(reruns):
    assert one_sided(each for cases in reruns.values() for each in cases) == PINS["unreached"], REMEDY

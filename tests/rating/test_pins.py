"""Regression pins of whole ratings. See tests/rating_pins/__init__.py."""

import math

import numpy as np
import pytest
from rating_pins.cases import CASES
from rating_pins.pins import read_pins, results_of

from fastboil.engine.running import cost

PINS = read_pins()
REMEDY = "If that is intended, run: PYTHONPATH=tests python -m rating_pins"


@pytest.mark.parametrize("case", CASES)
def test_a_rating_gives_its_pinned_results_flags_and_profiles(case, monkeypatch):
    monkeypatch.setattr(cost, "LEAST_SPENT", math.inf)  # kernels round differently
    results = results_of(CASES[case])
    assert results.keys() == PINS[case].keys(), REMEDY
    for name, pinned in PINS[case].items():
        expected, message = np.array(pinned, float), f"{name} has changed. {REMEDY}"
        np.testing.assert_allclose(results[name], expected, rtol=3e-6, atol=1e-9, err_msg=message)

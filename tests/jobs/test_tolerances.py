"""The values that a tolerance spans. Expected values are plain arithmetic."""

import numpy as np
import pytest

import fastboil as fb
from fastboil.jobs.tolerances import read_tolerances
from fastboil.quantities import QUANTITIES
from fastboil.rating.terms import INPUTS


def tolerance(name, size):
    return read_tolerances({name: size}, QUANTITIES | INPUTS)[name]


@pytest.mark.parametrize(
    ("name", "size", "value", "ends"),
    [
        ("G", "10 %", 255, [229.5, 280.5]),
        ("inclination", "± 10 percent", -30, [-33, -27]),
        ("T_sat", "+/-0.9 degF", 280, [279.5, 280.5]),
        ("superheat", "10 %", 5, [4.5, 5.5]),
        ("x", 0.2, 0.9, [0.7, 1.1]),  # what is impossible is not cut off
        ("circuits", "15 %", 8, [7, 9]),
        ("circuits", "15 %", 6, [6, 6]),
        ("n_fins", 2.9, 60, [58, 62]),
        ("n_fins", "58 %", 50, [21, 79]),
    ],
)
def test_the_ends(name, size, value, ends):
    assert tolerance(name, size).end(value, np.array([-1, 1])).tolist() == pytest.approx(ends)


def test_every_value_is_equally_likely():
    shares = (np.arange(6) + 0.5) / 6
    assert tolerance("circuits", "15 %").values_at(8, shares).tolist() == [7, 7, 8, 8, 9, 9]
    assert tolerance("G", 6).values_at(100, shares) == pytest.approx([95, 97, 99, 101, 103, 105])


def test_the_wording():
    assert tolerance("fin_height", "10 %").text() == "fin_height ± 10 %"
    assert tolerance("T_sat", 0.5).text("us") == "T_sat ± 0.9 °F"


@pytest.mark.parametrize("size", [0, -1, np.inf, np.nan, "0 %", "100 %", [1, 2]])
def test_refusals(size):
    with pytest.raises(fb.InputError, match="one number above 0"):
        tolerance("G", size)

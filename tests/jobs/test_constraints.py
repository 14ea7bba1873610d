from math import inf, nextafter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastboil import InputError
from fastboil.evaluation.inputs import quantity_of
from fastboil.jobs.limits import read_constraints


@pytest.mark.parametrize(
    ("given", "limits"),
    [
        ("dpdz <= 5 kPa/m", {"dpdz": (-inf, 5000)}),
        ("5000>dpdz", {"dpdz": (-inf, nextafter(5000, 0))}),
        ("400 >= G > 100", {"G": (nextafter(100, inf), 400)}),
        ("h ≥ 4e3", {"h": (4000, inf)}),
        ("400 >= G >= 100", {"G": (100, 400)}),
        (["G >= 100", "G < 400"], {"G": (100, nextafter(400, 0))}),
        ({"T_sat": ("5 degC", None)}, {"T_sat": (278.15, inf)}),
    ],
)
def test_forms(given, limits):
    assert read_constraints(given, quantity_of) == limits


@pytest.mark.parametrize(
    "given",
    [
        "h",
        "h = 5",
        "h < dpdz",
        "1 < 2",
        "1 < h > 0",
        "h/dpdz < 2",
        "h < 5 m",
        "5 < h < 1",
        "5 < h < 5",
        {"h": 5},
        5,
    ],
)
def test_refusals(given):
    with pytest.raises(InputError):
        read_constraints(given, quantity_of)


@given(st.floats(-1e20, 1e20))
def test_text_and_pairs_agree(limit):
    assert read_constraints(f"h <= {limit!r}", quantity_of) == {"h": (-inf, limit)}

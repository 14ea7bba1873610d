"""The one reader of `subject_to`. Expected values follow from the definitions of the signs and the units."""

import json
import warnings
from math import inf, nan, nextafter

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import fastboil as fb
from fastboil.jobs.limits import Limit, read_limits


@pytest.mark.parametrize(
    ("written", "limits"),
    [
        ("dpdz <= 5 kPa/m", {"dpdz": Limit(high=5000)}),
        ("5000>dpdz", {"dpdz": Limit(high=5000, includes_high=False)}),
        ("100 < G", {"G": Limit(100, includes_low=False)}),
        ("400 >= G > 100", {"G": Limit(100, 400, includes_low=False)}),
        ("h ≥ 4e3", {"h": Limit(4000)}),
        ("100 ≤ G < 400", {"G": Limit(100, 400, includes_high=False)}),
        (["G >= 100", "G < 400", "G <= 400", "G > 50"], {"G": Limit(100, 400, includes_high=False)}),
        ({"T_sat": ("5 degC", None)}, {"T_sat": Limit(278.15)}),
        ({"G": [300, 300], "h": (-inf, inf)}, {"G": Limit(300, 300), "h": Limit()}),
        (None, {}),
    ],
)
def test_forms(written, limits):
    assert read_limits(written) == limits


@pytest.mark.parametrize(
    "written",
    [
        *("h", "h = 5", "h < dpdz", "1 < 2", "1 < h > 0", "h < 1 < 2", "1 < 2 < h", "h/dpdz < 2", "h < 5 m"),
        *("5 < h < 1", "5 < h < 5", ["h < 5", "h >= 5"], "h < " + " " * 200 + "5"),
        *({"h": 5}, {"h": (nan, 5)}, {"h": ([1, 2], 5)}, 5),
    ],
)
def test_refusals(written):
    with pytest.raises(fb.InputError):
        read_limits(written)


@given(st.floats(-1e20, 1e20))
def test_text_and_pairs_agree(end):
    assert read_limits(f"h <= {end!r}") == read_limits({"h": (None, end)}) == {"h": Limit(high=end)}


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(
    ("written", "allowed"),
    [
        ("1 <= G <= 3", [1, 2, 3]),
        ("1 < G < 3", [2]),
        ("G < 2", [0, 1]),
        ("G >= 3", [3, 4]),
        ({"G": (None, None)}, [0, 1, 2, 3, 4]),
    ],
)
def test_what_a_limit_allows(written, allowed, dtype):
    values = np.array([0, 1, 2, 3, 4, nan], dtype)
    assert values[read_limits(written)["G"].allows(values)].tolist() == allowed


@pytest.mark.parametrize("end", [0.0, 0.1 + 0.2, nextafter(60, 0), 60.0])
def test_a_limit_is_worded_with_its_own_sign_however_long_its_number_is(end):
    closed, strict = Limit(end, end), Limit(end, end, includes_low=False, includes_high=False)
    assert (closed.low_text("G", repr), closed.high_text("G", repr)) == (f"G >= {end}", f"G <= {end}")
    assert (strict.low_text("G", repr), strict.high_text("G", repr)) == (f"G > {end}", f"G < {end}")


def rising(name, values=(0.5, 1.0, 5.7), unit="K"):
    """Three designs, of which the later is always the better."""
    attributes = {"units": unit} if unit else {}
    return xr.Dataset({"h": ("n", [1.0, 2.0, 3.0]), name: ("n", list(values), attributes)})


@pytest.mark.parametrize("end", ["1.8 degF", "1.8 °F", "1 degC", "1 K", "1.8 delta_degF", 1])
@pytest.mark.parametrize(
    "name", ["dT_sat", "dT", "superheat", "subcooling", "dT_mean", "dT_sat_max", "own_superheat", "T_out_std"]
)
def test_best_reads_a_difference_of_temperatures_as_one(name, end):
    for written in ({name: (None, end)}, f"{name} <= {end}"):
        with warnings.catch_warnings(action="error"):
            assert fb.best(rising(name), subject_to=written).h.item() == 2


@pytest.mark.parametrize("name", ["T_sat", "T_out", "T_out_max", "own_T_out"])
def test_best_reads_a_temperature_as_one(name):
    with warnings.catch_warnings(action="error"):
        assert fb.best(rising(name, [270, 278, 279]), subject_to=f"{name} <= 41 degF").h.item() == 2


def test_a_users_variable_in_kelvin_is_a_temperature_with_a_warning_whose_remedy_works():
    ds = rising("approach")
    with pytest.warns(fb.InputWarning, match="read as a temperature, 274.15 K.* as '1 K'"):
        assert fb.best(ds, subject_to="approach <= 1 degC").h.item() == 3
    with warnings.catch_warnings(action="error"):
        for end in ("1 K", "1.8 delta_degF", "1.8 Δ°F"):
            assert fb.best(ds, subject_to=f"approach <= {end}").h.item() == 2


def test_best_takes_the_datasets_unit_or_else_the_glossarys():
    assert fb.best(rising("charge", unit="g"), subject_to="charge <= 0.001 kg").h.item() == 2
    assert fb.best(rising("charge", unit=None), subject_to="charge <= 1000 g").h.item() == 2
    assert fb.best(rising("my cost", unit="m"), subject_to={"my cost": [None, "100 cm"]}).h.item() == 2


def test_a_limit_follows_a_variable_that_the_user_has_converted():
    assert fb.best(rising("dpdz", unit="kPa/m"), subject_to="dpdz <= 1000 Pa/m").h.item() == 2
    assert fb.best(rising("helix_angle", unit="deg"), subject_to="helix_angle <= 1°").h.item() == 2
    for unit in ("C", "degC"):
        assert fb.best(rising("T_sat", unit=unit), subject_to="T_sat <= 1").h.item() == 2
        with pytest.raises(fb.InputError, match=f"'degF' is not {unit}"):
            fb.best(rising("T_sat", unit=unit), subject_to="T_sat <= 34 degF")


def test_the_recorded_limits_give_the_same_ranking_again():
    found = fb.best(rising("dT_sat"), subject_to="dT_sat < 1 K")
    recorded = json.loads(found.attrs["ranking"])["subject_to"]
    assert found.h.item() == fb.best(rising("dT_sat"), subject_to=recorded).h.item() == 1

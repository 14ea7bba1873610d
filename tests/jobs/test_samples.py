import numpy as np
import pandas as pd
import pytest
from sweep_cases import LIU

import fastboil as fb
from fastboil.cli import main


@pytest.mark.parametrize("method", ["sobol", "latin_hypercube"])
def test_a_sample_has_one_case_in_each_stratum(method):
    """Both designs do so by definition, for Sobol's when n is a power of 2."""
    cases = fb.sample({"G": (100, 164), "D": ("1 mm", "65 mm"), "n_fins": (41, 56)}, 64, method=method)
    assert sorted(np.floor(cases["G"].values)) == list(range(100, 164))
    assert sorted(np.floor(cases["D"].values * 1000)) == list(range(1, 65))
    assert sorted(cases["n_fins"].values) == sorted([*range(41, 57)] * 4)


def test_a_seed_fixes_a_sample():
    first, again, other = (fb.sample({"x": (0, 1)}, 10, seed=seed)["x"] for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize(
    ("ranges", "options", "message"),
    [
        ({}, {}, "needs ranges"),
        ({"helix": (1, 2)}, {}, "not a number that can be sampled"),
        ({"G": (500, 100)}, {}, "lower first"),
        ({"G": 100}, {}, "low, high"),
        ({"D": (6, 8)}, {}, "millimetres"),
        ({"n_fins": (40.2, 40.8)}, {}, "no whole number"),
        ({"G": (1, 2)}, {"n": 0}, "n must"),
        ({"G": (1, 2)}, {"n": 10**12}, "n must"),
        ({"G": (1, 2)}, {"seed": -1}, "seed must"),
        ({"G": (1, 2)}, {"method": "Sobol"}, "Did you mean 'sobol'"),
    ],
)
def test_bad_samples_are_refused(ranges, options, message):
    with pytest.raises(fb.InputError, match=message):
        fb.sample(ranges, **({"n": 8} | options))


def test_a_table_of_cases_as_a_spreadsheet_saves_it(tmp_path):
    path = tmp_path / "cases.csv"
    rows = [
        "Refrigerant;D [mm];T_sat [°C];Mass flux [kg/m²s];x",
        "R134a;8;5;300;0,5",
        "",
        "R22;9,5;0;200;0,25",
    ]
    path.write_text("\r\n".join(rows), encoding="utf-8-sig")
    cases = fb.read_cases(path)
    ds = fb.sweep(LIU, tube=fb.Plain(cases.pop("D")), q=[1e4, 2e4], **cases)
    assert ds.case.values.tolist() == [2, 4]
    expected = fb.evaluate(LIU, fluid="R22", tube=fb.Plain(9.5e-3), T_sat=273.15, G=200, x=0.25, q=2e4)
    assert ds.h.sel(case=4, q=2e4).values == pytest.approx(expected)


def test_columns_that_are_left_out_and_blank_fluids_are_reported():
    with pytest.warns(fb.FastboilWarning, match="qualty"):
        assert list(fb.read_cases(pd.DataFrame({"G": [100.0], "qualty": [0.5]}))) == ["G"]
    with pytest.raises(fb.InputError, match="no fluid on line 2"):
        fb.read_cases(pd.DataFrame({"G": [100.0, 200], "fluid": ["R22", ""]}))
    with pytest.raises(fb.InputError, match="Did you mean 'sheet'"):
        fb.read_cases("cases.xlsx", sheets=2)


def test_the_inputs_of_a_rating_can_be_sampled_and_listed(tmp_path):
    """Physical identity: the duty is the heat flux times the area of all the circuits."""
    fixed = {"fluid": "R134a", "tube": fb.Plain(D=8e-3), "T_sat": 278.15, "G": 300, "length": 1, "steps": 2}
    (table := tmp_path / "cases.csv").write_text("circuits,q [kW/m2],x_in\n1,5,0.2\n3,8,0.3\n")
    sampled = fb.sample({"circuits": (1, 4), "q": ("5 kW/m2", "8 kW/m2"), "x_in": (0.2, 0.3)}, 4)
    assert sorted(sampled["circuits"].values) == [1, 2, 3, 4]
    for cases in (sampled, fb.read_cases(table, rating=True)):
        duty = fb.rate(LIU, **fixed, **cases).duty.squeeze()
        assert duty.values == pytest.approx((cases["circuits"] * cases["q"]).values * np.pi * 8e-3)


@pytest.mark.parametrize(
    "cases",
    ['cases = { table = "cases.csv" }', "sample = { n = 2, ranges = { q = [5e3, 8e3], D = [7e-3, 9e-3] } }"],
)
def test_the_spec_of_a_rating_takes_cases(tmp_path, cases):
    """The same identity."""
    (tmp_path / "cases.csv").write_text("q [kW/m2],D [mm]\n5,7\n8,9\n")
    fixed = 'fluid = "R134a"\nT_sat = 278.15\nG = 300\nx_in = 0.2\nlength = 1\nsteps = 2\ntube.kind = "Plain"'
    (spec := tmp_path / "spec.toml").write_text(f'methods = "{LIU}"\n{fixed}\n{cases}')
    assert main(["rate", str(spec), "-o", str(tmp_path / "rated.nc")]) == 0
    with fb.open_result(tmp_path / "rated.nc") as ds:
        assert ds.duty.values.ravel() == pytest.approx((ds.q * np.pi * ds.D).values)

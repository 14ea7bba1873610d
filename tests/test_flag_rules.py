"""The rules for values and flags, in every job and every way of running it, on inputs that often fail."""

import re

import numpy as np
import pytest
from flag_rules import DEFINED, check_dataset, check_values, warned_count

import fastboil as fb
from fastboil.engine.graphs.graph import symbol
from fastboil.engine.program import Program
from fastboil.rating.rating_model import values_and_flags

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

FINS = fb.Microfin(8e-3, 0.2e-3, 60, 18, 50)
POINTS = {"fluid": "R32", "T_sat": [100.0, 225.0, 280.0], "G": [-1.0, 1e-3, 300.0, 1e20], "q": [0, 1e4, 1e12]}
METHODS = ["boiling.shah_2022", "boiling.cavallini_1999", "friction.friedel_1979"]
TUBES = {
    "fluid": "R134a",
    "T_sat": 313.15,
    "x_in": [0, 1],
    "G": [5, 200, 9000],
    "length": [1e-3, 10],
    "steps": 6,
}
TUBES |= {"secondary": "water", "T_secondary": [298, 320], "m_secondary": [1e-6, 0.1], "h_secondary": 5000}
TUBES |= {"tube": fb.Plain(8e-3, wall_thickness=5e-4)}


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_a_sweep_and_its_mean(dtype):
    ds = fb.sweep(METHODS, tube=[fb.Plain(8e-3), FINS], x=[0, 0.3, 0.6, 1], dtype=dtype, **POINTS)
    assert check_dataset(ds.compute()) == 2
    # A mean leaves out the points that are not in range, so that too may be the cause of a NaN.
    assert check_dataset(fb.quality_mean(ds).compute(), causes=DEFINED) == 2
    assert 0 < ds.h.isnull().mean() < 1


def test_evaluate_counts_its_nans():
    x = np.random.default_rng(0).choice([-1, 0, 0.5, 1, np.nan], 500)
    with pytest.warns(fb.InputWarning) as caught:
        h = fb.evaluate("condensation.shah_2009", fluid="R32", T_sat=313, tube=fb.Plain(8e-3), G=300, x=x)
    counts = re.findall(r"(\d+) of 500 points are NaN", " ".join(str(each.message) for each in caught))
    assert sum(map(int, counts)) == np.isnan(h).sum() > 0


def test_a_rating_in_memory_lazily_and_prepared():
    ds = fb.rate("condensation.shah_2009", **TUBES)
    assert check_dataset(ds) > 20
    assert warned_count(ds) == ds.dp.isnull().sum() > 0
    lazy = fb.rate("condensation.shah_2009", **TUBES, lazy=True).compute()
    assert check_dataset(lazy) > 20
    assert lazy["flags"].equals(ds["flags"])
    fixed = TUBES | {"x_in": 1, "length": 10, "T_secondary": 298, "m_secondary": 1e-4}
    prepared = fb.prepare(
        "condensation.shah_2009", inputs=["G"], outputs=["duty", "flags"], **fixed | {"G": None}
    )
    check_values(*prepared(np.array([np.nan, -1, 5, 200, 9000, np.inf])))


def test_results_that_a_tube_lacks_are_not_applicable():
    job = {"fluid": "R134a", "T_sat": 278.15, "G": 300, "x_in": 0.2, "steps": 6, "length": [1, 12]}
    ds = fb.rate(
        ["boiling.shah_2022", "boiling.cavallini_1999"],
        tube=[fb.Plain(8e-3, wall_thickness=3e-4), FINS],
        q=[-1, 0, 1e4],
        **job,
    )
    assert check_dataset(ds) > 20
    assert warned_count(ds) == ds.dp.isnull().sum()
    for name in ("x_dryout", "h_single_phase", "tube_mass"):
        is_absent = ds[name].isnull() & ds.dp.notnull()
        assert set(ds[f"{name}_flags"].values[is_absent.values]) == {fb.RatingFlag.NOT_APPLICABLE}
    assert ds.share_inside.sel(q=0).notnull().any()


def test_a_bundle():
    job = {"fluid": "R134a", "T_sat": 277.55, "tube": fb.Bundle(D=0.019, pitch=0.022), "rows": 3, "length": 2}
    ds = fb.rate_bundle("boiling.cooper_1984", G=[-1, 0.5, 25], x_in=[0, 0.1, 1], q=[0, 2e4, 1e9], **job)
    assert check_dataset(ds) > 8
    assert warned_count(ds) == ds.duty.isnull().sum() > 0
    assert ds.duty.sel(G=25, x_in=0.1, q=0) == 0


def test_an_enhancement():
    job = POINTS | {"x": [0, 0.5, 1]}
    assert check_dataset(fb.enhancement("boiling.cavallini_1999", tube=FINS, **job).compute()) >= 2


def test_no_number_from_a_search_can_become_a_flag():
    results = values_and_flags(
        {"duty": "duty_flags"},
        {"duty": symbol("duty")},
        symbol("failure"),
        {k: {fb.Flag.ESTIMATE: np.False_} for k in ("any", "heat")},
    )
    program = Program(lambda _: results, ("duty", "failure"))
    failure = np.array([0, 0, 0, 256, 768, 50640, 1e71, -3, 0.5, np.nan, np.inf])
    duty = np.array([1, np.nan, np.inf, *[1] * 8])
    values, flags = program.some({"duty": duty, "failure": failure}, ("duty", "flags"))
    check_values(values, flags)
    assert flags.tolist() == [0, 16, 16, 256, 768, *[16] * 6]

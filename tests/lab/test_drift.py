"""A saved fit predicts what it did, or warns. The corrections here are made on purpose, by known factors."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from released_values import of_fluid, of_method

import fastboil as fb
from fastboil.lab.fits import drift, fitted

pytestmark = pytest.mark.filterwarnings("error::fastboil.FastboilWarning")

FORMATS = Path(__file__).parents[1] / "formats"
DATA = pd.DataFrame({"G": [60, 200, 300, 400], "x": [0.2, 0.4, 0.6, 0.8], "h": [900, 2100, 2900, 4100]})
RIG = {"fluid": "R134a", "T_sat": 280.0, "tube": fb.Plain(8e-3)}


def test_a_corrected_formula_is_noticed_even_in_a_corner_of_the_range(tmp_path):
    correction = {"factor": 1.0}

    @fb.correlation("boiling")
    def corrected_later(flow, sat, tube):
        return 10 * flow.G * np.where((flow.G < 100) & (flow.x > 0.7), correction["factor"], 1.0)

    fb.fit(DATA, corrected_later, **RIG).save(tmp_path / "fit.toml")
    fb.load_fit(tmp_path / "fit.toml")
    correction["factor"] = 0.75
    fitted._drift.cache_clear()  # as in a later run
    with pytest.warns(fb.FastboilWarning, match="now predicts up to 25 % differently"):
        fb.load_fit(tmp_path / "fit.toml")


def test_a_corrected_fluid_is_noticed(tmp_path, monkeypatch):
    fb.fit(DATA, "boiling.gungor_winterton_1987", **RIG, q=1e4).save(tmp_path / "fit.toml")
    (tmp_path / "new.csv").write_text("T_sat [K],mu_l [uPa s]\n270,330\n290,260\n")
    corrected = fb.read_fluid(tmp_path / "new.csv", base="R134a")
    monkeypatch.setattr(drift, "get_fluid", lambda _: corrected)
    with pytest.warns(fb.FastboilWarning, match="differently, because its method, its fluid"):
        fb.evaluate(tmp_path / "fit.toml", **RIG, G=200, x=0.5, q=1e4)


@pytest.mark.parametrize(
    ("method", "tube"),
    [
        ("boiling.czikk_1981", fb.Porous(D=0.012, pool_q=(1e3, 1e5), pool_h=(5e3, 4e4))),
        ("boiling.wang_2023", fb.tube("SS-EHT-HX")),
        ("boiling.cooper_1984", fb.Bundle(D=0.019, pitch=0.022)),
    ],
)
def test_a_fit_on_any_kind_of_tube_holds_its_predictions(tmp_path, method, tube):
    fb.fit(DATA, method, **RIG | {"tube": tube}, q=1e4).save(tmp_path / "fit.toml")
    assert "[[check]]" in (tmp_path / "fit.toml").read_text("utf-8")
    fb.load_fit(tmp_path / "fit.toml")


def test_a_stored_fit_of_version_2_opens_and_predicts_what_it_did():
    stored = fb.load_fit(FORMATS / "fit-v2.toml")
    point = RIG | {"G": 300.0, "x": 0.5, "q": 1e4}
    assert fb.evaluate(stored, **point) == pytest.approx(
        stored.values["multiplier"] * fb.evaluate(stored.base, **point)
    )


def test_a_damaged_check_gives_a_warning_and_no_traceback(tmp_path):
    text = (FORMATS / "fit-v2.toml").read_text("utf-8").replace('kind = "Plain"', "kind = 3")
    (tmp_path / "fit.toml").write_text(text, "utf-8")
    with pytest.warns(fb.FastboilWarning, match="cannot be checked"):
        fb.load_fit(tmp_path / "fit.toml")


@pytest.mark.parametrize(
    ("old", "new"),
    [("gungor_winterton_1986", "wang_2023"), ("R134a", "R22"), ("R134a", "R454C"), ("R134a", "R22 (own)")],
)
def test_a_fit_of_version_1_warns_of_what_was_corrected_since_and_still_does_once_saved_again(
    tmp_path, old, new
):
    (tmp_path / "old.toml").write_text(
        (FORMATS / "fit-v1.toml").read_text("utf-8").replace(old, new), "utf-8"
    )
    with pytest.warns(fb.FastboilWarning, match=f"may not predict what it did.*{new[:3]}"):
        fb.load_fit(tmp_path / "old.toml").save(tmp_path / "again.toml")
    with pytest.warns(fb.FastboilWarning, match="may not predict what it did"):
        fb.load_fit(tmp_path / "again.toml")


def test_all_that_has_changed_since_fits_of_version_1_is_listed_as_corrected():
    """Regression pins of 0.1.0. After a correction, add the name to its list in lab/fits/drift.py."""
    pinned = json.loads((FORMATS / "values-0.1.0.json").read_text("utf-8"))
    moved = [
        name
        for kind, measure in (("methods", of_method), ("fluids", of_fluid))
        for name, (where, value) in pinned[kind].items()
        if measure(name, where) != pytest.approx(value, abs=drift.TOLERANCE)
    ]
    assert "R22" in moved
    assert [
        name for name in moved if name not in drift.CORRECTED_METHODS and not drift.is_corrected(name)
    ] == []

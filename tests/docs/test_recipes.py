"""The specs of the recipes run, and give what the page concludes. These are regression pins."""

from pathlib import Path

import pytest

import fastboil as fb
from fastboil.cli import main

pytestmark = pytest.mark.slow

EXAMPLES = Path(__file__).parents[2] / "examples"


def run(command, name, folder):
    assert main([command, str(EXAMPLES / name), "-o", str(folder / "out.nc")]) == 0
    with fb.open_result(folder / "out.nc") as ds:
        return ds.load().squeeze()


def test_fins_for_a_condenser(tmp_path):
    best = run("optimize", "recipe_condenser_fins.toml", tmp_path)
    assert (int(best.n_fins), int(best.tolerant_n_fins)) == (60, 58)
    assert {"cliff", "bound"} <= set(best.finding_kind.values)


def test_a_fluid_in_place_of_r410a(tmp_path):
    ds = run("rate", "recipe_replace_r410a.toml", tmp_path)
    large, small = ds.sel(tube="3/8 in", circuits=2), ds.sel(tube="5 mm", circuits=4)
    assert (large.dT_sat < 1).all()
    assert (small.charge < large.charge / 3).all()
    assert ds.fluid[small.dT_sat < 1].values.tolist() == ["R32"]
    # Nothing chokes there: even from an inlet at the air's temperature, the outlet's dew point is below 0 °C.
    assert int(ds["flags"].sel(fluid="R290", tube="5 mm", circuits=2)) == fb.RatingFlag.UNREACHABLE


def test_one_tube_for_a_heat_pump(tmp_path):
    best = run("optimize", "recipe_heat_pump.toml", tmp_path)
    assert (round(1000 * float(best.D_outer), 2), int(best.circuits)) == (7.94, 2)
    assert round(float(best.tube_mass), 2) == 0.66
    assert best.length_by_case.idxmax("case") == "cooling"

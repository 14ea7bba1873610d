from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

from fastboil.cli import main
from fastboil.lab.fits.fitted import load_fit

EXAMPLES = Path(__file__).parents[2] / "examples" / "measured"
DATA = str(EXAMPLES / "simulated_boiling.csv")
SOURCE = "boiling.gungor_winterton_1986"  # the example's data are 1.25 times this


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_spec_and_options_give_the_same_ranking(capsys):
    assert main(["compare", str(EXAMPLES / "compare.toml"), "-o", "a.nc"]) == 0
    assert "h from 'HTC (kW/m²K)'" in capsys.readouterr().out
    assert (
        main(["compare", DATA, "-m", "boiling", "--set", "fluid=R134a", "--set", "D=8mm", "-o", "b.csv"]) == 0
    )
    bias = pd.read_csv("b.csv", index_col="method").bias
    assert bias.to_dict() == pytest.approx(xr.load_dataset("a.nc").bias.to_series().to_dict())
    assert bias[SOURCE] == pytest.approx(1 / 1.25 - 1, abs=0.03)


def test_the_example_fit_recovers_its_multiplier_and_then_ranks_first(capsys):
    assert main(["fit", str(EXAMPLES / "fit.toml"), "-o", "my tube.toml", "--plot"]) == 0
    low, high = load_fit("my tube.toml").intervals["multiplier"]
    assert 1.15 < low < 1.25 < high < 1.35
    assert Path("my tube.png").read_bytes().startswith(b"\x89PNG")
    assert main(["compare", str(EXAMPLES / "compare.toml"), "-m", "boiling,my tube.toml", "-o", "c.csv"]) == 0
    assert pd.read_csv("c.csv").method[0] == "boiling.my_tube"


def test_a_spec_settles_how_the_file_is_read():
    Path("rig.csv").write_text(
        "run;Bohrung;Dampf;alpha\n1;8;0,5;4.100\n2;8;0,6;-1\n3;8;0,7;4.500\n4;8;0,8;1\n"
    )
    Path("job.toml").write_text(
        'data = "rig.csv"\nmethods = "boiling"\nfluid = "R134a"\nT_sat = "5 degC"\nG = 300\nq = "10 kW/m2"\n'
        'missing = [-1]\ncolumns = {D = "Bohrung", x = "Dampf"}\nunits = {D = "mm", h = "W/m2K"}\n'
        "only = {run = [1, 2, 3]}\n"
        '[tube]\nkind = "Microfin"\nfin_height = "0.2 mm"\nn_fins = 60\nhelix_angle = 18\napex_angle = 50\n'
    )
    assert main(["compare", "job.toml", "-o", "out.nc"]) == 0
    result = xr.load_dataset("out.nc")
    assert result.measured.fillna(0).values.tolist() == [4100, 0, 4500]
    assert "boiling.cavallini_1999" in result.h_method


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["compare", DATA], "with -m"),
        (["compare", DATA, "-m", "boiling", "--set", "R134a"], "NAME=VALUE"),
        (["compare", DATA, "-m", "boiling", "--set", "D=8mm"], "Give the fluid"),
        (["compare", DATA, "-m", "boiling", "-o", DATA, "--overwrite"], "is an input"),
        (["fit", DATA, "-m", "boiling"], "one method at a time"),
        (["fit", str(EXAMPLES / "fit.toml"), "--group", "Serie"], "Did you mean 'Series'"),
    ],
)
def test_errors_are_one_message(capsys, words, message):
    assert main(words) == 2
    assert message in capsys.readouterr().err

"""What a page holds, and the command that writes it. test_explorer_in_browser.py opens such pages."""

import base64
import json
import re
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis.extra.numpy import array_shapes, arrays

import fastboil as fb
from fastboil.cli import main
from fastboil.plots.explorer.packing import pack

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

ROOT = Path(__file__).parents[2]
THOME = "boiling.thome_kattan_favrat_1997"
TUBE = fb.Microfin(D=8.92e-3, fin_height=0.2e-3, n_fins=60, helix_angle=18, apex_angle=50)
STATE = {"fluid": "R134a", "T_sat": 278.15, "q": 1e4}


def payload_of(html):
    return json.loads(re.search(r'id="payload">(.*?)</script>', html)[1])


def unpacked(array):
    planes = np.frombuffer(zlib.decompress(base64.b64decode(array["data"])), np.uint8).reshape(4, -1)
    words = planes.T.copy().view("<u4").reshape(array["shape"])
    bits = (words >> 1).astype(np.int32) ^ -(words & 1).astype(np.int32)
    for axis in range(bits.ndim):
        bits = bits.cumsum(axis, dtype=np.int32)
    return bits if array["isCode"] else bits.view(np.float32)


def as_array(page, name, part="values"):
    """The first series of a field, on the page's axes."""
    series = next(field for field in page["fields"] if field["name"] == name)["series"][0]
    axes = {axis["name"]: axis["values"] for axis in page["axes"]}
    values = np.broadcast_to(unpacked(page["arrays"][series[part]]), list(map(len, axes.values())))
    return xr.DataArray(values, axes, tuple(axes))


@given(arrays(np.float32, array_shapes(max_dims=4, max_side=4)))
def test_packing_loses_no_bit(values):
    assert np.broadcast_to(unpacked(pack(values)), values.shape).tobytes() == values.tobytes()


def test_a_billion_points_are_thinned_and_only_those_kept_are_computed(runs):
    tube = replace(TUBE, n_fins=range(1, 101), helix_angle=np.linspace(5, 30, 100))
    axes = {"G": np.arange(104, 501, 4), "x": np.linspace(0.2, 0.8, 50), "q": np.linspace(2e3, 4e4, 20)}
    ds = fb.sweep(THOME, tube=tube, **STATE | axes)
    runs.clear()
    made = fb.explore(ds, at={"G": 108}, max_megabytes=6)
    computed, page = sum(runs), payload_of(made.html)
    h = as_array(page, "h")
    assert ds.h.size == 10**9
    assert len(made.html.encode()) <= 6e6
    assert 10**5 < h.size <= computed < 3 * 10**6
    assert h.G.values[[0, 1, -1]].tolist() == [104, 108, 500]
    assert f"Along G, the page has {h.G.size} of the 100 values, evenly spread." in page["leftOut"]
    corner = h[-2:, -2:, -2:, :2, -2:]
    np.testing.assert_allclose(corner, ds.h[0].sel(dict(corner.coords)).transpose(*h.dims), rtol=1e-7)


def test_values_that_pack_badly_are_thinned_further():
    noise = np.random.default_rng(0).random((80, 80, 80))
    ds = xr.Dataset({"h": (("G", "x", "q"), noise)}, dict.fromkeys(("G", "x", "q"), np.arange(80.0)))
    made = fb.explore(ds, max_megabytes=6)
    h = as_array(payload_of(made.html), "h")
    assert 5.5e6 < len(made.html.encode()) <= 6e6
    assert len(made.left_out) == 3
    np.testing.assert_allclose(h, ds.h.sel(dict(h.coords)).transpose(*h.dims), rtol=1e-7)


@pytest.mark.slow
def test_the_command_makes_the_readmes_example_whole_in_under_20_megabytes(tmp_path, capsys):
    target = tmp_path / "page.html"
    assert main(["explore", str(ROOT / "examples/helix_fins.toml"), "-o", str(target), "--at", "G=400"]) == 0
    page = payload_of(target.read_text(encoding="utf-8"))
    starts = {axis["name"]: axis["values"][axis["start"]] for axis in page["axes"]}
    assert target.stat().st_size < 20e6
    assert page["leftOut"] == []
    assert [page["axes"][i]["name"] for i in page["over"]] == ["helix_angle", "n_fins"]
    assert (starts["G"], starts["q"]) == (400, 1e4)
    assert json.loads(page["request"])["fluid"] == "R134a"
    assert fb.__version__ in page["versions"]["Result"]
    warned = capsys.readouterr().err.splitlines()[0].removeprefix("fastboil: warning: ")
    assert warned in page["warnings"]
    assert main(["explore", str(ROOT / "examples/helix_fins.toml"), "-o", str(target)]) == 2
    assert "already exists" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("source", "title", "view"),
    [
        ("examples/measured/compare.toml", "Comparison with measurements", "parity"),
        ("tests/formats/rate-spec-v1.toml", "Rating", "grid"),
        ("tests/formats/optimum-v1.nc", "Designs around the optimum", "grid"),
        ("tests/formats/enhancement-v1.nc", "Comparison with a plain tube", "grid"),
        ("tests/formats/sweep-v1.csv", "Result", "grid"),
    ],
)
def test_the_command_takes_specs_and_saved_results(source, title, view, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["explore", str(ROOT / source), "--units", "us"]) == 0
    page = payload_of(Path(Path(source).stem + ".html").read_text(encoding="utf-8"))
    assert (page["title"], page["view"], page["units"]) == (title, view, "us")


def reasons_along(result, name="h"):
    page = payload_of(fb.explore(result).html)
    return [
        "; ".join(map(": ".join, page["reasons"][code]["metric"]))
        for code in as_array(page, name, "reasons").values
    ]


def test_each_point_has_the_limit_that_it_breaks_also_in_a_saved_result(tmp_path):
    ds = fb.sweep(THOME, tube=replace(TUBE, n_fins=[60, 90]), G=300, x=0.5, **STATE)
    fb.save(ds, tmp_path / "a.nc")
    inside, outside = reasons_along(ds)
    assert inside == ""
    assert "fins" in outside
    assert "80" in outside  # the paper's limit
    assert reasons_along(tmp_path / "a.nc") == [inside, outside]
    assert "cannot be told" in reasons_along(ds.compute().drop_attrs(deep=False))[1]


def test_a_design_of_a_rating_has_the_limit_that_it_breaks_on_the_way():
    ds = fb.rate(THOME, tube=TUBE, G=300, x_in=0.2, x_out=[0.6, 0.95], steps=4, **STATE)
    short, long = reasons_along(ds, "length")
    assert THOME not in short
    assert THOME in long
    assert "0.85" in long  # the paper's highest quality


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"path": "page.png"}, "end its name in .html"),
        ({"max_megabytes": 2}, "from 6 to 200"),
        ({"variables": "hh"}, "Did you mean 'h'"),
        ({"over": "h_method"}, "no axis"),
        ({"at": {"G": 5000}}, "from 200 to 300"),
        ({"units": "imperial"}, "metric, us or si"),
        ({"unit": "us"}, "Did you mean 'units'"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(fb.InputError, match=message):
        fb.explore(ROOT / "tests/formats/sweep-v1.nc", **options)


def test_results_that_have_no_page_are_refused():
    with pytest.raises(fb.InputError, match="try plot"):
        fb.explore(fb.flow_map("regime.wojtan_2005", tube=fb.Plain(D=8e-3), G=300, **STATE))
    with pytest.raises(fb.InputError, match="empty"):
        fb.explore(fb.sweep(THOME, tube=TUBE, G=[300], x=0.5, **STATE).isel(G=slice(0)))

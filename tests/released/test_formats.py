"""Regression pins of the files that each release wrote. `tests/released_samples.py` makes them.

The samples of 0.1.0 lie directly in tests/formats/, and are opened by the tests of each part.
"""

import json
import shutil

import matplotlib.pyplot as plt
import pytest
import xarray as xr
from released_samples import COMMAND_OF_SPEC, FORMATS, contents, opened, predictions, sweep_in_chunks

import fastboil as fb
from fastboil.cli import main

PINS = {path.parent: json.loads(path.read_text("utf-8")) for path in sorted(FORMATS.glob("*/pins.json"))}
RESULTS = [folder / name for folder, pins in PINS.items() for name in pins["results"]]
EXPLORABLE = [path for path in RESULTS if path.stem not in ("reduction", "sensitivity")]
MAIN_RESULTS = ("h", "dpdz", "duty", "length", "dp", "charge", "h_elasticity", "n_fins", "helix_angle")
SPECS = [folder / f"{name}.toml" for folder in PINS for name in COMMAND_OF_SPEC]
pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")


def label(path):
    return path.relative_to(FORMATS).as_posix()


def assert_holds(ds, pinned, tolerance):
    found = contents(ds)
    for name, (sizes, unit, held) in pinned.items():
        expected = pytest.approx(held, rel=tolerance) if isinstance(held, float) else held
        assert found[name] == [sizes, unit, expected], name


def test_the_samples_are_found():
    assert FORMATS / "0.2.0/rating-air.nc" in RESULTS


@pytest.mark.parametrize("path", RESULTS, ids=label)
def test_a_result_opens_whole(path, tmp_path):
    ds, pinned = opened(path, tmp_path), PINS[path.parent]["results"][path.name]
    assert set(pinned["attributes"]) <= set(ds.attrs)
    assert_holds(ds, pinned["variables"], 1e-12)


@pytest.mark.parametrize("path", RESULTS, ids=label)
def test_a_result_is_plotted(path, tmp_path):
    figure = fb.plot(opened(path, tmp_path))
    assert any(axes.has_data() for axes in figure.axes)
    plt.close(figure)


@pytest.mark.slow
@pytest.mark.parametrize("path", EXPLORABLE, ids=label)
def test_a_result_is_explored(path, tmp_path):
    ds = opened(path, tmp_path)
    page = fb.explore(ds).html
    assert any(f'"{name}"' in page for name in ds.data_vars)


@pytest.mark.slow
@pytest.mark.parametrize("path", SPECS, ids=label)
def test_a_spec_still_describes_the_same_job(path, tmp_path):
    """Flags and last digits may change between releases, so only the main results are compared, to 1 %."""
    assert main([COMMAND_OF_SPEC[path.stem], str(path), "-o", str(tmp_path / "again.nc")]) == 0
    pinned = PINS[path.parent]["results"][f"{path.stem}.nc"]["variables"]
    ds, compared = opened(tmp_path / "again.nc", tmp_path), pinned.keys() & MAIN_RESULTS
    assert compared
    assert pinned.keys() <= ds.variables.keys()
    assert_holds(ds, {name: pinned[name] for name in compared}, 0.01)


@pytest.mark.parametrize("folder", PINS, ids=label)
def test_a_fit_a_property_table_and_a_rig_give_what_they_gave(folder):
    assert predictions(folder) == pytest.approx(PINS[folder]["predictions"], rel=1e-7)


@pytest.mark.parametrize("folder", PINS, ids=label)
def test_an_unfinished_store_is_refused_until_it_is_finished(folder, tmp_path):
    shutil.unpack_archive(folder / "unfinished.zarr.zip", store := tmp_path / "a.zarr")
    with pytest.raises(fb.InputError, match="unfinished"):
        fb.open_result(store)
    fb.save(sweep_in_chunks(), store, overwrite=True)
    xr.testing.assert_allclose(opened(store, tmp_path), opened(folder / "finished.zarr.zip", tmp_path))

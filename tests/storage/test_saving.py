import csv
import json
import shutil
import warnings
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
import zarr
from sweep_cases import CAVALLINI, CHOI, LIU, THOME, huge_sweep, quiet_sweep

import fastboil as fb
from fastboil.storage.journal import JOURNAL

FORMATS = Path(__file__).parents[1] / "formats"
PINNED = [2455.242, 2980.932, 3217.762, 4056.335]
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore::fastboil.FastboilWarning")


class Stop(Exception):
    pass


def interrupted(ds, path, after, **options):
    def stop(done, total):
        if done >= after:
            raise Stop

    with pytest.raises(Stop):
        fb.save(ds, path, progress=stop, **options)


def rating(**changes):
    inputs = {"T_sat": 278.15, "G": [200, 300], "x_in": 0.2, "q": 1e4, "length": 2, "steps": 4} | changes
    return fb.rate([LIU, "friction.friedel_1979"], fluid="R134a", tube=fb.Plain(8e-3), **inputs)


RESULTS = {
    "sweep": lambda: quiet_sweep(fluid=["R134a", "R22"], chunks=300),
    "in memory": lambda: quiet_sweep().compute(),
    "point": lambda: quiet_sweep().isel(h_method=0, dpdz_method=0, n_fins=0, helix_angle=0, G=1, x=1),
    "mean": lambda: fb.quality_mean(quiet_sweep(chunks=200)),
    "best": lambda: fb.best(quiet_sweep(fluid=["R134a", "R22"]), k=2, per="G"),
    "rating": rating,
    "comparison": lambda: xr.load_dataset(FORMATS / "comparison-v1.nc"),
}


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_comes_back_and_saving_it_again_does_nothing(kind, suffix, tmp_path):
    ds, path = RESULTS[kind](), tmp_path / f"result{suffix}"
    first = fb.save(ds, path)
    with fb.open_result(path) as found:
        xr.testing.assert_allclose(found.compute(), ds.compute(), rtol=1e-12)
        assert {name: v.dtype for name, v in found.items() if v.dtype.kind in "fiub"} == {
            name: v.dtype for name, v in ds.items() if v.dtype.kind in "fiub"
        }
        assert suffix == ".nc" or list(found) == list(ds)
        assert found.attrs.get("request") == ds.attrs.get("request")
    written = {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*")}
    again = fb.save(RESULTS[kind](), path)
    assert (first.up_to_date, again.up_to_date, again.in_range) == (False, True, first.in_range)
    assert {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*")} == written


@pytest.mark.parametrize("suffix", [".nc", ".zarr", ".csv"])
def test_the_summary_is_gathered_in_the_one_pass(suffix, tmp_path, runs):
    ds, steps = quiet_sweep(chunks=100), []
    summary = fb.save(ds, tmp_path / f"a{suffix}", progress=lambda *step: steps.append(step))
    assert sum(runs) == summary.points == 3 * 360
    shares = [*(ds.h_flags == 0).mean(ds.h.dims[1:]).values, float((ds.dpdz_flags == 0).mean())]
    assert summary.in_range == pytest.approx(dict(zip([CAVALLINI, THOME, CHOI], shares, strict=True)))
    assert steps == [(done, summary.chunks) for done in range(summary.chunks + 1)]


def test_a_csv_has_a_row_for_each_point(tmp_path, monkeypatch):
    monkeypatch.setattr("fastboil.storage.text_table._CELLS_AT_ONCE", 1500)
    ds = quiet_sweep(x=[0.2, 0.5, 1.5])
    assert fb.save(ds, tmp_path / "a.csv").chunks > 2
    ds = ds.compute()
    with open(tmp_path / "a.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 180
    last, column = rows[-2], f"h:{THOME} [W/(m^2 K)]"
    assert (last["n_fins"], last["G [kg/(m^2 s)]"], last["x"], last["fluid"]) == (
        "80",
        "700.0",
        "0.5",
        "R134a",
    )
    assert float(last[column]) == pytest.approx(ds.h.values[1, -1, -1, -1, 1], rel=1e-13)
    assert (rows[-1][column], rows[-1][f"h_flags:{THOME}"]) == ("", "4")
    found = fb.open_result(tmp_path / "a.csv")
    np.testing.assert_allclose(found.h, ds.h.values.reshape(2, -1), rtol=1e-13)
    np.testing.assert_array_equal(fb.best(found, k=2).G, fb.best(ds, k=2).G)


@pytest.mark.parametrize(("kind", "rows"), [("point", 1), ("mean", 60), ("best", 20), ("rating", 2)])
def test_other_results_as_csv(kind, rows, tmp_path):
    ds = RESULTS[kind]().compute()
    found = fb.open_result(fb.save(ds, tmp_path / "a.csv").path)
    name = "duty" if kind == "rating" else "h"
    assert found.sizes["row"] == rows
    np.testing.assert_allclose(np.sort(found[name], axis=None), np.sort(ds[name], axis=None), rtol=1e-13)


def test_a_label_stays_text_in_a_spreadsheet(tmp_path):
    label = '=HYPERLINK("x"), 5 µm'
    fb.save(quiet_sweep(LIU, tube={label: fb.Plain(8e-3)}, G=300, x=0.5), tmp_path / "a.csv")
    assert "\"'=HYPERLINK" in (tmp_path / "a.csv").read_text(encoding="utf-8-sig")
    assert fb.open_result(tmp_path / "a.csv").tube.item() == label


def test_attributes_that_netcdf_refuses_become_text(tmp_path):
    ds = quiet_sweep().assign_attrs(checked=True, nothing=None, notes={"by": "rig 2"})
    assert json.loads(fb.open_result(fb.save(ds, tmp_path / "a.nc").path).notes) == {"by": "rig 2"}
    assert ds.checked is True


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.parametrize(
    "change",
    [
        lambda ds: quiet_sweep(T_sat=278.16),
        lambda ds: ds.assign(h=ds.h.copy(data=2 * ds.h.data)),
        lambda ds: ds.assign(h=ds.h.copy(data=ds.h.data[::-1])),
        lambda ds: ds.assign_coords(G=ds.G + 1),
        lambda ds: ds.drop_vars("dpdz"),
    ],
)
def test_another_result_replaces_a_file_only_on_request(change, suffix, tmp_path):
    ds, path = quiet_sweep(), tmp_path / f"a{suffix}"
    fb.save(ds, path)
    with pytest.raises(fb.InputError, match="overwrite"):
        fb.save(change(ds), path)
    assert fb.save(ds, path).up_to_date
    fb.save(change(ds), path, overwrite=True)
    xr.testing.assert_allclose(fb.open_result(path).compute(), change(ds).compute())


def test_an_edited_file_is_not_up_to_date(tmp_path):
    path = fb.save(quiet_sweep(), tmp_path / "a.nc").path
    with netCDF4.Dataset(path, "a") as file:
        file["h"][0, 0, 0, 0, 0] = 1.0
    with pytest.raises(fb.InputError, match="already exists"):
        fb.save(quiet_sweep(), path)
    with pytest.warns(fb.FastboilWarning, match="edited, or is damaged"):
        fb.open_result(path)


def test_a_store_of_another_fluid_table_is_refused(tmp_path):
    def with_conductivity(k):
        (tmp_path / "own.csv").write_text(f"T [K],k_l [W/(m K)]\n270,{k}\n280,{k}\n290,{k}\n300,{k}\n")
        return quiet_sweep(fluid=fb.read_fluid(tmp_path / "own.csv", base="R134a"), chunks=100)

    interrupted(with_conductivity(0.08), tmp_path / "a.zarr", 2)
    with pytest.raises(fb.InputError, match="different request, fluid table"):
        fb.save(with_conductivity(0.09), tmp_path / "a.zarr")
    assert fb.save(with_conductivity(0.08), tmp_path / "a.zarr").reused == 2


@pytest.mark.parametrize("name", ["a.nc", "a.csv", "a.zarr"])
def test_a_users_file_or_folder_is_kept(name, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(fb.InputError, match="exists"):
        fb.save(quiet_sweep(), tmp_path / name)
    with pytest.raises(fb.InputError, match=r"not a result|damaged"):
        fb.open_result(tmp_path / name)
    folder = tmp_path / f"folder.{name}"
    (folder / "c").mkdir(parents=True)
    with pytest.raises(fb.InputError, match=r"folder|not a store"):
        fb.save(quiet_sweep(), folder, overwrite=True)
    assert (tmp_path / name).read_text() == "mine"
    assert [entry.name for entry in folder.iterdir()] == ["c"]


@pytest.mark.parametrize("name", ["a.nc", "a.csv"])
def test_an_interrupted_file_leaves_the_old_one(name, tmp_path):
    (tmp_path / name).write_text("mine")
    interrupted(quiet_sweep(chunks=100), tmp_path / name, 1, overwrite=True)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, "mine")]


@pytest.mark.parametrize("options", [{}, {"overwrite": True}])
def test_a_store_resumes_with_its_own_chunks_and_computes_only_the_rest(options, tmp_path, runs):
    path = tmp_path / "a.zarr"
    interrupted(quiet_sweep(chunks={"n_fins": 1}), path, 4)
    with open(path / JOURNAL, "a") as journal:
        journal.write('\n{"chunk": [0, 4], "siz')
    with pytest.raises(fb.InputError, match="unfinished"):
        fb.open_result(path)
    partial = xr.open_zarr(path).compute()
    assert (partial.h_flags == fb.Flag.NOT_COMPUTED).sum() == partial.h.isnull().sum() == 2 * 120
    runs.clear()
    summary = fb.save(quiet_sweep(chunks=7), path, **options)
    assert (summary.reused, summary.chunks, sum(runs)) == (4, 9, 5 * 120)
    assert summary.in_range == fb.save(quiet_sweep(), tmp_path / "b.nc").in_range
    assert xr.open_zarr(path).fastboil_status == "finished"
    xr.testing.assert_allclose(fb.open_result(path).compute(), quiet_sweep().compute())


def test_a_selection_and_a_mean_resume_too(tmp_path):
    def mean():
        return fb.quality_mean(quiet_sweep(chunks={"n_fins": 1}).sel(G=[150, 300]))

    interrupted(mean(), tmp_path / "a.zarr", 2)
    assert fb.save(mean(), tmp_path / "a.zarr").reused == 2
    xr.testing.assert_allclose(fb.open_result(tmp_path / "a.zarr").compute(), mean().compute())


def test_a_lazy_rating_resumes_and_is_ranked_like_one_in_memory(tmp_path):
    inputs = {"G": [200, 300, 4000], "steps": 4}  # the last chokes, which sets a bit beyond the first eight
    lazy, whole = rating(lazy=True, chunks=1, **inputs), rating(**inputs)
    interrupted(lazy, tmp_path / "a.zarr", 1)
    assert fb.save(lazy, tmp_path / "a.zarr").reused == 1
    found = fb.open_result(tmp_path / "a.zarr")
    xr.testing.assert_allclose(found.compute(), whole)
    assert found.flags.values.max() == fb.RatingFlag.PRESSURE_COLLAPSE
    for ds in (lazy, found):
        xr.testing.assert_allclose(fb.best(ds, "dp", k=3), fb.best(whole, "dp", k=3))


def test_lost_chunks_are_noticed_and_computed_again(tmp_path):
    ds, path = quiet_sweep(chunks={"n_fins": 1}), tmp_path / "a.zarr"
    fb.save(ds, path)
    (path / "h/c/0/1/0/0/0").unlink()
    (path / "dpdz/c/0/2/0/0/0").write_bytes(b"")
    with pytest.raises(fb.InputError, match="lost 2"):
        fb.open_result(path)
    assert fb.save(ds, path).reused == 7
    xr.testing.assert_allclose(fb.open_result(path).compute(), ds.compute())


@pytest.mark.parametrize(
    ("lost", "reused"), [("G/c/0", 9), ("h_method", 9), ("zarr.json", 9), ("h/zarr.json", 9), ("dpdz", 6)]
)
def test_any_other_lost_part_of_a_store_is_noticed_and_restored(lost, reused, tmp_path):
    ds, path = quiet_sweep(chunks={"n_fins": 1}), tmp_path / "a::b c.zarr"
    fb.save(ds, path)
    (shutil.rmtree if (path / lost).is_dir() else Path.unlink)(path / lost)
    with pytest.raises(fb.InputError, match=r"has lost|unfinished"):
        fb.open_result(path)
    assert fb.save(ds, path).reused == reused
    xr.testing.assert_allclose(fb.open_result(path).compute(), ds.compute())
    assert fb.save(ds, path).up_to_date


def test_a_copy_cut_short_in_its_journal_too_is_noticed(tmp_path):
    path = fb.save(quiet_sweep(), tmp_path / "a.zarr").path
    (path / JOURNAL).write_bytes((path / JOURNAL).read_bytes()[:-10])
    (path / "dpdz/c/0/0/0/0/0").unlink()
    with pytest.raises(fb.InputError, match="lost 1"):
        fb.open_result(path)


def test_a_variable_that_a_user_adds_to_a_store_is_kept(tmp_path):
    path = fb.save(quiet_sweep(), tmp_path / "a.zarr").path
    with warnings.catch_warnings(action="ignore"):  # zarr's, of files that are not its own
        xr.Dataset({"own": 7}, attrs=fb.open_result(path).attrs).to_zarr(path, mode="a")
    with pytest.raises(fb.InputError, match="changed by another program"):
        fb.save(quiet_sweep(), path)
    assert fb.open_result(path).own == 7
    with pytest.warns(fb.FastboilWarning, match="did not write the variable own"):
        fb.save(quiet_sweep(), path, overwrite=True)
    assert "own" not in fb.open_result(path)
    assert zarr.open_array(next(path.glob("kept-*/own")))[()] == 7


def test_a_store_cannot_be_replaced_by_what_is_read_from_it(tmp_path):
    path = fb.save(quiet_sweep(), tmp_path / "a.zarr").path
    found = fb.open_result(path)
    with pytest.raises(fb.InputError, match="read from"):
        fb.save(found.assign(h=2 * found.h), path, overwrite=True)
    xr.testing.assert_allclose(fb.open_result(path).compute(), quiet_sweep().compute())


def test_what_cannot_fit_is_refused_before_any_work(tmp_path, runs, monkeypatch):
    usage = shutil.disk_usage(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: usage._replace(free=10**9))
    monkeypatch.setattr("fastboil.jobs.room.free_memory", lambda: 8e9)
    for name, message in (("a.nc", "GB of disk"), ("a.zarr", "GB of disk"), ("a.csv", "10,000,000,000 rows")):
        with pytest.raises(fb.InputError, match=message):
            fb.save(huge_sweep(), tmp_path / name)
    with pytest.raises(fb.InputError, match="smaller chunks"):
        fb.save(huge_sweep(chunks=10**10), tmp_path / "a.zarr")
    assert not runs
    assert not list(tmp_path.iterdir())


def test_bad_paths_are_refused(tmp_path):
    for name, message in (
        ("a.txt", "ends in"),
        ("absent/a.zarr", "does not exist"),
        ("absent/a.nc", "does not"),
    ):
        with pytest.raises(fb.InputError, match=message):
            fb.save(quiet_sweep(), tmp_path / name)
        with pytest.raises(fb.InputError, match=message):
            fb.open_result(tmp_path / name)


def test_a_newer_format_is_refused(tmp_path):
    with netCDF4.Dataset(fb.save(quiet_sweep(), tmp_path / "a.nc").path, "a") as file:
        file.fastboil_format = 2
    with pytest.raises(fb.InputError, match="Upgrade"):
        fb.open_result(tmp_path / "a.nc")
    journal = fb.save(quiet_sweep(), tmp_path / "a.zarr").path / JOURNAL
    journal.write_text(journal.read_text().replace('"fastboil_format": 1', '"fastboil_format": 2'))
    for attempt in (fb.open_result, lambda path: fb.save(quiet_sweep(), path, overwrite=True)):
        with pytest.raises(fb.InputError, match="Upgrade"):
            attempt(tmp_path / "a.zarr")


@pytest.mark.parametrize("name", ["sweep-v1.nc", "sweep-v1.zarr.zip", "sweep-v1.csv", "sweep-v2.zarr.zip"])
def test_files_of_every_format_open(name, tmp_path):
    path = FORMATS / name
    if name.endswith(".zip"):
        shutil.unpack_archive(path, path := tmp_path / "sweep.zarr")
    ds = fb.open_result(path)
    assert ds.h.sel(h_method=LIU).values.ravel() == pytest.approx(
        PINNED
    )  # regression pin: what the files hold
    assert ds.h_flags.dtype == np.uint8
    assert ds.G.units == "kg/(m^2 s)"

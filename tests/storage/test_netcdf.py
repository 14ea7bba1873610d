"""netCDF files. The expected values are those before saving."""

import errno
import json
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import fastboil as fb
from fastboil.storage import netcdf_access

pytestmark = pytest.mark.filterwarnings("error::fastboil.FastboilWarning")
not_on_windows = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX names and locks")


@pytest.fixture
def path(in_two_chunks, tmp_path):
    return fb.save(in_two_chunks, tmp_path / "a.nc").path


@pytest.mark.parametrize(
    ("name", "at", "value"), [("G", 1, 250.0), ("h_method", 0, "c"), ("T_sat", ..., 300.0)]
)
def test_a_file_whose_coordinates_were_edited_is_not_up_to_date(name, at, value, small, path):
    with netCDF4.Dataset(path, "a") as file:
        file[name][at] = value
    with pytest.raises(fb.InputError, match="already exists"):
        fb.save(small, path)


@pytest.mark.parametrize(
    "edit",
    [
        lambda file: file.createVariable("mine", float, [file.createDimension("n", 2).name]),
        lambda file: file.delncattr("fastboil_checksum"),
        lambda file: file.setncattr("fastboil_fingerprint", "other"),
    ],
)
def test_nor_is_one_with_another_axis_or_other_records(edit, small, path):
    with netCDF4.Dataset(path, "a") as file:
        edit(file)
    with pytest.raises(fb.InputError, match="already exists"):
        fb.save(small, path)


def test_a_file_that_is_up_to_date_is_written_again_only_on_request(small, path):
    again = fb.save(small, path)
    assert (again.up_to_date, again.chunks, again.reused, again.in_range) == (
        True,
        2,
        2,
        {"a": 1 / 3, "b": 2 / 3},
    )
    forced = fb.save(small, path, overwrite=True)
    assert (forced.up_to_date, forced.chunks, forced.reused) == (False, 2, 0)


@pytest.mark.parametrize(
    "attrs", [{"scale_factor": 2.0}, {"_FillValue": 1}, {"units": "days since 2000-01-01"}]
)
def test_a_coordinate_that_opening_decodes_is_not_taken_for_an_edit(attrs, small, tmp_path):
    ds = small.assign_coords(run=("G", [1, 2, 3], attrs))
    assert [fb.save(ds, tmp_path / "a.nc").up_to_date for _ in range(2)] == [False, True]


def test_a_dataset_without_a_fingerprint_is_never_up_to_date(small, tmp_path):
    path = fb.save(small.chunk(), tmp_path / "a.nc").path
    assert xr.load_dataset(path).fastboil_fingerprint == ""
    with pytest.raises(fb.InputError, match="already exists"):
        fb.save(small.chunk(), path)


def test_the_layout_of_the_file(small, path):
    """The checksum is the sum of the values' bits, modulo 2**64."""
    bits = sum(small.h.values.view(np.uint64).ravel().tolist()) + int(small.h_flags.sum())
    with netCDF4.Dataset(path) as file:
        assert file.fastboil_checksum == f"{bits % 2**64:x}"
        assert json.loads(file.fastboil_in_range) == {"a": 1, "b": 2}
        assert (file["h"].chunking(), file["h"].units, file["h"].coordinates) == (
            [1, 3],
            "W/(m^2 K)",
            "T_sat",
        )
        assert np.isnan(file["h"]._FillValue)
        assert file["h_flags"].ncattrs() == ["coordinates"]


def test_it_opens_lazily_in_its_own_chunks_and_without_its_records(small, path):
    with fb.open_result(path) as ds:
        assert ds.h.chunks == ((1, 1), (3,))
        assert ds.T_sat.chunks is None
        assert set(ds.attrs) == {"fastboil_version", "fastboil_format"}
        xr.testing.assert_equal(ds.compute(), small)
    netCDF4.Dataset(path, "a").close()  # which fails if the file is still open


def test_values_are_stored_as_they_are_whatever_their_attributes(tmp_path):
    scaled = ("n", [1.0, 3.0], {"scale_factor": 2.0, "_FillValue": -1.0})
    ds = xr.Dataset({"scaled": scaled, "time": ("n", [1.0, 2.0], {"units": "seconds"})})
    assert xr.load_dataset(fb.save(ds, tmp_path / "a.nc").path, decode_cf=False).scaled.values.tolist() == [
        1,
        3,
    ]
    with fb.open_result(fb.save(ds[["time"]], tmp_path / "b.nc").path) as found:
        assert found.time.dtype == float


@pytest.mark.parametrize("name", ["h", "h_flags"])
def test_values_are_checked_on_opening_only_up_to_a_size(name, path, monkeypatch):
    with netCDF4.Dataset(path, "a") as file:
        file[name][1, 1] = 7
    size = xr.load_dataset(path).nbytes
    monkeypatch.setattr("fastboil.storage.opening.BYTES_CHECKED_ON_OPENING", size)
    with pytest.warns(fb.FastboilWarning, match="has been edited"):
        fb.open_result(path).close()
    monkeypatch.setattr("fastboil.storage.opening.BYTES_CHECKED_ON_OPENING", size // 2)
    fb.open_result(path).close()


def test_the_disk_must_hold_every_chunk(in_two_chunks, tmp_path, set_free_disk):
    set_free_disk(2 * 27 - 1)
    with pytest.raises(fb.InputError, match="of disk"):
        fb.save(in_two_chunks, tmp_path / "a.nc")
    set_free_disk(2 * 27)
    assert fb.save(in_two_chunks, tmp_path / "a.nc").path.exists()


def test_axes_and_labels_must_fit_in_memory(tmp_path, set_free_memory):
    coords = {"n": np.arange(5.0), "label": ("m", np.arange(9.0))}
    xr.Dataset(coords=coords, attrs={"fastboil_format": 1}).to_netcdf(tmp_path / "a.nc")
    for free, message in ((39, "The axes of"), (40, "label of"), (71, "label of")):
        set_free_memory(free)
        with pytest.raises(fb.InputError, match=message):
            fb.open_result(tmp_path / "a.nc")
    set_free_memory(72)
    fb.open_result(tmp_path / "a.nc").close()


def test_what_cannot_be_opened_gets_its_cause_and_a_remedy(path, tmp_path, monkeypatch):
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(fb.InputError, match=r"is damaged.*with --overwrite"):
        fb.open_result(path)
    (tmp_path / "folder.zarr").mkdir()
    with pytest.raises(fb.InputError, match=r"is damaged.*under another name"):
        fb.open_result(tmp_path / "folder.zarr")
    (tmp_path / "a.xlsx").touch()
    with pytest.raises(fb.InputError, match="is for a spreadsheet"):
        fb.open_result(tmp_path / "a.xlsx")

    def deny(path):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr("fastboil.storage.netcdf.open_netcdf", deny)
    with pytest.raises(fb.InputError, match=r"Cannot read .*a\.nc: Permission denied"):
        fb.open_result(path)


@pytest.mark.parametrize(
    ("raised", "expected", "message"),
    [(RuntimeError, OSError, "Is the disk full"), (AttributeError, fb.InputError, "name of an attribute")],
)
def test_the_librarys_errors_are_put_in_words(raised, expected, message):
    with pytest.raises(expected, match=message), netcdf_access.writing(Path("a.nc")):
        raise raised("HDF error")


@not_on_windows
def test_a_file_that_the_library_cannot_name_is_written_elsewhere_first(small, tmp_path, monkeypatch):
    (spare := tmp_path / "spare").mkdir()
    (folder := tmp_path / "a\\b").mkdir()
    monkeypatch.setattr(netcdf_access, "_other_folders", lambda: [tmp_path / "absent", folder, spare])
    with fb.open_result(fb.save(small, folder / "a.nc").path) as found:
        xr.testing.assert_equal(found.compute(), small)
    assert not list(spare.iterdir())
    monkeypatch.setattr(netcdf_access, "_other_folders", list)
    with pytest.raises(OSError, match=r"cannot spell the path.*only English letters"):
        fb.save(small, folder / "b.nc")


def test_the_folders_that_may_hold_a_file_meanwhile(monkeypatch):
    monkeypatch.setattr("tempfile.gettempdir", lambda: "temporary")
    monkeypatch.setattr(netcdf_access, "cache_directory", Path)
    monkeypatch.setenv("PROGRAMDATA", "shared")
    assert list(netcdf_access._other_folders()) == [Path("temporary"), Path("scratch"), Path("shared")]


@not_on_windows
def test_a_failed_lock_is_told_from_damage(small, path, tmp_path, monkeypatch):
    def fail_with(number):
        def flock(*_):
            raise OSError(number, "no lock")

        monkeypatch.setattr("fcntl.flock", flock)

    def refuse(*_):
        raise OSError("HDF error")

    monkeypatch.setattr(netcdf_access, "_NetcdfFile", refuse)
    fail_with(errno.EWOULDBLOCK)
    with pytest.raises(fb.InputError, match="Another program is writing"):
        fb.open_result(path)
    fail_with(errno.EIO)
    with pytest.raises(OSError, match="HDF error"):
        fb.save(small, tmp_path / "b.nc")
    fail_with(errno.ENOLCK)
    with pytest.raises(OSError, match=r"no file locks.*HDF5_USE_FILE_LOCKING"):
        fb.save(small, tmp_path / "b.nc")

"""When a store is resumed, replaced or refused. The expected values are those before saving."""

import errno
import json
import shutil

import filelock
import numpy as np
import pytest
import xarray as xr
import zarr

import fastboil as fb
from fastboil.storage import zarr_store
from fastboil.storage.journal import JOURNAL, LOCK_FILE, Journal

pytestmark = pytest.mark.filterwarnings("error::fastboil.FastboilWarning")


@pytest.fixture(scope="module")
def shelf(tmp_path_factory):
    return tmp_path_factory.mktemp("shelf")


@pytest.fixture
def store(in_two_chunks, shelf, tmp_path):
    if not (shelf / "a.zarr").exists():
        fb.save(in_two_chunks, shelf / "a.zarr")
    return shutil.copytree(shelf / "a.zarr", tmp_path / "a.zarr")


def set_status(store, status):
    description = json.loads((store / "zarr.json").read_text())
    description["attributes"]["fastboil_status"] = status
    if status is None:  # as when another program replaces the attributes
        del description["attributes"]["fastboil_status"]
    (store / "zarr.json").write_text(json.dumps(description))


def keep_lines(store, count):
    """A journal has its header, its frame, and then a line for each chunk."""
    (store / JOURNAL).write_text("\n".join((store / JOURNAL).read_text().splitlines()[:count]))


def test_the_layout_of_a_store(store):
    described = {name: json.loads((store / name / "zarr.json").read_text()) for name in ("h", "h_flags", "G")}
    codecs = {name: [codec["name"] for codec in each["codecs"][1:]] for name, each in described.items()}
    assert codecs == {"h": ["crc32c"], "h_flags": ["zstd", "crc32c"], "G": ["zstd", "crc32c"]}
    assert (described["h"]["fill_value"], described["h_flags"]["fill_value"]) == ("NaN", fb.Flag.NOT_COMPUTED)
    assert set(json.loads((store / "zarr.json").read_text())["consolidated_metadata"]["metadata"]) >= set(
        codecs
    )
    ds = fb.open_result(store)
    assert (list(ds), ds.h.chunks) == (["h_flags", "h"], ((1, 1), (3,)))
    assert ds.h_method.dtype.kind in "UO"  # the oldest xarray gives objects; zarr's own kind is T


def test_chunks_that_hold_only_their_fill_value_have_files_too(tmp_path):
    ds = xr.Dataset({"a": ("n", [np.nan]), "count": ("n", [0]), "flags": ("n", np.int8([1]))}, {"n": [0]})
    store = fb.save(ds, tmp_path / "a.zarr").path
    assert all((store / name / "c/0").is_file() for name in ds.variables)
    fills = [zarr.open_array(store / name).fill_value for name in ("count", "flags")]
    assert fills == [0, min(fb.Flag.NOT_COMPUTED, 127)]


def test_a_finished_store_is_written_again_only_on_request(small, store):
    with filelock.FileLock(store / LOCK_FILE):  # to be up to date needs no lock
        again = fb.save(small, store)
        with pytest.raises(fb.InputError, match="Another run is writing"):
            fb.save(small, store, overwrite=True)
    assert (again.up_to_date, again.chunks, again.reused) == (True, 2, 2)
    forced = fb.save(small, store, overwrite=True)
    assert (forced.up_to_date, forced.reused) == (False, 0)


def test_a_run_that_was_killed_before_it_noted_a_chunk_resumes_with_it(small, store):
    set_status(store, "unfinished")
    keep_lines(store, 3)
    (partial := store / f"h/c/0/0.{'0' * 32}.partial").touch()
    with pytest.raises(fb.InputError, match=r"is unfinished\. Run the command that began it again"):
        fb.open_result(store)
    steps = []
    summary = fb.save(small, store, progress=lambda *step: steps.append(step))
    assert (summary.reused, summary.up_to_date, summary.in_range) == (2, False, {"a": 1 / 3, "b": 2 / 3})
    assert (steps, partial.exists()) == ([(2, 2)], False)
    assert fb.save(small, store).up_to_date


def test_a_store_is_unfinished_while_it_is_repaired(small, store):
    (store / "h/c/1/0").unlink()
    statuses = []
    fb.save(small, store, progress=lambda done, total: statuses.append((done, zarr_store.status_of(store))))
    assert statuses == [(1, "unfinished"), (2, "unfinished")]


@pytest.mark.parametrize(("status", "reused"), [("unfinished", 0), (None, 0), ("finished", 2)])
def test_a_store_with_no_chunk_in_its_journal_starts_afresh_unless_it_was_finished(
    status, reused, small, store
):
    set_status(store, status)
    keep_lines(store, 2)
    with pytest.raises(fb.InputError, match="has lost 2" if status == "finished" else "is unfinished"):
        fb.open_result(store)
    assert fb.save(small, store).reused == reused


def test_overwriting_an_unfinished_store_replaces_only_the_chunks_that_were_changed(small, store):
    set_status(store, "unfinished")
    zarr.open_array(store / "h")[0, 0] = 7.0
    with pytest.raises(fb.InputError, match="changed by another program"):
        fb.save(small, store)
    assert fb.save(small, store, overwrite=True).reused == 1
    xr.testing.assert_equal(fb.open_result(store).compute(), small)


def test_an_edited_coordinate_is_noticed_and_kept(small, store):
    zarr.open_array(store / "G")[0] = 150.0
    with pytest.warns(fb.FastboilWarning, match="another program has changed"):
        fb.open_result(store)
    with pytest.raises(fb.InputError, match="changed by another program"):
        fb.save(small, store)


def test_a_store_of_a_modified_dataset_cannot_resume(small, tmp_path):
    store = fb.save(small.chunk(), tmp_path / "a.zarr").path
    with pytest.raises(fb.InputError, match="cannot tell whether a modified dataset"):
        fb.save(small.chunk(), store)
    (store / "G/c/0").unlink()
    with pytest.raises(fb.InputError, match=r"lost some of its coordinates.*with --overwrite"):
        fb.open_result(store)
    set_status(store, "unfinished")
    with pytest.raises(fb.InputError, match=r"unfinished\. Make it again"):
        fb.open_result(store)


@pytest.mark.parametrize("file", ["h/c/1/0", "h_flags/c/1/0", "h_method/c/0"])
def test_without_its_journal_a_store_is_searched_for_lost_files(file, store):
    (store / JOURNAL).unlink()
    (store / file).unlink()
    with pytest.raises(
        fb.InputError, match=f"its journal, and some of the values of {file.partition('/')[0]},"
    ):
        fb.open_result(store)


def test_chunks_are_checked_on_opening_only_up_to_a_size(store, monkeypatch):
    size = Journal.read(store).bytes_in_chunks
    (store / "h/c/1/0").write_bytes(bytes((store / "h/c/1/0").stat().st_size))
    monkeypatch.setattr("fastboil.storage.opening.BYTES_CHECKED_ON_OPENING", size - 1)
    assert fb.open_result(store).h.shape == (2, 3)
    monkeypatch.setattr("fastboil.storage.opening.BYTES_CHECKED_ON_OPENING", size)
    with pytest.raises(fb.InputError, match="has lost 1 of its chunks"):
        fb.open_result(store)


def test_the_disk_must_hold_only_what_is_missing(small, store, tmp_path, set_free_disk):
    class Begun(Exception):
        pass

    def begin(*_):
        raise Begun

    def assert_needs(size, path, **options):
        for free, error in ((size - 1, fb.InputError), (size, Begun)):
            set_free_disk(free)
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(zarr_store, "_prepare", begin)
                with pytest.raises(error):
                    fb.save(small, path, **options)

    assert_needs(2 * 27, tmp_path / "new.zarr")
    assert_needs(2 * 27 - Journal.read(store).bytes_in_chunks, store, overwrite=True)
    keep_lines(store, 3)
    (store / "h/c/0/0").write_bytes(b"damaged, and to be replaced")
    assert_needs(27, store)
    (store / JOURNAL).unlink()
    held = [file.stat().st_size for name in small for file in (store / name).rglob("*") if file.is_file()]
    assert_needs(2 * 27 - sum(held), store)


@pytest.mark.parametrize("options", [{}, {"chunks": None}])
def test_a_store_is_not_replaced_by_what_xarray_reads_from_it(options, store, tmp_path):
    ds = xr.open_zarr(store, **options).assign_attrs(note="new")
    with pytest.raises(fb.InputError, match="is read from"):
        fb.save(ds, store, overwrite=True)
    other = shutil.copytree(store, tmp_path / "b.zarr")
    assert fb.save(ds, other, overwrite=True).chunks == 2


def test_a_store_is_replaced_by_a_dataset_with_a_stacked_axis(small, store):
    fb.save(small.stack(point=["h_method", "G"]), store, overwrite=True)
    assert fb.open_result(store).G.values.tolist() == [100, 200, 300] * 2


def test_a_store_that_another_run_has_just_finished_is_not_cleared(small, store, tmp_path, monkeypatch):
    locked, path = zarr_store._locked, tmp_path / "b.zarr"

    def after_another_run(path):
        shutil.copytree(store, path, dirs_exist_ok=True)
        return locked(path)

    monkeypatch.setattr(zarr_store, "_locked", after_another_run)
    with pytest.raises(fb.InputError, match="different request"):
        fb.save(small.assign_attrs(note="new"), path)


def test_a_folder_that_a_run_has_only_begun_is_used(tmp_path):
    (path := tmp_path / "a.zarr").mkdir()
    for name in (LOCK_FILE, f"{JOURNAL}.partial"):
        (path / name).touch()
    assert fb.save(xr.Dataset({"a": 1.0}), path).chunks == 1


@pytest.mark.parametrize(
    ("error", "message", "is_left"),
    [
        (OSError(errno.ENOLCK, "No locks"), "no working file locks", False),
        (NotImplementedError(), "no working file locks", False),
        (OSError(errno.EACCES, "Denied"), r"a\.zarr: Denied", True),
    ],
)
def test_a_lock_that_fails_is_explained(error, message, is_left, small, tmp_path, monkeypatch):
    def acquire(*_, **__):
        (tmp_path / "a.zarr" / LOCK_FILE).touch()
        raise error

    monkeypatch.setattr(filelock.FileLock, "acquire", acquire)
    with pytest.raises(OSError, match=message):
        fb.save(small, tmp_path / "a.zarr")
    assert (tmp_path / "a.zarr").exists() == is_left


@pytest.mark.parametrize(
    ("number", "identity", "advice"),
    [
        (errno.ENOSPC, "abc", "are kept: make room, and run the same command"),
        (errno.EIO, "abc", "are kept: run the same command"),
        (errno.ENOSPC, None, "cannot resume: make room, and save it again"),
    ],
)
def test_a_write_that_fails_says_how_to_go_on(number, identity, advice, tmp_path):
    with (
        pytest.raises(OSError, match=f"The cause. .*{advice}") as raised,
        zarr_store._explained(tmp_path, identity),
    ):
        raise OSError(number, "The cause")
    assert raised.value.errno == number


def test_dasks_query_planning_is_refused(small, tmp_path, monkeypatch):
    monkeypatch.setattr("fastboil.undocumented.in_dask.uses_query_planning", lambda: True)
    with pytest.raises(fb.InputError, match="query planning"):
        fb.save(small, tmp_path / "a.zarr")

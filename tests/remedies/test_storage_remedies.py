"""The remedies of saving and opening. Limits of size are lowered, so that small results exceed them."""

import errno
import os
import shutil
from pathlib import Path

import filelock
import numpy as np
import pytest
import xarray as xr
from remedy_cases import Offer, Remedy, command, following, messages_of, rate, spec, sweep, write

import fastboil as fb
from fastboil.jobs import room
from fastboil.storage import journal, spreadsheet, text_table

REPLACE = "Make it again, with --overwrite (overwrite=True in Python)"
SMALLER = "a selection, the best designs (best), or a sweep's mean over quality (quality_mean)"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def swept(**changes):
    return sweep(**{"G": [200, 300], "x": np.linspace(0.1, 0.8, 40)} | changes)


def derived():
    """fastboil cannot tell whether a store holds this."""
    ds = swept(chunks=40)
    return ds.assign(twice=2 * ds.h)


def saved(name, ds=None, **options):
    return fb.save(swept() if ds is None else ds, name, **options).path


def opened(name):
    with fb.open_result(name) as ds:
        return ds.load()


def interrupted(name, ds):
    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fb.save(ds, name, progress=stop)
    return name


def without_a_chunk(store):
    (store / "h/c/0/0/0").unlink()
    return store


def with_a_bad_chunk(store, monkeypatch):
    """It is found only when it is read, as in a large store."""
    monkeypatch.setattr("fastboil.storage.opening.BYTES_CHECKED_ON_OPENING", 0)
    chunk = store / "h/c/0/0/0"
    chunk.write_bytes(b"spoilt" + chunk.read_bytes()[6:])
    return store


def folder(name):
    os.mkdir(name)
    write(f"{name}/notes.txt", "mine")
    return name


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-30])
    return path


def not_ours(name):
    xr.Dataset({"a": ("n", [1.0])}).to_netcdf(name)
    return name


CASES = [
    Remedy(
        "Choose another name, or replace it with --overwrite (overwrite=True in Python)",
        lambda: saved(write("out.nc", "mine")),
        lambda: saved("other.nc"),
        lambda: saved("out.nc", overwrite=True),
    ),
    Remedy(
        "different request, fluid table or version of fastboil. Choose another name, or replace it",
        lambda: saved(saved("out.zarr"), swept(q=2e4)),
        lambda: saved("other.zarr", swept(q=2e4)),
        lambda: saved("out.zarr", swept(q=2e4), overwrite=True),
    ),
    Remedy("it is a folder. Choose another name", lambda: saved(folder("out.nc")), lambda: saved("other.nc")),
    Remedy(
        "Choose another name, or remove it yourself",
        lambda: saved(folder("out.zarr"), overwrite=True),
        lambda: saved("other.zarr"),
        lambda: shutil.rmtree("out.zarr") or saved("out.zarr"),
    ),
    Remedy(
        "Save it under another name, or load it first",
        lambda: saved("out.zarr", fb.open_result(saved("out.zarr")).isel(G=[0]), overwrite=True),
        lambda: saved("other.zarr", fb.open_result("out.zarr").isel(G=[0])),
        lambda: saved("out.zarr", fb.open_result("out.zarr").isel(G=[0]).load(), overwrite=True),
    ),
    Offer(".txt", lambda word: saved(f"out{word}"), "The name of a result ends in "),
    Remedy(
        "save it as .nc or .zarr",
        lambda: opened(saved("out.xlsx")),
        lambda: opened(saved("out.nc")),
        lambda: opened(saved("out.zarr")),
    ),
    Remedy(
        "Try xarray.open_dataset",
        lambda: opened(not_ours("out.nc")),
        lambda: xr.open_dataset("out.nc").close(),
    ),
    Remedy(
        REPLACE,
        lambda: opened(write("checksum.nc", "?")),
        lambda: opened(saved("checksum.nc", overwrite=True)),
    ),
    Remedy(
        "Make it again under another name",
        lambda: opened(folder("out.zarr")),
        lambda: opened(saved("other.zarr")),
    ),
    Remedy(
        "Run the command that began it again",
        lambda: opened(interrupted("out.zarr", swept(chunks=40))),
        lambda: opened(saved("out.zarr", swept(chunks=40))),
    ),
    Remedy(
        REPLACE,
        lambda: opened(interrupted("out.zarr", derived())),
        lambda: opened(saved("out.zarr", derived(), overwrite=True)),
    ),
    Remedy(
        "Run the command that made it again",
        lambda: opened(without_a_chunk(saved("out.zarr"))),
        lambda: opened(saved("out.zarr")),
    ),
    Remedy(
        REPLACE,
        lambda: opened(without_a_chunk(saved("out.zarr", derived()))),
        lambda: opened(saved("out.zarr", derived(), overwrite=True)),
    ),
    Remedy(
        "Run the command that made it again",
        lambda: (saved("out.zarr") / journal.JOURNAL).unlink() or opened(without_a_chunk(Path("out.zarr"))),
        lambda: opened(saved("out.zarr")),
    ),
    Remedy(
        f"only that can finish it. {REPLACE}",
        lambda: (
            shutil.unpack_archive(Path(__file__).parents[1] / "formats/unfinished-v1.zarr.zip", "out.zarr")
            or opened("out.zarr")
        ),
        lambda: opened(saved("out.zarr", overwrite=True)),
    ),
    Remedy(
        "Copy it or save it again",
        lambda: opened(cut_short(saved("out.csv"))),
        lambda: opened(saved("out.csv", overwrite=True)),
    ),
    Remedy(
        "use read_cases",
        lambda: opened(write("cases.csv", "T_sat [K],x\n200,0\n300,0\n")),
        lambda: fb.read_cases("cases.csv"),
    ),
    Remedy(
        "Rename it",
        lambda: saved("out.nc", swept().assign_attrs({"a/b": 1})),
        lambda: saved("out.nc", swept().assign_attrs(a_b=1)),
    ),
]


@following(CASES)
def test_the_remedy_works(case):
    case.check()


@pytest.mark.parametrize(
    ("make", "says", "overwrite"), [(swept, "made it again", False), (derived, REPLACE, True)]
)
def test_a_chunk_that_fails_when_it_is_read(make, says, overwrite, monkeypatch):
    Remedy(
        says,
        lambda: opened(with_a_bad_chunk(saved("out.zarr", make()), monkeypatch)),
        lambda: opened(saved("out.zarr", make(), overwrite=overwrite)),
    ).check()


@pytest.mark.parametrize(
    ("make", "says", "overwrite"),
    [(swept, "run the same command to resume", False), (derived, "--overwrite", True)],
)
def test_a_store_on_a_disk_that_fills(make, says, overwrite, monkeypatch):
    def full(*args):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(journal.Journal, "add", full)
        assert says in messages_of(lambda: saved("out.zarr", make()))
    xr.testing.assert_equal(opened(saved("out.zarr", make(), overwrite=overwrite)), make())


def test_a_file_that_is_open_in_another_program(monkeypatch):
    def refuse(*paths):
        raise PermissionError(errno.EACCES, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", refuse)
        message = messages_of(lambda: saved(write("out.nc", "old"), overwrite=True))
    xr.testing.assert_equal(opened(message.partition("The finished result is kept as ")[2]), swept())


def test_a_store_that_another_run_is_writing():
    os.mkdir("out.zarr")
    with filelock.FileLock(f"out.zarr/{journal.LOCK_FILE}"):
        Remedy(
            "Wait for it to end, or choose another name",
            lambda: saved("out.zarr"),
            lambda: saved("other.zarr"),
        ).check()
    assert opened(saved("out.zarr")).h.size == 80


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "nc"])
def test_a_result_that_is_too_large_for_its_file(suffix, monkeypatch):
    monkeypatch.setattr(text_table, "MOST_ROWS", 50)
    monkeypatch.setattr(spreadsheet, "SHEET_ROWS", 50)
    others = [lambda: saved("all.nc"), lambda: saved("all.zarr")]
    if suffix == "nc":
        usage, others = shutil.disk_usage(".")._replace(free=500), []
        monkeypatch.setattr(shutil, "disk_usage", lambda path: usage)
    lines = {"G": [200, 300], "x": "{start = 0.1, stop = 0.8, num = 40}"}
    Remedy(
        SMALLER,
        lambda: saved(f"out.{suffix}"),
        lambda: saved(f"part.{suffix}", swept().sel(G=200)),
        lambda: saved(f"best.{suffix}", fb.best(swept())),
        lambda: saved(f"rated.{suffix}", fb.best(rate(G=np.linspace(200, 300, 80)), "duty")),
        lambda: saved(f"mean.{suffix}", fb.quality_mean(swept())),
        lambda: command(f"sweep {spec('[best]', **lines)} -o ranked.{suffix} --no-progress"),
        lambda: command(f"sweep {spec('[quality_mean]', **lines)} -o averaged.{suffix} --no-progress"),
        *others,
    ).check()


def leave_memory(monkeypatch, free):
    monkeypatch.setattr(room, "BYTES_WITHOUT_CHECK", 0)
    monkeypatch.setattr(room, "free_memory", lambda: free)


def test_a_result_that_is_too_large_for_the_memory(monkeypatch):
    def large(chunks=100):
        return swept(G=np.linspace(200, 300, 50), chunks=chunks)

    saved("out.csv", large())
    leave_memory(monkeypatch, 12_000)
    Remedy(
        "Select a part first, reduce it (mean, quality_mean, best), or write it with save(ds, 'name.zarr')",
        lambda: large().compute(),
        lambda: large().sel(G=200).compute(),
        lambda: large().h.mean().compute(),
        lambda: fb.quality_mean(large()).compute(),
        lambda: fb.best(large()),
        lambda: fb.save(large(), "name.zarr"),
    ).check()
    Remedy(
        "Choose smaller chunks", lambda: saved("out.nc", large(None)), lambda: saved("out.nc", large())
    ).check()
    Remedy(
        "Save such a result as .nc or .zarr",
        lambda: opened("out.csv"),
        lambda: fb.open_result("out.nc").close(),
    ).check()
    marked = large().assign(high=large().h.astype(complex))
    Remedy(
        "Convert them to numbers, or drop them",
        lambda: saved("marked.nc", marked),
        lambda: saved("real.nc", marked.assign(high=marked.high.real)),
        lambda: saved("dropped.nc", marked.drop_vars("high")),
    ).check()

"""Saving where the locale is ASCII and where the disk fills, in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

FORMATS = Path(__file__).parents[1] / "formats"
SCRIPT = """
import contextlib, gc, pathlib, resource, sys
import fastboil as fb
from fastboil.tabular.workbook import write_workbook

sample, folder = sys.argv[1:]
ds = fb.open_result(sample).load().assign_attrs(source=folder).assign_coords(fluid=folder[-5:])
ds["\\u0394h"] = ds.h - 1
for suffix in ("nc", "zarr", "csv", "xlsx"):
    path = fb.save(ds, f"{folder}/{folder[-5:]}.{suffix}").path
    if suffix != "xlsx":
        found = fb.open_result(path).load()
        assert set(found.fluid.values.ravel()) == {"\\xe9t\\xe9"} and "\\u0394h" in found, found
resource.setrlimit(resource.RLIMIT_FSIZE, (300, 9000))
for suffix in ("csv", "xlsx"):
    try:
        fb.save(ds, f"{folder}/full.{suffix}")
    except OSError as error:
        print(ascii(error.strerror))
    gc.collect()
gc.freeze()  # which makes the collections below quick
for limit in (5000, 9000):  # the disk fills within a sheet, or just at its end
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, 9000))
    for rows in (20, 70, 100, 300):
        with contextlib.suppress(OSError):
            write_workbook(pathlib.Path(folder).parent / "a.xlsx", {"a": [[1.5, 2.5, 3]] * rows})
        gc.collect()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs an ASCII locale and a limit on the size of files")
def test_a_folder_with_accents_works_and_a_full_disk_gives_one_message(tmp_path):
    (folder := tmp_path / "été").mkdir()
    plain_locale = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-c", SCRIPT, FORMATS / "sweep-v1.nc", folder]
    done = subprocess.run(command, env=plain_locale, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    assert [line.rpartition("/")[2] for line in done.stdout.splitlines()] == [
        "full.csv: File too large'",
        "full.xlsx: File too large'",
    ]
    assert sorted(file.name for file in folder.iterdir()) == ["été.csv", "été.nc", "été.xlsx", "été.zarr"]

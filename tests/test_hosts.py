"""Notebooks, Windows, network disks and dask's settings. Windows and the disks are mocks.

Expected values are identities: what is opened equals what was saved, and a kernel gives what Python gives.
"""

import codecs
import errno
import io
import os
import pickle
import subprocess
import sys
import tempfile
import types
from pathlib import Path

import filelock
import matplotlib.image
import numpy as np
import pytest
import xarray as xr
from sweep_cases import quiet_sweep

import fastboil as fb
from fastboil.cli import main
from fastboil.files import cache_directory, temporary_folder
from fastboil.storage import netcdf_access

PACKAGE, FORMATS = Path(fb.__file__).parent, Path(__file__).parent / "formats"
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs flock, or a backslash in a name")


@pytest.fixture(scope="module")
def ds():
    return quiet_sweep()


def assert_saves_and_opens(ds, path):
    assert not fb.save(ds, path).up_to_date
    with fb.open_result(path) as found:
        assert found.h.chunks is not None
        assert list(found) == list(ds)
        xr.testing.assert_equal(found, ds)
        xr.testing.assert_equal(pickle.loads(pickle.dumps(found)), ds)  # as a worker would get it
    assert fb.save(ds, path).up_to_date
    assert list(path.parent.iterdir()) == [path]


def test_a_figure_gives_a_notebook_its_picture(ds):
    figure = fb.plot(ds, over="x")
    picture = matplotlib.image.imread(io.BytesIO(pickle.loads(pickle.dumps(figure))._repr_png_()))
    assert picture.shape[1::-1] == figure.canvas.get_width_height()
    assert np.ptp(picture) > 0.5
    assert figure.canvas.manager is None  # pyplot would show it a second time


@pytest.mark.parametrize(
    ("call", "home"),
    [("Figure(", {"notebook.py", "style.py"}), ("tempfile.Temp", set()), ("tempfile.mk", set())],
)
def test_no_module_goes_round_the_shared_helpers(call, home):
    sources = {path: path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py")}
    assert {path.name for path, text in sources.items() if call in text} == home


@pytest.fixture
def deny(monkeypatch):
    """Deny new files and folders as Windows does, with `os.access` still allowing them."""
    denied, attempts = [], []

    def refusing(make):
        def made(path, *args, **kwargs):
            if not os.path.exists(path) and Path(path).parent in denied:
                attempts.append(path)
                assert len(attempts) < 5, "it keeps trying"
                raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return make(path, *args, **kwargs)

        return made

    monkeypatch.setattr(os, "open", refusing(os.open))
    monkeypatch.setattr(os, "mkdir", refusing(os.mkdir))
    monkeypatch.setattr(tempfile, "_os", types.SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(tempfile, "_O_TMPFILE_WORKS", False, raising=False)

    def add(folder):
        folder.mkdir(parents=True, exist_ok=True)
        denied.append(folder)

    return add


def test_a_denied_cache_is_given_up_at_once(deny, tmp_path, monkeypatch):
    monkeypatch.setenv("FASTBOIL_CACHE_DIR", str(tmp_path))
    deny(tmp_path / "tables")
    assert cache_directory("tables") is None
    assert list(cache_directory("kernels").iterdir()) == []


def test_so_is_a_denied_temporary_folder(deny, tmp_path):
    deny(tmp_path)
    with pytest.raises(PermissionError), temporary_folder(tmp_path):
        pass


def test_a_command_finds_a_denied_folder_before_the_work(deny, tmp_path, capsys, runs):
    deny(tmp_path)
    assert main(["rate", str(FORMATS / "rate-spec-v1.toml"), "-o", str(tmp_path / "out.nc")]) == 2
    assert f"no permission to write in {tmp_path}" in capsys.readouterr().err
    assert not runs


@pytest.fixture
def compile_afresh(tmp_path, monkeypatch):
    from fastboil.engine.kernels import kernel

    def compiled():
        monkeypatch.setattr(kernel, "_kernels", {})
        return kernel.compile_kernel("def kernel(a, b, c, d, e, f):\n    return a + f\n")

    monkeypatch.setenv("FASTBOIL_CACHE_DIR", str(tmp_path / "network"))
    return compiled


def test_a_kernel_compiles_where_only_numbas_own_folder_is_denied(deny, compile_afresh):
    deny(Path(compile_afresh().stats.cache_path))
    assert compile_afresh()(1, 2, 3, 4, 5, 6) == 7


@pytest.fixture
def code_page_1252(monkeypatch):
    def find(name):
        return codecs.lookup("cp1252") if name == "mbcs" else None

    codecs.register(find)
    monkeypatch.setattr(netcdf_access, "sys", types.SimpleNamespace(platform="win32"))
    yield
    codecs.unregister(find)


@pytest.mark.parametrize("name", ["plain/Δp.nc", "Łódź/result.nc"])
def test_a_path_outside_the_code_page(name, ds, tmp_path, code_page_1252):
    (path := tmp_path / name).parent.mkdir()
    assert_saves_and_opens(ds, path)


def test_a_user_whose_own_folder_is_outside_the_code_page(ds, tmp_path, code_page_1252, monkeypatch):
    for name in ("Łukasz/temp", "Łukasz/results", "shared"):
        (tmp_path / name).mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "Łukasz/temp"))
    monkeypatch.setenv("FASTBOIL_CACHE_DIR", str(tmp_path / "Łukasz/cache"))
    monkeypatch.delenv("PROGRAMDATA", raising=False)
    with pytest.raises(OSError, match=r"only English letters, or as a \.zarr store"):
        fb.save(ds, tmp_path / "Łukasz/results/out.nc")
    assert fb.save(ds, tmp_path / "Łukasz/out.zarr").path.is_dir()
    assert fb.save(ds, tmp_path / "out.nc").path.is_file()

    monkeypatch.setenv("PROGRAMDATA", str(tmp_path / "shared"))
    assert_saves_and_opens(ds, tmp_path / "Łukasz/results/out.nc")
    assert not [*(tmp_path / "shared").iterdir(), *(tmp_path / "Łukasz/temp").iterdir()]


@pytest.mark.parametrize("kept", [0, 3000])
def test_damage_is_still_damage_outside_the_code_page(kept, tmp_path, code_page_1252):
    (path := tmp_path / "Δp.nc").write_bytes((FORMATS / "sweep-v1.nc").read_bytes()[:kept])
    with pytest.raises(fb.InputError, match="is damaged"):
        fb.open_result(path)


@on_posix
def test_a_backslash_is_a_letter_of_the_name(ds, tmp_path):
    assert_saves_and_opens(ds, tmp_path / "in\\out.nc")


@pytest.fixture(params=["ENOLCK", "EOPNOTSUPP"])
def network(request, tmp_path, monkeypatch):
    """A folder in which `flock` fails, for Python and, as it then reports it, for the netCDF library."""
    import fcntl

    (folder := tmp_path / "network").mkdir()
    code, flock, opened = getattr(errno, request.param), fcntl.flock, netcdf_access._NetcdfFile

    def failing_flock(file, operation):
        facts = os.fstat(file if isinstance(file, int) else file.fileno())
        if any(os.path.samestat(facts, path.stat()) for path in folder.rglob("*")):
            raise OSError(code, os.strerror(code))
        return flock(file, operation)

    def failing_library(path, mode, **options):
        if path.is_relative_to(folder):
            raise OSError(-101, "NetCDF: HDF error", str(path))
        return opened(path, mode, **options)

    monkeypatch.setattr(fcntl, "flock", failing_flock)
    monkeypatch.setattr(netcdf_access, "_NetcdfFile", failing_library)
    return folder


@on_posix
def test_a_store_without_locks_is_refused_and_both_remedies_work(ds, network, tmp_path):
    with pytest.raises(
        OSError, match=r"out.zarr: its disk has no working file locks.*another disk, or .* \.nc"
    ):
        fb.save(ds, network / "out.zarr")
    assert_saves_and_opens(ds, network / "out.nc")
    assert fb.save(ds, tmp_path / "out.zarr").path.is_dir()


def test_an_older_filelock_gives_the_same_message(ds, tmp_path, monkeypatch):
    def refuse(*args, **kwargs):
        raise NotImplementedError

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    with pytest.raises(OSError, match="no working file locks"):
        fb.save(ds, tmp_path / "out.zarr")


@on_posix
def test_a_kernel_compiles_without_locks(network, compile_afresh):
    assert compile_afresh()(1, 2, 3, 4, 5, 6) == 7


@on_posix
def test_a_file_that_is_being_written_is_not_called_damaged(ds, tmp_path):
    import fcntl

    path = fb.save(ds, tmp_path / "out.nc").path
    with path.open("rb") as other:
        fcntl.flock(other, fcntl.LOCK_EX)
        with pytest.raises(fb.InputError, match=r"Another program is writing .* Close the file there"):
            fb.open_result(path)
    with fb.open_result(path) as found:
        xr.testing.assert_equal(found, ds)


LAZY_JOBS = """
import sys
import fastboil as fb

method, sample, store = "boiling.liu_winterton_1991", *sys.argv[1:]
given = {"fluid": "R134a", "tube": fb.Plain(8e-3), "T_sat": 280, "G": [200, 300], "q": 1e4}
rating = fb.rate(method, x_in=0.2, length=1, **given)
assert fb.best(rating, "h_mean").G.item() == 300
for job in (
    lambda: fb.sweep(method, x=0.5, **given).compute(),
    lambda: fb.rate(method, x_in=0.2, length=1, lazy=True, **given).compute(),
    lambda: fb.explain(rating),
    lambda: fb.save(rating, store),
    lambda: fb.open_result(sample).load(),
):
    try:
        job()
        print("done")
    except fb.InputError as error:
        print(error)
"""


def lazy_jobs(setting, tmp_path):
    environment = os.environ | {"DASK_ARRAY__QUERY_PLANNING": setting}
    command = [sys.executable, "-c", LAZY_JOBS, FORMATS / "sweep-v1.nc", tmp_path / "out.zarr"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_query_planning_is_refused_in_words(tmp_path):
    lines = lazy_jobs("True", tmp_path)
    assert [line.startswith("fastboil cannot work with dask's") for line in lines] == [True] * 5


@pytest.mark.slow
def test_the_jobs_run_once_query_planning_is_off(tmp_path):
    lines = lazy_jobs("False", tmp_path)
    assert lines == ["done"] * 5

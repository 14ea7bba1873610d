"""sweep, optimize and plot as users run them, and what every command shares."""

import errno
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest
import xarray as xr

import fastboil as fb
from fastboil.cli import COMMANDS, cluster, main

ROOT = Path(__file__).parents[2]
CAVALLINI, CHOI = "boiling.cavallini_1999", "friction.choi_1999"
SPEC = f"""methods = ["{CAVALLINI}", "{CHOI}"]
fluid = "R134a"
T_sat = "5 degC"
G = [200, 300]
x = [0.3, 0.5]
q = 1e4
[tube]
kind = "Microfin"
D = "8.92 mm"
fin_height = "0.2 mm"
apex_angle = 50
n_fins = [50, 60, 70]
helix_angle = [10, 20, 30, 40]
"""
COMMAND = [sys.executable, "-m", "fastboil"]


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("spec.toml").write_text(SPEC)


@pytest.fixture
def fastboil(capsys):
    def run(*words, status=0):
        returned = main([str(word) for word in words])
        out, err = capsys.readouterr()
        assert returned == status, err
        return out if status < 2 else err

    return run


def test_help_loads_no_heavy_library():
    code = "import sys; from fastboil.cli import main; main([]); main(['sweep', '-h']); print(*sys.modules)"
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert set(COMMANDS) <= set(out.split())
    words = out.splitlines()[-1].split()
    assert not {"numba", "dask", "xarray", "pandas", "scipy", "matplotlib", "CoolProp", "pint"} & set(words)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(fastboil, command):
    assert f"usage: fastboil {command}" in fastboil(command, "--help")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("swep", "Did you mean 'sweep'"),
        ("sweep spec.toml", "-o/--output"),
        ("sweep spek.toml -o a.nc", "Did you mean 'spec.toml'"),
        ("sweep spec.toml -o a.xls", "end its name in .nc"),
        ("sweep spec.toml -o nowhere/a.nc", "does not exist"),
        ("sweep spec.toml -o a.nc --plot a.bmp", "end its name in .png"),
        ("sweep spec.toml -o a.nc --workers 0", "--workers must be"),
        ("sweep spec.toml -o a.nc --scheduler 8786:", "a host and a port"),
        ("plot a.nc", "does not exist"),
        ("plot spec.toml", "ends in .nc"),
        ("optimize spec.toml", "vary gives bounds"),
    ],
)
def test_an_error_is_one_line_and_leaves_nothing(fastboil, words, message):
    error = fastboil(*words.split(), status=2)
    assert message in error
    assert error.count("\n") == 1
    assert os.listdir() == ["spec.toml"]


def test_a_full_disk_and_ctrl_c(fastboil, monkeypatch):
    for error, status, words in (
        (OSError(errno.ENOSPC, "No space left on device", "a.nc"), 2, "a.nc: No space left"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ):

        def fail(*_, error=error, **__):
            raise error

        monkeypatch.setattr("fastboil.storage.saving.save", fail)
        assert words in fastboil("sweep", "spec.toml", "-o", "a.nc", status=status)


def test_an_ascii_console_and_a_closed_pipe():
    Path("spec.toml").write_text(SPEC.replace('"5 degC"', "-5"))
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([*COMMAND, "sweep", "spec.toml", "-o", "a.nc"], env=ascii_only, capture_output=True)
    assert done.returncode == 2
    assert b"Give kelvin" in done.stderr
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, "tubes"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")
@pytest.mark.parametrize("name", ["a.nc", "a.zarr", "a.csv"])
def test_sweep_writes_what_evaluate_gives_and_sums_it_up(capsys, name):
    assert main(["sweep", "spec.toml", "-o", name]) == 0
    out, err = capsys.readouterr()
    assert "48 points" in out
    rows = [line.split() for line in out.splitlines()]
    assert [CAVALLINI, "75.0", "%"] in rows  # one angle of the four is beyond 30°
    assert [CHOI, "75.0", "%", "helix_angle"] in rows
    assert f"12 of 48 points are outside the range of {CAVALLINI}: helix angle 40°, above 30°." in out
    assert err.count("fastboil: warning: helix_angle cannot affect") == 1
    assert "100%" in err
    tube = fb.Microfin(D=8.92e-3, fin_height=0.2e-3, n_fins=70, helix_angle=40, apex_angle=50)
    last = fb.evaluate(CAVALLINI, fluid="R134a", T_sat=278.15, tube=tube, G=300, x=0.5, q=1e4)
    with fb.open_result(name) as ds:
        assert ds.h.values.flat[-1] == pytest.approx(last, rel=1e-12)


@pytest.mark.parametrize("picture", ["a.png", "a.svg", "a.pdf"])
def test_the_same_command_runs_twice_and_touches_nothing(fastboil, picture):
    words = ("sweep", "spec.toml", "-o", "a.nc", "--plot", *[picture] * (picture != "a.png"))
    fastboil(*words)
    before = [os.stat(name).st_mtime_ns for name in ("a.nc", picture)]
    assert fastboil(*words).count("is up to date") == 2
    assert before == [os.stat(name).st_mtime_ns for name in ("a.nc", picture)]
    Path("spec.toml").write_text(SPEC + "[plot]\nat = {G = 300}")
    assert f"{picture} already exists" in fastboil(*words, status=2)


@pytest.mark.parametrize("mine", ["a.nc", "a.png"])
@pytest.mark.parametrize("table", ["", "[best]\nk = 2"])
def test_a_users_file_is_refused_before_any_work(fastboil, mine, table):
    Path("spec.toml").write_text(SPEC + table)
    Path(mine).write_text("mine")
    assert "already exists" in fastboil("sweep", "spec.toml", "-o", "a.nc", "--plot", status=2)
    assert Path(mine).read_text() == "mine"
    assert sorted(os.listdir()) == [mine, "spec.toml"]


def test_overwrite_replaces_an_output_but_never_an_input(fastboil):
    Path("cases.csv").write_text("q [W/m2]\n5000\n9000\n")
    Path("spec.toml").write_text(SPEC.replace("q = 1e4\n", "") + '[cases]\ntable = "cases.csv"')
    assert "is an input" in fastboil("sweep", "spec.toml", "-o", "cases.csv", "--overwrite", status=2)
    Path("a.csv").write_text("mine")
    fastboil("sweep", "spec.toml", "-o", "a.csv", "--overwrite")
    assert len(pd.read_csv("a.csv")) == 96


@pytest.mark.parametrize("table", ["", "[best]\nk = 2\n"])
def test_a_slip_in_the_plot_table_shows_before_anything_is_written(fastboil, table):
    Path("spec.toml").write_text(SPEC + table + '[plot]\nover = "n_fin"')
    assert "no axis 'n_fin'" in fastboil("sweep", "spec.toml", "-o", "a.nc", "--plot", status=2)
    assert os.listdir() == ["spec.toml"]


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("dpdx <= 5 kPa/m", "Did you mean 'dpdz'"),
        ("n_fins <= 5 mm", "n_fins (number of fins)"),
    ],
)
def test_a_unit_is_not_blamed_for_a_misspelt_name_in_best(fastboil, limit, words):
    Path("spec.toml").write_text(f'{SPEC}[best]\nsubject_to = "{limit}"')
    assert words in fastboil("sweep", "spec.toml", "-o", "a.nc", status=2)


def test_the_best_designs_of_a_mean_over_quality(fastboil):
    fastboil("sweep", "spec.toml", "-o", "all.nc")
    tables = '[quality_mean]\n[best]\nmaximize = "h"\nk = 2\nper = "G"\nsubject_to = "dpdz <= 5.6 kPa/m"'
    Path("spec.toml").write_text(SPEC + tables)
    assert "helix_angle" in fastboil("sweep", "spec.toml", "-o", "best.nc", "--plot")
    assert fastboil("sweep", "spec.toml", "-o", "best.nc", "--plot").count("up to date") == 2
    with xr.open_dataset("all.nc") as every, xr.open_dataset("best.nc") as best:
        mean = every.squeeze().mean("x")
        h = mean.h.where((mean.h_flags == 0) & (mean.dpdz <= 5600)).max(["n_fins", "helix_angle"])
        assert h[1] < mean.h.where(mean.h_flags == 0).max()  # so the limit binds
        assert best.h.sel(rank=1).values.ravel() == pytest.approx(h.values)


def test_workers_and_a_scheduler_give_the_same_values_and_listen_on_loopback_alone(fastboil):
    from argparse import Namespace

    from distributed import get_client

    fastboil("sweep", "spec.toml", "-o", "threads.nc")
    with cluster.on_cluster(Namespace(workers=1, scheduler=None), chunk_size=100):
        client = get_client()
        own = [psutil.Process(), *psutil.Process().children(recursive=True)]
        assert {c.laddr.ip for p in own for c in p.net_connections() if c.status == "LISTEN"} == {"127.0.0.1"}
        fastboil("sweep", "spec.toml", "-o", "cluster.nc", "--scheduler", client.scheduler.address)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0
    with xr.open_dataset("threads.nc") as threads, xr.open_dataset("cluster.nc") as on_cluster:
        xr.testing.assert_identical(threads, on_cluster)


def test_a_scheduler_that_does_not_answer(fastboil, monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert "Cannot reach" in fastboil(
            "sweep", "spec.toml", "-o", "a.nc", "--scheduler", address, status=2
        )


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
@pytest.mark.parametrize("where", [[], pytest.param(["--workers", "1"], marks=pytest.mark.slow)])
def test_a_real_ctrl_c_leaves_no_traceback_and_no_file(where):
    words = [*COMMAND, "sweep", ROOT / "examples/large_sweep.toml", "-o", "a.nc", *where]
    with subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as job:
        assert b"points" in job.stdout.readline()
        job.stderr.read(10)  # the progress bar has begun
        os.killpg(job.pid, signal.SIGINT)  # as a terminal does
        _, err = job.communicate(timeout=60)
    assert job.returncode == 130
    assert b"Traceback" not in err
    assert os.listdir() == ["spec.toml"]


def test_plot_draws_a_saved_file_and_keeps_an_existing_picture(fastboil):
    fastboil("sweep", "spec.toml", "-o", "a.zarr")
    fastboil(
        "plot", "a.zarr", "--over", "helix_angle", "n_fins", "--at", "G=300", "x=0.5", "--variables", "h"
    )
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "already exists" in fastboil("plot", "a.zarr", status=2)
    assert "NAME=VALUE" in fastboil("plot", "a.zarr", "-o", "b.png", "--at", "300", status=2)


def test_optimize_prints_the_report_once_and_writes_one_row(capsys):
    assert main(["optimize", str(ROOT / "tests/formats/optimize-spec-v1.toml"), "-o", "a.csv", "--plot"]) == 0
    out, err = capsys.readouterr()
    assert "helix_angle = 30° is on the edge of the range" in out
    assert not err
    assert pd.read_csv("a.csv")[["n_fins", "helix_angle [degree]"]].values.tolist() == [[80, 30]]
    assert Path("a.png").exists()


def test_optimize_with_nothing_feasible_has_status_1_and_writes_nothing(fastboil):
    Path("spec.toml").write_text(
        (ROOT / "tests/formats/optimize-spec-v1.toml").read_text().replace("9 k", "9 ")
    )
    assert "No feasible design" in fastboil("optimize", "spec.toml", "-o", "a.nc", "--plot", status=1)
    assert os.listdir() == ["spec.toml"]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("fins", "disagree"),
        pytest.param("pareto", "Pareto front of", marks=pytest.mark.slow),
        pytest.param("length", "length = ", marks=pytest.mark.slow),
    ],
)
def test_the_examples_of_optimize(fastboil, name, words):
    assert words in fastboil("optimize", ROOT / f"examples/optimize_{name}.toml", "-o", "a.csv")

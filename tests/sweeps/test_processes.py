"""Stores and clusters, with real processes."""

import os
import signal
import sys
import time

import numpy as np
import psutil
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from store_writer import job, writer
from sweep_cases import huge_sweep, quiet_sweep

import fastboil as fb

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def assert_resumes(path, runs):
    with pytest.raises(fb.InputError, match="unfinished"):
        fb.open_result(path)
    partial = xr.open_zarr(path).compute()
    assert partial.fastboil_status == "unfinished"
    assert partial.h.where(partial.h_flags == 0, 1).notnull().all()
    assert (partial.dpdz_flags == fb.Flag.NOT_COMPUTED).all()
    summary = fb.save(job(), path)
    assert summary.reused >= 3
    assert len(runs) == summary.chunks - summary.reused
    xr.testing.assert_equal(fb.open_result(path).compute(), job().compute())


@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_store_resumes_after_a_signal(how, tmp_path, runs):
    with writer(tmp_path / "a.zarr", "wait") as other:
        os.kill(other.process.pid, getattr(signal, how))
        assert other.exit_code() != 0
    assert_resumes(tmp_path / "a.zarr", runs)


def test_a_store_resumes_after_a_full_disk(tmp_path, runs):
    with writer(tmp_path / "a.zarr", "fill the disk") as other:
        assert "run the same command to resume" in other.message()
        assert other.exit_code() != 0
    assert_resumes(tmp_path / "a.zarr", runs)


def test_a_full_disk_leaves_no_netcdf_file(tmp_path):
    with writer(tmp_path / "a.nc", "fill the disk") as other:
        assert "Is the disk full?" in other.message()
        assert other.exit_code() != 0
    assert not list(tmp_path.iterdir())


def test_a_second_writer_is_turned_away(tmp_path):
    path = tmp_path / "a.zarr"
    with writer(path, "wait") as other:
        for ds, overwrite in ((job(), False), (quiet_sweep(), True)):
            with pytest.raises(fb.InputError, match="Another run is writing"):
                fb.save(ds, path, overwrite=overwrite)
        other.pipe.send("go on")
        assert other.exit_code() == 0
    assert fb.save(job(), path).up_to_date
    xr.testing.assert_equal(fb.open_result(path).compute(), job().compute())


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cache = tmp_path_factory.mktemp("cold cache")
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        env={"FASTBOIL_CACHE_DIR": str(cache)},
        silence_logs=50,
    ) as cluster:
        yield cluster, cache


@pytest.fixture
def own_sweep(tmp_path):
    """A correlation and a fluid that no worker can import or read, in chunks large enough to compile."""

    @fb.correlation("boiling", valid={"x": (0, 0.8)})
    def own_fit(flow, sat, tube):
        return sat.k_l / tube.D * flow.G**0.8 * (1 + flow.x)

    table = tmp_path / "own.csv"
    table.write_text("T [K],k_l [W/(m K)]\n270,0.1\n280,0.1\n290,0.1\n300,0.1\n")
    fluid = fb.read_fluid(table, base="R134a")
    table.unlink()
    G, x = np.linspace(100, 500, 2400), np.linspace(0, 1, 1000)
    ds = fb.sweep(own_fit, fluid=fluid, tube=fb.Plain(0.01), T_sat=280, G=G, x=x, chunks={"G": 100})
    return ds, 10 * G[None, :, None] ** 0.8 * (1 + x)  # worked from the formula


@pytest.mark.slow
def test_a_cluster_with_a_cold_cache_gives_what_threads_give(cluster, own_sweep):
    (cluster, cache), (ds, expected) = cluster, own_sweep
    with Client(cluster):
        values, mean, ranks = ds.compute(), fb.quality_mean(ds).compute(), fb.best(ds, k=3)
        persisted = ds.h.persist().max().compute()
        mixed = ds[["h"]].assign(top=ds.h.max(), h_flags=ds.h_flags).compute()
        assert list(cache.glob("kernels/*/*/kernel.py"))
    np.testing.assert_allclose(values.h, expected, rtol=1e-9)
    assert persisted == mixed.top == values.h.max()
    xr.testing.assert_equal(mixed.drop_vars("top"), values)
    xr.testing.assert_equal(values, ds.compute())
    xr.testing.assert_allclose(mean, fb.quality_mean(ds).compute(), rtol=1e-12)
    xr.testing.assert_equal(ranks, fb.best(ds, k=3))


@pytest.mark.slow
def test_a_cluster_rates_tubes(cluster):
    job = {"fluid": "R134a", "tube": fb.Plain(8e-3), "T_sat": 278, "x_in": 0.2, "T_wall": 281, "length": 2}
    job |= {"methods": "boiling.gungor_winterton_1987", "G": [200, 300, 400], "steps": 3}
    with Client(cluster[0]):
        found = fb.rate(**job, lazy=True, chunks=1).compute()
    xr.testing.assert_allclose(found, fb.rate(**job))


@pytest.mark.slow
def test_a_cluster_refuses_what_cannot_be_gathered(cluster):
    with Client(cluster[0]), pytest.raises(fb.InputError, match="of memory"):
        huge_sweep(T_sat=range(270, 290)).h.compute()


@pytest.mark.slow
def test_what_a_cluster_holds_can_be_saved_though_it_would_not_fit_here(cluster, tmp_path, monkeypatch):
    ds = quiet_sweep(chunks=200)
    with Client(cluster[0]):
        with monkeypatch.context() as patch:
            for module in ("sweeps.lazy", "jobs.room"):
                patch.setattr(f"fastboil.{module}.BYTES_WITHOUT_CHECK", 0)
            patch.setattr("fastboil.jobs.room.free_memory", lambda: 100)
            held = ds.persist()
        fb.save(held, tmp_path / "a.nc")
    xr.testing.assert_allclose(xr.load_dataset(tmp_path / "a.nc"), ds.compute())


@pytest.mark.slow
def test_a_store_survives_the_death_of_a_worker(cluster, own_sweep, tmp_path):
    (cluster, _), (ds, expected) = cluster, own_sweep
    victim = psutil.Process(next(iter(cluster.workers.values())).pid)

    def kill(done, total):
        if done == 5:
            time.sleep(0.005)  # into the next batch
            victim.kill()

    with Client(cluster) as client:
        tasks_before = cluster.scheduler.n_tasks
        summary = fb.save(ds, tmp_path / "a.zarr", progress=kill)
        assert cluster.scheduler.n_tasks - tasks_before >= summary.chunks == 24
        client.wait_for_workers(1)
    assert not victim.is_running() or victim.status() == psutil.STATUS_ZOMBIE
    np.testing.assert_allclose(fb.open_result(tmp_path / "a.zarr").h, expected, rtol=1e-9)
    assert summary.in_range == {"boiling.own_fit": 0.8}

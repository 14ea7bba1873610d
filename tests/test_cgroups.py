"""A job's own limits, read from made-up trees of cgroups. Expected values are worked from those files."""

import math
import sys

import dask
import psutil
import pytest

from fastboil import cgroups
from fastboil.engine.sharing import threads
from fastboil.memory import free_memory
from fastboil.sweeps import lazy

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has cgroups")

VERSION_2 = {
    "cgroup": "0::/slurm/job_7/step_0\n",
    "mountinfo": "30 23 0:26 / {tree} rw shared:4 - cgroup2 cgroup2 rw\n",
    "tree/slurm/memory.max": "9000000",
    "tree/slurm/job_7/memory.max": "5000000\n",
    "tree/slurm/job_7/memory.current": "3000000\n",
    "tree/slurm/job_7/memory.stat": "anon 1000000\nactive_file 500000\ninactive_file 1500000\n",
    "tree/slurm/job_7/cpu.max": "50000 100000\n",
    "tree/slurm/job_7/step_0/memory.max": "max\n",
    "tree/slurm/job_7/step_0/cpu.max": "max 100000\n",
    "tree/slurm/job_8/memory.max": "1\n",
}
VERSION_1 = {  # in a container, which sees only its own part of each tree
    "cgroup": "4:memory:/docker/a/job\n3:cpuset:/\n2:cpu,cpuacct:/docker/a/job\n",
    "mountinfo": "36 32 0:33 /docker/a {tree}/memory rw - cgroup cgroup rw,memory\n"
    "37 32 0:34 /docker/a {tree}/cpu rw - cgroup cgroup rw,cpu,cpuacct\n",
    "tree/memory/memory.limit_in_bytes": "9223372036854771712\n",
    "tree/memory/job/memory.limit_in_bytes": "5000000\n",
    "tree/memory/job/memory.usage_in_bytes": "3000000\n",
    "tree/memory/job/memory.stat": "inactive_file 7\ntotal_inactive_file 2000000\n",
    "tree/cpu/cpu.cfs_quota_us": "50000\n",
    "tree/cpu/cpu.cfs_period_us": "100000\n",
    "tree/cpu/job/cpu.cfs_quota_us": "-1\n",
    "tree/cpu/job/cpu.cfs_period_us": "100000\n",
}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_the_tightest_limit_above_a_nested_job_holds(files, tmp_path, monkeypatch):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text.format(tree=tmp_path / "tree"))
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    monkeypatch.setattr(threads, "_quota", cgroups.cpu_quota)
    monkeypatch.setattr("dask.system.CPU_COUNT", 64)
    assert (free_memory(), cgroups.cpu_quota(), threads.default_threads()) == (4_000_000, 0.5, 1)
    for chosen, used in ((None, 1), (5, 5)):
        with dask.config.set(num_workers=chosen):
            lazy.hold_dask_to_quota()
            assert dask.config.get("num_workers") == used


def test_without_cgroups_there_is_no_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    assert cgroups.memory_left() == cgroups.cpu_quota() == math.inf


def test_ulimit_counts(monkeypatch):
    import resource

    limit = psutil.Process().memory_info().vms + 10**8
    limits = {resource.RLIMIT_AS: limit}
    monkeypatch.setattr(resource, "getrlimit", lambda kind: (limits.get(kind, resource.RLIM_INFINITY),) * 2)
    assert free_memory() == pytest.approx(10**8, rel=0.1)

"""The limits that Linux sets on this process, as in a container or a SLURM job.

A limit may stand on any group from the process's own up to the root, and dask looks at only one of them.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
_MEMORY_FILES = (  # the limit and the use, in versions 2 and 1
    ("memory.max", "memory.current"),
    ("memory.high", "memory.current"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes"),
)
_CACHED_FILES = ("active_file", "inactive_file")


def memory_left() -> float:
    """The bytes that can be taken before a group reaches its limit; infinite if there is none."""
    left = math.inf
    for folder in _folders("memory"):
        words = _words(folder / "memory.stat")
        statistics = dict(zip(words[::2], words[1::2], strict=False))
        # Cached files count as use, but the system gives them up on demand.
        cached = sum(int(statistics.get(f"total_{name}", statistics.get(name, 0))) for name in _CACHED_FILES)
        for limit, use in _MEMORY_FILES:
            with suppress(ValueError, IndexError):  # "max", or no such file
                used = int(next(iter(_words(folder / use)), 0))
                left = min(left, int(_words(folder / limit)[0]) - max(used - cached, 0))
    return max(left, 0)


def cpu_quota() -> float:
    """The cores' worth of time that the process may use; infinite if there is no quota."""
    cores = math.inf
    for folder in _folders("cpu"):
        version_1 = _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        with suppress(ValueError):
            quota, period = map(int, _words(folder / "cpu.max") or version_1)
            cores = min(cores, quota / period) if quota > 0 else cores
    return cores


def _folders(controller: str) -> Iterator[Path]:
    """The folder of the process's group, and of each group above it that can be seen."""
    memberships = [line.split(":", 2) for line in _text(_PROCESS / "cgroup").splitlines()]
    for mount in _text(_PROCESS / "mountinfo").splitlines():
        # The fields of a line are described in proc(5).
        before, _, after = (part.split() for part in mount.partition(" - "))
        if len(after) < 3 or after[0] not in ("cgroup", "cgroup2"):
            continue
        root, mount_point = before[3:5]
        file_system, _, options = after[:3]
        wanted = "" if file_system == "cgroup2" else controller  # version 2 has one tree, with no name
        if wanted and wanted not in options.split(","):
            continue
        for membership in memberships:  # a number, the controllers and the group's path
            if wanted in membership[1].split(","):
                group = PurePosixPath(membership[-1])
                inside = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
                yield from (Path(mount_point, level) for level in (inside, *inside.parents))


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""

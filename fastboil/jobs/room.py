"""Refusing, before any work, what cannot fit."""

import shutil
from pathlib import Path

from fastboil.errors import InputError
from fastboil.memory import free_memory

BYTES_WITHOUT_CHECK = 2**28
SMALLER_RESULTS = "a selection, the best designs (best), or a sweep's mean over quality (quality_mean)"


def in_units(size: float) -> str:
    for unit in ("kB", "MB", "GB", "TB"):
        size /= 1000
        if size < 1000 or unit == "TB":
            break
    return f"{size:,.1f} {unit}"


def require_memory(size: int, what: str, advice: str) -> None:
    if size > BYTES_WITHOUT_CHECK and size > (free := free_memory()):
        raise InputError(
            f"{what} would take {in_units(size)} of memory, and {in_units(free)} is free. {advice}"
        )


def require_disk(size: int, path: Path, reclaimed: int = 0) -> None:
    free = shutil.disk_usage(path if path.is_dir() else path.parent).free + reclaimed
    if size > free:
        raise InputError(
            f"{path} would take {in_units(size)} of disk, and {in_units(free)} is free there. Use fewer "
            f"values, choose another disk, or save less: {SMALLER_RESULTS}."
        )

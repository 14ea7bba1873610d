"""The files in a zarr store: which are fastboil's, and whether their checksums hold."""

import json
import os
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import google_crc32c
import numpy as np

from fastboil.errors import warn

DESCRIPTION = "zarr.json"  # of the store at its root, and of each variable in its folder
FINISHED, UNFINISHED = "finished", "unfinished"
EDITED = "edited"  # another program has replaced the attributes, as xarray does when it adds a variable
_CHECKSUM_BYTES = 4  # zarr's crc32c codec appends them to every chunk
_ZARR_FILE = re.compile(r"(zarr\.json|zarr|c(/\d+)*)(\.[0-9a-f]{32}\.partial)?")


def description_of(folder: Path) -> dict[str, Any]:
    """Zarr's description of a store or a variable; empty if it is lost or damaged."""
    try:
        found = json.loads((folder / DESCRIPTION).read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def status_of(store: Path) -> str | None:
    described = description_of(store)
    return described.get("attributes", {}).get("fastboil_status", EDITED) if described else None


def stored_checksum(file: Path) -> str:
    with file.open("rb") as stream:
        stream.seek(-_CHECKSUM_BYTES, os.SEEK_END)
        return stream.read().hex()


def is_sound(file: Path) -> bool:
    """Whether a chunk's file is there, and its contents have the checksum that it ends with."""
    try:
        raw = np.frombuffer(file.read_bytes(), np.uint8)
    except OSError:
        return False
    contents, checksum = raw[:-_CHECKSUM_BYTES], raw[-_CHECKSUM_BYTES:].tobytes()
    return contents.size > 0 and google_crc32c.value(contents) == int.from_bytes(checksum, "little")


def zarr_files(folder: Path) -> Iterator[Path]:
    """The files that zarr writes for a variable, and none that a user has put beside them."""
    for parent, _, names in os.walk(folder):
        for file in (Path(parent, name) for name in names):
            if _ZARR_FILE.fullmatch(file.relative_to(folder).as_posix()):
                yield file


def clear_store(store: Path, variables: Iterable[str]) -> None:
    """Remove the variables that fastboil wrote. Any other is set aside, or it would join the next result."""
    written = set(variables)
    (store / DESCRIPTION).unlink(missing_ok=True)
    aside = store / f"kept-{uuid.uuid4().hex[:8]}"
    for folder in list(store.iterdir()):
        if folder.name in written and folder.is_symlink():
            folder.unlink()
        elif folder.name in written:
            _remove_variable(folder)
        elif description_of(folder).get("node_type") == "array":
            aside.mkdir(exist_ok=True)
            folder.rename(aside / folder.name)
            warn(f"fastboil did not write the variable {folder.name}, so it is kept in {aside}.")


def _remove_variable(folder: Path) -> None:
    for file in list(zarr_files(folder)):
        file.unlink()
        for parent in file.relative_to(folder.parent).parents[:-1]:
            with suppress(OSError):  # it is not empty
                (folder.parent / parent).rmdir()

"""Write a picture all or nothing, with a mark by which fastboil knows its own."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from fastboil.errors import InputError
from fastboil.files import PathLike, atomic_output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The metadata field that holds the mark, in each format.
_MARK_FIELD = {".png": "Description", ".svg": "Description", ".pdf": "Subject"}
PICTURE_SUFFIXES = tuple(_MARK_FIELD)
_MARK = re.compile(rb"fastboil-request-([0-9a-f]{64})")
_HEAD_BYTES = 16_384  # the mark is sought in this much of a file's start
_TAIL_BYTES = 65_536  # and of its end
_DOTS_PER_INCH = 150


def save_figure(
    figure: "Figure", path: PathLike, overwrite: bool = False, *, fingerprint: str | None = None
) -> None:
    """Write .png, .svg or .pdf. `fingerprint`, a SHA-256 in hexadecimal, goes into the file's metadata."""
    suffix = Path(path).suffix.lower()
    if suffix not in _MARK_FIELD:
        raise InputError(f"Cannot write the picture {path}: end its name in {' or '.join(PICTURE_SUFFIXES)}.")
    metadata = {_MARK_FIELD[suffix]: f"fastboil-request-{fingerprint}"} if fingerprint else None
    with atomic_output(path, overwrite) as scratch:
        figure.savefig(scratch, format=suffix[1:], dpi=_DOTS_PER_INCH, metadata=metadata)


def picture_fingerprint(path: Path) -> str | None:
    """The fingerprint that `save_figure` left in this file, if any."""
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        start = stream.read(_HEAD_BYTES)
        stream.seek(max(0, path.stat().st_size - _TAIL_BYTES))  # a PDF keeps its metadata near the end
        found = _MARK.search(start) or _MARK.search(stream.read())
    return found[1].decode() if found else None

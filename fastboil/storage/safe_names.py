"""Names that netCDF or zarr would lose are stored under others, and come back when the result is opened."""

import itertools
import json
import re
import sys
import unicodedata
from collections.abc import Hashable, Iterable

import xarray as xr

from fastboil.errors import InputError

_ATTRIBUTE = "fastboil_names"
_LONGEST = 200  # bytes; netCDF and most disks allow 255
_LONGEST_STEM = 60  # letters of a name that are kept in its substitute
_UNSAFE = {
    ".nc": re.compile(r"[/\x00-\x1f\x7f]|^[^\w\x80-\U0010ffff]|\s$"),
    # Each variable is a folder, which must be possible on Windows too.
    ".zarr": re.compile(
        r'[/\\<>:"|?*\x00-\x1f]|^__|[.\s]$|^(zarr\.json|fastboil[-.].*|con|nul|aux|prn)$', re.IGNORECASE
    ),
}


def with_safe_names(ds: xr.Dataset, suffix: str) -> xr.Dataset:
    names = list(dict.fromkeys([*ds.variables, *ds.dims]))
    if others := [name for name in names if not isinstance(name, str) or not name]:
        raise InputError(f"A variable or an axis needs a name of text to be saved; got {others[0]!r}.")
    if suffix not in _UNSAFE:
        return ds
    renamed: dict[str, str] = {}
    seen: set[str] = set()
    for name in map(str, names):
        is_taken = suffix == ".zarr" and name.casefold() in seen  # many disks ignore case
        # The coordinates that are not axes are listed with spaces between them.
        is_split = name in ds.coords and name not in ds.dims and name.split() != [name]
        if is_taken or is_split or not _is_safe(name, suffix):
            renamed[name] = _substitute(name, suffix, [*names, *renamed.values()])
        seen.add(name.casefold())
    if not renamed:
        return ds
    originals = {substitute: name for name, substitute in renamed.items()}
    return ds.rename(renamed).assign_attrs({_ATTRIBUTE: json.dumps(originals)})


def _substitute(name: str, suffix: str, others: Iterable[Hashable]) -> str:
    """A safe name like this one, with a number if that is needed to tell it from the others."""
    stem = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:_LONGEST_STEM] or "variable"
    taken = {str(other).casefold() for other in others}
    candidates = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(1)))
    return next(spare for spare in candidates if spare.casefold() not in taken and _is_safe(spare, suffix))


def _is_safe(name: str, suffix: str) -> bool:
    try:
        size = len(name.encode(sys.getfilesystemencoding() if suffix == ".zarr" else "utf-8"))
    except UnicodeError:
        return False
    return size <= _LONGEST and not _UNSAFE[suffix].search(name) and unicodedata.is_normalized("NFC", name)


def with_original_names(ds: xr.Dataset) -> xr.Dataset:
    stored = json.loads(ds.attrs.pop(_ATTRIBUTE, "{}"))
    present = {name: original for name, original in stored.items() if name in ds.variables or name in ds.dims}
    return ds.rename(present) if present else ds

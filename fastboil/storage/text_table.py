"""A dataset as CSV: a row for each point, and a column for each method."""

import itertools
import math
import re
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from fastboil.errors import InputError
from fastboil.files import atomic_output, check_output
from fastboil.jobs.room import SMALLER_RESULTS, require_disk
from fastboil.storage.contents import InRangeCounts, Progress, Summary
from fastboil.storage.csv_reading import reads_as_value
from fastboil.sweeps.blocks import is_method_axis, read_blocks
from fastboil.sweeps.chunks import chunk_slices, shape_of
from fastboil.tabular import escape_text, header_with_unit

MOST_ROWS = 10_000_000
MOST_CELLS = 300_000_000
_CELLS_AT_ONCE = 1_500_000
_BYTES_IN_CELL = 12


def save_csv(ds: xr.Dataset, path: Path, overwrite: bool, progress: Progress) -> Summary:
    check_output(path, overwrite)
    across = [dim for dim in ds.dims if _makes_columns(ds, dim)]
    widest = sorted(ds.variables.values(), key=lambda variable: -variable.ndim)
    down = [
        dim for dim in dict.fromkeys(d for variable in widest for d in variable.dims) if dim not in across
    ]
    ds = ds.assign_coords({dim: np.arange(ds.sizes[dim]) for dim in down if dim not in ds.coords})
    labels = [name for name in ds.coords if name not in down and not set(ds[name].dims) & set(across)]
    names = [*down, *labels, *ds.data_vars]
    variables = [ds.variables[name] for name in names]
    headers = [header for name in names for header in _headers(ds, name, across)]
    shape = [ds.sizes[dim] for dim in down]
    rows = math.prod(shape)
    if rows > MOST_ROWS or rows * len(headers) > MOST_CELLS:
        raise InputError(
            f"{rows:,} rows of {len(headers)} columns are too many for a CSV file, which is limited to "
            f"{MOST_ROWS:,} rows and {MOST_CELLS:,} cells. Save as .zarr or .nc, or save less: "
            f"{SMALLER_RESULTS}."
        )
    require_disk(rows * len(headers) * _BYTES_IN_CELL, path)

    lengths = _whole_rows(shape, max(1, _CELLS_AT_ONCE // max(len(headers), 1)))
    chunk = dict(zip(down, lengths, strict=True)) | {dim: ds.sizes[dim] for dim in across}
    whole = {dim: slice(0, ds.sizes[dim]) for dim in across}
    places = [dict(zip(down, where, strict=True)) | whole for where in chunk_slices(shape, lengths)]
    texts = (str(text) for v in variables if v.dtype.kind in "OUT" for text in v.values.flat)
    is_ascii = all(text.isascii() for text in itertools.chain(headers, texts))
    # Quotes tell `open_result` that labels such as 007 are text.
    quoted = [v.dtype.kind in "OUT" and any(map(reads_as_value, v.values.flat)) for v in variables]
    tally = InRangeCounts(ds)
    progress(0, len(places))
    with (
        atomic_output(path, overwrite) as scratch,
        # Without the mark, Excel garbles ° and ².
        open(scratch, "w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file,
    ):
        file.write(",".join(map(_text_cell, headers)) + "\n")
        for done, (where, blocks) in enumerate(
            zip(places, read_blocks(variables, chunk, places), strict=True)
        ):
            size = shape_of([where[dim] for dim in down])
            columns = [
                column
                for variable, block, in_quotes in zip(variables, blocks, quoted, strict=True)
                for column in _columns(_cells(block, in_quotes), variable.dims, across, down, size)
            ]
            file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")
            # A variable that lacks an axis is repeated along it, and counts once.
            first = {dim for dim in down if where[dim].start == 0}
            own = zip(names, variables, blocks, strict=True)
            tally.add({str(n): block for n, v, block in own if first.union(v.dims) >= set(down)}, where)
            progress(done + 1, len(places))
    return tally.summary(path, len(places))


def _makes_columns(ds: xr.Dataset, dim: Hashable) -> bool:
    """Methods stand side by side, unless the designs differ between them, as in a ranking."""
    return (
        is_method_axis(dim)
        and dim in ds.coords
        and ds.sizes[dim] > 0
        and not any(dim in coord.dims and coord.ndim > 1 for coord in ds.coords.values())
    )


def _headers(ds: xr.Dataset, name: Hashable, across: Sequence[Hashable]) -> list[str]:
    variable = ds.variables[name]
    methods = itertools.product(
        *(ds.variables[dim].values.tolist() for dim in across if dim in variable.dims)
    )
    unit = str(variable.attrs.get("units", ""))
    return [header_with_unit(":".join(map(str, (name, *each))), unit) for each in methods]


def _whole_rows(shape: Sequence[int], most: int) -> list[int]:
    """A chunk whose points are consecutive rows."""
    lengths: list[int] = []
    for size in reversed(shape):
        lengths.insert(0, max(1, min(size, most)))
        most //= max(size, 1)
    return lengths


def _text_cell(value: object, in_quotes: bool = False) -> str:
    text = "" if value is None or value != value else escape_text(str(value))
    return '"' + text.replace('"', '""') + '"' if in_quotes or re.search(r'[",\r\n]|^ ', text) else text


def _cells(block: np.ndarray, in_quotes: bool) -> np.ndarray:
    """Each value becomes text once, however many rows repeat it."""
    if block.dtype.kind in "fiub":
        cells = np.array(
            list(map(str, block.flat if block.dtype == np.float32 else block.ravel().tolist())), object
        )
        cells[np.isnan(block).ravel()] = ""
    else:
        cells = np.array([_text_cell(value, in_quotes) for value in block.flat], object)
    return cells.reshape(block.shape)


def _columns(
    cells: np.ndarray,
    dims: Sequence[Hashable],
    across: Sequence[Hashable],
    down: Sequence[Hashable],
    size: tuple[int, ...],
) -> Iterator[list[str]]:
    arranged = cells.transpose([dims.index(d) for d in (*across, *down) if d in dims])
    spanned = [length if dim in dims else 1 for dim, length in zip(down, size, strict=True)]
    for column in arranged.reshape(-1, math.prod(spanned)):
        yield np.broadcast_to(column.reshape(spanned), size).ravel().tolist()

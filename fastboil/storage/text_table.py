"""A dataset as CSV: a row for each point, and a column for each method."""

import itertools
import math
import re
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import xarray as xr

from fastboil.errors import InputError
from fastboil.files import atomic_output, check_output
from fastboil.jobs.room import SMALLER_RESULTS, require_disk
from fastboil.storage.contents import InRangeCounts, Progress, Summary
from fastboil.storage.csv_reading import reads_as_value
from fastboil.sweeps.blocks import Lengths, Where, is_method_axis, read_blocks
from fastboil.sweeps.chunks import chunk_slices, shape_of
from fastboil.tabular import escape_text, header_with_unit

MOST_ROWS = 10_000_000
MOST_CELLS = 300_000_000
_CELLS_AT_ONCE = 1_500_000
_BYTES_IN_CELL = 12


class _Table:
    """The layout of the file. The axes `across` make columns, and the axes `down` make rows."""

    def __init__(self, ds: xr.Dataset) -> None:
        self.across = [dim for dim in ds.dims if _makes_columns(ds, dim)]
        widest_first = sorted(ds.variables.values(), key=lambda variable: -variable.ndim)
        dims = dict.fromkeys(dim for variable in widest_first for dim in variable.dims)
        self.down = [dim for dim in dims if dim not in self.across]
        self.ds = ds = ds.assign_coords(
            {dim: np.arange(ds.sizes[dim]) for dim in self.down if dim not in ds.coords}
        )
        labels = [
            name for name in ds.coords if name not in self.down and set(ds[name].dims).isdisjoint(self.across)
        ]
        self.names = [*self.down, *labels, *ds.data_vars]
        self.variables = [ds.variables[name] for name in self.names]
        self.headers = [header for name in self.names for header in _headers(ds, name, self.across)]
        self.shape = [ds.sizes[dim] for dim in self.down]

    def chunks(self) -> tuple[Lengths, list[Where]]:
        """The lengths of a chunk of consecutive rows, and where each such chunk lies."""
        lengths = _whole_rows(self.shape, max(1, _CELLS_AT_ONCE // max(len(self.headers), 1)))
        widths = {dim: self.ds.sizes[dim] for dim in self.across}
        whole = {dim: slice(0, size) for dim, size in widths.items()}
        places: list[Where] = [
            dict(zip(self.down, where, strict=True)) | whole for where in chunk_slices(self.shape, lengths)
        ]
        return dict(zip(self.down, lengths, strict=True)) | widths, places

    def encoding(self) -> str:
        """Without the mark of utf-8-sig, Excel garbles ° and ²."""
        texts = (
            str(text) for variable in self.variables if _is_text(variable) for text in variable.values.flat
        )
        return (
            "utf-8" if all(text.isascii() for text in itertools.chain(self.headers, texts)) else "utf-8-sig"
        )

    @cached_property
    def _quoted(self) -> list[bool]:
        """Quotes tell `open_result` that labels such as 007 are text."""
        return [
            _is_text(variable) and any(map(reads_as_value, variable.values.flat))
            for variable in self.variables
        ]

    def lines(self, blocks: Sequence[np.ndarray], where: Where) -> str:
        size = shape_of([where[dim] for dim in self.down])
        columns: list[list[str]] = []
        for variable, block, in_quotes in zip(self.variables, blocks, self._quoted, strict=True):
            columns += _columns(_cells(block, in_quotes), variable.dims, self.across, self.down, size)
        return "\n".join(map(",".join, zip(*columns, strict=True))) + "\n"

    def not_yet_counted(self, blocks: Sequence[np.ndarray], where: Where) -> dict[str, np.ndarray]:
        """A variable that lacks an axis is repeated along it, and counts only at that axis's start."""
        past_start = {dim for dim in self.down if where[dim].start > 0}
        each = zip(self.names, self.variables, blocks, strict=True)
        return {str(name): block for name, variable, block in each if past_start <= set(variable.dims)}


def save_csv(ds: xr.Dataset, path: Path, overwrite: bool, progress: Progress) -> Summary:
    check_output(path, overwrite)
    table = _Table(ds)
    _require_fit(math.prod(table.shape), len(table.headers), path)
    chunk, places = table.chunks()
    tally, encoding = InRangeCounts(table.ds), table.encoding()
    progress(0, len(places))
    with atomic_output(path, overwrite) as scratch, open(scratch, "w", encoding=encoding, newline="") as file:
        file.write(",".join(map(_text_cell, table.headers)) + "\n")
        computed = zip(places, read_blocks(table.variables, chunk, places), strict=True)
        for done, (where, blocks) in enumerate(computed, 1):
            file.write(table.lines(blocks, where))
            tally.add(table.not_yet_counted(blocks, where), where)
            progress(done, len(places))
    return tally.summary(path, len(places))


def _require_fit(rows: int, columns: int, path: Path) -> None:
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise InputError(
            f"{rows:,} rows of {columns} columns are too many for a CSV file, which is limited to "
            f"{MOST_ROWS:,} rows and {MOST_CELLS:,} cells. Save as .zarr or .nc, or save less: "
            f"{SMALLER_RESULTS}."
        )
    require_disk(rows * columns * _BYTES_IN_CELL, path)


def _is_text(variable: xr.Variable) -> bool:
    return variable.dtype.kind in "OUT"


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
        # As a Python float, a float32 of 0.1 would print as 0.10000000149011612.
        numbers = block.flat if block.dtype == np.float32 else block.ravel().tolist()
        cells = np.array(list(map(str, numbers)), object)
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

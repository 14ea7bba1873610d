"""A dataset as an xlsx workbook: a row for each design and method, and a sheet of inputs and warnings."""

import json
import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import xarray as xr

from fastboil.errors import InputError
from fastboil.files import atomic_output, check_output
from fastboil.jobs.room import SMALLER_RESULTS
from fastboil.storage.contents import InRangeCounts, Progress, Summary
from fastboil.sweeps.blocks import aligned, is_flags, is_method_axis
from fastboil.tabular import header_with_unit
from fastboil.tabular.workbook import SHEET_COLUMNS, SHEET_ROWS, Row, write_workbook

MOST_WORKBOOK_CELLS = 5_000_000
# What lies along these axes is detail of a design. On the first sheet it would multiply the rows.
_DETAIL_SHEETS = {
    "station": "profiles",
    "row": "rows",
    "finding": "findings",
    "point": "points",
    "instrument": "instruments",
}
_INNERMOST_AXES = ("station", "row", "rank")
_MOST_LISTED, _FIRST_LISTED = 20, 3  # values of an axis; of a longer one, only the first and the last show
_IN_EVERY_ROW = ("fluid", "tube")
_NOT_SHOWN = ("warnings", "request", "job", "numpy_version")


def save_spreadsheet(ds: xr.Dataset, path: Path, overwrite: bool, progress: Progress) -> Summary:
    check_output(path, overwrite)
    contents = _sheets_of(ds)
    _require_fit(list(contents.values()))
    progress(0, 1)
    ds, tally = ds.compute(), InRangeCounts(ds)
    flags = {str(name): ds.variables[name].values for name in ds.data_vars if is_flags(name)}
    tally.add(flags, {dim: slice(0, size) for dim, size in ds.sizes.items()})
    details = {title: _tidy_rows(part) for title, part in _sheets_of(ds).items()}
    results = details.pop("results")
    with atomic_output(path, overwrite) as scratch:
        write_workbook(scratch, {"results": results, "inputs": _input_rows(ds), **details})
    progress(1, 1)
    return tally.summary(path, 1)


def _sheets_of(ds: xr.Dataset) -> dict[str, xr.Dataset]:
    everywhere = [dim for dim in ds.dims if all(dim in ds.variables[name].dims for name in ds.data_vars)]
    names: dict[str, list[Hashable]] = {"results": []}
    for name in ds.data_vars:
        extra_axes = [str(dim) for dim in ds.variables[name].dims if dim not in everywhere]
        names.setdefault(_sheet_for(extra_axes), []).append(name)
    return {title: ds[variables] for title, variables in names.items()}


def _sheet_for(axes: Sequence[str]) -> str:
    for axis in axes:
        if axis.startswith("map_"):
            return "map"
        if axis in _DETAIL_SHEETS:
            return _DETAIL_SHEETS[axis]
    return "results"


def _require_fit(parts: Sequence[xr.Dataset]) -> None:
    heights = [math.prod(part.sizes.values()) for part in parts]
    widths = [len(_column_names(part)) for part in parts]
    rows, cells = max(heights), sum(height * width for height, width in zip(heights, widths, strict=True))
    if rows >= SHEET_ROWS or cells > MOST_WORKBOOK_CELLS or max(widths) > SHEET_COLUMNS:
        raise InputError(
            f"{rows:,} rows and {cells:,} cells are too many for an xlsx file, which is limited to "
            f"{SHEET_ROWS - 1:,} rows of {SHEET_COLUMNS:,} columns, and {MOST_WORKBOOK_CELLS:,} cells. "
            f"Save as .nc or .zarr, or save less: {SMALLER_RESULTS}."
        )


def _row_axes(part: xr.Dataset) -> list[Hashable]:
    """The methods of one design stand in neighbouring rows, and a profile's stations too."""
    widest = sorted(part.data_vars.values(), key=lambda variable: -variable.ndim)
    dims = dict.fromkeys(dim for variable in widest for dim in variable.dims)
    return sorted(dims, key=lambda dim: (dim in _INNERMOST_AXES, is_method_axis(dim)))


def _column_names(part: xr.Dataset) -> list[Hashable]:
    """What labels a row, then the results, then the notes on the methods."""
    axes = _row_axes(part)
    shown = [
        name
        for name, coord in part.coords.items()
        if coord.ndim or name in _IN_EVERY_ROW or is_method_axis(name)
    ]
    notes = [name for name in shown if part[name].ndim == 1 and is_method_axis(part[name].dims[0])]
    labels = dict.fromkeys([*axes, *(name for name in shown if name not in notes)])
    return [*labels, *part.data_vars, *(name for name in notes if name not in labels)]


def _tidy_rows(part: xr.Dataset) -> Iterator[Row]:
    axes, columns = _row_axes(part), []
    headers: list[str] = []
    shape = [part.sizes[dim] for dim in axes]
    for name in _column_names(part):
        variable = part[name].variable
        values = {header_with_unit(str(name), str(variable.attrs.get("units", ""))): variable.values}
        # A rating's `flags` has every bit of its other flags, so that one column of words is enough.
        is_covered = is_flags(name) and name != "flags" and "flags" in part
        if "flag_meanings" in variable.attrs and not is_covered:
            values[f"{name} in words"] = _in_words(variable)
        headers += values
        columns += [np.broadcast_to(aligned(v, variable.dims, axes), shape).ravel() for v in values.values()]
    yield headers
    yield from zip(*columns, strict=True)


def _in_words(variable: xr.Variable) -> np.ndarray:
    meanings = [word.replace("_", " ") for word in str(variable.attrs["flag_meanings"]).split()]
    codes, positions = np.unique(variable.values, return_inverse=True)
    if "flag_masks" in variable.attrs:
        bits = dict(zip(np.ravel(variable.attrs["flag_masks"]).tolist(), meanings, strict=False))
        known = (int(code) for code in np.nan_to_num(codes))
        words = [", ".join(word for bit, word in bits.items() if code & bit) for code in known]
    else:
        named = dict(zip(np.ravel(variable.attrs.get("flag_values", [])).tolist(), meanings, strict=False))
        words = [named.get(code, "") for code in codes.tolist()]
    return np.array(words, object)[positions.ravel()].reshape(variable.shape)


def _input_rows(ds: xr.Dataset) -> Iterator[Row]:
    yield "kind", "name", "value", "unit"
    for line in filter(None, str(ds.attrs.get("warnings", "")).splitlines()):
        yield "warning", None, line
    inputs = [name for name, c in ds.coords.items() if not c.ndim or name in ds.dims]
    for name in inputs:
        values, unit = ds.variables[name].values, ds.variables[name].attrs.get("units")
        shown = _listed(values) if values.ndim else values[()]
        yield "input", str(name), shown, None if unit == "1" else unit
    for name, value in _request(ds).items():
        if name not in inputs:
            yield "input", name, json.dumps(value, ensure_ascii=False) if _is_nested(value) else value
    for name, value in ds.attrs.items():
        if name not in _NOT_SHOWN:
            lines = value.splitlines() if isinstance(value, str) else [_listed(np.ravel(value))]
            yield from (("note", name, line) for line in lines)


def _request(ds: xr.Dataset) -> Mapping[str, object]:
    with suppress(ValueError, TypeError):
        return dict(json.loads(ds.attrs.get("request", "{}")))
    return {"request": ds.attrs["request"]}


def _is_nested(value: object) -> bool:
    return isinstance(value, list | dict)


def _listed(values: np.ndarray) -> str:
    if values.size > _MOST_LISTED:
        ends = [*values[:_FIRST_LISTED].tolist(), "...", values[-1]]
        return f"{_joined(ends)} ({values.size:,} values)"
    return _joined(values.tolist())


def _joined(values: Sequence[object]) -> str:
    return "; ".join(f"{value:.10g}" if isinstance(value, float) else str(value) for value in values)

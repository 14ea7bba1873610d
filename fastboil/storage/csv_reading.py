"""A result's CSV file as a dataset again, also after a spreadsheet has saved it."""

import csv
import io
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from fastboil.errors import InputError, warn
from fastboil.jobs.room import require_memory
from fastboil.sweeps.blocks import is_flags
from fastboil.tabular import decode_text
from fastboil.tabular.writing import unescape_text

MOST_COLUMNS = 16_384
_LONGEST_LINE = 2_000_000
_COPIES = 5  # of the file's size: its bytes, its text and its columns
_FIRST_LINE_OF_VALUES = 2
_LONGEST_CELL_SHOWN = 40
_LABELS = ("fluid", "tube")  # text, also in the files that do not quote them
_BLANKS = ("", "nan", "n/a", "#n/a")
_HEADER = re.compile(r"(?P<name>[^:\[]+?)(?::(?P<method>[^\[]+?))?(?: \[(?P<unit>.*)\])?")
_NOT_A_RESULT = "This is not a result as fastboil writes them. For a table of inputs, use read_cases."
Columns = dict[str | None, np.ndarray]  # of one variable, by method


def reads_as_value(label: object) -> bool:
    """Whether text would come back from a CSV file as a number, or as true or false."""
    if not isinstance(label, str):
        return False
    try:
        float(label)
    except ValueError:
        return label.lower() in ("true", "false")
    return True


def open_csv(path: Path) -> xr.Dataset:
    """The rows lie along `row`, and the columns of methods are gathered on their axes again."""
    require_memory(_COPIES * path.stat().st_size, f"Reading {path}", "Save such a result as .nc or .zarr.")
    try:
        frame = _read_frame(decode_text(path.read_bytes()))
        ds = _gathered(*_by_variable(frame))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(f"{path} is not a CSV file as fastboil writes them: {error}") from None
    _warn_of_missing_rows(frame.iloc[:, 0].to_numpy(), path)
    return ds


def _by_variable(frame: pd.DataFrame) -> tuple[dict[str, Columns], dict[str, str | None]]:
    """The columns of each variable, and its unit."""
    found: dict[str, Columns] = {}
    units = {}
    for header in frame.columns:
        if header.startswith("Unnamed: ") and frame[header].isna().all():
            continue  # a separator at the end of each line
        parts = _HEADER.fullmatch(whole := unescape_text(header.strip()))
        name, method, unit = parts.group("name", "method", "unit") if parts else (whole, None, None)
        if name in found and (method is None or method in found[name] or None in found[name]):
            name, method, unit = whole, None, None  # a user's variable, named like another's column
        found.setdefault(name, {})[method] = _values_of(
            frame[header], is_numeric=bool(unit) or is_flags(name)
        )
        units[name] = unit
    return found, units


def _values_of(column: pd.Series, is_numeric: bool) -> np.ndarray:
    values = column.to_numpy()
    if values.dtype.kind in "fiub":
        return values
    if is_numeric:
        return _as_numbers(column)
    return np.array([unescape_text(cell) if isinstance(cell, str) else "" for cell in values], object)


def _as_numbers(column: pd.Series) -> np.ndarray:
    numbers = pd.to_numeric(column, errors="coerce")
    is_blank = column.isna() | column.astype(str).str.strip().str.lower().isin(_BLANKS)
    if (wrong := column[numbers.isna() & ~is_blank]).size:
        cell, line = str(wrong.iloc[0])[:_LONGEST_CELL_SHOWN], wrong.index[0] + _FIRST_LINE_OF_VALUES
        raise InputError(f"Line {line} has {cell!r} under {column.name}, where a number belongs.")
    return numbers.to_numpy()


def _read_frame(text: str) -> pd.DataFrame:
    first_line = text[: _LONGEST_LINE + 1].partition("\n")[0]
    separator = max(",;\t", key=first_line.count)
    if len(first_line) > _LONGEST_LINE or first_line.count(separator) >= MOST_COLUMNS:
        raise InputError(f"The file has more columns than the limit of {MOST_COLUMNS:,} for a result.")
    start = io.StringIO(text[: 2 * _LONGEST_LINE])
    headers = next(csv.reader(start, delimiter=separator, skipinitialspace=True), [])
    if not any(is_flags(header.partition(":")[0]) or ":" in header for header in headers):
        raise InputError(_NOT_A_RESULT)
    _require_end(text, len(headers), separator)
    cells = dict(zip(headers, _raw_cells(start.read(), separator), strict=False))
    quoted = [name for name, cell in cells.items() if cell.startswith('"')]
    if len(quoted) == len(cells):  # some programs quote every cell
        quoted = []
    has_commas = separator != "," and any(re.fullmatch(r"-?\d+,[\dEe+-]+", cell) for cell in cells.values())
    return pd.read_csv(
        io.BytesIO(text.encode()),
        sep=separator,
        decimal="," if has_commas else ".",
        dtype=dict.fromkeys([*_LABELS, *quoted], str),
        keep_default_na=False,
        na_values=[""],
        index_col=False,
        skipinitialspace=True,
    )


def _raw_cells(rows: str, separator: str) -> Iterator[str]:
    """The cells of the first row with their quotes, which no reader of CSV reports."""
    for match in re.finditer(rf'((?:"[^"]*")+|[^{separator}\n]*)([{separator}\n]|\Z)', rows):
        yield match[1]
        if match[2] != separator:
            return


def _require_end(text: str, columns: int, separator: str) -> None:
    """fastboil ends each row with a line break. Without one, only a last flag of 0 is surely whole."""
    last = text[-_LONGEST_LINE:].rstrip("\n").rpartition("\n")[2]
    is_whole_row = last.count('"') % 2 == 0  # and not the end of a label with a line break in it
    cells = next(csv.reader([last], delimiter=separator), [])
    if is_whole_row and len(cells) < columns:
        evidence = f"its last row has {len(cells)} of {columns} cells"
    elif not text.endswith("\n") and cells[-1:] != ["0"]:
        evidence = "its last row does not end with a line break"
    else:
        return
    raise InputError(f"The file is cut short: {evidence}. Copy it or save it again.")


def _warn_of_missing_rows(outer_axis: np.ndarray, path: Path) -> None:
    """In a whole file, each value of the first column has the same number of rows."""
    starts = np.flatnonzero(outer_axis[1:] != outer_axis[:-1]) + 1
    *earlier, last = np.diff([0, *starts, len(outer_axis)])
    if len(set(earlier)) == 1 and last < earlier[0] and pd.notna(outer_axis[-1]):
        warn(f"{path} seems to lack rows at its end. Unless you removed them, it has been cut short.")


def _gathered(found: Mapping[str, Columns], units: Mapping[str, str | None]) -> xr.Dataset:
    """The columns before the first result are coordinates."""
    is_result = [is_flags(name) or f"{name}_flags" in found or None not in found[name] for name in found]
    if not any(is_result):
        raise InputError(_NOT_A_RESULT)
    axes: dict[tuple[str | None, ...], str] = {}
    coords: dict[str, xr.Variable] = {}
    results: dict[str, xr.Variable] = {}
    first = is_result.index(True)
    for position, (name, columns) in enumerate(found.items()):
        attributes = {"units": units[name]} if units[name] else {}
        if None in columns:
            variable = xr.Variable("row", columns[None], attributes)
        else:
            dim = axes.setdefault(tuple(columns), f"{name.removesuffix('_flags')}_method")
            coords[dim] = xr.Variable(dim, list(columns))
            variable = xr.Variable((dim, "row"), np.stack(list(columns.values())), attributes)
        if is_flags(name) and variable.dtype.kind == "i":
            variable = variable.astype(np.min_scalar_type(int(variable.values.max(initial=0))))
        (results if position >= first else coords)[name] = variable
    return xr.Dataset(results, coords)

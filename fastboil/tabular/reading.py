"""Read a table of numbers in SI from a file as people keep it, and say how it was read."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from fastboil.errors import InputError, warn
from fastboil.files import PathLike
from fastboil.quantities import Quantity
from fastboil.tabular.cells import CellError, MissingUnit, Notation, decimal_mark, is_numeric
from fastboil.tabular.doubts import by_reason, ends_in_its_mean, warn_of_doubts
from fastboil.tabular.guessed_headers import warn_of_guessed_headers
from fastboil.tabular.headers import Vocabulary, split_brackets
from fastboil.tabular.layout import (
    Layout,
    data_rows,
    fill_merged,
    find_layout,
    labelled_as_summary,
    with_units,
)
from fastboil.tabular.matching import Match, Matching, UserColumns, check_names, is_called, match_columns
from fastboil.tabular.rows import FILE_LIMIT, Formatting, Row, Uncalculated, frame_rows, splittings_of
from fastboil.tabular.table import Table, as_text, how_to_name
from fastboil.tabular.text import doubt_of_letters, read_bytes
from fastboil.units.conversion import P_ATMOSPHERE, atmospheric_pressure, is_absolute_pressure
from fastboil.units.parsing import is_gauge
from fastboil.wording import counted, plural

if TYPE_CHECKING:
    import pandas as pd


_SURELY_NO_FRACTION = 2  # a measured quality may lie a little above 1

Needs = Callable[[set[str]], Iterable[str]]  # the names that have a column -> a sentence for each lack


class ReadingOptions(TypedDict, total=False):
    """What a user may say about a table. `read_table` describes each."""

    columns: UserColumns | None
    units: Mapping[str, str] | None
    sheet: str | int | None
    missing: Iterable[str | float] | str | float
    decimal: str | None
    encoding: str | None
    p_atmosphere: float | str | None


def read_table(
    source: "PathLike | pd.DataFrame",
    quantities: Iterable[Quantity],
    *,
    text: Iterable[str] = (),
    aliases: Mapping[str, Iterable[str] | str] | None = None,
    spare: Iterable[Quantity] = (),
    needs: Needs = lambda _: (),
    molar_mass: float | None = None,
    columns: UserColumns | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    missing: Iterable[str | float] | str | float = (),
    decimal: str | None = None,
    encoding: str | None = None,
    p_atmosphere: float | str | None = None,
) -> Table:
    """Read a CSV, TSV or xlsx file, or a DataFrame.

    The caller says what it can use: numeric `quantities`, `text` columns, and `aliases` (name -> further
    usual headers). Columns that are absent are left out of the result, and so are those of `spare`
    quantities that cannot be read. What `needs` finds lacking is refused with every other problem, in one
    message. `molar_mass` in kg/mol, or else a column M, converts units that count moles.

    The user settles the rest: `columns` (name -> header, column number from 1, or None to leave it unread),
    `units` (name -> unit), `sheet` (name, or number from 1), `missing` (codes for a missing value),
    `decimal` ("." or ","), `encoding`, and for gauge pressures `p_atmosphere`, which may also be a column.

    A file must state the unit of every quantity that has one. In a DataFrame, a column with exactly
    fastboil's name and no unit is in SI, like every other number given in Python.
    """
    quantities, spare = list(quantities), list(spare)
    if any(map(is_absolute_pressure, [*quantities, *spare])):
        spare.append(P_ATMOSPHERE)
    vocabulary = Vocabulary([*quantities, *spare], text, aliases or {})
    columns, units = _mapping("columns", columns, vocabulary), _mapping("units", units, vocabulary)
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}.")
    codes = [missing] if isinstance(missing, str | int | float) else list(missing or ())
    if isinstance(source, str | os.PathLike):
        label, raw = Path(source).name, read_bytes(source, FILE_LIMIT)
    elif hasattr(source, "columns") and hasattr(source, "notna"):
        label, raw = "DataFrame", None
    else:
        raise InputError(f"A table must be a path or a pandas DataFrame, not {type(source).__name__}.")

    def recognise(header: str) -> list[str]:
        mapped = [name for name, wanted in columns.items() if is_called(header, str(wanted or ""))]
        if mapped and not is_numeric(header):  # a column's number is no header
            return mapped
        return [claim.name for claim in vocabulary.claims(header)]

    try:
        if raw is None:
            layout = with_units(*frame_rows(source))
        else:
            layout = find_layout(splittings_of(raw, sheet, encoding), vocabulary, recognise)
        # A column that the user names is wanted, so its problems count.
        optional = {quantity.name for quantity in spare} - columns.keys() - units.keys()
        matching = match_columns(layout, vocabulary, columns, {k: str(v) for k, v in units.items()}, optional)
        reading = _Reading(layout, vocabulary, matching, codes, decimal)
        reading.convert(None if p_atmosphere is None else atmospheric_pressure(p_atmosphere), molar_mass)
        reading.require_resolved(optional, needs)
        warn_of_guessed_headers(label, layout, vocabulary, matching, columns)
        declined = tuple(name for name, wanted in columns.items() if wanted in (None, ""))
        return replace(reading.table(label), declined=declined)
    except InputError as error:
        raise InputError(f"{os.fspath(source) if raw is not None else label}: {error}") from None


def _mapping(option: str, given: Mapping[str, Any] | None, vocabulary: Vocabulary) -> dict[str, Any]:
    if not isinstance(given, Mapping | None):
        raise InputError(
            f"The option {option} must map names to {option}, as in {{'h': ...}}, not {given!r}."
        )
    check_names(option, given or {}, vocabulary)
    return dict(given or {})


class _Reading:
    """The matched columns on their way to SI. Problems are gathered, to be told in one message."""

    def __init__(
        self,
        layout: Layout,
        vocabulary: Vocabulary,
        matching: Matching,
        missing: Sequence[object],
        decimal: str | None,
    ) -> None:
        self.layout, self.quantities, self.matching = layout, vocabulary.quantities, matching
        positions = {name: match.position for name, match in matching.matches.items()}
        numeric = [position for name, position in positions.items() if name in self.quantities]
        widths = {row.line: len(row.cells) for row in layout.rows}
        self.rows, self.skipped = data_rows(layout, numeric)
        if not self.rows:
            raise InputError("There are no rows of data below the header.")
        self.formatting = layout.splitting.formatting() if layout.splitting else Formatting()
        self.summaries = labelled_as_summary(self.rows)
        fill_merged(self.rows, self.formatting.merged)
        self.short = _check_widths(layout, self.rows, widths, max(positions.values())) if positions else []
        delimiter = layout.splitting.delimiter if layout.splitting else None
        self.notation = Notation.of(
            decimal or decimal_mark(list(map(self._cells, numeric)), delimiter), missing
        )
        self.headers = {name: self._header(position) for name, position in positions.items()}
        self.values: dict[str, np.ndarray] = {}
        self.how: dict[str, str] = {}
        self.unitless: dict[str, str] = {}
        self.dropped = {
            name: _unusable_unit(self._header(match.position), match.unit, self.quantities[name])
            for name, match in matching.doubtful.items()
            if match.position not in positions.values()
        }

    def _cells(self, position: int) -> list[object]:
        return [row.cells[position] for row in self.rows]

    def _header(self, position: int) -> str:
        return self.layout.headers[position] or f"column {position + 1}"

    def convert(self, p_atmosphere: float | None, molar_mass: float | None) -> None:
        """Read every column, and first those that others need."""
        first = [name for name in (P_ATMOSPHERE.name, "M") if name in self.headers]
        for name in first:
            self._column(name)
        barometer = self.values.get(P_ATMOSPHERE.name)
        if barometer is not None:
            barometer = np.where(P_ATMOSPHERE.possible(barometer), barometer, p_atmosphere or np.nan)
        masses = (
            np.unique(self.values["M"][~np.isnan(self.values["M"])]) if "M" in self.values else np.empty(0)
        )
        self.notation = replace(
            self.notation,
            p_atmosphere=p_atmosphere if barometer is None or np.isnan(barometer).all() else barometer,
            molar_mass=molar_mass or (float(masses[0]) if len(masses) == 1 else None),
        )
        for name in self.headers:
            if name not in first:
                self._column(name)

    def _column(self, name: str) -> None:
        match, header = self.matching.matches[name], self.headers[name]
        cells = self._cells(match.position)
        try:
            if quantity := self.quantities.get(name):
                unit = _unit(match, quantity, is_si=self.layout.splitting is None and header == name)
                values = self.notation.column(cells, unit, quantity)
                _check_fraction(values, match, quantity, header)
                self.values[name], self.how[name] = values, _how(unit, quantity, values)
            else:
                self.values[name], self.how[name] = _text_column(cells, self.notation), "text"
        except MissingUnit:
            self.unitless[name] = header
        except CellError as error:
            place = f"{'Line' if self.layout.splitting else 'Row'} {self.rows[error.index].line}"
            self.matching.problems[name] = (
                f"{place}, column {header!r}: {str(cells[error.index])[:60]!r} {error}."
            )
        except InputError as error:
            self.matching.problems[name] = (
                f"Column {header!r}: {error} The options units and columns override a header."
            )

    def _ignored(self) -> dict[int, str]:
        used = {self.matching.matches[name].position for name in self.headers}
        return {
            index: self._header(index)
            for index, header in enumerate(self.layout.headers)
            if index not in used and (header or any(row.cells[index] != "" for row in self.rows))
        }

    def _unused(self) -> list[str]:
        why = self.matching.passed_over
        return [repr(h) + (f" ({why[i]})" if i in why else "") for i, h in self._ignored().items()]

    def require_resolved(self, spare: Collection[str], needs: Needs) -> None:
        problems, notes = self.matching.problems, []
        for name in [name for name in (*problems, *self.unitless) if name in spare]:
            self.dropped[name] = problems.get(name) or _unusable_unit(
                self.unitless[name], None, self.quantities[name]
            )
            why = problems.pop(name, None) or f"it has no unit that fits {name}"
            self.unitless.pop(name, None)
            if self.headers.pop(name, None):
                self.matching.passed_over[self.matching.matches[name].position] = why.rstrip(".")
            else:
                notes.append(why)
        present = {name for name, v in self.values.items() if v.dtype == object or not np.isnan(v).all()}
        lacks = list(needs(present | problems.keys() | self.unitless.keys()))
        if not (lacks or self.headers or problems):
            lacks = [
                f"No column has a name that is known here, such as {', '.join(list(self.quantities)[:6])}."
            ]
        lines = [*problems.values(), *_missing_units(self.unitless, self.quantities), *lacks]
        if lines:
            text = "\n- ".join([f"{len(lines)} things must be settled.", *lines]) if lines[1:] else lines[0]
            advice = [*notes, how_to_name(self.layout.headers, self._unused())] if lacks else []
            raise InputError("\n".join([text, *advice]))

    def table(self, label: str) -> Table:
        layout, rows, splitting = self.layout, self.rows, self.layout.splitting
        values = {name: self.values[name] for name in self.headers}
        numeric = [column for name, column in values.items() if name in self.quantities]
        summaries = list(self.summaries)
        if rows[-1].line not in summaries and ends_in_its_mean(numeric):
            summaries.append(rows[-1].line)
        hidden = [row.line for row in rows if row.line in self.formatting.hidden]
        doubts = {
            "too few cells on {}, so the last columns there are blank": self.short,
            "read {} as data, though hidden in the sheet": hidden,
            "read {} as data, though it may be a summary of other rows (if so, remove it)": summaries,
        }
        warn_of_doubts(label, layout, self.skipped, doubts)
        texts = (text for name, column in values.items() if name not in self.quantities for text in column)
        if doubt := doubt_of_letters(texts, splitting.guessed_page if splitting else None):
            warn(f"{label}: {doubt} If that is wrong, name the right one with the option encoding.")
        skipped = {row.line: "above the header" for row in layout.above} | self.skipped
        skipped = dict(
            sorted((skipped | {row.line: "the logger's settings" for row in layout.settings}).items())
        )
        commas = ", decimal commas" if self.notation.decimal == "," else ""
        form = f" ({splitting.description}{commas})" if splitting else ""
        report = [f"Read {counted(len(rows), 'row')} from {label}{form}."]
        report += [f"  {name} from {header!r}, {self.how[name]}" for name, header in self.headers.items()]
        if unused := self._unused():
            report.append(f"  Ignored: {', '.join(unused)}")
        report += [f"  Skipped {reason}" for reason in by_reason(skipped)]
        values.pop(P_ATMOSPHERE.name, None)  # it has done its work
        headers = {name: self.headers[name] for name in values}
        lines, ignored = np.array([row.line for row in rows]), self._ignored()
        unread = {header: self._cells(index) for index, header in ignored.items()}
        self.dropped.pop(P_ATMOSPHERE.name, None)  # a gauge pressure that needs it is refused
        units = {
            header: split_brackets(header)[1] or layout.units[index] for index, header in ignored.items()
        }
        text = "\n".join(report)
        return Table(
            values, lines, label, headers, tuple(ignored.values()), skipped, text, unread, self.dropped, units
        )


def _unit(match: Match, quantity: Quantity, is_si: bool) -> str | None:
    if match.unit is None and (is_si or quantity.unit in ("1", "degree")):
        return quantity.unit
    return match.unit


def _how(unit: str | None, quantity: Quantity, values: np.ndarray) -> str:
    blanks = int(np.isnan(values).sum())
    stated = "a pure number" if unit in ("1", "-", "") else f"unit {unit or 'given in each cell'}"
    if is_gauge(unit or ""):
        stated += ", plus the atmospheric pressure"
    return stated + (f", {blanks:,} blank" if blanks else "")


def _text_column(cells: Sequence[object], notation: Notation) -> np.ndarray:
    for index, cell in enumerate(cells):
        if isinstance(cell, Uncalculated):
            raise CellError(index, "is a formula with no saved result. Open the workbook and save it again")
    texts = map(as_text, cells)
    # Objects, since one long cell would set the width of every fixed-width string.
    return np.array(["" if notation.is_missing(text) else text for text in texts], dtype=object)


def _check_fraction(values: np.ndarray, match: Match, quantity: Quantity, header: str) -> None:
    """Percentages read as fractions would leave those below 1 % as believable wrong numbers."""
    is_bare_fraction = match.unit is None and quantity.unit == "1" and quantity.high == 1
    if is_bare_fraction and 2 * np.sum(values > _SURELY_NO_FRACTION) > np.isfinite(values).sum():
        raise InputError(f"most values are above 1. If they are in percent, write '{header} [%]'.")


def _check_widths(layout: Layout, rows: list[Row], widths: dict[int, int], last_used: int) -> list[int]:
    """Refuse rows whose cells may have slipped into the wrong columns; return those that stop early."""
    if layout.splitting is None or layout.splitting.delimiter is None:
        return []
    width, model = len(layout.headers), "header" if layout.header_rows else "first row"
    named = max((index for index, header in enumerate(layout.headers, 1) if header), default=width)
    for row in rows:
        extra = any(cell != "" for cell in row.cells[width:])
        slipped = widths[row.line] > width and any(is_numeric(cell) for cell in row.cells[named:])
        if extra or slipped or (layout.splitting.delimiter == " " and widths[row.line] != width):
            raise InputError(
                f"Line {row.line} has {widths[row.line]} cells, and the {model} has {width}. Look for a "
                "decimal comma, a thousands separator or a separator in unquoted text, or name every column."
            )
    return [row.line for row in rows if widths[row.line] <= last_used]


def _unusable_unit(header: str, unit: str | None, quantity: Quantity) -> str:
    if unit is None:
        return _missing_units({quantity.name: header}, {quantity.name: quantity})[0]
    return (
        f"The column {header!r} has the unit {unit!r}, which is not known. "
        f"Give it with the option units, as in {quantity.name} = '{quantity.unit}'."
    )


def _missing_units(headers: dict[str, str], quantities: Mapping[str, Quantity]) -> list[str]:
    if not headers:
        return []
    name, header = next(iter(headers.items()))
    unit = quantities[name].unit
    label = re.sub(r"\s*[(\[][-–— ]*[)\]]$", "", header)  # without brackets that hold no unit
    inches = ""
    if any(header.endswith("in") for header in headers.values()):
        inches = " A final 'in' may mean inner or inches."
    return [
        f"No unit is given for the {plural(len(headers), 'column')} {', '.join(map(repr, headers.values()))}."
        f"{inches} Write each in its header, as in '{label} [{unit}]', or on a row below the header, "
        f"or give it with the option units ({name} = '{unit}')."
    ]

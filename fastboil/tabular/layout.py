"""Find the table in a file: its header, its row of units, and which rows are data."""

import itertools
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from fastboil.errors import InputError
from fastboil.tabular.cells import is_blank, is_measurement, is_numeric
from fastboil.tabular.headers import Vocabulary, unbracketed
from fastboil.tabular.loggers import with_settings_marked
from fastboil.tabular.rows import Row, Splitting, bounded
from fastboil.tabular.second_header import Recognise, names_again, units_above
from fastboil.tabular.structure import Structure
from fastboil.units.parsing import looks_like_unit

_SUMMARY = re.compile(
    r"(?i)(?:(?:grand|sub|overall|series|column)[ -]?)?"
    r"(?:totals?|sum|summe|means?|averages?|avg|median|mittel(?:wert)?|moyenne|media|promedio|ø|平均值?"
    r"|std\.? ?(?:dev)?|st\.? ?dev|standard deviation|(?P<doubtful>min(?:imum)?|max(?:imum)?|count|n|sd))"
    r"\.?(?: values?| of .{1,30}| ?\(.{1,30}\))?:?"
)


@dataclass
class Layout:
    headers: list[str]
    units: list[str]  # the row of units; blank where there is none
    rows: list[Row]  # all that follows them
    header_rows: list[Row] = field(default_factory=list)
    above: list[Row] = field(default_factory=list)
    settings: list[Row] = field(default_factory=list)
    splitting: Splitting | None = None  # a DataFrame has none


@dataclass(frozen=True)
class _Header:
    structure: Structure
    rows: list[Row]
    recognised: int


class _HeaderMerit(NamedTuple):
    """Candidates for the header are compared by these, in this order."""

    is_plausible: bool
    recognised: int  # the number of known names
    cells_on_one_row: int  # zero for a header of several rows


def _joined(rows: list[Row]) -> list[str]:
    columns = itertools.zip_longest(*(row.cells for row in rows), fillvalue="")
    return [" ".join(" ".join(map(str, cells)).split()) for cells in columns]


def _best_header(structure: Structure, recognise: Recognise) -> _Header:
    """The rows that head the data. Names settle only how many are stacked, and which table is meant."""
    rows = structure.rows
    plain = [row for row in structure.header if not is_unit_row(row)] or structure.header
    best, best_merit = _Header(structure, plain[-1:], 0), _HeaderMerit(bool(plain), 0, 0)
    for height, start in itertools.product((1, 2, 3), range(len(rows))):
        stack = rows[start : start + height]
        if len(stack) == height and all(map(structure.is_wordy, range(start, start + height))):
            headers = [header for header in _joined(stack) if header]
            names = [set(recognise(header)) for header in headers]
            recognised = min(len(set().union(*names)), sum(map(bool, names)))
            # One known name on a short line, as in 'fluid,R32', is more likely a setting than a header.
            merit = _HeaderMerit(
                is_plausible=recognised > 1 or 2 * len(headers) > structure.width,
                recognised=recognised,
                cells_on_one_row=len(headers) if height == 1 else 0,
            )
            if recognised and merit > best_merit and not any(map(is_unit_row, stack[1:])):
                best, best_merit = _Header(structure, stack, recognised), merit
    return best


def is_unit_row(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell not in ("", "1", 1)]
    if any(is_numeric(cell) or not isinstance(cell, str) for cell in cells):
        return False
    units = [unit for unit in map(unbracketed, cells) if looks_like_unit(unit.lstrip("# "))]
    return 2 * len(units) >= len(cells) and any(not is_blank(unit) for unit in units)


def _chosen_header(splittings: list[Splitting], recognise: Recognise) -> _Header:
    structures = [Structure.of(splitting) for splitting in splittings]
    if splittings[0].sheet is None:
        best = _best_header(max(structures, key=lambda structure: structure.merit), recognise)
    else:
        sheets = [_best_header(structure, recognise) for structure in structures]
        best = max(sheets, key=lambda sheet: (sheet.recognised, sheet.structure.merit))
        rivals = [
            s.structure.splitting.sheet
            for s in sheets
            if s.structure.body and 2 * s.recognised > best.recognised
        ]
        if len(rivals) > 1 or (not best.recognised and sum(any(s.numbers) for s in structures) > 1):
            listed = rivals or [s.splitting.sheet for s in structures if any(s.numbers)]
            raise InputError(f"Several sheets hold such a table: {listed}. Choose one with the option sheet.")
    failures = [structure.failure for structure in structures if structure.failure]
    if failures and not best.recognised and not any(best.structure.numbers):
        raise failures[0]
    return best


def find_layout(splittings: list[Splitting], vocabulary: Vocabulary, recognise: Recognise) -> Layout:
    header = _chosen_header(splittings, recognise)
    structure = header.structure
    every = list(with_settings_marked(bounded(structure.splitting.rows())))
    rows = [row for row in every if not row.is_setting]
    if header.rows:
        first, last = header.rows[0].line, header.rows[-1].line
        headers, below = _joined(header.rows), [row for row in rows if row.line > last]
        symbols = [
            row
            for row in below[:1]
            if not is_unit_row(row)
            and names_again(_cells_by_header(row, headers), headers, vocabulary, recognise)
        ]
        layout = with_units(headers, below[len(symbols) :])
        layout.header_rows = symbols + layout.header_rows
        over = next((row for row in reversed(rows) if row.line < first), None)
        if over and not any(layout.units) and _lines_up(over, headers, structure.splitting):
            cells = _cells_by_header(over, headers)
            if units := units_above(cells, is_unit_row(over), headers, vocabulary, recognise):
                layout.units, first = units, over.line
                layout.header_rows.append(over)
    elif structure.body:
        first = next(
            row.line
            for i, row in enumerate(structure.rows)
            if i in structure.body or not structure.is_wordy(i)
        )
        blank = [""] * len(structure.rows[structure.body[0]].cells)
        layout = Layout(blank, blank, [row for row in rows if row.line >= first])
    else:
        raise InputError("There are no rows of data.")
    layout.header_rows = header.rows + layout.header_rows
    layout.above = [row for row in rows if row.line < first]
    layout.settings = [row for row in every if row.is_setting]
    layout.splitting = structure.splitting
    return layout


def _lines_up(row: Row, headers: list[str], splitting: Splitting) -> bool:
    """Where spaces separate the cells, an empty one leaves no trace."""
    return splitting.delimiter != " " or len(row.cells) == len(headers)


def _cells_by_header(row: Row, headers: list[str]) -> list[str]:
    """A row's text, with one cell for each header."""
    cells = _joined([row])[: len(headers)]
    return cells + [""] * (len(headers) - len(cells))


def with_units(headers: list[str], rows: list[Row]) -> Layout:
    """The layout of rows that may start with a row of units."""
    unit_rows = [row for row in rows[:1] if is_unit_row(row)]
    units = _joined(unit_rows)
    # A dash in every column says that there are no units, and is no row of data.
    unit_rows = unit_rows or [
        row for row in rows[:1] if len(row.cells) > 1 and set(_text_of(row.cells)) == {"-"}
    ]
    return Layout(headers, units + [""] * (len(headers) - len(units)), rows[len(unit_rows) :], unit_rows)


def _text_of(cells: Iterable[object]) -> list[str]:
    return [" ".join(str(cell).split()) for cell in cells if cell != ""]


def data_rows(layout: Layout, numeric: list[int]) -> tuple[list[Row], dict[int, str]]:
    """The rows of data, padded to the header's width, and why each other row is not one."""
    repeats = [_text_of(row.cells) for row in layout.header_rows]
    width = len(layout.headers)
    kept, skipped = [], {}
    for row in layout.rows:
        row.cells.extend([""] * (width - len(row.cells)))
        first = row.cells[0]
        if layout.splitting and isinstance(first, str) and re.match(r"#(?!\d+$|[A-Z/0]+[!?]?$)", first):
            has_numbers = sum(is_numeric(row.cells[index]) for index in numeric) > 1
            skipped[row.line] = "a row marked with #" if has_numbers else "a comment"
        elif not numeric or any(is_measurement(row.cells[index]) for index in numeric):
            kept.append(row)
        elif (text := _text_of(row.cells)) in repeats:
            skipped[row.line] = "a repeat of the header"
        elif text and all(re.fullmatch(r"[-=_+:| ]{3,}", cell) for cell in text):
            skipped[row.line] = "a rule"
        elif layout.splitting and _is_note(row, text, numeric, width):
            skipped[row.line] = f"a note, {' '.join(text)[:60]!r}"
        else:
            kept.append(row)
    summaries = _summaries(kept)
    skipped |= {line: f"a summary, {label!r}" for line, label in summaries.items()}
    return [row for row in kept if row.line not in summaries], skipped


def _is_note(row: Row, text: list[str], numeric: list[int], width: int) -> bool:
    """Words on a row of their own, perhaps cut in pieces by commas."""
    if any(is_blank(cell) or is_measurement(cell) for cell in text) or width == 1:
        return False
    is_prose = len(text) < width and all(" " in cell for cell in text[1:])
    is_short = len(text) == 1 or (len(text) == 2 and len(numeric) > 2)
    return is_short or (is_prose and len(numeric) > 2) or all(row.cells[i] == "" for i in numeric)


def _summary(row: Row) -> re.Match[str] | None:
    label = next((cell for cell in row.cells if cell != ""), "")
    return _SUMMARY.fullmatch(label) if isinstance(label, str) else None


def _summaries(rows: list[Row]) -> dict[int, str]:
    """The labels of the closing rows such as 'Mean', and of the same rows after each earlier series."""
    footer = list(itertools.takewhile(bool, map(_summary, reversed(rows))))
    # Rows called only min and max may well be cases.
    if len(footer) == len(rows) or all(label and label["doubtful"] for label in footer):
        return {}
    footer_labels = {label[0].lower() for label in footer if label}
    return {
        row.line: label[0] for row in rows if (label := _summary(row)) and label[0].lower() in footer_labels
    }


def labelled_as_summary(rows: list[Row]) -> list[int]:
    return [row.line for row in rows if (label := _summary(row)) and not label["doubtful"]]


def fill_merged(rows: list[Row], merged: Iterable[tuple[int, int, int]]) -> None:
    """A cell merged down several rows of data holds its value for each of them."""
    lines = [row.line for row in rows]
    reached: dict[int, int] = {}  # by column, so that overlapping ranges cost no more than one
    for column, first, last in sorted(merged):
        covered = range(bisect_left(lines, first), bisect_right(lines, last))
        if covered and lines[covered[0]] == first > reached.get(column, 0):
            reached[column] = last
            top = rows[covered[0]].cells[column : column + 1]
            for index in covered[1:]:
                if top and rows[index].cells[column : column + 1] == [""]:
                    rows[index].cells[column] = top[0]

"""A file as rows of cells, before any of them has a meaning."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from fastboil.errors import InputError, suggest
from fastboil.tabular.text import MEGABYTE, decode_and_name, guessed_page
from fastboil.undocumented.in_openpyxl import xml_of

FILE_LIMIT = 50 * MEGABYTE
UNPACKED_LIMIT = 100 * MEGABYTE
CELL_LIMIT = 10_000_000
LINE_LIMIT = 2_000_000
COLUMN_LIMIT = 2000
LINE_LENGTH_LIMIT = 100_000

_SAMPLED_CHARACTERS = 20_000  # the most that a pattern is run over, which bounds its time
_DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_WORD = re.compile(r'"([^"]*)"|([^\s\[(]+(?:\s?(?:\[[^\]]*\]|\([^)]*\)+))?|\S+)')
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'row r="(\d{1,7})"[^<>]{0,300} hidden="(?:1|true)"')


class Fraction(float):
    """A worksheet cell shown as 20 %, which holds 0.2."""


class Uncalculated(str):
    """A worksheet formula that was saved without its result."""


class Row(NamedTuple):
    line: int
    cells: list[Any]  # stripped text ("" if blank) or numbers
    is_setting: bool = False  # of a data logger, and so no part of the table


class Formatting(NamedTuple):
    """What a worksheet shows besides its cells."""

    merged: Sequence[tuple[int, int, int]] = ()  # column from 0, first line, last line
    hidden: frozenset[int] = frozenset()  # lines


@dataclass(frozen=True)
class Splitting:
    """One way to see a file as rows: a worksheet, or text split at one delimiter."""

    rows: Callable[[], Iterator[Row]]
    description: str
    delimiter: str | None = None
    sheet: str | None = None
    formatting: Callable[[], Formatting] = Formatting
    guessed_page: str | None = None  # the encoding, where neither the file nor the user stated it


def splittings_of(raw: bytes, sheet: str | int | None, encoding: str | None) -> list[Splitting]:
    """The candidates. The kind of file is told from its content, since names mislead."""
    if raw.startswith(b"PK\x03\x04"):
        return _worksheets(raw, sheet)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old .xls workbook, or has a password. Save it as plain .xlsx or CSV.")
    if raw.startswith(b"\x1f\x8b"):
        raise InputError("The file is compressed. Unpack it first.")
    if sheet is not None:
        raise InputError(f"Sheet {sheet!r} was asked for, but this is a text file, not a workbook.")
    text, used = decode_and_name(raw, encoding)
    if not text.strip():
        raise InputError("The file is empty.")
    if text.count("\n") > LINE_LIMIT:
        raise InputError(f"The file has more than the limit of {LINE_LIMIT:,} lines.")
    if any(len(line) > LINE_LENGTH_LIMIT for line in text.split("\n")):
        raise InputError(f"The file has a line longer than the limit of {LINE_LENGTH_LIMIT:,} characters.")
    delimiters = _DELIMITERS
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text):
        delimiters = {declared[1]: _DELIMITERS.get(declared[1], repr(declared[1]))}
        text = text[declared.end() - 1 :]
    ways = [(partial(_delimited, text, mark), word, mark) for mark, word in delimiters.items()]
    ways += [(partial(_aligned, text, wide), "spaces", " ") for wide in (True, False)]
    return [
        Splitting(rows, f"{used} text, separated by {word}", mark, guessed_page=guessed_page(used, encoding))
        for rows, word, mark in ways
    ]


def bounded(rows: Iterator[Row]) -> Iterator[Row]:
    """The rows that hold something, up to the limits."""
    count = 0
    for row in rows:
        count += len(row.cells) or 1
        if count > CELL_LIMIT:
            raise InputError(f"The table has more than the limit of {CELL_LIMIT:,} cells.")
        if row.cells.count("") < len(row.cells):
            if any(cell != "" for cell in row.cells[COLUMN_LIMIT:]):
                raise InputError(f"Line {row.line} has more than the limit of {COLUMN_LIMIT:,} columns.")
            yield row


def _lines(text: str) -> Iterator[str]:
    """One at a time, with no copy of the whole text, since most splittings are read only at their start."""
    return (found[0] for found in re.finditer(r".*\n|.+", text))


def _delimited(text: str, delimiter: str) -> Iterator[Row]:
    start, mark = text[:_SAMPLED_CHARACTERS], re.escape(delimiter)
    # A lone apostrophe marks text for a spreadsheet, so only a pair around a whole cell are quotes.
    single = re.search(rf"(?m)(^|{mark}) *'[^'\n]+'({mark}|$)", start) and not re.search(
        rf'(?m)(^|{mark}) *"', start
    )
    reader = csv.reader(
        _lines(text), delimiter=delimiter, quotechar="'" if single else '"', skipinitialspace=True
    )
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(_swallows_rows(cell, delimiter, text) for cell in cells):
                raise InputError(f'Line {line} opens a quotation mark (") that it does not close.')
            yield Row(line, [cell.strip() for cell in cells])
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f'Line {line} has an overlong cell, or a quotation mark (") left open.') from None


def _swallows_rows(cell: str, delimiter: str, text: str) -> bool:
    """A properly quoted cell stands in the text between its two marks, and holds no rows of numbers."""
    if "\n" not in cell:
        return False
    numbers = rf"\n[^\n]*?(?:{re.escape(delimiter)}[-+\d.,]+){{3}}"
    return bool(re.search(numbers, cell[:5000])) or (text.endswith(cell) and not text.endswith('"'))


def _aligned(text: str, wide: bool) -> Iterator[Row]:
    for line, content in enumerate(_lines(text), 1):
        if wide:
            yield Row(line, re.split(r"\s{2,}", content.strip()))
        else:
            yield Row(line, [quoted or word for quoted, word in _WORD.findall(content[:_SAMPLED_CHARACTERS])])


def _open_workbook(raw: bytes, values: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        return openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=values, keep_links=False)


def _damaged(error: Exception) -> InputError:
    return InputError(f"This is not an xlsx workbook that can be read ({error}). Save it as .xlsx or CSV.")


def _worksheets(raw: bytes, wanted: str | int | None) -> list[Splitting]:
    try:
        unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(raw)).infolist())
        book = _open_workbook(raw, values=True) if unpacked <= UNPACKED_LIMIT else None
    except Exception as error:  # a damaged archive fails in many ways
        raise _damaged(error) from None
    if book is None:
        raise InputError(f"The workbook unpacks to more than the limit of {UNPACKED_LIMIT // MEGABYTE} MB.")
    sheets = book.worksheets
    names = [sheet.title for sheet in sheets]
    if wanted is None:
        sheets = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    else:
        sheets = [sheet for sheet in sheets if sheet.title.strip().lower() == str(wanted).strip().lower()]
        if not sheets and str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
            sheets = [book.worksheets[int(wanted) - 1]]
    if not sheets:
        raise InputError(f"There is no sheet {wanted!r}, only {names}.{suggest(wanted, names)}")
    return [
        Splitting(partial(_sheet_rows, s, raw), f"sheet {s.title!r}", None, s.title, partial(_formatting, s))
        for s in sheets
    ]


def _formatting(sheet: Any) -> Formatting:
    """From the sheet's XML, since openpyxl reports neither when it streams a workbook."""
    from openpyxl.utils import column_index_from_string

    xml = xml_of(sheet)
    merged = [
        (column_index_from_string(column.decode()) - 1, int(first), int(last))
        for column, first, last in _MERGED_DOWN.findall(xml)
    ]
    return Formatting(merged, frozenset(map(int, _HIDDEN_ROW.findall(xml))))


def _sheet_rows(sheet: Any, raw: bytes) -> Iterator[Row]:
    from openpyxl.cell import ReadOnlyCell

    formulas: Iterator[tuple[int, Any]] | None = None
    try:
        sheet.reset_dimensions()  # some programs record them wrongly
        for line, cells in enumerate(sheet.iter_rows(), 1):
            values = [_cell_value(cell) for cell in cells]
            hollow = [
                index
                for index, cell in enumerate(cells)
                if isinstance(cell, ReadOnlyCell) and cell.value is None and cell.data_type == "n"
            ]
            if hollow:  # a formatted blank, or a formula with no result: only a second reading tells
                if formulas is None:
                    twin = _open_workbook(raw, values=False)[sheet.title]
                    twin.reset_dimensions()
                    formulas = enumerate(twin.iter_rows(values_only=True), 1)
                written = next(row for number, row in formulas if number == line)
                for index in hollow:
                    if written[index] is not None:
                        values[index] = Uncalculated(written[index])
            yield Row(line, values)
    except Exception as error:
        raise _damaged(error) from None


def _cell_value(cell: Any) -> Any:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return Fraction(value)
    return value


def frame_rows(frame: Any) -> tuple[list[str], list[Row]]:
    """A DataFrame's headers and rows, which are numbered from 1."""
    if len(frame) > LINE_LIMIT or frame.size > CELL_LIMIT:
        raise InputError(f"It has more than the limit of {LINE_LIMIT:,} rows or {CELL_LIMIT:,} cells.")
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    units = frame.attrs.get("units")
    units = units if isinstance(units, dict) else {}
    headers = [_frame_header(label, units.get(label)) for label in frame.columns]
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = [[cell.strip() if isinstance(cell, str) else cell for cell in row] for row in cells]
    return headers, list(itertools.starmap(Row, enumerate(rows, 1)))


def _frame_header(label: object, unit: object) -> str:
    parts = [str(part).strip() for part in (label if isinstance(label, tuple) else (label,))]
    header = " ".join(part for part in parts if not part.startswith("Unnamed:")).strip()
    return f"{header} [{unit}]" if unit not in (None, "", "1") and not header.endswith(("]", ")")) else header

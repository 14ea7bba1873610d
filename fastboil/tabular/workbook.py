"""Write xlsx workbooks in which text is never run as a formula."""

import io
import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
Row = Sequence[object]

_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_STARTS_LIKE_VALUE = re.compile(r"\s*[-=+@＝＋－＠#.\d]")
_ROWS_MEASURED, _NUMBER_WIDTH, _WIDEST = 50, 12, 60
_STREAMS_OF_A_SHEET = 2  # on a full disk, each attempt to close a sheet may end only one of them


def write_workbook(path: Path, sheets: Mapping[str, Iterable[Row]]) -> None:
    """Each sheet's first row holds its headers. None and NaN are blank cells."""
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    packed = io.BytesIO()  # an archive on a full disk would fail a second time when it is discarded
    try:
        for title, rows in sheets.items():
            _fill(book.create_sheet(title), rows)
        book.save(packed)
    except BaseException:
        for sheet in book.worksheets:  # and so would the streams to each sheet's temporary file
            for _ in range(_STREAMS_OF_A_SHEET):
                with suppress(Exception):
                    sheet.close()
        raise
    path.write_bytes(packed.getbuffer())


def _fill(sheet: Any, rows: Iterable[Row]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(value: object) -> object:
        value = _plain_value(value)
        if not isinstance(value, str) or not _STARTS_LIKE_VALUE.match(value):
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type = "s"  # openpyxl would store "=1+1" as a formula, and "#N/A" as an error
        text.quotePrefix = True  # which keeps it text when the cell is edited
        return text

    rest = iter(rows)
    start = list(itertools.islice(rest, _ROWS_MEASURED))
    for number, column in enumerate(itertools.zip_longest(*start), 1):
        width = max(len(value) if isinstance(value, str) else _NUMBER_WIDTH for value in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(width, _WIDEST) + 2
    sheet.freeze_panes = "A2"
    for row in itertools.chain(start, rest):
        sheet.append([cell(value) for value in row])


def _plain_value(value: object) -> object:
    if isinstance(value, np.float32):
        value = float(str(value))  # or 0.1 would show as 0.100000001
    elif isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    elif isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return _NOT_IN_XML.sub(" ", value) or None if isinstance(value, str) else value

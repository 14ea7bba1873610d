"""Files from data loggers, which say what they are and put their settings around the table."""

import itertools
import re
from collections.abc import Iterator

from fastboil.errors import InputError
from fastboil.tabular.headers import split_brackets
from fastboil.tabular.rows import Row
from fastboil.units.parsing import looks_like_unit

_CHANNEL_TABLE = 1000  # rows, at most, before a BenchLink table


def with_settings_marked(rows: Iterator[Row]) -> Iterator[Row]:
    """The same rows, with a logger's settings marked and the units that they state in the header."""
    first = list(itertools.islice(rows, 2))
    words = [str(row.cells[0]) for row in first]
    rows = itertools.chain(first, rows)
    if words[:1] == ["TOA5"]:
        return _campbell(rows)
    if words[:1] == ["LabVIEW Measurement"]:
        return _labview(rows)
    return _benchlink(rows) if words == ["Name:", "Owner:"] else rows


def _setting(row: Row) -> Row:
    return row._replace(is_setting=True)


def _with_units(header: Row, units: list[object]) -> Row:
    def labelled(name: object, unit: object) -> object:
        brackets = split_brackets(str(name))[1]
        has_unit = brackets is not None and looks_like_unit(brackets) and not brackets.isdecimal()  # T(1)
        return f"{name} [{unit}]" if name and unit and not has_unit else name

    return Row(header.line, list(map(labelled, header.cells, itertools.chain(units, itertools.repeat("")))))


def _campbell(rows: Iterator[Row]) -> Iterator[Row]:
    """Four lines: the station, the names, and perhaps blank, the units and how each value was sampled."""
    station, header = next(rows), next(rows, None)
    yield _setting(station)
    if header:
        below = list(itertools.islice(rows, 2))
        yield _with_units(header, next((row.cells for row in below if row.line == header.line + 1), []))
        yield from (_setting(row) if row.line <= header.line + 2 else row for row in below)
        yield from rows


def _labview(rows: Iterator[Row]) -> Iterator[Row]:
    """A file header, and then segments. Each has its own header, or shares that of the first."""
    end_tag: str | None = "***End_of_Header***"
    units: list[object] = []
    first: Row | None = None
    for row in rows:
        tag = row.cells[0]
        if end_tag is None:
            end_tag = {"Channels": "***End_of_Header***", "***Start_Special***": "***End_Special***"}.get(tag)
        if end_tag or tag in (
            "Notes",
            "Test_Name",
            "Test_Series",
            "Test_Number",
            "UUT_Name",
            "UUT_M/N",
            "UUT_S/N",
        ):
            units = ["", *row.cells[1:]] if tag == "Y_Unit_Label" else units
            end_tag = None if tag == end_tag else end_tag
            yield _setting(row)
        elif tag != "X_Value":
            yield row
        elif first is None:
            yield (first := _with_units(row, units))
        elif _with_units(row, units).cells == first.cells:
            yield _setting(row)
        else:
            raise InputError(
                f"The segment at line {row.line} has other channels or units than the first. "
                "Save it in a file of its own."
            )


def _benchlink(rows: Iterator[Row]) -> Iterator[Row]:
    """The instrument and a table of its channels come first. The line 'Scan Control:' ends them."""
    start = list(itertools.islice(rows, _CHANNEL_TABLE))
    last = next((row.line for row in start if re.match(r"Scan\s+Control", str(row.cells[0]))), 0)
    yield from (_setting(row) if row.line <= last else row for row in start)
    yield from rows

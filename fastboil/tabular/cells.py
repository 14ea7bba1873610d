"""Cells to numbers: decimal commas, thousands separators, blanks, and units typed into the cell."""

import numbers
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fastboil.errors import InputError
from fastboil.quantities import Quantity
from fastboil.tabular.rows import Fraction, Uncalculated
from fastboil.units.characters import plain_characters
from fastboil.units.conversion import convert, to_si, without_fractions
from fastboil.units.parsing import looks_like_unit

_BLANKS = {"", "-", "--", "---", "–", "—", "nan", "na", "n/a", "n.a.", "null", "none", "undefined", "<na>"}
_BLANKS |= {"n.a", "n.d.", "missing"}
_BLANKS |= {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!", "#nv"}
_LONGEST_NUMBER = 100  # characters; a longer cell is text
_LONGEST_UNIT = 12  # characters; a number with more after it is the start of a sentence
_GAP = "[ '’]"
_CELL = re.compile(
    rf"'?(?P<sign>[-+–]?)(?P<digits>[0-9]{{1,3}}(?:{_GAP}[0-9]{{3}})+(?:[.,][0-9]+)?|[.,]?[0-9][0-9.,]*)"
    r"(?:[eEdD](?P<exponent>[-+]?[0-9]+))?\s*(?P<unit>[^\W\d_].*|[%°\"].*)?"
)
_INCHES = re.compile(r"[0-9 -]*(?:[0-9]/[0-9]+|[¼-¾⅐-⅞]) ?(?:in|inch|\")")  # a bare 3/8 may be a date
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WRITTEN = {
    ".": re.compile(r"(?:[1-9][0-9]{0,2}(?:,[0-9]{2,3})*,[0-9]{3}|[0-9]*)(?:\.[0-9]*)?"),
    ",": re.compile(r"(?:[1-9][0-9]{0,2}(?:\.[0-9]{3})+|[0-9]*)(?:,[0-9]*)?"),
}
_OVERLOADS = (9.9e37, -9.9e37, 9.91e37)  # what an instrument that speaks SCPI reports in place of a reading
_PLAIN = re.compile(r"[-+0-9.eE\n]*")


class CellError(Exception):
    """The cell at `index` cannot be read. The message continues a sentence that starts with the cell."""

    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


class MissingUnit(Exception):
    """A column holds bare numbers, and nothing says in which unit."""


def _parse(cell: str) -> re.Match[str] | None:
    if len(cell) > _LONGEST_NUMBER:
        return None
    cell = plain_characters(cell)
    if _INCHES.fullmatch(cell):
        cell = without_fractions(cell)
    return _CELL.fullmatch(cell)


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and plain_characters(cell).lower() in _BLANKS


def is_numeric(cell: object) -> bool:
    if isinstance(cell, str):
        found = _parse(cell)
        return found is not None and len(found["unit"] or "") <= _LONGEST_UNIT
    return isinstance(cell, numbers.Number)


def is_measurement(cell: object) -> bool:
    """Stricter than `is_numeric`: '8 mm' is one, and '12 March' is not."""
    if isinstance(cell, str):
        found = _parse(cell)
        return found is not None and (not found["unit"] or looks_like_unit(found["unit"]))
    return isinstance(cell, numbers.Number)


def _marks(found: re.Match[str]) -> list[str]:
    """The decimal marks under which the digits are a number."""
    digits = re.sub(_GAP, "", found["digits"])
    marks = [mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(digits)]
    if len(marks) == 2 and (found["exponent"] or digits != found["digits"]):
        return [mark for mark in marks if mark in digits] or marks
    return marks


def is_well_formed(cell: object) -> bool:
    """Stricter still: '1,5,0.2' is several numbers that a wrong separator has left together."""
    found = _parse(cell) if isinstance(cell, str) else None
    return is_measurement(cell) and (found is None or bool(_marks(found)))


def decimal_mark(columns: Sequence[Sequence[object]], delimiter: str | None) -> str | None:
    """The mark that settles cells such as 1,234, from the cells that can be read in only one way."""
    texts = [cell for column in columns for cell in column if isinstance(cell, str)]
    if delimiter != ";" and "," not in "".join(texts):
        return "."
    seen = set()
    for text in set(texts):
        if (found := _parse(text)) and len(marks := _marks(found)) == 1:
            seen.add(marks[0])
    return seen.pop() if len(seen) == 1 else None


@dataclass(frozen=True)
class Notation:
    """How one file writes its numbers."""

    decimal: str | None
    missing_text: frozenset[str]
    missing_numbers: tuple[float, ...]
    p_atmosphere: float | np.ndarray | None = None  # in Pa, for gauge pressures
    molar_mass: float | None = None  # in kg/mol, for units that count moles

    @classmethod
    def of(cls, decimal: str | None, missing: Iterable[object]) -> "Notation":
        codes = [plain_characters(str(code)).strip().lower() for code in missing]
        numeric = [
            code.replace(",", ".") for code in codes if re.fullmatch(r"[-+]?\d+([.,]\d*)?(e[-+]?\d+)?", code)
        ]
        return cls(decimal, frozenset(_BLANKS | set(codes)), (*map(float, numeric), *_OVERLOADS))

    def column(self, cells: Sequence[object], unit: str | None, quantity: Quantity) -> np.ndarray:
        """The cells in SI. A cell with a unit of its own does not take the column's."""
        with_units: dict[int, float] = {}
        bare = self._plain(cells)
        if bare is None:
            bare = np.full(len(cells), np.nan)
            for index, cell in enumerate(cells):
                number, cell_unit = self._cell(index, cell, quantity)
                if cell_unit is None:
                    bare[index] = number
                else:
                    try:
                        p_atmosphere = self.p_atmosphere
                        if isinstance(p_atmosphere, np.ndarray):
                            p_atmosphere = p_atmosphere[index]
                        with_units[index] = convert(
                            number, cell_unit, quantity, p_atmosphere, self.molar_mass
                        )
                    except InputError as error:
                        why = f"cannot be used. {str(error).rstrip('.')}"
                        is_unit = isinstance(cell, str) and looks_like_unit(cell_unit)
                        raise CellError(index, why if is_unit else self._advice(cell)) from None
        bare[np.isin(bare, self.missing_numbers)] = np.nan
        if unit is None and not np.isnan(bare).all():
            raise MissingUnit
        values = bare if unit is None else convert(bare, unit, quantity, self.p_atmosphere, self.molar_mass)
        values[list(with_units)] = list(with_units.values())
        return values

    def is_missing(self, cell: str) -> bool:
        return plain_characters(cell).lower() in self.missing_text

    def _plain(self, cells: Sequence[Any]) -> np.ndarray | None:
        """The quick way, for a column of nothing but ordinary numbers."""
        kinds = set(map(type, cells))
        if kinds <= {int, float} or (
            kinds == {str} and self.decimal == "." and _PLAIN.fullmatch("\n".join(cells))
        ):
            try:
                return np.array([float(cell) if cell != "" else np.nan for cell in cells], dtype=float)
            except ValueError:
                pass
        return None

    def _cell(self, index: int, cell: object, quantity: Quantity) -> tuple[float, str | None]:
        if isinstance(cell, Uncalculated):
            raise CellError(index, "is a formula with no saved result. Open the workbook and save it again")
        if isinstance(cell, Fraction):
            return float(cell), "1"
        if not isinstance(cell, str):
            try:
                # Bare numbers take the column's unit. Anything else, such as a pint quantity, is now in SI.
                unit = None if isinstance(cell, numbers.Number) else quantity.unit
                return float(to_si(cell, quantity)), unit
            except (InputError, TypeError):
                raise CellError(index, "is not a number") from None
        if self.is_missing(cell):
            return np.nan, None
        if cell.lower().lstrip("+-") in ("inf", "infinity"):
            return (-np.inf if cell[0] == "-" else np.inf), None
        found = _parse(cell)
        marks = _marks(found) if found else []
        if not found or not marks:
            raise CellError(index, self._advice(cell))
        digits = re.sub(_GAP, "", found["digits"])
        if len(marks) == 2 and _EITHER.fullmatch(digits) and self.decimal is None:
            raise CellError(
                index,
                f"could be {digits.replace(',', '.')} or {re.sub('[.,]', '', digits)}. "
                "Say which mark is the decimal one with the option decimal ('.' or ',')",
            )
        mark = self.decimal if self.decimal in marks else marks[0]
        digits = digits.replace("," if mark == "." else ".", "").replace(",", ".")
        number = float(f"{digits}e{found['exponent'] or '0'}")
        return (number if found["sign"] in ("", "+") else -number), found["unit"]

    @staticmethod
    def _advice(cell: object) -> str:
        if isinstance(cell, Fraction):
            return "is formatted as a percentage, which this quantity cannot be"
        return "is not a number. Correct it or, if it marks a missing value, list it in the option missing"

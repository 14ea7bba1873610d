"""The shape of a file, whatever its columns are called: its separator, and where its numbers begin."""

import itertools
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fastboil.errors import InputError
from fastboil.tabular.cells import is_well_formed
from fastboil.tabular.loggers import with_settings_marked
from fastboil.tabular.rows import Row, Splitting, bounded

SEARCHED_ROWS = 200
_SEARCHED_CELLS = 10_000  # so that a wide file that is no table is refused quickly
_MOSTLY = 0.8  # the share of a single column's cells that must be numbers
_HEADER_HEIGHT = 4  # three rows of names and one of units


def filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _last_filled(row: Row) -> int:
    return max(index for index, cell in enumerate(row.cells, 1) if cell != "")


class SeparatorMerit(NamedTuple):
    """Ways to split a file are compared by these, in this order."""

    agreement: int  # of the header with the data: 2 over several columns, 1 over one, and 0 if there is none
    is_mark: bool  # a mark comes before spaces, which also stand inside names and labels
    numbers: int  # how many the rows of data hold


@dataclass(frozen=True)
class Structure:
    """The start of a file under one splitting."""

    splitting: Splitting
    rows: list[Row]
    failure: InputError | None  # what stopped the reading; perhaps only this separator is wrong

    @classmethod
    def of(cls, splitting: Splitting) -> "Structure":
        rows, cells = [], 0
        try:
            for row in with_settings_marked(bounded(itertools.islice(splitting.rows(), 10 * SEARCHED_ROWS))):
                if not row.is_setting:
                    rows.append(row)
                cells += filled(row)
                if len(rows) == SEARCHED_ROWS or cells > _SEARCHED_CELLS:
                    break
        except InputError as error:
            return cls(splitting, rows, error)
        return cls(splitting, rows, None)

    @cached_property
    def numbers(self) -> list[int]:
        """How many each row holds."""
        return [sum(map(is_well_formed, row.cells)) for row in self.rows]

    def is_wordy(self, index: int) -> bool:
        return 2 * self.numbers[index] < filled(self.rows[index])

    @cached_property
    def _table(self) -> tuple[list[int], list[Row]]:
        """Of the likeliest counts of numbers in a row of data, the first that has a header above it."""
        weights = Counter({count: count**2 * rows for count, rows in Counter(self.numbers).items() if count})
        bodies = [
            [index for index, count in enumerate(self.numbers) if 2 * count > usual]
            for usual, _ in weights.most_common(3)
        ] or [list(range(1, len(self.rows)))]
        tables = [(body, self._header_above(body)) for body in bodies]
        return next((table for table in tables if table[1]), tables[0])

    @property
    def body(self) -> list[int]:
        """The positions of the rows that look like data."""
        return self._table[0]

    @property
    def header(self) -> list[Row]:
        """The rows of words just above the data that span their columns. Bare numbers have none."""
        return self._table[1]

    @cached_property
    def width(self) -> int:
        return self._usual_width(self.body)

    def _usual_width(self, body: list[int]) -> int:
        widths = Counter(filled(self.rows[index]) for index in body)
        return max(widths, key=widths.__getitem__, default=0)

    def _header_above(self, body: list[int]) -> list[Row]:
        if not body:
            return self.rows[:1]
        first, width = self.rows[body[0]], self._usual_width(body)

        def spans(row: Row) -> bool:
            if self.splitting.delimiter == " ":  # with no mark between cells, only their count pairs them
                return len(row.cells) == len(first.cells)
            is_wide_enough = self.splitting.delimiter is None or len(row.cells) >= _last_filled(first)
            return is_wide_enough and 2 * filled(row) > width

        above = range(max(body[0] - _HEADER_HEIGHT, 0), body[0])
        return [self.rows[index] for index in above if self.is_wordy(index) and spans(self.rows[index])]

    @property
    def merit(self) -> SeparatorMerit:
        """A separator is right if it cuts the header and the data alike, and leaves whole numbers."""
        numbers = sum(self.numbers[index] for index in self.body)
        if self.splitting.delimiter == " " and self.body:
            marked = sum(str(self.rows[index].cells[0]).endswith((",", ";")) for index in self.body)
            if 2 * marked > len(self.body):  # the spaces only follow the true separator
                return SeparatorMerit(0, False, 0)
        if (self.width or max(map(filled, self.rows), default=0)) > 1:
            agreement = 2 if self.header else 0
        elif self.header and numbers and numbers >= _MOSTLY * (len(self.rows) - self.body[0]):
            agreement = 1  # any separator that is absent leaves one column, which counts only if of numbers
        else:
            agreement = 0
        return SeparatorMerit(agreement, agreement > 0 and self.splitting.delimiter != " ", numbers)

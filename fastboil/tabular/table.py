"""A table that has been read: its columns in SI, and where each came from."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np

from fastboil.errors import InputError, suggest, warn
from fastboil.tabular.matching import MOST_HEADERS, is_called
from fastboil.tabular.writing import unescape_text
from fastboil.wording import listed, plural

_MOST_LINES = 10


@dataclass(frozen=True)
class Table:
    """The columns that were found, by fastboil's names."""

    values: dict[str, np.ndarray]  # floats in SI, NaN where blank; or text, "" where blank
    lines: np.ndarray  # each row's line in the file, or its position in a DataFrame, from 1
    source: str  # the file's name with no folder, which could hold a user's name; or "DataFrame"
    headers: dict[str, str]  # the header that each name was read from
    ignored: tuple[str, ...]  # the headers of the other columns
    skipped: dict[int, str]  # why each line that is neither data, header nor empty was left out
    report: str  # all of the above, for the user
    _unread: dict[str, list[object]] = field(default_factory=dict, repr=False)
    dropped: dict[str, str] = field(default_factory=dict)  # by name: why its column cannot be read
    ignored_units: dict[str, str] = field(default_factory=dict)  # by header; blank where there is none
    declined: tuple[str, ...] = ()  # the names that the user has said to leave unread

    def __len__(self) -> int:
        return len(self.lines)

    def labels(self, column: str) -> np.ndarray:
        """Any column as text, by its name or header: for choosing or grouping rows by a series or a run."""
        known = self._unread | {header: self.values[name] for name, header in self.headers.items()}
        found = [header for header in known if is_called(header, column)]
        cells = self.values.get(column, known.get(column, known[found[0]] if len(found) == 1 else None))
        if cells is None:
            raise InputError(f"{self.source} has no column {column!r}.{suggest(column, known)}")
        # Twelve digits, so that a conversion's rounding error does not part equal values.
        return np.array([f"{c:.12g}" if isinstance(c, float) else as_text(c) for c in cells], dtype=object)

    def warn_of_dropped(self, unneeded: Collection[str] = ()) -> None:
        """Name each column that seems to hold a quantity but could not be read, so that it is not missed."""
        for name, why in self.dropped.items():
            if name not in unneeded:
                warn(
                    f"{self.source}: {name} is not read. {why} If the column is something else, leave it "
                    f"unread: columns={{{name!r}: None}} (--column {name}=)."
                )

    def require(self, *names: str) -> None:
        """Refuse a table that lacks any of these columns."""
        if absent := [name for name in names if name not in self.values]:
            raise InputError(
                f"{self.source} has no column for {', '.join(absent)}.{suggest(absent[0], self.ignored)} "
                + how_to_name(self.headers.values(), list(map(repr, self.ignored)))
            )


def how_to_name(headers: Iterable[str], unused: list[str]) -> str:
    if not any(headers):
        return (
            "The table has no header. Give each column's number with the option columns, as in "
            "columns={'x': 1} (--column x=1), and its unit with the option units."
        )
    remedy = "Map a header to a name with the option columns."
    return (
        f"These columns were not recognised: {listed(unused, MOST_HEADERS)}. {remedy}" if unused else remedy
    )


def as_text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else unescape_text(str(cell))


def describe_lines(lines: Iterable[int], word: str = "line") -> str:
    """'lines 3, 4, 9', cut short if there are many."""
    numbers = list(lines)
    return f"{plural(len(numbers), word)} {listed(numbers, _MOST_LINES)}"

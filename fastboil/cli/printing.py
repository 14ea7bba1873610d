"""Tables and numbers as the commands print them."""

import math
from collections.abc import Sequence

from fastboil.cli import printable


def print_table(rows: Sequence[Sequence[str]], left: int) -> None:
    """The first `left` columns, and the last, are text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            cell.ljust(width) if place < left or place == len(row) - 1 else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print(printable(" ".join("  ".join(cells).rstrip().splitlines())))


def figure(value: float) -> str:
    """A number as a table shows it."""
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"

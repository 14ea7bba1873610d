"""What the reader left out or was unsure of, in words."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from fastboil.errors import FastboilWarning, warn
from fastboil.tabular.cells import is_numeric
from fastboil.tabular.layout import Layout
from fastboil.tabular.table import describe_lines

_MOST_REASONS = 20  # in one message
_FEWEST_TO_TELL = 3  # fewer rows, or fewer columns, could give a row that is their mean by chance
_FEWEST_IN_DATA = 3  # numbers on a line above the header; with fewer, the line is taken for a title
_NEAR_THE_MEAN = 0.05  # in standard deviations


def by_reason(skipped: Mapping[int, str]) -> list[str]:
    lines = defaultdict(list)
    for line, reason in skipped.items():
        lines[reason].append(line)
    listed = [f"{describe_lines(numbers)}: {reason}" for reason, numbers in lines.items()]
    if len(listed) > _MOST_REASONS:
        return [*listed[:_MOST_REASONS], f"{len(listed) - _MOST_REASONS:,} more notes"]
    return listed


def ends_in_its_mean(columns: list[np.ndarray]) -> bool:
    """Whether the last row is the mean of the others, to within rounding, in each column that varies."""
    complete = [
        column for column in columns if column[:-1].size >= _FEWEST_TO_TELL and np.isfinite(column).all()
    ]
    with np.errstate(all="ignore"):
        varying = [column for column in complete if np.ptp(column[:-1]) > 0]
        return len(varying) >= _FEWEST_TO_TELL and all(
            abs(column[-1] - column[:-1].mean()) < _NEAR_THE_MEAN * column[:-1].std() for column in varying
        )


def warn_of_doubts(
    label: str, layout: Layout, skipped: dict[int, str], doubts: Mapping[str, list[int]]
) -> None:
    """A caller may never show the report, so each row that may or may not be data is also a warning."""
    doubtful = {
        line: why for line, why in skipped.items() if why.startswith(("a note", "a summary", "a row"))
    }
    above = [row.line for row in layout.above if sum(map(is_numeric, row.cells)) >= _FEWEST_IN_DATA]
    messages = [
        f"skipped {reason}" for reason in by_reason(doubtful | dict.fromkeys(above, "above the header"))
    ]
    word = "line" if layout.splitting else "row"
    messages += [doubt.format(describe_lines(lines, word)) for doubt, lines in doubts.items() if lines]
    if messages:
        warn(f"{label}: {'; '.join(messages)}.", FastboilWarning)

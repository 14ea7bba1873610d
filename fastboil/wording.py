"""The words that every report and message shares: lists, counts, percentages, flags and the owners of limits.

A value with its unit is worded by `units.display.display_text`, which knows the systems of units.
"""

from collections.abc import Iterable, Sequence
from enum import IntFlag
from typing import NamedTuple

_LEAST_PERCENT, _MOST_PERCENT = 0.1, 99.9  # shown for a share that is nearly, but not quite, none or all
ROUNDS_TO_ALL = 0.995
"""From this share upward, a whole number of percent reads as 100 %."""


class LimitNames(NamedTuple):
    """What a method's limits are called, according to who set them."""

    one: str  # after a single limit
    heading: str  # in the catalogue
    of_method: str  # before the method's name


LIMIT_NAMES = {
    "authors": LimitNames("the published range", "authors' limits", "the range of"),
    "user": LimitNames("the declared range", "declared limits", "the range of"),
    "fastboil": LimitNames("fastboil's own limit", "fastboil's limits", "fastboil's own limits for"),
    "physics": LimitNames(
        "a physical limit, as fastboil states it", "physical limits", "the physical limits of"
    ),
}
"""By the `whose` of a limit."""


def joined(items: Iterable[object], conjunction: str = "and") -> str:
    """All the items, as in "G, x and q"."""
    words = [str(item) for item in items]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def listed(items: Iterable[object], most: int, separator: str = ", ") -> str:
    """The first `most` of the items, and how many are left out, as in "G, x and 3 more"."""
    every = list(items)
    text = separator.join(map(str, every[:most]))
    if len(every) <= most:
        return text
    if separator == "; ":  # the items are clauses, and the count would read as the end of the last one
        text += ";"
    return f"{text} and {len(every) - most:,} more"


def first_causes(sentences: Sequence[str], most: int) -> str:
    """The first `most` of the sentences, and another that says so if any are left out."""
    text = " ".join(sentences[:most])
    if len(sentences) <= most:
        return text
    return f"{text} These are the first {most} of {len(sentences):,} causes."


def rows_left_out(count: int) -> str:
    """The line under a table that is cut short."""
    return f"... and {counted(count, 'more row')}."


def plural(count: int, noun: str) -> str:
    """The noun alone, in the form that goes with `count`."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """As in "1 point" and "1,200 points"."""
    return f"{count:,} {plural(count, noun)}"


def counted_among(count: int, total: int, noun: str) -> str:
    """As in "3 of 1,200 points"."""
    return f"{count:,} of {counted(total, noun)}"


def is_or_are(count: int) -> str:
    return "is" if count == 1 else "are"


def percent(fraction: float, style: str = ".0f") -> str:
    """0.25 as "25 %". `style` is the format of the number."""
    return f"{100 * fraction:{style}} %"


def percent_of_whole(share: float, style: str = "") -> str:
    """A share from 0 to 1, which never reads as 0 % or 100 % unless it is exactly so.

    Without a `style`, it has a decimal only within 1 % of either end.
    """
    if share in (0, 1):
        return percent(share, style or ".0f")
    shown = min(max(100 * share, _LEAST_PERCENT), _MOST_PERCENT)
    style = style or (".0f" if 1 <= shown <= 99 else ".1f")
    return f"{shown:{style}} %"


def along_the_length(share: float) -> str:
    """A clause such as ", along 40 % of the length". It is empty for the whole of a tube."""
    return f", along {percent_of_whole(share)} of the length" if share < ROUNDS_TO_ALL else ""


def flag_names(flags: IntFlag) -> str:
    """The flags that are set, named as in a result's `flag_meanings`: "out_of_range, estimate"."""
    return ", ".join(str(flag.name).lower() for flag in flags)

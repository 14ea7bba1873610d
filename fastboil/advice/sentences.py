"""Limits and reasons in plain words, in the units that the reader chose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fastboil.declarations.limits import AUTHORS, FASTBOIL, PHYSICS, MethodLimit
from fastboil.flags import Flag
from fastboil.units.display import UnitSystem, display_text
from fastboil.wording import (
    LIMIT_NAMES,
    along_the_length,
    counted_among,
    flag_names,
    joined,
    percent_of_whole,
)

_OWNER_NOTES = {FASTBOIL: " [fastboil's own limit]", PHYSICS: " [physical limit]"}
_MOST_PLACES = 3  # fluids or tubes that a sentence names
_FEWEST_DIGITS, _MOST_DIGITS = 3, 9  # of a value beyond a limit
_LIMIT_DIGITS = 4


@dataclass
class Reason:
    """A limit that is broken, or another cause of a flag, at `count` of its method's `total` points."""

    limit: MethodLimit
    count: float = 0.0
    length: float = 0.0  # like `count`, but a tube counts only by the share of its length that breaks it
    total: int = 0
    least: float = math.nan  # the lowest and the highest value met beyond the limit
    most: float = math.nan
    places: Sequence[str] = ()  # the fluids and tubes with which it is broken; empty if with all
    scope: Sequence[str] = ()  # the fluids and tubes that its method serves; empty if it serves all
    sampled: bool = False  # whether the points are only a sample of the job's


def limit_in_words(limit: MethodLimit, units: UnitSystem = "metric") -> str:
    """What holds inside the limit, as in "hydraulic diameter from 4.3 mm to 8 mm"."""
    if not _is_on_a_number(limit):
        return limit.text
    low, high = (_amount(limit, end, units) for end in (limit.low, limit.high))
    if limit.low == limit.high:
        bounds = f"of {low}"
    elif math.isinf(limit.low):
        bounds = f"up to {high}"
    elif math.isinf(limit.high):
        bounds = f"of at least {low}"
    else:
        bounds = f"from {_span(low, high)}"
    return f"{limit.meaning} {bounds}{_where(limit)}"


def _where(limit: MethodLimit) -> str:
    return f" {limit.where}" if limit.where else ""


def values_in_words(reason: Reason, units: UnitSystem = "metric") -> str:
    """The values met beyond a limit, as in "4.12 mm, below 4.3 mm". Empty if it is not on a number."""
    limit = reason.limit
    if math.isnan(reason.least):
        return ""
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):  # enough to tell the furthest value from the limit
        least, most, low, high = (
            _amount(limit, value, units, digits)
            for value in (reason.least, reason.most, limit.low, limit.high)
        )
        if least != low and most != high:
            break
    low, high = (_amount(limit, end, units, max(digits, _LIMIT_DIGITS)) for end in (limit.low, limit.high))
    if reason.least < limit.low and reason.most > limit.high:
        return f"down to {least} and up to {most}, outside {_span(low, high)}"
    side = f"below {low}" if reason.least < limit.low else f"above {high}"
    return f"{_span(least, most)}, {side}"


def causes_in_words(reasons: Sequence[Reason], units: UnitSystem = "metric") -> str:
    """Several clauses in a row. A limit that is not the authors' says whose it is."""
    clauses = []
    for reason in reasons:
        clause = cause_in_words(reason, units)
        if reason.limit.flag == Flag.OUT_OF_RANGE:
            clause += _OWNER_NOTES.get(reason.limit.whose, "")
        clauses.append(clause)
    return "; ".join(clauses)


def cause_in_words(reason: Reason, units: UnitSystem = "metric") -> str:
    """A clause, as in "hydraulic diameter 4.12 mm, below 4.3 mm"."""
    limit = reason.limit
    if _is_on_a_number(limit):
        return f"{limit.meaning} {values_in_words(reason, units)}{_where(limit)}"
    if limit.flag == Flag.OUT_OF_RANGE and limit.whose:
        met = f" ({limit.meaning} {values_in_words(reason, units)})" if limit.name else ""
        return f"it is limited to {limit.text}{met}"
    return limit.text


def sentence_of(reasons: Sequence[Reason], thing: str = "point", units: UnitSystem = "metric") -> str:
    """The first of the reasons as a sentence, or "" if there is none. `thing` is what is counted."""
    if not reasons:
        return ""
    reason = reasons[0]
    is_one = round(reason.count) == 1 and not reason.sampled
    statement = f"{_affected(reason, thing)} {'is' if is_one else 'are'} {_fault(reason.limit)}"
    if 0 < len(reason.places) <= _MOST_PLACES:
        statement += f", with {joined(reason.places)}"
    return f"{statement}{along_the_length(reason.length / reason.count)}: {cause_in_words(reason, units)}."


def _affected(reason: Reason, thing: str) -> str:
    """The subject of a sentence, as in "3 of 12 points with R32"."""
    count = round(reason.count)
    if reason.sampled and count == reason.total:
        subject = f"All {thing}s sampled"
    elif reason.sampled:
        subject = f"About {percent_of_whole(reason.count / reason.total)} of the {thing}s"
    elif count == reason.total:
        subject = f"The {thing}" if count == 1 else f"All {thing}s"
    else:
        subject = counted_among(count, reason.total, thing)
    if len(reason.scope) > _MOST_PLACES:
        return f"{subject} that use this method"
    if reason.scope:
        return f"{subject} with {joined(reason.scope, 'or')}"
    return subject


def _fault(limit: MethodLimit) -> str:
    """What is wrong with the points that break a limit, as in "outside the range of boiling.shah_2022"."""
    if limit.flag == Flag.OUT_OF_RANGE:
        return f"outside {LIMIT_NAMES[limit.whose or AUTHORS].of_method} {limit.method}"
    if limit.flag == Flag.ESTIMATE:
        return f"only estimated by {limit.method}"
    return f"flagged {flag_names(limit.flag)} by {limit.method}"


def _is_on_a_number(limit: MethodLimit) -> bool:
    """Whether it bounds a number and its text is the standard one, so that it can be put in other units."""
    return bool(limit.name) and limit.text.startswith(
        tuple(f"{limit.name} {word}" for word in ("from", "up to", "="))
    )


def _amount(limit: MethodLimit, value: float, units: UnitSystem, digits: int = _LIMIT_DIGITS) -> str:
    return display_text(limit.name, value, limit.unit, units, digits)


def _span(first: str, last: str) -> str:
    """Two amounts with their unit given once, as in "4 to 8 mm"."""
    return first if first == last else f"{first.partition(' ')[0]} to {last}"

"""Limits and reasons in plain words, in the units that the reader chose."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fastboil.declarations.limits import AUTHORS, FASTBOIL, PHYSICS, MethodLimit
from fastboil.flags import Flag
from fastboil.units.display import UnitSystem, display_text
from fastboil.wording import LIMIT_NAMES, along_the_length, flag_names, percent_of_whole

_NOT_THE_AUTHORS = {FASTBOIL: " [fastboil's own limit]", PHYSICS: " [physical limit]"}
_MOST_PLACES = 3


@dataclass
class Reason:
    """A limit that is broken, or another cause of a flag, at `count` of its method's `total` points."""

    limit: MethodLimit
    count: float = 0.0
    length: float = 0.0  # the same, with each tube counted by the share of its length
    total: int = 0
    least: float = math.nan
    most: float = math.nan
    places: Sequence[str] = ()  # its fluids and tubes, unless it is broken with all
    scope: Sequence[str] = ()  # those that its method serves, unless it serves all
    sampled: bool = False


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
    for digits in range(3, 10):  # enough to tell the furthest value from the limit
        least, most, low, high = (
            _amount(limit, value, units, digits)
            for value in (reason.least, reason.most, limit.low, limit.high)
        )
        if least != low and most != high:
            break
    low, high = (_amount(limit, end, units, max(digits, 4)) for end in (limit.low, limit.high))
    if reason.least < limit.low and reason.most > limit.high:
        return f"down to {least} and up to {most}, outside {_span(low, high)}"
    return f"{_span(least, most)}, {f'below {low}' if reason.least < limit.low else f'above {high}'}"


def causes_in_words(reasons: Sequence[Reason], units: UnitSystem = "metric") -> str:
    """Several in a row. A limit that is not the authors' says whose it is."""
    return "; ".join(
        cause_in_words(each, units)
        + _NOT_THE_AUTHORS.get(each.limit.whose, "") * (each.limit.flag == Flag.OUT_OF_RANGE)
        for each in reasons
    )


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
    reason, limit = reasons[0], reasons[0].limit
    count, share = round(reason.count), reason.count / reason.total
    is_one = count == 1 and not reason.sampled
    if count == reason.total:
        who = f"The {thing}" if is_one else f"All {thing}s{' sampled' * reason.sampled}"
    elif reason.sampled:
        who = f"About {percent_of_whole(share)} of the {thing}s"
    else:
        who = f"{count:,} of {reason.total:,} {thing}s"
    if reason.scope:
        who += (
            f" with {' or '.join(reason.scope)}"
            if len(reason.scope) <= _MOST_PLACES
            else " that use this method"
        )
    if limit.flag == Flag.OUT_OF_RANGE:
        what = f"outside {LIMIT_NAMES[limit.whose or AUTHORS].of_method} {limit.method}"
    elif limit.flag == Flag.ESTIMATE:
        what = f"only estimated by {limit.method}"
    else:
        what = f"flagged {flag_names(limit.flag)} by {limit.method}"
    where = f", with {' and '.join(reason.places)}" if 0 < len(reason.places) <= _MOST_PLACES else ""
    part = along_the_length(reason.length / reason.count)
    return f"{who} {'is' if is_one else 'are'} {what}{where}{part}: {cause_in_words(reason, units)}."


def _is_on_a_number(limit: MethodLimit) -> bool:
    """And has no words of its own for it."""
    return bool(limit.name) and limit.text.startswith(
        tuple(f"{limit.name} {word}" for word in ("from", "up to", "="))
    )


def _amount(limit: MethodLimit, value: float, units: UnitSystem, digits: int = 4) -> str:
    return display_text(limit.name, value, limit.unit, units, digits)


def _span(first: str, last: str) -> str:
    """With the unit once."""
    return first if first == last else f"{first.partition(' ')[0]} to {last}"

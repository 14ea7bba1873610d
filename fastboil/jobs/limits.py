"""`subject_to`: limits as pairs, or as text that is parsed and never evaluated."""

import math
import re
import reprlib
from collections.abc import Callable, Mapping, Sized
from typing import Any

import numpy as np

from fastboil.errors import InputError
from fastboil.quantities import Quantity
from fastboil.units.conversion import to_si

_FORMS = "{'dpdz': (None, 5000)} or 'dpdz <= 5 kPa/m'"
_NAME = re.compile(r"[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)?")
_SIGN = re.compile(r"(<=?|>=?|≤|≥)")
_LONGEST = 200
MOST_LIMITS = 100
_Limit = tuple[str, Any, tuple[bool, bool]]  # a name, its two ends, and whether each is strict


def read_constraints(
    subject_to: Any, quantity_of: Callable[[str], Quantity]
) -> dict[str, tuple[float, float]]:
    """(low, high) in SI for each name, infinite where there is no limit.

    Both ends are allowed, so a strict limit becomes the nearest number inside it.
    """
    limits: dict[str, tuple[float, float]] = {}
    for name, ends, strict in _pairs(subject_to):
        quantity = quantity_of(name)
        low, high = (
            default if end is None else to_si(end, quantity)
            for end, default in zip(ends, (-math.inf, math.inf), strict=True)
        )
        if np.ndim(low) or np.ndim(high) or math.isnan(low) or math.isnan(high):
            raise InputError(f"Each limit of {name} must be one number; got {reprlib.repr(ends)}.")
        low = math.nextafter(low, math.inf) if strict[0] else low
        high = math.nextafter(high, -math.inf) if strict[1] else high
        earlier = limits.get(name, (-math.inf, math.inf))
        limits[name] = low, high = max(float(low), earlier[0]), min(float(high), earlier[1])
        if low > high or low == math.inf or high == -math.inf:
            raise InputError(
                f"{name} has no value between its lower limit, {low:g}, and its upper, {high:g}."
            )
    return limits


def limited_names(subject_to: Any) -> list[str]:
    return [name for name, _, _ in _pairs(subject_to)]


def _pairs(subject_to: Any) -> list[_Limit]:
    if isinstance(subject_to, Sized) and not isinstance(subject_to, str) and len(subject_to) > MOST_LIMITS:
        raise InputError(f"subject_to takes up to {MOST_LIMITS} limits, not {len(subject_to):,}.")
    if subject_to is None:
        return []
    if isinstance(subject_to, str):
        return [_parse(subject_to)]
    if isinstance(subject_to, list | tuple) and all(isinstance(text, str) for text in subject_to):
        return [_parse(text) for text in subject_to]
    if not isinstance(subject_to, Mapping):
        raise InputError(f"Write subject_to as {_FORMS}; got {reprlib.repr(subject_to)}.")
    for name, ends in subject_to.items():
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise InputError(f"The limits of {name} are (low, high), as in {_FORMS}; got {ends!r:.80}.")
    return [(str(name), ends, (False, False)) for name, ends in subject_to.items()]


def _parse(text: str) -> _Limit:
    """`name <= value`, `value <= name` or `low <= name <= high`, with either direction of sign."""
    parts = [part.strip() for part in _SIGN.split(text)] if len(text) <= _LONGEST else []
    rising = {sign[0] in "<≤" for sign in parts[1::2]}
    if rising == {False}:
        parts.reverse()
    terms = parts[::2]
    places = [index for index, term in enumerate(terms) if _NAME.fullmatch(term)]
    if len(rising) != 1 or (len(terms), places) not in ((2, [0]), (2, [1]), (3, [1])):
        raise InputError(
            f"Cannot read the limit {reprlib.repr(text)}. Compare one name with a number, as in "
            "'dpdz <= 5 kPa/m' or '100 <= G <= 400'."
        )
    low, name, high = [None, *terms, None][places[0] : places[0] + 3]
    below, above = ["", *parts[1::2], ""][places[0] : places[0] + 2]
    return str(name), (low, high), (below in ("<", ">"), above in ("<", ">"))

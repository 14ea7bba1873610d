"""A user's limits on results, and the one reader of `subject_to`. Text is parsed, and never evaluated."""

import math
import re
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from fastboil.errors import InputError, InputWarning, warn
from fastboil.quantities import Quantity
from fastboil.rating.terms import RESULTS, input_quantity
from fastboil.units.conversion import to_si
from fastboil.units.display import display_unit
from fastboil.units.parsing import Scale, UnitError, is_marked_difference, scale_to

LimitsLike: TypeAlias = str | Iterable[str] | Mapping[str, Sequence[float | str | None]]

_FORMS = "{'dpdz': (None, 5000)} or 'dpdz <= 5 kPa/m'"
_NAME = re.compile(r"[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)?")
_SIGN = re.compile(r"(<=?|>=?|≤|≥)")
_LESS, _GREATER, _STRICT = {"<", "<=", "≤"}, {">", ">=", "≥"}, {"<", ">"}
_LONGEST_TEXT = 200


@dataclass(frozen=True)
class Limit:
    """The values that a result may take, in SI. An end is infinite where there is no limit."""

    low: float = -math.inf
    high: float = math.inf
    includes_low: bool = True
    includes_high: bool = True

    @property
    def lowest(self) -> float:
        """The least float that is allowed."""
        return self.low if self.includes_low else math.nextafter(self.low, math.inf)

    @property
    def highest(self) -> float:
        """The greatest float that is allowed."""
        return self.high if self.includes_high else math.nextafter(self.high, -math.inf)

    def allows(self, values: np.ndarray) -> np.ndarray:
        """NaN is never allowed. An end that is absent costs no pass over the values."""
        if self.high == math.inf and self.includes_high:
            return self._meets_low(values)
        if self.low == -math.inf and self.includes_low:
            return self._meets_high(values)
        return self._meets_low(values) & self._meets_high(values)

    def _meets_low(self, values: np.ndarray) -> np.ndarray:
        return values >= self.low if self.includes_low else values > self.low

    def _meets_high(self, values: np.ndarray) -> np.ndarray:
        return values <= self.high if self.includes_high else values < self.high

    def __and__(self, other: "Limit") -> "Limit":
        """The values that both allow."""
        lower = self if self.lowest >= other.lowest else other
        upper = self if self.highest <= other.highest else other
        return Limit(lower.low, upper.high, lower.includes_low, upper.includes_high)

    def low_text(self, name: str, shown: Callable[[float], str]) -> str:
        """As in "G > 100 kg/(m² s)". `shown` words a value with its unit."""
        sign = ">=" if self.includes_low else ">"
        return f"{name} {sign} {shown(self.low)}"

    def high_text(self, name: str, shown: Callable[[float], str]) -> str:
        sign = "<=" if self.includes_high else "<"
        return f"{name} {sign} {shown(self.high)}"

    def as_record(self) -> list[float | None]:
        """For a result's attributes: a pair that allows the same values when it is given as `subject_to`."""
        return [end if math.isfinite(end) else None for end in (self.lowest, self.highest)]


class _Written(NamedTuple):
    """A limit as the user wrote it. An end is None, a number, or text with a unit."""

    name: str
    low: object = None
    high: object = None
    includes_low: bool = True
    includes_high: bool = True


def limited_quantity(name: str, unit: str | None = None) -> Quantity:
    """What a limit on `name` measures. `unit` is the one that a dataset gives for it, if any."""
    quantity = RESULTS.get(name) or input_quantity(name)
    if unit in (None, "1") or _is_the_si_unit(str(unit), quantity):
        return quantity
    return Quantity(name, str(unit), "limit", is_difference=unit == "K" and _names_a_difference(name))


def limited_names(subject_to: object) -> list[str]:
    """What is limited. Check these first, or a misspelt name would be blamed on the unit beside it."""
    return [written.name for written in _as_written(subject_to)]


def read_limits(
    subject_to: object, quantity_of: Callable[[str], Quantity] = limited_quantity
) -> dict[str, Limit]:
    """One limit for each name, which joins all that `subject_to` says of it."""
    limits: dict[str, Limit] = {}
    for written in _as_written(subject_to):
        name, quantity = written.name, quantity_of(written.name)
        low = -math.inf if written.low is None else _read_end(written.low, quantity)
        high = math.inf if written.high is None else _read_end(written.high, quantity)
        limit = Limit(low, high, written.includes_low, written.includes_high) & limits.get(name, Limit())
        if limit.lowest > limit.highest:
            raise InputError(
                f"{name} has no value between its lower limit, {limit.low:g}, and its upper, {limit.high:g}. "
                "Give two ends that leave room between them, the lower first."
            )
        limits[name] = limit
    return limits


def _is_the_si_unit(unit: str, quantity: Quantity) -> bool:
    """However it is spelt. A user may have converted a variable, and its limit must then follow it."""
    try:
        return scale_to(unit, quantity.unit, quantity.is_difference) == Scale()
    except UnitError:
        return False


def _names_a_temperature(name: str) -> bool:
    """It does if the variable is shown in °C, as T_out and T_out_max are."""
    return display_unit(name, "K").zero != 0


def _names_a_difference(name: str) -> bool:
    """Whether a variable in kelvin is derived from a difference, as dT_sat_max is, or is like T_out_std."""
    words = name.split("_")
    if any(limited_quantity(word).is_difference for word in words):
        return True
    return "T" in words and not _names_a_temperature(name)


def _read_end(given: object, quantity: Quantity) -> float:
    if quantity.unit == "K" and not quantity.is_difference and not _names_a_temperature(quantity.name):
        return _read_kelvin_of_unknown_kind(given, quantity)
    return _one_number(given, quantity)


def _read_kelvin_of_unknown_kind(given: object, quantity: Quantity) -> float:
    """A user's own variable in kelvin may be a temperature or a difference, and in °C or °F that matters."""
    difference = _one_number(given, replace(quantity, is_difference=True))
    if is_marked_difference(str(given)):
        return difference
    temperature = _one_number(given, quantity)
    if temperature != difference:
        warn(
            f"The limit {given!r} on {quantity.name} was read as a temperature, {temperature:g} K. If "
            f"{quantity.name} is a difference of temperatures, give the limit as '{difference:g} K'.",
            InputWarning,
        )
    return temperature


def _one_number(given: object, quantity: Quantity) -> float:
    number = to_si(given, quantity)
    if np.ndim(number) or math.isnan(number):
        raise InputError(f"Each limit of {quantity.name} must be one number; got {reprlib.repr(given)}.")
    return float(number)


def _as_written(subject_to: object) -> list[_Written]:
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
    return [_Written(str(name), low, high) for name, (low, high) in subject_to.items()]


def _parse(text: str) -> _Written:
    """`name <= value`, `value <= name` or `low <= name <= high`, with either direction of sign."""
    if len(text) > _LONGEST_TEXT:
        raise _unreadable(text)
    parts = [part.strip() for part in _SIGN.split(text)]
    signs = set(parts[1::2])
    if signs <= _GREATER:
        parts.reverse()  # so that the terms rise from left to right
    elif not signs <= _LESS:
        raise _unreadable(text)
    names = [term for term in parts[::2] if _NAME.fullmatch(term)]
    if len(names) != 1:
        raise _unreadable(text)
    match parts:
        case [name, sign, high] if name in names:
            return _Written(name, high=high, includes_high=sign not in _STRICT)
        case [low, sign, name]:
            return _Written(name, low=low, includes_low=sign not in _STRICT)
        case [low, low_sign, name, high_sign, high] if name in names:
            return _Written(name, low, high, low_sign not in _STRICT, high_sign not in _STRICT)
    raise _unreadable(text)


def _unreadable(text: str) -> InputError:
    return InputError(
        f"Cannot read the limit {reprlib.repr(text)}. Compare one name with a number, as in "
        "'dpdz <= 5 kPa/m' or '100 <= G <= 400'."
    )

"""A spec's numbers: single values, lists and ranges, with or without units."""

import math
import reprlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fastboil.errors import InputError, suggest
from fastboil.quantities import Quantity
from fastboil.units.conversion import to_si

LONGEST_RANGE = 1_000_000
_RANGE_KEYS = ("start", "stop", "step", "num", "spacing", "unit", "values")
_FORMS = "{start = 1, stop = 9, step = 2} or {start = 1, stop = 9, num = 5}"
_DIGITS = 14
_ROUNDED_SIZES = (1e-8, 1e14)  # beyond these, rounding to so many decimals is itself inexact
# Rounding errors, in steps, by which a range may miss its stop and still include it.
_SHORT_OF_ONE_STEP = 1e-9
_ON_THE_STOP = 1e-7


def read_value(value: Any, quantity: Quantity) -> Any:
    """A float or a 1-D array in SI. A list may mix values and ranges."""
    if isinstance(value, Mapping):
        return _read_range(value, quantity)
    if not isinstance(value, list):
        return to_si(value, quantity)
    if not value or any(isinstance(item, list) for item in value):
        raise InputError(f"{quantity.name} must be a flat list of one value or more.")
    parts, count = [], 0
    for item in value:
        parts.append(np.atleast_1d(read_value(item, quantity)))
        count += parts[-1].size
        _require_short(count, quantity)
    return np.concatenate(parts)


def _read_range(table: Mapping[str, Any], quantity: Quantity) -> np.ndarray:
    name = quantity.name
    for key in table:
        if key not in _RANGE_KEYS:
            raise InputError(
                f"The range of {name} has no key {key!r}.{suggest(key, _RANGE_KEYS)} Write {_FORMS}."
            )
    unit = table.get("unit", "")
    if not isinstance(unit, str):
        raise InputError(f'The unit of {name} must be text, such as "mm".')
    if "values" in table:
        if table.keys() - {"values", "unit"} or not isinstance(table["values"], list):
            raise InputError(f'Write the values of {name} as {{values = [1, 2], unit = "mm"}}, and no more.')
        return read_value([_in_unit(item, unit) for item in table["values"]], quantity)
    if not {"start", "stop"} <= table.keys() or ("step" in table) == ("num" in table):
        raise InputError(f"The range of {name} needs start, stop, and either step or num: {_FORMS}.")

    given = {key: _in_unit(table[key], unit) for key in ("start", "stop", "step") if key in table}
    meaning = {key: replace(quantity, is_difference=quantity.unit == "K") for key in given}
    meaning.update(start=quantity, stop=quantity)
    ends = {key: to_si(value, meaning[key]) for key, value in given.items()}
    if not all(type(end) is float and math.isfinite(end) for end in ends.values()):
        raise InputError(f"The start, stop and step of {name} must each be one finite number.")
    _require_one_unit(given, meaning)
    spacing = table.get("spacing", "linear")
    if spacing not in ("linear", "log"):
        raise InputError(f'The spacing of {name} must be "linear" or "log"; got {reprlib.repr(spacing)}.')
    if "step" not in table:
        return _by_count(ends["start"], ends["stop"], table["num"], spacing, quantity)
    if spacing == "log":
        raise InputError(f"A range of {name} with log spacing takes num, not step.")
    return _by_step(ends["start"], ends["stop"], ends["step"], quantity)


def _in_unit(value: Any, unit: str) -> Any:
    return f"{value!r} {unit}" if unit and type(value) in (int, float) else value


def _require_one_unit(given: Mapping[str, Any], meaning: Mapping[str, Quantity]) -> None:
    """In {start = 5, stop = "20 kW/m2"}, the 5 would be taken as SI and give a believable axis."""
    units = [value.strip().lstrip("+-−0123456789./") for value in given.values() if isinstance(value, str)]
    for key, value in given.items():
        if isinstance(value, str):
            continue
        for unit in units:
            if unit[:1] in ("e", "E"):  # the exponent of the number
                unit = unit[1:].lstrip("+-0123456789")
            if to_si(f"{value!r} {unit}", meaning[key]) != value:
                raise InputError(
                    f"The range of {meaning[key].name} is in {unit.strip()}, but its {key} has no unit. "
                    f'Give each part a unit, or write plain numbers and unit = "{unit.strip()}".'
                )


def _by_count(start: float, stop: float, count: Any, spacing: str, quantity: Quantity) -> np.ndarray:
    name = quantity.name
    if type(count) not in (int, float) or not count >= 1 or count % 1:
        raise InputError(f"The num of {name} must be a whole number from 1; got {reprlib.repr(count)}.")
    _require_short(count, quantity)
    if (count == 1) != (start == stop):
        raise InputError(f"The range of {name} cannot have {count:g} values from {start:g} to {stop:g}.")
    if spacing == "linear":
        return _tidy(np.linspace(start, stop, int(count)))
    if min(start, stop) <= 0:
        raise InputError(f"A range of {name} with log spacing must start and stop above zero.")
    return np.array([float(f"{value:.{_DIGITS}g}") for value in np.geomspace(start, stop, int(count))])


def _by_step(start: float, stop: float, step: float, quantity: Quantity) -> np.ndarray:
    steps = (stop - start) / step if step else -1.0
    if steps < 0 or 0 < steps < 1 - _SHORT_OF_ONE_STEP:
        raise InputError(
            f"The range of {quantity.name} cannot go from {start:g} to {stop:g} "
            f"in steps of {step:g}{quantity.unit_suffix}."
        )
    _require_short(steps + 1, quantity)
    whole = round(steps)
    if abs(steps - whole) < _ON_THE_STOP:
        return _tidy(np.linspace(start, stop, whole + 1))
    return _tidy(start + step * np.arange(math.floor(steps) + 1))


def _require_short(count: float, quantity: Quantity) -> None:
    if count > LONGEST_RANGE + 0.5:
        raise InputError(
            f"{quantity.name} would have more than {LONGEST_RANGE:,} values, the limit for one axis of a "
            "spec. Is its step in the right unit?"
        )


def _tidy(values: np.ndarray) -> np.ndarray:
    """0.1 + 0.2 becomes 0.3, so that `.sel(x=0.3)` finds it."""
    largest = float(np.abs(values).max())
    if not _ROUNDED_SIZES[0] < largest < _ROUNDED_SIZES[1]:
        return values
    return np.round(values, _DIGITS - math.ceil(math.log10(largest))) + 0.0

"""Tolerances on inputs, such as {"fin_height": "10 %", "n_fins": 1}, and the values that each one spans."""

import math
import re
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fastboil.errors import InputError, suggest
from fastboil.quantities import WHOLE_NUMBERS, Quantity
from fastboil.units.conversion import to_si
from fastboil.units.display import UnitSystem, display_text
from fastboil.wording import percent

_PLUS_OR_MINUS = re.compile(r"\s*(?:±|\+/?-)\s*")
_PERCENT = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*(?:%|percent)\s*")
_ROUNDING = 1e-9  # 58 % of 50 is 28.999999999999996 in floats, and must count as 29


@dataclass(frozen=True)
class Tolerance:
    """Plus or minus `absolute`, in SI, or the share `relative` of the value.

    A count spans only the whole numbers within that. The span is not cut short at the bounds of what is
    possible: a design beyond them has no value, which tells the user that the tolerance cannot be kept.
    """

    quantity: Quantity
    absolute: float = 0.0
    relative: float = 0.0

    @property
    def is_of_a_count(self) -> bool:
        return self.quantity.name in WHOLE_NUMBERS

    def half_width(self, value: ArrayLike) -> np.ndarray:
        """How far the input may be from `value`, to either side. For a count it may be 0."""
        width = self.absolute + self.relative * np.abs(value)
        return np.floor(width + _ROUNDING) if self.is_of_a_count else width

    def end(self, value: float | np.ndarray, side: int | np.ndarray) -> np.ndarray:
        """The lowest value of the span where `side` is -1, the highest where it is 1, and `value` for 0."""
        return value + side * self.half_width(value)

    def values_at(self, value: float, shares: np.ndarray) -> np.ndarray:
        """Values that are evenly likely over the span, for shares that are evenly likely from 0 up to 1."""
        width = self.half_width(value)
        if self.is_of_a_count:
            return value - width + np.floor(shares * (2 * width + 1))
        return value + width * (2 * shares - 1)

    def text(self, units: UnitSystem = "si") -> str:
        """As in "fin_height ± 10 %"."""
        name, unit = self.quantity.name, self.quantity.unit
        if self.relative:
            return f"{name} ± {percent(self.relative, 'g')}"
        shown_as = "dT" if unit == "K" else name  # the tolerance of a temperature is a difference
        return f"{name} ± {display_text(shown_as, self.absolute, unit, units)}"


def read_tolerances(given: object, known: Mapping[str, Quantity]) -> dict[str, Tolerance]:
    """`known` holds the inputs that may have a tolerance."""
    if not isinstance(given, Mapping) or not given:
        raise InputError(
            "tolerances are given by name, as in {'fin_height': '10 %'} "
            f'({{fin_height = "10 %"}} in a spec); got {reprlib.repr(given)}.'
        )
    tolerances = {}
    for name, size in given.items():
        if name not in known:
            hint = suggest(name, known) or f" The inputs are {', '.join(known)}."
            raise InputError(f"{name!r} cannot have a tolerance, since it is not an input here.{hint}")
        tolerances[name] = _read_tolerance(size, known[name])
    return tolerances


def _read_tolerance(size: object, quantity: Quantity) -> Tolerance:
    percent = None
    if isinstance(size, str):
        size = _PLUS_OR_MINUS.sub("", size, count=1)
        percent = _PERCENT.fullmatch(size.strip())
    if percent:
        if quantity.unit == "K" and not quantity.is_difference:
            raise InputError(
                f"Give the tolerance of {quantity.name} in kelvin. A percentage depends on the temperature "
                "scale."
            )
        share = float(percent[1]) / 100
        if 0 < share < 1:
            return Tolerance(quantity, relative=share)
    else:
        width = to_si(size, replace(quantity, is_difference=True))
        if np.ndim(width) == 0 and 0 < width < math.inf:
            return Tolerance(quantity, absolute=float(width))
    raise InputError(
        f"The tolerance of {quantity.name} must be one number above 0 and under 100 %; got {size!r}."
    )

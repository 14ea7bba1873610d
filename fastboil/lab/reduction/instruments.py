"""An instrument's accuracy, as its data sheet states it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fastboil.errors import InputError
from fastboil.quantities import Quantity
from fastboil.units.characters import plain_characters
from fastboil.units.conversion import to_si

Z_95 = 1.959963984540054  # standard deviations that cover 95 % of a normal distribution
# How many standard deviations a stated accuracy is. "limits" bound a rectangular distribution.
COVERAGES = {"95%": Z_95, "standard": 1.0, "limits": math.sqrt(3)}

_LONGEST_TEXT = 200  # characters, which bounds the time that the patterns take
_PERCENT = re.compile(r"(?i)(\S+?)\s*%\s*(?:of\s+)?(.*)")
_OF_READING = re.compile(r"(?i)(?:the\s+)?(?:reading|rdg|value|rate)\.?")
_FULL_SCALE = re.compile(r"(?i)^(?:the\s+)?(?:full[\s-]*scale|f\.?s\.?|span)(?![a-z])\s*(?:of\b|[:,=])?\s*")


@dataclass(frozen=True)
class InstrumentAccuracy:
    """± (absolute + fraction × |reading|), at a coverage."""

    absolute: float
    fraction: float
    coverage: str

    def standard(self, reading: float | np.ndarray) -> np.ndarray:
        """The standard uncertainty of a reading."""
        return (self.absolute + self.fraction * np.abs(reading)) / COVERAGES[self.coverage]

    def deviates(self, random: np.random.Generator, samples: int) -> np.ndarray:
        """Errors in units of the standard uncertainty."""
        if self.coverage == "limits":
            return random.uniform(-math.sqrt(3), math.sqrt(3), samples)
        return random.standard_normal(samples)


class _AccuracyTerm(NamedTuple):
    absolute: float = 0.0
    fraction: float = 0.0  # of the reading


def parse_coverage(given: object) -> str:
    coverage = re.sub(r"\s", "", str(given)).lower()
    if coverage not in COVERAGES:
        raise InputError(
            '[accuracy] must say what its figures mean: coverage = "95%" (of a normal distribution), '
            '"standard" (one standard deviation) or "limits" (never exceeded)'
            + ("." if given is None else f", not {given!r:.60}.")
        )
    return coverage


def parse_accuracy(given: object, quantity: Quantity, coverage: object) -> InstrumentAccuracy:
    """From a number in SI, from terms joined by "+", or from a table of `accuracy` and `coverage`."""
    if isinstance(given, Mapping):
        if set(given) != {"accuracy", "coverage"}:
            raise InputError(
                f"The accuracy of {quantity.name}, as a table, has the keys accuracy and coverage."
            )
        given, coverage = given["accuracy"], given["coverage"]
    if isinstance(given, str):
        text = re.sub(r"±|\+/?-", "", plain_characters(given[:_LONGEST_TEXT])).strip()
        text = text[1:-1] if text[:1] + text[-1:] == "()" else text
        terms = [_term(term.strip(), quantity) for term in re.split(r"(?<!\d[eE])\+", text)]
    else:
        terms = [_AccuracyTerm(absolute=_amount(given, quantity))]
    return InstrumentAccuracy(
        sum(term.absolute for term in terms), sum(term.fraction for term in terms), parse_coverage(coverage)
    )


def _amount(given: object, quantity: Quantity) -> float:
    amount = to_si(given, replace(quantity, long_name="its accuracy", is_difference=True))
    if not isinstance(amount, float) or not 0 <= amount < math.inf:
        forms = '"0.1 K"' if quantity.unit == "K" else f'"0.1{quantity.unit_suffix}" or "0.2 % of reading"'
        raise InputError(f"The accuracy of {quantity.name} must be one amount, such as {forms}.")
    return amount


def _term(text: str, quantity: Quantity) -> _AccuracyTerm:
    """Read an amount, a percentage of the reading, or a percentage of the full scale."""
    percent = _PERCENT.fullmatch(text)
    if not percent:
        return _AccuracyTerm(absolute=_amount(text, quantity))
    fraction = _amount(percent[1], Quantity(quantity.name, "1", "")) / 100
    if _OF_READING.fullmatch(percent[2]):
        if quantity.unit == "K":
            raise InputError(
                f"The accuracy of {quantity.name} is a share of a temperature, which depends on the scale. "
                'Give it in kelvin, as in "0.1 K".'
            )
        return _AccuracyTerm(fraction=fraction)
    full_scale = _FULL_SCALE.sub("", percent[2]).strip("() ")
    if not full_scale:
        start = "Give" if quantity.unit == "K" else f'Write "{percent[1]} % of reading", or give'
        forms = f'{start} the full scale, as in "{percent[1]} % of 100{quantity.unit_suffix}"'
        raise InputError(f"The accuracy of {quantity.name}, {text!r}, is a percentage of what? {forms}.")
    return _AccuracyTerm(absolute=fraction * _amount(full_scale, quantity))

"""Tolerances on inputs, such as {"fin_height": "10 %", "n_fins": 1}."""

import re
import reprlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fastboil.errors import InputError, suggest
from fastboil.quantities import Quantity
from fastboil.units.conversion import to_si
from fastboil.units.display import UnitSystem, display_text

_PLUS_OR_MINUS = re.compile(r"\s*(?:±|\+/?-)\s*")
_PERCENT = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*(?:%|percent)\s*")


class Tolerance(NamedTuple):
    """Plus or minus `absolute`, in SI, and the share `relative` of the value."""

    absolute: float = 0.0
    relative: float = 0.0

    def of(self, value: Any) -> Any:
        return self.absolute + self.relative * abs(value)

    def text(self, quantity: Quantity, units: UnitSystem = "si") -> str:
        name = "dT" if quantity.unit == "K" else quantity.name  # a tolerance is a difference
        size = (
            f"{100 * self.relative:g} %"
            if self.relative
            else display_text(name, self.absolute, quantity.unit, units)
        )
        return f"{quantity.name} ± {size}"


def read_tolerances(given: Any, known: Mapping[str, Quantity]) -> dict[str, Tolerance]:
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
        size = _PLUS_OR_MINUS.sub("", size, 1) if isinstance(size, str) else size
        if isinstance(size, str) and (percent := _PERCENT.fullmatch(size.strip())):
            if known[name].unit == "K" and not known[name].is_difference and name.startswith("T"):
                raise InputError(
                    f"Give the tolerance of {name} in kelvin. A percentage depends on the temperature scale."
                )
            tolerances[name] = Tolerance(relative=float(percent[1]) / 100)
        else:
            width = to_si(size, replace(known[name], is_difference=True))
            tolerances[name] = Tolerance(float(width) if np.ndim(width) == 0 else np.nan)
        if not 0 < sum(tolerances[name]) < np.inf or tolerances[name].relative >= 1:
            raise InputError(
                f"The tolerance of {name} must be one number above 0 and under 100 %; got {size!r}."
            )
    return tolerances

"""Limits of methods: a `Range` declares one, a `MethodLimit` names it, and a `Check` says where it fails."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple, TypedDict, Unpack

from fastboil.declarations.flow import Flow
from fastboil.engine import Value
from fastboil.flags import Flag
from fastboil.fluids import Saturation
from fastboil.quantities import QUANTITIES
from fastboil.tubes import Tube
from fastboil.wording import LIMIT_NAMES

AUTHORS, FASTBOIL, PHYSICS, USER = "authors", "fastboil", "physics", "user"
RESULT, CORRECTED = "result", "corrected"
"""Beside the conditions, a range may read the method's value, and that with a correction for zeotropes."""
Measure = Callable[[Flow, Saturation, Any], Value]
"""A function of the flow, the fluid's state and a tube of some kind, which gives a quantity to be bounded."""
_GROUP_NAMES = {
    "p_r": "reduced pressure",
    "Pr_l": "liquid's Prandtl number",
    "Pr": "Prandtl number",
    "Re": "Reynolds number",
    "Re_lo": "all-liquid Reynolds number",
    "Re_vo": "all-vapour Reynolds number",
    "Re_l": "liquid's Reynolds number",
    "Re_v": "vapour's Reynolds number",
    "Bo": "boiling number",
    "Co": "convection number",
    "Fr_lo": "all-liquid Froude number",
    "Ja": "Jakob number",
    "Xtt": "Martinelli parameter",
    "Bd": "fins' Bond number",
    "Sw": "swirl parameter",
    "K_f": "boiling number of Pierre",
    "J_v": "dimensionless vapour velocity",
}
_DERIVED_LENGTHS = {"hydraulic_diameter": "hydraulic diameter", "tip_diameter": "fin-tip diameter"}


class MethodLimit(NamedTuple):
    """A bound on where a method holds, as plain data. Breaking it raises `flag`.

    `text` says what holds inside it. A limit on a number has that number's `name` and `meaning`, and its
    bounds in the SI `unit`; one on a fluid, a tube or a direction has no name.
    """

    method: str
    text: str
    flag: Flag = Flag.OUT_OF_RANGE
    whose: str = AUTHORS  # a key of wording.LIMIT_NAMES
    name: str = ""
    meaning: str = ""
    unit: str = "1"
    low: float = -math.inf
    high: float = math.inf
    where: str = ""  # where it binds, if not everywhere, as in "on plain tubes"

    def __str__(self) -> str:
        return self.text if self.whose in (AUTHORS, USER) else f"{self.text} ({LIMIT_NAMES[self.whose].one})"


class Check(NamedTuple):
    """Where a limit is broken, and the value that was held against it, if it is on a number."""

    broken: Value
    value: Value = math.nan


@dataclass(frozen=True)
class Range:
    """Without `of`, its name is a condition, tube field, property or common group.

    `of` may return None where the range does not bind. It sees the flow on the method's own basis. Its
    name may then say where it binds, after a comma, as in "G, on plain tubes".
    """

    low: float = -math.inf
    high: float = math.inf
    of: Measure | None = field(default=None, repr=False)
    tubes: tuple[type[Tube], ...] = (Tube,)  # the kinds that it binds
    _: KW_ONLY
    whose: str = AUTHORS
    text: str = ""  # in place of the name and bounds, where words say it better
    flag: Flag = Flag.OUT_OF_RANGE
    is_test: bool = False  # `of` says where it is broken, and the name says the rest
    stands_for: tuple[str, ...] = ()  # what it bounds indirectly, which fastboil's envelope then leaves open

    def binds(self, tube: Tube) -> bool:
        return isinstance(tube, self.tubes)

    def describe(self, name: str) -> str:
        if self.text or self.is_test:
            return self.text or name
        name, comma, where = name.partition(", ")
        unit = "" if _unit(name) == "1" else f" {_unit(name)}"
        return f"{name} {self._bounds_in_words()}{unit}{comma}{where}"

    def _bounds_in_words(self) -> str:
        if self.low == self.high:
            return f"= {self.low:g}"
        if math.isinf(self.low):
            return f"up to {self.high:g}"
        if math.isinf(self.high):
            return f"from {self.low:g}"
        return f"from {self.low:g} to {self.high:g}"

    def limit(self, method: str, name: str) -> MethodLimit:
        limit = MethodLimit(method, self.describe(name), self.flag, self.whose)
        if self.is_test:
            return limit
        name, _, where = name.partition(", ")
        meaning = QUANTITIES[name].long_name if name in QUANTITIES else name
        meaning = (_GROUP_NAMES | _DERIVED_LENGTHS).get(name, meaning)
        return limit._replace(
            name=name, meaning=meaning, unit=_unit(name), low=self.low, high=self.high, where=where
        )


class NamedRange(NamedTuple):
    """A range with the name of what it bounds."""

    name: str
    range: Range
    is_public: bool = True  # it reads G and q on the public basis, and not on the method's


def _unit(name: str) -> str:
    if name in QUANTITIES:
        return QUANTITIES[name].unit
    return "m" if name in _DERIVED_LENGTHS else "1"


class RangeDetails(TypedDict, total=False):
    """The further fields of `Range` that a declaration may set."""

    tubes: tuple[type[Tube], ...]
    text: str
    flag: Flag
    stands_for: tuple[str, ...]


def fastboil_range(
    low: float = -math.inf,
    high: float = math.inf,
    *,
    of: Measure | None = None,
    **details: Unpack[RangeDetails],
) -> Range:
    """A range that fastboil sets for one method, since its authors' is not known."""
    return Range(low, high, of, whose=FASTBOIL, **details)


def broken_where(
    test: Callable[[Flow, Saturation], Value], *, whose: str = AUTHORS, **details: Unpack[RangeDetails]
) -> Range:
    """A limit whose name says it all, as in `valid={"flow before dryout": broken_where(is_dry)}`."""
    return Range(of=lambda flow, sat, tube: test(flow, sat), is_test=True, whose=whose, **details)

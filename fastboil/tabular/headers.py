"""Which quantity a column's header names, and in which unit."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from fastboil.quantities import QUANTITIES, Quantity
from fastboil.tabular.usual_names import LOOSE, usual_names
from fastboil.units.characters import on_one_line, plain_characters
from fastboil.units.parsing import AmbiguousUnit, UnitError, scale_to

_LONGEST_HEADER = 200
_LONGEST_NAME = 60  # letters and digits at a header's start
_GREEK = {"α": "alpha", "δ": "delta", "∆": "delta", "η": "eta", "λ": "lambda", "μ": "mu", "ρ": "rho"}
_SPELT = str.maketrans(_GREEK | {"σ": "sigma", "ς": "sigma", "±": "plusminus", "△": "delta"})
_CLOSERS = {")": "(", "]": "[", "}": "{"}
_SEPARATOR = re.compile(r"\s+in\s+(?=\S)|\s*[,/:]\s*|[\s_]+|(?=[%°])")
_BLANK_UNITS = ("", "-", "--", "–", "—")
_CHANNEL = re.compile(r"^\d+ ?<(.+)>")  # BenchLink writes 102 <p_in> (kPa)
_WORD = r"(?i)[\s_,]*[(\[]?(?<![^\W_])(?:{})(?![^\W_])\.?[)\]]?"
_GAUGE_WORD = re.compile(_WORD.format(r"gauge|gage|rel|relative|überdruck|(?<=[(\[])g(?=[)\]])"))
_ABSOLUTE_WORD = re.compile(_WORD.format(r"abs|absolute|(?<=[(\[])a(?=[)\]])"))

# What loggers add to the name of a steady reading. A maximum, a deviation or a total is another quantity.
_LOGGER_WORD = re.compile(
    _WORD.format(r"avg|ave|average|averaged|(?:arith\.? )?mean|med|median|smp|filt|filtered|pv|reading")
)


class Claim(NamedTuple):
    """A header's claim to hold `name`. A loose one counts only if its unit fits."""

    name: str
    unit: str | None
    loose: bool = False
    from_suffix: bool = False
    is_marked: bool = False  # by a logger's suffix, so that it yields to a header without one


class _Spelling(NamedTuple):
    """One way in which headers write `name`."""

    name: str
    text: str
    loose: bool


@lru_cache(maxsize=8192)
def folded(text: str) -> str:
    """`text` without case or punctuation."""
    return re.sub(r"[\W_]", "", on_one_line(text).lower().translate(_SPELT))


def split_brackets(header: str) -> tuple[str, str | None]:
    """'h (W/(m2 K))' is ('h', 'W/(m2 K)')."""
    header = plain_characters(header).strip().rstrip("*:").rstrip()
    closer = header[-1:]
    if closer not in _CLOSERS:
        return header, None
    depth = 0
    for index in reversed(range(len(header))):
        if header[index] == closer:
            depth += 1
        elif header[index] == _CLOSERS[closer]:
            depth -= 1
        if depth == 0:
            return header[:index].strip(), header[index + 1 : -1].strip()
    return header, None


def without_channel(header: str) -> str:
    return _CHANNEL.sub(r"\1", header)


def says_gauge(header: str) -> bool:
    return bool(_GAUGE_WORD.search(plain_characters(header[:_LONGEST_HEADER])))


def unbracketed(unit: str) -> str:
    outside, inside = split_brackets(unit)
    return inside if inside is not None and not outside else unit


def unit_fits(unit: str, quantity: Quantity) -> bool:
    """Whether `unit` is of the right kind, even if it is too vague to use."""
    try:
        scale_to(unit, quantity.unit, quantity.is_difference)
    except UnitError as error:
        return isinstance(error, AmbiguousUnit)
    return True


class Vocabulary:
    """The columns that a caller can use, and every name that they go by."""

    def __init__(
        self, quantities: Iterable[Quantity], text: Iterable[str], aliases: Mapping[str, Iterable[str] | str]
    ) -> None:
        self.quantities = {quantity.name: quantity for quantity in quantities}
        self.names = [*self.quantities, *text]
        self._spellings: dict[str, list[_Spelling]] = defaultdict(list)
        for name in self.names:
            extra = aliases.get(name, ())
            for spelling in (name, *usual_names(name), *([extra] if isinstance(extra, str) else extra)):
                self._spellings[folded(spelling)].append(_Spelling(name, spelling, loose=False))
            for spelling in LOOSE.get(name, ()):
                self._spellings[folded(spelling)].append(_Spelling(name, spelling, loose=True))

    def _named(self, label: str) -> dict[str, bool]:
        """The names that `label` may stand for, and whether loosely."""
        if label in self.names:
            return {label: False}
        key = folded(label)
        found: dict[str, bool] = {}
        for name, spelling, loose in self._spellings.get(key, ()):
            # Case is all that parts T from t (time), h from H (enthalpy) and dT from dt.
            differs = len(key) <= 2 and re.sub(r"[\W_]", "", label) != re.sub(r"[\W_]", "", spelling)
            if name.endswith(("_l", "_v")) and label[0] == spelling[0]:  # k_L is k_l
                differs = False
            found[name] = found.get(name, True) and (loose or differs)
        return found

    def _named_twice(self, label: str) -> dict[str, bool]:
        """As `_named`, but also for words beside their symbol: 'Mass flux, G'."""
        if found := self._named(label):
            return found
        for gap in re.finditer(r"[\s,(]+", label):
            first, second = self._named(label[: gap.start()]), self._named(label[gap.end() :])
            if both := {name: first[name] and second[name] for name in first if name in second}:
                return both
        return {}

    def claims(self, header: str, unit_below: str = "") -> list[Claim]:
        """What a column may hold, given its header and its cell in the row of units."""
        if len(header) > _LONGEST_HEADER:
            return []
        header = without_channel(" ".join(plain_characters(header).lstrip("#").split()))
        found = self._claims_of_any_kind(header, unit_below)
        if any(claim.unit is None or self._fits(claim.unit, claim.name) for claim in found):
            return found
        return self._marked_claims(header, unit_below) or found  # in 'p_in (Avg)', Avg is no unit

    def _marked_claims(self, header: str, unit_below: str) -> list[Claim]:
        """Those of a header with a logger's suffix, such as p_in_Avg.

        A mean diameter is no such reading. A mean temperature need not be that of saturation, and a mean
        difference is more often that between two streams than that at the wall.
        """
        bare = _LOGGER_WORD.sub("", header).strip(" _.:")
        if bare == header:
            return []
        return [
            claim._replace(is_marked=True)
            for claim in self._claims_of_any_kind(bare, unit_below)
            if claim.name in self.quantities
            and claim.name != "dT"
            and self.quantities[claim.name].unit != "m"
            and not (claim.loose and claim.name in ("T_sat", "p_sat"))
        ]

    def _claims_of_any_kind(self, header: str, unit_below: str) -> list[Claim]:
        # Whether a pressure is gauge or absolute is no part of its name. It is looked at with the unit.
        bare = _ABSOLUTE_WORD.sub("", _GAUGE_WORD.sub("", header)).strip(" _")
        if bare != header:
            found = self._claims(bare, unit_below)
            return [c for c in found if c.name in self.quantities and self.quantities[c.name].unit == "Pa"]
        return self._claims(header, unit_below)

    def _claims(self, header: str, unit_below: str) -> list[Claim]:
        start = folded(header)[:_LONGEST_NAME]
        if not any(start[:end] in self._spellings for end in range(1, len(start) + 1)):
            return []  # every form of header starts with a name
        label, unit = split_brackets(header)
        if unit and (phase := re.match(r"([lv]),\s*(.*)", unit)):  # the NIST WebBook: Density (l, kg/m3)
            label, unit = f"{label} {phase[1]}", phase[2]
        found = self._named_twice(label)
        if unit and folded(unit) and not any(self._fits(unit, name) for name in found):
            whole = self._named_twice(header)  # the brackets may be part of the name: 'Quality (x)'
            found, unit = (whole, None) if whole else (found, unit)
        if unit is None and unit_below:
            unit = unbracketed(unit_below)
        suffixed = [] if unit is not None and found else list(self._suffix_claims(header))
        if suffixed:
            return suffixed
        return [Claim(name, self._stated(unit, name), loose) for name, loose in found.items()]

    def _fits(self, unit: str, name: str) -> bool:
        return name in self.quantities and unit_fits(unit, self.quantities[name])

    def _stated(self, unit: str | None, name: str) -> str | None:
        has_dimensions = name in self.quantities and self.quantities[name].unit != "1"
        return None if unit in _BLANK_UNITS and has_dimensions else unit

    def _suffix_claims(self, header: str) -> Iterator[Claim]:
        if header in QUANTITIES or header in self.names:
            return
        for label, unit in suffixes(header):
            for name, loose in self._named_twice(label).items():
                if self._fits(unit, name):
                    yield Claim(name, unit, loose, from_suffix=True)

    def unit_of(self, header: str, unit_below: str, name: str) -> str | None:
        """The unit of a column that the user has named."""
        unit = split_brackets(header)[1]
        if unit is not None and self._fits(unit, name):
            return unit
        if unit_below:
            return self._stated(unbracketed(unit_below), name)
        # In 'T_water_in' and 'L_in', 'in' is more often the inlet or the inside than the inch.
        fitting = (u for _, u in suffixes(plain_characters(header)) if u != "in" and self._fits(u, name))
        return next(fitting, None) or self._stated(unit, name)


def suffixes(header: str) -> Iterator[tuple[str, str]]:
    """Each way to read `header` as a name and then a unit, longest unit first."""
    for gap in _SEPARATOR.finditer(header[:_LONGEST_HEADER]):
        label, unit = header[: gap.start()], header[gap.end() :]
        # T_f, T_c and T_R are a fluid, a cold side and a right side, and x_1 is the first x.
        is_subscript = unit in ("1", "R", "r") or (unit in ("c", "f", "k") and len(label) < 3)
        if label and unit not in _BLANK_UNITS and not is_subscript:
            yield label, unit

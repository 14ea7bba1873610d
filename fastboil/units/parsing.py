"""Read a unit as laboratories write it, or refuse it.

A word that is a symbol means that symbol. Only a word that is none is cut into usual symbols, or has its
capitals put right. A reading in which units cancel is never taken.
"""

import itertools
import math
import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

from fastboil.units.characters import on_one_line
from fastboil.units.symbols import BASES, LENGTH, PREFIXES, SYMBOLS, TWOFOLD, USUAL, Dimension, Symbol

Terms = tuple[tuple[str, int], ...]  # (symbol, power)


class Scale(NamedTuple):
    """SI = (number + before) * times / over + after. Dividing keeps 100 % at exactly 1."""

    times: float = 1.0
    over: float = 1.0
    before: float = 0.0
    after: float = 0.0


class UnitError(ValueError):
    """The unit cannot be used. The message continues a sentence that starts with the unit."""


class AmbiguousUnit(UnitError):
    """The unit is of the right kind, but does not settle the value."""


class GaugePressure(AmbiguousUnit):
    """The unit is that of a pressure above the atmosphere's. `unit` is the same without the mark."""

    def __init__(self, unit: str) -> None:
        super().__init__("is a gauge pressure")
        self.unit = unit


class PerMole(AmbiguousUnit):
    """The unit has moles where the quantity has kilograms, which stand to the power `power`."""

    def __init__(self, power: int) -> None:
        super().__init__("counts moles. Give it by mass or, for a table of properties, give the molar mass M")
        self.power = power


# These bound the time that any text can take.
_LONGEST = 60  # characters of a unit
_LONGEST_WORD = 24
_MOST_WORDS = 6
_MOST_READINGS = 400
_ANY_CASE = {name.lower(): [other for other in USUAL if other.lower() == name.lower()] for name in USUAL}
_TEMPERATURES: dict[Terms, Scale] = {(("C", 1),): Scale(after=273.15), (("F", 1),): Scale(5, 9, -32, 273.15)}
_NUMBERS = {
    **dict.fromkeys(["", "-", "--", "1", "/", "none", "dimensionless", "fraction", "frac"], Scale()),
    **dict.fromkeys(["kg/kg", "kg_kg", "lb/lb", "lbm/lbm", "count"], Scale()),
    **dict.fromkeys(["%", "percent", "per cent", "pct"], Scale(over=100)),
}
_ANGLES = {
    **dict.fromkeys(["°", "deg", "deg.", "degree", "degrees"], Scale()),
    **dict.fromkeys(["rad", "radian", "radians"], Scale(180, math.pi)),
}
_PRESSURE = r"(.*?(?:psi|bar|Pa|atm|Hg|H2O|WC|cm2))[ _,-]*[(\[]?"
_GAUGE = re.compile(rf"(?i){_PRESSURE}(?:g|gauge|gage|ü|rel\.?|relative)[)\]]?")
_ABSOLUTE = re.compile(rf"(?i){_PRESSURE}(?:a|abs\.?|absolute)[)\]]?")
_DIFFERENCE = re.compile(r"(?i)delta_|Δ")
# In US practice M is a thousand, a ton is one of several masses or a rate of cooling, and so on.
_VAGUE = (
    (
        r"(?i)(?<![a-z])m(btuh?|lb[ms]?)(?![a-z])",
        "could mean a thousand or a million. Write kBtu, MMBtu or klb",
    ),
    (
        r"(?i)(?<![a-z])(tons?|TR|RT)(?![a-z])",
        "has several definitions. Write USRT for the US ton of refrigeration, or give kW, Btu/h or kg/h",
    ),
    (r"(?i)(?<![a-z])(hp|horsepower)(?![a-z])", "has several definitions. Give kW or Btu/h"),
)
_RESPELLINGS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (_ABSOLUTE.pattern + "$", r"\1"),
        (r"^MPA$", "MPa"),  # no pressure is given in millipascals
        (r"(?i)(?:delta_)?(?:degrees?[ _]?)?(?:celsius|centigrade)", " C"),
        (r"(?i)(?:delta_)?(?:degrees?[ _]?)?fahrenheit", " F"),
        (r"(?i)(?:delta_)?(?:degrees?[ _]?)?rankine", " R"),
        (r"(?i)(?:degrees?[ _]?|\b)kelvins?", " K"),
        (r"(?i)(?:delta_|Δ)?(?:°|deg(?:rees?)?\.?)[ _]?([CFRK])", lambda found: found[1].upper()),
        (r"\bo([CF])\b", r"\1"),
        (r"(?i)(mm|in)\.?[ _]?(?:H2O|w\.?c\.?)", r"\1WC"),
        (r"(?i)(mm|in)\.?[ _]Hg", r"\1Hg"),
        (r"(?i)[ _]per[ _]", "/"),
        (r"(?i)\b(k?lb)_([mf])\b", r"\1\2"),
        (r"^(m?[VA]) ?[AD]C$", r"\1"),  # as a logger labels its channels
        (r"(?i)^(?:US[ _]?RT|(?:US[ _])?(?:tons?[ _]of[ _]refrigeration|refrigeration[ _]tons?))\b", "USRT"),
        (r"\bMBH\b", "kBtuh"),
        (r"(?i)btuh\b", "Btu h-1"),
        (r"(?i)\b(?:(k)ilo)?calories?", r"\1cal"),  # pint's calorie is not the International Table's
        (r"(?i)\bsq\.? ?(ft|in|m)\b", r"\g<1>2"),
        (r'^["”]$', "in"),
    )
]
# A capital µ looks like an M, and a Greek keyboard types it for one. Only these units leave no doubt.
_MICRO_IN_CAPITALS = re.compile(r"\u039c(?=PA\W?S\b|P$|M$)")
_TERM = re.compile(r"([A-Za-z]+)(?:(?:\^|\*\*)?\(?([-+]?\d)(?!\d))?|[-\s*.·⋅•∙×_()]")


def _tidy(text: str) -> str:
    text = _MICRO_IN_CAPITALS.sub("u", on_one_line(text.replace("Â", "")))
    text = re.sub("[−–—]", "-", text).replace("μ", "u")
    return re.sub(r"\s*(\^|\*\*)\s*", r"\1", re.sub("[{}$]", "", text)).strip()


def _respelt(text: str) -> str:
    for pattern, replacement in _RESPELLINGS:
        text = pattern.sub(replacement, text)  # type: ignore[call-overload]
    return text.strip()


class _Word(NamedTuple):
    letters: str
    power: int
    sign: int  # -1 after a slash


def _words(text: str) -> list[_Word]:
    """The terms of a unit, if it can be one. All that follows a slash divides: kg/m2 s is a mass flux."""
    if re.search(r"/[^()]*\([^)]*/", text):  # in W/(m2/K), the second slash would multiply
        return []
    words = []
    for index, part in enumerate(text.split("/")):
        if index == 0 and part.strip() == "1":
            continue
        if _TERM.sub("", part):
            return []
        sign = -1 if index else 1
        words += [_Word(letters, int(power or 1), sign) for letters, power in _TERM.findall(part) if letters]
    if len(words) > _MOST_WORDS or any(len(word.letters) > _LONGEST_WORD for word in words):
        return []
    return words


def _spellings(letters: str, case: str) -> list[str]:
    """The usual symbols that the letters may be. `case` is "exact", "keep prefixes" or "any"."""
    found = _ANY_CASE.get(letters.lower(), [])
    if case == "any":
        return found
    if letters in found or case == "exact":
        return [name for name in found if name == letters]
    has_prefix = letters[0] in PREFIXES and letters[1:].lower() in _ANY_CASE
    return [name for name in found if not has_prefix or name[0] == letters[0]]


def _meanings(word: str, case: str) -> list[tuple[str, ...]]:
    """The symbol that a word is, or else each way to cut it into two or three."""
    wholes = [word] if word in SYMBOLS and case != "any" else _spellings(word, case)
    if wholes:
        return [(whole,) for whole in wholes] + [TWOFOLD[whole] for whole in wholes if whole in TWOFOLD]
    meanings: list[tuple[str, ...]] = []
    for cuts in itertools.chain(*(itertools.combinations(range(1, len(word)), n) for n in (1, 2))):
        pieces = [word[start:end] for start, end in itertools.pairwise((0, *cuts, len(word)))]
        joined = (name for pair in itertools.pairwise(pieces) for name in _spellings("".join(pair), case))
        if all(name in TWOFOLD for name in joined):  # no cut goes through a symbol, such as hr or cm
            meanings += itertools.product(*(_spellings(piece, case) for piece in pieces))
    return meanings


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@lru_cache(maxsize=256)
def _named(word: str) -> Symbol | None:
    """A unit that is spelt out, as pint knows it. pint's abbreviations are too many to be safe."""
    registry, word = _registry(), word.lower()
    for prefix, name, _ in registry.parse_unit_name(word) if len(word) > 2 else ():
        if word.startswith(prefix + name[:3]) or word.removesuffix("s") in ("feet", "tonne", "hr"):
            zero, one = (registry.Quantity(n, prefix + name).to_base_units() for n in (0.0, 1.0))
            powers = dict(one.dimensionality)
            if powers and powers.keys() <= set(BASES) and zero.magnitude == 0:
                return Symbol(tuple(powers.get(base, 0) for base in BASES), Fraction(f"{one.magnitude:.15g}"))
    return None


def _symbol(name: str) -> Symbol:
    symbol = SYMBOLS.get(name) or _named(name)
    assert symbol is not None
    return symbol


def _readings(text: str, case: str, spelt_out: bool = False) -> Iterator[Terms]:
    words, options = _words(text), []
    for word, power, sign in words:
        meanings = _meanings(word, case)
        if spelt_out and all(len(meaning) > 1 for meaning in meanings) and _named(word):
            meanings = [(word,)]
        options.append([(*((s, sign) for s in cut[:-1]), (cut[-1], sign * power)) for cut in meanings])
    if not words:
        return
    for parts in itertools.islice(itertools.product(*options), _MOST_READINGS):
        terms: Terms = sum(parts, ())
        kinds = [_symbol(name).dimension for name, _ in terms]
        if len(terms) == len(words):  # lengths that are written apart may repeat, as in Btu in/(h ft2 F)
            kinds = [kind for kind in kinds if kind != LENGTH]
        if len(set(kinds)) == len(kinds):
            yield terms
            if len(terms) > 1 and re.fullmatch(r"\w+", text):  # a header's suffix has no slash: kg_m2s
                yield (terms[0], *((name, -power) for name, power in terms[1:]))


def _dimension(terms: Terms) -> Dimension:
    scaled = ([power * base for base in _symbol(name).dimension] for name, power in terms)
    return tuple(map(sum, zip(*scaled, strict=True)))


def _size(terms: Terms) -> Fraction:
    return math.prod((_symbol(name).size ** power for name, power in terms), start=Fraction(1))


def _scale(fitting: list[Terms], target: Terms, is_difference: bool) -> Scale:
    sizes = {_size(terms) / _size(target) for terms in fitting}
    if len(sizes) > 1:
        raise AmbiguousUnit("could mean milli or mega. Write it with its usual capitals, as in MPa or mPa s")
    if fitting[0] in _TEMPERATURES and not is_difference:
        return _TEMPERATURES[fitting[0]]
    size = sizes.pop()
    return Scale(over=float(size.denominator)) if size.numerator == 1 else Scale(float(size))


def _by_dimension(text: str, unit: str, is_difference: bool) -> Scale:
    target = next(_readings(unit, "exact"), None) or next(_readings(unit, "exact", spelt_out=True), None)
    if target is None or target in _TEMPERATURES:  # a temperature is converted only to kelvin
        raise UnitError(f"is not {unit}")
    wanted = _dimension(target)
    # Capitals say nothing about a prefix in text that has only one case.
    lenient = "any" if text.isupper() or text.islower() else "keep prefixes"
    exact_words = all(word.letters in SYMBOLS for word in _words(text))
    for case, spelt_out in (("exact", False), (lenient, False), (lenient, True)):
        readings = list(_readings(text, case, spelt_out))
        if fitting := [terms for terms in readings if _dimension(terms) == wanted]:
            return _scale(fitting, target, is_difference)
        for terms in readings:
            mass, *others = _dimension(terms)
            moles, others[3] = others[3], 0
            if moles and (mass + moles, *others) == wanted:
                raise PerMole(moles)
        if exact_words and not text.isupper():
            break
    divided = re.sub("[ .]", "/", text, count=1)
    if "/" not in text and any(_dimension(terms) == wanted for terms in _readings(divided, "exact")):
        raise AmbiguousUnit(f"is not a unit that converts to {unit}. With a slash it would be: {divided}")
    raise UnitError(f"is not a unit that converts to {unit}")


@lru_cache(maxsize=1024)
def scale_to(text: str, unit: str, is_difference: bool = False) -> Scale:
    """How numbers in the unit `text` become numbers in the SI `unit`."""
    if text == unit:
        return Scale()
    if len(text) > _LONGEST:
        raise UnitError("is too long to be a unit")
    text = _tidy(text)
    if unit in ("1", "degree"):
        known = _NUMBERS if unit == "1" else _ANGLES
        if text.lower() not in known:
            raise UnitError(
                "is not " + ("a pure number (- or %)" if unit == "1" else "an angle (deg or rad)")
            )
        return known[text.lower()]
    if unit == "Pa" and (gauge := _GAUGE.fullmatch(text)):
        raise GaugePressure(gauge[1])
    if unit == "K" and text.lower() in _ANGLES and not text.lower().startswith("rad"):
        raise AmbiguousUnit("could be °C or °F. Say which")
    respelt = _respelt(text)
    for pattern, why in _VAGUE:
        if re.search(pattern, respelt):
            raise AmbiguousUnit(why)
    scale = _by_dimension(respelt, unit, is_difference)
    if unit == "K" and not is_difference and is_marked_difference(text):
        raise AmbiguousUnit(
            "is a difference of temperatures, and a temperature is wanted here. Write °C, °F or K"
        )
    return scale


def is_marked_difference(text: str) -> bool:
    """Whether a unit of temperature says that it is one of differences, as delta_degF and Δ°C do."""
    return bool(_DIFFERENCE.search(text))


def is_gauge(text: str) -> bool:
    return bool(_GAUGE.fullmatch(_tidy(text[:_LONGEST])))


def is_marked_absolute(text: str) -> bool:
    return bool(_ABSOLUTE.fullmatch(_tidy(text[:_LONGEST])))


@lru_cache(maxsize=1024)
def looks_like_unit(text: str) -> bool:
    """Whether `text` reads as a usual unit of any kind."""
    if len(text) > _LONGEST:
        return False
    text = _tidy(text)
    if text.lower() in _NUMBERS or text.lower() in _ANGLES or _GAUGE.fullmatch(text):
        return True
    text = _respelt(text)
    most_terms = len(_words(text))
    if "/" in text:  # two symbols may then be run together, as in kg/m2s
        most_terms += 1
    return any(len(terms) <= most_terms for terms in _readings(text, "any"))

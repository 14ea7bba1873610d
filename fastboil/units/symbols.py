"""The symbols of units: what each measures, and its size in SI. The tests hold every one against pint."""

from fractions import Fraction
from typing import NamedTuple

BASES = ("[mass]", "[length]", "[time]", "[temperature]", "[substance]", "[current]")  # as pint names them
Dimension = tuple[int, ...]  # the power of each base


class Symbol(NamedTuple):
    dimension: Dimension
    size: Fraction


_DIMENSIONS = {
    "kg": (1, 0, 0, 0, 0, 0),
    "m": (0, 1, 0, 0, 0, 0),
    "s": (0, 0, 1, 0, 0, 0),
    "K": (0, 0, 0, 1, 0, 0),
    "mol": (0, 0, 0, 0, 1, 0),
    "A": (0, 0, 0, 0, 0, 1),
    "N": (1, 1, -2, 0, 0, 0),
    "Pa": (1, -1, -2, 0, 0, 0),
    "J": (1, 2, -2, 0, 0, 0),
    "W": (1, 2, -3, 0, 0, 0),
    "V": (1, 2, -3, 0, 0, -1),
    "m3": (0, 3, 0, 0, 0, 0),
    "m3/s": (0, 3, -1, 0, 0, 0),
    "Pa s": (1, -1, -1, 0, 0, 0),
}
LENGTH = _DIMENSIONS["m"]

_INCH, _POUND, _GRAVITY = Fraction("0.0254"), Fraction("0.45359237"), Fraction("9.80665")
_CALORIE = Fraction("4.1868")  # the International Table's, as is the Btu
_BTU = _CALORIE * 1000 * _POUND * 5 / 9
_PSI = _POUND * _GRAVITY / _INCH**2
_GALLON = 231 * _INCH**3
_MERCURY, _WATER = Fraction("13595.1") * _GRAVITY, 1000 * _GRAVITY  # Pa for each metre of a column

# Each row: the symbols, the SI unit of their kind, and their size in it.
_Rows = tuple[tuple[str, str, int | str | Fraction], ...]
_TAKE_PREFIXES: _Rows = (
    *((name, name, 1) for name in ("m", "s", "K", "mol", "A", "N", "Pa", "J", "W", "V")),
    ("g", "kg", "1e-3"),
    ("L l", "m3", "1e-3"),
    ("bar", "Pa", "1e5"),
    ("cal", "J", _CALORIE),
)
_TAKE_NONE: _Rows = (
    ("in inch", "m", _INCH),
    ("ft", "m", 12 * _INCH),
    ("mil", "m", _INCH / 1000),
    ("sec", "s", 1),
    ("min", "s", 60),
    ("h hr", "s", 3600),
    ("lb lbm lbs", "kg", _POUND),
    ("klb klbm klbs", "kg", 1000 * _POUND),
    ("lbmol", "mol", 1000 * _POUND),
    ("kgmol", "mol", 1000),
    ("C", "K", 1),
    ("F R", "K", "5/9"),
    ("lbf", "N", _POUND * _GRAVITY),
    ("klbf", "N", 1000 * _POUND * _GRAVITY),
    ("kgf", "N", _GRAVITY),
    ("dyn", "N", "1e-5"),
    ("psi psid", "Pa", _PSI),
    ("kpsi ksi", "Pa", 1000 * _PSI),
    ("atm", "Pa", 101325),
    ("Torr", "Pa", "101325/760"),
    ("mmHg", "Pa", _MERCURY / 1000),
    ("inHg", "Pa", _MERCURY * _INCH),
    ("mmWC", "Pa", _WATER / 1000),
    ("inWC", "Pa", _WATER * _INCH),
    ("Btu", "J", _BTU),
    ("kBtu", "J", 1000 * _BTU),
    ("MMBtu", "J", 10**6 * _BTU),
    ("USRT", "W", 12_000 * _BTU / 3600),  # the ton of refrigeration
    ("gal", "m3", _GALLON),
    ("gpm", "m3/s", _GALLON / 60),
    ("lpm", "m3/s", "1/60000"),
    ("cfm", "m3/s", (12 * _INCH) ** 3 / 60),
    ("cP", "Pa s", "1e-3"),
    ("mP", "Pa s", "1e-4"),
    ("uP", "Pa s", "1e-7"),
)
PREFIXES = {"p": -12, "n": -9, "u": -6, "m": -3, "c": -2, "d": -1, "h": 2, "k": 3, "M": 6, "G": 9, "T": 12}

_BARE, _UNPREFIXED = (
    {name: Symbol(_DIMENSIONS[si], Fraction(size)) for names, si, size in rows for name in names.split()}
    for rows in (_TAKE_PREFIXES, _TAKE_NONE)
)
_PREFIXED = {
    prefix + name: Symbol(symbol.dimension, symbol.size * Fraction(10) ** power)
    for name, symbol in _BARE.items()
    for prefix, power in PREFIXES.items()
}
SYMBOLS = _PREFIXED | _BARE | _UNPREFIXED

_USUAL_PREFIXES = {"m": "umcdk", "g": "mkM", "K": "m", "mol": "k", "A": "m", "N": "mk", "Pa": "umhkM"}
_USUAL_PREFIXES |= {"J": "kM", "W": "mkM", "V": "mk", "L": "m", "bar": "m", "cal": "k"}
USUAL = (*_BARE, *_UNPREFIXED, *(p + name for name, prefixes in _USUAL_PREFIXES.items() for p in prefixes))
"""The symbols that are met in practice. Only these are found in a run of letters, or in the wrong case."""

TWOFOLD = {"mK": ("m", "K"), "ms": ("m", "s"), "hK": ("h", "K"), "hm": ("h", "m")}
"""The only symbols that are also written for a product, as in W/mK, kg/ms, kcal/m2hK and kg/hm2."""

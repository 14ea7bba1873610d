"""Independent implementation: pint reads the same unit from its own names, and gives the expected factor."""

import itertools

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fastboil.units.parsing import UnitError, scale_to
from fastboil.units.symbols import SYMBOLS

REGISTRY = pint.UnitRegistry()
PREFIXES = dict(
    zip(
        ["", *"yzafpnuµmcd", "da", *"hkMGTPEZY"],
        [0, -24, -21, -18, -15, -12, -9, -6, -6, -3, -2, -1, 1, 2, 3, 6, 9, 12, 15, 18, 21, 24],
        strict=True,
    )
)
# Where a laboratory's symbol is not pint's, or means something else to it.
PINT_NAMES = {
    **{"cal": "cal_it", "Btu": "Btu_it", "kBtu": "1e3 Btu_it", "MMBtu": "1e6 Btu_it", "mil": "thou"},
    **{"C": "delta_degC", "F": "delta_degF", "R": "degR", "h": "hour", "psid": "psi", "Torr": "torr"},
    **{
        "lbm": "lb",
        "klbm": "klb",
        "lbmol": "lb mol/g",
        "kgmol": "kmol",
        "mmWC": "mm * kg/L * g_0",
        "inWC": "inch * kg/L * g_0",
    },
    **{"gpm": "gal/min", "lpm": "L/min", "cfm": "ft**3/min", "hbar": "hectobar"},
    "USRT": "12e3 Btu_it/hour",
}
KINDS = {
    "m": ["m", "in", "ft"],
    "kg": ["g", "lb", "lbm"],
    "s": ["s", "min", "h", "hr"],
    "K": ["K", "C", "F", "R"],
    "W": ["W"],
    "J": ["J", "cal", "Btu"],
    "Pa": ["Pa", "bar", "psi"],
    "N": ["N", "lbf", "dyn"],
}
USUAL = {"m": "mc", "g": "k", "lb": "k", "W": "mk", "J": "k", "cal": "k", "Btu": "k", "Pa": "µmkM", "N": "m"}
# An SI unit, and the kinds and powers in which people build it.
SHAPES = [
    ("m", [("m", 1)]),
    ("Pa", [("Pa", 1)]),
    ("Pa", [("N", 1), ("m", -2)]),
    ("W", [("J", 1), ("s", -1)]),
    ("kg/s", [("kg", 1), ("s", -1)]),
    ("kg/m^3", [("kg", 1), ("m", -3)]),
    ("kg/(m^2 s)", [("kg", 1), ("m", -2), ("s", -1)]),
    ("kg/(m^2 s)", [("kg", 1), ("s", -1), ("m", -2)]),
    ("W/m^2", [("W", 1), ("m", -2)]),
    ("W/m^2", [("J", 1), ("s", -1), ("m", -2)]),
    ("W/(m^2 K)", [("W", 1), ("m", -2), ("K", -1)]),
    ("W/(m^2 K)", [("J", 1), ("s", -1), ("m", -2), ("K", -1)]),
    ("W/(m K)", [("W", 1), ("m", -1), ("K", -1)]),
    ("J/kg", [("J", 1), ("kg", -1)]),
    ("J/(kg K)", [("J", 1), ("kg", -1), ("K", -1)]),
    ("Pa/m", [("Pa", 1), ("m", -1)]),
    ("Pa s", [("Pa", 1), ("s", 1)]),
    ("Pa s", [("kg", 1), ("m", -1), ("s", -1)]),
    ("N/m", [("N", 1), ("m", -1)]),
]
TARGETS = sorted({unit for unit, _ in SHAPES})
STYLES = [" ", "-", "·", "*", ".", "/", "brackets", "negative powers", "superscripts"]
quick = settings(max_examples=120, derandomize=True, deadline=None)


def one(symbol):
    if symbol.endswith("cal") and symbol != "cal":
        return REGISTRY.Quantity(1.0, symbol + "_it")
    return REGISTRY.Quantity(1.0 * REGISTRY.parse_expression(PINT_NAMES.get(symbol, symbol)))


def expected(terms, unit):
    """pint's factor, or None where the dimensions differ."""
    product = REGISTRY.Quantity(1.0)
    for prefix, symbol, power in terms:
        product = product * (10.0 ** PREFIXES[prefix] * one(symbol)) ** power
    return pytest.approx(product.m_as(unit), rel=1e-9, abs=0) if product.check(unit) else None


def factor(text, unit):
    try:
        scale = scale_to(text, unit, True)
    except UnitError:
        return None
    return scale.times / scale.over


def written(terms, style):
    def word(prefix, symbol, power):
        digits = "" if power == 1 else str(power)
        if style == "superscripts":
            return prefix + symbol + digits.translate(str.maketrans("-123", "⁻¹²³"))
        return prefix + symbol + "^" * (bool(digits) and style == "brackets") + digits

    if style in ("negative powers", "superscripts"):
        return " ".join(word(*term) for term in terms)
    above = [word(*term) for term in terms if term[2] > 0]
    below = [word(prefix, symbol, -power) for prefix, symbol, power in terms if power < 0]
    gap = " " if style in ("/", "brackets") else style
    divisor = f"({' '.join(below)})" if style == "brackets" else style.join(below)
    return gap.join(above) + f"/{divisor}" * bool(below)


@st.composite
def units(draw, usual):
    unit, shape = draw(st.sampled_from(SHAPES))
    terms = []
    for kind, power in shape:
        symbol = draw(st.sampled_from(KINDS[kind]))
        prefixes = ["", *USUAL.get(symbol, "")] if usual else [""] * 20 + list(PREFIXES)
        prefix = draw(st.sampled_from(prefixes if usual or kind not in "sK" or symbol in "sK" else [""]))
        terms.append((prefix, symbol, power))
    return unit, terms


def test_every_symbol_has_the_size_that_pint_gives_it():
    for name, symbol in SYMBOLS.items():
        unit = " * ".join(
            f"{b}**{p}" for b, p in zip(["kg", "m", "s", "K", "mol", "A"], symbol[0], strict=True)
        )
        assert float(symbol.size) == pytest.approx(one(name).m_as(unit), rel=1e-9, abs=0), name


def test_every_prefix_on_every_unit_is_read_rightly_or_refused():
    for prefix, (unit, symbols) in itertools.product(PREFIXES, KINDS.items()):
        for symbol in symbols:
            # As symbols of their own, these are minutes and millimetres.
            if prefix + symbol not in ("min", "MM") and (found := factor(prefix + symbol, unit)) is not None:
                assert found == expected([(prefix, symbol, 1)], unit), prefix + symbol


@quick
@given(units(usual=True), st.sampled_from(STYLES))
def test_a_usual_unit_converts_however_it_is_written(drawn, style):
    unit, terms = drawn
    assert factor(written(terms, style), unit) == expected(terms, unit)


@quick
@given(units(usual=True))
def test_a_usual_unit_with_no_gaps_is_never_misread(drawn):
    unit, terms = drawn
    assert factor(written(terms, ""), unit) in (None, expected(terms, unit))


@quick
@given(units(usual=False), st.sampled_from(STYLES))
def test_any_prefix_is_read_rightly_or_refused_and_no_other_quantity_takes_the_unit(drawn, style):
    _, terms = drawn
    text = written(terms, style)
    # Before a unit, m and h are also the metre and the hour.
    if not any(prefix in ("m", "h") and power < 0 for prefix, _, power in terms):
        for unit in TARGETS:
            assert factor(text, unit) in (None, expected(terms, unit)), (text, unit)


@quick
@given(units(usual=True), st.sampled_from([*STYLES, ""]))
def test_a_usual_unit_is_refused_for_every_other_quantity(drawn, style):
    own, terms = drawn
    text = written(terms, style)
    # kg/ms is also kilograms for each millisecond, and a word alone may be a header's suffix, with no slash.
    if not text.endswith(("ms", "mK", "hm2")) and not text.isalnum():
        assert [unit for unit in TARGETS if unit != own and factor(text, unit) is not None] == [], text

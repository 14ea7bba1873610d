"""Each expected value is what the same text gives in ASCII, by the definition of its unit."""

import pytest

import fastboil as fb
from fastboil.errors import InputError
from fastboil.fluids import get_fluid, secondary_fluid
from fastboil.quantities import QUANTITIES
from fastboil.units.conversion import to_si


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("duty", "７．２５ ｋＷ", 7250),
        ("duty", "２\u3000㎾", 2000),
        ("T_sat", "－１２℃", 261.15),
        ("T_sat", "＋５０℉", 283.15),
        ("D", "９．５２㎜", 0.00952),
        ("D", "１⅛ in", 0.028575),
        ("q", "１．５Ｅ１ ｋＷ／㎡", 15e3),
        ("G", "２５０ kg·m⁻²·s⁻¹", 250),
        ("x", "４０％", 0.4),
        ("p_sat", "４ ｂａｒｇ ＋ １００ ｋＰａ", 5e5),
        ("mu_l", "210 " + "µPa-s".upper(), 210e-6),
        ("roughness", "3 " + "µm".upper(), 3e-6),
    ],
)
def test_other_forms_of_characters_are_read(name, text, expected):
    assert to_si(text, QUANTITIES[name]) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("text", ["10³", "10³ Pa", "10⁻³ bar", "1₂ Pa", "1① Pa", "2 \u039cPa", "2 \u039cPA"])
def test_a_power_is_never_a_digit_and_a_greek_capital_never_makes_micropascals(text):
    with pytest.raises(InputError):
        to_si(text, QUANTITIES["dp"])


@pytest.mark.parametrize(
    "unit", ["USRT", "US RT", "usrt", "ton_of_refrigeration", "tons of refrigeration", "refrigeration_ton"]
)
def test_a_ton_of_refrigeration_is_12000_btu_an_hour(unit):
    assert to_si(f"2 {unit}", QUANTITIES["duty"]) == pytest.approx(24_000 * 1055.05585262 / 3600, rel=1e-12)


def test_names_may_be_typed_in_full_width():
    assert get_fluid("Ｒ１３４ａ") is get_fluid("R134a")
    assert get_fluid("Ｒ３２［１］") is get_fluid("R32")
    assert secondary_fluid("ｗａｔｅｒ") is secondary_fluid("water")
    name = fb.tube_names()[0]
    assert fb.tube("".join(chr(ord(c) + 0xFEE0) if c != " " else c for c in name)).name == name

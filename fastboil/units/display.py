"""SI to the units in which pictures, summaries and the explorer show a value. Datasets stay in SI."""

import re
from typing import Literal, NamedTuple, TypeVar, get_args

from fastboil.errors import InputError, suggest

UnitSystem = Literal["metric", "us", "si"]
UNIT_SYSTEMS: tuple[UnitSystem, ...] = get_args(UnitSystem)
_EXPONENT_FROM = 1e9  # smaller numbers are written out in full
_Values = TypeVar("_Values")

# Exact by definition. The Btu is that of the International Table.
_INCH, _FOOT, _POUND, _BTU, _HOUR, _RANKINE = 0.0254, 0.3048, 0.45359237, 1055.05585262, 3600.0, 5 / 9
_PSI = _POUND * 9.80665 / _INCH**2
_BTUH = _BTU / _HOUR
_PRINTED = {"^2": "²", "^3": "³", "degree": "°", "degC": "°C"}


class DisplayUnit(NamedTuple):
    """A unit as it is printed. `size` is one of it in SI, and `zero` is its zero in SI."""

    text: str
    size: float = 1.0
    zero: float = 0.0

    def from_si(self, values: _Values) -> _Values:
        """A number or any kind of array, in this unit."""
        return values if (self.size, self.zero) == (1, 0) else (values - self.zero) / self.size  # type: ignore[operator, return-value]


_U = DisplayUnit
# The SI unit, the names that it applies to, and the metric and US units. The first row that fits is taken.
_TABLE = (
    (
        "K",
        r"(\w+_)?T(?!\w*_(uncertainty|spread|std|change))(_\w+)?",
        _U("°C", 1, 273.15),
        _U("°F", _RANKINE, 459.67 * _RANKINE),
    ),
    ("K", "", _U("K"), _U("°F", _RANKINE)),
    ("m", r"\w*length\w*|z(_\w+)?", _U("m"), _U("ft", _FOOT)),
    ("m", "", _U("mm", 1e-3), _U("in", _INCH)),
    ("kg", r"\w*charge\w*", _U("g", 1e-3), _U("oz", _POUND / 16)),
    ("kg", "", _U("kg"), _U("lb", _POUND)),
    ("Pa", "", _U("kPa", 1e3), _U("psi", _PSI)),
    ("Pa/m", "", _U("kPa/m", 1e3), _U("psi/ft", _PSI / _FOOT)),
    ("W", "", _U("kW", 1e3), _U("Btu/h", _BTUH)),
    ("W/m^2", "", _U("kW/m²", 1e3), _U("Btu/(h ft²)", _BTUH / _FOOT**2)),
    ("W/(m^2 K)", "", _U("kW/(m² K)", 1e3), _U("Btu/(h ft² °F)", _BTUH / _FOOT**2 / _RANKINE)),
    ("m^2 K/W", "", _U("m² K/kW", 1e-3), _U("h ft² °F/Btu", _FOOT**2 * _RANKINE / _BTUH)),
    ("W/(m K)", "", _U("W/(m K)"), _U("Btu/(h ft °F)", _BTUH / _FOOT / _RANKINE)),
    ("kg/s", "", _U("kg/h", 1 / _HOUR), _U("lb/h", _POUND / _HOUR)),
    ("kg/(m s)", "", _U("kg/(m s)"), _U("lb/(h ft)", _POUND / _HOUR / _FOOT)),
    ("kg/(m^2 s)", "", _U("kg/(m² s)"), _U("klb/(h ft²)", 1e3 * _POUND / _HOUR / _FOOT**2)),
    ("kg/m^3", "", _U("kg/m³"), _U("lb/ft³", _POUND / _FOOT**3)),
    ("J/kg", "", _U("kJ/kg", 1e3), _U("Btu/lb", _BTU / _POUND)),
    ("J/(kg K)", "", _U("kJ/(kg K)", 1e3), _U("Btu/(lb °F)", _BTU / _POUND / _RANKINE)),
    ("m/s", "", _U("m/s"), _U("ft/s", _FOOT)),
)


def unit_system(units: object) -> UnitSystem:
    """`units` in lower case, if it names a system of units."""
    for system in UNIT_SYSTEMS:
        if isinstance(units, str) and units.casefold() == system:
            return system
    raise InputError(f"units is metric, us or si; got {units!r}.{suggest(units, UNIT_SYSTEMS)}")


def unit_text(unit: str) -> str:
    """A unit as it is printed: W/(m² K). A pure number has none."""
    for written, printed in _PRINTED.items():
        unit = unit.replace(written, printed)
    return "" if unit == "1" else unit


def display_unit(name: str, si_unit: str, units: UnitSystem = "metric") -> DisplayUnit:
    """The unit in which to show the variable `name`. One that the table lacks stays as it is.

    The name tells a temperature (T, T_sat) from a difference, and a tube's length from its small dimensions.
    """
    system = unit_system(units)
    for unit, names, metric, us in () if system == "si" else _TABLE:
        if unit == si_unit and (not names or re.fullmatch(names, name)):
            return metric if system == "metric" else us
    return DisplayUnit(unit_text(si_unit))


def display_text(name: str, value: float, si_unit: str, units: UnitSystem = "metric", digits: int = 4) -> str:
    """An SI value with its unit, as in `8.92 mm`, `5 °C` or `18°`."""
    unit = display_unit(name, si_unit, units)
    shown = unit.from_si(float(value))
    shown = round(shown, 9) + 0.0 if unit.zero else shown  # or 0 °F could come out as 5e-14
    number = f"{shown:.0f}" if 10**digits - 0.5 <= abs(shown) < _EXPONENT_FROM else f"{shown:.{digits}g}"
    return f"{number}{'' if unit.text in ('', '°') else ' '}{unit.text}"

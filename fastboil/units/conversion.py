"""Turn what users give (numbers, arrays, pint quantities, text with a unit) into SI."""

import itertools
import numbers
import re
import reprlib
import sys
import weakref
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from fastboil.errors import InputError
from fastboil.quantities import Quantity
from fastboil.units.characters import on_one_line, plain_characters
from fastboil.units.parsing import GaugePressure, PerMole, Scale, UnitError, is_gauge, scale_to

if TYPE_CHECKING:
    import xarray as xr

MOST_ITEMS = 20_000_000  # of a range or an iterator, which cost nothing until they are made into an array
_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER_AND_UNIT = re.compile(rf"({_NUMBER})(?:/([1-9]\d*))?\s*(.*)")
_MIXED_FRACTION = re.compile(r"^(\d+)[ -]+(\d+)/([1-9]\d*)")
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_WITHOUT_INDEX = frozenset({float, int, str, type(None), np.ndarray})
_LONGEST_TEXT = 100
_UNCHANGED = Scale()
_index_of_array: dict[int, Any] = {}  # by id, for as long as an array that was made from a Series lives

P_ATMOSPHERE = Quantity(
    "p_atmosphere", "Pa", "atmospheric pressure", 4e4, 1.2e5, too_small="Give its unit, as in '101.3 kPa'."
)


def convert(
    numbers: Any,
    unit_text: str,
    quantity: Quantity,
    p_atmosphere: float | np.ndarray | None = None,
    molar_mass: float | None = None,
) -> Any:
    """`numbers` (a float or an array) in the unit `unit_text`, as numbers in the SI unit of `quantity`.

    A gauge pressure needs `p_atmosphere` in Pa, and a unit that counts moles needs `molar_mass` in kg/mol.
    """
    if isinstance(numbers, list | tuple | range):
        numbers = np.asarray(numbers, dtype=float)
    try:
        scale = scale_to(unit_text.strip(), quantity.unit, quantity.is_difference)
    except UnitError as error:
        remedy = ""
        if isinstance(error, PerMole) and molar_mass is not None:
            by_mole = replace(quantity, unit=quantity.unit.replace("kg", "mol"))
            if by_mole != quantity:
                return convert(numbers, unit_text, by_mole) * molar_mass**error.power
        elif isinstance(error, GaugePressure):
            if not is_absolute_pressure(quantity):
                remedy = f" Give a difference of pressures in {error.unit}."
            elif p_atmosphere is not None:
                return convert(numbers, error.unit, quantity) + p_atmosphere
            else:
                remedy = (
                    " Give the atmospheric pressure of the day: for a table, with the option p_atmosphere or "
                    "a column of that name; for one value, as in '5 barg + 101.3 kPa'."
                )
        raise InputError(f"{_label(quantity)}: {reprlib.repr(unit_text)} {error}.{remedy}") from None
    if scale == _UNCHANGED:
        return numbers
    return (numbers + scale.before) * scale.times / scale.over + scale.after


def is_absolute_pressure(quantity: Quantity) -> bool:
    """A pressure drop may be zero, and an absolute pressure may not."""
    return quantity.unit == "Pa" and quantity.low > 0 and not quantity.is_difference


def atmospheric_pressure(given: object) -> float:
    """The option `p_atmosphere` in Pa, checked."""
    pressure = to_si(given, P_ATMOSPHERE)
    if type(pressure) is not float:
        raise InputError("p_atmosphere must be one value. Give one that varies as a column of the table.")
    P_ATMOSPHERE.require_some_possible(pressure)
    return pressure


def require_same_index(arguments: Mapping[str, object]) -> None:
    """Refuse pandas Series whose rows differ: they would be paired by position.

    The arrays that `to_si` made of Series count too, such as the fields of a tube.
    """
    is_plain = not _index_of_array and _WITHOUT_INDEX.issuperset(map(type, arguments.values()))
    if is_plain or "pandas" not in sys.modules:
        return
    kinds = (sys.modules["pandas"].Series, sys.modules["pandas"].DataFrame)
    indexes = {
        n: v.index if isinstance(v, kinds) else _index_of_array.get(id(v)) for n, v in arguments.items()
    }
    indexed = [(name, index) for name, index in indexes.items() if index is not None]
    for (first, one), (second, other) in itertools.pairwise(indexed):
        if not one.equals(other):
            raise InputError(
                f"{first} and {second} differ in their pandas index, so their rows do not pair. Give them "
                "the same index, as with .reindex(), or pair them by position with .to_numpy()."
            )


def to_si(value: Any, quantity: Quantity) -> Any:
    """`value` in SI: a float for one number, a DataArray for a DataArray, otherwise an ndarray.

    Bare numbers are SI already, and a numeric ndarray is returned as it is. Limits are not checked.
    """
    kind = type(value)
    if kind is float:
        return value
    if kind is np.ndarray and value.dtype.kind in "fiu":
        return value
    if isinstance(value, bool | np.bool_ | np.timedelta64):
        raise _not_a_number(value, quantity)
    if isinstance(value, int | float | numbers.Real | Decimal):
        try:
            return float(value)
        except OverflowError:
            raise InputError(f"{_label(quantity)} is too large a number.") from None
    if isinstance(value, str):
        return _from_text(value, quantity)
    if _is_instance(value, "xarray", "DataArray"):
        return _from_data_array(value, quantity)
    if _is_pint(value):
        return to_si(_from_pint(value, quantity), quantity)
    if isinstance(value, np.ma.MaskedArray):
        if value.dtype.kind not in "fiu":
            raise _not_a_number(value, quantity)
        return np.where(np.ma.getmaskarray(value), np.nan, value.data)
    if _is_instance(value, "pandas", "Series"):
        array = _from_pandas(value, quantity).view()
        _index_of_array[id(array)] = value.index
        weakref.finalize(array, _index_of_array.pop, id(array), None)
        return array
    if _is_instance(value, "pandas", "Index") or _is_instance(
        value, "pandas.api.extensions", "ExtensionArray"
    ):
        return _from_pandas(value, quantity)
    if isinstance(value, range):
        _require_few(value, quantity)
        return np.arange(value.start, value.stop, value.step, dtype=float)
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        array = np.asarray(value)
        if array.dtype.kind in "fiu":
            return array
        if array.dtype.kind in "OUT":
            return _from_items(array.ravel().tolist(), quantity).reshape(array.shape)
    elif isinstance(value, Iterable) and not isinstance(value, bytes | bytearray | Mapping | Set):
        if isinstance(value, list | tuple):
            return _from_items(value, quantity)
        return _from_items(_require_few(list(itertools.islice(value, MOST_ITEMS + 1)), quantity), quantity)
    raise _not_a_number(value, quantity)


def _label(quantity: Quantity) -> str:
    return f"{quantity.name} ({quantity.long_name})"


def _require_few(items: Sequence[object], quantity: Quantity) -> Sequence[object]:
    if items[MOST_ITEMS : MOST_ITEMS + 1]:
        raise InputError(
            f"{_label(quantity)} has more than {MOST_ITEMS:,} values, the limit for a range or an iterator."
        )
    return items


def _not_a_number(value: object, quantity: Quantity) -> InputError:
    unit = "" if quantity.unit == "1" else f" in {quantity.unit}, or text with a unit"
    return InputError(f"{_label(quantity)} must be a number{unit}, not {reprlib.repr(value)}.")


def _is_instance(value: object, module: str, *classes: str) -> bool:
    """A library that nobody has imported cannot have made the value."""
    library = sys.modules.get(module)
    return any(isinstance(value, getattr(library, name, ())) for name in classes)


def _is_pint(value: object) -> bool:
    return "pint" in sys.modules and hasattr(value, "m_as") and hasattr(value, "dimensionality")


def without_fractions(text: str) -> str:
    """Tube sizes as catalogues print them, such as 1-1/8 in, 1 1/8" and ⅜ in, with a decimal number."""
    text = _VULGAR_FRACTION.sub(lambda found: " " + on_one_line(found[0]), text)
    text = re.sub(r"^(?=\d+/\d)", "0 ", text.replace("⁄", "/").strip())
    return _MIXED_FRACTION.sub(lambda found: repr(int(found[1]) + int(found[2]) / int(found[3])), text)


def _from_text(text: str, quantity: Quantity) -> float:
    found = len(text) <= _LONGEST_TEXT and _NUMBER_AND_UNIT.fullmatch(
        without_fractions(plain_characters(text))
    )
    if not found:
        raise _not_a_number(text, quantity)
    digits, denominator, unit = found.groups()
    if re.match(r",\s*\d", unit):
        raise InputError(
            f"{_label(quantity)}: {text!r} has a comma. Write one number, with a decimal point and "
            "no thousands separator."
        )
    number = float(digits) / float(denominator or 1)
    p_atmosphere = None
    if "+" in unit and is_absolute_pressure(quantity) and is_gauge(unit.partition("+")[0]):
        unit, _, added = unit.partition("+")
        p_atmosphere = atmospheric_pressure(added)
    converted = convert(number, unit, quantity, p_atmosphere) if unit else number
    # "8.92 mm" should equal 0.00892, so that it can select a coordinate.
    return number if converted == number else float(f"{converted:.15g}")


def _from_pint(value: Any, quantity: Quantity) -> Any:
    pint = sys.modules["pint"]
    wrong = InputError(f"{_label(quantity)} must convert to {quantity.unit}, and {value.units} does not.")
    if quantity.unit in ("1", "degree"):  # to pint, an angle is a pure number
        is_angle = "radian" in dict(type(value)(1.0, value.units).to_root_units().unit_items())
        if is_angle != (quantity.unit == "degree"):
            raise wrong
    elif quantity.is_difference:
        value = value - type(value)(0.0, value.units)
    elif quantity.unit == "K" and any(name.startswith("delta_") for name, _ in value.unit_items()):
        raise InputError(f"{_label(quantity)} is a temperature, and {value.units} is a difference.")
    try:
        return value.m_as("dimensionless" if quantity.unit == "1" else quantity.unit)
    except pint.PintError:
        raise wrong from None


def _from_data_array(array: "xr.DataArray", quantity: Quantity) -> "xr.DataArray":
    if _is_pint(array.data):
        data = _from_pint(array.data, quantity)
    elif array.dtype.kind not in "fiu":
        data = to_si(array.values, quantity)
    else:
        unit = str(array.attrs.get("units", "")).strip()
        data = convert(array.data, unit, quantity) if unit else array.data
        if data is array.data:
            return array
    return array.copy(deep=False, data=data).assign_attrs(units=quantity.unit)


def _from_pandas(column: Any, quantity: Quantity) -> np.ndarray:
    if column.dtype.kind in "fiu":
        if isinstance(column.dtype, np.dtype):
            return np.asarray(column)
        if not hasattr(column.dtype, "units"):  # pint-pandas gives its items as quantities, below
            return column.to_numpy(dtype=float, na_value=np.nan)
    blank = np.asarray(sys.modules["pandas"].isna(column))
    return _from_items([np.nan if gap else item for item, gap in zip(column, blank, strict=True)], quantity)


def _from_items(items: Sequence[object], quantity: Quantity) -> np.ndarray:
    if set(map(type, items)) <= {float, np.float64}:
        return np.array(items, dtype=float)
    try:
        converted = [to_si(item, quantity) for item in items]
    except RecursionError:
        raise InputError(f"{_label(quantity)} is nested too deeply.") from None
    try:
        return np.array(converted, dtype=float)
    except ValueError:
        raise InputError(f"{_label(quantity)} has rows of different lengths.") from None

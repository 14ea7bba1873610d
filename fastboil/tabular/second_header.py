"""A header on two rows that cannot be joined: units above the names, or symbols below the words."""

import re
from collections.abc import Callable, Iterable

from fastboil.tabular.cells import is_numeric
from fastboil.tabular.headers import Vocabulary, says_gauge, split_brackets, unbracketed, unit_fits
from fastboil.units.parsing import is_gauge, looks_like_unit

Recognise = Callable[[str], Iterable[str]]  # a header -> the wanted names that it may stand for

_FACTOR = re.compile(r"(?<!\d)(?:10|1[eE])")  # as handbooks write it: 'Viscosity x 10^6'


def names_again(cells: list[str], headers: list[str], vocabulary: Vocabulary, recognise: Recognise) -> bool:
    """Whether a row gives the symbols of what the header has given in words, and says nothing more."""
    agreeing = 0
    for header, cell in zip(headers, cells, strict=True):
        if is_numeric(cell) or _states_unit(cell, vocabulary) or says_gauge(cell) or _FACTOR.search(cell):
            return False
        if set(recognise(header)) & set(recognise(cell)):
            agreeing += 1
    return agreeing > 1


def units_above(
    cells: list[str], are_bare: bool, headers: list[str], vocabulary: Vocabulary, recognise: Recognise
) -> list[str]:
    """The unit of each column, if the row above the header holds them: alone, or as in 'Pressure [kPa]'.

    A title or a row of uncertainties has units too. So the header must have none, and these must suit it.
    """
    if any(_states_unit(header, vocabulary) for header in headers):
        return []
    if any(is_numeric(cell) for cell in cells if cell != "1"):
        return []
    units = [unbracketed(cell) if are_bare else _unit_in(cell) for cell in cells]
    units = [unit if looks_like_unit(unit) else "" for unit in units]
    if sum(map(bool, units)) < 2 or not _mostly_fit(units, headers, vocabulary, recognise):
        return []
    # A cell that is merged across columns is saved in the first. A blank is also the unit of a fraction.
    for index in range(1, len(headers)):
        if not cells[index] and units[index - 1] != "%" and _share_a_symbol(*headers[index - 1 : index + 1]):
            units[index] = units[index - 1]
    return units


def _states_unit(header: str, vocabulary: Vocabulary) -> bool:
    """The last word of T_in is the inlet, more often than the inch."""
    units = [claim.unit for claim in vocabulary.claims(header) if claim.unit not in (None, "", "-", "in")]
    return any(looks_like_unit(str(unit)) for unit in units)


def _unit_in(cell: str) -> str:
    label, unit = split_brackets(cell)
    if not unit or _FACTOR.search(label):
        return ""
    return f"{unit} gauge" if says_gauge(cell) and not is_gauge(unit) else unit


def _mostly_fit(units: list[str], headers: list[str], vocabulary: Vocabulary, recognise: Recognise) -> bool:
    fits = []
    for unit, header in zip(units, headers, strict=True):
        known = [vocabulary.quantities[name] for name in recognise(header) if name in vocabulary.quantities]
        if unit and any(quantity.unit != "1" for quantity in known):
            fits.append(any(unit_fits(unit, quantity) for quantity in known))
    return fits.count(True) > fits.count(False)


def _share_a_symbol(first: str, second: str) -> bool:
    """Whether the headers differ only in their subscripts, as k_l and k_v do."""
    left, right = re.split(r"[\W_]", first), re.split(r"[\W_]", second)
    return len(left) > 1 and len(right) > 1 and left[0] == right[0]

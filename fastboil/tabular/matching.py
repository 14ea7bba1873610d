"""Decide which column holds each wanted quantity, or say why that cannot be decided."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from fastboil.errors import InputError, suggest
from fastboil.quantities import Quantity
from fastboil.tabular.headers import (
    Claim,
    Vocabulary,
    folded,
    says_gauge,
    split_brackets,
    unit_fits,
    without_channel,
)
from fastboil.tabular.layout import Layout
from fastboil.units.characters import plain_characters
from fastboil.units.conversion import is_absolute_pressure
from fastboil.units.parsing import is_gauge, is_marked_absolute, looks_like_unit
from fastboil.wording import listed

_US_UNIT = re.compile(r"(?i)lb|btu|ft|psi|gpm|^(deg|°)?F$")

MOST_HEADERS = 40  # in a message

UserColumns = Mapping[str, str | int | None]


class Match(NamedTuple):
    position: int
    unit: str | None


@dataclass
class Matching:
    matches: dict[str, Match] = field(default_factory=dict)
    passed_over: dict[int, str] = field(default_factory=dict)  # why a column that came close is not used
    doubtful: dict[str, Match] = field(default_factory=dict)  # by name: a likely header, with no usable unit
    problems: dict[str, str] = field(default_factory=dict)  # by name, what the user must settle


def check_names(option: str, given: Mapping[str, object], vocabulary: Vocabulary) -> None:
    for name in given:
        if name not in vocabulary.names:
            raise InputError(
                f"The option {option} names {name!r}, which is not one of {', '.join(vocabulary.names)}."
                f"{suggest(name, vocabulary.names)} fastboil's name comes first, then the header or unit."
            )


def is_called(header: str, wanted: str) -> bool:
    """Whether the user's `wanted` is this header, with or without its unit."""
    label = split_brackets(header)[0]
    return bool(folded(wanted)) and folded(wanted) in map(folded, (header, label, without_channel(label)))


def _position(name: str, wanted: str | int, headers: list[str]) -> int:
    text = " ".join(str(wanted).split())
    found = [index for index, header in enumerate(headers) if header == text]
    found = found or [
        index for index, header in enumerate(headers) if split_brackets(header)[0] == plain_characters(text)
    ]
    if isinstance(wanted, int) or (not found and text.isdecimal()):
        found = [int(wanted) - 1] if 1 <= int(wanted) <= len(headers) else []
    else:
        found = found or [index for index, header in enumerate(headers) if is_called(header, text)]
    if len(found) > 1:
        raise InputError(_rivals(name, found, headers))
    if not found:
        named = [header for header in headers if header]
        present = listed(map(repr, named), MOST_HEADERS) or f"the numbers 1 to {len(headers)}"
        raise InputError(f"There is no column {wanted!r} for {name}, only {present}.{suggest(wanted, named)}")
    return found[0]


def _rivals(name: str, positions: list[int], headers: list[str]) -> str:
    rivals = listed(
        (f"{headers[index]!r} (column {index + 1})" for index in positions), MOST_HEADERS, " and "
    )
    return (
        f"{name} could be {rivals}. Choose one, by its header or its number, with the option columns "
        f"({name} = {positions[0] + 1})."
    )


def match_columns(
    layout: Layout,
    vocabulary: Vocabulary,
    columns: UserColumns,
    units: Mapping[str, str],
    spare: Collection[str],
) -> Matching:
    """The column for each name that has one. A `spare` name takes a column only if its unit fits."""
    headers, found = layout.headers, Matching()
    matches, passed_over = found.matches, found.passed_over
    for name, wanted in columns.items():
        if wanted not in (None, ""):
            try:
                index = _position(name, wanted, headers)  # type: ignore[arg-type]
                matches[name] = Match(index, vocabulary.unit_of(headers[index], layout.units[index], name))
            except InputError as error:
                found.problems[name] = str(error)
    taken = {match.position for match in matches.values()}
    claims: dict[str, dict[int, Claim]] = defaultdict(dict)
    for index, header in enumerate(headers):
        if index in taken:
            continue
        for claim in vocabulary.claims(header, layout.units[index]):
            if claim.name in columns:
                passed_over[index] = f"the option columns sets {claim.name}"
            else:
                claims[claim.name].setdefault(index, claim)
    _doubt_inches(claims)
    for name, rivals in sorted(claims.items(), key=lambda item: item[0] in spare):
        if name in spare:
            taken = {match.position for other, match in matches.items() if other not in spare}
            rivals = {index: claim for index, claim in rivals.items() if index not in taken}
        ranks = {index: _rank(claim, vocabulary, name in units) for index, claim in rivals.items()}
        if any(ranks[index] != _Rank.UNUSABLE and not claim.is_marked for index, claim in rivals.items()):
            ranks |= {index: _Rank.UNUSABLE for index, claim in rivals.items() if claim.is_marked}
        best = [index for index, rank in ranks.items() if rank == min(ranks.values())]
        if not best or ranks[best[0]] == _Rank.UNUSABLE:
            passed_over |= dict.fromkeys(best, f"it has no unit that fits {name}")
            for index in best:
                unit = rivals[index].unit or split_brackets(headers[index])[1] or layout.units[index] or None
                if unit is None or not _is_of_another_kind(unit, vocabulary.quantities[name]):
                    found.doubtful.setdefault(name, Match(index, unit))
        elif len(best) > 1:
            found.problems[name] = _rivals(name, best, headers)
        else:
            matches[name] = Match(best[0], rivals[best[0]].unit)
            passed_over |= {i: f"{headers[best[0]]!r} gives {name}" for i in rivals if i != best[0]}
    found.problems |= _double_uses(matches, columns, headers)
    found.matches = {
        name: Match(match.position, _full_unit(name, match, headers[match.position], vocabulary, units))
        for name, match in sorted(matches.items(), key=lambda item: item[1].position)
        if name not in found.problems
    }
    return found


def _is_of_another_kind(unit: str, quantity: Quantity) -> bool:
    """Whether the unit shows that a column is something else, as t [s] is. 'K Pa' is only mistyped."""
    return looks_like_unit(unit) and not unit_fits(unit.replace(" ", ""), quantity)


def _full_unit(
    name: str, match: Match, header: str, vocabulary: Vocabulary, units: Mapping[str, str]
) -> str | None:
    """The user's unit, or else the header's. A header may say in words that a pressure is gauge."""
    unit, quantity = units.get(name, match.unit), vocabulary.quantities.get(name)
    if not unit or not quantity or is_gauge(unit) or is_marked_absolute(unit):
        return unit
    return f"{unit} gauge" if is_absolute_pressure(quantity) and says_gauge(header) else unit


class _Rank(IntEnum):
    """How good a header's claim is, from the best."""

    SURE = 0  # a name that means only this, with a unit that fits or with none
    LOOSE = 1  # a name that could mean something else, with a unit that fits
    LOOSE_WITHOUT_UNIT = 2  # where the user gives the unit, or the quantity needs none
    WRONG_UNIT = 3  # on a sure name, so that the column is refused and not passed over
    UNUSABLE = 4


def _rank(claim: Claim, vocabulary: Vocabulary, has_user_unit: bool) -> _Rank:
    """A sure name without a unit beats a loose one, and is then refused for want of the unit."""
    quantity = vocabulary.quantities.get(claim.name)
    if quantity is None or (claim.unit is not None and unit_fits(claim.unit, quantity)):
        return _Rank.LOOSE if claim.loose else _Rank.SURE
    if not claim.loose:
        return _Rank.SURE if claim.unit is None else _Rank.WRONG_UNIT
    if claim.unit is None:
        needs_no_unit = has_user_unit or quantity.unit == "1"
    else:
        needs_no_unit = has_user_unit and not looks_like_unit(claim.unit)
    return _Rank.LOOSE_WITHOUT_UNIT if needs_no_unit else _Rank.UNUSABLE


def _doubt_inches(claims: dict[str, dict[int, Claim]]) -> None:
    """D_in is in inches beside T_sat_F. Elsewhere it may be the inner diameter, in no stated unit."""
    every = [claim for rivals in claims.values() for claim in rivals.values()]
    if not any(claim.from_suffix and _US_UNIT.search(claim.unit or "") for claim in every):
        for rivals in claims.values():
            for index, claim in rivals.items():
                if claim.from_suffix and claim.unit == "in":
                    rivals[index] = claim._replace(unit=None)


def _double_uses(matches: dict[str, Match], columns: UserColumns, headers: list[str]) -> dict[str, str]:
    owners: dict[int, str] = {}
    problems = {}
    for name, match in matches.items():
        other = owners.setdefault(match.position, name)
        if other != name and name not in columns:
            problems[name] = (
                f"The column {headers[match.position]!r} could be {other} or {name}. "
                "Say which with the option columns."
            )
    return problems

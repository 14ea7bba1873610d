"""What every kind of tube owes, so that the rest of fastboil needs no list of the kinds."""

import ast
import re
from dataclasses import fields
from pathlib import Path

import pytest

import fastboil as fb
from fastboil.declarations.influence import symbolic_tubes
from fastboil.declarations.registry import find_method
from fastboil.quantities import GEOMETRY
from fastboil.tubes import KINDS, Duct

each_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
PACKAGE = Path(fb.__file__).parent


@each_kind
def test_a_kind_is_public(kind):
    assert getattr(fb, kind.__name__) is kind


@each_kind
def test_each_numeric_field_has_a_span_of_possible_values(kind):
    quantities = {quantity.name: quantity for quantity in GEOMETRY}
    for tube in symbolic_tubes([kind]):
        assert tube.numbers.keys() <= kind.TRAITS.spans.keys()
    for name, (low, high) in kind.TRAITS.spans.items():
        assert quantities[name].low <= low < high <= quantities[name].high


@each_kind
def test_the_traits_name_what_the_kind_has(kind):
    names = {field.name for field in fields(kind)}
    assert set(kind.TRAITS.telltale_fields) <= names
    assert kind.TRAITS.envelope.keys() <= {"D", *names, *kind.TRAITS.ratios}


@each_kind
def test_borrowed_methods_are_estimates_and_default_methods_suit(kind):
    for method in map(find_method, kind.TRAITS.borrowed_methods):
        assert method.tubes.count(kind) == method.estimate_on.count(kind) == 1
    if issubclass(kind, Duct):
        for names in kind.TRAITS.default_methods:
            assert all(kind in find_method(name).tubes for name in names)


def test_only_formulas_ask_for_a_kind_by_its_class():
    """Other code reads `TRAITS`, or asks for a base class such as Duct, and so works with a new kind."""
    asked = []
    for path in PACKAGE.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        if "correlations" in path.relative_to(PACKAGE).parts or "tubes" not in source:
            continue
        for call in ast.walk(ast.parse(source)):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("isinstance", "issubclass"):
                names = set(re.findall(r"\w+", ast.unparse(call.args[1])))
                asked += [f"{path.name}:{call.lineno} {name}" for name in names & KINDS.keys()]
    assert asked == []

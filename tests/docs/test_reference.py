"""The generated pages are current, and the docstrings behind them are whole."""

import inspect
import sys
from pathlib import Path
from typing import get_args

import pytest

import fastboil as fb
from fastboil.tubes import Tube

DOCS = Path(__file__).parents[2] / "docs"
sys.path.append(str(DOCS / "site"))
from catalogue import catalogue_pages  # noqa: E402
from docstrings import entries, sections  # noqa: E402
from reference import reference_pages  # noqa: E402

CALLED = [
    name for name in fb.__all__ if not inspect.isclass(thing := getattr(fb, name)) or issubclass(thing, Tube)
]


def test_the_pages_are_what_their_generator_writes():
    written = {f"reference/{p.name}": p.read_text(encoding="utf-8") for p in (DOCS / "reference").iterdir()}
    generated = reference_pages()
    stale = [name for name in written | generated if written.get(name) != generated.get(name)]
    assert not stale, "Run python docs/site/reference.py"


def test_the_catalogue_is_what_its_generator_writes():
    paths = [DOCS / "catalogue.md", *(DOCS / "catalogue").glob("*.md")]
    written = {path.relative_to(DOCS).as_posix(): path.read_text(encoding="utf-8") for path in paths}
    generated = catalogue_pages()
    stale = [name for name in written | generated if written.get(name) != generated.get(name)]
    assert not stale, "Run python docs/site/reference.py"


def test_every_public_name_is_in_the_reference():
    text = "".join(path.read_text(encoding="utf-8") for path in (DOCS / "reference").iterdir())
    assert not [name for name in fb.__all__ if f"## {name}\n" not in text and f"| `{name}` |" not in text]


@pytest.mark.parametrize("name", CALLED)
def test_a_docstring_lists_each_argument_and_no_other(name):
    """Further keywords are listed one by one, or as `**inputs` where they are another function's."""
    thing, taken, takes_any = getattr(fb, name), set(), False
    listed = {each for names, _, _ in entries(sections(thing).get("Parameters", "")) for each in names}
    for argument, parameter in inspect.signature(thing).parameters.items():
        if parameter.kind is not parameter.VAR_KEYWORD:
            taken.add(argument)
        elif takes_any := f"**{argument}" in listed:
            continue
        else:
            hint = parameter.annotation
            hint = eval(hint, vars(sys.modules[thing.__module__])) if isinstance(hint, str) else hint
            taken |= set(get_args(hint)[0].__annotations__)
    assert not taken - listed
    assert takes_any or not listed - taken

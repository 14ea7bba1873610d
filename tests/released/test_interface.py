"""Regression pins of what each release offered. An addition passes; a removal or a rename fails."""

import json
import subprocess
import sys
from pathlib import Path

import public_interface as now
import pytest

import fastboil as fb

RELEASED = {
    version: json.loads(Path(__file__).with_name(f"interface-{version}.json").read_text(encoding="utf-8"))
    for version in ("0.1.0", "0.2.0")
}
KEYWORDS = ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD")


def for_each(section):
    """Run a test on each entry of this section, in each release."""
    cases = [
        pytest.param(name, old, id=f"{version}-{name}")
        for version, interface in RELEASED.items()
        for name, old in interface[section].items()
    ]
    return pytest.mark.parametrize(("name", "old"), cases)


def broken_calls(old, new):
    """The arguments through which a call that worked would now fail, or mean something else."""
    broken = []
    for position, (name, (kind, default)) in enumerate(old.items()):
        new_kind, new_default = new.get(name, (None, None))
        if kind == "VAR_KEYWORD":
            kept = any(each == kind for each, _ in new.values())
        elif kind == "KEYWORD_ONLY":
            kept = new_kind in KEYWORDS
        else:
            kept = new_kind == kind and list(new).index(name) == position
        if not kept or default not in (now.REQUIRED, new_default):
            broken.append(name)
    added = [name for name, (kind, default) in new.items() if kind in KEYWORDS and default == now.REQUIRED]
    return broken + [name for name in added if name not in old]


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, c=2, *, d, e=3: None, []),
        (lambda a, *, d: None, ["b"]),
        (lambda b=1, a=None, *, d: None, ["a", "b"]),
        (lambda a, b=2, *, d: None, ["b"]),
        (lambda a, b=1, *, e: None, ["d", "e"]),
    ],
)
def test_the_pin_tells_an_addition_from_a_break(changed, broken):
    assert broken_calls(now.parameters(lambda a, b=1, *, d: None), now.parameters(changed)) == broken


@for_each("names")
def test_a_name_keeps_its_arguments_and_members(name, old):
    assert name in fb.__all__
    new = now.describe(getattr(fb, name))
    assert not broken_calls(old.get("parameters", {}), new.get("parameters", {}))
    assert set(old.get("keywords", ())) <= {*new.get("keywords", ()), *new.get("parameters", ())}
    for function, parameters in old.get("functions", {}).items():
        assert not broken_calls(parameters, new["functions"][function])
    assert old.get("members", {}).items() <= new.get("members", {}).items()
    for part in ("attributes", "bases"):
        assert set(old.get(part, ())) <= set(new.get(part, ()))


@pytest.mark.parametrize("version", RELEASED)
def test_methods_keep_their_names_and_constants(version):
    released = RELEASED[version]["methods"]
    constants = {method.name: set(method.constants) for method in fb.methods()}
    assert [name for name, old in released.items() if not constants[name] >= set(old)] == []


@for_each("commands")
def test_a_command_keeps_its_flags(name, old):
    assert name in now.COMMANDS
    new = now.command(name)
    assert old["flags"].items() <= new["flags"].items()
    assert new["positional"][: len(old["positional"])] == old["positional"]
    assert set(new["required"]) <= set(old["required"])


@for_each("results")
def test_a_result_keeps_its_variables_and_their_dimensions(name, old):
    new = now.result(name)
    for part, entries in old.items():
        assert {key: new[part].get(key) for key in entries} == entries


def test_the_tables_are_still_rebuilt_by_the_same_command():
    command = [sys.executable, "-m", "fastboil.fluids.rebuild", "--help"]
    assert "[names ...]" in subprocess.run(command, capture_output=True, text=True, check=True).stdout

"""The package's layout, as docs/internals.md describes it."""

import ast
import graphlib
from collections import Counter
from pathlib import Path

import pytest

import fastboil

LAYERS = (
    "undocumented "
    "wording errors caches files cgroups memory flags quantities units tabular engine tubes fluids "
    "declarations correlations evaluation rating jobs sweeps solving analysis advice catalogue studies "
    "storage lab plots cli __main__"
)
PACKAGE = Path(fastboil.__file__).parent
SOURCES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
TREES = {name: ast.parse(path.read_text(encoding="utf-8")) for name, path in SOURCES.items()}


def imports_of(trees):
    """For each module, those that it imports anywhere, even inside a function."""
    graph = {name: set() for name in trees}
    for name, tree in trees.items():
        for statement in ast.walk(tree):
            if isinstance(statement, ast.Import):
                graph[name] |= {alias.name for alias in statement.names} & trees.keys()
            elif isinstance(statement, ast.ImportFrom):
                assert not statement.level, f"{name} has a relative import"
                for alias in statement.names:
                    inner = f"{statement.module}.{alias.name}"
                    graph[name] |= {inner if inner in trees else statement.module} & trees.keys()
    return graph


def test_no_part_imports_from_a_later_one():
    def place(module):
        return ["", *LAYERS.split()].index(f"{module}.".split(".")[1])

    graph = imports_of(TREES)
    assert not [(name, other) for name in graph for other in graph[name] if place(other) > place(name)]


def test_no_files_import_each_other_in_a_circle():
    graphlib.TopologicalSorter(imports_of(TREES)).prepare()


def test_a_circle_through_a_function_would_be_found():
    trees = {"p.a": ast.parse("from p import b"), "p.b": ast.parse("def f():\n    from p.a import g")}
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(imports_of(trees)).prepare()


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert not [name for name, count in names.items() if count > 1 and not name.startswith("_")]


def test_every_public_name_resolves():
    assert all(getattr(fastboil, name).__name__ == name for name in fastboil.__all__)

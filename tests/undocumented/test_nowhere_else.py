"""Only fastboil/undocumented/ reaches for the private names of other libraries."""

import ast
import re
from pathlib import Path

import pytest

import fastboil

PACKAGE = Path(fastboil.__file__).parent
PRIVATE = re.compile(r"_[a-zA-Z]\w*")
PYTHONS_OWN = {"_ActionsContainer", "_asdict", "_field_defaults", "_fields", "_getframe", "_make", "_replace"}
# These libraries have internal modules whose names do not show it. Add one here if their manual lists it.
DOCUMENTED_MODULES = {
    "dask": {"array", "highlevelgraph", "optimization", "task_spec"},
    "distributed": set(),
    "llvmlite": {"ir"},
    "numba": {"extending"},
    "openpyxl": {"cell", "utils", "worksheet.worksheet"},
    "pandas": set(),
    "pint": set(),
    "xarray": {"backends"},
    "zarr": {"codecs", "storage"},
}


def private_attributes(tree):
    """Those that the file takes from an object other than `self`, and does not define."""
    taken, defined = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef):
            defined.add(node.name)
        elif isinstance(node, ast.Name):
            defined.add(node.id)
        elif isinstance(node, ast.Attribute) and node.attr.startswith("_"):
            is_ours = ast.unparse(node.value) in ("self", "cls", "super()")
            (defined if is_ours else taken).add(node.attr)
        elif isinstance(node, ast.Call) and getattr(node.func, "id", None) in ("getattr", "hasattr"):
            taken.add(ast.unparse(node.args[1]).strip("'"))
    return set(filter(PRIVATE.fullmatch, taken - defined - PYTHONS_OWN))


def is_documented(module, names=()):
    library, _, inner = module.partition(".")
    if library in DOCUMENTED_MODULES and inner and inner not in DOCUMENTED_MODULES[library]:
        return False
    return library == "fastboil" or not any(map(PRIVATE.fullmatch, [*module.split("."), *names]))


def undocumented_imports(tree):
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names if not is_documented(alias.name)}
        elif isinstance(node, ast.ImportFrom) and not is_documented(
            node.module, [a.name for a in node.names]
        ):
            found.add(node.module)
    return found


def private_names(source):
    tree = ast.parse(source)
    return private_attributes(tree) | undocumented_imports(tree)


def test_no_other_module_uses_a_private_name_of_a_library():
    others = [path for path in PACKAGE.rglob("*.py") if path.parent.name != "undocumented"]
    found = {path.relative_to(PACKAGE).as_posix(): private_names(path.read_text("utf-8")) for path in others}
    assert not {file: names for file, names in found.items() if names}


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("variable._data", "_data"),
        ("hasattr(value, '_from_sequence')", "_from_sequence"),
        ("from dask.base import get_scheduler", "dask.base"),
        ("import numba.core.cgutils", "numba.core.cgutils"),
        ("from matplotlib import _api", "matplotlib"),
    ],
)
def test_each_way_to_reach_one_is_found(source, name):
    assert private_names(source) == {name}

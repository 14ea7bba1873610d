"""The mutation tool changes one thing at a time, and tells a caught change from one that survives."""

import ast
from pathlib import Path

import mutation
import pytest

SOURCE = '''
def f(a: list[1], b) -> 2:
    """3 é"""
    if a is b:
        raise ValueError(f"{a + 4}")
    elif b:
        a += min("é", a) - b
    return a and 0.5
'''


def plant(folder, source):
    (folder / "fastboil").mkdir()
    (folder / "fastboil/part.py").write_text(source, encoding="utf-8")
    return mutation.possible_changes(folder, [Path("fastboil")])


def test_each_change_alters_one_line_and_spares_annotations_and_messages(tmp_path):
    lines, found = ast.unparse(ast.parse(SOURCE)).splitlines(), []
    for change in plant(tmp_path, SOURCE):
        changed = ast.unparse(ast.parse(mutation.changed_source(SOURCE, change))).splitlines()
        (line,) = [new.strip() for old, new in zip(lines, changed, strict=True) if old != new]
        found.append(line)
    assert found == [
        "if not a is b:",
        "if a is not b:",
        "pass",
        "elif not b:",
        "a -= min('é', a) - b",
        "pass",
        "a += min('é', a) + b",
        "a += max('é', a) - b",
        "return a or 0.5",
        "return a and 0.525",
    ]


@pytest.mark.slow
def test_a_change_is_caught_only_if_a_test_reads_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    changes = plant(tmp_path, source := "READ = 1\nUNREAD = 1\n")
    (tmp_path / "fastboil/__init__.py").touch()
    (tmp_path / "test_part.py").write_text("from fastboil.part import READ\ndef test(): assert READ == 1\n")
    outcomes = [mutation.try_change(tmp_path, change, ["test_part.py"], 60) for change in changes]
    assert outcomes == [(mutation.CAUGHT, "test_part.py::test"), (mutation.SURVIVED, "")]
    assert (tmp_path / "fastboil/part.py").read_text() == source

"""A cached kernel must go stale when the code that generated it changes."""

import re
from pathlib import Path

import fastboil
from fastboil.engine.kernels import kernel_source

PACKAGE = Path(fastboil.__file__).parent
# These find the cache and the processor's features, which are hashed by value. They emit no instructions.
NOT_GENERATORS = {
    "engine/kernels/kernel_source.py",
    "files.py",
    "undocumented/in_numba.py",
    "undocumented.py",
}
OWN_SOURCE = {"engine/kernels/claiming.py"}  # the whole file is the source of its kernel


def files_imported_by(source):
    return {module.replace(".", "/") + ".py" for module in re.findall(r"from fastboil\.(\S+) import", source)}


def test_the_hash_covers_every_file_that_a_kernel_imports():
    imported = files_imported_by(kernel_source.kernel_source("", [], [], 64, 1))
    for name in kernel_source.CODE_GENERATORS:
        imported |= files_imported_by((PACKAGE / name).read_text("utf-8"))
    assert imported - NOT_GENERATORS - OWN_SOURCE == set(kernel_source.CODE_GENERATORS)


def test_each_of_those_files_changes_a_kernels_name(monkeypatch):
    monkeypatch.setattr(kernel_source, "_engine", kernel_source._engine.__wrapped__)
    every, names = kernel_source.CODE_GENERATORS, {kernel_source.kernel_name(source) for source in "ab"}
    for left_out in every:
        monkeypatch.setattr(kernel_source, "CODE_GENERATORS", [name for name in every if name != left_out])
        names.add(kernel_source.kernel_name("a"))
    assert len(names) == 2 + len(every)

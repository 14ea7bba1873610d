"""A method's formula as it is coded, and the helpers and constants that it reaches."""

import ast
import inspect
import sys
import textwrap
from collections.abc import Iterable, Iterator
from functools import cache
from types import ModuleType
from typing import NamedTuple

from fastboil.declarations.method import Method

_PACKAGE = "fastboil.correlations."


class Definition(NamedTuple):
    """A statement at the top level of a module of formulas."""

    module: str
    name: str
    statement: ast.stmt

    @property
    def label(self) -> str:
        return f"{self.module.removeprefix(_PACKAGE)}.{self.name}"

    @property
    def method(self) -> Method | None:
        found = vars(sys.modules[self.module]).get(self.name)
        return found if isinstance(found, Method) else None

    @property
    def source(self) -> str:
        """Its code without decorators. A method's docstring is left out too, since its entry gives that."""
        statement, numbers = self.statement, list(_line_numbers(self.statement))
        if self.method and isinstance(statement, ast.FunctionDef) and ast.get_docstring(statement):
            numbers = [number for number in numbers if number not in _line_numbers(statement.body[0])]
        lines = _lines(self.module)
        return textwrap.dedent("\n".join(lines[number - 1] for number in numbers))


def _line_numbers(statement: ast.stmt) -> range:
    return range(statement.lineno, (statement.end_lineno or statement.lineno) + 1)


def formula_of(method: Method) -> Definition:
    """The definition of a built-in method."""
    module, line = method.formula.__module__, method.formula.__code__.co_firstlineno
    # That line is a decorator's, which precedes the statement, so the first to end after it is the one.
    return next(each for each in _definitions(module).values() if line < _line_numbers(each.statement).stop)


def reached_from(start: Definition) -> list[Definition]:
    """Every definition that it uses, directly or through others; the nearest first."""
    found = [start]
    for definition in found:  # the list grows as it is read
        found += [used for used in dict.fromkeys(used_by(definition)) if used not in found]
    return found[1:]


def used_by(definition: Definition) -> Iterator[Definition]:
    """The definitions that it names itself, once for each mention."""
    statement, known = definition.statement, vars(sys.modules[definition.module])
    parts = statement.body if isinstance(statement, ast.FunctionDef) else [statement]
    nodes = [node for part in parts for node in ast.walk(part)]
    local = set(_assigned(nodes))
    local |= {node.arg for node in ast.walk(statement) if isinstance(node, ast.arg)}
    for node in nodes:
        found = None
        if isinstance(node, ast.Name) and node.id not in local:
            found = _find(definition.module, node.id)
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            owner = known.get(node.value.id)
            found = _find(owner.__name__, node.attr) if isinstance(owner, ModuleType) else None
        if found and found != definition:
            yield found


def _assigned(nodes: Iterable[ast.AST]) -> list[str]:
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]


def _find(module: str, name: str) -> Definition | None:
    """What a name stands for in a module, following imports. It is None outside the correlations."""
    if not module.startswith(_PACKAGE):
        return None
    for statement in _tree(module).body:
        if isinstance(statement, ast.ImportFrom):
            for alias in statement.names:
                if (alias.asname or alias.name) == name:
                    return _find(statement.module or "", alias.name)
    return _definitions(module).get(name)


@cache
def _definitions(module: str) -> dict[str, Definition]:
    found = {}
    for statement in _tree(module).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            found[statement.name] = Definition(module, statement.name, statement)
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            names = _assigned(node for target in targets for node in ast.walk(target))
            found |= {name: Definition(module, names[0], statement) for name in names}
    return found


@cache
def _lines(module: str) -> list[str]:
    return inspect.getsource(sys.modules[module]).splitlines()


@cache
def _tree(module: str) -> ast.Module:
    return ast.parse("\n".join(_lines(module)))

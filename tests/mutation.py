"""Plant random mistakes in a copy of the checkout, and see which of them the tests notice.

    python tests/mutation.py fastboil/correlations --seed 1 --count 25

Each change is drawn evenly from all that are possible, and is tried against its own folder's tests. The same
source and seed give the same changes, so `--start` resumes a run and `--only` repeats single changes.
A change that survives either shows a gap in the tests or alters no behaviour: read it to tell which.
"""

import argparse
import ast
import copy
import importlib.util
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
CAUGHT, SURVIVED, TIMED_OUT = "caught", "SURVIVED", "timed out"
_OTHER_COMPARISONS = {
    ast.Lt: (ast.LtE, ast.GtE),
    ast.LtE: (ast.Lt, ast.Gt),
    ast.Gt: (ast.GtE, ast.LtE),
    ast.GtE: (ast.Gt, ast.Lt),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.Is: (ast.IsNot,),
    ast.IsNot: (ast.Is,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
}
_OTHER_OPERATOR = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.Mod: ast.FloorDiv,
    ast.Pow: ast.Mult,
}
_OTHER_LOGIC = {ast.And: ast.Or, ast.Or: ast.And, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd}
_PAIRS = {"min": "max", "minimum": "maximum", "fmin": "fmax", "argmin": "argmax", "nanmin": "nanmax"}
_OTHER_FUNCTION = _PAIRS | {second: first for first, second in _PAIRS.items()}
_ANNOTATIONS = ("annotation", "returns")
_FIRST_TESTS = ("test_pins.py",)  # quick, and they reach a whole folder
_NOT_COPIED = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "*.egg-info")
_PYTEST_PASSED = (0, 5)  # every test passed, or the file has only slow ones
_PYTEST_FAILED = (1, 2, 4)  # a failure, or an error while the tests or their conftest.py were imported
_WIDEST = 150  # characters of a line that are shown


class Change(NamedTuple):
    path: Path  # within the checkout
    kind: str
    old: ast.AST
    new: ast.AST


def _with(node, **fields):
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _other_constant(value):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + 1
    return float(f"{1.05 * value:.6g}") if value else 1.0


def replacements(node):
    """Each kind of change that this node allows, with what would stand in its place."""
    match node:
        case ast.Constant(value=bool() | int() | float() as value):
            yield "constant", ast.Constant(_other_constant(value))
        case ast.Compare(ops=operators):
            for place, operator in enumerate(operators):
                for other in _OTHER_COMPARISONS[type(operator)]:
                    yield (
                        "comparison",
                        _with(node, ops=[*operators[:place], other(), *operators[place + 1 :]]),
                    )
        case ast.BinOp(op=op) | ast.AugAssign(op=op) | ast.BoolOp(op=op):
            if type(op) in _OTHER_OPERATOR:
                yield "arithmetic", _with(node, op=_OTHER_OPERATOR[type(op)]())
            elif type(op) in _OTHER_LOGIC:
                yield "and/or", _with(node, op=_OTHER_LOGIC[type(op)]())
        case ast.UnaryOp(op=ast.USub()):
            yield "arithmetic", node.operand
        case ast.UnaryOp(op=ast.Not() | ast.Invert()):
            yield "negation", node.operand
        case ast.Call(func=ast.Name(id=name)) if name in _OTHER_FUNCTION:
            yield "min/max", _with(node, func=_with(node.func, id=_OTHER_FUNCTION[name]))
        case ast.Call(func=ast.Attribute(attr=name)) if name in _OTHER_FUNCTION:
            yield "min/max", _with(node, func=_with(node.func, attr=_OTHER_FUNCTION[name]))
        case ast.If() | ast.IfExp() | ast.While():
            yield "negation", _with(node, test=ast.UnaryOp(ast.Not(), node.test))
    if _can_be_dropped(node):
        yield "dropped", ast.Pass()


def _can_be_dropped(node):
    """Without a plain assignment, a name is usually undefined, which any test would notice."""
    if isinstance(node, ast.Assign):
        return all(isinstance(target, ast.Subscript | ast.Attribute) for target in node.targets)
    if isinstance(node, ast.Expr):
        return not isinstance(node.value, ast.Constant)
    return isinstance(node, ast.AugAssign | ast.Raise | ast.Break | ast.Continue | ast.Delete)


def _is_text(node):
    if isinstance(node, ast.BinOp):
        return _is_text(node.left) or _is_text(node.right)
    return isinstance(node, ast.JoinedStr) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def _is_message(statement):
    if isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Call):
        return ast.unparse(statement.value.func) in ("warn", "warnings.warn", "print")
    return isinstance(statement, ast.Raise)


def _is_for_typing(node):
    if isinstance(node, ast.If):
        return ast.unparse(node.test).endswith("TYPE_CHECKING")
    return isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) == "TypeAlias"


def behaviour_of(node):
    """This node and those below it, without docstrings, annotations and the text of messages."""
    if _is_text(node) or _is_for_typing(node):
        return
    yield node
    if _is_message(node):
        return
    annotations = [getattr(node, name, None) for name in _ANNOTATIONS]
    for child in ast.iter_child_nodes(node):
        if child not in annotations:
            yield from behaviour_of(child)


def possible_changes(root, targets):
    files = sorted({file for target in targets for file in _sources(root / target)})
    return [
        Change(file.relative_to(root), kind, node, new)
        for file in files
        for node in behaviour_of(ast.parse(file.read_text(encoding="utf-8")))
        for kind, new in replacements(node)
    ]


def _sources(target):
    return [target] if target.is_file() else target.rglob("*.py")


def changed_source(source, change):
    """Only the changed node is written anew, so the rest keeps its comments and its layout."""
    old, text = change.old, ast.unparse(change.new)
    lines = source.encode().splitlines(keepends=True)
    before = b"".join(lines[: old.lineno - 1]) + lines[old.lineno - 1][: old.col_offset]
    after = lines[old.end_lineno - 1][old.end_col_offset :] + b"".join(lines[old.end_lineno :])
    if isinstance(old, ast.expr):
        text = text if isinstance(change.new, ast.Constant) else f"({text})"
    else:
        is_elif = lines[old.lineno - 1][old.col_offset :].startswith(b"elif")
        text = ("el" if is_elif else "") + text.replace("\n", "\n" + " " * old.col_offset)
    return before.decode() + text + after.decode()


def diff_of(source, change):
    def brief(node):
        return ast.unparse(node).partition("\n")[0][:_WIDEST]

    line = source.splitlines()[change.old.lineno - 1].strip()[:_WIDEST]
    return f"    in {line}\n     - {brief(change.old)}\n     + {brief(change.new)}"


def tests_of(root, source):
    """The test files of the nearest folder that has some, with the likeliest to fail first."""
    folder = Path("tests", *source.parts[1:-1])
    while not (files := sorted((root / folder).rglob("test_*.py"))):
        folder = folder.parent

    def likelihood(file):
        mentions = file.read_text(encoding="utf-8").count(source.stem)
        return (
            file.name in _FIRST_TESTS,
            source.stem in file.stem or source.parent.name in file.stem,
            mentions,
        )

    return [str(file.relative_to(root)) for file in sorted(files, key=likelihood, reverse=True)]


def run_tests(root, tests, timeout):
    """The outcome, and the test that failed."""
    environment = os.environ | {"PYTHONPATH": str(root)}
    environment.setdefault("FASTBOIL_CACHE_DIR", str(root.parent / "cache"))
    command = [sys.executable, "-m", "pytest", "-x", "-q", "--tb=no", "-p", "no:cacheprovider", *tests]
    with subprocess.Popen(
        command,
        cwd=root,
        env=environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            output, _ = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            return TIMED_OUT, ""
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)  # with any workers that the tests have started
    if process.returncode in _PYTEST_PASSED:
        return SURVIVED, ""
    failed = [line.split()[1] for line in output.splitlines() if line.startswith(("FAILED ", "ERROR "))]
    if process.returncode not in _PYTEST_FAILED or "file or directory not found" in output:
        return f"ended with code {process.returncode}", output.strip()[-_WIDEST:]
    return CAUGHT, failed[0] if failed else "an import"


def _rewrite(path, text):
    """Without its bytecode, which Python would take as current after an edit within the same second."""
    path.write_text(text, encoding="utf-8")
    Path(importlib.util.cache_from_source(path)).unlink(missing_ok=True)


def try_change(root, change, tests, timeout):
    path = root / change.path
    source = path.read_text(encoding="utf-8")
    _rewrite(path, changed_source(source, change))
    try:
        # The likeliest file runs alone, since pytest imports every file before it runs any test.
        outcome, cause = run_tests(root, tests[:1], timeout)
        if outcome == SURVIVED and tests[1:]:
            return run_tests(root, tests[1:], timeout)
        return outcome, cause
    finally:
        _rewrite(path, source)


def _arguments():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sources", nargs="+", type=Path, help="folders or files, such as fastboil/storage")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=25, help="how many changes to draw")
    parser.add_argument("--start", type=int, default=1, help="resume at the change with this number")
    parser.add_argument("--only", type=int, nargs="+", help="try only the changes with these numbers")
    parser.add_argument("--tests", nargs="+", help="run these in place of the folder's own tests")
    parser.add_argument("--timeout", type=float, default=300, help="in seconds, for each run of pytest")
    parser.add_argument("--list", action="store_true", help="show the changes, and run no tests")
    parser.add_argument("--trust", action="store_true", help="do not first check that the tests pass")
    arguments = parser.parse_args()
    for source in arguments.sources:
        if source.is_absolute() or source.parts[:1] != ("fastboil",) or not (ROOT / source).exists():
            parser.error(f"{source} is not a part of the package. Give a path such as fastboil/storage.")
    return arguments


def main():
    arguments = _arguments()
    with tempfile.TemporaryDirectory() as folder:
        root = Path(shutil.copytree(ROOT, Path(folder, "checkout"), ignore=_NOT_COPIED))
        changes = possible_changes(root, arguments.sources)
        print(f"{len(changes)} changes are possible.", flush=True)
        random.Random(arguments.seed).shuffle(changes)
        numbers = arguments.only or range(arguments.start, min(arguments.count, len(changes)) + 1)
        chosen = {number: changes[number - 1] for number in numbers}
        tests = {number: arguments.tests or tests_of(root, change.path) for number, change in chosen.items()}
        if not (arguments.list or arguments.trust):
            outcome, cause = run_tests(root, sorted(set().union(*tests.values())), timeout=None)
            if outcome != SURVIVED:
                sys.exit(f"The tests fail without any change, so they would seem to catch all: {cause}")
        outcomes = Counter()
        for number, change in chosen.items():
            heading = f"{number} {change.path}:{change.old.lineno} {change.kind}"
            if not arguments.list:
                started = time.monotonic()
                outcome, cause = try_change(root, change, tests[number], arguments.timeout)
                outcomes[outcome] += 1
                heading += f": {outcome} after {time.monotonic() - started:.0f} s {cause}".rstrip()
            print(heading, diff_of((root / change.path).read_text("utf-8"), change), sep="\n", flush=True)
    print(", ".join(f"{count} {outcome}" for outcome, count in outcomes.items()))


if __name__ == "__main__":
    main()

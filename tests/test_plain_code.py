"""Three habits that save a line and cost the reader more, and that the package does without."""

import ast

import pytest
from test_layers import TREES

SEQUENCES = (ast.List, ast.Tuple, ast.ListComp, ast.JoinedStr)
BOOLEAN_BUILT_INS = ("bool", "any", "all", "isinstance", "callable")
BOOLEAN_FUNCTIONS = (*BOOLEAN_BUILT_INS, "startswith", "endswith")
BOOLEAN_PREFIXES = ("is_", "has_", "are_")
PRODUCT, LOOP, OWN = "a product with a boolean", "a loop that only raises", "a variable called own"


def name_of(node):
    return getattr(node, "id", None) or getattr(node, "attr", "")


def is_product(node):
    return isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)


def is_sequence(node):
    if is_product(node):
        return is_sequence(node.left) or is_sequence(node.right)
    return isinstance(node, SEQUENCES) or (isinstance(node, ast.Constant) and isinstance(node.value, str))


def is_boolean(node):
    """As far as the syntax and the names tell."""
    if isinstance(node, ast.BoolOp):  # `count or 1` is a number
        return any(map(is_boolean, node.values))
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    if isinstance(node, ast.Call):
        return name_of(node.func) in BOOLEAN_FUNCTIONS or is_boolean(node.func)
    return isinstance(node, ast.Compare) or name_of(node).lstrip("_").startswith(BOOLEAN_PREFIXES)


def is_one_boolean(node):
    """Never an array, so that a product with it is no mask, whatever the other factor is."""
    if isinstance(node, ast.Call):
        return isinstance(node.func, ast.Name) and node.func.id in BOOLEAN_BUILT_INS
    if isinstance(node, ast.Compare):
        return isinstance(node.ops[0], ast.In | ast.NotIn | ast.Is | ast.IsNot)
    return isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)


def habit_of(node):
    if isinstance(node, ast.AugAssign):
        node = ast.BinOp(node.target, node.op, node.value)
    if is_product(node):
        for one, other in ((node.left, node.right), (node.right, node.left)):
            if is_one_boolean(other) or (is_sequence(one) and is_boolean(other)):
                return PRODUCT
    if isinstance(node, ast.For) and len(node.body) == 1 and isinstance(node.body[0], ast.Raise):
        return LOOP
    if isinstance(node, ast.Name) and node.id == "own" and isinstance(node.ctx, ast.Store):
        return OWN
    if isinstance(node, ast.arg) and node.arg == "own":
        return OWN
    return None


def habits_in(tree):
    return [(node.lineno, habit) for node in ast.walk(tree) if (habit := habit_of(node))]


def test_the_package_has_none_of_these_habits():
    found = [f"{name}, line {line}: {habit}" for name in TREES for line, habit in habits_in(TREES[name])]
    assert not found, "Write an `if`, or a name that says what the variable holds:\n" + "\n".join(found)


@pytest.mark.parametrize(
    ("source", "habit"),
    [
        ("names + ['x'] * (count > 1)", PRODUCT),
        ("(not known) * (name,)", PRODUCT),
        ("f', in {unit}' * bool(unit)", PRODUCT),
        ("'s' * (many and not short)", PRODUCT),
        ("[note] * key.has_rest", PRODUCT),
        ("' (gauge)' * is_gauge(unit)", PRODUCT),
        ("names *= not is_numeric(header)", PRODUCT),
        ("2 * bool(header)", PRODUCT),
        ("beside * ('T' in names)", PRODUCT),
        ("for name in axes:\n    raise ValueError(name)", LOOP),
        ("own = 1", OWN),
        ("[own for own in names]", OWN),
        ("def f(own): pass", OWN),
    ],
)
def test_each_habit_would_be_found(source, habit):
    assert habits_in(ast.parse(source)) == [(1, habit)]


@pytest.mark.parametrize(
    "source",
    [
        "[''] * (width - len(cells))",
        "' ' * (indent or 4)",
        "weights * (x > 0)",
        "weights *= x > 0",
        "weights * known.any(axis=0)",
        "for name in names:\n    if name in seen:\n        raise ValueError(name)",
    ],
)
def test_padding_masks_and_searches_are_allowed(source):
    assert not habits_in(ast.parse(source))

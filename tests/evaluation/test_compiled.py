"""Every method's kernels against the same formula under NumPy, and the instructions that they use."""

import platform
import re

import numba
import numpy as np
import pytest
from sampling import sample_case

import fastboil as fb
from fastboil.declarations.registry import built_in_methods
from fastboil.engine.kernels.kernel import assembly
from fastboil.engine.program import Program
from fastboil.evaluation.bound import Bound, Options
from fastboil.evaluation.point_model import point_model
from fastboil.fluids import get_fluid

pytestmark = pytest.mark.slow

METHODS = built_in_methods()
every_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
# Plans and instructions come from the operations, which the methods share, and each test compiles anew.
some_methods = pytest.mark.parametrize("method", METHODS[::4], ids=lambda method: method.name)
needs_x86_code = pytest.mark.skipif(
    numba.config.DISABLE_JIT or platform.machine().lower() not in ("x86_64", "amd64"), reason="reads x86 code"
)


def scattered(method, heat="q", fluid=None):
    """A model and points in and out of range, with end points, zeros, infinities and NaN among them."""
    case = sample_case(method, 600, seed=3, inside=False, vary_all=True)
    tube, options = case.pop("tube"), Options(case.pop("orientation", "horizontal"))
    fluid = get_fluid(fluid or case["fluid"])
    inputs = {name: np.array(values) for name, values in (case | tube.numbers).items() if name != "fluid"}
    inputs[heat] = inputs.pop("q") / (1 if heat == "q" else 5000)
    inputs["x"][:20], inputs["x"][20:40], inputs[heat][15:25], inputs[heat][40:45] = 0, 1, 0, 0
    for place, values in enumerate(inputs.values()):
        values[50 + 4 * place : 54 + 4 * place] = 0, np.inf, -np.inf, np.nan
    return point_model(method, fluid, tube, inputs, options), inputs


def assert_compiled_agrees(model, inputs):
    plain, compiled = model.run(inputs, compiled=False), model.run(inputs, compiled=True)
    assert np.isfinite(plain[model.method.variable]).mean() > 0.1
    np.testing.assert_allclose(compiled[model.method.variable], plain[model.method.variable], rtol=1e-10)
    np.testing.assert_array_equal(compiled["flags"], plain["flags"])
    return plain


@pytest.mark.parametrize(
    ("method", "heat"),
    [(method, "q") for method in METHODS] + [(m, "dT") for m in METHODS if {"q", "dT"} & set(m.responds_to)],
    ids=lambda value: getattr(value, "name", value),
)
def test_scattered_points(method, heat):
    model, inputs = scattered(method, heat)
    plain = assert_compiled_agrees(model, inputs)
    for i in range(0, 120, 3):
        value, flags = model.program.point(
            {name: float(v[i]) for name, v in inputs.items()}, (method.variable, "flags")
        )
        np.testing.assert_allclose(value, plain[model.method.variable][i], rtol=1e-10)
        assert flags == plain["flags"][i]


def test_a_negative_zero_is_zero():
    case = sample_case("boiling.cavallini_1999", 1, seed=0) | {"x": np.array([0.0, -0.0])}
    h, _ = fb.evaluate("boiling.cavallini_1999", return_flags=True, **case)
    assert h[0] == h[1] > 0


@every_method
def test_the_graph_gives_what_the_untraced_function_does(method):
    model, inputs = scattered(method)
    with np.errstate(all="ignore"):
        sat = model.fluid.at(T_sat=inputs["T_sat"], x=inputs["x"])
        options = Options(sample_case(method, 1, seed=3).get("orientation", "horizontal"))
        bound = Bound(method, sat, model.tube.with_numbers(inputs), options=options)
        expected = bound.local(**{n: inputs[n] for n in ("G", "x", "q", "length") if n in inputs}).value
    found = model.run(inputs, compiled=False)[method.variable]
    known = np.isfinite(found)
    np.testing.assert_allclose(found[known], np.broadcast_to(expected, found.shape)[known], rtol=1e-10)


@some_methods
def test_a_grid(method):
    model, inputs = scattered(method)
    fixed = {name: values[-1] for name, values in inputs.items()}
    axes = inputs["T_sat"][-3:], inputs["G"][-9:], np.linspace(0, 1, 21), np.append(inputs["q"][-4:], 0)
    assert_compiled_agrees(model, fixed | dict(zip(("T_sat", "G", "x", "q"), np.ix_(*axes), strict=True)))


@pytest.mark.parametrize("name", ["boiling.cavallini_1999", "boiling.kedzierski_kim_1998"])
def test_a_blend(name):
    (method,) = (method for method in fb.methods() if method.name == name)
    assert_compiled_agrees(*scattered(method, "dT", fluid="R454C"))


def is_vectorised(routine):
    """Packed arithmetic on wide registers, with neither scalar arithmetic nor calls to libm."""
    (plan,) = routine.plans.values()
    code = assembly(plan.stages[-1].source)
    packed = re.search(r"(mul|div|add\d*)pd\s.*[yz]mm", code)
    return bool(packed) and not re.search(
        r"(mul|div|sqrt|add\d*|sub\d*)sd\s|\b(pow|exp2?|log2?|tan|cbrt)\b", code
    )


@needs_x86_code
@pytest.mark.parametrize("method", METHODS[::12], ids=lambda method: method.name)
def test_the_kernel_is_vectorised(method):
    model, inputs = scattered(method)
    model.program._routines.clear()
    model.run(inputs, compiled=True)
    (routine,) = model.program._routines.values()
    assert is_vectorised(routine)


@needs_x86_code
def test_that_check_fails_with_vectorisation_off(monkeypatch):
    monkeypatch.setattr(numba.config, "LOOP_VECTORIZE", 0)
    program, a = Program(lambda values: {"y": values["a"] ** 0.8}, "a"), np.linspace(1, 2, 100)
    np.testing.assert_allclose(program.run({"a": a}, {"y": float}, compiled=True)["y"], a**0.8, rtol=1e-13)
    assert not is_vectorised(program.routine(("y",)))

"""Which way a program runs: interpreted until it has earned a kernel, and compiled at any size after that."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from fastboil import InputError
from fastboil.engine import iterate
from fastboil.engine.graphs import graph
from fastboil.engine.kernels.kernel import jit_is_enabled
from fastboil.engine.program import Program
from fastboil.engine.running import cost, stage

pytestmark = pytest.mark.skipif(not jit_is_enabled(), reason="needs the compiler")
Y = {"y": np.dtype(float)}


def long_formula(values):
    total = values["a"]
    for _ in range(30):
        total = 0.9 * total + values["b"]
    return {"y": total**0.3}


def march(values):
    def step(n, total):
        return (n + 1, 0.9 * total + values["b"] * np.sqrt(total)), n >= 99

    return {"y": iterate(step, (0.0, values["a"]), 100)[1]}


def kernels(program):
    return sum(plan.is_compiled for plan in program.routine(("y",)).plans.values())


@pytest.fixture(autouse=True)
def _as_users_have_it(monkeypatch):
    monkeypatch.setattr(cost, "LEAST_SPENT", 0.0)


def calls_until_compiled(program, call):
    first = call()
    for count in range(100_000):
        if kernels(program):
            np.testing.assert_allclose(call(), first, rtol=1e-10)
            return count
        call()
    return None


@pytest.mark.parametrize("size", [1, 2, 17, 1000, 5000])
@pytest.mark.parametrize("formula", [long_formula, march])
def test_repeated_use_earns_a_kernel_at_any_size(formula, size):
    program, inputs = Program(formula, "ab"), {"a": np.linspace(1, 2, size), "b": 0.5}
    calls = calls_until_compiled(program, lambda: program.run(inputs, Y)["y"])
    assert calls > 0 or (formula is march and size == 5000)


def test_a_cached_kernel_is_taken_sooner(monkeypatch):
    def calls(cached):
        monkeypatch.setattr(stage, "is_cached", lambda source: cached)
        program = Program(long_formula, "ab")
        return calls_until_compiled(program, lambda: program.point({"a": 1.0, "b": 2.0}, ("y",)))

    assert 4 * calls(cached=True) < calls(cached=False)


@pytest.mark.parametrize(("formula", "size"), [(long_formula, 100_000), (march, 60_000)])
def test_a_large_job_compiles_at_once(formula, size):
    program = Program(formula, "ab")
    program.run({"a": np.linspace(1, 2, size), "b": 0.5}, Y)
    assert kernels(program) == 1


def test_one_kernel_serves_a_march_whichever_inputs_vary():
    program, row = Program(march, "ab"), np.linspace(1, 2, 1500)
    for a, b in [(row, 0.5), (1.0, row), (row[:3], row[:3]), (row[:40, None], row[:70]), (row, 0.7)]:
        expected = program.run({"a": a, "b": b}, Y, compiled=False)["y"]
        found = program.run({"a": a, "b": b}, Y, compiled=True, threads=2)["y"]
        np.testing.assert_allclose(found, expected, rtol=1e-10)
    assert program.point({"a": 2.0, "b": 0.7}, ("y",))[0] == pytest.approx(expected[-1], rel=1e-10)
    assert kernels(program) == 1


def test_a_kernel_at_hand_follows_each_calls_fixed_inputs():
    program, a = Program(lambda v: {"y": v["a"] * np.log(v["b"])}, "ab"), np.arange(2000)
    for b in (2.0, 3.0, 0.5, 2.0):
        for rows in (a[:5], a, a[::2], a.astype(">f8")):
            found = program.run({"a": rows, "b": b}, Y, compiled=True)["y"]
            np.testing.assert_allclose(found, rows * np.log(b), rtol=1e-13)


def test_a_small_grid_fills_a_view_by_the_kernel_for_scattered_points():
    program, a, b = Program(long_formula, "ab"), np.linspace(1, 2, 300)[:, None], np.linspace(1, 2, 150)
    program.run({"a": b, "b": b}, Y, compiled=True)
    whole = np.zeros((300, 151))
    program.run({"a": a, "b": b}, Y, into={"y": whole[:, 1:]})
    np.testing.assert_allclose(whole[:, 1:], long_formula({"a": a, "b": b})["y"], rtol=1e-12)
    assert not whole[:, 0].any()
    assert kernels(program) == 1


def test_the_interpreter_holds_a_bounded_number_of_values():
    program, a = Program(long_formula, "ab"), np.linspace(1, 2, 1_000_000)
    tracemalloc.start()
    found = program.run({"a": a, "b": 0.5}, Y, compiled=False)["y"]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * a.nbytes  # it has 60 operations
    np.testing.assert_allclose(found, long_formula({"a": a, "b": 0.5})["y"], rtol=1e-13)


FIRST_CALLS = """
import sys, warnings, numpy as np, fastboil as fb
warnings.simplefilter("ignore")
state = dict(fluid="R134a", T_sat=278.15, tube=fb.Plain(8e-3), G=300)
for x in (0.5, np.linspace(0.1, 0.9, 5000)):
    fb.evaluate("boiling.gungor_winterton_1987", x=x, dT=3, **state)
fb.prepare("boiling.gungor_winterton_1987", inputs=["x"], q=1e4, **state)(0.5)
fb.prepare("boiling.gungor_winterton_1987", inputs=["x_in"], T_wall=281, length=2, **state)(0.2)
assert "numba" not in sys.modules and "llvmlite" not in sys.modules
"""


def test_first_small_calls_do_not_even_import_the_compiler():
    subprocess.run([sys.executable, "-c", FIRST_CALLS], check=True)


def test_a_formula_without_end_is_refused(monkeypatch):
    monkeypatch.setattr(graph, "LONGEST_CHAIN", 1000)
    with pytest.raises(InputError, match="Shorten its loops"):
        Program(lambda v: {"y": sum(v["a"] for _ in range(10**7))}, "a")

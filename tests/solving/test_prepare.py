"""Prepared functions against `evaluate` and `rate`, which the other tests hold against outside values."""

import pickle
import runpy
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis.extra.numpy import mutually_broadcastable_shapes

import fastboil as fb

CAVALLINI = "boiling.cavallini_1999"
FINS = fb.Microfin(8.92e-3, 0.2e-3, 60, 18, 50)
POINT = {"fluid": "R134a", "T_sat": 278.15, "tube": FINS}
POOL = POINT | {"tube": fb.Bundle(19.05e-3, 22.23e-3, "plain")}
TUBE = POINT | {"x_in": 0.2, "length": 3, "T_wall": 281}
EXAMPLES = Path(__file__).parents[2] / "examples"
either_way = pytest.mark.parametrize("compiled", [False, True])


def local(compiled=None, **changes):
    arguments = POINT | {"inputs": ["G", "x", "q"], "outputs": ["h", "flags"]} | changes
    return fb.prepare(CAVALLINI, compiled=compiled, **arguments)


def evaluated(G, x, q):
    return fb.evaluate(CAVALLINI, **POINT, G=G, x=x, q=q, return_flags=True)


@either_way
def test_floats_give_floats(compiled):
    h, flags = local(compiled)(300, np.float32(0.5), 1e4)
    assert (type(h), type(flags)) == (float, int)
    assert (h, flags) == pytest.approx(evaluated(300, 0.5, 1e4), rel=1e-10)
    assert type(local(False, outputs=None)(np.array(300.0), 0.5, "10 kW/m2")) is float


@either_way
@given(mutually_broadcastable_shapes(num_shapes=3, min_side=0, max_side=13, max_dims=3))
def test_arrays_broadcast(compiled, shapes):
    rng = np.random.default_rng(0)
    G, x, q = (high * rng.random(own) for high, own in zip((900, 1, 5e4), shapes.input_shapes, strict=True))
    for found, expected in zip(local(compiled)(G, x, q), evaluated(G, x, q), strict=True):
        assert np.shape(found) == shapes.result_shape
        np.testing.assert_allclose(found, expected, rtol=1e-10)


@pytest.mark.parametrize("count", [1, 2, 15, 33, 1024, 1025, 33_001])
def test_rows_of_any_length_and_kind(count):
    f, G = local(True), np.arange(100, 100 + count) % 700 + 1
    x = np.linspace(0, 1, count, dtype=np.float32)
    for q in (np.full(count, 1e4), np.linspace(1e3, 3e4, 2 * count)[::2], 2e4):
        first = f(G, x, q)
        f(G + 1, x, q)  # must leave the first results alone
        np.testing.assert_allclose(first, evaluated(G, x, q), rtol=1e-10)


@either_way
def test_a_bad_point_is_nan_without_a_word(compiled):
    f = local(compiled)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for point in [(-1.0, 0.5, 1e4), (300.0, 1.5, 1e4), (np.nan, 0.5, 1e4), (300.0, 0.5, np.inf)]:
            h, flags = f(*point)
            assert np.isnan(h)
            assert flags == fb.Flag.INVALID_INPUT
            assert np.isnan(f(*np.transpose([point] * 20))[0]).all()
            assert np.isnan(local(False).gradient(*point)[0]).all()


def test_a_power_laws_gradient():
    """Identity: Cooper's h goes as q^0.67, and a multiplier is a plain factor."""
    f = fb.prepare("boiling.cooper_1984", inputs=["q", "h_multiplier"], compiled=True, **POOL)
    q = np.geomspace(1e3, 1e5, 12).reshape(3, 4)
    h, gradient = f.value_and_gradient(q, 2.0)
    np.testing.assert_allclose(h, f(q, 2.0), rtol=1e-12)
    np.testing.assert_allclose(gradient, [0.67 * h / q, h / 2], rtol=1e-12)
    np.testing.assert_allclose(f.gradient(q[1, 2], 2.0), gradient[:, 1, 2], rtol=1e-12)


def test_threads_do_not_disturb_each_other():
    f, G = local(True), np.linspace(100, 800, 8 * 500).reshape(8, 500)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda row: [f(row, 0.5, 1e4)[0] for _ in range(30)][-1], G))
    np.testing.assert_allclose(found, evaluated(G, 0.5, 1e4)[0], rtol=1e-10)


@pytest.mark.slow
def test_a_rating_as_floats_as_arrays_and_in_numba():
    f = fb.prepare(CAVALLINI, inputs=["G", "n_fins"], outputs=["duty", "dp", "flags"], compiled=True, **TUBE)
    G, kernel = np.array([200.0, 300.0, 400.0]), f.jit
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fb.FastboilWarning)
        rated = fb.rate(CAVALLINI, **TUBE | {"tube": fb.Microfin(8.92e-3, 0.2e-3, 70, 18, 50)}, G=G).squeeze()
    expected = np.array([rated.duty, rated.dp, rated["flags"]])

    @numba.njit
    def in_numba(G):
        found = np.empty((3, G.size))
        for i in range(G.size):
            found[0, i], found[1, i], found[2, i] = kernel(G[i], 70)
        return found

    for found in (f(G, 70), np.transpose([f(one, 70) for one in G]), in_numba(G)):
        np.testing.assert_allclose(found, expected, rtol=1e-10)


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="needs the compiler")
def test_a_caller_of_jit_is_not_cached_with_this_processs_addresses(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("def twice(G):\n    return 2 * kernel(G, 0.5, 1e4)[0]\n")
    monkeypatch.syspath_prepend(tmp_path)
    mine = __import__("mine")
    mine.kernel = local().jit
    with pytest.warns(numba.NumbaWarning, match="Cannot cache"):
        assert numba.njit(cache=True)(mine.twice)(300.0) == pytest.approx(2 * evaluated(300, 0.5, 1e4)[0])
    with pytest.raises(numba.TypingError, match="takes 3 numbers"):
        mine.kernel(300.0)


def test_a_users_formula_is_pickled_and_differentiated_as_its_graph():
    scale = 3.0

    @fb.correlation("boiling")
    def prepared_own(flow, sat, tube):
        return scale * np.sqrt(flow.q) * flow.G

    f = fb.prepare(prepared_own, inputs=["G", "dT"], x=0.5, **POINT | {"tube": fb.Plain(8e-3)})
    f(2.0, 5.0)
    scale = 4.0
    # Identity: with q = h dT, h = 9 G^2 dT.
    h, gradient = pickle.loads(pickle.dumps(f)).value_and_gradient(2.0, 5.0)
    assert (h, *gradient) == pytest.approx((180, 180, 36), rel=1e-10)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inputs": ["G", "x", "qq"]}, "'qq' is not an input.*'q'"),
        ({"inputs": ["G", "G"]}, "each once"),
        ({"inputs": {"G", "x", "q"}}, "must be a list"),
        ({"inputs": []}, "one name or more"),
        ({"inputs": ["G", "x"]}, "needs q or dT"),
        ({"inputs": ["G", "x", "q", "fluid"]}, "not a number"),
        ({"inputs": ["G", "x", "q", "D_outer"]}, "not among the numbers that give this tube"),
        ({"G": 300}, "cannot be fixed too"),
        ({"T_sat": [270, 280]}, "T_sat must be one value"),
        ({"T_sat": 5}, "°C"),
        ({"outputs": ["duty"]}, "not an output.*It has h, flags"),
        ({"compiled": "yes"}, "True, False or None"),
        (TUBE | {"inputs": ["G"], "outputs": "dutty"}, "Did you mean 'duty'"),
        (TUBE | {"inputs": ["G"], "T_wall": 270}, "No point can have a value.*T_wall"),
    ],
)
def test_the_arguments_are_checked_once(changes, message):
    with pytest.raises(fb.InputError, match=message):
        local(**changes)


def test_an_input_without_effect_is_named():
    with pytest.warns(fb.NoEffectWarning, match="does not depend on G"):
        fb.prepare("boiling.cooper_1984", inputs=["G", "q"], **POOL)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ((np.ones(3),), r"G, x, q; got 1.*f\(\*v\)"),
        ((np.ones(3), np.ones(4), 1.0), r"do not broadcast: G \(3,\), x \(4,\)"),
        ((xr.DataArray([1.0]), 0.5, 1.0), "plain arrays"),
        ((pd.Series([1.0, 2.0]), pd.Series([0.1, 0.2], index=[1, 0]), 1.0), "pandas index"),
        ((np.ones((10**6, 1)), np.ones(10**6), 1.0), "a part of them at a time"),
        ((None, 0.5, 1.0), "G"),
    ],
)
def test_a_wrong_call_is_refused(values, message):
    with pytest.raises(fb.InputError, match=message):
        local()(*values)


@pytest.mark.slow
def test_the_example_closes_a_refrigeration_cycle():
    example = runpy.run_path(str(EXAMPLES / "refrigeration_cycle.py"))
    found = example["main"]()
    lengths, (cooling, heating), _ = example["cycle"](found.x)
    assert found.success
    assert lengths == pytest.approx((5, 15), rel=1e-5)
    # Identity: the compressor's work lies between Carnot's and, for any sane cycle, twice that.
    assert 1 < (heating - cooling) / (cooling * (found.x[1] / found.x[0] - 1)) < 2


def test_the_example_follows_gradients_to_an_optimum():
    example = runpy.run_path(str(EXAMPLES / "gradient_optimiser.py"))
    design, rating, low, high = example["main"](), example["rating"], example["LOW"], example["HIGH"]
    mass, loss = rating(*design)
    assert loss == pytest.approx(1, rel=1e-5)
    neighbours = np.clip(design * np.random.default_rng(0).uniform(0.97, 1.03, (200, 3)), low, high)
    masses, losses = rating(*neighbours.T)
    assert mass <= masses[losses <= 1].min()

"""Values at points: float64, the public interface, default settings, warm, results checked.

The floors are on one thread, so that they do not depend on the number of cores. They leave room for
a noisy machine.
"""

import math
import subprocess
from functools import partial

import baselines
import jobs
import numpy as np
import pytest
from jobs import ALL, APEX, ONE, STATE, D, both

import fastboil as fb
from fastboil.engine.kernels.kernel import has_avx512
from fastboil.engine.sharing.threads import default_threads

WIDTH = 1 if has_avx512() else 0.5
guarded = partial(pytest.param, marks=pytest.mark.guard)


def under_numpy(fins, flow):
    sat = fb.saturation(**STATE)
    return partial(baselines.thome_kattan_favrat, sat, D, apex_angle=APEX, **fins, **flow)


def scattered_under_numpy(n):
    return under_numpy(*map(jobs.arguments_of, jobs.scattered_fins(n)))


@pytest.mark.parametrize(
    "n", [1, 10, 100, *map(guarded, (1000, 10_000, 99_000)), 10**6, guarded(4 * 10**6), 10**7]
)
def test_evaluate(race, n):
    targets = {1000: (0.55, 1, 2), 10_000: (1.2, 3, 6), 99_000: (2, 4, 10), 4 * 10**6: (4, 0, 0)}
    floor, must, aim = targets.get(n, (0, 0, 0))
    ours, baseline = jobs.thome(n), scattered_under_numpy(n)
    how = {"rounds": 3} if n > 10**5 else {"warm_up": 20_000 // math.isqrt(n)}
    race(both(ours), baseline, n, floor=floor * WIDTH, must=must, aim=aim, **how)
    np.testing.assert_allclose(ours(), baseline(), rtol=1e-10)


@pytest.mark.parametrize("n", [1, guarded(10), 100, guarded(1000), 10_000, 10**5, 10**6, 10**7])
def test_prepared(race, n):
    ours, baseline = jobs.prepared_thome(n), scattered_under_numpy(n)
    targets = {"floor": 2 * WIDTH, "must": 4, "aim": 10} if 10 <= n <= 10**5 else {}
    race({ALL: ours}, baseline, n, rounds=3, warm_up=3, **targets)
    np.testing.assert_allclose(ours(), baseline(), rtol=1e-10)


@pytest.mark.parametrize("n", [1, 100, 10_000])
def test_gradient(race, n):
    ours, values = jobs.thome_gradient(n), jobs.prepared_thome(n, fixed=["n_fins"])
    for _ in range(3):
        values()
    race({ALL: ours}, lambda: [values() for _ in range(6)], n, must=1.5, aim=3, warm_up=10)
    (h, gradient), function, arguments = ours(), values.func, np.array(values.args)
    for slope, argument, step in zip(gradient, arguments, 1e-7 * np.eye(5), strict=True):
        above, below = (function(*(arguments.T * (1 + sign * step)).T) for sign in (1, -1))
        np.testing.assert_allclose(slope * argument / h, (above - below) / (2e-7 * h), atol=1e-5)


@pytest.mark.parametrize("threads", sorted({1, default_threads()}))
def test_against_c(race, threads, tmp_path):
    n = 4_000_000
    fins, flow = jobs.scattered_fins(n)
    try:
        baseline = baselines.thome_in_c(tmp_path, threads, fb.saturation(**STATE), D, APEX, fins | flow)
    except (OSError, subprocess.CalledProcessError) as error:
        pytest.skip(f"The C baseline needs gcc and glibc's vector maths: {error}")
    ours = partial(jobs.thome(n), threads=threads)
    np.testing.assert_allclose(ours(), baseline(), rtol=1e-10)
    race({ONE if threads == 1 else ALL: ours}, baseline, n, must=1.7, aim=3, rounds=9)


@pytest.mark.guard
def test_grid(race):
    fins, flow = jobs.grid_axes()
    axes = dict(zip(fins | flow, np.ix_(*fins.values(), *flow.values()), strict=True))
    ours, baseline = jobs.thome_grid(), under_numpy(axes, {})
    expected = baseline()
    np.testing.assert_allclose(ours().squeeze().transpose(*axes), expected, rtol=1e-10)
    size = expected.size
    del expected
    ways = {ALL: ours, "filling an array": partial(np.full, size, 1.0), ONE: partial(ours, threads=1)}
    race(ways, baseline, size, floor=1.7 * WIDTH, must=5, aim=10, rounds=7)


@pytest.mark.guard
def test_liu_winterton(race):
    n, sat = 2_000_000, fb.saturation(**STATE)
    G, x, dT, _ = jobs.scattered_plain(n).values()
    properties = sat.rho_l, sat.rho_v, sat.mu_l, sat.k_l, sat.cp_l, 1000 * sat.M, sat.p, sat.p_crit
    ours, baseline = (
        jobs.liu_winterton(n),
        partial(baselines.compiled_liu_winterton(), G, x, dT, D, *properties),
    )
    np.testing.assert_allclose(ours(), baseline(), rtol=1e-9)
    race(both(ours), baseline, n, floor=6.5 * WIDTH)


@pytest.mark.guard
def test_a_state_at_each_point(race):
    n, subset = 2_000_000, 20_000
    few = {name: values[:subset] for name, values in jobs.scattered_plain(n, states=True).items()}
    ours = jobs.liu_winterton(n, states=True)
    baseline = partial(baselines.liu_winterton_with_abstract_state, "R134a", D=D, **few)
    np.testing.assert_allclose(ours()[:subset], baseline(), rtol=1e-4)
    race(both(ours), baseline, n, floor=150 * WIDTH, baseline_points=subset)


@pytest.mark.guard
def test_one_point(race):
    points, ours = jobs.points_of(jobs.scattered_plain(300, states=True)), jobs.single_points(300)
    with_props_si = baselines.liu_winterton_with_props_si("R134a")

    def baseline():
        return [with_props_si(D=D, **point) for point in points]

    np.testing.assert_allclose(ours(), baseline(), rtol=1e-4)
    race({ONE: ours}, baseline, len(points), floor=12, warm_up=100)


def test_float32(race, benchmark):
    """Against fastboil's own float64, with the same float64 inputs."""
    n = 4_000_000
    job = jobs.thome(n)
    error = np.abs(job(dtype="float32") / job() - 1).max()
    benchmark.extra_info["largest_relative_error"] = float(error)
    assert error < 1e-4
    race({ALL: partial(job, dtype="float32")}, job, n)

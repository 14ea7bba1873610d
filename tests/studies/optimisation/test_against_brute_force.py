"""Seeded awkward problems, each solved by `optimize` and by brute force with `sweep` or `rate`.

FASTBOIL_TEST_DESIGNS sets the number of problems at a point. A fifth as many are ratings. All but one
are marked slow.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

import fastboil as fb

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::fastboil.FastboilWarning")

COUNT = int(os.environ.get("FASTBOIL_TEST_DESIGNS", "10"))
TUBE = fb.Microfin(
    D=8.92e-3, fin_height=0.2e-3, n_fins=60, helix_angle=18, apex_angle=50, wall_thickness=3e-4
)
CHOI = "friction.choi_1999"
GRID_SIDES = {1: 1501, 2: 81, 3: 25}  # by the number of varied inputs
PENALTIES = [-1e3, -1e9, -1e20, -1e100, -1e300, -np.inf, np.nan]
EQUALITY = 1e-6  # of the limited result


@dataclass
class Job:
    """`gain` and `loss` name two results that pull against each other."""

    run: Callable
    methods: list
    fixed: dict
    vary: dict
    gain: str
    loss: str
    tolerance: float  # of the objective's span over the designs without a penalty

    def results(self, designs):
        columns = {name: xr.DataArray(values, dims="case") for name, values in designs.items()}
        fields = {name: columns.pop(name) for name in designs if hasattr(TUBE, name)}
        ds = self.run(self.methods, tube=replace(TUBE, **fields), **self.fixed | columns).compute()
        found = {name: ds[name].values.ravel() for name in (self.gain, self.loss)}
        flags = np.bitwise_or(*(ds[f"{name}_flags"].values.ravel() for name in found))
        return SimpleNamespace(**found, **designs, flags=flags)

    def grid(self):
        """The first input, which is continuous if any is, changes fastest."""
        side = GRID_SIDES[len(self.vary)]
        lines = [
            np.arange(low, high + 1.0) if name == "n_fins" else np.linspace(low, high, side)
            for name, (low, high) in self.vary.items()
        ]
        mesh = np.meshgrid(*lines[::-1], indexing="ij")[::-1]
        return {name: values.ravel() for name, values in zip(self.vary, mesh, strict=True)}


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def point_job(rng):
    fixed = {"fluid": pick(rng, ["R134a", "R410A", "R22"]), "G": 250.0, "x": rng.uniform(0.3, 0.7)}
    heat = pick(rng, ["boiling.cavallini_1999", "boiling.kedzierski_lin_2023", "condensation.cavallini_2009"])
    fixed |= {"T_sat": 278.15, "q": 1e4} if heat.startswith("boiling") else {"T_sat": 313.15, "dT": 4.0}
    bounds = {
        "G": (rng.uniform(80, 150), rng.uniform(300, 600)),
        "helix_angle": (5.0, rng.uniform(20, 35)),
        "fin_height": (1.2e-4, 2.6e-4),
        "n_fins": (int(rng.integers(36, 50)), int(rng.integers(65, 86))),
    }
    names = pick(
        rng,
        [
            ["G"],
            ["n_fins"],
            ["G", "n_fins"],
            ["G", "helix_angle"],
            ["G", "fin_height", "n_fins"],
            ["G", "helix_angle", "fin_height"],
        ],
    )
    return Job(fb.sweep, [heat, CHOI], fixed, {name: bounds[name] for name in names}, "h", "dpdz", 1e-5)


def rating_job(rng):
    fixed = {"fluid": "R134a", "T_sat": 278.15, "x_in": rng.uniform(0.2, 0.3), "steps": 4, "length": 2.0}
    wall = {"T_wall": 278.15 + rng.uniform(0.5, 1.5)}
    air = {"T_outside": 293.15, "conductance_outside": rng.uniform(50, 120)}  # low flows leave superheated
    fixed |= {"G": 250.0} | pick(rng, [wall, air])
    bounds = {"G": (rng.uniform(120, 180), rng.uniform(300, 450)), "length": (1.0, 3.0), "n_fins": (45, 75)}
    names = pick(rng, [["G"], ["n_fins"], ["G", "n_fins"], ["G", "length"]])
    vary = {name: bounds[name] for name in names}
    return Job(fb.rate, ["boiling.cavallini_1999", CHOI], fixed, vary, "duty", "dp", 1e-3)


def shares(name, every):
    """A result as a share of the way from its least value to its greatest."""
    low, high = np.nanmin(getattr(every, name)), np.nanmax(getattr(every, name))
    return lambda r: (getattr(r, name) - low) / (high - low)


def awkward_objective(rng, gain, loss):
    """A function to maximise, whose span without penalties is about `scale`; and its description."""
    at, width, waves = rng.uniform(0.15, 0.7), rng.uniform(0.05, 0.2), rng.uniform(8, 25)
    shapes = {
        "plain": gain,
        "trade": lambda r: gain(r) - 2 * loss(r) ** 2,
        "target": lambda r: -((gain(r) - at) ** 2),
        "kink": lambda r: -np.abs(gain(r) - at) - 0.3 * loss(r),
        "steps": lambda r: np.floor(8 * gain(r)) / 8 - 0.5 * loss(r),
        "plateau": lambda r: np.minimum(gain(r), at),
        "peaks": lambda r: 0.5 * np.sin(waves * loss(r)) + 0.3 * gain(r),
        "root": lambda r: np.sqrt(at - loss(r)) + 2 * gain(r),  # NaN beyond `at`
    }
    regions = {
        "none": None,
        "above": lambda r: loss(r) > at,
        "outside": lambda r: np.abs(loss(r) - at) > width,
        "inside": lambda r: np.abs(loss(r) - at) < width,
    }
    shape, region, penalty = pick(rng, [*shapes]), pick(rng, [*regions]), pick(rng, PENALTIES)
    scale, offset = pick(rng, [1.0, 1.0, 1e-200, 1e-9, 1e7]), pick(rng, [0.0, 0.0, -5.0, 1e4, 1e9, -1e9])

    def objective(r):
        value = scale * (shapes[shape](r) + offset)
        if regions[region] is None:
            return value
        return np.where(regions[region](r), scale * (min(offset, 0) + penalty), value)

    return objective, scale, f"{shape} * {scale:g} + {offset:g}; {penalty:g} {region}"


def awkward_limits(rng, job, every):
    gain, loss = (np.nanquantile(getattr(every, n), rng.uniform(0.2, 0.8)) for n in (job.gain, job.loss))
    least = np.nanmin(getattr(every, job.loss))
    most_gain = np.nanmax(np.where(getattr(every, job.loss) <= loss, getattr(every, job.gain), np.nan))
    kinds = {
        "none": {},
        "upper": {job.loss: (None, loss)},
        "lower": {job.gain: (gain, None)},
        "equality": {job.loss: (loss, loss)},
        "band": {job.loss: (loss, loss * (1 + 10 ** rng.uniform(-8, -1)))},
        "sliver": {job.loss: (None, loss), job.gain: (most_gain * (1 - 10 ** rng.uniform(-4, -2)), None)},
        "tiny function": {(lambda r: 1e-30 * (getattr(r, job.loss) - loss)): (None, 0.0)},
        "infinite function": {
            (lambda r: np.where(getattr(r, job.loss) > loss, np.inf, -getattr(r, job.gain))): (None, 0.0)
        },
        "impossible": {job.loss: (None, 0.5 * least)},
    }
    kind = pick(rng, [*kinds])
    return kinds[kind], kind


def limited(key, r):
    return key(r) if callable(key) else getattr(r, key)


def meets(limits, r, slack):
    """An equality is met within the share `slack`, and any other limit exactly."""
    met = np.ones(r.flags.shape, bool)
    for key, (low, high) in limits.items():
        values = limited(key, r)
        margin = slack * np.abs(values) if low == high else 0.0
        met &= (low is None or values >= low - margin) & (high is None or values <= high + margin)
    return met


def on_edges(job, limits, grid, every):
    """Designs to each side of where a limit is crossed between two of the grid, found by bisection."""
    name = next(iter(job.vary))
    for key, ends in limits.items() if name != "n_fins" else ():
        for end in {end for end in ends if end is not None}:
            above = limited(key, every) > end
            cells = np.flatnonzero((above[1:] != above[:-1]) & (np.diff(grid[name]) > 0))
            designs = {each: values[cells] for each, values in grid.items()}
            low, high = grid[name][cells], grid[name][cells + 1]
            for _ in range(28 if cells.size else 0):
                middle = (low + high) / 2
                is_as_low = (limited(key, job.results(designs | {name: middle})) > end) == above[cells]
                low, high = np.where(is_as_low, middle, low), np.where(is_as_low, high, middle)
            if cells.size:
                yield from (job.results(designs | {name: side}) for side in (low, high))


def check(job, rng):
    grid = job.grid()
    every = job.results(grid)
    objective, scale, description = awkward_objective(rng, shares(job.gain, every), shares(job.loss, every))
    limits, kind = awkward_limits(rng, job, every)
    in_range_only = job.run is fb.sweep and rng.random() < 0.5
    aim = {"maximize": objective} if rng.random() < 0.5 else {"minimize": lambda r: -objective(r)}
    best = fb.optimize(
        job.methods,
        tube=TUBE,
        vary=job.vary,
        subject_to=limits,
        in_range_only=in_range_only,
        seed=int(rng.integers(100)),
        **aim,
        **{name: value for name, value in job.fixed.items() if name not in job.vary},
    )

    def merits(r, slack):
        with np.errstate(all="ignore"):
            values = objective(r)
            allowed = meets(limits, r, slack) & np.isfinite(values)
        return values[allowed & (r.flags == 0)] if in_range_only else values[allowed]

    rivals = np.concatenate([merits(r, 1e-9) for r in (every, *on_edges(job, limits, grid, every))])
    story = f"{job.methods[0]} over {[*job.vary]}; {description}; limit {kind}\n{best.attrs['report']}"
    if not best.feasible:
        assert not rivals.size, story
        assert "infeasible" in best.finding_kind
        return
    found = merits(job.results({name: best[name].values.reshape(1) * 1.0 for name in job.vary}), EQUALITY)
    assert found.size, f"It breaks a limit, or has no finite value. {story}"
    tolerance = job.tolerance * scale + 8 * np.spacing(abs(found[0]))
    assert float(best.objective) * (1 if "maximize" in aim else -1) == pytest.approx(found[0], 0, tolerance)
    shortfall = float(rivals.max(initial=-np.inf)) - float(found[0])
    assert shortfall <= tolerance, f"Short by {shortfall / scale:.2g} of the span. {story}"


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, COUNT))]
)
def test_an_optimum_at_a_point_is_as_good_as_a_dense_sweep(seed):
    rng = np.random.default_rng([1, seed])
    check(point_job(rng), rng)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(COUNT // 5))
def test_the_optimum_of_a_rating_is_as_good_as_a_dense_grid_of_ratings(seed):
    rng = np.random.default_rng([2, seed])
    check(rating_job(rng), rng)

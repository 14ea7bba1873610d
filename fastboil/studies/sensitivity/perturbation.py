"""How one model answers changes of its inputs around one design."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fastboil.engine.running.cost import COMPILE_FROM
from fastboil.engine.sharing.threads import default_threads
from fastboil.evaluation.jumps import SMALLEST_NEAR_A_DESIGN, find_jumps
from fastboil.evaluation.model import Model
from fastboil.flags import Flag
from fastboil.jobs.tolerances import Tolerance
from fastboil.quantities import Quantity

INDEPENDENT_ROWS = 2
"""The first rows that `sampled` gives are independent samples. The others serve only the Sobol indices."""

_STEPS_SEARCHED = 5  # to each side, for a jump in an input that has no tolerance
_ROUNDING = 1e-12  # values that differ by a smaller share than this have no variance to share out

Statistics = dict[str, ArrayLike]
"""Figures of one result, by their names. Each is one number, or an array with an item for each factor."""


def step_of(quantity: Quantity, value: float) -> float:
    """The change that an elasticity counts in: 1 %, or 1 K of a temperature, whose zero is far away."""
    return 1.0 if is_temperature(quantity) else value / 100


def is_temperature(quantity: Quantity) -> bool:
    return quantity.unit == "K" and not quantity.is_difference


def _nan_for_zero(divisor: float) -> float:
    return math.nan if divisor == 0 else divisor


class Factor(NamedTuple):
    """An input, its value in the design, and its tolerance in SI, which is NaN if it has none."""

    quantity: Quantity
    value: float
    tolerance: float = math.nan

    @property
    def name(self) -> str:
        return self.quantity.name

    @property
    def reach(self) -> float:
        """How far to each side of its value a jump is sought."""
        if self.tolerance > 0:
            return self.tolerance
        return _STEPS_SEARCHED * abs(step_of(self.quantity, self.value))

    def at(self, shares: np.ndarray) -> np.ndarray:
        """Values that are evenly likely within the tolerance, for shares from 0 to 1."""
        return Tolerance(self.quantity, self.tolerance).values_at(self.value, shares)


def sampled(factors: Sequence[Factor], count: int, seed: int) -> dict[str, np.ndarray]:
    """Saltelli's rows of designs: two samples, then the first with each input in turn from the second."""
    from scipy.stats import qmc

    first, second = qmc.Sobol(2 * len(factors), rng=seed).random(count).T.reshape(2, len(factors), count)
    designs = {}
    for place, factor in enumerate(factors):
        shares = np.tile(first[place], (INDEPENDENT_ROWS + len(factors), 1))
        shares[1] = shares[INDEPENDENT_ROWS + place] = second[place]
        designs[factor.name] = factor.at(shares)
    return designs


def sobol_indices(values: np.ndarray) -> np.ndarray:
    """A row of first-order indices and one of total indices, from the values at the designs of `sampled`.

    They are NaN where they would mislead: if a value is missing, or if nothing varies.
    """
    from scipy import stats

    if np.isnan(values).any() or np.ptp(values) <= _ROUNDING * np.abs(values).max():
        return np.full((2, len(values) - INDEPENDENT_ROWS), np.nan)
    twice = np.stack([values, values], axis=1)  # SciPy fails on one result with one input
    found = stats.sobol_indices(func={"f_A": twice[0], "f_B": twice[1], "f_AB": twice[2:]}, n=values.shape[1])
    return np.reshape([found.first_order[0], found.total_order[0]], (2, -1))


def _scatter(values: np.ndarray) -> Statistics:
    """The mean, the standard deviation and two percentiles of the samples that have a value."""
    known = values[~np.isnan(values)]
    if not known.size:
        return dict.fromkeys(("mean", "std", "p05", "p95"), np.nan)
    p05, p95 = np.percentile(known, [5, 95])
    return {"mean": known.mean(), "std": known.std(), "p05": p05, "p95": p95}


def _oddness(positions: np.ndarray, values: np.ndarray) -> np.ndarray:
    """How far each change along a line is from the usual one. A jump stands out so even on a steep slope."""
    changes = np.nan_to_num(np.diff(values[0]))
    return np.abs(changes - np.median(changes, axis=1, keepdims=True))


@dataclass
class Perturbation:
    """One model, and the results of it that are studied."""

    model: Model
    design: Mapping[str, float | np.ndarray]
    factors: Sequence[Factor]
    results: Sequence[str]

    def __post_init__(self) -> None:
        self._nominal = self._run({}, ())

    def statistics(self, designs: Mapping[str, np.ndarray]) -> dict[str, Statistics]:
        """For each result. `designs` come from `sampled`, and are empty if no factor has a tolerance."""
        found, jumps = self._at_design(), self._jumps()
        within_tolerances = self._within_tolerances(designs) if designs else {}
        return {name: found[name] | jumps[name] | within_tolerances.get(name, {}) for name in self.results}

    def _run(self, changes: Mapping[str, np.ndarray], shape: tuple[int, ...]) -> dict[str, np.ndarray]:
        compiled = math.prod(shape) >= COMPILE_FROM  # the few smaller calls would not repay a kernel
        found = self.model.run({**self.design, **changes}, threads=default_threads(), compiled=compiled)
        return {name: np.broadcast_to(values, shape) for name, values in found.items()}

    def _one_at_a_time(self, places: np.ndarray, lines: np.ndarray) -> dict[str, np.ndarray]:
        """Along each row of `lines`, one factor takes those values. `places` says which, for each row."""
        changes = {
            factor.name: np.where(places[:, None] == place, lines, factor.value)
            for place, factor in enumerate(self.factors)
        }
        return self._run(changes, lines.shape)

    def _at_design(self) -> dict[str, Statistics]:
        """The value, its flags and its elasticities."""
        read = [factor.name for factor in self.factors if factor.name in self.model.program.names]
        program = self.model.program.differentiated(tuple(self.results), read)
        derivatives = program.run(self.design, dict.fromkeys(program.results, float), compiled=False)
        steps = np.array([_nan_for_zero(step_of(factor.quantity, factor.value)) for factor in self.factors])
        found: dict[str, Statistics] = {}
        for name in self.results:
            value = self._nominal[name].item()
            no_slope = math.nan if math.isnan(value) else 0.0  # for an input that the model does not read
            slopes = np.array([derivatives.get((name, factor.name), no_slope) for factor in self.factors])
            elasticities = slopes * steps / _nan_for_zero(step_of(self.model.outputs[name], value))
            found[name] = {
                "value": value,
                "flags": self._nominal[self.model.flags[name]],
                "elasticity": elasticities + 0.0,  # this turns -0.0 into 0.0
            }
        return found

    def _jumps(self) -> dict[str, Statistics]:
        """For each result and factor, the largest jump near the design, as a share of the design's value."""
        scales = np.array([abs(self._nominal[name]) for name in self.results])
        sizes = np.zeros((len(self.results), len(self.factors)))
        places = np.full(sizes.shape, np.nan)
        # One line is searched for each factor and each result that is neither zero nor NaN.
        result_of, factor_of = np.nonzero(np.broadcast_to(scales[:, None] > 0, sizes.shape))

        def values_at(positions: np.ndarray, lines: np.ndarray) -> np.ndarray:
            found = self._one_at_a_time(factor_of[lines], positions)
            every_result = np.array([found[name] for name in self.results])
            return every_result[result_of[lines], np.arange(lines.size)][None]

        if result_of.size:
            middle = np.array([factor.value for factor in self.factors])[factor_of]
            reach = np.array([factor.reach for factor in self.factors])[factor_of]
            jumps = find_jumps(
                values_at,
                middle - reach,
                middle + reach,
                suspicion=_oddness,
                smallest=SMALLEST_NEAR_A_DESIGN,
                scale=scales[result_of],
            )
            changes = (jumps.after[0] - jumps.before[0]) / scales[result_of]
            sizes[result_of, factor_of] = np.where(jumps.found[0], changes, 0.0)
            places[result_of, factor_of] = np.where(jumps.found[0], jumps.place, np.nan)
        return {name: {"jump": sizes[row], "jump_at": places[row]} for row, name in enumerate(self.results)}

    def _within_tolerances(self, designs: Mapping[str, np.ndarray]) -> dict[str, Statistics]:
        places = np.flatnonzero([factor.name in designs for factor in self.factors])
        ends = np.array([[each.value - each.tolerance, each.value + each.tolerance] for each in self.factors])
        at_ends = self._one_at_a_time(places, ends[places])
        at_samples = self._run(designs, next(iter(designs.values())).shape)

        def for_every_factor(of_toleranced: np.ndarray) -> np.ndarray:
            figures = np.full(len(self.factors), np.nan)
            figures[places] = of_toleranced
            return figures

        found: dict[str, Statistics] = {}
        for name in self.results:
            values = at_samples[name]
            indices = sobol_indices(values)
            indices_of_half = sobol_indices(values[:, : values.shape[1] // 2])
            samples = values[:INDEPENDENT_ROWS]
            flags = at_samples[self.model.flags[name]][:INDEPENDENT_ROWS]
            found[name] = {
                "minus": for_every_factor(at_ends[name][:, 0]),
                "plus": for_every_factor(at_ends[name][:, 1]),
                "first_order": for_every_factor(indices[0]),
                "total_order": for_every_factor(indices[1]),
                **_scatter(samples),
                "sobol_error": np.abs(indices - indices_of_half).max(),
                "share_out_of_range": np.mean(flags & Flag.OUT_OF_RANGE.value != 0),
                "share_without_value": np.mean(np.isnan(samples)),
            }
        return found

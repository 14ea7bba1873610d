"""How one model answers changes of its inputs around one design."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fastboil.engine.running.cost import COMPILE_FROM
from fastboil.engine.sharing.threads import default_threads
from fastboil.evaluation.model import Model
from fastboil.flags import Flag
from fastboil.quantities import WHOLE_NUMBERS, Quantity
from fastboil.studies.optimisation.cliffs import LEAST_CLIFF, STAYS

_NEAR = 5  # steps to each side, within which a jump is sought in an input without a tolerance
_POINTS, _ZOOMS = 33, 3


def step_of(quantity: Quantity, value: float) -> float:
    """The change that an elasticity counts in: 1 %, or 1 K of a temperature, whose zero is far away."""
    return 1.0 if is_temperature(quantity) else value / 100


def is_temperature(quantity: Quantity) -> bool:
    return quantity.unit == "K" and not quantity.is_difference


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
        return self.tolerance if self.tolerance > 0 else _NEAR * abs(step_of(self.quantity, self.value))

    def at(self, shares: np.ndarray) -> np.ndarray:
        """Values that are evenly likely within the tolerance, for shares from 0 to 1."""
        if self.name in WHOLE_NUMBERS:
            return self.value - self.tolerance + np.floor(shares * (2 * self.tolerance + 1))
        return self.value + self.tolerance * (2 * shares - 1)


def sampled(factors: Sequence[Factor], count: int, seed: int) -> dict[str, np.ndarray]:
    """Saltelli's rows of designs: two samples, then the first with each input in turn from the second."""
    from scipy.stats import qmc

    first, second = qmc.Sobol(2 * len(factors), rng=seed).random(count).T.reshape(2, len(factors), count)
    rows = np.arange(len(factors) + 2)[:, None]
    return {
        factor.name: factor.at(np.where((rows == 1) | (rows == place + 2), second[place], first[place]))
        for place, factor in enumerate(factors)
    }


def sobol_indices(values: np.ndarray) -> np.ndarray:
    """The first-order and total indices, from the values of `sampled`. NaN where they would mislead."""
    from scipy import stats

    if np.isnan(values).any() or np.ptp(values) <= 1e-12 * np.abs(values).max():
        return np.full((2, len(values) - 2), np.nan)
    twice = np.stack([values, values], axis=1)  # SciPy fails on one result with one input
    found = stats.sobol_indices(func={"f_A": twice[0], "f_B": twice[1], "f_AB": twice[2:]}, n=values.shape[1])
    return np.reshape([found.first_order[0], found.total_order[0]], (2, -1))


@dataclass
class Perturbation:
    """Each function gives statistics by (result, statistic). An array has an item for each factor."""

    model: Model
    design: Mapping[str, float]
    factors: Sequence[Factor]
    results: Sequence[str]

    def __post_init__(self) -> None:
        self.nominal: dict[str, Any] = {name: values[()] for name, values in self._run({}, ()).items()}

    def _run(self, changes: Mapping[str, np.ndarray], shape: tuple[int, ...]) -> dict[str, np.ndarray]:
        compiled = math.prod(shape) >= COMPILE_FROM  # the few smaller calls would not repay a kernel
        found = self.model.run({**self.design, **changes}, threads=default_threads(), compiled=compiled)
        return {name: np.broadcast_to(values, shape) for name, values in found.items()}

    def _one_at_a_time(self, places: np.ndarray, lines: np.ndarray) -> dict[str, np.ndarray]:
        """In each row of `lines`, the factor at that row's place takes the row's values."""
        changes = {
            factor.name: np.where(places[:, None] == place, lines, factor.value)
            for place, factor in enumerate(self.factors)
        }
        return self._run(changes, lines.shape)

    def at_design(self) -> dict[tuple[str, str], Any]:
        read = [factor.name for factor in self.factors if factor.name in self.model.program.names]
        program = self.model.program.differentiated(tuple(self.results), read)
        slopes = program.run(self.design, dict.fromkeys(program.results, float), compiled=False)
        steps = np.array([step_of(factor.quantity, factor.value) or np.nan for factor in self.factors])
        found = {}
        for name in self.results:
            value = self.nominal[name]
            own = np.array([slopes.get((name, factor.name), 0 * value) for factor in self.factors])
            found[name, ""], found[name, "flags"] = value, self.nominal[self.model.flags[name]]
            found[name, "elasticity"] = (
                own * steps / (step_of(self.model.outputs[name], value) or np.nan) + 0.0
            )
        return found

    def jumps(self) -> dict[tuple[str, str], Any]:
        """The largest near the design, as a share of its value. On zooming in, only a jump stays large."""
        count = len(self.factors)
        results, places = np.divmod(np.arange(len(self.results) * count), count)
        ends = np.array([[each.value - each.reach, each.value + each.reach] for each in self.factors])[places]
        scales = np.array([abs(self.nominal[name]) or np.nan for name in self.results])[results]
        sizes, suspects = np.zeros(len(places)), np.flatnonzero(scales > 0)
        earlier = np.zeros(len(places))
        for _ in range(_ZOOMS):
            if suspects.size:
                rows = np.arange(suspects.size)
                lines = np.linspace(ends[suspects, 0], ends[suspects, 1], _POINTS, axis=1)
                found = self._one_at_a_time(places[suspects], lines)
                values = np.array([found[name] for name in self.results])[results[suspects], rows]
                changes = np.nan_to_num(np.diff(values) / scales[suspects, None])
                oddest = np.abs(changes - np.median(changes, axis=1, keepdims=True)).argmax(axis=1)
                earlier[suspects], sizes[suspects] = sizes[suspects], changes[rows, oddest]
                ends[suspects] = lines[rows[:, None], oddest[:, None] + [0, 1]]
                suspects = suspects[np.abs(sizes[suspects]) > LEAST_CLIFF]
        jumps = np.abs(sizes) > np.maximum(LEAST_CLIFF, STAYS * np.abs(earlier))
        statistics = {
            "jump": np.where(jumps, sizes, 0.0),
            "jump_at": np.where(jumps, ends.mean(axis=1), np.nan),
        }
        return {
            (name, statistic): own
            for statistic, values in statistics.items()
            for name, own in zip(self.results, values.reshape(-1, count), strict=True)
        }

    def within_tolerances(self, designs: Mapping[str, np.ndarray]) -> dict[tuple[str, str], Any]:
        """`designs` come from `sampled`, for the factors that have a tolerance."""
        places = np.flatnonzero([factor.name in designs for factor in self.factors])
        ends = np.array([[each.value - each.tolerance, each.value + each.tolerance] for each in self.factors])
        at_ends = self._one_at_a_time(places, ends[places])
        scattered = self._run(designs, next(iter(designs.values())).shape)
        found: dict[tuple[str, str], Any] = {}
        for name in self.results:
            values, flags = scattered[name], scattered[self.model.flags[name]][:2]
            indices, of_half = sobol_indices(values), sobol_indices(values[:, : values.shape[1] // 2])
            by_factor = np.full((4, len(self.factors)), np.nan)
            by_factor[:, places] = [*at_ends[name].T, *indices]
            kept = values[:2][~np.isnan(values[:2])]
            spread = [kept.mean(), kept.std(), *np.percentile(kept, [5, 95])] if kept.size else [np.nan] * 4
            statistics = {
                **dict(zip(("minus", "plus", "first_order", "total_order"), by_factor, strict=True)),
                **dict(zip(("mean", "std", "p05", "p95"), spread, strict=True)),
                "sobol_error": np.abs(indices - of_half).max(),
                "share_out_of_range": np.mean(flags & Flag.OUT_OF_RANGE.value != 0),
                "share_without_value": 1 - kept.size / flags.size,
            }
            found |= {(name, statistic): value for statistic, value in statistics.items()}
        return found

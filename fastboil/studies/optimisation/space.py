"""The inputs that vary, and the unit cube in which the optimisers move."""

import itertools
import math
import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fastboil.errors import InputError, suggest
from fastboil.quantities import WHOLE_NUMBERS, Quantity
from fastboil.units.conversion import to_si

Designs = dict[str, np.ndarray]
MOST_VARIED = 12
_SAMPLE_BITS = 10
_MOST_LISTED = 4096
_MOST_LEVELS = 1000 * _MOST_LISTED
_MOST_CORNERS = 256
_RIM = 0.04  # of the cube, which maps onto each bound, so that an optimiser can land exactly on it


@dataclass(frozen=True, eq=False)
class Varied:
    """An input between two bounds, or one that takes only its `levels`."""

    quantity: Quantity
    low: float
    high: float
    levels: np.ndarray | None = None

    @property
    def name(self) -> str:
        return self.quantity.name

    @property
    def is_continuous(self) -> bool:
        return self.levels is None and self.low < self.high

    def at(self, unit: np.ndarray) -> np.ndarray:
        if self.levels is not None:
            return self.levels[np.clip((unit * self.levels.size).astype(int), 0, self.levels.size - 1)]
        share = (unit - _RIM) / (1 - 2 * _RIM)
        return np.where(share >= 1, self.high, self.low + np.maximum(share, 0) * (self.high - self.low))

    def unit_of(self, values: np.ndarray) -> np.ndarray:
        if self.levels is not None:
            return (np.searchsorted(self.levels, values) + 0.5) / self.levels.size
        return _RIM + (1 - 2 * _RIM) * (values - self.low) / (self.high - self.low or 1)

    def within(self, low: float, high: float) -> "Varied":
        """The part of it between two values, or all of it if there is none."""
        if self.levels is None:
            low, high = max(low, self.low), min(high, self.high)
            return Varied(self.quantity, low, high) if low <= high else self
        levels = self.levels[(self.levels >= low) & (self.levels <= high)]
        return Varied(self.quantity, levels[0], levels[-1], levels) if levels.size else self

    def line(self, most: int) -> np.ndarray:
        """Up to `most` values from bound to bound."""
        if self.levels is None:
            return np.linspace(self.low, self.high, most)
        return self.levels[np.unique(np.linspace(0, self.levels.size - 1, most).round().astype(int))]

    def beside(self, values: np.ndarray, side: int) -> np.ndarray:
        """The next level, or a very small step, up (1) or down (-1). It may cross a bound."""
        near = values + side * 1e-4 * (self.high - self.low)
        if self.levels is None:
            return near
        index = np.searchsorted(self.levels, values) + side
        return np.where((index >= 0) & (index < self.levels.size), self.levels.take(index, mode="clip"), near)


def read_space(vary: Mapping[str, Any], known: Mapping[str, Quantity], given: Sequence[str]) -> list[Varied]:
    """`given` names the inputs that have a value. Another may vary only in place of one of those."""
    if len(vary) > MOST_VARIED:
        raise InputError(f"Up to {MOST_VARIED} inputs can vary, not {len(vary)}.")
    for name in vary:
        if name not in known:
            hint = (
                suggest(name, known) or f" Of the given inputs, these can: {', '.join(dict.fromkeys(given))}."
            )
            raise InputError(
                f"{name!r} cannot vary: it is not a condition, a constant or a field of this tube.{hint}"
            )
    return [_read_varied(known[name], values) for name, values in vary.items()]


def _read_varied(quantity: Quantity, given: Any) -> Varied:
    name = quantity.name
    if isinstance(given, range) and given[_MOST_LEVELS:]:
        remedy = "Give a narrower range" if name in WHOLE_NUMBERS else "Give its bounds, (low, high)"
        raise InputError(f"{name} has too many values to choose from. {remedy}.")
    values = np.asarray(to_si(given, quantity), dtype=float)
    are_bounds = values.size == 2 and not isinstance(given, range)
    if values.ndim != 1 or np.unique(values).size < 2 or (are_bounds and values[0] > values[1]):
        raise InputError(
            f"Vary {name} as (low, high), the lower first, or as three values or more to choose from; "
            f"got {reprlib.repr(given)}. To fix it, leave it out of vary."
        )
    for impossible in values[~quantity.possible(values)][:1]:
        raise InputError(f"In vary, {quantity.complaint(impossible)}")
    levels = None if are_bounds else np.unique(values)
    if name in WHOLE_NUMBERS:
        if are_bounds and values[1] - values[0] > _MOST_LEVELS:
            raise InputError(f"{name} has too many values to choose from. Give a narrower range.")
        levels = np.arange(math.ceil(values[0]), math.floor(values[1]) + 1.0) if levels is None else levels
        if levels.size < 2 or (levels % 1).any():
            raise InputError(f"{name} takes whole numbers, and needs two or more; got {reprlib.repr(given)}.")
    ends = values if levels is None else levels
    return Varied(quantity, float(ends[0]), float(ends[-1]), levels)


def designs_at(space: Sequence[Varied], unit: np.ndarray) -> Designs:
    """The designs at the rows of `unit`."""
    return {varied.name: varied.at(column) for varied, column in zip(space, unit.T, strict=True)}


def unit_of(space: Sequence[Varied], designs: Designs) -> np.ndarray:
    return np.column_stack([varied.unit_of(designs[varied.name]) for varied in space])


def first_look(space: Sequence[Varied], seed: int) -> tuple[np.ndarray, bool]:
    """Points of the cube to try first, and whether they are every design that there is."""
    from scipy.stats import qmc

    counts = [math.inf if varied.levels is None else varied.levels.size for varied in space]
    if math.prod(counts) <= _MOST_LISTED:
        return np.array(list(itertools.product(*((np.arange(n) + 0.5) / n for n in counts)))), True
    corners = itertools.islice(itertools.product((0.0, 1.0), repeat=len(space)), _MOST_CORNERS)
    return np.vstack([qmc.Sobol(len(space), rng=seed).random_base2(_SAMPLE_BITS), *corners]), False


def count_of(designs: Designs) -> int:
    return len(next(iter(designs.values())))


def take(designs: Designs, index: Any) -> Designs:
    return {name: np.atleast_1d(values[index]) for name, values in designs.items()}


def changed(design: Designs, name: str, values: np.ndarray) -> Designs:
    """One design, or as many as there are `values`, with one input replaced."""
    return {key: np.broadcast_to(own, values.shape) for key, own in design.items()} | {name: values}


def joined(parts: Sequence[Designs]) -> Designs:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

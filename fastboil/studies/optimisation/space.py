"""The inputs that vary, and the unit cube in which the optimisers move."""

import itertools
import math
import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fastboil.errors import InputError, suggest
from fastboil.quantities import WHOLE_NUMBERS, Quantity
from fastboil.units.conversion import to_si

Designs = dict[str, np.ndarray]
"""For each varied input, its value in each design."""

MOST_VARIED = 12
_SAMPLE_BITS = 10  # a first sample has 2 to this power of designs
_MOST_LISTED = 4096  # so many combinations of levels are all tried
_MOST_LEVELS = 1000 * _MOST_LISTED
_MOST_CORNERS = 256
_RIM = 0.04  # of the cube, which maps onto each bound, so that an optimiser can land exactly on it
_SMALL_STEP = 1e-4  # of an input's span


@dataclass(frozen=True, eq=False)
class Varied:
    """An input between two bounds, or one that takes only its `levels`, which are in rising order."""

    quantity: Quantity
    low: float
    high: float
    levels: np.ndarray | None = None

    @property
    def name(self) -> str:
        return self.quantity.name

    @property
    def span(self) -> float:
        return self.high - self.low

    @property
    def is_continuous(self) -> bool:
        return self.levels is None and self.low < self.high

    def can_take(self, value: float) -> bool:
        return self.low <= value <= self.high if self.levels is None else value in self.levels

    def at(self, coordinates: np.ndarray) -> np.ndarray:
        """The values at coordinates of the unit cube."""
        if self.levels is not None:
            count = self.levels.size
            return self.levels[np.clip((coordinates * count).astype(int), 0, count - 1)]
        share = (coordinates - _RIM) / (1 - 2 * _RIM)
        return np.where(share >= 1, self.high, self.low + np.maximum(share, 0) * self.span)

    def coordinates_of(self, values: np.ndarray) -> np.ndarray:
        """The inverse of `at`."""
        if self.levels is not None:
            return (np.searchsorted(self.levels, values) + 0.5) / self.levels.size
        return _RIM + (1 - 2 * _RIM) * (values - self.low) / (self.span or 1)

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
        places = np.linspace(0, self.levels.size - 1, most).round().astype(int)
        return self.levels[np.unique(places)]

    def beside(self, values: np.ndarray, side: int) -> np.ndarray:
        """The next level, or a very small step, up (1) or down (-1). It may cross a bound."""
        stepped = values + side * _SMALL_STEP * self.span
        if self.levels is None:
            return stepped
        places = np.searchsorted(self.levels, values) + side
        exists = (places >= 0) & (places < self.levels.size)
        return np.where(exists, self.levels.take(places, mode="clip"), stepped)


def read_space(
    vary: Mapping[str, object], known: Mapping[str, Quantity], given: Sequence[str]
) -> list[Varied]:
    """`known` holds the inputs that may vary. `given` names those that have a value, for a message."""
    if len(vary) > MOST_VARIED:
        raise InputError(f"Up to {MOST_VARIED} inputs can vary, not {len(vary)}.")
    for name in vary:
        if name not in known:
            offered = ", ".join(dict.fromkeys(given))
            hint = suggest(name, known) or f" Of the given inputs, these can: {offered}."
            raise InputError(
                f"{name!r} cannot vary: it is not a condition, a constant or a field of this tube.{hint}"
            )
    return [_read_varied(known[name], values) for name, values in vary.items()]


def _read_varied(quantity: Quantity, given: object) -> Varied:
    name, is_count = quantity.name, quantity.name in WHOLE_NUMBERS
    if isinstance(given, range) and given[_MOST_LEVELS:]:  # len() overflows on a huge range
        remedy = "Give a narrower range" if is_count else "Give its bounds, (low, high)"
        raise InputError(f"{name} has too many values to choose from. {remedy}.")
    values = np.asarray(to_si(given, quantity), dtype=float)
    are_bounds = values.size == 2 and not isinstance(given, range)
    if values.ndim != 1 or np.unique(values).size < 2 or (are_bounds and values[0] > values[1]):
        raise InputError(
            f"Vary {name} as (low, high), the lower first, or as three values or more to choose from; "
            f"got {reprlib.repr(given)}. To fix it, leave it out of vary."
        )
    impossible = values[~quantity.possible(values)]
    if impossible.size:
        raise InputError(f"In vary, {quantity.complaint(impossible[0])}")
    if are_bounds and not is_count:
        return Varied(quantity, float(values[0]), float(values[1]))

    levels = np.unique(values)
    if are_bounds:  # what is possible for a count is never too many to list
        levels = np.arange(math.ceil(levels[0]), math.floor(levels[1]) + 1.0)
    if is_count and (levels.size < 2 or (levels % 1).any()):
        raise InputError(f"{name} takes whole numbers, and needs two or more; got {reprlib.repr(given)}.")
    return Varied(quantity, float(levels[0]), float(levels[-1]), levels)


def designs_at(space: Sequence[Varied], points: np.ndarray) -> Designs:
    """The designs at points of the unit cube, one in each row."""
    return {varied.name: varied.at(column) for varied, column in zip(space, points.T, strict=True)}


def points_of(space: Sequence[Varied], designs: Designs) -> np.ndarray:
    return np.column_stack([varied.coordinates_of(designs[varied.name]) for varied in space])


def shares_of(designs: Designs, free: Sequence[Varied]) -> np.ndarray:
    """A row for each design, with each of some continuous inputs as a share of the way between its bounds."""
    return np.column_stack([(designs[varied.name] - varied.low) / varied.span for varied in free])


def at_shares(designs: Designs, free: Sequence[Varied], shares: np.ndarray) -> Designs:
    """The inverse of `shares_of`. The other inputs stay as in `designs`, which may be a single design."""
    for varied, share in zip(free, shares.T, strict=True):
        designs = changed(designs, varied.name, varied.low * (1 - share) + varied.high * share)
    return designs


class FirstLook(NamedTuple):
    """Points of the cube to try first, and whether they are every design that there is."""

    points: np.ndarray
    is_complete: bool


def first_look(space: Sequence[Varied], seed: int) -> FirstLook:
    from scipy.stats import qmc

    counts = [math.inf if varied.levels is None else varied.levels.size for varied in space]
    if math.prod(counts) <= _MOST_LISTED:
        middles = [(np.arange(count) + 0.5) / count for count in counts]
        return FirstLook(np.array(list(itertools.product(*middles))), is_complete=True)
    sobol = qmc.Sobol(len(space), rng=seed).random_base2(_SAMPLE_BITS)
    corners = itertools.islice(itertools.product((0.0, 1.0), repeat=len(space)), _MOST_CORNERS)
    return FirstLook(np.vstack([sobol, *corners]), is_complete=False)


def count_of(designs: Designs) -> int:
    return len(next(iter(designs.values())))


def take(designs: Designs, index: int | slice | np.ndarray) -> Designs:
    return {name: np.atleast_1d(values[index]) for name, values in designs.items()}


def changed(design: Designs, name: str, values: np.ndarray) -> Designs:
    """One design, or as many as there are `values`, with one input replaced."""
    repeated = {other: np.broadcast_to(column, values.shape) for other, column in design.items()}
    return repeated | {name: values}


def joined(parts: Sequence[Designs]) -> Designs:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

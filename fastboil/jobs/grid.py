"""A sweep's inputs as bare arrays that broadcast. It is all that a worker needs to know of the axes."""

import hashlib
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fastboil.fluids import Fluid
from fastboil.tubes import Tube

Index = slice | np.ndarray


class Group(NamedTuple):
    """Positions in a grid's `fluids`, `tubes` and `orientations`. One traced formula serves a group."""

    fluid: int
    tube: int
    orientation: int


class Choice(NamedTuple):
    """Which fluid, tube or orientation holds at each position along `axis`. Without an axis, the first."""

    axis: int | None = None
    codes: np.ndarray = np.zeros(0, np.intp)


@dataclass(frozen=True)
class Part:
    """The points of one group. `inputs` are floats, or arrays with length 1 on axes that they do not span."""

    group: Group
    where: tuple[Index, ...]
    shape: tuple[int, ...]
    inputs: dict[str, Any]

    @property
    def is_view(self) -> bool:
        """Whether `array[where]` is a view. It is not where a column mixes fluids or tubes."""
        return all(type(index) is slice for index in self.where)

    def _index(self, shape: tuple[int, ...]) -> Any:
        if sum(type(index) is not slice for index in self.where) < 2:
            return (*self.where, ...)
        return np.ix_(*(np.arange(size)[index] for size, index in zip(shape, self.where, strict=True)))

    def get(self, block: np.ndarray) -> np.ndarray:
        """Its values from an array of the grid's shape."""
        return np.asarray(block)[self._index(np.shape(block))]

    def put(self, block: np.ndarray, values: Any) -> None:
        """Write values that broadcast to `shape` into their places in an array of the grid's shape."""
        block[self._index(block.shape)] = values


@dataclass(frozen=True, eq=False)
class Grid:
    """`numbers` are conditions and constants; `fields` are the swept tube fields, NaN in `tubes`."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    numbers: dict[str, Any]
    fields: dict[str, np.ndarray]
    fluids: tuple[Fluid, ...]
    tubes: tuple[Tube, ...]
    orientations: tuple[str, ...]
    choices: tuple[Choice, ...]  # in the order of a Group

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def swept(self) -> list[str]:
        """The numeric inputs that have more than one value."""
        return [name for name, value in (self.fields | self.numbers).items() if np.size(value) > 1]

    def take(self, key: Sequence[Index]) -> "Grid":
        """The sub-grid for a slice or an array of positions on each axis. Slices copy nothing."""
        return replace(
            self,
            shape=_shape_after(self.shape, key),
            numbers={name: _take(value, key) for name, value in self.numbers.items()},
            fields={name: _take(value, key) for name, value in self.fields.items()},
            choices=tuple(
                c if c.axis is None else Choice(c.axis, c.codes[key[c.axis]]) for c in self.choices
            ),
        )

    def parts(self) -> Iterator[Part]:
        """Every point once, by group. A part's inputs include all the numeric fields of its tube."""
        axes = sorted({choice.axis for choice in self.choices if choice.axis is not None})
        for runs in itertools.product(*map(self._runs, axes)):
            where: list[Index] = [slice(None)] * len(self.shape)
            first = {}
            for axis, (position, index) in zip(axes, runs, strict=True):
                where[axis], first[axis] = index, position
            group = Group(*(0 if c.axis is None else int(c.codes[first[c.axis]]) for c in self.choices))
            fixed = self.tubes[group.tube].numbers
            inputs = self.numbers | {name: self.fields.get(name, value) for name, value in fixed.items()}
            if axes:
                inputs = {name: _take(value, where) for name, value in inputs.items()}
            yield Part(group, tuple(where), _shape_after(self.shape, where), inputs)

    def _runs(self, axis: int) -> list[tuple[int, Index]]:
        """For each combination of choices along an axis, its first position and all its positions."""
        combined = np.zeros(self.shape[axis], np.int64)
        for choice in self.choices:
            if choice.axis == axis:
                combined = combined * (int(choice.codes.max(initial=0)) + 1) + choice.codes
        combined = combined.astype(np.min_scalar_type(combined.max(initial=0)))  # short integers sort fast
        order = np.argsort(combined, kind="stable")
        runs = np.split(order, np.flatnonzero(np.diff(combined[order])) + 1) if order.size else []
        return [(int(run[0]), _as_index(run)) for run in runs]

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the axes, every number, and the fluids' tables."""
        tubes = [(type(tube).__name__, tube.numbers) for tube in self.tubes]
        facts = (
            self.dims,
            self.shape,
            tubes,
            [fluid.fingerprint for fluid in self.fluids],
            self.orientations,
        )
        digest = hashlib.sha256(repr(facts).encode())
        for name, value in [*self.numbers.items(), *self.fields.items(), *self.choices]:
            digest.update(repr((name, np.shape(value))).encode())
            digest.update(np.ascontiguousarray(value).data)
        return digest.hexdigest()


def _as_index(positions: np.ndarray) -> Index:
    """Rising positions without a gap are a slice, which copies nothing."""
    first, last = int(positions[0]), int(positions[-1])
    return slice(first, last + 1) if last - first < len(positions) else positions


def _shape_after(shape: tuple[int, ...], key: Sequence[Index]) -> tuple[int, ...]:
    return tuple(
        len(range(size)[index] if isinstance(index, slice) else index)
        for size, index in zip(shape, key, strict=True)
    )


def _take(value: Any, key: Sequence[Index]) -> Any:
    if type(value) is float:
        return value
    sliced, picks = [], []
    for axis, (size, index) in enumerate(zip(value.shape, key, strict=True)):
        sliced.append(index if size != 1 and type(index) is slice else slice(None))
        if size != 1 and not isinstance(index, slice):
            picks.append((axis, index))
    value = value[tuple(sliced)]
    for axis, positions in picks:
        value = value.take(positions, axis)
    return value

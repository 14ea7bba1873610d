"""Models over a grid as a recipe: small, picklable, and able to compute any block of any result."""

import hashlib
import itertools
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

import fastboil
from fastboil.evaluation.model import Model
from fastboil.flags import Flag
from fastboil.jobs.grid import Grid, Group, Index, Part
from fastboil.sweeps.chunks import plan_chunks, shape_of

Models = Mapping[Group, Model]
ResultName = Any  # text, or any other key of a model's results; Hashable would refuse a mapping by text


@dataclass(frozen=True, eq=False)
class Recipe:
    """Models over a grid. Its axes are those of `models` and then those of the grid.

    An axis from which a single position was selected is `hidden`: it is kept with length 1, but not shown.
    """

    grid: Grid
    models: np.ndarray  # of `Models`, along the axes that choose a model, such as h_method
    dtypes: Mapping[ResultName, np.dtype]
    token: str  # equal tokens mean equal values
    chunks: object = None  # as the user gave them
    hidden: frozenset[int] = frozenset()
    models_in_chunk: tuple[int, ...] | None = None

    @cached_property
    def _full_shape(self) -> tuple[int, ...]:
        return (*self.models.shape, *self.grid.shape)

    @cached_property
    def _visible(self) -> list[int]:
        return [axis for axis in range(len(self._full_shape)) if axis not in self.hidden]

    @cached_property
    def _grid_chunk(self) -> tuple[int, ...]:
        return plan_chunks(self.grid.dims, self.grid.shape, self.chunks)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(self._full_shape[axis] for axis in self._visible)

    @cached_property
    def chunk(self) -> tuple[int, ...]:
        full = (*(self.models_in_chunk or (1,) * self.models.ndim), *self._grid_chunk)
        return tuple(full[axis] for axis in self._visible)

    @cached_property
    def together(self) -> tuple[str, ...]:
        """The results that cost little more than one of them."""
        every_model = [model for models in self.models.flat for model in models.values()]
        return tuple(dict.fromkeys(name for model in every_model for name in model.together))

    @property
    def pass_name(self) -> str:
        """Equal for recipes with the same values in the same chunks, whose results one pass can give."""
        return f"{self.token}{self.chunk}"

    def dtype(self, result: ResultName) -> np.dtype:
        return self.dtypes[result]

    def is_chunk(self, key: Sequence[object]) -> bool:
        """Whether the key is a block of the usual size, or a shorter one at the end of an axis."""
        return len(key) == len(self.shape) and all(
            type(index) is slice
            and type(index.start) is int
            and index == slice(index.start, min(index.start + length, size))
            for index, length, size in zip(key, self.chunk, self.shape, strict=True)
        )

    def planned(self, chunk: Sequence[int]) -> "Recipe":
        """The same values in chunks of another shape."""
        outer, inner = self._split(chunk, 1)
        return replace(self, chunks=dict(zip(self.grid.dims, inner, strict=True)), models_in_chunk=outer)

    def select(self, key: Sequence[int | Index]) -> "Recipe":
        """The recipe of a selection: on each axis a position from 0, a slice, or an array of positions."""
        indices = [index if isinstance(index, slice) else np.asarray(index).astype(np.intp) for index in key]
        single = [isinstance(index, np.ndarray) and index.ndim == 0 for index in indices]
        outer, inner = self._split([_keeping_its_axis(index) for index in indices])
        digest = hashlib.sha256(self.token.encode())
        for index, size in zip(indices, self.shape, strict=True):
            facts = range(size)[index] if isinstance(index, slice) else (index.shape, index.tobytes().hex())
            digest.update(repr(facts).encode())
        positions = [np.arange(size)[index] for size, index in zip(self.models.shape, outer, strict=True)]
        return replace(
            self,
            grid=self.grid.take(inner),
            models=self.models[np.ix_(*positions)],
            token=digest.hexdigest(),
            hidden=self.hidden.union(itertools.compress(self._visible, single)),
        )

    def _split(self, key: Sequence[object], for_hidden: object = slice(0, 1)) -> tuple[tuple[Any, ...], ...]:
        """A key of the visible axes, as one for the models and one for the grid."""
        full = [for_hidden] * len(self._full_shape)
        for axis, index in zip(self._visible, key, strict=True):
            full[axis] = index
        return tuple(full[: self.models.ndim]), tuple(full[self.models.ndim :])

    def block(
        self, where: Sequence[slice], results: Sequence[ResultName], threads: int = 1
    ) -> list[np.ndarray]:
        """Fresh arrays of some results, from one pass. Slices have a start and a stop."""
        into = {result: np.empty(shape_of(where), self.dtype(result)) for result in results}
        self.fill(where, into, threads)
        return list(into.values())

    def fill(self, where: Sequence[slice], into: Mapping[ResultName, np.ndarray], threads: int = 1) -> None:
        """Compute a block into arrays or views of its shape."""
        outer, inner = self._split(where)
        grid = self.grid.take(inner)
        if not grid.size:
            return
        restore = tuple(None if axis in self.hidden else slice(None) for axis in range(len(self._full_shape)))
        by_group = {choice.axis for choice in grid.choices}
        for part in grid.parts():
            # A short last chunk shares the kernel of the others.
            like = tuple(
                part.shape[axis] if axis in by_group else usual for axis, usual in enumerate(self._grid_chunk)
            )
            for position, models in np.ndenumerate(self.models[outer]):
                blocks = {result: array[(*restore, ...)][(*position, ...)] for result, array in into.items()}
                _fill_part(models.get(part.group), part, blocks, like, threads)


def _keeping_its_axis(index: slice | np.ndarray) -> slice | np.ndarray:
    if isinstance(index, np.ndarray) and index.ndim == 0:
        return slice(int(index), int(index) + 1)
    return index


def _fill_part(
    model: Model | None,
    part: Part,
    blocks: Mapping[ResultName, np.ndarray],
    like: tuple[int, ...],
    threads: int,
) -> None:
    """Where there is no model, or it lacks a result, that result is not applicable."""
    computed = [name for name in blocks if model is not None and name in model.dtypes]
    results: Mapping[ResultName, np.ndarray] = {}
    if model is not None and computed:
        views = {name: blocks[name][(*part.where, ...)] for name in computed} if part.is_view else None
        results = model.run(part.inputs, computed, into=views, like=like, threads=threads)
    for name, block in blocks.items():
        if name not in computed:
            part.put(block, np.nan if block.dtype.kind == "f" else int(Flag.NOT_APPLICABLE))
        elif not part.is_view:
            part.put(block, results[name])


def recipe_of(grid: Grid, models: Sequence[Models], shape: tuple[int, ...], chunks: object = None) -> Recipe:
    """`models` are in C order along axes of the lengths `shape`."""
    arranged = np.empty(len(models), object)
    arranged[:] = [dict(each) for each in models]
    graphs = []
    dtypes: dict[ResultName, np.dtype] = {}
    for by_group in models:
        graphs.append(
            [(group, model.program.fingerprint, model.precision) for group, model in by_group.items()]
        )
        for model in by_group.values():
            dtypes.update(model.dtypes)
    token = hashlib.sha256(json.dumps([fastboil.__version__, grid.fingerprint, shape, graphs]).encode())
    chunks = dict(chunks) if isinstance(chunks, Mapping) else chunks
    return Recipe(grid, arranged.reshape(shape), dtypes, token.hexdigest(), chunks)

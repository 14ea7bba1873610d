"""The selection behind `best`: each chunk keeps its own best points, and a tree merges them."""

import math
import uuid
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import dask.array as da
import numpy as np
import xarray as xr

from fastboil.analysis import loops
from fastboil.jobs.limits import Limit
from fastboil.sweeps.blocks import aligned, in_chunks, usual_chunk
from fastboil.undocumented.in_dask import ArraySliceDep

# A candidate is a row of floats: these fields, and then its value of each variable.
_SCORE = 0  # higher is better; minus infinity where there is no candidate
_PLACE = 1  # its number among all the points of its ranking
_COUNT = 2  # in the first candidate of a ranking, how many points qualified
FIELDS_BEFORE_VALUES = 3

_SHORTEST_ROW = 16  # a shorter row costs more to start than to scan
_LONG_ROW = 2048  # a longer row gains nothing
_MERGED_AT_ONCE = 16


@dataclass(frozen=True)
class Winners:
    """Arrays over the kept axes and then, but for `feasible`, the rank.

    Attributes
    ----------
    exists
        Whether a point fills the rank.
    feasible
        How many points of the ranking qualified.
    positions
        The winner's index along each ranked axis.
    values
        The winner's value of each variable that the search read.
    """

    exists: np.ndarray
    feasible: np.ndarray
    positions: dict[Hashable, np.ndarray]
    values: dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class TopK:
    """A search for the best `k` points of each ranking.

    Attributes
    ----------
    dims_by_name
        The axes of each variable that is read. The first variable is the one to rank by.
    sizes
        The length of every axis.
    kept
        The axes at each point of which there is a separate ranking. The others are ranked.
    must_be_zero
        The names of the flags that a point must be free of.
    """

    dims_by_name: Mapping[str, tuple[Hashable, ...]]
    sizes: Mapping[Hashable, int]
    kept: tuple[Hashable, ...]
    k: int
    minimize: bool
    limits: Mapping[str, Limit]
    must_be_zero: tuple[str, ...]

    @property
    def ranked(self) -> list[Hashable]:
        return [dim for dim in self.sizes if dim not in self.kept]

    def run(self, ds: xr.Dataset) -> Winners:
        variables = [ds.variables[name].to_base_variable() for name in self.dims_by_name]
        candidates = self._candidates(variables)
        ranked_axes = self._axes(self.ranked)
        if any(candidates.numblocks[axis] > 1 for axis in ranked_axes):
            candidates = self._merge_all(candidates, ranked_axes)
        if all(variable.chunks is None for variable in variables):
            return self._winners(candidates.compute(scheduler="threads"))  # the values are in this process
        return self._winners(candidates.compute())

    def _axes(self, dims: Iterable[Hashable]) -> tuple[int, ...]:
        return tuple(map(list(self.sizes).index, dims))

    def _candidates(self, variables: Sequence[xr.Variable]) -> da.Array:
        """Each chunk's best: an array with the dataset's axes, and then those of the rank and the field."""
        dims = tuple(self.sizes)
        rank_axis, field_axis = len(dims), len(dims) + 1
        widest = max(variables, key=lambda variable: variable.ndim)
        chunk = dict.fromkeys(dims, 1) | usual_chunk(widest)
        chunks = da.core.normalize_chunks(tuple(chunk[dim] for dim in dims), tuple(self.sizes.values()))

        # blockwise takes each operand followed by its axes. The first tells a chunk where it lies.
        operands: list[object] = [ArraySliceDep(chunks), self._axes(dims)] if dims else [(), None]
        for array, variable in zip(in_chunks(variables, chunk), variables, strict=True):
            operands += [array, self._axes(variable.dims)]
        return da.blockwise(
            self._in_chunk,
            (*self._axes(dims), rank_axis, field_axis),
            *operands,
            new_axes={rank_axis: self.k, field_axis: FIELDS_BEFORE_VALUES + len(variables)},
            adjust_chunks=dict.fromkeys(self._axes(self.ranked), 1),
            name=f"candidates-{uuid.uuid4().hex}",
            meta=np.empty((0,) * (field_axis + 1)),
            align_arrays=False,
        )

    def _winners(self, candidates: np.ndarray) -> Winners:
        """From the merged candidates, in which each ranked axis has a length of 1."""
        in_order = candidates.transpose(*self._axes(self.kept), *self._axes(self.ranked), -2, -1)
        found = in_order.reshape(*(self.sizes[dim] for dim in self.kept), self.k, -1)
        exists = found[..., _SCORE] > -np.inf
        places = np.where(exists, found[..., _PLACE], 0).astype(np.int64)
        positions = {}
        for dim in reversed(self.ranked):
            places, positions[dim] = np.divmod(places, self.sizes[dim])
        values = {
            name: found[..., field] for field, name in enumerate(self.dims_by_name, FIELDS_BEFORE_VALUES)
        }
        return Winners(exists, found[..., 0, _COUNT].astype(np.int64), positions, values)

    def _in_chunk(self, where: tuple[slice, ...], *arrays: np.ndarray) -> np.ndarray:
        """The candidates of each ranking that the chunk has a part in."""
        dims, shape = list(self.sizes), tuple(index.stop - index.start for index in where)
        blocks = {
            name: aligned(array, self.dims_by_name[name], dims)
            for name, array in zip(self.dims_by_name, arrays, strict=True)
        }
        rankings_shape = [size if dim in self.kept else 1 for dim, size in zip(dims, shape, strict=True)]
        scores, places, counts = self._scan(blocks, shape, rankings_shape)

        candidates = np.zeros((*scores.shape, FIELDS_BEFORE_VALUES + len(blocks)))
        candidates[..., _SCORE] = scores
        candidates[:, 0, _COUNT] = counts
        indices = np.unravel_index(places, shape) if shape else ()
        for dim, part, index in zip(dims, where, indices, strict=True):
            if dim not in self.kept:
                candidates[..., _PLACE] = candidates[..., _PLACE] * self.sizes[dim] + part.start + index
        for field, block in enumerate(blocks.values(), FIELDS_BEFORE_VALUES):
            candidates[..., field] = np.broadcast_to(block, shape)[indices]
        return self._top(candidates).reshape(*rankings_shape, self.k, -1)

    def _scan(
        self, blocks: Mapping[str, np.ndarray], shape: tuple[int, ...], rankings_shape: Sequence[int]
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each ranking: the best scores, their flat indices in the chunk, and how many points qualify."""
        ranking_count = math.prod(rankings_shape)
        scores = np.full((ranking_count, self.k), -np.inf)
        places = np.zeros((ranking_count, self.k), np.int64)
        counts = np.zeros(ranking_count, np.int64)

        # The loop sees the chunk as a table. A point's ranking is its row's number plus its column's.
        split = _first_axis_of_a_row(shape, [dim in self.kept for dim in self.sizes])
        rankings = np.arange(ranking_count).reshape(math.prod(rankings_shape[:split]), -1)
        of_rows = np.broadcast_to(rankings[:, 0].reshape(rankings_shape[:split]), shape[:split]).flatten()
        if rankings.shape[1] > 1:
            of_columns = np.broadcast_to(rankings[0].reshape(rankings_shape[split:]), shape[split:]).flatten()
        else:
            of_columns = np.zeros(0, np.int64)

        objective = _filled(next(iter(blocks.values())), shape)
        if objective.dtype.kind != "f":
            objective = objective.astype(float)
        keep_best = loops.for_size(loops.keep_best, math.prod(self.sizes.values()))
        keep_best(
            objective.reshape(of_rows.size, -1),
            _filled(self._allowed(blocks), shape).reshape(of_rows.size, -1),
            -1.0 if self.minimize else 1.0,
            of_rows,
            of_columns,
            scores,
            places,
            counts,
        )
        return scores, places, counts

    def _allowed(self, blocks: Mapping[str, np.ndarray]) -> np.ndarray:
        tests = [blocks[name] == 0 for name in self.must_be_zero]
        tests += [limit.allows(blocks[name]) for name, limit in self.limits.items()]
        return np.asarray(reduce(np.logical_and, tests) if tests else True)

    def _top(self, candidates: np.ndarray) -> np.ndarray:
        """The best k along the last axis but one, in order. The first of them carries the count of all."""
        order = np.lexsort((candidates[..., _PLACE], -candidates[..., _SCORE]))[..., : self.k]
        top = np.take_along_axis(candidates, order[..., None], axis=-2)
        top[..., _COUNT] = 0
        top[..., 0, _COUNT] = candidates[..., _COUNT].sum(axis=-1)
        return top

    def _merge_all(self, candidates: da.Array, axes: tuple[int, ...]) -> da.Array:
        return da.reduction(
            candidates,
            _unchanged,
            self._merged,
            axis=axes,
            keepdims=True,
            dtype=np.float64,
            split_every=_MERGED_AT_ONCE,
            name="best",
            meta=np.empty((0,) * candidates.ndim),
        )

    def _merged(self, candidates: np.ndarray, axis: tuple[int, ...], **_: object) -> np.ndarray:
        if not candidates.size:  # dask tries the function on an empty array
            return candidates
        shape = [1 if number in axis else size for number, size in enumerate(candidates.shape)]
        together = np.moveaxis(candidates, axis, range(-2 - len(axis), -2))
        return self._top(together.reshape(math.prod(shape[:-2]), -1, shape[-1])).reshape(shape)


def _unchanged(block: np.ndarray, **_: object) -> np.ndarray:
    return block


def _first_axis_of_a_row(shape: tuple[int, ...], is_kept: Sequence[bool]) -> int:
    """A row takes in axes from the last one back, so that it is long and, if possible, within one ranking."""
    for axis in reversed(range(len(shape))):
        row_length = math.prod(shape[axis + 1 :])
        would_mix_rankings = is_kept[axis] and shape[axis] > 1
        if row_length >= _LONG_ROW or (would_mix_rankings and row_length >= _SHORTEST_ROW):
            return axis + 1
    return 0


def _filled(block: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    return np.ascontiguousarray(block if block.shape == shape else np.broadcast_to(block, shape))

"""The dask array of a sweep: a selection computes only itself, and a whole array is never copied."""

import hashlib
import math
import threading
import uuid
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial, wraps
from typing import Any, NamedTuple

import dask
import dask.array as da
import numpy as np
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import DataNode, GraphNode, List, Task, TaskRef
from numpy.typing import DTypeLike

from fastboil.engine.sharing.threads import allowed_cores, default_threads
from fastboil.errors import InputError
from fastboil.jobs.room import BYTES_WITHOUT_CHECK, require_memory
from fastboil.sweeps.chunks import chunk_slices, in_long_runs
from fastboil.sweeps.recipe import Recipe
from fastboil.undocumented import in_dask
from fastboil.undocumented.in_dask import ArrayLookalike, Graph, OptimiserLookalike, normalize_index

NAME_PREFIX = "fastboil-"
"""A dask array whose name starts with this is named after its content, in any process."""
CHUNK_MARK = "-in-"  # what follows it in such a name depends on the chunks
_MOST_NAMED_RESULTS = 2  # more would make the name of an array too long, so it has their hash


@dataclass(frozen=True, eq=False)
class Reader:
    """What dask takes for an array. With several `results`, each chunk is the tuple that one pass gives."""

    recipe: Recipe
    results: tuple[str, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.recipe.shape

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def dtype(self) -> np.dtype:
        return self.recipe.dtype(self.results[0])

    def __getitem__(self, key: tuple[Any, ...]) -> np.ndarray | tuple[np.ndarray, ...]:
        recipe = self.recipe
        if not recipe.is_chunk(key):
            recipe = recipe.select(normalize_index(key, self.shape))
            key = tuple(slice(0, size) for size in recipe.shape)
        blocks = recipe.block(key, self.results)
        return blocks[0] if len(blocks) == 1 else tuple(blocks)

    def to_dask(self) -> da.Array:
        recipe, meta = self.recipe, np.empty((0,) * self.ndim, self.dtype)
        results = "+".join(self.results)
        if len(self.results) > _MOST_NAMED_RESULTS:
            results = hashlib.sha256(results.encode()).hexdigest()[:16]
        name = f"{NAME_PREFIX}{results}-{recipe.token[:32]}{CHUNK_MARK}{'x'.join(map(str, recipe.chunk))}"
        if results not in recipe.together:
            return da.from_array(self, recipe.chunk, name=name, asarray=False, fancy=False, meta=meta)
        # Results that cost one pass together share it in any arithmetic. The extra layer is for `reader_of`.
        every = Reader(recipe, recipe.together).to_dask()
        item = item_of(every, recipe.together.index(results), self.dtype, name)
        key = in_dask.source_key(name)
        graph = HighLevelGraph.merge(item.dask, HighLevelGraph({key: {key: self}}, {key: set()}))
        return da.Array(graph, name, item.chunks, meta=meta)


def item_of(tuples: da.Array, position: int, dtype: DTypeLike, name: str | None = None) -> da.Array:
    """One of several arrays that are computed together, as a tuple for each chunk."""
    axes, meta = tuple(range(tuples.ndim)), np.empty((0,) * tuples.ndim, dtype)
    name = name or f"item{position}-{tuples.name}"
    return da.blockwise(
        partial(_item, position), axes, tuples, axes, name=name, meta=meta, align_arrays=False
    )


def _item(position: int, blocks: Sequence[np.ndarray]) -> np.ndarray:
    return blocks[position]


def reader_of(data: object) -> Reader | None:
    """The recipe of an array that comes straight from a sweep; None once anything has changed its values."""
    found = in_dask.source_of(data) if isinstance(data, da.Array) else None
    return found if isinstance(found, Reader) else None


def content_name(data: da.Array) -> str | None:
    """What identifies the array's values, however it is chunked. Dask's own names do not promise that."""
    return data.name.partition(CHUNK_MARK)[0] if data.name.startswith(NAME_PREFIX) else None


def require_no_query_planning() -> None:
    """With it, dask has another class of array, which can be neither made from a graph nor stored."""
    if in_dask.uses_query_planning():
        raise InputError(
            "fastboil cannot work with dask's experimental query planning for arrays (array.query-planning). "
            "Set the environment variable DASK_ARRAY__QUERY_PLANNING to False, and start again."
        )


def lazy_array(recipe: Recipe, result: str) -> da.Array:
    require_no_query_planning()
    return as_swept(Reader(recipe, (result,)).to_dask())


def as_swept(array: da.Array) -> da.Array:
    """The same array, which refuses to be computed whole if it cannot fit in memory."""
    _prepare_dask()
    return SweptArray.of(array)


@cache
def _prepare_dask() -> None:
    require_no_query_planning()
    hold_dask_to_quota()
    if not in_dask.keeps_order(SweptArray):  # then dask's own optimiser serves, at the cost of a copy
        del SweptArray.__dask_optimize__


def hold_dask_to_quota() -> None:
    """Lower dask's number of threads where it has missed a quota, unless the user has chosen a number."""
    if allowed_cores() < in_dask.cores_that_dask_sees() and dask.config.get("num_workers", None) is None:
        dask.config.set(num_workers=allowed_cores())


class _Assembly:
    """The arrays that one `compute` fills. In another process there are none, and chunks are copied."""

    def __init__(
        self, recipe: Recipe, results: Sequence[str], block: Sequence[int], is_local: bool = True
    ) -> None:
        self.recipe, self.results, self.block, self.is_local = recipe, results, block, is_local
        self._arrays: dict[str, np.ndarray] = {}
        self._lock = threading.Lock()

    def blocks(self) -> list[tuple[slice, ...]]:
        return list(chunk_slices(self.recipe.shape, self.block))

    def __reduce__(self) -> tuple[object, ...]:
        return _Assembly, (self.recipe, self.results, self.block, False)

    def _empty(self, result: str) -> np.ndarray:
        return np.empty(self.recipe.shape, self.recipe.dtype(result))

    def chunk(self, where: tuple[slice, ...]) -> dict[str, np.ndarray]:
        if not self.is_local:
            return dict(zip(self.results, self.recipe.block(where, self.results), strict=True))
        with self._lock:
            self._arrays |= {name: self._empty(name) for name in self.results if name not in self._arrays}
            key: tuple[Any, ...] = (*where, ...)  # with the ellipsis, even a single number gives a view
            views = {name: array[key] for name, array in self._arrays.items()}
        self.recipe.fill(where, views)
        return views

    def whole(self, result: str, chunks: Sequence[Mapping[str, np.ndarray]]) -> np.ndarray:
        with self._lock:
            filled = self._arrays.pop(result, None)  # so that a graph run twice gives two arrays
        array = self._empty(result) if filled is None else filled
        for where, chunk in zip(self.blocks(), chunks, strict=True):
            if chunk[result].base is not array:
                array[where] = chunk[result]
        return array


class _Gathered(NamedTuple):
    """An array that a `compute` gathers whole. It has a reader if it comes straight from a sweep."""

    reader: Reader | None
    size: int  # bytes


def _join(chunks: list[object], reader: Reader | None, size: int) -> np.ndarray:
    """Dask's own join. Its other arguments are a `_Gathered`, for `_optimise` to find in the graph."""
    return in_dask.join_chunks(chunks)


def _require_room(size: int) -> None:
    require_memory(
        size,
        "Computing all of this at once",
        "Select a part first, reduce it (mean, quality_mean, best), or write it with save(ds, 'name.zarr').",
    )


def _flattened(keys: object) -> list[Hashable]:
    return [key for inner in keys for key in _flattened(inner)] if isinstance(keys, list) else [keys]


def _optimise(graph: Graph, keys: object, **options: object) -> Graph:
    """Make the tasks of a `compute` write into the final arrays. Any other graph is left to dask."""
    ends = {key: graph.get(key) for key in _flattened(keys)}
    gathered = {
        key: _Gathered(*end.args[1:])
        for key, end in ends.items()
        if isinstance(end, Task) and end.func is _join
    }
    # Dask's join holds the chunks and the whole array at once.
    _require_room(sum(array.size if array.reader else 2 * array.size for array in gathered.values()))
    readers = {key: array.reader for key, array in gathered.items() if array.reader}
    if len(readers) < len(ends):
        return da.Array.__dask_optimize__(graph, keys, **options)
    by_pass: dict[str, dict[Hashable, Reader]] = {}
    for key, reader in readers.items():
        by_pass.setdefault(reader.recipe.pass_name, {})[key] = reader
    return {task.key: task for group in by_pass.values() for task in _filling_in_place(group)}


def _filling_in_place(readers: Mapping[Any, Reader]) -> list[GraphNode]:
    """The tasks that give each reader's whole array, under its key. The readers have one recipe."""
    recipe, name = next(iter(readers.values())).recipe, f"sweep-{uuid.uuid4().hex}"
    results = sorted({reader.results[0] for reader in readers.values()}, reverse=True)
    block = recipe.chunk if recipe.chunks else in_long_runs(recipe.shape, recipe.chunk, default_threads())
    assembly = _Assembly(recipe, results, block)
    chunks = [
        Task((name, number), _Assembly.chunk, TaskRef(name), where)
        for number, where in enumerate(assembly.blocks())
    ]
    every = List(*(chunk.ref() for chunk in chunks))
    wholes = [
        Task(key, _Assembly.whole, TaskRef(name), reader.results[0], every) for key, reader in readers.items()
    ]
    return [DataNode(name, assembly), *chunks, *wholes]


class SweptArray(ArrayLookalike):
    """A dask array that is filled in place, and that refuses to be computed if it cannot fit in memory.

    Its selections are swept arrays too, and so are large results of arithmetic, for the sake of that check.
    Anything else derived from it is a plain dask array.
    """

    __dask_optimize__ = OptimiserLookalike(_optimise)

    def __dask_postcompute__(self) -> tuple[object, ...]:
        # Sooner than `_optimise`, which waits for dask to list every chunk. But `persist` comes here too,
        # and a cluster may hold more than this machine can.
        if self.nbytes > BYTES_WITHOUT_CHECK and in_dask.current_client() is None:
            _require_room(int(self.nbytes))
        return _join, (reader_of(self), self.nbytes)

    def __getitem__(self, key: object) -> da.Array:
        reader, parts = reader_of(self), key if isinstance(key, tuple) else (key,)
        if reader is not None and _selects_axis_by_axis(parts):
            recipe = reader.recipe.select(normalize_index(parts, self.shape))
            if math.prod(recipe.shape):
                return lazy_array(recipe, reader.results[0])
        return _checked_if_large(super().__getitem__(key))

    def copy(self) -> da.Array:
        return as_swept(self)


def _selects_axis_by_axis(key: Sequence[object]) -> bool:
    """Whether a key holds only positions and slices, and at most one list of positions."""
    arrays = [part for part in key if not isinstance(part, int | np.integer | slice | type(...))]
    return len(arrays) <= 1 and all(
        isinstance(part, list | np.ndarray) and np.ndim(part) == 1 for part in arrays
    )


def _checked_if_large(result: Any) -> Any:
    return as_swept(result) if type(result) is da.Array and result.nbytes > BYTES_WITHOUT_CHECK else result


def _keeping_the_check(method: Callable[..., object]) -> Callable[..., object]:
    return wraps(method)(lambda *args, **kwargs: _checked_if_large(method(*args, **kwargs)))


_BINARY = ("add", "sub", "mul", "truediv", "pow", "and", "or")
_OTHERS = ("eq", "ne", "lt", "le", "gt", "ge", "neg", "abs", "invert", "array_ufunc", "array_function")
_OPERATORS = [f"__{name}__" for name in (*_BINARY, *(f"r{name}" for name in _BINARY), *_OTHERS)]
for _name in (*_OPERATORS, "astype", "transpose", "rechunk"):
    setattr(SweptArray, _name, _keeping_the_check(getattr(da.Array, _name)))

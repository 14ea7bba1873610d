"""The dask array of a sweep: a selection computes only itself, and a whole array is never copied."""

import hashlib
import math
import threading
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial, wraps
from typing import Any

import dask.array as da
import numpy as np
from dask.array.core import Array as GraphArray
from dask.array.core import finalize
from dask.array.slicing import normalize_index
from dask.base import get_scheduler
from dask.core import flatten
from dask.highlevelgraph import HighLevelGraph
from dask.local import get_sync
from dask.task_spec import DataNode, List, Task, TaskRef

from fastboil.engine.sharing.threads import default_threads, hold_dask_to_quota
from fastboil.errors import InputError
from fastboil.jobs.room import BYTES_WITHOUT_CHECK, require_memory
from fastboil.sweeps.chunks import chunk_slices, in_long_runs
from fastboil.sweeps.recipe import Recipe

NAME_PREFIX = "fastboil-"
"""A dask array whose name starts with this is named after its content, in any process."""
CHUNK_MARK = "-in-"  # what follows it in such a name depends on the chunks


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

    def __getitem__(self, key: tuple[Any, ...]) -> Any:
        recipe = self.recipe
        if not recipe.is_chunk(key):
            recipe = recipe.select(normalize_index(key, self.shape))
            key = tuple(slice(0, size) for size in recipe.shape)
        blocks = recipe.block(key, self.results)
        return blocks[0] if len(blocks) == 1 else tuple(blocks)

    def to_dask(self) -> da.Array:
        recipe, meta = self.recipe, np.empty((0,) * self.ndim, self.dtype)
        results = "+".join(self.results)
        results = results if len(self.results) < 3 else hashlib.sha256(results.encode()).hexdigest()[:16]
        name = f"{NAME_PREFIX}{results}-{recipe.token[:32]}{CHUNK_MARK}{'x'.join(map(str, recipe.chunk))}"
        if results not in recipe.together:
            return da.from_array(self, recipe.chunk, name=name, asarray=False, fancy=False, meta=meta)
        # Results that cost one pass together share it in any arithmetic. The extra layer is for `reader_of`.
        every = Reader(recipe, recipe.together).to_dask()
        own, key = item_of(every, recipe.together.index(results), self.dtype, name), f"original-{name}"
        graph = HighLevelGraph.merge(own.dask, HighLevelGraph({key: {key: self}}, {key: set()}))
        return da.Array(graph, name, own.chunks, meta=meta)


def item_of(tuples: da.Array, position: int, dtype: Any, name: str | None = None) -> da.Array:
    """One of several arrays that are computed together, as a tuple for each chunk."""
    axes, meta = tuple(range(tuples.ndim)), np.empty((0,) * tuples.ndim, dtype)
    name = name or f"item{position}-{tuples.name}"
    return da.blockwise(
        partial(_item, position), axes, tuples, axes, name=name, meta=meta, align_arrays=False
    )


def _item(position: int, blocks: Sequence[np.ndarray]) -> np.ndarray:
    return blocks[position]


def reader_of(data: Any) -> Reader | None:
    """The recipe of an array that comes straight from a sweep; None once anything has changed its values."""
    if not isinstance(data, da.Array):
        return None
    key = f"original-{data.name}"
    found = getattr(data.dask, "layers", {}).get(key, {}).get(key)
    return found if isinstance(found, Reader) else None


def content_name(data: da.Array) -> str | None:
    """What identifies the array's values, however it is chunked. Dask's own names do not promise that."""
    return data.name.partition(CHUNK_MARK)[0] if data.name.startswith(NAME_PREFIX) else None


def require_no_query_planning() -> None:
    """With it, dask has another class of array, which can be neither made from a graph nor stored."""
    if da.Array is not GraphArray:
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
    return _swept(array)


def _swept(array: da.Array) -> da.Array:
    return SweptArray(array.dask, array.name, array.chunks, meta=array._meta)


@cache
def _prepare_dask() -> None:
    """`_Optimiser` relies on what dask does not promise. If results lose their order, it is dropped."""
    require_no_query_planning()
    hold_dask_to_quota()
    first, second, third = (da.from_array(np.array([number]), name=False) for number in range(3))
    try:
        found = da.compute(_swept(first), second, _swept(third), scheduler=get_sync, callbacks=())
        is_in_order = np.array_equal(found, [[0], [1], [2]])
    except Exception:
        is_in_order = False
    if not is_in_order:
        del SweptArray.__dask_optimize__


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

    def __reduce__(self) -> tuple[Any, ...]:
        return _Assembly, (self.recipe, self.results, self.block, False)

    def _empty(self, result: str) -> np.ndarray:
        return np.empty(self.recipe.shape, self.recipe.dtype(result))

    def chunk(self, where: tuple[Any, ...]) -> dict[str, np.ndarray]:
        if not self.is_local:
            return dict(zip(self.results, self.recipe.block(where, self.results), strict=True))
        with self._lock:
            self._arrays |= {name: self._empty(name) for name in self.results if name not in self._arrays}
            key: tuple[Any, ...] = (*where, ...)  # a view, even of a single number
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


def _join(chunks: Any, reader: Reader | None, size: int) -> Any:
    """Dask's own join. It marks, for `_optimise`, a graph that gathers an array of `size` bytes."""
    return finalize(chunks)


def current_client() -> Any:
    """The dask.distributed client that is the current scheduler, or None."""
    owner = getattr(get_scheduler(), "__self__", None)
    return owner if hasattr(owner, "nthreads") else None


def _require_room(size: int) -> None:
    require_memory(
        size,
        "Computing all of this at once",
        "Select a part first, reduce it (mean, quality_mean, best), or write it with save(ds, 'name.zarr').",
    )


def _optimise(graph: Any, keys: Any, **options: Any) -> Any:
    """Make the tasks of a `compute` write into the final arrays. Any other graph is left to dask."""
    ends = {key: graph.get(key) for key in flatten([keys])}
    joins = {key: end.args[1:] for key, end in ends.items() if isinstance(end, Task) and end.func is _join}
    _require_room(sum(size if reader else 2 * size for reader, size in joins.values()))  # dask's join copies
    if len(joins) < len(ends) or not all(reader for reader, _ in joins.values()):
        return da.Array.__dask_optimize__(graph, keys, **options)
    wanted: dict[Any, dict[Any, Reader]] = {}
    for key, (reader, _) in joins.items():
        wanted.setdefault((reader.recipe.token, reader.recipe.chunk), {})[key] = reader
    tasks: list[Any] = []
    for group in wanted.values():
        recipe, name = next(iter(group.values())).recipe, f"sweep-{uuid.uuid4().hex}"
        results = sorted({reader.results[0] for reader in group.values()}, reverse=True)
        block = recipe.chunk if recipe.chunks else in_long_runs(recipe.shape, recipe.chunk, default_threads())
        assembly = _Assembly(recipe, results, block)
        chunks = [
            Task((name, number), _Assembly.chunk, TaskRef(name), where)
            for number, where in enumerate(assembly.blocks())
        ]
        tasks += [DataNode(name, assembly), *chunks]
        every = List(*(chunk.ref() for chunk in chunks))
        tasks += [Task(key, _Assembly.whole, TaskRef(name), r.results[0], every) for key, r in group.items()]
    return {task.key: task for task in tasks}


class _Optimiser:
    """`_optimise`, equal to dask's own optimiser so that either may serve a mixed `compute`.

    Dask groups collections by their optimiser and gives the results in the order of the groups, so that
    an optimiser which differed would swap the variables of a dataset.
    """

    __call__ = staticmethod(_optimise)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Optimiser) or other is da.Array.__dask_optimize__

    def __hash__(self) -> int:
        return hash(da.Array.__dask_optimize__)


class _CountsAsDask(type):
    """xarray refuses to mix chunked arrays unless the set of their types has one member."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is da.Array

    def __hash__(cls) -> int:
        return hash(da.Array)


class SweptArray(da.Array, metaclass=_CountsAsDask):
    """Its selections are swept arrays too, and so are large results of arithmetic, for the sake of the check.

    Anything else derived from it is a plain dask array.
    """

    __dask_optimize__ = _Optimiser()

    def __dask_postcompute__(self) -> tuple[Any, ...]:
        # Sooner than `_optimise`, which waits for dask to list every chunk. But `persist` comes here too,
        # and a cluster may hold more than this machine can.
        if self.nbytes > BYTES_WITHOUT_CHECK and current_client() is None:
            _require_room(int(self.nbytes))
        return _join, (reader_of(self), self.nbytes)

    def __getitem__(self, key: Any) -> da.Array:
        reader, parts = reader_of(self), key if isinstance(key, tuple) else (key,)
        arrays = [part for part in parts if not isinstance(part, int | np.integer | slice | type(...))]
        is_outer = len(arrays) < 2 and all(
            isinstance(a, list | np.ndarray) and np.ndim(a) == 1 for a in arrays
        )
        if reader is not None and is_outer:
            recipe = reader.recipe.select(normalize_index(parts, self.shape))
            if math.prod(recipe.shape):
                return lazy_array(recipe, reader.results[0])
        return _checked_if_large(super().__getitem__(key))

    def copy(self) -> da.Array:
        return as_swept(self)


def _checked_if_large(result: Any) -> Any:
    return as_swept(result) if type(result) is da.Array and result.nbytes > BYTES_WITHOUT_CHECK else result


def _keeping_the_check(method: Callable[..., Any]) -> Callable[..., Any]:
    return wraps(method)(lambda *args, **kwargs: _checked_if_large(method(*args, **kwargs)))


_BINARY = ("add", "sub", "mul", "truediv", "pow", "and", "or")
_OTHERS = ("eq", "ne", "lt", "le", "gt", "ge", "neg", "abs", "invert", "array_ufunc", "array_function")
_OPERATORS = [f"__{name}__" for name in (*_BINARY, *(f"r{name}" for name in _BINARY), *_OTHERS)]
for _name in (*_OPERATORS, "astype", "transpose", "rechunk"):
    setattr(SweptArray, _name, _keeping_the_check(getattr(da.Array, _name)))

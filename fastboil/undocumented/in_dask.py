"""What fastboil uses of dask and dask.distributed beyond their documented interfaces."""

from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any, Self

import dask.array as da
import dask.system
import numpy as np
from dask.array.core import Array as GraphArray
from dask.array.core import finalize
from dask.array.slicing import normalize_index
from dask.array.utils import meta_from_array
from dask.base import get_scheduler
from dask.layers import ArraySliceDep

if TYPE_CHECKING:
    from distributed import Client

__all__ = [
    # Gives a task the slices of its chunk. With `block_info`, 1600 empty tasks took 1.3 times as long.
    "ArraySliceDep",
    # The function that runs a graph. With `compute` for each batch, 400 empty tasks took 3.6 times as long.
    "get_scheduler",
    # A selection must mean to a sweep just what it means to dask, which documents no way to ask.
    "normalize_index",
]

Graph = Mapping[Hashable, object]
_SOURCE_PREFIX = "original-"


class _CountsAsDask(type):
    """xarray refuses to mix chunked arrays unless the set of their types has one member."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is da.Array

    def __hash__(cls) -> int:
        return hash(da.Array)


class ArrayLookalike(da.Array, metaclass=_CountsAsDask):
    """A base for a subclass of dask's array that xarray takes for dask's own.

    The documented way is a plain array from `from_array`. It cannot refuse what will not fit in memory.
    To compute 160 MB, it took 2.2 times the processor time and twice the memory. To select 10,000 points
    from a sweep of 4096 chunks, it took 70 times as long.
    """

    @classmethod
    def of(cls, array: da.Array) -> Self:
        return cls(array.dask, array.name, array.chunks, meta=meta_from_array(array))


class OptimiserLookalike:
    """An optimiser of graphs that equals dask's own, so that either may serve a mixed `compute`.

    Dask groups collections by their optimiser and gives the results in the order of the groups, so that
    an optimiser which differed would swap the variables of a dataset.
    """

    def __init__(self, optimise: Callable[..., Graph]) -> None:
        self._optimise = optimise

    def __call__(self, graph: Graph, keys: object, **options: object) -> Graph:
        return self._optimise(graph, keys, **options)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OptimiserLookalike) or other is da.Array.__dask_optimize__

    def __hash__(self) -> int:
        return hash(da.Array.__dask_optimize__)


def keeps_order(kind: type[ArrayLookalike]) -> bool:
    """Whether dask gives results in the order asked for, when such arrays are computed with its own."""
    first, second, third = (da.from_array(np.array([number]), name=False) for number in range(3))
    try:
        found = da.compute(kind.of(first), second, kind.of(third), scheduler=dask.get, callbacks=())
    except Exception:
        return False
    return np.array_equal(found, [[0], [1], [2]])


def join_chunks(chunks: list[object]) -> np.ndarray:
    """The last step of computing an array. A subclass that adds to that step must still end with it."""
    return finalize(chunks)


def uses_query_planning() -> bool:
    """Dask chooses its class of array on import, so its configuration may no longer tell."""
    return da.Array is not GraphArray


def source_key(name: str) -> str:
    """The key, and the layer, under which `from_array` keeps the object that an array of this name reads.

    Nothing documented leads back from an array to that object.
    """
    return _SOURCE_PREFIX + name


def source_of(array: da.Array) -> object:
    """The object that the array reads, or None if it does not come straight from `from_array`."""
    key = source_key(array.name)
    return getattr(array.dask, "layers", {}).get(key, {}).get(key)


def sources_behind(array: da.Array) -> list[object]:
    """Every object that the array reads, through any arithmetic."""
    layers = getattr(array.dask, "layers", {})
    return [source for name, layer in layers.items() if _SOURCE_PREFIX in name for source in layer.values()]


def current_client() -> "Client | None":
    """The dask.distributed client that is the current scheduler.

    The documented `get_client` would import distributed, and it finds a client even where the user has
    chosen another scheduler.
    """
    owner: Any = getattr(get_scheduler(), "__self__", None)
    return owner if hasattr(owner, "nthreads") else None


def cores_that_dask_sees() -> int:
    """The number of threads that dask starts by default, which no documented function gives."""
    return dask.system.CPU_COUNT


def memory_that_dask_sees() -> int:
    """The bytes that a local cluster shares among its workers by default."""
    from distributed.system import MEMORY_LIMIT

    return MEMORY_LIMIT

"""Any dataset, chunk by chunk. A sweep's values and flags come from one pass; other arrays as they are."""

import math
import queue
import threading
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

import dask.array as da
import numpy as np
import xarray as xr
from dask.base import get_scheduler
from dask.highlevelgraph import HighLevelGraph
from dask.optimization import cull

from fastboil.engine.sharing.threads import allowed_cores
from fastboil.errors import InputError
from fastboil.flags import Flag
from fastboil.sweeps.chunks import CHUNK_POINTS, plan_chunks
from fastboil.sweeps.lazy import Reader, current_client, item_of, reader_of

Lengths = Mapping[Hashable, int]
Where = Mapping[Hashable, slice]

_BATCH_BYTES = 2**28


def require_dataset(ds: Any, function: str) -> xr.Dataset:
    if not isinstance(ds, xr.Dataset):
        hint = " Pass the whole dataset, since the flags are needed too." * isinstance(ds, xr.DataArray)
        raise InputError(f"{function} takes a dataset such as sweep gives, not a {type(ds).__name__}.{hint}")
    return ds


def is_flags(name: Hashable) -> bool:
    return name == "flags" or str(name).endswith("_flags")


def is_method_axis(dim: Hashable) -> bool:
    return str(dim).endswith("_method")


def flags_of(ds: xr.Dataset, name: Hashable) -> list[str]:
    """A variable's own flags; or for one that is derived, such as h / dpdz, those of its method axes."""
    variable = ds.variables[name]
    if f"{name}_flags" in ds:
        return [f"{name}_flags"]
    if name in ds.coords or is_flags(name):
        return []
    selected = [coord for coord in ds.coords if not ds.variables[coord].ndim]
    axes = [str(dim) for dim in (*variable.dims, *selected) if is_method_axis(dim)]
    named = [*str(variable.attrs.get("ancillary_variables", "")).split(), "flags"]
    named += [axis.removesuffix("method") + "flags" for axis in axes]
    present = [flags for flags in dict.fromkeys(named) if is_flags(flags) and flags in ds]
    return [flags for flags in present if set(ds.variables[flags].dims) <= set(variable.dims)]


def as_flags(block: np.ndarray) -> np.ndarray:
    """Whole numbers again, where `Dataset.where` has made floats of flags and NaN of those it masked."""
    if block.dtype.kind != "f":
        return block
    return np.where(np.isnan(block), int(Flag.NOT_APPLICABLE), block).astype(np.uint16)


def aligned(block: np.ndarray, own: Sequence[Hashable], dims: Sequence[Hashable]) -> np.ndarray:
    """A view with its axes in the order of `dims`, and length 1 on those that it lacks."""
    ordered = np.asarray(block).transpose([own.index(dim) for dim in dims if dim in own])
    return ordered[(*(slice(None) if dim in own else None for dim in dims), ...)]


def usual_chunk(variable: xr.Variable, whole: Sequence[str] = ()) -> dict[Hashable, int]:
    """The chunk in which a variable is cheapest to read; with the axes `whole` unsplit if that is free."""
    dims, data = [str(dim) for dim in variable.dims], lazy_data(variable)
    reader = reader_of(data)
    if reader is not None and whole and reader.recipe.chunks is None:
        chunk = plan_chunks(dims, variable.shape, dict.fromkeys(filter(is_method_axis, dims), 1), whole=whole)
    elif reader is not None or (data is not None and 0 < math.prod(data.chunksize) <= 4 * CHUNK_POINTS):
        chunk = data.chunksize
    else:
        chunk = plan_chunks(dims, variable.shape, whole=whole)
    return dict(zip(variable.dims, chunk, strict=True))


def lazy_data(variable: xr.Variable) -> Any:
    """Its dask array, or None. Unlike `variable.data`, this reads nothing from a file."""
    return None if variable.chunks is None else variable.data


def in_chunks(variables: Sequence[xr.Variable], chunk: Lengths) -> list[da.Array]:
    """Dask arrays with these chunk lengths, which are 1 on the axes not named."""
    readers = [reader_of(lazy_data(variable)) for variable in variables]
    passes: dict[Any, da.Array] = {}
    arrays = []
    for variable, reader in zip(variables, readers, strict=True):
        lengths = {dim: min(chunk.get(dim, 1), max(size, 1)) for dim, size in variable.sizes.items()}
        if reader is None:
            arrays.append(_rechunked(variable, lengths))
            continue
        recipe = reader.recipe.planned(tuple(lengths.values()))
        results = {other.results[0] for other in readers if other and other.recipe.token == recipe.token}
        key, both = (recipe.token, recipe.chunk), tuple(sorted(results, reverse=True))
        if key not in passes:
            passes[key] = Reader(recipe, both).to_dask()
        position = both.index(reader.results[0])
        arrays.append(item_of(passes[key], position, reader.dtype) if len(both) > 1 else passes[key])
    return arrays


def _rechunked(variable: xr.Variable, lengths: Lengths) -> da.Array:
    if variable.chunks is not None:
        return variable.data.rechunk(tuple(lengths.values()))
    if isinstance(variable._data, np.ndarray):
        return da.from_array(_Unowned(variable._data), tuple(lengths.values()), name=False, asarray=False)
    return variable.to_base_variable().chunk(dict(lengths)).data


class _Unowned:
    """Hides an array from `from_array`, which would copy all of it."""

    def __init__(self, array: np.ndarray) -> None:
        self.array, self.shape, self.dtype, self.ndim = array, array.shape, array.dtype, array.ndim

    def __getitem__(self, key: Any) -> np.ndarray:
        return np.asarray(self.array[key])


def read_blocks(
    variables: Sequence[xr.Variable], chunk: Lengths, places: Sequence[Where]
) -> Iterator[list[np.ndarray]]:
    """The variables' blocks at each place in turn, computed a few ahead on dask's current scheduler."""
    size = sum(v.dtype.itemsize * math.prod(min(chunk[d], n) for d, n in v.sizes.items()) for v in variables)
    lazy = [variable for variable in variables if variable.chunks is not None]
    arrays = in_chunks(lazy, chunk)
    keys = [
        [(a.name, *(where[d].start // chunk[d] for d in v.dims)) for v, a in zip(lazy, arrays, strict=True)]
        for where in places
    ]
    computed = (
        _compute_in_order(arrays, keys, max(1, _BATCH_BYTES // max(size, 1))) if lazy and keys else keys
    )
    for where, blocks in zip(places, computed, strict=True):
        ready = iter(blocks)
        yield [
            np.asarray(v[tuple(where[d] for d in v.dims)] if v.chunks is None else next(ready))
            for v in variables
        ]


def _compute_in_order(arrays: list[da.Array], keys: list[list[Any]], most: int) -> Iterator[Any]:
    get = get_scheduler(collections=arrays)
    graph = HighLevelGraph.merge(*(array.dask for array in arrays))
    merged = dict(da.Array.__dask_optimize__(graph, keys))
    threads, held = allowed_cores(), {}
    if (client := current_client()) is not None:
        from distributed import futures_of

        merged |= {future.key: future for future in futures_of(arrays)}  # persisted, and lost in optimising
        threads = max(sum(client.nthreads().values()), 2)
        # The recipes go to the cluster once, and not with every batch.
        recipes = {key: task for key, task in merged.items() if str(key).startswith("original-fastboil")}
        held = dict(zip(recipes, get(recipes, list(recipes), sync=False), strict=True)) if recipes else {}

    def compute(batch: list[list[Any]]) -> Any:
        needed, _ = cull(merged, batch)
        return get({key: task for key, task in needed.items() if key not in held}, batch)

    count = min(most, 2 * threads)
    batches = [keys[start : start + count] for start in range(0, len(keys), count)]
    pending = _in_background(compute, batches[0])
    for following in [*batches[1:], None]:
        results = list(pending())
        if following is not None:
            pending = _in_background(compute, following)
        while results:
            yield results.pop(0)


def _in_background(function: Callable[[Any], Any], argument: Any) -> Callable[[], Any]:
    """Start a call, and give a function that waits for it. Unlike a pool, it never delays an exit."""
    outcome: queue.SimpleQueue[tuple[Any, BaseException | None]] = queue.SimpleQueue()

    def run() -> None:
        try:
            outcome.put((function(argument), None))
        except BaseException as error:
            outcome.put((None, error))

    def wait() -> Any:
        result, error = outcome.get()
        if error is not None:
            raise error
        return result

    threading.Thread(target=run, daemon=True).start()
    return wait

"""Any dataset, chunk by chunk. A sweep's values and flags come from one pass; other arrays as they are."""

import math
import threading
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

import dask.array as da
import numpy as np
import xarray as xr
from dask.highlevelgraph import HighLevelGraph
from dask.optimization import cull

from fastboil.engine.sharing.threads import allowed_cores
from fastboil.errors import InputError
from fastboil.flags import Flag
from fastboil.sweeps.chunks import CHUNK_POINTS, plan_chunks
from fastboil.sweeps.lazy import NAME_PREFIX, Reader, item_of, reader_of
from fastboil.undocumented import in_dask

Lengths = Mapping[Hashable, int]
Where = Mapping[Hashable, slice]

_Result = TypeVar("_Result")

_BATCH_BYTES = 2**28  # the most that is computed ahead of its use
_LARGEST_KEPT_CHUNK = 4 * CHUNK_POINTS  # an array with larger chunks is read in smaller ones


def require_dataset(ds: object, function: str) -> xr.Dataset:
    if not isinstance(ds, xr.Dataset):
        hint = (
            " Pass the whole dataset, since the flags are needed too." if isinstance(ds, xr.DataArray) else ""
        )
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


def aligned(block: np.ndarray, block_dims: Sequence[Hashable], dims: Sequence[Hashable]) -> np.ndarray:
    """A view with its axes in the order of `dims`, and length 1 on those that it lacks."""
    ordered = np.asarray(block).transpose([block_dims.index(dim) for dim in dims if dim in block_dims])
    return ordered[(*(slice(None) if dim in block_dims else None for dim in dims), ...)]


def usual_chunk(variable: xr.Variable, whole: Sequence[str] = ()) -> dict[Hashable, int]:
    """The chunk in which a variable is cheapest to read; with the axes `whole` unsplit if that is free."""
    dims, data = [str(dim) for dim in variable.dims], lazy_data(variable)
    reader = reader_of(data)
    if reader is not None and whole and reader.recipe.chunks is None:
        chunk = plan_chunks(dims, variable.shape, dict.fromkeys(filter(is_method_axis, dims), 1), whole=whole)
    elif data is not None and (reader is not None or 0 < math.prod(data.chunksize) <= _LARGEST_KEPT_CHUNK):
        chunk = tuple(map(int, data.chunksize))
    else:
        chunk = plan_chunks(dims, variable.shape, whole=whole)
    return dict(zip(variable.dims, chunk, strict=True))


def lazy_data(variable: xr.Variable) -> da.Array | None:
    """Its dask array, or None. Unlike `variable.data`, this reads nothing from a file."""
    return None if variable.chunks is None else variable.data


def in_chunks(variables: Sequence[xr.Variable], chunk: Lengths) -> list[da.Array]:
    """Dask arrays with these chunk lengths, which are 1 on the axes not named."""
    readers = [reader_of(lazy_data(variable)) for variable in variables]
    passes: dict[str, da.Array] = {}
    arrays = []
    for variable, reader in zip(variables, readers, strict=True):
        lengths = {dim: min(chunk.get(dim, 1), max(size, 1)) for dim, size in variable.sizes.items()}
        if reader is None:
            arrays.append(_rechunked(variable, lengths))
            continue
        recipe = reader.recipe.planned(tuple(lengths.values()))
        results = {other.results[0] for other in readers if other and other.recipe.token == recipe.token}
        together = tuple(sorted(results, reverse=True))
        if recipe.pass_name not in passes:
            passes[recipe.pass_name] = Reader(recipe, together).to_dask()
        array = passes[recipe.pass_name]
        if len(together) > 1:
            array = item_of(array, together.index(reader.results[0]), reader.dtype)
        arrays.append(array)
    return arrays


def _rechunked(variable: xr.Variable, lengths: Lengths) -> da.Array:
    if variable.chunks is not None:
        return variable.data.rechunk(tuple(lengths.values()))
    return VariableReader(variable.to_base_variable()).to_dask(tuple(lengths.values()))


class VariableReader:
    """Lets dask read a variable, in memory or in a file, part by part. Given an array, dask would copy it."""

    def __init__(self, variable: xr.Variable) -> None:
        self.variable = variable
        self.shape, self.dtype, self.ndim = variable.shape, variable.dtype, variable.ndim

    def __getitem__(self, key: tuple[int | slice, ...]) -> np.ndarray:
        return self.variable[key].values

    def to_dask(self, chunk: Sequence[int | str]) -> da.Array:
        meta = np.empty((0,) * self.ndim, self.dtype)
        return da.from_array(self, tuple(chunk), name=False, fancy=False, meta=meta)


def read_blocks(
    variables: Sequence[xr.Variable], chunk: Lengths, places: Sequence[Where]
) -> Iterator[list[np.ndarray]]:
    """The variables' blocks at each place in turn, computed a few ahead on dask's current scheduler."""
    lazy = [variable for variable in variables if variable.chunks is not None]
    arrays = in_chunks(lazy, chunk)

    def keys_at(where: Where) -> list[Hashable]:
        positions = ([where[dim].start // chunk[dim] for dim in variable.dims] for variable in lazy)
        return [(array.name, *position) for array, position in zip(arrays, positions, strict=True)]

    computed: Iterable[Sequence[np.ndarray]] = [()] * len(places)
    if lazy and places:
        size = sum(_bytes_in_chunk(variable, chunk) for variable in variables)
        most = max(1, _BATCH_BYTES // max(size, 1))
        computed = _compute_in_order(arrays, [keys_at(where) for where in places], most)
    for where, blocks in zip(places, computed, strict=True):
        ready = iter(blocks)
        yield [
            np.asarray(
                variable[tuple(where[dim] for dim in variable.dims)]
                if variable.chunks is None
                else next(ready)
            )
            for variable in variables
        ]


def _bytes_in_chunk(variable: xr.Variable, chunk: Lengths) -> int:
    return variable.dtype.itemsize * math.prod(min(chunk[dim], size) for dim, size in variable.sizes.items())


def _compute_in_order(
    arrays: list[da.Array], keys: list[list[Hashable]], most: int
) -> Iterator[Sequence[np.ndarray]]:
    """The blocks of each list of keys. Up to `most` lists are computed while the last ones are used."""
    get: Any = in_dask.get_scheduler(collections=arrays)
    graph = HighLevelGraph.merge(*(array.dask for array in arrays))
    merged = dict(da.Array.__dask_optimize__(graph, keys))
    threads, held = allowed_cores(), {}
    if (client := in_dask.current_client()) is not None:
        from distributed import futures_of

        merged |= {future.key: future for future in futures_of(arrays)}  # persisted, and lost in optimising
        threads = max(sum(client.nthreads().values()), 2)
        # The recipes go to the cluster once, and not with every batch.
        prefix = in_dask.source_key(NAME_PREFIX)
        if recipes := {key: task for key, task in merged.items() if str(key).startswith(prefix)}:
            held = dict(zip(recipes, get(recipes, list(recipes), sync=False), strict=True))

    def compute(batch: list[list[Hashable]]) -> Sequence[Sequence[np.ndarray]]:
        needed, _ = cull(merged, batch)
        return get({key: task for key, task in needed.items() if key not in held}, batch)

    count = min(most, 2 * threads)
    batches = [keys[start : start + count] for start in range(0, len(keys), count)]
    pending = _in_background(partial(compute, batches[0]))
    for following in [*batches[1:], None]:
        results = list(pending.result())
        if following is not None:
            pending = _in_background(partial(compute, following))
        while results:  # so that a block is freed once it has been used
            yield results.pop(0)


def _in_background(function: Callable[[], _Result]) -> Future[_Result]:
    """Start a call in a thread which, unlike a pool's, never delays an exit."""
    outcome: Future[_Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(function())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome

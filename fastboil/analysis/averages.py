"""`quality_mean`: averages over vapour quality that say what they cover."""

import hashlib
import math
from collections.abc import Hashable, Sequence
from functools import partial, reduce
from typing import NamedTuple

import dask.array as da
import numpy as np
import xarray as xr

from fastboil.analysis import loops
from fastboil.errors import InputError, suggests_keywords
from fastboil.flags import Flag, flag_attributes
from fastboil.sweeps.blocks import (
    aligned,
    as_flags,
    flags_of,
    in_chunks,
    is_flags,
    lazy_data,
    require_dataset,
    usual_chunk,
)
from fastboil.sweeps.lazy import CHUNK_MARK, NAME_PREFIX, as_swept, content_name, item_of

_CAUTIONS = int(Flag.OUT_OF_RANGE | Flag.ESTIMATE)
_EVERY_BIT = -1
_TOKEN_LENGTH = 32


class _Sums(NamedTuple):
    """What one chunk adds to the means, summed over its part of x."""

    weighted: np.ndarray  # of the values that count, each times its weight
    weights: np.ndarray  # of those values
    flags: np.ndarray  # every bit that is set


@suggests_keywords
def quality_mean(ds: xr.Dataset, *, in_range_only: bool = True) -> xr.Dataset:
    """Each result averaged over the vapour quality, by the trapezoidal rule. It is lazy if `ds` is.

    Parameters
    ----------
    ds : xarray.Dataset
        A whole result with an axis `x`, such as `sweep` gives.
    in_range_only : bool
        Whether only points whose flags are 0 count. Otherwise every point that has a value counts.

    Returns
    -------
    xarray.Dataset
        The means, in the units of `ds`. `<name>_coverage` is the share of the span of x that counted.
        `<name>_flags` has every bit that is set anywhere along x, so that 0 still means wholly in range.
        A flow pattern has no mean, and is left out.
    """
    require_dataset(ds, "quality_mean")
    if "x" not in ds.dims or "x" not in ds.coords:
        axes = ", ".join(map(str, ds.dims)) or "none"
        raise InputError(
            f"quality_mean needs an axis x, and the axes are {axes}. Sweep over x, as a sequence."
        )
    x = np.asarray(ds.variables["x"].values, np.float64)
    weights = _weights(x)
    averaged: dict[Hashable, xr.Variable] = {}
    for name in ds.data_vars:
        if _has_mean(name, ds.variables[name]):
            averaged |= _average(ds, str(name), weights, in_range_only)
    if not averaged:
        raise InputError("The dataset has nothing to average over x. A flow pattern has no mean.")
    counted = x[weights > 0]
    return (
        ds.drop_dims("x")
        .assign(averaged)
        .assign_attrs(
            fastboil_result="quality_mean",
            x_min=float(counted.min()),
            x_max=float(counted.max()),
            averaged_points="in range" if in_range_only else "all that have a value",
        )
    )


def _has_mean(name: Hashable, variable: xr.Variable) -> bool:
    is_pattern = "flag_values" in variable.attrs or name == "regime"
    return "x" in variable.dims and variable.dtype.kind in "fiu" and not is_pattern and not is_flags(name)


def _weights(x: np.ndarray) -> np.ndarray:
    """Each point stands for the span up to halfway to its neighbours. An impossible x stands for none."""
    possible = (x >= 0) & (x <= 1)
    if not possible.any():
        raise InputError("quality_mean needs at least one x from 0 to 1.")
    nodes, node_of, repeats = np.unique(x[possible], return_inverse=True, return_counts=True)
    edges = np.concatenate([nodes[:1], (nodes[1:] + nodes[:-1]) / 2, nodes[-1:]])
    spans = np.diff(edges) / (nodes[-1] - nodes[0]) if nodes.size > 1 else np.ones(1)
    weights = np.zeros(x.size)
    weights[possible] = (spans / repeats)[node_of]
    return weights


def _average(
    ds: xr.Dataset, name: str, weights: np.ndarray, in_range_only: bool
) -> dict[Hashable, xr.Variable]:
    """One variable's mean, flags and coverage, with their attributes."""
    variable = ds.variables[name]
    flags = [ds.variables[flags_name] for flags_name in flags_of(ds, name)]
    results = _lazy_average(variable, flags, weights, in_range_only)
    if all(source.chunks is None for source in (variable, *flags)):
        results = list(da.compute(*results, scheduler="threads"))
    mean, combined_flags, coverage = results

    of_mean = variable.attrs | {
        "long_name": f"{variable.attrs.get('long_name', name)}, mean over quality",
        "cell_methods": "x: mean",
        "ancillary_variables": f"{name}_flags {name}_coverage",
    }
    of_flags = flag_attributes(name)
    if f"{name}_flags" in ds:
        of_flags |= ds.variables[f"{name}_flags"].attrs
    of_coverage = {"units": "1", "long_name": f"share of the span of x in the mean of {name}"}
    dims = tuple(dim for dim in variable.dims if dim != "x")
    return {
        name: xr.Variable(dims, mean, of_mean),
        f"{name}_flags": xr.Variable(dims, combined_flags, of_flags),
        f"{name}_coverage": xr.Variable(dims, coverage, of_coverage),
    }


def _lazy_average(
    variable: xr.Variable, flags: Sequence[xr.Variable], weights: np.ndarray, in_range_only: bool
) -> list[da.Array]:
    """The mean, its flags and its coverage. Each chunk is summed, and then the sums along x are combined."""
    sources = [variable, *flags]
    chunk = usual_chunk(variable, whole=["x"])
    arrays = in_chunks(sources, chunk)

    # The arrays are named by what they hold, where that is known, so that a saved result is recognised.
    contents = _content_names(sources)
    facts = (contents or [array.name for array in arrays], [source.dims for source in sources], in_range_only)
    token = hashlib.sha256(repr(facts).encode() + weights.tobytes()).hexdigest()[:_TOKEN_LENGTH]
    stem = f"{token}{CHUNK_MARK}{'x'.join(map(str, chunk.values()))}"
    prefix = NAME_PREFIX if contents else ""

    operands = [da.from_array(weights, chunk["x"], name=f"weights-{stem}"), ("x",)]
    for array, source in zip(arrays, sources, strict=True):
        operands += [array, source.dims]
    excluded = _EVERY_BIT if in_range_only else ~_CAUTIONS
    sums = da.blockwise(
        partial(_sum_chunk, variable.dims, [each.dims for each in flags], excluded, variable.size),
        variable.dims,
        *operands,
        name=f"sums-{stem}",
        meta=np.empty((0,) * variable.ndim, variable.dtype),
        align_arrays=False,
    )

    mean_dtype = np.dtype(np.float32 if variable.dtype == np.float32 else np.float64)
    flags_dtype = _flags_dtype(flags)
    dims = tuple(dim for dim in variable.dims if dim != "x")
    means = da.blockwise(
        partial(_combine_chunks, mean_dtype, flags_dtype),
        dims,
        sums,
        variable.dims,
        name=f"means-{stem}",
        meta=np.empty((0,) * len(dims)),
        concatenate=False,
        align_arrays=False,
    )
    return [
        as_swept(item_of(means, 0, mean_dtype, f"{prefix}mean-{stem}")),
        as_swept(item_of(means, 1, flags_dtype, f"{prefix}bits-{stem}")),
        as_swept(item_of(means, 2, np.float32, f"{prefix}coverage-{stem}")),
    ]


def _content_names(sources: Sequence[xr.Variable]) -> list[str]:
    """A name for what each variable holds, whatever its chunks. It is empty unless all have one."""
    names = []
    for source in sources:
        data = lazy_data(source)
        name = None if data is None else content_name(data)
        if name is None:
            return []
        names.append(name)
    return names


def _flags_dtype(flags: Sequence[xr.Variable]) -> np.dtype:
    """One byte, unless some of the flags are stored as wider integers, as a rating's are."""
    integers = [each.dtype for each in flags if each.dtype.kind in "iu"]
    if any(dtype.itemsize > 1 for dtype in integers):
        return np.result_type(*integers)
    return np.dtype(np.uint8)


def _sum_chunk(
    dims: tuple[Hashable, ...],
    dims_of_flags: list[tuple[Hashable, ...]],
    excluded: int,
    points_in_all: int,
    weights: np.ndarray,
    values: np.ndarray,
    *flag_blocks: np.ndarray,
) -> _Sums:
    """A point with any of the bits in `excluded` does not count."""
    every = [
        aligned(as_flags(block), block_dims, dims)
        for block, block_dims in zip(flag_blocks, dims_of_flags, strict=True)
    ]
    flags = reduce(np.bitwise_or, every) if every else np.zeros(values.shape, np.uint8)
    if flags.shape != values.shape:
        flags = np.broadcast_to(flags, values.shape)

    # The loop takes three axes: all those before x, x itself, and all those after it.
    axis = dims.index("x")
    before, after = values.shape[:axis], values.shape[axis + 1 :]
    rows, width = math.prod(before), math.prod(after)
    blocks = (np.ascontiguousarray(block).reshape(rows, len(weights), width) for block in (values, flags))
    sums = _Sums(np.zeros((rows, width)), np.zeros((rows, width)), np.zeros((rows, width), flags.dtype))
    loop = loops.for_size(loops.weighted_sums, points_in_all)
    loop(*blocks, np.array(weights), np.int64(excluded), int(Flag.UNDEFINED), *sums)
    return _Sums(*(array.reshape(before + after) for array in sums))


def _combine_chunks(
    mean_dtype: np.dtype, flags_dtype: np.dtype, chunks: list[_Sums]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean, its flags and its coverage, from the chunks along x."""
    weighted, weights, flags = zip(*chunks, strict=True)
    coverage = reduce(np.add, weights)
    with np.errstate(invalid="ignore"):
        mean = reduce(np.add, weighted) / coverage
    return (
        np.asarray(mean, mean_dtype),
        np.asarray(reduce(np.bitwise_or, flags), flags_dtype),
        np.asarray(coverage, np.float32),  # in float32, weights that sum to 1 within rounding make exactly 1
    )

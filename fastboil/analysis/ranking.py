"""`best`: the best few designs under constraints, with their coordinates."""

import itertools
import json
import math
from collections.abc import Hashable, Iterable

import dask
import numpy as np
import xarray as xr

from fastboil.analysis.top_k import FIELDS_BEFORE_VALUES, TopK, Winners
from fastboil.errors import FastboilWarning, InputError, suggest, suggests_keywords, warn
from fastboil.flags import Flag
from fastboil.jobs.limits import Limit, LimitsLike, limited_names, limited_quantity, read_limits
from fastboil.jobs.room import require_memory
from fastboil.sweeps.blocks import as_flags, flags_of, is_flags, is_method_axis, require_dataset
from fastboil.wording import counted_among, joined

_COPIES = 6  # of the winners, while chunks are merged and coordinates gathered
_BYTES_PER_NUMBER = 8
_ADDED_NAMES = ("rank", "feasible")
# What fills a rank that no point takes, by NumPy's letter for the kind of data. For numbers it is NaN.
_BLANKS: dict[str, str | np.generic] = {
    "O": "",
    "U": "",
    "T": "",
    "M": np.datetime64("NaT", "s"),
    "m": np.timedelta64("NaT", "s"),
}


@suggests_keywords
def best(
    ds: xr.Dataset,
    variable: str = "h",
    *,
    k: int = 1,
    minimize: bool = False,
    subject_to: LimitsLike | None = None,
    per: str | Iterable[str] = (),
    in_range_only: bool = True,
) -> xr.Dataset:
    """The best few points of a result, with their coordinates. They are computed now, in bounded memory.

    Methods are never ranked against each other: every combination of them has a ranking of its own.

    Parameters
    ----------
    ds : xarray.Dataset
        A whole result, with its flags, such as `sweep`, `rate` or `quality_mean` gives.
    variable : str
        The variable to rank by.
    k : int
        How many points each ranking holds.
    minimize : bool
        Whether the lowest value is the best, and not the highest.
    subject_to : dict, str, or a list of str, optional
        Limits on variables or coordinates: text such as "dpdz < 5 kPa/m", or pairs (low, high), as in
        {"dpdz": (None, "5 kPa/m")}. A pair includes its ends. Each is a number in SI units, text with a unit,
        or None for no limit.
    per : str or sequence of str
        Axes at each value of which there is a separate ranking.
    in_range_only : bool
        Whether a point counts only if the flags of `variable` and of the constrained variables are 0.

    Returns
    -------
    xarray.Dataset
        The winning points, on the axes of the methods, `per`, and `rank` from 1. Of equal points the first
        wins. `feasible` counts the points that qualified, and the ranks beyond it are NaN.
    """
    require_dataset(ds, "best")
    limits = _read_limits(ds, subject_to)
    _require_numbers(ds, variable, "There is no variable")
    if isinstance(k, bool) or not isinstance(k, int | np.integer) or k < 1:
        raise InputError(f"k must be a whole number of at least 1; got {k!r}.")
    if taken := [repr(name) for name in _ADDED_NAMES if name in ds.variables or name in ds.dims]:
        raise InputError(f"Rename {joined(taken)} in the dataset: best adds its own of that name.")

    compared = list(dict.fromkeys([variable, *limits]))
    flags = list(dict.fromkeys(flag for name in compared for flag in flags_of(ds, name)))
    dims_by_name = {name: ds.variables[name].dims for name in (*compared, *flags)}
    dims = list(dict.fromkeys(itertools.chain(*dims_by_name.values())))
    method_dims, per_dims = [dim for dim in dims if is_method_axis(dim)], _read_per(per, dims)
    kept = (*method_dims, *per_dims)
    sizes = {dim: ds.sizes[dim] for dim in (*method_dims, *dims)}  # with the methods first
    if empty := [dim for dim, size in sizes.items() if not size]:
        raise InputError(f"The axis {empty[0]} is empty, so there is nothing to rank.")

    points_per_ranking = math.prod(size for dim, size in sizes.items() if dim not in kept)
    top = TopK(
        dims_by_name=dims_by_name,
        sizes=sizes,
        kept=kept,
        k=min(int(k), points_per_ranking),
        minimize=bool(minimize),
        limits=limits,
        must_be_zero=tuple(flags) if in_range_only else (),
    )
    _require_room(top, ds)
    winners = top.run(ds)
    _warn_of_empty_rankings(top, winners)

    record = {
        "variable": variable,
        "minimize": bool(minimize),
        "subject_to": {name: limit.as_record() for name, limit in limits.items()},
        "per": [str(dim) for dim in per_dims],
        "in_range_only": bool(in_range_only),
    }
    attributes = ds.attrs | {"fastboil_result": "best", "ranking": json.dumps(record)}
    return _gather(ds, top, winners).assign_attrs(attributes)


def _require_room(top: TopK, ds: xr.Dataset) -> None:
    ranks = top.k * math.prod(top.sizes[dim] for dim in top.kept)
    numbers_per_rank = _COPIES * (FIELDS_BEFORE_VALUES + len(top.dims_by_name)) + len(ds.variables)
    remedy = "Lower k, or name fewer axes in per."
    require_memory(ranks * numbers_per_rank * _BYTES_PER_NUMBER, f"{ranks:,} ranks", remedy)


def _warn_of_empty_rankings(top: TopK, winners: Winners) -> None:
    empty, total = int(np.count_nonzero(winners.feasible == 0)), winners.feasible.size
    if empty:
        where = f" for {counted_among(empty, total, 'ranking')}" if total > 1 else ""
        hint = " Only points in range count, unless in_range_only is false." if top.must_be_zero else ""
        warn(f"No point qualifies{where}, so the best is NaN.{hint}", FastboilWarning)


def _require_numbers(ds: xr.Dataset, name: object, complaint: str) -> None:
    known = [str(each) for each, variable in ds.variables.items() if variable.dtype.kind in "fiub"]
    if not isinstance(name, str) or name not in known:
        results = ", ".join(str(each) for each in ds.data_vars if not is_flags(each))
        raise InputError(f"{complaint} {name!r} of numbers; the results are {results}.{suggest(name, known)}")


def _read_limits(ds: xr.Dataset, subject_to: object) -> dict[str, Limit]:
    for name in limited_names(subject_to):
        _require_numbers(ds, name, "subject_to cannot apply: there is no variable")
    return read_limits(subject_to, lambda name: limited_quantity(name, ds[name].attrs.get("units")))


def _read_per(per: object, dims: list[Hashable]) -> list[Hashable]:
    """The axes that are named, less those of methods, which always have separate rankings."""
    if per is None:
        return []
    named = list(per) if isinstance(per, Iterable) and not isinstance(per, str) else [per]
    for dim in named:
        if dim not in dims:
            axes = [str(axis) for axis in dims if not is_method_axis(axis)]
            raise InputError(
                f"per names {dim!r}, but the axes are {', '.join(axes) or 'none'}.{suggest(dim, axes)}"
            )
    return [dim for dim in dict.fromkeys(named) if not is_method_axis(dim)]


def _gather(ds: xr.Dataset, top: TopK, winners: Winners) -> xr.Dataset:
    """The dataset at the winning points, with the variables that lie along no ranked axis as they were."""
    ds = ds.assign_coords({dim: np.arange(ds.sizes[dim]) for dim in top.ranked if dim not in ds.coords})
    exists = xr.Variable((*top.kept, "rank"), winners.exists)
    variables = dict(ds.drop_dims(top.ranked).compute().variables)
    for name, variable in _at_winners(ds, top, winners).items():
        variables[name] = _masked(name, variable, ds.variables[name].dtype, exists)

    rank = xr.Variable("rank", np.arange(1, top.k + 1), {"long_name": "rank, from 1 for the best"})
    feasible = xr.Variable(top.kept, winners.feasible, {"long_name": "number of points that qualified"})
    return xr.Dataset(
        {name: variables[name] for name in ds.data_vars} | {"feasible": feasible},
        {name: variables[name] for name in ds.coords} | {"rank": rank},
    )


def _at_winners(ds: xr.Dataset, top: TopK, winners: Winners) -> dict[Hashable, xr.Variable]:
    """What the search read is taken from it. Anything else is computed, at the winning points alone."""
    dims, shape = (*top.kept, "rank"), winners.exists.shape
    indexers = {dim: xr.Variable(dims, positions) for dim, positions in winners.positions.items()}
    for axis, dim in enumerate(top.kept):
        positions: np.ndarray = np.indices(shape, sparse=True)[axis]
        indexers[dim] = xr.Variable(dims, np.broadcast_to(positions, shape))

    picked: dict[Hashable, xr.Variable] = {}
    for name, variable in ds.variables.items():
        if name in winners.values and name in ds.data_vars:
            picked[name] = xr.Variable(dims, winners.values[str(name)], variable.attrs)
        elif set(variable.dims) & set(top.ranked):
            picked[name] = variable.to_base_variable().isel(indexers, missing_dims="ignore")
    lazy = [name for name, variable in picked.items() if variable.chunks is not None]
    for name, values in zip(lazy, dask.compute(*(picked[name].data for name in lazy)), strict=True):
        picked[name] = picked[name].copy(data=values)
    return picked


def _masked(name: Hashable, variable: xr.Variable, dtype: np.dtype, exists: xr.Variable) -> xr.Variable:
    """With its original type again, and blank at the ranks that no point fills."""
    variable = variable.transpose(..., *exists.dims)
    values = variable.values
    if is_flags(name):
        values = np.where(exists.values, as_flags(values), int(Flag.NOT_APPLICABLE))
        values = values.astype(dtype if dtype.kind in "iu" else np.uint8)
    elif exists.values.all():
        values = values.astype(dtype)
    else:
        values = np.where(exists.values, values, _BLANKS.get(dtype.kind, np.nan))
    return xr.Variable(variable.dims, values, variable.attrs)

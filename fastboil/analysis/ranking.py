"""`best`: the best few designs under constraints, with their coordinates."""

import json
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import dask
import numpy as np
import xarray as xr

from fastboil.analysis.top_k import TopK, Winners
from fastboil.errors import FastboilWarning, InputError, suggest, suggests_keywords, warn
from fastboil.flags import Flag
from fastboil.jobs.room import require_memory
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.sweeps.blocks import as_flags, flags_of, is_flags, is_method_axis, require_dataset
from fastboil.units.conversion import to_si
from fastboil.wording import joined

_COPIES = 6  # of the winners, while chunks are merged and coordinates gathered


@suggests_keywords
def best(
    ds: xr.Dataset,
    variable: str = "h",
    *,
    k: int = 1,
    minimize: bool = False,
    subject_to: Mapping[str, Sequence[float | str | None]] | None = None,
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
    subject_to : mapping, optional
        The limits ``(low, high)`` of variables or coordinates, as in ``{"dpdz": (None, "5 kPa/m")}``. Each
        end is a number in SI units, text with a unit, or None for no limit. The ends themselves are allowed.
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
    if taken := [repr(name) for name in ("rank", "feasible") if name in (*ds.variables, *ds.dims)]:
        raise InputError(f"Rename {joined(taken)} in the dataset: best adds its own of that name.")
    compared = list(dict.fromkeys([variable, *limits]))
    flags = list(dict.fromkeys(name for each in compared for name in flags_of(ds, each)))
    dims = list(dict.fromkeys(dim for name in (*compared, *flags) for dim in ds.variables[name].dims))
    kept = [*filter(is_method_axis, dims), *_read_per(per, dims)]
    dims.sort(key=lambda dim: not is_method_axis(dim))
    if empty := [dim for dim in dims if not ds.sizes[dim]]:
        raise InputError(f"The axis {empty[0]} is empty, so there is nothing to rank.")

    k = min(int(k), math.prod(ds.sizes[dim] for dim in dims if dim not in kept))
    names = tuple(dict.fromkeys([*compared, *flags]))
    count = k * math.prod(ds.sizes[dim] for dim in kept)
    advice = "Lower k, or name fewer axes in per."
    require_memory(count * 8 * (_COPIES * (len(names) + 3) + len(ds.variables)), f"{count:,} ranks", advice)
    top = TopK(
        own_dims={name: ds.variables[name].dims for name in names},
        sizes={dim: ds.sizes[dim] for dim in dims},
        kept=tuple(kept),
        k=k,
        sign=-1.0 if minimize else 1.0,
        limits=limits,
        must_be_zero=tuple(flags) if in_range_only else (),
    )
    winners = top.run(ds)
    if lacking := int(np.count_nonzero(winners.feasible == 0)):
        where = f" for {lacking:,} of {winners.feasible.size:,} rankings" * (winners.feasible.size > 1)
        hint = " Only points in range count, unless in_range_only is false." * bool(top.must_be_zero)
        warn(f"No point qualifies{where}, so the best is NaN.{hint}", FastboilWarning)

    result = _gather(ds, top, winners)
    finite = {name: [end if math.isfinite(end) else None for end in ends] for name, ends in limits.items()}
    ranking = {"variable": variable, "minimize": bool(minimize), "subject_to": finite}
    ranking |= {"per": [str(d) for d in kept if not is_method_axis(d)], "in_range_only": bool(in_range_only)}
    return result.assign_attrs(ds.attrs | {"fastboil_result": "best", "ranking": json.dumps(ranking)})


def _require_numbers(ds: xr.Dataset, name: object, complaint: str) -> None:
    known = [str(each) for each, variable in ds.variables.items() if variable.dtype.kind in "fiub"]
    if not isinstance(name, str) or name not in known:
        results = ", ".join(str(each) for each in ds.data_vars if not is_flags(each))
        raise InputError(f"{complaint} {name!r} of numbers; the results are {results}.{suggest(name, known)}")


def _read_limits(ds: xr.Dataset, subject_to: object) -> dict[str, tuple[float, float]]:
    example = "as in subject_to={'dpdz': (None, 5000)}"
    if not isinstance(subject_to, Mapping | None):
        raise InputError(f"subject_to maps names to (low, high), {example}; got {subject_to!r}.")
    limits = {}
    for name, ends in (subject_to or {}).items():
        _require_numbers(ds, name, "subject_to cannot apply: there is no variable")
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise InputError(f"The limits of {name} are (low, high), {example}; got {ends!r}.")
        quantity = QUANTITIES.get(name) or Quantity(name, str(ds[name].attrs.get("units", "1")), "limit")
        low, high = (
            default if end is None else to_si(end, quantity)
            for end, default in zip(ends, (-math.inf, math.inf), strict=True)
        )
        if np.ndim(low) or np.ndim(high) or not low <= high:
            raise InputError(f"The limits of {name} must be two numbers, the lower first; got {ends!r}.")
        limits[name] = float(low), float(high)
    return limits


def _read_per(per: object, dims: list[Hashable]) -> list[Hashable]:
    listed = (
        list(per) if isinstance(per, Iterable) and not isinstance(per, str) else [per] * (per is not None)
    )
    for dim in listed:
        if dim not in dims:
            axes = [str(each) for each in dims if not is_method_axis(each)]
            raise InputError(
                f"per names {dim!r}, but the axes are {', '.join(axes) or 'none'}.{suggest(dim, axes)}"
            )
    return [dim for dim in dict.fromkeys(listed) if not is_method_axis(dim)]


def _gather(ds: xr.Dataset, top: TopK, winners: Winners) -> xr.Dataset:
    """The dataset at the winning points. What the search did not read is computed there alone."""
    dims = (*top.kept, "rank")
    exists = xr.Variable(dims, winners.exists)
    unlabelled = {dim: np.arange(ds.sizes[dim]) for dim in top.ranked if dim not in ds.coords}
    ds = ds.assign_coords(unlabelled)
    at = {dim: xr.Variable(dims, positions) for dim, positions in winners.positions.items()}
    for axis, dim in enumerate(top.kept):
        along = np.arange(ds.sizes[dim]).reshape([-1 if i == axis else 1 for i in range(len(dims))])
        at[dim] = xr.Variable(dims, np.broadcast_to(along, exists.shape))

    picked: dict[Hashable, xr.Variable] = {}
    for name, variable in ds.variables.items():
        if name in winners.values and name in ds.data_vars:
            picked[name] = xr.Variable(dims, winners.values[str(name)], variable.attrs)
        elif set(variable.dims) & set(top.ranked):
            picked[name] = variable.to_base_variable().isel(
                {dim: at[dim] for dim in variable.dims if dim in at}
            )
    lazy = [name for name, variable in picked.items() if variable.chunks is not None]
    for name, values in zip(lazy, dask.compute(*(picked[name].data for name in lazy)), strict=True):
        picked[name] = picked[name].copy(data=values)
    picked = {name: _masked(name, v, ds.variables[name].dtype, exists) for name, v in picked.items()}

    rest = ds.drop_dims(top.ranked).compute()
    rank = xr.Variable("rank", np.arange(1, top.k + 1), {"long_name": "rank, from 1 for the best"})
    feasible = xr.Variable(top.kept, winners.feasible, {"long_name": "number of points that qualified"})
    return xr.Dataset(
        {name: picked.get(name, rest.variables.get(name)) for name in ds.data_vars} | {"feasible": feasible},
        {name: picked.get(name, rest.variables.get(name)) for name in ds.coords} | {"rank": rank},
    )


def _masked(name: Hashable, variable: xr.Variable, dtype: np.dtype, exists: xr.Variable) -> xr.Variable:
    """With its own type again, and blank at the ranks that no point fills."""
    variable = variable.transpose(*(dim for dim in variable.dims if dim not in exists.dims), *exists.dims)
    values = variable.values
    if is_flags(name):
        values = np.where(exists.values, as_flags(values), int(Flag.NOT_APPLICABLE))
        values = values.astype(dtype if dtype.kind in "iu" else np.uint8)
    elif exists.values.all():
        values = values.astype(dtype)
    else:
        blanks: dict[str, Any] = {
            "O": "",
            "U": "",
            "T": "",
            "M": np.datetime64("NaT", "s"),
            "m": np.timedelta64("NaT", "s"),
        }
        values = np.where(exists.values, values, blanks.get(dtype.kind, np.nan))
    return xr.Variable(variable.dims, values, variable.attrs)

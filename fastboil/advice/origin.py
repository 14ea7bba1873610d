"""The recipes behind a result: those that it still holds, or ones made again from its Job."""

import warnings
from typing import NamedTuple

import numpy as np
import xarray as xr

from fastboil.errors import FastboilWarning, InputError
from fastboil.jobs.job import Job
from fastboil.jobs.record import JobRecord, recorded_job
from fastboil.jobs.repeating import coordinate_of, repeated_job
from fastboil.jobs.table import MODEL_AXES, JobKind
from fastboil.sweeps.blocks import is_method_axis, lazy_data
from fastboil.sweeps.datasets import lazy_dataset
from fastboil.sweeps.lazy import reader_of, require_no_query_planning
from fastboil.sweeps.recipe import Recipe

_WITH_REASONS = (*JobKind, "enhancement")


class Origin(NamedTuple):
    """A recipe, and the array of flags that it fills, which labels its axes."""

    recipe: Recipe
    flags: xr.DataArray


def origins(result: xr.Dataset, known_only: bool = False) -> list[Origin]:
    """One for each of a sweep's variables, or one for a rating. Raises if they cannot be made again.

    `known_only` passes over a user's method that this program has not declared.
    """
    if result.attrs.get("fastboil_result") not in _WITH_REASONS:
        raise InputError("Reasons are given for a sweep or a rating, and this dataset is neither.")
    require_no_query_planning()  # or the job's arguments would be offered as the remedy
    try:
        record = recorded_job(result.attrs)
        if record is None:
            raise InputError("its attributes hold no job that this release can read.")
        if found := _held(result, record.kind) or _held(_repeated(result, record, known_only), record.kind):
            return found
        raise InputError("none of its methods can run.")
    except ValueError as cause:
        raise InputError(
            f"Give explain the job's arguments, since it cannot repeat the job from this result: {cause}"
        ) from None


def _held(result: xr.Dataset, kind: JobKind) -> list[Origin]:
    """Those of a result that is still lazy, and none for any other."""
    if kind.is_rating:
        wanted = ["flags"]
    else:
        wanted = [str(dim).removesuffix("method") + "flags" for dim in result.coords if is_method_axis(dim)]
    found = []
    for name in result.data_vars:
        if name in wanted:
            reader = reader_of(lazy_data(result.variables[name]))
            if reader is None:
                return []
            found.append(Origin(reader.recipe, result[name]))
    return found


def _repeated(result: xr.Dataset, record: JobRecord, known_only: bool) -> xr.Dataset:
    """The same job, lazily, with the result's own selection of methods and settings."""
    with warnings.catch_warnings(action="ignore", category=FastboilWarning):
        job = repeated_job(result, record, known_only)
        again = lazy_dataset(job)
    for dim in map(str, list(again.dims)):
        if is_method_axis(dim) or dim in MODEL_AXES:
            again = _selected_like(result, again, dim, job)
    if "tube" in again.coords:
        again = again.assign_coords(tube=result["tube"].variable)
    return again


def _selected_like(result: xr.Dataset, again: xr.Dataset, dim: str, job: Job) -> xr.Dataset:
    if not job.kind.is_rating and dim not in result.coords and dim.removesuffix("_method") not in result:
        return again.drop_dims(dim)  # the selection leaves out this variable of the sweep
    labels = coordinate_of(result, dim).values
    if dim == "dpdz_method" and job.kind.is_rating and not job.chosen.of("dpdz"):
        again = again.assign_coords({dim: np.ravel(labels)})  # the default's label depends on the tubes
    found = np.isin(labels, again[dim].values)
    if not found.any():
        return again.drop_dims(dim)
    return again.sel({dim: labels[found] if labels.ndim else labels})

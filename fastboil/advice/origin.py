"""The recipes behind a result: those that it still holds, or ones made again from its record."""

import json
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import fastboil
from fastboil.declarations.registry import find_method, methods
from fastboil.errors import FastboilWarning, InputError
from fastboil.jobs.axes import listed_tubes
from fastboil.jobs.request import Request
from fastboil.quantities import QUANTITIES
from fastboil.sweeps.blocks import is_flags, is_method_axis, lazy_data
from fastboil.sweeps.lazy import reader_of, require_no_query_planning
from fastboil.sweeps.rating_dataset import Rating
from fastboil.sweeps.recipe import Recipe
from fastboil.sweeps.sweep import sweep
from fastboil.tubes import KINDS, Tube

_OUTER = ("secondary", "arrangement")


class Origin(NamedTuple):
    """A recipe, and the array of flags that it fills, which labels its axes."""

    recipe: Recipe
    flags: xr.DataArray


def holds_designs(result: xr.Dataset) -> bool:
    return "flags" in result


def lazy_rating(methods: Any, *, fluid: Any, tube: Any, chunks: Any = None, **inputs: Any) -> xr.Dataset:
    """Of tubes or of bundles."""
    tube, tubes = listed_tubes(tube)
    return Rating(Request(methods, tubes, inputs), fluid, tube, chunks).lazy()


def origins(result: xr.Dataset, known_only: bool = False) -> list[Origin]:
    """One for each of a sweep's variables, or one for a rating. Raises if they cannot be made again.

    `known_only` passes over a user's method that this program has not declared.
    """
    if result.attrs.get("fastboil_result") not in ("sweep", "rating", "bundle_rating", "enhancement"):
        raise InputError("Reasons are given for a sweep or a rating, and this dataset is neither.")
    require_no_query_planning()  # or the job's arguments would be offered as the remedy
    try:
        if found := _held(result) or _held(_repeated(result, known_only)):
            return found
        raise InputError("none of its methods can run.")
    except (ValueError, KeyError) as cause:
        why = f"it lacks {cause}." if isinstance(cause, KeyError) else cause
        raise InputError(
            f"Give explain the job's arguments, since it cannot repeat the job from this result: {why}"
        ) from None


def _held(result: xr.Dataset) -> list[Origin]:
    own = [f"{str(dim).removesuffix('method')}flags" for dim in result.coords if is_method_axis(dim)]
    found = []
    for name in ["flags"] if holds_designs(result) else filter(own.__contains__, filter(is_flags, result)):
        reader = reader_of(lazy_data(result.variables[name]))
        if reader is None:
            return []
        found.append(Origin(reader.recipe, result[name]))
    return found


def _repeated(result: xr.Dataset, known_only: bool) -> xr.Dataset:
    """The same job at the result's own coordinates, lazily, so that a selection stays one."""
    if (version := result.attrs["fastboil_version"]) != fastboil.__version__:
        raise InputError(f"it is from fastboil {version}, whose limits may differ.")
    request = json.loads(result.attrs["request"])
    for name in ("plain", "profiles", *("k_wall", "rho_wall") * ("wall" in request)):
        request.pop(name, None)
    arguments = {
        name: result[name].reset_coords(drop=True) if _is_column(result, name) else value
        for name, value in request.items()
    }
    arguments["tube"], tubes = listed_tubes(_tubes(result, request["tube"]))
    known = {method.name for method in methods()}
    named = [find_method(name) for name in arguments.pop("methods") if name in known or not known_only]
    suited = [method for method in named if any(map(method.suits, tubes))]
    with warnings.catch_warnings(action="ignore", category=FastboilWarning):
        again = (lazy_rating if holds_designs(result) else sweep)(suited, **arguments)
    if not all(
        source in result.attrs["property_source"] for source in again.attrs["property_source"].split("; ")
    ):
        raise InputError("its fluid is not one that fastboil knows by name.")
    for dim in (str(dim) for dim in list(again.dims) if is_method_axis(dim) or dim in _OUTER):
        labels = result[dim].values if dim in result.coords else np.array([], str)
        if dim == "dpdz_method" and holds_designs(result) and not any(m.variable == "dpdz" for m in suited):
            again = again.assign_coords({dim: np.ravel(labels)})  # the default's label depends on the tubes
        found = np.isin(labels, again[dim].values)
        again = (
            again.sel({dim: labels[found] if labels.ndim else labels})
            if found.any()
            else again.drop_dims(dim)
        )
    return again.assign_coords(tube=result["tube"].variable) if "tube" in again.coords else again


def _is_column(result: xr.Dataset, name: str) -> bool:
    return name in result.coords and (name in ("fluid", "orientation") or result[name].dtype.kind in "fiu")


def _tubes(result: xr.Dataset, described: Any) -> Tube | xr.DataArray:
    labels = result["tube"]
    listed = [
        entry for entry in (described if isinstance(described, list) else [described]) if entry != "..."
    ]
    if not labels.ndim:
        return _tube(result, listed)
    tubes = np.empty(labels.size, object)
    built: dict[str, Tube] = {}
    for position, label in enumerate(labels.values):
        if label not in built:
            built[label] = _tube(result, listed, {labels.dims[0]: position})
        tubes[position] = built[label]
    return xr.DataArray(tubes, dims=labels.dims)


def _tube(result: xr.Dataset, listed: list[dict[str, Any]], at: Mapping[Any, int] | None = None) -> Tube:
    """The record describes every tube of the job. This is the one whose fields the coordinates hold."""
    here = result.coords.to_dataset().isel(at or {})
    fields = {name for entry in listed for name in entry if name in QUANTITIES}
    held = {name for name in fields if here[name].notnull().any()}
    found = []
    for entry in listed:
        swept = {name for other in listed for name in other if isinstance(other[name], list | dict)}
        fixed = entry.keys() & fields - swept
        if fixed == held - swept and all(here[name] == entry[name] for name in fixed):
            given = {name: value for name, value in entry.items() if name != "kind"}
            given |= {name: result[name].reset_coords(drop=True) for name in entry.keys() & swept}
            given |= {  # a porous tube's curve is recorded as text
                name: json.loads(f"[{text[1:-1]}]") if text != "None" else None
                for name, text in given.items()
                if name.startswith("pool_")
            }
            found.append(KINDS[entry["kind"]](**given))
    named = found if len(found) == 1 else [tube for tube in found if tube.label == here["tube"].item()]
    if len(named) != 1:
        raise InputError(f"it does not say which tube {here['tube'].item()} is.")
    return named[0]

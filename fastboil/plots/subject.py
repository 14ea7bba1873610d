"""What to show of a result: the names that the user gave, checked, or else the usual ones."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from fastboil.errors import InputError, suggest
from fastboil.plots import view
from fastboil.quantities import GEOMETRY
from fastboil.sweeps.blocks import is_flags

MOST_VARIABLES = 6
FEW_VALUES = 4  # too few for an axis of a picture
# A picture shows those of the first group that the result has.
_USUAL_VARIABLES = (
    ("enhancement_factor", "pressure_drop_ratio", "performance_factor"),
    ("h_spread", "duty_spread", "length_spread"),
    ("length", "duty", "dp"),
    ("h", "dpdz", "void", "regime"),
)
_FIRST_ON_A_MAP = ("helix_angle", "n_fins", *(quantity.name for quantity in GEOMETRY), "x", "G")


def read_at(at: object) -> dict[str, Any]:
    if not isinstance(at, Mapping | None):
        raise InputError(
            f"at gives a value for each axis to hold, as in {{'G': 300}} ({{G = 300}} in a spec); got {at!r}."
        )
    return dict(at or {})


def listed_names(names: object) -> list[str]:
    if not isinstance(names, str | list | tuple | None):
        raise InputError(f"Give a name or a list of names; got {names!r}.")
    return [names] if isinstance(names, str) else list(dict.fromkeys(map(str, names or ())))


def require_known(what: str, names: Sequence[str], known: Sequence[str]) -> None:
    for name in names:
        if name not in known:
            hint = suggest(name, known) or f" It has {', '.join(known) or 'none'}."
            raise InputError(f"The result has no {what} {name!r}.{hint}")


def usual_variables(ds: xr.Dataset, numbers: Sequence[str]) -> list[str]:
    if not numbers:
        raise InputError("The dataset holds no results to draw.")
    if "ranking" in ds.attrs:  # the winners' own values are the finding
        designs = [str(n) for n, c in ds.coords.items() if "rank" in c.dims and "units" in c.attrs]
        return [json.loads(ds.attrs["ranking"])["variable"], *designs][:MOST_VARIABLES]
    if "length" in numbers and "duty" in numbers:  # the outlet is given, so the duty hardly varies
        numbers = [name for name in numbers if name != "duty"]
    groups = ([name for name in group if name in numbers] for group in _USUAL_VARIABLES)
    return next(filter(None, groups), list(numbers[:2]))


def numeric_results(ds: xr.Dataset) -> list[str]:
    return [str(n) for n, v in ds.data_vars.items() if v.dtype.kind in "fiu" and not is_flags(n)]


def in_drawing_order(dims: Iterable[str]) -> list[str]:
    """The tube's geometry first, since that is what a designer chooses."""
    return sorted(dims, key=lambda dim: (*_FIRST_ON_A_MAP, dim).index(dim))


def design_of(optimum: Any) -> dict[str, float]:
    if getattr(optimum, "attrs", {}).get("fastboil_result") != "optimum":
        raise InputError("optimum must be what optimize returns for one objective.")
    if not optimum["feasible"]:
        raise InputError("No design is feasible, so there is no optimum to draw.")
    return {name: float(optimum[name]) for name in view.request_of(optimum)["vary"]}


def around_optimum(ds: xr.Dataset) -> xr.Dataset:
    """The slice through the optimum that `optimize` keeps in its variables `map_*`."""
    names = {str(name): str(name).removeprefix("map_") for name in ds.variables if name[:4] == "map_"}  # type: ignore[index]
    over = [names[str(dim)] for dim in ds["map_flags"].dims]
    held = {name: ds[name].variable for name in design_of(ds) if name not in over}
    return ds[[name for name in names if name in ds.data_vars]].rename(names).assign_coords(held)


def as_grid(ds: xr.Dataset) -> xr.Dataset:
    """The rows of a CSV file on their axes again, if they are every combination of its first columns."""
    if "row" not in ds.dims or ds.attrs:
        return ds
    columns = {str(name): c.values for name, c in ds.coords.items() if c.dims == ("row",)}
    single = {name: ds[name].variable[0] for name, v in columns.items() if v.size and (v == v[0]).all()}
    ds = ds.assign_coords(single)
    counts: dict[str, int] = {}
    for name in (name for name in columns if name not in single):
        if math.prod(counts.values()) < ds.sizes["row"]:
            counts[name] = np.unique(columns[name]).size
    if math.prod(counts.values()) != ds.sizes["row"] or "case" in counts or not counts:
        return ds.drop_vars("case", errors="ignore")
    indexed = ds.drop_vars(columns.keys() - single.keys() - counts.keys()).set_index(row=list(counts))
    if not indexed.indexes["row"].is_unique:
        return ds
    grid = indexed.unstack("row") if len(counts) > 1 else indexed.rename(row=next(iter(counts)))
    return grid.assign_coords({name: grid[name].assign_attrs(ds[name].attrs) for name in counts})

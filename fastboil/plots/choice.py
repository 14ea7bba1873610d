"""`plot`: the picture that suits a result."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import xarray as xr

from fastboil.errors import InputError, suggest, suggests_keywords
from fastboil.files import PathLike
from fastboil.plots import profiles, view
from fastboil.plots.lines import plot_cases, plot_lines
from fastboil.plots.maps import plot_map
from fastboil.plots.pareto import plot_pareto
from fastboil.plots.sensitivity import plot_sensitivity
from fastboil.plots.style import KINDS, Kind, literal
from fastboil.plots.subject import (
    FEW_VALUES,
    MOST_VARIABLES,
    around_optimum,
    as_grid,
    design_of,
    in_drawing_order,
    listed_names,
    numeric_results,
    read_at,
    require_known,
    usual_variables,
)
from fastboil.storage.opening import open_result
from fastboil.sweeps.blocks import is_method_axis, require_dataset
from fastboil.units.display import UnitSystem, unit_system

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@suggests_keywords
def plot(
    result: xr.Dataset | PathLike,
    kind: Kind | None = None,
    *,
    variables: str | Sequence[str] | None = None,
    over: str | Sequence[str] | None = None,
    at: Mapping[str, float | str] | None = None,
    optimum: xr.Dataset | None = None,
    units: UnitSystem = "metric",
) -> "Figure":
    """Draw a result. Only the slices that are drawn are computed or read.

    Parameters
    ----------
    result : xarray.Dataset or path
        Any result of fastboil, or the file that holds one.
    kind : {"map", "lines", "cases", "pareto", "profiles", "flow_map", "parity"}, optional
        By default, the kind that suits the result. See below.
    variables : str or list of str, optional
        Up to six results to show, such as "h" and "dpdz".
    over : str or list of str, optional
        The axis of lines, or the two axes of a map with the horizontal one first.
    at : dict, optional
        Where to hold other axes: a number in SI, text with a unit, or a label. A number takes the nearest
        value of its axis. An axis that is neither drawn nor named here is held at its middle.
    optimum : xarray.Dataset, optional
        The result of `optimize`, to mark on a map.
    units : {"metric", "us", "si"}
        The units of the picture. Metric is °C, kPa, kW and mm. They do not change how `at` is read.

    Returns
    -------
    matplotlib.figure.Figure
        The kinds of picture are these.

        - "map": a panel for each method over two axes, on one scale, with the highest point in range marked.
          It is the default for an optimum, and for two axes besides `x` with over four values each.
        - "lines": each method against one axis, with a band over those in range. A further axis of names, or
          of up to four values, gives columns. It is the default for other sweeps, ratings and rankings.
        - "cases": each result against each input, for a sample or a table of cases.
        - "pareto": the front of several objectives, coloured by each varied input.
        - "profiles": h, quality, temperatures and pressure along a tube or up a bundle. It is the default
          for a rating with profiles, unless an axis has over four numbers.
        - "flow_map": the qualities on a flow-pattern map, for a plain tube at the inlet's state and the mean
          heat flux.
        - "parity": predicted against measured, for the result of `compare`.
    """
    units = unit_system(units)
    if kind is not None and (not isinstance(kind, str) or kind not in KINDS):
        raise InputError(f"kind is one of {', '.join(KINDS)}; got {kind!r}.{suggest(kind, KINDS)}")
    at = read_at(at)
    if isinstance(result, str | os.PathLike):
        with open_result(result) as opened:
            return plot(opened, kind, variables=variables, over=over, at=at, optimum=optimum, units=units)
    ds = as_grid(require_dataset(result, "plot"))
    made_by = ds.attrs.get("fastboil_result")
    if made_by == "comparison" or kind == "parity":
        return _parity(ds, made_by, kind, units)
    if made_by == "flow_map":
        from fastboil.plots.flow_map import plot_flow_map

        return plot_flow_map(ds.compute(), units=units)
    if made_by == "wilson":
        from fastboil.plots.wilson import plot_wilson

        return plot_wilson(ds.compute(), units=units)
    if made_by == "sensitivity":
        return plot_sensitivity(ds.compute(), listed_names(variables), units)
    if kind == "pareto" or made_by == "pareto":
        return plot_pareto(ds, units)
    if made_by == "optimum":
        return _of_optimum(ds, units)

    axes = [str(dim) for dim in ds.dims]
    require_known("axis", list(at), axes)
    unknown = [name for name in listed_names(over) if name not in axes]
    drawable = [dim for dim in axes if not is_method_axis(dim)]
    require_known("axis", unknown, drawable)
    if both := at.keys() & set(listed_names(over)):
        raise InputError(f"{both.pop()} cannot be both drawn (over) and held (at).")
    if not all(ds.sizes.values()):
        raise InputError("The result is empty, so there is nothing to draw.")
    if kind == "flow_map":
        from fastboil.plots.flow_path import plot_path

        return plot_path(ds, at, units)
    dim = profiles.along(ds)
    numbers = numeric_results(ds)
    require_known("variable", names := listed_names(variables), numbers)
    if len(names) > MOST_VARIABLES:
        raise InputError(f"A picture shows up to {MOST_VARIABLES} variables, not {len(names)}.")
    is_swept = any(
        ds.sizes[axis] > FEW_VALUES and "units" in ds[axis].attrs for axis in {*ds.dims} - {dim, *at}
    )
    by_default = made_by != "enhancement" and not is_swept
    wants_profiles = dim in ds[names[0]].dims if names else by_default
    if kind == "profiles" or (kind is None and dim and not over and wants_profiles):
        offered = [name for name in numbers if dim in ds[name].dims]
        require_known("profile", names if dim else [], offered)
        usual = [name for name in profiles.USUAL if name in offered]
        return profiles.plot_profiles(ds, names or usual or offered[:1], at, units)
    return _of_axes(ds, kind, names or usual_variables(ds, numbers), listed_names(over), at, optimum, units)


def _of_axes(
    ds: xr.Dataset,
    kind: str | None,
    names: list[str],
    over: list[str],
    at: dict[str, Any],
    optimum: xr.Dataset | None,
    units: UnitSystem,
) -> "Figure":
    free = [dim for dim in view.axes_of(ds, names) if dim not in at]
    cases = [dim for dim in over or free if view.columns_along(ds, dim)]
    numeric = [dim for dim in free if not view.is_labelled(ds, dim) and dim not in (*cases, "rank")]
    numeric = in_drawing_order(numeric)
    fine = [dim for dim in numeric if ds.sizes[dim] > FEW_VALUES]
    if kind is None:
        has_two_fine_axes = len(set(fine) - {"x"}) > 1 and "rank" not in ds.dims
        if len(over) > 1:
            kind = "map"
        elif cases:
            kind = "cases"
        elif not over and (optimum is not None or has_two_fine_axes):
            kind = "map"
        else:
            kind = "lines"

    if kind == "cases":
        if not cases:
            raise InputError("A picture of cases needs a sample or a table of cases.")
        return plot_cases(ds, names, cases[0], at, units)
    if kind == "lines":
        usual = ["x"] if "x" in numeric else (fine or numeric or free)[:1]
        across = over or usual
        if not across:  # one point: the methods side by side
            ds, across = ds.expand_dims(point=[""]), ["point"]
        if len(across) != 1 or across[0] not in (*free, "point"):
            raise InputError(f"Lines are drawn over one of the axes {', '.join(free)}; got {over}.")
        return plot_lines(ds, names, across[0], at, units)
    marked = None if optimum is None else design_of(optimum)
    ranked = sorted(numeric, key=lambda dim: (dim not in (marked or ()), dim not in fine))
    over = over or ranked[:2]
    if len(over) != 2 or not set(over) <= set(numeric):
        raise InputError(f"A map needs two axes of numbers, and there are: {', '.join(numeric) or 'none'}.")
    if optimum is not None and marked is not None:
        require_known("varied input", over, list(marked))
        fixed = {str(name): float(v) for name, v in optimum.coords.items() if name in numeric and not v.ndim}
        at = fixed | {name: value for name, value in marked.items() if name in numeric} | at
    return plot_map(ds, names, over, at, units, marked)


def _of_optimum(ds: xr.Dataset, units: UnitSystem) -> "Figure":
    design, around = design_of(ds), around_optimum(ds)
    over = [str(dim) for dim in around["flags"].dims]
    shown = [str(name) for name in around.data_vars if name != "flags"]
    if len(over) == 2:
        figure = plot_map(
            around, shown, over, {}, units, design, "Not feasible: out of range, or past a limit"
        )
    else:
        figure = plot_lines(around, shown, over[0], {}, units, optimum=design[over[0]])
    for axes, name in zip(figure.axes, shown, strict=False):
        axes.set_title(literal(around[name].attrs["methods"]), fontsize=9.5)
    return figure


def _parity(ds: xr.Dataset, made_by: str | None, kind: str | None, units: UnitSystem) -> "Figure":
    from fastboil.plots.parity import plot_parity

    if made_by != "comparison" or kind not in (None, "parity"):
        raise InputError("The result of compare has only a parity plot, and no other result has one.")
    return plot_parity(ds, units)

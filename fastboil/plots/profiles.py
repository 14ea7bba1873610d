"""A rating from inlet to outlet: its profiles, and its path on a flow-pattern map."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from fastboil.errors import InputError
from fastboil.fluids import Fluid, get_fluid
from fastboil.fluids.names import find_entry
from fastboil.plots import view
from fastboil.plots.few_methods import NOTE_OF_FEW, few_and_rest
from fastboil.plots.lines import Key, label_result
from fastboil.plots.style import GREY, add_grid, axis_label, line_style, literal, new_figure
from fastboil.tubes import Plain
from fastboil.units.display import UnitSystem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

USUAL = ("h", "x", "T", "p")
_MOST_LINES = 14
_FLAGGED = "† partly out of range, or an estimate"
_BESIDE_T = {"T_surface": ("Wall", (0, (4, 1.5))), "T_stream": ("Secondary stream", (0, (1, 1.2)))}
_MAP_OF_PROCESS = {"boiling": "regime.wojtan_2005", "condensation": "regime.el_hajal_2003"}


def along(ds: xr.Dataset) -> str | None:
    """The dimension of a rating's profiles, if it has them."""
    dim = "row" if ds.attrs.get("fastboil_result") == "bundle_rating" else "station"
    return dim if dim in ds.dims else None


def plot_profiles(ds: xr.Dataset, names: Sequence[str], at: Mapping[str, Any], units: UnitSystem) -> "Figure":
    """A panel for each variable, with a line for each method and each tube or fluid."""
    from matplotlib.lines import Line2D

    dim = along(ds)
    if dim is None:
        raise InputError(
            "The result has no profiles. Rate it with profiles=True (profiles = true in a spec)."
        )
    position = "z" if dim == "station" else "row"
    beside = [name for name in _BESIDE_T if name in ds.data_vars] * ("T" in names)
    labelled = [axis for axis in view.axes_of(ds, names) if view.is_labelled(ds, axis) and axis not in at]
    flags = ["flags"] * ("flags" in ds)
    part, held = view.hold(ds, [*names, *beside, *flags, position], [dim, *labelled[:1]], at)
    part = view.in_display_units(part, units)
    members = [part.isel({labelled[0]: i}) for i in range(part.sizes[labelled[0]])] if labelled else [part]
    split = [few_and_rest(member, names[0]) for member in members]
    lines = [
        (", ".join([*(str(one[axis].values) for axis in labelled[:1]), " with ".join(methods)]), one)
        for few, _ in split
        for methods, one in few
        if one[names[0]].notnull().any()
    ]
    if not lines:
        raise InputError(
            "No design here has a profile: see the rating's flags, or choose another with "
            "at (--at in a command)."
        )

    columns = min(2, len(names))
    figure, grid = new_figure(math.ceil(len(names) / columns), columns, panel=(5.4, 3.7), sharex=True)
    key = Key()
    for axes, name in zip(grid.flat, names, strict=False):
        for label, one in lines[:_MOST_LINES]:
            own = label + " †" * bool(flags and one[flags[0]] != 0)
            if own != label:
                key.extras["flagged"] = Line2D([], [], linestyle="", label=_FLAGGED)
            style = line_style(key.number(own)) | ({"marker": "o"} if dim == "row" else {})
            (key.handles[own],) = axes.plot(one[position], one[name], label=literal(own), **style)
            for other in beside if name == "T" else ():
                words, dashes = _BESIDE_T[other]
                axes.plot(one[position], one[other], color=style["color"], linestyle=dashes, linewidth=1)
                key.extras[other] = Line2D([], [], color=GREY, linestyle=dashes, linewidth=1, label=words)
        label_result(axes, part[name].assign_attrs({"long_name": "temperature"} if name == "T" else {}))
        add_grid(axes)
    for axes in grid[-1]:
        axes.set_xlabel(axis_label(position, part[position].attrs))
    for axes in grid.flat[len(names) :]:
        axes.set_axis_off()
    notes = [f"The first {_MOST_LINES} of {len(lines)} lines."] * (len(lines) > _MOST_LINES)
    notes += [NOTE_OF_FEW] * any(rest for _, rest in split)
    view.add_caption(figure, part, held, *notes)
    key.finish(figure)
    return figure


def plot_path(ds: xr.Dataset, at: Mapping[str, Any], units: UnitSystem) -> "Figure":
    """The qualities that a rating or a sweep passes through, on the map of its inlet state."""
    from fastboil.evaluation.flow_map import flow_map
    from fastboil.plots.flow_map import plot_flow_map

    is_rating = "x_in" in ds.coords and "dp" in ds.data_vars
    if not is_rating and ("x" not in ds.coords or not ds.data_vars):
        raise InputError("A flow map needs a rating of a tube, or a sweep with qualities x.")
    names = ["x_out", "q_mean"] if is_rating else [str(next(iter(ds.data_vars)))]
    part, held = view.hold(ds, names, ["x"], at)
    part = part.drop_vars(list(part.data_vars)) if not is_rating else part.compute()
    rated = (pair for pair in view.by_method(part, "q_mean") if pair[1]["q_mean"].notnull())
    rated_by, one = next(rated, ([], None)) if is_rating else ([], part)
    if one is None:
        raise InputError(
            "This design has no outlet state: see its flags, or choose another with at (--at in a command)."
        )

    methods = [str(name) for name in view.request_of(ds).get("methods", ())]
    condenses = any(name.startswith("condensation.") for name in methods)
    usual = _MAP_OF_PROCESS["condensation" if condenses else "boiling"]
    state = {name: float(one[name]) for name in ("T_sat", "p_sat", "G", "q") if name in one.coords}
    state |= {"q": float(one["q_mean"])} if is_rating else {}
    known = {str(name): value.item() for name, value in one.coords.items() if not value.ndim}
    D = known.get("D", known.get("D_outer", np.nan) - 2 * known.get("wall_thickness", np.nan))
    if "G" not in state or np.isnan(D) or "fluid" not in known:
        raise InputError("A flow map needs the result's fluid, D and G.")
    if "q" not in state and not condenses:
        raise InputError("The map of evaporation needs the heat flux. Sweep with q rather than dT.")
    chosen = next((name for name in methods if name.startswith("regime.")), usual)
    curves = flow_map(chosen, fluid=_fluid_of(one), tube=Plain(D=D), **state)
    ends = [float(one["x_in"]), float(one["x_out"])] if is_rating else [one["x"].min(), one["x"].max()]
    figure = plot_flow_map(curves, path=(np.clip(np.array(ends, float), 0, 1), state["G"]), units=units)
    tube = str(one["tube"].values) if "tube" in one.coords else "Plain"
    notes = [f"Rated by {' with '.join(rated_by)}."] * bool(rated_by)
    notes += [f"The map is for plain tubes, and only a guide to {view.kind_of_tube(tube)}."] * (
        not tube.startswith("Plain")
    )
    held_at = xr.Dataset(coords={name: one[name].variable for name in held})
    view.add_caption(figure, view.in_display_units(held_at, units), held, *notes)
    return figure


def _fluid_of(ds: xr.Dataset) -> Fluid:
    """The fluid behind a label, provided that its properties are those that the result used."""
    label = str(ds["fluid"].values)
    blend = re.fullmatch(r"(.+/.+) \(([\d./]+)\)", label)
    with suppress(InputError, ValueError):
        fractions = blend and dict(zip(blend[1].split("/"), map(float, blend[2].split("/")), strict=True))
        fluid = get_fluid(fractions or find_entry(label).name)
        if f"{fluid.name}: {fluid.source[:8]}" in ds.attrs.get(
            "property_source", f"{fluid.name}: {fluid.source}"
        ):
            return fluid
    raise InputError(
        f"The result does not hold the properties of {label}. In Python, draw its map with flow_map and "
        "plot_flow_map."
    )

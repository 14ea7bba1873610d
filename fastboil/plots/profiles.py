"""A rating from inlet to outlet: its profiles."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import xarray as xr

from fastboil.errors import InputError
from fastboil.jobs.record import kind_of_result
from fastboil.jobs.table import JobKind
from fastboil.plots import view
from fastboil.plots.few_methods import NOTE_OF_FEW, few_and_rest
from fastboil.plots.lines import Key, label_result
from fastboil.plots.style import GREY, add_grid, axis_label, line_style, literal, new_figure
from fastboil.units.display import UnitSystem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

USUAL = ("h", "x", "T", "p")
_MOST_LINES = 14
_FLAGGED = "† partly out of range, or an estimate"
_BESIDE_T = {"T_surface": ("Wall", (0, (4, 1.5))), "T_stream": ("Secondary stream", (0, (1, 1.2)))}


def along(ds: xr.Dataset) -> str | None:
    """The dimension of a rating's profiles, if it has them."""
    dim = "row" if kind_of_result(ds) is JobKind.BUNDLE else "station"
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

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
    from matplotlib.axes import Axes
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
    dim = along(ds)
    if dim is None:
        raise InputError(
            "The result has no profiles. Rate it with profiles=True (profiles = true in a spec)."
        )
    position = "z" if dim == "station" else "row"
    beside_T = [name for name in _BESIDE_T if name in ds.data_vars] if "T" in names else []
    needed = [*names, *beside_T, position]
    if "flags" in ds:
        needed.append("flags")
    # The first axis of names, such as the tubes, gives a line for each. The other axes are held.
    compared = [axis for axis in view.axes_of(ds, names) if view.is_labelled(ds, axis) and axis not in at][:1]
    part, held = view.hold(ds, needed, [dim, *compared], at)
    part = view.in_display_units(part, units)
    lines, some_left_out = _lines(part, names[0], compared)
    if not lines:
        raise InputError(
            "No design here has a profile: see the rating's flags, or choose another with "
            "at (--at in a command)."
        )

    columns = min(2, len(names))
    figure, grid = new_figure(math.ceil(len(names) / columns), columns, panel=(5.4, 3.7), sharex=True)
    key = Key()
    for axes, name in zip(grid.flat, names, strict=False):
        for label, design in lines[:_MOST_LINES]:
            _draw_line(axes, key, label, design, position, name, beside_T if name == "T" else [])
        label_result(axes, part[name].assign_attrs({"long_name": "temperature"} if name == "T" else {}))
        add_grid(axes)
    for axes in grid[-1]:
        axes.set_xlabel(axis_label(position, part[position].attrs))
    for axes in grid.flat[len(names) :]:
        axes.set_axis_off()
    notes = []
    if len(lines) > _MOST_LINES:
        notes.append(f"The first {_MOST_LINES} of {len(lines)} lines.")
    if some_left_out:
        notes.append(NOTE_OF_FEW)
    view.add_caption(figure, part, held, *notes)
    key.finish(figure)
    return figure


def _lines(part: xr.Dataset, name: str, compared: list[str]) -> tuple[list[tuple[str, xr.Dataset]], bool]:
    """The label and the design of each line that has values, and whether any methods were left out."""
    members = [part.isel({axis: index}) for axis in compared for index in range(part.sizes[axis])]
    lines, some_left_out = [], False
    for member in members or [part]:
        few, rest = few_and_rest(member, name)
        some_left_out = some_left_out or bool(rest)
        for methods, design in few:
            if design[name].notnull().any():
                words = [*(str(design[axis].values) for axis in compared), " with ".join(methods)]
                lines.append((", ".join(words), design))
    return lines, some_left_out


def _draw_line(
    axes: "Axes", key: Key, label: str, design: xr.Dataset, position: str, name: str, beside: list[str]
) -> None:
    """`beside` are further temperatures, which are dashed in the same colour."""
    from matplotlib.lines import Line2D

    if "flags" in design and design["flags"] != 0:
        label += " †"
        key.extras["flagged"] = Line2D([], [], linestyle="", label=_FLAGGED)
    style = line_style(key.number(label))
    if position == "row":
        style = style | {"marker": "o"}
    (key.handles[label],) = axes.plot(design[position], design[name], label=literal(label), **style)
    for other in beside:
        words, dashes = _BESIDE_T[other]
        axes.plot(design[position], design[other], color=style["color"], linestyle=dashes, linewidth=1)
        key.extras[other] = Line2D([], [], color=GREY, linestyle=dashes, linewidth=1, label=words)

"""Results against one axis, by method, with the spread between the methods that are in range."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from fastboil.plots import view
from fastboil.plots.few_methods import NOTE_OF_FEW, band_of, few_and_rest
from fastboil.plots.style import COLOURS, GREY, MARKERS, add_grid, axis_label, line_style, literal, new_figure
from fastboil.units.display import UnitSystem, display_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_POINTS = 600
MOST_CASES = 4096
MOST_LABELS = 30
_MOST_COLUMNS = 4
_MOST_LINES = 7
_MOST_INPUTS = 6  # of cases, each of which gets a column
_MARK_UP_TO = 12  # points on a line
_LONGEST_LABEL = 48  # letters, on an axis of names
_MOST_LEVEL_LETTERS = 40  # labels that are longer than this together are slanted
_PANEL_HEIGHTS = {1: 5.0, 2: 3.5}  # in inches, by the number of rows
_LOWEST_PANEL = 2.6
_REST = "The other methods, where they are in range"
_FAINT: dict[str, Any] = {"linewidth": 0.9, "alpha": 0.45}
_BAND: dict[str, Any] = {"color": "#999999", "alpha": 0.25, "linewidth": 1}


class Key:
    """Gives each label its own style, and keeps the legend's entries."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.handles: dict[str, Any] = {}
        self.extras: dict[str, Any] = {}
        self.has_pairs = False
        self.has_rest = False
        self.ignoring: dict[str, None] = {}  # the methods that the axis cannot affect

    def number(self, label: str) -> int:
        return self.numbers.setdefault(label, len(self.numbers))

    def finish(self, figure: "Figure") -> None:
        named = [handle for label, handle in self.handles.items() if label]
        view.add_key(figure, [*named, *self.extras.values()])


def plot_lines(
    ds: xr.Dataset,
    names: Sequence[str],
    over: str,
    at: Mapping[str, object],
    units: UnitSystem,
    optimum: float | None = None,
) -> "Figure":
    """A row for each variable. One further axis, of names or few values, gives the columns or the lines."""
    others = [dim for dim in view.axes_of(ds, names) if dim != over and dim not in at and dim != "rank"]
    short = [dim for dim in others if view.is_labelled(ds, dim) or ds.sizes[dim] <= _MOST_COLUMNS]
    second = min(short, key=lambda dim: not view.is_labelled(ds, dim), default=None)
    part, held = view.hold(ds, names, [over, *filter(None, [second])], at)
    named = view.is_labelled(part, over)
    part = part.isel({over: slice(MOST_LABELS)}) if named else view.thinned(part, over, MOST_POINTS)
    as_lines = all(view.method_count(part, name) == 1 for name in names)
    if second:
        part = part.isel({second: slice(_MOST_LINES if as_lines else _MOST_COLUMNS)})
    part = view.in_display_units(part, units)
    cut = [dim for dim in (second, over if named else None) if dim and part.sizes[dim] < ds.sizes[dim]]
    notes = [f"The first {part.sizes[dim]} of the {ds.sizes[dim]:,} along {dim}." for dim in cut]

    members = [(part.isel({second: i}), second) for i in range(part.sizes[second])] if second else []
    columns = len(members) if members and not as_lines else 1
    size = (8.0 if columns == 1 else 4.4, _PANEL_HEIGHTS.get(len(names), _LOWEST_PANEL))
    figure, grid = new_figure(len(names), columns, panel=size, sharex=True, sharey="row")
    key = Key()
    for row, name in zip(grid, names, strict=True):
        in_range = []
        for index, (member, dim) in enumerate(members or [(part, "")]):
            axes, title = row[index % columns], view.value_text(dim, member[dim]) if dim else ""
            in_range += _draw(axes, member, name, over, key, title if as_lines else "")
            if not as_lines and name == names[0]:
                axes.set_title(literal(title), fontsize=10)
        if as_lines and members:
            row[0].set_title(literal(", ".join(next(view.by_method(part, name)).methods)), fontsize=10)
        if optimum is not None:
            place = display_unit(over, ds[over].attrs.get("units", "1"), units).from_si(optimum)
            key.extras["optimum"] = row[0].axvline(place, color=COLOURS[1], ls="--", label="Optimum")
            if "faint" in key.extras:
                key.extras["faint"].set_label("Faint: not feasible")
        _scale_by(row[0], in_range, part[name])
        label_result(row[0], part[name])
    for axes in grid[-1]:
        _label_across(axes, part[over], named)
    if key.ignoring:
        notes.append(f"{over} cannot affect {', '.join(key.ignoring)}.")
    if key.has_pairs:
        notes.append("A line from two methods has the style of the heat-transfer one.")
    if key.has_rest:
        notes.append(NOTE_OF_FEW)
    view.add_caption(figure, part, held, *notes)
    key.finish(figure)
    return figure


def _draw(axes: "Axes", ds: xr.Dataset, name: str, over: str, key: Key, label: str) -> list[np.ndarray]:
    """Draw a line for each method, and return the values that are in range."""
    from matplotlib.lines import Line2D

    named, sizes = view.is_labelled(ds, over), {over: ds.sizes[over]}
    across = np.arange(ds.sizes[over]) if named else ds[over].values
    trusted, (few, rest) = [], few_and_rest(ds, name)
    key.has_rest |= bool(rest)
    for methods, one in few:
        values, outside = (a.variable.set_dims(sizes).values for a in (one[name], view.flagged(one, name)))
        if np.isnan(values).all():
            continue
        entry = label or " with ".join(methods)
        if not label and len(methods) > 1 and methods[0] in key.numbers:  # or every pair would be listed
            entry, key.has_pairs = methods[0], True
        number = key.number(entry)
        style = line_style(number)
        if named or across.size <= _MARK_UP_TO:
            style |= {"marker": MARKERS[number % len(MARKERS)], "markersize": 7 if named else 5}
        if named:
            style["linestyle"] = ""
        elif name == "regime":
            style["drawstyle"] = "steps-mid"
        trusted.append(np.where(outside, np.nan, values))
        if (outside & ~np.isnan(values)).any():
            axes.plot(across, values, fillstyle="none", **style, **_FAINT)
            shown: dict[str, Any] = {"marker": "o", "linestyle": "", "fillstyle": "none"} if named else {}
            words = "Faint: out of range, or an estimate"
            key.extras.setdefault("faint", Line2D([], [], color=GREY, label=words, **shown, **_FAINT))
        (key.handles[entry],) = axes.plot(across, trusted[-1], linewidth=2, label=literal(entry), **style)
        if view.ignored_by(one, name, [over]):
            key.ignoring |= dict.fromkeys(methods)
    is_number = "flag_values" not in ds[name].attrs and name not in ds.coords
    if is_number and rest:
        low, high = (end.variable.set_dims(sizes).values for end in band_of(rest, name))
        _draw_band(axes, across, low, high, _REST, named, key)
        trusted += [low, high]
    elif is_number and len(trusted) > 1:
        several = np.count_nonzero(~np.isnan(trusted), axis=0) > 1
        low, high = (np.where(several, end.reduce(trusted), np.nan) for end in (np.fmin, np.fmax))
        _draw_band(axes, across, low, high, "Spread of the methods in range", named, key)
    add_grid(axes)
    return trusted


def _draw_band(
    axes: "Axes", across: np.ndarray, low: np.ndarray, high: np.ndarray, label: str, named: bool, key: Key
) -> None:
    if np.isnan(low).all():
        return
    if named:
        bars = axes.bar(across, high - low, 0.3, low, label=label, **_BAND)
        for bar in bars:
            bar.sticky_edges.y.clear()
        key.extras[label] = bars
    else:
        key.extras[label] = axes.fill_between(across, low, high, label=label, **_BAND)


def _scale_by(axes: "Axes", in_range: Sequence[np.ndarray], variable: xr.DataArray) -> None:
    """Values out of range may widen the scale a little, but a wild one must not flatten the rest."""
    if "flag_values" in variable.attrs or np.isnan(in_range).all():
        return
    low, high = np.nanmin(in_range), np.nanmax(in_range)
    margin = 0.5 * max(high - low, abs(high), abs(low))
    if margin:
        bottom, top = axes.get_ylim()
        axes.set_ylim(max(bottom, low - margin), min(top, high + margin))


def label_result(axes: "Axes", variable: xr.DataArray) -> None:
    axes.set_ylabel(view.wrapped_label(variable, 30))
    if "flag_values" in variable.attrs:
        meanings = str(variable.attrs.get("flag_meanings", "")).split()
        names = [literal(word.replace("_", " ")) for word in meanings]
        axes.set_yticks(np.ravel(variable.attrs["flag_values"]), names)
    else:
        axes.ticklabel_format(axis="y", useOffset=False)


def _label_across(axes: "Axes", axis: xr.DataArray, named: bool) -> None:
    from matplotlib.ticker import MaxNLocator

    if named:
        labels = [literal(str(label)[:_LONGEST_LABEL]) for label in axis.values]
        slant: dict[str, Any] = (
            {"rotation": 25, "ha": "right"} if sum(map(len, labels)) > _MOST_LEVEL_LETTERS else {}
        )
        axes.set_xticks(range(axis.size), labels, fontsize=9, **slant)
        axes.set_xlim(-0.5, axis.size - 0.5)
        return
    axes.set_xlabel(axis_label(axis.name, axis.attrs))
    if view.is_logarithmic(axis.values):
        axes.set_xscale("log")
    elif axis.dtype.kind in "iu":
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))


def plot_cases(
    ds: xr.Dataset, names: Sequence[str], dim: str, at: Mapping[str, object], units: UnitSystem
) -> "Figure":
    """Each variable against each input that varies along `dim`, for a sample or a table of cases."""
    from matplotlib.lines import Line2D

    inputs = view.columns_along(ds, dim)
    part, held = view.hold(ds, names, [dim], at)
    # The start of a Sobol sequence is itself well spread, and every n-th point of it is not.
    part = view.in_display_units(part.isel({dim: slice(MOST_CASES)}), units)
    shown = inputs[:_MOST_INPUTS]
    figure, grid = new_figure(
        len(names), len(shown), panel=(max(3.0, 8 / len(shown)), 3.6), sharex="col", sharey="row"
    )
    key, size = Key(), float(np.clip(90 / math.sqrt(part.sizes[dim]), 2, 6))
    for row, name in zip(grid, names, strict=True):
        few, rest = few_and_rest(part, name)
        if rest:
            key.has_rest = True
            for axes, column in zip(row, shown, strict=True):
                key.extras[_REST] = axes.vlines(part[column], *band_of(rest, name), label=_REST, **_BAND)
        in_range = [end.values for end in band_of(few + rest, name)]
        for methods, one in few:
            entry, outside = " with ".join(methods), view.flagged(one, name).values
            style: dict[str, Any] = {"color": COLOURS[key.number(entry) % len(COLOURS)], "linestyle": ""}
            style |= {"marker": MARKERS[key.number(entry) % len(MARKERS)], "rasterized": True}
            for axes, column in zip(row, shown, strict=True):
                across, values = one[column].values, one[name].values
                for where, look in ((outside, {"fillstyle": "none", "alpha": 0.3}), (~outside, {"mew": 0})):
                    axes.plot(across[where], values[where], markersize=size, **style, **look)  # type: ignore[arg-type]
                add_grid(axes)
            key.handles[entry] = Line2D([], [], label=literal(entry), **style)
            if outside.any():
                words = "Hollow: out of range, or an estimate"
                key.extras["faint"] = Line2D([], [], color=GREY, marker="o", ls="", mfc="none", label=words)
        _scale_by(row[0], in_range, part[name])
        label_result(row[0], part[name])
    for axes, column in zip(grid[-1], shown, strict=True):
        axes.set_xlabel(axis_label(column, part[column].attrs))
        axes.locator_params(axis="x", nbins=4)
    notes = []
    if ds.sizes[dim] > MOST_CASES:
        notes.append(f"The first {MOST_CASES:,} of {ds.sizes[dim]:,} cases.")
    if len(inputs) > _MOST_INPUTS:
        notes.append(f"{', '.join(inputs[_MOST_INPUTS:])} vary too.")
    if key.has_rest:
        notes.append(NOTE_OF_FEW)
    view.add_caption(figure, part, held, *notes)
    key.finish(figure)
    return figure

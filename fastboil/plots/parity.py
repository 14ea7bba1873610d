"""Predicted against measured, or against the observed flow pattern: one panel for each method."""

from typing import TYPE_CHECKING

import numpy as np

from fastboil.plots import view
from fastboil.plots.style import COLOURS, GREY, add_grid, literal, new_figure, panel_grid
from fastboil.units.display import UnitSystem, unit_text
from fastboil.wording import percent

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 12
_BAND = 0.3  # of the measured value, on either side of the diagonal
_WIDEST_MISS = 4  # a prediction may stretch the scale by up to this factor beyond the measurements
_MARGIN = 1.2  # the factor by which the scale extends beyond the points
_DARK_CELL = 0.6  # a cell with more than this share is too dark for black text
_MOST_VECTOR_POINTS = 2000


def plot_parity(comparison: "xr.Dataset", units: UnitSystem = "metric") -> "Figure":
    """The parity plot of what `compare` returned, for its first twelve methods."""
    from matplotlib.lines import Line2D

    comparison = view.in_display_units(comparison, units)
    by_method = f"{comparison.attrs.get('variable')}_method"
    total = comparison.sizes.get(by_method, 1)
    count = min(total, _MOST_PANELS)
    shown = [comparison.isel({by_method: index}, missing_dims="ignore") for index in range(count)]
    rows, columns = panel_grid(count, most_columns=4)
    side = 4.8 if count == 1 else 3.5
    figure, panels = new_figure(rows, columns, panel=(side, side + 0.3))
    for axes, one in zip(panels.flat, shown, strict=False):
        axes.set_title(literal(one[by_method].item()), fontsize=9.5)
    for axes in panels.flat[count:]:
        axes.set_axis_off()
    if total > count:
        figure.suptitle(f"The first {count} of {total} methods")
    if "confusion" in comparison:
        for axes, one in zip(panels.flat, shown, strict=False):
            _draw_patterns(axes, one)
        return figure
    limits = _limits(shown)
    for axes, one in zip(panels.flat, shown, strict=False):
        _draw(axes, one, limits)
    unit = unit_text(comparison["measured"].attrs.get("units", "1")) or "–"
    quantity = literal(f"{comparison.attrs.get('variable', 'value')} [{unit}]")
    for axes in panels.flat[count - columns : count]:
        axes.set_xlabel(f"Measured {quantity}")
    for axes in panels[:, 0]:
        axes.set_ylabel(f"Predicted {quantity}")
    key = [
        Line2D([], [], linestyle="", marker="o", color=COLOURS[0], label="in range"),
        Line2D(
            [],
            [],
            linestyle="",
            marker="^",
            color=COLOURS[1],
            fillstyle="none",
            label="out of range or estimate",
        ),
        Line2D([], [], linestyle="--", color=GREY, linewidth=0.8, label=f"±{percent(_BAND)}"),
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    return figure


def _draw_patterns(axes: "Axes", one: "xr.Dataset") -> None:
    """The number of points in each cell, shaded by its share of those observed in that class."""
    counts = one["confusion"].transpose("observed_class", "predicted_class").values
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    axes.imshow(shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(counts):
        ink = "white" if shares[row, column] > _DARK_CELL else "black"
        axes.text(column, row, f"{count:,}", ha="center", va="center", fontsize=8.5, color=ink)
    names = [literal(name) for name in one["observed_class"].values]
    axes.set_xticks(range(len(names)), names, fontsize=8, rotation=30, ha="right")
    axes.set_yticks(range(len(names)), names, fontsize=8)
    correct = f": {percent(one['correct'].item())} correct" if one["count"].item() else ""
    axes.set(xlabel=f"Predicted{correct}", ylabel="Observed")


def _limits(shown: list["xr.Dataset"]) -> tuple[float, float]:
    """The same on every panel. One wild prediction must not squeeze the rest into a corner."""
    predicted = np.array([one["predicted"].where(one["cause"] == "") for one in shown])
    measured = shown[0]["measured"].values[(predicted > 0).any(axis=0)]
    if not measured.size:
        return 1.0, 10.0
    low, high = measured.min(), measured.max()
    clipped = np.clip(predicted[predicted > 0], low / _WIDEST_MISS, high * _WIDEST_MISS)
    return min(low, clipped.min()) / _MARGIN, max(high, clipped.max()) * _MARGIN


def _draw(axes: "Axes", one: "xr.Dataset", limits: tuple[float, float]) -> None:
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

    measured, predicted = one["measured"].values, one["predicted"].where(one["cause"] == "").values
    inside, ends = one["predicted_flags"].values == 0, np.array(limits)
    axes.plot(ends, ends, color="black", linewidth=0.9)
    for factor in (1 - _BAND, 1 + _BAND):
        axes.plot(ends, factor * ends, color=GREY, linewidth=0.8, linestyle="--")
    common = {
        "linestyle": "",
        "markersize": 4,
        "alpha": 0.75,
        "rasterized": measured.size > _MOST_VECTOR_POINTS,
    }
    axes.plot(measured[~inside], predicted[~inside], marker="^", color=COLOURS[1], fillstyle="none", **common)  # type: ignore[arg-type]
    axes.plot(measured[inside], predicted[inside], marker="o", color=COLOURS[0], markeredgewidth=0, **common)  # type: ignore[arg-type]
    axes.set(xscale="log", yscale="log", xlim=limits, ylim=limits, aspect="equal")
    span = limits[1] / limits[0]
    steps = (1, 1.5, 2, 3, 4, 6) if span < 6 else (1, 2, 5) if span < 150 else (1,)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=steps))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.tick_params(labelsize=8)
    add_grid(axes)
    words = f"{one['count'].item()} points"
    if one["count"].item():
        words += f"\nbias {percent(one['bias'].item(), '+.1f')}\nMAD {percent(one['mad'].item(), '.1f')}"
    if hidden := int(np.sum((predicted < limits[0]) | (predicted > limits[1]))):
        words += f"\n{hidden} off the scale"
    axes.text(0.04, 0.97, words, transform=axes.transAxes, va="top", fontsize=8.5)

"""The Wilson plot: the runs, their line down to its intercept, and what the line leaves unexplained."""

from typing import TYPE_CHECKING

import numpy as np

from fastboil.errors import InputError, suggests_keywords
from fastboil.plots.style import COLOURS, GREY, add_grid, new_figure
from fastboil.units.display import UnitSystem, display_text, display_unit

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


@suggests_keywords
def plot_wilson(result: "xr.Dataset", *, units: UnitSystem = "metric") -> "Figure":
    """Draw a Wilson plot: the runs, the fitted line with its intercept, and the residuals.

    Parameters
    ----------
    result : xarray.Dataset
        What `wilson_plot` returned.
    units : {"metric", "us", "si"}
        The units of the picture. Metric gives resistances in m² K/kW.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if "wilson_x" not in getattr(result, "data_vars", ()):
        raise InputError("plot_wilson draws the dataset that wilson_plot returns.")
    resistance, coefficient = display_unit("R", "m^2 K/W", units), display_unit("h", "W/(m^2 K)", units)
    x, y, fitted = (resistance.from_si(result[f"wilson_{name}"].values) for name in ("x", "y", "fit"))
    used, doubtful = np.isfinite(x), result["wilson_flags"].values != 0
    figure, panels = new_figure(2, 1, panel=(6.4, 2.8), sharex=True, height_ratios=(3, 1))
    line, misses = panels[:, 0]

    factor = float(result["factor"])
    intercept, ends = np.nanmean(fitted - x / factor), np.array([0, 1.05 * np.nanmax(x)])
    slope_words = f"slope 1 / factor; factor = {_with_interval(result, 'factor')}"
    line.plot(ends, intercept + ends / factor, color=GREY, linewidth=1.2, label=slope_words)
    if intercept > 0:
        low, high = (resistance.from_si(1 / float(result[name])) for name in ("h_high", "h_low"))
        words = f"intercept 1 / h; h = {_with_interval(result, 'h', coefficient.size)} {coefficient.text}"
        line.plot(
            [0, 0],
            [low, high],
            "_-",
            color=COLOURS[2],
            markersize=9,
            markeredgewidth=1.5,
            clip_on=False,
            zorder=3,
            label=words,
        )
    for chosen, style in (
        (used & ~doubtful, {"marker": "o", "color": COLOURS[0], "label": "runs"}),
        (used & doubtful, {"marker": "^", "color": COLOURS[1], "fillstyle": "none", "label": "flagged runs"}),
    ):
        if chosen.any():
            line.plot(x[chosen], y[chosen], linestyle="", **style)
            misses.plot(x[chosen], 100 * (y / fitted - 1)[chosen], linestyle="", **style)
    misses.axhline(0, color=GREY, linewidth=1.2)

    varies = [name for name in ("q", "G") if float(result.get(f"{name}_exponent", 0))]
    powers = [f"{name}^{float(result[f'{name}_exponent']):.3g}" for name in varies]
    y_label = f"1/U less the wall [{resistance.text}]"
    x_label = f"Secondary side's resistance with a factor of 1 [{resistance.text}]"
    if powers:
        y_label += f"\nscaled by {' '.join(powers)}, which is 1 at the mean"
        x_label += ", scaled alike"
    line.set_ylabel(y_label)
    misses.set_xlabel(x_label)
    misses.set_ylabel("Residual [%]")
    left_out = "" if used.all() else f", {np.count_nonzero(~used)} left out"
    form = str(result.attrs.get("form", "classic")).capitalize()
    line.set_title(f"{form} Wilson plot of {used.sum()} runs{left_out}, with 95 % intervals")
    line.set_xlim(*ends)
    line.legend(frameon=False, fontsize=9, loc="upper left")
    for axes in (line, misses):
        add_grid(axes)
    return figure


def _with_interval(result: "xr.Dataset", name: str, size: float = 1.0) -> str:
    value, low, high = (
        display_text(name, float(result[name + end]) / size, "1") for end in ("", "_low", "_high")
    )
    return f"{value} ({low} to {high})"

"""A sensitivity: for each result, its elasticities, the ends of its tolerances, and its Sobol indices."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from fastboil.plots import view
from fastboil.plots.style import COLOURS, GREY, MARKERS, add_grid, literal, new_figure
from fastboil.plots.subject import MOST_VARIABLES, require_known
from fastboil.studies.sensitivity.report import by_method, change_of, change_unit, input_text, ranked_inputs
from fastboil.units.display import UnitSystem

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_INPUTS = 12
_WIDE = 5  # an elasticity beside which the small ones need a logarithmic scale
_BAND = 0.7  # of an input's row, over which its methods are spread


def plot_sensitivity(ds: xr.Dataset, names: list[str], units: UnitSystem) -> "Figure":
    from matplotlib.lines import Line2D

    require_known("variable", names, results := ds.attrs["outputs"].split())
    names = (names or results)[:MOST_VARIABLES]
    toleranced = ds["input"].values[ds["tolerance"].values > 0].tolist()
    figure, grid = new_figure(len(names), 3 if toleranced else 1, panel=(4.6 if toleranced else 8.0, 3.6))
    styles: dict[str, dict[str, Any]] = {}
    for name, panels in zip(names, grid, strict=True):
        ranked, unit = ranked_inputs(ds, name), change_unit(ds, name)
        inputs, tolerant = ranked[:_MOST_INPUTS], [each for each in ranked if each in toleranced]
        members = list(by_method(ds, name))
        for place, (method, of_method) in enumerate(members):
            index, shift = len(styles), _BAND * ((place + 0.5) / len(members) - 0.5)
            look = {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)], "ms": 5}
            style = styles.setdefault(method, look) | ({"mfc": "white"} if of_method[f"{name}_flags"] else {})
            _points(panels[0], of_method[f"{name}_elasticity"].sel(input=inputs), shift, style)
            if toleranced:
                ends = [change_of(of_method, name, end).sel(input=tolerant) for end in ("minus", "plus")]
                rows = np.arange(len(tolerant)) + shift
                for end in ends:
                    panels[1].hlines(rows, 0, end, color=style["color"], lw=2)
                _points(panels[1], ends[1], shift, style)
                _points(panels[2], of_method[f"{name}_total_order"].sel(input=tolerant), shift, style)
        per_kelvin = [ds["input_step"].sel(input=each).item() == "1 K" for each in inputs]
        labels = [
            f"{each} (+1 K)" if is_kelvin else each
            for each, is_kelvin in zip(inputs, per_kelvin, strict=True)
        ]
        _label(panels[0], labels, f"Change of {name} for 1 % more of the input [{unit}]")
        if abs(ds[f"{name}_elasticity"]).max() > _WIDE:
            panels[0].set_xscale("symlog", linthresh=0.1, linscale=0.5)
            panels[0].autoscale(axis="x")
            panels[0].xaxis.set_major_formatter("{x:g}")
        if toleranced:
            _label(
                panels[1],
                [_with_tolerance(ds.sel(input=each), units) for each in tolerant],
                f"Change of {name} over the tolerance [{unit}]\nThe marker is at the input's upper end",
            )
            _label(panels[2], tolerant, f"Share of the variance of {name}\n(total Sobol index)")
            panels[2].set_xlim(-0.03, max(1.05, panels[2].get_xlim()[1]))

    handles = [Line2D([], [], ls="", label=literal(method), **style) for method, style in styles.items()]
    if any(ds[f"{name}_flags"].any() for name in names):
        handles.append(
            Line2D([], [], ls="", marker="o", color=GREY, mfc="white", label="Flagged: see the warnings")
        )
    view.add_key(figure, handles)
    jumps = [each for each in ds["input"].values if any(ds[f"{n}_jump"].sel(input=each).any() for n in names)]
    notes = [f"A method jumps nearby as one of these changes: {', '.join(jumps)}."] if jumps else []
    view.add_caption(figure, view.in_display_units(ds.drop_dims("input"), units), [], *notes)
    return figure


def _points(axes: "Axes", values: xr.DataArray, shift: float, style: dict[str, Any]) -> None:
    axes.plot(values.values, np.arange(values.size) + shift, ls="", **style)


def _with_tolerance(of_input: xr.Dataset, units: UnitSystem) -> str:
    tolerance = input_text(of_input, of_input["tolerance"].item(), units, is_difference=True)
    return f"{of_input['input'].item()}\n±{tolerance}"


def _label(axes: "Axes", rows: list[str], words: str) -> None:
    axes.set_yticks(range(len(rows)), [literal(row) for row in rows])
    axes.set_ylim(max(len(rows), 1) - 0.5, -0.5)
    axes.set_xlabel(literal(words))
    axes.axvline(0, color=GREY, lw=0.8, zorder=1)
    add_grid(axes)

"""A Pareto front, and the designs along it."""

import itertools
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from fastboil.errors import InputError
from fastboil.plots import view
from fastboil.plots.lines import label_result
from fastboil.plots.style import COLOUR_MAP, add_grid, axis_label, literal, new_figure, panel_grid
from fastboil.units.display import UnitSystem, display_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 6
_MOST_NAMED = 3  # methods of one kind, under the picture


def plot_pareto(ds: xr.Dataset, units: UnitSystem) -> "Figure":
    """The front, once for each varied input, which gives the colour."""
    request = view.request_of(ds)
    objectives = [*request.get("minimize", ()), *request.get("maximize", ())]
    if "design" not in ds.dims or len(objectives) < 2:
        raise InputError("A Pareto front is the result of optimize with two objectives or more.")
    if not ds.sizes["design"]:
        raise InputError("No design is feasible, so there is no front to draw.")
    bounds = {
        name: display_unit(name, ds[name].attrs.get("units", "1"), units).from_si(np.array(values))
        for name, values in request["vary"].items()
    }
    ds = view.in_display_units(ds, units)
    varied = [name for name in request["vary"] if name not in objectives] or list(request["vary"])
    panels = list(itertools.product(itertools.combinations(objectives, 2), varied))[:_MOST_PANELS]
    size = (7.5, 5.2) if len(panels) == 1 else (5.4, 4.6)
    figure, grid = new_figure(*panel_grid(len(panels)), panel=size)
    figure.get_layout_engine().set(w_pad=0.12)  # type: ignore[union-attr, call-arg]
    for axes, ((across, up), name) in zip(grid.flat, panels, strict=False):
        span = {"vmin": min(bounds[name]), "vmax": max(bounds[name]), "cmap": COLOUR_MAP}
        points = axes.scatter(ds[across], ds[up], c=ds[name], s=30, edgecolors="#333333", lw=0.3, **span)
        figure.colorbar(points, ax=axes, pad=0.025, aspect=24).set_label(axis_label(name, ds[name].attrs))
        axes.set_xlabel(axis_label(across, ds[across].attrs))
        label_result(axes, ds[up])
        add_grid(axes)
        if np.ptp(ds[name].values) == 0:
            view.add_note(axes, f"{view.value_text(name, ds[name][0])} all along the front")
    for axes in grid.flat[len(panels) :]:
        axes.set_axis_off()
    aims = [f"{'lowest' if name in request['minimize'] else 'highest'} {name}" for name in objectives]
    view.add_caption(figure, ds, [], f"Pareto front of the {' and the '.join(aims)}.")
    figure.supxlabel(literal(methods_text(ds)), fontsize=9)
    return figure


def methods_text(ds: xr.Dataset) -> str:
    """Whose values an optimum holds."""
    how = "Worst case of" if view.request_of(ds).get("robust") else "Mean of"
    groups = [[str(name) for name in ds[dim].values] for dim in ("h_method", "dpdz_method") if dim in ds.dims]
    texts = []
    for names in groups:
        if names == ["default"]:
            continue
        if len(names) == 1:
            texts.append(names[0])
        elif len(names) <= _MOST_NAMED:
            texts.append(f"{how} {', '.join(names)}")
        else:
            texts.append(f"{how} the methods")
    return "; ".join(texts)

"""The qualities that a rating or a sweep passes through, on a flow-pattern map."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from fastboil.errors import InputError
from fastboil.evaluation.flow_map import flow_map
from fastboil.fluids import STATE_NAMES, Fluid
from fastboil.jobs.record import kind_of_result, recorded_job
from fastboil.jobs.repeating import fluid_of
from fastboil.jobs.table import JobKind
from fastboil.plots import view
from fastboil.plots.flow_map import plot_flow_map
from fastboil.sweeps.blocks import is_method_axis
from fastboil.tubes import Plain
from fastboil.units.display import UnitSystem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAP_OF_BOILING = "regime.wojtan_2005"
_MAP_OF_CONDENSATION = "regime.el_hajal_2003"
_OF_A_PATH = ("x_in", "x_out", "G", "q_mean")  # a rating has each, as an input or as a result


@dataclass
class _Path:
    """One design, or one point of a sweep with all its qualities."""

    point: xr.Dataset
    held: list[str]  # the axes on which it was chosen
    conditions: dict[str, float]  # as `flow_map` takes them
    qualities: tuple[float, float]
    notes: list[str]


def plot_path(ds: xr.Dataset, at: Mapping[str, object], units: UnitSystem) -> "Figure":
    """The map is that of a plain tube, at the inlet's state and the mean heat flux."""
    kind = kind_of_result(ds)
    if kind is JobKind.TUBE:
        path = _path_of_rating(ds, at)
    elif kind is JobKind.POINT and "x" in ds.coords and ds.data_vars:
        path = _path_of_sweep(ds, at)
    else:
        raise InputError("A flow map needs a rating of a tube, or a sweep with qualities x.")

    point, D = path.point, _diameter(path.point)
    if "G" not in path.conditions or np.isnan(D) or "fluid" not in point.coords:
        raise InputError("A flow map needs the result's fluid, D and G.")
    methods = _methods_of(ds)
    condenses = any(name.startswith("condensation.") for name in methods)
    if "q" not in path.conditions and not condenses:
        raise InputError("The map of evaporation needs the heat flux. Sweep with q rather than dT.")
    usual = _MAP_OF_CONDENSATION if condenses else _MAP_OF_BOILING
    chosen = next((name for name in methods if name.startswith("regime.")), usual)
    curves = flow_map(chosen, fluid=_fluid(point), tube=Plain(D=D), **path.conditions)
    figure = plot_flow_map(curves, path=(np.clip(path.qualities, 0, 1), path.conditions["G"]), units=units)

    tube = str(point["tube"].values) if "tube" in point.coords else "Plain"
    if not tube.startswith("Plain"):
        path.notes.append(f"The map is for plain tubes, and only a guide to {view.kind_of_tube(tube)}.")
    held_at = xr.Dataset(coords={name: point[name].variable for name in path.held})
    view.add_caption(figure, view.in_display_units(held_at, units), path.held, *path.notes)
    return figure


def _path_of_rating(ds: xr.Dataset, at: Mapping[str, object]) -> _Path:
    """By the first methods that give the design a value."""
    state = [name for name in STATE_NAMES if name in ds.coords] or ["p_in"]
    needed = [*_OF_A_PATH, *state]
    if missing := [name for name in needed if name not in ds.variables]:
        raise InputError(
            f"A flow map needs the rating's {', '.join(missing)}. Draw it from the whole result, and choose "
            "the design with at (--at in a command)."
        )
    results = [name for name in needed if name in ds.data_vars]
    part, held = view.hold(ds, results, [], at)
    for methods, design in view.by_method(part.compute(), "q_mean"):
        if design["q_mean"].isnull():
            continue
        conditions = {"p_sat" if name == "p_in" else name: float(design[name]) for name in state}
        conditions |= {"G": float(design["G"]), "q": float(design["q_mean"])}
        qualities = float(design["x_in"]), float(design["x_out"])
        return _Path(design, held, conditions, qualities, [f"Rated by {' with '.join(methods)}."])
    raise InputError(
        "This design has no outlet state: see its flags, or choose another with at (--at in a command)."
    )


def _path_of_sweep(ds: xr.Dataset, at: Mapping[str, object]) -> _Path:
    part, held = view.hold(ds, [str(next(iter(ds.data_vars)))], ["x"], at)
    point = part.drop_vars(list(part.data_vars))
    conditions = {name: float(point[name]) for name in (*STATE_NAMES, "G", "q") if name in point.coords}
    return _Path(point, held, conditions, (float(point["x"].min()), float(point["x"].max())), [])


def _methods_of(ds: xr.Dataset) -> list[str]:
    if record := recorded_job(ds.attrs):
        return record.methods
    return [str(name) for axis in filter(is_method_axis, ds.coords) for name in np.ravel(ds[axis].values)]


def _diameter(point: xr.Dataset) -> float:
    """NaN for a channel that is not round."""
    sizes = {str(name): value.item() for name, value in point.coords.items() if not value.ndim}
    return sizes.get("D", sizes.get("D_outer", np.nan) - 2 * sizes.get("wall_thickness", np.nan))


def _fluid(point: xr.Dataset) -> Fluid:
    label = str(point["fluid"].values)
    try:
        return fluid_of(point, label)
    except InputError:
        raise InputError(
            f"The result does not hold the properties of {label}. In Python, draw its map with flow_map and "
            "plot_flow_map."
        ) from None

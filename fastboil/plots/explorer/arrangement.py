"""Which view suits a result, and the part that each of its variables and dimensions plays there."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import xarray as xr

from fastboil.errors import InputError
from fastboil.plots import profiles, subject, view
from fastboil.plots.pareto import methods_text
from fastboil.sweeps.blocks import is_method_axis

_TITLES = {
    "sweep": "Sweep",
    "rating": "Rating",
    "bundle_rating": "Rating of a bundle",
    "enhancement": "Comparison with a plain tube",
    "spread": "Spread between methods",
    "optimum": "Designs around the optimum",
    "pareto": "Pareto front",
    "comparison": "Comparison with measurements",
}
_NOT_FOR_A_PAGE = ("flow_map", "wilson", "reduction", "sensitivity")
_STATISTICS = ("count", "bias", "mad", "within_30", "count_in_range", "bias_in_range", "mad_in_range")


@dataclass(frozen=True)
class Arrangement:
    view: Literal["grid", "designs", "parity"]
    title: str
    basis: list[str]  # what the values are, where they are means over quality or over methods
    inputs: list[str]  # those that vary from row to row
    results: list[str]
    shown: list[str]  # the results that are drawn when the page opens
    axes: list[str]
    rows: str | None  # the axis of cases, designs or measurements; it is the first of `axes`
    over: list[str]
    starts: dict[str, int]
    notes: list[str]

    @property
    def names(self) -> list[str]:
        return [*self.inputs, *self.results]


def arrange(
    ds: xr.Dataset, variables: object = None, over: object = None, at: object = None
) -> tuple[xr.Dataset, Arrangement]:
    """The result without its axes of one value, and how to show it. Nothing is computed."""
    made_by, at, over = ds.attrs.get("fastboil_result"), subject.read_at(at), subject.listed_names(over)
    if made_by in _NOT_FOR_A_PAGE:
        raise InputError(
            "The explorer shows sweeps, ratings, optima, Pareto fronts and comparisons. "
            f"This is a result of the kind {made_by!r}; try plot."
        )
    if "confusion" in ds:
        raise InputError("A comparison of flow patterns has no parity plot to explore; try plot.")
    if made_by == "optimum":
        design = subject.design_of(ds)
        ds = subject.around_optimum(ds)
        at = {name: value for name, value in design.items() if name in ds.dims} | at
        over = over or view.axes_of(ds, ["flags"])
    ds = subject.as_grid(ds.drop_dims("finding", errors="ignore"))
    if not all(ds.sizes.values()):
        raise InputError("The result is empty, so there is nothing to explore.")
    subject.require_known("axis", [*at, *over], [str(dim) for dim in ds.dims if not is_method_axis(dim)])
    starts = {dim: view.position_of(ds, dim, value) for dim, value in at.items()}

    rows = _rows(ds)
    single = [dim for dim, size in ds.sizes.items() if size == 1 and dim != rows and not is_method_axis(dim)]
    ds = ds.squeeze(single)
    inputs = _inputs(ds, rows)
    results, shown, notes = _results(ds, inputs, subject.listed_names(variables))
    axes = subject.in_drawing_order(dim for dim in view.axes_of(ds, results) if dim != rows)
    starts = {dim: starts[dim] if dim in starts else view.middle_of(ds, dim) for dim in axes}
    kind = "parity" if made_by == "comparison" else "designs" if rows else "grid"
    title = _TITLES.get(str(made_by), "Result")
    basis = [methods_text(ds)] if made_by == "pareto" else view.averaging(ds)
    over = [rows] if rows else _drawn_axes(ds, axes, over)
    axes = [rows, *axes] if rows else axes
    return ds, Arrangement(kind, title, basis, inputs, results, shown, axes, rows, over, starts, notes)  # type: ignore[arg-type]


def _rows(ds: xr.Dataset) -> str | None:
    usual = {"pareto": "design", "comparison": "point"}.get(str(ds.attrs.get("fastboil_result")), "rank")
    dims = [str(dim) for dim in ds.dims if not is_method_axis(dim)]
    return usual if usual in dims else next((dim for dim in dims if view.columns_along(ds, dim)), None)


def _inputs(ds: xr.Dataset, rows: str | None) -> list[str]:
    varied = [name for name in view.request_of(ds).get("vary", ()) if name in ds.data_vars]
    return [*varied, *(str(name) for name, coord in ds.coords.items() if rows in coord.dims and name != rows)]


def _results(
    ds: xr.Dataset, inputs: Sequence[str], named: list[str]
) -> tuple[list[str], list[str], list[str]]:
    """Those that the page holds, those that it opens with, and a note of any that it leaves out."""
    made_by = ds.attrs.get("fastboil_result")
    if made_by == "comparison":
        return ["measured", "predicted", *(name for name in _STATISTICS if name in ds)], ["predicted"], []
    numbers = [name for name in subject.numeric_results(ds) if name not in inputs]
    subject.require_known("variable", named, numbers)
    if named:
        return named, named, []
    if made_by == "pareto":
        request = view.request_of(ds)
        asked = [*request["maximize"], *request["minimize"], *request["subject_to"]]
        held = [name for name in numbers if ds[name].dims == ("design",)]
        return held, [name for name in dict.fromkeys(asked) if name in held] or held[:2], []
    along = profiles.along(ds)
    held = [name for name in numbers if along not in ds[name].dims]
    notes = ["The profiles from inlet to outlet are left out."] if len(held) < len(numbers) else []
    return held, [name for name in subject.usual_variables(ds, held) if name in held], notes


def _drawn_axes(ds: xr.Dataset, axes: Sequence[str], over: list[str]) -> list[str]:
    if len(over) > 2 or not set(over) <= set(axes):
        raise InputError(f"over is one or two of the axes {', '.join(axes)}; got {', '.join(over)}.")
    numeric = [dim for dim in axes if not view.is_labelled(ds, dim)]
    fine = [dim for dim in numeric if ds.sizes[dim] > subject.FEW_VALUES]
    return over or fine[:2] or list(numeric or axes)[:1]

"""The spec of a sweep, with its tables [sample], [cases], [quality_mean], [best] and [plot]."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import xarray as xr

from fastboil.analysis.averages import quality_mean
from fastboil.cli.plot import PLOT_KEYS
from fastboil.cli.spec import Spec, load_spec
from fastboil.files import PathLike
from fastboil.jobs.samples import read_cases, sample
from fastboil.jobs.specs import Section
from fastboil.quantities import GEOMETRY
from fastboil.sweeps.sweep import sweep
from fastboil.tubes import Tube

SECTIONS = {
    "sample": ("n", "ranges", "method", "seed"),
    "cases": ("table", "columns", "units", "sheet", "missing", "decimal", "encoding"),
    "quality_mean": ("in_range_only",),
    "best": ("maximize", "minimize", "k", "per", "subject_to", "in_range_only"),
    "plot": PLOT_KEYS,
}
_FIELDS = {quantity.name for quantity in GEOMETRY}


def load_sweep_spec(path: PathLike) -> Spec:
    return load_spec(path, keys=["chunks"], sections=SECTIONS, required=("methods", "tube"))


def lazy_result(spec: Spec) -> xr.Dataset:
    """The sweep, averaged over quality if the spec says so. Nothing is computed yet."""
    return averaged(spec, lazy_sweep(spec))


def lazy_sweep(spec: Spec) -> xr.Dataset:
    inputs = with_cases(spec, spec.inputs)
    with spec.located():
        return sweep(spec.methods, chunks=spec.chunks, **inputs)


def with_cases(
    spec: Spec, read: Callable[[dict[str, xr.DataArray]], dict[str, Any]], rating: bool = False
) -> dict[str, Any]:
    """The arguments that `read` finds in the spec, with the columns of its [sample] or [cases]."""
    columns = _columns(spec, rating)
    inputs = read(columns)
    fields = {name: columns.pop(name) for name in list(columns) if name in _FIELDS}
    if twice := [name for name in columns if name in inputs]:
        raise spec.error(f"{twice[0]} is given both at the top and in the cases. Remove one.")
    if "fluid" not in columns:
        spec.require("fluid")
    with spec.located():
        return inputs | {"tube": _with_fields(spec, inputs["tube"], fields)} | columns


def averaged(spec: Spec, ds: xr.Dataset) -> xr.Dataset:
    if section := spec.section("quality_mean"):
        with section.located():
            ds = quality_mean(ds, in_range_only=section.switch("in_range_only", True))
    return ds


def _columns(spec: Spec, rating: bool) -> dict[str, xr.DataArray]:
    sampled, listed = spec.section("sample"), spec.section("cases")
    if sampled and listed:
        raise spec.error("Give [sample] or [cases], not both.")
    if sampled:
        sampled.require("n", "ranges")
        with sampled.located():
            how = {"method": sampled.text("method", "sobol"), "seed": sampled.whole("seed", 0)}
            return sample(sampled.table["ranges"], sampled.whole("n"), **how)
    if listed:
        listed.require("table")
        with listed.located():
            options = {key: value for key, value in listed.table.items() if key != "table"}
            return read_cases(listed.path("table"), rating=rating, **options)
    return {}


def _with_fields(spec: Spec, tube: Tube | list[Tube], fields: dict[str, xr.DataArray]) -> Tube | list[Tube]:
    """Columns replace the fields of every tube that has them."""
    tubes = tube if isinstance(tube, list) else [tube]
    if stray := [name for name in fields if not any(name in vars(each) for each in tubes)]:
        raise spec.error(f"The cases vary {stray[0]}, which is not a field of the tube.")
    changed = []
    for each in tubes:
        columns: dict[str, Any] = {name: column for name, column in fields.items() if name in vars(each)}
        changed.append(replace(each, **columns) if columns else each)
    return changed if isinstance(tube, list) else changed[0]


def ranking(section: Section) -> dict[str, Any]:
    """The keyword arguments of `best`."""
    if "maximize" in section and "minimize" in section:
        raise section.error(
            "Give maximize or minimize, not both. For two objectives, use `fastboil optimize`."
        )
    return {
        "variable": section.text("minimize") or section.text("maximize", "h"),
        "minimize": "minimize" in section,
        "k": section.whole("k", 1),
        "per": section.table.get("per", ()),
        "subject_to": section.table.get("subject_to"),
        "in_range_only": section.switch("in_range_only", True),
    }

"""A computed result as the data of a page.

A *field* is a result, or an input that varies from row to row. It has a *series* for each method, or each
pair of methods. A series names two packed arrays over the page's axes: its values in SI, and its reasons.
"""

import hashlib
import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from fastboil.plots import view
from fastboil.plots.explorer.packing import pack
from fastboil.plots.explorer.remarks import reason_name
from fastboil.plots.maps import COSTS
from fastboil.plots.style import in_words
from fastboil.sweeps.blocks import aligned, is_method_axis
from fastboil.units.display import UNIT_SYSTEMS, display_unit


def describe_quantity(ds: xr.Dataset, name: str) -> dict[str, Any]:
    """Its words and its unit in each system; or, where it is a choice among names, those `labels`."""
    variable = ds[name]
    meaning = str(ds.attrs.get("variable", name)) if name in ("measured", "predicted") else name
    si_unit = str(variable.attrs.get("units", "1"))
    units = {system: display_unit(meaning, si_unit, system) for system in UNIT_SYSTEMS}
    attributes = ({"long_name": name} if _is_text(variable) else {}) | variable.attrs
    described = {"name": name, "words": in_words(meaning, attributes), "units": units}
    if name == "line":
        return described | {"words": "Line of the file"}
    if "flag_values" in variable.attrs:
        codes, meanings = np.ravel(variable.attrs["flag_values"]), variable.attrs["flag_meanings"].split()
        by_code = dict(zip(codes.tolist(), meanings, strict=True))
        labels = [by_code.get(code, "").replace("_", " ") for code in range(int(codes.max()) + 1)]
    elif _is_text(variable):
        labels = list(dict.fromkeys(map(str, variable.values.flat)))
    else:
        return described
    shown = {system: view.short_labels(labels, system) if name == "tube" else labels for system in units}
    return described | {"labels": shown}


def _is_text(variable: xr.DataArray) -> bool:
    return variable.dtype.kind not in "fiub"


def _numbers(variable: xr.DataArray) -> np.ndarray:
    """Its values; for text, the position of each among its `labels`."""
    if not _is_text(variable):
        return variable.values
    positions: dict[str, int] = {}
    codes = [positions.setdefault(str(text), len(positions)) for text in variable.values.flat]
    return np.reshape(codes, variable.shape)


def describe_axis(ds: xr.Dataset, dim: str, start: int) -> dict[str, Any]:
    values = _numbers(ds[dim])
    is_log = view.is_logarithmic(values) and "units" in ds[dim].attrs
    return describe_quantity(ds, dim) | {"values": values.tolist(), "isLog": is_log, "start": start}


def describe_fixed(ds: xr.Dataset) -> list[dict[str, Any]]:
    """The inputs with one value, such as a diameter that all the tubes share."""
    columns = {
        name: coord.variable for name, coord in ds.coords.items() if coord.ndim == 1 and name not in ds.dims
    }
    ds = xr.Dataset(coords={name: c.variable for name, c in ds.coords.items() if not c.ndim}).assign_coords(
        {name: column[0] for name, column in columns.items() if (column.values == column.values[0]).all()}
    )
    return [
        describe_quantity(ds, name) | {"value": _numbers(ds[name]).item()}
        for name in view.fixed_inputs(ds)
        if _is_text(ds[name]) or np.isfinite(ds[name].item())
    ]


def describe_fields(
    ds: xr.Dataset, names: Sequence[str], axes: Sequence[str], inputs: Collection[str], shown: Collection[str]
) -> dict[str, Any]:
    """The `fields`, and the `arrays` that their series name. Equal arrays are kept once."""
    arrays: dict[str, Any] = {}

    def packed(variable: xr.Variable, methods: Mapping[str, int]) -> str:
        of_methods = variable.isel(methods, missing_dims="ignore")
        array = pack(aligned(of_methods.values, of_methods.dims, axes))
        key = hashlib.sha256(repr(array).encode()).hexdigest()[:16]
        arrays[key] = array
        return key

    fields, request = [], view.request_of(ds)
    costs = {*COSTS, *request.get("minimize", ())} - {*request.get("maximize", ())}
    for name in names:
        values = xr.Variable(ds[name].dims, _numbers(ds[name]).astype(float, copy=False))
        reasons = ds.variables.get(reason_name(name), xr.Variable((), 0))
        dims = [str(dim) for dim in values.dims if is_method_axis(dim)]
        positions = itertools.product(*(range(ds.sizes[dim]) for dim in dims))
        series = []
        for position, (labels, one) in zip(positions, view.by_method(ds, name), strict=True):
            methods = dict(zip(dims, position, strict=True))
            label = " with ".join(labels) or str(ds[name].attrs.get("methods", ""))
            series.append(
                {
                    "label": label if dims or name not in inputs else "",
                    "methods": methods,
                    "values": packed(values, methods),
                    "reasons": packed(reasons, methods),
                    "hasFlags": reason_name(name) in ds,
                    "ignores": view.ignored_by(one, name, axes),
                }
            )
        facts = {"isInput": name in inputs, "isShown": name in shown, "isCost": name in costs}
        fields.append(describe_quantity(ds, name) | facts | {"series": series})
    return {"fields": fields, "arrays": arrays}

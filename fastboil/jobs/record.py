"""The attributes that say where a result came from. They are all strings or numbers, as netCDF needs."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

import fastboil
from fastboil.errors import InputError
from fastboil.fluids import Fluid
from fastboil.jobs.axes import Axes

FORMAT_VERSION = 1
_MOST_LISTED = 32


def provenance_attributes(request: Mapping[str, Any], fluids: Iterable[Fluid]) -> dict[str, Any]:
    """A dataset's attributes, for a request that JSON can hold."""
    sources = list(dict.fromkeys(f"{fluid.name}: {fluid.source}" for fluid in fluids))
    return {
        "request": json.dumps(request, ensure_ascii=False),
        "property_source": "; ".join(sources),
        "fastboil_version": fastboil.__version__,
        "numpy_version": np.__version__,
        "fastboil_format": FORMAT_VERSION,
    }


def describe_axes(axes: Axes) -> dict[str, Any]:
    """The inputs for a request. Long ones are summarised, since the coordinates hold every value."""
    grid = axes.grid
    tubes = [
        {"kind": type(tube).__name__}
        | {name: _describe(grid.fields.get(name, value)) for name, value in tube.numbers.items()}
        | {name: str(value)[:200] for name, value in (("name", tube.name), *tube.settings) if value != ""}
        for tube in grid.tubes[:_MOST_LISTED]
    ]
    listed: dict[str, list[Any]] = axes.labels | {"tube": tubes}
    described = {
        name: items[:_MOST_LISTED] + ["..."] * (len(axes.labels[name]) > _MOST_LISTED)
        if axes.coords[name].ndim
        else items[0]
        for name, items in listed.items()
    }
    return described | {name: _describe(value) for name, value in grid.numbers.items()}


def _describe(value: Any) -> Any:
    if type(value) is float:
        return value if np.isfinite(value) else None
    if value.size <= _MOST_LISTED:
        return [number if abs(number) < np.inf else None for number in value.ravel().tolist()]
    ends = (np.fmin.reduce(value, axis=None), np.fmax.reduce(value, axis=None))
    return {"count": value.size, "min": _describe(float(ends[0])), "max": _describe(float(ends[1]))}


def require_known_format(version: Any, path: object) -> None:
    if not isinstance(version, int | np.integer) or version < 1:
        raise InputError(f"{path} is not a result that fastboil saved. Try xarray.open_dataset.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and fastboil {fastboil.__version__} reads up to format "
            f"{FORMAT_VERSION}. Upgrade fastboil."
        )

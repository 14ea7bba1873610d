"""Labels for results: attributes, and `evaluate` on DataArrays."""

import json
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import numpy as np
import xarray as xr

import fastboil
from fastboil.errors import InputError
from fastboil.evaluation.point_model import PointModel
from fastboil.flags import flag_attributes
from fastboil.quantities import QUANTITIES


def variable_attributes(variable: str) -> dict[str, Any]:
    """The CF attributes of h, dpdz, void or regime."""
    attributes: dict[str, Any] = {**QUANTITIES[variable].attributes}
    if variable == "regime":
        patterns = import_module("fastboil.correlations.regime").Regime
        attributes["flag_values"] = np.array([float(pattern) for pattern in patterns])
        attributes["flag_meanings"] = " ".join(pattern.name.lower() for pattern in patterns)
    return attributes


def on_data_arrays(
    model: PointModel,
    numbers: Mapping[str, Any],
    with_flags: bool,
    on_arrays: Callable[[Mapping[str, Any]], tuple[np.ndarray, ...]],
) -> tuple[xr.DataArray, ...]:
    """Broadcast by dimension name, and label the values and any flags."""
    try:
        xr.align(*(v for v in numbers.values() if isinstance(v, xr.DataArray)), join="exact", copy=False)
    except ValueError as mismatch:
        raise InputError(f"The DataArrays differ along a dimension that they share: {mismatch}") from None
    loaded = [value.compute() if isinstance(value, xr.DataArray) else value for value in numbers.values()]

    def bare(*arrays: np.ndarray) -> np.ndarray | tuple[np.ndarray, ...]:
        found = on_arrays(dict(zip(numbers, arrays, strict=True)))
        return found if with_flags else found[0]

    found = xr.apply_ufunc(bare, *loaded, output_core_dims=[(), ()] if with_flags else [()])
    values = found[0] if with_flags else found
    variable = model.method.variable
    request = {name: value for name, value in numbers.items() if type(value) is float}
    values.attrs = variable_attributes(variable) | {
        "method": model.method.name,
        "mixture_correction": model.mixture,
        "request": json.dumps(request | {"fluid": model.fluid.name, "tube": type(model.tube).__name__}),
        "property_source": model.fluid.source,
        "fastboil_version": fastboil.__version__,
    }
    if not with_flags:
        return (values.rename(variable),)
    found[1].attrs = flag_attributes(variable)
    return values.rename(variable), found[1].rename(f"{variable}_flags")

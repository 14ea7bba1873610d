"""The variables and coordinates of a sensitivity."""

from collections.abc import Mapping, Sequence
from enum import IntFlag
from typing import NamedTuple

import numpy as np
import xarray as xr

from fastboil.flags import flag_attributes
from fastboil.quantities import Quantity
from fastboil.studies.optimisation.case_models import Case, ModelGroup
from fastboil.studies.sensitivity.perturbation import Factor, Perturbation, is_temperature


class _Label(NamedTuple):
    meaning: str  # with {} for the result's name
    unit: str | None = None  # if it is not that of the result


_LABELS = {
    "elasticity": _Label("change of {} for one step of the input", "1"),
    "jump": _Label("jump of {} as the input rises past jump_at, as a share of its value", "1"),
    "jump_at": _Label("value of the input, in its SI unit, at which {} jumps", "1"),
    "minus": _Label("{} with one input at the lower end of its tolerance"),
    "plus": _Label("{} with one input at the upper end of its tolerance"),
    "first_order": _Label("first-order Sobol index of {}", "1"),
    "total_order": _Label("total Sobol index of {}", "1"),
    "sobol_error": _Label("largest change in a Sobol index of {} on halving the samples", "1"),
    "mean": _Label("mean of {} within the tolerances"),
    "std": _Label("standard deviation of {} within the tolerances"),
    "p05": _Label("5th percentile of {} within the tolerances"),
    "p95": _Label("95th percentile of {} within the tolerances"),
    "share_out_of_range": _Label("share of the samples of {} that are out of range", "1"),
    "share_without_value": _Label("share of the samples that have no {}", "1"),
}


def groups_giving(case: Case, results: Sequence[str]) -> list[ModelGroup]:
    """The groups of models that predict any of the results."""
    wanted_dims = {case.dims(name) for name in results}
    return [group for group in case.groups if group.dims in wanted_dims]


def sensitivity_variables(
    case: Case, factors: Sequence[Factor], results: Sequence[str], designs: Mapping[str, np.ndarray]
) -> dict[str, xr.Variable]:
    """Study every model, and lay each statistic out over the axes of the methods."""
    variables = {}
    for group in groups_giving(case, results):
        names = [name for name in results if case.dims(name) == group.dims]
        models = [group.models[member] for member in case.members(group.dims)]
        studies = [Perturbation(model, case.fixed, factors, names).statistics(designs) for model in models]
        shape = [len(case.methods[dim]) for dim in group.dims]
        for name in names:
            for statistic in studies[0][name]:
                values = np.array([study[name][statistic] for study in studies])
                is_by_input = values.ndim > 1
                variables[name if statistic == "value" else f"{name}_{statistic}"] = xr.Variable(
                    (*group.dims, "input") if is_by_input else group.dims,
                    values.reshape(*shape, *values.shape[1:]),
                    _attributes(name, case.results[name], statistic, models[-1].bits, values.dtype),
                )
    return variables


def _attributes(
    name: str, quantity: Quantity, statistic: str, bits: type[IntFlag], dtype: np.dtype
) -> Mapping[str, object]:
    if statistic == "value":
        return quantity.attributes | {"ancillary_variables": f"{name}_flags"}
    if statistic == "flags":
        return flag_attributes(name, bits, dtype)
    meaning, unit = _LABELS[statistic]
    if statistic == "elasticity" and is_temperature(quantity):
        unit = "K"
    return {"units": unit or quantity.unit, "long_name": meaning.format(name)}


def sensitivity_axes(case: Case, factors: Sequence[Factor], results: Sequence[str]) -> dict[str, xr.Variable]:
    """The coordinates along the inputs and along the methods."""

    def by_input(meaning: str, values: Sequence[object]) -> xr.Variable:
        return xr.Variable("input", values, {"long_name": meaning})

    steps = ["1 K" if is_temperature(factor.quantity) else "1 %" for factor in factors]
    coords = {
        "input": by_input("input", [factor.name for factor in factors]),
        "input_value": by_input("value of the input, in input_unit", [factor.value for factor in factors]),
        "input_unit": by_input("SI unit of the input", [factor.quantity.unit for factor in factors]),
        "input_step": by_input("step of an elasticity", steps),
        "tolerance": by_input("plus or minus, in input_unit", [factor.tolerance for factor in factors]),
    }
    for group in groups_giving(case, results):
        for dim in group.dims:
            ignored = []
            for method in case.methods[dim]:
                reads = group.reads[method]
                ignored.append(", ".join(factor.name for factor in factors if not reads(factor.name)))
            coords[dim] = xr.Variable(dim, [method.name for method in case.methods[dim]])
            coords[dim.replace("_method", "_ignores")] = xr.Variable(
                dim, ignored, {"long_name": "inputs that the method does not read"}
            )
    return coords

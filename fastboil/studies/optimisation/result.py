"""An optimum or a front as a dataset."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from fastboil.flags import Flag, flag_attributes
from fastboil.quantities import WHOLE_NUMBERS
from fastboil.studies.optimisation.findings import Finding
from fastboil.studies.optimisation.problem import Outcome, Problem
from fastboil.studies.optimisation.space import Designs, changed

_MAP_SIDE = 49
Variables = dict[str, xr.Variable]


def design_variables(problem: Problem, designs: Designs, outcome: Outcome, is_front: bool) -> Variables:
    """The varied inputs and every result. One design that is not feasible gives NaN."""
    dims, index = (("design",), slice(None)) if is_front else ((), 0)
    feasible, predictor = outcome.feasible, problem.predictor
    if is_front:
        index = feasible  # type: ignore[assignment]
    variables: dict[str, Any] = {}
    for varied in problem.space:
        values = np.where(feasible, designs[varied.name], np.nan)[index]
        variables[varied.name] = xr.Variable(
            dims, whole_if_counted(varied.name, values), varied.quantity.attributes
        )
    for name, quantity in predictor.results.items():
        if "." in name:  # a case's own result is a row of <name>_by_case
            continue
        values = np.where(feasible, outcome.combined[name], np.nan)[index]
        variables[name] = xr.Variable(dims, values, quantity.attributes)
        if name in predictor.pooled:
            parts = (outcome.combined.get(case.qualified(name), np.nan) for case in predictor.cases)
            rows = np.array([np.where(feasible, part, np.nan) for part in parts])[:, index]
            variables[f"{name}_by_case"] = xr.Variable(("case", *dims), rows, quantity.attributes)
        if name in problem.asked or predictor.is_cheap:
            flags = np.bitwise_or.reduce(outcome.prediction.flags[name], axis=0)
            flags = np.where(feasible, flags, flags.dtype.type(Flag.NOT_COMPUTED))[index]
            attributes = flag_attributes(name, predictor.bits, flags.dtype)
            variables[f"{name}_flags"] = xr.Variable(dims, flags, attributes)
            if name not in predictor.pooled:
                rows = np.where(feasible, outcome.prediction.values[name], np.nan)[:, index]
                variables[f"{name}_by_method"] = _by_member(problem, name, rows, dims, quantity.attributes)
    found = {"long_name": "1 if a feasible design was found"}
    return variables | {"feasible": xr.Variable((), np.int8(feasible.any()), found)}


def whole_if_counted(name: str, values: Any) -> Any:
    return values.astype(np.int64) if name in WHOLE_NUMBERS and np.isfinite(values).all() else values


def _by_member(
    problem: Problem, name: str, rows: np.ndarray, dims: tuple[str, ...], attributes: dict[str, str]
) -> xr.Variable:
    axes = problem.predictor.axes(name)
    return xr.Variable((*axes, *dims), rows.reshape((*map(len, axes.values()), *rows.shape[1:])), attributes)


def own_variables(problem: Problem, own: Designs, theirs: Outcome) -> Variables:
    """Each method's own best design, and the objective there."""
    objective = problem.objectives[0].name
    columns = own | {objective: np.diagonal(theirs.prediction.values[objective])}
    variables = {}
    for name, values in columns.items():
        quantity = problem.quantities[name]
        attributes = quantity.attributes | {
            "long_name": f"{quantity.long_name} of the method's own best design"
        }
        variables[f"own_{name}"] = _by_member(
            problem, objective, whole_if_counted(name, values), (), attributes
        )
    return variables


def tolerant_variables(tolerant: Problem, design: Designs) -> Variables:
    """The best design that survives the tolerances, and the worst that its objective may then be."""
    outcome, objective = tolerant.evaluate(design), tolerant.objectives[0].name
    variables = {}
    for name, values in (design | {objective: outcome.combined[objective]}).items():
        quantity = tolerant.quantities[name]
        label = quantity.attributes | {
            "long_name": f"{quantity.long_name} of the design that survives the tolerances"
        }
        values = np.where(outcome.feasible, values, np.nan)[0]
        variables[f"tolerant_{name}"] = xr.Variable((), whole_if_counted(name, values), label)
    return variables


def map_variables(problem: Problem, design: Designs, findings: Sequence[Finding]) -> Variables:
    """A slice through the optimum over two varied inputs, so that a saved result can be drawn."""
    idle = {finding.subject for finding in findings if finding.kind == "no_effect"}
    shown = sorted(problem.space, key=lambda varied: varied.name in idle)[:2]
    lines = [varied.line(_MAP_SIDE) for varied in shown]
    mesh = np.meshgrid(*lines, indexing="ij")
    for varied, values in zip(shown, mesh, strict=True):
        design = changed(design, varied.name, values.ravel())
    outcome, dims = problem.evaluate(design), [f"map_{varied.name}" for varied in shown]
    variables = {
        dim: xr.Variable(dim, whole_if_counted(varied.name, line), varied.quantity.attributes)
        for dim, varied, line in zip(dims, shown, lines, strict=True)
    }
    drawn = [name for name in problem.asked if name not in design] or list(problem.predictor.results)[:1]
    for name in drawn:
        members = [" with ".join(m.name for m in member) for member in problem.predictor.members(name)]
        how = f"{'Worst' if problem.robust else 'Mean'} of {len(members)} methods"
        label = (
            how if members[1:] else members[0] or f"{'Worst' if problem.worst_case else 'Mean'} of the cases"
        )
        attributes = problem.quantities[name].attributes | {"methods": label}
        variables[f"map_{name}"] = xr.Variable(
            dims, outcome.combined[name].reshape(mesh[0].shape), attributes
        )
    # Hatched even where the search was allowed to extrapolate.
    strict = replace(problem, in_range_only=True)
    outside = [share > 0 for cause, share in outcome.prediction.broken.items() if strict.bars(cause)]
    barred = np.any([~outcome.feasible, *outside], axis=0).astype(np.uint8).reshape(mesh[0].shape)
    meaning = {"long_name": "1 where not feasible, or out of range"}
    return variables | {"map_flags": xr.Variable(dims, barred, meaning)}


def finding_variables(findings: Sequence[Finding]) -> Variables:
    return {
        f"finding_{part}": xr.Variable("finding", np.array([getattr(f, part) for f in findings], dtype=str))
        for part in Finding._fields
    }

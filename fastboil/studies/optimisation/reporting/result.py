"""An optimum or a front as the variables of a dataset."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from fastboil.flags import Flag, flag_attributes
from fastboil.quantities import WHOLE_NUMBERS
from fastboil.studies.optimisation.problem import Outcome, Problem
from fastboil.studies.optimisation.reporting.findings import Finding
from fastboil.studies.optimisation.space import Designs, changed

_MAP_SIDE = 49
Variables = dict[str, xr.Variable]


class Optimum(NamedTuple):
    """The result for one fluid and tube, or the best of several. `summary` opens its report."""

    dataset: xr.Dataset
    findings: list[Finding]
    summary: list[str]


def design_variables(problem: Problem, designs: Designs, outcome: Outcome) -> Variables:
    """The varied inputs and every result. A single design that is not feasible gives NaN."""
    predictor, feasible = problem.predictor, outcome.feasible
    dims = ("design",) if problem.is_front else ()

    def shown(values: np.ndarray, blank: float | np.generic = np.nan) -> np.ndarray:
        """A front holds only the feasible designs, and a single design has no axis."""
        values = np.where(feasible, values, blank)
        return values[..., feasible] if problem.is_front else values[..., 0]

    variables = {}
    for varied in problem.space:
        values = _whole_if_counted(varied.name, shown(designs[varied.name]))
        variables[varied.name] = xr.Variable(dims, values, varied.quantity.attributes)
    for name, quantity in predictor.results.items():
        if "." in name:  # the result of one case is a row of <name>_by_case
            continue
        variables[name] = xr.Variable(dims, shown(outcome.combined[name]), quantity.attributes)
        if name in predictor.pooled:
            absent = np.full(feasible.shape, np.nan)
            rows = np.array([outcome.combined.get(case.qualified(name), absent) for case in predictor.cases])
            variables[f"{name}_by_case"] = xr.Variable(("case", *dims), shown(rows), quantity.attributes)
        if name in problem.asked or predictor.is_cheap:  # a rating has too many results to give all in detail
            flags = np.bitwise_or.reduce(outcome.prediction.flags[name], axis=0)
            variables[f"{name}_flags"] = xr.Variable(
                dims,
                shown(flags, flags.dtype.type(Flag.NOT_COMPUTED)),
                flag_attributes(name, predictor.bits, flags.dtype),
            )
            if name not in predictor.pooled:
                rows = shown(outcome.prediction.values[name])
                variables[f"{name}_by_method"] = _by_method(problem, name, rows, dims, quantity.attributes)
    meaning = {"long_name": "1 if a feasible design was found"}
    return variables | {"feasible": xr.Variable((), np.int8(feasible.any()), meaning)}


def _whole_if_counted(name: str, values: np.ndarray) -> np.ndarray:
    return values.astype(np.int64) if name in WHOLE_NUMBERS and np.isfinite(values).all() else values


def _by_method(
    problem: Problem, name: str, rows: np.ndarray, dims: tuple[str, ...], attributes: dict[str, str]
) -> xr.Variable:
    """A row for each combination of methods, unfolded onto the method axes of the result `name`."""
    axes = problem.predictor.axes(name)
    sizes = [len(methods) for methods in axes.values()]
    return xr.Variable((*axes, *dims), rows.reshape((*sizes, *rows.shape[1:])), attributes)


def _attributes(problem: Problem, name: str, of_what: str) -> dict[str, str]:
    quantity = problem.quantities[name]
    return quantity.attributes | {"long_name": f"{quantity.long_name} of {of_what}"}


def favourite_variables(problem: Problem, favourites: Designs, outcome: Outcome) -> Variables:
    """Each method's own best design, and the objective there."""
    objective = problem.objectives[0].name
    columns = favourites | {objective: np.diagonal(outcome.prediction.values[objective])}
    variables = {}
    for name, values in columns.items():
        attributes = _attributes(problem, name, "the method's own best design")
        variables[f"own_{name}"] = _by_method(
            problem, objective, _whole_if_counted(name, values), (), attributes
        )
    return variables


def tolerant_variables(problem: Problem, design: Designs) -> Variables:
    """The best design that survives the tolerances, and the worst that its objective may then be."""
    outcome, objective = problem.evaluate(design), problem.objectives[0].name
    columns = design | {objective: outcome.combined[objective]}
    variables = {}
    for name, values in columns.items():
        value = _whole_if_counted(name, np.where(outcome.feasible, values, np.nan))[0]
        attributes = _attributes(problem, name, "the design that survives the tolerances")
        variables[f"tolerant_{name}"] = xr.Variable((), value, attributes)
    return variables


def map_variables(problem: Problem, design: Designs, findings: Sequence[Finding]) -> Variables:
    """A slice through the optimum over two varied inputs, so that a saved result can be drawn."""
    without_effect = {finding.subject for finding in findings if finding.kind == "no_effect"}
    axes = sorted(problem.space, key=lambda varied: varied.name in without_effect)[:2]
    lines = [varied.line(_MAP_SIDE) for varied in axes]
    dims, shape = [f"map_{varied.name}" for varied in axes], [line.size for line in lines]
    variables = {}
    for dim, varied, line, mesh in zip(dims, axes, lines, np.meshgrid(*lines, indexing="ij"), strict=True):
        variables[dim] = xr.Variable(dim, _whole_if_counted(varied.name, line), varied.quantity.attributes)
        design = changed(design, varied.name, mesh.ravel())

    outcome = problem.evaluate(design)
    asked_results = [name for name in problem.asked if name not in design]
    for name in asked_results or list(problem.predictor.results)[:1]:
        attributes = problem.quantities[name].attributes | {"methods": _methods_label(problem, name)}
        variables[f"map_{name}"] = xr.Variable(dims, outcome.combined[name].reshape(shape), attributes)

    is_hatched = ~outcome.feasible
    in_range = replace(problem, in_range_only=True)  # even where the search was allowed to extrapolate
    for cause, shares in outcome.prediction.broken.items():
        if in_range.rules_out(cause):
            is_hatched |= shares > 0
    meaning = {"long_name": "1 where not feasible, or out of range"}
    return variables | {"map_flags": xr.Variable(dims, is_hatched.astype(np.uint8).reshape(shape), meaning)}


def _methods_label(problem: Problem, name: str) -> str:
    members = problem.predictor.members(name)
    if len(members) > 1:
        return f"{'Worst' if problem.robust else 'Mean'} of {len(members)} methods"
    if members[0]:
        return " with ".join(method.name for method in members[0])
    return f"{'Worst' if problem.worst_case else 'Mean'} of the cases"


def finding_variables(findings: Sequence[Finding]) -> Variables:
    variables = {}
    for field in Finding._fields:
        column = np.array([getattr(finding, field) for finding in findings], dtype=str)
        variables[f"finding_{field}"] = xr.Variable("finding", column)
    return variables

"""What can be said of a job before it runs: impossible points, and axes that change nothing."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from fastboil.errors import FastboilWarning, InputError, InputWarning, NoEffectWarning, NotApplicable, warn
from fastboil.evaluation.model import Model
from fastboil.evaluation.point_model import PointModel
from fastboil.evaluation.selection import Selected
from fastboil.jobs.grid import Grid, Group, Part
from fastboil.wording import first_causes, joined

_MOST_CHECKED = 1_000_000


def check_points(grid: Grid, models: Sequence[Mapping[Group, Model]], thing: str) -> list[str]:
    """The causes that the inputs alone give for NaN somewhere. Raises if they rule out everything."""
    causes: dict[str, None] = {}
    hopeless = True
    parts = [part for part in grid.parts() if any(part.group in by_group for by_group in models)]
    for part in parts:
        found, complete = _causes(
            [by_group[part.group] for by_group in models if part.group in by_group], part
        )
        causes |= dict.fromkeys(found)
        hopeless = hopeless and complete and _cover_everything(list(found.values()))
    if hopeless:
        if {"T_sat", "p_sat"} & parts[0].inputs.keys():
            grid.fluids[parts[0].group.fluid].check_inputs(parts[0].inputs)  # its error says more
        raise InputError(f"No {thing} is possible: {'; '.join(causes)}.")
    return list(causes)


def _causes(models: Sequence[Model], part: Part) -> tuple[dict[str, Any], bool]:
    """The causes that hold somewhere, and where; and whether every combination of inputs was examined."""
    owners = {cause: model for model in models for cause in (*model.impossible, *model.uncovered)}
    found, complete = {}, True
    for cause, model in owners.items():
        inputs = {name: part.inputs[name] for name in model.depends_on(cause)}
        thinned = _thinned(inputs)
        (holds,) = model.program.some(thinned, (cause,))
        if np.count_nonzero(holds):
            found[cause], complete = holds, complete and thinned is inputs
    return found, complete


def _thinned(fields: Mapping[str, Any]) -> Mapping[str, Any]:
    """At most a million combinations, with both ends of each axis, where conflicts are likeliest."""
    arrays = [value for value in fields.values() if type(value) is not float]
    full = [max(sizes) for sizes in zip(*(array.shape for array in arrays), strict=True)]
    kept, most = list(full), max([_MOST_CHECKED, *(array.size for array in arrays)])
    while math.prod(kept) > most:
        kept[kept.index(max(kept))] = math.ceil(max(kept) / 2)
    if kept == full:
        return fields
    thinned = dict(fields)
    for axis, (size, count) in enumerate(zip(full, kept, strict=True)):
        positions = np.linspace(0, size - 1, count).round().astype(int)
        for name, value in thinned.items():
            if np.ndim(value) and value.shape[axis] > 1:
                thinned[name] = value.take(positions, axis)
    return thinned


def _cover_everything(masks: list[Any]) -> bool:
    if not masks:
        return False
    if any(np.all(mask) for mask in masks):
        return True
    most = max(_MOST_CHECKED, *map(np.size, masks))
    return np.broadcast(*masks).size <= most and bool(np.all(reduce(np.logical_or, masks)))


def report_refusals(
    wanted: Sequence[Selected],
    running: Collection[Any],
    refusals: Mapping[Any, Sequence[str]],
    job: str,
    things: str,
) -> list[str]:
    """A named method must run somewhere. One that only its family brought in is left out; this says why."""
    dropped = []
    for choice in wanted:
        if choice.method in running:
            continue
        reasons = refusals.get(choice.method) or [f"{choice.method.name} suits none of the tubes."]
        if choice.named:
            raise NotApplicable(reasons[0])
        dropped.append(reasons[0])
    dropped = list(dict.fromkeys(dropped))
    if not running:
        raise NotApplicable(f"None of the methods can run. {first_causes(dropped, 3)}")
    if dropped:
        warn(f"Left out of the {job}: {' '.join(dropped)}", FastboilWarning)
    in_part = [reason for method in refusals if method in running for reason in refusals[method]]
    if gaps := [reason for reason in dict.fromkeys(in_part) if reason not in dropped]:
        warn(f"Some {things} are NaN, flagged not_applicable. {first_causes(gaps, 8)}", InputWarning)
    return dropped


def warn_of_fixed_area(grid: Grid) -> None:
    """A named tube brings its measured `area_ratio`, which its user may never have seen."""
    fins = [name for name in ("n_fins", "fin_height", "apex_angle", "tip_width") if name in grid.swept]
    fixed = [tube.label for tube in grid.tubes if "area_ratio" in tube.numbers]
    if fins and fixed and "area_ratio" not in grid.fields:
        warn(
            f"The area_ratio of {fixed[0]} is given, so its area does not change with {joined(fins, 'or')}. "
            "For an area that follows the fins, give the tube by its kind and sizes, without area_ratio.",
            NoEffectWarning,
        )


def ignored_inputs(models: Mapping[Group, PointModel], grid: Grid) -> list[str]:
    """The swept inputs that cannot change this method's value for any fluid or tube."""
    used = frozenset().union(*(model.responds_to for model in models.values()))
    ignored = [name for name in grid.swept if name not in used]
    if len(grid.orientations) > 1:
        formulas = {(group.fluid, group.tube, id(model.formula)) for group, model in models.items()}
        places = {(group.fluid, group.tube) for group in models}
        if len(formulas) == len(places) < len(models):  # each orientation has the same formula
            ignored.append("orientation")
    return ignored


def warn_of_no_effect(ignored: Mapping[str, Sequence[str]]) -> None:
    """One warning for all the methods, given the inputs that each ignores."""
    by_inputs: dict[str, list[str]] = {}
    for method, names in ignored.items():
        if names:
            by_inputs.setdefault(joined(names), []).append(method)
    if by_inputs:
        clauses = "; ".join(
            f"{names} cannot affect {', '.join(methods)}" for names, methods in by_inputs.items()
        )
        warn(f"{clauses}. A real tube may respond to it, though the result does not.", NoEffectWarning)

"""Which model computes each method for each fluid and tube of a sweep."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from fastboil.declarations.method import Method
from fastboil.errors import NotApplicable
from fastboil.evaluation.bound import Options
from fastboil.evaluation.inputs import inputs_of
from fastboil.evaluation.point_model import PointModel, point_model
from fastboil.evaluation.report import warn_of_q_source
from fastboil.evaluation.selection import Selected
from fastboil.jobs.grid import Grid, Group
from fastboil.sweeps.checks import report_refusals


@dataclass
class Binding:
    """A method, with a model for each group that it applies to."""

    method: Method
    models: dict[Group, PointModel] = field(default_factory=dict)
    refusals: list[str] = field(default_factory=list)


def bind(
    selected: Sequence[Selected],
    grid: Grid,
    options: Options,
    make_model: Callable[..., PointModel] = point_model,
) -> tuple[list[Binding], list[str]]:
    """The methods that can run somewhere, in the order given, and why each of the others cannot.

    A job that never leaves the grid's own values may give `model_at` as `make_model`.
    """
    bindings = [Binding(choice.method) for choice in selected]
    heat = [binding for binding in bindings if binding.method.variable == "h"]
    others = [binding for binding in bindings if binding.method.variable != "h"]
    for group in dict.fromkeys(part.group for part in grid.parts()):
        oriented = replace(options, orientation=grid.orientations[group.orientation])
        for binding in heat:
            _add_model(binding, grid, group, replace(oriented, q_from=None), make_model)
        if options.q_from is None and "dT" in grid.numbers:
            oriented = replace(oriented, q_from=next((b.method for b in heat if group in b.models), None))
        for binding in others:
            _add_model(binding, grid, group, oriented, make_model)

    kept = [binding for binding in bindings if binding.models]
    refusals = {binding.method: binding.refusals for binding in bindings}
    dropped = report_refusals(selected, [binding.method for binding in kept], refusals, "sweep", "points")
    chosen = [options.q_from, *(binding.method for binding in heat)]
    models = [model for binding in kept for model in binding.models.values()]
    unasked = [model for model in models if model.q_from and model.q_from not in chosen]
    if unasked:
        warn_of_q_source(unasked)
    return kept, dropped


def _add_model(
    binding: Binding, grid: Grid, group: Group, options: Options, make_model: Callable[..., PointModel]
) -> None:
    method, tube = binding.method, grid.tubes[group.tube]
    if not method.suits(tube):
        return
    known = inputs_of(method, options)
    numbers = {name: value for name, value in grid.numbers.items() if name in known} | tube.numbers
    try:
        binding.models[group] = make_model(method, grid.fluids[group.fluid], tube, numbers, options)
    except NotApplicable as refusal:
        binding.refusals.append(str(refusal))

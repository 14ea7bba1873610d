"""One method at a point, bound to a fluid and a kind of tube, as a model."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import IntFlag
from functools import lru_cache
from typing import Any

import numpy as np

from fastboil.declarations.flow import FLOW_CONDITIONS
from fastboil.declarations.method import Method
from fastboil.engine.graphs.graph import Node, Value, all_of, as_node, input_names, symbol
from fastboil.engine.program import Program
from fastboil.errors import NotApplicable
from fastboil.evaluation.bound import Answer, Bound, Options
from fastboil.evaluation.inputs import quantity_of, require_own_properties
from fastboil.evaluation.model import Model, limit_results, remembered
from fastboil.evaluation.outcome import Requirement, outcome
from fastboil.flags import Flag
from fastboil.fluids import STATE_NAMES, Fluid
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.tubes import Tube

_ROUNDING = 1 + 1e-6  # a void fraction of one may round to just above it


@dataclass(frozen=True, eq=False, kw_only=True)
class PointModel(Model):
    """With what the messages and labels of a job say of it. Its one output is `method.variable`."""

    method: Method
    fluid: Fluid
    tube: Tube
    mixture: str
    q_from: Method | None
    formula: Node  # the value before any check

    @property
    def responds_to(self) -> frozenset[str]:
        """Those of its inputs that can change the value."""
        return input_names(self.formula)


def impossible_inputs(
    values: Mapping[str, Value], tube: Tube, glossary: Callable[[str], Quantity] = quantity_of
) -> dict[str, Value]:
    """Each way in which a point can be impossible, in words, and where it is. `tube` holds `values`."""
    causes = {}
    for name, value in values.items():
        quantity = glossary(name)
        causes[f"{name} must be {quantity.allowed}"] = np.logical_not(quantity.possible(value))
    return causes | tube.conflicts()


def outside_table(
    values: Mapping[str, Value], owner: str, ranges: Mapping[str, tuple[float, float]]
) -> dict[str, Value]:
    """The same for those of the temperatures and pressures in `ranges` that are given."""
    causes = {}
    for name in filter(values.__contains__, ranges):
        (low, high), unit = ranges[name], "K" if name.startswith("T") else "Pa"
        outside = (values[name] < low) | (values[name] > high)
        causes[f"{name} is outside the table of {owner} ({low:.6g} to {high:.6g} {unit})"] = outside
    return causes


def state_ranges(fluid: Fluid, names: Iterable[str]) -> dict[str, tuple[float, float]]:
    """Of a fluid's table. One that is given by its properties has none."""
    if fluid.extra_inputs:
        return {}
    return {name: fluid.state_range(name) for name in names if name in STATE_NAMES}


def blank(tube: Tube) -> Tube:
    """A tube's kind and settings, without its name, and without keeping its arrays alive."""
    return tube.with_numbers(dict.fromkeys(tube.numbers, 0.0) | {"name": ""})


def point_model(
    method: Method, fluid: Fluid, tube: Tube, names: Iterable[str], options: Options
) -> PointModel:
    """`names` are the inputs: conditions, all of `tube.numbers`, and any constants.

    Raises NotApplicable if the method lacks a property, a constant or an input.
    """
    names = tuple(names)
    traces = formula_keys((method, options.q_from), fluid, tube, options)
    key = (method, traces, fluid, type(tube), tube.settings, names, options)
    return remembered(key, lambda: _traced(method, fluid, blank(tube), names, options))


def _traced(method: Method, fluid: Fluid, kind: Tube, names: tuple[str, ...], options: Options) -> PointModel:
    require_own_properties(fluid, names)
    values = {name: symbol(name) for name in names}
    tube = kind.with_numbers(values)
    with np.errstate(all="ignore"):
        sat = fluid.state(values)
        try:
            bound = Bound(method, sat, tube, values, options)
            flow = {name: values[name] for name in FLOW_CONDITIONS if name in values}
            # Adding zero turns -0.0 into 0.0. A quotient would be -inf there, and its powers NaN.
            flow |= {name: flow[name] + 0.0 for name in flow.keys() & {"x", "q", "dT"}}
            answer = bound.local(**flow)
        except NotApplicable as refusal:
            raise NotApplicable(f"{method.name} cannot run: {refusal}") from None
    impossible = impossible_inputs(values, tube)
    uncovered = outside_table(values, fluid.name, state_ranges(fluid, names))
    results: dict[Any, Value] = _flagged(method.variable, answer, impossible)
    results |= impossible | uncovered
    results |= limit_results(answer.checks)
    return PointModel(
        Program(lambda _: results, names),
        {method.variable: QUANTITIES[method.variable]},
        {method.variable: "flags"},
        Flag,
        tuple(impossible),
        tuple(uncovered),
        tuple(answer.checks),
        options.dtype,
        method=method,
        fluid=fluid,
        tube=kind,
        mixture=answer.mixture,
        q_from=answer.q_from,
        formula=as_node(answer.value),
    )


def _flagged(variable: str, answer: Answer, impossible: Mapping[str, Value]) -> dict[str, Value]:
    requirements = [
        Requirement(all_of(map(np.logical_not, impossible.values())), Flag.INVALID_INPUT),
        Requirement(answer.covered, Flag.NO_PROPERTIES),
        Requirement(np.logical_not(answer.unsolved), Flag.NOT_CONVERGED),
    ]
    cautions: dict[IntFlag, Value] = {}
    for flag in (Flag.OUT_OF_RANGE, Flag.ESTIMATE):
        checks = [check for limit, check in answer.checks.items() if limit.flag == flag]
        cautions[flag] = np.logical_not(all_of(np.logical_not(check.broken) for check in checks))
    physical = (QUANTITIES[variable].low, QUANTITIES[variable].high * _ROUNDING)
    values, flags = outcome({variable: answer.value}, requirements, cautions, bounds=physical)
    return values | {"flags": flags}


class _SameGraph:
    """A key that is equal for equal formulas, since equal operations are one node."""

    def __init__(self, formula: Node) -> None:
        self.formula = formula

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SameGraph) and other.formula is self.formula

    def __hash__(self) -> int:
        return hash(self.formula)


def formula_keys(methods: Iterable[Method | None], fluid: Fluid, tube: Tube, options: Options) -> Hashable:
    """What the users' own formulas among `methods` compute now.

    Such a formula may read anything around it, so only tracing it again shows whether it has changed.
    """
    keys = []
    for method in methods:
        if method is not None and not method.is_built_in:
            bound, conditions = _symbolic(method, fluid, blank(tube), options)
            with suppress(NotApplicable), np.errstate(all="ignore"):  # tracing the whole model says why
                keys.append(_SameGraph(as_node(bound.value(**conditions))))
    return tuple(keys)


@lru_cache(maxsize=64)
def _symbolic(method: Method, fluid: Fluid, kind: Tube, options: Options) -> tuple[Bound, dict[str, Node]]:
    conditions = {name: symbol(name) for name in FLOW_CONDITIONS}
    tube = kind.with_numbers({name: symbol(name) for name in kind.numbers})
    sat = fluid.state({name: symbol(name) for name in ("T_sat", "x", *fluid.extra_inputs)})
    constants = {
        name: symbol(name) for name, constant in method.constants.items() if callable(constant.default)
    }
    return Bound(method, sat, tube, constants, options), conditions

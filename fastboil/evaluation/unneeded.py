"""A flow without heat needs no latent heat, although a formula may read it, as in q / h_lv."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fastboil.declarations.method import Method
from fastboil.engine.graphs.graph import Node, walk
from fastboil.errors import NotApplicable
from fastboil.evaluation.bound import Options
from fastboil.evaluation.model import SHARE
from fastboil.evaluation.point_model import PointModel, point_model
from fastboil.fluids import Fluid
from fastboil.fluids.given import GivenFluid
from fastboil.tubes import Tube

_STAND_IN = 1e6  # J/kg


def model_at(
    method: Method, fluid: Fluid, tube: Tube, numbers: Mapping[str, Any], options: Options
) -> PointModel:
    """The method's model for these numbers. An empty array stands for values that are not yet known."""
    try:
        return point_model(method, fluid, tube, numbers, options)
    except NotApplicable:
        if not _can_spare_latent_heat(method, fluid, tube, numbers, options):
            raise
    completed = GivenFluid(replace(fluid.table, facts=fluid.table.facts | {"h_lv": _STAND_IN}))
    return point_model(method, completed, tube, numbers, options)


def _can_spare_latent_heat(
    method: Method, fluid: Fluid, tube: Tube, numbers: Mapping[str, Any], options: Options
) -> bool:
    lacks_it = "h_lv" in fluid.extra_inputs and not ("h_lv" in numbers or fluid.has("h_lv"))
    known = [name for name in ("q", "dT") if name in numbers and np.size(numbers[name])]
    zeros = [name for name in known if not np.any(numbers[name])]
    if lacks_it and zeros:
        with suppress(NotApplicable):
            model = point_model(method, fluid, tube, [*numbers, "h_lv"], options)
            checks = model.program.terms((limit, SHARE) for limit in model.limits)
            return "h_lv" not in _inputs_with_effect([model.formula, *checks], zeros)
    return False


def _inputs_with_effect(results: list[Node], zeros: Collection[str]) -> set[str]:
    """The inputs that can change the results while those in `zeros` are zero."""
    vanishing: set[Node] = set()
    for term in walk(results):
        if _vanishes(term, vanishing, zeros):
            vanishing.add(term)
    return {term.detail for term in walk(results, vanishing.__contains__) if term.op == "input"}


def _vanishes(term: Node, vanishing: set[Node], zeros: Collection[str]) -> bool:
    is_zero = [argument in vanishing for argument in term.args]
    match term.op:
        case "input":
            return term.detail in zeros
        case "constant":
            return term.detail == 0
        case "add" | "sub" | "neg" | "sqrt" | "absolute":
            return all(is_zero)
        case "mul":
            return any(is_zero)
        case "div":
            return is_zero[0]
        case "power":
            return is_zero[0] and term.args[1].op == "constant" and term.args[1].detail > 0
    return False

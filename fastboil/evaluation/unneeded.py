"""A property that a formula reads but cannot feel, as it cannot feel the latent heat in q / h_lv at q = 0."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from fastboil.declarations.method import Method
from fastboil.engine.graph import Node, walk
from fastboil.errors import NotApplicable
from fastboil.evaluation.bound import Options
from fastboil.evaluation.point_model import PointModel, point_model
from fastboil.fluids import Fluid
from fastboil.tubes import Tube

_MAY_BE_UNNEEDED = ("h_lv", "cp_l", "cp_v", "k_l", "k_v", "mu_l", "mu_v", "sigma")
_STAND_IN = 1.0  # any positive number gives the same result


def model_at(
    method: Method, fluid: Fluid, tube: Tube, numbers: dict[str, Any], options: Options
) -> tuple[PointModel, dict[str, Any]]:
    """The method's model for these numbers, and its inputs, with a stand-in for each unneeded property."""
    try:
        return point_model(method, fluid, tube, numbers, options), numbers
    except NotApplicable:
        unneeded = _unneeded(method, fluid, tube, numbers, options)
        if not unneeded:
            raise
    numbers = numbers | dict.fromkeys(unneeded, _STAND_IN)
    return point_model(method, fluid, tube, numbers, options), numbers


def _unneeded(
    method: Method, fluid: Fluid, tube: Tube, numbers: Mapping[str, Any], options: Options
) -> list[str]:
    lacking = [
        name
        for name in _MAY_BE_UNNEEDED
        if name in fluid.extra_inputs and not (name in numbers or fluid.has(name))
    ]
    zeros = [name for name, value in numbers.items() if not np.any(value)]
    if lacking and zeros:
        with suppress(NotApplicable):
            model = point_model(method, fluid, tube, [*numbers, *lacking], options)
            felt = _felt_inputs(model.formula, zeros)
            return [name for name in lacking if name in model.responds_to and name not in felt]
    return []


def _felt_inputs(formula: Node, zeros: Collection[str]) -> set[str]:
    """The inputs that can change the formula's value while those in `zeros` are zero."""
    vanishing: set[Node] = set()
    for term in walk([formula]):
        if _vanishes(term, vanishing, zeros):
            vanishing.add(term)
    return {term.detail for term in walk([formula], vanishing.__contains__) if term.op == "input"}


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

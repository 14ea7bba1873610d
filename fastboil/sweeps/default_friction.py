"""Saying so where a rating's default friction method is out of range and another is not."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fastboil.declarations.method import Method
from fastboil.declarations.registry import built_in_methods
from fastboil.errors import NotApplicable, RangeWarning, warn
from fastboil.evaluation.point_model import point_model
from fastboil.flags import Flag
from fastboil.rating.design import Setup
from fastboil.sweeps.recipe import Recipe

_MOST_NAMED = 3


def warn_of_better_friction(recipe: Recipe, results: Mapping[str, np.ndarray]) -> None:
    """It looks at the middle of the first flagged design of each fluid and tube."""
    others: dict[str, dict[str, None]] = {}
    for part in recipe.grid.parts():
        for position, models in np.ndenumerate(recipe.models):
            flagged = part.get(results["dp_flags"][position]) & Flag.OUT_OF_RANGE > 0
            if flagged.any():
                first = np.unravel_index(flagged.argmax(), flagged.shape)
                design = {
                    name: np.broadcast_to(given, part.shape)[first] for name, given in part.inputs.items()
                }
                design |= {name: part.get(values[position])[first] for name, values in results.items()}
                setup = models[part.group].setup
                others.setdefault(setup.methods.dpdz.name, {}).update(dict.fromkeys(_in_range(setup, design)))
                break
    for default, names in others.items():
        if names:
            warn(
                f"The default friction method, {default}, is outside its range in some designs, where "
                f"{' or '.join(list(names)[:_MOST_NAMED])} is not. To use another, read its entry (`fastboil "
                "methods NAME`), and add it to the methods.",
                RangeWarning,
            )


def _in_range(setup: Setup, design: Mapping[str, Any]) -> list[str]:
    """The methods with no flag half-way through the two-phase zone, if the default has one there."""
    point = {
        name: float(design[name]) for name in (*setup.tube.numbers, "G", "inclination") if name in design
    }
    point["x"] = float(np.clip([design["x_in"], design["x_out"]], 0, 1).mean())
    point |= {"p_sat": float(design["p_in"] + design["p_out"]) / 2, "q": abs(float(design["q_mean"]))}

    def has_no_flag(method: Method) -> bool:
        try:
            model = point_model(method, setup.fluid, setup.tube, point, setup.options)
        except NotApplicable:
            return False
        return model.program.point(point, ("flags",))[0] == 0

    if has_no_flag(setup.methods.dpdz):
        return []
    frictions = [method for method in built_in_methods() if method.variable == "dpdz"]
    rivals = [method for method in frictions if not method.single_phase and not method.is_unconfirmed]
    return [method.name for method in rivals if method.suits(setup.tube) and has_no_flag(method)]

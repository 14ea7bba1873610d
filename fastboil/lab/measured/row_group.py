"""Measured rows that share a fluid and a tube, and so run as one model."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fastboil.declarations.flow import STEEP
from fastboil.declarations.method import Method
from fastboil.errors import NotApplicable
from fastboil.evaluation.bound import Options
from fastboil.evaluation.inputs import inputs_of
from fastboil.evaluation.point_model import PointModel
from fastboil.evaluation.unneeded import model_at
from fastboil.fluids import Fluid
from fastboil.tubes import Tube

Constants = Mapping[str, float | np.ndarray]
"""Methods' constants by name. Each is one value, or has a value for each row of the data."""


@dataclass(frozen=True)
class RowGroup:
    rows: np.ndarray
    fluid: Fluid
    tube: Tube
    numbers: dict[str, Any]  # conditions, the tube's fields and any properties
    constants: dict[str, np.ndarray]  # for the methods that have them
    options: Options

    @property
    def orientations(self) -> set[str]:
        """An inclination overrides the option, row by row."""
        if "inclination" not in self.numbers:
            return {self.options.orientation}
        return {
            "vertical" if steep else "horizontal"
            for steep in np.unique(abs(self.numbers["inclination"]) > STEEP)
        }

    def model(self, method: Method, constants: Constants) -> tuple[PointModel, dict[str, Any]]:
        """The model of a method on these rows, and the inputs on which to run it."""
        if not method.suits(self.tube):
            raise NotApplicable(f"{method.name} does not suit this {type(self.tube).__name__} tube")
        given = {
            name: value[self.rows] if isinstance(value, np.ndarray) else value
            for name, value in constants.items()
        }
        taken = inputs_of(method, self.options)
        numbers = self.numbers | {
            name: value for name, value in (self.constants | given).items() if name in taken
        }
        return model_at(method, self.fluid, self.tube, numbers, self.options), numbers

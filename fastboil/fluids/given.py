"""A fluid given by its properties alone, such as air with water. It has no saturation curve."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NoReturn, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from fastboil.engine import Value
from fastboil.errors import InputError, NotApplicable, suggest
from fastboil.fluids.fluid import Fluid, Saturation, require_possible_constant
from fastboil.fluids.table import PropertyTable
from fastboil.quantities import QUANTITIES
from fastboil.units.conversion import to_si


class GivenProperties(TypedDict, total=False):
    """The properties of the two phases, in SI or as text with a unit. `name` labels the results."""

    name: str
    rho_l: ArrayLike
    rho_v: ArrayLike
    mu_l: ArrayLike
    mu_v: ArrayLike
    k_l: ArrayLike
    k_v: ArrayLike
    cp_l: ArrayLike
    cp_v: ArrayLike
    h_lv: ArrayLike
    sigma: ArrayLike
    p: ArrayLike
    M: ArrayLike
    T_crit: ArrayLike
    p_crit: ArrayLike


PROPERTY_INPUTS = tuple(name for name in GivenProperties.__annotations__ if name != "name")
_UNNAMED = "given fluid"
# The attribute of a saturated state that each input gives.
_ATTRIBUTE_OF = {"p_sat": "p", "T_dew": "T_sat", "T_sat": "T_sat"} | {name: name for name in PROPERTY_INPUTS}


def lists_properties(spec: object) -> bool:
    return (
        isinstance(spec, Mapping)
        and "table" not in spec
        and any(key in GivenProperties.__annotations__ for key in spec)
    )


def separate_properties(spec: Any) -> tuple[Any, dict[str, Any]]:
    """The fluid without those of its properties that vary, and those, which are inputs of the job."""
    if not lists_properties(spec):
        return spec, {}
    varied = {name: value for name, value in spec.items() if name in PROPERTY_INPUTS and _varies(value)}
    return {"name": _UNNAMED} | {name: value for name, value in spec.items() if name not in varied}, varied


def _varies(value: object) -> bool:
    return isinstance(value, list | tuple | range | Mapping) or getattr(value, "ndim", 0) > 0


def given_table(spec: Mapping[str, Any]) -> PropertyTable:
    """A table of facts alone."""
    fixed = {}
    for name, value in spec.items():
        if name not in GivenProperties.__annotations__:
            raise InputError(
                f"{name!r} is not a property of a fluid.{suggest(name, PROPERTY_INPUTS)} "
                f"A fluid given by its properties takes a name and {', '.join(PROPERTY_INPUTS)}."
            )
        if name != "name" and value is not None:
            number = to_si(value, QUANTITIES[name])
            if np.ndim(number):
                raise InputError(
                    f"{name} must be one number here. To vary it, give {name}=... beside the other inputs."
                )
            require_possible_constant(name, float(number))
            fixed[name] = float(number)
    if fixed.get("rho_v", 0) >= fixed.get("rho_l", np.inf):
        raise InputError("rho_l must exceed rho_v. Are the phases swapped?")
    listed = ", ".join(f"{name} = {value:.8g}{QUANTITIES[name].unit_suffix}" for name, value in fixed.items())
    source = "properties given by the user" + (f": {listed}" if fixed else "")
    return PropertyTable({"name": str(spec.get("name") or _UNNAMED), "source": source, **fixed}, {})


class GivenFluid(Fluid):
    """Each property is fixed, or else an input of the model. `T_sat` and `p_sat` are optional."""

    extra_inputs = PROPERTY_INPUTS

    @property
    def dense(self) -> NoReturn:
        raise NotApplicable(
            f"{self.name} is given by its properties alone, and this needs its saturation curve. "
            "Name a fluid, or give a table to fastboil.read_fluid."
        )

    def has(self, name: str) -> bool:
        return name in PROPERTY_INPUTS and name in self.table.facts

    def state(self, inputs: Mapping[str, Value]) -> Saturation:
        known = {name: np.float64(self.table.facts[name]) for name in PROPERTY_INPUTS if self.has(name)}
        known |= {
            attribute: inputs[name]
            for name, attribute in _ATTRIBUTE_OF.items()
            if inputs.get(name) is not None
        }
        return _GivenState(self, inputs.get("x"), **known)

    def check_inputs(self, numbers: Mapping[str, Value]) -> None:
        for name in PROPERTY_INPUTS:
            ways_given = (self.has(name), name in numbers, name == "p" and "p_sat" in numbers)
            if ways_given.count(True) > 1:
                raise InputError(f"The {QUANTITIES[name].long_name} of {self.name} is given twice.")
        if "T_sat" in numbers and "T_dew" in numbers:
            raise InputError("Give T_sat or T_dew, not both.")

    def require(self, name: str) -> None:
        if not self.has(name):
            where = "Give it as an input." if name == "T_sat" else "Add it to the fluid's properties."
            if name not in (*PROPERTY_INPUTS, "T_sat"):
                where = "It needs a named fluid, or a table."
            raise NotApplicable(f"{self.name} has no {QUANTITIES[name].long_name} ({name}). {where}")

    def _constant(self, name: str) -> float:
        self.require(name)
        return self.table.facts[name]

    def __repr__(self) -> str:
        return f"<Fluid {self.name}, from {self.source}>"


class _GivenState(Saturation):
    @cached_property
    def T_sat(self) -> Value:
        return self._read("T_sat")  # reached only if it was not given, and then it explains

    @property
    def covered(self) -> Value:
        known = vars(self)
        return known["rho_v"] < known["rho_l"] if {"rho_l", "rho_v"} <= known.keys() else np.True_

    def mu_l_at(self, T: Value) -> Value:
        return self.mu_l

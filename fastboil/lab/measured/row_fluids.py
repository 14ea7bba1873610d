"""The fluid of a set of measured rows, from their label, their columns and the `fluid` argument."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from fastboil.errors import InputError
from fastboil.fluids import PROPERTY_INPUTS, STATE_NAMES, Fluid, get_fluid
from fastboil.fluids.given import given_table, lists_properties
from fastboil.tubes.base import fold


def take_fluid(given: dict[str, Any]) -> tuple[Fluid | None, bool]:
    """The fluid of every row, if there is one, and whether it is given by its properties.

    Those properties join the other inputs in `given`, since they too may fill a column's blanks.
    """
    fluid: Any = given.get("fluid")
    if not lists_properties(fluid):
        found = None if fluid is None else get_fluid(fluid)
        return found, found is not None and bool(found.extra_inputs)
    given_table(dict.fromkeys(fluid))  # it refuses what is no property
    for key, value in fluid.items():
        name = "p_sat" if key == "p" else key
        if key in PROPERTY_INPUTS and value is not None and given.setdefault(name, value) is not value:
            raise InputError(f"{name} is given twice: with the fluid, and beside it.")
    return get_fluid({"name": fluid["name"]}) if fluid.get("name") else None, True


def is_same_fluid(fluid: Fluid, name: str) -> bool:
    if fold(name) == fold(fluid.name) or fluid.is_(name):
        return True
    with suppress(InputError):
        return "/" in name and get_fluid(name) is fluid  # a blend, written another way
    return False


def fluid_of_rows(label: str, numbers: Mapping[str, np.ndarray], by_properties: bool) -> Fluid:
    """A fluid that fastboil knows has its own properties. Any other needs them in the table."""
    has_densities = {"rho_l", "rho_v"} <= numbers.keys()
    if not by_properties and (not has_densities or numbers.keys() & set(STATE_NAMES)):
        if not (label or has_densities):
            raise InputError("the fluid is blank")
        try:
            return get_fluid(label)
        except InputError:
            if not has_densities:
                raise
    return get_fluid({"name": label})

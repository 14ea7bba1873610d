"""Checks on a job's inputs that come before any work."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fastboil.declarations.method import Method
from fastboil.errors import InputError, suggest
from fastboil.evaluation.bound import Options
from fastboil.evaluation.selection import one_method
from fastboil.fluids import PROPERTY_INPUTS, Fluid
from fastboil.quantities import CONDITIONS, CONSTANTS, GEOMETRY, MULTIPLIERS, QUANTITIES, Quantity
from fastboil.tubes import Tube
from fastboil.tubes.named import tube as named_tube
from fastboil.units.conversion import require_same_index, to_si

CONDITION_NAMES = tuple(quantity.name for quantity in CONDITIONS)
OPTION_NAMES = tuple(Options.__dataclass_fields__)
_PROPERTIES = frozenset(PROPERTY_INPUTS)
_OF_ANY_METHOD = _PROPERTIES.union(CONDITION_NAMES, MULTIPLIERS)
_DEFAULT_OPTIONS = Options()


def quantity_of(name: str) -> Quantity:
    """A glossary entry, or a pure number for a method's constant."""
    return QUANTITIES.get(name) or CONSTANTS.get(name) or Quantity(name, "1", f"constant {name}")


def split_options(arguments: dict[str, Any]) -> Options:
    """Take the options out of `arguments`."""
    if arguments.keys().isdisjoint(OPTION_NAMES):
        return _DEFAULT_OPTIONS
    given = {name: value for name in OPTION_NAMES if (value := arguments.pop(name, None)) is not None}
    if isinstance(given.get("mixture_correction"), bool):
        given["mixture_correction"] = "on" if given["mixture_correction"] else "off"
    if isinstance(given.get("dtype"), type | np.dtype):
        given["dtype"] = np.dtype(given["dtype"]).name
    if "q_from" in given:
        given["q_from"] = source = one_method(given["q_from"])
        if source.variable != "h":
            raise InputError(f"q_from must be a heat-transfer method; got {source.name}.")
    return Options(**given)


def read_numbers(arguments: Mapping[str, Any], methods: Iterable[Method]) -> dict[str, Any]:
    """The conditions and constants in SI. None stands for not given."""
    require_same_index(arguments)
    numbers = {}
    for name, value in arguments.items():
        if name not in _OF_ANY_METHOD and not any(name in method.constants for method in methods):
            constants = [constant for method in methods for constant in method.constants]
            hint = suggest(name, [*CONDITION_NAMES, *MULTIPLIERS, *OPTION_NAMES, *constants, "fluid", "tube"])
            if any(name == quantity.name for quantity in GEOMETRY):
                hint = " It is a field of the tube, as in tube=Plain(D=8e-3)."
            raise InputError(f"{name!r} is not an input of the chosen methods.{hint}")
        if value is not None:
            quantity = quantity_of(name)
            numbers[name] = to_si(value, quantity)
            quantity.require_some_possible(numbers[name])
    if "q" in numbers and "dT" in numbers:
        raise InputError("Give q or dT, not both: the heat-transfer coefficient fixes the other.")
    return numbers


def inputs_of(method: Method, options: Options) -> set[str]:
    """The names that concern this method's model, besides the tube's fields."""
    return {*_OF_ANY_METHOD, *method.constants, *(options.q_from.constants if options.q_from else ())}


def require_tube(tube: object) -> Tube:
    if not isinstance(tube, Tube):
        hint = ""
        if isinstance(tube, str):
            try:
                named_tube(tube)
                hint = f" A named tube is fastboil.tube({tube!r})."
            except InputError as unknown:
                hint = f" {unknown}"
        elif isinstance(tube, list | tuple):
            hint = " For several, use sweep."
        raise InputError(f"tube must be one geometry, such as Plain(D=8e-3); got {tube!r}.{hint}")
    return tube


def require_own_properties(fluid: Fluid, names: Iterable[str]) -> None:
    if not fluid.extra_inputs and not _PROPERTIES.isdisjoint(names):
        raise InputError(
            f"{min(_PROPERTIES.intersection(names))!r} is not an input for {fluid.name}, which has a table. "
            "To give properties of your own, write fluid={'rho_l': ..., 'rho_v': ..., ...}."
        )

"""A rating's numbers in SI, and what to give in place of a name that it does not take."""

from collections.abc import Iterable, Mapping
from typing import Any

from fastboil.declarations.method import Method
from fastboil.errors import InputError, suggest
from fastboil.evaluation.inputs import quantity_of
from fastboil.jobs.table import NUMBERS, SETTINGS, WALL, JobKind
from fastboil.quantities import GEOMETRY
from fastboil.rating.terms import RESULTS
from fastboil.units.conversion import require_same_index, to_si

_INSTEAD = {
    "x": "A rating starts from x_in, T_in or T_liquid.",
    **dict.fromkeys(
        ("superheat_in", "subcooling_in", "inlet_superheat"), "Give the inlet's temperature, T_in."
    ),
    **dict.fromkeys(("m", "m_dot", "mdot", "mass_flow"), "The mass flow of refrigerant is m_refrigerant."),
    **dict.fromkeys(("Q", "capacity", "load"), "The heat of all the circuits is duty."),
    "T_air": "The air's temperature is T_outside.",
    "dT": "A rating takes q, T_wall, T_outside or a secondary stream.",
    "orientation": "Give inclination, in degrees: 0 is horizontal, 90 upward and -90 downward.",
    **{quantity.name: "It is a field of the tube, as in tube=Plain(D=8e-3)." for quantity in GEOMETRY},
}


def read_rating_numbers(
    kind: JobKind, arguments: Mapping[str, object], methods: Iterable[Method]
) -> dict[str, Any]:
    """The inputs of this kind of rating, and the methods' constants."""
    require_same_index(arguments)
    known = NUMBERS[kind]
    constants = [name for method in methods for name in method.constants]
    numbers = {}
    for name, value in arguments.items():
        if name not in known and name not in constants:
            near = suggest(name, [*known, *constants, *_other_keywords(kind)])
            hint = f" {_INSTEAD[name]}" if name in _INSTEAD else near
            raise InputError(f"{name!r} is not an input of this rating.{hint}")
        if name not in known and name in RESULTS:
            raise InputError(f"The constant {name!r} has the name of a quantity in a rating. Rename it.")
        quantity = known.get(name) or quantity_of(name)
        numbers[name] = to_si(value, quantity)
        quantity.require_some_possible(numbers[name])
    return numbers


def _other_keywords(kind: JobKind) -> list[str]:
    keywords = [setting.name for setting in SETTINGS if kind in setting.kinds]
    keywords += [WALL, "mixture_correction", "fluid", "tube", "profiles"]
    if kind is JobKind.TUBE:
        keywords += ["lazy", "threads"]
    return keywords

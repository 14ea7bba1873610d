"""Which inputs of a rating go together, and what to add or drop when they do not."""

from collections.abc import Collection, Sequence

from fastboil.errors import InputError
from fastboil.rating.needs import require_one
from fastboil.rating.surroundings import BUNDLE_KINDS, KINDS, chosen_kind
from fastboil.rating.terms import FLOWS, INLET_PRESSURES, INLETS, OUTLET_PRESSURES
from fastboil.tubes import Duct, Tube
from fastboil.wording import joined

_MIXED_WALLS = "Only some of the tubes have a wall. Give each of the others a wall_thickness of its own"


def require_tube_inputs(
    given: Collection[str], tubes: Sequence[Tube], boiling: bool, secondary: bool
) -> None:
    require_one(given, *INLET_PRESSURES, *OUTLET_PRESSURES)
    require_one(given, *INLETS)
    right, wrong = ("superheat", "subcooling") if boiling else ("subcooling", "superheat")
    if wrong in given:
        process = "Boiling" if boiling else "Condensation"
        raise InputError(f"{process} ends in {right}, not {wrong}. For the state of the inlet, give T_in.")
    if "T_liquid" in given and not boiling:
        raise InputError(
            "T_liquid is the liquid before an evaporator's valve. A condenser takes T_in or x_in."
        )
    _require_two_sizes(given, ("x_out", right))
    for tube in tubes:
        if not isinstance(tube, Duct):
            hint = " Use rate_bundle." if tube.TRAITS.is_bundle else ""
            raise InputError(f"{tube.label} has no flow inside it to march along.{hint}")
    have_walls = [has_wall(tube) for tube in tubes]
    if any(have_walls) and "wall_thickness" in given:
        if not all(have_walls):
            raise InputError(f"{_MIXED_WALLS}, and drop wall_thickness from the rating's inputs.")
        raise InputError("The tube has a wall of its own. Drop wall_thickness from the rating's inputs.")
    if secondary and any(have_walls) and not all(have_walls):
        raise InputError(f"A secondary stream needs a wall. {_MIXED_WALLS}.")
    names = [*given, "wall_thickness"] if all(have_walls) else given
    chosen_kind([*given, "secondary"] if secondary else given, KINDS).require_for_tubes(names, tubes)
    if not any(have_walls):
        _require_thickness_of_wall(given)


def require_bundle_inputs(names: Collection[str], secondary: bool) -> None:
    require_one(names, *INLET_PRESSURES)
    for name in ("G", "x_in", "rows", "length"):
        require_one(names, name)
    chosen_kind([*names, "secondary"] if secondary else names, BUNDLE_KINDS).require_for_bundles(names)
    _require_thickness_of_wall(names)


def has_wall(tube: Tube) -> bool:
    return "wall_thickness" in tube.numbers or "D_outer" in tube.numbers


def _require_thickness_of_wall(names: Collection[str]) -> None:
    if "k_wall" in names and "wall_thickness" not in names:
        raise InputError("A wall needs wall_thickness.")


def _require_two_sizes(names: Collection[str], outlets: Sequence[str]) -> None:
    """The flow, the duty, the length and the outlet's state: any two of them fix the other two."""
    given: list[str] = []
    not_given: list[str] = []
    for ways_to_give in (FLOWS, ("duty",), ("length",), outlets):
        if present := [name for name in ways_to_give if name in names]:
            require_one(names, *ways_to_give)
            given += present
        else:
            not_given += ways_to_give
    rule = "Any two of the flow, the duty, the length and the outlet's state fix the other two."
    if len(given) > 2:
        count = "one" if len(given) == 3 else "two"
        raise InputError(f"The rating is over-determined: drop {count} of {joined(given)}. {rule}")
    if len(given) < 2:
        remedy = f"beside {given[0]}, add one" if given else "give two"
        raise InputError(f"The rating is under-determined: {remedy} of {joined(not_given, 'or')}. {rule}")

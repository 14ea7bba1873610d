"""Which inputs of a rating go together, and what to add or drop when they do not."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from fastboil.errors import InputError
from fastboil.rating.terms import (
    FLOWS,
    INLET_PRESSURES,
    INLETS,
    INPUTS,
    OF_THE_OUTSIDE,
    OF_THE_STREAM,
    OUTLET_PRESSURES,
)
from fastboil.tubes import Duct, RoundTube, Tube
from fastboil.wording import joined


def _require_one(names: Collection[str], *choices: str) -> None:
    given = [name for name in choices if name in names]
    if len(given) != 1:
        listed = joined(choices, "or")
        raise InputError(f"Give only one of {listed}; got {joined(given)}." if given else f"Give {listed}.")


def _require_all(names: Collection[str], what: str, *needed: str) -> None:
    for name in needed:
        if name not in names:
            raise InputError(f"{what} needs {name}, the {INPUTS[name].long_name}.")


def _require_heat_source(names: Collection[str], secondary: bool, sources: Sequence[str]) -> None:
    stray = [name for name in OF_THE_STREAM if name in names]
    if stray and not secondary:
        raise InputError(
            f"{stray[0]} describes a secondary stream. Name its liquid, as in secondary='water'."
        )
    if any(name in names for name in OF_THE_OUTSIDE):
        _require_all(names, "Air, or any surroundings,", "T_outside", "conductance_outside")
    _require_one([*names, *["secondary"] * secondary], *sources)
    if secondary:
        _require_all(names, "A secondary stream", "T_secondary", "m_secondary", "wall_thickness")
    if "k_wall" in names and "wall_thickness" not in names:
        raise InputError("A wall needs wall_thickness.")


def _require_two_sizes(names: Collection[str], outlets: Sequence[str]) -> None:
    """The flow, the duty, the length and the outlet's state: any two of them fix the other two."""
    sizes = {"the flow": FLOWS, "duty": ("duty",), "length": ("length",), "the outlet's state": outlets}
    for choices in sizes.values():
        if any(name in names for name in choices):
            _require_one(names, *choices)
    given = [name for choices in sizes.values() for name in choices if name in names]
    rule = "Any two of the flow, the duty, the length and the outlet's state fix the other two."
    if len(given) > 2:
        count = "one" if len(given) == 3 else "two"
        raise InputError(f"The rating is over-determined: drop {count} of {joined(given)}. {rule}")
    if len(given) < 2:
        others = [name for choices in sizes.values() if not {*choices} & {*given} for name in choices]
        count = f"beside {given[0]}, add one" if given else "give two"
        raise InputError(f"The rating is under-determined: {count} of {joined(others, 'or')}. {rule}")
    if {"duty", "length", "q"} <= {*names}:
        raise InputError("q and length fix the duty, whatever the flow. Drop duty, and give the flow.")


def require_tube_inputs(
    given: Collection[str], tubes: Sequence[Tube], boiling: bool, secondary: bool
) -> None:
    _require_one(given, *INLET_PRESSURES, *OUTLET_PRESSURES)
    _require_one(given, *INLETS)
    right, wrong = ("superheat", "subcooling") if boiling else ("subcooling", "superheat")
    if wrong in given:
        process = "Boiling" if boiling else "Condensation"
        raise InputError(f"{process} ends in {right}, not {wrong}. For the state of the inlet, give T_in.")
    if "T_liquid" in given and not boiling:
        raise InputError(
            "T_liquid is the liquid before an evaporator's valve. A condenser takes T_in or x_in."
        )
    _require_two_sizes(given, ("x_out", right))
    walled = []
    for tube in tubes:
        if not isinstance(tube, Duct):
            hint = " Use rate_bundle." * hasattr(tube, "pitch")
            raise InputError(f"{tube.label} has no flow inside it to march along.{hint}")
        if not isinstance(tube, RoundTube) and "D_annulus" in given:
            raise InputError(f"{tube.label} is not round, so D_annulus does not fit it. Give h_secondary.")
        walled.append(has_wall(tube))
    if any(walled) and "wall_thickness" in given:
        raise InputError("The tube has a wall of its own. Drop wall_thickness from the rating's inputs.")
    names = [*given, *["wall_thickness"] * (all(walled) if secondary else any(walled))]
    _require_heat_source(names, secondary, ("q", "T_wall", "T_outside", "secondary"))
    if secondary:
        _require_one(names, "D_annulus", "h_secondary")


def require_bundle_inputs(names: Collection[str], secondary: bool) -> None:
    for choices in (INLET_PRESSURES, ("G",), ("x_in",), ("rows",), ("length",)):
        _require_one(names, *choices)
    _require_heat_source(names, secondary, ("q", "T_wall", "secondary"))
    if "q" in names and "wall_thickness" in names:
        raise InputError(
            "With q given, the wall has no effect. Leave it out, or give T_wall or a secondary stream."
        )


def has_wall(tube: Tube) -> bool:
    return bool({"wall_thickness", "D_outer"} & tube.numbers.keys())


def temperature_conflicts(values: Mapping[str, Any], T_in: Any, boiling: bool) -> dict[str, Any]:
    """Where the heat would flow the wrong way from the start."""
    sign, side, process = (1, "above", "boiling") if boiling else (-1, "below", "condensation")
    place = ", taken at the outlet's pressure" if values.keys() & OUTLET_PRESSURES else ""
    return {
        f"for {process}, {name} (in K) must be {side} the refrigerant's inlet temperature{place}": (
            sign * (values[name] - T_in) <= 0
        )
        for name in ("T_wall", "T_secondary", "T_outside")
        if name in values
    }


def not_whole(values: Mapping[str, Any], name: str) -> dict[str, Any]:
    return {f"{name} must be a whole number": np.floor(values[name]) < values[name]} if name in values else {}

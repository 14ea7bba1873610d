"""Columns of measurements that were read, or look as if they would be, but change no prediction."""

from collections.abc import Collection, Iterable
from contextlib import suppress

import numpy as np

from fastboil.declarations.method import Method
from fastboil.errors import NotApplicable, warn
from fastboil.fluids import STATE_NAMES
from fastboil.lab.measured.columns import FIELDS, PROPERTY_COLUMNS, ROW_CONSTANTS
from fastboil.lab.measured.derived import RAW
from fastboil.lab.measured.inlet import END_STATES
from fastboil.lab.measured.measurements import Measurements
from fastboil.lab.measured.row_group import Constants
from fastboil.tabular.headers import split_brackets
from fastboil.wording import joined

_OF_THE_WALL = ("D_outer", "wall_thickness", "roughness")  # which say nothing of the kind of tube


def name_idle_columns(points: Measurements, methods: Collection[Method], constants: Constants) -> None:
    """Warn where such a column contradicts what was assumed. Name the others in the report."""
    _warn_of_dropped(points, methods)
    fields = [name for name in FIELDS if name != "D" and _is_stated(points, name)]
    of_the_tubes = {name for group in points.row_groups for name in group.tube.numbers}
    if foreign := [name for name in fields if name not in of_the_tubes and name not in _OF_THE_WALL]:
        kinds = sorted({type(group.tube).__name__ for group in points.row_groups})
        warn(
            f"{points.table.source}: the tube is taken as {joined(kinds, 'or')}, which has no "
            f"{joined(foreign, 'or')}. If it is of another kind, name the kind as tube. If not, leave the "
            f"column unread: columns={{{foreign[0]!r}: None}} (--column {foreign[0]}=)."
        )
    with_effect = _inputs_with_effect(points, methods, constants)
    if "D" not in points.columns:  # it then follows from these
        with_effect |= {"D_outer", "wall_thickness"}
    optional = [*fields, *(name for name in ROW_CONSTANTS if name in points.table.values)]
    if idle := [repr(points.table.headers[name]) for name in optional if name not in with_effect]:
        points.notes.append(f"These columns have no effect on the chosen methods: {', '.join(idle)}.")
    _warn_of_constants(points, methods, constants)


def _is_stated(points: Measurements, field: str) -> bool:
    """Whether a column gives the field some other value than a plain tube would have."""
    if field not in points.table.values or field not in points.columns:
        return False
    plain = 1 if field == "area_ratio" else 0
    return bool(np.any(points.columns[field][points.causes == ""] > plain))


def _warn_of_dropped(points: Measurements, methods: Iterable[Method]) -> None:
    """Warn of the columns that could not be read, unless another serves or nothing would use them."""
    unneeded = {*points.columns, *RAW, points.variable}  # whatever needs one of RAW is refused by name
    if not unneeded.isdisjoint(STATE_NAMES):
        unneeded.update(STATE_NAMES)
    if "inlet_subcooling" in unneeded or all("inlet_subcooling" not in each.constants for each in methods):
        unneeded.update(["inlet_subcooling", *(quantity.name for quantity in END_STATES)])
    if not any(group.fluid.extra_inputs for group in points.row_groups):
        unneeded.update(PROPERTY_COLUMNS)
    points.table.warn_of_dropped(unneeded)


def _inputs_with_effect(points: Measurements, methods: Iterable[Method], constants: Constants) -> set[str]:
    with_effect: set[str] = set()
    for method in methods:
        for group in points.row_groups:
            with suppress(NotApplicable):
                with_effect |= group.model(method, constants)[0].responds_to
    return with_effect


def _warn_of_constants(points: Measurements, methods: Iterable[Method], given: Collection[str]) -> None:
    """Warn of a column that is named after a method's constant.

    Such a column is not read, since names such as `n` and `row` have other meanings too.
    """
    owners = {name: method.name for method in methods for name in method.constants}
    for header in points.table.ignored:
        name = split_brackets(header)[0]
        if name in owners and name not in given and name not in ROW_CONSTANTS:
            warn(
                f"{points.table.source}: the column {header!r} is not read, so {owners[name]} takes its "
                f"default for {name}. To use other values, give {name} as an argument."
            )

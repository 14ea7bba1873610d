"""The columns of a table of measurements: which are read, which rows are kept, and what arguments add."""

import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fastboil.errors import InputError
from fastboil.evaluation.inputs import CONDITION_NAMES, quantity_of
from fastboil.fluids import PROPERTY_INPUTS, STATE_NAMES
from fastboil.lab.measured.derived import RAW, RAW_HEADERS, WAYS, way_to
from fastboil.lab.measured.inlet import END_HEADERS, END_STATES
from fastboil.lab.reduction.reduce import as_table
from fastboil.quantities import GEOMETRY, QUANTITIES, Quantity
from fastboil.tabular import ReadingOptions, Table, read_table
from fastboil.units.characters import plain_characters
from fastboil.units.conversion import require_same_index, to_si
from fastboil.wording import joined, listed

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

DataLike: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | xr.Dataset"
READING_OPTIONS = tuple(ReadingOptions.__annotations__)
FIELDS = tuple(quantity.name for quantity in GEOMETRY)
LABELS = ("fluid", "tube", "surface", "orientation")
PROPERTY_COLUMNS = tuple(name for name in PROPERTY_INPUTS if name != "p")  # which is read as p_sat
ROW_CONSTANTS = ("inlet_subcooling",)  # methods' constants that describe a test, and so vary by row
_RARE_FIELDS = ("D_outer", "wall_thickness", "roughness", "width", "height", "D_bore", "D_inner")
SPARE = tuple(dict.fromkeys([*RAW, *ROW_CONSTANTS, *PROPERTY_COLUMNS, *_RARE_FIELDS, "T_dew"]))
"""Columns that a job may well not need, so that a fault in one counts only where it is used."""
_END_STATES = {quantity.name: quantity for quantity in END_STATES}
_MOST_VALUES = 20  # of a column, in a message
_SAME_VALUE = 1e-4  # an argument within this fraction of its column does not contradict it
INPUT_COLUMNS = tuple(dict.fromkeys([*CONDITION_NAMES, *FIELDS, *SPARE]))


def column_quantity(name: str) -> Quantity:
    return RAW.get(name) or _END_STATES.get(name) or quantity_of(name)


def _as_rows(data: Any) -> Any:
    """A reduction, in memory or stored, as a DataFrame. Anything else is for `read_table`."""
    if isinstance(data, str | os.PathLike) and os.fspath(data).lower().endswith(".nc"):
        from fastboil.storage.opening import open_result

        with open_result(data) as stored:
            data = stored.load()
    if not hasattr(data, "data_vars"):
        return data
    if data.attrs.get("fastboil_result") != "reduction":
        raise InputError("A dataset serves as data only if reduce made it. Give a table or a DataFrame.")
    return as_table(data if data["cause"].dims else data.expand_dims("run"))


def _lacks(variable: str, known: Collection[str], has_curve: bool) -> Iterator[str]:
    if variable not in known and not way_to(variable, known):
        others = "".join(f", nor for {joined(way)}" for way in WAYS.get(variable, ()))
        yield f"There is no column for {variable}{others}."
    if has_curve and not {"rho_l", "rho_v"} <= set(known):
        if "fluid" not in known:
            yield "Give the fluid, as a column or as an argument."
        if not any(name in known for name in STATE_NAMES):
            yield "Give T_sat or p_sat, as a column or as an argument."


def _molar_mass(given: Mapping[str, object]) -> float | None:
    """The argument M, for columns whose units count moles."""
    mass = to_si(given["M"], QUANTITIES["M"]) if "M" in given else None
    return mass if isinstance(mass, float) else None


def read_measured(data: DataLike, variable: str, given: dict[str, Any], has_curve: bool) -> Table:
    """The table. The options for reading it are taken out of `given`, the job's other arguments."""
    reading = {name: given.pop(name) for name in READING_OPTIONS if name in given}
    rows = _as_rows(data)
    require_same_index({"the data": rows} | given)
    wanted = [name for name in INPUT_COLUMNS if name not in SPARE]
    labels = list(LABELS)
    if variable == "regime":
        labels.append(variable)
    else:
        wanted.append(variable)
    table = read_table(
        rows,
        map(column_quantity, wanted),
        text=labels,
        aliases=RAW_HEADERS | END_HEADERS,
        spare=[*map(column_quantity, SPARE), *(END_STATES if variable == "q_chf" else ())],
        needs=lambda found: _lacks(variable, found | given.keys() - {variable}, has_curve),
        molar_mass=_molar_mass(given),
        **reading,
    )
    if "D_inner" in table.values and not {"D", "D_bore"} & (table.values.keys() | given.keys() - {"D"}):
        # Only an annulus has a core. For any other tube this header is the inner diameter.
        if "D" in table.declined:
            columns = {**reading["columns"], "D_inner": None}
            return read_measured(data, variable, given | reading | {"columns": columns}, has_curve)

        def renamed(by_name: dict[str, Any]) -> dict[str, Any]:
            return {"D" if name == "D_inner" else name: each for name, each in by_name.items()}

        report = table.report.replace("  D_inner from", "  D from")
        return replace(table, values=renamed(table.values), headers=renamed(table.headers), report=report)
    return table


def _folded(label: str) -> str:
    return plain_characters(label).casefold()


def chosen_rows(table: Table, only: Mapping[str, object]) -> np.ndarray:
    """A mask of the rows in which each column of `only` has one of its values."""
    if not isinstance(only, Mapping):
        raise InputError(f"only must map a column to its values, as in {{'tube': 'plain'}}, not {only!r}.")
    chosen = np.ones(len(table), dtype=bool)
    for column, values in only.items():
        labels = table.labels(column)
        wanted = values if isinstance(values, list | tuple | set | range) else [values]
        folded = np.array([_folded(label) for label in labels], dtype=object)
        is_number = column in table.values and table.values[column].dtype != object
        if is_number:  # so that "5 degC" finds its rows
            wanted = np.atleast_1d(
                to_si(list(wanted) if isinstance(wanted, set) else wanted, column_quantity(column))
            ).tolist()
        words = [f"{value:.12g}" if isinstance(value, float) else str(value) for value in wanted]
        present = set(folded)
        if absent := [word for word in words if _folded(word) not in present]:
            unit = column_quantity(column).unit_suffix if is_number else ""
            raise InputError(
                f"No row has {column} = {listed(absent, _MOST_VALUES)}{unit}. "
                f"The column holds {listed(dict.fromkeys(labels), _MOST_VALUES)}."
            )
        chosen &= np.isin(folded, [_folded(word) for word in words])
    if not chosen.any():
        raise InputError(f"No row meets all of {dict(only)}.")
    return chosen


def given_twice(table: Table, name: str) -> InputError:
    return InputError(
        f"{name} is given as an argument, and differently in the column {table.headers[name]!r}. "
        f"Leave the argument out, or leave the column unread: "
        f"columns={{{name!r}: None}} (--column {name}=)."
    )


def filled_column(table: Table, chosen: np.ndarray, name: str, argument: object) -> np.ndarray | None:
    """The chosen rows of a column, with the argument in its blanks."""
    column, quantity = table.values.get(name), column_quantity(name)
    if argument is not None:
        values = np.asarray(to_si(argument, quantity), dtype=float)
        if values.shape not in ((), (1,), chosen.shape):
            raise InputError(f"{name} must be one value, or one for each of the {len(table)} rows.")
        values = np.broadcast_to(values, chosen.shape)
        if column is not None and (abs(column - values) > _SAME_VALUE * abs(values))[chosen].any():
            raise given_twice(table, name)
        column = values if column is None else np.where(np.isnan(column), values, column)
    if column is None or np.isnan(column := column[chosen]).all():
        return None
    if name in FIELDS and name != "D" and not QUANTITIES[name].possible(0):
        return np.where(column == 0, np.nan, column)  # as on the plain rows of a mixed file
    if argument is not None or name not in (*SPARE, "x"):
        quantity.require_some_possible(column[~np.isnan(column)])
    return column

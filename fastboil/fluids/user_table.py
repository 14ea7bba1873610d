"""A user's saturation table as a fluid, alone or laid over one that fastboil has."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fastboil.errors import InputError, warn
from fastboil.files import PathLike
from fastboil.fluids.fluid import Fluid, require_possible_constant
from fastboil.fluids.interpolation import finite_runs, is_positive_property, resample
from fastboil.fluids.table import Column, PropertyTable
from fastboil.quantities import PROPERTIES, QUANTITIES, Quantity
from fastboil.units.conversion import to_si

if TYPE_CHECKING:
    from fastboil.tabular import Table

MAX_ROWS = 20_000
_CONSTANTS = ("M", "T_crit", "p_crit")
_SUSPECT_RATIO = 3.0  # between a user's values and those that they replace
_BY_VAPOUR_COMPOSITION = ("rho_v", "cp_v", "h_v", "h_lv")
_ZEOTROPE_NUMBER = re.compile(r"(?<![a-z])r[- ]?4\d\d[a-z](?![a-z])", re.IGNORECASE)  # ASHRAE's 400 series
_DENSITY_OF = {"v_l": "rho_l", "v_v": "rho_v"}
_ABOVE_ZERO = 1e-30
_VOLUMES = (
    Quantity("v_l", "m^3/kg", "liquid specific volume", _ABOVE_ZERO),
    Quantity("v_v", "m^3/kg", "vapour specific volume", _ABOVE_ZERO),
)
_END_TOLERANCE = 0.02  # by which sources may differ on the pressure at the critical or the triple point
# No other column of a saturation table has the unit of one of these.
_KNOWN_BY_UNIT = ("rho_l", "rho_v", "mu_l", "mu_v", "k_l", "k_v", "sigma")
# Such a column has a property's unit, but is not that property.
_ABOUT_A_PROPERTY = re.compile(r"(?i)(?<![a-z])(?:uncert|unc\b|err|std|dev|crit|u ?\()|±")
_READ = {
    quantity.name: quantity
    for quantity in (
        QUANTITIES["T_sat"],
        *(quantity for quantity in PROPERTIES if quantity.name != "T"),
        QUANTITIES["T_dew"],
        Quantity("p_dew", "Pa", "dew pressure", _ABOVE_ZERO),
    )
}
_ALIASES = {
    "T_sat": [
        "liquid phase temperature",
        "liquid temperature",
        "bubble temperature",
        "bubble point",
        "T bubble",
    ],
    "T_dew": ["vapor phase temperature", "vapor temperature", "vapour temperature", "dew temperature"],
    "p": ["liquid pressure"],
    "p_dew": ["vapor phase pressure", "vapour phase pressure"],
}


def read_columns(path: PathLike, M: float | str | None, known: Fluid | None, **options: Any) -> "Table":
    """Units that count moles are converted by `M`, or else by the molar mass of the `known` fluid."""
    from fastboil.tabular import read_table

    if M is not None:
        options["molar_mass"] = _constant("M", M)
    elif known is not None:
        options["molar_mass"] = known.table.facts.get("M")
    table = read_table(path, _READ.values(), aliases=_ALIASES, spare=_VOLUMES, **options)
    table.warn_of_dropped([volume for volume, density in _DENSITY_OF.items() if density in table.values])
    return table


def users_table(
    table: "Table",
    file: Path,
    name: str | None,
    constants: Mapping[str, object],
    parent: Fluid | None,
    namesake: Fluid | None,
) -> PropertyTable:
    """The user's columns, laid over `parent`. `namesake` is the known fluid whose name the table bears."""
    if parent is None:
        table.require("T_sat", "p")
    elif "p" not in table.values:
        table.require("T_sat")
    try:
        facts: dict[str, Any] = _facts(parent, namesake, name, file) | _constants(table, constants)
        users_columns = _columns(table, parent, facts)
        if "glide" not in users_columns:
            _check_missing_dew_point(table.source, users_columns, facts["name"], parent, namesake)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    facts["users_columns"] = sorted(users_columns)
    facts["source"] = f"user's table {file.name}"
    if parent is None:
        return PropertyTable(facts, users_columns)
    facts["source"] += f" for {', '.join(users_columns)}; otherwise {parent.table.facts['source']}"
    facts["users_columns"] = sorted({*users_columns, *parent.table.facts.get("users_columns", [])})
    _warn_of_slips(table.source, users_columns, parent)
    _warn_of_unread_properties(table, [*users_columns, *table.dropped, *table.declined], parent)
    return PropertyTable(facts, _inherited(parent, users_columns) | users_columns)


def _facts(parent: Fluid | None, namesake: Fluid | None, name: str | None, file: Path) -> dict[str, Any]:
    if parent is not None:
        label = str(name or f"{parent.name} ({file.stem})")
        return {"base": parent.name} | parent.table.facts | {"name": label}
    return {"name": str(name or file.stem), "hydrocarbon": namesake is not None and namesake.is_hydrocarbon}


def _constants(table: "Table", given: Mapping[str, object]) -> dict[str, float]:
    found = {}
    for name, value in given.items():
        if value is None:
            stated = table.values.get(name, np.empty(0))
            stated = np.unique(stated[~np.isnan(stated)])
            if not stated.size:
                continue
            value = stated.squeeze()
        found[name] = _constant(name, value)
    return found


def _constant(name: str, value: object) -> float:
    number = to_si(value, QUANTITIES[name])
    if np.ndim(number):
        raise InputError(f"{name} must be one number, the same on every row.")
    require_possible_constant(name, float(number))
    return float(number)


def _columns(table: "Table", parent: Fluid | None, facts: dict[str, Any]) -> dict[str, Column]:
    if len(table) > MAX_ROWS:
        raise InputError(f"A saturation table can have at most {MAX_ROWS:,} rows, not {len(table):,}.")
    values = {name: column for name, column in table.values.items() if name not in _CONSTANTS}
    values = {name: column for name, column in values.items() if not np.isnan(column).all()}
    for volume, density in _DENSITY_OF.items():
        if volume in values:
            with np.errstate(divide="ignore"):
                values.setdefault(density, 1 / values.pop(volume))
    lines = table.lines
    if parent is not None and "T_sat" not in values and "p" in values:
        covered = _covered_pressures(table, parent)
        values, lines = {name: column[covered] for name, column in values.items()}, lines[covered]
        values["T_sat"] = parent.dense.bubble_point(values.pop("p"))
    for name in ("T_sat", "p") if parent is None else ("T_sat",):
        if name not in values:
            raise InputError(f"The column {table.headers.get(name, name)!r} is empty.")
    values, lines = _ordered_rows(values, lines)
    if "p_dew" in values and "p" not in values:
        warn(
            f"{table.source}: the column {table.headers['p_dew']!r} is not used, so the vapour is taken to "
            "be at the liquid's pressure. If it is not, give the temperature and both pressures as columns."
        )
    _check_rows(values, lines, facts)
    T = values.pop("T_sat")
    if parent is not None and "p" not in values and (T[-1] <= parent.T_range[0] or T[0] >= parent.T_range[1]):
        parent.check_state("T_sat", T[0])
    _derive(T, values)
    if not values.keys() - ({"p"} if parent is None else set()):
        among = f" among {list(table.ignored)}" if table.ignored else " that has values"
        raise InputError(
            f"No property was recognised{among}. Map headers to the names {', '.join(_READ)} with the "
            "option columns."
        )
    for name, column in values.items():
        if not any(run.stop - run.start > 1 for run in finite_runs(column)):
            raise InputError(
                f"{name} needs values on at least two neighbouring rows, to interpolate between."
            )
    return {name: Column(T, column) for name, column in values.items()}


def _covered_pressures(table: "Table", parent: Fluid) -> np.ndarray:
    """The rows for which the base has a temperature. Its table stops short of the critical point."""
    from fastboil.tabular.table import describe_lines

    p, (low, high) = table.values["p"], parent.p_range
    if np.isnan(p).any():
        raise InputError(f"Line {table.lines[np.isnan(p)][0]} has no pressure.")
    outside = (p < low) | (p > high)
    critical = parent.table.facts.get("p_crit", high)
    far_outside = (p < low * (1 - _END_TOLERANCE)) | (p > critical * (1 + _END_TOLERANCE))
    if far_outside.any():
        parent.check_state("p_sat", p[far_outside][0])
    if outside.any():
        warn(
            f"{table.source}: left out {describe_lines(table.lines[outside])}, since the table of "
            f"{parent.name} has temperatures only from {low:.6g} to {high:.6g} Pa. To use every row, add a "
            "column of temperatures."
        )
    return ~outside


def _ordered_rows(
    values: dict[str, np.ndarray], lines: np.ndarray
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """By rising temperature, without repeats, and without the critical point that often ends an export."""
    for name in sorted({"T_sat", "p"} & values.keys()):
        if (blank := np.isnan(values[name])).any():
            raise InputError(f"Line {lines[blank][0]} has no {_READ[name].long_name}.")
    too_few = InputError("A saturation table needs at least two rows, at different temperatures.")
    if len(lines) < 2:
        raise too_few
    order = np.argsort(values["T_sat"], kind="stable")
    rows = np.nan_to_num(np.column_stack(list(values.values()))[order], nan=-1e300)
    order = order[np.append(True, (rows[1:] != rows[:-1]).any(axis=1))]
    last = {name: column[order[-1]] for name, column in values.items()}
    merged = any(last.get(f"{stem}_l", np.nan) == last.get(f"{stem}_v") for stem in ("rho", "h"))
    if merged or 0 in (last.get("sigma"), last.get("h_lv")):
        order = order[:-1]
    if len(order) < 2:
        raise too_few
    return {name: column[order] for name, column in values.items()}, lines[order]


def _check_rows(values: dict[str, np.ndarray], lines: np.ndarray, facts: dict[str, Any]) -> None:
    def refuse(wrong: np.ndarray, why: str) -> None:
        if wrong.any():
            raise InputError(f"Line {lines[-len(wrong) :][wrong][0]}: {why}")

    for name, column in values.items():
        if (wrong := ~(_READ[name].possible(column) | np.isnan(column))).any():
            hint = " If it stands for no value, list it in the option missing."
            refuse(wrong, _READ[name].complaint(column[wrong][0]) + hint)
    refuse(np.diff(values["T_sat"]) == 0, "this temperature is on another line too, with other values.")
    for name in sorted({"p", "p_dew"} & values.keys()):
        refuse(~(np.diff(values[name]) > 0), f"the {_READ[name].long_name} does not rise with temperature.")
    for less, more in (("rho_v", "rho_l"), ("h_l", "h_v")):
        if {less, more} <= values.keys():
            refuse(values[less] >= values[more], f"{more} must exceed {less}. Are the phases swapped?")
    if "T_dew" in values:
        refuse(values["T_dew"] < values["T_sat"], "the dew point is below the bubble point.")
    for name, critical in (("T_sat", "T_crit"), ("p", "p_crit")):
        if name in values and critical in facts:
            limit = f"{critical} = {facts[critical]:g}{QUANTITIES[critical].unit_suffix}"
            refuse(values[name] > facts[critical], f"{name} is above {limit}. Check the units of both.")


def _derive(T: np.ndarray, values: dict[str, np.ndarray]) -> None:
    """Add the glide and the latent heat, where the table gives them only by implication."""
    p_dew = values.pop("p_dew", None)
    if p_dew is not None and "p" in values and not np.allclose(p_dew, values["p"], rtol=1e-6):
        # A blend listed by temperature has its phases at two pressures: move the vapour to the liquid's.
        if "h_lv" in values and not {"h_l", "h_v"} <= values.keys():
            raise InputError("The phases are at different pressures, so give h_l and h_v in place of h_lv.")
        values.pop("h_lv", None)
        values["T_dew"] = T
        for name in [name for name in values if name.endswith("_v") or name == "T_dew"]:
            values[name] = resample(
                np.log(p_dew), values[name], np.log(values["p"]), logarithmic=is_positive_property(name)
            )
    if "T_dew" in values and np.nanmax(abs(glide := values.pop("T_dew") - T), initial=0) > 0:
        values["glide"] = np.maximum(glide, 0)
    if {"h_l", "h_v"} <= values.keys():
        values.setdefault("h_lv", values["h_v"] - values["h_l"])
    elif {"h_v", "h_lv"} <= values.keys():
        values["h_l"] = values["h_v"] - values["h_lv"]
    elif "h_v" in values:
        raise InputError("The vapour enthalpy needs the liquid enthalpy or the latent heat beside it.")


def _check_missing_dew_point(
    source: str, users_columns: dict[str, Column], name: str, parent: Fluid | None, namesake: Fluid | None
) -> None:
    """Without a dew point, a zeotrope's table often lists the first bubble's vapour, not the blend's own."""
    remedy = "Add the dew temperature as a column, and give the vapour's properties at the dew point."
    if parent is not None:
        if parent.zeotropic and (vapour := [key for key in users_columns if key in _BY_VAPOUR_COMPOSITION]):
            warn(
                f"{source}: {parent.name} is a zeotrope, and the table has no dew point. Its "
                f"{', '.join(vapour)} will be wrong if the vapour is that in equilibrium at the bubble "
                f"point, as in REFPROP's tables 'at equilibrium'. {remedy}"
            )
    elif namesake is not None:
        if namesake.zeotropic:
            raise InputError(f"{namesake.name} is a zeotrope, so its table needs its dew point. {remedy}")
    elif _ZEOTROPE_NUMBER.search(name):
        warn(f"{source}: {name} is named as a zeotrope, but has no dew point, and so no glide. {remedy}")


def _inherited(parent: Fluid, users_columns: dict[str, Column]) -> dict[str, Column]:
    """The base's columns, less those that would contradict the user's. They are then derived."""
    stale = set()
    if users_columns.keys() & {"h_l", "h_lv", "glide"}:
        stale |= {"T", "enthalpy"}
    if users_columns.keys() & {"h_l", "h_lv"}:
        stale |= {"h_v"}
    return {name: column for name, column in parent.table.columns.items() if name not in stale}


def _warn_of_unread_properties(table: "Table", settled: Collection[str], parent: Fluid) -> None:
    """The base would silently stand in for a property whose column is empty or not recognised."""
    from fastboil.tabular.headers import unit_fits

    for name, column in table.values.items():
        if name not in settled and parent.has(name) and np.isnan(column).all():
            warn(
                f"{table.source}: the column {table.headers[name]!r} is empty, so {name} will be as for "
                f"{parent.name}."
            )
    lacking = [_READ[name] for name in _KNOWN_BY_UNIT if name not in settled]
    lacking += [
        volume
        for volume in _VOLUMES
        if volume.name not in settled and _DENSITY_OF[volume.name] not in settled
    ]
    for header, unit in table.ignored_units.items():
        names = [quantity.name for quantity in lacking if unit_fits(unit, quantity)]
        if names and not _ABOUT_A_PROPERTY.search(header):
            inherited = " and ".join(_DENSITY_OF.get(name, name) for name in names)
            warn(
                f"{table.source}: the column {header!r} is not recognised, so {inherited} will be "
                f"as for {parent.name}. To use it, name it: columns={{{names[0]!r}: {header!r}}}."
            )


def _warn_of_slips(source: str, users_columns: dict[str, Column], parent: Fluid) -> None:
    for name, column in users_columns.items():
        if is_positive_property(name) and parent.has(name):
            with np.errstate(invalid="ignore"):
                ratios = column.values / getattr(parent.at(T_sat=column.T), name)
            ratio = np.nanmedian(ratios) if np.isfinite(ratios).any() else 1.0
            if not 1 / _SUSPECT_RATIO < ratio < _SUSPECT_RATIO:
                warn(f"{source}: {name} is {ratio:.3g} times that of {parent.name}. Check its unit.")

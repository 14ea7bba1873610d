"""From a name, mass fractions or a file to a `Fluid`, made once."""

import copyreg
import inspect
import os
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NotRequired, TypeAlias, TypedDict

from fastboil.caches import BoundedCache
from fastboil.errors import InputError, suggest, suggests_keywords, warn
from fastboil.files import PathLike, record_input
from fastboil.fluids import names
from fastboil.fluids.composition import Composition, blend_name, checked_composition, written_fractions
from fastboil.fluids.fluid import Fluid
from fastboil.fluids.given import GivenFluid, GivenProperties, given_table, lists_properties
from fastboil.fluids.table import SHIPPED, PropertyTable, cached_table, read_property_table
from fastboil.fluids.user_table import read_columns, users_table


class TableFile(TypedDict):
    """A user's table, with the options of `read_fluid`."""

    table: PathLike
    base: NotRequired["FluidLike"]
    name: NotRequired[str]
    M: NotRequired[float | str]
    T_crit: NotRequired[float | str]
    p_crit: NotRequired[float | str]
    columns: NotRequired[Mapping[str, str | int | None]]
    units: NotRequired[Mapping[str, str]]
    sheet: NotRequired[str | int]
    missing: NotRequired[Iterable[str | float]]
    decimal: NotRequired[str]
    encoding: NotRequired[str]
    p_atmosphere: NotRequired[float | str]


FluidLike: TypeAlias = str | os.PathLike[str] | Mapping[str, float] | TableFile | GivenProperties | Fluid
"""A name or a blend as text, a table's path, mass fractions, a table with its options, or properties."""

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_ASSOCIATING = ("water", "HeavyWater", "ammonia", "Methanol", "Ethanol", "PropyleneGlycol")
_known: BoundedCache[Fluid] = BoundedCache(512)
_making = threading.RLock()


def get_fluid(spec: FluidLike) -> Fluid:
    """The fluid for a name, a dictionary of mass fractions or of properties, or a table's path.

    A dictionary with the key "table" holds such a path, and options of `read_fluid`.
    """
    if type(spec) is str and (found := _known.get(spec)) is not None:
        return found
    if isinstance(spec, Fluid):
        return spec
    if isinstance(spec, Mapping):
        if lists_properties(spec):
            return fluid_of_table(given_table(spec))
        return _users_file(spec) if "table" in spec else _blend(spec)
    if isinstance(spec, os.PathLike) or (isinstance(spec, str) and spec.lower().endswith(_TABLE_SUFFIXES)):
        return _users_file({"table": spec})
    if not isinstance(spec, str):
        raise InputError(
            f"fluid must be a name, a dictionary of mass fractions or a table's path, not {spec!r:.80}."
        )
    return fluid_by_name(spec)


def fluid_by_name(name: str) -> Fluid:
    """A named fluid, or a blend written as text. It never reads a user's file."""
    if fractions := written_fractions(name, lambda component: get_fluid(component).M):
        return _blend(fractions)
    entry = names.find_entry(name)
    with _making:
        fluid = _known.get_or_make(entry.name, lambda: _named(entry))
    return _known.get_or_make(str(name), lambda: fluid)


@suggests_keywords
def fluid_names(*, shipped_only: bool = False) -> list[str]:
    """List the fluids that have names.

    Parameters
    ----------
    shipped_only : bool
        Leave out the fluids that are tabulated with CoolProp on first use.

    Returns
    -------
    list of str
        The names, with refrigerants first in the order of their numbers.
    """
    usable = [entry.name for entry in names.entries().values() if entry.kind != "unmodelled"]
    return [name for name in usable if not shipped_only or shipped_path(name).is_file()]


@suggests_keywords
def read_fluid(
    path: PathLike,
    *,
    base: FluidLike | None = None,
    name: str | None = None,
    M: float | str | None = None,
    T_crit: float | str | None = None,
    p_crit: float | str | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    missing: Iterable[str | float] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    p_atmosphere: float | str | None = None,
) -> Fluid:
    """Read a fluid from a saturation table, such as an export from REFPROP.

    Parameters
    ----------
    path : str or path
        A CSV, TSV or xlsx file whose headers name the properties and their units. Without `base` it needs
        the temperature, the pressure and whichever properties the methods use.
    base : str, dict, path or Fluid, optional
        A fluid that supplies whatever the table lacks.
    name : str, optional
        The label in results. By default it comes from the file's name.
    M : float or str, optional
        Molar mass in kg/mol, or text with a unit such as "102.03 g/mol". It may also be a column.
        It converts columns whose units count moles.
    T_crit : float or str, optional
        Critical temperature in K, or text with a unit. It may also be a column.
    p_crit : float or str, optional
        Critical pressure in Pa, or text with a unit. It may also be a column.
    columns : dict, optional
        The header or the number of the column for each of fastboil's names, where the header does not say.
    units : dict, optional
        The unit for each of fastboil's names, where the header does not say.
    sheet : str or int, optional
        The worksheet of an xlsx file.
    missing : list of str or float, optional
        Codes that stand for a missing value.
    decimal : str, optional
        The decimal mark, "." or ",". By default it is found from the file.
    encoding : str, optional
        The text encoding. By default it is found from the file.
    p_atmosphere : float or str, optional
        The atmosphere's pressure in Pa, or text with a unit, by which gauge pressures are converted.

    Returns
    -------
    Fluid
        It can be given wherever a `fluid` is taken.
    """
    parent = None if base is None else get_fluid(base)
    file = Path(path if isinstance(path, str | os.PathLike) else "table")
    known_as = names.identity(str(name or file.stem))
    namesake = get_fluid(known_as) if known_as in fluid_names(shipped_only=True) else None
    table = read_columns(
        path,
        M,
        parent or namesake,
        columns=columns,
        units=units,
        sheet=sheet,
        missing=missing,
        decimal=decimal,
        encoding=encoding,
        p_atmosphere=p_atmosphere,
    )
    constants = {"M": M, "T_crit": T_crit, "p_crit": p_crit}
    return fluid_of_table(users_table(table, file, name, constants, parent, namesake))


def fluid_of_table(table: PropertyTable) -> Fluid:
    """One object for equal tables, so that a worker resamples a fluid once and not in every task."""
    if not table.columns:
        return GivenFluid(table)
    fluid = Fluid(table, find_blend=_blend)
    return _known.get_or_make((fluid.fingerprint, fluid.source), lambda: fluid)


def shipped_path(name: str) -> Path:
    return SHIPPED / f"{name}.csv"


def build_named(entry: names.Entry) -> PropertyTable:
    from fastboil.fluids.build_pure import build_pure, predefined_composition

    if entry.kind not in ("blend", "unmodelled"):
        return build_pure(entry)
    table = build_composition(predefined_composition(entry), entry.name)
    return PropertyTable(table.facts | {"coolprop_name": entry.coolprop_name or None}, table.columns)


def build_composition(composition: Composition, name: str | None = None) -> PropertyTable:
    from fastboil.fluids.build_blend import build_blend

    components = {get_fluid(component): share for component, share in composition}
    return build_blend(name or blend_name(composition), components)


def tabulated_origin(fluid: Fluid) -> Fluid | None:
    """The fluid whose equation of state stands behind this one: itself, or the base of a user's table."""
    if "users_columns" not in fluid.table.facts:
        return fluid
    if fluid.coolprop_name:
        return get_fluid(fluid.table.facts["base"])
    return _blend(fluid.composition) if fluid.composition else None


def one_phase_path(name: str) -> Path:
    return SHIPPED / "one_phase" / f"{name}.csv"


def one_phase_table(fluid: Fluid) -> PropertyTable:
    if fluid.shipped:
        return read_property_table(one_phase_path(fluid.name))
    return cached_table(f"one phase {fluid.fingerprint}", lambda: build_isobars(fluid))


def build_isobars(fluid: Fluid) -> PropertyTable:
    from fastboil.fluids.build_one_phase import build_one_phase

    components = {get_fluid(name): share for name, share in fluid.composition.items() if fluid.has("T")}
    return build_one_phase(fluid, components or {fluid: 1.0})


def _named(entry: names.Entry) -> Fluid:
    if shipped_path(entry.name).is_file():
        return Fluid(read_property_table(shipped_path(entry.name)), shipped=True, find_blend=_blend)
    return fluid_of_table(cached_table(entry.name, lambda: build_named(entry)))


def _users_file(spec: Mapping[str, Any]) -> Fluid:
    """Read again only when the file has changed."""
    options = dict(spec)
    path, allowed = options.pop("table"), list(inspect.signature(read_fluid).parameters)[1:]
    for option in options:
        if option not in allowed:
            raise InputError(
                f"{option!r} is not an option of a fluid's table.{suggest(option, allowed)} "
                f"The options are {', '.join(allowed)}."
            )
    try:
        path = Path(path).expanduser()
        status = path.stat()
    except (OSError, TypeError, ValueError, RuntimeError):
        return read_fluid(path, **options)  # which explains what is wrong
    record_input(path)  # also when the file is not read again
    base = options.get("base")
    settings = repr(options), None if base is None else get_fluid(base)
    key = (path.resolve(), status.st_mtime_ns, status.st_ctime_ns, status.st_size, *settings)
    return _known.get_or_make(key, lambda: read_fluid(path, **options))


def _blend(fractions: Mapping[str, Any]) -> Fluid:
    given = tuple(fractions.items())
    plain = all(type(fraction) is float for _, fraction in given)
    if plain and (found := _known.get(given)) is not None:
        return found
    composition = checked_composition(fractions)
    if len(composition) == 1:
        return get_fluid(composition[0][0])
    with _making:
        fluid = _known.get_or_make(composition, lambda: _new_blend(composition))
    return _known.get_or_make(given, lambda: fluid) if plain else fluid


def _new_blend(composition: Composition) -> Fluid:
    fluid = fluid_of_table(_blend_table(composition))
    if associating := [name for name, _ in composition if name in _ASSOCIATING]:
        warn(
            f"{fluid.name} holds {' and '.join(associating)}, for which simple mixing rules fail: "
            "its viscosity, conductivity and surface tension may be wrong by a factor of two or "
            "more. Give measured values to fastboil.read_fluid, with this blend as the base."
        )
    return fluid


def components_path(composition: Composition) -> Path:
    """Where a blend that has no name of its own is shipped, if it is."""
    return SHIPPED / "components" / f"{'_'.join(f'{name}-{share:.8g}' for name, share in composition)}.csv"


def _blend_table(composition: Composition) -> PropertyTable:
    if os.path.isfile(components_path(composition)):
        return read_property_table(components_path(composition))
    return cached_table(repr(composition), lambda: build_composition(composition))


def _pickled(fluid: Fluid) -> tuple[Any, ...]:
    """A shipped fluid travels to a worker as its name, and any other as its table."""
    return (get_fluid, (fluid.name,)) if fluid.shipped else (fluid_of_table, (fluid.table,))


copyreg.pickle(Fluid, _pickled)
copyreg.pickle(GivenFluid, _pickled)

"""One table of a TOML file, read key by key, with errors that say where they are."""

import reprlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, fields, replace
from pathlib import Path
from typing import Any

from fastboil import tubes
from fastboil.errors import InputError, suggest
from fastboil.evaluation.inputs import quantity_of
from fastboil.evaluation.selection import names_a_fit
from fastboil.fluids.given import PROPERTY_INPUTS, lists_properties
from fastboil.jobs.specs.values import read_value
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.wording import is_or_are

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_MOST_KEYS_SHOWN = 15


class SpecError(InputError):
    """An InputError that already says where in the spec it is."""


@dataclass(frozen=True)
class Section:
    """One table of a spec. Each reader returns None, or its default, for a key that is not there."""

    file: Path
    title: str  # empty at the top level
    table: Mapping[str, Any]
    top_keys: Collection[str]

    def __contains__(self, key: str) -> bool:
        return key in self.table

    def error(self, message: str) -> SpecError:
        place = f"{self.file}, [{self.title}]" if self.title else self.file
        return SpecError(f"{place}: {message}")

    @contextmanager
    def located(self) -> Iterator[None]:
        """Put the file and table before the message of an InputError."""
        try:
            yield
        except SpecError:
            raise
        except InputError as error:
            raise self.error(str(error)) from None

    def allow(self, keys: Collection[str], homes: Mapping[str, str] | None = None) -> None:
        """Refuse any other key. `homes` names the table in which a stray key belongs."""
        for key in self.table:
            if key in keys:
                continue
            if self.title and key in self.top_keys:
                raise self.error(
                    f"{key!r} does not belong here. Every line below a [heading] is part of that table, "
                    "so move it above the first heading."
                )
            if homes and key in homes and f"{key}s" not in keys:
                raise self.error(f"{key!r} belongs under a [{homes[key]}] heading.")
            hint = suggest(key, [*keys, *(other for other in homes or () if other != key)])
            listed = f" The keys are {', '.join(keys)}." if len(keys) <= _MOST_KEYS_SHOWN else ""
            raise self.error(f"There is no key {reprlib.repr(key)}.{hint or listed}")

    def require(self, *keys: str) -> None:
        missing = [key for key in keys if key not in self.table]
        if missing:
            raise self.error(f"{', '.join(missing)} {is_or_are(len(missing))} missing.")

    def require_version(self, newest: int, what: str) -> None:
        """Check the `version` key, which is 1 if it is left out."""
        version = self.whole("version", 1)
        if not 1 <= version <= newest:
            advice = "Upgrade fastboil." if version > newest else "Versions start at 1."
            raise self.error(f"This fastboil reads {what} up to version {newest}, not {version}. {advice}")

    def _typed(self, key: str, kind: type, wanted: str, default: Any) -> Any:
        if key in self.table and type(self.table[key]) is not kind:
            raise self.error(f"{key} must be {wanted}; got {reprlib.repr(self.table[key])}.")
        return self.table.get(key, default)

    def section(self, key: str, keys: Collection[str] | None = None) -> "Section | None":
        """The table `[key]`, which may hold only `keys` if they are given."""
        table = self._typed(key, dict, f"a table, under a [{key}] heading", None)
        if table is None:
            return None
        found = self.child(key, table)
        if keys is not None:
            found.allow(keys)
        return found

    def child(self, key: str, table: Mapping[str, Any]) -> "Section":
        return Section(self.file, f"{self.title}.{key}" if self.title else key, table, self.top_keys)

    def numbers(self, key: str, quantity: Quantity | None = None) -> Any:
        """A float or an array in SI, from a value, list or range. The quantity defaults to the glossary's."""
        with self.located():
            return read_value(self.table[key], quantity or quantity_of(key)) if key in self else None

    def text(self, key: str, default: str | None = None, choices: Collection[str] = ()) -> Any:
        value = self._typed(key, str, "text in quotes", default)
        if key in self and choices and value not in choices:
            listed = " or ".join(map(repr, choices))
            raise self.error(f"{key} must be {listed}; got {reprlib.repr(value)}.{suggest(value, choices)}")
        return value

    def whole(self, key: str, default: int | None = None) -> Any:
        value = self.table.get(key)
        if type(value) is float and value.is_integer():  # 1e6
            return int(value)
        return self._typed(key, int, "a whole number", default)

    def switch(self, key: str, default: bool | None = None) -> Any:
        return self._typed(key, bool, "true or false", default)

    def path(self, key: str) -> Any:
        """A path, relative to the spec's own folder."""
        return self._beside(self.text(key)) if key in self else None

    def _beside(self, text: str) -> Path:
        if "\0" in text:
            raise self.error(f"{text!r} is not a path.")
        return self.file.parent / Path(text.replace("\\", "/")).expanduser()

    def method(self, key: str = "methods") -> Any:
        """A method's name or a list of them; a saved fit becomes its path."""

        def one(name: Any) -> Any:
            if not isinstance(name, str):
                raise self.error(f'{key} must hold names in quotes, such as "boiling.cavallini_1999".')
            return str(self._beside(name)) if names_a_fit(name) else name.strip()

        return _each(one, self.table.get(key))

    def fluid(self, key: str = "fluid") -> Any:
        """A name, mass fractions, properties or a table's path, or a list of them."""

        def one(fluid: Any) -> Any:
            if isinstance(fluid, dict) and "table" in fluid:
                return fluid | {"table": self.child(key, fluid).path("table")}
            if isinstance(fluid, dict):
                child = self.child(key, fluid)
                if lists_properties(fluid):
                    child.allow(["name", *PROPERTY_INPUTS])
                    return fluid | {name: child.numbers(name) for name in fluid if name != "name"}
                child.allow([name for name in fluid if name not in self.top_keys])
            if isinstance(fluid, str) and fluid.lower().endswith(_TABLE_SUFFIXES):
                return self._beside(fluid)
            return fluid

        return _each(one, self.table.get(key))

    def tube(self, key: str = "tube", stand_ins: Mapping[str, Any] | None = None) -> Any:
        """A Tube from `[key]` or a name, or a list from `[[key]]`. `stand_ins` fill in missing fields."""

        def one(entry: Any) -> tubes.Tube:
            if isinstance(entry, tubes.Tube):
                return entry
            if not isinstance(entry, str | dict):
                raise self.error(f"{key} must be a [{key}] table or a tube's name in quotes.")
            section = self.child(key, {"name": entry} if isinstance(entry, str) else entry)
            with section.located():
                return _read_tube(section, stand_ins or {})

        return _each(one, self.table.get(key))


def _each(read: Callable[[Any], Any], value: object) -> Any:
    """Read one entry, or each of a list. None stands for a key that is not there."""
    if value is None:
        return None
    return [read(entry) for entry in value] if isinstance(value, list) else read(value)


def _read_tube(section: Section, stand_ins: Mapping[str, Any]) -> tubes.Tube:
    """With `kind`, `name` is a label. Alone, it is a named tube, whose fields the other keys replace."""
    named = None
    if "kind" in section:
        word, kinds = section.text("kind"), tubes.KINDS
        kind = tubes.kind_named(word)
        if kind is None:
            hint = suggest(word, kinds) or f" The kinds are {', '.join(kinds)}."
            raise InputError(f"There is no kind of tube {reprlib.repr(word)}.{hint}")
    elif "name" in section:
        named = tubes.tube(section.text("name"))
        kind = type(named)
    else:
        hint = "".join(suggest(key, ["kind", "name"]) for key in section.table)
        raise InputError(f'Give the tube a kind, as in kind = "Microfin", or a known tube\'s name.{hint}')
    known = [field for field in fields(kind) if field.init]
    section.allow(["kind", *(field.name for field in known)])
    section.text("name")
    given = {
        key: section.numbers(key) if key in QUANTITIES else value
        for key, value in section.table.items()
        if key != "kind"
    }
    if named is not None:
        del given["name"]
        return replace(named, **given, name=f"{named.name} with other {', '.join(given)}") if given else named
    needed = [field.name for field in known if field.default is field.default_factory is MISSING]
    sizes = [name for name in tubes.SIZES if name in stand_ins and name in kind.__dataclass_fields__]
    if "D_outer" in given or "D_outer" in sizes:  # the tube itself says which of its sizes it lacks
        needed = [name for name in needed if name != "D"]
        given = {name: stand_ins[name] for name in sizes} | given
    given = {name: stand_ins[name] for name in needed if name in stand_ins} | given
    replace(section, table=given).require(*needed)
    return kind(**given)

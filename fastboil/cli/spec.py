"""Spec files: TOML that holds a job's arguments under their Python names."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from fastboil.declarations.registry import built_in_methods
from fastboil.evaluation.inputs import CONDITION_NAMES, OPTION_NAMES
from fastboil.files import PathLike
from fastboil.jobs.specs import Section
from fastboil.quantities import GEOMETRY, MULTIPLIERS, QUANTITIES
from fastboil.tabular import read_toml

SPEC_VERSION = 1
_COMMON = ("version", "methods", "fluid", "tube", *CONDITION_NAMES, *MULTIPLIERS, *OPTION_NAMES)


class Spec(Section):
    """A whole spec file."""

    @property
    def methods(self) -> Any:
        self.require("methods")
        return self.method()

    @property
    def chunks(self) -> Any:
        return (
            self.table["chunks"] if isinstance(self.table.get("chunks"), dict | str) else self.whole("chunks")
        )

    @property
    def files(self) -> list[Path]:
        """The spec and the tables that it names, which no output may replace."""
        cases, fluid = self.section("cases"), self.fluid()
        named = [cases.path("table") if cases else None, *(fluid if isinstance(fluid, list) else [fluid])]
        tables = [each.get("table") if isinstance(each, dict) else each for each in named]
        return [self.file, *(table for table in tables if isinstance(table, Path))]

    def inputs(self, stand_ins: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Keyword arguments, in the file's order: fluid, tube, options, constants and glossary quantities.

        A subcommand's own keys are among them only if the glossary has them, as it has `length`.
        """
        constants, found = _constant_names(), {}
        for key, value in self.table.items():
            if key == "fluid":
                found[key] = self.fluid()
            elif key == "tube":
                found[key] = self.tube(stand_ins=stand_ins)
            elif key in OPTION_NAMES:
                found[key] = self.method(key) if key == "q_from" else value
            elif key in QUANTITIES or key in MULTIPLIERS or key in constants:
                found[key] = self.numbers(key)
        return found


def _constant_names() -> list[str]:
    return sorted({name for method in built_in_methods() for name in method.constants})


def load_spec(
    path: PathLike,
    *,
    keys: Collection[str] = (),
    sections: Mapping[str, Collection[str] | None] | None = None,
    required: Collection[str] = ("methods", "fluid", "tube"),
) -> Spec:
    """Read a spec. Beside the common keys it may have the subcommand's own `keys` and `sections`.

    `sections` gives the keys of each table, or None where the subcommand checks them itself.
    """
    return checked_spec(Path(path).expanduser(), read_toml(path), keys, sections, required)


def checked_spec(
    file: Path,
    contents: Mapping[str, Any],
    keys: Collection[str] = (),
    sections: Mapping[str, Collection[str] | None] | None = None,
    required: Collection[str] = ("methods", "fluid", "tube"),
) -> Spec:
    sections = sections or {}
    top_keys = (*_COMMON, *keys, *sections, *_constant_names())
    spec = Spec(file, "", contents, top_keys)
    spec.require_version(SPEC_VERSION, "specs")
    homes = {key: title for title, section_keys in sections.items() for key in section_keys or ()}
    spec.allow(top_keys, homes | dict.fromkeys(["kind", *(quantity.name for quantity in GEOMETRY)], "tube"))
    for title, section_keys in sections.items():
        if section_keys is not None:
            spec.section(title, section_keys)
    for key in required:
        if key not in spec:
            _refuse_if_misplaced(spec, key, sections)
    spec.require(*required)
    return spec


def _refuse_if_misplaced(spec: Spec, key: str, sections: Mapping[str, Collection[str] | None]) -> None:
    """In TOML, a key that is written below a table's heading belongs to that table."""
    for title, table in spec.table.items():
        for entry in table if isinstance(table, list) else [table]:
            if isinstance(entry, dict) and key in entry and key not in (sections.get(title) or ()):
                spec.child(title, {key: None}).allow(())

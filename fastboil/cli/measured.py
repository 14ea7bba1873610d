"""Arguments for reading a table, and the spec that `compare` and `fit` share."""

import argparse
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fastboil.errors import InputError

if TYPE_CHECKING:
    from fastboil.cli.spec import Spec

_SINGLE_OPTIONS = ("sheet", "missing", "decimal", "encoding", "p_atmosphere")
_MAPPINGS = ("columns", "units", "only", "patterns")
_FLAGS = {"columns": "--column", "units": "--unit", "patterns": "--pattern", "constants": "--constant"}
_FLAGS |= {name: f"--{name}" for name in ("method", "methods", "only", "by", "group", "name")}


def _add_pairs(group: argparse._ActionsContainer, flag: str, dest: str, metavar: str, words: str) -> None:
    group.add_argument(flag, dest=dest, metavar=metavar, action="append", default=[], help=words)


def add_data_arguments(parser: argparse.ArgumentParser, method_help: str) -> None:
    parser.add_argument("data", metavar="FILE", help="measurements (CSV, TSV or xlsx), or a .toml spec")
    parser.add_argument(
        "-m", "--method", "--methods", metavar="NAME", action="append", default=[], help=method_help
    )
    _add_pairs(parser, "--set", "inputs", "NAME=VALUE", "an input that the file lacks: fluid=R134a, D=8mm")
    _add_pairs(parser, "--only", "only", "COLUMN=VALUE", "use only the rows with this value; may be repeated")
    add_reading_arguments(parser)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    reading = parser.add_argument_group("reading the file")
    _add_pairs(reading, "--column", "columns", "NAME=HEADER", "the column for NAME; NAME= leaves it unread")
    _add_pairs(reading, "--unit", "units", "NAME=UNIT", "the unit of a column whose header has none")
    reading.add_argument("--sheet", help="the worksheet, by name or number")
    reading.add_argument("--missing", metavar="CODE", action="append", help="marks a missing value")
    reading.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    reading.add_argument("--encoding", help="the text encoding, such as cp1250")
    reading.add_argument(
        "--p-atmosphere", metavar="PRESSURE", help="to add to gauge pressures, such as 98.2kPa"
    )


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """Those of the reader's options that the command line gives."""
    options = {"columns": dict(pairs("--column", args.columns)), "units": dict(pairs("--unit", args.units))}
    options |= {name: getattr(args, name) for name in _SINGLE_OPTIONS}
    return {name: value for name, value in options.items() if value}


@dataclass
class MeasuredJob:
    data: Path
    methods: list[str] = field(default_factory=list)
    arguments: dict[str, Any] = field(default_factory=dict)
    spec: "Spec | None" = None

    @property
    def files(self) -> list[str | Path]:
        """Every file that the job reads."""
        named = [*self.methods, self.arguments.get("fluid"), self.spec and self.spec.file]
        return [self.data, *(name for name in named if isinstance(name, str | Path))]


def pairs(flag: str, words: list[str]) -> list[tuple[str, str]]:
    for word in words:
        if "=" not in word.lstrip("="):
            raise InputError(f"{flag} takes NAME=VALUE; got {word!r}.")
    return [(name.strip(), value.strip()) for name, _, value in (word.partition("=") for word in words)]


def read_request(args: argparse.Namespace, command_keys: Collection[str] = ()) -> MeasuredJob:
    """The job that a spec describes, or a file of data; the command line's options win."""
    is_spec = args.data.lower().endswith(".toml")
    request = _from_spec(args.data, command_keys) if is_spec else MeasuredJob(Path(args.data))
    request.methods = [name.strip() for word in args.method for name in word.split(",")] or request.methods
    if not request.methods:
        raise InputError(
            "Name a method with -m, as in `-m boiling.shah_1982`. `fastboil methods` lists them."
        )
    arguments = request.arguments
    for name, value in pairs("--set", args.inputs):
        if name in ("data", "method", "methods", *command_keys, *_MAPPINGS):
            hint = f" Use {_FLAGS[name]}." if name in _FLAGS else ""
            raise InputError(f"--set is for inputs such as the fluid, and {name} is not one.{hint}")
        arguments[name] = value
    for name, option in reading_options(args).items():
        arguments[name] = arguments.get(name, {}) | option if name in _MAPPINGS else option
    only: dict[str, list[str]] = {}
    for column, value in pairs("--only", args.only):
        only.setdefault(column, []).append(value)
    arguments["only"] = arguments.get("only", {}) | only or None
    return request


def _from_spec(path: str, command_keys: Collection[str]) -> MeasuredJob:
    from dataclasses import replace

    from fastboil.cli.spec import load_spec
    from fastboil.lab.measured.columns import FIELDS, SPARE, column_quantity

    extra = [name for name in SPARE if name not in FIELDS]
    sections = dict.fromkeys([*_MAPPINGS, "tubes"])
    spec = load_spec(
        path,
        keys=("data", "method", *_SINGLE_OPTIONS, *command_keys, *extra),
        sections=sections,
        required=["data"],
    )
    arguments = replace(spec, table={k: v for k, v in spec.table.items() if k != "tube"}).inputs()
    arguments |= {name: spec.numbers(name, column_quantity(name)) for name in extra if name in spec}
    arguments |= _tube_arguments(spec)
    arguments |= {name: spec.text(name) for name in ("decimal", "encoding") if name in spec}
    arguments |= {name: spec.table[name] for name in ("sheet", "missing", "p_atmosphere") if name in spec}
    arguments |= {name: dict(section.table) for name in _MAPPINGS if (section := spec.section(name))}
    methods = spec.method("method" if "method" in spec else "methods") or []
    return MeasuredJob(
        spec.path("data"), methods if isinstance(methods, list) else [methods], arguments, spec
    )


def _tube_arguments(spec: "Spec") -> dict[str, Any]:
    from fastboil.quantities import GEOMETRY

    if labelled := spec.section("tubes"):
        if "tube" in spec:
            raise spec.error("Give [tube] for all rows or [tubes.LABEL] for each label, not both.")
        return {"tube": {label: labelled.tube(label) for label in labelled.table}}
    table = spec.table.get("tube")
    if isinstance(table, dict) and not table.keys() & {"D", "D_outer", "name"}:  # the data have the rest
        section = spec.section("tube", ["kind", "surface", *(quantity.name for quantity in GEOMETRY)])
        assert section is not None
        words = {"tube": section.text("kind"), "surface": section.text("surface")}
        return words | {name: section.numbers(name) for name in table if name not in ("kind", "surface")}
    return {"tube": spec.tube()}

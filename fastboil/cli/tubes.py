"""List the kinds of tube and the named tubes."""

import argparse
import textwrap
from dataclasses import MISSING, fields
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fastboil.tubes import Tube


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="a kind or a named tube, to describe it and list its methods")


def run(args: argparse.Namespace) -> None:
    from fastboil.declarations.registry import built_in_methods
    from fastboil.tubes import KINDS, kind_named, tube, tube_names

    kind = kind_named(args.name or "")
    if args.name is None:
        print("Kinds (lengths in metres, angles in degrees)\n")
        for kind in KINDS.values():
            _show_kind(kind)
        print("\nNamed tubes\n")
        for name in tube_names():
            _show_named(tube(name))
        return
    if kind is not None:
        _show_kind(kind)
        suited = [method for method in built_in_methods() if issubclass(kind, method.tubes)]
    else:
        _show_named(named := tube(args.name))
        suited = [method for method in built_in_methods() if method.suits(named)]
    print("\nMethods")
    _indented(", ".join(method.name for method in suited))


def _indented(text: str) -> None:
    print(textwrap.fill(" ".join(text.split()), 100, initial_indent="    ", subsequent_indent="    "))


def _show_kind(kind: "type[Tube]") -> None:
    arguments = [field for field in fields(kind) if field.name != "name"]
    arguments.sort(key=lambda field: field.kw_only is True)
    shown = [
        field.name if field.default is MISSING else f"{field.name}={field.default!r}" for field in arguments
    ]
    print(f"{kind.__name__}({', '.join(shown)})")
    surfaces = [repr(settings["surface"]) for settings in kind.EXAMPLE_SETTINGS if "surface" in settings]
    summary = (kind.__doc__ or "").partition("Parameters\n")[0]
    if surfaces:
        summary += f" The surfaces are {', '.join(surfaces)}."
    _indented(summary)


def _show_named(tube: "Tube") -> None:
    print(f"{tube.name}: {tube.description}")
    _indented(tube.notes)

"""The arguments of `evaluate` and `recommend`: a spec's keys, typed as NAME=VALUE."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fastboil.errors import InputError
from fastboil.units.display import UNIT_SYSTEMS, UnitSystem, display_unit

if TYPE_CHECKING:
    from fastboil.cli.spec import Spec

_EXAMPLE = "fluid=R134a T_sat=5degC D=8mm G=300 x=0.5 q=10kW/m2"
_OF_A_SWEEP = ("plot", "chunks", "best", "quality_mean")


def add_point_arguments(parser: argparse.ArgumentParser, methods: str) -> None:
    parser.add_argument(
        "words",
        nargs="+",
        metavar="METHOD|NAME=VALUE",
        help=f"methods, families or a spec file; then the inputs, as in {methods} {_EXAMPLE}",
    )
    parser.add_argument(
        "--units", choices=UNIT_SYSTEMS, default="metric", help="metric is °C, kPa, kW and mm"
    )
    parser.set_defaults(command=parser.prog)
    parser.epilog = (
        "The tube is plain unless tube= names a kind, such as Microfin, or a named tube. Give its fields "
        'like any other input. Put a value with a space in quotes, as in "G=300 kg/(m2 s)".'
    )


def read_point(args: argparse.Namespace) -> "Spec":
    """What is typed prevails over a spec file."""
    from fastboil.cli.measured import pairs
    from fastboil.cli.spec import checked_spec
    from fastboil.quantities import GEOMETRY
    from fastboil.tabular import read_toml
    from fastboil.tubes import kind_named

    first = next((place for place, word in enumerate(args.words) if "=" in word), len(args.words))
    names, given = args.words[:first], pairs(f"After the methods, {args.command}", args.words[first:])
    typed = dict(given)
    if twice := [name for name, value in given if typed[name] != value]:
        raise InputError(f"{twice[0]} is given twice.")
    file, table = Path("the command line"), {}
    if names and names[0].lower().endswith(".toml") and "format" not in (found := read_toml(names[0])):
        file = Path(names.pop(0))  # and not a saved fit, which names its format
        table = {key: value for key, value in found.items() if key not in _OF_A_SWEEP}
    if names:
        table["methods"] = [name.strip() for word in names for name in word.split(",")]
    of_the_tube = (*(each.name for each in GEOMETRY), "surface", "kind", "name")
    fields = {name: typed.pop(name) for name in of_the_tube if name in typed}
    tube: Any = typed.pop("tube", None) or table.get("tube", "Plain")
    if isinstance(tube, str):
        tube = {"kind" if kind_named(tube) else "name": tube}
    if isinstance(tube, list):
        raise InputError(f"{file} has several tubes, and {args.command} takes one.")
    return checked_spec(file, table | typed | {"tube": tube | fields if isinstance(tube, dict) else tube})


def value_heading(variable: str, units: UnitSystem) -> str:
    from fastboil.quantities import QUANTITIES

    unit = display_unit(variable, QUANTITIES[variable].unit, units).text
    return f"{variable} [{unit}]" if unit else variable


def value_cell(variable: str, value: float, units: UnitSystem) -> str:
    from fastboil.cli.printing import figure
    from fastboil.correlations.regime import Regime
    from fastboil.quantities import QUANTITIES

    if variable == "regime" and not math.isnan(value):
        return Regime(int(value)).name.lower().replace("_", " ")
    return figure(display_unit(variable, QUANTITIES[variable].unit, units).from_si(value))

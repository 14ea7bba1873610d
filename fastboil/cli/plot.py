"""`fastboil plot`: a picture of a saved result. Also the [plot] table of a spec."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fastboil.cli.outputs import read_outputs
from fastboil.plots.figure_files import PICTURE_SUFFIXES
from fastboil.plots.style import KINDS
from fastboil.units.display import UNIT_SYSTEMS, UnitSystem, unit_system

if TYPE_CHECKING:
    from fastboil.jobs.specs import Section

PLOT_KEYS = ("kind", "variables", "over", "at", "units")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", metavar="FILE", help="a result: .nc, .zarr or .csv")
    endings = ", ".join(PICTURE_SUFFIXES)
    parser.add_argument(
        "-o", "--output", dest="plot", metavar="PICTURE", help=f"{endings} (default: FILE with .png)"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the picture if it exists")
    parser.add_argument("--kind", help=f"{', '.join(KINDS)} (default: whichever suits the result)")
    add_view_arguments(parser)
    parser.set_defaults(output=None)


def add_view_arguments(parser: argparse.ArgumentParser) -> None:
    """What a picture, or a page of the explorer, shows."""
    parser.add_argument("--variables", nargs="+", metavar="NAME", help="the results to show")
    parser.add_argument("--over", nargs="+", metavar="AXIS", help="the axis of lines, or the two of a map")
    parser.add_argument(
        "--at",
        nargs="+",
        action="extend",
        default=[],
        metavar="AXIS=VALUE",
        help='where to hold other axes, as in G=300 "q=10 kW/m2" (default: the middle)',
    )
    parser.add_argument(
        "--units",
        dest="display_units",
        choices=UNIT_SYSTEMS,
        help="default: metric, which is °C, kPa, kW and mm",
    )


def run(args: argparse.Namespace) -> None:
    from fastboil.cli.measured import pairs
    from fastboil.plots import plot
    from fastboil.storage.saving import result_path

    args.plot = args.plot or Path(result_path(args.result)).with_suffix(".png")
    outputs = read_outputs(args, [args.result])
    outputs.check()
    at = dict(pairs("--at", args.at))
    outputs.write_picture(
        lambda: plot(
            args.result,
            args.kind,
            variables=args.variables,
            over=args.over,
            at=at,
            units=outputs.units or "metric",
        )
    )


def plot_options(spec: "Section", units: UnitSystem | None = None) -> dict[str, Any]:
    """The keyword arguments of `plot` in a spec's [plot] table. `units`, from the command line, prevails."""
    section = spec.section("plot", PLOT_KEYS)
    if not section:
        return {"units": units or "metric"}
    with section.located():
        in_spec = unit_system(section.table.get("units", "metric"))
    return {**section.table, "units": units or in_spec}

"""`fastboil sweep`: a spec's every combination, written to a file."""

import argparse
from typing import TYPE_CHECKING

from fastboil.cli import printable
from fastboil.cli.grid_job import (
    add_job_arguments,
    carry_out,
    check_job_arguments,
    grid_in_words,
    grid_points,
)
from fastboil.cli.side_by_side import KEY, print_side_by_side
from fastboil.units.display import UnitSystem, display_unit
from fastboil.wording import percent_of_whole

if TYPE_CHECKING:
    import xarray as xr

    from fastboil.storage.contents import Summary

_MOST_COMPARED = 50_000


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC.toml", help="the methods, fluid, tube and conditions")
    add_job_arguments(parser, needs_output=True)


def run(args: argparse.Namespace) -> None:
    check_job_arguments(args)
    from fastboil.advice.reasons import commonest_reason
    from fastboil.cli.spec_sweep import averaged, lazy_sweep, load_sweep_spec

    spec = load_sweep_spec(args.spec)
    swept = lazy_sweep(spec)
    ds = averaged(spec, swept)

    def summarise(summary: "Summary | None", units: UnitSystem) -> None:
        if summary is not None:
            print(printable(_shares(ds, summary)))
        if reason := commonest_reason(swept, units):
            print(printable(reason))
        if summary is not None:
            _compare(swept, units)

    carry_out(args, spec, ds, grid_in_words(ds, "point"), summarise)


def _shares(ds: "xr.Dataset", summary: "Summary") -> str:
    ignored = {
        str(method): str(names)
        for note, column in ds.coords.items()
        if str(note).endswith("_ignores")
        for method, names in zip(ds[column.dims[0]].values, column.values, strict=True)
    }
    width = max(map(len, ["method", *summary.in_range]))
    heading = f"  {'method':<{width}}  in range"
    if any(ignored.values()):
        heading += "  ignores"
    rows = [heading]
    for method, share in summary.in_range.items():
        in_range = percent_of_whole(share, "6.1f")
        rows.append(f"  {method:<{width}}  {in_range}  {ignored.get(method, '')}".rstrip())
    return "\n".join(rows)


def _compare(swept: "xr.Dataset", units: UnitSystem) -> None:
    """Fluids and tubes side by side, if there are several."""
    from fastboil.analysis.thinning import evenly_thinned

    names = [str(name) for name in swept.data_vars if f"{name}_flags" in swept and name != "regime"]
    if not names or swept["fluid"].size == swept["tube"].size == 1:
        return
    few = evenly_thinned(swept, _MOST_COMPARED).compute()
    for name in names:
        title, unit = swept[name].attrs["long_name"], display_unit(name, swept[name].attrs["units"], units)
        in_unit = f", in {unit.text}" if unit.text else ""
        print(f"\n{title.capitalize()}{in_unit}")
        print_side_by_side(few, name, units, ascending=name == "dpdz")
    print(f"\n{KEY}")
    if few.sizes != swept.sizes:
        print(f"The figures are from {grid_points(few):,} of the points, spread evenly.")

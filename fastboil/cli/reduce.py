"""`fastboil reduce`: turn a rig's readings into measured points."""

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

from fastboil.cli import printable
from fastboil.cli.measured import add_reading_arguments, reading_options
from fastboil.cli.outputs import add_output_arguments, read_outputs
from fastboil.wording import percent

if TYPE_CHECKING:
    import xarray as xr

RESULT_SUFFIXES = (".csv", ".xlsx", ".nc")
_MOST_ROWS = 40
_MOST_SHARES = 5
_LEAST_SHARE = 0.005  # a smaller one would be printed as 0 %
_SHOWN = {"T_sat": ".2f", "G": ".1f", "x": ".3f", "q": ".0f", "h": ".0f", "dpdz": ".1f"}


def add_rig_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rig", metavar="RIG", help="the rig, described in TOML")
    parser.add_argument("readings", metavar="READINGS", help="one row for each run: CSV, TSV or xlsx")
    add_reading_arguments(parser)


def configure(parser: argparse.ArgumentParser) -> None:
    add_rig_arguments(parser)
    parser.add_argument(
        "--uncertainty",
        choices=("first-order", "monte-carlo", "none"),
        help="how to propagate the rig's accuracies (default: first-order, if it states any)",
    )
    parser.add_argument("--samples", type=int, default=10_000, help="for monte-carlo (default: 10000)")
    parser.add_argument("--seed", type=int, default=0, help="for monte-carlo (default: 0)")
    add_output_arguments(parser, RESULT_SUFFIXES, plot=False)
    parser.epilog = "`fastboil compare` and `fastboil fit` read a .csv or .xlsx output as it is."


def run(args: argparse.Namespace) -> None:
    from fastboil.lab.reduction.reduce import reduce

    outputs = read_outputs(args, inputs=[args.rig, args.readings])
    outputs.check()
    options = {"uncertainty": args.uncertainty, "samples": args.samples, "seed": args.seed}
    result = reduce(args.rig, args.readings, **options, **reading_options(args))
    print(printable("\n\n".join([result.attrs["report"], _points(result), *_shares(result)])))
    if outputs.result:
        write_result(result, outputs.result, outputs.overwrite)


def write_result(result: "xr.Dataset", path: Path, overwrite: bool) -> None:
    from fastboil.lab.reduction.reduce import as_table
    from fastboil.storage.saving import save
    from fastboil.tabular import write_table

    if path.suffix.lower() == ".nc":
        save(result, path, overwrite=overwrite)
    else:
        write_table(as_table(result), path, overwrite)
    print(printable(f"Wrote {path}."))


def _points(result: "xr.Dataset") -> str:
    from fastboil.lab.reduction.reduce import as_table
    from fastboil.units.display import unit_text

    frame = as_table(result.isel(run=slice(_MOST_ROWS))).head(_MOST_ROWS)
    columns = [[str(dim), "", *map(str, frame[dim])] for dim in result["cause"].dims]
    for name, spec in _SHOWN.items():
        if name in frame:
            unit = unit_text(result[name].attrs["units"])
            columns.append(
                [name, unit, *("-" if math.isnan(value) else format(value, spec) for value in frame[name])]
            )
            if f"{name}_low" in frame:
                shares = 100 * frame[f"{name}_uncertainty"] / frame[name]
                columns.append(
                    ["±", "%", *("-" if math.isnan(share) else f"{share:.1f}" for share in shares)]
                )
    aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    lines = ["  ".join(cells).rstrip() for cells in zip(*aligned, ["", "", *frame["cause"]], strict=True)]
    if hidden := result["cause"].size - len(frame):
        lines.append(f"... and {hidden:,} more points, which -o writes.")
    return "\n".join(lines)


def _shares(result: "xr.Dataset") -> list[str]:
    lines = []
    for name in ("h", "dpdz"):
        if f"{name}_share" in result and result[f"{name}_share"].notnull().any():
            shares = result[f"{name}_share"].mean(result["cause"].dims).to_series().nlargest(_MOST_SHARES)
            listed = [
                f"{instrument} {percent(share)}"
                for instrument, share in shares.items()
                if share >= _LEAST_SHARE
            ]
            lines.append(f"Mean shares of the variance of {name}: {', '.join(listed)}.")
    return ["\n".join(["± covers 95 %.", *lines])] if lines else []

"""`fastboil compare`: rank methods against a file of measurements."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from fastboil.cli import printable
from fastboil.cli.measured import add_data_arguments, pairs, read_request
from fastboil.cli.outputs import add_output_arguments, read_outputs

if TYPE_CHECKING:
    import xarray as xr


def configure(parser: argparse.ArgumentParser) -> None:
    add_data_arguments(parser, "a method, a family such as boiling, or a saved fit; may be repeated")
    parser.add_argument(
        "--by",
        metavar="COLUMN",
        action="append",
        help="statistics for each value of a column too; may be repeated",
    )
    parser.add_argument(
        "--pattern",
        metavar="LABEL=NAME",
        action="append",
        default=[],
        help="the file's label for a flow pattern: S=slug",
    )
    add_output_arguments(parser, (".csv", ".xlsx", ".nc"))
    parser.epilog = (
        "For example: fastboil compare data.csv -m boiling --set fluid=R134a --set D=8mm. "
        "A .csv or .xlsx output holds the statistics; .nc holds every point as well."
    )


def run(args: argparse.Namespace) -> None:
    from fastboil.lab.comparing.comparison import compare
    from fastboil.lab.comparing.ranking_text import ranking_text
    from fastboil.plots.parity import plot_parity

    request = read_request(args, ["by"])
    outputs = read_outputs(args, inputs=request.files)
    outputs.check()
    if args.pattern:
        request.arguments["patterns"] = request.arguments.get("patterns", {}) | dict(
            pairs("--pattern", args.pattern)
        )
    by = args.by or (request.spec.table.get("by") if request.spec else None)
    comparison = compare(request.data, request.methods, by=by, **request.arguments)
    print(printable(f"{comparison.attrs['report']}\n\n{ranking_text(comparison)}"))
    if comparison.attrs["out_of_range"]:
        print(printable(f"\n{comparison.attrs['out_of_range']}"))
    for reason in comparison.attrs["left_out"].splitlines():
        print(printable(f"Left out: {reason}"))
    if outputs.result:
        _write(comparison, outputs.result, outputs.overwrite)
        print(printable(f"Wrote {outputs.result}."))
    outputs.write_picture(lambda: plot_parity(comparison, outputs.units or "metric"))


def _write(comparison: "xr.Dataset", path: Path, overwrite: bool) -> None:
    import pandas as pd

    from fastboil.lab.comparing.ranking_text import statistics_by_group
    from fastboil.storage.saving import save
    from fastboil.tabular import write_table

    if path.suffix.lower() == ".nc":
        save(comparison, path, overwrite=overwrite)
    else:
        by_method = comparison["count"].dims
        overall = comparison[
            [name for name, values in comparison.data_vars.items() if values.dims == by_method]
        ]
        frame = overall.to_dataframe().rename_axis("method")
        if groups := statistics_by_group(comparison):
            frames = {
                (group.column, group.label): group.statistics.to_dataframe().rename_axis("method")
                for group in groups
            }
            frame = pd.concat({("all", "all"): frame} | frames, names=["by", "group"])
        write_table(frame, path, overwrite)

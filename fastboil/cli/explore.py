"""`fastboil explore`: an interactive page of a spec, or of a saved result."""

import argparse
import io
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fastboil.cli import printable
from fastboil.cli.measured import pairs
from fastboil.cli.outputs import add_output_arguments, read_outputs
from fastboil.cli.plot import add_view_arguments, plot_options
from fastboil.errors import InputError
from fastboil.files import temporary_folder

if TYPE_CHECKING:
    import xarray as xr


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="SPEC_OR_RESULT",
        help="a .toml spec of sweep, rate, optimize or compare; or a result: .nc, .zarr or .csv",
    )
    add_output_arguments(parser, (".html", ".htm"), plot=False)
    add_view_arguments(parser)
    parser.add_argument(
        "--max-megabytes", type=float, default=20, metavar="MB", help="the page's largest size (default: 20)"
    )
    parser.epilog = "Without -o, the page takes the name of SPEC_OR_RESULT, with .html, in this folder."


def run(args: argparse.Namespace) -> None:
    args.output = args.output or f"{Path(args.source).stem}.html"
    outputs = read_outputs(args, [args.source])
    outputs.check()
    assert outputs.result is not None
    from fastboil.plots.explorer.page import explore
    from fastboil.plots.subject import read_at

    is_spec = args.source.lower().endswith(".toml")
    result, options = _result_of(Path(args.source).expanduser()) if is_spec else (args.source, {})
    chosen = {"variables": args.variables, "over": args.over, "units": outputs.units}
    options |= {name: value for name, value in chosen.items() if value}
    if args.at:
        options["at"] = read_at(options.get("at")) | dict(pairs("--at", args.at))
    page = explore(
        result, outputs.result, max_megabytes=args.max_megabytes, overwrite=outputs.overwrite, **options
    )
    size = outputs.result.stat().st_size
    print(printable("\n".join([*page.left_out, f"Wrote {outputs.result} ({size / 1e6:.1f} MB)."])))


def _result_of(path: Path) -> tuple["xr.Dataset", dict[str, Any]]:
    """The job that a spec's keys describe, lazy where it can be; and the opening view from its [plot]."""
    from fastboil.cli.rate import load_rating_spec, rating_of
    from fastboil.cli.spec_sweep import lazy_result, load_sweep_spec
    from fastboil.jobs.table import kind_of
    from fastboil.tabular import read_toml

    table = read_toml(path)
    if "vary" in table or "data" in table or {"maximize", "minimize"} & table.keys():
        return _saved_by("compare" if "data" in table else "optimize", path), {}
    if kind_of(table).is_rating:
        spec = load_rating_spec(path)
        result = rating_of(spec)
    else:
        spec = load_sweep_spec(path)
        result = lazy_result(spec)
    # A picture's few variables are no reason to leave the others out of a page.
    options = {name: value for name, value in plot_options(spec).items() if name in ("over", "at", "units")}
    return result, options


def _saved_by(command: str, path: Path) -> "xr.Dataset":
    """The result that another command saves for this spec."""
    from fastboil.storage.opening import open_result

    module, parser = import_module(f"fastboil.cli.{command}"), argparse.ArgumentParser()
    module.configure(parser)
    with temporary_folder() as folder, redirect_stdout(io.StringIO()) as report:
        saved = folder / "result.nc"
        if module.run(parser.parse_args(["-o", str(saved), "--", str(path)])):
            raise InputError(f"There is nothing to explore. {report.getvalue().strip()}")
        with open_result(saved) as result:
            return result.load()

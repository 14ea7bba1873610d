"""What `sweep` and `rate` do with a dataset that may be lazy: rank it, save it and draw it."""

import argparse
import json
import math
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fastboil.cli import printable
from fastboil.cli.cluster import add_cluster_arguments, check_cluster_arguments, on_cluster
from fastboil.cli.outputs import Outputs, add_output_arguments, read_outputs
from fastboil.cli.plot import plot_options
from fastboil.files import check_output
from fastboil.units.display import UnitSystem, display_unit
from fastboil.wording import counted, rows_left_out

if TYPE_CHECKING:
    import xarray as xr

    from fastboil.cli.spec import Spec
    from fastboil.storage.contents import Summary

_MOST_ROWS = 20


def add_job_arguments(parser: argparse.ArgumentParser, needs_output: bool) -> None:
    add_output_arguments(parser, required=needs_output)
    add_cluster_arguments(parser)
    parser.add_argument("--no-progress", action="store_true", help="show no progress bar")


def check_job_arguments(args: argparse.Namespace) -> None:
    """A slip here need not wait for the libraries to load."""
    check_cluster_arguments(args)
    read_outputs(args, [args.spec])


def is_on_cluster(args: argparse.Namespace) -> bool:
    return bool(args.workers or args.scheduler)


def carry_out(
    args: argparse.Namespace,
    spec: "Spec",
    ds: "xr.Dataset",
    heading: str,
    summarise: Callable[["Summary | None", UnitSystem], None],
) -> None:
    """`summarise` is given what was saved, if that was all of `ds`."""
    from fastboil.analysis.ranking import best
    from fastboil.cli.spec_sweep import ranking
    from fastboil.plots import plot
    from fastboil.storage.contents import fingerprint
    from fastboil.storage.saving import save
    from fastboil.sweeps.blocks import usual_chunk

    outputs = read_outputs(args, spec.files)
    drawing, section = plot_options(spec, outputs.units), spec.section("best")
    ranked = ranking(section) if section else None
    request = json.dumps([outputs.picture and fingerprint(ds), ranked, drawing], default=str)
    _refuse_early(outputs, ds, slow=bool(ranked) or is_on_cluster(args))
    needs_picture = outputs.picture is not None and not outputs.check_picture(request)

    print(printable(heading), flush=True)
    result, summary = ds, None
    progress = bool(ds.chunks) and not args.no_progress
    chunk_size = max(math.prod(usual_chunk(each.variable).values()) for each in ds.values())
    with on_cluster(args, chunk_size):
        started = time.perf_counter()
        if section and ranked:
            with section.located(), _ranking_progress(progress):
                result = best(ds, **ranked)
        seconds = time.perf_counter() - started
        with spec.located():  # a picture needs only slices, so a slip in [plot] shows before the long part
            figure: Any = plot(result, **drawing) if needs_picture else None
        started = time.perf_counter()
        if outputs.result is not None:
            summary = save(result, outputs.result, overwrite=args.overwrite, progress=progress)
        seconds += time.perf_counter() - started
    if ranked:
        print(printable(_ranks(result, drawing["units"])))
    summarise(None if ranked else summary, drawing["units"])
    if summary is not None:
        print(printable(_written(summary, seconds)))
    outputs.write_picture(lambda: figure, request)


def _sizes_without_methods(ds: "xr.Dataset | xr.DataArray") -> dict[str, int]:
    return {str(dim): size for dim, size in ds.sizes.items() if not str(dim).endswith("_method")}


def grid_points(ds: "xr.Dataset | xr.DataArray") -> int:
    return math.prod(_sizes_without_methods(ds).values())


def grid_in_words(ds: "xr.Dataset | xr.DataArray", thing: str) -> str:
    """As in "24 points (2 G x 12 x), by 3 methods."."""
    axes = _sizes_without_methods(ds)
    methods = sum(size for dim, size in ds.sizes.items() if dim not in axes)
    if thing == "design" and ds.sizes.get("dpdz_method") == 1:
        methods -= 1  # a rating always has a friction method, so a single one is not counted
    words = counted(grid_points(ds), thing)
    if axes:
        words += f" ({' x '.join(f'{size:,} {dim}' for dim, size in axes.items())})"
    if "x_min" in ds.attrs:
        words += ", each a mean over x"
    return f"{words}, by {counted(methods, 'method')}."


def _refuse_early(outputs: Outputs, ds: "xr.Dataset", slow: bool) -> None:
    """`save` judges a file that is in the way, but too late where a ranking or a cluster comes first."""
    from fastboil.storage.netcdf import open_netcdf

    path = outputs.result
    if path is None or outputs.overwrite or not path.exists() or not (slow or outputs.picture):
        return
    may_be_ours = path.suffix.lower() == ".zarr"  # an unfinished store does not open
    if path.suffix.lower() == ".nc":
        with suppress(OSError, ValueError), open_netcdf(path) as found:
            may_be_ours = found.attrs.get("request") == ds.attrs["request"]
    check_output(path, overwrite=may_be_ours)


def _ranking_progress(shown: bool) -> AbstractContextManager[object]:
    from tqdm.dask import TqdmCallback

    return TqdmCallback(desc="ranking", unit="task", leave=False) if shown else nullcontext()


def _ranks(best: "xr.Dataset", units: UnitSystem) -> str:
    """The winners of the first rankings."""
    ranking = json.loads(best.attrs["ranking"])
    designs = [name for name, column in best.coords.items() if "rank" in column.dims and name != "rank"]
    names = list(dict.fromkeys([*designs, ranking["variable"], *ranking["subject_to"]]))
    columns = best.reset_coords(drop=False)[names]
    table = columns.to_dataframe(sorted(columns.dims, key=lambda dim: dim == "rank"))
    table = table.dropna(subset=ranking["variable"])
    if table.empty:
        return "No point qualifies."
    more = f"\n{rows_left_out(len(table) - _MOST_ROWS)}" if len(table) > _MOST_ROWS else ""
    shown = table[[name for name in names if name in table]].head(_MOST_ROWS).reset_index()
    for name in list(shown):
        if (unit := display_unit(name, best[name].attrs.get("units", "1"), units)).text:
            shown[name] = unit.from_si(shown[name])
            shown = shown.rename(columns={name: f"{name} [{unit.text}]"})
    return shown.set_index(list(shown)[: table.index.nlevels]).to_string(float_format="{:.5g}".format) + more


def _written(summary: "Summary", seconds: float) -> str:
    from fastboil.jobs.room import in_units

    if summary.up_to_date:
        return f"{summary.path} is up to date."
    files = [summary.path] if summary.path.is_file() else filter(Path.is_file, summary.path.rglob("*"))
    resumed = f", resuming after {summary.reused:,} of {summary.chunks:,} chunks" if summary.reused else ""
    size = in_units(sum(file.stat().st_size for file in files))
    return f"Wrote {summary.path} ({size}) in {seconds:.1f} s{resumed}."

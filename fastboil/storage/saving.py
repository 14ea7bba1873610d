"""`save`: any result as netCDF, zarr, CSV or xlsx."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import xarray as xr

from fastboil.errors import InputError, suggests_keywords
from fastboil.files import PathLike
from fastboil.storage.contents import Progress, Summary, storable
from fastboil.storage.safe_names import with_safe_names
from fastboil.sweeps.blocks import require_dataset

_SUFFIXES = (".nc", ".zarr", ".csv", ".xlsx")


@suggests_keywords
def save(
    ds: xr.Dataset | xr.DataArray,
    path: PathLike,
    *,
    overwrite: bool = False,
    progress: bool | Callable[[int, int], object] = False,
) -> Summary:
    """Write a result to a file or a store, chunk by chunk, on dask's current scheduler.

    A file appears only when it is complete. A store resumes where it was interrupted, and is repaired where
    it is damaged. A .nc file or a store that already holds this very result is left as it is.

    Parameters
    ----------
    ds : xarray.Dataset or xarray.DataArray
        Any result, lazy or in memory. An array must have a name.
    path : str or path
        Its ending chooses the format: .nc, .zarr (a store), .csv or .xlsx.
    overwrite : bool
        Whether another file of this name is replaced. A table or spec that fastboil has read never is.
    progress : bool or callable
        True for a bar, or a function that takes the number of chunks done and their total.

    Returns
    -------
    Summary
        `path`; the number of `points`; `in_range`, each method's share of points whose flags are 0; the
        numbers of `chunks` and of those `reused` from an earlier run; and whether it was `up_to_date`.
    """
    if isinstance(ds, xr.DataArray) and ds.name is not None:
        ds = ds.to_dataset()
    ds, target = storable(require_dataset(ds, "save")), result_path(path)
    ds = with_safe_names(ds, target.suffix.lower())
    write = _writer_for(target.suffix.lower())
    with _reporting(progress, target) as report:
        return write(ds, target, overwrite, report)


def _writer_for(suffix: str) -> Callable[[xr.Dataset, Path, bool, Progress], Summary]:
    """Each is imported only when it is needed, since it brings a heavy library."""
    if suffix == ".nc":
        from fastboil.storage.netcdf import save_netcdf

        return save_netcdf
    if suffix == ".zarr":
        from fastboil.storage.zarr_store import save_store

        return save_store
    if suffix == ".csv":
        from fastboil.storage.text_table import save_csv

        return save_csv
    from fastboil.storage.spreadsheet import save_spreadsheet

    return save_spreadsheet


def result_path(path: PathLike) -> Path:
    try:
        target = Path(path).expanduser()
    except TypeError:
        raise InputError(f"Expected the path of a file, not a {type(path).__name__}.") from None
    if target.suffix.lower() not in _SUFFIXES:
        raise InputError(f"The name of a result ends in {' or '.join(_SUFFIXES)}; got {target.name!r}.")
    return target


@contextmanager
def _reporting(progress: bool | Callable[[int, int], object], target: Path) -> Iterator[Progress]:
    bar = None
    with ExitStack() as stack:

        def report(done: int, total: int) -> None:
            nonlocal bar
            if callable(progress):
                progress(done, total)
            elif progress:
                from tqdm import tqdm

                if bar is None:  # not sooner, so that a refusal comes without a bar
                    bar = stack.enter_context(tqdm(desc=target.name, total=total, initial=done, unit="chunk"))
                bar.update(done - bar.n)

        yield report

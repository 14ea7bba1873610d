"""`open_result`: what `save` wrote, as a dataset again."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from fastboil.errors import InputError, suggests_keywords, warn
from fastboil.files import PathLike, record_input
from fastboil.jobs.record import require_known_format
from fastboil.jobs.room import require_memory
from fastboil.quantities import RESULTS
from fastboil.storage.contents import BOOKKEEPING
from fastboil.storage.csv_reading import open_csv
from fastboil.storage.journal import STORE_VERSION, Health, Journal
from fastboil.storage.safe_names import with_original_names
from fastboil.storage.saving import result_path
from fastboil.storage.store_files import EDITED, FINISHED, status_of
from fastboil.sweeps.blocks import VariableReader, is_flags
from fastboil.sweeps.lazy import as_swept

BYTES_CHECKED_ON_OPENING = 200_000_000
_RERUN = "Run the command that made it again, and it will restore what is missing."
_REPLACE = "Make it again, with --overwrite (overwrite=True in Python)."


@suggests_keywords
def open_result(path: PathLike) -> xr.Dataset:
    """Open what `save` or a command wrote. A result that is unfinished or damaged is refused.

    Parameters
    ----------
    path : str or path
        A .nc file or a .zarr store, which opens lazily, or a .csv file, which is read whole.

    Returns
    -------
    xarray.Dataset
        The result, in SI units. From a .csv file its points lie along one dimension, `row`.
    """
    source = result_path(path)
    suffix = source.suffix.lower()
    if not source.exists():
        raise InputError(f"{source} does not exist.")
    if suffix == ".xlsx":
        raise InputError(f"{source} is for a spreadsheet. To open a result again, save it as .nc or .zarr.")
    record_input(source, saved_by_fastboil=True)
    if suffix == ".csv":
        return open_csv(source)
    with _damage_explained(source):
        stored = _open_store(source) if suffix == ".zarr" else _open_file(source)
        try:
            require_known_format(stored.attrs.get("fastboil_format"), source)
            ds = with_original_names(_lazily(stored, source))
        except BaseException:
            stored.close()
            raise
    ds.set_close(stored.close)
    return ds


@contextmanager
def _damage_explained(source: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.") from None
    except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
        raise InputError(
            f"{source} is damaged, or is not a result that fastboil saved ({error}). {_remedy(source, error)}"
        ) from None


def _remedy(source: Path, error: Exception) -> str:
    if not source.is_dir() and source.suffix.lower() != ".zarr":
        return _REPLACE
    journal = Journal.read(source)
    if journal is None:  # `save` replaces no folder that it did not make
        return "Make it again under another name."
    return _RERUN if journal.can_resume and "checksum" in str(error) else _REPLACE


class _CheckedReader(VariableReader):
    """Each chunk of a store is checked when it is read. This names the store if the check fails."""

    def __init__(self, variable: xr.Variable, source: Path) -> None:
        super().__init__(variable)
        self.source = source

    def __getitem__(self, key: tuple[int | slice, ...]) -> np.ndarray:
        with _damage_explained(self.source):
            return super().__getitem__(key)


def _lazily(stored: xr.Dataset, source: Path) -> xr.Dataset:
    """Coordinates and text in memory, and numbers in dask arrays with the chunks of the file."""
    ds = stored.copy()
    ds.attrs = {name: value for name, value in ds.attrs.items() if name not in BOOKKEEPING}
    for name, variable in ds.variables.items():
        if name in ds.coords or variable.dtype.kind not in "fiu":
            require_memory(variable.nbytes, f"{name} of {source}", "Open it on a larger machine.")
            variable.load()
        else:
            lengths = variable.encoding.get("preferred_chunks", {})
            chunk = tuple(lengths.get(dim, "auto" if variable.size else -1) for dim in variable.dims)
            variable.data = as_swept(_CheckedReader(stored.variables[name], source).to_dask(chunk))
    return ds


def _open_file(source: Path) -> xr.Dataset:
    from fastboil.storage.netcdf import has_its_checksum, open_netcdf

    ds = open_netcdf(source)
    is_checked = "fastboil_checksum" in ds.attrs and ds.nbytes <= BYTES_CHECKED_ON_OPENING
    if is_checked and not has_its_checksum(ds):
        warn(f"The values in {source} are not those that fastboil saved: it has been edited, or is damaged.")
    return ds


def _open_store(source: Path) -> xr.Dataset:
    from zarr.storage import LocalStore

    journal = Journal.read(source)
    if journal is not None:
        _require_whole(journal)
    store: Any = LocalStore(source, read_only=True)
    ds = xr.open_dataset(store, engine="zarr", cache=False, decode_timedelta=False)
    if journal is not None and journal.is_lost:
        _require_chunk_files(ds, journal)
    return _as_saved(ds, journal.variables if journal and journal.version > 1 else [])


def _as_saved(ds: xr.Dataset, order: Sequence[str]) -> xr.Dataset:
    """Zarr sorts variables by name, and gives text a type that much of NumPy does not yet accept."""
    texts = {
        name: xr.Variable(v.dims, np.array(v.values.tolist(), str), v.attrs)
        for name, v in ds.coords.variables.items()
        if v.dtype.kind == "T"
    }
    stems = {result.name: position for position, result in enumerate(RESULTS)}
    names = sorted(map(str, ds.data_vars), key=lambda name: stems.get(name.partition("_")[0], len(stems)))
    names.sort(key=lambda name: order.index(name) if name in order else len(order))
    return ds.assign_coords(texts).drop_vars(names).assign({name: ds.variables[name] for name in names})


def _require_whole(journal: Journal) -> None:
    store, status = journal.store, status_of(journal.store)
    if status != FINISHED and not (status == EDITED and journal.entries):
        raise InputError(f"{store} is unfinished. {_how_to_finish(journal)}")
    if journal.is_lost:
        return
    read_all = journal.bytes_in_chunks <= BYTES_CHECKED_ON_OPENING
    chunks, frame = list(journal.health_of_chunks(read_all).values()), journal.health_of_frame()
    lost = max(journal.total - len(chunks), 0) + chunks.count(Health.DAMAGED)
    if lost:
        raise _loss(journal, f"{lost:,} of its chunks")
    if frame == Health.DAMAGED:
        raise _loss(journal, "some of its coordinates or attributes")
    if Health.CHANGED in (frame, *chunks):
        warn(f"The values in {store} are not those that fastboil saved: another program has changed them.")


def _how_to_finish(journal: Journal) -> str:
    if journal.version < STORE_VERSION:
        return f"An earlier version of fastboil began it, and only that can finish it. {_REPLACE}"
    return "Run the command that began it again, and it will resume." if journal.can_resume else _REPLACE


def _require_chunk_files(ds: xr.Dataset, journal: Journal) -> None:
    """Without a journal, look for the files that zarr would replace by NaN or 0 without a word."""
    for name, variable in ds.variables.items():
        if variable.dtype.kind == "f" or is_flags(name) or name in ds.dims:
            chunk = variable.encoding.get("chunks") or [max(size, 1) for size in variable.shape]
            counts = [math.ceil(size / length) for size, length in zip(variable.shape, chunk, strict=True)]
            for position in np.ndindex(*counts):
                if not journal.store.joinpath(str(name), "c", *map(str, position)).is_file():
                    raise _loss(journal, f"its journal, and some of the values of {name}")
    warn(f"{journal.store} has lost its journal, so fastboil cannot be sure that it is whole.")


def _loss(journal: Journal, what: str) -> InputError:
    remedy = _RERUN if journal.can_resume else _REPLACE
    return InputError(f"{journal.store} has lost {what}, or they are damaged. {remedy}")

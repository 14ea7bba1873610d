"""A dataset as a zarr store that can be resumed.

Only the process that holds the store's lock writes to it. Workers merely compute, so that one left over
from a killed run can do no harm, and a cluster needs no shared disk.
"""

import errno
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import dask.array as da
import filelock
import numpy as np
import xarray as xr
import zarr
from zarr.codecs import Crc32cCodec, ZstdCodec
from zarr.storage import LocalStore

from fastboil.errors import InputError
from fastboil.files import NO_LOCKS, NO_ROOM, check_output
from fastboil.flags import Flag
from fastboil.jobs.room import require_disk
from fastboil.storage.contents import (
    InRangeCounts,
    Progress,
    Summary,
    WriteBatch,
    batches_to_write,
    fingerprint,
    frame_of,
)
from fastboil.storage.journal import JOURNAL, LOCK_FILE, STORE_VERSION, ChunkNumber, Health, Journal
from fastboil.storage.store_files import (
    DESCRIPTION,
    EDITED,
    FINISHED,
    UNFINISHED,
    clear_store,
    is_sound,
    status_of,
    zarr_files,
)
from fastboil.sweeps.blocks import Where, is_flags
from fastboil.sweeps.chunks import count_chunks
from fastboil.sweeps.lazy import require_no_query_planning


@dataclass(frozen=True)
class _StorePlan:
    """The chunks to write. A store that resumes has only its whole chunks left in `earlier`."""

    batches: list[WriteBatch]
    earlier: Journal | None
    resumes: bool = False
    has_frame: bool = False
    spoilt: frozenset[ChunkNumber] = frozenset()  # journalled, but to be written again


def save_store(ds: xr.Dataset, path: Path, overwrite: bool, progress: Progress) -> Summary:
    require_no_query_planning()
    check_output(path, overwrite=True)
    identity, tally, seen = fingerprint(ds), InRangeCounts(ds), _last_change(path)
    # Refusals come before anything is made, and a finished store may well be read-only.
    plan = _plan(ds, path, identity, overwrite)
    total, journal = _total(plan.batches), plan.earlier
    if journal and plan.has_frame and len(journal.entries) == total and status_of(path) == FINISHED:
        _count_earlier(journal, tally)
        return tally.summary(path, total, total, up_to_date=True)
    path.mkdir(exist_ok=True)
    with _locked(path):
        if _last_change(path) != seen:  # another run has come between
            plan = _plan(ds, path, identity, overwrite)
        with _explained(path, identity):
            journal = _prepare(ds, path, identity, plan)
        total, reused = _total(plan.batches), _count_earlier(journal, tally)
        progress(reused, total)
        for number, batch in enumerate(plan.batches):
            for _ in _write_missing(ds, number, batch, journal, tally):
                progress(len(journal.entries), total)
        with _explained(path, identity):
            _set_status(path, FINISHED)
    return tally.summary(path, total, reused)


def _last_change(path: Path) -> tuple[int, int] | None:
    try:
        facts = (path / JOURNAL).stat()
    except OSError:
        return None
    return facts.st_mtime_ns, facts.st_size


def _total(batches: Sequence[WriteBatch]) -> int:
    return sum(count_chunks(batch.shape, batch.chunk) for batch in batches)


def _count_earlier(journal: Journal, tally: InRangeCounts) -> int:
    for entry in journal.entries.values():
        tally.good.update(entry["good"])
    return len(journal.entries)


def _plan(ds: xr.Dataset, path: Path, identity: str | None, overwrite: bool) -> _StorePlan:
    plan = _StorePlan(batches_to_write(ds), Journal.read(path))
    if plan.earlier is not None:
        plan = _judged(plan.batches, plan.earlier, identity, overwrite)
    elif os.path.lexists(path) and not _is_empty_folder(path):
        raise InputError(
            f"{path} exists and is not a store that fastboil made, so fastboil will not replace it. "
            "Choose another name, or remove it yourself."
        )
    if plan.earlier is not None and not plan.resumes:
        _refuse_own_source(ds, path)
    sizes = [batch.bytes_in_chunk(ds) for batch in plan.batches]
    needed = sum(count_chunks(b.shape, b.chunk) * size for b, size in zip(plan.batches, sizes, strict=True))
    if plan.earlier is not None and plan.earlier.is_lost:
        needed -= sum(file.stat().st_size for name in ds.data_vars for file in zarr_files(path / str(name)))
    elif plan.earlier is not None and plan.resumes:
        needed -= sum(sizes[number] for number, _ in (*plan.earlier.entries, *plan.spoilt))
    require_disk(needed, path, plan.earlier.bytes_in_chunks if plan.earlier and not plan.resumes else 0)
    return plan


def _judged(batches: list[WriteBatch], journal: Journal, identity: str | None, overwrite: bool) -> _StorePlan:
    """Whether an earlier store resumes or is replaced. It is refused if it may do neither."""
    status, edited = status_of(journal.store), "has been changed by another program since fastboil wrote it"
    if journal.version < STORE_VERSION:
        obstacle = "has no checksums, since an earlier version of fastboil began it or its records are lost"
    elif status == EDITED and journal.entries:
        obstacle = edited
    elif identity is None:
        obstacle = "exists, and fastboil cannot tell whether a modified dataset is the one it holds"
    elif journal.fingerprint != identity:
        obstacle = "holds the result of a different request, fluid table or version of fastboil"
    elif not (journal.entries or journal.is_lost or status == FINISHED) or (overwrite and status == FINISHED):
        return _StorePlan(batches, journal)
    else:
        health, frame = journal.health_of_chunks(read_all=True), journal.health_of_frame()
        if overwrite or Health.CHANGED not in (frame, *health.values()):
            spoilt = frozenset(number for number, found in health.items() if found != Health.WHOLE)
            journal.entries = {at: entry for at, entry in journal.entries.items() if at not in spoilt}
            batches = [replace(b, chunk=tuple(c)) for b, c in zip(batches, journal.chunk_shapes, strict=True)]
            return _StorePlan(batches, journal, True, frame == Health.WHOLE, spoilt)
        obstacle = edited
    if not overwrite:
        raise InputError(
            f"{journal.store} {obstacle}. Choose another name, or replace it with --overwrite "
            "(overwrite=True in Python)."
        )
    return _StorePlan(batches, journal)


def _prepare(ds: xr.Dataset, path: Path, identity: str | None, plan: _StorePlan) -> Journal:
    """Leave the store unfinished, with all but its missing chunks."""
    journal = plan.earlier
    if journal is None or not plan.resumes:
        clear_store(path, journal.variables if journal else ())  # first, while the old journal lists them
        shapes = [list(batch.chunk) for batch in plan.batches]
        journal = Journal(path, identity, shapes, [str(name) for name in ds.variables])
        journal.begin()
    elif journal.is_lost:
        journal.begin()
    if not plan.has_frame or status_of(path) is None:
        journal.add_frame(_write_frame(ds, plan.batches, path), _total(plan.batches))
    _set_status(path, UNFINISHED)
    if plan.resumes:
        _adopt_chunks(ds, plan, journal)
    return journal


def _adopt_chunks(ds: xr.Dataset, plan: _StorePlan, journal: Journal) -> None:
    """Journal the sound chunks whose lines were lost, to save computing them again."""
    for number, batch in enumerate(plan.batches):
        flags = {name: _array(journal.store, name) for name in batch.names if is_flags(name)}
        for at, where in enumerate(batch.places):
            if (number, at) in journal.entries or (number, at) in plan.spoilt:
                continue
            files = _chunk_files(batch, where)
            if all(is_sound(journal.store / name) for name in files):
                blocks = {name: np.asarray(array[tuple(where.values())]) for name, array in flags.items()}
                journal.add((number, at), files, InRangeCounts(ds).add(blocks, where))


def _refuse_own_source(ds: xr.Dataset, store: Path) -> None:
    """Clearing a store would take the values from under a dataset that reads it lazily."""
    lazy = [variable._data for variable in ds.variables.values() if not variable._in_memory]
    graphs = [data.dask for data in lazy if hasattr(data, "dask")]
    origins = {name: layer for graph in graphs for name, layer in graph.layers.items() if "original-" in name}
    for found in (*lazy, *(value for layer in origins.values() for value in layer.values())):
        while not isinstance(found, zarr.Array | None):  # through xarray's wrappers
            found = getattr(found, "array", getattr(found, "_array", None))
        root = getattr(getattr(found, "store", None), "root", None)
        if root is not None and Path(root).resolve().is_relative_to(store.resolve()):
            raise InputError(
                f"The dataset is read from {store}. Save it under another name, or load it first."
            )


def _is_empty_folder(path: Path) -> bool:
    """Or one that a run has only just begun."""
    return path.is_dir() and set(os.listdir(path)) <= {LOCK_FILE, f"{JOURNAL}.partial", JOURNAL}


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """The system releases this lock when its process dies, however it dies."""
    lock = filelock.FileLock(path / LOCK_FILE)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(
            f"Another run is writing {path}. Wait for it to end, or choose another name."
        ) from None
    except (OSError, NotImplementedError) as error:  # the second is an older filelock's word for ENOSYS
        if isinstance(error, OSError) and error.errno not in NO_LOCKS:
            raise OSError(error.errno, f"Could not write {path}: {error.strerror}") from None
        with suppress(OSError):  # leave no empty store
            if os.listdir(path) == [LOCK_FILE]:
                (path / LOCK_FILE).unlink()
            path.rmdir()
        raise OSError(
            errno.ENOLCK,
            f"Could not write {path}: its disk has no working file locks, and a store needs one to keep a "
            "second run out. Save the store on another disk, or save a .nc file, which needs no lock",
        ) from error
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _explained(path: Path, identity: str | None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        first = "make room, and " if error.errno in NO_ROOM else ""
        if identity is None:
            advice = (
                f"A modified dataset cannot resume: {first}save it again with --overwrite "
                "(overwrite=True in Python)"
            )
        else:
            advice = f"Its finished chunks are kept: {first}run the same command to resume"
        raise OSError(error.errno, f"Could not write {path}: {error.strerror or error}. {advice}") from None


def _write_frame(ds: xr.Dataset, batches: Sequence[WriteBatch], path: Path) -> list[str]:
    """Write all but the chunks, which stay if there are any. Gives the names of the files."""
    frame = frame_of(ds, batches).assign_attrs(fastboil_status=UNFINISHED)
    folders = [path / str(name) for name in frame.variables]
    descriptions = [f"{name}/{DESCRIPTION}" for name in ds.variables]
    for file in (path / DESCRIPTION, *(path / name for name in descriptions)):
        file.unlink(missing_ok=True)
    for file in [file for folder in folders for file in zarr_files(folder)]:
        file.unlink()  # zarr would read a damaged one, to write a part of it
    encoding: dict[Any, dict[str, Any]] = {
        name: {"compressors": (ZstdCodec(), Crc32cCodec())} for name in ds.variables
    }
    for batch in batches:
        for name in batch.names:
            variable = ds.variables[name]
            blank = da.empty(variable.shape, dtype=variable.dtype, chunks=-1)
            frame[name] = xr.Variable(variable.dims, blank, variable.attrs)
            encoding[name] |= {"chunks": batch.chunk, "fill_value": _fill_value(name, variable.dtype)}
            if variable.dtype.kind == "f":  # to compress would save little, and cost more than the kernels
                encoding[name]["compressors"] = (Crc32cCodec(),)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata|Object at")
        frame.to_zarr(
            LocalStore(path),  # or "::" in a name would be read as a chain of URLs
            mode="a",
            compute=False,
            encoding=encoding,
            zarr_format=3,
            consolidated=True,
            safe_chunks=False,
            write_empty_chunks=True,
        )
    written = (file.relative_to(path).as_posix() for folder in folders for file in zarr_files(folder))
    return list(dict.fromkeys([*descriptions, *written]))


def _fill_value(name: str, dtype: np.dtype) -> Any:
    if dtype.kind == "f":
        return np.nan
    return min(int(Flag.NOT_COMPUTED), np.iinfo(dtype).max) if is_flags(name) else 0


def _set_status(path: Path, status: str) -> None:
    if status_of(path) != status:
        zarr.open_group(LocalStore(path), mode="r+").attrs["fastboil_status"] = status


def _array(path: Path, name: str) -> Any:
    opened: Any = zarr.open_array(LocalStore(path / name), mode="r+")
    config: Any = {"write_empty_chunks": True}  # or a chunk of NaN could not be told from a lost one
    return zarr.Array(zarr.AsyncArray(opened.metadata, opened.store_path, config))


def _chunk_files(batch: WriteBatch, where: Where) -> list[str]:
    position = [str(index.start // length) for index, length in zip(where.values(), batch.chunk, strict=True)]
    return ["/".join([name, "c", *position]) for name in batch.names]


def _write_missing(
    ds: xr.Dataset, number: int, batch: WriteBatch, journal: Journal, tally: InRangeCounts
) -> Iterator[None]:
    path = journal.store
    missing = {at: where for at, where in enumerate(batch.places) if (number, at) not in journal.entries}
    arrays = {name: _array(path, name) for name in batch.names}
    for leftover in [
        file for name in arrays for file in zarr_files(path / name) if file.suffix == ".partial"
    ]:
        with suppress(OSError):
            leftover.unlink()
    for (at, where), blocks in zip(missing.items(), batch.read(ds, list(missing.values())), strict=True):
        files = _chunk_files(batch, where)
        with _explained(path, journal.fingerprint):
            for name in reversed(files):  # zarr would read a damaged one, to write a short last chunk
                (path / name).unlink(missing_ok=True)
            for name, block in blocks.items():  # flags come last, so that a 0 always has its value
                arrays[name][tuple(where.values())] = block
            journal.add((number, at), files, tally.add(blocks, where))
        yield

"""A dataset as a zarr store that can be resumed.

Only the process that holds the store's lock writes to it. Workers merely compute, so that one left over
from a killed run can do no harm, and a cluster needs no shared disk.
"""

import errno
import os
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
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
    total_bytes,
    total_chunks,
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
from fastboil.sweeps.blocks import VariableReader, Where, is_flags, lazy_data
from fastboil.sweeps.lazy import require_no_query_planning
from fastboil.undocumented.in_dask import sources_behind
from fastboil.undocumented.in_xarray import wrapped_by

_EDITED = "has been changed by another program since fastboil wrote it"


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
    total, journal = total_chunks(plan.batches), plan.earlier
    if journal and plan.has_frame and len(journal.entries) == total and status_of(path) == FINISHED:
        _count_earlier(journal, tally)
        return tally.summary(path, total, total, up_to_date=True)
    path.mkdir(exist_ok=True)
    with _locked(path):
        if _last_change(path) != seen:  # another run has come between
            plan = _plan(ds, path, identity, overwrite)
        with _explained(path, identity):
            journal = _prepare(ds, path, identity, plan)
        total, reused = total_chunks(plan.batches), _count_earlier(journal, tally)
        progress(reused, total)
        for number, batch in enumerate(plan.batches):
            _write_missing(ds, number, batch, journal, tally, lambda: progress(len(journal.entries), total))
        with _explained(path, identity):
            _set_status(path, FINISHED)
    return tally.summary(path, total, reused)


def _last_change(path: Path) -> tuple[int, int] | None:
    try:
        facts = (path / JOURNAL).stat()
    except OSError:
        return None
    return facts.st_mtime_ns, facts.st_size


def _count_earlier(journal: Journal, tally: InRangeCounts) -> int:
    for entry in journal.entries.values():
        tally.in_range.update(entry.in_range)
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
    _require_room(ds, plan, path)
    return plan


def _require_room(ds: xr.Dataset, plan: _StorePlan, path: Path) -> None:
    needed, freed, journal = total_bytes(ds, plan.batches), 0, plan.earlier
    if journal is not None and journal.is_lost:
        needed -= sum(file.stat().st_size for name in ds.data_vars for file in zarr_files(path / str(name)))
    elif journal is not None and plan.resumes:
        sizes = [batch.bytes_in_chunk(ds) for batch in plan.batches]
        needed -= sum(sizes[chunk.batch] for chunk in (*journal.entries, *plan.spoilt))
    elif journal is not None:
        freed = journal.bytes_in_chunks
    require_disk(needed, path, freed)


def _judged(batches: list[WriteBatch], journal: Journal, identity: str | None, overwrite: bool) -> _StorePlan:
    """Whether an earlier store resumes or is replaced. It is refused if it may do neither."""
    status, afresh = status_of(journal.store), _StorePlan(batches, journal)
    obstacle = _obstacle_to_resuming(journal, status, identity)
    if obstacle is None:
        has_nothing_to_keep = not journal.entries and not journal.is_lost and status != FINISHED
        if has_nothing_to_keep or (overwrite and status == FINISHED):
            return afresh
        chunks, frame = journal.health_of_chunks(read_all=True), journal.health_of_frame()
        if overwrite or Health.CHANGED not in (frame, *chunks.values()):
            return _resumed(batches, journal, chunks, frame)
        obstacle = _EDITED
    if not overwrite:
        raise InputError(
            f"{journal.store} {obstacle}. Choose another name, or replace it with --overwrite "
            "(overwrite=True in Python)."
        )
    return afresh


def _obstacle_to_resuming(journal: Journal, status: str | None, identity: str | None) -> str | None:
    if journal.version < STORE_VERSION:
        return "has no checksums, since an earlier version of fastboil began it or its records are lost"
    if status == EDITED and journal.entries:
        return _EDITED
    if identity is None:
        return "exists, and fastboil cannot tell whether a modified dataset is the one it holds"
    if journal.fingerprint != identity:
        return "holds the result of a different request, fluid table or version of fastboil"
    return None


def _resumed(
    batches: list[WriteBatch], journal: Journal, chunks: dict[ChunkNumber, Health], frame: Health
) -> _StorePlan:
    """The store keeps the shapes of its chunks, whatever those of the dataset are now."""
    spoilt = frozenset(number for number, health in chunks.items() if health != Health.WHOLE)
    journal.entries = {number: entry for number, entry in journal.entries.items() if number not in spoilt}
    batches = [
        replace(batch, chunk=tuple(shape)) for batch, shape in zip(batches, journal.chunk_shapes, strict=True)
    ]
    return _StorePlan(batches, journal, resumes=True, has_frame=frame == Health.WHOLE, spoilt=spoilt)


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
        journal.add_frame(_write_frame(ds, plan.batches, path), total_chunks(plan.batches))
    _set_status(path, UNFINISHED)
    if plan.resumes:
        _adopt_chunks(ds, plan, journal)
    return journal


def _adopt_chunks(ds: xr.Dataset, plan: _StorePlan, journal: Journal) -> None:
    """Journal the sound chunks whose lines were lost, to save computing them again."""
    for number, batch in enumerate(plan.batches):
        flags = {name: _array(journal.store, name) for name in batch.names if is_flags(name)}
        for chunk, where in _missing_chunks(number, batch, journal).items():
            if chunk in plan.spoilt:
                continue
            files = _chunk_files(batch, where)
            if all(is_sound(journal.store / name) for name in files):
                blocks = {name: np.asarray(array[tuple(where.values())]) for name, array in flags.items()}
                journal.add(chunk, files, InRangeCounts(ds).add(blocks, where))


def _refuse_own_source(ds: xr.Dataset, store: Path) -> None:
    """Clearing a store would take the values from under a dataset that reads it lazily."""
    for variable in ds.variables.values():
        for folder in _folders_read_by(variable):
            if folder.resolve().is_relative_to(store.resolve()):
                raise InputError(
                    f"The dataset is read from {store}. Save it under another name, or load it first."
                )


def _folders_read_by(variable: xr.Variable) -> Iterator[Path]:
    """The folders of the zarr arrays behind a variable, whether fastboil or xarray opened them."""
    data = lazy_data(variable)
    for source in [variable] if data is None else sources_behind(data):
        for found in wrapped_by(source.variable if isinstance(source, VariableReader) else source):
            if isinstance(found, zarr.Array) and isinstance(found.store, LocalStore):
                yield found.store.root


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
    encoding: dict[Hashable, dict[str, object]] = {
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


def _fill_value(name: str, dtype: np.dtype) -> float:
    if dtype.kind == "f":
        return np.nan
    return min(int(Flag.NOT_COMPUTED), np.iinfo(dtype).max) if is_flags(name) else 0


def _set_status(path: Path, status: str) -> None:
    if status_of(path) != status:
        zarr.open_group(LocalStore(path), mode="r+").attrs["fastboil_status"] = status


def _array(path: Path, name: str) -> zarr.Array:
    opened: Any = zarr.open_array(LocalStore(path / name), mode="r+")
    config: Any = {"write_empty_chunks": True}  # or a chunk of NaN could not be told from a lost one
    return zarr.Array(zarr.AsyncArray(opened.metadata, opened.store_path, config))


def _chunk_files(batch: WriteBatch, where: Where) -> list[str]:
    position = [str(index.start // length) for index, length in zip(where.values(), batch.chunk, strict=True)]
    return ["/".join([name, "c", *position]) for name in batch.names]


def _missing_chunks(number: int, batch: WriteBatch, journal: Journal) -> dict[ChunkNumber, Where]:
    places = {ChunkNumber(number, position): where for position, where in enumerate(batch.places)}
    return {chunk: where for chunk, where in places.items() if chunk not in journal.entries}


def _remove_partial_files(folder: Path) -> None:
    """Zarr writes a chunk under such a name first, and a killed run leaves it behind."""
    for file in list(zarr_files(folder)):
        if file.suffix == ".partial":
            with suppress(OSError):
                file.unlink()


def _write_missing(
    ds: xr.Dataset,
    number: int,
    batch: WriteBatch,
    journal: Journal,
    tally: InRangeCounts,
    report: Callable[[], None],
) -> None:
    path = journal.store
    missing = _missing_chunks(number, batch, journal)
    arrays = {name: _array(path, name) for name in batch.names}
    for name in batch.names:
        _remove_partial_files(path / name)
    for (chunk, where), blocks in zip(missing.items(), batch.read(ds, list(missing.values())), strict=True):
        files = _chunk_files(batch, where)
        with _explained(path, journal.fingerprint):
            for name in reversed(files):  # zarr would read a damaged one, to write a short last chunk
                (path / name).unlink(missing_ok=True)
            for name, block in blocks.items():  # flags come last, so that a 0 always has its value
                arrays[name][tuple(where.values())] = block
            journal.add(chunk, files, tally.add(blocks, where))
        report()

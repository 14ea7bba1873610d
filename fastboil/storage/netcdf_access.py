"""Reading and writing a file that the netCDF library cannot reach by its path.

On Windows the library knows only the letters of the system's code page, and elsewhere it takes a backslash
for a slash. It also locks every file, which some network disks cannot do.
"""

import errno
import mmap
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Literal

import netCDF4

from fastboil.errors import InputError
from fastboil.files import NO_LOCKS, cache_directory, temporary_folder
from fastboil.jobs.room import require_disk
from fastboil.undocumented.in_xarray import NETCDF_LOCK


class _NetcdfFile(netCDF4.Dataset):
    """The library encodes a path as UTF-8 or strict ASCII, which is not always what the system expects.

    It is not for appending: the library would not find the file under this spelling, and would empty it.
    """

    def __init__(self, path: Path, mode: Literal["r", "w"], **options: Any) -> None:
        if sys.platform == "win32":
            super().__init__(str(path), mode, encoding="mbcs", **options)
        else:  # Latin-1 passes every byte as it is
            super().__init__(os.fsencode(path).decode("latin-1"), mode, encoding="latin-1", **options)

    def filepath(self, encoding: str | None = None) -> str:
        return super().filepath("latin-1")


def _can_be_spelt(path: Path) -> bool:
    if sys.platform != "win32":
        return "\\" not in str(path)
    try:
        str(path).encode("mbcs")
    except UnicodeEncodeError:
        return False
    return True


def _disk_lacks_locks(path: Path) -> bool:
    """Asked after the library has failed, since it reports a failed lock as it reports damage."""
    if sys.platform == "win32":
        return False
    import fcntl

    with path.open("rb") as stream:
        try:
            fcntl.flock(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Another program is writing {path}. Close the file there first.") from None
        except OSError as error:
            return error.errno in NO_LOCKS
    return False


def _by_path(path: Path, mode: Literal["r", "w"]) -> netCDF4.Dataset | None:
    """The opened file, or None if the library cannot reach it."""
    if not _can_be_spelt(path):
        return None
    try:
        return _NetcdfFile(path, mode)
    except OSError:
        if _disk_lacks_locks(path):
            return None
        raise


def open_file(path: Path, mode: Literal["r"] = "r") -> netCDF4.Dataset:
    """A file out of the library's reach is mapped into memory, which reads only the parts that are used."""
    file = _by_path(path, mode)
    if file is not None:
        return file
    with path.open("rb") as stream:
        contents = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    return _NetcdfFile(Path("mapped.nc"), mode, memory=contents)  # closing it releases the map


@contextmanager
def new_file(scratch: Path, path: Path, size: int) -> Iterator[netCDF4.Dataset]:
    """A file of about `size` bytes that ends up in `scratch`. Messages call it `path`."""
    with ExitStack() as stack:
        written = scratch
        with NETCDF_LOCK, writing(path):
            file = _by_path(scratch, "w")
        if file is None:
            written, file = stack.enter_context(_file_elsewhere(path, size))
        try:
            yield file
        except BaseException:
            with NETCDF_LOCK, suppress(RuntimeError):
                file.close()
            raise
        with NETCDF_LOCK, writing(path):
            file.close()
        if written != scratch:
            shutil.copyfile(written, scratch)


def _other_folders() -> Iterator[Path]:
    """On Windows the first two are usually in the user's own folder, whose name may be the obstacle."""
    yield Path(tempfile.gettempdir())
    if cache := cache_directory("scratch"):
        yield cache
    if shared := os.environ.get("PROGRAMDATA"):
        yield Path(shared)


@contextmanager
def _file_elsewhere(path: Path, size: int) -> Iterator[tuple[Path, netCDF4.Dataset]]:
    for parent in _other_folders():
        with ExitStack() as stack:
            try:
                written = stack.enter_context(temporary_folder(parent)) / "result.nc"
                require_disk(size, written)
                written.touch()
                with NETCDF_LOCK:
                    file = _by_path(written, "w")
            except (OSError, InputError):
                continue
            if file is not None:
                yield written, file
                return
    if _can_be_spelt(path.resolve()):
        cause = "its disk has no file locks"
        remedy = "Set the environment variable HDF5_USE_FILE_LOCKING to FALSE, and start again"
    else:
        cause = "it cannot spell the path"
        remedy = "Save it in a folder whose path has only English letters, or as a .zarr store"
    raise OSError(
        errno.ENOTSUP,
        f"The netCDF library cannot write {path}, since {cause}, and no temporary folder can hold the file "
        f"meanwhile. {remedy}",
    )


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:  # all that the library says of a full disk is "HDF error"
        raise OSError(f"Could not write {path} ({error}). Is the disk full?") from None
    except AttributeError as error:
        raise InputError(f"netCDF refuses the name of an attribute ({error}). Rename it.") from None

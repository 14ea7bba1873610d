"""Where fastboil keeps its cache, and how it writes a file without risking the user's."""

import errno
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from fastboil.errors import InputError

PathLike = str | os.PathLike[str]
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_KERNEL_NOT_SUPPORTED = 524  # Linux's own ENOTSUPP, which some cluster file systems let through
NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL, _KERNEL_NOT_SUPPORTED)

_read_by_process: set[Path] = set()
_read_by_command: ContextVar[set[Path]] = ContextVar("read_by_command", default=_read_by_process)


def cache_directory(part: str) -> Path | None:
    """The writable cache folder for one kind of entry, or None where there can be none."""
    import platformdirs

    folder = Path(os.environ.get("FASTBOIL_CACHE_DIR") or platformdirs.user_cache_dir("fastboil")) / part
    try:
        make_writable_folder(folder)
    except OSError:
        return None
    return folder


def make_writable_folder(folder: Path) -> None:
    """Make the folder if it is missing, and raise OSError unless a file can be made in it.

    Only a trial can tell. On Windows `os.access` allows every folder, and so `tempfile` takes a refusal for
    a clash of names, and tries two billion others.
    """
    folder.mkdir(parents=True, exist_ok=True)
    trial = folder / f".fastboil-{uuid.uuid4().hex}"
    trial.touch(exist_ok=False)
    with suppress(OSError):  # a virus scanner may have opened it
        trial.unlink()


@contextmanager
def temporary_folder(parent: PathLike | None = None) -> Iterator[Path]:
    """A private folder that is removed afterwards. Unlike `tempfile`, this takes the first refusal."""
    folder = Path(parent or tempfile.gettempdir(), f"fastboil-{uuid.uuid4().hex}").absolute()
    folder.mkdir(0o700, parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def record_input(path: PathLike, *, saved_by_fastboil: bool = False) -> None:
    """Note that a user's file was read, so that no output can replace it. Call this where it is read.

    A command protects every file that it read. A Python program protects them for as long as it runs,
    except results and fits, which it may open, change and save again.
    """
    inputs, source = _read_by_command.get(), Path(os.path.realpath(os.path.expanduser(path)))
    if saved_by_fastboil and inputs is _read_by_process:
        inputs.discard(source)
    else:
        inputs.add(source)


@contextmanager
def as_one_command() -> Iterator[None]:
    """Keep a record of inputs that starts empty, and ends with the block."""
    token = _read_by_command.set(set())
    try:
        yield
    finally:
        _read_by_command.reset(token)


def _is_input(target: Path) -> bool:
    """Files are compared and not names, because of links and of disks that ignore case."""
    if not target.exists():
        return False
    for source in list(_read_by_command.get()):
        with suppress(OSError):
            if target.samefile(source):
                return True
    return False


def check_output(path: PathLike, overwrite: bool) -> Path:
    """Refuse, before any work, an output that has no folder, is an input, or replaces something unasked."""
    target = Path(path).expanduser()
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: the folder {target.parent} does not exist.")
    if _is_input(target):
        raise InputError(f"{target} is an input of this job. Choose another name for the output.")
    if target.is_dir() and target.suffix.lower() != ".zarr":  # overwriting would not help
        raise InputError(f"Cannot write the file {target}: it is a folder. Choose another name.")
    if os.path.lexists(target) and not overwrite:
        raise InputError(
            f"{target} already exists. Choose another name, or replace it with --overwrite "
            "(overwrite=True in Python)."
        )
    return target


@contextmanager
def atomic_output(path: PathLike, overwrite: bool = False) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes the file `path` if the block succeeds.

    A file that is replaced passes on its permissions. A finished file that cannot take its name is kept.
    """
    named = check_output(path, overwrite)
    target = named.resolve()  # replace the file that a link names, and keep the link
    stem = f"{target.stem[:50]}.{uuid.uuid4().hex[:8]}"  # 50 letters of any script fit in a file's name
    # netCDF on Windows takes only the letters of the system's code page.
    scratch = target.with_name(f".{stem.encode('ascii', 'ignore').decode()}.partial{target.suffix}")
    try:
        scratch.touch(0o600 if target.exists() else 0o666)  # a private file is never readable meanwhile
        yield scratch
    except BaseException as error:
        with suppress(OSError):
            scratch.unlink()
        if isinstance(error, OSError) and (error.errno in NO_ROOM or str(error.filename) == str(scratch)):
            raise OSError(error.errno, f"Could not write {named}: {error.strerror}") from None
        raise
    with suppress(OSError):  # there may be no earlier file, and some disks have no permissions
        shutil.copymode(target, scratch)
        if hasattr(os, "chown"):
            os.chown(scratch, -1, target.stat().st_gid)
    try:
        check_output(target, overwrite)  # it may have appeared while we worked
        os.replace(scratch, target)
    except InputError as error:
        raise InputError(f"{error} The finished result is kept as {_kept(scratch, stem)}.") from None
    except OSError as error:
        raise OSError(
            error.errno,
            f"Could not write {named}: {error.strerror}. Is it open in another program? "
            f"The finished result is kept as {_kept(scratch, stem)}",
        ) from None
    _read_by_command.get().discard(target)  # an input of this name was removed, and this is not it


def _kept(scratch: Path, stem: str) -> Path:
    """The scratch file, under a name that is not hidden if it can be given one."""
    try:
        return scratch.rename(scratch.with_name(f"{stem}.kept{scratch.suffix}"))
    except OSError:
        return scratch

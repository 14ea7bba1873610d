"""Compiling a formula into a serial, nogil numba kernel, and keeping it on disk."""

import hashlib
import inspect
import sys
import threading
import types
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import filelock
import llvmlite
import numba

from fastboil.engine.kernels.claiming import claim_pieces
from fastboil.engine.kernels.kernel_source import kernel_name
from fastboil.engine.kernels.lanes import Vectors
from fastboil.files import atomic_output, cache_directory, make_writable_folder
from fastboil.undocumented import in_numba
from fastboil.undocumented.in_numba import Dispatcher

ArgumentTypes = tuple[numba.types.Type, ...]

_SIGNATURE = (numba.int64,) * 6
_LOCK_TIMEOUT = 120  # seconds; a stopped process must not hold up the others for ever

_kernels: dict[tuple[str, ArgumentTypes], Dispatcher] = {}
_compiling = threading.Lock()
_cpu_features = cache(in_numba.cpu_features)


def jit_is_enabled() -> bool:
    return not in_numba.settings().is_disabled


def has_avx512() -> bool:
    return {"+avx512f", "+avx512dq"} <= _cpu_features()


def vectors(bits: int, registers: int) -> Vectors:
    """The lanes of a kernel on this processor."""
    if not registers or not in_numba.settings().vectorises:
        return Vectors(bits, width=1, copies=1, has_avx512=False, slow_gathers=True)
    register_bits = 512 if has_avx512() else 256
    # On AMD's processors, which alone have SSE4a, a load for each lane is faster than their gather.
    is_amd = "+sse4a" in _cpu_features()
    return Vectors(bits, register_bits // bits, registers, has_avx512(), slow_gathers=is_amd)


def _toolchain(signature: ArgumentTypes) -> str:
    """A hash of all that shapes a kernel besides its source."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, sorted(_cpu_features()))
    settings = in_numba.settings()
    options = (settings.cpu_name, settings.optimisation, settings.vectorises)
    return hashlib.sha256(repr((versions, options, signature)).encode()).hexdigest()[:16]


def compile_kernel(source: str, signature: ArgumentTypes = _SIGNATURE) -> Dispatcher:
    """The function `kernel` of the source, compiled: from memory, from the cache, or now."""
    with _compiling:
        if (source, signature) not in _kernels:
            _kernels[source, signature] = _load_or_compile(source, signature)
        return _kernels[source, signature]


def _load_or_compile(source: str, signature: ArgumentTypes) -> Dispatcher:
    folder, subfolder = kernel_name(source), _toolchain(signature)
    name, root = f"{folder}_{subfolder}", cache_directory("kernels")
    if root is not None:
        with suppress(OSError, RuntimeError):  # a full or denied disk, or a lock that failed or timed out
            return _cached(source, signature, name, root / folder / subfolder)
    kernel = _dispatcher(source, name, None)
    kernel.compile(signature)
    return kernel


def claiming_kernel() -> Dispatcher:
    return compile_kernel(_loop_source(claim_pieces), (numba.int64,) * 7)


def run_loop(loop: Callable[..., None], *arguments: object) -> None:
    """Call an ordinary numba loop through the same cache. Its module's NUMBA_OPTIONS apply."""
    if not jit_is_enabled():
        return loop(*arguments)
    return compile_kernel(_loop_source(loop), tuple(map(numba.typeof, arguments)))(*arguments)


@cache
def _loop_source(loop: Callable[..., None]) -> str:
    return f"{inspect.getsource(sys.modules[loop.__module__])}\nkernel = {loop.__name__}\n"


def assembly(source: str) -> str:
    """A kernel's machine code as text. It is compiled afresh, since numba keeps no listing in its cache."""
    kernel = _dispatcher(source, "fastboil_kernel_inspected", None)
    kernel.compile(_SIGNATURE)
    return kernel.inspect_asm(_SIGNATURE)


def _dispatcher(source: str, name: str, path: Path | None) -> Dispatcher:
    module = sys.modules[name] = types.ModuleType(name)  # numba looks the module up when it loads a kernel
    exec(compile(source, str(path or name), "exec"), vars(module))
    options = vars(module).get("NUMBA_OPTIONS", {})
    return numba.njit(module.kernel, nogil=True, cache=path is not None, **options)


def _cached(source: str, signature: ArgumentTypes, name: str, folder: Path) -> Dispatcher:
    # numba tries its folder with `tempfile`, which would hang where Windows denies it.
    numba_folder = in_numba.settings().cache_folder or folder / "__pycache__"
    for needed in (folder, Path(numba_folder)):
        make_writable_folder(needed)
    listing, seal = folder / "kernel.py", folder / "checksum"
    with filelock.FileLock(folder / "lock", timeout=_LOCK_TIMEOUT):
        _write_if_different(listing, source.encode())
        kernel = _dispatcher(source, name, listing)
        # Damaged machine code would crash the process, so it is checked before numba reads it.
        if not seal.exists() or seal.read_bytes() != _checksum(kernel):
            for path in in_numba.cache_files(kernel):
                path.unlink()
        kernel.compile(signature)
        _write_if_different(seal, _checksum(kernel))
    return kernel


def _checksum(kernel: Dispatcher) -> bytes:
    return hashlib.sha256(b"".join(path.read_bytes() for path in in_numba.cache_files(kernel))).digest()


def _write_if_different(path: Path, content: bytes) -> None:
    if not path.exists() or path.read_bytes() != content:
        with atomic_output(path, overwrite=True) as scratch:
            scratch.write_bytes(content)

"""Compiling a formula into a serial, nogil numba kernel, and keeping it on disk."""

import hashlib
import inspect
import sys
import threading
import types
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import filelock
import llvmlite
import numba
from numba.core.codegen import get_host_cpu_features

from fastboil.engine.kernels.kernel_source import kernel_name
from fastboil.engine.sharing.claiming import claim_pieces
from fastboil.files import atomic_output, cache_directory, make_writable_folder

_SIGNATURE = (numba.int64,) * 6
_LOCK_TIMEOUT = 120  # seconds; a stopped process must not hold up the others for ever

_kernels: dict[tuple[str, tuple[Any, ...]], Any] = {}
_compiling = threading.Lock()


def jit_is_enabled() -> bool:
    return not numba.config.DISABLE_JIT  # type: ignore[attr-defined]


@cache
def _cpu_features() -> frozenset[str]:
    chosen = numba.config.CPU_FEATURES  # type: ignore[attr-defined]
    return frozenset((get_host_cpu_features() if chosen is None else chosen).split(","))


def has_avx512() -> bool:
    return {"+avx512f", "+avx512dq"} <= _cpu_features()


def vectors(bits: int, registers: int) -> dict[str, Any]:
    """The lanes of a kernel on this processor."""
    if not registers or not numba.config.LOOP_VECTORIZE:  # type: ignore[attr-defined]
        return {"bits": bits, "width": 1, "copies": 1, "has_avx512": False, "slow_gathers": True}
    lanes = {"bits": bits, "width": (512 if has_avx512() else 256) // bits, "copies": registers}
    # On AMD's processors, which alone have SSE4a, a load for each lane is faster than their gather.
    return lanes | {"has_avx512": has_avx512(), "slow_gathers": "+sse4a" in _cpu_features()}


def _toolchain(signature: tuple[Any, ...]) -> str:
    """A hash of all that shapes a kernel besides its source."""
    versions = (sys.version, numba.__version__, llvmlite.__version__, sorted(_cpu_features()))
    options = [getattr(numba.config, name) for name in ("CPU_NAME", "OPT", "LOOP_VECTORIZE")]
    return hashlib.sha256(repr((versions, options, signature)).encode()).hexdigest()[:16]


def compile_kernel(source: str, signature: tuple[Any, ...] = _SIGNATURE) -> Any:
    """The function `kernel` of the source, compiled: from memory, from the cache, or now."""
    with _compiling:
        if (source, signature) not in _kernels:
            parts, root = (kernel_name(source), _toolchain(signature)), cache_directory("kernels")
            name = "_".join(parts)
            try:
                kernel = None if root is None else _cached(source, signature, name, root.joinpath(*parts))
            except (OSError, RuntimeError):  # a full or denied disk, or a lock that failed or timed out
                kernel = None
            if kernel is None:
                kernel = _dispatcher(source, name, None)
                kernel.compile(signature)
            _kernels[source, signature] = kernel
        return _kernels[source, signature]


def entry_of(kernel: Any) -> int:
    """The address at which machine code can call it."""
    (compiled,) = kernel.overloads.values()
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_cfunc_wrapper_name)


def claiming_kernel() -> Any:
    return compile_kernel(_loop_source(claim_pieces), (numba.int64,) * 7)


def run_loop(loop: Callable[..., None], *arguments: Any) -> None:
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


def _dispatcher(source: str, name: str, path: Path | None) -> Any:
    module = sys.modules[name] = types.ModuleType(name)  # numba looks the module up when it loads a kernel
    exec(compile(source, str(path or name), "exec"), vars(module))
    options = vars(module).get("NUMBA_OPTIONS", {})
    return numba.njit(module.kernel, nogil=True, cache=path is not None, **options)


def _cached(source: str, signature: tuple[Any, ...], name: str, folder: Path) -> Any:
    # numba tries its folder with `tempfile`, which would hang where Windows denies it.
    numba_folder = numba.config.CACHE_DIR or folder / "__pycache__"  # type: ignore[attr-defined]
    for needed in (folder, Path(numba_folder)):
        make_writable_folder(needed)
    listing, seal = folder / "kernel.py", folder / "checksum"
    with filelock.FileLock(folder / "lock", timeout=_LOCK_TIMEOUT):
        _write_if_different(listing, source.encode())
        kernel = _dispatcher(source, name, listing)

        def numba_files() -> list[Path]:
            return sorted(Path(kernel.stats.cache_path).glob("kernel.*.nb[ic]"))

        def checksum() -> bytes:
            return hashlib.sha256(b"".join(path.read_bytes() for path in numba_files())).digest()

        # Damaged machine code would crash the process, so it is checked before numba reads it.
        if not seal.exists() or seal.read_bytes() != checksum():
            for path in numba_files():
                path.unlink()
        kernel.compile(signature)
        _write_if_different(seal, checksum())
    return kernel


def _write_if_different(path: Path, content: bytes) -> None:
    if not path.exists() or path.read_bytes() != content:
        with atomic_output(path, overwrite=True) as scratch:
            scratch.write_bytes(content)

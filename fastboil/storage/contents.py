"""A dataset as it is written: what goes first, what goes chunk by chunk, and what identifies it."""

import hashlib
import json
import math
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

import fastboil
from fastboil.jobs.record import FORMAT_VERSION
from fastboil.jobs.room import require_memory
from fastboil.sweeps.blocks import Where, is_flags, lazy_data, read_blocks, usual_chunk
from fastboil.sweeps.chunks import chunk_slices, count_chunks
from fastboil.sweeps.lazy import content_name

_CHUNKS_IN_FLIGHT = 4
_RAW_BYTE = re.compile(r"[\udc80-\udcff]")
Progress = Callable[[int, int], None]
BOOKKEEPING = ("fastboil_fingerprint", "fastboil_checksum", "fastboil_in_range", "fastboil_status")


@dataclass(frozen=True)
class Summary:
    """What `save` wrote. `points` counts each method's apart; `in_range` is the share whose flags are 0."""

    path: Path
    points: int
    in_range: dict[str, float]
    chunks: int
    reused: int = 0  # chunks that an earlier run had finished
    up_to_date: bool = False


@dataclass(frozen=True)
class WriteBatch:
    """Variables of the same dimensions, which are computed and written together, flags last."""

    names: tuple[str, ...]
    dims: tuple[Hashable, ...]
    shape: tuple[int, ...]
    chunk: tuple[int, ...]

    @property
    def places(self) -> list[Where]:
        return [dict(zip(self.dims, where, strict=True)) for where in chunk_slices(self.shape, self.chunk)]

    @property
    def chunk_count(self) -> int:
        return count_chunks(self.shape, self.chunk)

    def read(self, ds: xr.Dataset, places: Sequence[Where]) -> Iterator[dict[str, np.ndarray]]:
        chunk = dict(zip(self.dims, self.chunk, strict=True))
        for blocks in read_blocks([ds.variables[name] for name in self.names], chunk, places):
            yield dict(zip(self.names, blocks, strict=True))

    def bytes_in_chunk(self, ds: xr.Dataset) -> int:
        return math.prod(self.chunk) * sum(ds.variables[name].dtype.itemsize for name in self.names)


def total_chunks(batches: Iterable[WriteBatch]) -> int:
    return sum(batch.chunk_count for batch in batches)


def total_bytes(ds: xr.Dataset, batches: Iterable[WriteBatch]) -> int:
    """A short last chunk takes as much room as the others."""
    return sum(batch.chunk_count * batch.bytes_in_chunk(ds) for batch in batches)


def batches_of(ds: xr.Dataset) -> list[WriteBatch]:
    """The variables of numbers, grouped by their dimensions."""
    by_dims: dict[tuple[Hashable, ...], list[str]] = {}
    for name in sorted(ds.data_vars, key=is_flags):
        if ds.variables[name].dtype.kind in "fiu" and ds.variables[name].size:
            by_dims.setdefault(ds.variables[name].dims, []).append(str(name))
    batches = []
    for dims, names in by_dims.items():
        first = ds.variables[names[0]]
        batches.append(WriteBatch(tuple(names), dims, first.shape, tuple(usual_chunk(first).values())))
    return batches


def batches_to_write(ds: xr.Dataset) -> list[WriteBatch]:
    batches = batches_of(ds)
    largest = max((batch.bytes_in_chunk(ds) for batch in batches), default=0)
    require_memory(_CHUNKS_IN_FLIGHT * largest, "Writing chunks of this size", "Choose smaller chunks.")
    return batches


def frame_of(ds: xr.Dataset, batches: Sequence[WriteBatch]) -> xr.Dataset:
    """All that is not written chunk by chunk, in memory: coordinates, attributes and variables of text."""
    frame = ds.drop_vars([name for batch in batches for name in batch.names])
    lazy = sum(variable.nbytes for variable in frame.variables.values() if variable.chunks is not None)
    require_memory(lazy, "The variables that are not numbers", "Convert them to numbers, or drop them.")
    frame = frame.compute()
    texts = {name: v.astype(object) for name, v in frame.variables.items() if v.dtype.kind in "UT"}
    frame = frame.assign_coords({name: v for name, v in texts.items() if name in frame.coords})
    return frame.assign({name: v for name, v in texts.items() if name not in frame.coords})


def storable(ds: xr.Dataset) -> xr.Dataset:
    """A shallow copy with attributes that every format accepts, and no trace of an earlier file."""
    stacked = [dim for dim in ds.dims if isinstance(ds.indexes.get(dim), pd.MultiIndex)]
    ds = (ds.reset_index(stacked) if stacked else ds).copy()
    ds.encoding = {}
    for variable in ds.variables.values():
        variable.attrs, variable.encoding = _plain(variable.attrs), {}
    for name, variable in ds.variables.items():
        if (values := _storable_values(variable)) is not None:
            mended = {name: (variable.dims, values.reshape(variable.shape), variable.attrs)}
            ds = ds.assign_coords(mended) if name in ds.coords else ds.assign(mended)
    kept = {name: value for name, value in _plain(ds.attrs).items() if name not in BOOKKEEPING}
    ds.attrs = {"fastboil_version": fastboil.__version__} | kept | {"fastboil_format": FORMAT_VERSION}
    return ds


def _storable_values(variable: xr.Variable) -> np.ndarray | None:
    """Values to stand in for those that a format would refuse, or None if there is no need."""
    if not isinstance(variable.dtype, np.dtype):  # one of pandas's, such as the intervals of `groupby_bins`
        values = np.asarray(variable.values)
        if values.dtype.kind != "O":
            return values
        return np.array(["" if pd.isna(value) else _as_unicode(str(value)) for value in values.flat], object)
    if variable.dtype.kind in "OU" and variable.chunks is None and _has_raw_bytes(variable.values.flat):
        return np.array([_as_unicode(text) for text in variable.values.flat], variable.dtype)
    return None


def _plain(attributes: Mapping[Hashable, object]) -> dict[Hashable, object]:
    """Text and numbers stay as they are, and anything else becomes JSON."""

    def is_plain(value: Any) -> bool:
        if isinstance(value, list | tuple):
            return bool(value) and all(type(item) in (int, float) for item in value)
        return isinstance(value, str) or (np.ndim(value) < 2 and np.asarray(value).dtype.kind in "fiu")

    return {
        str(name): _as_unicode(value) if is_plain(value) else json.dumps(value, default=str)
        for name, value in attributes.items()
    }


def _has_raw_bytes(texts: Iterable[object]) -> bool:
    return any(isinstance(text, str) and _RAW_BYTE.search(text) for text in texts)


def _as_unicode(value: object) -> object:
    """Where the locale is ASCII, Python leaves raw bytes in the name of a file, and no format takes them."""
    if isinstance(value, str) and _RAW_BYTE.search(value):
        return value.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    return value


def fingerprint(ds: xr.Dataset) -> str | None:
    """A hash of all that would be written; None if only computing it could tell what it holds."""

    def described(attributes: Mapping[str, object]) -> bytes:
        facts = {name: np.asarray(v).tolist() for name, v in attributes.items() if name != "numpy_version"}
        return json.dumps(facts, sort_keys=True).encode()

    digest = hashlib.sha256(described(ds.attrs))
    for name in sorted(ds.variables, key=str):
        variable = ds.variables[name]
        digest.update(repr((name, variable.dims, variable.shape, str(variable.dtype))).encode())
        digest.update(described(variable.attrs))
        if (data := lazy_data(variable)) is not None:
            if (content := content_name(data)) is None:
                return None
            digest.update(content.encode())
            continue
        for where in chunk_slices(variable.shape, tuple(usual_chunk(variable).values())):
            values = np.ascontiguousarray(variable[where].values)
            digest.update(values.data if values.dtype.kind in "fiub" else repr(values.tolist()).encode())
    return digest.hexdigest()


class _Labels(NamedTuple):
    """The names under which one variable of flags is counted: one for each position on `dim`, or just one."""

    dim: Hashable | None
    names: list[str]


def _labels_of(ds: xr.Dataset, flags: str) -> _Labels:
    stem = flags.removesuffix("flags")
    methods = ds.variables.get(f"{stem}method")
    if methods is None or methods.ndim > 1 or not set(methods.dims) <= set(ds.variables[flags].dims):
        return _Labels(None, [stem.rstrip("_") or "all"])
    return _Labels(
        methods.dims[0] if methods.dims else None, [str(name) for name in np.ravel(methods.values)]
    )


def _count_points(ds: xr.Dataset, flags: Sequence[str]) -> int:
    """Each method's points apart. Where there are no methods, the size of the largest variable."""
    of_methods = [name for name in flags if f"{name.removesuffix('flags')}method" in ds.coords]
    if of_methods:
        return sum(ds.variables[name].size for name in of_methods)
    return max((ds.variables[name].size for name in flags or ds.data_vars), default=0)


class InRangeCounts:
    """Counts of the points whose flags are 0, under each method's name."""

    def __init__(self, ds: xr.Dataset) -> None:
        flags = [str(name) for name in ds.data_vars if is_flags(name) and ds.variables[name].size]
        self.in_range: Counter[str] = Counter()
        self._ds, self._points = ds, _count_points(ds, flags)
        self._labels = {name: _labels_of(ds, name) for name in flags}
        self._totals: Counter[str] = Counter()
        for name, labels in self._labels.items():
            for label in labels.names:
                self._totals[label] += ds.variables[name].size // len(labels.names)

    def add(self, blocks: Mapping[str, np.ndarray], where: Where) -> dict[str, int]:
        """Count one chunk, and give the counts of that chunk alone."""
        counts: Counter[str] = Counter()
        for name in blocks.keys() & self._labels.keys():
            dim, labels = self._labels[name]
            if dim is None:
                by_label = [blocks[name]]
            else:
                labels = labels[where[dim]]
                by_label = list(np.moveaxis(blocks[name], self._ds.variables[name].dims.index(dim), 0))
            for label, flags in zip(labels, by_label, strict=True):
                counts[label] += int(flags.size - np.count_nonzero(flags))
        self.in_range.update(counts)
        return dict(counts)

    def summary(self, path: Path, chunks: int, reused: int = 0, up_to_date: bool = False) -> Summary:
        shares = {label: self.in_range[label] / total for label, total in self._totals.items()}
        return Summary(path, self._points, shares, chunks, reused, up_to_date)

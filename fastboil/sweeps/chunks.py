"""One regular plan of chunks, which dask and zarr share."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeGuard

import numpy as np

from fastboil.errors import InputError, suggest

CHUNK_POINTS = 3_200_000
MOST_CHUNKS = 1_000_000
_PAGES_RUN = 2**20  # points; a contiguous run of this length owns whole pages of memory
_SHORTEST_SPLIT_RUN = _PAGES_RUN // 8  # a block is not halved along an axis whose steps are shorter
_LARGEST_BLOCK = 2**24  # points
_SHORTEST_HALVED = 4  # half of a shorter axis could have length one
_RUN = 1000  # kernels are fastest along a contiguous run of about this many points


def _pieces(size: int, length: int) -> int:
    """The quotient, rounded up."""
    return (size + length - 1) // length


def plan_chunks(
    dims: Sequence[str], shape: Sequence[int], chunks: object = None, *, whole: Iterable[str] = ()
) -> tuple[int, ...]:
    """A chunk's shape. `chunks` is the most points in one, or lengths by dimension (-1 for all of it).

    The last axes stay whole up to a long run, and so do `whole`, if they fit. Of the others the longest is
    halved, again and again: in a chunk that is near a cube, terms that span few axes cost next to nothing.
    """
    most, fixed = _read(dims, shape, chunks)
    sizes = [fixed.get(axis, max(size, 1)) for axis, size in enumerate(shape)]
    shortest, run = [1] * len(sizes), 1
    for axis in reversed(range(len(sizes))):
        shortest[axis] = min(sizes[axis], _pieces(_RUN, run))
        run *= sizes[axis]
    for dim in whole:
        shortest[dims.index(dim)] = sizes[dims.index(dim)]
    free = [axis for axis in range(len(sizes)) if axis not in fixed]
    while math.prod(sizes) > most:
        spare = [axis for axis in free if _pieces(sizes[axis], 2) >= shortest[axis] and sizes[axis] > 1]
        spare = spare or [axis for axis in free if sizes[axis] > 1 and dims[axis] not in whole]
        spare = spare or [axis for axis in free if sizes[axis] > 1]
        if not spare:
            break
        longest = max(spare, key=sizes.__getitem__)
        sizes[longest] = _pieces(sizes[longest], 2)
    count = count_chunks(shape, sizes)
    if count > MOST_CHUNKS:
        advice = "Use fewer values, or sample the designs" if chunks is None else "Choose larger chunks"
        raise InputError(
            f"{math.prod(shape):,} points make {count:,} chunks, and the limit is {MOST_CHUNKS:,}. {advice}."
        )
    return tuple(sizes)


def in_long_runs(shape: Sequence[int], chunk: Sequence[int], threads: int) -> tuple[int, ...]:
    """The shape of block in which to fill one whole array: a chunk, made longer at the back.

    The system clears fresh memory in pages of up to 2 MB. A block that owns whole pages writes to each
    while it is still in the cache; chunks that share them go to main memory twice, and wait for each other.
    Axes of length one in a chunk stay so, and no others become so, so that the kernels are the same.
    """
    sizes, run = list(chunk), 1
    for axis in reversed(range(len(shape))):
        if run >= _PAGES_RUN or (chunk[axis] == 1 and shape[axis] > 1):
            break
        pieces = max(1, shape[axis] // max(chunk[axis], _pieces(_PAGES_RUN, run)))
        sizes[axis] = _pieces(shape[axis], pieces)
        run *= sizes[axis]
    most = min(_LARGEST_BLOCK, max(math.prod(chunk), math.prod(shape) // (2 * threads)))
    for axis in range(len(shape)):
        while (
            math.prod(sizes) > most
            and sizes[axis] >= _SHORTEST_HALVED
            and math.prod(sizes[axis + 1 :]) >= _SHORTEST_SPLIT_RUN
        ):
            sizes[axis] = _pieces(sizes[axis], 2)
    return tuple(sizes)


def _read(dims: Sequence[str], shape: Sequence[int], chunks: object) -> tuple[int, dict[int, int]]:
    """The most points in a chunk, and the lengths that the user has fixed, by the position of their axis."""

    def is_whole_number(value: object) -> TypeGuard[int]:
        return isinstance(value, int | np.integer) and not isinstance(value, bool)

    if chunks is None or (isinstance(chunks, str) and chunks == "auto"):
        return CHUNK_POINTS, {}
    if is_whole_number(chunks) and chunks > 0:
        return int(chunks), {}
    if not isinstance(chunks, Mapping):
        raise InputError(
            f"chunks is the most points in a chunk, or lengths by axis such as {{'G': 10}} "
            f"({{G = 10}} in a spec); got {chunks!r}."
        )
    fixed = {}
    for dim, length in chunks.items():
        if dim not in dims:
            raise InputError(
                f"chunks names {dim!r}, but the axes are {', '.join(dims) or 'none'}.{suggest(dim, dims)}"
            )
        if not is_whole_number(length) or (length < 1 and length != -1):
            raise InputError(f"The chunks of {dim} must be a whole number above 0, or -1; got {length!r}.")
        size = max(shape[dims.index(dim)], 1)
        fixed[dims.index(dim)] = size if length == -1 else min(int(length), size)
    return CHUNK_POINTS, fixed


def count_chunks(shape: Sequence[int], chunk: Sequence[int]) -> int:
    return math.prod(_pieces(size, length) for size, length in zip(shape, chunk, strict=True))


def chunk_slices(shape: Sequence[int], chunk: Sequence[int]) -> Iterator[tuple[slice, ...]]:
    """Where each chunk lies, in C order."""
    return itertools.product(
        *(
            [slice(start, min(start + length, size)) for start in range(0, size, length)]
            for size, length in zip(shape, chunk, strict=True)
        )
    )


def shape_of(where: Sequence[slice]) -> tuple[int, ...]:
    return tuple(index.stop - index.start for index in where)

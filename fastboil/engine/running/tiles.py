"""Cutting broadcast arrays into parts of bounded size."""

import math
from collections.abc import Iterator

import numpy as np

from fastboil.engine.graphs.graph import Value

Shape = tuple[int, ...]
Tile = tuple[slice, ...]


def tiles(shape: Shape, most: int) -> Iterator[Tile]:
    """Parts of at most `most` points that cover the shape, each with whole trailing axes where they fit."""
    inner = math.prod(shape[1:])
    if math.prod(shape) <= most:
        yield (slice(None),) * len(shape)
    elif inner <= most:
        for start in range(0, shape[0], most // inner):
            yield (slice(start, start + most // inner), *(slice(None),) * len(shape[1:]))
    else:
        for start in range(shape[0]):
            yield from ((slice(start, start + 1), *rest) for rest in tiles(shape[1:], most))


def part_of(value: Value, tile: Tile) -> Value:
    """What an input holds for a tile, still to be broadcast."""
    if not isinstance(value, np.ndarray) or value.size == 1:
        return value
    parts = tile[len(tile) - value.ndim :]
    return value[tuple(part if n > 1 else slice(None) for part, n in zip(parts, value.shape, strict=True))]

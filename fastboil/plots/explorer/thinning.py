"""Which values of each axis a page keeps."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from fastboil.plots import view
from fastboil.plots.lines import MOST_CASES, MOST_POINTS
from fastboil.plots.maps import MOST_CELLS

MOST_MEASUREMENTS = 20_000
_ROWS_PER_CELL = 64  # the rows that are kept, for each cell of a map at the same thinning
_LABELS_PER_NUMBER = 4  # a tube or a fluid that is left out cannot be guessed from its neighbours


def kept_positions(
    ds: xr.Dataset,
    names: Sequence[str],
    axes: Sequence[str],
    rows: str | None,
    starts: Mapping[str, int],
    most_values: float,
) -> dict[str, np.ndarray]:
    """For each axis, the positions to keep, in rising order of value. The longest axes are thinned first.

    `rows` is the axis of cases, designs or measurements, if there is one. Every one of `starts` is kept.
    """
    orders = {dim: _order(ds, dim, dim == rows) for dim in axes}
    most_rows = MOST_MEASUREMENTS if rows == "point" else MOST_CASES
    for cap in range(MOST_POINTS, 1, -1):
        caps = {dim: cap * _LABELS_PER_NUMBER if view.is_labelled(ds, dim) else cap for dim in axes}
        if rows:
            caps[rows] = min(most_rows, cap**2 * _ROWS_PER_CELL)
        sizes = {dim: min(order.size, caps[dim]) for dim, order in orders.items()}
        largest_map = math.prod(sorted(size for dim, size in sizes.items() if dim != rows)[-2:])
        if largest_map <= MOST_CELLS**2 and count_values(ds, names, sizes) <= most_values:
            break
    kept = {}
    for dim, order in orders.items():
        # The start of a sample is itself well spread, and every n-th point of it is not.
        last = sizes[dim] - 1 if dim == "case" else order.size - 1
        places = np.linspace(0, last, sizes[dim]).round().astype(int)
        for start in np.flatnonzero(order == starts.get(dim)):
            if start not in places:  # it takes the place of its nearest neighbour, other than an end
                places[np.clip(np.abs(places - start).argmin(), 1, max(1, places.size - 2))] = start
        kept[dim] = order[places]
    return kept


def _order(ds: xr.Dataset, dim: str, is_rows: bool) -> np.ndarray:
    if is_rows or dim not in ds.coords or view.is_labelled(ds, dim):
        return np.arange(ds.sizes[dim])
    return view.rising_order(ds[dim].values)


def count_values(ds: xr.Dataset, names: Sequence[str], sizes: Mapping[str, int]) -> float:
    """With the axes at these `sizes`. An axis that a method ignores takes no room, but it is computed."""
    computed, stored = 0, 0.0
    for name in names:
        lengths = {dim: sizes.get(str(dim), size) for dim, size in ds.variables[name].sizes.items()}
        note = ds.variables.get(f"{name}_ignores")
        ignored = [""] if note is None else note.values.ravel().tolist()
        repeats = [math.prod(lengths.get(dim, 1) for dim in str(dims).split(", ")) for dims in ignored]
        count = math.prod(lengths.values())
        computed += count
        stored += sum(count / len(repeats) / times for times in repeats)
    return max(stored, computed / 2)


def left_out(ds: xr.Dataset, kept: Mapping[str, np.ndarray]) -> list[str]:
    """A sentence for each axis that was thinned."""
    return [
        f"The page has the first {positions.size:,} of the {ds.sizes[dim]:,} cases."
        if dim == "case"
        else f"Along {dim}, the page has {positions.size:,} of the {ds.sizes[dim]:,} values, evenly spread."
        for dim, positions in kept.items()
        if positions.size < ds.sizes[dim]
    ]

"""An even sample of a large result, for a summary."""

import math
from collections.abc import Hashable

import numpy as np
import xarray as xr

from fastboil.sweeps.blocks import is_method_axis

_SHARE_KEPT = 0.75  # of an axis, each time that it is cut


def evenly_thinned(result: xr.Dataset, most: int) -> xr.Dataset:
    """Up to `most` points for each method, spread evenly. Axes of fluids and tubes are the last to be cut."""
    sizes = {dim: size for dim, size in result.sizes.items() if not is_method_axis(dim)}
    kept = dict(sizes)

    def readiness_to_cut(dim: Hashable) -> tuple[bool, int]:
        has_points_to_spare = kept[dim] > 2 and dim not in ("fluid", "tube")
        return has_points_to_spare, kept[dim]

    while math.prod(kept.values()) > most:
        dim = max(kept, key=readiness_to_cut)
        kept[dim] = int(kept[dim] * _SHARE_KEPT)
    for dim, count in kept.items():
        if count < sizes[dim]:
            middles = (np.arange(count) + 0.5) * sizes[dim] / count
            result = result.isel({dim: middles.astype(int)})
    return result

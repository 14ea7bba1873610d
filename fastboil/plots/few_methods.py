"""Of many methods, a picture shows the recommended few, and the band of the rest."""

import numpy as np
import xarray as xr

from fastboil.advice.support import ranked_methods
from fastboil.plots import view
from fastboil.sweeps.blocks import is_method_axis

MOST_METHODS = 6  # up to this many are all shown
FEW_METHODS = 4
NOTE_OF_FEW = f"Only the {FEW_METHODS} best supported methods here are named."
ByMethod = list[view.MethodPart]


def few_and_rest(ds: xr.Dataset, name: str) -> tuple[ByMethod, ByMethod]:
    """`view.by_method` in two parts. Among many, those with no value here are in neither."""
    every = list(view.by_method(ds, name))
    if len(every) > MOST_METHODS:
        every = [part for part in every if part.data[name].notnull().any()] or every[:1]
    if len(every) <= MOST_METHODS:
        return every, []
    ranked = {dim: ranked_methods(ds, str(dim)) for dim in ds[name].dims if is_method_axis(dim)}
    every.sort(key=lambda part: sum(names.index(str(part.data[dim].values)) for dim, names in ranked.items()))
    return every[:FEW_METHODS], every[FEW_METHODS:]


def band_of(methods: ByMethod, name: str) -> tuple[xr.DataArray, xr.DataArray]:
    """The lowest and the highest value in range at each point; NaN where none is."""
    trusted = np.array([one[name].where(~view.flagged(one, name)).values for _, one in methods])
    like = methods[0].data[name]
    return like.copy(data=np.fmin.reduce(trusted)), like.copy(data=np.fmax.reduce(trusted))


def ticked_at_first(ds: xr.Dataset, dim: str) -> list[bool]:
    """The methods of an axis with which the explorer opens. A comparison lists its best first."""
    names = [str(name) for name in ds[dim].values]
    if len(names) <= MOST_METHODS or ds.attrs.get("fastboil_result") == "comparison":
        return [position < MOST_METHODS for position in range(len(names))]
    few = ranked_methods(ds, dim)[:FEW_METHODS]
    return [name in few for name in names]

"""The points of a result at which each limit is broken, for pictures."""

from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from fastboil.advice.origin import Origin, origins
from fastboil.declarations.limits import MethodLimit
from fastboil.errors import InputError
from fastboil.evaluation.model import SHARE
from fastboil.jobs.record import kind_of_result


def broken_limits(result: xr.Dataset) -> dict[MethodLimit, xr.DataArray]:
    """Where each limit is broken, over only the axes on which that depends.

    A limit that is never broken is left out, and so is a method that cannot be run again from the record.
    """
    found: dict[MethodLimit, xr.DataArray] = {}
    with suppress(InputError):
        for origin in origins(result, known_only=True):
            found |= _masks(origin, by_model=kind_of_result(result).is_rating)
    return found


def _masks(origin: Origin, by_model: bool) -> dict[MethodLimit, xr.DataArray]:
    """In a rating, one method's limit depends on the others too, and so spans the axes of the models."""
    recipe, flags = origin
    pieces: dict[MethodLimit, list[Any]] = {}
    for part in recipe.grid.parts():
        for position, models in np.ndenumerate(recipe.models):
            if model := models.get(part.group):
                shares = model.program.some(part.inputs, tuple((limit, SHARE) for limit in model.limits))
                for limit, share in zip(model.limits, shares, strict=True):
                    if np.any(share > 0):
                        pieces.setdefault(limit, []).append((position, part, share > 0))
    masks = {}
    for limit, own in pieces.items():
        spanned = {choice.axis for choice in recipe.grid.choices}
        spanned |= {axis for *_, mask in own for axis, size in enumerate(np.shape(mask)) if size > 1}
        outer = [size if by_model else 1 for size in recipe.models.shape]
        inner = [size if axis in spanned else 1 for axis, size in enumerate(recipe.grid.shape)]
        whole = np.zeros((*outer, *inner), bool)
        for position, part, mask in own:
            part.put(whole[(*(index * by_model for index in position), ...)], mask)
        sizes = [size for axis, size in enumerate(whole.shape) if axis not in recipe.hidden]
        dims = [dim for dim, size in zip(flags.dims, sizes, strict=True) if size > 1]
        masks[limit] = xr.DataArray(whole.squeeze(), dims=dims)
    return masks

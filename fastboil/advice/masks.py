"""The points of a result at which each limit is broken, for pictures."""

from contextlib import suppress
from types import EllipsisType
from typing import NamedTuple

import numpy as np
import xarray as xr

from fastboil.advice.origin import Origin, origins
from fastboil.declarations.limits import MethodLimit
from fastboil.errors import InputError
from fastboil.evaluation.model import SHARE
from fastboil.jobs.grid import Part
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


class _Piece(NamedTuple):
    """Where one model breaks a limit, within one part of the grid."""

    model_position: tuple[int, ...]
    part: Part
    broken: np.ndarray


def _masks(origin: Origin, by_model: bool) -> dict[MethodLimit, xr.DataArray]:
    """In a rating, one method's limit depends on the others too, and so spans the axes of the models."""
    pieces: dict[MethodLimit, list[_Piece]] = {}
    for part in origin.recipe.grid.parts():
        for position, models in np.ndenumerate(origin.recipe.models):
            if model := models.get(part.group):
                shares = model.program.some(part.inputs, tuple((limit, SHARE) for limit in model.limits))
                for limit, share in zip(model.limits, shares, strict=True):
                    if np.any(share > 0):
                        pieces.setdefault(limit, []).append(_Piece(position, part, share > 0))
    return {limit: _assembled(origin, of_limit, by_model) for limit, of_limit in pieces.items()}


def _assembled(origin: Origin, pieces: list[_Piece], by_model: bool) -> xr.DataArray:
    recipe = origin.recipe
    spanned = {choice.axis for choice in recipe.grid.choices}
    for piece in pieces:
        spanned.update(axis for axis, size in enumerate(np.shape(piece.broken)) if size > 1)
    models_shape = recipe.models.shape if by_model else (1,) * recipe.models.ndim
    grid_shape = [size if axis in spanned else 1 for axis, size in enumerate(recipe.grid.shape)]

    mask = np.zeros((*models_shape, *grid_shape), bool)
    for piece in pieces:
        position = piece.model_position if by_model else (0,) * recipe.models.ndim
        of_model: tuple[int | EllipsisType, ...] = (*position, ...)  # a view, even of one point
        piece.part.put(mask[of_model], piece.broken)
    sizes = [size for axis, size in enumerate(mask.shape) if axis not in recipe.hidden]
    dims = [dim for dim, size in zip(origin.flags.dims, sizes, strict=True) if size > 1]
    return xr.DataArray(mask.squeeze(), dims=dims)

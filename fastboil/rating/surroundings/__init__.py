"""What lies beyond the refrigerant: the tube's wall, and whatever heats or cools it.

A new kind of surroundings is a subclass of `Surroundings` in a file of its own, and an entry in `KINDS`.
Its keywords also need their types and their descriptions in `sweeps/rate.py`.
"""

from collections.abc import Collection, Sequence
from typing import TypeVar

from fastboil.errors import InputError
from fastboil.rating.needs import require_one
from fastboil.rating.surroundings.air import Air
from fastboil.rating.surroundings.base import BundleSurroundings, Surroundings
from fastboil.rating.surroundings.flux import UniformFlux
from fastboil.rating.surroundings.metals import METALS, Metal, metal_named, wall_conductivity, wall_resistance
from fastboil.rating.surroundings.stream import SecondaryStream
from fastboil.rating.surroundings.wall import IsothermalWall

__all__ = [
    "BUNDLE_KINDS",
    "KINDS",
    "METALS",
    "Metal",
    "chosen_kind",
    "metal_named",
    "wall_conductivity",
    "wall_resistance",
]

KINDS: tuple[type[Surroundings], ...] = (UniformFlux, IsothermalWall, Air, SecondaryStream)
BUNDLE_KINDS = tuple(kind for kind in KINDS if issubclass(kind, BundleSurroundings))

_Kind = TypeVar("_Kind", bound=type[Surroundings])


def chosen_kind(given: Collection[str], kinds: Sequence[_Kind]) -> _Kind:
    """The one kind that these inputs and settings describe. Raises InputError for none, or several."""
    named = [kind for kind in kinds if kind.keyword in given]
    taken = {quantity.name for kind in named for quantity in kind.inputs}
    for kind in kinds:
        for quantity in kind.inputs:
            if quantity.name in given and quantity.name not in taken:
                raise InputError(kind.refusal_of_stray(quantity.name))
    # One kind may take another's keyword as an input, as any kind of air would take T_outside.
    borrowed = {quantity.name for kind in named for quantity in kind.inputs if quantity.name != kind.keyword}
    chosen = [kind for kind in named if kind.keyword not in borrowed]
    require_one([kind.keyword for kind in chosen], *(kind.keyword for kind in kinds))
    return chosen[0]

"""The geometries. Any numeric field may be an array, and then becomes an axis of a sweep.

A new kind is a class in kinds.py, surfaces.py, channels.py or outside.py, with its `TRAITS`. Any new field
gets a line in `quantities.GEOMETRY`, and the class gets one in `fastboil/__init__.pyi`.
"""

from fastboil.tubes.base import Tube
from fastboil.tubes.channels import Annulus, Rectangular
from fastboil.tubes.ducts import SIZES, Channel, Duct, RoundTube
from fastboil.tubes.kinds import Corrugated, Microfin, Plain, TwistedTape
from fastboil.tubes.named import KINDS, kind_named, tube, tube_names
from fastboil.tubes.outside import Bundle, Immersed
from fastboil.tubes.surfaces import Porous, Textured

IN_TUBE: tuple[type[Duct], ...] = tuple(kind for kind in KINDS.values() if issubclass(kind, RoundTube))

__all__ = [
    "IN_TUBE",
    "KINDS",
    "SIZES",
    "Annulus",
    "Bundle",
    "Channel",
    "Corrugated",
    "Duct",
    "Immersed",
    "Microfin",
    "Plain",
    "Porous",
    "Rectangular",
    "RoundTube",
    "Textured",
    "Tube",
    "TwistedTape",
    "kind_named",
    "tube",
    "tube_names",
]

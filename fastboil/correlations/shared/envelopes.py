"""fastboil's own bounds, for whatever a method's sources leave open.

They are round figures for the conditions in which methods of each kind are usually tested, and no author
vouches for them. G and q are on the public basis.
"""

from collections.abc import Iterator
from math import inf, pi

from fastboil.correlations.shared.one_phase import prandtl
from fastboil.declarations.fluid_kinds import COMMON_FLUIDS, REFRIGERANTS
from fastboil.declarations.limits import Range, own_range
from fastboil.declarations.method import Method
from fastboil.tubes import (
    Annulus,
    Bundle,
    Corrugated,
    Duct,
    Microfin,
    Porous,
    Rectangular,
    Textured,
    Tube,
    TwistedTape,
)

_Envelope = dict[str, tuple[float, float]]
_ENHANCED = (Microfin, TwistedTape, Corrugated, Textured)

_HEAT = {"p_r": (0.004, 0.8), "D": (3e-3, 32e-3), "G": (20, 2000), "x": (0.01, 0.99), "q": (0, 500e3)}
_BOILING = _HEAT | {"q": (500, 2e6), "Bo": (1e-5, 7.5e-3)}  # Bo: about that of Shah's (2006) 30 fluids
_FLOW = {"p_r": (0.001, 0.9), "D": (1e-3, 0.1), "G": (10, 5000), "x": (0, 1), "q": (0, 1e6)}
# Re and Pr describe one phase at any pressure, until its properties vary steeply near the critical point.
_ONE_PHASE = _FLOW | {"p_r": (-inf, 0.9), "D": (0.1e-3, 1.0)}
_BY_FAMILY: dict[str, _Envelope] = {
    "boiling": _BOILING,
    "condensation": _HEAT,
    "single_phase": _ONE_PHASE | {"Pr": (0.6, 160)},  # Dittus and Boelter's
    "friction": _FLOW | {"x": (0.001, 0.999)},
    "void": _FLOW,
    "regime": _HEAT,
    "dryout": _BOILING | {"x": (0, 1)},
    "chf": _FLOW | {"q": (0, 20e6), "length": (0.01, 10)},
}
_OUTSIDE: _Envelope = {"p_r": (0.001, 0.9), "D": (6e-3, 32e-3), "G": (1, 500), "x": (0, 0.95)}
_BY_TUBE: dict[type[Tube], _Envelope] = {
    Duct: {"roughness": (0, 0.2e-3)},
    Microfin: {
        "D": (4e-3, 16e-3),
        "fin_height": (0.1e-3, 0.4e-3),
        "n_fins": (20, 90),
        "helix_angle": (0, 30),
        "apex_angle": (10, 90),
        "tip_width": (0, 0.2e-3),
        "area_ratio": (1.1, 3),
    },
    TwistedTape: {"D": (6e-3, 26e-3), "twist_ratio": (2.5, 10), "thickness": (0, 2e-3)},
    Corrugated: {"D": (8e-3, 32e-3), "depth": (0.2e-3, 2e-3), "pitch": (4e-3, 30e-3), "n_starts": (1, 8)},
    Textured: {"D": (6e-3, 20e-3)},
    Porous: {"D": (6e-3, 32e-3)},
    Rectangular: {"width / height": (0.1, 10)},
    Annulus: {"D_inner / D_bore": (0.2, 0.95)},
    Bundle: {"pitch / D": (1.1, 1.6), "fin_height": (0.5e-3, 2e-3), "fin_gap": (0.2e-3, 2e-3)},
}
_DERIVED = {
    "Pr": lambda flow, sat, tube: prandtl(flow, sat),
    "area_ratio": lambda flow, sat, tube: tube.perimeter / (pi * tube.D),
    "width / height": lambda flow, sat, tube: tube.width / tube.height,
    "D_inner / D_bore": lambda flow, sat, tube: tube.D_inner / tube.D_bore,
    "pitch / D": lambda flow, sat, tube: tube.pitch / tube.D,
}


def _is_enhanced(method: Method, kind: type[Tube]) -> bool:
    """Two-phase methods for enhanced tubes rest on fewer fluids and conditions than the others."""
    two_phase = method.family in ("boiling", "condensation", "friction") and not method.single_phase
    return two_phase and issubclass(kind, _ENHANCED)


def usual_fluids(method: Method, kind: type[Tube]) -> tuple[str, ...]:
    if _is_enhanced(method, kind):
        return REFRIGERANTS
    is_general = method.family not in ("boiling", "condensation", "regime", "dryout") or not issubclass(
        kind, Duct
    )
    return (*COMMON_FLUIDS, "cryogens") if is_general else COMMON_FLUIDS


def _envelope(method: Method, kind: type[Tube]) -> _Envelope:
    is_one_phase_friction = method.single_phase and method.family == "friction"
    bounds = dict(_ONE_PHASE if is_one_phase_friction else _BY_FAMILY[method.family])
    if _is_enhanced(method, kind):
        bounds |= {"p_r": (0.02, 0.8), "G": (50, 1000), "q": (bounds["q"][0], 100e3)}
    if not issubclass(kind, Duct):
        bounds |= _OUTSIDE
        bounds.pop("Bo", None)
    for parent, own in _BY_TUBE.items():
        if issubclass(kind, parent):
            bounds |= {
                name: ends
                for name, ends in own.items()
                if name in _DERIVED or hasattr(kind, name) or name in kind.__dataclass_fields__
            }
    return bounds


def _declared_on(name: str, method: Method, kind: type[Tube]) -> Iterator[Range]:
    for own_name, declared in method.valid.items():
        if name in (own_name, *declared.stands_for) and issubclass(kind, declared.tubes):
            yield declared


def envelope_of(method: Method) -> Iterator[tuple[str, Range]]:
    """The ends that the method does not declare, each with the kinds of tube that it binds."""
    kinds_of: dict[tuple[str, float, float], tuple[type[Tube], ...]] = {}
    for kind in method.tubes:
        for name, (low, high) in _envelope(method, kind).items():
            for declared in _declared_on(name, method, kind):
                low, high = low if declared.low == -inf else -inf, high if declared.high == inf else inf
            if (low, high) != (-inf, inf):
                kinds_of[name, low, high] = (*kinds_of.get((name, low, high), ()), kind)
    for (name, low, high), kinds in kinds_of.items():
        yield name, own_range(low, high, of=_DERIVED.get(name), tubes=kinds)

"""fastboil's own bounds, for whatever a method's sources leave open.

They are round figures for the conditions in which methods of each kind are usually tested, and no author
vouches for them. G and q are on the public basis. The bounds on a tube's geometry are in its `TRAITS`.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from fastboil.correlations.shared.one_phase import prandtl
from fastboil.declarations.flow import Flow
from fastboil.declarations.fluid_kinds import COMMON_FLUIDS, REFRIGERANTS
from fastboil.declarations.limits import Measure, NamedRange, Range, fastboil_range
from fastboil.declarations.method import Method
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Duct, Tube

_Envelope = dict[str, tuple[float, float]]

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


def _is_enhanced(method: Method, kind: type[Tube]) -> bool:
    """Two-phase methods for enhanced tubes rest on fewer fluids and conditions than the others."""
    two_phase = method.family in ("boiling", "condensation", "friction") and not method.single_phase
    return two_phase and kind.TRAITS.is_enhanced


def usual_fluids(method: Method, kind: type[Tube]) -> tuple[str, ...]:
    """The kinds of fluid that are allowed to a method whose sources name none."""
    if _is_enhanced(method, kind):
        return REFRIGERANTS
    if method.family in ("boiling", "condensation", "regime", "dryout") and issubclass(kind, Duct):
        return COMMON_FLUIDS
    return (*COMMON_FLUIDS, "cryogens")


def _envelope(method: Method, kind: type[Tube]) -> _Envelope:
    is_one_phase_friction = method.single_phase and method.family == "friction"
    bounds = dict(_ONE_PHASE if is_one_phase_friction else _BY_FAMILY[method.family])
    if _is_enhanced(method, kind):
        least_q, _ = bounds["q"]
        bounds |= {"p_r": (0.02, 0.8), "G": (50, 1000), "q": (least_q, 100e3)}
    if not issubclass(kind, Duct):
        bounds |= _OUTSIDE
        bounds.pop("Bo", None)
    return {**bounds, **kind.TRAITS.envelope}


def _left_open(name: str, envelope: Range, method: Method, kind: type[Tube]) -> Range:
    """The envelope of one quantity, without each end that the method declares itself."""
    for declared_name, declared in method.valid.items():
        if name in (declared_name, *declared.stands_for) and issubclass(kind, declared.tubes):
            if declared.low != -inf:
                envelope = replace(envelope, low=-inf)
            if declared.high != inf:
                envelope = replace(envelope, high=inf)
    return envelope


def _prandtl(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    return prandtl(flow, sat)


def _measure(name: str, kind: type[Tube]) -> Measure | None:
    """How the quantity is computed, if it is not a condition, a field, a property or a common group."""
    if name in kind.TRAITS.ratios:
        return lambda flow, sat, tube: tube.TRAITS.ratios[name](tube)
    return _prandtl if name == "Pr" else None


def envelope_of(method: Method) -> Iterator[NamedRange]:
    """The ends that the method does not declare, each with the kinds of tube that it binds."""
    kinds_of: dict[NamedRange, list[type[Tube]]] = {}
    for kind in method.tubes:
        for name, (low, high) in _envelope(method, kind).items():
            ends = _left_open(name, fastboil_range(low, high), method, kind)
            if ends.low != -inf or ends.high != inf:
                kinds_of.setdefault(NamedRange(name, ends), []).append(kind)
    for shared, kinds in kinds_of.items():
        measure = _measure(shared.name, kinds[0])
        yield NamedRange(shared.name, replace(shared.range, of=measure, tubes=tuple(kinds)))

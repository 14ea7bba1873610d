"""All that bounds a method: what it declares, fastboil's envelope for the rest, and physics."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from fastboil.correlations.shared.envelopes import envelope_of, usual_fluids
from fastboil.declarations.flow import Flow
from fastboil.declarations.fluid_kinds import REFRIGERANTS, kind_of_fluid
from fastboil.declarations.limits import (
    AUTHORS,
    CORRECTED,
    FASTBOIL,
    RESULT,
    USER,
    MethodLimit,
    NamedRange,
    broken_where,
    fastboil_range,
)
from fastboil.declarations.method import ORIENTATIONS, Method
from fastboil.engine import Value
from fastboil.evaluation.physical_limits import physical_limits
from fastboil.flags import Flag
from fastboil.fluids import Fluid, Saturation
from fastboil.tubes import Tube

H_VANISHES = "h above 0"
_MOST_UNCORRECTED = 0.05  # the share of h by which a missing correction for zeotropes may matter
_USUAL_VISCOSITIES = (4e-5, 2e-3)  # Pa s, of the liquid


@lru_cache(maxsize=1024)
def ranges_of(method: Method) -> tuple[NamedRange, ...]:
    """A user's method has only what it declares. A built-in one has the envelope and physical limits too."""
    ranges = [NamedRange(name, declared, is_public=False) for name, declared in method.valid.items()]
    ranges += [*_declared_fluids(method), *_declared_use(method), *_limits_on_h(method)]
    if method.is_built_in:
        return (*ranges, *_usual_fluids(method), *envelope_of(method), *physical_limits(method))
    return tuple(map(_credited_to_user, ranges))


def _credited_to_user(named: NamedRange) -> NamedRange:
    if named.range.whose != AUTHORS:
        return named
    return named._replace(range=replace(named.range, whose=USER))


def limits_of(method: Method) -> dict[MethodLimit, tuple[type[Tube], ...]]:
    """Every limit, without a point, and those of the method's kinds of tube that it binds."""
    limits = {}
    for named in ranges_of(method):
        kinds = tuple(kind for kind in method.tubes if issubclass(kind, named.range.tubes))
        if kinds:
            limits[named.range.limit(method.name, named.name)] = kinds
    return limits


def interval_of(method: Method, name: str, tube: Tube) -> tuple[float, float]:
    """What the ranges on `name` itself leave of it. For G and q, a declared one is on the method's basis."""
    low, high = -math.inf, math.inf
    for named in ranges_of(method):
        if named.name == name and named.range.of is None and named.range.binds(tube):
            low, high = max(low, named.range.low), min(high, named.range.high)
    return low, high


def in_authors_data(method: Method, fluid: Fluid) -> bool:
    """Whether a source shows this fluid, or others of its kind, in the data behind the method."""
    return fluid.is_(*method.fluids) or kind_of_fluid(fluid) in method.fluid_kinds


def _only_fluids(
    names: tuple[str, ...], kinds: tuple[str, ...], whose: str, tubes: tuple[type[Tube], ...] = (Tube,)
) -> NamedRange:
    def is_another(flow: Flow, sat: Saturation) -> bool:
        kind = kind_of_fluid(sat.fluid)
        if kind is None and kinds:  # it may be of an allowed kind, so its viscosity is bounded instead
            return False
        return not sat.fluid.is_(*names) and kind not in kinds

    text = f"the fluids {', '.join((*names, *kinds))}"
    return NamedRange(text, broken_where(is_another, whose=whose, tubes=tubes))


def _viscosity_if_unknown(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    return None if kind_of_fluid(sat.fluid) else sat.mu_l


def _usual_fluids(method: Method) -> Iterator[NamedRange]:
    """fastboil's bounds on the fluid, where the method's sources leave it open."""
    if method.single_phase:  # Re and Pr say all that matters of the fluid
        return
    if not method.fluids and not method.fluid_kinds:
        for kinds in dict.fromkeys(usual_fluids(method, tube) for tube in method.tubes):
            tubes = tuple(tube for tube in method.tubes if usual_fluids(method, tube) == kinds)
            yield _only_fluids((), kinds, FASTBOIL, tubes)
    if method.fluid_kinds or not method.fluids:
        viscosities = fastboil_range(*_USUAL_VISCOSITIES, of=_viscosity_if_unknown)
        yield NamedRange("mu_l, for a fluid of no known kind", viscosities)


def _declared_fluids(method: Method) -> Iterator[NamedRange]:
    if not method.fluids and not method.fluid_kinds:
        return
    kinds = method.fluid_kinds
    if set(REFRIGERANTS) & set(kinds):
        # Halocarbons and hydrocarbons behave much alike, so data on one are taken to cover the other.
        kinds = (*REFRIGERANTS, *kinds)
    kinds = tuple(dict.fromkeys(kinds))
    is_widened = len(kinds) > len(method.fluid_kinds)
    yield _only_fluids(method.fluids, kinds, FASTBOIL if is_widened else AUTHORS)


def _declared_use(method: Method) -> Iterator[NamedRange]:
    """The orientation for which the method was made, and the kinds of tube on which it only estimates."""
    if set(method.orientations) != set(ORIENTATIONS):
        vertical = method.orientations[0] == "vertical"
        whose = FASTBOIL if method.orientation_assumed else AUTHORS
        another = broken_where(lambda flow, sat: flow.vertical != vertical, whose=whose)
        yield NamedRange(f"{method.orientations[0]} flow", another)
    for kind in method.estimate_on:
        always = broken_where(lambda flow, sat: True, tubes=(kind,), flag=Flag.ESTIMATE, whose=FASTBOIL)
        article = "an" if kind.__name__[0] in "AEIOU" else "a"
        yield NamedRange(f"on {article} {kind.__name__} tube it gives only an estimate", always)


def _limits_on_h(method: Method) -> Iterator[NamedRange]:
    if method.variable == "h":  # many formulas tend to zero at an end point; no measurement does
        yield NamedRange(H_VANISHES, broken_where(lambda flow, sat: flow.read(RESULT) == 0, whose=FASTBOIL))
    if method.family in ("boiling", "condensation"):
        text = (
            f'it runs uncorrected on a zeotrope, and mixture_correction="on" would change it by over '
            f"{100 * _MOST_UNCORRECTED:g} %"
        )
        uncorrected = fastboil_range(
            high=_MOST_UNCORRECTED, of=_change_if_corrected, text=text, flag=Flag.ESTIMATE
        )
        yield NamedRange("share by which a correction for zeotropes would change h", uncorrected)
        unknown = broken_where(_has_no_correction, flag=Flag.ESTIMATE, whose=FASTBOIL)
        yield NamedRange("it runs uncorrected on a zeotrope, and no correction can be computed here", unknown)


def _has_no_correction(flow: Flow, sat: Saturation) -> Value:
    return np.isnan(flow.read(CORRECTED))


def _change_if_corrected(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    return abs(flow.read(CORRECTED) / flow.read(RESULT) - 1)

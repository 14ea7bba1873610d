"""All that bounds a method: what it declares, fastboil's envelope for the rest, and physics."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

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
    Range,
    broken_where,
    own_range,
)
from fastboil.declarations.method import ORIENTATIONS, Method
from fastboil.engine import Value
from fastboil.evaluation.physical_limits import physical_limits
from fastboil.flags import Flag
from fastboil.fluids import Fluid, Saturation
from fastboil.tubes import Tube

H_VANISHES = "h above 0"
_MOST_UNCORRECTED = 0.05


class NamedRange(NamedTuple):
    name: str
    range: Range
    is_public: bool = True  # it reads G and q on the public basis, and not on the method's own


@lru_cache(maxsize=1024)
def ranges_of(method: Method) -> tuple[NamedRange, ...]:
    ranges = [NamedRange(name, limits, is_public=False) for name, limits in method.valid.items()]
    ranges += [NamedRange(*item) for item in _stated_in_words(method)]
    if method.is_built_in:
        general = (*_usual_fluids(method), *envelope_of(method), *physical_limits(method))
        return (*ranges, *(NamedRange(*item) for item in general))
    return tuple(
        each._replace(range=replace(each.range, whose=USER)) if each.range.whose == AUTHORS else each
        for each in ranges
    )


def limits_of(method: Method) -> dict[MethodLimit, tuple[type[Tube], ...]]:
    """Every limit, without a point, and those of the method's kinds of tube that it binds."""
    return {
        limits.limit(method.name, name): kinds
        for name, limits, _ in ranges_of(method)
        if (kinds := tuple(kind for kind in method.tubes if issubclass(kind, limits.tubes)))
    }


def interval_of(method: Method, name: str, tube: Tube) -> tuple[float, float]:
    """What the ranges on `name` itself leave of it. For G and q, a declared one is on the method's basis."""
    found = [
        limits
        for own, limits, _ in ranges_of(method)
        if own == name and limits.of is None and isinstance(tube, limits.tubes)
    ]
    return max(r.low for r in (Range(), *found)), min(r.high for r in (Range(), *found))


def in_authors_data(method: Method, fluid: Fluid) -> bool:
    """Whether a source shows this fluid, or others of its kind, in the data behind the method."""
    return fluid.is_(*method.fluids) or kind_of_fluid(fluid) in method.fluid_kinds


def _fluids(names: tuple[str, ...], kinds: tuple[str, ...], **details: Any) -> tuple[str, Range]:
    def is_another(flow: Flow, sat: Saturation) -> bool:
        kind = kind_of_fluid(sat.fluid)
        return not (sat.fluid.is_(*names) or kind in kinds or (kind is None and bool(kinds)))

    return f"the fluids {', '.join((*names, *kinds))}", broken_where(is_another, **details)


def _viscosity_if_unknown(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    return None if kind_of_fluid(sat.fluid) else sat.mu_l


def _usual_fluids(method: Method) -> Iterator[tuple[str, Range]]:
    if method.single_phase:  # Re and Pr say all that matters of the fluid
        return
    if not method.fluids and not method.fluid_kinds:
        for kinds in dict.fromkeys(usual_fluids(method, tube) for tube in method.tubes):
            tubes = tuple(tube for tube in method.tubes if usual_fluids(method, tube) == kinds)
            yield _fluids((), kinds, tubes=tubes, whose=FASTBOIL)
    if method.fluid_kinds or not method.fluids:
        yield "mu_l, for a fluid of no known kind", own_range(4e-5, 2e-3, of=_viscosity_if_unknown)


def _stated_in_words(method: Method) -> Iterator[tuple[str, Range]]:
    if method.fluids or method.fluid_kinds:
        # Halocarbons and hydrocarbons behave much alike, so data on one are taken to cover the other.
        added = REFRIGERANTS if set(REFRIGERANTS) & set(method.fluid_kinds) else ()
        kinds = tuple(dict.fromkeys((*added, *method.fluid_kinds)))
        yield _fluids(
            method.fluids, kinds, whose=FASTBOIL if len(kinds) > len(method.fluid_kinds) else AUTHORS
        )
    if set(method.orientations) != set(ORIENTATIONS):
        vertical = method.orientations[0] == "vertical"
        whose = FASTBOIL if method.orientation_assumed else AUTHORS
        another = broken_where(lambda flow, _: flow.vertical != vertical, whose=whose)
        yield f"{method.orientations[0]} flow", another
    for kind in method.estimate_on:
        always = broken_where(lambda *_: True, tubes=(kind,), flag=Flag.ESTIMATE, whose=FASTBOIL)
        article = "an" if kind.__name__[0] in "AEIOU" else "a"
        yield f"on {article} {kind.__name__} tube it gives only an estimate", always
    if method.variable == "h":  # many formulas tend to zero at an end point; no measurement does
        yield H_VANISHES, broken_where(lambda flow, _: flow.read(RESULT) == 0, whose=FASTBOIL)
    if method.family in ("boiling", "condensation"):
        text = (
            f'it runs uncorrected on a zeotrope, and mixture_correction="on" would change it by over '
            f"{100 * _MOST_UNCORRECTED:g} %"
        )
        uncorrected = own_range(
            high=_MOST_UNCORRECTED, of=_change_if_corrected, text=text, flag=Flag.ESTIMATE
        )
        yield "share by which a correction for zeotropes would change h", uncorrected
        unknown = broken_where(_has_no_correction, flag=Flag.ESTIMATE, whose=FASTBOIL)
        yield "it runs uncorrected on a zeotrope, and no correction can be computed here", unknown


def _has_no_correction(flow: Flow, sat: Saturation) -> Value:
    return np.isnan(flow.read(CORRECTED))


def _change_if_corrected(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    return abs(flow.read(CORRECTED) / flow.read(RESULT) - 1)

"""What the models of a tube and of a bundle share."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from enum import IntFlag
from functools import cache, partial

import numpy as np

from fastboil.engine.graphs.graph import Value, symbol
from fastboil.engine.program import Program
from fastboil.evaluation.model import LEAST, MOST, SHARE, Model
from fastboil.evaluation.outcome import Requirement, outcome
from fastboil.flags import Flag
from fastboil.rating.conflicts import InputFaults
from fastboil.rating.design import Design, Setup
from fastboil.rating.flags import FAILURES, RatingFlag
from fastboil.rating.marching.totals import LimitTotals, Step
from fastboil.rating.terms import FLAGGED, MAY_BE_ABSENT, RESULTS, flags_name

Cautions = Mapping[str, Mapping[IntFlag, Value]]
"""Where each bit is set on a design that has values: for each kind of flags in `FLAGGED`, and for "any"."""

ROWS = "rows"  # the one zone of a bundle
INLET, OUTLET, FOUND = "inlet", "outlet", "found"
STATE, HAS_VALUES = "state", "has_values"
_ALL_THE_EXTENT = 1 - 1e-12


def dotted(part: str, field: str) -> str:
    """The name under which a program takes or gives one field of a record, such as "outlet.p"."""
    return f"{part}.{field}"


def dotted_fields(part: str, fields: Mapping[str, Value]) -> dict[str, Value]:
    return {dotted(part, field): value for field, value in fields.items()}


@dataclass(frozen=True)
class Zone:
    """One of a model's loops, which can be taken again step by step for the profiles.

    The model gives its first state as the results `dotted(name, field)`, and what the searches found as
    `dotted(FOUND, name)`.
    """

    name: str
    steps: int
    state_fields: tuple[str, ...]
    step: Callable[[Design, list[Value]], Step]  # from the values of those fields
    found: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class RatingModel(Model):
    """A model, with what the labels and the profiles of a rating need."""

    setup: Setup
    zones: tuple[Zone, ...]
    for_profiles: tuple[str, ...]  # the results from which they start
    step_program: Callable[[Zone], Program]


def symbolic_design(setup: Setup) -> Design:
    return Design(setup, {name: symbol(name) for name in setup.names})


def share_in_range(limits: LimitTotals, extent: Value) -> Value:
    """It is exactly 0 where all of the extent is out of range, although the two sums round differently."""
    outside = limits.either[Flag.OUT_OF_RANGE]
    return np.where(outside < _ALL_THE_EXTENT * extent, 1 - outside / extent, 0.0)


def shares_of_resistance(inside: Value, wall: Value, outside: Value) -> dict[str, Value]:
    """From the differences in temperature across the refrigerant's film, the wall, and what lies beyond."""
    whole = inside + wall + outside
    return {"share_inside": inside / whole, "share_wall": wall / whole, "share_outside": outside / whole}


def assembled(
    setup: Setup,
    *,
    faults: InputFaults,
    failure: Value,
    outputs: Mapping[str, Value],
    cautions: Cautions,
    limits: LimitTotals,
    extent: Value,
    zones: tuple[Zone, ...],
    for_profiles: Mapping[str, Value],
) -> RatingModel:
    """`extent` is the length of the tube, or the number of a bundle's wet rows."""
    quantities = {
        name: quantity for name, quantity in RESULTS.items() if name in outputs and name not in setup.names
    }
    flags = {name: flags_name(name, quantities) for name in quantities}
    flagged = values_and_flags(flags, outputs, failure, cautions)
    results: dict[Hashable, Value] = {}
    for part in (flagged, faults.impossible, faults.uncovered, for_profiles):
        results.update(part.items())
    results |= _limit_results(limits, extent, has_failed=failure != 0)
    return RatingModel(
        Program(lambda _: results, setup.names),
        quantities,
        flags,
        RatingFlag,
        tuple(faults.impossible),
        tuple(faults.uncovered),
        tuple(limits.breaches),
        together=tuple(flagged),
        setup=setup,
        zones=zones,
        for_profiles=tuple(for_profiles),
        step_program=cache(partial(_step_program, setup)),
    )


def values_and_flags(
    flags: Mapping[str, str], outputs: Mapping[str, Value], failure: Value, cautions: Cautions
) -> dict[str, Value]:
    """`flags` names the flags of each result. `failure` is compared with each flag, and never passed on."""
    requirements = [Requirement(failure != float(flag), flag) for flag in FAILURES]
    requirements.append(Requirement(failure == 0, RatingFlag.UNDEFINED))
    always_present = {name: outputs[name] for name in flags if name not in MAY_BE_ABSENT}
    values, flags_of_the_whole = outcome(always_present, requirements, cautions["any"])
    flags_of_results = {}
    for name, kind in FLAGGED.items():
        if name in always_present:
            flags_of_results[flags[name]] = outcome(always_present, requirements, cautions[kind]).flags
        elif name in flags:
            alone = outcome(
                {name: outputs[name]}, requirements, cautions[kind], beyond_bounds=Flag.NOT_APPLICABLE
            )
            values |= alone.values
            flags_of_results[flags[name]] = alone.flags
    return {name: values[name] for name in flags} | flags_of_results | {"flags": flags_of_the_whole}


def _limit_results(limits: LimitTotals, extent: Value, has_failed: Value) -> dict[Hashable, Value]:
    """Under the names that `Model` describes."""
    results: dict[Hashable, Value] = {}
    for limit, breach in limits.breaches.items():
        results[limit.method, SHARE] = limits.extent_of_method[limit.method] / extent
        results[limit, SHARE] = np.where(has_failed, 0.0, breach.extent / extent)
        results[limit, LEAST] = np.where(has_failed, np.nan, breach.least)
        results[limit, MOST] = np.where(has_failed, np.nan, breach.most)
    return results


def _step_program(setup: Setup, zone: Zone) -> Program:
    """From the inputs and `dotted(STATE, field)`, it gives the next state, the profiles and `HAS_VALUES`."""
    states = [dotted(STATE, field) for field in zone.state_fields]
    names = tuple(dict.fromkeys((*setup.names, *zone.found)))

    def one_step(values: Mapping[str, Value]) -> dict[str, Value]:
        design = Design(setup, {name: values[name] for name in names})
        step = zone.step(design, [values[name] for name in states])
        return dict(zip(states, step.end, strict=True)) | step.profile | {HAS_VALUES: step.has_values}

    return Program(one_step, (*names, *states))

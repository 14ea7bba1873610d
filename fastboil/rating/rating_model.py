"""What the models of a tube and of a bundle share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntFlag
from functools import cache
from typing import Any

import numpy as np

from fastboil.declarations.limits import MethodLimit
from fastboil.engine.graphs.graph import Value, any_of, symbol
from fastboil.engine.program import Program
from fastboil.evaluation.model import LEAST, MOST, SHARE, Model
from fastboil.evaluation.outcome import Requirement, outcome
from fastboil.evaluation.point_model import impossible_inputs, outside_table
from fastboil.flags import Flag
from fastboil.rating.design import Design, Setup
from fastboil.rating.flags import FAILURES, RatingFlag
from fastboil.rating.marching.step import Step, first_failure
from fastboil.rating.terms import (
    FLAGGED,
    MAY_BE_ABSENT,
    OUTLET_PRESSURES,
    RESULTS,
    flags_name,
    input_quantity,
)


@dataclass(frozen=True)
class Stretch:
    """One of a model's loops, which can be taken again step by step for the profiles.

    The model gives its first state as the results `(name, "start", field)`, and what it found as `found`.
    """

    name: str
    steps: int
    record: Any  # the NamedTuple of its state
    step: Callable[[Design, Any], Step]
    found: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class RatingModel(Model):
    """With what the labels and the profiles of a rating need."""

    setup: Setup
    stretches: tuple[Stretch, ...]
    step_program: Callable[[Stretch], Program]


class Verdict:
    """The causes for which the inputs alone rule a design out, and its flag if any holds."""

    def __init__(self, design: Design, conflicts: Mapping[str, Value]) -> None:
        setup, values = design.setup, design.values
        self.impossible = impossible_inputs(values, design.tube, input_quantity) | dict(conflicts)
        states = {
            "T_sat": "T_sat",
            "p_sat": "p_sat",
            "T_dew": "T_dew",
            "T_liquid": "T_sat",
        } | OUTLET_PRESSURES
        ranges = {name: setup.fluid.state_range(state) for name, state in states.items() if name in values}
        self.uncovered = outside_table(values, setup.fluid.name, ranges)
        self.uncovered |= setup.surroundings.beyond_tables(values)
        causes = (self.impossible, RatingFlag.INVALID_INPUT), (self.uncovered, RatingFlag.NO_PROPERTIES)
        self.failure = first_failure(0.0, [(any_of(own.values()), flag) for own, flag in causes])


def wrong_way_conflict(design: Design, T_in: Value) -> dict[str, Value]:
    """Where the heat would flow the wrong way from the start."""
    setup, temperature = design.setup, design.surroundings.temperature
    if temperature is None:
        return {}
    side, process = ("above", "boiling") if setup.boiling else ("below", "condensation")
    cause = f"for {process}, {temperature.name} (in K) must be {side} the refrigerant's inlet temperature"
    if any(name in design for name in OUTLET_PRESSURES):
        cause += ", taken at the outlet's pressure"
    return {cause: setup.sign * (design.source_temperature - T_in) <= 0}


def fraction_conflict(design: Design, name: str) -> dict[str, Value]:
    """Where a count is not a whole number."""
    if name not in design:
        return {}
    return {f"{name} must be a whole number": np.floor(design[name]) < design[name]}


def symbolic_design(setup: Setup) -> Design:
    return Design(setup, {name: symbol(name) for name in setup.names})


def share_in_range(outside: Value, extent: Value) -> Value:
    """Exactly 0 where all of the extent is outside, although the two sums round differently."""
    return np.where(outside < (1 - 1e-12) * extent, 1 - outside / extent, 0.0)


def assembled(
    setup: Setup,
    verdict: Verdict,
    failure: Value,
    outputs: Mapping[str, Value],
    cautions: Mapping[str, Mapping[IntFlag, Value]],
    tallies: Mapping[Any, Value],
    extent: Value,
    stretches: tuple[Stretch, ...],
    starts: Mapping[Any, Value],
) -> RatingModel:
    """`cautions` say where each bit is set on a design with values, for each kind in `FLAGGED` and "any"."""
    quantities = {name: own for name, own in RESULTS.items() if name in outputs and name not in setup.names}
    flags = {name: flags_name(name, quantities) for name in quantities}
    results = values_and_flags(flags, outputs, failure, cautions)
    failed = failure != 0
    together = tuple(results)
    limits = tuple(key[0] for key in tallies if isinstance(key[0], MethodLimit) and key[1] == SHARE)
    for limit in limits:
        results[limit.method, SHARE] = tallies[limit.method, SHARE] / extent
        results[limit, SHARE] = np.where(failed, 0.0, tallies[limit, SHARE] / extent)
        results |= {(limit, end): np.where(failed, np.nan, tallies[limit, end]) for end in (LEAST, MOST)}
    results |= verdict.impossible | verdict.uncovered | dict(starts)
    return RatingModel(
        Program(lambda _: results, setup.names),
        quantities,
        flags,
        RatingFlag,
        tuple(verdict.impossible),
        tuple(verdict.uncovered),
        limits,
        together=together,
        setup=setup,
        stretches=stretches,
        step_program=cache(lambda stretch: _step_program(setup, stretch)),
    )


def values_and_flags(
    flags: Mapping[str, str],
    outputs: Mapping[str, Value],
    failure: Value,
    cautions: Mapping[str, Mapping[IntFlag, Value]],
) -> dict[Any, Value]:
    """`flags` names the flags of each result. `failure` is compared with each flag, and never passed on."""
    requirements = [Requirement(failure != float(flag), flag) for flag in FAILURES]
    requirements.append(Requirement(failure == 0, RatingFlag.UNDEFINED))
    always = {name: outputs[name] for name in flags if name not in MAY_BE_ABSENT}
    values, whole = outcome(always, requirements, cautions["any"])
    results: dict[Any, Value] = {}
    for name, kind in FLAGGED.items():
        if name in always:
            results[flags[name]] = outcome(always, requirements, cautions[kind]).flags
        elif name in flags:
            own = outcome(
                {name: outputs[name]}, requirements, cautions[kind], beyond_bounds=Flag.NOT_APPLICABLE
            )
            values, results[flags[name]] = values | own.values, own.flags
    return {name: values[name] for name in flags} | results | {"flags": whole}


def _step_program(setup: Setup, stretch: Stretch) -> Program:
    """From the inputs and `state.<field>`, it gives the next `state.<field>` and the profiles' values."""
    states = [f"state.{field}" for field in stretch.record._fields]
    names = tuple(dict.fromkeys((*setup.names, *stretch.found)))

    def one_step(values: Mapping[str, Value]) -> dict[str, Value]:
        design = Design(setup, {name: values[name] for name in names})
        taken = stretch.step(design, stretch.record(*(values[name] for name in states)))
        return dict(zip(states, taken.end, strict=True)) | taken.middle

    return Program(one_step, (*names, *states))

"""The one place where a model's values and flags are made, so that every model keeps the same rules.

- A value is finite or NaN, and a NaN has the flag of its first cause.
- Flag 0 means a finite value.
- A flag is made from named bits and conditions alone, so no arithmetic can leak into it.
"""

import math
import sys
from collections.abc import Mapping, Sequence
from enum import IntFlag
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, all_of
from fastboil.flags import Flag


class Requirement(NamedTuple):
    """Where it does not hold there is no value, and the flag is `otherwise`."""

    holds: Value
    otherwise: IntFlag


class Flagged(NamedTuple):
    values: dict[str, Value]
    flags: Value


def outcome(
    values: Mapping[str, Value],
    requirements: Sequence[Requirement],
    cautions: Mapping[IntFlag, Value],
    *,
    bounds: tuple[float, float] = (-sys.float_info.max, sys.float_info.max),
    beyond_bounds: IntFlag = Flag.UNDEFINED,
) -> Flagged:
    """`values` share one flag. `cautions` say where each bit is set on a value that is kept."""
    # Conjunctions, since a vector comparison takes the one before it as a mask, for free.
    kept = {
        name: all_of([value >= bounds[0], value <= bounds[1], *(each.holds for each in requirements)])
        for name, value in values.items()
    }
    failure: Value = _code(beyond_bounds)
    for requirement in reversed(requirements):
        failure = np.where(requirement.holds, failure, _code(requirement.otherwise))
    bits = [np.where(holds, _code(flag), 0.0) for flag, holds in cautions.items()]
    return Flagged(
        {name: np.where(kept[name], value, math.nan) for name, value in values.items()},
        np.where(all_of(kept.values()), sum(bits[1:], bits[0]), failure),
    )


def _code(flag: IntFlag) -> float:
    return float(flag.value)

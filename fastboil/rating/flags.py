"""The flags of a rating, and the choice of the one that explains a failure."""

from collections.abc import Iterable
from enum import IntFlag
from functools import reduce
from operator import or_

import numpy as np

from fastboil.engine import Value
from fastboil.flags import Flag


class RatingFlag(IntFlag):
    """The bits of `Flag`, and those that only a rating has. Zero means computed and in range all along."""

    OUT_OF_RANGE = Flag.OUT_OF_RANGE.value
    ESTIMATE = Flag.ESTIMATE.value
    INVALID_INPUT = Flag.INVALID_INPUT.value
    NO_PROPERTIES = Flag.NO_PROPERTIES.value
    UNDEFINED = Flag.UNDEFINED.value
    NOT_CONVERGED = Flag.NOT_CONVERGED.value
    NOT_APPLICABLE = Flag.NOT_APPLICABLE.value
    NOT_COMPUTED = Flag.NOT_COMPUTED.value
    PRESSURE_COLLAPSE = 256
    UNREACHABLE = 512
    TEMPERATURE_CROSS = 1024  # heat flows backwards somewhere; the values are kept
    PHASE_REVERSAL = 2048  # a change of pressure undid the change of phase; the values are kept
    COARSE_STEP = 4096  # one step took much of the length, so more steps may change the result
    DRY_OUT = 8192  # a bundle's liquid runs out, and the rows above add nothing
    SECOND_SOLUTION = 16384  # another flow meets the same inputs; the values are kept


WOULD_CHOKE = RatingFlag.UNREACHABLE | RatingFlag.PRESSURE_COLLAPSE
FAILURES = {
    RatingFlag.INVALID_INPUT: "an input is impossible",
    RatingFlag.NO_PROPERTIES: "a stream leaves its table of properties",
    RatingFlag.UNDEFINED: "a method has no finite, physical value on the way",
    RatingFlag.NOT_CONVERGED: "no solution was found for the heat flux or the counter flow",
    RatingFlag.NOT_APPLICABLE: "the method does not suit the tube or the fluid",
    RatingFlag.PRESSURE_COLLAPSE: "the flow chokes, or its pressure collapses",
    RatingFlag.UNREACHABLE: (
        "the temperature difference is too small for the outlet state or the duty, perhaps since the "
        "pressure drop uses it up; or the length does not suit them"
    ),
    WOULD_CHOKE: (
        "the flow that the duty or the length asks for would choke; use more circuits, each of them shorter, "
        "or a wider tube"
    ),
}
"""The flags that leave a design without values, in words."""

OF_THE_MARCH = {
    RatingFlag.TEMPERATURE_CROSS: "heat flows backwards somewhere along the tube",
    RatingFlag.PHASE_REVERSAL: "a change of pressure undid the change of phase",
    RatingFlag.COARSE_STEP: "one step took much of the length, so more steps may change the result",
    RatingFlag.DRY_OUT: "the liquid runs out, and the rows above add nothing",
    RatingFlag.SECOND_SOLUTION: "more than one flow meets the same inputs",
}
"""The flags that leave a design its values and belong to no method's limit, in words."""

FAILED = int(reduce(or_, FAILURES))

CAUTIONS = (Flag.OUT_OF_RANGE, Flag.ESTIMATE)
"""The flags that a method's limits raise."""


def first_failure(earlier: Value, causes: Iterable[tuple[Value, RatingFlag]]) -> Value:
    """The flag of the first cause that holds, unless there was a failure already. It is 0 if none holds."""
    failure: Value = 0.0
    for holds, flag in reversed(list(causes)):
        failure = np.where(holds, float(flag), failure)
    return np.where(earlier > 0, earlier, failure)

"""Why a reduced point is impossible or doubtful."""

from enum import IntFlag
from typing import Any

import numpy as np

from fastboil.flags import flag_attributes


class Fault(IntFlag):
    """The bits of a reduction's `h_flags` and `dpdz_flags`. Stored results depend on their values."""

    MISSING_READING = 1
    IMPOSSIBLE_READING = 2
    TOO_FEW_THERMOMETERS = 4
    NO_PROPERTIES = 8
    NOT_SINGLE_PHASE = 16
    WRONG_DIRECTION = 32
    NOT_TWO_PHASE = 64
    CROSSED_TEMPERATURES = 128
    LAMINAR_SECONDARY = 256
    NEGATIVE_RESISTANCE = 512
    NEGATIVE_FRICTION = 1024
    SECONDARY_OUT_OF_RANGE = 2048
    EXTRAPOLATED_PROFILE = 4096
    PROFILE_MISFIT = 8192
    UNBOUNDED_UNCERTAINTY = 16384


KEPT = (
    Fault.SECONDARY_OUT_OF_RANGE
    | Fault.EXTRAPOLATED_PROFILE
    | Fault.PROFILE_MISFIT
    | Fault.UNBOUNDED_UNCERTAINTY
)
_INDEPENDENT = (
    Fault.WRONG_DIRECTION | Fault.NOT_TWO_PHASE | Fault.CROSSED_TEMPERATURES | Fault.LAMINAR_SECONDARY
)

WORDS = {
    Fault.MISSING_READING: "a reading is missing",
    Fault.IMPOSSIBLE_READING: "a reading is impossible",
    Fault.TOO_FEW_THERMOMETERS: "too few thermometers in the two-phase zone are left to fit a profile",
    Fault.NO_PROPERTIES: "a state lies outside the property tables",
    Fault.NOT_SINGLE_PHASE: "T_liquid is above the bubble point, or T_vapour below the dew point",
    Fault.NOT_TWO_PHASE: "the heat balance puts the quality outside 0 to 1",
    Fault.WRONG_DIRECTION: "no heat flows, or it flows the wrong way for the process",
    Fault.CROSSED_TEMPERATURES: "the temperatures of the two fluids cross",
    Fault.LAMINAR_SECONDARY: "the secondary flow is laminar, where Gnielinski's equation does not hold",
    Fault.NEGATIVE_RESISTANCE: "negative resistance: the wall and the secondary side exceed the total",
    Fault.NEGATIVE_FRICTION: "negative friction: acceleration and the fittings exceed the measured drop",
    Fault.SECONDARY_OUT_OF_RANGE: "the secondary flow is outside the range of Gnielinski's equation",
    Fault.EXTRAPOLATED_PROFILE: "the temperature profile is extrapolated beyond its thermometers",
    Fault.PROFILE_MISFIT: "the thermometers miss the fitted profile by more than their accuracy",
    Fault.UNBOUNDED_UNCERTAINTY: "within the instruments' accuracies the resistance could be zero",
}


def bits(conditions: dict[Fault, np.ndarray]) -> np.ndarray:
    """The causes that hold, less those that merely follow from an earlier one."""
    flags = np.zeros(np.broadcast_shapes(*map(np.shape, conditions.values())), dtype=np.uint16)
    for cause, holds in sorted(conditions.items(), key=lambda item: item[0]):
        earlier = flags - (flags & _INDEPENDENT.value) if cause in _INDEPENDENT else flags
        flags[holds & ~is_fatal(earlier)] |= cause.value
    return flags


def is_fatal(flags: np.ndarray) -> np.ndarray:
    return (flags | KEPT.value) != KEPT.value


def cause_attributes(variable: str) -> dict[str, Any]:
    return flag_attributes(variable, Fault, np.uint16)


def faults_in_words(flags: np.ndarray) -> np.ndarray:
    """Each point's causes as text, empty where there is none."""
    distinct, index = np.unique(flags, return_inverse=True)
    texts = ["; ".join(WORDS[cause] for cause in Fault(int(value))) for value in distinct]
    return np.array(texts, dtype=object)[index].reshape(flags.shape)

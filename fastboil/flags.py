"""The bit field that stands beside every result."""

from enum import IntFlag
from functools import lru_cache
from typing import Any

import numpy as np

from fastboil.wording import flag_names


class Flag(IntFlag):
    """Zero means computed, finite and inside every limit of the method."""

    OUT_OF_RANGE = 1  # the value is kept
    ESTIMATE = 2  # a rule of thumb, a borrowed method or an uncorrected zeotrope; the value is kept
    INVALID_INPUT = 4
    NO_PROPERTIES = 8  # the fluid's table does not cover this state
    UNDEFINED = 16  # the formula has no finite, physical value here
    NOT_CONVERGED = 32
    NOT_APPLICABLE = 64  # the method does not suit this tube or fluid
    NOT_COMPUTED = 128  # a store's fill value


FAILURES_AT_A_POINT = {
    Flag.NO_PROPERTIES: "the fluid's table lacks the state or a property",
    Flag.UNDEFINED: "the formula has no finite, physical value",
    Flag.NOT_CONVERGED: "no solution of q = h dT was found",
}
"""Why a method has no value at a point whose inputs are possible."""


def flag_attributes(
    variable: str, bits: type[IntFlag] = Flag, dtype: np.dtype | type[np.unsignedinteger] = np.uint8
) -> dict[str, Any]:
    """The CF attributes of `<variable>_flags`."""
    masks, meanings = _masks_and_meanings(bits)
    return {
        "long_name": f"flags of {variable}; 0 is computed, finite and in range",
        "flag_masks": np.array(masks, dtype=dtype),
        "flag_meanings": meanings,
    }


@lru_cache(maxsize=4)
def _masks_and_meanings(bits: type[IntFlag]) -> tuple[list[int], str]:
    """Remembered, since a rating has ten variables of flags and a small one takes only milliseconds."""
    return [bit.value for bit in bits], " ".join(map(flag_names, bits))

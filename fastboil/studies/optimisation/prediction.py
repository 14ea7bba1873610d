"""What the models say of a population of designs: values, flags, and the reasons against each design."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from fastboil.declarations.limits import MethodLimit


class Cause(NamedTuple):
    """Why a design may not count.

    It is outside a method's range, cannot be built, has no value, or breaks one of the user's limits.
    """

    kind: Literal["range", "impossible", "undefined", "limit"]
    subject: str  # the name of a method or of a result; empty for what is impossible
    text: MethodLimit | str
    case: str = ""


@dataclass
class Prediction:
    """Every array has the designs along its last axis.

    Attributes
    ----------
    values, flags
        For each result, a row for each combination of the methods that predict it.
    broken
        The share of the tube to which a cause applies. At a point it is 0 or 1.
    partly_kept
        For the range of a method that shares a tube: whether the method keeps it on some of its zone.
    """

    values: dict[str, np.ndarray] = field(default_factory=dict)
    flags: dict[str, np.ndarray] = field(default_factory=dict)
    broken: dict[Cause, np.ndarray] = field(default_factory=dict)
    partly_kept: dict[Cause, np.ndarray] = field(default_factory=dict)

    def add_cause(self, cause: Cause, share: np.ndarray) -> None:
        """Where several models report the same cause, the largest share counts."""
        self.broken[cause] = np.maximum(self.broken.get(cause, 0.0), share)

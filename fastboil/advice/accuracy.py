"""How wrong a method has been: as its sources state, and against the measurements that fastboil has met."""

import math
import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from fastboil.declarations.method import Method

FEWEST_MEASURED = 30


class MeasuredError(NamedTuple):
    """One method against one set of measurements. `measured_errors.toml` explains the figures."""

    data: str
    source: str
    fluids: list[str]
    tube: str
    points: int
    in_range: int = 0
    bias: float | None = None
    mad: float | None = None
    within_30: float | None = None
    mad_in_range: float | None = None
    agreement: float | None = None
    agreement_in_range: float | None = None

    @property
    def error_in_range(self) -> float | None:
        """In percent. For a flow-pattern map, it is the share of the patterns that are wrong."""
        return self.mad_in_range if self.agreement_in_range is None else 100 - self.agreement_in_range

    def __str__(self) -> str:
        if self.agreement is None:
            figures = f"mean absolute deviation {self.mad:.0f} %, bias {self.bias:+.0f} %"
            inside = f"{self.mad_in_range or 0:.0f} %"
        else:
            figures, inside = (
                f"{self.agreement:.0f} % of the patterns right",
                f"{self.agreement_in_range or 0:.0f} %",
            )
        if not self.in_range:
            part = ", none in range"
        else:
            part = (
                ", all in range"
                if self.in_range == self.points
                else f"; {inside} on the {self.in_range:,} in range"
            )
        return f"{self.data}: {figures} on {self.points:,} points{part} ({self.source})."


@cache
def _by_method() -> dict[str, list[MeasuredError]]:
    found: dict[str, list[MeasuredError]] = {}
    for measured in tomllib.loads((files(__package__) / "measured_errors.toml").read_text("utf-8"))["set"]:
        for name, figures in measured.pop("errors").items():
            found.setdefault(name, []).append(MeasuredError(**measured, **figures))
    return found


def measured_errors(method: Method) -> list[MeasuredError]:
    return _by_method().get(method.name, [])


def pooled_error(sets: Sequence[MeasuredError]) -> tuple[float, int]:
    """The mean error in percent over the points in range, NaN if they are too few; and their number."""
    points = sum(each.in_range for each in sets)
    total = sum(each.in_range * (each.error_in_range or 0.0) for each in sets)
    return total / points if points >= FEWEST_MEASURED else math.nan, points


def stated_error(method: Method) -> float:
    """The worst that a source states, since a method does best on the data to which it was fitted."""
    return max((each.mad for each in method.accuracy if each.mad and not each.doubt), default=math.nan)

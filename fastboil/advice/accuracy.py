"""How wrong a method has been: as its sources state, and against the measurements that fastboil has met."""

import math
import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from fastboil.declarations.method import Method
from fastboil.wording import counted

FEWEST_MEASURED = 30
"""An error that rests on fewer points than this is not quoted."""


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
            figure_in_range = self.mad_in_range
        else:
            figures = f"{self.agreement:.0f} % of the patterns right"
            figure_in_range = self.agreement_in_range
        if not self.in_range:
            in_range = ", none in range"
        elif self.in_range == self.points:
            in_range = ", all in range"
        else:
            in_range = f"; {figure_in_range or 0:.0f} % on the {self.in_range:,} in range"
        return f"{self.data}: {figures} on {counted(self.points, 'point')}{in_range} ({self.source})."


class PooledError(NamedTuple):
    """A method's error over the points in range of several sets of measurements."""

    error: float  # the mean in percent; NaN if the points are too few
    points: int


@cache
def _by_method() -> dict[str, list[MeasuredError]]:
    text = (files(__package__) / "measured_errors.toml").read_text("utf-8")
    found: dict[str, list[MeasuredError]] = {}
    for measured in tomllib.loads(text)["set"]:
        for name, figures in measured.pop("errors").items():
            found.setdefault(name, []).append(MeasuredError(**measured, **figures))
    return found


def measured_errors(method: Method) -> list[MeasuredError]:
    return _by_method().get(method.name, [])


def pooled_error(sets: Sequence[MeasuredError]) -> PooledError:
    points = sum(each.in_range for each in sets)
    if points < FEWEST_MEASURED:
        return PooledError(math.nan, points)
    total = sum(each.in_range * (each.error_in_range or 0.0) for each in sets)
    return PooledError(total / points, points)


def stated_error(method: Method) -> float:
    """The worst that a source states, since a method does best on the data to which it was fitted."""
    return max((each.mad for each in method.accuracy if each.mad and not each.doubt), default=math.nan)


def error_in_words(error: float) -> str:
    """For a table. `error` is in percent, and NaN where none is known."""
    return "none" if math.isnan(error) else f"{error:.0f} %"

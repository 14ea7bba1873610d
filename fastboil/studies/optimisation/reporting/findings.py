"""A finding of the report, its warning, and the words for why a design does not count."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fastboil.advice.sentences import limit_in_words
from fastboil.declarations.limits import AUTHORS, USER, MethodLimit
from fastboil.errors import FastboilWarning, NoEffectWarning, RangeWarning, warn
from fastboil.studies.optimisation.prediction import Cause
from fastboil.units.display import UnitSystem
from fastboil.wording import LIMIT_NAMES


class OptimumWarning(FastboilWarning):
    """An optimum lies on a bound or an edge, the methods disagree about it, or nothing is feasible."""


class Finding(NamedTuple):
    """`subject` is the input, result or method that it is about, or empty."""

    kind: str
    subject: str
    text: str


_ASKED_FOR = ("limit", "tolerance")  # the kinds that are only reported, since the user asked for them
_CATEGORIES = {
    "no_effect": NoEffectWarning,
    "ignored": NoEffectWarning,
    "plateau": NoEffectWarning,
    "area_ratio": NoEffectWarning,
    "out_of_range": RangeWarning,
    "estimate": RangeWarning,
}


def warn_of(findings: Iterable[Finding]) -> None:
    for finding in findings:
        if finding.kind not in _ASKED_FOR:
            warn(finding.text, _CATEGORIES.get(finding.kind, OptimumWarning))


def case_clause(name: str) -> str:
    return f" in {name}" if name else ""


def front_clause(holds: np.ndarray) -> str:
    """For how many designs of a front something holds. It is empty for a single design."""
    if holds.size == 1:
        return ""
    return " all along the front" if holds.all() else f" for {holds.sum()} of the {holds.size} designs"


def range_in_words(limit: MethodLimit | str, units: UnitSystem) -> str:
    """A range that is neither the authors' nor the user's says whose it is."""
    if isinstance(limit, str):
        return limit
    words = limit_in_words(limit, units)
    return words if limit.whose in (AUTHORS, USER) else f"{words}, {LIMIT_NAMES[limit.whose].one}"


def cause_in_words(cause: Cause, units: UnitSystem) -> str:
    """What a design is outside of, to follow "is outside" or "is on the edge of"."""
    text = range_in_words(cause.text, units)
    words = {
        "range": f"the range of {cause.subject} ({text})",
        "limit": f"the limit {text}",
        "impossible": f"what is possible ({text})",
        "undefined": f"what {cause.subject} can compute ({text})",
    }
    return words[cause.kind] + case_clause(cause.case)

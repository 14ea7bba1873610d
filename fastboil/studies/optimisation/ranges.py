"""Decided once, on a sample, before a search: which ranges cannot be kept, and which methods are used."""

from collections.abc import Collection, Sequence

import numpy as np

from fastboil.studies.optimisation.case_models import Case
from fastboil.studies.optimisation.prediction import Cause
from fastboil.studies.optimisation.problem import Objective, Outcome, Problem
from fastboil.studies.optimisation.space import Designs
from fastboil.wording import joined


def unavoidable_ranges(sampled: Outcome, objectives: Sequence[Objective]) -> set[Cause]:
    """A tube that condenses fully, or runs dry, leaves some ranges near its ends whatever its design.

    Every design that could be chosen breaks such a range, and some do so on only a part of the method's
    zone. A design that breaks a limit, or a range such as that of the diameter, could not be chosen.
    """
    broken = sampled.prediction.broken
    partly_broken = {}
    for cause, is_partly_kept in sampled.prediction.partly_kept.items():
        holds = is_partly_kept & (broken[cause] > 0)
        if holds.any():
            partly_broken[cause] = holds

    eligible = np.all([np.isfinite(sampled.combined[objective.name]) for objective in objectives], axis=0)
    other_causes = [cause for cause in sampled.causes if cause not in partly_broken]
    for cause in sorted(other_causes, key=lambda cause: cause.kind == "range"):
        remaining = eligible & ~sampled.causes[cause]
        if remaining.any():  # a cause that rules out every design is left aside, so that it alone is blamed
            eligible = remaining
    return {
        cause
        for cause, holds in partly_broken.items()
        if broken[cause][eligible].all() and holds[eligible].any()
    }


def leave_out_misfits(
    problem: Problem, case: Case, sample: Designs, named: set[str], estimates: set[str]
) -> None:
    """Of the methods that only a family brought in, keep the most that are in range at one design.

    `named` holds the methods that the user named, and `estimates` those that give only an estimate for
    this tube. No axis of methods is ever left empty.
    """
    axes = [[method.name for method in methods] for methods in case.methods.values()]
    optional = [name for axis in axes for name in axis if name not in named | case.advisory]
    if not optional:
        return
    sampled = problem.evaluate(sample)
    fits = {name: _usable(sampled, case, {name}) for name in optional}
    for axis in axes:
        has_better = any(name not in fits or (name not in estimates and fits[name].any()) for name in axis)
        if has_better:
            for name in estimates.intersection(axis) - named:
                fits[name] = np.zeros_like(sampled.feasible)

    fitting_counts = np.sum(list(fits.values()), axis=0)
    fullest_design = np.argmax(np.where(_usable(sampled, case, named), fitting_counts, -1))
    dropped = []
    for axis in axes:
        misfits = [name for name in axis if name in optional and not fits[name][fullest_design]]
        if len(misfits) < len(axis):
            dropped += misfits
    if dropped:
        case.drop(dropped)
        why = (
            "be out of range here, or give only an estimate"
            if problem.in_range_only
            else "have no value here"
        )
        case.left_out.append(f"{joined(dropped)} would {why}.")


def _usable(sampled: Outcome, case: Case, methods: Collection[str]) -> np.ndarray:
    """Whether each design is possible in this case, and is ruled out by none of these methods."""
    usable = np.ones_like(sampled.feasible)
    for cause, holds in sampled.causes.items():
        if cause.case == case.name and (cause.kind == "impossible" or cause.subject in methods):
            usable &= ~holds
    return usable

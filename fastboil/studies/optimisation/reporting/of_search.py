"""Findings about the search as a whole: what it left out, why it found nothing, and the tolerances."""

from collections.abc import Iterator

import numpy as np

from fastboil.studies.optimisation.problem import Outcome, Problem
from fastboil.studies.optimisation.reporting.findings import Finding, case_clause, cause_in_words
from fastboil.studies.optimisation.space import Designs
from fastboil.studies.optimisation.tolerant import TolerantProblem
from fastboil.wording import joined, listed

_MOST_CAUSES = 4
_DIGITS, _ALL_DIGITS = (6, 9, 12), 17  # tried in turn, until a value reads differently from its limit
_SHAPE_THE_AREA = ("D", "n_fins", "fin_height", "apex_angle", "tip_width")
_EXTRAPOLATE = "To extrapolate, set in_range_only to false."


def left_out(problem: Problem) -> Iterator[Finding]:
    for case in problem.predictor.cases:
        for reason in dict.fromkeys(case.left_out):
            yield Finding("left_out", "", f"Left out{case_clause(case.name)}: {reason}")


def fixed_area(problem: Problem) -> Iterator[Finding]:
    """A given area ratio, as a named tube has, does not follow the fins."""
    names = [varied.name for varied in problem.space]
    if "area_ratio" not in problem.predictor.tube.numbers or "area_ratio" in names:
        return
    shaping = [name for name in names if name in _SHAPE_THE_AREA]
    misled = [method.name for method in problem.predictor.methods if "area_ratio" in method.responds_to]
    if shaping and misled:
        yield Finding(
            "area_ratio",
            "area_ratio",
            f"The tube's area_ratio is given, so {joined(misled)} saw the same area at every "
            f"{joined(shaping)}. Leave area_ratio out to let it follow the fins.",
        )


def infinite(problem: Problem, sampled: Outcome) -> Iterator[Finding]:
    """An infinity in the wanted direction is no penalty, so the user should know that it did not win."""
    for objective in problem.objectives:
        if np.isneginf(sampled.cost(objective)).any():
            text = f"{objective.name} is infinitely good at some designs. Only finite values were compared."
            yield Finding("infinite", objective.name, text)


def infeasible(problem: Problem, nearest: Designs, sampled: Outcome) -> Finding:
    """What rules out the nearest design. Extrapolating is offered only where it would find a design."""
    outcome = problem.evaluate(nearest)
    causes = [cause for cause, holds in outcome.causes.items() if holds[0]]
    broken = []
    for cause in causes:
        words = cause_in_words(cause, problem.units)
        if cause.kind == "limit":
            words += f", with {_breaking_value(problem, cause.subject, outcome)}"
        broken.append(words)
    sentences = [
        "No feasible design was found.",
        f"The nearest ({problem.design_text(nearest)}) is outside {listed(broken, _MOST_CAUSES, '; ')}.",
    ]

    ranges = sampled.range_causes
    ranges_broken = np.sum(list(ranges.values()), axis=0)
    is_only_out_of_range = ~sampled.feasible & (sampled.violation == ranges_broken) & (sampled.excess == 0)
    if all(cause.kind == "range" for cause in causes):
        sentences.append(_EXTRAPOLATE)
    elif is_only_out_of_range.any():
        commonest = max(ranges, key=lambda cause: ranges[cause][is_only_out_of_range].sum())
        words = cause_in_words(commonest, problem.units)
        sentences += [f"Other designs meet every limit, but are outside {words}.", _EXTRAPOLATE]
    return Finding("infeasible", "", " ".join(sentences))


def _breaking_value(problem: Problem, name: str, outcome: Outcome) -> str:
    """The value that breaks a limit, with enough digits to tell it from the limit, unless it is on it."""
    limit = problem.limits[name]
    values = problem.limited_values(name, outcome)[:, 0]
    if (values > limit.highest).any():
        value, end = np.nanmax(values), limit.high
    else:
        value, end = np.nanmin(values), limit.low
    for digits in _DIGITS:
        shown = problem.amount(name, value, digits)
        if value == end or shown != problem.amount(name, end, digits):
            return f"{name} = {shown}"
    return f"{name} = {problem.amount(name, value, _ALL_DIGITS)}"


def under_tolerances(problem: TolerantProblem, nominal: Designs, design: Designs) -> Finding:
    """`design` is the best under the tolerances, and `nominal` the best without them."""
    name = problem.objectives[0].name
    given = joined(tolerance.text(problem.units) for tolerance in problem.tolerances.values())
    outcome = problem.evaluate(design)
    if not outcome.feasible[0]:
        return Finding("tolerance", "", f"No design was found that stays feasible with {given}.")
    worst = problem.amount(name, outcome.combined[name][0], 5)
    sentences = [
        f"With {given}, the best design is {problem.design_text(design)}, whose {name} is at worst {worst}."
    ]

    of_nominal = problem.evaluate(nominal)
    if of_nominal.feasible[0]:
        worst = problem.amount(name, of_nominal.combined[name][0], 5)
        sentences.append(f"That of the nominal optimum is at worst {worst}.")
    else:
        sentences.append("The nominal optimum may not stay feasible.")
    for count in _counts_that_cannot_move(problem, design):
        sentences.append(f"At this design, the tolerance of {count} allows no other whole number.")
    return Finding("tolerance", "", " ".join(sentences))


def _counts_that_cannot_move(problem: TolerantProblem, design: Designs) -> Iterator[str]:
    every_case = [{**case.fixed, **design} for case in problem.predictor.cases]
    for name, tolerance in problem.tolerances.items():
        widths = [tolerance.half_width(inputs[name]) for inputs in every_case if name in inputs]
        if tolerance.is_of_a_count and not np.any(widths):
            yield name

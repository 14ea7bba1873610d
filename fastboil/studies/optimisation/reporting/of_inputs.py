"""Findings about each varied input: which methods ignore it, and what stops it from going further."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fastboil.declarations.method import Method
from fastboil.studies.optimisation.prediction import Cause
from fastboil.studies.optimisation.problem import Outcome, Problem
from fastboil.studies.optimisation.reporting.findings import Finding, cause_in_words, front_clause
from fastboil.studies.optimisation.searching.rounding import SCAN_POINTS, is_flat, is_same
from fastboil.studies.optimisation.space import Designs, Varied, changed, count_of, take
from fastboil.wording import joined

_DOWN, _UP = -1, 1
_LEAST_SHARE = 0.1  # of a front, whose ends lie on bounds as a matter of course
_STEEPEST_MEASURED_BEST = 18  # degrees, as in the sentence below
_HELIX = (
    "The methods reward a steeper helix all the way, but measurements do not: for evaporating R134a, Oh and "
    "Bergles (1998) found the best angle between 6° and 18°, depending on the mass flux."
)
_KIND_OF_EDGE = {"range": "range_edge", "limit": "limit", "impossible": "edge", "undefined": "edge"}


class _Sentence(NamedTuple):
    """Causes that stop an input at the same value, and for as many designs, share one sentence."""

    kind: str
    subject: str
    ending: str


def of_inputs(problem: Problem, designs: Designs, outcome: Outcome) -> Iterator[Finding]:
    """`designs` are the best design or the front, and `outcome` is theirs."""
    for varied in problem.space:
        if varied.span > 0:
            yield from _of_input(problem, designs, outcome, varied)


def _of_input(problem: Problem, designs: Designs, outcome: Outcome, varied: Varied) -> Iterator[Finding]:
    name, middle = varied.name, take(designs, count_of(designs) // 2)
    line = np.union1d(varied.line(SCAN_POINTS), middle[name])
    scan = problem.evaluate(changed(middle, name, line))
    methods = _methods_that_count(problem)
    ignoring = [method.name for method in methods if problem.predictor.ignores(method, name)]

    is_held_by_limits = np.count_nonzero(scan.excess == 0) <= 1
    if not is_held_by_limits and all(is_flat(scan.cost(objective)) for objective in problem.objectives):
        yield _no_effect(problem, name, ignoring)
        return
    if ignoring:
        who = "that method" if len(ignoring) == 1 else "those methods"
        text = f"{name} has no effect on {joined(ignoring)}, so {who} played no part in choosing its value."
        yield Finding("ignored", name, text)
    if not problem.is_front:
        (objective,) = problem.objectives
        tied = line[scan.feasible & is_same(scan.cost(objective), outcome.cost(objective)[0])]
        if np.isin(varied.line(SCAN_POINTS), tied).sum() > 1:
            ends = f"from about {problem.amount(name, tied[0], 3)} to {problem.amount(name, tied[-1], 3)}"
            yield Finding("plateau", name, f"Other values of {name}, {ends}, give the same {objective.name}.")
            return

    yield from _stops(problem, designs, outcome, varied, _DOWN)
    stops_above = list(_stops(problem, designs, outcome, varied, _UP))
    yield from stops_above
    if name == "helix_angle" and designs[name].max() > _STEEPEST_MEASURED_BEST:
        is_stopped = any(stop.kind in ("bound", "range_edge") for stop in stops_above)
        if is_stopped and any(method.family == "boiling" for method in methods):
            yield Finding("helix_angle", name, _HELIX)


def _methods_that_count(problem: Problem) -> list[Method]:
    """Those behind anything that is optimised or limited."""
    members = [member for name in problem.asked_by_case for member in problem.predictor.members(name)]
    return list(dict.fromkeys(method for member in members for method in member))


def _no_effect(problem: Problem, name: str, ignoring: Sequence[str]) -> Finding:
    objectives = [objective.name for objective in problem.objectives]
    by_whom = f" by {joined(ignoring)}" if ignoring else ""
    aims = joined(objectives, "or")
    text = f"{name} has no effect on {aims}{by_whom}, so its value says nothing about a real tube."
    functions = {function for case in problem.predictor.cases for function in case.functions}
    if functions.intersection(objectives) and not ignoring:
        text += " If every design got a penalty, give that condition as a limit in subject_to."
    return Finding("no_effect", name, text)


def _stops(
    problem: Problem, designs: Designs, outcome: Outcome, varied: Varied, side: int
) -> Iterator[Finding]:
    """The bound, edges and limits that keep an input from going further to one side."""
    name, values = varied.name, designs[varied.name]
    bound, which = (varied.high, "upper") if side == _UP else (varied.low, "lower")
    on_bound = values == bound
    if on_bound.mean() > _LEAST_SHARE:
        text = f"{problem.equation(name, bound)} is on its {which} bound{front_clause(on_bound)}."
        yield Finding("bound", name, f"{text} It is set by that bound, and not by a peak in the methods.")

    beyond = problem.evaluate(changed(designs, name, varied.beside(values, side)))
    would_move = np.ones_like(on_bound)
    if varied.levels is not None:  # a whole level further may be ruled out, and be worse in any case
        is_worse = [beyond.cost(objective) > outcome.cost(objective) for objective in problem.objectives]
        would_move = ~np.all(is_worse, axis=0)

    sentences: dict[_Sentence, dict[Cause, list[str]]] = {}  # with the cases in which each cause applies
    for cause, holds in beyond.causes.items():
        is_stopped = holds & would_move
        if cause.kind != "range":  # beyond a bound, only a range is worth knowing of
            is_stopped &= ~on_bound
        if is_stopped.mean() > _LEAST_SHARE:
            stopped = values[is_stopped]
            subject = problem.equation(name, stopped[0]) if np.ptp(stopped) == 0 else name
            sentence = _Sentence(_KIND_OF_EDGE[cause.kind], subject, front_clause(is_stopped))
            cases_by_cause = sentences.setdefault(sentence, {})
            cases_by_cause.setdefault(cause._replace(case=""), []).append(cause.case)
    for sentence, cases_by_cause in sentences.items():
        yield Finding(sentence.kind, name, _edge_text(problem, sentence, cases_by_cause))


def _edge_text(problem: Problem, sentence: _Sentence, cases_by_cause: Mapping[Cause, Sequence[str]]) -> str:
    causes = [cause._replace(case=joined(cases)) for cause, cases in cases_by_cause.items()]
    edges = ", and ".join(cause_in_words(cause, problem.units) for cause in causes)
    verb = "is held by" if sentence.kind == "limit" else "is on the edge of"
    return f"{sentence.subject} {verb} {edges.replace('and the range of', 'and of')}{sentence.ending}."

"""Findings about an optimum's results: extrapolation, estimates, and how far the methods differ."""

from collections.abc import Iterator, Mapping

import numpy as np

from fastboil.declarations.limits import MethodLimit
from fastboil.flags import Flag
from fastboil.studies.optimisation.prediction import Cause
from fastboil.studies.optimisation.problem import Objective, Outcome, Problem
from fastboil.studies.optimisation.reporting.findings import (
    Finding,
    cause_in_words,
    front_clause,
    range_in_words,
)
from fastboil.studies.optimisation.space import Designs
from fastboil.wording import along_the_length, joined, percent

LEAST_REGRET = 1e-3  # a method whose own best design is less far ahead agrees
LEAST_SPREAD = 0.1  # of the methods' mean


def of_results(problem: Problem, outcome: Outcome) -> Iterator[Finding]:
    broken_by_method: dict[str, dict[Cause, np.ndarray]] = {}
    for cause, shares in outcome.prediction.broken.items():
        if cause.kind == "range" and shares.any():
            broken_by_method.setdefault(cause.subject, {})[cause] = shares
    for method, broken in broken_by_method.items():
        yield _out_of_range(problem, method, broken)
    for name in problem.asked_by_case:
        if np.any(outcome.prediction.flags.get(name, 0) & Flag.ESTIMATE):
            remedy = "To learn why, call `explain` with the methods and inputs of this design."
            yield Finding("estimate", name, f"{name} is only an estimate here. {remedy}")
        yield from _spread(problem, name, outcome.prediction.values[name])


def _out_of_range(problem: Problem, method: str, broken: Mapping[Cause, np.ndarray]) -> Finding:
    """`broken` gives the share of the tube on which each design breaks each of one method's ranges."""
    largest_shares: dict[MethodLimit | str, float] = {}  # over the cases and the designs
    for cause, shares in broken.items():
        largest_shares[cause.text] = max(shares.max(), largest_shares.get(cause.text, 0.0))
    ranges = "; ".join(
        range_in_words(limit, problem.units) + along_the_length(share)
        for limit, share in largest_shares.items()
    )
    cases = joined(dict.fromkeys(cause.case for cause in broken))
    outside = cause_in_words(Cause("range", method, ranges, cases), problem.units)
    for_which = front_clause(np.any(list(broken.values()), axis=0))
    text = f"The result is outside {outside}{for_which}, so it is an extrapolation."
    if problem.unavoidable.intersection(broken):
        every = "Every design that meets the limits" if problem.limits else "Every design"
        text += f" {every} leaves this range somewhere along the tube, so this did not affect the choice."
    return Finding("out_of_range", method, text)


def _spread(problem: Problem, name: str, rows: np.ndarray) -> Iterator[Finding]:
    with np.errstate(all="ignore"):
        spreads = np.nan_to_num(np.ptp(rows, axis=0) / np.abs(rows.mean(axis=0)))
    if spreads.max() > LEAST_SPREAD:
        widest = rows[:, spreads.argmax()]
        low, high = problem.amount(name, widest.min(), 5), problem.amount(name, widest.max(), 5)
        where = " at one design of the front" if spreads.size > 1 else ""
        text = f"The methods give {name} from {low} to {high}{where}, a spread of {percent(spreads.max())}."
        yield Finding("spread", name, text)


def disagreement(
    problem: Problem, objective: Objective, chosen: Designs, favourites: Designs, of_favourites: Outcome
) -> Iterator[Finding]:
    """`favourites` holds the best design by each combination of methods alone."""
    name = objective.name
    at_chosen = problem.evaluate(chosen).prediction.values[name][:, 0].tolist()
    at_favourite = np.diagonal(of_favourites.prediction.values[name]).tolist()
    preferences = []
    for index, member in enumerate(problem.predictor.members(name)):
        change = (at_favourite[index] - at_chosen[index]) / (abs(at_chosen[index]) or 1)
        gain = change if objective.maximize else -change
        if not gain > LEAST_REGRET:
            continue
        moves = []
        for varied in problem.space:
            value = favourites[varied.name][index]
            is_ignored = all(problem.predictor.ignores(method, varied.name) for method in member)
            if value != chosen[varied.name][0] and not is_ignored:
                moves.append(problem.equation(varied.name, value))
        who = " with ".join(method.name for method in member)
        preferences.append(
            f"{who} prefers {joined(moves)}, which it predicts to be {percent(gain, '.1f')} better"
        )
    if preferences:
        text = f"The methods disagree about the best {name}: {'; '.join(preferences)}."
        yield Finding("disagreement", name, text)

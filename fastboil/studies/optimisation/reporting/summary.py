"""The lines of the report that come before the findings."""

from fastboil.studies.optimisation.problem import Outcome, Problem
from fastboil.studies.optimisation.reporting.findings import cause_in_words
from fastboil.studies.optimisation.space import Designs, count_of
from fastboil.wording import percent

_LEAST_SHARE = 0.01  # of the first sample, which a range must rule out to be worth a line


def summary(problem: Problem, designs: Designs, outcome: Outcome) -> list[str]:
    """A heading, and a line for each varied input and for each result that is optimised or limited."""
    lines = [f"Pareto front of {count_of(designs)} designs:" if problem.is_front else "Best design:"]
    for name in dict.fromkeys([*designs, *problem.asked, *problem.asked_by_case]):
        low, high = outcome.combined[name].min(), outcome.combined[name].max()
        if low == high:
            values = problem.equation(name, low)
        else:
            values = f"{name} from {problem.amount(name, low)} to {problem.amount(name, high)}"
        lines.append(f"  {values}{_how_combined(problem, name)}")
    return lines


def _how_combined(problem: Problem, name: str) -> str:
    if name in problem.predictor.pooled:
        how = "worst" if problem.worst_case else "weighted mean"
        parts = list(problem.predictor.weights(name))
        return f" ({how} of {len(parts)} cases)" if len(parts) > 1 else f" (the same as {parts[0]})"
    count = len(problem.predictor.members(name))
    how = "worst" if problem.robust else "mean"
    return f" ({how} of {count} methods)" if count > 1 else ""


def strictest_range(problem: Problem, sampled: Outcome) -> list[str]:
    """A line on the range that rules out the most of the first sample, if that is worth saying."""
    shares = {cause: holds.mean() for cause, holds in sampled.range_causes.items()}
    cause = max(shares, key=lambda cause: shares[cause], default=None)
    if cause is None or shares[cause] < _LEAST_SHARE:
        return []
    words = cause_in_words(cause, problem.units)
    return [f"Of the designs first tried, {percent(shares[cause])} are outside {words}."]

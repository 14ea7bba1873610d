"""The report: what holds an optimum where it is, and why it may not be one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fastboil.advice.sentences import limit_in_words
from fastboil.declarations.limits import AUTHORS, USER, MethodLimit
from fastboil.errors import FastboilWarning, NoEffectWarning, RangeWarning, warn
from fastboil.flags import Flag
from fastboil.studies.optimisation.prediction import Cause
from fastboil.studies.optimisation.problem import Objective, Outcome, Problem
from fastboil.studies.optimisation.search import SCAN, is_flat, is_same
from fastboil.studies.optimisation.space import Designs, Varied, changed, count_of, take
from fastboil.wording import LIMIT_NAMES, along_the_length, joined, listed, percent

LEAST_REGRET = 1e-3  # a method whose own best design is less far ahead agrees
LEAST_SPREAD = 0.1
_LEAST_SHARE = 0.1  # of a front, whose ends lie on bounds as a matter of course
_MOST_CAUSES = 4
_SHAPE_THE_AREA = ("D", "n_fins", "fin_height", "apex_angle", "tip_width")
_EXTRAPOLATE = " To extrapolate, set in_range_only to false."
_HELIX = (
    "The methods reward a steeper helix all the way, but measurements do not: for evaporating R134a, Oh and "
    "Bergles (1998) found the best angle between 6° and 18°, depending on the mass flux."
)


class OptimumWarning(FastboilWarning):
    """An optimum lies on a bound or an edge, the methods disagree about it, or nothing is feasible."""


class Finding(NamedTuple):
    kind: str
    subject: str
    text: str


_CATEGORIES = {
    "no_effect": NoEffectWarning,
    "ignored": NoEffectWarning,
    "plateau": NoEffectWarning,
    "area_ratio": NoEffectWarning,
    "out_of_range": RangeWarning,
    "estimate": RangeWarning,
}


def warn_of(findings: Sequence[Finding]) -> None:
    """A limit that binds and a tolerance are what the user asked for, so they are only reported."""
    for finding in findings:
        if finding.kind not in ("limit", "tolerance"):
            warn(finding.text, _CATEGORIES.get(finding.kind, OptimumWarning))


def left_out(problem: Problem) -> Iterator[Finding]:
    for reason in dict.fromkeys(
        (case.name, why) for case in problem.predictor.cases for why in case.left_out
    ):
        yield Finding("left_out", "", f"Left out{_in_case(reason[0])}: {reason[1]}")


def fixed_area(problem: Problem) -> Iterator[Finding]:
    """A given area ratio, as a named tube has, does not follow the fins."""
    names, predictor = [varied.name for varied in problem.space], problem.predictor
    shaping = [name for name in names if name in _SHAPE_THE_AREA]
    misled = [m.name for m in predictor.methods if "area_ratio" in m.responds_to]
    if shaping and misled and "area_ratio" in predictor.tube.numbers and "area_ratio" not in names:
        yield Finding(
            "area_ratio",
            "area_ratio",
            f"The tube's area_ratio is given, so {', '.join(misled)} saw the same area at every "
            f"{joined(shaping)}. Leave area_ratio out to let it follow the fins.",
        )


def _in_case(name: str) -> str:
    return f" in {name}" if name else ""


def _limit_text(problem: Problem, limit: MethodLimit | str) -> str:
    if isinstance(limit, str):
        return limit
    whose = "" if limit.whose in (AUTHORS, USER) else f", {LIMIT_NAMES[limit.whose].one}"
    return limit_in_words(limit, problem.units) + whose


def _in_words(problem: Problem, cause: Cause) -> str:
    text = _limit_text(problem, cause.text)
    return {
        "range": f"the range of {cause.subject} ({text})",
        "limit": f"the limit {text}",
        "impossible": f"what is possible ({text})",
        "undefined": f"what {cause.subject} can compute ({text})",
    }[cause.kind] + _in_case(cause.case)


def infeasible(problem: Problem, nearest: Designs, sampled: Outcome) -> Finding:
    outcome = problem.evaluate(nearest)
    causes = [cause for cause, holds in outcome.causes.items() if holds[0]]
    words = [_in_words(problem, cause) + _missed(problem, cause, outcome) for cause in causes]
    where = ", ".join(problem.equation(varied.name, nearest[varied.name][0]) for varied in problem.space)
    outside = listed(words, _MOST_CAUSES, "; ")
    text = f"No feasible design was found. The nearest ({where}) is outside {outside}."
    ranges = {cause: holds for cause, holds in sampled.causes.items() if cause.kind == "range"}
    if all(cause.kind == "range" for cause in causes):
        text += _EXTRAPOLATE
    elif (others := _only_out_of_range(sampled)).any():
        commonest = max(ranges, key=lambda cause: ranges[cause][others].sum())
        text += (
            f" Other designs meet every limit, but are outside {_in_words(problem, commonest)}.{_EXTRAPOLATE}"
        )
    return Finding("infeasible", "", text)


def _only_out_of_range(outcome: Outcome) -> np.ndarray:
    ranges = np.sum([holds for cause, holds in outcome.causes.items() if cause.kind == "range"], axis=0)
    return ~outcome.feasible & (outcome.violation == ranges) & (outcome.excess == 0)


def _missed(problem: Problem, cause: Cause, outcome: Outcome) -> str:
    """The value that breaks a limit, with enough digits to tell it from the limit."""
    if cause.kind != "limit":
        return ""
    name, band = cause.subject, problem.bands[cause.subject]
    values = problem.limited_values(name, outcome)[:, 0]
    value = np.nanmax(values) if (values > band.high).any() else np.nanmin(values)
    end = band.high if value > band.high else band.low
    digits = next(
        (n for n in (6, 9, 12) if problem.amount(name, value, n) != problem.amount(name, end, n)), 17
    )
    return f", with {name} = {problem.amount(name, value, digits)}"


def infinite(problem: Problem, sampled: Outcome) -> Iterator[Finding]:
    """An infinity in the wanted direction is no penalty, so the user should know that it did not win."""
    for objective in problem.objectives:
        if np.isneginf(sampled.cost(objective)).any():
            text = f"{objective.name} is infinitely good at some designs. Only finite values were compared."
            yield Finding("infinite", objective.name, text)


def _among(holds: np.ndarray) -> str:
    if holds.size == 1:
        return ""
    return " all along the front" if holds.all() else f" for {holds.sum()} of the {holds.size} designs"


def _parts(problem: Problem) -> list[str]:
    """What is optimised or limited, case by case."""
    return list(dict.fromkeys(part for name in problem.asked for part in problem.predictor.parts(name)))


def of_inputs(problem: Problem, designs: Designs, outcome: Outcome) -> Iterator[Finding]:
    """For each varied input: which methods ignore it, and what stops it from going further."""
    for varied in (each for each in problem.space if each.low < each.high):
        name, values = varied.name, designs[varied.name]
        line = np.union1d(varied.line(SCAN), values[values.size // 2])
        scan = problem.evaluate(changed(take(designs, values.size // 2), name, line))
        flat = all(is_flat(scan.cost(objective)) for objective in problem.objectives)
        predictor = problem.predictor
        used = dict.fromkeys(
            m for each in _parts(problem) for member in predictor.members(each) for m in member
        )
        ignoring = [method.name for method in used if predictor.ignores(method, name)]
        is_held_by_limits = np.count_nonzero(scan.excess == 0) <= 1
        if flat and not is_held_by_limits:
            aims = joined((objective.name for objective in problem.objectives), "or")
            by = f" by {', '.join(ignoring)}" * bool(ignoring)
            text = f"{name} has no effect on {aims}{by}, so its value says nothing about a real tube."
            has_function = any(
                aim.name in case.functions for aim in problem.objectives for case in predictor.cases
            )
            if has_function and not ignoring:
                text += " If every design got a penalty, give that condition as a limit in subject_to."
            yield Finding("no_effect", name, text)
            continue
        if ignoring:
            text = f"{name} has no effect on {', '.join(ignoring)}, which therefore had no say in its value."
            yield Finding("ignored", name, text)
        aim, *other_aims = problem.objectives
        tied = line[scan.feasible & is_same(scan.cost(aim), outcome.cost(aim)[0])]
        if np.isin(varied.line(SCAN), tied).sum() > 1 and not other_aims:
            ends = f"from about {problem.amount(name, tied[0], 3)} to {problem.amount(name, tied[-1], 3)}"
            yield Finding("plateau", name, f"Other values of {name}, {ends}, give the same {aim.name}.")
            continue
        for side in (-1, 1):
            stops = list(_stops(problem, designs, outcome, varied, side))
            yield from stops
            is_steep = name == "helix_angle" and side == 1 and values.max() > 18
            is_stopped = any(stop.kind in ("bound", "range_edge") for stop in stops)
            if is_steep and is_stopped and any(method.family == "boiling" for method in used):
                yield Finding("helix_angle", name, _HELIX)


def _stops(
    problem: Problem, designs: Designs, outcome: Outcome, varied: Varied, side: int
) -> Iterator[Finding]:
    name, values = varied.name, designs[varied.name]
    bound, which = (varied.high, "upper") if side > 0 else (varied.low, "lower")
    on_bound = values == bound
    if on_bound.mean() > _LEAST_SHARE:
        text = f"{problem.equation(varied.name, bound)} is on its {which} bound{_among(on_bound)}."
        yield Finding("bound", name, f"{text} It is set by that bound, and not by a peak in the methods.")
    beyond = problem.evaluate(changed(designs, name, varied.beside(values, side)))
    # One whole step further may well be both worse and barred.
    worse = np.all([beyond.cost(aim) > outcome.cost(aim) for aim in problem.objectives], axis=0)
    sentences: dict[tuple[str, str, str], dict[Cause, list[str]]] = {}
    for cause, holds in beyond.causes.items():
        barred = holds & ~(worse & (varied.levels is not None)) & (~on_bound | (cause.kind == "range"))
        if barred.mean() > _LEAST_SHARE:
            kind = {"range": "range_edge", "limit": "limit"}.get(cause.kind, "edge")
            who = problem.equation(varied.name, values[barred][0]) if np.ptp(values[barred]) == 0 else name
            verb = "is held by" if kind == "limit" else "is on the edge of"
            same = sentences.setdefault((kind, f"{who} {verb}", _among(barred)), {})
            same.setdefault(cause._replace(case=""), []).append(cause.case)
    for (kind, start, end), same in sentences.items():
        causes = [_in_words(problem, cause._replace(case=", ".join(cases))) for cause, cases in same.items()]
        yield Finding(
            kind, name, f"{start} {', and '.join(causes).replace('and the range of', 'and of')}{end}."
        )


def of_values(problem: Problem, outcome: Outcome) -> Iterator[Finding]:
    """Ranges that the result breaks, estimates, and the spread between the methods."""
    broken = {c: holds for c, holds in outcome.prediction.broken.items() if c.kind == "range" and holds.any()}
    for method in dict.fromkeys(cause.subject for cause in broken):
        own = {cause: share for cause, share in broken.items() if cause.subject == method}
        most = {c.text: max(s.max() for other, s in own.items() if other.text == c.text) for c in own}
        texts = [_limit_text(problem, limit) + along_the_length(share) for limit, share in most.items()]
        cause = Cause("range", method, "; ".join(texts), ", ".join(dict.fromkeys(c.case for c in own)))
        where = _in_words(problem, cause) + _among(np.any(list(own.values()), axis=0))
        excuse = ""
        if problem.unavoidable & own.keys():
            designs = "design that meets the limits" if problem.limits else "design"
            excuse = f" No {designs} avoids that, so it did not affect the choice."
        yield Finding(
            "out_of_range", method, f"The result is outside {where}: it is an extrapolation.{excuse}"
        )
    for name in _parts(problem):
        rows = outcome.prediction.values[name]
        if np.any(outcome.prediction.flags.get(name, 0) & Flag.ESTIMATE):
            remedy = "To learn why, call `explain` with the methods and inputs of this design."
            yield Finding("estimate", name, f"{name} is only an estimate here. {remedy}")
        with np.errstate(all="ignore"):
            spread = np.nan_to_num(np.ptp(rows, axis=0) / np.abs(rows.mean(axis=0)))
        if spread.max() > LEAST_SPREAD:
            widest = rows[:, spread.argmax()]
            low, high = (problem.amount(name, end, 5) for end in (widest.min(), widest.max()))
            text = f"The methods give {name} from {low} to {high}"
            where = " at one design of the front" * (spread.size > 1)
            yield Finding("spread", name, f"{text}{where}, a spread of {percent(spread.max())}.")


def disagreement(
    problem: Problem, objective: Objective, shared: Designs, own: Designs, theirs: Outcome
) -> Iterator[Finding]:
    """`own` holds each member's best design, and `theirs` the outcome of those."""
    name, here, parts = objective.name, problem.evaluate(shared), []
    for index, member in enumerate(problem.predictor.members(name)):
        now, best = here.prediction.values[name][index, 0], theirs.prediction.values[name][index, index]
        now, best = float(now), float(best)
        gain = (best - now if objective.maximize else now - best) / (abs(now) or 1)
        if gain > LEAST_REGRET:
            moves = [
                problem.equation(varied.name, own[varied.name][index])
                for varied in problem.space
                if own[varied.name][index] != shared[varied.name][0]
                and not all(problem.predictor.ignores(method, varied.name) for method in member)
            ]
            who = " with ".join(method.name for method in member)
            parts.append(
                f"{who} prefers {', '.join(moves)} ({percent(gain, '.1f')} better by its own account)"
            )
    if parts:
        yield Finding(
            "disagreement", name, f"The methods disagree about the best {name}: {'; '.join(parts)}."
        )


def commonest_bar(problem: Problem, sampled: Outcome) -> list[str]:
    """A line on the range that rules out most of the space, if any does."""
    shares = {cause: holds.mean() for cause, holds in sampled.causes.items() if cause.kind == "range"}
    cause = max(shares, key=shares.__getitem__, default=None)
    if cause is None or shares[cause] < 0.01:
        return []
    return [f"Of the designs first tried, {percent(shares[cause])} are outside {_in_words(problem, cause)}."]


def summary(problem: Problem, designs: Designs, values: Mapping[str, np.ndarray]) -> list[str]:
    """The lines that come before the findings."""
    count = count_of(designs)
    lines = ["Best design:" if len(problem.objectives) == 1 else f"Pareto front of {count} designs:"]
    for name in dict.fromkeys([*designs, *problem.asked, *_parts(problem)]):
        low, high, members = values[name].min(), values[name].max(), len(problem.predictor.members(name))
        ends = [problem.amount(name, end) for end in (low, high)]
        shown = f"= {ends[0]}" if low == high else f"from {ends[0]} to {ends[1]}"
        how = f" ({'worst' if problem.robust else 'mean'} of {members} methods)" * (members > 1)
        if cases := problem.predictor.pooled.get(name):
            how = f" ({'worst' if problem.worst_case else 'weighted mean'} of {len(cases)} cases)"
        lines.append(f"  {name} {shown}{how}")
    return lines

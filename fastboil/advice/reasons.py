"""Why points are flagged: which limits they break, how often, and by how much."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from fastboil.advice.origin import Origin, origins
from fastboil.advice.sentences import Reason, sentence_of
from fastboil.declarations.limits import MethodLimit
from fastboil.evaluation.model import LEAST, MOST, SHARE, Model
from fastboil.flags import Flag
from fastboil.jobs.grid import Choice, Grid
from fastboil.jobs.record import kind_of_result
from fastboil.jobs.table import MODEL_AXES
from fastboil.quantities import QUANTITIES
from fastboil.rating.flags import FAILED, FAILURES, OF_THE_MARCH
from fastboil.sweeps.blocks import is_method_axis
from fastboil.units.display import UnitSystem

MOST_POINTS, MOST_DESIGNS = 65_536, 1024
"""A larger sweep, or a larger rating, is sampled."""

_AT_A_POINT: dict[Any, str] = {
    Flag.NO_PROPERTIES: "the fluid's table lacks the state or a property",
    Flag.UNDEFINED: "the formula has no finite, physical value",
    Flag.NOT_CONVERGED: "no solution of q = h dT was found",
}


class Trial(NamedTuple):
    """A model at some points. `method` names it, and `place` has the labels of their fluid and tube."""

    method: str
    model: Model
    inputs: Mapping[str, Any]
    place: tuple[str, ...] = ()
    size: int = 0  # the number of points, if the inputs do not span them all


def commonest_reason(
    source: xr.Dataset | Iterable[Trial], units: UnitSystem = "metric", thing: str | None = None
) -> str:
    """A sentence for a summary, or "" if no point is flagged. `source` may be a sweep or a rating."""
    if not isinstance(source, xr.Dataset):
        return sentence_of(reasons_of(source), thing or "point", units)
    return sentence_of(reasons_in(source), thing or kind_of_result(source).counts, units)


def reasons_of(trials: Iterable[Trial], sampled: bool = False) -> list[Reason]:
    """The commonest first. A limit is not counted where there is no value."""
    found: dict[MethodLimit, Reason] = {}
    totals: Counter[str] = Counter()
    places: dict[Any, set[tuple[str, ...]]] = {}  # of each method, and of each limit
    for trial in trials:
        size, broken = _broken(trial)
        for method in {trial.method, *(limit.method for limit in trial.model.limits)}:
            totals[method] += size
            places.setdefault(method, set()).add(trial.place)
        for limit, (share, least, most) in broken.items():
            reason = found.setdefault(limit, Reason(limit, sampled=sampled))
            reason.count += size * np.count_nonzero(share) / share.size
            reason.length += size * float(share.mean())
            reason.least = float(np.fmin.reduce(np.where(share, least, np.nan), None, initial=reason.least))
            reason.most = float(np.fmax.reduce(np.where(share, most, np.nan), None, initial=reason.most))
            places.setdefault(limit, set()).add(trial.place)
    for reason in found.values():
        reason.total = totals[reason.limit.method]
        reason.places = _in_brief(places[reason.limit], places[reason.limit.method])
        reason.scope = _in_brief(places[reason.limit.method], set().union(*places.values()))
    return sorted(found.values(), key=_commonest_first)


def _commonest_first(reason: Reason) -> tuple[Any, ...]:
    """Of equals, a limit on an input comes before one on a group, since the user can act on it."""
    limit, share = reason.limit, round(reason.length / reason.total, 9)
    return -share, limit.flag == Flag.ESTIMATE, limit.name not in QUANTITIES, limit[:2]


def _in_brief(some: set[tuple[str, ...]], every: set[tuple[str, ...]]) -> list[str]:
    """Nothing if they are all; only the fluids or the tubes, if those tell them from the rest."""
    for part in (slice(0), slice(1, 2), slice(1)):
        if (labels := {place[part] for place in some}).isdisjoint(place[part] for place in every - some):
            return sorted(label for own in labels for label in own)
    return sorted(map(" in ".join, some))


def _broken(trial: Trial) -> tuple[int, dict[MethodLimit, tuple[np.ndarray, Any, Any]]]:
    model, causes = trial.model, (*trial.model.impossible, *trial.model.uncovered)
    wanted = [(limit, end) for limit in model.limits for end in (SHARE, LEAST, MOST)]
    results = model.run(trial.inputs, ("flags", *causes, *wanted), compiled=False)
    flags = results["flags"]
    has_value = flags.astype(int) & FAILED == 0
    found: dict[MethodLimit, Any] = {
        limit: (np.where(has_value, results[limit, SHARE], 0.0), results[limit, LEAST], results[limit, MOST])
        for limit in model.limits
    }
    failures: Mapping[Any, str] = FAILURES | (_AT_A_POINT if model.bits is Flag else {})
    detailed: Mapping[Any, Any] = {Flag.INVALID_INPUT: model.impossible, Flag.NO_PROPERTIES: model.uncovered}
    for flag, words in failures.items():
        left = raised = flags.astype(int) & FAILED == flag
        for cause in detailed.get(flag, ()):
            holds = raised & (results[cause] != 0)
            found[MethodLimit(trial.method, cause, flag, "")], left = (holds, np.nan, np.nan), left & ~holds
        found[MethodLimit(trial.method, words, flag, "")] = (left, np.nan, np.nan)
    cautions: Mapping[Any, str] = OF_THE_MARCH
    for flag, words in cautions.items():
        found[MethodLimit(trial.method, words, flag, "")] = (flags.astype(int) & flag != 0, np.nan, np.nan)
    return trial.size or flags.size, {limit: met for limit, met in found.items() if met[0].any()}


def reasons_in(result: xr.Dataset) -> list[Reason]:
    """For a sweep or a rating. A large one is sampled."""
    return reasons_of(trials_in(result), is_sampled(result))


def is_sampled(result: xr.Dataset) -> bool:
    sizes = [
        size
        for dim, size in result.get("flags", result).sizes.items()
        if not is_method_axis(dim) and dim not in MODEL_AXES
    ]
    return math.prod(sizes) > _most(result)


def trials_in(result: xr.Dataset) -> list[Trial]:
    return [trial for origin in origins(result) for trial in _trials(origin, _most(result))]


def _most(result: xr.Dataset) -> int:
    return MOST_DESIGNS if kind_of_result(result).is_rating else MOST_POINTS


def _trials(origin: Origin, most: int) -> Iterator[Trial]:
    recipe, flags = origin
    grid = recipe.grid if recipe.grid.size <= most else _sample(recipe.grid, most)
    labels = [
        dict(zip(choice.codes.tolist(), np.ravel(flags[name].values).tolist(), strict=False))
        for name, choice in zip(("fluid", "tube"), recipe.grid.choices, strict=False)
    ]
    first = next(name for name in (*flags.dims, *flags.coords) if is_method_axis(name))
    methods = np.ravel(flags[first].values)
    for part in grid.parts():
        place = tuple(own.get(code, "") for own, code in zip(labels, part.group, strict=False))
        for position, models in np.ndenumerate(recipe.models):
            if model := models.get(part.group):
                yield Trial(str(methods[position[0]]), model, part.inputs, place, math.prod(part.shape))


def _sample(grid: Grid, count: int) -> Grid:
    """A seeded Latin hypercube of a grid's points, which meets every value of each axis that is no longer."""
    random = np.random.default_rng(0)
    picks = [random.permutation(np.arange(count) * size // count) for size in grid.shape]
    for pick, size in zip(picks, grid.shape, strict=True):
        pick[pick.argmax()] = size - 1

    def picked(value: Any) -> Any:
        if type(value) is float:
            return value
        return np.resize(
            value[tuple(p if n > 1 else 0 for p, n in zip(picks, value.shape, strict=True))], count
        )

    return replace(
        grid,
        dims=("sample",),
        shape=(count,),
        numbers={name: picked(value) for name, value in grid.numbers.items()},
        fields={name: picked(value) for name, value in grid.fields.items()},
        choices=tuple(c if c.axis is None else Choice(0, c.codes[picks[c.axis]]) for c in grid.choices),
    )

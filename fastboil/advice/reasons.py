"""Why points are flagged: which limits they break, how often, and by how much."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from enum import IntFlag
from typing import NamedTuple, cast

import numpy as np
import xarray as xr

from fastboil.advice.origin import Origin, origins
from fastboil.advice.sentences import Reason, sentence_of
from fastboil.declarations.limits import MethodLimit
from fastboil.evaluation.model import LEAST, MOST, SHARE, Model
from fastboil.flags import FAILURES_AT_A_POINT, Flag
from fastboil.jobs.grid import Choice, Grid
from fastboil.jobs.record import kind_of_result
from fastboil.jobs.table import MODEL_AXES
from fastboil.quantities import QUANTITIES
from fastboil.rating.flags import FAILED, FAILURES, OF_THE_MARCH
from fastboil.sweeps.blocks import is_method_axis
from fastboil.units.display import UnitSystem

MOST_POINTS, MOST_DESIGNS = 65_536, 1024
"""A larger sweep, or a larger rating, is sampled."""

_SHARE_DECIMALS = 9  # shares that differ by less are equal but for rounding


class GroupLabels(NamedTuple):
    """The labels of a fluid and a tube."""

    fluid: str = ""
    tube: str = ""


class ModelRun(NamedTuple):
    """A model at some points. `method` names it, and `place` says which fluid and tube the points have."""

    method: str
    model: Model
    inputs: Mapping[str, float | np.ndarray]
    place: GroupLabels = GroupLabels()
    size: int = 0  # the number of points, if the inputs do not span them all


class _Breach(NamedTuple):
    """How a limit is broken at each point of a run."""

    share: np.ndarray  # 0 or 1 at a point; for a tube, the share of its length
    least: np.ndarray | float = math.nan  # the lowest and the highest value met beyond the limit
    most: np.ndarray | float = math.nan


def commonest_reason(
    source: xr.Dataset | Iterable[ModelRun], units: UnitSystem = "metric", thing: str | None = None
) -> str:
    """A sentence for a summary, or "" if no point is flagged. `source` may be a sweep or a rating."""
    if not isinstance(source, xr.Dataset):
        return sentence_of(reasons_of(source), thing or "point", units)
    return sentence_of(reasons_in(source), thing or kind_of_result(source).counts, units)


def reasons_of(runs: Iterable[ModelRun], sampled: bool = False) -> list[Reason]:
    """Every cause of a flag, the commonest first. A limit is not counted where there is no value."""
    reasons: dict[MethodLimit, Reason] = {}
    points_of_method: Counter[str] = Counter()
    places_of_method: defaultdict[str, set[GroupLabels]] = defaultdict(set)
    places_of_limit: defaultdict[MethodLimit, set[GroupLabels]] = defaultdict(set)
    for run in runs:
        size, breaches = _breaches(run)
        for method in {run.method, *(limit.method for limit in run.model.limits)}:
            points_of_method[method] += size
            places_of_method[method].add(run.place)
        for limit, breach in breaches.items():
            _add_breach(reasons.setdefault(limit, Reason(limit, sampled=sampled)), breach, size)
            places_of_limit[limit].add(run.place)

    every_place = set().union(*places_of_method.values())
    for limit, reason in reasons.items():
        reason.total = points_of_method[limit.method]
        reason.places = _in_brief(places_of_limit[limit], places_of_method[limit.method])
        reason.scope = _in_brief(places_of_method[limit.method], every_place)
    return sorted(reasons.values(), key=_commonest_first)


def _add_breach(reason: Reason, breach: _Breach, size: int) -> None:
    """The breach stands for `size` points."""
    reason.count += size * np.count_nonzero(breach.share) / breach.share.size
    reason.length += size * float(breach.share.mean())
    least, most = (np.where(breach.share, values, np.nan) for values in (breach.least, breach.most))
    reason.least = float(np.fmin.reduce(least, axis=None, initial=reason.least))
    reason.most = float(np.fmax.reduce(most, axis=None, initial=reason.most))


def _commonest_first(reason: Reason) -> tuple[float, bool, bool, str, str]:
    """Of equals, a limit on an input comes before one on a group, since the user can act on it."""
    limit, share = reason.limit, round(reason.length / reason.total, _SHARE_DECIMALS)
    return -share, limit.flag == Flag.ESTIMATE, limit.name not in QUANTITIES, limit.method, limit.text


def _in_brief(some: set[GroupLabels], every: set[GroupLabels]) -> list[str]:
    """The fewest labels that tell some places from the rest: none, their tubes, their fluids, or both."""
    others = every - some
    if not others:
        return []
    tubes, fluids = {place.tube for place in some}, {place.fluid for place in some}
    if not any(place.tube in tubes for place in others):
        return sorted(tubes)
    if not any(place.fluid in fluids for place in others):
        return sorted(fluids)
    return sorted(f"{place.fluid} in {place.tube}" for place in some)


def _breaches(run: ModelRun) -> tuple[int, dict[MethodLimit, _Breach]]:
    """The number of its points, and each cause of a flag that holds at any of them."""
    model = run.model
    wanted = [(limit, figure) for limit in model.limits for figure in (SHARE, LEAST, MOST)]
    results = model.run(run.inputs, ("flags", *model.impossible, *model.uncovered, *wanted), compiled=False)
    has_value = results["flags"].astype(int) & FAILED == 0
    breaches = {}
    for limit in model.limits:
        share = np.where(has_value, results[limit, SHARE], 0.0)
        breaches[limit] = _Breach(share, results[limit, LEAST], results[limit, MOST])
    for flag, words, holds in _other_causes(model, results):
        breaches[MethodLimit(run.method, words, cast(Flag, flag), whose="")] = _Breach(holds)
    met = {limit: breach for limit, breach in breaches.items() if breach.share.any()}
    return run.size or results["flags"].size, met


def _other_causes(
    model: Model, results: Mapping[Hashable, np.ndarray]
) -> Iterator[tuple[IntFlag, str, np.ndarray]]:
    """The causes that are no method's limit: each one's flag, its words, and where it holds."""
    flags = results["flags"].astype(int)
    failures: dict[IntFlag, str] = dict(FAILURES.items())
    if model.bits is Flag:
        failures.update(FAILURES_AT_A_POINT.items())
    named_causes: dict[IntFlag, tuple[str, ...]] = {
        Flag.INVALID_INPUT: model.impossible,
        Flag.NO_PROPERTIES: model.uncovered,
    }
    for flag, general_words in failures.items():
        raised = flags & FAILED == flag
        unexplained = raised
        for cause in named_causes.get(flag, ()):
            holds = raised & (results[cause] != 0)
            unexplained = unexplained & ~holds
            yield flag, cause, holds
        yield flag, general_words, unexplained
    for flag, words in OF_THE_MARCH.items():
        yield flag, words, flags & flag != 0


def reasons_in(result: xr.Dataset) -> list[Reason]:
    """The reasons of a sweep or a rating. A large one is sampled."""
    return reasons_of(model_runs_in(result), is_sampled(result))


def is_sampled(result: xr.Dataset) -> bool:
    """Whether a result is so large that its reasons are those of a sample."""
    sizes = [
        size
        for dim, size in result.get("flags", result).sizes.items()
        if not is_method_axis(dim) and dim not in MODEL_AXES
    ]
    return math.prod(sizes) > _most_examined(result)


def model_runs_in(result: xr.Dataset) -> list[ModelRun]:
    return [run for origin in origins(result) for run in _model_runs(origin, _most_examined(result))]


def _most_examined(result: xr.Dataset) -> int:
    return MOST_DESIGNS if kind_of_result(result).is_rating else MOST_POINTS


def _model_runs(origin: Origin, most: int) -> Iterator[ModelRun]:
    recipe, flags = origin
    grid = recipe.grid if recipe.grid.size <= most else _sample(recipe.grid, most)
    fluid_choice, tube_choice, _ = recipe.grid.choices
    fluids, tubes = _labels(fluid_choice, flags["fluid"]), _labels(tube_choice, flags["tube"])
    first_axis = next(name for name in (*flags.dims, *flags.coords) if is_method_axis(name))
    methods = np.ravel(flags[first_axis].values)
    for part in grid.parts():
        place = GroupLabels(fluids.get(part.group.fluid, ""), tubes.get(part.group.tube, ""))
        for position, models in np.ndenumerate(recipe.models):
            if model := models.get(part.group):
                yield ModelRun(str(methods[position[0]]), model, part.inputs, place, math.prod(part.shape))


def _labels(choice: Choice, coordinate: xr.DataArray) -> dict[int, str]:
    """The label of each fluid or tube, by its number in the grid. It is empty if the job has only one."""
    return dict(zip(choice.codes.tolist(), np.ravel(coordinate.values).tolist(), strict=False))


def _sample(grid: Grid, count: int) -> Grid:
    """A seeded Latin hypercube of a grid's points. It meets every value of an axis no longer than `count`."""
    random = np.random.default_rng(0)
    positions = []  # for each axis, the position of each sampled point along it
    for size in grid.shape:
        along_axis = random.permutation(np.arange(count) * size // count)
        along_axis[along_axis.argmax()] = size - 1  # limits are likeliest to be broken at an end
        positions.append(along_axis)

    def sampled(values: np.ndarray) -> np.ndarray:
        index = tuple(along if size > 1 else 0 for along, size in zip(positions, values.shape, strict=True))
        return np.resize(values[index], count)

    def sampled_choice(choice: Choice) -> Choice:
        return choice if choice.axis is None else Choice(0, choice.codes[positions[choice.axis]])

    arrays = {name: sampled(value) for name, value in grid.numbers.items() if type(value) is not float}
    return replace(
        grid,
        dims=("sample",),
        shape=(count,),
        numbers=grid.numbers | arrays,
        fields={name: sampled(values) for name, values in grid.fields.items()},
        choices=tuple(map(sampled_choice, grid.choices)),
    )

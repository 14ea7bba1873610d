"""The values along a tube or up a bundle: a model's loops, taken again one step at a time."""

from collections.abc import Iterator, Mapping

import numpy as np

from fastboil.jobs.grid import Part
from fastboil.rating.flags import FAILED
from fastboil.rating.marching.zones import zones_of
from fastboil.rating.rating_model import (
    FOUND,
    HAS_VALUES,
    INLET,
    OUTLET,
    ROWS,
    STATE,
    RatingModel,
    Zone,
    dotted,
)
from fastboil.rating.refrigerant import TWO_PHASE
from fastboil.sweeps.recipe import Recipe

Arrays = dict[str, np.ndarray]
OF_THE_ENDS = ("z", "x", "p", "T", "T_stream")
"""The profiles that have values of their own at the inlet and the outlet. The others are copied there."""

_ALWAYS_SHOWN = (INLET, TWO_PHASE, ROWS, OUTLET)


def stations(model: RatingModel) -> dict[str, int]:
    """The number of profile points in each part of a tube or a bundle, in order."""
    if _is_bundle(model):
        return {ROWS: model.setup.steps}
    return {INLET: 1, **zones_of(model.setup), OUTLET: 1}


def profiles_of(recipe: Recipe, threads: int) -> Arrays:
    """Each profile, with the stations on a last axis. Zones that no design enters are left out."""
    arrays: Arrays = {}
    counts: dict[str, int] = {}
    shown = set(_ALWAYS_SHOWN)
    for part in recipe.grid.parts():
        with_stations = Part(part.group, (*part.where, slice(None)), part.shape, {})
        for position, models in np.ndenumerate(recipe.models):
            model = models.get(part.group)
            if model is None:
                continue
            counts = stations(model)
            profiles, entered = _profiles_of_part(model, part, threads)
            shown |= entered
            for name, values in profiles.items():
                if name not in arrays:
                    arrays[name] = np.full((*recipe.shape, len(values)), np.nan)
                with_stations.put(arrays[name][position], np.moveaxis(values, 0, -1))
    is_shown = np.repeat([name in shown for name in counts], list(counts.values()))
    if is_shown.all():
        return arrays
    return {name: values[..., is_shown] for name, values in arrays.items()}


def _is_bundle(model: RatingModel) -> bool:
    return model.zones[0].name == ROWS


def _profiles_of_part(model: RatingModel, part: Part, threads: int) -> tuple[Arrays, set[str]]:
    """The profiles, with the stations on a first axis; and the zones that any of these designs enters."""
    known = model.run(part.inputs, ["flags", *model.for_profiles], threads=threads)
    first_station, count = {}, 0
    for name, points in stations(model).items():
        first_station[name] = count
        count += points
    profiles: Arrays = {}
    entered = set()
    for zone in model.zones:
        any_enters = (known[dotted(zone.name, "failure")] == 0).any()
        if not (any_enters or zone.name in _ALWAYS_SHOWN):
            continue
        entered.add(zone.name)
        for station, middle in enumerate(_steps(model, zone, part, known, threads), first_station[zone.name]):
            for name, values in middle.items():
                if name not in profiles:
                    profiles[name] = np.full((count, *part.shape), np.nan)
                profiles[name][station] = values
    if not _is_bundle(model):
        _add_the_ends(profiles, known)
    return profiles, entered


def _steps(
    model: RatingModel, zone: Zone, part: Part, known: Mapping[str, np.ndarray], threads: int
) -> Iterator[Arrays]:
    """The values at the middle of each step of a zone."""
    program = model.step_program(zone)
    inputs = part.inputs | {name: known[dotted(FOUND, name)] for name in zone.found}
    state = {dotted(STATE, field): known[dotted(zone.name, field)] for field in zone.state_fields}
    for _ in range(zone.steps):
        results = program.run(inputs | state, dict.fromkeys(program.results, np.float64), threads=threads)
        state = {name: results.pop(name) for name in state}
        has_values = results.pop(HAS_VALUES) > 0
        yield {name: np.where(has_values, values, np.nan) for name, values in results.items()}


def _add_the_ends(profiles: Arrays, known: Mapping[str, np.ndarray]) -> None:
    """Fill in the inlet and the outlet. A zone that a design skips repeats the end that lies beside it."""
    is_marched = ~np.isnan(profiles["z"])
    first = is_marched.argmax(axis=0)
    last = len(is_marched) - 1 - is_marched[::-1].argmax(axis=0)
    station = np.expand_dims(np.arange(len(is_marched)), tuple(range(1, is_marched.ndim)))
    is_before = (station < first) & is_marched.any(axis=0)
    is_after = (station > last) & (known["flags"] & FAILED == 0)
    for name, values in profiles.items():
        for end, is_at_this_end, nearest in ((INLET, is_before, first), (OUTLET, is_after, last)):
            if name in OF_THE_ENDS:
                at_the_end = known[dotted(end, name)]
            else:
                at_the_end = np.take_along_axis(values, np.asarray(nearest)[None], axis=0)
            np.copyto(values, at_the_end, where=is_at_this_end)

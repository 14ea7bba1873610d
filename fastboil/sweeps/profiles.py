"""The values along a tube or up a bundle: a model's loops, taken again one step at a time."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fastboil.jobs.grid import Part
from fastboil.rating.flags import FAILED
from fastboil.rating.marching.march import zones_of
from fastboil.rating.rating_model import RatingModel, Stretch
from fastboil.rating.refrigerant import TWO_PHASE
from fastboil.sweeps.recipe import Recipe

Arrays = dict[str, np.ndarray]
OF_THE_ENDS = {"z": "z", "x": "x", "p": "p", "T": "T", "T_stream": "T_other"}


def stations(model: RatingModel) -> dict[str, int]:
    """The number of profile points in each part of a tube or a bundle."""
    if model.setup.methods.dpdz is None:
        return {stretch.name: stretch.steps for stretch in model.stretches}
    return {"inlet": 1, **zones_of(model.setup), "outlet": 1}


def profiles_of(recipe: Recipe, threads: int) -> Arrays:
    """Each profile, with the stations on a last axis. Zones that no design enters are left out."""
    arrays: Arrays = {}
    counts: dict[str, int] = {}
    used = {"inlet", TWO_PHASE, "rows", "outlet"}
    for part in recipe.grid.parts():
        for position, models in np.ndenumerate(recipe.models):
            if (model := models.get(part.group)) is not None:
                counts = stations(model)
                along, entered = _along(model, part, counts, threads)
                used |= entered
                for name, values in along.items():
                    if name not in arrays:
                        arrays[name] = np.full((*recipe.shape, len(values)), np.nan)
                    whole = Part(part.group, (*part.where, slice(None)), part.shape, {})
                    whole.put(arrays[name][position], np.moveaxis(values, 0, -1))
    kept = np.repeat([name in used for name in counts], list(counts.values()))
    return arrays if kept.all() else {name: values[..., kept] for name, values in arrays.items()}


def _along(
    model: RatingModel, part: Part, counts: Mapping[str, int], threads: int
) -> tuple[Arrays, set[str]]:
    parts = (*counts, "found")
    keys = [key for key in model.program.results if isinstance(key, tuple) and key[0] in parts]
    known = model.run(part.inputs, ["flags", *keys], threads=threads)
    firsts = dict(zip(counts, np.cumsum([0, *counts.values()]).tolist(), strict=False))
    along: Arrays = {}
    entered = set()
    for stretch in model.stretches:
        if stretch.name in (TWO_PHASE, "rows") or (known[stretch.name, "start", "failure"] == 0).any():
            entered.add(stretch.name)
            for number, middle in enumerate(
                _steps(model, stretch, part, known, threads), firsts[stretch.name]
            ):
                for name, values in middle.items():
                    if name not in along:
                        along[name] = np.full((sum(counts.values()), *part.shape), np.nan)
                    along[name][number] = values
    if "inlet" in counts:
        _add_the_ends(along, known)
    return along, entered


def _steps(model: RatingModel, stretch: Stretch, part: Part, known: Mapping[Any, Any], threads: int) -> Any:
    program = model.step_program(stretch)
    inputs = part.inputs | {name: known["found", name] for name in stretch.found}
    state = {f"state.{field}": known[stretch.name, "start", field] for field in stretch.record._fields}
    for _ in range(stretch.steps):
        results = program.run(inputs | state, dict.fromkeys(program.results, np.float64), threads=threads)
        state = {name: results.pop(name) for name in state}
        shown = results.pop("shown") > 0
        yield {name: np.where(shown, values, np.nan) for name, values in results.items()}


def _add_the_ends(along: Arrays, known: Mapping[Any, np.ndarray]) -> None:
    """A zone that a design skips repeats the end that lies beside it."""
    marched = ~np.isnan(along["z"])
    first, last = marched.argmax(axis=0), len(marched) - 1 - marched[::-1].argmax(axis=0)
    station = np.arange(len(marched)).reshape(-1, *[1] * (marched.ndim - 1))
    before, after = (station < first) & marched.any(axis=0), (station > last) & (known["flags"] & FAILED == 0)
    for name, rows in along.items():
        for where, end, neighbour in ((before, "inlet", first), (after, "outlet", last)):
            beside = np.take_along_axis(rows, np.asarray(neighbour)[None], axis=0)
            np.copyto(rows, known[end, OF_THE_ENDS[name]] if name in OF_THE_ENDS else beside, where=where)

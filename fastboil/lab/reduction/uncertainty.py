"""Carry the instruments' accuracies through a reduction, to first order or by Monte Carlo."""

import zlib
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from fastboil.errors import InputError
from fastboil.lab.reduction.balance import Values
from fastboil.lab.reduction.experiment import Experiment

MOST_EFFECTS = 10_000_000  # instruments × points
_STEP = 0.01  # of a standard uncertainty, for central differences
_BLOCK = 200_000  # numbers in one array, which bounds the memory
_TAIL = 0.025


def _perturbed(
    experiment: Experiment, inputs: Values, errors: Mapping[str, np.ndarray], names: Collection[str]
) -> Iterator[tuple[slice, dict[str, np.ndarray]]]:
    """The results for blocks of runs, with `errors` (in standard uncertainties) along the first axis."""
    (runs, points), draws = experiment.shape, len(next(iter(errors.values())))
    runs_at_once, draws_at_once = max(1, _BLOCK // (draws * points)), max(1, _BLOCK // points)
    for start in range(0, runs, runs_at_once):
        block = slice(start, min(start + runs_at_once, runs))
        nominal = {name: value[:, block] if np.ndim(value) else value for name, value in inputs.items()}
        sizes = {name: experiment.rig.accuracy[name].standard(nominal[name]) for name in errors}
        found = {name: np.empty((draws, block.stop - start, points)) for name in names}
        for first in range(0, draws, draws_at_once):
            part = slice(first, first + draws_at_once)
            drawn = {name: nominal[name] + sizes[name] * errors[name][part, None, None] for name in errors}
            values = experiment.run(nominal | drawn).values
            for name in names:
                found[name][part] = values[name]
        yield block, found


def effects(experiment: Experiment, inputs: Values, names: Collection[str]) -> dict[str, np.ndarray]:
    """What one standard uncertainty of each instrument does to each result: (instruments, runs, points)."""
    count = len(experiment.instruments)
    if count * np.prod(experiment.shape) > MOST_EFFECTS:
        raise InputError(
            f"{count} instruments at {np.prod(experiment.shape):,} points are more than the limit of "
            f"{MOST_EFFECTS:,} shares. Reduce fewer runs at once, or leave the uncertainty out."
        )
    nudges = _STEP * np.hstack([np.eye(count), -np.eye(count)])
    found = {name: np.empty((count, *experiment.shape)) for name in names}
    for block, values in _perturbed(
        experiment, inputs, dict(zip(experiment.instruments, nudges, strict=True)), names
    ):
        for name, value in values.items():
            with np.errstate(invalid="ignore"):
                found[name][:, block] = (value[:count] - value[count:]) / (2 * _STEP)
    return found


def intervals(
    experiment: Experiment, inputs: Values, names: Collection[str], samples: int, seed: int
) -> dict[str, np.ndarray]:
    """The 2.5th and 97.5th percentiles of each result: (2, runs, points).

    Each instrument has its own random stream, the same for every run, so a run's interval depends
    neither on the other runs nor on the order of the columns.
    """
    errors = {
        name: experiment.rig.accuracy[name].deviates(
            np.random.default_rng([seed, zlib.crc32(name.encode())]), samples
        )
        for name in experiment.instruments
    }
    found = {name: np.empty((2, *experiment.shape)) for name in names}
    for block, values in _perturbed(experiment, inputs, errors, names):
        for name, value in values.items():
            ordered = np.sort(value, axis=0)  # draws that left a property table sort last
            last = np.count_nonzero(~np.isnan(ordered), axis=0) - 1
            tail = np.floor(_TAIL * np.maximum(last, 0)).astype(int)
            found[name][:, block] = np.take_along_axis(ordered, np.stack([tail, last - tail]), axis=0)
    return found

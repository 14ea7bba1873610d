"""Turning flags into warnings that name the cause."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from fastboil.declarations.limits import AUTHORS
from fastboil.engine import Value
from fastboil.engine.program import Program
from fastboil.engine.running.cost import COMPILE_FROM
from fastboil.errors import InputError, InputWarning, RangeWarning, warn
from fastboil.evaluation.model import SHARE
from fastboil.evaluation.point_model import PointModel, state_ranges
from fastboil.evaluation.ranges import H_VANISHES
from fastboil.flags import FAILURES_AT_A_POINT, Flag
from fastboil.wording import counted_among, is_or_are, joined

_SAMPLE = 512  # points of a large job, at which the broken limits are looked up
_MOST_INVALID = 100_000  # points at which the impossible inputs are looked up
_Holding = Callable[[tuple[str, ...]], list[str]]
"""Of some causes that a model knows, it gives those that hold at the points in question."""
_OUT_OF_RANGE, _ESTIMATE = int(Flag.OUT_OF_RANGE), int(Flag.ESTIMATE)
_KEPT = _OUT_OF_RANGE | _ESTIMATE
_WORD = 23  # bits; a float32 holds one more, which marks a point without a value
_NO_VALUE = 1 << _WORD


def warn_of_q_source(models: Sequence[PointModel]) -> None:
    """For models that turn dT into q by a method which the user did not choose."""
    names = list(dict.fromkeys(model.method.name for model in models))
    sources = joined(dict.fromkeys(model.q_from.name for model in models if model.q_from))
    needs = "needs" if len(names) == 1 else "need"
    advice = "Choose with q_from, among the methods that suit the tube."
    warn(f"{', '.join(names)} {needs} q, which is taken from dT by {sources}. {advice}")


@lru_cache(maxsize=256)
def _with_broken(model: PointModel) -> tuple[Program, dict[Hashable, np.dtype]]:
    """A program that gives the value and tells which limits are broken, and the dtypes of its results.

    Each limit has one bit. The bits are packed into words, which are the results named 0, 1 and so on.
    """
    traced: Mapping[Hashable, Value] = model.program.results
    variable = model.method.variable
    results: dict[Hashable, Value] = {variable: traced[variable]}
    for word, first in enumerate(range(0, max(len(model.limits), 1), _WORD)):
        bits: Value = 0.0
        for bit, limit in enumerate(model.limits[first : first + _WORD]):
            bits = np.where(traced[limit, SHARE], bits + 2.0**bit, bits)
        results[word] = np.where(np.isnan(traced[variable]), float(_NO_VALUE), bits)
    dtypes = dict.fromkeys(results, np.dtype(np.int32)) | {variable: model.dtypes[variable]}
    return Program(lambda _: results, model.program.names), dtypes


@lru_cache(maxsize=256)
def _masks(model: PointModel, flag: int) -> list[int]:
    """In each word, the bits of the limits that raise the flag."""
    bits = sum(1 << bit for bit, limit in enumerate(model.limits) if limit.flag == flag)
    return [(bits >> first) & (_NO_VALUE - 1) for first in range(0, max(len(model.limits), 1), _WORD)]


def report_point(model: PointModel, inputs: Mapping[str, float], flags: int) -> None:
    def holding(names: tuple[str, ...]) -> list[str]:
        return [name for name, holds in zip(names, model.program.point(inputs, names), strict=True) if holds]

    if flags > _KEPT:
        _report_failures(model, {Flag(flags): 1}, 1, holding)
    else:
        program, dtypes = _with_broken(model)
        words = tuple(map(int, program.point(inputs, tuple(dtypes)[1:])))
        _report_cautions(model, flags & _OUT_OF_RANGE, flags // _ESTIMATE, 1, words)


def run_and_report(model: PointModel, inputs: Mapping[str, Any], size: int, threads: int) -> np.ndarray:
    """The values. A small job's kernel names the broken limits itself, which is faster than looking later."""
    if size < COMPILE_FROM:
        program, dtypes = _with_broken(model)
        values, *bits = program.run(inputs, dtypes, threads=threads, precision=model.precision).values()
        words = tuple([int(np.bitwise_or.reduce(word, axis=None)) for word in bits])
        if words[0] < _NO_VALUE:
            if any(words):
                counts = (_count(bits, words, _masks(model, flag)) for flag in (_OUT_OF_RANGE, _ESTIMATE))
                _report_cautions(model, next(counts), next(counts), size, words)
            return values
    values, flags = model.run(inputs, (model.method.variable, "flags"), threads=threads).values()
    _report_array(model, inputs, flags)
    return values


def _count(bits: Sequence[np.ndarray], words: Sequence[int], masks: Sequence[int]) -> int:
    """The points that have any bit of the masks. `words` hold the bits that any point has."""
    chosen = [
        word & mask if met & ~mask else word
        for word, met, mask in zip(bits, words, masks, strict=True)
        if met & mask
    ]
    return int(np.count_nonzero(reduce(np.bitwise_or, chosen))) if chosen else 0


def _report_array(model: PointModel, inputs: Mapping[str, Any], flags: np.ndarray) -> None:
    flat = flags.reshape(-1)
    met = int(np.bitwise_or.reduce(flat))

    def at_points(places: np.ndarray, names: tuple[Hashable, ...], source: Program) -> tuple[Any, ...]:
        at = np.unravel_index(places, flags.shape or (1,))
        arrays = (name for name, value in inputs.items() if type(value) is not float)
        sample = {name: np.broadcast_to(inputs[name], flags.shape or (1,))[at] for name in arrays}
        return source.some({**inputs, **sample}, names)

    if met > _KEPT:
        failed = np.flatnonzero(flat > _KEPT)
        codes, counts = np.unique(flat[failed], return_counts=True)
        causes = {Flag(int(code)): int(count) for code, count in zip(codes, counts, strict=True)}
        invalid = failed[flat[failed] == Flag.INVALID_INPUT]

        def holding(names: tuple[str, ...]) -> list[str]:
            results = at_points(invalid[:: 1 + invalid.size // _MOST_INVALID], names, model.program)
            return [name for name, holds in zip(names, results, strict=True) if holds.any()]

        _report_failures(model, causes, flat.size, holding)
    if met & _KEPT:
        flagged = {
            flag: flat.view(bool) if met == 1 else (flat & flag) != 0
            for flag in (_OUT_OF_RANGE, _ESTIMATE)
            if met & flag
        }
        program, dtypes = _with_broken(model)
        places = np.concatenate([_sample_of(where) for where in flagged.values()])
        bits = [word.astype(int) for word in at_points(places, tuple(dtypes)[1:], program)]
        outside, estimated = (int(np.count_nonzero(flagged.get(f, 0))) for f in (_OUT_OF_RANGE, _ESTIMATE))
        words = tuple(int(np.bitwise_or.reduce(word, axis=None)) for word in bits)
        _report_cautions(model, outside, estimated, flat.size, words)


def _sample_of(flagged: np.ndarray) -> np.ndarray:
    """Listing every flagged point would cost as much as the kernel did."""
    step = 1 + flagged.size // _SAMPLE
    return np.append(np.flatnonzero(flagged[::step]) * step, flagged.argmax())


def _points(count: int, total: int) -> str:
    return "the point is" if total == 1 else f"{counted_among(count, total, 'point')} {is_or_are(count)}"


def _report_failures(model: PointModel, counts: Mapping[Flag, int], total: int, holding: _Holding) -> None:
    spans = state_ranges(model.fluid, ["T_sat"]).values()
    table = " ".join([model.fluid.name, *("({:.2f} to {:.2f} K)".format(*span) for span in spans)])
    reasons = {
        Flag.INVALID_INPUT: lambda: "impossible input: " + "; ".join(holding(model.impossible)),
        Flag.NO_PROPERTIES: lambda: (
            f"the table of {table} lacks the state or a property there"
            if spans
            else "rho_v is not below rho_l"
        ),
        Flag.UNDEFINED: lambda: f"{FAILURES_AT_A_POINT[Flag.UNDEFINED]} there",
        Flag.NOT_CONVERGED: lambda: FAILURES_AT_A_POINT[Flag.NOT_CONVERGED],
    }
    if total in (counts.get(Flag.INVALID_INPUT), counts.get(Flag.NO_PROPERTIES)):
        raise InputError(f"{model.method.name} cannot run at any point: {reasons[next(iter(counts))]()}.")
    parts = [f"{_points(count, total)} NaN ({reasons[flag]()})" for flag, count in counts.items()]
    warn(f"{model.method.name}: {', and '.join(parts)}.", InputWarning)


def _report_cautions(
    model: PointModel, outside: int, estimated: int, total: int, words: tuple[int, ...]
) -> None:
    counts = ((_OUT_OF_RANGE, outside), (_ESTIMATE, estimated))
    parts = [f"{_points(count, total)} {_caution(model, flag, words)}" for flag, count in counts if count]
    warn(f"{model.method.name}: {', and '.join(parts)}.", RangeWarning)


@lru_cache(maxsize=256)
def _caution(model: PointModel, flag: int, words: tuple[int, ...]) -> str:
    tested = [limit for limit in model.limits if limit.flag == flag and limit.text != H_VANISHES]
    bits = sum(word << _WORD * place for place, word in enumerate(words))
    broken = [limit for bit, limit in enumerate(model.limits) if bits >> bit & 1 and limit in tested]
    if flag == _ESTIMATE:
        return f"flagged as an estimate: {'; '.join(limit.text for limit in broken or tested)}"
    published = "published " if all(limit.whose == AUTHORS for limit in broken or tested) else ""
    # A vanishing h follows from other causes, so it is named when nothing else is broken.
    return f"outside its {published}range, which includes {'; '.join(map(str, broken)) or H_VANISHES}"

"""`explain`: every limit that a job breaks, as a table."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from fastboil.advice.reasons import is_sampled, reasons_in
from fastboil.advice.sentences import Reason, limit_in_words, sentence_of, values_in_words
from fastboil.declarations.method import VARIABLE_OF_FAMILY
from fastboil.errors import InputError, InputWarning, NoEffectWarning, RangeWarning, suggest, warn
from fastboil.evaluation.inputs import OPTION_NAMES, quantity_of
from fastboil.fluids import separate_properties
from fastboil.jobs.job import choose_methods, read_job, refuse_rating_inputs, tubes_in
from fastboil.jobs.record import is_from_this_release, kind_of_result
from fastboil.jobs.table import WAYS_TO_RUN, JobKind, kind_of
from fastboil.sweeps.datasets import lazy_dataset
from fastboil.tubes import Tube
from fastboil.units.conversion import require_same_index, to_si
from fastboil.units.display import UnitSystem, unit_system
from fastboil.wording import flag_names

if TYPE_CHECKING:
    from fastboil.evaluation.arguments import FluidsLike, MethodsLike, Numbers, TubesLike

_COLUMNS = "method limit whose met share affected least most excess unit flag where"


def explain(
    methods: "MethodsLike | xr.Dataset",
    *,
    fluid: "FluidsLike | None" = None,
    tube: "TubesLike | None" = None,
    units: UnitSystem = "metric",
    **inputs: "Numbers | MethodsLike | None",
) -> pd.DataFrame:
    """Why a job's results are flagged: each limit that is broken, whose it is, and by how much.

    Arguments that `evaluate` would take (one method by itself, one fluid, one tube, and arrays that
    broadcast) are paired as it pairs them. Any others are crossed, as in `sweep`; to cross arrays of equal
    length, put the method in a list. With an inlet such as `x_in`, the job is a rating.

    Above 65,536 points, or 1,024 designs, the figures are those of a seeded sample, and a warning says so.

    Parameters
    ----------
    methods : str, Method, list of them, or xarray.Dataset
        As for `evaluate`, `sweep`, `rate` or `rate_bundle`. Or, by itself, the result of a sweep or a rating.
    fluid : str, dict, Fluid, or list of them
        The fluid of that job.
    tube : Tube, or list of them
        Its tube.
    units : {"metric", "us", "si"}
        The units of the words in `limit` and `met`. The columns of numbers are always in SI.
    **inputs
        Its other arguments, in SI or as text with a unit.

    Returns
    -------
    pandas.DataFrame
        A row for each limit that is broken and for each other cause of a flag, the commonest first. It is
        empty if every flag is 0. `attrs["summary"]` gives the commonest reason as a sentence.

        - `method`, `limit`, `whose`: the limit in words, and whose it is;
        - `met`: the values met beyond it, in words; `least`, `most` and `unit` give them in SI;
        - `excess`: how far the furthest of them lies beyond the limit, in `unit`;
        - `share`: the share of the method's points, or of the tubes' length, at which it is broken;
        - `affected`: the share of the points, or of the designs, at which it is broken anywhere;
        - `flag`: the flag that it raises; `where`: its fluids and tubes, unless it is broken with all.
    """
    units = unit_system(units)
    if isinstance(methods, xr.Dataset):
        if fluid is not None or tube is not None or inputs:
            raise InputError("explain takes a result alone, or the arguments of a job, but not both.")
        result = methods
    elif fluid is None or tube is None:
        hint = "".join(suggest(name, ["fluid", "tube"]) for name in inputs)
        raise InputError(f"explain needs fluid and tube, as evaluate, sweep and rate do.{hint}")
    else:
        result = _lazy_job(methods, fluid, tube, inputs)
    reasons = reasons_in(result)
    table = pd.DataFrame([_row(reason, units) for reason in reasons], columns=_COLUMNS.split())
    sampled = is_sampled(result)
    table.attrs = {"summary": sentence_of(reasons, kind_of_result(result).counts, units)}
    table.attrs["sampled"] = sampled
    if not is_from_this_release(result.attrs):
        warn(
            f"The result is from another release of fastboil ({result.attrs.get('fastboil_version')}). These "
            "reasons follow today's methods and limits, so they may differ from the flags that it holds."
        )
    if sampled:
        warn("The job is large, so these reasons are those of a sample. A rare one may be missing.")
    return table


def _row(reason: Reason, units: UnitSystem) -> tuple[Any, ...]:
    limit = reason.limit
    return (
        limit.method,
        limit_in_words(limit, units),
        limit.whose,
        values_in_words(reason, units),
        reason.length / reason.total,
        reason.count / reason.total,
        reason.least,
        reason.most,
        float(np.maximum(limit.low - reason.least, reason.most - limit.high)),
        limit.unit,
        flag_names(limit.flag),
        ", ".join(reason.places),
    )


@contextmanager
def without_warnings_of_flags() -> Iterator[None]:
    """The reasons say the same more fully."""
    with warnings.catch_warnings():
        for category in (InputWarning, NoEffectWarning, RangeWarning):
            warnings.simplefilter("ignore", category)
        yield


def _lazy_job(
    methods: "MethodsLike", fluid: "FluidsLike", tube: "TubesLike", inputs: dict[str, Any]
) -> xr.Dataset:
    """The sweep or rating that the arguments describe."""
    inputs = {name: value for name, value in inputs.items() if value is not None and name not in WAYS_TO_RUN}
    tube, tubes = tubes_in(tube)
    kind = kind_of(inputs, tubes[0])
    with without_warnings_of_flags():
        chosen = choose_methods(kind, methods, tubes)
        if kind is JobKind.POINT:
            refuse_rating_inputs(inputs, chosen.methods, tubes[0])
            if _is_one_method(methods) and isinstance(tube, Tube) and not isinstance(fluid, list | tuple):
                fluid, properties = separate_properties(fluid)
                tube, inputs = _paired(tube, inputs | properties)
        return lazy_dataset(read_job(kind, chosen, fluid, tube, inputs))


def _is_one_method(methods: "MethodsLike") -> bool:
    if isinstance(methods, str):
        return methods not in VARIABLE_OF_FAMILY
    return not isinstance(methods, Iterable)


def _paired(tube: Tube, inputs: dict[str, Any]) -> tuple[Tube, dict[str, Any]]:
    """Arrays that broadcast, with the dimensions that they would share under NumPy. Others are left alone."""
    require_same_index(inputs)
    numbers = {}
    for name in inputs.keys() - set(OPTION_NAMES):
        with suppress(InputError):  # `sweep` says what is wrong, which may be the name
            numbers[name] = to_si(inputs[name], quantity_of(name))
    arrays = {name: value for name, value in (numbers | tube.numbers).items() if np.ndim(value)}
    try:
        np.broadcast_shapes(*map(np.shape, arrays.values()))
    except ValueError:
        return tube, inputs | numbers
    if any(isinstance(array, xr.DataArray) for array in arrays.values()):
        return tube, inputs | numbers
    labelled = {
        name: xr.DataArray(array, dims=[f"axis_{axis}" for axis in range(array.ndim, 0, -1)]).squeeze()
        for name, array in arrays.items()
    }
    return tube.with_numbers(labelled), inputs | {n: labelled.get(n, value) for n, value in numbers.items()}

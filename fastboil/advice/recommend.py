"""`recommend`: the methods for one fluid, tube and set of conditions, the best supported first."""

from collections.abc import Sequence
from typing import NamedTuple, Unpack, cast

import numpy as np
import pandas as pd

from fastboil.advice.accuracy import error_in_words
from fastboil.advice.explain import without_warnings_of_flags
from fastboil.advice.reasons import ModelRun, is_sampled, model_runs_in, reasons_of
from fastboil.advice.sentences import Reason, causes_in_words, sentence_of
from fastboil.advice.support import Support, SupportOrder, support_for
from fastboil.errors import InputError, RangeWarning, suggests_keywords, warn
from fastboil.evaluation.arguments import MethodsLike, PointInputs
from fastboil.evaluation.inputs import require_tube
from fastboil.evaluation.point_model import PointModel
from fastboil.flags import Flag
from fastboil.fluids import FluidLike
from fastboil.quantities import QUANTITIES
from fastboil.sweeps.sweep import sweep
from fastboil.tubes import Tube
from fastboil.units.display import UnitSystem, display_text, unit_system
from fastboil.wording import counted_among, percent, percent_of_whole


@suggests_keywords
def recommend(
    methods: MethodsLike,
    *,
    fluid: FluidLike,
    tube: Tube,
    units: UnitSystem = "metric",
    **inputs: Unpack[PointInputs],
) -> pd.DataFrame:
    """The methods for a fluid, a tube and some conditions, the best supported first.

    Each of these settles only the ties that those before it leave:

    1. Range: the larger share of points with flag 0; then of mere estimates; then the fewer limits broken.
       An unconfirmed method comes after the others that have the same share with flag 0.
    2. Fluid: the authors' own data have this fluid; others of its kind; neither, as far as is known.
    3. Confirmation: the constants are from the authors or from two sources; from one; from none.
    4. Evidence: an error of up to 30 % that fastboil measured in this kind of tube; an error that is only
       published; no figure; a measured error above 30 %. Within each, the smaller error comes first.

    If no method is in range at every point, a RangeWarning says so.

    Parameters
    ----------
    methods : str, Method or list
        A family such as "boiling", or a list of methods that give the same result.
    fluid : str, dict or Fluid
        One fluid, as for `evaluate`.
    tube : Tube
        One geometry.
    units : {"metric", "us", "si"}
        The units of the words in `reasons`. `value` is always in SI.
    **inputs
        The conditions and options of `sweep`, in SI or as text with a unit. Sequences are crossed, so that
        `x=[0.2, 0.5, 0.8]` asks for a method that holds at all three.

    Returns
    -------
    pandas.DataFrame
        A row for each method, indexed by its name. `attrs` has the `variable`, its `unit`, the `spread`,
        and a `summary` in words.

        - `value`: its result, as a mean over the points if there are several;
        - `fit`: whether every flag is 0; `in_range`: the share of the points at which it is;
        - `spread`: (highest - lowest) / mean of the fit methods' values, the same in every row;
        - `authors_data`, `confirmation`: the second and third steps of the rule;
        - `measured_error`, `stated_error`: mean absolute deviations in percent, or NaN where there is none;
        - `measured_on`: "this fluid" or "other fluids", for the measured error;
        - `limits`: those that are broken, in words; `reasons`: all of the above, in words.
    """
    units = unit_system(units)
    if isinstance(fluid, list | tuple):
        raise InputError(f"recommend takes one fluid; got {fluid!r}. Ask for each in turn.")
    with without_warnings_of_flags():
        result = sweep(methods, fluid=fluid, tube=require_tube(tube), **inputs)
    variables = [str(name) for name in result.data_vars if name in QUANTITIES]
    by_method: dict[str, list[ModelRun]] = {}
    for run in model_runs_in(result):
        by_method.setdefault(run.method, []).append(run)
    if len({name.partition(".")[0] for name in by_method}) > 1:
        raise InputError("recommend ranks the methods of one family. Ask for each family in turn.")
    variable, sampled = variables[0], is_sampled(result)
    candidates = [_assessed(name, runs, variable, sampled) for name, runs in by_method.items()]
    candidates.sort(key=_best_first)

    rows = {candidate.name: _row(candidate, units) for candidate in candidates}
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
    in_range = table["value"][table["fit"]]
    spread = np.nan
    if len(in_range) > 1 and variable != "regime" and in_range.mean() > 0:
        spread = float((in_range.max() - in_range.min()) / in_range.mean())
    table.insert(list(table.columns).index("in_range") + 1, "spread", spread)
    table.attrs = {"variable": variable, "unit": QUANTITIES[variable].unit, "spread": spread}
    table.attrs["summary"] = _summary(table, candidates[0], units)
    if in_range.empty:
        warn(table.attrs["summary"], RangeWarning)
    return table


class _Candidate(NamedTuple):
    """How one method does at the points in question."""

    name: str
    value: float  # the mean over the points
    has_values: bool
    in_range: float  # the share of the points with flag 0
    estimated: float  # the share of the points that are in range but only estimates
    reasons: Sequence[Reason]
    support: Support


def _assessed(name: str, runs: Sequence[ModelRun], variable: str, sampled: bool) -> _Candidate:
    results = [run.model.run(run.inputs, compiled=False) for run in runs]
    values = np.concatenate([np.ravel(result[variable]) for result in results])
    flags = np.concatenate([np.ravel(result["flags"]) for result in results])
    known = values[~np.isnan(values)]
    # Flow patterns have a mean only if they are all the same.
    has_mean = known.size > 0 and (variable != "regime" or np.ptp(known) == 0)
    model = cast(PointModel, runs[0].model)
    return _Candidate(
        name=name,
        value=float(known.mean()) if has_mean else np.nan,
        has_values=known.size > 0,
        in_range=float(np.mean(flags == 0)),
        estimated=float(np.mean(flags == Flag.ESTIMATE)),
        reasons=reasons_of(runs, sampled),
        support=support_for(model.method, model.fluid, type(model.tube).__name__),
    )


def _best_first(candidate: _Candidate) -> tuple[float, bool, float, bool, int, SupportOrder]:
    """The rule that `recommend` states."""
    return (
        -candidate.in_range,
        candidate.support.method.is_unconfirmed,
        -candidate.estimated,
        not candidate.has_values,
        len(candidate.reasons),
        candidate.support.order,
    )


def _row(candidate: _Candidate, units: UnitSystem) -> dict[str, object]:
    support, confirmation = candidate.support, candidate.support.method.provenance.level
    limits = causes_in_words(candidate.reasons, units)
    if candidate.in_range == 1:
        in_range = "In range"
    elif candidate.in_range == 0:
        in_range = "Not in range"
    else:
        in_range = f"In range at {percent_of_whole(candidate.in_range)} of the points"
    sentences = [
        f"{in_range}: {limits}." if limits else f"{in_range}.",
        f"In the authors' data: {support.authors_data}.",
        f"Confirmation: {confirmation}.",
        f"Known error: {support.known_error}.",
    ]
    return {
        "value": candidate.value,
        "fit": candidate.in_range == 1,
        "in_range": candidate.in_range,
        "authors_data": support.authors_data,
        "confirmation": confirmation,
        "measured_error": support.error,
        "measured_on": support.measured_on,
        "stated_error": support.stated_error,
        "limits": limits,
        "reasons": " ".join(sentences),
    }


def _summary(table: pd.DataFrame, best: _Candidate, units: UnitSystem) -> str:
    values = table["value"][table["fit"]]
    if values.empty:
        why = sentence_of(best.reasons, "point", units)
        return f"No method is fit for these conditions. The nearest is {best.name}. {why}"
    if best.support.measured_on:
        error = f"Its measured error is {error_in_words(best.support.error)}, on {best.support.measured_on}."
    else:
        error = "fastboil has not measured its error."
    if len(values) == 1:
        return f"Only {best.name} is in range, so no second method checks it. {error}"
    in_range = counted_among(len(values), len(table), "method")
    text = f"{in_range} are in range, and {best.name} is the best supported. {error}"
    variable, unit, spread = (table.attrs[name] for name in ("variable", "unit", "spread"))
    if np.isnan(spread):
        return text
    low, high = (display_text(variable, end, unit, units, digits=3) for end in (values.min(), values.max()))
    return f"{text} Those in range give from {low} to {high}, a spread of {percent(spread)}."

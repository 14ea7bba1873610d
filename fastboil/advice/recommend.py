"""`recommend`: the methods for one fluid, tube and set of conditions, the best supported first."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd

from fastboil.advice.explain import without_warnings_of_flags
from fastboil.advice.reasons import Trial, is_sampled, reasons_of, trials_in
from fastboil.advice.sentences import Reason, causes_in_words, sentence_of
from fastboil.advice.support import support_for
from fastboil.errors import InputError, RangeWarning, suggests_keywords, warn
from fastboil.evaluation.arguments import MethodsLike, PointInputs
from fastboil.evaluation.inputs import require_tube
from fastboil.flags import Flag
from fastboil.fluids import FluidLike
from fastboil.quantities import QUANTITIES
from fastboil.sweeps.sweep import sweep
from fastboil.tubes import Tube
from fastboil.units.display import UnitSystem, display_text, unit_system
from fastboil.wording import percent, percent_of_whole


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
    by_method: dict[str, list[Trial]] = {}
    for trial in trials_in(result):
        by_method.setdefault(trial.method, []).append(trial)
    if len({name.partition(".")[0] for name in by_method}) > 1:
        raise InputError("recommend ranks the methods of one family. Ask for each family in turn.")
    reasons = {name: reasons_of(trials, is_sampled(result)) for name, trials in by_method.items()}
    rows = {name: _row(trials, reasons[name], variables[0], units) for name, trials in by_method.items()}
    ranked = dict(sorted(rows.items(), key=lambda item: item[1].pop("order")))
    table = pd.DataFrame.from_dict(ranked, orient="index").rename_axis("method")
    fit = table["value"][table["fit"]]
    has_spread = len(fit) > 1 and variables[0] != "regime" and fit.mean() > 0
    spread = float((fit.max() - fit.min()) / fit.mean()) if has_spread else np.nan
    table.insert(3, "spread", spread)
    table.attrs = {"variable": variables[0], "unit": QUANTITIES[variables[0]].unit, "spread": spread}
    table.attrs["summary"] = _summary(table, reasons[table.index[0]], units)
    if fit.empty:
        warn(table.attrs["summary"], RangeWarning)
    return table


def _row(
    trials: Sequence[Trial], reasons: Sequence[Reason], variable: str, units: UnitSystem
) -> dict[str, Any]:
    results = [trial.model.run(trial.inputs, compiled=False) for trial in trials]
    values, flags = (
        np.concatenate([np.ravel(each[name]) for each in results]) for name in (variable, "flags")
    )
    model: Any = trials[0].model
    support = support_for(model.method, model.fluid, type(model.tube).__name__)
    share, known = float(np.mean(flags == 0)), values[~np.isnan(values)]
    has_mean = known.size and (variable != "regime" or np.ptp(known) == 0)
    limits = causes_in_words(reasons, units)
    in_range = "In range" if share == 1 else f"In range at {percent_of_whole(share)} of the points"
    words = [
        (in_range if share else "Not in range") + f": {limits}" * bool(limits),
        f"In the authors' data: {support.authors_data}",
        f"Confirmation: {model.method.provenance.level}",
        f"Known error: {support.evidence}",
    ]
    estimated = float(np.mean(flags == Flag.ESTIMATE))
    return {
        "value": float(known.mean()) if has_mean else np.nan,
        "fit": share == 1,
        "in_range": share,
        "authors_data": support.authors_data,
        "confirmation": model.method.provenance.level,
        "measured_error": support.error,
        "measured_on": support.measured_on,
        "stated_error": support.stated_error,
        "limits": limits,
        "reasons": ". ".join(words) + ".",
        "order": (
            -share,
            model.method.is_unconfirmed,
            -estimated,
            not known.size,
            len(reasons),
            support.order,
        ),
    }


def _summary(table: pd.DataFrame, reasons: Sequence[Reason], units: UnitSystem) -> str:
    best, values = table.index[0], table["value"][table["fit"]]
    if values.empty:
        why = sentence_of(reasons, "point", units)
        return f"No method is fit for these conditions. The nearest is {best}. {why}"
    measured = table["measured_error"].iloc[0]
    error = (
        "fastboil has not measured its error."
        if np.isnan(measured)
        else f"Its measured error is {measured:.0f} %, on {table['measured_on'].iloc[0]}."
    )
    if len(values) == 1:
        return f"Only {best} is in range, so no second method checks it. {error}"
    text = f"{len(values)} of {len(table)} methods are in range, and {best} is the best supported. {error}"
    if np.isnan(table.attrs["spread"]):
        return text
    variable, unit = table.attrs["variable"], table.attrs["unit"]
    low, high = (display_text(variable, value, unit, units, 3) for value in (values.min(), values.max()))
    return f"{text} Those in range give from {low} to {high}, a spread of {percent(table.attrs['spread'])}."

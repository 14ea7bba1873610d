"""`sensitivity`: which inputs matter at one design, and what tolerances on them do."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Unpack, cast

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from fastboil.advice.reasons import ModelRun, reasons_of
from fastboil.advice.sentences import causes_in_words, sentence_of
from fastboil.errors import (
    InputError,
    InputWarning,
    RangeWarning,
    UnknownKeyword,
    records_warnings,
    suggest,
    suggests_keywords,
    warn,
)
from fastboil.evaluation.arguments import MethodsLike, Number, PointInputs
from fastboil.evaluation.inputs import require_tube
from fastboil.evaluation.selection import select_methods
from fastboil.fluids import FluidLike
from fastboil.jobs.record import provenance_attributes
from fastboil.jobs.table import WAYS_TO_RUN, JobKind, kind_of, require_count
from fastboil.jobs.tolerances import Tolerance, read_tolerances
from fastboil.quantities import MULTIPLIERS, QUANTITIES, Quantity
from fastboil.rating.flags import FAILED
from fastboil.studies.optimisation.case_models import Case
from fastboil.studies.optimisation.cases import CaseReader
from fastboil.studies.sensitivity.dataset import groups_giving, sensitivity_axes, sensitivity_variables
from fastboil.studies.sensitivity.perturbation import INDEPENDENT_ROWS, Factor, sampled
from fastboil.studies.sensitivity.report import cautions, report_of
from fastboil.sweeps.rate import JobInputs
from fastboil.tubes import Tube
from fastboil.wording import first_causes

LEAST_SAMPLES, MOST_SAMPLES = 64, 65_536
_MOST_REASONS = 6
_MOST_SAMPLES_EXPLAINED = 1024  # in each independent row
_OF_OTHER_JOBS = ("weight", "subject_to", *WAYS_TO_RUN)
_KEYWORDS = ("tolerances", "outputs", "samples", "seed")
_LEAST_LIKENESS = 0.75  # of a word that is taken for a misspelling of one of those
_LARGEST_SEED = 2**63


class SensitivityInputs(PointInputs, JobInputs, total=False):
    """Those of `evaluate` and of `rate`."""


@suggests_keywords
@records_warnings
def sensitivity(
    methods: MethodsLike,
    *,
    fluid: FluidLike,
    tube: Tube,
    tolerances: Mapping[str, Number] | None = None,
    outputs: str | Sequence[str] | None = None,
    samples: int = 1024,
    seed: int = 0,
    **inputs: Unpack[SensitivityInputs],
) -> xr.Dataset:
    """Say, for each method, which inputs matter most at one design, and what tolerances on them do.

    Parameters
    ----------
    methods : str, Method, or a list of them
        Methods or families, as for `sweep` or `rate`.
    fluid : str, dict, path or Fluid
        One fluid.
    tube : Tube
        One tube.
    tolerances : dict, optional
        Plus or minus how much each input may be off, as in {"fin_height": "10 %", "T_sat": "0.5 K"}. A bare
        number is in SI. Each input is taken as independent, and evenly likely within its tolerance.
    outputs : str or list of str, optional
        The results to study. At a point, the default is each method's own variable. For a rating it is the
        length or the duty, whichever is found, with `h_mean` and `dp`.
    samples : int
        A power of 2 from 64 to 65 536. Each method rates this many designs, times two more than the number
        of tolerances.
    seed : int
        The same seed gives the same samples.
    **inputs : float or str
        The other arguments of `evaluate` or `rate`, each one value. With `x_in`, `T_in` or `T_liquid`, a
        whole tube is rated.

    Returns
    -------
    xarray.Dataset
        Over the methods and the axis `input`, with a summary in the attribute `report`. Each result, such
        as `h`, has these variables. Those from `h_minus` on need tolerances.

        - `h`, `h_flags`: the design itself.
        - `h_elasticity`: the change in percent for 1 % more of each input, from exact derivatives.
        - `h_jump`, `h_jump_at`: a jump near the design, as a share of `h`, and the input's value there.
        - `h_ignores`: the inputs that a method does not read.
        - `h_minus`, `h_plus`: the value with one input at an end of its tolerance.
        - `h_mean`, `h_std`, `h_p05`, `h_p95`: the spread when all the inputs vary within their tolerances.
        - `h_first_order`, `h_total_order`: an input's share of the variance, alone and with its interactions.
        - `h_sobol_error`: the largest change in those Sobol indices when half the samples are left out.
          Above 0.05 it gives a warning.
        - `h_share_out_of_range`, `h_share_without_value`: shares of the samples.
    """
    if require_count("samples", samples, LEAST_SAMPLES, MOST_SAMPLES).bit_count() != 1:
        raise InputError(f"samples must be a power of 2, such as 1024; got {samples}.")
    seed = require_count("seed", seed, 0, _LARGEST_SEED)
    given = {name: value for name, value in inputs.items() if value is not None}
    if isinstance(tolerances, Mapping):  # a multiplier may have a tolerance without being given
        given = {name: 1.0 for name in MULTIPLIERS if name in tolerances} | given
    reader, case = _read_design(methods, fluid, require_tube(tube), given)
    results = _chosen_results(outputs, case)
    factors = _factors(case, QUANTITIES | reader.known, tolerances)
    toleranced = [factor for factor in factors if factor.tolerance > 0]
    designs = sampled(toleranced, samples, seed) if toleranced else {}
    _report_flags(case, results, designs, reader.kind.counts)

    request = reader.request(case) | {"outputs": results}
    if toleranced:
        widths = {factor.name: factor.tolerance for factor in toleranced}
        request |= {"tolerances": widths, "samples": int(samples), "seed": seed}
    attributes = provenance_attributes(request, reader.axes.grid.fluids) | reader.record(case).attribute
    attributes |= {"fastboil_result": "sensitivity", "outputs": " ".join(results)}
    coords = {name: coord for name, coord in reader.axes.coords.items() if name not in results}
    coords |= sensitivity_axes(case, factors, results)
    ds = xr.Dataset(sensitivity_variables(case, factors, results, designs), coords, attributes)
    for message, category in cautions(ds):
        warn(message, category)
    return ds.assign_attrs(report=report_of(ds))


def _refuse_wrong_keywords(methods: MethodsLike, tube: Tube, names: Iterable[str]) -> None:
    """Those that only other functions take, and misspellings of this one's. The Job checks the rest."""
    for name in names:
        if name in _OF_OTHER_JOBS:
            raise UnknownKeyword(f"sensitivity has no argument {name!r}.")
        if name in SensitivityInputs.__annotations__:
            continue
        near = difflib.get_close_matches(name, _KEYWORDS, n=1, cutoff=_LEAST_LIKENESS)
        if near and not any(name in choice.method.constants for choice in select_methods(methods, [tube])):
            raise UnknownKeyword(f"sensitivity has no argument {name!r}. Did you mean {near[0]!r}?")


def _read_design(
    methods: MethodsLike, fluid: FluidLike, tube: Tube, inputs: Mapping[str, object]
) -> tuple[CaseReader, Case]:
    _refuse_wrong_keywords(methods, tube, inputs)
    for name, value in {"fluid": fluid, **tube.numbers, **inputs}.items():
        if isinstance(value, list | tuple | range | set) or np.size(cast(ArrayLike, value)) != 1:
            raise InputError(
                f"sensitivity studies one design, so {name} must be one value. To vary a number around that "
                "value, name it in tolerances."
            )
    if kind_of(inputs, tube) is JobKind.BUNDLE:
        raise InputError("sensitivity takes a bundle at one point, but not its rating. Give x, not x_in.")
    reader = CaseReader("", {**inputs, "methods": methods}, tube, ())
    for method in reader.chosen.methods:
        if method.variable == "regime":
            raise InputError(f"{method.name} gives a flow pattern, which has no derivative. Use flow_map.")
    case = reader.bound(fluid, {}, ())
    if case.left_out:
        warn(f"These methods were left out. {' '.join(case.left_out)}")
    return reader, case


def _chosen_results(outputs: object, case: Case) -> list[str]:
    offered = case.results
    if outputs is None:
        size = "length" if "length" in offered else "duty"
        return [name for name in (size, "h_mean", "dp") if name in offered] or list(offered)
    names = [outputs] if isinstance(outputs, str) else outputs
    if not isinstance(names, list | tuple) or not names:
        raise InputError(f"outputs must be the name of a result, or a list of them; got {outputs!r}.")
    for name in names:
        if not isinstance(name, str) or name not in offered:
            hint = suggest(name, offered) or f" The results are {', '.join(offered)}."
            raise InputError(f"{name!r} is not a result here.{hint}")
    return list(dict.fromkeys(names))


def _factors(case: Case, glossary: Mapping[str, Quantity], tolerances: object) -> list[Factor]:
    """An input at zero has no percentages, so it is left out unless it has a tolerance."""
    design = {name: float(value) for name, value in case.fixed.items()}
    quantities = {name: glossary[name] for name in design}
    given = {} if tolerances is None else read_tolerances(tolerances, quantities)
    factors = []
    for name, value in design.items():
        if name in given:
            factors.append(Factor(quantities[name], value, _half_width(name, value, given[name])))
        elif value != 0:
            factors.append(Factor(quantities[name], value))
    return factors


def _half_width(name: str, value: float, tolerance: Tolerance) -> float:
    width = float(tolerance.half_width(value))
    if width != 0:
        return width
    if tolerance.is_of_a_count:
        why = "takes whole numbers, so give at least 1"
    else:
        why = "is 0, so give it with a unit"
    raise InputError(f"The tolerance of {name} allows no other value: {name} {why}.")


def _report_flags(case: Case, results: list[str], designs: Mapping[str, np.ndarray], thing: str) -> None:
    """Warn of why the design is flagged, and of the further limits that its tolerances cross."""
    runs = [
        ModelRun(member[0].name, model, case.fixed)
        for group in groups_giving(case, results)
        for member, model in group.models.items()
    ]
    reasons = reasons_of(runs)
    if not any(map(_has_value, runs)):
        causes = {reason.limit.text: reason for reason in reasons}
        raise InputError(f"No method gives a value for this {thing}: {causes_in_words([*causes.values()])}.")

    sentences = {}
    for reason in reasons:  # it is one design, however many pairs of methods rated it
        of_one_design = replace(reason, count=1, length=reason.length / reason.count, total=1)
        sentences[reason.limit] = sentence_of([of_one_design], thing)
    if designs:
        samples = {name: rows[:INDEPENDENT_ROWS, :_MOST_SAMPLES_EXPLAINED] for name, rows in designs.items()}
        size = next(iter(samples.values())).size
        of_samples = [run._replace(inputs={**case.fixed, **samples}, size=size) for run in runs]
        for reason in reasons_of(of_samples, sampled=True):
            sentences.setdefault(reason.limit, sentence_of([reason], "sample"))
    _warn_of_first([text for limit, text in sentences.items() if limit.flag & FAILED], InputWarning)
    _warn_of_first([text for limit, text in sentences.items() if not limit.flag & FAILED], RangeWarning)


def _has_value(run: ModelRun) -> bool:
    flags = run.model.run(run.inputs, ["flags"], compiled=False)["flags"]
    return not int(flags) & FAILED


def _warn_of_first(sentences: list[str], category: type[Warning]) -> None:
    if sentences:
        warn(first_causes(sentences, _MOST_REASONS), category)

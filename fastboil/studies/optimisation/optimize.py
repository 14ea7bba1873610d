"""`optimize`: the best design, or a Pareto front, with a report."""

from __future__ import annotations

import difflib
import itertools
import reprlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, Unpack

import xarray as xr

from fastboil.errors import InputError, records_warnings, suggests_keywords
from fastboil.evaluation.arguments import FluidsLike, MethodsLike, Number, Numbers, TubesLike
from fastboil.fluids import FluidLike
from fastboil.jobs.axes import labelled_choices
from fastboil.jobs.limits import LimitsLike
from fastboil.jobs.table import require_count, require_switch
from fastboil.studies.optimisation.aims import Aim, Aims
from fastboil.studies.optimisation.choices import FluidAndTube, best_choice
from fastboil.studies.optimisation.reporting.findings import Finding, warn_of
from fastboil.studies.optimisation.reporting.result import Optimum, finding_variables
from fastboil.studies.optimisation.study import Study
from fastboil.sweeps.rate import JobInputs
from fastboil.tubes import Tube
from fastboil.units.display import UnitSystem, unit_system

MOST_CHOICES = 200
_LARGEST_SEED = 2**32 - 1
_LEAST_LIKENESS = 0.75  # of an unknown argument to a keyword, for it to be taken as a slip of the pen
_KEYWORDS = (
    "vary",
    "maximize",
    "minimize",
    "subject_to",
    "cases",
    "worst_case",
    "tolerances",
    "robust",
    "in_range_only",
)


@suggests_keywords
@records_warnings
def optimize(
    methods: MethodsLike | None = None,
    *,
    fluid: FluidsLike,
    tube: TubesLike,
    vary: Mapping[str, Numbers] | None = None,
    maximize: Aim | Sequence[Aim] | None = None,
    minimize: Aim | Sequence[Aim] | None = None,
    subject_to: LimitsLike | Mapping[Any, Sequence[Number | None]] | None = None,
    cases: Mapping[str, Mapping[str, Any]] | None = None,
    worst_case: bool = False,
    tolerances: Mapping[str, Number] | None = None,
    robust: bool = False,
    in_range_only: bool = True,
    seed: int = 0,
    units: UnitSystem = "metric",
    **inputs: Unpack[JobInputs],
) -> xr.Dataset:
    """The best design, as in `best.n_fins` and `best.h`; for several objectives, a front along `design`.

    Read `attrs["report"]` before using the answer. Its findings are also variables, and warnings.

    Parameters
    ----------
    methods : str, Method, or a list of them
        Several methods for one result are averaged. With `cases`, the default for those that name none.
    fluid : str, dict, Fluid, or a list of them to choose from
    tube : Tube, or a list or dictionary of them to choose from
    vary : dict
        For conditions, constants and fields of the tube: (low, high), or three values or more to choose
        from. They are in SI, or text with a unit.
    maximize, minimize : str, function, or a list of them
        A result, a varied input, or a function such as `lambda r: r.duty / r.tube_mass`, which is given
        arrays. With `cases`, "cooling.dp" is the result of one case.
    subject_to : dict, str, or a list of str
        {"dpdz": (None, 5000)}, where a key may be a function too, or text such as "dpdz <= 5 kPa/m".
        With `cases`, a limit holds in each.
    cases : dict
        Operating points by name. Each may have a `weight`, its own `methods` and inputs, which replace the
        shared ones, and its own `subject_to`, which holds as well as the shared one. An objective is the
        weighted mean over the cases.
    worst_case : bool
        Take the worst case for an objective, in place of the mean.
    tolerances : dict
        Plus or minus, for some inputs, as in {"n_fins": 1, "fin_height": "10 %"}. The result then also has
        the best design that survives them, as `tolerant_n_fins` and so on. A count takes only the whole
        numbers within its tolerance.
    robust : bool
        Take the worst of the methods, in place of their mean.
    in_range_only : bool
        A design must be inside the range of every method. It must always be buildable.
    seed : int
        The same seed gives the same answer.
    units : "metric", "us" or "si"
        Of the report. The dataset is always in SI.
    **inputs
        Single values, in the units of `evaluate`; a sequence `x` makes each result a mean over quality.
        With `x_in`, `T_in` or `T_liquid` they are those of `rate`, whose results are then the objectives.

    Returns
    -------
    xarray.Dataset
        The varied inputs, every result, and the findings.
    """
    _refuse_misspelt_keywords(inputs)
    fluids, tubes = labelled_choices("fluid", fluid), labelled_choices("tube", tube)
    choice_count = len(fluids) * len(tubes)
    vary = {} if vary is None else vary
    if not isinstance(vary, Mapping) or (not vary and choice_count <= 1):
        raise InputError(
            f"vary gives bounds by name, as in {{'n_fins': (40, 82)}}; got {reprlib.repr(vary)}."
        )
    if choice_count > MOST_CHOICES:
        raise InputError(
            f"optimize chooses among up to {MOST_CHOICES} pairs of fluid and tube, not {choice_count:,}."
        )
    if isinstance(methods, Iterable) and not isinstance(methods, str):
        methods = list(methods)  # an iterator could be read for only one tube
    study = Study(
        shared={**inputs, "methods": methods},
        cases=cases,
        aims=Aims(maximize, minimize),
        subject_to=subject_to,
        tolerances=tolerances,
        robust=require_switch("robust", robust),
        in_range_only=require_switch("in_range_only", in_range_only),
        worst_case=require_switch("worst_case", worst_case),
        units=unit_system(units),
        seed=require_count("seed", seed, 0, _LARGEST_SEED),
    )

    optima, left_out = _optimise_each_choice(study, fluids, tubes, vary)
    if choice_count > 1:
        optimum = best_choice(optima, study.aims.objectives, study.units)
    else:
        (optimum,) = optima.values()
    findings = optimum.findings + left_out
    warn_of(findings)
    report = "\n".join([*optimum.summary, *(f"- {finding.text}" for finding in findings)])
    return optimum.dataset.assign(finding_variables(findings)).assign_attrs(report=report)


def _refuse_misspelt_keywords(inputs: Collection[str]) -> None:
    """Any other unknown name may be a method's constant, and is judged with the inputs."""
    for name in inputs:
        if name not in JobInputs.__annotations__:
            meant = difflib.get_close_matches(name, _KEYWORDS, n=1, cutoff=_LEAST_LIKENESS)
            if meant:
                raise InputError(f"{name!r} is not an argument. Did you mean {meant[0]!r}?")


def _optimise_each_choice(
    study: Study, fluids: Mapping[str, FluidLike], tubes: Mapping[str, Tube], vary: Mapping[str, Numbers]
) -> tuple[dict[FluidAndTube, Optimum], list[Finding]]:
    """The optima, and a finding for each choice that is refused. If all are, the first refusal is raised."""
    optima, refusals = {}, {}
    all_fields = {name for tube in tubes.values() for name in vars(tube)}
    for choice in itertools.starmap(FluidAndTube, itertools.product(fluids, tubes)):
        tube = tubes[choice.tube]
        fields_of_others = all_fields - vars(tube).keys()
        varied = {name: values for name, values in vary.items() if name not in fields_of_others}
        try:
            suited = study.suited_to(tube) if len(tubes) > 1 else study
            optimum = suited.optimum(fluids[choice.fluid], tube, varied)
        except InputError as refusal:
            refusals[choice] = refusal
        else:
            optima[choice] = optimum._replace(dataset=_labelled(optimum.dataset, choice))
    if not optima:
        raise next(iter(refusals.values()))
    left_out = [
        Finding("left_out", "", f"{choice.fluid} in {choice.tube} was left out. {refusal}")
        for choice, refusal in refusals.items()
    ]
    return optima, left_out


def _labelled(ds: xr.Dataset, choice: FluidAndTube) -> xr.Dataset:
    """With the labels that the fluid and the tube have in the user's lists."""
    return ds.assign_coords({name: ((), label, ds[name].attrs) for name, label in choice._asdict().items()})

"""`optimize`: the best design, or a Pareto front, with a report."""

from __future__ import annotations

import difflib
import itertools
import json
import math
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeAlias, Unpack

import numpy as np
import xarray as xr

from fastboil.declarations.method import VARIABLE_OF_FAMILY
from fastboil.errors import InputError, records_warnings, suggests_keywords
from fastboil.evaluation.arguments import (
    FluidsLike,
    MethodsLike,
    Number,
    Numbers,
    TubesLike,
)
from fastboil.evaluation.selection import one_method
from fastboil.jobs.axes import labelled_choices
from fastboil.jobs.record import provenance_attributes
from fastboil.jobs.table import require_count
from fastboil.jobs.tolerances import read_tolerances
from fastboil.quantities import QUANTITIES
from fastboil.studies.optimisation import findings, result
from fastboil.studies.optimisation.aims import Aims, joined_limits, refuse_function, require_known
from fastboil.studies.optimisation.cases import CaseReader, in_case, read_cases_of
from fastboil.studies.optimisation.choices import Optimum, best_choice
from fastboil.studies.optimisation.cliffs import Tolerant, cliffs, survivor
from fastboil.studies.optimisation.findings import Finding
from fastboil.studies.optimisation.predictor import Predictor
from fastboil.studies.optimisation.problem import Problem
from fastboil.studies.optimisation.projection import onto_limits
from fastboil.studies.optimisation.search import POPULATION, Search
from fastboil.studies.optimisation.space import (
    Designs,
    Varied,
    designs_at,
    first_look,
    joined,
    read_space,
    take,
)
from fastboil.sweeps.rate import JobInputs
from fastboil.tubes import Tube
from fastboil.units.display import UnitSystem, unit_system

MOST_CHOICES = 200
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
Aim: TypeAlias = "str | Callable[[Any], Any]"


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
    subject_to: str | Iterable[str] | Mapping[Any, tuple[Number | None, Number | None]] | None = None,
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
        Operating points by name. Each has its own `methods`, `subject_to`, `weight` and inputs, which
        replace the shared ones. An objective is the weighted mean over the cases.
    worst_case : bool
        Take the worst case for an objective, in place of the mean.
    tolerances : dict
        Plus or minus, for some inputs, as in {"n_fins": 1, "fin_height": "10 %"}. The result then also has
        the best design that survives them, as `tolerant_n_fins` and so on.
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
    switches = {"robust": robust, "in_range_only": in_range_only, "worst_case": worst_case}
    for name, switch in switches.items():
        if not isinstance(switch, bool | np.bool_):
            raise InputError(f"{name} must be True or False; got {switch!r}.")
    for name in inputs.keys() - JobInputs.__annotations__.keys():
        for meant in difflib.get_close_matches(name, _KEYWORDS, n=1, cutoff=0.75):
            raise InputError(f"{name!r} is not an argument. Did you mean {meant!r}?")
    fluids, tubes = labelled_choices("fluid", fluid), labelled_choices("tube", tube)
    count, vary = len(fluids) * len(tubes), {} if vary is None else vary
    if not isinstance(vary, Mapping) or not (vary or count > 1):
        raise InputError(
            f"vary gives bounds by name, as in {{'n_fins': (40, 82)}}; got {reprlib.repr(vary)}."
        )
    if count > MOST_CHOICES:
        raise InputError(
            f"optimize chooses among up to {MOST_CHOICES} pairs of fluid and tube, not {count:,}."
        )
    job = _Job(
        {
            **inputs,
            "methods": methods
            if isinstance(methods, str) or not isinstance(methods, Iterable)
            else [*methods],
        },
        cases,
        Aims(maximize, minimize),
        subject_to,
        tolerances,
        {name: bool(switch) for name, switch in switches.items()} | {"units": unit_system(units)},
        require_count("seed", seed, 0, 2**32 - 1),
    )

    optima: dict[tuple[str, str], Optimum] = {}
    refusals: list[tuple[str, InputError]] = []
    for pair in itertools.product(fluids, tubes):
        own = tubes[pair[1]]
        # A field that only other tubes of the list have does not vary in this one.
        fits = {
            n: v for n, v in vary.items() if n in vars(own) or not any(n in vars(t) for t in tubes.values())
        }
        try:
            ds, found, lines = job.on(own, len(tubes) > 1).optimum(fluids[pair[0]], own, fits)
        except InputError as refusal:
            refusals.append((" in ".join(pair), refusal))
        else:
            labels = {"fluid": ds["fluid"].copy(data=pair[0]), "tube": ds["tube"].copy(data=pair[1])}
            optima[pair] = (
                ds.assign_coords({name: own.variable for name, own in labels.items()}),
                found,
                lines,
            )
    if not optima:
        raise refusals[0][1]
    ds, found, lines = (
        best_choice(optima, job.aims.objectives, unit_system(units)) if count > 1 else optima[pair]
    )
    found += [Finding("left_out", "", f"Left out: {label}. {refusal}") for label, refusal in refusals]
    findings.warn_of(found)
    report = "\n".join([*lines, *(f"- {finding.text}" for finding in found)])
    return ds.assign(result.finding_variables(found)).assign_attrs(report=report)


@dataclass
class _Job:
    """What is asked, whichever the fluid and the tube."""

    shared: Mapping[str, Any]
    cases: Any
    aims: Aims
    subject_to: Any
    tolerances: Any
    switches: Mapping[str, Any]
    seed: int

    def on(self, tube: Tube, is_one_of_many: bool) -> _Job:
        """Each tube of a list takes those of the named methods that suit it."""

        def suiting(arguments: Any) -> Any:
            named = arguments.get("methods") if isinstance(arguments, Mapping) else None
            if not is_one_of_many or not isinstance(named, list | tuple):
                return arguments
            kept = [each for each in named if each in VARIABLE_OF_FAMILY or one_method(each).suits(tube)]
            return {**arguments, "methods": kept or named}

        cases = (
            {n: suiting(own) for n, own in self.cases.items()}
            if isinstance(self.cases, Mapping)
            else self.cases
        )
        return replace(self, shared=suiting(self.shared), cases=cases)

    def optimum(self, fluid: Any, tube: Tube, vary: Mapping[str, Any]) -> Optimum:
        readers = read_cases_of(self.shared, self.cases, tube, vary)
        known = {name: QUANTITIES[name] for name in vars(tube) if name in QUANTITIES}
        known |= {name: quantity for reader in readers for name, quantity in reader.known.items()}
        stated = [name for reader in readers for name in reader.inputs if name in known]
        space = read_space(vary, known, [*tube.numbers, *stated]) or [_held(tube)]
        problem = self._problem(readers, fluid, tube, space)
        given = tube.numbers | {name: value for name, value in self.shared.items() if name in vary}
        preferred = {name: value for name, value in given.items() if isinstance(value, int | float)}
        tolerant = None
        if self.tolerances is not None:
            used = {
                n: q
                for n, q in known.items()
                if n in vary or any(n in c.fixed for c in problem.predictor.cases)
            }
            own = {field.name: getattr(problem, field.name) for field in fields(Problem)}
            tolerant = Tolerant(**own, tolerances=read_tolerances(self.tolerances, used))

        best, variables, found, lines = _solve(problem, Search(problem, self.seed, preferred))
        if tolerant is not None and best is not None:
            safe = Search(tolerant, self.seed, preferred).best(problem.objectives[0])
            found.append(survivor(tolerant, best, safe, known))
            variables |= result.tolerant_variables(tolerant, safe)
        found += [*findings.fixed_area(problem), *findings.left_out(problem)]
        return self._dataset(problem, readers, variables), found, lines

    def _problem(self, readers: Sequence[CaseReader], fluid: Any, tube: Tube, space: list[Varied]) -> Problem:
        aims, bounds = self.aims, {varied.name: np.unique([varied.low, varied.high]) for varied in space}
        wanted = [*(objective.name for objective in aims.objectives), *aims.limited(self.subject_to)]
        cases = []
        for reader in readers:
            with in_case(reader.name):
                # Among cases of both kinds, a rating's result is not asked of a point.
                is_mixed = not reader.kind.is_rating and any(other.kind.is_rating for other in readers)
                asked = aims.read_by([*([] if is_mixed else wanted), *aims.limited(reader.subject_to)])
                cases.append(reader.bound(fluid, bounds, asked))
        for case, own in itertools.product(cases, aims.functions.values()):
            if all(read in (*case.results, *case.fixed, *bounds) for read in own.reads):
                case.add_function(own)
        predictor = Predictor(cases, tube)
        fixed = [name for case in cases for name in case.fixed]
        known = list(dict.fromkeys([*predictor.results, *bounds]))
        for name, own in aims.functions.items():
            if name not in predictor.results:
                refuse_function(own, list(dict.fromkeys([*known, *fixed])))
        require_known(wanted, known, fixed)
        by_case = {}
        for reader, case in zip(readers, cases, strict=True):
            with in_case(case.name):
                named_cases = [name for name in known if "." in name]
                require_known(aims.limited(reader.subject_to), [*case.results, *bounds, *named_cases], fixed)
                by_case[case.name] = aims.limits(reader.subject_to)
        limits = joined_limits(predictor, aims.limits(self.subject_to), by_case)
        problem = Problem(space, predictor, aims.objectives, limits, **self.switches)

        sample = designs_at(space, first_look(space, self.seed)[0])
        if limits:
            problem.measure_limits(problem.evaluate(sample))
        if problem.in_range_only and not predictor.is_cheap:
            on_limits = onto_limits(problem, space, take(sample, slice(POPULATION)))
            problem.find_unavoidable(joined([sample, on_limits]))
        for reader, case in zip(readers, cases, strict=True):
            named = {choice.method.name for choice in reader.chosen.selected if choice.named}
            borrowed = {
                choice.method.name
                for choice in reader.chosen.selected
                if isinstance(tube, choice.method.estimate_on)
            }
            problem.leave_out_misfits(case, sample, named, borrowed if problem.in_range_only else set())
        return problem

    def _dataset(
        self, problem: Problem, readers: Sequence[CaseReader], variables: result.Variables
    ) -> xr.Dataset:
        cases, first = problem.predictor.cases, readers[0].axes
        coords = {
            name: coord
            for name, coord in first.coords.items()
            if not coord.ndim
            and name not in variables
            and all(coord.equals(r.axes.coords.get(name)) for r in readers)
        }
        requests = {case.name: reader.request(case) for reader, case in zip(readers, cases, strict=True)}
        if self.cases is None:
            coords |= {dim: xr.Variable(dim, [m.name for m in own]) for dim, own in cases[0].methods.items()}
        else:
            coords |= {
                "case": xr.Variable("case", list(requests)),
                "weight": xr.Variable("case", [c.weight for c in cases]),
            }
        request = requests.get("") or {
            "methods": [m.name for m in problem.predictor.methods],
            "cases": requests,
        }
        request |= _aims_of(problem) | {"seed": self.seed}
        request |= (
            {"tolerances": json.loads(json.dumps(self.tolerances, default=str))} if self.tolerances else {}
        )
        attributes = provenance_attributes(request, first.grid.fluids) | {
            "fastboil_result": "optimum" if len(problem.objectives) == 1 else "pareto",
            "varied": " ".join(varied.name for varied in problem.space),
        }
        if self.cases is None:
            attributes |= readers[0].record(cases[0]).attribute
        if np.ndim(x := cases[0].fixed.get("x", 0.0)):
            attributes |= {"x_min": float(x[0]), "x_max": float(x[-1]), "averaged_points": "all"}
        return xr.Dataset(variables, coords, attributes)


def _held(tube: Tube) -> Varied:
    """Where only the choice of tube or fluid varies, the space is one design."""
    name, value = next(iter(tube.numbers.items()))
    if np.ndim(value):
        raise InputError(f"{name} has {np.size(value)} values, and optimize takes one. Put it in vary.")
    return Varied(QUANTITIES[name], value, value, np.array([value]))


def _solve(
    problem: Problem, search: Search
) -> tuple[Designs | None, result.Variables, list[Finding], list[str]]:
    is_front = len(problem.objectives) > 1
    ends = [search.best(objective) for objective in problem.objectives]
    if not problem.evaluate(joined(ends)).feasible.any():
        variables = result.design_variables(problem, ends[0], problem.evaluate(ends[0]), is_front)
        return None, variables, [findings.infeasible(problem, ends[0], search.sampled)], ["No design:"]

    best: Designs = search.front(ends) if is_front else ends[0]
    outcome = problem.evaluate(best)
    variables = result.design_variables(problem, best, outcome, is_front)
    found = [*findings.of_inputs(problem, best, outcome), *findings.of_values(problem, outcome)]
    found += findings.infinite(problem, search.sampled)
    found += [] if is_front else cliffs(problem, best)
    for objective, end in zip(problem.objectives, ends, strict=True):
        count = len(problem.predictor.members(objective.name))
        if count > 1:
            own = joined([search.best(objective._replace(member=index), end) for index in range(count)])
            theirs = problem.evaluate(own)
            found += findings.disagreement(problem, objective, end, own, theirs)
            variables |= (
                {} if is_front or problem.predictor.pooled else result.own_variables(problem, own, theirs)
            )
    variables |= {} if is_front else result.map_variables(problem, best, found)
    lines = [
        *findings.summary(problem, best, outcome.combined),
        *findings.commonest_bar(problem, search.sampled),
    ]
    return best, variables, list(dict.fromkeys(found)), lines


def _aims_of(problem: Problem) -> dict[str, Any]:
    varied = {
        each.name: [each.low, each.high]
        if each.levels is None or each.levels.size > 32
        else list(each.levels)
        for each in problem.space
    }
    return {
        "vary": varied,
        "maximize": [objective.name for objective in problem.objectives if objective.maximize],
        "minimize": [objective.name for objective in problem.objectives if not objective.maximize],
        "subject_to": {
            n: [e if math.isfinite(e) else None for e in ends] for n, ends in problem.limits.items()
        },
        "robust": problem.robust,
        "in_range_only": problem.in_range_only,
    } | ({"worst_case": problem.worst_case} if problem.predictor.pooled else {})

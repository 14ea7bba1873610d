"""From the arguments of `optimize` to the problem for one fluid and tube, and on to its dataset."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from fastboil.declarations.method import VARIABLE_OF_FAMILY
from fastboil.errors import InputError
from fastboil.evaluation.selection import one_method
from fastboil.fluids import FluidLike
from fastboil.jobs.record import provenance_attributes
from fastboil.jobs.tolerances import read_tolerances
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.studies.optimisation.aims import Aims, Limits, joined_limits, refuse_function, require_known
from fastboil.studies.optimisation.case_models import Case
from fastboil.studies.optimisation.cases import CaseReader, in_case, read_cases_of
from fastboil.studies.optimisation.predictor import Predictor
from fastboil.studies.optimisation.problem import Problem
from fastboil.studies.optimisation.ranges import leave_out_misfits, unavoidable_ranges
from fastboil.studies.optimisation.reporting.result import Optimum, Variables
from fastboil.studies.optimisation.searching.projection import onto_limits
from fastboil.studies.optimisation.searching.search import POPULATION
from fastboil.studies.optimisation.solution import solve
from fastboil.studies.optimisation.space import Varied, designs_at, first_look, joined, read_space, take
from fastboil.studies.optimisation.tolerant import TolerantProblem
from fastboil.tubes import Tube
from fastboil.units.display import UnitSystem

_MOST_LEVELS_RECORDED = 32  # of an input with more, the record of the request keeps only the bounds


@dataclass(frozen=True)
class Study:
    """What `optimize` is asked, whichever the fluid and the tube.

    `shared` holds the methods and the inputs of every case. What is typed `object` is not yet checked,
    since that needs the tube.
    """

    shared: Mapping[str, object]
    cases: object
    aims: Aims
    subject_to: object
    tolerances: object
    robust: bool
    in_range_only: bool
    worst_case: bool
    units: UnitSystem
    seed: int

    def suited_to(self, tube: Tube) -> "Study":
        """Each tube of a list takes those of the named methods that suit it."""
        cases = self.cases
        if isinstance(cases, Mapping):
            cases = {
                name: _with_suitable_methods(case, tube) if isinstance(case, Mapping) else case
                for name, case in cases.items()
            }
        return replace(self, shared=_with_suitable_methods(self.shared, tube), cases=cases)

    def optimum(self, fluid: FluidLike, tube: Tube, vary: Mapping[str, object]) -> Optimum:
        readers = read_cases_of(self.shared, self.cases, tube, vary)
        inputs = {name: QUANTITIES[name] for name in vars(tube) if name in QUANTITIES}
        for reader in readers:
            inputs |= reader.known
        stated = [name for reader in readers for name in reader.inputs if name in inputs]
        space = read_space(vary, inputs, [*tube.numbers, *stated]) or [_single_design(tube)]

        problem = self._problem(readers, fluid, tube, space)
        self._settle_ranges(problem, readers)
        given = tube.numbers | {name: value for name, value in self.shared.items() if name in vary}
        preferred = {name: value for name, value in given.items() if isinstance(value, int | float)}
        solution = solve(problem, self._tolerant_problem(problem, inputs), self.seed, preferred)
        return Optimum(
            self._dataset(problem, readers, solution.variables), solution.findings, solution.summary
        )

    def _problem(
        self, readers: Sequence[CaseReader], fluid: FluidLike, tube: Tube, space: Sequence[Varied]
    ) -> Problem:
        asked = [objective.name for objective in self.aims.objectives] + self.aims.limited(self.subject_to)
        predictor = Predictor(self._cases(readers, fluid, space, asked), tube)
        limits = self._limits(readers, predictor, [varied.name for varied in space], asked)
        return Problem(
            space,
            predictor,
            self.aims.objectives,
            limits,
            robust=self.robust,
            in_range_only=self.in_range_only,
            worst_case=self.worst_case,
            units=self.units,
        )

    def _cases(
        self, readers: Sequence[CaseReader], fluid: FluidLike, space: Sequence[Varied], asked: Sequence[str]
    ) -> list[Case]:
        """Each case with its models, and with those of the user's functions that it can compute."""
        bounds = {varied.name: np.unique([varied.low, varied.high]) for varied in space}
        has_rating = any(reader.kind.is_rating for reader in readers)
        cases = []
        for reader in readers:
            with in_case(reader.name):
                # Among cases of both kinds, a rating's result is not asked of a point.
                shared = asked if reader.kind.is_rating or not has_rating else []
                results = self.aims.read_by([*shared, *self.aims.limited(reader.subject_to)])
                cases.append(reader.bound(fluid, bounds, results))
        for case in cases:
            for function in self.aims.functions.values():
                if set(function.reads) <= {*case.results, *case.fixed, *bounds}:
                    case.add_function(function)
        return cases

    def _limits(
        self, readers: Sequence[CaseReader], predictor: Predictor, varied: Sequence[str], asked: Sequence[str]
    ) -> Limits:
        """The shared limits and those of the cases, once every name that is asked for is known to exist."""
        fixed = [name for case in predictor.cases for name in case.fixed]
        known = list(dict.fromkeys([*predictor.results, *varied]))
        has_rating = any(reader.kind.is_rating for reader in readers)
        for name, function in self.aims.functions.items():
            if name not in predictor.results:
                refuse_function(function, list(dict.fromkeys([*known, *fixed])), is_rating=has_rating)
        require_known(asked, known, fixed, is_rating=has_rating)

        qualified = [name for name in known if "." in name]
        by_case = {}
        for reader, case in zip(readers, predictor.cases, strict=True):
            with in_case(case.name):
                limited, offered = self.aims.limited(reader.subject_to), [*case.results, *varied, *qualified]
                require_known(limited, offered, fixed, is_rating=reader.kind.is_rating)
                by_case[case.name] = self.aims.limits(reader.subject_to)
        return joined_limits(predictor, self.aims.limits(self.subject_to), by_case)

    def _settle_ranges(self, problem: Problem, readers: Sequence[CaseReader]) -> None:
        """On a first sample, find the limits' scales, the unavoidable ranges and the methods to leave out."""
        predictor = problem.predictor
        sample = designs_at(problem.space, first_look(problem.space, self.seed).points)
        if problem.limits:
            problem.measure_limits(problem.evaluate(sample))
        if self.in_range_only and not predictor.is_cheap:
            on_limits = onto_limits(problem, problem.space, take(sample, slice(POPULATION)))
            sampled = problem.evaluate(joined([sample, on_limits]))
            problem.unavoidable = unavoidable_ranges(sampled, problem.objectives)
        for reader, case in zip(readers, predictor.cases, strict=True):
            named, estimates = set(), set()
            for choice in reader.chosen.selected:
                if choice.named:
                    named.add(choice.method.name)
                if self.in_range_only and isinstance(predictor.tube, choice.method.estimate_on):
                    estimates.add(choice.method.name)
            leave_out_misfits(problem, case, sample, named, estimates)

    def _tolerant_problem(self, problem: Problem, inputs: Mapping[str, Quantity]) -> TolerantProblem | None:
        if self.tolerances is None:
            return None
        in_use = {varied.name for varied in problem.space}
        for case in problem.predictor.cases:
            in_use.update(case.fixed)
        known = {name: quantity for name, quantity in inputs.items() if name in in_use}
        return TolerantProblem.of(problem, read_tolerances(self.tolerances, known))

    def _dataset(self, problem: Problem, readers: Sequence[CaseReader], variables: Variables) -> xr.Dataset:
        cases = problem.predictor.cases
        coords = {name: coord for name, coord in _common_coords(readers).items() if name not in variables}
        if self.cases is None:
            for dim, methods in cases[0].methods.items():
                coords[dim] = xr.Variable(dim, [method.name for method in methods])
        else:
            coords["case"] = xr.Variable("case", [case.name for case in cases])
            coords["weight"] = xr.Variable("case", [case.weight for case in cases])

        attributes = provenance_attributes(self._record(problem, readers), readers[0].axes.grid.fluids) | {
            "fastboil_result": "pareto" if problem.is_front else "optimum",
            "varied": " ".join(varied.name for varied in problem.space),
        }
        if self.cases is None:
            attributes |= readers[0].record(cases[0]).attribute
        if cases[0].quality_count > 1:
            x = cases[0].fixed["x"]
            attributes |= {"x_min": float(np.min(x)), "x_max": float(np.max(x)), "averaged_points": "all"}
        return xr.Dataset(variables, coords, attributes)

    def _record(self, problem: Problem, readers: Sequence[CaseReader]) -> dict[str, object]:
        """What was asked, for the attribute `request`."""
        cases = problem.predictor.cases
        by_case = {case.name: reader.request(case) for reader, case in zip(readers, cases, strict=True)}
        if self.cases is None:
            record = by_case[""]
        else:
            record = {"methods": [method.name for method in problem.predictor.methods], "cases": by_case}
        record |= {
            "vary": {varied.name: _recorded_values(varied) for varied in problem.space},
            "maximize": [objective.name for objective in problem.objectives if objective.maximize],
            "minimize": [objective.name for objective in problem.objectives if not objective.maximize],
            "subject_to": {name: limit.as_record() for name, limit in problem.limits.items()},
            "robust": self.robust,
            "in_range_only": self.in_range_only,
        }
        if self.cases is not None:
            record["worst_case"] = self.worst_case
        record["seed"] = self.seed
        if self.tolerances is not None:
            record["tolerances"] = json.loads(json.dumps(self.tolerances, default=str))
        return record


def _with_suitable_methods(arguments: Mapping[str, object], tube: Tube) -> Mapping[str, object]:
    """If no method suits the tube they all stay, so that the refusal names them."""
    methods = arguments.get("methods")
    if not isinstance(methods, list | tuple):
        return arguments
    suitable = [
        method for method in methods if method in VARIABLE_OF_FAMILY or one_method(method).suits(tube)
    ]
    return {**arguments, "methods": suitable or methods}


def _single_design(tube: Tube) -> Varied:
    """Where only the choice of tube or fluid varies, the tube's first field stands in, with its one value."""
    name, value = next(iter(tube.numbers.items()))
    if np.ndim(value):
        raise InputError(f"{name} has {np.size(value)} values, and optimize takes one. Put it in vary.")
    return Varied(QUANTITIES[name], value, value, np.array([value]))


def _common_coords(readers: Sequence[CaseReader]) -> dict[str, xr.Variable]:
    """The single values that every case shares."""
    return {
        name: coord
        for name, coord in readers[0].axes.coords.items()
        if not coord.ndim and all(coord.equals(reader.axes.coords.get(name)) for reader in readers)
    }


def _recorded_values(varied: Varied) -> list[float]:
    if varied.levels is None or varied.levels.size > _MOST_LEVELS_RECORDED:
        return [varied.low, varied.high]
    return list(varied.levels)

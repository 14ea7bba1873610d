"""Solve one problem: search for its best design or its front, and gather what there is to say of it."""

from collections.abc import Mapping
from dataclasses import dataclass

from fastboil.studies.optimisation.problem import Objective, Problem
from fastboil.studies.optimisation.reporting import of_search, result
from fastboil.studies.optimisation.reporting.cliffs import cliffs
from fastboil.studies.optimisation.reporting.findings import Finding
from fastboil.studies.optimisation.reporting.of_inputs import of_inputs
from fastboil.studies.optimisation.reporting.of_results import disagreement, of_results
from fastboil.studies.optimisation.reporting.summary import strictest_range, summary
from fastboil.studies.optimisation.searching.front import pareto_front
from fastboil.studies.optimisation.searching.search import best_design
from fastboil.studies.optimisation.searching.survey import Survey
from fastboil.studies.optimisation.space import Designs, joined
from fastboil.studies.optimisation.tolerant import TolerantProblem


@dataclass
class SolvedProblem:
    """`designs` is the best design or the front, and None if nothing is feasible."""

    designs: Designs | None
    variables: result.Variables
    findings: list[Finding]
    summary: list[str]


def solve(
    problem: Problem, tolerant: TolerantProblem | None, seed: int, preferred: Mapping[str, float]
) -> SolvedProblem:
    """`preferred` holds the values to keep for inputs that turn out to make no difference."""
    solution = _solve_nominal(Survey(problem, seed), preferred)
    if tolerant is not None and solution.designs is not None:
        design = best_design(Survey(tolerant, seed), problem.objectives[0], preferred)
        solution.findings.append(of_search.under_tolerances(tolerant, solution.designs, design))
        solution.variables |= result.tolerant_variables(tolerant, design)
    solution.findings += [*of_search.fixed_area(problem), *of_search.left_out(problem)]
    return solution


def _solve_nominal(survey: Survey, preferred: Mapping[str, float]) -> SolvedProblem:
    problem = survey.problem
    ends = [best_design(survey, objective, preferred) for objective in problem.objectives]
    if not problem.evaluate(joined(ends)).feasible.any():
        nearest = ends[0]
        variables = result.design_variables(problem, nearest, problem.evaluate(nearest))
        return SolvedProblem(
            None, variables, [of_search.infeasible(problem, nearest, survey.sampled)], ["No design:"]
        )

    designs = pareto_front(survey, ends) if problem.is_front else ends[0]
    outcome = problem.evaluate(designs)
    variables = result.design_variables(problem, designs, outcome)
    findings = [
        *of_inputs(problem, designs, outcome),
        *of_results(problem, outcome),
        *of_search.infinite(problem, survey.sampled),
    ]
    if not problem.is_front:
        findings += cliffs(problem, designs)
    for objective, end in zip(problem.objectives, ends, strict=True):
        if len(problem.predictor.members(objective.name)) > 1:
            favourites = _favourites(survey, objective, preferred, end)
            of_favourites = problem.evaluate(favourites)
            findings += disagreement(problem, objective, end, favourites, of_favourites)
            if not problem.is_front and not problem.predictor.pooled:
                variables |= result.favourite_variables(problem, favourites, of_favourites)
    if not problem.is_front:
        variables |= result.map_variables(problem, designs, findings)
    lines = summary(problem, designs, outcome) + strictest_range(problem, survey.sampled)
    return SolvedProblem(designs, variables, list(dict.fromkeys(findings)), lines)


def _favourites(
    survey: Survey, objective: Objective, preferred: Mapping[str, float], chosen: Designs
) -> Designs:
    """The best design by each combination of methods alone. `chosen` is the best by all together."""
    count = len(survey.problem.predictor.members(objective.name))
    alone = [objective._replace(member=index) for index in range(count)]
    return joined([best_design(survey, single, preferred, known=chosen) for single in alone])

"""Tubes and fluids chosen from lists: each pair is optimised by itself, and the best is kept."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from fastboil.studies.optimisation.predictor import without_case
from fastboil.studies.optimisation.problem import Objective
from fastboil.studies.optimisation.reporting.result import Optimum
from fastboil.studies.optimisation.searching.front import unbeaten
from fastboil.units.display import UnitSystem, display_text


class FluidAndTube(NamedTuple):
    """One choice, by the labels of its fluid and its tube."""

    fluid: str
    tube: str


def best_choice(
    optima: Mapping[FluidAndTube, Optimum], objectives: Sequence[Objective], units: UnitSystem
) -> Optimum:
    if len(objectives) > 1:
        return _joint_front(optima, objectives)
    return _best_of(optima, objectives[0], units)


def _labels(choices: Collection[FluidAndTube]) -> dict[FluidAndTube, str]:
    """Each names only what differs among the choices, as in "R32 in fins" or just "R32".

    Where all but one were left out, that one is named in full.
    """
    differing = [part for part in FluidAndTube._fields if len({getattr(each, part) for each in choices}) > 1]
    parts = differing or FluidAndTube._fields
    return {choice: " in ".join(getattr(choice, part) for part in parts) for choice in choices}


def _variable(ds: xr.Dataset, name: str) -> xr.DataArray:
    """The variable behind an objective's name, which may be one case's, such as `cooling.duty`."""
    case, _, result = name.rpartition(".")
    return ds[f"{result}_by_case"].sel(case=case) if case else ds[name]


def _varied_names(datasets: Iterable[xr.Dataset]) -> list[str]:
    return list(dict.fromkeys(name for ds in datasets for name in ds.attrs["varied"].split()))


def _best_of(optima: Mapping[FluidAndTube, Optimum], objective: Objective, units: UnitSystem) -> Optimum:
    """The winner, with the best design of every choice along the axis `choice`."""
    name, choices, labels = objective.name, list(optima), list(_labels(optima).values())
    datasets = [optimum.dataset for optimum in optima.values()]
    values = np.array([_variable(ds, name).item() for ds in datasets])
    order = np.argsort(-values if objective.maximize else values, kind="stable")  # NaN comes last
    winner = optima[choices[order[0]]]
    attributes = _variable(winner.dataset, name).attrs

    heading, *details = winner.summary
    summary = [f"{heading.rstrip(':')}, {labels[order[0]]}:", *details, "The best of each choice:"]
    for place in order:
        if np.isnan(values[place]):
            summary.append(f"  {labels[place]}: no feasible design")
        else:
            amount = display_text(without_case(name), values[place], attributes["units"], units, 6)
            summary.append(f"  {labels[place]}: {name} = {amount}")

    variables = {f"choice_{name}": xr.Variable("choice", values, attributes)}
    for varied in _varied_names(datasets):
        column = np.array([ds[varied].item() if varied in ds else np.nan for ds in datasets], float)
        first_with_it = next(ds for ds in datasets if varied in ds)
        variables[f"choice_{varied}"] = xr.Variable("choice", column, first_with_it[varied].attrs)
    coords = {
        "choice": labels,
        "choice_fluid": ("choice", [choice.fluid for choice in choices]),
        "choice_tube": ("choice", [choice.tube for choice in choices]),
    }
    return Optimum(winner.dataset.assign(variables).assign_coords(coords), winner.findings, summary)


def _joint_front(optima: Mapping[FluidAndTube, Optimum], objectives: Sequence[Objective]) -> Optimum:
    """The designs of all the fronts that no other beats, in the order of the first objective."""
    fronts = [optimum.dataset for optimum in optima.values() if optimum.dataset.sizes["design"]]
    if not fronts:
        return next(iter(optima.values()))
    every = _end_to_end(fronts)
    signs = [-1 if objective.maximize else 1 for objective in objectives]
    costs = np.column_stack([_variable(every, objective.name) for objective in objectives]) * signs
    kept = unbeaten(costs)
    front = every.isel(design=kept[np.argsort(costs[kept, 0])])

    summary, findings = [f"Pareto front of {kept.size} designs:"], []
    for choice, label in _labels(optima).items():
        count = int(((front.fluid == choice.fluid) & (front.tube == choice.tube)).sum())
        summary.append(f"  {label}: {count} of them")
        for finding in optima[choice].findings:
            if count or finding.kind == "infeasible":
                findings.append(finding._replace(text=f"{label}: {finding.text}"))
    if findings:
        summary.append("Each finding is about the front of one choice alone, before the fronts were joined.")
    return Optimum(front, findings, summary)


def _end_to_end(fronts: Sequence[xr.Dataset]) -> xr.Dataset:
    """All the designs along one axis. Each tube has its own methods, so their axes are dropped."""
    parts = []
    for ds in fronts:
        method_axes = [dim for dim in ds.dims if str(dim).endswith("_method")]
        parts.append(ds.drop_dims(method_axes).reset_coords())
    every = xr.concat(parts, "design", data_vars="all", join="outer")
    every = every.set_coords([name for ds in fronts for name in ds.coords if name in every.data_vars])
    every = every.assign(feasible=fronts[0]["feasible"].variable)
    return every.assign_attrs(varied=" ".join(_varied_names(fronts)))

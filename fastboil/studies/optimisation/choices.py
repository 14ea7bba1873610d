"""Tubes and fluids chosen from lists: each pair is optimised by itself, and the best is kept."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from fastboil.studies.optimisation.findings import Finding
from fastboil.studies.optimisation.problem import Objective
from fastboil.units.display import UnitSystem, display_text

Optimum = tuple[xr.Dataset, list[Finding], list[str]]  # with its findings, and the first lines of its report


def best_choice(
    optima: Mapping[tuple[str, str], Optimum], objectives: list[Objective], units: UnitSystem
) -> Optimum:
    """`optima` are by the labels of the fluid and the tube."""
    differ = [len({pair[side] for pair in optima}) > 1 for side in (0, 1)]
    labels = {
        pair: " in ".join(word for word, own in zip(pair, differ, strict=True) if own) for pair in optima
    }
    if len(objectives) > 1:
        return _joint_front(optima, labels, objectives)
    name, maximize, _ = objectives[0]
    values = np.array([_of(ds, name).item() for ds, _, _ in optima.values()])
    order = np.argsort(-values if maximize else values, kind="stable")  # NaN comes last
    pairs = list(optima)
    ds, findings, lines = optima[pairs[order[0]]]
    unit = _of(ds, name).attrs["units"]
    lines = [f"{lines[0].rstrip(':')}, {labels[pairs[order[0]]]}:", *lines[1:], "The best of each choice:"]
    for place in order:
        shown = (
            "no feasible design"
            if np.isnan(values[place])
            else f"{name} = {display_text(name.rpartition('.')[2], values[place], unit, units, 6)}"
        )
        lines.append(f"  {labels[pairs[place]]}: {shown}")
    added: dict[str, Any] = {f"choice_{name}": ("choice", values, _of(ds, name).attrs)}
    for varied in dict.fromkeys(n for own, _, _ in optima.values() for n in own.attrs["varied"].split()):
        own = [each[varied] for each, _, _ in optima.values() if varied in each]
        column = [each[varied].item() if varied in each else np.nan for each, _, _ in optima.values()]
        added[f"choice_{varied}"] = ("choice", np.array(column, float), own[0].attrs)
    coords = {
        "choice": list(labels.values()),
        "choice_fluid": ("choice", [pair[0] for pair in pairs]),
        "choice_tube": ("choice", [pair[1] for pair in pairs]),
    }
    return ds.assign(added).assign_coords(coords), findings, lines


def _of(ds: xr.Dataset, name: str) -> xr.DataArray:
    case, _, own = name.rpartition(".")
    return ds[f"{own}_by_case"].sel(case=case) if case else ds[name]


def _joint_front(
    optima: Mapping[Any, Optimum], labels: Mapping[Any, str], objectives: list[Objective]
) -> Optimum:
    from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

    fronts = {pair: ds for pair, (ds, _, _) in optima.items() if ds.sizes["design"]}
    if not fronts:
        return next(iter(optima.values()))
    shown = [
        ds.drop_dims([d for d in ds.dims if str(d).endswith("_method")]).reset_coords()
        for ds in fronts.values()
    ]
    whole = xr.concat(shown, "design", data_vars="all", join="outer")
    whole = whole.set_coords(
        [name for ds in fronts.values() for name in ds.coords if name in whole.data_vars]
    )
    costs = np.column_stack([_of(whole, name) * (-1 if maximize else 1) for name, maximize, _ in objectives])
    kept = NonDominatedSorting().do(costs, only_non_dominated_front=True)
    whole = whole.isel(design=kept[np.argsort(costs[kept, 0])]).assign(
        feasible=next(iter(fronts.values()))["feasible"].variable
    )
    whole.attrs["varied"] = " ".join(
        dict.fromkeys(n for ds in fronts.values() for n in ds.attrs["varied"].split())
    )
    counts = {(f, t): int(((whole.fluid == f) & (whole.tube == t)).sum()) for f, t in optima}
    lines = [
        f"Pareto front of {kept.size} designs:",
        *(f"  {labels[p]}: {n} of them" for p, n in counts.items()),
    ]
    findings = [
        finding._replace(text=f"{labels[pair]}: {finding.text}")
        for pair, (_, own, _) in optima.items()
        for finding in own
        if counts[pair] or finding.kind == "infeasible"
    ]
    return whole, findings, lines

"""A flooded bundle from its lowest row to its highest, by the balance of Gorgy and Eckels (2013)."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fastboil.engine.graphs.folds import Tally, fold
from fastboil.engine.graphs.graph import Value, iterate
from fastboil.rating.design import Checks, Design, Setup
from fastboil.rating.flags import RatingFlag
from fastboil.rating.marching.exchange import FIRST_H, LEAST_DIFFERENCE, LEAST_FLUX, solve_h
from fastboil.rating.marching.film import checks_of
from fastboil.rating.marching.step import CAUTIONS, GRAVITY, Step, first_failure, limit_tallies
from fastboil.rating.rating_model import (
    RatingModel,
    Stretch,
    Verdict,
    assembled,
    fraction_conflict,
    share_in_range,
    symbolic_design,
    wrong_way_conflict,
)
from fastboil.rating.refrigerant import TWO_PHASE, at_quality, enthalpy_at, refrigerant_at
from fastboil.rating.surroundings import wall_resistance
from fastboil.rating.surroundings.base import Balance, BundleSurroundings

_PASSES = 4  # over each row, since its quality and its heat flux depend on each other
_ROW_SPACING = math.sqrt(3) / 2  # in pitches
_DROPS = ("inside", "wall", "outside")


class BundleRow(NamedTuple):
    """What one row hands to the one above it."""

    number: Value  # of the rows below
    p: Value
    enthalpy: Value
    failure: Value  # a RatingFlag, or 0
    dry: Value  # 1 once the liquid has run out
    # The last pass's values, from which the next starts.
    heat: Value  # W, of one tube
    rho: Value
    h: Value


def gap_area(D: Value, pitch: Value, length: Value, gaps: Value = 1.0) -> Value:
    """The narrowest flow area of a row, to which G refers: their Eq. 28 for each gap."""
    return gaps * (pitch - D) * length


def root_diameter(values: Mapping[str, Value]) -> Value:
    return values["D"] - 2 * values.get("fin_height", 0.0)


def _pass(design: Design, below: BundleRow) -> tuple[dict[str, Value], Checks]:
    """Over one tube and the gap beside it."""
    setup, v = design.setup, design.values
    area, flow_rate = math.pi * v["D"] * v["length"], v["G"] * gap_area(v["D"], v["pitch"], v["length"])
    p = below.p - 0.5 * below.rho * GRAVITY * _ROW_SPACING * v["pitch"]
    mid = refrigerant_at(setup.fluid, TWO_PHASE, p, below.enthalpy + 0.5 * below.heat / flow_rate)  # Eq. 26
    sat, flow = mid.sat, design.flow(mid.sat.x)
    surroundings, flux = design.surroundings, design.imposed_flux
    assert isinstance(surroundings, BundleSurroundings)

    wall, bore = 0.0, root_diameter(v)  # resistances are on the outer area
    if "wall_thickness" in v:
        bore = root_diameter(v) - 2 * v["wall_thickness"]
        wall = wall_resistance(bore, root_diameter(v), v["k_wall"]) * math.pi * v["D"]
    side = surroundings.tube_side(v, bore, below.heat)
    T_far, capacity, checks = side.T, side.capacity_rate, dict(side.checks)
    outside = 0.0 if side.resistance is None else side.resistance * v["D"] / bore

    def heat_at(h: Value) -> dict[str, Value]:
        if flux is not None:
            q = np.maximum(flux, LEAST_FLUX)
        else:
            U = 1 / (1 / h + wall + outside)
            per_kelvin = U if capacity is None else -np.expm1(-U * area / capacity) * capacity / area
            q = per_kelvin * np.maximum(T_far - mid.T, LEAST_DIFFERENCE)
        return {"q": q, "dT": q / h}

    formula = partial(design.bind(setup.methods.h, sat).value, **flow)
    h, unsolved = solve_h(formula, heat_at, below.h, {} if flux is None else {"q": heat_at(1.0)["q"]})
    void = design.bind(setup.methods.void, sat).value(**flow)
    offered = (heat_at(h)["q"] if flux is None else flux) * area
    left = flow_rate * np.maximum(enthalpy_at(mid.ends, 1.0) - below.enthalpy, 0.0)
    heat = np.minimum(offered, left)
    causes = [
        (~sat.covered, RatingFlag.NO_PROPERTIES),
        (unsolved, RatingFlag.NOT_CONVERGED),
        (~((h > 0) & (h < math.inf) & (void >= 0)), RatingFlag.UNDEFINED),
    ]
    q = heat / area
    weight = np.maximum(q, LEAST_FLUX)  # without heat, the resistances still have their shares
    checks |= checks_of(design, setup.methods.h, mid, h, **heat_at(h))
    return {
        "heat": heat,
        "rho": sat.rho_l + void * (sat.rho_v - sat.rho_l),
        "h": h,
        "enthalpy": below.enthalpy + heat / flow_rate,  # Eq. 24
        "failure": first_failure(below.failure, causes),
        "dry": np.where(offered >= left, 1.0, 0.0),
        "crossed": np.where(T_far < mid.T, 1.0, 0.0),
        "drop_inside": weight / h,
        "drop_wall": weight * wall,
        "drop_outside": weight * outside,
        "x": mid.x,
        "p": p,
        "T": mid.T,
        "q": q,
        "void": void,
        "T_surface": mid.T + q / h,
        "T_stream": T_far if capacity is None else T_far - heat / capacity,
    }, checks | checks_of(design, setup.methods.void, mid, void)


def _row(design: Design, below: BundleRow) -> Step:
    def again(count: Value, heat: Value, rho: Value, h: Value) -> tuple[list[Value], Value]:
        found, _ = _pass(design, below._replace(heat=heat, rho=rho, h=h))
        passes = np.where(below.number > 0, _PASSES, 2 * _PASSES)  # the lowest row has no guess to start from
        return [count + 1, found["heat"], found["rho"], found["h"]], count + 2 >= passes

    _, heat, rho, h = iterate(again, (0.0, below.heat, below.rho, below.h), 2 * _PASSES)
    found, checks = _pass(design, below._replace(heat=heat, rho=rho, h=h))
    p = below.p - found["rho"] * GRAVITY * _ROW_SPACING * design["pitch"]
    above = BundleRow(below.number + 1, p, *(found[name] for name in BundleRow._fields[2:]))
    summed = ("heat", "h", "crossed", "T_stream", *(f"drop_{part}" for part in _DROPS))
    tallies = {name: Tally("sum", found[name]) for name in summed} | limit_tallies({"heat": checks}, 1.0)
    counts = (below.number < design["rows"]) & (below.dry == 0) & (above.failure == 0)
    shown = ("x", "p", "T", "h", "q", "void", "T_surface")
    middle = {name: found[name] for name in shown} | {"shown": counts}
    if design.surroundings.flows_along_the_tube:
        middle["T_stream"] = found["T_stream"]
    done = ~(above.number < design["rows"]) | (above.dry > 0) | (above.failure > 0)
    return Step(above._replace(dry=np.maximum(below.dry, above.dry)), done, tallies, middle)


def _conflicts(design: Design, T_in: Value) -> dict[str, Any]:
    causes = wrong_way_conflict(design, T_in) | fraction_conflict(design, "rows")
    causes["x_in must be below 1, or nothing is left to boil"] = design["x_in"] == 1
    if "wall_thickness" in design:
        causes["the wall leaves no bore"] = 2 * design["wall_thickness"] >= root_diameter(design.values)
    return causes


def bundle_model(setup: Setup) -> RatingModel:
    """Raises NotApplicable if a method lacks a property, a constant or an input."""
    design = symbolic_design(setup)
    ends = setup.fluid.state(design.values)
    verdict = Verdict(design, _conflicts(design, at_quality(ends, design["x_in"]).T))
    lowest = BundleRow(
        0.0, ends.p, enthalpy_at(ends, design["x_in"]), verdict.failure, 0.0, 0.0, 0.0, FIRST_H
    )
    state, tallies = fold(lambda *state: _row(design, BundleRow(*state))[:3], lowest, setup.steps)
    top, totals = BundleRow(*state), {key: tally.value for key, tally in tallies.items()}
    outlet, wet_rows = refrigerant_at(setup.fluid, TWO_PHASE, top.p, top.enthalpy), top.number
    whole_drop = sum(totals[f"drop_{part}"] for part in _DROPS)
    outputs = {
        "duty": totals["heat"] * design["tubes_per_row"],
        "x_out": np.where(top.dry > 0, 1.0, outlet.x),
        "dp_gravity": ends.p - top.p,
        "h_mean": totals["h"] / wet_rows,
        "q_mean": totals["heat"] / (design["rows"] * math.pi * design["D"] * design["length"]),
        "dT_mean": totals["drop_inside"] / wet_rows,
        **{f"share_{part}": totals[f"drop_{part}"] / whole_drop for part in _DROPS},
        "share_in_range": share_in_range(totals["any", RatingFlag.OUT_OF_RANGE], wet_rows),
        "p_out": top.p,
        "T_out": outlet.T,
    }
    uncovered = np.isnan(outlet.T)
    dry_rows = design["rows"] - wet_rows
    T_leaving = (totals["T_stream"] + dry_rows * design.source_temperature) / design["rows"]
    balance = Balance(outputs["duty"], design["rows"] * design["tubes_per_row"] * design["length"], T_leaving)
    outputs |= design.surroundings.results_from(design.values, balance)
    if (leaves_its_table := design.surroundings.leaves_its_table(balance)) is not None:
        uncovered = uncovered | leaves_its_table
    bits: dict[Any, Value] = {flag: totals["any", flag] > 0 for flag in CAUTIONS}
    bits |= {RatingFlag.TEMPERATURE_CROSS: totals["crossed"] > 0, RatingFlag.DRY_OUT: top.dry > 0}
    return assembled(
        setup,
        verdict,
        first_failure(top.failure, [(uncovered, RatingFlag.NO_PROPERTIES)]),
        outputs,
        dict.fromkeys(("heat", "any"), bits),
        totals,
        wet_rows,
        (Stretch("rows", setup.steps, BundleRow, _row),),
        {("rows", "start", name): value for name, value in lowest._asdict().items()},
    )

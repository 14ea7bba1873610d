"""A flooded bundle from its lowest row to its highest, by the balance of Gorgy and Eckels (2013)."""

import math
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Value, iterate
from fastboil.rating.conflicts import Causes, fraction_conflict, input_faults, wrong_way_conflict
from fastboil.rating.design import Checks, Design, Setup
from fastboil.rating.flags import RatingFlag, first_failure
from fastboil.rating.marching.exchange import FIRST_H, LEAST_DIFFERENCE, LEAST_FLUX, solve_h
from fastboil.rating.marching.film import checks_of
from fastboil.rating.marching.totals import (
    LimitTotals,
    Step,
    limit_tallies,
    raised_flags,
    summed,
    to_the_end,
    values_of,
)
from fastboil.rating.rating_model import (
    ROWS,
    RatingModel,
    Zone,
    assembled,
    dotted_fields,
    share_in_range,
    shares_of_resistance,
    symbolic_design,
)
from fastboil.rating.refrigerant import (
    GRAVITY,
    TWO_PHASE,
    Refrigerant,
    at_quality,
    enthalpy_at,
    refrigerant_at,
)
from fastboil.rating.surroundings import wall_resistance
from fastboil.rating.surroundings.base import Balance, BundleSurroundings, TubeSide

_PASSES = 4  # over each row, since its quality and its heat flux depend on each other
_PASSES_OF_LOWEST = 2 * _PASSES  # the lowest row has no guess to start from
_ROW_SPACING = math.sqrt(3) / 2  # in pitches


class BundleRow(NamedTuple):
    """What one row hands to the one above it."""

    rows_below: Value
    p: Value
    enthalpy: Value
    failure: Value  # a RatingFlag, or 0
    dry: Value  # 1 once the liquid has run out
    # The last pass's values, from which the next starts.
    heat: Value  # W, of one tube
    rho: Value
    h: Value


class BundleTotals(NamedTuple):
    """Sums over the wet rows, of one tube in each."""

    heat: Value
    h: Value
    rows_reversed: Value  # in which the refrigerant is the warmer
    T_leaving: Value  # of what flows inside the tube
    # The differences in temperature across the refrigerant's film, the wall, and what lies beyond it
    dT_inside: Value
    dT_wall: Value
    dT_outside: Value
    limits: LimitTotals


class Heating(NamedTuple):
    """What heats the outer surface of one tube. The resistances are in m² K/W on that surface."""

    side: TubeSide
    wall: Value
    outside: Value  # of the liquid's film and the fouling


def gap_area(D: Value, pitch: Value, length: Value, gaps: Value = 1.0) -> Value:
    """The narrowest flow area of a row, to which G refers: their Eq. 28 for each gap."""
    return gaps * (pitch - D) * length


def root_diameter(values: Mapping[str, Value]) -> Value:
    return values["D"] - 2 * values.get("fin_height", 0.0)


def bundle_model(setup: Setup) -> RatingModel:
    """Raises NotApplicable if a method lacks a property, a constant or an input."""
    design = symbolic_design(setup)
    ends, rows = setup.fluid.state(design.values), design["rows"]
    faults = input_faults(design, _conflicts(design, at_quality(ends, design["x_in"]).T))
    enthalpy = enthalpy_at(ends, design["x_in"])
    lowest = BundleRow(0.0, ends.p, enthalpy, faults.failure, dry=0.0, heat=0.0, rho=0.0, h=FIRST_H)
    top, tallies = to_the_end(partial(_row, design), lowest, setup.steps)
    totals, wet_rows = values_of(tallies), top.rows_below
    outlet = refrigerant_at(setup.fluid, TWO_PHASE, top.p, top.enthalpy)
    balance = Balance(
        duty=totals.heat * design["tubes_per_row"],
        length=rows * design["tubes_per_row"] * design["length"],
        T_leaving=(totals.T_leaving + (rows - wet_rows) * design.source_temperature) / rows,
    )
    outputs = {
        "duty": balance.duty,
        "x_out": np.where(top.dry > 0, 1.0, outlet.x),
        "dp_gravity": ends.p - top.p,
        "h_mean": totals.h / wet_rows,
        "q_mean": totals.heat / (rows * math.pi * design["D"] * design["length"]),
        "dT_mean": totals.dT_inside / wet_rows,
        **shares_of_resistance(totals.dT_inside, totals.dT_wall, totals.dT_outside),
        "share_in_range": share_in_range(totals.limits, wet_rows),
        "p_out": top.p,
        "T_out": outlet.T,
        **design.surroundings.results_from(design.values, balance),
    }
    lacks_properties = np.isnan(outlet.T)
    if (leaves_its_table := design.surroundings.leaves_its_table(balance)) is not None:
        lacks_properties = lacks_properties | leaves_its_table
    cautions = raised_flags(totals.limits.either)
    cautions[RatingFlag.TEMPERATURE_CROSS] = totals.rows_reversed > 0
    cautions[RatingFlag.DRY_OUT] = top.dry > 0
    return assembled(
        setup,
        faults=faults,
        failure=first_failure(top.failure, [(lacks_properties, RatingFlag.NO_PROPERTIES)]),
        outputs=outputs,
        cautions={"heat": cautions, "any": cautions},
        limits=totals.limits,
        extent=wet_rows,
        zones=(Zone(ROWS, setup.steps, BundleRow._fields, _row_again),),
        for_profiles=dotted_fields(ROWS, lowest._asdict()),
    )


def _conflicts(design: Design, T_in: Value) -> Causes:
    causes = wrong_way_conflict(design, T_in) | fraction_conflict(design, "rows")
    causes["x_in must be below 1, or nothing is left to boil"] = design["x_in"] == 1
    if "wall_thickness" in design:
        causes["the wall leaves no bore"] = 2 * design["wall_thickness"] >= root_diameter(design.values)
    return causes


def _row(design: Design, below: BundleRow) -> Step[BundleRow, BundleTotals]:
    """Pass over a row until its heat, its density and its h have settled."""

    def again(count: Value, heat: Value, rho: Value, h: Value) -> tuple[list[Value], Value]:
        above = _pass(design, below._replace(heat=heat, rho=rho, h=h)).end
        passes = np.where(below.rows_below > 0, _PASSES, _PASSES_OF_LOWEST)
        # The last pass of all is made after this loop.
        return [count + 1, above.heat, above.rho, above.h], count + 2 >= passes

    _, heat, rho, h = iterate(again, (0.0, below.heat, below.rho, below.h), _PASSES_OF_LOWEST)
    return _pass(design, below._replace(heat=heat, rho=rho, h=h))


def _row_again(design: Design, state: list[Value]) -> Step[BundleRow, BundleTotals]:
    return _row(design, BundleRow(*state))


def _pass(design: Design, below: BundleRow) -> Step[BundleRow, BundleTotals]:
    """One pass over one tube and the gap beside it."""
    methods, flux, pitch = design.setup.methods, design.imposed_flux, design["pitch"]
    mass_flow = design["G"] * gap_area(design["D"], pitch, design["length"])
    p_middle = below.p - 0.5 * below.rho * GRAVITY * _ROW_SPACING * pitch
    enthalpy_middle = below.enthalpy + 0.5 * below.heat / mass_flow  # Eq. 26
    middle = refrigerant_at(design.setup.fluid, TWO_PHASE, p_middle, enthalpy_middle)
    sat, flow = middle.sat, design.flow(middle.sat.x)

    heating = _heating(design, below.heat)
    heat_at = partial(_heat_at, design, heating, middle)
    fixed = {} if flux is None else {"q": heat_at(1.0)["q"]}
    h, unsolved = solve_h(partial(design.bind(methods.h, sat).value, **flow), heat_at, below.h, fixed)
    void = design.bind(methods.void, sat).value(**flow)
    rho = sat.rho_l + void * (sat.rho_v - sat.rho_l)

    heat_offered = (heat_at(h)["q"] if flux is None else flux) * _outer_area(design)
    heat_to_dry = mass_flow * np.maximum(enthalpy_at(middle.ends, 1.0) - below.enthalpy, 0.0)
    heat, runs_dry = np.minimum(heat_offered, heat_to_dry), np.where(heat_offered >= heat_to_dry, 1.0, 0.0)
    causes = [
        (~sat.covered, RatingFlag.NO_PROPERTIES),
        (unsolved, RatingFlag.NOT_CONVERGED),
        (~((h > 0) & (h < math.inf) & (void >= 0)), RatingFlag.UNDEFINED),
    ]
    above = BundleRow(
        rows_below=below.rows_below + 1,
        p=below.p - rho * GRAVITY * _ROW_SPACING * pitch,
        enthalpy=below.enthalpy + heat / mass_flow,  # Eq. 24
        failure=first_failure(below.failure, causes),
        dry=np.maximum(below.dry, runs_dry),
        heat=heat,
        rho=rho,
        h=h,
    )

    checks = dict(heating.side.checks)
    checks |= checks_of(design, methods.h, middle, h, **heat_at(h))
    checks |= checks_of(design, methods.void, middle, void)
    q = heat / _outer_area(design)
    profile = {"x": middle.x, "p": p_middle, "T": middle.T, "h": h, "q": q, "void": void}
    profile["T_surface"] = middle.T + q / h
    if design.surroundings.flows_along_the_tube:
        profile["T_stream"] = heating.side.T_after(heat)
    is_last = ~(above.rows_below < design["rows"]) | (runs_dry > 0) | (above.failure > 0)
    has_values = (below.rows_below < design["rows"]) & (below.dry == 0) & (above.failure == 0)
    return Step(above, is_last, _tallies(design, heating, middle, above, checks), profile, has_values)


def _outer_area(design: Design) -> Value:
    return math.pi * design["D"] * design["length"]


def _heating(design: Design, heat: Value) -> Heating:
    """`heat` is what one tube is expected to give."""
    assert isinstance(design.surroundings, BundleSurroundings)
    D, root = design["D"], root_diameter(design.values)
    wall, bore = 0.0, root
    if "wall_thickness" in design:
        bore = root - 2 * design["wall_thickness"]
        wall = wall_resistance(bore, root, design["k_wall"]) * math.pi * D
    side = design.surroundings.tube_side(design.values, bore, heat)
    return Heating(side, wall, 0.0 if side.resistance is None else side.resistance * D / bore)


def _heat_at(design: Design, heating: Heating, middle: Refrigerant, h: Value) -> dict[str, Value]:
    """The q and dT that a method sees where the coefficient is h."""
    if design.imposed_flux is not None:
        q = np.maximum(design.imposed_flux, LEAST_FLUX)
    else:
        U = 1 / (1 / h + heating.wall + heating.outside)
        area, capacity_rate = _outer_area(design), heating.side.capacity_rate
        if capacity_rate is None:
            per_kelvin = U
        else:  # the liquid cools along the tube: effectiveness and NTU
            per_kelvin = -np.expm1(-U * area / capacity_rate) * capacity_rate / area
        q = per_kelvin * np.maximum(heating.side.T - middle.T, LEAST_DIFFERENCE)
    return {"q": q, "dT": q / h}


def _tallies(
    design: Design, heating: Heating, middle: Refrigerant, above: BundleRow, checks: Checks
) -> BundleTotals:
    # Without heat, the resistances still have their shares.
    q = np.maximum(above.heat / _outer_area(design), LEAST_FLUX)
    return BundleTotals(
        heat=summed(above.heat),
        h=summed(above.h),
        rows_reversed=summed(np.where(heating.side.T < middle.T, 1.0, 0.0)),
        T_leaving=summed(heating.side.T_after(above.heat)),
        dT_inside=summed(q / above.h),
        dT_wall=summed(q * heating.wall),
        dT_outside=summed(q * heating.outside),
        limits=limit_tallies(of_heat=checks, of_pressure={}, extent=1.0),
    )

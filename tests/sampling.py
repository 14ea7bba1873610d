"""Scattered operating points for any method, found from its declaration alone."""

import functools
import itertools

import numpy as np

from fastboil.declarations.registry import find_method
from fastboil.errors import NotApplicable
from fastboil.evaluation.bound import Bound, Options
from fastboil.flags import Flag
from fastboil.fluids import get_fluid
from fastboil.quantities import QUANTITIES
from fastboil.tubes import (
    Annulus,
    Bundle,
    Corrugated,
    Immersed,
    Microfin,
    Plain,
    Porous,
    Rectangular,
    Textured,
    TwistedTape,
)

TUBES = (
    *(Plain(D) for D in (8.92e-3, 13e-3, 5e-3, 3.1e-3, 2.6e-3, 2e-3, 1e-3, 0.5e-3, 25e-3, 6.5e-3, 70e-6)),
    Plain(8.92e-3, roughness=20e-6),
    Microfin(8.92e-3, 0.2e-3, 60, 18, 50, tip_width=0.04e-3),
    Microfin(8.92e-3, 0.3e-3, 24, 30, 50),
    Microfin(8.12e-3, 0.2e-3, 60, 18, 50),
    Microfin(12e-3, 1e-3, 20, 15, 20, tip_width=0.3e-3),
    Microfin(7.35e-3, 0.17e-3, 55, 18, 50),
    TwistedTape(9.64e-3, 4.15, 0.5e-3),
    Corrugated(14.1e-3, 1.04e-3, 9.4e-3),
    Corrugated(18e-3, 0.7e-3, 15e-3),
    *(Textured(11.48e-3, surface) for surface in ("HX", "EHTb", "1EHT")),
    Porous(18.7e-3, pool_q=(1e3, 1e4, 1e5), pool_dT=(0.4, 1.0, 3.0)),
    *(Rectangular(1.5 * side, side) for side in (1e-3, 2.2e-3, 4e-3)),
    Annulus(12e-3, 18e-3),
    *(Immersed(D) for D in (19.05e-3, 1e-3)),
    *(Bundle(19.05e-3, 22.23e-3, surface) for surface in ("plain", "Turbo-BII")),
    Bundle(19.05e-3, 22.23e-3, "low-fin", fin_height=1.52e-3, fin_gap=0.78e-3),
)
_FLUIDS = ("R134a", "R22", "R410A", "R12", "water", "CO2")
_TEMPERATURES = (278.15, 313.15, 293.15, 258.15, 373.15)
_WIDE = {"G": (3.0, 4000.0), "x": (0.01, 0.99), "q": (500.0, 3e5)}
_USUAL = {"G": (50.0, 800.0), "x": (0.01, 0.99), "q": (2e3, 5e4)}
_LENGTH = 0.4  # m, for the methods that need one
_PILOT = 2000
_BATCH = 20_000


def sample_case(method, n, seed, inside=True, *, tube=None, vary_all=False):
    """Keyword arguments for `fb.evaluate`: a fluid, state and tube that suit, and `n` scattered G, x and q.

    With `inside` every point is within the published range, whether or not the formula has a value there.
    `vary_all` scatters T_sat and the tube's dimensions too. `tube` fixes the tube to start from.
    """
    method = find_method(method) if isinstance(method, str) else method
    fluid, T_sat, tube, box = _setting(method, tube)
    rng = np.random.default_rng(seed)
    if not inside:
        box = box | {
            name: (min(box[name][0], low), max(box[name][1], high)) for name, (low, high) in _USUAL.items()
        }
    if vary_all:
        box = box | _around(method, {"T_sat": T_sat} | tube.numbers)
    batches, found = [], 0
    while not batches or found < n:
        assert found or len(batches) < 20, f"no point inside the range of {method.name} was found"
        points = _scatter(method, box, rng, min(max(4 * n, _PILOT), _BATCH))
        keep = _allowed(method, fluid, {"T_sat": T_sat} | points, tube, inside)
        batches.append({name: values[keep] for name, values in points.items()})
        found += keep.sum()
    points = {name: np.concatenate([batch[name] for batch in batches])[:n] for name in box}
    conditions = {name: values for name, values in points.items() if name not in tube.numbers}
    if "length" in method.responds_to:
        conditions["length"] = np.full(n, _LENGTH)
    case = {"fluid": fluid, "T_sat": T_sat, "tube": tube.with_numbers(points)} | conditions
    return case if method.orientations[0] == "horizontal" else case | {"orientation": method.orientations[0]}


def suitable_tubes(method):
    """One tube of each kind and surface on which the method can be sampled."""
    found = {}
    for tube in filter(method.suits, TUBES):
        if (type(tube), tube.settings) not in found and _find_setting(method, tube):
            found[type(tube), tube.settings] = tube
    return list(found.values())


def _setting(method, tube):
    tubes = filter(method.suits, TUBES) if tube is None else [tube]
    setting = next(filter(None, (_find_setting(method, candidate) for candidate in tubes)), None)
    assert setting, f"no fluid, state and tube here is inside the range of {method.name}"
    return setting


@functools.cache
def _find_setting(method, tube):
    """A fluid and state, with the tube, and the box of G, x and q that holds the range there."""
    declared = method.valid.get("T_sat")
    temperatures = (
        _TEMPERATURES[1::-1] + _TEMPERATURES[2:] if method.family == "condensation" else _TEMPERATURES
    )
    if declared and np.isfinite(declared.high - declared.low):
        temperatures = (*temperatures, (declared.low + declared.high) / 2)
    for fluid, T_sat in itertools.product(_fluids(method), temperatures):
        for box in (_USUAL, _WIDE):
            points = _scatter(method, box, np.random.default_rng(0), _PILOT)
            try:
                keep = _allowed(method, fluid, {"T_sat": T_sat} | points, tube, inside=True)
            except NotApplicable:
                break
            if keep.sum() >= 20:
                return fluid, T_sat, tube, _widened(method, box, {n: v[keep] for n, v in points.items()})
    return None


def _fluids(method):
    """The usual ones first, if it takes them."""
    return sorted(method.fluids, key=lambda name: name != "R134a") or _FLUIDS


def _widened(method, box, kept):
    """Out to the published limits where there are any, and else as far as the points that were kept."""
    found = {}
    for name, values in kept.items():
        limits = method.valid.get(name)
        low, high = max(box[name][0], values.min() / 1.1), min(box[name][1], values.max() * 1.1)
        if limits:
            low = limits.low if limits.low > 0 else low
            high = limits.high if np.isfinite(limits.high) else high
        found[name] = (low, high)
    return found


def _around(method, nominal):
    box = {}
    for name, value in nominal.items():
        spread = 0.05 if name == "T_sat" else 0.2
        low, high = value * (1 - spread), value * (1 + spread)
        if limits := method.valid.get(name):
            low = limits.low if limits.low > 0 else low
            high = limits.high if np.isfinite(limits.high) else high
        box[name] = (low, high)
    return box


def _scatter(method, box, rng, n):
    points = {}
    for name, (low, high) in box.items():
        share = rng.random(n)
        points[name] = low * (high / low) ** share if name in ("G", "q") else low + (high - low) * share
    if method.single_phase:
        points["x"] = np.round(points["x"])
    return points


def _allowed(method, fluid, points, tube, inside):
    """Where the input is possible and the fluid has properties; with `inside`, also within the range."""
    tube = tube.with_numbers(points)
    with np.errstate(all="ignore"):
        sat = get_fluid(fluid).at(T_sat=np.asarray(points["T_sat"]), x=points["x"])
        bound = Bound(method, sat, tube, options=Options(method.orientations[0]))
        local = bound.local(G=points["G"], x=points["x"], q=points["q"], length=_LENGTH)
        keep = np.broadcast_to(sat.covered, points["G"].shape)
        for name, values in points.items():
            keep = keep & QUANTITIES[name].possible(values)
        for broken in (
            *tube.conflicts().values(),
            *((c.broken for limit, c in local.checks.items() if inside and limit.flag == Flag.OUT_OF_RANGE)),
        ):
            keep = keep & np.logical_not(broken)
    return keep

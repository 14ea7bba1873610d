"""The refrigerant's state from its pressure and enthalpy: two-phase, superheated or subcooled."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fastboil.engine import Value, find_root
from fastboil.engine.graphs.graph import any_of
from fastboil.fluids import Fluid, Saturation, one_phase

TWO_PHASE, VAPOUR, LIQUID = "two_phase", "vapour", "liquid"
GRAVITY = 9.80665
_TRANSPORT = ("mu_l", "k_l", "mu_v", "k_v", "sigma")
_LEAST_VOID = 1e-14  # of either phase; it keeps the limits at x = 0 and x = 1
_END_MARGIN = 1e-7  # methods see no quality nearer to 0 or 1, where many are singular
# Beyond this superheat (K) or reduced pressure, the dew point's properties only estimate the vapour's.
_HOT_VAPOUR, _DENSE_VAPOUR = 20.0, 0.4


@dataclass
class Refrigerant:
    """`x` is the thermodynamic quality, which runs beyond 0 and 1. Methods are given `sat`, at `sat.x`."""

    x: Value
    T: Value
    dT_dh: Value
    sat: Saturation
    ends: Saturation  # the bubble and dew points at this pressure
    is_estimated: Value = np.False_  # its single-phase properties are estimates


def at_quality(ends: Saturation, x: Value) -> Saturation:
    return ends.fluid.at(p_sat=ends.p, x=x)


def lacks_a_property(fluid: Fluid, p: Value) -> Value:
    """Where a transport property has a gap in the fluid's table, as for cold R32 vapour."""
    ends = fluid.at(p_sat=p)
    with_gaps = [name for name in _TRANSPORT if fluid.has(name) and not fluid.dense[name].complete]
    return any_of(np.isnan(getattr(ends, name)) for name in with_gaps)


def enthalpy_at(ends: Saturation, x: Value) -> Value:
    """The enthalpy at the thermodynamic quality `x`."""
    inside = np.clip(x, 0.0, 1.0)
    if not ends.fluid.has("enthalpy"):
        return ends.h_l + x * ends.h_lv
    return at_quality(ends, inside).enthalpy + (x - inside) * ends.h_lv


def enthalpy_beyond(ends: Saturation, zone: str, T: Value) -> Value:
    """The enthalpy of superheated vapour or of subcooled liquid at the temperature T."""
    return one_phase(ends.fluid, _phase_of(zone), ends.p, T=T).continued_enthalpy


def _phase_of(zone: str) -> Literal["vapour", "liquid"]:
    return "vapour" if zone == VAPOUR else "liquid"


def phase_suffix(zone: str) -> str:
    """That of a single-phase zone's properties, as in `mu_v` and `mu_l`."""
    return "v" if zone == VAPOUR else "l"


def refrigerant_at(fluid: Fluid, zone: str, p: Value, enthalpy: Value) -> Refrigerant:
    ends = fluid.at(p_sat=p)
    x = (enthalpy - ends.h_l) / ends.h_lv
    if zone != TWO_PHASE:
        return _single_phase(ends, zone, p, enthalpy, x)
    if fluid.has("enthalpy"):  # a blend's enthalpy is not linear in its mass quality
        x = find_root(lambda trial: (enthalpy_at(ends, trial) - enthalpy) / ends.h_lv, x, tolerance=1e-9)
    sat = at_quality(ends, np.clip(x, _END_MARGIN, 1 - _END_MARGIN))
    return Refrigerant(x, sat.T, sat.dT_dh, sat, ends)


def _single_phase(ends: Saturation, zone: str, p: Value, enthalpy: Value, x: Value) -> Refrigerant:
    """Methods are given a saturated state at x = 0 or 1, with that phase's properties replaced."""
    fluid = ends.fluid
    phase = one_phase(fluid, _phase_of(zone), p, enthalpy)
    sat = at_quality(ends, np.float64(zone == VAPOUR))
    for name in ("rho", "mu", "k", "cp"):
        setattr(sat, f"{name}_{phase_suffix(zone)}", getattr(phase, name))
    is_estimated = ~phase.covered
    # Beyond its table a state keeps the properties of the edge, but its temperature must go on.
    at_the_edge = one_phase(fluid, _phase_of(zone), ends.p, T=phase.T).enthalpy
    beyond = (enthalpy - at_the_edge) / phase.cp
    T = phase.T if phase.estimated else np.where(is_estimated, phase.T + beyond, phase.T)
    if phase.estimated and zone == VAPOUR:
        is_dense = p > _DENSE_VAPOUR * fluid.table.facts.get("p_crit", np.inf)
        is_estimated = is_estimated | is_dense | (phase.T - ends.T_dew > _HOT_VAPOUR)
    return Refrigerant(x, T, 1 / phase.cp, sat, ends, is_estimated)


def momentum_volume(x: Value, void: Value, rho_l: Value, rho_v: Value) -> Value:
    """Momentum flux over G², for separated phases: Wang et al. (2023), Eq. 12, corrected."""
    of_vapour = x**2 / (rho_v * np.maximum(void, _LEAST_VOID))
    of_liquid = (1 - x) ** 2 / (rho_l * np.maximum(1 - void, _LEAST_VOID))
    return of_vapour + of_liquid

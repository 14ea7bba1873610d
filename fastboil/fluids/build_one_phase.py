"""Tabulate a fluid's superheated vapour and subcooled liquid, along isobars that start at saturation."""

from collections.abc import Mapping

import CoolProp
import numpy as np

from fastboil.errors import InputError
from fastboil.fluids import mixing
from fastboil.fluids.coolprop_states import COOLPROP, attempt, pure_state
from fastboil.fluids.fluid import Fluid
from fastboil.fluids.interpolation import state_coordinate
from fastboil.fluids.table import Column, PropertyTable, rounded

MOST_SUPERHEAT = 160.0  # K
_BLENDS_SUBCOOLING = 60.0  # K, below the bubble point at which a blend's saturation table starts
_LEAST_SUBCOOLING = 0.5  # K: the lowest isobar must have some length
_ISOBARS = 22
# Shares of an isobar's span. They gather at saturation, and again where a cold liquid thickens.
_STEPS = rounded(np.sin(np.linspace(0, 0.45 * np.pi, 15)) ** 2.5 / np.sin(0.45 * np.pi) ** 2.5, 4)
_DIGITS = 6
_MOST_NEWTON_STEPS = 40
_DENSITY_TOLERANCE = 1e-10  # relative


def build_one_phase(fluid: Fluid, components: Mapping[Fluid, float]) -> PropertyTable:
    """`components` are a blend's mass fractions. A pure or pseudo-pure fluid is its own component."""
    low, high = state_coordinate(np.array(fluid.T_range), fluid.T_crit)
    even = np.linspace(0, 1, _ISOBARS)
    spacing = (even + np.sin(even * np.pi / 2) ** 2) / 2  # closer at both ends
    T_sat = np.clip(rounded(fluid.T_crit - (low + (high - low) * spacing) ** 2), *fluid.T_range)
    columns = {}
    for phase, found in (("vapour", _vapour), ("liquid", _liquid)):
        along = found(fluid, components, T_sat)
        if not np.isfinite([along["rho"], along["cp"]]).all():
            raise InputError(f"{COOLPROP} finds no single-phase {phase} of {fluid.name} at some pressures.")
        for name, values in along.items():
            if np.isfinite(values).all():
                start = values[:, :1]
                relative = abs(values - start) if name in ("T", "enthalpy") else values / start
                columns[f"{phase} {name}"] = Column(T_sat, rounded(relative, _DIGITS), _STEPS)
    return PropertyTable({"name": fluid.name, "source": COOLPROP}, columns)


def _vapour(fluid: Fluid, components: Mapping[Fluid, float], T_sat: np.ndarray) -> dict[str, np.ndarray]:
    ends = fluid.at(T_sat=T_sat)
    T = ends.T_dew[:, None] + min(MOST_SUPERHEAT, 2 * fluid.T_crit) * _STEPS
    found = _along_isobars(_state(components, "vapour"), ends.p, ends.rho_v, T)
    by_mole = _by_mole(components)
    for name in mixing.TRANSPORT_GETTERS:
        found[name] = mixing.mixed_vapour(f"{name}_v", list(components), by_mole, T, found["rho"])
    return found


def _liquid(fluid: Fluid, components: Mapping[Fluid, float], T_sat: np.ndarray) -> dict[str, np.ndarray]:
    ends, coldest = fluid.at(T_sat=T_sat), fluid.T_range[0]
    if len(components) > 1:
        coldest = min(coldest, max(coldest - _BLENDS_SUBCOOLING, mixing.freezing_limit(components)))
    T = T_sat[:, None] - (T_sat[:, None] - coldest + _LEAST_SUBCOOLING) * _STEPS
    state = _state(components, "liquid")
    if len(components) == 1:
        return _along_isobars(state, ends.p, ends.rho_l, T, mixing.TRANSPORT_GETTERS)
    found = _along_isobars(state, ends.p, ends.rho_l, T)
    of_each = [_compressed(component, T * component.T_crit / fluid.T_crit) for component in components]
    by_mass, by_mole = np.array(list(components.values())), _by_mole(components)
    for name in mixing.TRANSPORT_GETTERS:
        values = np.stack([each[name] for each in of_each], -1)
        found[name] = mixing.mixed_liquid(f"{name}_l", values, by_mass, by_mole)
    return found


def _compressed(component: Fluid, T: np.ndarray) -> dict[str, np.ndarray]:
    """A component's transport properties, on its own isobars from the first temperature of each row."""
    known = np.clip(T, 1.001 * component.T_range[0], component.T_range[1])
    ends, state = component.at(T_sat=known[:, 0]), _state({component: 1.0}, "liquid")
    found = _along_isobars(state, ends.p, ends.rho_l, known, mixing.TRANSPORT_GETTERS)
    # Colder than its table it follows its saturated liquid, and it is held where that can go no further.
    colder = np.clip(T, 1.01 * mixing.FURTHEST_CONTINUATION * component.T_range[0], known)
    for name in mixing.TRANSPORT_GETTERS:
        cold, limit = (mixing.continued(component, f"{name}_l", at) for at in (colder, known))
        found[name] *= cold / limit
    return found


def _by_mole(components: Mapping[Fluid, float]) -> np.ndarray:
    moles = np.array([share / fluid.M for fluid, share in components.items()])
    return moles / moles.sum()


def _state(components: Mapping[Fluid, float], phase: str) -> CoolProp.AbstractState:
    names = [str(fluid.coolprop_name) for fluid in components]
    if len(names) == 1:
        state = pure_state(names[0])
    else:
        state = CoolProp.AbstractState("HEOS", "&".join(names))
        state.set_mole_fractions(_by_mole(components).tolist())
    state.specify_phase(CoolProp.iphase_gas if phase == "vapour" else CoolProp.iphase_liquid)
    return state


def _along_isobars(
    state: CoolProp.AbstractState,
    p: np.ndarray,
    rho_saturated: np.ndarray,
    T: np.ndarray,
    transport: Mapping[str, str] | None = None,
) -> dict[str, np.ndarray]:
    """Each density is solved from the one before it, since CoolProp's own flash can take the wrong root."""
    getters = {"enthalpy": "hmass", "rho": "rhomass", "cp": "cpmass", **(transport or {})}
    found = {name: np.full_like(T, np.nan) for name in getters}
    for row, pressure in enumerate(p):
        rho = rho_saturated[row]
        for node, T_node in enumerate(T[row]):
            if node:  # the tangent in density or in volume, whichever errs away from the dome
                expansion = state.isobaric_expansion_coefficient() * (T_node - state.T())
                rho = rho / (1 + expansion) if T_node > state.T() else rho * (1 - expansion)
            if not (rho := _density(state, pressure, T_node, rho)) > 0:
                break
            for name, getter in getters.items():
                found[name][row, node] = attempt(getattr(state, getter))
    return {"T": T} | found


def _density(state: CoolProp.AbstractState, p: float, T: float, rho: float) -> float:
    """By Newton's method, which leaves the state at the root. NaN if there is none."""
    for _ in range(_MOST_NEWTON_STEPS):
        if not rho > 0:
            break
        state.update(CoolProp.DmassT_INPUTS, rho, T)
        step = (p - state.p()) / state.first_partial_deriv(CoolProp.iP, CoolProp.iDmass, CoolProp.iT)
        if abs(step) < _DENSITY_TOLERANCE * rho:
            return rho
        rho += step
    return np.nan

"""A blend's viscosity, conductivity and surface tension, from those of its components.

CoolProp has no surface tension for mixtures, and its liquid viscosity can be three times too high.
Fractions have the components on their last axis.
"""

from collections.abc import Callable, Mapping

import CoolProp
import numpy as np

from fastboil.fluids.coolprop_states import attempt, pure_state
from fastboil.fluids.fluid import Fluid

DESCRIPTION = (
    "mixing rules (liquid ln mu by mole, k and sigma by mass, at equal reduced temperature; "
    "vapour mu and k by Herning-Zipperer weights, at its own temperature)"
)
TRANSPORT_GETTERS = {"mu": "viscosity", "k": "conductivity"}
FURTHEST_CONTINUATION = 0.75  # of the lowest temperature at which a component has the property
_MAJOR = 0.1
# CoolProp fails at scattered low densities. The excess there is small, and hardly depends on temperature.
_RETRIES = (1, 1.003, 1.01, 1.03, 1.1, 1.2, 1.4, 1.7, 2, 3)
_CLEAR_OF_FAILURES = 1.05  # CoolProp's values are erratic just above the temperature where it fails
_DILUTE = 1e-9  # mol/m³. CoolProp's corresponding-states solver fails at many densities above it.


def freezing_limit(components: Mapping[Fluid, float]) -> float:
    """The highest triple point among the major components. Their mass fractions are given."""
    states = [pure_state(str(fluid.coolprop_name)) for fluid, share in components.items() if share >= _MAJOR]
    return max(max(state.Tmin(), state.Ttriple()) for state in states)


def continued(fluid: Fluid, name: str, T: np.ndarray) -> np.ndarray:
    """A saturated property. Below the fluid's own range, it is continued as a power of temperature."""
    if not fluid.has(name):
        return np.full_like(T, np.nan)
    T_low = 1.001 * fluid.spans(name)[-1][0]
    lowest, higher = getattr(fluid.at(T_sat=T_low * np.array([1, 1.03])), name)
    beyond = lowest * (T / T_low) ** (np.log(higher / lowest) / np.log(1.03))
    with np.errstate(invalid="ignore"):
        tabulated = getattr(fluid.at(T_sat=T), name)
    return np.select([T_low <= T, FURTHEST_CONTINUATION * T_low <= T], [tabulated, beyond], np.nan)


def mixed_liquid(name: str, of_each: np.ndarray, by_mass: np.ndarray, by_mole: np.ndarray) -> np.ndarray:
    """`mu_l`, `k_l` or `sigma`, from the components' values at the blend's reduced temperature.

    At an equal reduced temperature, a component that is supercritical at the blend's own temperature
    (CO2 in R455A, R125 in a hot condenser) still has a liquid to contribute.
    """
    if name == "mu_l":
        return np.exp((np.log(of_each) * by_mole).sum(-1))
    return (of_each * by_mass).sum(-1)


def mixed_vapour(
    name: str, components: list[Fluid], by_mole: np.ndarray, T: np.ndarray, rho: np.ndarray
) -> np.ndarray:
    """`mu_v` or `k_v`: the dilute gases at the real temperature, plus the excess that density adds.

    Each component's excess is that at the vapour's reduced temperature and density. For one component
    this is CoolProp's own value.
    """
    if not all(fluid.has(name) for fluid in components):
        return np.full_like(T, np.nan)
    states = [pure_state(str(fluid.coolprop_name)) for fluid in components]
    M = np.array([fluid.M for fluid in components])
    T_reduced = T / (by_mole @ [fluid.T_crit for fluid in components])
    rho_reduced = rho / (by_mole @ M) * (by_mole @ [1 / state.rhomolar_critical() for state in states])
    of_each = []
    for fluid, state in zip(components, states, strict=True):
        state.specify_phase(CoolProp.iphase_gas)
        value = _by_density(state, TRANSPORT_GETTERS[name.removesuffix("_v")])
        rho_component, dew = rho_reduced * state.rhomolar_critical(), fluid.table.columns["rho_v"]
        # Stay out of the component's dome, and above the temperatures at which CoolProp fails for it.
        lowest = fluid.spans(name)[-1][0] * (_CLEAR_OF_FAILURES if len(components) > 1 else 1)
        coldest = np.maximum(np.interp(rho_component * fluid.M, dew.values, dew.T), lowest)
        T_component = np.maximum(T_reduced * fluid.T_crit, coldest)
        excess = np.full_like(T, np.nan)
        for warmer in _RETRIES:
            failed = np.isnan(excess)
            trial = warmer * T_component[failed]
            excess[failed] = value(rho_component[failed], trial) - value(_DILUTE, trial)
        of_each.append(value(_DILUTE, T) + excess)
    weights = np.broadcast_to(by_mole * np.sqrt(M), (*T.shape, len(M)))
    return np.average(np.stack(of_each, -1), -1, weights)


def _by_density(state: CoolProp.AbstractState, getter: str) -> Callable[..., np.ndarray]:
    def value(rho_molar: float, T: float) -> float:
        state.update(CoolProp.DmolarT_INPUTS, rho_molar, T)
        return attempt(getattr(state, getter))

    return np.errstate(all="ignore")(np.vectorize(value, otypes=[float]))  # CoolProp trips NumPy's flags

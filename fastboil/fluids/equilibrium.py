"""Vapour-liquid equilibrium of a blend, on CoolProp's equation of state.

CoolProp's own flash takes a molar quality and fails at scattered pressures above about half the critical.
It gives the first point here; each further point is solved from its neighbours.
"""

from dataclasses import dataclass

import CoolProp
import numpy as np
from scipy.optimize import root

_TOLERANCE = 1e-8  # on ln(fugacity), and on pressure over ρRT
_LEAST_DENSITY_RATIO = 1.3  # below it, the solver may be nearing the trivial root of two equal phases


@dataclass(frozen=True)
class Phase:
    mass_fractions: np.ndarray
    mole_fractions: np.ndarray
    rho: float
    h: float
    cp: float


@dataclass(frozen=True)
class Equilibrium:
    """`unknowns` are the logarithms of T, p, both molar densities, and each vapour-to-liquid mass ratio."""

    unknowns: np.ndarray
    T: float
    p: float
    liquid: Phase
    vapour: Phase


class EquilibriumSolver:
    def __init__(self, coolprop_names: list[str], mass_fractions: np.ndarray) -> None:
        self.bulk, *self._phases = (
            CoolProp.AbstractState("HEOS", "&".join(coolprop_names)) for _ in range(3)
        )
        self._overall = mass_fractions
        self._M = np.array([CoolProp.AbstractState("HEOS", name).molar_mass() for name in coolprop_names])
        self.mole_fractions = self._by_mole(mass_fractions)
        self.bulk.set_mole_fractions(list(self.mole_fractions))
        for state, phase in zip(self._phases, (CoolProp.iphase_liquid, CoolProp.iphase_gas), strict=True):
            state.specify_phase(phase)

    def first_bubble_point(self, T: float) -> Equilibrium | None:
        try:
            self.bulk.update(CoolProp.QT_INPUTS, 0, T)
        except (ValueError, RuntimeError):
            return None
        vapour = np.array(self.bulk.mole_fractions_vapor()) * self._M
        rho_l = self.bulk.saturated_liquid_keyed_output(CoolProp.iDmolar)
        rho_v = self.bulk.saturated_vapor_keyed_output(CoolProp.iDmolar)
        with np.errstate(all="ignore"):
            guess = np.log([T, self.bulk.p(), rho_l, rho_v, *(vapour / vapour.sum() / self._overall)])
        return self.solve(guess, 0, T=T)

    def solve(
        self, guess: np.ndarray, x: float, *, T: float | None = None, p: float | None = None
    ) -> Equilibrium | None:
        """The state at the mass quality x and at T or p, or None if there is none near the guess."""
        fixed, value = (0, T) if p is None else (1, p)
        held = np.log(np.float64(value))

        def residuals(steps: np.ndarray) -> np.ndarray:
            # The solver sizes its differences by its variables, so they start at 1 and not near 0.
            free = start + steps - 1
            return self._residuals(np.concatenate([free[:fixed], [held], free[fixed:]]), x)

        start = np.delete(guess, fixed)
        try:
            with np.errstate(all="ignore"):
                found = root(residuals, np.ones_like(start), options={"xtol": 1e-11, "factor": 0.1})
                if not np.abs(residuals(found.x)).max() < _TOLERANCE:
                    return None
            unknowns = np.insert(start + found.x - 1, fixed, held)
            liquid, vapour = (
                Phase(shares, self._by_mole(shares), state.rhomass(), state.hmass(), state.cpmass())
                for state, shares in zip(self._phases, self._split(unknowns, x), strict=True)
            )
        except (ValueError, RuntimeError):
            return None
        if liquid.rho < _LEAST_DENSITY_RATIO * vapour.rho or not min(liquid.cp, vapour.cp) > 0:
            return None
        return Equilibrium(unknowns, np.exp(unknowns[0]), np.exp(unknowns[1]), liquid, vapour)

    def _by_mole(self, mass_fractions: np.ndarray) -> np.ndarray:
        moles = mass_fractions / self._M
        return moles / moles.sum()

    def _split(self, unknowns: np.ndarray, x: float) -> tuple[np.ndarray, np.ndarray]:
        ratios = np.exp(unknowns[4:])
        liquid = self._overall / (1 + x * (ratios - 1))
        return liquid, ratios * liquid

    def _residuals(self, unknowns: np.ndarray, x: float) -> np.ndarray:
        T, p, *densities = np.exp(unknowns[:4])
        liquid, vapour = self._split(unknowns, x)
        pressures, fugacities = [], []
        for state, shares, rho in zip(self._phases, (liquid, vapour), densities, strict=True):
            state.set_mole_fractions(self._by_mole(shares).tolist())
            state.update(CoolProp.DmolarT_INPUTS, rho, T)
            pressures.append((state.p() - p) / (rho * state.gas_constant() * T))
            fugacities.append(np.array([state.fugacity(i) for i in range(len(shares))]))
        return np.array([*pressures, vapour.sum() - liquid.sum(), *np.log(fugacities[0] / fugacities[1])])

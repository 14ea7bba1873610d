"""Superheated vapour and subcooled liquid, by pressure and enthalpy, for floats, arrays or traced values.

A table holds each state relative to the saturated one at its pressure: the distance in temperature and in
enthalpy, and the ratio of each property. The two therefore meet exactly, also under a user's own columns.
"""

from functools import cached_property, lru_cache
from typing import Literal, TypeAlias

import numpy as np

from fastboil.engine import Value
from fastboil.errors import InputError
from fastboil.fluids.fluid import Fluid, Saturation
from fastboil.fluids.interpolation import Axis, Curve, Place, Surface, polynomial, state_coordinate
from fastboil.fluids.library import one_phase_table, tabulated_origin

PhaseName: TypeAlias = Literal["vapour", "liquid"]

_CELLS = 128
_POINTS = 6  # of the polynomials between stored nodes
_INTO_DOME = 1 / 8  # of an isobar's span: a solver's trial states overshoot the saturation line
_ALONG = Axis(-_INTO_DOME, 1, round(_CELLS * (1 + _INTO_DOME)), insets=(1e-9, 1e-9))
_LIQUID_PASSES = 4  # to find a subcooling, on which the liquid's mean heat capacity depends
_MARGIN = 2e-5  # keeps a held edge inside its table in float32 too


class _Isobars:
    """One phase's dense tables, over the bubble point and the share of an isobar's span in enthalpy."""

    def __init__(self, fluid: Fluid, phase: PhaseName) -> None:
        table = one_phase_table(fluid)
        self._stored = {
            name.removeprefix(f"{phase} "): column.values
            for name, column in table.columns.items()
            if name.startswith(phase)
        }
        self._T_crit, T_sat = fluid.T_crit, table.columns[f"{phase} T"].T
        self._rows = state_coordinate(T_sat, self._T_crit)
        self._axis = Axis(self._rows[0], self._rows[-1], _CELLS, insets=(1e-4, 1e-4))
        self._T_range = (float(T_sat[0]), float(T_sat[-1]))
        self._made: dict[str, Surface] = {}

        self.enthalpy_span = Curve(self._across(self._stored["enthalpy"][:, -1]))
        distance = self._across(self._along(self._stored["T"]))
        self.distance, self.T_span = Surface(distance), Curve(distance[:, -1])
        shares = [np.interp(_ALONG.nodes * row[-1], row, _ALONG.nodes) for row in distance]
        self.rough_share = Surface(np.array(shares))  # over the share of the span in temperature

    def locate(self, T_sat: Value) -> Place:
        return self._axis.locate(state_coordinate(np.clip(T_sat, *self._T_range), self._T_crit))

    def has(self, name: str) -> bool:
        return name in self._stored

    def ratio(self, name: str) -> Surface:
        if name not in self._made:
            logarithms = self._across(self._along(np.log(self._stored[name])))
            self._made.setdefault(name, Surface(np.exp(logarithms)))
        return self._made[name]

    def _along(self, values: np.ndarray) -> np.ndarray:
        """Each isobar on even steps of enthalpy. Inside the dome it goes on in a straight line."""
        inside = round(_CELLS * _INTO_DOME)
        outside = np.array(
            [
                polynomial(enthalpy / enthalpy[-1], row, np.linspace(0, 1, _CELLS + 1), _POINTS)
                for enthalpy, row in zip(self._stored["enthalpy"], values, strict=True)
            ]
        )
        return np.hstack([outside[:, 1:2] * np.arange(-inside, 0), outside])

    def _across(self, values: np.ndarray) -> np.ndarray:
        return polynomial(self._rows, values, self._axis.nodes, _POINTS)


@lru_cache(maxsize=128)
def _isobars(fluid: Fluid, phase: PhaseName) -> _Isobars:
    return _Isobars(fluid, phase)


class OnePhase:
    """A single-phase state in SI, whose attributes are computed when they are first read.

    This class serves a fluid that has no single-phase table. Its vapour has the properties of the dew point
    and an ideal gas's expansion, and its liquid those of saturated liquid at its own temperature.
    """

    estimated = True

    def __init__(self, fluid: Fluid, phase: PhaseName, p: Value, **known: Value) -> None:
        vars(self).update(known)  # `enthalpy` or `T`
        self._by_enthalpy, self._is_vapour = "enthalpy" in known, phase == "vapour"
        self._sign = 1.0 if self._is_vapour else -1.0
        low, high = fluid.p_range
        self._ends = fluid.at(p_sat=np.clip(p, low * (1 + _MARGIN), high * (1 - _MARGIN)))
        self._has_pressure = (p >= low) & (p <= high)

    @cached_property
    def T(self) -> Value:
        return self._T_saturated + self._sign * self._distance

    @cached_property
    def enthalpy(self) -> Value:
        return self._h_saturated + self._sign * self._enthalpy_change

    @property
    def continued_enthalpy(self) -> Value:
        """At a given temperature. Unlike `enthalpy`, it runs on beyond the table, with the edge's slope."""
        return self.enthalpy

    @cached_property
    def rho(self) -> Value:
        return self._read("rho")

    @cached_property
    def mu(self) -> Value:
        return self._read("mu")

    @cached_property
    def k(self) -> Value:
        return self._read("k")

    @cached_property
    def cp(self) -> Value:
        return self._read("cp")

    @property
    def covered(self) -> Value:
        """True where the state is inside the table and no property read so far is NaN."""
        return self._has_pressure & self._inside & self._ends.covered

    @cached_property
    def _T_saturated(self) -> Value:
        return self._ends.T_dew if self._is_vapour else self._ends.T_sat

    @cached_property
    def _h_saturated(self) -> Value:
        return self._ends.h_l + self._ends.h_lv if self._is_vapour else self._ends.h_l

    @cached_property
    def _given(self) -> Value:
        """How far the state lies from saturation, in whichever of enthalpy and temperature was given."""
        change = self.enthalpy - self._h_saturated if self._by_enthalpy else self.T - self._T_saturated
        return self._sign * change

    @cached_property
    def _distance(self) -> Value:
        """The superheat or the subcooling."""
        if not self._by_enthalpy:
            return self._given
        distance = 0.0
        for _ in range(1 if self._is_vapour else _LIQUID_PASSES):
            distance = self._given / self._mean_cp(distance)
        return distance

    @cached_property
    def _enthalpy_change(self) -> Value:
        return self._given * self._mean_cp(self._given)

    @property
    def _inside(self) -> Value:
        if self._is_vapour:
            return self._given == self._given
        return (self._ends.fluid.T_range[0] <= self.T) & self._liquid_at_T.covered

    @cached_property
    def _liquid_at_T(self) -> Saturation:
        return self._liquid_at(self._distance)

    def _liquid_at(self, subcooling: Value) -> Saturation:
        fluid, T_sat = self._ends.fluid, self._ends.T_sat
        return fluid.at(T_sat=np.maximum(T_sat - np.maximum(subcooling, 0.0), fluid.T_range[0]))

    def _mean_cp(self, distance: Value) -> Value:
        return self._ends.cp_v if self._is_vapour else self._liquid_at(0.5 * distance).cp_l

    def _read(self, name: str) -> Value:
        if not self._is_vapour:
            return getattr(self._liquid_at_T, f"{name}_l")
        at_dew_point = getattr(self._ends, f"{name}_v")
        return at_dew_point * self._T_saturated / self.T if name == "rho" else at_dew_point


class _TabulatedPhase(OnePhase):
    def __init__(self, fluid: Fluid, origin: Fluid, phase: PhaseName, p: Value, **known: Value) -> None:
        super().__init__(fluid, phase, p, **known)
        self._origin, self._phase, self._tables = origin, phase, _isobars(origin, phase)
        self.estimated = any(
            fluid.has(f"{name}_{phase[0]}") and not self._tables.has(name) for name in ("mu", "k")
        )

    @property
    def continued_enthalpy(self) -> Value:
        share = np.maximum(self._free_share, _MARGIN - _INTO_DOME)
        return self._h_saturated + self._sign * (share * self._tables.enthalpy_span.at(self._isobar))

    @cached_property
    def _isobar(self) -> Place:
        return self._tables.locate(self._ends.T_sat)

    @cached_property
    def _free_share(self) -> Value:
        """The share of the isobar's span in enthalpy. It runs on beyond the table."""
        tables, isobar = self._tables, self._isobar
        if self._by_enthalpy:
            return self._given / tables.enthalpy_span.at(isobar)
        by_temperature = _ALONG.locate(_held(self._given / tables.T_span.at(isobar)))
        rough = _held(tables.rough_share.at(isobar, by_temperature))
        # One step of Newton's method makes this the inverse of the look-up of temperature.
        place = _ALONG.locate(rough)
        reached, rise = tables.distance.at(isobar, place), tables.distance.rise(isobar, place)
        return rough + (self._given - reached) / (rise * _CELLS)

    @cached_property
    def _place(self) -> Place:
        return _ALONG.locate(_held(self._free_share))

    @cached_property
    def _distance(self) -> Value:
        return self._tables.distance.at(self._isobar, self._place)

    @cached_property
    def _enthalpy_change(self) -> Value:
        return _held(self._free_share) * self._tables.enthalpy_span.at(self._isobar)

    @property
    def _inside(self) -> Value:
        inside = (self._free_share >= -_INTO_DOME) & (self._free_share <= 1)
        low, high = self._origin.T_range
        if self._ends.fluid.T_range != (low, high):  # a user's pressures can reach further than the base's
            inside = inside & (self._ends.T_sat >= low) & (self._ends.T_sat <= high)
        return inside

    def _read(self, name: str) -> Value:
        if not self._tables.has(name):  # CoolProp has no model, though a user's column may stand in
            return super()._read(name)
        saturated = getattr(self._ends, f"{name}_{self._phase[0]}")
        return saturated * self._tables.ratio(name).at(self._isobar, self._place)


def _held(share: Value) -> Value:
    return np.clip(share, _MARGIN - _INTO_DOME, 1 - _MARGIN)


def one_phase(fluid: Fluid, phase: PhaseName, p: Value, enthalpy: Value = None, T: Value = None) -> OnePhase:
    """The vapour or the liquid at a pressure, and at an enthalpy or a temperature.

    Beyond the table it holds the values at the edge, and `covered` is false.
    """
    if phase not in ("vapour", "liquid"):
        raise InputError(f"phase must be 'vapour' or 'liquid'; got {phase!r}.")
    if (enthalpy is None) == (T is None):
        raise InputError("Give exactly one of enthalpy and T for a single-phase state.")
    known = {"enthalpy": enthalpy} if T is None else {"T": T}
    origin = tabulated_origin(fluid)
    if origin is None:
        return OnePhase(fluid, phase, p, **known)
    return _TabulatedPhase(fluid, origin, phase, p, **known)

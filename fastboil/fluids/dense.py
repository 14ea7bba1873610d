"""A fluid's run-time tables: its stored nodes, resampled on even cells when they are first read."""

from functools import cached_property

import numpy as np

from fastboil.engine import Value
from fastboil.fluids.interpolation import (
    QUALITY,
    QUALITY_POINTS,
    Axis,
    Curve,
    Place,
    Surface,
    is_positive_property,
    longest_run,
    polynomial,
    resample,
    state_coordinate,
)
from fastboil.fluids.table import PropertyTable

PURE_CELLS = 4096
BLEND_CELLS = 1024  # a blend's table spans fewer decades of pressure, and has a second axis

_TOP_MARGIN = 1.1  # without a critical point, this multiple of a table's highest temperature stands in


class DenseTables:
    """Each table is always the same object, so that traced look-ups of it merge."""

    def __init__(self, table: PropertyTable) -> None:
        self._table, pressure = table, table.columns["p"]
        self.T_range = (float(pressure.T[0]), float(pressure.T[-1]))
        self.p_range = (float(pressure.values[0]), float(pressure.values[-1]))
        self.by_quality = any(column.x is not None for column in table.columns.values())
        # The state coordinate starts from the critical point, or from a stand-in above a user's table.
        hottest = max(float(column.T[-1]) for column in table.columns.values())
        self._T_top = (
            table.facts["T_crit"] if table.facts.get("T_crit", 0) > hottest else _TOP_MARGIN * hottest
        )
        start, stop = (state_coordinate(T, self._T_top) for T in self.T_range)
        self.axis = Axis(start, stop, BLEND_CELLS if self.by_quality else PURE_CELLS)
        self._made: dict[str, Curve | Surface] = {}

    def __getitem__(self, name: str) -> Curve | Surface:
        if name not in self._made:
            values = self._resampled(name)
            self._made.setdefault(name, Curve(values) if values.ndim == 1 else Surface(values))
        return self._made[name]

    def locate(self, T_sat: Value) -> Place:
        return self.axis.locate(state_coordinate(T_sat, self._T_top))

    def bubble_point(self, p: Value) -> Value:
        axis, curve = self._by_pressure
        return curve.at(axis.locate(np.log(p)))

    def bubble_point_below(self, T_dew: Value) -> Value:
        """The bubble point at the pressure of a blend's dew point."""
        axis, curve = self._by_dew_point
        return curve.at(axis.locate(T_dew))

    @property
    def T_dew_range(self) -> tuple[float, float]:
        if "glide" not in self._table.columns:
            return self.T_range
        axis, _ = self._by_dew_point
        return axis.start, axis.stop

    @cached_property
    def _by_pressure(self) -> tuple[Axis, Curve]:
        axis = Axis(np.log(self.p_range[0]), np.log(self.p_range[1]), PURE_CELLS)
        return _inverse(axis, np.log(self._resampled("p")), self._temperatures)

    @cached_property
    def _by_dew_point(self) -> tuple[Axis, Curve]:
        T_dew = self._temperatures + np.maximum(self._resampled("glide"), 0)
        # A user's glide can have blanks, and a wide-boiling blend's dew point falls again at high pressure.
        rises = longest_run(np.where(np.diff(T_dew) > 0, 0, np.nan))
        rows = slice(rises.start, rises.stop + 1)
        return _inverse(
            Axis(T_dew[rows][0], T_dew[rows][-1], PURE_CELLS), T_dew[rows], self._temperatures[rows]
        )

    @property
    def _temperatures(self) -> np.ndarray:
        T = self._T_top - self.axis.nodes**2
        T[[0, -1]] = self.T_range
        return T

    def _resampled(self, name: str) -> np.ndarray:
        if name == "dT_dh":
            T, enthalpy = (np.gradient(self._resampled(n), axis=1, edge_order=2) for n in ("T", "enthalpy"))
            return np.maximum(T / enthalpy, 0)  # at an azeotrope, rounding could make it negative
        if name == "T_rise":  # above the bubble point, so that T is T_sat exactly at x = 0
            T = self._resampled("T")
            return T - T[:, :1]
        column = self._table.columns[name]
        # A user's column rarely ends on a dense node, and its first and last rows must still be served.
        is_users = name in self._table.facts.get("users_columns", [])
        reach = (self.axis.stop - self.axis.start) / self.axis.cells if is_users else 0.0
        nodes = state_coordinate(column.T, self._T_top)
        values = resample(
            nodes, column.values, self.axis.nodes, logarithmic=is_positive_property(name), reach=reach
        )
        if column.x is None:
            return values
        return polynomial(column.x, values.T, QUALITY.nodes, QUALITY_POINTS).T


def _inverse(axis: Axis, known: np.ndarray, T: np.ndarray) -> tuple[Axis, Curve]:
    """The bubble point over another quantity, which is `known` at the temperatures T."""
    found = polynomial(known, T, axis.nodes)
    found[[0, -1]] = T[[0, -1]]  # free of rounding, which could push an end out of the table
    return axis, Curve(found)

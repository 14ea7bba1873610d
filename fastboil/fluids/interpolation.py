"""Interpolation in two steps: cubic from the stored nodes to a dense even grid, then linear at run time.

A dense table has a NaN cell at each end. `take` sends every index beyond the ends there, so a state
outside the table gives NaN without a comparison.
"""

from typing import NamedTuple

import numpy as np

from fastboil.engine import Value, take

_INSET = 1e-6  # of a cell: keeps both ends of a range inside it, whatever the rounding
_ROUNDING = 1e-9  # of the nodes' span, by which a target may lie beyond an end
QUALITY_CELLS = 64
QUALITY_POINTS = 6  # of the polynomial between a blend's stored qualities


class Place(NamedTuple):
    """Where a point lies on an axis, counted in cells. The axis's own cells start at 1."""

    position: Value
    cell: Value
    fraction: Value


class Axis:
    """Even cells from `start` to `stop`."""

    def __init__(
        self, start: float, stop: float, cells: int, insets: tuple[float, float] = (_INSET, _INSET)
    ) -> None:
        self.start, self.stop, self.cells = float(start), float(stop), cells
        self._scale = (cells - sum(insets)) / (self.stop - self.start)
        self._offset = 1 + insets[0] - self.start * self._scale

    @property
    def nodes(self) -> np.ndarray:
        return np.linspace(self.start, self.stop, self.cells + 1)

    def locate(self, coordinate: Value) -> Place:
        position = coordinate * self._scale + self._offset
        cell = np.floor(position)
        return Place(position, cell, position - cell)

    def holds(self, place: Place) -> Value:
        return (place.position >= 1) & (place.position < self.cells + 1)


QUALITY = Axis(0, 1, QUALITY_CELLS, insets=(0, 1.6e-5))  # x = 1 must stay inside in float32 too


class Curve:
    """Values at an axis's nodes."""

    def __init__(self, values: np.ndarray) -> None:
        self.complete = bool(np.isfinite(values).all())
        self._starts = np.concatenate([[np.nan], values[:-1], [np.nan]])
        self._rises = np.concatenate([[np.nan], np.diff(values), [np.nan]])

    def at(self, place: Place) -> Value:
        return take(self._starts, place.cell) + take(self._rises, place.cell) * place.fraction


class Surface:
    """Values at the nodes of two axes, such as a blend's bubble point (rows) and `QUALITY` (columns)."""

    def __init__(self, values: np.ndarray) -> None:
        self.complete = bool(np.isfinite(values).all())
        padded = np.pad(values, 1, constant_values=np.nan)
        self._width = padded.shape[1]
        flat = np.append(padded, np.full(self._width + 1, np.nan))
        # Shifted views of one array give a cell's four corners from one index.
        self._corners = [flat[shift : shift + padded.size] for shift in (0, 1, self._width, self._width + 1)]

    def at(self, row: Place, column: Place) -> Value:
        a, b, c, d = self._cell(row, column)
        near, far = a + (b - a) * column.fraction, c + (d - c) * column.fraction
        return near + (far - near) * row.fraction

    def rise(self, row: Place, column: Place) -> Value:
        """How much the value grows from one column to the next."""
        a, b, c, d = self._cell(row, column)
        return (b - a) + ((d - c) - (b - a)) * row.fraction

    def _cell(self, row: Place, column: Place) -> list[Value]:
        index = row.cell * self._width + np.clip(column.cell, 0, self._width - 2)
        return [take(corner, index) for corner in self._corners]


def finite_runs(values: np.ndarray) -> list[slice]:
    """The stretches of rows that hold no NaN."""
    finite = np.isfinite(values).reshape(len(values), -1).all(axis=1)
    edges = np.flatnonzero(np.diff(finite, prepend=False, append=False))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]


def longest_run(values: np.ndarray) -> slice:
    return max(finite_runs(values), key=lambda run: run.stop - run.start, default=slice(0, 0))


def polynomial(nodes: np.ndarray, values: np.ndarray, targets: np.ndarray, points: int = 4) -> np.ndarray:
    """Lagrange's polynomial through the rows of `values` nearest to each target. The nodes rise."""
    points = min(points, len(nodes))
    first = np.clip(np.searchsorted(nodes, targets) - points // 2, 0, len(nodes) - points)
    near = [nodes[first + i] for i in range(points)]
    total = np.zeros((len(targets), *values.shape[1:]))
    for i in range(points):
        weight = np.ones(len(targets))
        for j in set(range(points)) - {i}:
            weight *= (targets - near[j]) / (near[i] - near[j])
        total += (values[first + i].T * weight).T
    return total


def resample(
    nodes: np.ndarray, values: np.ndarray, targets: np.ndarray, *, logarithmic: bool, reach: float = 0.0
) -> np.ndarray:
    """Cubic interpolation that never crosses a hole, nor goes further than `reach` beyond its nodes."""
    result = np.full((len(targets), *values.shape[1:]), np.nan)
    reach += _ROUNDING * (nodes[-1] - nodes[0])
    for run in finite_runs(values):
        if run.stop - run.start > 1:
            inside = (targets >= nodes[run.start] - reach) & (targets <= nodes[run.stop - 1] + reach)
            known = np.log(values[run]) if logarithmic else values[run]
            result[inside] = polynomial(nodes[run], known, targets[inside])
    return np.exp(result) if logarithmic else result


def is_positive_property(name: str) -> bool:
    """Whether a property is always positive, and smoother as a logarithm."""
    return name in ("p", "h_lv", "sigma") or name.startswith(("rho_", "mu_", "k_", "cp_"))


def state_coordinate(T: Value, T_top: float) -> Value:
    """Rises with T, and stretches the approach to the critical point, where properties turn sharply."""
    return -np.sqrt(T_top - T)

"""The liquid on the other side of the wall: water, or a glycol solution."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from fastboil.engine import Value
from fastboil.errors import InputError, suggest
from fastboil.fluids.interpolation import Axis, Curve, resample
from fastboil.fluids.table import SHIPPED, Column, PropertyTable, cached_table, read_property_table, rounded
from fastboil.units.characters import on_one_line

WATER = SHIPPED / "secondary" / "water.csv"
MOST_GLYCOL = 60  # percent by mass: where Melinder's fits end
_ATMOSPHERE = 101325.0
_CELLS = 2048
_PROPERTIES = {"rho_l": "rhomass", "mu_l": "viscosity", "k_l": "conductivity", "cp_l": "cpmass"}
_GLYCOLS = {
    **dict.fromkeys(("meg", "eg", "ethyleneglycol", "monoethyleneglycol"), "MEG"),
    **dict.fromkeys(("mpg", "pg", "propyleneglycol", "monopropyleneglycol"), "MPG"),
}


class SecondaryFluid:
    """A liquid's properties against temperature, in SI units. They are NaN outside `T_range`."""

    def __init__(self, table: PropertyTable) -> None:
        self.name: str = table.facts["name"]
        self.source: str = table.facts["source"]
        self._table = table
        T = table.columns["rho_l"].T
        self.T_range = (float(T[0]), float(T[-1]))
        self._axis = Axis(*self.T_range, _CELLS)
        self._curves = {
            name: Curve(resample(T, column.values, self._axis.nodes, logarithmic=True))
            for name, column in table.columns.items()
        }

    def rho(self, T: Value) -> Value:
        return self._curves["rho_l"].at(self._axis.locate(T))

    def mu(self, T: Value) -> Value:
        return self._curves["mu_l"].at(self._axis.locate(T))

    def k(self, T: Value) -> Value:
        return self._curves["k_l"].at(self._axis.locate(T))

    def cp(self, T: Value) -> Value:
        return self._curves["cp_l"].at(self._axis.locate(T))

    def __repr__(self) -> str:
        return f"<SecondaryFluid {self.name}, {self.T_range[0]:.2f} to {self.T_range[1]:.2f} K>"

    def __reduce__(self) -> tuple[Any, ...]:
        return (secondary_fluid, ("water",)) if self.name == "water" else (SecondaryFluid, (self._table,))


def secondary_fluid(name: "str | SecondaryFluid") -> SecondaryFluid:
    """Liquid water, or ethylene or propylene glycol in water by mass: "MEG-30%", "MPG-40%"."""
    return name if isinstance(name, SecondaryFluid) else _load(*_parse(str(name)))


def _parse(name: str) -> tuple[str, float]:
    text = on_one_line(name[:200]).casefold().strip().removeprefix("incomp::")
    if text in ("water", "h2o", "r718", "r-718"):
        return "water", 0.0
    if "vol" in text:
        raise InputError(f"The secondary fluid {name[:80]!r} is by volume. Give its glycol by mass.")
    amounts = re.findall(r"\d*[.,]?\d+", text)
    glycol = _GLYCOLS.get(re.sub(r"[\W\d_]|water|\b(?:by|in|mass|weight)\b|wt", "", text))
    if glycol is None or len(amounts) != 1:
        examples = ["water", "MEG-30%", "MPG-40%"]
        raise InputError(
            f"Unknown secondary fluid {name[:80]!r}.{suggest(name, examples)} Give 'water', or ethylene or "
            "propylene glycol with its percentage by mass, such as 'MEG-30%' or 'MPG-40%'."
        )
    amount = float(amounts[0].replace(",", "."))
    percent = round(100 * amount if amount <= 1 and "%" not in text else amount, 4)
    if percent > MOST_GLYCOL:
        raise InputError(
            f"{glycol} solutions are known from 0 to {MOST_GLYCOL} % by mass, not {percent:g} %."
        )
    return (glycol, percent) if percent else ("water", 0.0)


@lru_cache(maxsize=64)
def _load(kind: str, percent: float) -> SecondaryFluid:
    if kind == "water":
        return SecondaryFluid(read_property_table(WATER))
    return SecondaryFluid(cached_table(f"{kind} {percent}", lambda: build_glycol(kind, percent)))


def build_water() -> PropertyTable:
    """At one atmosphere, or just above the saturation pressure where that is higher."""
    import CoolProp

    state = CoolProp.AbstractState("HEOS", "Water")
    T = 273.15 + np.concatenate([np.arange(0, 30, 1.0), np.arange(30, 150.1, 2.5)])
    pressures = []
    for node in T:
        state.update(CoolProp.QT_INPUTS, 0, max(node, state.Ttriple()))
        pressures.append(max(_ATMOSPHERE, 1.001 * state.p()))
    state.specify_phase(CoolProp.iphase_liquid)  # 0 °C lies 2.5 mK below the melting line
    return _tabulate("water", "liquid water", state, T, pressures)


def build_glycol(kind: str, percent: float) -> PropertyTable:
    import CoolProp

    state = CoolProp.AbstractState("INCOMP", kind)
    state.set_mass_fractions([percent / 100])
    freezing = state.keyed_output(CoolProp.iT_freeze)
    T = np.linspace(np.ceil(freezing * 100) / 100, state.Tmax(), 65)
    return _tabulate(f"{kind}-{percent:g}%", f"INCOMP::{kind}", state, T, [_ATMOSPHERE] * len(T))


def _tabulate(name: str, model: str, state: Any, T: np.ndarray, pressures: list[float]) -> PropertyTable:
    import CoolProp

    T, rows = rounded(T), []
    for node, p in zip(T, pressures, strict=True):
        state.update(CoolProp.PT_INPUTS, p, min(node, state.Tmax()))
        rows.append([getattr(state, getter)() for getter in _PROPERTIES.values()])
    columns = {key: Column(T, row) for key, row in zip(_PROPERTIES, rounded(np.array(rows)).T, strict=True)}
    return PropertyTable({"name": name, "source": f"CoolProp {CoolProp.__version__}, {model}"}, columns)

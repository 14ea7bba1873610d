"""A fluid and its saturated state, read lazily from tables with floats, arrays or traced values."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from fastboil.engine import Value
from fastboil.errors import InputError, NotApplicable
from fastboil.fluids import names
from fastboil.fluids.caveats import known_errors
from fastboil.fluids.dense import DenseTables
from fastboil.fluids.interpolation import QUALITY, Curve, Place, finite_runs
from fastboil.fluids.table import PropertyTable
from fastboil.quantities import QUANTITIES

STATE_NAMES = ("T_sat", "p_sat", "T_dew")
BUBBLE, DEW = 0.0, 1.0
ZEOTROPIC_GLIDE = 1.0  # K
GLIDE_REDUCED_PRESSURE = 0.1  # where the glide is judged: near the state of an evaporator
_HEAVIEST = 1.5  # kg/mol: above any working fluid, and below hydrogen's molar mass in g/mol
_NEAR_CRITICAL = 0.85  # a table that ends above this share of the critical value was meant to reach it
_USUAL_P_CRIT = 4e6  # Pa, which stands in where a user's table gives none
_DERIVED = ("T_rise", "dT_dh")
_SLIPS = {
    "K": (("°C", 1.0, 273.15), ("°F", 5 / 9, 459.67 * 5 / 9)),
    "Pa": (("bar", 1e5, 0.0), ("kPa", 1e3, 0.0), ("MPa", 1e6, 0.0)),
}


def state_name(given: Mapping[str, Value]) -> str:
    """Which of `STATE_NAMES` the inputs hold. They must hold exactly one."""
    found = [name for name in STATE_NAMES if given.get(name) is not None]
    if len(found) != 1:
        surplus = f", not both {found[0]} and {found[1]}" if found else ""
        raise InputError(f"Give the state as T_sat or as p_sat, or as the dew point T_dew{surplus}.")
    return found[0]


def require_possible_constant(name: str, value: float) -> None:
    QUANTITIES[name].require_some_possible(value)
    if name == "M" and value > _HEAVIEST:
        raise InputError(f"M = {value:g} kg/mol is impossible. Is it in g/mol? Write '{value:g} g/mol'.")


class Fluid:
    """A pure fluid, a blend or a user's table. `get_fluid` and `read_fluid` make one.

    `find_blend` gives the blend of some mass fractions, from which a pseudo-pure fluid borrows the
    compositions of its phases.
    """

    extra_inputs: tuple[str, ...] = ()  # what a job may give for this fluid, besides its state

    def __init__(
        self,
        table: PropertyTable,
        *,
        shipped: bool = False,
        find_blend: "Callable[[Mapping[str, float]], Fluid] | None" = None,
    ) -> None:
        self.table, self.shipped, self.find_blend = table, shipped, find_blend
        facts = table.facts
        self.name: str = facts["name"]
        self.coolprop_name: str | None = facts.get("coolprop_name")
        self.is_hydrocarbon: bool = facts.get("hydrocarbon", False)
        self.composition: dict[str, float] = facts.get("composition", {})  # by mass; empty if pure
        self.fingerprint = table.fingerprint()
        self.zeotropic = self._typical_glide() > ZEOTROPIC_GLIDE
        self.needs_quality = self.zeotropic or any(each.x is not None for each in table.columns.values())
        self._identity = names.identity(facts.get("base", self.name))
        self.caveats = self._known_errors()
        self.source: str = "; ".join([facts["source"], *self.caveats])
        if table.columns:
            self._dense = DenseTables(table)

    @property
    def dense(self) -> DenseTables:
        return self._dense

    @property
    def T_range(self) -> tuple[float, float]:
        return self.dense.T_range

    @property
    def p_range(self) -> tuple[float, float]:
        return self.dense.p_range

    @property
    def M(self) -> float:
        """Molar mass in kg/mol."""
        return self._constant("M")

    @property
    def T_crit(self) -> float:
        return self._constant("T_crit")

    @property
    def p_crit(self) -> float:
        return self._constant("p_crit")

    def is_(self, *spellings: str) -> bool:
        """Whether this is any of the named fluids."""
        return any(names.identity(spelling) == self._identity for spelling in spellings)

    def at(
        self, T_sat: Value = None, p_sat: Value = None, x: Value = None, *, T_dew: Value = None
    ) -> "Saturation":
        """The saturated state, unchecked: outside the table its properties are NaN."""
        return self.state({"T_sat": T_sat, "p_sat": p_sat, "T_dew": T_dew, "x": x})

    def state(self, inputs: Mapping[str, Value]) -> "Saturation":
        """As `at`, from all of a model's inputs. It ignores those that do not concern the fluid."""
        name = state_name(inputs)
        return Saturation(self, inputs.get("x"), **{name.replace("p_sat", "p"): inputs[name]})

    def state_range(self, name: str) -> tuple[float, float]:
        """The values of `T_sat`, `p_sat` or `T_dew` that the table covers."""
        if name == "T_dew":
            return self.dense.T_dew_range
        return self.T_range if name == "T_sat" else self.p_range

    def check_inputs(self, numbers: Mapping[str, Value]) -> None:
        """Refuse a job's inputs, in SI, unless they give one state that is inside the table at some point."""
        name = state_name(numbers)
        low, high = self.state_range(name)
        if type(numbers[name]) is float and low <= numbers[name] <= high:
            return
        values = np.asarray(numbers[name])
        if not values.size or low <= values.flat[0] <= high:
            return
        if not ((values >= low) & (values <= high)).any():
            self.check_state(name, float(values.flat[0]))

    def check_state(self, name: str, value: float) -> None:
        """Refuse a `T_sat`, a `p_sat` or a `T_dew` that lies outside the table."""
        low, high = self.state_range(name)
        if low <= value <= high:
            return
        unit = QUANTITIES[name].unit
        critical = self.table.facts.get("p_crit" if name == "p_sat" else "T_crit", math.inf)
        slips = [slip for slip, scale, shift in _SLIPS[unit] if low <= value * scale + shift <= high]
        hint = ""
        if value < low and slips:
            hint = f" Is it in {' or '.join(slips)}? Give {unit}, or text such as '{value:g} {slips[0]}'."
        elif critical <= value < math.inf:
            hint = f" That is supercritical: nothing boils or condenses above {critical:.6g} {unit}."
        elif high < value < critical and high > _NEAR_CRITICAL * critical:
            hint = f" The table stops short of the critical point, {critical:.6g} {unit}."
        raise InputError(
            f"{name} = {value:g} {unit} is outside the table of {self.name}, which covers "
            f"{low:.6g} to {high:.6g} {unit}.{hint}"
        )

    def has(self, name: str) -> bool:
        return name in self.table.columns

    def spans(self, name: str) -> list[tuple[float, float]]:
        """The ranges of `T_sat` in which a tabulated property has values."""
        column, (low, high) = self.table.columns[name], self.T_range
        ends = [
            (float(column.T[run.start]), float(column.T[run.stop - 1])) for run in finite_runs(column.values)
        ]
        return [(max(a, low), min(b, high)) for a, b in ends if max(a, low) < min(b, high)]

    def require(self, name: str) -> None:
        if not self.has(name):
            raise NotApplicable(f"{self.name} has no {QUANTITIES[name].long_name} ({name}). {self._remedy}")

    @property
    def _remedy(self) -> str:
        if "users_columns" in self.table.facts:
            return "Add a column for it to the table, or name a base fluid in fastboil.read_fluid."
        base = self.name if self.coolprop_name else self.composition
        return f"CoolProp lacks it; give it in a table of your own: fastboil.read_fluid(path, base={base!r})."

    def _constant(self, name: str) -> float:
        if name not in self.table.facts:
            raise NotApplicable(
                f"{self.name} has no {QUANTITIES[name].long_name}. Give it with the table: "
                f"fastboil.read_fluid(path, {name}=...), or name a base fluid."
            )
        return self.table.facts[name]

    def _known_errors(self) -> list[str]:
        from_components = self.has("volatile_excess")  # a pseudo-pure fluid has transport models of its own
        if not from_components and not self.coolprop_name:
            return []
        shares = self.composition if from_components else {self._identity: 1.0}
        return known_errors(shares, self.table.facts.get("users_columns", []))

    def _typical_glide(self) -> float:
        if not self.has("glide"):
            return 0.0
        pressure, glide = self.table.columns["p"], self.table.columns["glide"]
        p = GLIDE_REDUCED_PRESSURE * self.table.facts.get("p_crit", _USUAL_P_CRIT)
        known = np.isfinite(glide.values)
        T = np.interp(p, pressure.values, pressure.T)
        return float(np.interp(T, glide.T[known], glide.values[known]))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fluid) and other.fingerprint == self.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Fluid {self.name}, {self.T_range[0]:.2f} to {self.T_range[1]:.2f} K, from {self.source}>"

    def __str__(self) -> str:
        return self.name


def _tabulated(name: str, without_x: float = BUBBLE) -> Any:
    return cached_property(lambda sat: sat._read(name, without_x))


class Saturation:
    """Properties in SI units, each computed when first read; NaN outside the table or in a hole.

    A blend's phases are those in equilibrium at the quality `x`. Without `x` they are the liquid at
    the bubble point and the vapour at the dew point, at one pressure.
    """

    def __init__(self, fluid: Fluid, x: Value, **known: Value) -> None:
        self.fluid, self.x = fluid, x
        vars(self).update(known)  # these take the place of their look-ups
        self._by_pressure = "p" in known
        self._may_be_nan: list[Value] = []
        self._read_by_quality = False

    rho_l = _tabulated("rho_l")
    mu_l = _tabulated("mu_l")
    k_l = _tabulated("k_l")
    cp_l = _tabulated("cp_l")
    h_l = _tabulated("h_l")
    sigma = _tabulated("sigma")
    rho_v = _tabulated("rho_v", DEW)
    mu_v = _tabulated("mu_v", DEW)
    k_v = _tabulated("k_v", DEW)
    cp_v = _tabulated("cp_v", DEW)
    h_lv = _tabulated("h_lv")  # dew less bubble enthalpy, at one pressure
    p = _tabulated("p")

    @cached_property
    def T_sat(self) -> Value:
        """The bubble point."""
        if self._by_pressure:
            return self.fluid.dense.bubble_point(self.p)
        return self.fluid.dense.bubble_point_below(self.T_dew) if self.fluid.has("glide") else self.T_dew

    @cached_property
    def h_v(self) -> Value:
        return self._read("h_v", DEW) if self.fluid.has("h_v") else self.h_l + self.h_lv

    @cached_property
    def glide(self) -> Value:
        return np.maximum(self._read("glide"), 0.0) if self.fluid.has("glide") else np.float64(0)

    @cached_property
    def T_dew(self) -> Value:
        return self.T_sat + self.glide if self.fluid.has("glide") else self.T_sat

    @cached_property
    def T(self) -> Value:
        """The local equilibrium temperature. Where only the ends of a glide are known, it is linear in x."""
        if self.x is None or not self.fluid.has("glide"):
            return self.T_sat
        return self.T_sat + (self._read("T_rise") if self.fluid.has("T") else self.x * self.glide)

    @cached_property
    def enthalpy(self) -> Value:
        """Of the two-phase stream."""
        if self.x is None:
            raise NotApplicable("The enthalpy of a two-phase stream needs the quality x.")
        return self._read("enthalpy") if self.fluid.has("enthalpy") else self.h_l + self.x * self.h_lv

    @cached_property
    def dT_dh(self) -> Value:
        """The slope of the glide curve at constant pressure; without `x`, its mean."""
        if not self.fluid.has("glide"):
            return np.float64(0)
        return self._read("dT_dh") if self.x is not None and self.fluid.has("T") else self.glide / self.h_lv

    @cached_property
    def M(self) -> Value:
        return np.float64(self.fluid.M)

    @cached_property
    def T_crit(self) -> Value:
        return np.float64(self.fluid.T_crit)

    @cached_property
    def p_crit(self) -> Value:
        return np.float64(self.fluid.p_crit)

    @cached_property
    def p_r(self) -> Value:
        return self.p / self.p_crit

    @cached_property
    def Pr_l(self) -> Value:
        return self.cp_l * self.mu_l / self.k_l

    @cached_property
    def Pr_v(self) -> Value:
        return self.cp_v * self.mu_v / self.k_v

    def mu_l_at(self, T: Value) -> Value:
        """The viscosity of the saturated liquid at T; for a blend, of the liquid whose bubble point is T.

        `covered` ignores it, since a solver's trial temperature may leave the table on the way to its root.
        """
        return self.fluid.at(T_sat=T).mu_l

    @cached_property
    def liquid_fractions(self) -> dict[str, Value]:
        """Mass fractions, by component."""
        return self._fractions("liquid", BUBBLE)

    @cached_property
    def vapour_fractions(self) -> dict[str, Value]:
        return self._fractions("vapour", DEW)

    @cached_property
    def volatile_excess(self) -> Value:
        """The vapour's mole fraction of the most volatile component, less the liquid's."""
        return self._of_components("volatile_excess")

    @cached_property
    def boiling_span(self) -> Value:
        """The saturation temperature at `p` of the least volatile component, less that of the most."""
        return self._of_components("boiling_span")

    @property
    def covered(self) -> Value:
        """True where the state is inside the table and no property read so far is NaN."""
        inside = self.fluid.dense.axis.holds(self._place)
        if self._read_by_quality:
            inside = inside & QUALITY.holds(self._quality)
        for value in self._may_be_nan:
            inside = inside & (value == value)
        return inside

    @cached_property
    def _place(self) -> Place:
        return self.fluid.dense.locate(self.T_sat)

    @cached_property
    def _quality(self) -> Place:
        return QUALITY.locate(self.x)

    def _read(self, name: str, without_x: float = BUBBLE) -> Value:
        if name not in _DERIVED:
            self.fluid.require(name)
        dense = self.fluid.dense[name]
        if isinstance(dense, Curve):
            value = dense.at(self._place)
        elif self.x is None:
            value = dense.at(self._place, QUALITY.locate(without_x))
        else:
            value, self._read_by_quality = dense.at(self._place, self._quality), True
        if not dense.complete:
            self._may_be_nan.append(value)
        return value

    def _fractions(self, phase: str, without_x: float) -> dict[str, Value]:
        components = self.fluid.composition or [""]
        return {name: self._of_components(f"{phase} {name}", without_x) for name in components}

    def _of_components(self, name: str, without_x: float = BUBBLE) -> Value:
        if self.fluid.has(name):
            return self._read(name, without_x)
        if not self.fluid.composition or self.fluid.find_blend is None:
            raise NotApplicable(
                f"{self.fluid.name} has no phase compositions, since it is not built from components. "
                "Give a blend as a dictionary of mass fractions."
            )
        # A pseudo-pure equation of state knows no compositions, but the blend of its components does.
        blend = self.fluid.find_blend(self.fluid.composition)
        value = blend.at(p_sat=self.p, x=self.x)._read(name, without_x)
        self._may_be_nan.append(value)
        return value

    def __repr__(self) -> str:
        return f"<Saturation of {self.fluid.name}>"

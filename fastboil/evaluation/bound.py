"""A method at a point, on the public basis: conversions, blends, the q–dT solve and its limits."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from fastboil.correlations.shared.groups import RANGE_GROUPS
from fastboil.correlations.shared.mixtures import (
    shah_factor,
    silver_bell_ghaly,
    thome_factor,
    vapour_resistance,
)
from fastboil.declarations.basis import NOMINAL, Basis
from fastboil.declarations.flow import STEEP, Flow, MissingInput
from fastboil.declarations.limits import CORRECTED, RESULT, Check, MethodLimit, Range
from fastboil.declarations.method import ORIENTATIONS, Method, Mixture
from fastboil.declarations.registry import find_method
from fastboil.engine import Value, find_root
from fastboil.errors import InputError, NotApplicable, suggest
from fastboil.evaluation.ranges import ranges_of
from fastboil.fluids import Saturation
from fastboil.tubes import Duct, Tube

# The h from which a solve starts. Each makes the first trial low, so that of two roots the lower is found.
_STARTING_H = {"q": 1e3, "dT": 1e4}
# By precision. A value on a range's edge stays inside after a unit conversion.
_EDGE_MARGIN = {"float64": 1e-9, "float32": 1e-6}
_SOLVE_TOLERANCE = {"float64": 1e-12, "float32": 2e-5}  # in the logarithm of q or dT
_MIXTURE_NAMES = {
    Mixture.OWN: "own factor",
    Mixture.THOME: "Thome",
    Mixture.SILVER_BELL_GHALY: "Silver-Bell-Ghaly",
    Mixture.SHAH: "Thome and Silver-Bell-Ghaly, after Shah",
    Mixture.INCLUDED: "in the fit",
}
_Found = TypeVar("_Found")


@dataclass(frozen=True)
class Options:
    """The choices that are the same at every point of a job."""

    orientation: str = "horizontal"
    mixture_correction: str = "authors"
    q_from: Method | None = None
    dtype: str = "float64"

    def __post_init__(self) -> None:
        for name, choices in (
            ("orientation", ORIENTATIONS),
            ("mixture_correction", ("authors", "on", "off")),
            ("dtype", ("float64", "float32")),
        ):
            value = getattr(self, name)
            if not isinstance(value, str) or value not in choices:
                listed = " or ".join(map(repr, choices))
                raise InputError(f"{name} must be {listed}; got {value!r}.{suggest(value, choices)}")


@dataclass
class Answer:
    """What a method says at a point."""

    value: Value
    conditions: dict[str, Value]  # with q and dT both, where one follows from the other
    checks: dict[MethodLimit, Check]
    unsolved: Value
    covered: Value  # by the fluid's table, in the properties that the formula read
    mixture: str
    q_from: Method | None


class _Solution(NamedTuple):
    """A method's value, after any solve for q or dT."""

    value: Value
    conditions: dict[str, Value]  # with q and dT both, where one follows from the other
    unsolved: Value  # where no q or dT was found
    q_from: Method | None  # the other method that related them, if one did


@dataclass
class Bound:
    """A method with its fluid state, tube and constants. The conditions are those of `FLOW_CONDITIONS`.

    An `inclination` overrides the orientation in `options`.
    """

    method: Method
    sat: Saturation
    tube: Tube
    constants: Mapping[str, Value] = field(default_factory=dict)
    options: Options = field(default_factory=Options)
    mixture: Mixture = field(default=Mixture.NONE, init=False)  # what `value` has applied

    def value(self, **conditions: Value) -> Value:
        """The formula times its multiplier, with no solve and no checks. It may raise MissingInput."""
        value = self._oriented(conditions, partial(self._formula, conditions), _either)
        return self.method.on_public_basis(value, self.tube) * self._multiplier

    def checks(self, value: Value = None, /, **conditions: Value) -> dict[MethodLimit, Check]:
        """Each limit, and where it is broken. Limits on what is not given are skipped.

        `value` is the method's result at these conditions, if that is known already.
        """
        results = {}
        with suppress(NotApplicable):
            results[RESULT] = self.value(**conditions) if value is None else value
            if self._lacks_correction:
                results[CORRECTED] = np.float64(math.nan)
                results[CORRECTED] = self._with_correction().value(**conditions)
        return self._checks(conditions, results)

    def local(self, **conditions: Value) -> Answer:
        """The method's result, solving for q or dT if it needs the one that is not given."""
        if self.method.single_phase or self.method.family == "single_phase":
            conditions.setdefault("x", np.float64(0))
        solution = self._solved(conditions)
        covered, results = self.sat.covered, {RESULT: solution.value}
        if self._lacks_correction:
            results[CORRECTED] = np.float64(math.nan)
            with suppress(NotApplicable):
                results[CORRECTED] = self._with_correction()._solved(conditions).value
        mixture = " and ".join(name for kind, name in _MIXTURE_NAMES.items() if kind in self.mixture)
        return Answer(
            value=solution.value,
            conditions=solution.conditions,
            checks=self._checks(solution.conditions, results),
            unsolved=solution.unsolved,
            covered=covered,
            mixture=mixture or "none",
            q_from=solution.q_from,
        )

    @property
    def _multiplier(self) -> Value:
        return self.constants.get(f"{self.method.variable}_multiplier", 1.0)

    def _oriented(
        self,
        conditions: Mapping[str, Value],
        compute: Callable[[bool], _Found],
        either: Callable[[Value, _Found, _Found], _Found],
    ) -> _Found:
        """`compute(vertical)`, both ways where an inclination decides point by point."""
        if "inclination" not in conditions:
            return compute(self.options.orientation == "vertical")
        return either(abs(conditions["inclination"]) > STEEP, compute(True), compute(False))

    def _flow(self, conditions: Mapping[str, Value], vertical: bool, basis: Basis) -> Flow:
        usual = 0.0
        if vertical:  # condensing flow runs down, and any other runs up
            usual = -90.0 if self.method.family == "condensation" else 90.0
        return basis.flow({"inclination": np.float64(usual), **conditions}, self.tube, vertical)

    def _constants(self) -> dict[str, Value]:
        values = {}
        for name, constant in self.method.constants.items():
            value = self.constants.get(name, constant.default)
            values[name] = value(self.sat, self.tube) if callable(value) else value
        return values

    @property
    def _meets_zeotrope(self) -> bool:
        return self.sat.fluid.zeotropic and self.method.family in ("boiling", "condensation")

    @property
    def _correction(self) -> Mixture:
        if not self._meets_zeotrope:
            return Mixture.NONE
        if self.options.mixture_correction == "off":
            return self.method.mixture & Mixture.INCLUDED
        if self.method.mixture or self.options.mixture_correction == "authors":
            return self.method.mixture
        return Mixture.SHAH if self.method.family == "boiling" else Mixture.SILVER_BELL_GHALY

    @property
    def _lacks_correction(self) -> bool:
        return self._meets_zeotrope and not self._correction

    def _with_correction(self) -> "Bound":
        return replace(self, options=replace(self.options, mixture_correction="on"))

    def _formula(self, conditions: Mapping[str, Value], vertical: bool) -> Value:
        sat, wanted = self.sat, self._correction
        flow = self._flow(conditions, vertical, self.method.basis)
        formula = partial(self.method.formula, **self._constants())
        flow.zeotropic = Mixture.OWN in wanted
        if wanted & (Mixture.THOME | Mixture.SHAH):
            flow.nucleate_factor = partial(shah_factor if Mixture.SHAH in wanted else thome_factor, sat=sat)
        if Mixture.SHAH in wanted and isinstance(self.tube, Duct) and flow.known.keys() >= {"G", "x"}:
            flow.convective_resistance = vapour_resistance(flow, sat, 0.4)
        value = formula(flow, sat, self.tube)
        if flow.convective_resistance is not None and not flow.has_convective_term:
            # What is left without nucleation is convection. A formula that marks nothing is all convection.
            rest = formula(replace(flow, nucleate_factor=lambda h, q: 0.0), sat, self.tube)
            value = value - rest + flow.convective(rest)
        self.mixture = wanted
        return silver_bell_ghaly(value, flow, sat) if Mixture.SILVER_BELL_GHALY in wanted else value

    def _checks(
        self, conditions: Mapping[str, Value], results: Mapping[str, Value]
    ) -> dict[MethodLimit, Check]:
        known = {**conditions, **{name: value / self._multiplier for name, value in results.items()}}
        return self._oriented(conditions, partial(self._checks_when, known), _either_checks)

    def _checks_when(self, known: Mapping[str, Value], vertical: bool) -> dict[MethodLimit, Check]:
        on_methods_basis = self._flow(known, vertical, self.method.basis)
        on_public_basis = self._flow(known, vertical, NOMINAL)
        margin, checks = _EDGE_MARGIN[self.options.dtype], {}
        for name, limits, is_public in ranges_of(self.method):
            try:
                value = self._ranged_value(name, limits, on_public_basis if is_public else on_methods_basis)
            except NotApplicable:
                continue
            if value is None or value is False:
                continue
            low, high = limits.low - margin * abs(limits.low), limits.high + margin * abs(limits.high)
            beyond = np.logical_or(low > -math.inf and value < low, high < math.inf and value > high)
            check = Check(np.logical_or(value, False)) if limits.is_test else Check(beyond, value)
            checks[limits.limit(self.method.name, name)] = check
        return checks

    def _ranged_value(self, name: str, limits: Range, flow: Flow) -> Value:
        if not limits.binds(self.tube):
            return None
        if limits.of is not None:
            return limits.of(flow, self.sat, self.tube)
        if name in RANGE_GROUPS:
            return RANGE_GROUPS[name](flow, self.sat)
        for holder in (self.tube, flow, self.sat):
            if hasattr(holder, name):
                return getattr(holder, name)
        if any(name in kind.__dataclass_fields__ or hasattr(kind, name) for kind in self.method.tubes):
            return None
        raise InputError(f"{self.method.name} declares a range for {name!r}, which is not a known quantity.")

    def _solved(self, given: Mapping[str, Value]) -> _Solution:
        conditions, unsolved, source = dict(given), np.False_, None
        try:
            try:
                value = self.value(**conditions)
            except MissingInput as missing:
                if missing.name not in ("q", "dT") or not conditions.keys() & {"q", "dT"}:
                    raise
                if self.method.variable == "h":
                    conditions[missing.name] = self._solve(missing.name, conditions)
                else:
                    source = self._heat_source()
                    other = Bound(source, self.sat, self.tube, self.constants, self.options)
                    conditions = other._solved(conditions).conditions
                unsolved = np.isnan(conditions[missing.name])
                value = self.value(**conditions)
        except MissingInput as missing:
            needed = "q or dT" if missing.name in ("q", "dT") else missing.name
            raise NotApplicable(f"it needs {needed}, which is not given.") from None
        if self.method.variable == "h" and "q" in conditions:
            conditions.setdefault("dT", conditions["q"] / value)
        elif self.method.variable == "h" and "dT" in conditions:
            conditions["q"] = value * conditions["dT"]
        return _Solution(value, conditions, unsolved, source)

    def _solve(self, unknown: str, conditions: Mapping[str, Value]) -> Value:
        """The q or dT at which q = h dT, found in logarithms, where h is nearly a straight line."""
        given = conditions["dT" if unknown == "q" else "q"]
        sign = 1 if unknown == "q" else -1

        def residual(log_unknown: Value) -> Value:
            h = self.value(**conditions, **{unknown: np.exp(log_unknown)})
            return log_unknown - np.log(given * h if unknown == "q" else given / h)

        tolerance = _SOLVE_TOLERANCE[self.options.dtype]
        root = find_root(residual, np.log(given * _STARTING_H[unknown] ** sign), tolerance=tolerance)
        return np.where(given == 0, 0.0, np.exp(root))

    def _heat_source(self) -> Method:
        candidates = [self.options.q_from, *map(find_method, self.method.q_from)]
        for candidate in candidates:
            if candidate is not None and candidate.suits(self.tube):
                return candidate
        raise NotApplicable(
            "it needs a heat-transfer method to relate q and dT. Name one with q_from; it must suit the tube."
        )


def _either(steep: Value, vertical: Value, level: Value) -> Value:
    """Equal traces are one node, so a formula that ignores the orientation pays nothing."""
    return level if vertical is level else np.where(steep, vertical, level)


def _either_checks(
    steep: Value, vertical: Mapping[MethodLimit, Check], level: Mapping[MethodLimit, Check]
) -> dict[MethodLimit, Check]:
    kept = Check(np.False_)
    return {
        limit: Check(*map(partial(_either, steep), vertical.get(limit, kept), level.get(limit, kept)))
        for limit in {**level, **vertical}
    }

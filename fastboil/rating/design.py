"""What a march is traced for: its methods and settings, and its inputs as traced values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fastboil.declarations.flow import MissingInput
from fastboil.declarations.limits import Check, MethodLimit
from fastboil.declarations.method import Method
from fastboil.engine import Value
from fastboil.errors import NotApplicable
from fastboil.evaluation.bound import Bound, Options
from fastboil.fluids import Fluid, Saturation
from fastboil.rating.surroundings import KINDS, chosen_kind, wall_resistance
from fastboil.rating.surroundings.base import AtTheWall, Beyond, Surroundings
from fastboil.tubes import Tube

Checks = dict[MethodLimit, Check]


class Roles(NamedTuple):
    """The method for each job in a tube. A bundle has only `h` and `void`."""

    h: Method
    void: Method
    # Each is a Method in every tube, and None in a bundle.
    dpdz: Any = None
    single_phase_h: Any = None
    single_phase_dpdz: Any = None
    x_dryout: Method | None = None  # if none is named, the estimate that bounds the methods
    q_chf: Method | None = None


@dataclass(frozen=True)
class Setup:
    """All that is the same for every design of one model. `names` are its inputs."""

    methods: Roles
    fluid: Fluid
    tube: Tube
    names: tuple[str, ...]
    options: Options
    settings: Mapping[str, Any] = field(hash=False)  # one choice of each that jobs/table.py lists

    @property
    def steps(self) -> int:
        """The number of steps in the two-phase zone, or the most rows that a bundle has."""
        return self.settings["steps"]

    @property
    def process(self) -> str:
        """Either "boiling" or "condensation"."""
        return self.methods.h.family

    @property
    def boiling(self) -> bool:
        return self.process == "boiling"

    @property
    def sign(self) -> float:
        """That of the heat which the refrigerant takes up: 1 in an evaporator, and -1 in a condenser."""
        return 1.0 if self.boiling else -1.0

    @cached_property
    def surroundings(self) -> Surroundings:
        given_settings = [name for name, choice in self.settings.items() if choice is not None]
        return chosen_kind([*self.names, *given_settings], KINDS)(self.sign, self.settings)


class _NamedBound(Bound):
    """A rating runs several methods in one formula, so a refusal must say whose it is."""

    def value(self, **conditions: Value) -> Value:
        try:
            return super().value(**conditions)
        except MissingInput as missing:
            if missing.name in ("q", "dT"):  # the caller then solves for it
                raise
            raise NotApplicable(
                f"{self.method.name} cannot run: it needs {missing.name} as an input."
            ) from None
        except NotApplicable as refusal:
            raise NotApplicable(f"{self.method.name} cannot run: {refusal}") from None


@dataclass(frozen=True, eq=False)
class Design:
    """One circuit. `values` hold the inputs, and what the searches add for the march to read:

    - `G` and `p_in`, whether they are given or are on trial;
    - `enthalpy_out`, at which a given duty is met;
    - `inlets_difference`, in K, between the surroundings and the refrigerant as each of them enters;
    - `is_rough`, which asks for a quick march in few steps;
    - `is_second_try`, which leads to `fixed_goal` (see `zone_goal`) or to `watches_for_flashing`
      (see `length_to_flashing`).
    """

    setup: Setup
    values: Mapping[str, Value]

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def __getitem__(self, name: str) -> Value:
        return self.values[name]

    def given(self, **found: Value) -> "Design":
        return replace(self, values={**self.values, **found})

    def without(self, *names: str) -> "Design":
        return replace(self, values={key: value for key, value in self.values.items() if key not in names})

    @cached_property
    def tube(self) -> Any:
        """The tube or the bundle, with traced values for its fields."""
        return self.setup.tube.with_numbers({name: self[name] for name in self.setup.tube.numbers})

    @property
    def perimeter(self) -> Value:
        return self.tube.nominal_perimeter

    @property
    def mass_flow(self) -> Value:
        return self["G"] * self.tube.nominal_area

    @property
    def circuits(self) -> Value:
        return self.values.get("circuits", 1.0)

    @property
    def wall_thickness(self) -> Value:
        """It comes from the inputs or from the tube, and is None if there is no wall."""
        return self.values.get("wall_thickness", getattr(self.tube, "wall_thickness", None))

    @property
    def _outward(self) -> float:
        """An annulus is heated by its core, whose wall lies inwards."""
        return -1.0 if self.tube.TRAITS.is_heated_by_core else 1.0

    @property
    def far_diameter(self) -> Value:
        """That of the side of the wall which faces the surroundings.

        A rectangular port counts as a round tube with the same perimeter.
        """
        if self.wall_thickness is None:
            return self.perimeter / math.pi
        return self.perimeter / math.pi + 2 * self.wall_thickness * self._outward

    @property
    def wall_per_metre(self) -> Value:
        """The wall's resistance, in K m/W."""
        if self.wall_thickness is None:
            return 0.0
        return wall_resistance(self.perimeter / math.pi, self.far_diameter, self["k_wall"]) * self._outward

    @property
    def surroundings(self) -> Surroundings:
        return self.setup.surroundings

    @property
    def imposed_flux(self) -> Value | None:
        """In W/m². None if a difference in temperature drives the heat."""
        return self.surroundings.heat_flux(self.values)

    @property
    def source_temperature(self) -> Value:
        return self.surroundings.source_temperature(self.values)

    def beyond_the_wall(self, T_surroundings: Value, heat: Value, T_refrigerant: Value, h: Value) -> Beyond:
        """`heat` watts after the place where the surroundings have that temperature. `h` is an estimate."""
        inner_resistance = 1 / (h * self.perimeter) + self.wall_per_metre
        place = AtTheWall(T_surroundings, heat, self.far_diameter, T_refrigerant, inner_resistance)
        return self.surroundings.beyond_the_wall(self.values, place)

    def rough_or_careful(self, rough: Value, careful: Value) -> Value:
        """A scan marches roughly: in fewer steps, and with looser searches inside it."""
        return np.where(self["is_rough"], rough, careful) if "is_rough" in self else careful

    def bind(self, method: Method, sat: Saturation) -> Bound:
        return _NamedBound(method, sat, self.tube, self.values, self.setup.options)

    def flow(self, x: Value) -> dict[str, Value]:
        """The conditions that every method is given."""
        return {"x": x} | {name: self[name] for name in ("G", "inclination", "length") if name in self}

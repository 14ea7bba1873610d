"""What the march asks of whatever heats or cools the tube."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple

from fastboil.declarations.limits import Check, MethodLimit
from fastboil.engine import Value
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.tubes import Tube

Inputs = Mapping[str, Value]
"""The inputs of one design, by name."""

ABOVE_ZERO = QUANTITIES["G"].low
FOULING = Quantity("fouling", "m^2 K/W", "fouling resistance on the side away from the refrigerant", 0, 0.1)


def temperature_quantity(name: str, long_name: str) -> Quantity:
    return replace(QUANTITIES["T_wall"], name=name, long_name=long_name)


class AtTheWall(NamedTuple):
    """One step along the tube, as far as it is known before its heat is."""

    T_surroundings: Value  # at the start of the step
    heat: Value  # W that are expected to cross between there and the middle of the step
    diameter: Value  # of the side of the wall that faces the surroundings
    # For surroundings that depend on the temperature of that surface
    T_refrigerant: Value
    inner_resistance: Value  # K m/W, of the wall and the refrigerant's film, by the last step's h


@dataclass(frozen=True)
class Beyond:
    """What lies beyond the wall at the middle of a step."""

    T: Value
    resistance: Value | None  # K m/W, from T to the wall, with any fouling; None if nothing lies between
    inverse_capacity: Value = 0.0  # K/W: how fast T moves towards the refrigerant's as heat crosses
    checks: Mapping[MethodLimit, Check] = field(default_factory=dict)
    to_integrate: Mapping[str, Value] = field(default_factory=dict)  # over the length, for `Balance`

    @property
    def resistance_or_zero(self) -> Value:
        return 0.0 if self.resistance is None else self.resistance


@dataclass(frozen=True)
class Balance:
    """What a whole rating did to its surroundings."""

    duty: Value  # W, of all the tubes
    length: Value  # m, of all the tubes
    T_leaving: Value  # of surroundings that flow along the tube
    integrals: Mapping[str, Value] = field(default_factory=dict)  # of `to_integrate`, along one circuit


class Surroundings:
    """One kind of surroundings. A subclass declares its inputs, and overrides what differs from the defaults.

    The defaults describe a fixed temperature at the wall's surface, or at the surface of its fouling.
    """

    keyword: ClassVar[str]  # the input or setting that chooses this kind
    temperature: ClassVar[Quantity | None] = None  # the input that drives the heat
    inputs: ClassVar[tuple[Quantity, ...]]  # its numeric inputs, apart from `fouling`
    results: ClassVar[tuple[Quantity, ...]] = ()
    flows_along_the_tube: ClassVar[bool] = False  # so that its temperature has a profile

    def __init__(self, sign: float, settings: Mapping[str, object]) -> None:
        self.sign = sign  # of the heat that the refrigerant takes up

    # Before anything is traced

    @classmethod
    def refusal_of_stray(cls, name: str) -> str:
        """The message for one of its inputs that is given without its keyword."""
        return f"{name} has no effect without {cls.keyword}. Give that too, or drop {name}."

    @classmethod
    def require_for_tubes(cls, names: Collection[str], tubes: Sequence[Tube]) -> None:
        """Raise InputError unless these inputs will do. "wall_thickness" is among them if there is a wall."""

    # Inputs that rule a design out

    def conflicts(self, inputs: Inputs, diameter: Value) -> dict[str, Value]:
        """Why a tube's inputs may not go together, and where that holds. `diameter` is as in `AtTheWall`."""
        return {}

    def beyond_tables(self, inputs: Inputs) -> dict[str, Value]:
        """Which inputs may lie outside its tables of properties, in words, and where they do."""
        return {}

    # The march

    @property
    def is_counter_flow(self) -> bool:
        """Whether it enters where the refrigerant leaves, so that a search must find how it leaves."""
        return False

    def heat_flux(self, inputs: Inputs) -> Value | None:
        """In W/m², if it is imposed. None if a difference in temperature drives the heat."""
        return None

    def source_temperature(self, inputs: Inputs) -> Value:
        """Before any heat has crossed. Under an imposed flux it is not used."""
        return 0.0 if self.temperature is None else inputs[self.temperature.name]

    def inverse_capacity_at_entry(self, inputs: Inputs) -> Value:
        """How far one watt moves its temperature along the tube, in K/W."""
        return 0.0

    def beyond_the_wall(self, inputs: Inputs, place: AtTheWall) -> Beyond:
        return Beyond(place.T_surroundings, fouling_per_metre(inputs, place) if "fouling" in inputs else None)

    # After the march

    def results_from(self, inputs: Inputs, balance: Balance) -> dict[str, Value]:
        """The values of its `results`."""
        return {}

    def leaves_its_table(self, balance: Balance) -> Value | None:
        """Where it ends at a state without properties. None if it cannot."""
        return None


@dataclass(frozen=True)
class TubeSide:
    """What is inside one tube of a flooded bundle."""

    T: Value  # where it enters
    resistance: Value | None  # m² K/W on the bore's area, with any fouling; None if there is none
    capacity_rate: Value | None = None  # W/K; None if it keeps its temperature
    checks: Mapping[MethodLimit, Check] = field(default_factory=dict)

    def T_after(self, heat: Value) -> Value:
        return self.T if self.capacity_rate is None else self.T - heat / self.capacity_rate


class BundleSurroundings(Surroundings):
    """Surroundings that can also heat a flooded bundle, from inside its tubes."""

    only_for_tubes: ClassVar[tuple[Quantity, ...]] = ()  # those of its `inputs` that a bundle does not take

    @classmethod
    def require_for_bundles(cls, names: Collection[str]) -> None:
        """Raise InputError unless these inputs will do."""

    def tube_side(self, inputs: Inputs, bore: Value, heat: Value) -> TubeSide:
        """`heat` is what one tube is expected to give, in W."""
        return TubeSide(self.source_temperature(inputs), inputs.get("fouling"))


def fouling_per_metre(inputs: Inputs, place: AtTheWall) -> Value:
    """In K m/W. `fouling` refers to the bare surface of the tube."""
    return inputs["fouling"] / (math.pi * place.diameter)

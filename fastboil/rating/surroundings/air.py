"""Air across the tube, or anything else of a known temperature behind a known conductance."""

from collections.abc import Collection, Sequence

import numpy as np

from fastboil.engine import Value
from fastboil.quantities import Quantity
from fastboil.rating.needs import require_all
from fastboil.rating.surroundings.base import (
    ABOVE_ZERO,
    AtTheWall,
    Balance,
    Beyond,
    Inputs,
    Surroundings,
    fouling_per_metre,
    temperature_quantity,
)
from fastboil.tubes import Tube

CP_AIR = 1006.4  # J/(kg K): dry air at 300 K and one atmosphere, by CoolProp
_CONDUCTANCE = Quantity(
    "conductance_outside", "W/(m K)", "outside conductance of a metre of tube", ABOVE_ZERO
)


class Air(Surroundings):
    keyword = "T_outside"
    temperature = temperature_quantity("T_outside", "temperature of the air or other surroundings")
    inputs = (
        temperature,
        _CONDUCTANCE,
        Quantity("m_outside", "kg/(m s)", "mass flow of air across a metre of tube", ABOVE_ZERO),
    )
    results = (Quantity("T_outside_out", "K", "mean temperature of the air behind the tube"),)

    @classmethod
    def refusal_of_stray(cls, name: str) -> str:
        return f"{name} describes air or other surroundings, and so needs T_outside, their temperature."

    @classmethod
    def require_for_tubes(cls, names: Collection[str], tubes: Sequence[Tube]) -> None:
        require_all(names, "Air, or any surroundings,", _CONDUCTANCE)

    def beyond_the_wall(self, inputs: Inputs, place: AtTheWall) -> Beyond:
        conductance = inputs["conductance_outside"]
        if "m_outside" in inputs:  # each metre meets fresh air, which approaches the wall's temperature
            capacity_rate = inputs["m_outside"] * CP_AIR
            conductance = -capacity_rate * np.expm1(-conductance / capacity_rate)
        resistance = 1 / conductance
        if "fouling" in inputs:
            resistance = resistance + fouling_per_metre(inputs, place)
        return Beyond(place.T_surroundings, resistance)

    def results_from(self, inputs: Inputs, balance: Balance) -> dict[str, Value]:
        if "m_outside" not in inputs:
            return {}
        capacity_rate = inputs["m_outside"] * CP_AIR * balance.length
        return {"T_outside_out": inputs["T_outside"] - self.sign * balance.duty / capacity_rate}

"""A secondary liquid: in an outer tube around the refrigerant, or inside the tubes of a bundle."""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from fastboil.declarations.limits import Check, MethodLimit
from fastboil.engine import Value
from fastboil.errors import InputError
from fastboil.evaluation.point_model import outside_table
from fastboil.fluids import SecondaryFluid
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.rating.needs import require_all, require_one
from fastboil.rating.surroundings.base import (
    ABOVE_ZERO,
    AtTheWall,
    Balance,
    Beyond,
    BundleSurroundings,
    Inputs,
    TubeSide,
    temperature_quantity,
)
from fastboil.rating.surroundings.channel import GNIELINSKI_RANGE, NU_LAMINAR, channel_flow
from fastboil.tubes import RoundTube, Tube

_TEMPERATURE = temperature_quantity("T_secondary", "inlet temperature of the secondary stream")
_FLOW = Quantity("m_secondary", "kg/s", "mass flow of the secondary stream", ABOVE_ZERO)
_COEFFICIENT = Quantity(
    "h_secondary", "W/(m^2 K)", "secondary stream's heat-transfer coefficient", ABOVE_ZERO
)
_ANNULUS = Quantity(
    "D_annulus",
    "m",
    "inner diameter of the outer tube",
    ABOVE_ZERO,
    high=1,
    too_large="Is it in millimetres? Lengths are in metres.",
)
_GNIELINSKI_LIMIT = MethodLimit(
    "single_phase.gnielinski_1976", "Re of the secondary stream from {:g} to {:g}".format(*GNIELINSKI_RANGE)
)


class SecondaryStream(BundleSurroundings):
    keyword = "secondary"
    temperature = _TEMPERATURE
    inputs = (_TEMPERATURE, _FLOW, _COEFFICIENT, _ANNULUS)
    only_for_tubes = (_ANNULUS,)
    results = (Quantity("T_secondary_out", "K", "outlet temperature of the secondary stream"),)
    flows_along_the_tube = True

    def __init__(self, sign: float, settings: Mapping[str, object]) -> None:
        super().__init__(sign, settings)
        liquid = settings["secondary"]
        assert isinstance(liquid, SecondaryFluid)
        self.liquid = liquid
        self._is_counter_flow = settings.get("arrangement") == "counter"

    @classmethod
    def refusal_of_stray(cls, name: str) -> str:
        return f"{name} describes a secondary stream. Name its liquid, as in secondary='water'."

    @classmethod
    def require_for_bundles(cls, names: Collection[str]) -> None:
        require_all(names, "A secondary stream", _TEMPERATURE, _FLOW, QUANTITIES["wall_thickness"])

    @classmethod
    def require_for_tubes(cls, names: Collection[str], tubes: Sequence[Tube]) -> None:
        for tube in tubes:
            if "D_annulus" in names and not isinstance(tube, RoundTube):
                raise InputError(
                    f"{tube.label} is not round, so D_annulus does not fit it. Give h_secondary."
                )
        cls.require_for_bundles(names)
        require_one(names, "D_annulus", "h_secondary")

    def conflicts(self, inputs: Inputs, diameter: Value) -> dict[str, Value]:
        if "D_annulus" not in inputs:
            return {}
        cause = "D_annulus must exceed the tube's outer diameter, D + 2 wall_thickness"
        return {cause: inputs["D_annulus"] <= diameter}

    def beyond_tables(self, inputs: Inputs) -> dict[str, Value]:
        return outside_table(inputs, self.liquid.name, {"T_secondary": self.liquid.T_range})

    @property
    def is_counter_flow(self) -> bool:
        return self._is_counter_flow

    def inverse_capacity_at_entry(self, inputs: Inputs) -> Value:
        return 1 / (inputs["m_secondary"] * self.liquid.cp(inputs["T_secondary"]))

    def beyond_the_wall(self, inputs: Inputs, place: AtTheWall) -> Beyond:
        # The march follows the refrigerant, and so it goes upstream in a counter flow.
        per_flow = (-1.0 if self.is_counter_flow else 1.0) / inputs["m_secondary"]
        cp_at_start = self.liquid.cp(self._within_table(place.T_surroundings))
        T = place.T_surroundings - self.sign * place.heat * per_flow / cp_at_start
        T_in_table = self._within_table(T)
        resistance, checks = self._resistance(inputs, T_in_table, inputs.get("D_annulus"), place.diameter)
        inverse_capacity = per_flow / self.liquid.cp(T_in_table)
        return Beyond(T, resistance / (math.pi * place.diameter), inverse_capacity, checks)

    def tube_side(self, inputs: Inputs, bore: Value, heat: Value) -> TubeSide:
        T_in, flow = inputs["T_secondary"], inputs["m_secondary"]
        T_mean = self._within_table(T_in - 0.5 * heat / (flow * self.liquid.cp(T_in)))
        resistance, checks = self._resistance(inputs, T_mean, bore)
        return TubeSide(T_in, resistance, flow * self.liquid.cp(T_mean), checks)

    def results_from(self, inputs: Inputs, balance: Balance) -> dict[str, Value]:
        return {"T_secondary_out": balance.T_leaving}

    def leaves_its_table(self, balance: Balance) -> Value:
        lowest, highest = self.liquid.T_range
        return (balance.T_leaving < lowest) | (balance.T_leaving > highest)

    def _within_table(self, T: Value) -> Value:
        """A trial of a search may leave the table. The solution's temperatures are checked afterwards."""
        return np.clip(T, *self.liquid.T_range)

    def _resistance(
        self, inputs: Inputs, T: Value, D_bore: Value, D_core: Value = 0.0
    ) -> tuple[Value, dict[MethodLimit, Check]]:
        """That of the liquid's film and the fouling, in m² K/W on the area that the liquid wets."""
        if "h_secondary" in inputs:
            h, checks = inputs["h_secondary"], {}
        else:
            flow = channel_flow(self.liquid, T, inputs["m_secondary"], D_bore, D_core)
            h = flow.coefficient(np.maximum(flow.Nu_turbulent(), NU_LAMINAR))
            checks = {_GNIELINSKI_LIMIT: Check(flow.is_outside_gnielinski_range)}
        return 1 / h + inputs.get("fouling", 0.0), checks

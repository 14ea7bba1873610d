"""A uniform heat flux, as from an electric heater."""

import math
from collections.abc import Collection, Sequence

from fastboil.engine import Value
from fastboil.errors import InputError
from fastboil.quantities import QUANTITIES
from fastboil.rating.surroundings.base import BundleSurroundings, Inputs, TubeSide
from fastboil.tubes import Tube


class UniformFlux(BundleSurroundings):
    keyword = "q"
    inputs = (QUANTITIES["q"],)

    @classmethod
    def require_for_tubes(cls, names: Collection[str], tubes: Sequence[Tube]) -> None:
        _refuse_fouling(names)
        if "duty" in names and "length" in names:
            raise InputError("q and length fix the duty, whatever the flow. Drop duty, and give the flow.")

    @classmethod
    def require_for_bundles(cls, names: Collection[str]) -> None:
        _refuse_fouling(names)
        if "wall_thickness" in names:
            raise InputError(
                "With q given, the wall has no effect. Leave it out, or give T_wall or a secondary stream."
            )

    def conflicts(self, inputs: Inputs, diameter: Value) -> dict[str, Value]:
        if "length" in inputs and ("G" in inputs or "m_refrigerant" in inputs):
            return {}
        return {"q must be above 0 to size a tube": inputs["q"] == 0}

    def heat_flux(self, inputs: Inputs) -> Value:
        return inputs["q"]

    def tube_side(self, inputs: Inputs, bore: Value, heat: Value) -> TubeSide:
        return TubeSide(T=math.nan, resistance=None)


def _refuse_fouling(names: Collection[str]) -> None:
    if "fouling" in names:
        raise InputError(
            "With q given, fouling has no effect, since the same heat crosses whatever the resistance. "
            "Drop fouling, or give a temperature such as T_wall in place of q."
        )

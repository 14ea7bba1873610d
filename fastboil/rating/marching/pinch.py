"""Counter flow in a tube of given length, where the stream has the smaller capacity rate.

Along the march the temperature difference then grows like exp(NTU). Beyond an NTU of about 30 its first
value is lost in rounding, and no search could find it. But so small a difference carries no heat that
matters: it only decides where along the tube the exchange begins. So within a narrow band around the pinch
the growth is slowed to a rate that the search can resolve. Outside that band nothing changes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fastboil.engine import Value
from fastboil.rating.design import Design
from fastboil.rating.marching.exchange import HeatLine, cell, wetting_cell

_MOST_NTU = 9.0  # over the whole tube, inside the band
_BAND = 2e-3  # of the difference between the two inlet temperatures
_BAND_FOR_DRIFT = 0.03  # of the temperature that the pressure drop would take over the whole tube
_MOST_HEAT = 1e6  # J/kg in one step: more than any liquid stream can take, which keeps a wild trial finite


class Coupling(NamedTuple):
    """How one step's heat follows from its temperature difference. By default nothing is slowed."""

    share: Value = 1.0  # of the conductance
    kept: Value = None  # W/m, before that share is taken: it restores the heat that must not be slowed
    most_heat: Value = None

    def slowed(self, line: HeatLine) -> HeatLine:
        if self.kept is None:
            return line
        return HeatLine(
            line.difference + self.kept / line.conductance,
            line.conductance * self.share,
            line.inverse_capacity,
        )

    def cell(self, lines: Sequence[HeatLine], max_length: Value, max_heat: Value) -> tuple[Value, Value]:
        """`lines` are one, or those of a dry wall and a wet wall."""
        slowed = [self.slowed(line) for line in lines]
        if len(slowed) == 1:
            dz, heat = cell(slowed[0], max_length, max_heat)
        else:
            dz, heat = wetting_cell(slowed[0], slowed[1], max_length, max_heat)
        return dz, heat if self.most_heat is None else np.clip(heat, -self.most_heat, self.most_heat)


def coupling_at(design: Design, line: HeatLine, growth: Value, drift: Value) -> Coupling:
    """At the start of a step. `drift` is how fast the change of pressure widens the difference, in K/m.

    Because of it the difference at a pinch is not zero, but just enough for the stream to follow the
    refrigerant's temperature. That heat is kept, and only the departure from it is slowed.
    """
    if not (design.surroundings.is_counter_flow and "length" in design):
        return Coupling()
    ntu = np.maximum(growth * design["length"], _MOST_NTU)
    whole_drift = drift * design["length"]
    following = -whole_drift / ntu
    band = _BAND * abs(design["inlets_difference"]) + _BAND_FOR_DRIFT * abs(whole_drift)
    inside = np.clip(2 - abs(line.difference - following) / band, 0.0, 1.0)
    slowing = (ntu / _MOST_NTU) ** inside
    return Coupling(
        1 / slowing, line.conductance * following * (slowing - 1), _MOST_HEAT * design["m_secondary"]
    )

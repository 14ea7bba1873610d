"""Counter flow in a tube of given length, where the stream has the smaller capacity rate.

Along the march the temperature difference then grows like exp(NTU). Beyond an NTU of about 30 its first
value is lost in rounding, and no search could find it. But so small a difference carries no heat that
matters: it only decides where along the tube the exchange begins. So within a narrow band around the pinch
the growth is slowed to a rate that the search can resolve. Outside that band nothing changes.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fastboil.engine import Value
from fastboil.rating.design import Design
from fastboil.rating.marching.exchange import HeatLine, cell, wetting_cell
from fastboil.rating.marching.station import Station

_MOST_NTU = 9.0  # over the whole tube, inside the band
# The width of the band is the sum of these two shares.
_BAND_OF_DIFFERENCE = 2e-3  # of the difference between the two inlet temperatures
_BAND_OF_DRIFT = 0.03  # of the temperature that the pressure drop would take over the whole tube
_MOST_HEAT = 1e6  # J/kg in one step: more than any liquid stream can take, which keeps a wild trial finite
_NUDGE = 1e-3  # of the pressure, for the slope of the bubble point's enthalpy


class Coupling(NamedTuple):
    """How one step's heat follows from its temperature difference. By default nothing is slowed."""

    share_of_conductance: Value = 1.0
    heat_restored: Value = None  # W/m, added before that share is taken, for the heat that must not be slowed
    most_heat: Value = None  # W

    def slowed(self, line: HeatLine) -> HeatLine:
        if self.heat_restored is None:
            return line
        return line._replace(
            difference=line.difference + self.heat_restored / line.conductance,
            conductance=line.conductance * self.share_of_conductance,
        )

    def cell(self, lines: Sequence[HeatLine], max_length: Value, max_heat: Value) -> tuple[Value, Value]:
        """The length and the heat of a step. `lines` are one, or those of a dry wall and a wet wall."""
        slowed = [self.slowed(line) for line in lines]
        if len(slowed) == 1:
            dz, heat = cell(slowed[0], max_length, max_heat)
        else:
            dz, heat = wetting_cell(slowed[0], slowed[1], max_length, max_heat)
        if self.most_heat is not None:
            heat = np.clip(heat, -self.most_heat, self.most_heat)
        return dz, heat


def coupling_at(design: Design, line: HeatLine, start: Station) -> Coupling:
    """For the step that begins at `start`.

    The change of pressure moves the refrigerant's temperature. So the difference at a pinch is not zero, but
    just enough for the stream to follow. That heat is kept, and only the departure from it is slowed.
    """
    if not (design.surroundings.is_counter_flow and "length" in design):
        return Coupling()
    ntu = np.maximum(start.growth * design["length"], _MOST_NTU)
    whole_drift = start.drift * design["length"]
    difference_at_the_pinch = -whole_drift / ntu
    band = _BAND_OF_DIFFERENCE * abs(design["inlets_difference"]) + _BAND_OF_DRIFT * abs(whole_drift)
    # This is 1 inside the band, and fades to 0 at twice its width.
    nearness = np.clip(2 - abs(line.difference - difference_at_the_pinch) / band, 0.0, 1.0)
    slowing = (ntu / _MOST_NTU) ** nearness
    return Coupling(
        share_of_conductance=1 / slowing,
        heat_restored=line.conductance * difference_at_the_pinch * (slowing - 1),
        most_heat=_MOST_HEAT * design["m_secondary"],
    )


def length_to_flashing(design: Design, start: Station) -> Value:
    """How far the liquid flows before the falling pressure alone brings it to its bubble point.

    Liquid that pinches just below that point takes almost no heat, so a step that ends at a share of the heat
    leaps far past it, and the march jumps. The search's second try keeps the steps short with this length.
    In its first try the length is infinite.
    """
    fluid = design.setup.fluid
    h_l, h_l_below = fluid.at(p_sat=start.p).h_l, fluid.at(p_sat=start.p * (1 - _NUDGE)).h_l
    fall_per_metre = start.dpdz * (h_l - h_l_below) / (_NUDGE * start.p)
    is_watched = (design["watches_for_flashing"] > 0) & (fall_per_metre > 0)
    return np.where(is_watched, np.maximum(h_l - start.enthalpy, 0.0) / fall_per_metre, math.inf)

"""A step of an evaporator in parallel flow that is being sized.

The stream soon comes close to the refrigerant's temperature. From there on it is the falling pressure that
moves the refrigerant towards its outlet state: it lowers the temperature, so that the stream gives more
heat, and it flashes liquid. A step that counted on its first temperature difference alone would never end.
"""

import math

import numpy as np

from fastboil.engine import Value
from fastboil.rating.design import Design
from fastboil.rating.marching.exchange import HeatLine
from fastboil.rating.refrigerant import TWO_PHASE

_NEWTON_PASSES = 2  # what they leave undone is an error of the length only
_LEAST_NTU = 1e-4  # below it, the weights of the cell are lost in rounding


def is_drifting(design: Design, zone: str) -> bool:
    surroundings = design.surroundings
    is_parallel = surroundings.flows_along_the_tube and not surroundings.is_counter_flow
    return zone == TWO_PHASE and design.setup.boiling and is_parallel and "length" not in design


def drifting_cell(line: HeatLine, drift: Value, flashing: Value, wanted: Value) -> tuple[Value, Value]:
    """The length and the heat of a cell that brings the refrigerant `wanted` W nearer to its goal.

    `drift` is how fast the pressure widens the temperature difference, in K/m. `flashing` is how fast it
    brings the goal nearer, in W/m. The length is infinite if the cell never gets there.
    """
    decay = line.conductance * line.inverse_capacity  # 1/m

    def heat_over(dz: Value) -> Value:
        ntu = np.where(abs(decay * dz) < _LEAST_NTU, _LEAST_NTU, decay * dz)
        mean_decay = -np.expm1(-ntu) / ntu
        of_the_drift = drift * dz * (1 - mean_decay) / ntu
        return line.conductance * dz * (line.difference * mean_decay + of_the_drift)

    def rate_at(dz: Value, heat: Value) -> Value:
        return line.after(heat).per_metre + line.conductance * drift * dz + flashing

    # Newton's method starts from the longer of two lengths that are too short: by the first rate of
    # progress, and by the last, which is reached once the stream only follows the refrigerant.
    first_rate = line.per_metre + flashing
    last_rate = drift / line.inverse_capacity + flashing
    heat_to_the_pinch = (line.difference - drift / decay) / line.inverse_capacity
    passes_the_pinch = (last_rate > 0) & (first_rate > last_rate) & (wanted > heat_to_the_pinch)
    dz = np.maximum(
        wanted / first_rate, np.where(passes_the_pinch, (wanted - heat_to_the_pinch) / last_rate, 0)
    )
    gets_there = (first_rate > 0) & ~((last_rate <= 0) & (wanted >= heat_to_the_pinch))
    for _ in range(_NEWTON_PASSES):
        heat = heat_over(dz)
        rate = rate_at(dz, heat)
        gets_there = gets_there & (rate > 0)
        dz = dz + (wanted - heat - flashing * dz) / rate
    # Under a rising pressure the progress has a peak, which the method passes only if the goal is higher.
    gets_there = gets_there & (rate_at(dz, heat_over(dz)) > 0)
    # The heat meets the goal exactly. The least shortfall in a duty would send the march into the next zone.
    return np.where(gets_there, dz, math.inf), np.where(gets_there, wanted - flashing * dz, math.inf)

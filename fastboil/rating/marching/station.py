"""The state that the march carries from one step to the next."""

from typing import NamedTuple

from fastboil.engine import Value


class Station(NamedTuple):
    """A cross-section between two steps."""

    steps_taken: Value  # in this zone
    z: Value  # m from the inlet
    enthalpy: Value
    p: Value
    T: Value
    momentum: Value  # the momentum flux, in Pa
    rho: Value  # the mean density over the cross-section
    void: Value
    T_effective: Value  # T as the wall sees it, which differs over a wet wall; see `InnerSide`
    goal: Value  # the enthalpy at which the zone ends, at this pressure
    T_surroundings: Value  # of the wall, the air or the secondary stream
    failure: Value  # a RatingFlag, or 0

    # The last step's coefficients, which predict the next.
    h: Value
    conductance: Value  # W/(m K), from the refrigerant to the surroundings
    inverse_capacity: Value  # K/W: how fast the heat shrinks the difference between their temperatures
    growth: Value  # 1/m: in counter flow, how fast that difference grows
    drift: Value  # K/m: how fast the change of pressure widens it
    flashing: Value  # W/m: how fast it brings the goal nearer
    dpdz: Value  # Pa/m, by friction and gravity
    acceleration_per_metre: Value  # Pa/m
    acceleration_per_watt: Value  # Pa/W

    # At the middle of the last step
    dryout_margin: Value  # the quality at which dryout begins, less the quality
    z_of_margin: Value

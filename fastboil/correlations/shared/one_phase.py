"""What single-phase methods share. The flow is saturated vapour at x = 1, and otherwise saturated liquid."""

import math

from numpy import where

from fastboil.correlations.shared.fins import rib_height_over_D
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import AUTHORS, broken_where
from fastboil.declarations.method import Range
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import TwistedTape

RIB_REFERENCE = "Ravigururajan and Bergles (1985; 1996, Exp. Thermal Fluid Sci. 13, 55)"
RIB_RANGES = {
    "rib height / D": Range(
        0.01,
        0.2,
        of=lambda flow, sat, tube: rib_height_over_D(tube),
        stands_for=("fin_height", "depth", "area_ratio"),
    ),
    "axial pitch / D": Range(
        0.1, 7, of=lambda flow, sat, tube: tube.axial_pitch / tube.D, stands_for=("n_fins", "pitch")
    ),
    "helix_angle": Range(27, 90),
}
TAPE_REFERENCE = "Manglik and Bergles (1993), J. Heat Transfer 115, 881 and 890"
TAPE_TURBULENT_RE = 1e4


def of_phase(flow: Flow, liquid: Value, vapour: Value) -> Value:
    return where(flow.x >= 1, vapour, liquid)


def reynolds(flow: Flow, sat: Saturation) -> Value:
    """Of the empty tube."""
    return flow.G * flow.D / of_phase(flow, sat.mu_l, sat.mu_v)


def prandtl(flow: Flow, sat: Saturation) -> Value:
    return of_phase(flow, sat.Pr_l, sat.Pr_v)


def one_phase_ranges(
    Re: tuple[float, float], Pr: tuple[float, float] | None = None, whose: str = AUTHORS
) -> dict[str, Range]:
    ranges = {
        "x = 0 or x = 1": broken_where(lambda flow, sat: (flow.x > 0) & (flow.x < 1)),
        "Re": Range(*Re, of=lambda flow, sat, tube: reynolds(flow, sat), whose=whose, stands_for=("G",)),
    }
    if Pr:
        ranges["Pr"] = Range(*Pr, of=lambda flow, sat, tube: prandtl(flow, sat), whose=whose)
    return ranges


def tape_blockage(tube: TwistedTape) -> tuple[Value, Value]:
    """The empty tube's flow area over that left by the tape, and D over the hydraulic diameter."""
    t = tube.thickness / tube.D
    return math.pi / (math.pi - 4 * t), (math.pi + 2 - 2 * t) / (math.pi - 4 * t)

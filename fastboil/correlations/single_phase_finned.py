"""Heat transfer to one phase in finned and corrugated tubes, by fits to those kinds alone."""

import math

from numpy import cos, radians, sqrt

from fastboil.correlations.friction.finned import (
    CARNAVOS,
    CARNAVOS_RANGES,
    VICENTE,
    VICENTE_HIGHEST_RE,
    VICENTE_RANGES,
    severity,
)
from fastboil.correlations.shared.groups import dittus_boelter
from fastboil.correlations.shared.one_phase import of_phase, one_phase_ranges, prandtl, reynolds
from fastboil.declarations.basis import TRUE_AREA
from fastboil.declarations.flow import Flow
from fastboil.declarations.method import correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Corrugated, Microfin


@correlation(
    "single_phase",
    reference=CARNAVOS,
    tubes=Microfin,
    basis=TRUE_AREA,
    valid=one_phase_ranges(Re=(1e4, math.inf)) | CARNAVOS_RANGES,
    provenance=one_source(
        "The constants are those in EGSim. The ranges are from a public summary of the paper."
    ),
)
def carnavos_1980(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Dittus and Boelter's equation on the hydraulic diameter, fitted to tubes with a few tall fins.

    Microfin tubes have more fins than any that he tested.
    """
    smooth = dittus_boelter(reynolds(flow, sat), prandtl(flow, sat), of_phase(flow, sat.k_l, sat.k_v), flow.D)
    core = math.pi / 4 * tube.tip_diameter**2
    areas = (tube.flow_area / core) ** 0.1 * sqrt(tube.nominal_perimeter / tube.perimeter)
    return smooth * areas / cos(radians(tube.helix_angle)) ** 3


@correlation(
    "single_phase",
    reference=VICENTE,
    tubes=Corrugated,
    valid=one_phase_ranges(Re=(2000, VICENTE_HIGHEST_RE), Pr=(2.5, 100)) | VICENTE_RANGES,
    provenance=one_source("The constants are those in pychemqt. The ranges are from the paper's abstract."),
)
def vicente_2004(flow: Flow, sat: Saturation, tube: Corrugated) -> Value:
    """Transitional and turbulent flow in a corrugated tube, by its severity depth² / (pitch D).

    It was fitted to water and ethylene glycol, so a vapour is out of range. It has no value below Re = 1500.
    It vanishes with the severity, so corrugations much shallower than the authors' get less than a smooth
    tube.
    """
    Nu = 0.374 * severity(tube) ** 0.25 * (reynolds(flow, sat) - 1500) ** 0.74 * prandtl(flow, sat) ** 0.44
    return Nu * of_phase(flow, sat.k_l, sat.k_v) / flow.D

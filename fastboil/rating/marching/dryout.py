"""Where an evaporator's wall dries out, and its margin to burnout before that."""

import math
from typing import NamedTuple

import numpy as np

from fastboil.engine import Value
from fastboil.engine.graphs.folds import Tally
from fastboil.errors import NotApplicable
from fastboil.rating.design import Design
from fastboil.rating.marching.film import critical_flux, dryout_quality
from fastboil.rating.marching.station import Station
from fastboil.rating.marching.totals import DryoutTotals
from fastboil.rating.refrigerant import TWO_PHASE, Refrigerant


class DryoutOfStep(NamedTuple):
    margin: Value  # the quality at which dryout begins, less the quality
    tallies: DryoutTotals


def dryout_at(
    design: Design, zone: str, start: Station, middle: Refrigerant, q: Value, z: Value
) -> DryoutOfStep | None:
    """At the middle of a step, which lies at z. None where the question does not arise."""
    if not design.setup.boiling or zone != TWO_PHASE:
        return None
    try:
        x_dryout, q_critical = dryout_quality(design, middle, q), critical_flux(design, middle, q)
    except NotApplicable:
        # A fluid without surface tension can be rated all the same, unless a method for these is named.
        if design.setup.methods.x_dryout or design.setup.methods.q_chf:
            raise
        return None
    margin = x_dryout - middle.x
    is_dry, was_dry = margin <= 0, start.dryout_margin <= 0
    # The onset is interpolated between the middles of the last step and this one.
    share_back = np.where(start.dryout_margin > 0, margin / (margin - start.dryout_margin), 1.0)
    z_onset = z - share_back * (z - start.z_of_margin)
    tallies = DryoutTotals(
        x_dryout=Tally("least", np.where(is_dry & ~was_dry, x_dryout, math.nan)),
        z_dryout=Tally("least", np.where(is_dry, z_onset, math.nan)),
        burnout_margin=Tally("least", np.where(margin > 0, q_critical / q, math.nan)),
    )
    return DryoutOfStep(margin, tallies)

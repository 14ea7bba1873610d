"""The search for the temperature at which a counter-flowing stream leaves.

The unknown is the temperature difference at the refrigerant's inlet, and the error is the miss of the
stream's given temperature at the far end. Both are over the difference between the two inlets. While the
coefficients are constant, the error is linear in the unknown.
"""

import math
from dataclasses import replace

import numpy as np

from fastboil.engine.graphs.graph import Value
from fastboil.rating.design import Design
from fastboil.rating.flags import RatingFlag
from fastboil.rating.marching.march import Marched, march
from fastboil.rating.marching.station import Station
from fastboil.rating.searches.bracket import HOPELESS, TOO_HIGH, TOO_LOW, Rules
from fastboil.rating.searches.search import Attempt, hint_or, hints_of, search, search_twice

_TOLERANCE, _ROUGH_TOLERANCE = 1e-7, 3e-3
_LEAST_SCALE = 1.0  # K: the two inlets may be equally warm
_DEEPEST_CROSS = 60.0  # K
_STEEPEST_SLOPE_AT_A_PINCH = 1e12  # in a tube of given length, the slope grows like exp(NTU)


def march_in_counter_flow(design: Design, inlet: Station) -> Marched:
    sign, has_length = design.setup.sign, "length" in design
    scale = abs(design["inlets_difference"]) + _LEAST_SCALE
    widest = design["inlets_difference"] / scale  # the stream leaves as warm as it enters
    may_flash = has_length and design.setup.boiling and "x_in" not in design

    def attempt(design: Design, difference: Value) -> Attempt:
        found = {"watches_for_flashing": np.where(design["is_second_try"], 1.0, 0.0)} if may_flash else {}
        start = inlet._replace(T_surroundings=inlet.T + sign * scale * difference)
        marched = march(design.given(**found), start)._replace(found=found)
        error = sign * (marched.outlet.T_surroundings - inlet.T_surroundings) / scale
        side = np.where(_lacked_heat(design, marched) & (error <= 0), TOO_LOW, TOO_HIGH)
        if not has_length:
            # A tube that grows until its pressure collapses lacks a larger stream, if one would do.
            has_collapsed = marched.has_failed_with(RatingFlag.PRESSURE_COLLAPSE)
            is_starved = has_collapsed & (difference < widest) & (inlet.failure == 0)
            failure = np.where(is_starved, float(RatingFlag.UNREACHABLE), marched.failure)
            marched = marched.with_failure(failure)
        return Attempt(marched, error, np.where(inlet.failure > 0, HOPELESS, side))

    rules = _rules(design, widest, scale)
    found = search_twice(attempt, design, rules) if may_flash else search(attempt, design, rules)
    return found.marched.with_hints(stream_guess=found.root / widest, stream_slope=found.slope)


def _lacked_heat(design: Design, marched: Marched) -> Value:
    """Whether a march that failed would have gone better with a wider temperature difference."""
    change_of_stream = marched.outlet.T_surroundings - marched.inlet.T_surroundings
    flowed_backwards = design.setup.sign * change_of_stream < 0
    lacked_heat = marched.has_failed_with(RatingFlag.UNREACHABLE) | flowed_backwards
    # More heat shortens a sized tube, and lowers a condenser's pressure drop but raises an evaporator's.
    if "length" in design and design.setup.boiling:
        return lacked_heat
    return lacked_heat | marched.has_failed_with(RatingFlag.PRESSURE_COLLAPSE)


def _rules(design: Design, widest: Value, scale: Value) -> Rules:
    hints = hints_of(design)
    for_sizing = Rules(
        guess=hint_or(hints.stream_guess, 1.0) * widest,
        first_slope=hint_or(hints.stream_slope, 1.0),
        lowest=0.0,
        highest=widest,
        longest_move=2.0,
        tolerance=design.rough_or_careful(rough=_ROUGH_TOLERANCE, careful=_TOLERANCE),
        miss_at_a_jump=0.02,
        no_root=RatingFlag.UNREACHABLE,
    )
    if "length" not in design:
        return for_sizing
    # Where the pressure falls enough, water leaves an evaporator colder than the refrigerant enters.
    cross = _DEEPEST_CROSS / scale
    return replace(
        for_sizing,
        lowest=widest - 1 - cross,
        highest=widest + cross,
        steepest_slope=_STEEPEST_SLOPE_AT_A_PINCH,
        no_root=RatingFlag.NOT_CONVERGED,
        # Without a difference no heat flows. A hint gives a better slope than that point does.
        known_at=np.where(np.isnan(hints.stream_guess), 0.0, math.nan),
        known_error=-widest,
    )

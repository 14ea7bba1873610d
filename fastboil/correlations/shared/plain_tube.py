"""Quick estimates of a plain tube's h, against which some methods for enhanced tubes are held.

They are computed beside every result of those methods, so each has as few powers as will do. Each is for
the tube without its insert, and is corrected for a zeotrope.
"""

from dataclasses import replace

from numpy import hypot, maximum

from fastboil.correlations.shared.groups import Bo, PHI_cavallini, h_all_liquid, h_cooper, h_film_cavallini
from fastboil.correlations.shared.mixtures import silver_bell_ghaly, thome_factor
from fastboil.declarations.flow import Flow
from fastboil.engine import Value
from fastboil.fluids import Saturation


def h_plain_boiling(flow: Flow, sat: Saturation) -> Value:
    """The larger of Cooper's nucleate boiling and Shah's (1982) convective boiling, 1.8 Co^-0.8 h_l."""
    flow = replace(flow, swirl=1.0)
    G, x = flow.G, flow.x
    # In powers of G, Bo and (1 - x) / x, whose logarithms a boiling kernel has already.
    h_nb = h_cooper(sat.h_lv, sat) * G**0.67 * Bo(flow, sat) ** 0.67
    h_lo = h_all_liquid(flow.at(G=1.0), sat) * G**0.8
    h_cb = 1.8 * (sat.rho_l / sat.rho_v) ** 0.4 * h_lo * x**0.8 * ((1 - x) / x) ** 0.16
    if sat.fluid.zeotropic:
        h_nb, h_cb = h_nb * thome_factor(h_nb, flow.q, sat), silver_bell_ghaly(h_cb, flow, sat)
    return maximum(h_nb, h_cb)


def h_plain_condensation(flow: Flow, sat: Saturation) -> Value:
    """The shear-driven and the falling film of Cavallini et al. (2006), added as squares."""
    flow = replace(flow, swirl=1.0)
    h = hypot(h_all_liquid(flow, sat) * PHI_cavallini(flow, sat), h_film_cavallini(flow, sat))
    return silver_bell_ghaly(h, flow, sat) if sat.fluid.zeotropic else h

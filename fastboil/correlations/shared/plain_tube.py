"""Quick estimates of a plain tube's h, against which some methods for enhanced tubes are held.

They are computed beside every result of those methods, so each has as few powers as will do. Each is for
the tube without its insert, and is corrected for a zeotrope.
"""

from dataclasses import replace

from numpy import hypot, maximum

from fastboil.correlations.shared.groups import PHI_cavallini, h_all_liquid, h_cooper, h_film_cavallini
from fastboil.correlations.shared.mixtures import silver_bell_ghaly, thome_factor
from fastboil.declarations.basis import Basis
from fastboil.declarations.flow import Flow
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Duct


def h_plain_boiling(flow: Flow, sat: Saturation, tube: Duct, basis: Basis) -> Value:
    """The larger of Cooper's nucleate boiling and Shah's (1982) convective boiling, 1.8 Co^-0.8 h_l.

    `basis` does not change the value. Each term is found on it and scaled back, so that it shares its
    logarithms with a method on that basis.
    """
    flow, x = replace(flow, swirl=1.0), flow.x
    diameter, perimeter, area = basis.scales(tube)
    on_basis = replace(basis.flow({"G": flow.G, "q": flow.q}, tube, flow.vertical), swirl=1.0)
    h_nb = h_cooper(on_basis.q, sat) * perimeter**0.67
    h_lo = h_all_liquid(on_basis, sat) * area**0.8 * (diameter / flow.D) ** 0.2
    h_cb = 1.8 * (sat.rho_v / sat.rho_l) ** -0.4 * ((1 - x) / x) ** -0.64 * h_lo * (1 - x) ** 0.8
    if sat.fluid.zeotropic:
        h_nb, h_cb = h_nb * thome_factor(h_nb, flow.q, sat), silver_bell_ghaly(h_cb, flow, sat)
    return maximum(h_nb, h_cb)


def h_plain_condensation(flow: Flow, sat: Saturation) -> Value:
    """The shear-driven and the falling film of Cavallini et al. (2006), added as squares."""
    flow = replace(flow, swirl=1.0)
    h = hypot(h_all_liquid(flow, sat) * PHI_cavallini(flow, sat), h_film_cavallini(flow, sat))
    return silver_bell_ghaly(h, flow, sat) if sat.fluid.zeotropic else h

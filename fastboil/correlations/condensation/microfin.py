"""Condensation in microfin tubes."""

from numpy import minimum, where

from fastboil.correlations.shared.fins import Rx, bond_froude
from fastboil.correlations.shared.groups import (
    J_T_cavallini,
    J_v,
    PHI_cavallini,
    Re_eq,
    g,
    h_all_liquid,
    h_film_cavallini,
)
from fastboil.declarations.basis import FIN_TIP
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import fastboil_range
from fastboil.declarations.method import Mixture, Range, correlation, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Microfin

_LOW_FIN = 0.04  # fin height over tip diameter, above which a fin is no microfin


@correlation(
    "condensation",
    reference="Cavallini, Del Col, Mancin and Rossetto (2009), Int. J. Refrigeration 32, 162",
    tubes=Microfin,
    basis=FIN_TIP,
    valid={
        "tip_diameter": Range(5.95e-3, 15.87e-3, stands_for=("D",)),
        "fin_height / tip_diameter": Range(
            high=_LOW_FIN, of=lambda flow, sat, tube: tube.fin_height / flow.D, stands_for=("fin_height",)
        ),
        "helix_angle": (0, 30),
        "G": (21, 919),
        "p_r": (0.028, 0.674),
    },
    orientations=("horizontal",),
    provenance=one_source(
        "The constants are those in one public study of microfin optimisation; the smooth-tube parts also "
        "agree with Cavallini et al. (2006). The fin-tip basis is assumed from the authors' other methods."
    ),
)
def cavallini_2009(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Shear-driven and gravity-driven condensation, each enhanced by the fins, added as cubes.

    It penalises more fins than an optimum that grows with the diameter. The ranges are those of the
    measurements to which the source applies it, with the authors' definition of a microfin. Their own
    limits could not be checked, and may be narrower: p_r from 0.1 and G from 90 are recalled.
    """
    x, D, area, h_lo = flow.x, flow.D, Rx(tube), h_all_liquid(flow, sat)
    best_over_n = (4064.4 * D + 23.257) / tube.n_fins
    C = where(best_over_n >= 0.8, 1.0, best_over_n**1.904)

    Fr = flow.G**2 / (g * D * (sat.rho_l - sat.rho_v) ** 2)
    h_A = h_lo * PHI_cavallini(flow, sat) * (1 + 1.119 * Fr**-0.3821 * (area - 1) ** 0.3586)

    J_transition = 0.6 * J_T_cavallini(flow, sat, 2.5)
    C1 = where(x > 0, minimum(J_v(flow, sat) / J_transition, 1), 1.0)  # 0 / 0 at x = 0, where h_DS is zero
    h_DS = h_film_cavallini(flow, sat)
    h_D = (1 + 2.4 * x**0.1206 * (area - 1) ** 1.466 * C1**0.6875) * h_DS + (1 - x**0.087) * area * h_lo
    return C * (h_A**3 + h_D**3) ** (1 / 3)


def _fin_factor(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """What multiplies the plain tube of Cavallini and Zecchin (1974)."""
    low_fin = tube.fin_height / flow.D >= _LOW_FIN
    return Rx(tube) ** where(low_fin, 1.4, 2.0) * bond_froude(flow, sat, tube) ** where(low_fin, -0.08, -0.26)


@correlation(
    "condensation",
    reference="Cavallini, Del Col, Doretti, Longo and Rossetto (2000), Int. J. Refrigeration 23, 4",
    tubes=Microfin,
    basis=FIN_TIP,
    orientations=("horizontal",),
    mixture=Mixture.SILVER_BELL_GHALY,
    valid={"h over that of a plain tube": fastboil_range(0.9, of=_fin_factor)},
    annular=True,
    provenance=one_source(
        "The constants and the mixture correction are those in Purdue's ACMODEL (abahman/ACMODEL)."
    ),
)
def cavallini_2000(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Annular condensation enhanced by the fins' area and surface tension; it needs no wall temperature.

    It jumps to the low-fin exponents where the fin height reaches 0.04 of the tip diameter. At low pressure,
    in fast flow or with few fins it often falls below a plain tube, and is flagged there.
    """
    return (
        0.05 * Re_eq(flow, sat) ** 0.8 * sat.Pr_l ** (1 / 3) * _fin_factor(flow, sat, tube) * sat.k_l / flow.D
    )

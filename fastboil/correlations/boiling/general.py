"""Flow boiling in plain tubes, by general methods that were fitted to many fluids."""

from numpy import clip, exp, log, maximum, minimum, nan, where

from fastboil.correlations.friction.gradients import confinement
from fastboil.correlations.shared.groups import (
    Bo,
    Co,
    Fr_lo,
    Nu_gnielinski,
    Re_lo,
    Re_vo,
    We_lo,
    h_cooper,
    h_liquid,
    zero_when_dry,
)
from fastboil.correlations.shared.sources import DATA_BOOK
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import Range, fastboil_range
from fastboil.declarations.method import Accuracy, Constant, confirmed, correlation
from fastboil.engine import Value
from fastboil.errors import NotApplicable
from fastboil.fluids import Saturation
from fastboil.tubes import Plain, Rectangular, Tube

# Steiner and Taborek's coefficients of nucleate flow boiling at p_r = 0.1, in W/(m² K).
_STEINER_H_0 = {
    "R11": 2690, "R12": 3290, "R22": 3930, "R23": 4870, "R113": 2180, "R114": 2460, "R123": 2600,
    "R134a": 3500, "R152a": 4000, "R227ea": 3800, "R502": 2900, "R170": 5210, "R290": 4000, "R600": 3300,
    "water": 25580, "ammonia": 36640, "CO2": 18890, "nitrogen": 4380, "oxygen": 4120,
}  # fmt: skip


@correlation(
    "boiling",
    reference="Shah (2022), Int. J. Refrigeration 137, 103",
    tubes=(Plain, Rectangular),
    valid={"D": fastboil_range(0.5e-3)},
    provenance=confirmed("Two independent public codes agree, and the ASHRAE Handbook has the term for CO2."),
)
def shah_2022(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Shah's chart correlation simplified, with a factor for small channels and a term for CO2.

    It was published for mini and macro channels. The range of its data was not found, so the least diameter
    is fastboil's own round figure. It is for a wet wall, and falls to zero at x = 1. In horizontal flow it
    jumps at Fr_lo = 0.04.
    """
    h_l, boiling, Fr = h_liquid(flow, sat), Bo(flow, sat), Fr_lo(flow, sat)
    slow = False if flow.vertical else Fr < 0.04
    J = Co(flow, sat) * where(slow, 0.38 * Fr**-0.3, 1.0)
    psi_0 = 1820 * boiling**0.68 if sat.fluid.is_("CO2") else 1 + 560 * boiling**0.65
    h = maximum(flow.convective(2 * J**-0.8 * h_l), flow.nucleate(psi_0 * h_l) * (1 + 0.16 * J**-0.87))
    We_vo = We_lo(flow, sat) * sat.rho_l / sat.rho_v
    return zero_when_dry(flow, h * where(slow, 1.0, maximum(2.1 - 0.008 * We_vo - 110 * boiling, 1.0)))


def published_for(table: dict[str, int], sat: Saturation) -> float:
    """A fluid's entry in a table of reference coefficients."""
    for name, h_0 in table.items():
        if sat.fluid.is_(name):
            return float(h_0)
    raise NotApplicable(f"no reference coefficient is published for {sat.fluid.name}. Pass your own as h_0.")


def _h_nucleate_steiner(flow: Flow, sat: Saturation, h_0: Value, roughness_um: Value) -> Value:
    p_r, M = sat.p_r, 1000 * sat.M
    if sat.fluid.is_("nitrogen", "oxygen"):
        q_0, n = 10e3, 0.7 - 0.13 * exp(1.105 * p_r)
    else:
        q_0, n = 150e3 if sat.fluid.is_("water", "ammonia", "CO2") else 20e3, 0.8 - 0.1 * exp(1.75 * p_r)
    pressure = 2.816 * p_r**0.45 + (3.4 + 1.7 / (1 - p_r**7)) * p_r**3.7
    molar_mass = minimum(0.377 + 0.199 * log(M) + 2.8427e-5 * M**2, 2.5)
    return h_0 * (flow.q / q_0) ** n * pressure * (flow.D / 0.01) ** -0.4 * roughness_um**0.133 * molar_mass


@correlation(
    "boiling",
    reference="Steiner and Taborek (1992), Heat Transfer Engineering 13(2), 43",
    valid={
        "p_r": (0, 0.95),
        "M": (0.010, 0.187),
        "x": (0, 0.6),
        "Re_lo": fastboil_range(3000),
        "rho_l/rho_v": Range(3.75, 5000, of=lambda flow, sat, tube: sat.rho_l / sat.rho_v),
    },
    orientations=("vertical",),
    constants={
        "h_0": Constant(
            lambda sat, tube: published_for(_STEINER_H_0, sat),
            "nucleate coefficient at p_r = 0.1 and 20 kW/m² (150 for water, ammonia and CO2; 10 for "
            "nitrogen and oxygen), in W/(m^2 K)",
        ),
        "roughness_um": Constant(1.0, "surface roughness R_p, in µm"),
    },
    fluid_kinds=("halocarbons", "hydrocarbons", "ammonia", "water", "cryogens"),
    accuracy=(
        Accuracy(
            "10 262 points of water, and 2345 of refrigerants, hydrocarbons, cryogens and ammonia", DATA_BOOK
        ),
    ),
    provenance=confirmed(
        "Thome's Engineering Data Book III, chapter 10, and LaboThapPy agree, but for one bracket below the "
        "onset of boiling. There LaboThapPy is followed, since h must be the vapour's at x = 1. The limits "
        "on x and on the densities are in LaboThapPy alone, which gives ammonia a molar-mass factor of 1.24 "
        "where the formula gives 0.95."
    ),
)
def steiner_taborek_1992(flow: Flow, sat: Saturation, tube: Tube, h_0: Value, roughness_um: Value) -> Value:
    """Nucleate flow boiling and convection, added as cubes, for vertical tubes.

    It jumps at the onset of boiling, and a dT inside that jump has no solution. There is no published h_0 for
    R32, the olefins or the blends.
    """
    x, densities = flow.x, sat.rho_l / sat.rho_v
    h_l = Nu_gnielinski(Re_lo(flow, sat), sat.Pr_l) * sat.k_l / flow.D
    h_v = Nu_gnielinski(Re_vo(flow, sat), sat.Pr_v) * sat.k_v / flow.D
    h_l = where(h_l > 0, h_l, nan)  # laminar flow
    shear = 1.9 * x**0.6 * densities**0.35
    h_nb = flow.nucleate(_h_nucleate_steiner(flow, sat, h_0, roughness_um))
    boiling = (h_nb**3 + flow.convective(h_l * ((1 - x) ** 1.5 + shear) ** 1.1) ** 3) ** (1 / 3)

    inside = clip(x, 1e-3, 1 - 1e-3)  # or the powers of 0.01 would pull h to zero at the very ends
    wet, dry = (
        (1 - x) ** 1.5 + shear * (1 - inside) ** 0.01,
        inside**0.01 * (1 + 8 * (1 - x) ** 0.7 * densities**0.67),
    )
    convection = h_l * (wet**-2.2 + (dry * h_v / h_l) ** -2) ** -0.5
    q_onset = 2 * sat.sigma * sat.T_sat * h_l / (0.3e-6 * sat.rho_v * sat.h_lv)
    return where(flow.q > q_onset, boiling, flow.convective(convection))


@correlation(
    "boiling",
    reference="Bertsch, Groll and Garimella (2009), Int. J. Heat Mass Transfer 52, 2110",
    tubes=(Plain, Rectangular),
    valid={"D": (0.16e-3, 2.92e-3), "G": (20, 3000), "q": (4e3, 1150e3), "x": (0, 1)},
    after_dryout=True,
    provenance=confirmed(
        "Four public codes agree, but only two, which may be related, show Hausen's equation. The range is "
        "from a review in Nanoscale Research Letters 8, 130."
    ),
)
def bertsch_2009(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    """Cooper's pool boiling, fading with quality, plus developing laminar convection, for small channels.

    It needs the heated `length`. It was fitted at all qualities, dryout included.
    """

    def hausen(Re: Value, Pr: Value, k: Value) -> Value:
        graetz = flow.D / flow.length * Re * Pr
        return (3.66 + 0.0668 * graetz / (1 + 0.04 * graetz ** (2 / 3))) * k / flow.D

    x = flow.x
    laminar = (1 - x) * hausen(Re_lo(flow, sat), sat.Pr_l, sat.k_l) + x * hausen(
        Re_vo(flow, sat), sat.Pr_v, sat.k_v
    )
    enhancement = 1 + 80 * (x**2 - x**6) * exp(-0.6 * confinement(flow, sat))
    return (1 - x) * flow.nucleate(h_cooper(flow.q, sat)) + flow.convective(laminar * enhancement)

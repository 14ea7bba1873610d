"""Flow boiling in microfin tubes."""

import math

from numpy import expm1, log, log10, maximum, minimum, radians, sin, sqrt, where

from fastboil.correlations.shared.crisis import X_DRYOUT_MICROFIN
from fastboil.correlations.shared.fins import (
    ROLLMANN_SPINDLER,
    ROLLMANN_SPINDLER_RANGES,
    Rx,
    bond_froude,
    rib_enhancement,
)
from fastboil.correlations.shared.groups import (
    Bo,
    Co,
    Nu_petukhov,
    Re_l,
    Re_lo,
    Re_vo,
    Xtt,
    g,
    h_cooper,
    h_stephan_abdelsalam,
    holdup_rouhani_axelsson,
    void_rouhani_axelsson,
)
from fastboil.correlations.shared.sources import DATA_BOOK, EGSIM
from fastboil.declarations.basis import FIN_MEAN, FIN_TIP, TRUE_AREA
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import fastboil_range
from fastboil.declarations.method import Accuracy, Mixture, Range, correlation, from_paper, one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Microfin


def E_mf(G: Value) -> Value:
    """Eq. 11.8.13 of the Engineering Data Book III."""
    return 1.89 * (G / 500) ** 2 - 3.7 * (G / 500) + 3.02


@correlation(
    "boiling",
    reference="Thome, Kattan and Favrat (1997), as given in Thome, Engineering Data Book III, section 11.8",
    tubes=Microfin,
    valid={
        "G": (100, 501),
        "q": (2e3, 47e3),
        "x": (0.15, X_DRYOUT_MICROFIN),
        "D": (-math.inf, 15.9e-3),
        "helix_angle": (0, 30),
        "n_fins": (-math.inf, 80),
        "fin_height": (-math.inf, 0.6e-3),
        "p_r": fastboil_range(high=0.25),
    },
    orientations=("horizontal",),
    fluid_kinds=("halocarbons",),
    annular=True,
    after_dryout=True,
    accuracy=(Accuracy("R134a and R123 in one tube", DATA_BOOK),),
    provenance=from_paper(
        "Read from the first author's account, with Eq. 11.8.9 corrected. It reproduces the printed "
        "values of E_mf and the vapour rows of Table 11.3."
    ),
)
def thome_kattan_favrat_1997(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Nucleate boiling and a rib-enhanced annular film, running to the vapour value above x = 0.85.

    It was verified on one tube (11.9 mm, 70 fins, 18°, 0.25 mm) with R134a and R123; the geometric
    range is that of the author's 1991 model. It rises steadily with helix angle and fin count, whereas
    Oh and Bergles (1998) measured their best results at 6° to 18°. E_mf climbs again above G = 500. Below
    that it falls as G rises, and it multiplies the nucleate term too. So at high pressure a faster flow gets
    a much lower h, which is why fastboil limits p_r.
    """
    wet = flow.at(x=minimum(flow.x, X_DRYOUT_MICROFIN))
    q_true = flow.q * (math.pi * tube.D / tube.perimeter)
    h_nb = flow.nucleate(h_cooper(q_true, sat), q_true)
    delta = holdup_rouhani_axelsson(wet, sat) * tube.D / 4  # Eq. 11.8.10, with which Eq. 11.8.8 is Re_l
    h_cb = 0.0133 * Re_l(wet, sat) ** 0.69 * sat.Pr_l**0.4 * sat.k_l / delta
    E_RB = rib_enhancement(Re_l(wet, sat), sat.Pr_l, tube)
    h_wet = E_mf(flow.G) * (h_nb**3 + wet.convective(E_RB * h_cb) ** 3) ** (1 / 3)

    Re = Re_vo(flow, sat)
    h_vapour = rib_enhancement(Re, sat.Pr_v, tube) * Nu_petukhov(Re, sat.Pr_v) * sat.k_v / tube.D
    dry = (flow.x - X_DRYOUT_MICROFIN) / (1 - X_DRYOUT_MICROFIN)
    return where(flow.x > X_DRYOUT_MICROFIN, (1 - dry) * h_wet + dry * h_vapour, h_wet)


def _flux_if_slow(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    return where(flow.G < 100, flow.q, math.inf)


@correlation(
    "boiling",
    reference="Cavallini, Del Col, Doretti, Longo and Rossetto (1999), Heat and Technology 17(2)",
    tubes=Microfin,
    basis=FIN_TIP,
    orientations=("horizontal",),
    mixture=Mixture.THOME | Mixture.SILVER_BELL_GHALY,
    valid={
        "helix_angle": (0, 30),
        "q, where G is below 100 kg/(m² s) at the fin tips": fastboil_range(3e3, of=_flux_if_slow),
    },
    falls_below_plain=True,
    provenance=one_source("The constants and limits are those in Purdue's ACMODEL (abahman/ACMODEL)."),
)
def cavallini_1999(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Suppressed nucleate boiling plus convection that the fins' area and surface tension enhance.

    It has no dryout, so it overpredicts at high quality. Below G = 100 on the fin-tip diameter, convection
    fades and the grooves' capillary flow takes over; h jumps there, and at G = 500. The capillary term grows
    without bound as q falls, until a slower flow gets a much higher h; that is why fastboil limits q there.
    In fast flow at low pressure, with few or straight fins, it falls below a plain tube and is flagged.
    """
    G, x, D = flow.G, flow.x, flow.D
    slow, pace, sine = G < 100, minimum(G / 100, 1), sin(radians(minimum(tube.helix_angle, 30)))
    suppression = 1.36 * where(slow, sine, 1.0) * minimum(Xtt(flow, sat), 1) ** (0.36 * pace**4)
    h_nb = flow.nucleate(h_cooper(flow.q, sat) * suppression * (0.01 / D) ** 0.38)
    two_phase = ((1 - x) + 2.63 * x * sqrt(sat.rho_l / sat.rho_v)) ** 0.8
    Nu_smooth = 0.023 * Re_lo(flow, sat) ** 0.8 * sat.Pr_l ** (1 / 3) * two_phase
    fins = Rx(tube) ** 2.14 * bond_froude(flow, sat, tube) ** where(G < 500, -0.15, -0.21)
    h_cb = sat.k_l / D * Nu_smooth * fins * (0.01 / D) ** 0.59 * where(slow, pace**3, (100 / G) ** 0.36)
    h_capillary = (
        0.332 * sat.k_l / tube.fin_height * (sat.h_lv * sine) ** 0.4326 * G**0.4326 * flow.q**-0.4326
    )
    return h_nb + h_cb + where(slow, h_capillary * (1 - pace**3), 0.0)


def _bond(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    return g * flow.D * (sat.rho_l - sat.rho_v) * tube.fin_height / (sat.sigma * tube.n_fins)


@correlation(
    "boiling",
    reference="Kedzierski and Lin (2023), NIST Technical Note 2224",
    tubes=Microfin,
    basis=TRUE_AREA,
    valid={
        "D": (2.11e-3, 11.98e-3),
        "hydraulic_diameter": (0.95e-3, 6.67e-3),
        "helix_angle": (6.3, 30),
        "apex_angle": (11, 66),
        "fin_height": (0.10e-3, 0.26e-3),
        "n_fins": (40, 82),
        "G": (48, 859),
        "q": (0.7e3, 50.5e3),
        "x": (0.002, 0.986),
        "T_sat": (268.1, 333.1),
        "p_r": (0.04, 0.69),
        "Pr_l": (1.77, 5.75),
        "Re_lo": (628, 23512),
        "Bo": (1.2e-5, 1.9e-3),
        "Co": (0.0057, 20),
        "Bd": Range(0.0035, 0.038, of=_bond),
        "rho_l / rho_v": Range(5, 147, of=lambda flow, sat, tube: sat.rho_l / sat.rho_v),
        "glide / T_sat": Range(high=0.084, of=lambda flow, sat, tube: sat.glide / sat.T_sat),
    },
    orientations=("horizontal",),
    mixture=Mixture.OWN,
    provenance=one_source(
        "The constants and ranges are those in the fintube-hx package, which cites the note's equations. "
        "It reproduces the proportions that package reads from the note's Fig. 10."
    ),
)
def kedzierski_lin_2023(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """NIST's fit to a large database of microfin tubes, with exponents that vary with quality.

    It ignores the helix angle. Its mixture factor is about 0.87 however small the glide, so h steps where a
    blend begins to count as zeotropic. R410A and R404A do not get it, though fintube-hx gives it to them.
    """
    x = flow.x
    Nu = (
        713.50
        * Re_lo(flow, sat) ** (0.53 - 0.64 * x**2)
        * sat.Pr_l ** (-0.23 * x**2)
        * sat.p_r ** (-5.80 * x + 7.46 * x**2)
        * Bo(flow, sat) ** (0.44 - 0.77 * x + 0.40 * x**2)
        * _bond(flow, sat, tube) ** (0.56 - 0.11 * x)
        * Co(flow, sat) ** -0.068
        * (sat.rho_l / sat.rho_v) ** (-4.70 * x + 6.22 * x**2)
    )
    if flow.zeotropic:
        Nu = Nu * (1 - 0.166 * (sat.glide / sat.T_sat) ** (0.12 * x * (1 - x)))
    return Nu * sat.k_l / flow.D


@correlation(
    "boiling",
    reference="Fujii et al. (1993), as given in Thome, Engineering Data Book III, Eqs. 11.8.1 to 11.8.4",
    tubes=Microfin,
    basis=FIN_MEAN,
    estimate_on=(Microfin,),
    orientations=("horizontal",),
    annular=True,
    provenance=one_source("Read from Thome's account."),
)
def fujii_1993(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """Convection alone, fitted to one tube, and so flagged as an estimate on every tube.

    The source gives neither that tube's dimensions nor any geometric range. Kido et al. (1995) found poor
    agreement with seven other tubes. It ignores the heat flux, and the fins' number, shape and helix.
    """
    Nu_liquid = 0.045 * Re_l(flow, sat) ** 0.8 * sat.Pr_l**0.4
    return Nu_liquid * 4.6 / Xtt(flow, sat) * sat.k_l / flow.D


@correlation(
    "boiling",
    reference="Hamilton, Kedzierski and Kaul (2008), J. Enhanced Heat Transfer 15(3), 211",
    tubes=Microfin,
    basis=TRUE_AREA,
    valid={"G": (70, 370), "x": (0.06, 0.8)},
    falls_below_plain=True,
    orientations=("horizontal",),
    mixture=Mixture.OWN,
    provenance=one_source(
        "The constants and limits are those in a Python port of the EES library. The all-liquid Reynolds "
        "number and the area basis are assumed from NIST's other methods: the port takes the liquid alone, "
        "which gives 19 % less at x = 0.5."
    ),
)
def hamilton_2008(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """NIST's earlier fit, which sees the fins only through the area and the hydraulic diameter.

    It ignores the helix angle, and no published geometric range was found. It falls below a plain tube, and
    is flagged, at most points above a reduced pressure of 0.6 and at many below 0.05. The mixture factor is
    the simplified one of Kedzierski (2015), Science and Technology for the Built Environment 21, 207.
    """
    x = flow.x
    Nu = (
        482.18
        * Re_lo(flow, sat) ** 0.3
        * sat.Pr_l ** (0.51 * x)
        * sat.p_r ** (5.57 * x - 5.21 * x**2)
        * Bo(flow, sat) ** (0.54 - 1.56 * x + 1.42 * x**2)
        * (-log10(sat.p_r)) ** (-0.81 + 12.56 * x - 11.00 * x**2)
        * (1000 * sat.M) ** (0.25 - 0.035 * x**2)
    )
    if flow.zeotropic:
        Nu = Nu * (1 - 15.4 * sat.glide / sat.T_sat)
    return Nu * sat.k_l / flow.D


@correlation(
    "boiling",
    reference=ROLLMANN_SPINDLER,
    tubes=Microfin,
    valid=ROLLMANN_SPINDLER_RANGES
    | {"p_r": (0.03, 0.14), "Pr_l": fastboil_range(2.9, 4), "Bo": fastboil_range(1.41e-5)},
    fluids=("R407C",),
    mixture=Mixture.INCLUDED,
    orientations=("horizontal",),
    accuracy=(Accuracy("R407C", EGSIM, mad=9.8),),
    provenance=one_source(
        "The constants and ranges are those in EGSim. That h and q refer to the fin root is assumed: EGSim "
        "has that diameter in Re and Nu, but refers h to the fin tips, which gives about 4 % less. EGSim "
        "also lists diameters up to 11.98 mm, which are not counted as in range here."
    ),
)
def rollmann_spindler_2016(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """A fit to R407C in one tube of about 8.95 mm, in which the fins do not appear.

    Do not use it for other fluids: it falls steeply with the liquid's Prandtl number, whose limits are those
    of R407C over the published pressures. At 2.5 °C it gives about 1.7 times a plain tube for R407C, but only
    1.1 times for R22, whose Pr is 2.7. It has no value for Pr ≤ 2.283, which R32, CO2 and warm R410A reach,
    or for Bo ≤ 5.2e-6. Below Bo = 1.41e-5 its dT falls as q rises, so that each dT has a second, false
    solution; that limit is fastboil's own. It already holds R407C's mixture effect.
    """
    m, flux = 0.71 - 3.7 / sat.Pr_l**2, log(Bo(flow, sat)) + 12.17
    Nu = 1.2 * m * Re_lo(flow, sat) ** (2 / 3) * flux * flow.x**m
    # Two negative factors would otherwise make a believable number.
    return where((m > 0) & (flux > 0), Nu * sat.k_l / flow.D, math.nan)


@correlation(
    "boiling",
    reference="Wu, Wu, Sundén and Li (2013), Exp. Thermal Fluid Sci. 44, 398",
    tubes=Microfin,
    basis=TRUE_AREA,
    valid={"D": (2.1e-3, 14.8e-3), "G": (100, 650), "p_r": (0.08, 0.69)},
    orientations=("horizontal",),
    fluid_kinds=("halocarbons", "CO2"),
    annular=True,
    accuracy=(
        Accuracy(
            "R134a; from 9 to 17 % for R22, R410A, R407C and CO2",
            EGSIM,
            mad=16,
            doubt="fastboil takes another fin pitch than that source, and gives about 20 % less",
        ),
    ),
    provenance=one_source(
        "The constants and ranges are those in EGSim. The rib factor has the axial pitch by which it is "
        "defined; EGSim's circumferential pitch gives about 25 % more. That q and G refer to the true areas "
        "is assumed."
    ),
)
def wu_2013(flow: Flow, sat: Saturation, tube: Microfin) -> Value:
    """A rib-enhanced annular film, and suppressed nucleate boiling above an onset heat flux.

    It has no dryout, and rises without limit towards x = 1. Just past the onset its dT can fall as q rises,
    so that one dT has up to three solutions: give q there. No published range was found for the fins.
    """
    holdup, radius = holdup_rouhani_axelsson(flow, sat), sqrt(tube.flow_area / math.pi)
    delta = radius * holdup / (1 + sqrt(void_rouhani_axelsson(flow, sat)))  # radius (1 - √ε)
    Re = 4 * flow.G * (1 - flow.x) * delta / (holdup * sat.mu_l)
    h_cb = rib_enhancement(Re, sat.Pr_l, tube) * 0.014 * Re**0.68 * sat.Pr_l**0.4 * sat.k_l / delta

    q_onset = 2 * sat.sigma * sat.T_sat * h_cb / (0.38e-6 * sat.rho_v * sat.h_lv)
    d_b = 0.51 * sqrt(2 * sat.sigma / (g * (sat.rho_l - sat.rho_v)))
    xi = 1.96e-5 * (sat.rho_l * sat.cp_l * sat.T_sat / (sat.rho_v * sat.h_lv)) ** 1.25 * h_cb * d_b / sat.k_l
    h_pool = 2.8 * h_stephan_abdelsalam(maximum(flow.q - q_onset, 0), sat)
    h_nb = flow.nucleate(-expm1(-xi) / xi * h_pool)
    return (flow.convective(h_cb) ** 3 + h_nb**3) ** (1 / 3)

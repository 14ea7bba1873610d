"""The single-phase gradients from which two-phase friction in a plain passage is built."""

from collections.abc import Callable

from numpy import log, sqrt, where

from fastboil.correlations.shared.groups import Re_l, Re_lo, Re_v, Re_vo, f_colebrook, g, v_homogeneous
from fastboil.declarations.flow import Flow
from fastboil.declarations.method import one_source
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Duct

AS_IN_FLUIDS = one_source("It agrees with fluids 1.3 to 0.1 %, on smooth and on rough walls.")
_LAMINAR_RE = 2040  # where the fluids library changes to Colebrook's factor
TURBULENT_RE = 2000  # where the methods with a factor of their own change to it


def _f_rough(Re: Value, roughness: Value) -> Value:
    """Colebrook's equation is y + ln(rough + y) = L. One step of Clamond's (2009) is within 2e-4 of f."""
    rough, L = roughness * Re * (log(10) / 18.574), log(Re * (log(10) / 5.02))
    s = rough + L - 0.2
    E = (log(s) - 0.2) / (1 + s)
    y = L - 0.2 - (1 + s + E / 2) * E * s / (1 + s + E * (1 + E / 3))
    return (log(10) / 4 / y) ** 2


def f_Re(Re: Value, tube: Duct) -> Value:
    """Fanning's friction factor times Re, which stays finite as a phase vanishes."""
    roughness = getattr(tube, "roughness", None)
    turbulent = f_colebrook(Re) if roughness is None else _f_rough(Re, roughness / tube.D)
    return where(Re < _LAMINAR_RE, tube.laminar_f_Re, turbulent * Re)


def gradient_alone(f_Re: Value, G: Value, mu: Value, rho: Value, D: Value) -> Value:
    return 2 * f_Re * mu * G / (rho * D**2)


def dpdz_all_liquid(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    return gradient_alone(f_Re(Re_lo(flow, sat), tube), flow.G, sat.mu_l, sat.rho_l, flow.D)


def dpdz_all_vapour(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    return gradient_alone(f_Re(Re_vo(flow, sat), tube), flow.G, sat.mu_v, sat.rho_v, flow.D)


def dpdz_liquid(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """The liquid flowing alone."""
    return gradient_alone(f_Re(Re_l(flow, sat), tube), flow.G * (1 - flow.x), sat.mu_l, sat.rho_l, flow.D)


def dpdz_vapour(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    return gradient_alone(f_Re(Re_v(flow, sat), tube), flow.G * flow.x, sat.mu_v, sat.rho_v, flow.D)


def martinelli_sum(liquid: Value, vapour: Value, C: Value) -> Value:
    """The liquid's gradient times 1 + C/X + 1/X², multiplied out so that it holds at x = 0 and 1."""
    return liquid + C * sqrt(liquid * vapour) + vapour


def confinement(flow: Flow, sat: Saturation) -> Value:
    """The capillary length over the diameter."""
    return sqrt(sat.sigma / (g * (sat.rho_l - sat.rho_v))) / flow.D


def laminar_or_turbulent(flow: Flow, sat: Saturation, *, tt: Value, tv: Value, vt: Value, vv: Value) -> Value:
    """The first letter is the liquid's and the second the vapour's: turbulent or viscous."""
    vapour = Re_v(flow, sat) >= TURBULENT_RE
    return where(Re_l(flow, sat) >= TURBULENT_RE, where(vapour, tt, tv), where(vapour, vt, vv))


def by_smooth_factor(
    flow: Flow, sat: Saturation, tube: Duct, turbulent_f_Re: Callable[[Value], Value]
) -> tuple[Value, Value]:
    """The gradients of the liquid and of the vapour flowing alone, by a method's own smooth-wall factor."""

    def alone(Re: Value, share: Value, mu: Value, rho: Value) -> Value:
        factor = where(Re < TURBULENT_RE, tube.laminar_f_Re, turbulent_f_Re(Re))
        return gradient_alone(factor, flow.G * share, mu, rho, flow.D)

    liquid = alone(Re_l(flow, sat), 1 - flow.x, sat.mu_l, sat.rho_l)
    return liquid, alone(Re_v(flow, sat), flow.x, sat.mu_v, sat.rho_v)


def suratman(flow: Flow, sat: Saturation) -> Value:
    return sat.rho_v * sat.sigma * flow.D / sat.mu_v**2


def kim_mudawar_parts(flow: Flow, sat: Saturation, tube: Duct) -> tuple[Value, Value, Value]:
    """The arguments of `martinelli_sum` for unheated and condensing flow, by Kim and Mudawar (2012)."""
    Re, Su, densities = Re_lo(flow, sat), suratman(flow, sat), sat.rho_l / sat.rho_v
    C = laminar_or_turbulent(
        flow,
        sat,
        tt=0.39 * Re**0.03 * Su**0.10 * densities**0.35,
        tv=8.7e-4 * Re**0.17 * Su**0.50 * densities**0.14,
        vt=0.0015 * Re**0.59 * Su**0.19 * densities**0.36,
        vv=3.5e-5 * Re**0.44 * Su**0.50 * densities**0.48,
    )
    alone = by_smooth_factor(flow, sat, tube, lambda Re: where(Re < 20000, 0.079 * Re**0.75, 0.046 * Re**0.8))
    return *alone, C


def homogeneous_Fr_We(flow: Flow, sat: Saturation) -> tuple[Value, Value]:
    v_h = v_homogeneous(flow, sat)
    return (flow.G * v_h) ** 2 / (g * flow.D), flow.G**2 * flow.D * v_h / sat.sigma


def B_baroczy(G: Value, Y: Value) -> Value:
    """Chisholm's fit to Baroczy's charts. Y² is the all-vapour gradient over the all-liquid one."""
    return where(Y <= 9.5, 55.0, where(Y <= 28, 520 / Y, 15000 / Y**2)) / sqrt(G)


def B_chisholm(G: Value, Y: Value) -> Value:
    """Chisholm's (1973) own choice, which departs from Baroczy's in two places."""
    slow = where(G <= 500, 4.8, 2400 / G)
    fast = where((Y > 9.5) & (Y <= 28) & (G > 600), 21 / Y, B_baroczy(G, Y))
    return where((Y <= 9.5) & (G < 1900), slow, fast)


def B_equation(x: Value, liquid: Value, vapour: Value, B: Value, n: Value = 0.25) -> Value:
    """Chisholm's, from the all-liquid and all-vapour gradients, where the friction factor goes as Re^-n."""
    return liquid + (vapour - liquid) * (B * (x * (1 - x)) ** (1 - n / 2) + x ** (2 - n))

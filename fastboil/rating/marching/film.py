"""The coefficient and the friction at one place in a tube, in each kind of zone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fastboil.correlations.shared.crisis import q_pool_limit, x_dryout
from fastboil.declarations.flow import MissingInput
from fastboil.declarations.limits import FASTBOIL, Check, MethodLimit
from fastboil.declarations.method import Method, confirmed
from fastboil.engine import Value
from fastboil.flags import Flag
from fastboil.rating.design import Checks, Design
from fastboil.rating.marching.exchange import LEAST_DIFFERENCE, Drive, solve_h
from fastboil.rating.refrigerant import TWO_PHASE, VAPOUR, Refrigerant, at_quality
from fastboil.rating.surroundings.channel import NU_LAMINAR

_LAMINAR, _TURBULENT = 2300.0, 3000.0  # Reynolds numbers; between them, values are interpolated
_FIRST_FILM = 0.995  # the quality at which a method stands for the condensate under superheated vapour
_STILL_WET = 1 - 1e-6  # of the dryout quality
_AS_LIMITS = confirmed("The estimates that bound every method.")
_USUAL_DRYOUT = Method("dryout.usual", lambda flow, sat, tube: x_dryout(flow, sat, tube), "", _AS_LIMITS)


class InnerSide(NamedTuple):
    """The refrigerant as the wall sees it: q = h (T − T_surface), with an h that varies slowly.

    A wet wall is held near the dew point, so there T counts only a part of the superheat.
    """

    h: Value
    T: Value
    dT_dh: Value


@dataclass
class Film:
    """`heat` and `pressure` are the checks on h and on the friction."""

    h: Value
    dpdz: Value
    unsolved: Value
    covered: Value  # by the fluid's table, in the properties that the methods read
    heat: Checks = field(default_factory=dict)
    pressure: Checks = field(default_factory=dict)
    # Under superheated vapour in a condenser, where `h` is made from these two
    h_vapour: Value = None
    h_condensate: Value = None

    def inner_sides(self, refrigerant: Refrigerant) -> list[InnerSide]:
        """One; or under superheated vapour in a condenser, that of a dry wall and that of a wet wall."""
        if self.h_vapour is None:
            return [InnerSide(self.h, refrigerant.T, refrigerant.dT_dh)]
        weight, T_dew = self.h_vapour / self.h_condensate, refrigerant.ends.T_dew
        return [
            InnerSide(self.h_vapour, refrigerant.T, refrigerant.dT_dh),
            InnerSide(
                self.h_condensate, T_dew + weight * (refrigerant.T - T_dew), weight * refrigerant.dT_dh
            ),
        ]


def estimate(method: Method, text: str, holds: Value = np.True_) -> Checks:
    """A limit of the rating's own, beyond which the method's value is only an estimate."""
    return {MethodLimit(method.name, text, Flag.ESTIMATE, FASTBOIL): Check(holds)}


def checks_of(
    design: Design, method: Method, refrigerant: Refrigerant, value: Value = None, **heat: Value
) -> Checks:
    """`value` is the method's result there, if that is known."""
    checks = design.bind(method, refrigerant.sat).checks(value, **design.flow(refrigerant.sat.x), **heat)
    if not method.suits(design.tube):
        checks |= estimate(method, "the kinds of tube that it was made for")
    return checks


def film_at(design: Design, zone: str, refrigerant: Refrigerant, drive: Drive, guess: Value) -> Film:
    """`guess` is an h near the answer."""
    if zone == TWO_PHASE:
        return _two_phase(design, refrigerant, drive, guess)
    film = _one_phase(design, zone, refrigerant, drive, guess)
    if zone == VAPOUR and not design.setup.boiling:
        _wet_the_wall(design, refrigerant, drive, film)
    return film


def _formula(design: Design, method: Method, refrigerant: Refrigerant) -> Callable[..., Value]:
    bound, flow = design.bind(method, refrigerant.sat), design.flow(refrigerant.sat.x)
    return lambda **heat: bound.value(**flow, **heat)


def _at(refrigerant: Refrigerant, x: Value) -> Refrigerant:
    """The saturated mixture at the same pressure and another quality."""
    sat = at_quality(refrigerant.ends, x)
    return Refrigerant(x, sat.T, sat.dT_dh, sat, refrigerant.ends)


def dryout_quality(design: Design, refrigerant: Refrigerant, q: Value) -> Value:
    return _formula(design, design.setup.methods.x_dryout or _USUAL_DRYOUT, refrigerant)(q=q)


def critical_flux(design: Design, refrigerant: Refrigerant, q: Value) -> Value:
    """The pool-boiling limit, or a named method's for the length in which q boils liquid to this quality."""
    method, sat = design.setup.methods.q_chf, refrigerant.sat
    if method is None:
        return q_pool_limit(sat)
    length = sat.x * sat.h_lv * design.mass_flow / (q * design.perimeter)
    return _formula(design.given(length=np.maximum(length, design.tube.D)), method, refrigerant)(q=q)


def _two_phase(design: Design, refrigerant: Refrigerant, drive: Drive, guess: Value) -> Film:
    methods, x = design.setup.methods, refrigerant.sat.x
    dries = design.setup.settings["post_dryout"] and not methods.h.after_dryout

    def last_wet(q: Value) -> Refrigerant:
        return _at(refrigerant, np.minimum(x, _STILL_WET * dryout_quality(design, refrigerant, q)))

    def drying(**heat: Value) -> Value:
        """From the method's value at dryout, in a straight line to the vapour's at x = 1."""
        if "q" not in heat:
            raise MissingInput("q")
        wet, vapour = last_wet(heat["q"]), _at(refrigerant, np.float64(1))
        h_vapour = _with_laminar(design, VAPOUR, vapour, methods.single_phase_h)(**heat)
        return h_vapour + (_formula(design, methods.h, wet)(**heat) - h_vapour) * (1 - x) / (1 - wet.x)

    formula = drying if dries else _formula(design, methods.h, refrigerant)
    h, unsolved = solve_h(formula, drive.heat_at, guess, drive.fixed)
    heat = drive.heat_at(h)
    film = Film(h, _formula(design, methods.dpdz, refrigerant)(**heat), unsolved, refrigerant.sat.covered)
    if dries:
        wet = last_wet(heat["q"])
        film.heat = checks_of(design, methods.h, wet, **heat)
        film.heat |= estimate(methods.h, "flow before dryout, after which h is interpolated", wet.x < x)
    else:
        film.heat = checks_of(design, methods.h, refrigerant, h, **heat)
    film.pressure = checks_of(design, methods.dpdz, refrigerant, film.dpdz, **heat)
    if "inclination" in design:
        is_sloping = (abs(design["inclination"]) > 0) & (abs(design["inclination"]) < 90)
        for method, checks in ((methods.h, film.heat), (methods.dpdz, film.pressure)):
            if "inclination" not in method.responds_to:
                checks |= estimate(method, "level or vertical tubes", is_sloping)
    return film


def _reynolds(design: Design, zone: str, refrigerant: Refrigerant) -> Value:
    return design["G"] * design.tube.D / getattr(refrigerant.sat, f"mu_{zone[0]}")


def _with_laminar(
    design: Design, zone: str, refrigerant: Refrigerant, method: Method
) -> Callable[..., Value]:
    """The catalogue's single-phase methods are for turbulent flow. A user's own is left as it is."""
    formula = _formula(design, method, refrigerant)
    if not method.is_built_in:
        return formula
    sat, tube, Re = refrigerant.sat, design.tube, _reynolds(design, zone, refrigerant)
    if method.variable == "h":
        laminar = NU_LAMINAR * getattr(sat, f"k_{zone[0]}") / tube.D
    else:
        laminar = 2 * tube.laminar_f_Re / Re * design["G"] ** 2 / (getattr(sat, f"rho_{zone[0]}") * tube.D)
    laminar = laminar * design.values.get(f"{method.variable}_multiplier", 1.0)
    share = np.minimum((Re - _LAMINAR) / (_TURBULENT - _LAMINAR), 1.0)
    return lambda **heat: np.where(share > 0, laminar + share * (formula(**heat) - laminar), laminar)


def _one_phase(design: Design, zone: str, refrigerant: Refrigerant, drive: Drive, guess: Value) -> Film:
    heating, friction = design.setup.methods.single_phase_h, design.setup.methods.single_phase_dpdz
    h, unsolved = solve_h(
        _with_laminar(design, zone, refrigerant, heating), drive.heat_at, guess, drive.fixed
    )
    heat, is_laminar = drive.heat_at(h), _reynolds(design, zone, refrigerant) <= _LAMINAR

    def checks(method: Method) -> Checks:
        own = checks_of(design, method, refrigerant, **heat)
        if method.is_built_in:
            own = {limit: check._replace(broken=check.broken & ~is_laminar) for limit, check in own.items()}
            if not design.tube.TRAITS.is_plain:
                own |= estimate(
                    method, "turbulent flow; laminar flow is taken as in a plain tube", is_laminar
                )
        return own

    dpdz = _with_laminar(design, zone, refrigerant, friction)(**heat)
    return Film(h, dpdz, unsolved, refrigerant.sat.covered, checks(heating), checks(friction))


def _wet_the_wall(design: Design, vapour: Refrigerant, drive: Drive, film: Film) -> None:
    """Under superheated vapour, a wall below the dew point condenses some.

    The vapour gives its sensible heat to the surface of the condensate, which is at the dew point, and the
    condensation method carries what more the wall takes. `film.h` becomes q over the vapour's excess.
    """
    method, superheat = design.setup.methods.h, np.maximum(vapour.T - vapour.ends.T_dew, 0.0)
    sensible = film.h * superheat
    if drive.flux is not None:
        rest = drive._replace(flux=drive.flux - sensible)
    else:
        lost = 0.0 if drive.resistance is None else drive.resistance * sensible
        rest = drive._replace(difference=drive.difference - superheat - lost)
    is_wet = rest.difference > LEAST_DIFFERENCE if drive.flux is None else rest.flux > 0
    formula = _formula(design, method, _at(vapour, np.float64(_FIRST_FILM)))
    h_film, unsolved = solve_h(formula, rest.heat_at, film.h, rest.fixed)
    heat = rest.heat_at(h_film)
    film.h_vapour, film.h_condensate = film.h, h_film
    film.h = np.where(is_wet, (sensible + heat["q"]) / (superheat + heat["dT"]), film.h)
    film.unsolved = film.unsolved | (is_wet & unsolved)
    film.heat |= estimate(method, "saturated vapour; under superheated vapour it serves a wet wall", is_wet)

"""The coefficient and the friction at one place in a tube, in each kind of zone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from fastboil.correlations.shared.crisis import q_pool_limit, x_dryout
from fastboil.declarations.flow import MissingInput
from fastboil.declarations.limits import FASTBOIL, Check, MethodLimit
from fastboil.declarations.method import Method, confirmed
from fastboil.engine import Value
from fastboil.flags import Flag
from fastboil.rating.design import Checks, Design
from fastboil.rating.marching.exchange import LEAST_DIFFERENCE, DrivingForce, solve_h
from fastboil.rating.refrigerant import TWO_PHASE, VAPOUR, Refrigerant, at_quality, phase_suffix
from fastboil.rating.surroundings.channel import NU_LAMINAR

_LAMINAR, _TURBULENT = 2300.0, 3000.0  # Reynolds numbers; between them, values are interpolated
_FIRST_FILM = 0.995  # the quality at which a method stands for the condensate under superheated vapour
_STILL_WET = 1 - 1e-6  # of the dryout quality
_PROVENANCE = confirmed("The estimates that bound every method.")
_USUAL_DRYOUT = Method("dryout.usual", lambda flow, sat, tube: x_dryout(flow, sat, tube), "", _PROVENANCE)


class InnerSide(NamedTuple):
    """The refrigerant as the wall sees it: q = h (T − T_surface), with an h that varies slowly.

    A wet wall is held near the dew point, so there T counts only a part of the superheat.
    """

    h: Value
    T: Value
    dT_dh: Value


@dataclass
class Film:
    """The refrigerant's side of the wall at one place."""

    h: Value
    dpdz: Value
    unsolved: Value  # no h agrees with the heat flux that it would cause
    covered: Value  # by the fluid's table, in the properties that the methods read
    heat_checks: Checks = field(default_factory=dict)
    friction_checks: Checks = field(default_factory=dict)
    # Under superheated vapour in a condenser, where `h` is made from these two
    h_vapour: Value = None
    h_condensate: Value = None

    def inner_sides(self, refrigerant: Refrigerant) -> list[InnerSide]:
        """There is one, but superheated vapour in a condenser has two: of a dry wall and of a wet wall."""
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
    """A limit that the rating itself sets, beyond which the method's value is only an estimate."""
    return {MethodLimit(method.name, text, Flag.ESTIMATE, FASTBOIL): Check(holds)}


def checks_of(
    design: Design, method: Method, refrigerant: Refrigerant, value: Value = None, **heat: Value
) -> Checks:
    """`value` is the method's result there, if that is known."""
    checks = design.bind(method, refrigerant.sat).checks(value, **design.flow(refrigerant.sat.x), **heat)
    if not method.suits(design.tube):
        checks |= estimate(method, "the kinds of tube that it was made for")
    return checks


def film_at(design: Design, zone: str, refrigerant: Refrigerant, force: DrivingForce, guess: Value) -> Film:
    """`guess` is an h near the answer."""
    if zone == TWO_PHASE:
        return _two_phase(design, refrigerant, force, guess)
    film = _one_phase(design, zone, refrigerant, force, guess)
    if zone == VAPOUR and not design.setup.boiling:
        _wet_the_wall(design, refrigerant, force, film)
    return film


def _formula(design: Design, method: Method, refrigerant: Refrigerant) -> Callable[..., Value]:
    bound, flow = design.bind(method, refrigerant.sat), design.flow(refrigerant.sat.x)
    return lambda **heat: bound.value(**flow, **heat)


def _saturated_at(refrigerant: Refrigerant, x: Value) -> Refrigerant:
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


def _two_phase(design: Design, refrigerant: Refrigerant, force: DrivingForce, guess: Value) -> Film:
    methods = design.setup.methods
    follows_dryout = design.setup.settings["post_dryout"] and not methods.h.after_dryout
    if follows_dryout:
        formula: Callable[..., Value] = partial(_h_through_dryout, design, refrigerant)
    else:
        formula = _formula(design, methods.h, refrigerant)
    h, unsolved = solve_h(formula, force.heat_at, guess, force.fixed)
    heat = force.heat_at(h)
    dpdz = _formula(design, methods.dpdz, refrigerant)(**heat)
    if follows_dryout:
        wet = _last_wet(design, refrigerant, heat["q"])
        limit = "flow before dryout, after which h is interpolated"
        heat_checks = checks_of(design, methods.h, wet, **heat)
        heat_checks |= estimate(methods.h, limit, wet.x < refrigerant.sat.x)
    else:
        heat_checks = checks_of(design, methods.h, refrigerant, h, **heat)
    heat_checks |= _slope_check(design, methods.h)
    friction_checks = checks_of(design, methods.dpdz, refrigerant, dpdz, **heat)
    friction_checks |= _slope_check(design, methods.dpdz)
    return Film(h, dpdz, unsolved, refrigerant.sat.covered, heat_checks, friction_checks)


def _last_wet(design: Design, refrigerant: Refrigerant, q: Value) -> Refrigerant:
    """The refrigerant as it is, or as it was just before dryout."""
    x_still_wet = _STILL_WET * dryout_quality(design, refrigerant, q)
    return _saturated_at(refrigerant, np.minimum(refrigerant.sat.x, x_still_wet))


def _h_through_dryout(design: Design, refrigerant: Refrigerant, /, **heat: Value) -> Value:
    """From the method's value at dryout, h runs in a straight line to the vapour's at x = 1."""
    if "q" not in heat:
        raise MissingInput("q")
    methods = design.setup.methods
    wet, vapour = _last_wet(design, refrigerant, heat["q"]), _saturated_at(refrigerant, np.float64(1))
    h_vapour = _with_laminar(design, VAPOUR, vapour, methods.single_phase_h)(**heat)
    h_wet = _formula(design, methods.h, wet)(**heat)
    return h_vapour + (h_wet - h_vapour) * (1 - refrigerant.sat.x) / (1 - wet.x)


def _slope_check(design: Design, method: Method) -> Checks:
    """A method that does not read the inclination only estimates a sloping tube."""
    if "inclination" not in design or "inclination" in method.responds_to:
        return {}
    is_sloping = (abs(design["inclination"]) > 0) & (abs(design["inclination"]) < 90)
    return estimate(method, "level or vertical tubes", is_sloping)


def _reynolds(design: Design, zone: str, refrigerant: Refrigerant) -> Value:
    return design["G"] * design.tube.D / getattr(refrigerant.sat, f"mu_{phase_suffix(zone)}")


def _with_laminar(
    design: Design, zone: str, refrigerant: Refrigerant, method: Method
) -> Callable[..., Value]:
    """The catalogue's single-phase methods are for turbulent flow. A user's method is left as it is."""
    formula = _formula(design, method, refrigerant)
    if not method.is_built_in:
        return formula
    sat, tube, Re = refrigerant.sat, design.tube, _reynolds(design, zone, refrigerant)
    if method.variable == "h":
        laminar = NU_LAMINAR * getattr(sat, f"k_{phase_suffix(zone)}") / tube.D
    else:
        rho = getattr(sat, f"rho_{phase_suffix(zone)}")
        laminar = 2 * tube.laminar_f_Re / Re * design["G"] ** 2 / (rho * tube.D)
    laminar = laminar * design.values.get(f"{method.variable}_multiplier", 1.0)
    turbulent_share = np.minimum((Re - _LAMINAR) / (_TURBULENT - _LAMINAR), 1.0)

    def blended(**heat: Value) -> Value:
        return np.where(turbulent_share > 0, laminar + turbulent_share * (formula(**heat) - laminar), laminar)

    return blended


def _one_phase(
    design: Design, zone: str, refrigerant: Refrigerant, force: DrivingForce, guess: Value
) -> Film:
    heating, friction = design.setup.methods.single_phase_h, design.setup.methods.single_phase_dpdz
    h, unsolved = solve_h(
        _with_laminar(design, zone, refrigerant, heating), force.heat_at, guess, force.fixed
    )
    heat, is_laminar = force.heat_at(h), _reynolds(design, zone, refrigerant) <= _LAMINAR

    def checks(method: Method) -> Checks:
        of_method = checks_of(design, method, refrigerant, **heat)
        if not method.is_built_in:
            return of_method
        # Laminar flow does not use the method, and so cannot break its limits.
        while_turbulent = {
            limit: check._replace(broken=check.broken & ~is_laminar) for limit, check in of_method.items()
        }
        if design.tube.TRAITS.is_plain:
            return while_turbulent
        limit = "turbulent flow; laminar flow is taken as in a plain tube"
        return while_turbulent | estimate(method, limit, is_laminar)

    dpdz = _with_laminar(design, zone, refrigerant, friction)(**heat)
    return Film(h, dpdz, unsolved, refrigerant.sat.covered, checks(heating), checks(friction))


def _wet_the_wall(design: Design, vapour: Refrigerant, force: DrivingForce, film: Film) -> None:
    """Under superheated vapour, a wall below the dew point condenses some.

    The vapour gives its sensible heat to the surface of the condensate, which is at the dew point, and the
    condensation method carries what more the wall takes. `film.h` becomes q over T − T_surface.
    """
    method, superheat = design.setup.methods.h, np.maximum(vapour.T - vapour.ends.T_dew, 0.0)
    sensible = film.h * superheat
    if force.flux is not None:
        rest = force._replace(flux=force.flux - sensible)
        is_wet = rest.flux > 0
    else:
        dT_beyond_the_film = 0.0 if force.resistance is None else force.resistance * sensible
        rest = force._replace(difference=force.difference - superheat - dT_beyond_the_film)
        is_wet = rest.difference > LEAST_DIFFERENCE
    formula = _formula(design, method, _saturated_at(vapour, np.float64(_FIRST_FILM)))
    h_film, unsolved = solve_h(formula, rest.heat_at, film.h, rest.fixed)
    heat = rest.heat_at(h_film)
    film.h_vapour, film.h_condensate = film.h, h_film
    film.h = np.where(is_wet, (sensible + heat["q"]) / (superheat + heat["dT"]), film.h)
    film.unsolved = film.unsolved | (is_wet & unsolved)
    film.heat_checks |= estimate(
        method, "saturated vapour; under superheated vapour it serves a wet wall", is_wet
    )

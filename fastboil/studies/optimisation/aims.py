"""What is optimised and limited: names of results, or the user's own functions of them."""

import math
import reprlib
from collections.abc import Collection, Mapping
from typing import NoReturn, TypeAlias

from fastboil.errors import InputError, suggest
from fastboil.jobs.limits import Limit, limited_names, limited_quantity, read_limits
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.rating.terms import RESULTS
from fastboil.studies.optimisation.functions import FunctionOfResults, UserFunction
from fastboil.studies.optimisation.predictor import Predictor, without_case
from fastboil.studies.optimisation.problem import Objective

MOST_OBJECTIVES = 4
MOST_LIMITS = 100
Aim: TypeAlias = str | FunctionOfResults
Limits = dict[str, Limit]


class Aims:
    """The objectives, and a reader of limits. `functions` holds the user's own, by their results' names."""

    def __init__(self, maximize: object, minimize: object) -> None:
        self.functions: dict[str, UserFunction] = {}
        self.objectives = [
            *(Objective(self._name_of(aim, "objective"), maximize=True) for aim in _as_list(maximize)),
            *(Objective(self._name_of(aim, "objective"), maximize=False) for aim in _as_list(minimize)),
        ]
        if not 1 <= len(self.objectives) <= MOST_OBJECTIVES:
            raise InputError(
                f"Give from 1 to {MOST_OBJECTIVES} objectives, as in maximize='h' or minimize='dpdz'."
            )
        if len({objective.name for objective in self.objectives}) < len(self.objectives):
            raise InputError("An objective is named twice.")

    def limited(self, subject_to: object) -> list[str]:
        """What is limited, by name. A limit's unit can be read only once its name is known to be right."""
        if isinstance(subject_to, Mapping | list | tuple) and len(subject_to) > MOST_LIMITS:
            raise InputError(f"subject_to takes up to {MOST_LIMITS} limits, not {len(subject_to):,}.")
        return limited_names(self._with_names(subject_to))

    def limits(self, subject_to: object) -> Limits:
        limits = read_limits(self._with_names(subject_to), self._quantity)
        for name, limit in limits.items():
            if limit.low == math.inf or limit.high == -math.inf:
                raise InputError(f"The limits of {name} allow no finite value. Write None for no limit.")
        return limits

    def read_by(self, names: Collection[str]) -> list[str]:
        """The results behind some objectives and limits, without their cases."""
        results: list[str] = []
        for name in map(without_case, names):
            results += self.functions[name].reads if name in self.functions else [name]
        return results

    def _name_of(self, aim: Aim, role: str) -> str:
        """A function goes by its own name. If it has none, or that is taken, it is named after its role."""
        if isinstance(aim, str):
            return aim
        for name, known in self.functions.items():
            if known.function is aim:
                return name
        name = getattr(aim, "__name__", "")
        if not name.isidentifier() or name in (*self.functions, *RESULTS, *QUANTITIES):
            name = role if role not in self.functions else f"{role}_{len(self.functions) + 1}"
        self.functions[name] = UserFunction(name, aim)
        return name

    def _with_names(self, subject_to: object) -> object:
        """`subject_to`, with each function among its keys replaced by its name."""
        if not isinstance(subject_to, Mapping):
            return subject_to
        return {self._name_of(key, "limit") if callable(key) else key: subject_to[key] for key in subject_to}

    def _quantity(self, name: str) -> Quantity:
        name = without_case(name)
        if name in self.functions:
            return Quantity(name, "1", "your own function, so write its limit as a bare number")
        return limited_quantity(name)


def _as_list(given: object) -> list[Aim]:
    if given is None:
        return []
    aims: list[Aim] = []
    for aim in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(aim, str) and not callable(aim):
            raise InputError(
                "An objective is a name, such as 'h', or a function of the results, or a list of them; "
                f"got {reprlib.repr(given)}."
            )
        aims.append(aim)
    return aims


def joined_limits(predictor: Predictor, shared: Limits, by_case: Mapping[str, Limits]) -> Limits:
    """A shared limit holds in every case that has its result. A case's own limits hold as well."""
    limits: Limits = {}

    def add(name: str, limit: Limit) -> None:
        limits[name] = limits.get(name, Limit()) & limit

    for name, limit in shared.items():
        for part in predictor.parts(name):
            add(part, limit)
    for case, case_limits in by_case.items():
        for name, limit in case_limits.items():
            qualified = f"{case}.{name}"
            add(qualified if qualified in predictor.results else name, limit)
    return limits


def refuse_function(function: UserFunction, known: Collection[str], *, is_rating: bool) -> NoReturn:
    """Say why no case can compute it."""
    require_known(function.reads, known, (), is_rating=is_rating)
    remedy = " Leave out the name of the case." if any("." in name for name in function.reads) else ""
    raise InputError(
        f"The function {function.name} is given the results of one case at a time, and no case has all of "
        f"{', '.join(function.reads)}.{remedy}"
    )


def require_known(
    names: Collection[str], known: Collection[str], fixed: Collection[str], *, is_rating: bool
) -> None:
    """Refuse a name that is neither a result nor a varied input. `fixed` names the other inputs."""
    unknown = [name for name in names if name not in known]
    if not unknown:
        return
    name = unknown[0]
    if without_case(name) in fixed:
        raise InputError(f"{name} is given, so it cannot be optimised or limited. Put it in vary.")
    if name == "dpdz" and not is_rating:
        hint = " Add a friction method."
    elif name == "h" and not is_rating:
        hint = " Add a heat-transfer method that suits the tube."
    elif name == "tube_mass" and is_rating:
        hint = " Give the tube a wall_thickness."
    else:
        hint = suggest(name, known)
    offered = ", ".join(result for result in known if "." not in result)
    raise InputError(f"There is no result {name!r} to optimise or limit.{hint} There are {offered}.")

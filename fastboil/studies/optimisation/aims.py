"""What is optimised and limited: names of results, or the user's own functions of them."""

import reprlib
from collections.abc import Callable, Collection, Mapping
from typing import Any, NoReturn

from fastboil.errors import InputError, suggest
from fastboil.jobs.limits import limited_names, read_constraints
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.rating.terms import RESULTS, input_quantity
from fastboil.studies.optimisation.functions import UserFunction
from fastboil.studies.optimisation.predictor import Predictor
from fastboil.studies.optimisation.problem import Objective

MOST_OBJECTIVES = 4
Limits = dict[str, tuple[float, float]]


class Aims:
    """`functions` holds the user's own, each under a name that its results then go by."""

    def __init__(self, maximize: Any, minimize: Any) -> None:
        self.functions: dict[str, UserFunction] = {}
        self.objectives: list[Objective] = []
        for given, wants_more in ((maximize, True), (minimize, False)):
            listed = [given] if isinstance(given, str) or callable(given) else [] if given is None else given
            if not isinstance(listed, list | tuple) or not all(
                isinstance(n, str) or callable(n) for n in listed
            ):
                raise InputError(
                    "An objective is a name, such as 'h', or a function of the results, or a list of them; "
                    f"got {reprlib.repr(given)}."
                )
            self.objectives += [Objective(self._named(each, "objective"), wants_more) for each in listed]
        if not 1 <= len(self.objectives) <= MOST_OBJECTIVES:
            raise InputError(
                f"Give from 1 to {MOST_OBJECTIVES} objectives, as in maximize='h' or minimize='dpdz'."
            )
        if len({objective.name for objective in self.objectives}) < len(self.objectives):
            raise InputError("An objective is named twice.")

    def _named(self, aim: str | Callable[[Any], Any], kind: str) -> str:
        if isinstance(aim, str):
            return aim
        if known := [name for name, own in self.functions.items() if own.function is aim]:
            return known[0]
        name = getattr(aim, "__name__", "")
        if not name.isidentifier() or name in (*self.functions, *RESULTS, *QUANTITIES):
            name = kind if kind not in self.functions else f"{kind}_{len(self.functions) + 1}"
        self.functions[name] = UserFunction(name, aim)
        return name

    def limited(self, subject_to: Any) -> list[str]:
        """What is limited, by name. A limit's unit can be read only once its name is known to be right."""
        return limited_names(self._by_name(subject_to))

    def limits(self, subject_to: Any) -> Limits:
        return read_constraints(self._by_name(subject_to), self._quantity)

    def _quantity(self, name: str) -> Quantity:
        name = name.rpartition(".")[2]
        if name in self.functions:
            return Quantity(name, "1", "your own function, so write its limit as a bare number")
        return RESULTS.get(name) or input_quantity(name)

    def _by_name(self, subject_to: Any) -> Any:
        if not isinstance(subject_to, Mapping):
            return subject_to
        return {self._named(key, "limit") if callable(key) else key: ends for key, ends in subject_to.items()}

    def read_by(self, names: Collection[str]) -> list[str]:
        """The results behind some objectives and limits, without their cases."""
        own = (name.rpartition(".")[2] for name in names)
        return [
            read
            for name in own
            for read in (self.functions[name].reads if name in self.functions else [name])
        ]


def joined_limits(predictor: Predictor, shared: Limits, by_case: Mapping[str, Limits]) -> Limits:
    """A shared limit holds in every case that has its result."""
    pairs = [(part, ends) for name, ends in shared.items() for part in predictor.parts(name)]
    for case, own in by_case.items():
        pairs += [
            (f"{case}.{n}" if f"{case}.{n}" in predictor.results else n, ends) for n, ends in own.items()
        ]
    limits: Limits = {}
    for name, (low, high) in pairs:
        earlier = limits.get(name, (low, high))
        limits[name] = max(low, earlier[0]), min(high, earlier[1])
    return limits


def refuse_function(function: UserFunction, known: Collection[str]) -> NoReturn:
    """Say why no case can compute it."""
    require_known(function.reads, known, ())
    remedy = " Leave out the name of the case." if any("." in name for name in function.reads) else ""
    raise InputError(
        f"The function {function.name} is given the results of one case at a time, and no case has all of "
        f"{', '.join(function.reads)}.{remedy}"
    )


def require_known(names: Collection[str], known: Collection[str], fixed: Collection[str]) -> None:
    for name in (name for name in names if name not in known):
        if name.rpartition(".")[2] in fixed:
            raise InputError(f"{name} is given, so it cannot be optimised or limited. Put it in vary.")
        hint = suggest(name, known)
        if name == "dpdz" and "dp" not in known:
            hint = " Add a friction method."
        elif name == "tube_mass" and "dp" in known:
            hint = " Give the tube a wall_thickness."
        offered = ", ".join(each for each in known if "." not in each)
        raise InputError(f"There is no result {name!r} to optimise or limit.{hint} There are {offered}.")

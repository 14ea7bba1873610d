"""From the arguments of `optimize` to its cases, each with its models, its fixed inputs and its limits."""

import reprlib
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from enum import IntFlag
from functools import partial
from typing import Any

import numpy as np

from fastboil.declarations.method import Method
from fastboil.errors import InputError, NotApplicable
from fastboil.evaluation.bound import Options
from fastboil.evaluation.inputs import split_options
from fastboil.evaluation.model import Model
from fastboil.evaluation.selection import select_methods
from fastboil.flags import Flag
from fastboil.fluids import STATE_NAMES, FluidLike
from fastboil.jobs.job import belongs_to_a_rating, methods_with_constants, read_job
from fastboil.jobs.rating_models import model_of_variant, variants_of, warn_of_corrosion
from fastboil.jobs.record import JobRecord, record_of
from fastboil.jobs.roles import Chosen, require_ratable
from fastboil.jobs.table import WALL, JobKind, is_for_ratings_only, kind_of, numbers_of
from fastboil.quantities import QUANTITIES
from fastboil.rating.design import Roles
from fastboil.rating.flags import FAILURES, RatingFlag
from fastboil.rating.terms import RESULTS, flags_name
from fastboil.studies.optimisation.case_models import Case, ModelGroup
from fastboil.sweeps.binding import bind
from fastboil.tubes import SIZES, Tube

MOST_CASES = 24
MOST_QUALITIES = 1000


class CaseReader:
    """One operating point, read in two steps: what may vary, and then, given what does, its models."""

    def __init__(self, name: str, arguments: Mapping[str, Any], tube: Tube, varied: Collection[str]) -> None:
        self.name, self.tube = name, tube
        self.inputs = {key: value for key, value in arguments.items() if value is not None}
        methods = self.inputs.pop("methods", None)
        self.subject_to = self.inputs.pop("subject_to", None)
        self.weight = self.inputs.pop("weight", 1.0)
        if not isinstance(self.weight, int | float | np.number) or not 0 <= self.weight < np.inf:
            raise InputError(f"A weight is a number from 0 upwards; got {reprlib.repr(self.weight)}.")
        if methods is None:
            raise InputError("No method is given. Name one, such as 'boiling.cavallini_1999', or a family.")
        self.kind = kind_of(self.inputs | dict.fromkeys(varied, True), tube)
        if self.kind is JobKind.BUNDLE:
            raise InputError(
                "optimize takes a bundle at one point, but not its rating. Rate the designs with "
                "rate_bundle, and choose among them with best."
            )
        self.chosen = Chosen(tuple(select_methods(methods, [tube])))
        if {"boiling", "condensation"} <= {method.family for method in self.chosen.methods}:
            raise InputError(
                "Boiling and condensation need different conditions, and their mean says nothing. Take one "
                "at a time, or give optimize a case for each, as in cases={'cooling': {'methods': ...}, ...}."
            )
        options = Options()
        if self.kind.is_rating:
            require_ratable(self.chosen, [tube])
        else:
            options = split_options(dict(self.inputs))
            self.inputs["dtype"] = "float64"  # a search needs all the digits
        self.readers = methods_with_constants(self.kind, self.chosen, [tube], options)
        self.known = numbers_of(self.kind, self.readers)

    def bound(self, fluid: FluidLike, bounds: Mapping[str, np.ndarray], asked: Collection[str]) -> Case:
        """`bounds` are the ends of every varied input, and `asked` the results that matter."""
        fields = {name: ends for name, ends in bounds.items() if name in vars(self.tube)}
        others = {name: ends for name, ends in bounds.items() if name in self.known and name not in fields}
        if not self.kind.is_rating:
            self._refuse_what_needs_a_rating([*self.inputs, *others, *asked])
        job = read_job(self.kind, self.chosen, fluid, self.tube.with_numbers(fields), self.inputs | others)
        listed = list(job.settings.axes)
        if WALL in self.inputs and np.size(job.numbers["k_wall"]) > 1:
            listed.append(WALL)
        if listed:
            raise InputError(f"optimize takes one {listed[0]}. Call it for each.")

        given = job.numbers | self.tube.numbers
        fixed = {name: _single(name, value) for name, value in given.items() if name not in bounds}
        values = {**fixed, **bounds}
        self.job = replace(
            job,
            tube=self.tube.with_numbers({name: values[name] for name in (*self.tube.numbers, *fields)}),
            numbers={name: values[name] for name in job.numbers},
        )
        self.axes = self.job.axes()
        case = self._tube(fixed, asked) if self.kind.is_rating else self._point(fixed)
        if job.numbers.keys() & STATE_NAMES and not bounds.keys() & STATE_NAMES:
            self.axes.grid.fluids[0].check_inputs(job.numbers)
        return case

    def _refuse_what_needs_a_rating(self, names: Iterable[str]) -> None:
        for name in names:
            if name in self.known or name in vars(self.tube):
                continue
            if is_for_ratings_only(name) or name in RESULTS:
                raise belongs_to_a_rating(name, self.tube)

    def _point(self, fixed: Mapping[str, Any]) -> Case:
        if maps := [choice.method.name for choice in self.chosen.of("regime")]:
            raise InputError(f"{maps[0]} is a flow-pattern map, which cannot be optimised.")
        with warnings.catch_warnings(action="ignore"):  # the report says what is left out
            bindings, left_out = bind(self.chosen.selected, self.axes.grid, self.job.options)
        failures: dict[IntFlag, str] = dict.fromkeys((Flag.UNDEFINED, Flag.NOT_CONVERGED), "it has no value")
        failures[Flag.NO_PROPERTIES] = f"the table of {self.axes.grid.fluids[0].name} must cover the state"
        groups = []
        for variable in dict.fromkeys(binding.method.variable for binding in bindings):
            models: dict[tuple[Method, ...], Model] = {}
            reads = {}
            for binding in bindings:
                if binding.method.variable == variable:
                    (model,) = binding.models.values()  # a case has one fluid and one tube
                    models[binding.method,] = model
                    reads[binding.method] = model.responds_to.__contains__
            groups.append(ModelGroup((f"{variable}_method",), models, failures, reads))
        return Case(self.name, float(self.weight), groups, fixed, left_out)

    def _tube(self, fixed: Mapping[str, Any], asked: Collection[str]) -> Case:
        grid, left_out = self.axes.grid, []
        models: dict[tuple[Method, ...], Model] = {}
        every_roles = []
        for variant in variants_of(self.job):
            try:
                model = model_of_variant(self.job, variant, grid.fluids[0], grid.tubes[0])
            except NotApplicable as refusal:
                left_out.append(str(refusal))
            else:
                models[variant.heat, model.setup.methods.dpdz] = model
                every_roles.append(model.setup.methods)
        heats = {roles.h for roles in every_roles}
        frictions = {roles.dpdz for roles in every_roles}
        named = {choice.method for role in ("h", "dpdz") for choice in self.chosen.of(role) if choice.named}
        if not heats or named - heats - frictions or len(models) < len(heats) * len(frictions):
            raise NotApplicable(left_out[0])
        warn_of_corrosion(self.job, grid.fluids)

        failures: dict[IntFlag, str] = {
            flag: words for flag, words in FAILURES.items() if flag != RatingFlag.INVALID_INPUT
        }
        reads = {method: partial(self._reads, method) for method in heats | frictions}
        group = ModelGroup(("h_method", "dpdz_method"), models, failures, reads)
        advisory = self._advisory_defaults(every_roles, asked)
        return Case(self.name, float(self.weight), [group], fixed, left_out, advisory)

    def _advisory_defaults(self, every_roles: Iterable[Roles], asked: Collection[str]) -> set[str]:
        """The default methods whose ranges are reported, but bar no design.

        That of a single-phase method would choose the fins for the sake of a little superheat. Those of
        friction and of the void fraction count only if a pressure is asked for.
        """
        asks_for_pressure = any(flags_name(name, RESULTS) == "dp_flags" for name in asked)
        defaults = set()
        for roles in every_roles:
            defaults |= {roles.single_phase_h, roles.single_phase_dpdz}
            if not asks_for_pressure and not self.chosen.of("dpdz"):
                defaults |= {roles.dpdz, roles.void}
        return {method.name for method in defaults if method not in self.chosen.methods}

    def _reads(self, method: Method, name: str) -> bool:
        return name not in vars(self.tube) or name in SIZES or name in method.responds_to

    def record(self, case: Case) -> JobRecord:
        names = [method.name for along_axis in case.methods.values() for method in along_axis]
        return record_of(self.job, self.axes, names)

    def request(self, case: Case) -> dict[str, Any]:
        request = self.record(case).as_request()
        if case.name:
            request["weight"] = case.weight
        return request


def read_cases_of(
    shared: Mapping[str, Any], cases: object, tube: Tube, varied: Collection[str]
) -> list[CaseReader]:
    """A case's own arguments replace the shared ones, and None takes one away."""
    if cases is None:
        if "weight" in shared:
            raise InputError("weight belongs to one of the cases.")
        return [CaseReader("", shared, tube, varied)]
    if not isinstance(cases, Mapping) or not 0 < len(cases) <= MOST_CASES:
        raise InputError(
            f"cases gives the arguments of 1 to {MOST_CASES} operating points by name, as in "
            f"{{'cooling': {{'methods': ..., 'weight': 2, ...}}}}; got {reprlib.repr(cases)}."
        )
    readers = []
    for name, arguments in cases.items():
        if not isinstance(name, str) or not name or "." in name or not isinstance(arguments, Mapping):
            raise InputError(
                f"A case is a name without a full stop, with a dictionary of arguments; got {name!r}."
            )
        for key in arguments:
            if key in ("fluid", "tube", *varied):
                why = "varies" if key in varied else "is the same in every case"
                raise InputError(f"The case {name!r} gives {key}, which {why}. Take it out of the case.")
        with in_case(name):
            readers.append(CaseReader(name, {**shared, **arguments}, tube, varied))
    if not sum(reader.weight for reader in readers):
        raise InputError("Every case has a weight of 0.")
    return readers


@contextmanager
def in_case(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not name:
            raise
        raise type(error)(f"In the case {name!r}: {error}") from None


def _single(name: str, value: Any) -> Any:
    values = np.asarray(value, dtype=float)
    if name == "x" and values.ndim == 1 and values.size > 1:
        if values.size > MOST_QUALITIES or not QUANTITIES["x"].possible(values).all():
            raise InputError(f"A mean over quality takes up to {MOST_QUALITIES:,} values of x from 0 to 1.")
        values = np.unique(values)
        return values if values.size > 1 else float(values[0])
    if values.size != 1:
        raise InputError(
            f"{name} has {values.size} values, and optimize takes one. Put it in vary, or for the best "
            f"design at each {name}, use sweep and best."
        )
    return float(values.item())

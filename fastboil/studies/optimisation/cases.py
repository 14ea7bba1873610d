"""From the arguments of `optimize` to its cases, each with its models, its fixed inputs and its limits."""

import reprlib
import warnings
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fastboil.declarations.method import Method
from fastboil.errors import InputError, NotApplicable
from fastboil.evaluation.inputs import CONDITION_NAMES, quantity_of, read_numbers, split_options
from fastboil.evaluation.selection import Selected, select_methods
from fastboil.flags import Flag
from fastboil.jobs.axes import Axes, make_axes
from fastboil.jobs.record import describe_axes
from fastboil.jobs.request import Request
from fastboil.jobs.roles import choose
from fastboil.quantities import MULTIPLIERS, QUANTITIES, Quantity
from fastboil.rating.flags import FAILURES, RatingFlag
from fastboil.rating.terms import INPUTS, RESULTS, flags_name, is_rating
from fastboil.studies.optimisation.case_models import Case, ModelGroup
from fastboil.sweeps.binding import bind
from fastboil.tubes import SIZES, Tube

MOST_CASES = 24
MOST_QUALITIES = 1000
_OF_A_RATING = (*INPUTS, *RESULTS, "secondary", "arrangement", "steps", "post_dryout")


class CaseReader:
    """One operating point, read in two steps: what may vary, and then, given what does, its models."""

    def __init__(self, name: str, arguments: Mapping[str, Any], tube: Tube, varied: Collection[str]) -> None:
        self.name, self.tube = name, tube
        self.inputs = {key: value for key, value in arguments.items() if value is not None}
        self.methods, self.subject_to = self.inputs.pop("methods", None), self.inputs.pop("subject_to", None)
        self.weight = self.inputs.pop("weight", 1.0)
        if not isinstance(self.weight, int | float | np.number) or not 0 <= self.weight < np.inf:
            raise InputError(f"A weight is a number from 0 upwards; got {reprlib.repr(self.weight)}.")
        if self.methods is None:
            raise InputError("No method is given. Name one, such as 'boiling.cavallini_1999', or a family.")
        self.is_rating = is_rating(self.inputs | dict.fromkeys(varied, True))
        self.selected: list[Selected] = select_methods(self.methods, [tube])
        if {"boiling", "condensation"} <= {choice.method.family for choice in self.selected}:
            raise InputError(
                "Boiling and condensation need different conditions, and their mean says nothing. Take one "
                "at a time, or give optimize a case for each, as in cases={'cooling': {'methods': ...}, ...}."
            )
        if self.is_rating:
            with warnings.catch_warnings(action="ignore"):  # of unconfirmed methods, a second time
                self.readers, known = choose(self.methods, [tube]).with_defaults([tube]), dict(INPUTS)
        else:
            self.options = replace(split_options(self.inputs), dtype="float64")
            self.readers = [choice.method for choice in self.selected] + [
                *filter(None, [self.options.q_from])
            ]
            known = {key: quantity_of(key) for key in (*CONDITION_NAMES, *MULTIPLIERS)}
        self.known: dict[str, Quantity] = known | {
            c: quantity_of(c) for m in self.readers for c in m.constants
        }

    def bound(self, fluid: Any, bounds: Mapping[str, np.ndarray], asked: Collection[str]) -> Case:
        """`bounds` are the ends of every varied input, and `asked` the results that matter."""
        fields = [name for name in bounds if name in vars(self.tube)]
        inputs = self.inputs | {n: ends for n, ends in bounds.items() if n in self.known and n not in fields}
        spanning = self.tube.with_numbers({name: bounds[name] for name in fields})
        if self.is_rating:
            with warnings.catch_warnings(action="ignore"):
                request = Request(self.methods, [spanning], inputs)
            numbers, self.options = request.numbers, request.options
            self.settings = request.settings | {"steps": request.steps, "post_dryout": request.post_dryout}
            for name in request.axes:
                raise InputError(f"optimize takes one {name}. Call it for each.")
        else:
            for name in (*inputs, *asked):
                if name in _OF_A_RATING and name not in self.known and name not in vars(self.tube):
                    raise InputError(
                        f"{name} belongs to the rating of a whole tube. Give x_in or T_in, as for rate."
                    )
            numbers, self.settings = read_numbers(inputs, self.readers), {}
        fixed = {n: _single(n, v) for n, v in (numbers | self.tube.numbers).items() if n not in bounds}
        every = {**fixed, **bounds}
        spanning = spanning.with_numbers({name: every[name] for name in spanning.numbers})
        self.axes: Axes = make_axes(
            {name: every[name] for name in numbers},
            fluid,
            spanning,
            self.options.orientation,
            quantities=self.known,
        )
        case = self._tube(fixed, request, asked) if self.is_rating else self._point(fixed)
        if not bounds.keys() & {"T_sat", "p_sat", "T_dew"} and numbers.keys() & {"T_sat", "p_sat", "T_dew"}:
            self.axes.grid.fluids[0].check_inputs(numbers)
        return case

    def _point(self, fixed: Mapping[str, Any]) -> Case:
        if maps := [choice.method.name for choice in self.selected if choice.method.variable == "regime"]:
            raise InputError(f"{maps[0]} is a flow-pattern map, which cannot be optimised.")
        with warnings.catch_warnings(action="ignore"):  # the report says what is left out
            bindings, left_out = bind(self.selected, self.axes.grid, self.options)
        failures = dict.fromkeys((Flag.UNDEFINED, Flag.NOT_CONVERGED), "it has no value")
        failures[Flag.NO_PROPERTIES] = f"the table of {self.axes.grid.fluids[0].name} must cover the state"
        groups = []
        for variable in dict.fromkeys(binding.method.variable for binding in bindings):
            own = {b.method: next(iter(b.models.values())) for b in bindings if b.method.variable == variable}
            reads = {method: model.responds_to.__contains__ for method, model in own.items()}
            models: Any = {(method,): model for method, model in own.items()}
            groups.append(ModelGroup((f"{variable}_method",), models, failures, reads))
        return Case(self.name, float(self.weight), groups, fixed, left_out)

    def _tube(self, fixed: Mapping[str, Any], request: Request, asked: Collection[str]) -> Case:
        """The default friction method's range binds only if pressure is asked for.

        That of a default single-phase method never does: it would choose the fins for a little superheat.
        """
        grid, left_out = self.axes.grid, []
        models: dict[Any, Any] = {}
        for heat, friction, stream in request.members():
            try:
                model = request.model(heat, friction, stream, grid.fluids[0], grid.tubes[0])
            except NotApplicable as refusal:
                left_out.append(str(refusal))
            else:
                models[heat, model.setup.methods.dpdz] = model
        heats, frictions = ({pair[side] for pair in models} for side in (0, 1))
        named = {
            choice.method for role in ("h", "dpdz") for choice in request.chosen.of(role) if choice.named
        }
        if not heats or named - heats - frictions or len(models) < len(heats) * len(frictions):
            raise NotApplicable(left_out[0])
        request.warn_of_corrosion(grid.fluids)
        roles = ["single_phase_h", "single_phase_dpdz"]
        if not request.chosen.of("dpdz") and not any(
            flags_name(name, RESULTS) == "dp_flags" for name in asked
        ):
            roles += ["dpdz", "void"]
        defaults = {getattr(model.setup.methods, role) for model in models.values() for role in roles}
        advisory = {method.name for method in defaults if method not in request.chosen.methods}
        failures = {flag: words for flag, words in FAILURES.items() if flag != RatingFlag.INVALID_INPUT}
        reads = {method: partial(self._reads, method) for method in heats | frictions}
        group = ModelGroup(("h_method", "dpdz_method"), models, failures, reads)
        return Case(self.name, float(self.weight), [group], fixed, left_out, advisory)

    def _reads(self, method: Method, name: str) -> bool:
        return name not in vars(self.tube) or name in SIZES or name in method.responds_to

    def request(self, case: Case) -> dict[str, Any]:
        return {
            "methods": [method.name for own in case.methods.values() for method in own],
            **describe_axes(self.axes),
            **self.settings,
            "mixture_correction": self.options.mixture_correction,
        } | ({"weight": case.weight} if case.name else {})


def read_cases_of(
    shared: Mapping[str, Any], cases: Any, tube: Tube, varied: Collection[str]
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
    for name, own in cases.items():
        if not isinstance(name, str) or not name or "." in name or not isinstance(own, Mapping):
            raise InputError(
                f"A case is a name without a full stop, with a dictionary of arguments; got {name!r}."
            )
        for key in own:
            if key in ("fluid", "tube", *varied):
                why = "varies" if key in varied else "is the same in every case"
                raise InputError(f"The case {name!r} gives {key}, which {why}. Take it out of the case.")
        with in_case(name):
            readers.append(CaseReader(name, {**shared, **own}, tube, varied))
    if not sum(reader.weight for reader in readers):
        raise InputError("Every case has a weight of 0.")
    return readers


@contextmanager
def in_case(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (type(error)(f"In the case {name!r}: {error}") if name else error) from None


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

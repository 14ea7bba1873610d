"""The Job: what a user asked for, read and checked in one place."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fastboil.declarations.method import Method
from fastboil.errors import InputError
from fastboil.evaluation.arguments import FluidsLike, MethodsLike, TubesLike
from fastboil.evaluation.bound import Options
from fastboil.evaluation.inputs import read_numbers, split_options
from fastboil.evaluation.selection import select_methods
from fastboil.fluids import separate_properties
from fastboil.jobs.rating_numbers import read_rating_numbers
from fastboil.jobs.roles import Chosen, choose
from fastboil.jobs.settings import Settings, take_settings, take_wall
from fastboil.jobs.table import NUMBERS, JobKind, is_for_ratings_only, kind_of_rating
from fastboil.rating.requirements import has_wall, require_bundle_inputs, require_tube_inputs
from fastboil.tubes import Tube

if TYPE_CHECKING:
    from fastboil.jobs.axes import Axes


@dataclass(frozen=True, eq=False)
class Job:
    """`fluid`, `tube` and `orientation` are as they were given: one, a list, or a column of cases."""

    kind: JobKind
    chosen: Chosen
    fluid: FluidsLike
    tube: TubesLike
    numbers: dict[str, Any]  # in SI: floats, arrays or DataArrays
    options: Options
    settings: Settings
    orientation: object = None
    varied: tuple[str, ...] = ()  # further numbers, which each call of a prepared function gives

    @property
    def input_names(self) -> tuple[str, ...]:
        """The numbers that its models take, beside the tube's fields."""
        return (*self.numbers, *self.varied)

    def axes(self, reserved: Collection[str] = ()) -> Axes:
        """Each sequence as an axis. No axis may take a name in `reserved`."""
        from fastboil.jobs.axes import make_axes  # it needs xarray, which a prepared function does not

        quantities = NUMBERS[self.kind]
        return make_axes(
            self.numbers, self.fluid, self.tube, self.orientation, quantities=quantities, reserved=reserved
        )


def choose_methods(kind: JobKind, methods: MethodsLike, tubes: Sequence[Tube]) -> Chosen:
    if kind.is_rating:
        return choose(methods, tubes)
    return Chosen(tuple(select_methods(methods, tubes)))


def methods_with_constants(
    kind: JobKind, chosen: Chosen, tubes: Sequence[Tube], options: Options
) -> list[Method]:
    """Every method that the job may run, and whose constants it therefore takes."""
    if kind is JobKind.TUBE:
        return chosen.with_defaults(tubes)
    if options.q_from is not None:
        return [*chosen.methods, options.q_from]
    return chosen.methods


def read_job(
    kind: JobKind,
    methods: MethodsLike | Chosen,
    fluid: FluidsLike,
    tube: TubesLike,
    arguments: Mapping[str, object],
    varied: Collection[str] = (),
) -> Job:
    """From the keywords of `sweep`, `rate` or `rate_bundle`. The numbers in `varied` are given later."""
    tube, tubes = tubes_in(tube)
    chosen = methods if isinstance(methods, Chosen) else choose_methods(kind, methods, tubes)
    if kind.is_rating:
        return _read_rating(kind, chosen, fluid, tube, tubes, arguments, varied)

    fluid, properties = separate_properties(fluid)
    given = {**arguments, **properties}
    orientation = given.pop("orientation", None)
    options = split_options(given)
    numbers = read_numbers(given, methods_with_constants(kind, chosen, tubes, options))
    return Job(kind, chosen, fluid, tube, numbers, options, Settings(), orientation, tuple(varied))


def tubes_in(tube: TubesLike) -> tuple[TubesLike, list[Tube]]:
    """`tube` in a form that can be read again, and the tubes in it."""
    if isinstance(tube, Tube):
        return tube, [tube]
    from fastboil.jobs.axes import listed_tubes

    return listed_tubes(tube)


def refuse_rating_inputs(names: Collection[str], methods: Collection[Method], tube: Tube) -> None:
    """For a function that takes either kind of job, and took this one for a point since it has no inlet."""
    for name in names:
        if is_for_ratings_only(name) and not any(name in method.constants for method in methods):
            raise belongs_to_a_rating(name, tube)


def belongs_to_a_rating(name: str, tube: Tube) -> InputError:
    if kind_of_rating(tube) is JobKind.BUNDLE:
        return InputError(f"{name} belongs to the rating of a whole bundle. Give x_in, as for rate_bundle.")
    return InputError(f"{name} belongs to the rating of a whole tube. Give x_in or T_in, as for rate.")


def _read_rating(
    kind: JobKind,
    chosen: Chosen,
    fluid: FluidsLike,
    tube: TubesLike,
    tubes: Sequence[Tube],
    arguments: Mapping[str, object],
    varied: Collection[str],
) -> Job:
    given = {name: value for name, value in arguments.items() if value is not None and name not in varied}
    options = split_options({"mixture_correction": given.pop("mixture_correction", None)})
    settings = take_settings(kind, given, chosen.boiling)
    take_wall(kind, given, varied, any(map(has_wall, tubes)), settings)

    readers = methods_with_constants(kind, chosen, tubes, options)
    later = tuple(name for name in varied if not any(name in each.numbers for each in tubes))
    read_rating_numbers(kind, dict.fromkeys(later, np.empty(0)), readers)  # only their names can be checked
    numbers = read_rating_numbers(kind, given, readers)

    has_stream = "secondary" in settings.choices
    if kind is JobKind.BUNDLE:
        if chosen.of("dpdz") or not chosen.boiling:
            raise InputError("A bundle is rated with boiling methods, and without friction.")
        if "tubes_per_row" not in later:
            numbers.setdefault("tubes_per_row", 1.0)
        require_bundle_inputs([*numbers, *later], has_stream)
    else:
        require_tube_inputs([*numbers, *later], tubes, chosen.boiling, has_stream)
    return Job(kind, chosen, fluid, tube, numbers, options, settings, varied=later)

"""The table of what a job can be given: its numbers and its settings, for each kind of job.

Python's keywords, specs, tables of cases and a result's record are all read by this table.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from functools import partial
from typing import Any

import numpy as np

from fastboil.declarations.method import Method
from fastboil.errors import InputError, suggest
from fastboil.evaluation.inputs import OPTION_NAMES, quantity_of
from fastboil.fluids import secondary_fluid
from fastboil.quantities import CONDITIONS, MULTIPLIERS, Quantity
from fastboil.rating.terms import BUNDLE_INPUTS, INLETS, INPUTS
from fastboil.tubes import Tube

STEPS = 50
MOST_STEPS = 10_000


class JobKind(StrEnum):
    """The values are those of a result's attribute `fastboil_result`."""

    POINT = "sweep"
    TUBE = "rating"
    BUNDLE = "bundle_rating"

    @property
    def is_rating(self) -> bool:
        return self is not JobKind.POINT

    @property
    def counts(self) -> str:
        """What a message calls one combination of the inputs."""
        return "design" if self.is_rating else "point"


def kind_of(arguments: Mapping[str, object], tube: Tube | None = None) -> JobKind:
    """For a function that takes either: an inlet makes the job a rating, and the tube says of what."""
    if all(arguments.get(name) is None for name in INLETS):
        return JobKind.POINT
    return kind_of_rating(tube)


def kind_of_rating(tube: Tube | None) -> JobKind:
    return JobKind.BUNDLE if isinstance(tube, Tube) and tube.TRAITS.is_bundle else JobKind.TUBE


NUMBERS: dict[JobKind, dict[str, Quantity]] = {
    JobKind.POINT: {quantity.name: quantity for quantity in CONDITIONS} | MULTIPLIERS,
    JobKind.TUBE: INPUTS,
    JobKind.BUNDLE: BUNDLE_INPUTS,
}
"""Beside these, a job takes the constants of its methods."""


def numbers_of(kind: JobKind, methods: Iterable[Method]) -> dict[str, Quantity]:
    constants = {name: quantity_of(name) for method in methods for name in method.constants}
    return NUMBERS[kind] | constants


class Form(Enum):
    """How a setting is written."""

    WORD = auto()  # a coordinate of the result shows it, and a list of words is an axis
    SWITCH = auto()
    COUNT = auto()


@dataclass(frozen=True)
class Setting:
    """A choice that shapes a rating's model. The march finds it in `setup.settings`, under its name."""

    name: str
    form: Form
    read: Callable[[str, Any], object]  # from the name and one value as given, to the checked value
    default: object = None
    kinds: Collection[JobKind] = (JobKind.TUBE,)
    needs: str | None = None  # an earlier setting, without which this one means nothing
    for_boiling: bool = False
    if_misplaced: str = ""  # the error where one of those two conditions is not met


def require_count(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}; got {value!r}.")
    return int(value)


def require_switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def require_word(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        allowed = " or ".join(map(repr, choices))
        raise InputError(f"{name} must be {allowed}; got {value!r}.{suggest(value, choices)}")
    return value


SETTINGS = (
    Setting(
        "secondary",
        Form.WORD,
        lambda _, liquid: secondary_fluid(liquid),
        kinds=(JobKind.TUBE, JobKind.BUNDLE),
    ),
    Setting(
        "arrangement",
        Form.WORD,
        partial(require_word, choices=("counter", "parallel")),
        default="counter",
        needs="secondary",
        if_misplaced="arrangement describes a secondary stream. Name its liquid, as in secondary='water'.",
    ),
    Setting("steps", Form.COUNT, partial(require_count, least=2, most=MOST_STEPS), default=STEPS),
    Setting(
        "post_dryout",
        Form.SWITCH,
        require_switch,
        default=False,
        for_boiling=True,
        if_misplaced="post_dryout is for boiling. A condenser does not dry out.",
    ),
)

WALL = "wall"
"""A word that stands for the numbers `k_wall` and `rho_wall`, and so needs no model of its own."""

FORMS = {setting.name: setting.form for setting in SETTINGS} | {WALL: Form.WORD}
"""Of all the arguments that only a rating takes, and that are not numbers."""

MODEL_AXES = tuple(setting.name for setting in SETTINGS if setting.form is Form.WORD)
"""Beside the methods' axes, those along which a rating's model changes."""

NOT_NUMBERS = ("fluid", "tube", *OPTION_NAMES, *FORMS)

WAYS_TO_RUN = ("threads", "return_flags", "lazy", "chunks", "profiles")
"""Arguments that say how to compute a job and what to return. They change no value."""


def is_for_ratings_only(name: str) -> bool:
    of_a_rating = name in FORMS or name in NUMBERS[JobKind.TUBE] or name in NUMBERS[JobKind.BUNDLE]
    return of_a_rating and name not in NUMBERS[JobKind.POINT]

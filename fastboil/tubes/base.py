"""What every geometry shares: unit conversion, checks, and the split into numbers and settings."""

import inspect
import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, MISSING, dataclass, fields
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Self, SupportsFloat, TypeVar, cast, dataclass_transform

import numpy as np
from numpy.typing import ArrayLike

from fastboil.engine import Value
from fastboil.errors import InputError, suggest, suggests_keywords
from fastboil.quantities import QUANTITIES
from fastboil.tubes.traits import Traits
from fastboil.units.characters import on_one_line
from fastboil.units.conversion import require_same_index, to_si

if TYPE_CHECKING:

    class Dimension:
        """Given as a number in SI, text with a unit, a pint quantity or an array. It is read back in SI."""

        def __get__(self, tube: object, kind: type | None = None) -> Value: ...

        def __set__(self, tube: object, value: ArrayLike | SupportsFloat | None) -> None: ...

else:
    Dimension = ArrayLike | SupportsFloat | None


def default_of(value: object) -> Dimension:
    """A field's default, in the type that a type checker expects of it."""
    return cast(Dimension, value)


# To `dataclass` this is no default at all. To a type checker it is one, so that a field may follow D.
NEEDED: Any = MISSING
LEFT_OUT = default_of(None)
NOTES: dict["Tube", str] = {}
"""The source and assumptions of each tube from the papers."""
_Kind = TypeVar("_Kind")


def fold(name: str) -> str:
    """A name without its case and separators."""
    return "".join(filter(str.isalnum, on_one_line(name).casefold()))


@dataclass_transform(eq_default=False)  # told that it is frozen, mypy forgets that a Dimension is read in SI
def geometry(kind: type[_Kind]) -> type[_Kind]:
    """A frozen dataclass that leaves a missing field to its own checks, since D_outer may stand for D."""
    built: Any = dataclass(frozen=True, eq=False, repr=False)(kind)
    init = built.__init__
    defaults = init.__defaults__ or ()
    positional_count = init.__code__.co_argcount - 1  # without self
    init.__defaults__ = (None,) * (positional_count - len(defaults)) + defaults
    signature = inspect.signature(init)
    public = [parameter for name, parameter in signature.parameters.items() if not name.startswith("_")]
    init.__signature__ = signature.replace(parameters=public)
    built.__init__ = suggests_keywords(init)
    return built


@cache
def _required(kind: type) -> list[str]:
    """The fields that may not be None."""
    return [field.name for field in fields(kind) if field.default is not None]


@geometry
class Tube:
    """Fields named in the glossary are numbers in SI, or None; the others are hashable settings."""

    _: KW_ONLY
    name: str = ""

    TRAITS: ClassVar[Traits] = Traits(spans={"D": (0.5e-3, 30e-3)})
    # One for each branch that a formula may take on this kind's settings.
    EXAMPLE_SETTINGS: ClassVar[tuple[dict[str, object], ...]] = ({},)

    if TYPE_CHECKING:

        @property
        def D(self) -> Value: ...

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise InputError(f"The name of a tube is text; got {self.name!r}.")
        given = vars(self)
        kind: type = type(self)
        absent = [name for name in _required(kind) if name in given and given[name] is None]
        if absent:
            raise InputError(f"The {type(self).__name__} tube lacks {', '.join(absent)}.")
        require_same_index(given)
        self._read_settings()
        arrays = {}
        for name, value in self.numbers.items():
            quantity = QUANTITIES[name]
            number = to_si(value, quantity)
            quantity.require_some_possible(number)
            given[name] = number
            if type(number) is not float and number.ndim:
                arrays[name] = math.nan
        # Arrays may yet become separate axes, so only conflicts among single numbers are known here.
        tube = self.with_numbers(arrays) if arrays else self
        for cause, holds in tube.conflicts().items():
            if holds:
                raise InputError(f"{self.label} cannot be built: {cause}.")

    @property
    def numbers(self) -> dict[str, Value]:
        """The numeric fields that are given."""
        return {name: value for name, value in vars(self).items() if name in QUANTITIES and value is not None}

    @property
    def settings(self) -> tuple[tuple[str, Hashable], ...]:
        """The other fields, but for the name."""
        return tuple(
            (name, value) for name, value in vars(self).items() if name not in QUANTITIES and name != "name"
        )

    @property
    def description(self) -> str:
        """The kind, with its single-valued fields."""
        shown = [
            f"{name}={value:g}" for name, value in self.numbers.items() if isinstance(value, float) and value
        ]
        shown += [f"{name}={value!r}" for name, value in self.settings if type(value) is str]
        return f"{type(self).__name__}({', '.join(shown)})"

    @property
    def label(self) -> str:
        return self.name or self.description

    @property
    def notes(self) -> str:
        """For a tube from the papers: its source, and which dimensions are assumed."""
        return NOTES.get(self, "")

    def _read_settings(self) -> None:
        """Check the fields that are not numbers, and put each in its one form."""

    def _choose(self, name: str, choices: Sequence[str]) -> None:
        """Check a setting that is one of a few words, whatever its case and separators."""
        value = vars(self)[name]
        by_folded = {fold(choice): choice for choice in choices}
        if not isinstance(value, str) or fold(value) not in by_folded:
            listed, hint = ", ".join(map(repr, choices)), suggest(value, choices)
            raise InputError(f"{name} of a {type(self).__name__} is one of {listed}; got {value!r}.{hint}")
        vars(self)[name] = by_folded[fold(value)]

    def with_numbers(self, numbers: Mapping[str, Value]) -> Self:
        """An unchecked copy in which `numbers` (arrays or traced values) replace fields of the same name."""
        copy = object.__new__(type(self))
        vars(copy).update({name: numbers.get(name, value) for name, value in vars(self).items()})
        return copy

    def conflicts(self) -> dict[str, Value]:
        """Why fields that are each possible may not go together, and where that holds (never at NaN)."""
        return {}

    @property
    def swirl_factor(self) -> Value:
        """What an insert multiplies the Reynolds number by."""
        return 1.0

    def __repr__(self) -> str:
        given = [
            f"{name}={value!r}" for name, value in vars(self).items() if name != "name" and value is not None
        ]
        return f"{type(self).__name__}({', '.join(given)})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Tube) or type(other) is not type(self):
            return NotImplemented
        left, right = vars(self), vars(other)
        return left.keys() == right.keys() and all(np.array_equal(left[name], right[name]) for name in left)

    def __hash__(self) -> int:
        single_numbers = [value for value in self.numbers.values() if type(value) is float]
        return hash((type(self), self.settings, *single_numbers))

"""The tube of a set of measured rows, from their label, their columns and the `tube` argument."""

from collections.abc import Mapping
from dataclasses import MISSING, fields, replace
from typing import Any

import numpy as np

from fastboil import tubes
from fastboil.errors import InputError, warn
from fastboil.tubes import KINDS, SIZES, Plain, Tube
from fastboil.tubes.base import fold

_KIND_BY_WORD = {
    fold(word): kind for name, kind in KINDS.items() for word in (name, *kind.TRAITS.other_names)
}
_TELLTALES = {name: kind for kind in KINDS.values() for name in kind.TRAITS.telltale_fields}
_SAME_SIZE = 1e-3  # a column within this fraction of the tube's field does not contradict it

TubeChoice = Tube | type[Tube]
GivenTubes = TubeChoice | dict[str, TubeChoice] | None  # the argument, as `read_choice` has read it
TubeArgument = TubeChoice | str | Mapping[str, TubeChoice | str]


def _known(word: str) -> TubeChoice | None:
    """The kind of tube, or the tube from the papers, that a word names."""
    if fold(word) in map(fold, tubes.tube_names()):
        return tubes.tube(word)
    return _KIND_BY_WORD.get(fold(word).removesuffix("tube"))


def read_choice(given: object) -> GivenTubes:
    """The `tube` argument: a tube, its name, its kind, or a dictionary of those by the file's labels."""

    def one(entry: Any) -> TubeChoice:
        if isinstance(entry, str):
            return _known(entry) or tubes.tube(entry)
        if isinstance(entry, Tube) or entry in KINDS.values():
            return entry
        raise InputError(
            "tube must be one geometry, such as Plain(D=8e-3), or a dictionary of them by the labels in "
            f"the tube column; got {entry!r:.80}."
        )

    if isinstance(given, Mapping):
        return {fold(str(label)): one(entry) for label, entry in given.items()}
    return None if given is None else one(given)


def _kind(choice: TubeChoice) -> type[Tube]:
    return type(choice) if isinstance(choice, Tube) else choice


def _choose(label: str, given: GivenTubes, numbers: Mapping[str, np.ndarray]) -> TubeChoice:
    labelled = _known(label)
    if isinstance(given, dict):
        if (chosen := given.get(fold(label), labelled)) is None:
            raise InputError(f"no tube is given for the label {label!r}")
        return chosen
    if given is not None and (labelled is None or _kind(labelled) is _kind(given)):
        return labelled if isinstance(labelled, Tube) and not isinstance(given, Tube) else given
    if labelled is not None:
        return labelled
    kind = next((kind for name, kind in _TELLTALES.items() if np.any(numbers.get(name, 0))), Plain)
    if label and kind is Plain:
        warn(f"The tube {label!r} is taken as plain, since only its diameter is known. Give it as tube.")
    return kind


def tube_of_rows(label: str, surface: str, given: GivenTubes, numbers: Mapping[str, np.ndarray]) -> Tube:
    """`numbers` holds the fields that these rows have. They replace those of a given tube."""
    choice = _choose(label, given, numbers)
    settable = {field.name: field for field in fields(choice) if field.init}
    values: dict[str, Any] = {name: column for name, column in numbers.items() if name in settable}
    if values.keys() >= set(SIZES):
        del values["D_outer"]  # any two fix the third
    if surface and "surface" in settable:
        values["surface"] = surface
    if isinstance(choice, Tube):
        for name, value in choice.numbers.items():
            if name in values and not np.isclose(values[name], value, rtol=_SAME_SIZE, atol=0).any():
                warn(f"The data's {name} = {values[name][0]:g} is used, not the tube's {value:g}.")
        return replace(choice, **values)
    has_size = "D" in values or values.keys() >= {"D_outer", "wall_thickness"}
    if "D" in settable and not has_size and isinstance(given, Tube):
        values["D"] = given.D
    needed = [
        name
        for name, field in settable.items()
        if field.default is MISSING and not (name == "D" and has_size)
    ]
    if absent := [name for name in needed if name not in values]:
        raise InputError(
            f"the {choice.__name__} tube lacks {', '.join(absent)}, which can be given as columns or as tube"
        )
    return choice(**values)

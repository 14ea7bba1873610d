"""A rating's settings, read by the table: what each is, and how the result labels it."""

import itertools
from collections.abc import Collection, Iterable, Iterator, MutableMapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fastboil.errors import InputError
from fastboil.jobs.table import FORMS, MODEL_AXES, NUMBERS, SETTINGS, WALL, Form, JobKind
from fastboil.rating.surroundings import METALS, Metal, metal_named

_USUAL_WALL = "copper"


@dataclass
class Settings:
    """A job at points has none."""

    choices: dict[str, list[object]] = field(default_factory=dict)  # checked; several along an axis
    labels: dict[str, Any] = field(default_factory=dict)  # as the user wrote them; a list for an axis
    metals: set[str] = field(default_factory=set)  # that the wall is made of

    @property
    def axes(self) -> dict[str, list[str]]:
        return {name: words for name, words in self.labels.items() if isinstance(words, list)}

    @property
    def words(self) -> dict[str, str]:
        """Those that are one word, which the result shows as a coordinate."""
        single = (name for name in self.labels if name not in self.axes)
        return {name: self.labels[name] for name in single if FORMS[name] is Form.WORD}

    def combinations(self) -> Iterator[dict[str, object]]:
        """One choice of every setting, in the order of the points along `axes`."""
        for chosen in itertools.product(*self.choices.values()):
            yield dict(zip(self.choices, chosen, strict=True))


def take_settings(kind: JobKind, arguments: MutableMapping[str, object], boiling: bool) -> Settings:
    """Take the settings of this kind of job out of `arguments`, and check them."""
    settings = Settings()
    for setting in SETTINGS:
        name = setting.name
        if kind not in setting.kinds:
            continue
        has_meaning = setting.needs is None or setting.needs in settings.labels
        if name in arguments and not has_meaning:
            raise InputError(setting.if_misplaced)
        given = arguments.pop(name, setting.default)
        if given is None or not has_meaning:
            continue
        if name in MODEL_AXES and _is_list(given):
            listed = _listed_once(name, given)
            settings.choices[name] = [setting.read(name, word) for word in listed]
            settings.labels[name] = [_label(word) for word in listed]
        else:
            value = setting.read(name, given)
            settings.choices[name] = [value]
            settings.labels[name] = _label(given) if setting.form is Form.WORD else value
        if setting.for_boiling and not boiling and settings.choices[name] != [setting.default]:
            raise InputError(setting.if_misplaced)
    return settings


def take_wall(
    kind: JobKind,
    arguments: MutableMapping[str, object],
    varied: Collection[str],
    tube_has_wall: bool,
    settings: Settings,
) -> None:
    """Replace `wall` in `arguments` by the numbers that it stands for, and note it in `settings`."""
    wall: Any = arguments.pop(WALL, None)
    names = [*arguments, *varied]
    if "k_wall" in names:
        if wall is not None:
            raise InputError("Give wall or k_wall, not both.")
        return
    if wall is None:
        if not tube_has_wall and "wall_thickness" not in names:
            return
        wall = _USUAL_WALL

    if not hasattr(wall, "dims"):
        if _is_list(wall):
            import xarray as xr

            wall = xr.DataArray(_listed_once(WALL, wall), dims=WALL)
        else:
            settings.labels[WALL] = wall
    metals = np.vectorize(metal_named, otypes=[object])(np.asarray(wall, object))
    settings.metals = set(metals.flat)
    for name, values in zip(Metal._fields, np.vectorize(METALS.get)(metals), strict=True):
        if name not in NUMBERS[kind] or name in names:
            continue
        if hasattr(wall, "dims"):
            arguments[name] = wall.copy(data=values).assign_coords({WALL: (wall.dims, wall.values)})
        else:
            arguments[name] = values


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str)


def _listed_once(name: str, given: Any) -> list[object]:
    listed = np.asarray(given).ravel().tolist() if hasattr(given, "ndim") else list(given)
    if not listed or len(set(map(str, listed))) < len(listed):
        raise InputError(f"{name} must list one choice or more, each once; got {listed!r}.")
    return listed


def _label(word: object) -> object:
    return getattr(word, "name", word)

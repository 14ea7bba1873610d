"""A rig file: the test section, the liquid on the other side of its wall, and the instruments."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from fastboil.errors import InputError, suggest
from fastboil.files import PathLike
from fastboil.fluids import Fluid, SecondaryFluid, get_fluid, secondary_fluid
from fastboil.jobs.specs import Section
from fastboil.lab.reduction.glossary import DIMENSIONS, READINGS, positive, temperature
from fastboil.lab.reduction.instruments import InstrumentAccuracy, parse_accuracy, parse_coverage
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.rating.surroundings import wall_conductivity
from fastboil.tabular import read_toml
from fastboil.tubes import Tube
from fastboil.wording import joined

RIG_VERSION = 1
TUBE_IN_TUBE, SEGMENTED, BUNDLE = "tube-in-tube", "segmented", "bundle"
GNIELINSKI, MEASURED_FRICTION, POWER_LAW, GIVEN = (
    "gnielinski",
    "gnielinski-measured-friction",
    "power-law",
    "given",
)
MOST_STATIONS, MOST_ROWS = 60, 12
_MOST_TUBES = 10_000  # in one row of a bundle
_HIGHEST_POWER = 5  # of a temperature profile
_HEAVIEST_WEIGHT = 1e6  # of a thermometer
_ROUNDING = 1e-9  # by which the last station may lie beyond the length
_LONGEST_PATTERN = 100  # characters, which bounds the time that matching takes

_TOP_KEYS = (
    *("version", "kind", "process", "fluid", "length", "wall_thickness", "wall", "k_wall", "saturation_from"),
    *("preheater_fluid", "tube", "secondary", "fixed", "accuracy"),
)
_KEYS_OF_KIND = {
    TUBE_IN_TUBE: ("tap_distance", "tap_area_ratio", "contraction_loss"),
    SEGMENTED: ("profile",),
    BUNDLE: ("profile", "bundle"),
}
_EXPONENTS = ("reynolds_exponent", "prandtl_exponent")


@dataclass
class Rig:
    """`numbers` holds every dimension and constant in SI, by its key in the file."""

    kind: str
    sign: int  # of the heat that the refrigerant takes up
    fluid: Fluid
    tube: Tube
    secondary: SecondaryFluid
    preheater_fluid: SecondaryFluid
    measures_temperature: bool
    numbers: dict[str, float]
    correlation: str = GNIELINSKI
    counterflow: bool = True
    stations: np.ndarray = field(default_factory=lambda: np.array([0.0, 1.0]))  # as shares of the length
    powers: tuple[int, ...] = (0, 1, 2)
    weights: np.ndarray = field(default_factory=lambda: np.ones(2))
    rows: int = 1
    reversed_rows: tuple[int, ...] = ()
    fixed: dict[str, float] = field(default_factory=dict)
    accuracy: dict[str, InstrumentAccuracy] = field(default_factory=dict)
    document: Mapping[str, Any] = field(default_factory=dict)

    def along(self, stem: str) -> list[str]:
        """The names of a reading at each station."""
        if self.kind == TUBE_IN_TUBE:
            return [f"{stem}_in", f"{stem}_out"]
        return [f"{stem}_{station}" for station in range(1, len(self.stations) + 1)]

    def by_row(self, stem: str) -> list[str]:
        return [f"{stem}_{row}" for row in range(1, self.rows + 1)]

    @property
    def thermometers(self) -> list[str]:
        """Those of the secondary stream."""
        stems = self.by_row("T_secondary") if self.kind == BUNDLE else ["T_secondary"]
        return [name for stem in stems for name in self.along(stem)]

    @property
    def readings(self) -> dict[str, Quantity]:
        """Every reading that this rig could use."""
        if self.kind == TUBE_IN_TUBE:
            return {name: quantity for name, quantity in READINGS.items() if name != "T_vapour"}
        unused = ["T_refrigerant_in", "T_refrigerant_out", "T_secondary_in", "T_secondary_out"]
        series = [temperature(name, "temperature of the secondary stream") for name in self.thermometers]
        inside = self.along("T_refrigerant") if self.kind == SEGMENTED else self.by_row("T_refrigerant")
        series += [temperature(name, "temperature of the refrigerant") for name in inside]
        if self.kind == BUNDLE:
            unused += ["p_out", "dp", "T_vapour"]
            series += [positive(name, "Pa", "pressure at a row") for name in self.by_row("p")]
            series += [Quantity(name, "Pa", "pressure drop", 0) for name in self.by_row("dp_secondary")]
        shared = {name: quantity for name, quantity in READINGS.items() if name not in unused}
        return shared | {quantity.name: quantity for quantity in series}


def read_rig(source: "PathLike | Mapping[str, Any]") -> Rig:
    """From the path of a TOML file, or a dictionary with the same keys."""
    if isinstance(source, Mapping):
        file, document = Path("rig"), _plain(source)
    elif isinstance(source, str | os.PathLike):
        file, document = Path(source).expanduser(), read_toml(source)
    else:
        raise InputError(
            f"A rig must be the path of a TOML file or a dictionary, not {type(source).__name__}."
        )
    top = Section(file, "", document, [*_TOP_KEYS, *(key for keys in _KEYS_OF_KIND.values() for key in keys)])
    top.require_version(RIG_VERSION, "rig files")
    top.allow(top.top_keys)
    if "kind" not in top:
        raise top.error(f"kind is missing. Give {joined(map(repr, _KEYS_OF_KIND), 'or')}.")
    kind = top.text("kind", choices=_KEYS_OF_KIND)
    for key in document:
        if key not in (*_TOP_KEYS, *_KEYS_OF_KIND[kind]):
            raise top.error(f"A {kind} rig has no use for {key}.")
    required = ["fluid", "tube", "length"]
    if kind != BUNDLE:
        required.append("process")
    top.require(*required)
    with top.located():
        rig = _test_section(top, kind)
        _read_secondary(top.section("secondary") or Section(file, "secondary", {}, ()), rig)
        for title, read in (("bundle", _read_bundle), ("profile", _read_profile)):
            if title in _KEYS_OF_KIND[kind]:
                top.require(title)
                section = top.section(title)
                assert section is not None
                read(section, rig)
        if fixed := top.section("fixed", rig.readings):
            rig.fixed = {name: _one(fixed, name, rig.readings[name]) for name in fixed.table}
        if accuracy := top.section("accuracy"):
            with accuracy.located():
                _read_accuracy(accuracy, rig)
    return rig


def _plain(value: Any) -> Any:
    """A dictionary's contents as TOML would give them."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, list | tuple | range) else value


def _one(section: Section, key: str, quantity: Quantity) -> float:
    value = section.numbers(key, quantity)
    if not isinstance(value, float):
        raise section.error(f"{key} must be one value.")
    if not quantity.possible(value):
        raise section.error(quantity.complaint(value))
    return value


def _dimensions(section: Section) -> dict[str, float]:
    return {key: _one(section, key, DIMENSIONS[key]) for key in section.table if key in DIMENSIONS}


def _count(section: Section, key: str, least: int, most: int) -> int:
    section.require(key)
    if not least <= (count := section.whole(key)) <= most:
        raise section.error(f"{key} must be from {least} to {most}, not {count}.")
    return count


def _whole_numbers(section: Section, key: str, default: list[int], allowed: range) -> tuple[int, ...]:
    given = section.table.get(key, default)
    if not isinstance(given, list) or not all(type(item) is int and item in allowed for item in given):
        raise section.error(f"{key} must be a list of whole numbers from {allowed[0]} to {allowed[-1]}.")
    return tuple(sorted(set(given)))


def _test_section(top: Section, kind: str) -> Rig:
    tube = top.tube()
    if isinstance(tube, list) or any(np.ndim(value) for value in tube.numbers.values()):
        raise top.error("A rig has one tube, with one value for each of its fields.")
    if tube.TRAITS.is_bundle != (kind == BUNDLE):
        raise top.error('A rig of kind "bundle" needs a tube of kind "Bundle". Other rigs cannot have one.')
    numbers = _dimensions(top) | {"D": float(tube.D)}
    if (tubes_wall := getattr(tube, "wall_thickness", None)) is None:
        top.require("wall_thickness")
    elif not np.isclose(
        numbers.setdefault("wall_thickness", float(tubes_wall)), tubes_wall, rtol=1e-6, atol=0
    ):
        raise top.error("wall_thickness differs from the tube's own. Give it in one place.")
    if ("wall" in top) == ("k_wall" in top):
        raise top.error('Give either the material, as in wall = "copper", or its conductivity k_wall.')
    if "wall" in top:
        numbers["k_wall"] = wall_conductivity(top.text("wall"))
    if "contraction_loss" in top:
        top.require("tap_area_ratio")
    elif numbers.get("tap_area_ratio", 1) < 1:
        numbers["contraction_loss"] = 1.0
    if tube.TRAITS.is_bundle:
        numbers["pitch"] = float(tube.numbers["pitch"])
    processes = ["evaporating"] if kind == BUNDLE else ["evaporating", "condensing"]
    return Rig(
        kind=kind,
        sign=1 if top.text("process", "evaporating", processes) == "evaporating" else -1,
        fluid=get_fluid(top.fluid()),
        tube=tube,
        secondary=secondary_fluid("water"),
        preheater_fluid=secondary_fluid(top.text("preheater_fluid", "water")),
        measures_temperature=top.text("saturation_from", "pressure", ["pressure", "temperature"])
        != "pressure",
        numbers=numbers,
        document=top.table,
    )


def _read_secondary(section: Section, rig: Rig) -> None:
    inside = rig.kind == BUNDLE
    channel = ["D_insert"] if inside else ["D_annulus", "flow"]
    section.allow(["fluid", *channel, "correlation", "factor", *_EXPONENTS, "viscosity_exponent", "fouling"])
    rig.secondary = secondary_fluid(section.text("fluid", "water"))
    rig.counterflow = section.text("flow", "counter", ["counter", "parallel"]) == "counter"
    rig.correlation = section.text(
        "correlation", GNIELINSKI, [GNIELINSKI, MEASURED_FRICTION, POWER_LAW, GIVEN]
    )
    defaults = {"factor": 1.0, "fouling": 0.0, "viscosity_exponent": 0.0 if inside else 0.14}
    if rig.correlation == POWER_LAW:
        defaults |= {"factor": 0.023, "reynolds_exponent": 0.8, "prandtl_exponent": 1 / 3}
    elif any(key in section for key in _EXPONENTS):
        raise section.error(f'The exponents of Re and Pr are for correlation = "{POWER_LAW}".')
    rig.numbers |= defaults | _dimensions(section)
    D, thickness = rig.numbers["D"], rig.numbers["wall_thickness"]
    if inside:
        if rig.numbers.setdefault("D_insert", 0.0) >= D - 2 * thickness:
            raise section.error(
                f"The tubes have no bore: D less twice wall_thickness is {D - 2 * thickness:g} m, and "
                f"D_insert is {rig.numbers['D_insert']:g} m."
            )
    elif rig.correlation != GIVEN:
        section.require("D_annulus")
        if rig.numbers["D_annulus"] <= D + 2 * thickness:
            raise section.error(
                f"D_annulus, the bore of the outer tube, must exceed the test tube's outer diameter, "
                f"{D + 2 * thickness:g} m."
            )


def _read_bundle(section: Section, rig: Rig) -> None:
    section.allow(["rows", "tubes_per_row", "gaps", "reversed_rows"])
    rig.rows = _count(section, "rows", 1, MOST_ROWS)
    rig.numbers |= {key: float(_count(section, key, 1, _MOST_TUBES)) for key in ("tubes_per_row", "gaps")}
    rig.reversed_rows = _whole_numbers(section, "reversed_rows", [], range(1, rig.rows + 1))


def _read_profile(section: Section, rig: Rig) -> None:
    section.allow(["stations", "powers", "weights"])
    section.require("stations")
    if isinstance(section.table["stations"], list | dict):
        position = Quantity("stations", "m", "positions of the stations")
        rig.stations = section.numbers("stations", position) / rig.numbers["length"]
        rising = (np.diff(rig.stations) > 0).all() and 2 <= len(rig.stations) <= MOST_STATIONS
        if not (rising and rig.stations[0] >= 0 and rig.stations[-1] <= 1 + _ROUNDING):
            raise section.error(f"stations must be 2 to {MOST_STATIONS} rising positions, from 0 to length.")
        if rig.kind == SEGMENTED and not np.allclose(rig.stations[[0, -1]], [0, 1]):
            raise section.error("stations are the segments' ends, so they start at 0 and stop at length.")
    else:
        count = _count(section, "stations", 2, MOST_STATIONS)
        rig.stations = np.linspace(0, 1, count) if rig.kind == SEGMENTED else (np.arange(count) + 0.5) / count
    rig.powers = _whole_numbers(section, "powers", [0, 1, 2], range(_HIGHEST_POWER + 1))
    if 0 not in rig.powers or not 2 <= len(rig.powers) <= len(rig.stations):
        raise section.error("powers must hold 0 and another power, and must not outnumber the stations.")
    rig.weights = np.ones(len(rig.thermometers))
    if weights := section.section("weights", rig.thermometers):
        for name in weights.table:
            rig.weights[rig.thermometers.index(name)] = _one(
                weights, name, Quantity(name, "1", "weight", 0, _HEAVIEST_WEIGHT)
            )


def _read_accuracy(section: Section, rig: Rig) -> None:
    dimensions = DIMENSIONS | {name: QUANTITIES[name] for name in ("D", "pitch")}
    known = rig.readings | {name: dimensions[name] for name in rig.numbers if name in dimensions}
    coverage = parse_coverage(section.table.get("coverage"))
    # Patterns go first, so that an instrument's own line replaces its pattern's.
    for key in sorted((key for key in section.table if key != "coverage"), key=lambda key: key in known):
        names = [name for name in known if fnmatchcase(name, key[:_LONGEST_PATTERN])]
        if not names:
            raise InputError(f"{key!r:.80} is not a reading or a dimension of this rig.{suggest(key, known)}")
        rig.accuracy |= {name: parse_accuracy(section.table[key], known[name], coverage) for name in names}

"""Read a rig's table, and choose the readings that its reduction will use."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fastboil.errors import InputError, warn
from fastboil.files import PathLike
from fastboil.lab.reduction.causes import WORDS, Fault
from fastboil.lab.reduction.glossary import aliases
from fastboil.lab.reduction.rig import BUNDLE, GIVEN, MEASURED_FRICTION, SEGMENTED, TUBE_IN_TUBE, Rig
from fastboil.tabular import Table, read_table

if TYPE_CHECKING:
    import pandas as pd

_INLET_STATES = ("x_in", "T_liquid", "T_vapour")
_PREHEATERS = (["Q_preheater"], ["voltage", "current"], ["m_preheater", "T_preheater_in", "T_preheater_out"])
_FAR_BELOW = 10  # K under a fluid's table; a whole column below that is probably in °C
_MOST_DIGITS = 17  # of a run's number, so that it fits in 64 bits
_RUN_HEADERS = ("test", "point", "run no", "run number", "test no", "test number")


@dataclass(frozen=True)
class Readings:
    """`values` has the shape (1, runs, 1): the outer axes are for drawn errors and for a run's points."""

    table: Table
    values: dict[str, np.ndarray]
    faults: dict[Fault, np.ndarray]
    complaints: dict[int, str]  # by run: the reading at fault
    report: str

    @property
    def labels(self) -> np.ndarray:
        """The column `run`, or else numbers from 1."""
        labels = self.table.values.get("run")
        if labels is None:
            return np.arange(1, len(self.table) + 1)
        are_whole = all(
            label.isascii() and label.isdecimal() and len(label) <= _MOST_DIGITS for label in labels
        )
        return labels.astype(np.int64) if are_whole else labels


class _Choice:
    """Of the readings at hand, those that the rig needs; and in words, what it needs and lacks."""

    def __init__(self, rig: Rig, columns: Collection[str], needs_quality: bool) -> None:
        self.at_hand = {*columns, *rig.fixed}
        self.chosen: list[str] = []
        self.doubts: list[str] = []
        self.problems = [
            f"{name} is fixed in the rig, and is also a column. Remove one, or leave the column unread with "
            "the option columns."
            for name in rig.fixed
            if name in columns
        ]
        _choose_secondary(rig, self)
        _choose_saturation(rig, self)
        if needs_quality or rig.fluid.zeotropic or rig.kind != TUBE_IN_TUBE or _inlet_states(self):
            _choose_inlet(rig, self)
        else:
            self.take(["m_refrigerant"])

    def take(self, *ways: Sequence[str], needed_for: str = "") -> bool:
        """Choose the first of the `ways` whose readings are all at hand."""
        for names in ways:
            if all(name in self.at_hand for name in names):
                self.chosen += [name for name in names if name not in self.chosen]
                return True
        if needed_for:
            self.lacks(needed_for, ", or ".join(" and ".join(names) for names in ways))
        return False

    def lacks(self, what: str, remedy: str) -> None:
        self.problems.append(
            f"Nothing gives {what}: it needs {remedy}, as a column or under [fixed] in the rig."
        )


def read_readings(
    rig: Rig, source: "PathLike | pd.DataFrame", options: Mapping[str, Any], *, needs_quality: bool = True
) -> Readings:
    known = rig.readings
    usual = {name: aliases(name) for name in known} | {"run": list(_RUN_HEADERS)}
    table = read_table(
        source,
        known.values(),
        text=["run"],
        aliases=usual,
        needs=lambda columns: _Choice(rig, columns, needs_quality).problems,
        **options,
    )
    at_hand = {name: v for name, v in table.values.items() if name != "run" and not np.isnan(v).all()}
    choice = _Choice(rig, at_hand, needs_quality)
    at_hand |= {name: np.full(len(table), value) for name, value in rig.fixed.items()}
    table.warn_of_dropped(rig.fixed)
    for doubt in choice.doubts:
        warn(doubt)

    missing, impossible = np.zeros((2, len(table)), dtype=bool)
    complaints: dict[int, str] = {}
    values = {}
    spared = rig.thermometers if rig.kind != TUBE_IN_TUBE else []  # a profile does without a few
    for name in choice.chosen:
        column, quantity = at_hand[name], known[name]
        blank = np.isnan(column)
        quantity.require_some_possible(column[~blank])
        if name.startswith("p_") and name != "p_liquid":
            _require_some_in_table(rig, name, column[~blank])
        if name.startswith("T_"):
            _require_some_kelvin(rig, name, column[~blank])
        wrong = ~blank & ~quantity.possible(column)
        for run in np.flatnonzero(wrong & ~missing & ~impossible).tolist():
            complaints[run] = quantity.complaint(column[run]).rstrip(".")
        if name not in spared:
            for run in np.flatnonzero(blank & ~missing).tolist():
                complaints[run] = f"{WORDS[Fault.MISSING_READING]}: {name}"
            missing |= blank
        impossible |= wrong
        values[name] = np.where(wrong, np.nan, column)[None, :, None]
    report = table.report
    if unused := [name for name in at_hand if name not in choice.chosen]:
        report += f"\n  Not needed: {', '.join(unused)}"
    return Readings(
        table,
        values,
        {Fault.MISSING_READING: missing[:, None], Fault.IMPOSSIBLE_READING: impossible[:, None]},
        complaints,
        report,
    )


def _require_some_in_table(rig: Rig, name: str, pressures: np.ndarray) -> None:
    low, high = rig.fluid.p_range
    if not ((pressures >= low) & (pressures <= high)).any():
        try:
            rig.fluid.check_state("p_sat", float(pressures[0]))
        except InputError as error:
            raise InputError(f"No value of {name} can be a saturation pressure. {error}") from None


def _require_some_kelvin(rig: Rig, name: str, temperatures: np.ndarray) -> None:
    liquids = {"T_secondary": rig.secondary, "T_preheater": rig.preheater_fluid}
    fluid = next((liquid for stem, liquid in liquids.items() if name.startswith(stem)), rig.fluid)
    if temperatures.max() < fluid.T_range[0] - _FAR_BELOW:
        raise InputError(
            f"{name} is at most {temperatures.max():g} K, and the table of {fluid.name} starts at "
            f"{fluid.T_range[0]:g} K. Is it in °C? Give its unit in its header, or with the option units."
        )


def _choose_secondary(rig: Rig, choice: _Choice) -> None:
    choice.take(["m_secondary"], ["V_secondary"], needed_for="the secondary stream's flow")
    if rig.kind == TUBE_IN_TUBE:
        choice.take(rig.thermometers, needed_for="the secondary stream's temperatures")
    else:
        for row in np.reshape(rig.thermometers, (rig.rows, -1)).tolist():
            if sum(choice.take([name]) for name in row) < len(rig.powers):
                choice.lacks("a temperature profile", f"at least {len(rig.powers)} of {row[0]} to {row[-1]}")
    if rig.correlation == GIVEN:
        choice.take(["h_secondary"], needed_for="the secondary side's coefficient")
    drop_needed_for = "the measured friction" if rig.correlation == MEASURED_FRICTION else ""
    if rig.kind == BUNDLE:
        if not _take_by_row(rig, choice, "dp_secondary", "dp_secondary", drop_needed_for):
            choice.doubts.append(
                "Without dp_secondary, q lacks its pressure term and is too low. Give 0 to accept that."
            )
    elif drop_needed_for:
        choice.take(["dp_secondary"], needed_for=drop_needed_for)


def _take_by_row(rig: Rig, choice: _Choice, stem: str, shared: str, needed_for: str) -> bool:
    """One reading for each row, or one for all. Some rows without the others are a slip."""
    each = rig.by_row(stem)
    if any(name in choice.at_hand for name in each):
        return choice.take(each, needed_for=f"{stem} at every row")
    return choice.take(each, [shared], needed_for=needed_for)


def _choose_saturation(rig: Rig, choice: _Choice) -> None:
    # A temperature fixes the pressure only if the fluid has no glide and is two-phase at every station.
    temperature_suffices = rig.kind != SEGMENTED and not rig.fluid.zeotropic
    needed_for = "the refrigerant's pressure"
    if rig.measures_temperature:
        names = rig.by_row("T_refrigerant") if rig.kind == BUNDLE else rig.along("T_refrigerant")
        choice.take(names, needed_for="the refrigerant's temperatures")
        needed_for = "" if temperature_suffices else needed_for
    elif temperature_suffices:
        needed_for += ' (saturation_from = "temperature" does without it)'
    if rig.kind == BUNDLE:
        _take_by_row(rig, choice, "p", "p_in", needed_for)
        choice.take(["p_in"])
    elif not choice.take(["p_in", "dp"], ["p_out", "dp"], ["p_in", "p_out"]):
        choice.take(["p_in"], ["p_out"], needed_for=needed_for)
        choice.take(["dp"])


def _inlet_states(choice: _Choice) -> list[str]:
    return [name for name in _INLET_STATES if name in choice.at_hand]


def _choose_inlet(rig: Rig, choice: _Choice) -> None:
    choice.take(["m_refrigerant"], needed_for="the refrigerant's flow")
    if len(states := _inlet_states(choice)) > 1:
        remedy = "Remove one from [fixed] in the rig."
        if read := [name for name in states if name not in rig.fixed]:
            remedy = f"Leave one unread: columns={{{read[0]!r}: None}} (--column {read[0]}=)."
        choice.problems.append(
            f"The readings give the inlet state twice, by {' and by '.join(states)}. {remedy}"
        )
    ways = [[name] for name in _INLET_STATES if name in rig.readings]
    choice.take(*ways, needed_for="the refrigerant's state at the inlet")
    if states == ["T_liquid"]:
        choice.take(*_PREHEATERS, needed_for="the preheater's duty")
        choice.take(["p_liquid"])

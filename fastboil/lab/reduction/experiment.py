"""A rig with its readings: the one function from inputs to results that every analysis runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fastboil.errors import InputWarning, warn
from fastboil.jobs.record import provenance_attributes
from fastboil.lab.recording import recorded
from fastboil.lab.reduction.balance import Conditions, Reduced, Values, either_holds
from fastboil.lab.reduction.bundle import reduce_bundle
from fastboil.lab.reduction.causes import Fault, bits, faults_in_words
from fastboil.lab.reduction.instruments import Z_95
from fastboil.lab.reduction.readings import Readings
from fastboil.lab.reduction.rig import BUNDLE, SEGMENTED, TUBE_IN_TUBE, Rig
from fastboil.lab.reduction.segmented import reduce_segments
from fastboil.lab.reduction.tube_in_tube import reduce_tube
from fastboil.tabular.table import describe_lines

_MODELS = {TUBE_IN_TUBE: reduce_tube, SEGMENTED: reduce_segments, BUNDLE: reduce_bundle}
_MOST_CAUSES_LISTED = 8


@dataclass(frozen=True)
class Experiment:
    rig: Rig
    readings: Readings

    @property
    def inputs(self) -> dict[str, Any]:
        return {**self.readings.values, **self.rig.numbers}

    @property
    def point_sizes(self) -> dict[str, int]:
        """The dimensions of one run's points."""
        count = len(self.rig.stations)
        sizes = {SEGMENTED: {"segment": count - 1}, BUNDLE: {"row": self.rig.rows, "station": count}}
        return sizes.get(self.rig.kind, {})

    @property
    def shape(self) -> tuple[int, int]:
        """Runs, and points in each."""
        return len(self.readings.table), int(np.prod(list(self.point_sizes.values())))

    @cached_property
    def instruments(self) -> list[str]:
        """The inputs that are used and have an accuracy."""
        return [name for name in self.inputs if name in self.rig.accuracy]

    def run(self, inputs: Values) -> Reduced:
        with np.errstate(all="ignore"):
            outcome = _MODELS[self.rig.kind](self.rig, inputs)
        stated = [
            self.rig.accuracy[name].standard(0.0)
            for name in self.rig.thermometers
            if name in self.instruments
        ]
        if "profile_residual" in outcome.values and any(stated):
            tolerance = Z_95 * np.sqrt(np.mean(np.square(stated)))
            outcome.h_causes[Fault.PROFILE_MISFIT] = outcome.values["profile_residual"] > tolerance
        return outcome

    def spread(self, values: np.ndarray) -> np.ndarray:
        """A result of the readings as they stand, by run and point."""
        return np.broadcast_to(values, (1, *self.shape))[0].copy()

    def flags(self, causes: Conditions) -> np.ndarray:
        return bits(
            {cause: self.spread(holds) for cause, holds in either_holds(causes, self.readings.faults).items()}
        )

    def words(self, flags: np.ndarray) -> np.ndarray:
        """The causes as text, naming the reading where one is at fault."""
        words = faults_in_words(flags)
        for run, complaint in self.readings.complaints.items():
            words[run] = complaint
        return words

    def account(self, words: np.ndarray) -> str:
        """Each cause with the lines at which it holds."""
        table = self.readings.table
        unit = "Row" if table.source == "DataFrame" else "Line"
        words = words.reshape(len(table), -1)
        causes = [cause for cause in dict.fromkeys(words.flat) if cause]
        listed = [
            f"{describe_lines(table.lines[(words == cause).any(axis=1)], unit)}: {cause}."
            for cause in causes[:_MOST_CAUSES_LISTED]
        ]
        if len(causes) > len(listed):
            listed.append(f"There are {len(causes) - len(listed):,} more causes.")
        return " ".join(listed)

    def warn_of(self, words: np.ndarray, fate: str) -> None:
        if count := np.count_nonzero(words != ""):
            source = self.readings.table.source
            warn(f"{source}: {count:,} of {words.size:,} {fate}. {self.account(words)}", InputWarning)

    def run_coordinates(self) -> dict[str, Any]:
        line = ("run", self.readings.table.lines, {"long_name": "line of the readings"})
        return {"run": self.readings.labels, "line": line}

    def attributes(self, result: str, options: Mapping[str, object]) -> dict[str, Any]:
        request = recorded({"rig": self.rig.document, "readings": self.readings.table.source, **options})
        attributes = provenance_attributes(request, [self.rig.fluid])
        attributes["property_source"] += f"; {self.rig.secondary.name}: {self.rig.secondary.source}"
        return attributes | {"fastboil_result": result, "report": self.readings.report}

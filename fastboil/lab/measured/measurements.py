"""Measured points, with all the inputs that a method needs, in groups that share a fluid and a tube."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fastboil.declarations.method import Method
from fastboil.errors import InputError, InputWarning, NotApplicable, warn
from fastboil.evaluation.bound import Options
from fastboil.evaluation.inputs import CONDITION_NAMES, inputs_of, quantity_of, split_options
from fastboil.flags import Flag
from fastboil.fluids import STATE_NAMES, Fluid
from fastboil.lab.measured.columns import (
    INPUT_COLUMNS,
    LABELS,
    PROPERTY_COLUMNS,
    ROW_CONSTANTS,
    SPARE,
    DataLike,
    chosen_rows,
    column_quantity,
    filled_column,
    given_twice,
    read_measured,
)
from fastboil.lab.measured.derived import WAYS, derived_flow, derived_result, way_to
from fastboil.lab.measured.inlet import WAYS_TO_SUBCOOLING, inlet_subcooling, may_be_a_mean
from fastboil.lab.measured.patterns import pattern_codes
from fastboil.lab.measured.row_fluids import fluid_of_rows, is_same_fluid, take_fluid
from fastboil.lab.measured.row_group import Constants, RowGroup
from fastboil.lab.measured.row_tubes import GivenTubes, read_choice, tube_of_rows
from fastboil.quantities import QUANTITIES
from fastboil.tabular.matching import MOST_HEADERS
from fastboil.tabular.table import describe_lines
from fastboil.tubes import Tube
from fastboil.units.conversion import to_si
from fastboil.wording import counted, counted_among, listed

# These are results of a whole tube, which a test's outlet quality does not fix.
_WITHOUT_QUALITY = ("q_chf", "x_dryout")
MOST_FLUIDS = 100  # in one table, since each may take seconds to tabulate
_MOST_CAUSES = 8  # in a message
_SUSPECT_RATIO = 10  # between measured and predicted; published methods miss by less
_SUSPECT_FLUX = 200  # W/m², below which a whole table is more likely in kW/m²
_STATE_TOLERANCE = 0.5  # K, between T_sat and the bubble point at p_sat


class RefusedRows(NamedTuple):
    """Rows on which a method cannot run, and why."""

    rows: np.ndarray
    cause: str


class _GroupKey(NamedTuple):
    """What rows must have in common to run as one model. The labels come in the order of `LABELS`."""

    fluid: str
    tube: str
    surface: str
    orientation: str
    blanks: bytes  # which of the numeric columns are blank


@dataclass(frozen=True)
class PredictedRows:
    values: np.ndarray
    flags: np.ndarray
    refusals: list[RefusedRows]


class Measurements:
    """A table of measured `variable`, completed by `inputs`. A row that cannot be used keeps its cause."""

    def __init__(
        self, data: DataLike, variable: str, only: Mapping[str, object] | None, inputs: Mapping[str, Any]
    ):
        given = dict(inputs)
        fluid, self._by_properties = take_fluid(given)
        self.table = read_measured(data, variable, given, has_curve=not self._by_properties)
        self.variable = variable
        self._has_orientation = "orientation" in given
        self.options: Options = split_options(given)
        self._chosen = chosen_rows(self.table, only or {})
        self.notes = (
            [f"Kept the {counted(int(self._chosen.sum()), 'row')} with {dict(only)}."] if only else []
        )
        self.lines = self.table.lines[self._chosen]
        self.causes = np.full(len(self.lines), "", dtype=object)
        self.fluid_names, self.tube_names = self.causes.copy(), self.causes.copy()
        self._arguments = [name for name in SPARE if name in given]
        self.columns = {
            name: column
            for name in INPUT_COLUMNS
            if (column := filled_column(self.table, self._chosen, name, given.pop(name, None))) is not None
        }
        self.used = self.columns.keys() - set(SPARE)  # the spare ones join as they are used
        self.measured = self._measured(given.pop("patterns", None))
        tube, self._surface = read_choice(given.pop("tube", None)), str(given.pop("surface", ""))
        self._constants = {name: value for name, value in given.items() if name != "fluid"}
        self._end_states = {  # before `_check_rows` blanks the qualities of subcooled outlets
            name: self.columns[name] if name == "x" else self.table.values[name][self._chosen]
            for name in WAYS_TO_SUBCOOLING
            if name in self.columns or (name != "x" and name in self.table.values)
        }
        self._check_rows()
        self.row_groups = list(self._row_groups(fluid, tube))
        self.require_some_usable()

    def __len__(self) -> int:
        return len(self.lines)

    def labels(self, column: str) -> np.ndarray:
        """Any column as text. Fluids and tubes go by the names that they were found to have."""
        if column in ("fluid", "tube"):
            return self.fluid_names if column == "fluid" else self.tube_names
        if column in self.columns:
            return np.array([f"{value:.12g}" for value in self.columns[column]], dtype=object)
        return self.table.labels(column)[self._chosen]

    def _note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def _note_derived(self, name: str, way: tuple[str, ...]) -> None:
        self.used.update(way)
        self._note(f"Derived {name} = {WAYS[name][way]}.")

    def _measured(self, patterns: Mapping[str, str] | None) -> np.ndarray:
        column = self.table.values.get(self.variable, np.full(len(self.table), np.nan))[self._chosen]
        if self.variable == "regime":
            codes = pattern_codes(column, patterns)
            for label in filter(None, dict.fromkeys(column[np.isnan(codes)])):
                why = f"the pattern {label!r} is not known; name it, as in patterns={{{label!r}: 'annular'}}"
                self.reject(column == label, why)
            return codes
        if patterns is not None:
            raise InputError(f"patterns is for flow-pattern maps, and these methods give {self.variable}.")
        way = way_to(self.variable, self.columns) if np.isnan(column).all() else ()
        if not way:
            return column
        self._note_derived(self.variable, way)
        return derived_result(self.variable, self.columns)

    def reject(self, rows: np.ndarray, cause: str) -> None:
        """Give a cause to those of `rows` (a mask or positions) that have none yet."""
        self.causes[rows] = np.where(self.causes[rows] == "", cause.rstrip("."), self.causes[rows])

    def _check_rows(self) -> None:
        self.reject(np.isnan(self.measured), f"{self.variable} is blank")
        possible = QUANTITIES[self.variable].possible(self.measured) & (self.measured > 0)
        self.reject(~possible, f"the measured {self.variable} is zero or impossible")
        if "x" in self.columns and self.variable in _WITHOUT_QUALITY:
            inside = QUANTITIES["x"].possible(self.columns["x"])
            if outside := int(np.sum(~inside & ~np.isnan(self.columns["x"]))):
                self._note(f"x is outside 0 to 1 on {outside:,} rows, which are predicted without it.")
            self.columns["x"] = np.where(inside, self.columns["x"], np.nan)
        elif "x" in self.columns:
            QUANTITIES["x"].require_some_possible(self.columns["x"][~np.isnan(self.columns["x"])])
        for name, column in self.columns.items():
            if name not in SPARE:
                self._reject_impossible(np.arange(len(self)), name, column)
        for used, spare in (("p_sat", "T_sat"), ("q", "dT")):
            if used in self.columns and spare in self.columns:
                self.notes.append(f"{used} is used where a row has both {used} and {spare}.")

    def _reject_impossible(self, rows: np.ndarray, name: str, values: np.ndarray) -> None:
        quantity = column_quantity(name)
        self.reject(
            rows[~np.isnan(values) & ~quantity.possible(values)], f"{name} must be {quantity.allowed}"
        )

    def _rows_by_key(self) -> dict[_GroupKey, list[int]]:
        blank = np.full(len(self.table), "", dtype=object)
        labels = {name: self.table.values.get(name, blank)[self._chosen] for name in LABELS}
        # The zeros give every row an entry, even if there is no numeric column.
        is_blank = np.isnan([np.zeros(len(self)), *self.columns.values()]).T
        groups = defaultdict(list)
        for row, key in enumerate(zip(*labels.values(), map(bytes, is_blank), strict=True)):
            groups[key].append(row)
        return {_GroupKey(*key): rows for key, rows in groups.items()}

    def _row_groups(self, given_fluid: Fluid | None, given_tube: GivenTubes) -> Iterator[RowGroup]:
        rows_by_key = self._rows_by_key()
        fluid_count = len({key.fluid for key in rows_by_key})
        if given_fluid is None and not self._by_properties and fluid_count > MOST_FLUIDS:
            raise InputError(
                f"{self.table.source} names {fluid_count:,} fluids, more than the limit of "
                f"{MOST_FLUIDS}. Choose some with the option only."
            )
        for key, members in rows_by_key.items():
            rows = np.array(members)
            self.fluid_names[rows] = key.fluid or str(given_fluid or "")
            self.tube_names[rows] = key.tube
            rows = rows[self.causes[rows] == ""]
            if given_fluid and key.fluid and not is_same_fluid(given_fluid, key.fluid):
                raise given_twice(self.table, "fluid")
            orientation = key.orientation.lower() or self.options.orientation
            if self._has_orientation and orientation != self.options.orientation:
                raise given_twice(self.table, "orientation")
            if not rows.size:
                continue
            numbers = {
                name: column[rows] for name, column in self.columns.items() if not np.isnan(column[rows[0]])
            }
            try:
                fluid = given_fluid or fluid_of_rows(key.fluid, numbers, self._by_properties)
                tube = tube_of_rows(key.tube, key.surface or self._surface, given_tube, numbers)
                options = replace(self.options, orientation=orientation)
                row_group = self._row_group(rows, fluid, tube, numbers, options)
            except InputError as error:
                self.reject(rows, str(error))
                continue
            self.fluid_names[rows] = row_group.fluid.name
            self.tube_names[rows] = key.tube or row_group.tube.name or type(row_group.tube).__name__
            yield row_group

    def _fluid_inputs(
        self, rows: np.ndarray, fluid: Fluid, numbers: Mapping[str, np.ndarray]
    ) -> dict[str, np.ndarray]:
        """The one state of a tabulated fluid, or else the properties."""
        states = [name for name in ("p_sat", "T_sat", "T_dew") if name in numbers]
        properties = [name for name in PROPERTY_COLUMNS if name in numbers]
        if fluid.extra_inputs:
            self._note("The fluid's properties are those given, and none come from a table.")
            inputs = {name: numbers[name] for name in (*states[:2], *properties)}
            fluid.check_inputs(inputs)
            return inputs
        if properties:
            self._note(
                f"The properties of {fluid.name} come from its own table, not from {', '.join(properties)}."
            )
        if not states:
            raise InputError("T_sat and p_sat are blank")
        state, (low, high) = states[0], fluid.state_range(states[0])
        uncovered = (numbers[state] < low) | (numbers[state] > high)
        if uncovered.all():
            fluid.check_state(state, numbers[state][0])
        self.reject(rows[uncovered], f"{state} is outside the table of {fluid.name}")
        if states[:2] == ["p_sat", "T_sat"]:
            with np.errstate(all="ignore"):
                gap = np.nanmax(abs(fluid.at(p_sat=numbers["p_sat"]).T_sat - numbers["T_sat"]))
            if gap > _STATE_TOLERANCE:
                warn(
                    f"T_sat differs by up to {gap:.1f} K from the bubble point of {fluid.name} at p_sat, "
                    "which is used. To use T_sat, leave p_sat unread: "
                    "columns={'p_sat': None} (--column p_sat=)."
                )
        return {state: numbers[state]}

    def _row_group(
        self, rows: np.ndarray, fluid: Fluid, tube: Tube, numbers: Mapping[str, np.ndarray], options: Options
    ) -> RowGroup:
        if any(np.shape(value) not in ((), rows.shape) for value in tube.numbers.values()):
            raise InputError("a tube's field must be one value; give those that vary as columns")
        for cause, holds in tube.conflicts().items():
            self.reject(rows[np.broadcast_to(holds, rows.shape)], cause)
        of_fluid = self._fluid_inputs(rows, fluid, numbers)
        conditions = {
            name: numbers[name] for name in CONDITION_NAMES if name in numbers and name not in STATE_NAMES
        }
        if "q" in conditions:
            conditions.pop("dT", None)
        of_flow = {
            name: values for name, values in numbers.items() if name not in (*STATE_NAMES, *PROPERTY_COLUMNS)
        }
        for name, values in derived_flow(of_flow | of_fluid, fluid, tube).items():
            self._note_derived(name, way_to(name, numbers))
            conditions[name] = values
            self.columns.setdefault(name, np.full(len(self), np.nan))[rows] = values
        for name in ("G",) if self.variable in _WITHOUT_QUALITY else ("G", "x"):
            if name in self.table.values and name in self.columns and name not in conditions:
                raise InputError(f"{name} is blank")
        inputs = of_fluid | conditions | tube.numbers
        self.used.update(inputs.keys() & self.columns.keys())
        for name in sorted(self.used & (numbers.keys() | inputs.keys())):
            self._reject_impossible(rows, name, self.columns[name][rows])
        constants = {name: numbers[name] for name in ROW_CONSTANTS if name in numbers}
        return RowGroup(rows, fluid, tube, inputs, constants, options)

    def _complete_subcooling(self) -> None:
        """Derive the inlet's subcooling from other columns, or a method would take it to be zero."""
        column = self.columns.get("inlet_subcooling", np.full(len(self), np.nan))
        sources = set()
        for group in self.row_groups:
            for source, values in self._end_states.items():
                found = inlet_subcooling(source, values[group.rows], self.measured[group.rows], group)
                filled = np.isnan(column[group.rows]) & np.isfinite(found)
                if filled.any():
                    column[group.rows[filled]] = found[filled]
                    self._note(f"Derived inlet_subcooling = {WAYS_TO_SUBCOOLING[source]}.")
                    sources.add(source)
            if not np.isnan(column[group.rows]).all():
                group.constants["inlet_subcooling"] = np.nan_to_num(column[group.rows])
        if "x" in sources and may_be_a_mean(header := self.table.headers.get("x", "")):
            warn(
                f"{self.table.source}: the column {header!r} is taken as the outlet's quality, to find the "
                f"inlet's subcooling. If it is that, say so: columns={{'x_out': {header!r}}}. If it is the "
                "mean along the tube, give inlet_subcooling."
            )
        if not np.isnan(column).all():
            self.columns["inlet_subcooling"] = column
        if (column < 0).any():
            self._note(
                f"The inlet holds vapour on {describe_lines(self.lines[column < 0])}, which the methods that "
                "take inlet_subcooling do not predict."
            )
        unknown = np.isnan(column) & (self.causes == "")
        if unknown.any() and ("inlet_subcooling" in self.columns or self._end_states):
            warn(
                f"{self.table.source}: the inlet is taken as saturated on "
                f"{describe_lines(self.lines[unknown])}, where its subcooling does not follow from the data. "
                "Give inlet_subcooling there."
            )
        elif unknown.any():
            self._note("The inlet is taken as saturated, since nothing gives its subcooling.")

    def constants(self, methods: Iterable[Method]) -> dict[str, float | np.ndarray]:
        """The remaining arguments, each of which must be a constant of one of the methods."""
        known = {name for method in methods for name in inputs_of(method, self.options)}
        if "inlet_subcooling" in known and self.variable == "q_chf":
            self._complete_subcooling()
        self.used.update(name for name in ROW_CONSTANTS if name in known and name in self.columns)
        if idle := [name for name in self._arguments if name not in self.used]:
            hint = " Properties serve only a fluid that has no table." if idle[0] in PROPERTY_COLUMNS else ""
            raise InputError(
                f"{idle[0]} is given, and neither the chosen methods nor these data use it.{hint}"
            )
        values: dict[str, float | np.ndarray] = {}
        for name, value in self._constants.items():
            if name not in known:
                raise InputError(f"{name} is not a constant of any method that suits these tubes.")
            number = np.asarray(to_si(value, quantity_of(name)), dtype=float)
            if number.shape not in ((), self._chosen.shape) or not np.isfinite(number).all():
                raise InputError(
                    f"The constant {name} must be one finite number, or one for each of the "
                    f"{len(self.table)} rows."
                )
            values[name] = number[self._chosen] if number.ndim else float(number)
        return values

    def predict(self, method: Method, constants: Constants) -> PredictedRows:
        values = np.full(len(self), np.nan)
        flags = np.full(len(self), Flag.INVALID_INPUT, dtype=np.uint8)
        refusals = []
        for row_group in self.row_groups:
            try:
                model, numbers = row_group.model(method, constants)
                results = model.run(numbers)
                values[row_group.rows], flags[row_group.rows] = results[method.variable], results["flags"]
            except NotApplicable as refusal:
                flags[row_group.rows] = Flag.NOT_APPLICABLE
                refusals.append(RefusedRows(row_group.rows, str(refusal)))
        return PredictedRows(values, flags, refusals)

    def reject_unpredicted(self, predictions: list[PredictedRows]) -> None:
        """Give a cause to the rows on which no method has a value, then warn once of all unusable rows."""
        lacking = np.all([np.isnan(prediction.values) for prediction in predictions], axis=0)
        for rows, why in predictions[0].refusals:
            self.reject(rows[lacking[rows]], why)
        for name in self.used.intersection(ROW_CONSTANTS):
            self._reject_impossible(np.flatnonzero(lacking), name, self.columns[name][lacking])
        uncovered = np.any([prediction.flags == Flag.NO_PROPERTIES for prediction in predictions], axis=0)
        self.reject(lacking & uncovered, "the fluid has no value there for a property that the methods need")
        self.reject(lacking, "no method has a finite value there")
        self.require_some_usable()
        if self._left_out():
            warn(f"{self.table.source}: {self._left_out()}", InputWarning)

    def warn_of_slips(self, predictions: Iterable[PredictedRows]) -> None:
        """A wrong unit, unlike a poor method, puts every prediction out by orders of magnitude."""
        used, source = self.causes == "", self.table.source
        if "q" in self.columns and 0 < np.nanmax(self.columns["q"]) < _SUSPECT_FLUX:
            warn(f"{source}: q is at most {np.nanmax(self.columns['q']):.3g} W/m². Is it in kW/m²?")
        is_adiabatic = not any(np.any(self.columns.get(name, 0) > 0) for name in ("q", "dT"))
        is_level = all(each.options.orientation == "horizontal" for each in self.row_groups)
        is_level = is_level and not np.any(np.abs(self.columns.get("inclination", 0)) > 0)
        if "dp" in self.used and not (is_adiabatic and is_level):
            warn(
                f"{source}: all of dp is taken as friction, though the flow is heated, cooled or not level. "
                "If dp is the total, take away its parts from acceleration and gravity, as reduce does, "
                "and give the rest, for each metre, as dpdz."
            )
        if self.variable == "regime":
            return
        ratios = [prediction.values[used] / self.measured[used] for prediction in predictions]
        medians = [np.median(ratio[ratio > 0]) for ratio in ratios if (ratio > 0).any()]
        nearest = min(medians, key=lambda ratio: abs(np.log(ratio)), default=1.0)
        if not 1 / _SUSPECT_RATIO < nearest < _SUSPECT_RATIO:
            warn(
                f"{source}: the nearest method predicts {nearest:.3g} times the measured {self.variable}. "
                "Check the units of the data."
            )

    def require_some_usable(self) -> None:
        if (self.causes != "").all():
            headers = listed(map(repr, self.table.ignored), MOST_HEADERS)
            ignored = f" Ignored columns: {headers}." if headers else ""
            raise InputError(f"No row of {self.table.source} can be used. {self._causes()}{ignored}")

    def _causes(self) -> str:
        word = "Row" if self.table.source == "DataFrame" else "Line"
        causes = [cause for cause in dict.fromkeys(self.causes) if cause]
        sentences = [
            f"{describe_lines(self.lines[self.causes == cause], word)}: {cause}."
            for cause in causes[:_MOST_CAUSES]
        ]
        if len(causes) > _MOST_CAUSES:
            sentences.append(f"There are {len(causes) - _MOST_CAUSES} more causes.")
        return " ".join(sentences)

    def _left_out(self) -> str:
        count = int((self.causes != "").sum())
        return f"{counted_among(count, len(self), 'row')} cannot be used. {self._causes()}" if count else ""

    @property
    def report(self) -> str:
        return "\n".join(filter(None, [self.table.report, *self.notes, self._left_out()]))

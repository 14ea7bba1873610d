"""`compare`: rank methods against measurements."""

import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from fastboil.declarations.method import VARIABLE_OF_FAMILY, Method
from fastboil.declarations.registry import built_in_methods
from fastboil.errors import InputError, NotApplicable, UnknownKeyword, suggest, suggests_keywords
from fastboil.evaluation.arguments import MethodLike, MethodsLike, MixtureCorrection, Numbers
from fastboil.evaluation.inputs import OPTION_NAMES
from fastboil.evaluation.selection import Selected, one_method, select_methods
from fastboil.flags import flag_attributes
from fastboil.fluids import FluidLike
from fastboil.jobs.record import provenance_attributes
from fastboil.lab.comparing.scores import MEANINGS, scores
from fastboil.lab.measured.columns import INPUT_COLUMNS, DataLike, column_quantity
from fastboil.lab.measured.idle_columns import name_idle_columns
from fastboil.lab.measured.measurements import Measurements, PredictedRows
from fastboil.lab.measured.patterns import CLASSES, PATTERN_MEANINGS, class_of, confusion, pattern_scores
from fastboil.lab.measured.row_group import Constants
from fastboil.lab.measured.row_tubes import TubeArgument
from fastboil.lab.recording import recorded
from fastboil.quantities import MULTIPLIERS
from fastboil.wording import joined

if TYPE_CHECKING:
    import xarray as xr

_FAIR_COVERAGE = 0.9  # a method with less than this share of the fullest one's points is ranked last
_MOST_EXPLAINED = 3  # the report says why points are out of range for this many of the best methods
MOST_GROUPS = 1000


def _is_family(spec: object) -> TypeGuard[str]:
    return isinstance(spec, str) and spec in VARIABLE_OF_FAMILY


def as_list(given: object) -> list[Any]:
    """The items of an argument that may be one thing or several. Text is one thing."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return list(given)
    return [given]


def measured_variable(methods: Iterable[str | Method]) -> str:
    """The one quantity that all these methods and families predict."""
    variables = {
        VARIABLE_OF_FAMILY[spec] if _is_family(spec) else one_method(spec).variable for spec in methods
    }
    if len(variables) != 1:
        raise InputError(
            "Give methods for one measured quantity at a time, since each has its own "
            f"ranking; these give {joined(sorted(variables)) or 'nothing'}."
        )
    return variables.pop()


def given_inputs(
    arguments: Mapping[str, Any], methods: Iterable[str | Method], *others: str
) -> dict[str, Any]:
    """From a function's `locals()`, the keywords and `**inputs` that are given, less the `others`."""
    named = {name: value for name, value in arguments.items() if name != "inputs"}
    known = [*named, *INPUT_COLUMNS, *OPTION_NAMES, *MULTIPLIERS]
    for spec in methods:
        if _is_family(spec):
            members = [method for method in built_in_methods() if method.family == spec]
        else:
            members = [one_method(spec)]
        known += [name for method in members for name in method.constants]
    for name in arguments["inputs"]:
        if name not in known:
            raise UnknownKeyword(f"{name!r} is not an input of the chosen methods.{suggest(name, known)}")
    every = named | arguments["inputs"]
    return {name: value for name, value in every.items() if value is not None and name not in others}


@suggests_keywords
def compare(
    data: DataLike,
    methods: MethodsLike,
    *,
    only: Mapping[str, object] | None = None,
    by: str | Iterable[str] | None = None,
    patterns: Mapping[str, str] | None = None,
    fluid: "FluidLike | None" = None,
    tube: "TubeArgument | None" = None,
    T_sat: "Numbers | None" = None,
    p_sat: "Numbers | None" = None,
    G: "Numbers | None" = None,
    x: "Numbers | None" = None,
    q: "Numbers | None" = None,
    dT: "Numbers | None" = None,
    orientation: str | None = None,
    surface: str | None = None,
    mixture_correction: "MixtureCorrection | None" = None,
    q_from: "MethodLike | None" = None,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    missing: Iterable[str | float] | str | float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    p_atmosphere: float | str | None = None,
    **inputs: Numbers,
) -> "xr.Dataset":
    """Rank methods against measurements of one quantity: h, dpdz, void, q_chf, x_dryout or the flow pattern.

    An input is a column of the data, or an argument with one value or one for each row. Numbers are in SI,
    or text with a unit. h may be left to follow from q and dT; dpdz from `dp` and `length`; G from the mass
    flow `m_refrigerant`; and G and x from the superficial velocities `j_l` and `j_v`.

    Parameters
    ----------
    data : path, DataFrame or Dataset
        A text file or workbook, a DataFrame, or what `reduce` returned.
    methods : str, Method or list
        Names, families such as "boiling", fits, or the paths of saved fits.
    only : dict, optional
        Keep the rows in which each column has one of the given values, as in ``{"tube": "plain"}``.
    by : str or list of str, optional
        Give the statistics also for each value of these columns, such as "fluid".
    patterns : dict, optional
        The usual name of each of the data's own labels for flow patterns, as in ``{"S": "slug"}``.
    fluid : str, dict or Fluid, optional
        As for `evaluate`. A dictionary of properties may hold only those that are not columns.
    tube : Tube, str or dict, optional
        A tube, its name or its kind, or a dictionary of those by the labels in the column `tube`. The default
        is a plain tube of diameter `D`.
    T_sat, p_sat : float, str or array, optional
        The bubble point in K, or the pressure in Pa.
    G : float, str or array, optional
        The mass flux, in kg/(m² s).
    x : float or array, optional
        The vapour quality.
    q, dT : float, str or array, optional
        The heat flux in W/m², or the difference between the wall and saturation in K.
    orientation : {"horizontal", "vertical"}, optional
        Horizontal, unless a column says otherwise.
    surface : str, optional
        The surface of a kind of tube that has one.
    mixture_correction, q_from : optional
        As for `evaluate`.
    columns : dict, optional
        A header, or a column's number from 1, for each name that the table calls otherwise. None leaves a
        column unread.
    units : dict, optional
        The unit of each column whose header has none, or the wrong one.
    sheet : str or int, optional
        The worksheet, by its name or its number from 1.
    missing : list, optional
        The codes that mark a missing value, such as -999.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers do not show it.
    encoding : str, optional
        The encoding of a text file, such as "cp1250".
    p_atmosphere : float or str, optional
        The atmospheric pressure in Pa, which is added to gauge pressures. It may also be a column.
    **inputs : float, str or array
        The tube's fields such as `D` in m; `inclination` in degrees; `length` in m; `dp` in Pa;
        `m_refrigerant` in kg/s; `j_l` and
        `j_v` in m/s; `inlet_subcooling` in J/kg; properties such as `sigma`; and the methods' constants,
        each of which may also have one value for each row.

    Returns
    -------
    xarray.Dataset
        `bias`, `mad`, `within_10`, `within_20`, `within_30` and `count` by method, best first. Flow patterns
        have `correct`, `count` and `confusion` in their place. Each statistic is given again with the suffix
        `_in_range`, and with ``by="fluid"`` again with `_by_fluid`. `measured` and `predicted` lie along
        `point`, one for each row. As in a sweep, the methods lie along `h_method`, `dpdz_method` and so on.
    """
    arguments = dict(locals())
    specs = [spec if _is_family(spec) else one_method(spec) for spec in as_list(methods)]
    inputs = given_inputs(arguments, specs, "data", "methods", "only", "by")
    points = Measurements(data, measured_variable(specs), only, inputs)
    selected = select_methods(specs, [row_group.tube for row_group in points.row_groups])
    constants = points.constants([entry.method for entry in selected])
    predictions, left_out = _predictions(points, selected, constants)
    points.reject_unpredicted(list(predictions.values()))
    points.warn_of_slips(predictions.values())
    _note_unlike_points(points, predictions)
    name_idle_columns(
        points, [entry.method for entry in selected if entry.method.name in predictions], constants
    )
    groupings = [] if by is None else as_list(by)
    dataset = _dataset(points, predictions, groupings)
    request = recorded(
        {"methods": list(predictions), "only": only} | ({"by": groupings} if by else {}) | inputs
    )
    methods_by_name = {entry.method.name: entry.method for entry in selected}
    best = dataset[f"{points.variable}_method"].values[:_MOST_EXPLAINED]
    reasons = [_commonest_reason(points, methods_by_name[name], constants) for name in best]
    dataset.attrs = provenance_attributes(request, (row_group.fluid for row_group in points.row_groups)) | {
        "fastboil_result": "comparison",
        "variable": points.variable,
        "source": points.table.source,
        "report": points.report,
        "out_of_range": "\n".join(filter(None, reasons)),
        "left_out": "\n".join(left_out),
    }
    return dataset


def _predictions(
    points: Measurements, selected: Iterable[Selected], constants: Constants
) -> tuple[dict[str, PredictedRows], list[str]]:
    """What each method predicts, by its name; and why the other members of a family cannot run."""
    predictions, left_out = {}, []
    for entry in selected:
        prediction = points.predict(entry.method, constants)
        if len(prediction.refusals) < len(points.row_groups):
            predictions[entry.method.name] = prediction
        elif entry.named:
            raise NotApplicable(f"{prediction.refusals[0].cause}\n{points.table.report}")
        else:
            left_out.append(prediction.refusals[0].cause)
    if not predictions:
        raise NotApplicable(f"No method can run. {left_out[0]}\n{points.table.report}")
    return predictions, left_out


def _commonest_reason(points: Measurements, method: Method, constants: Constants) -> str:
    from fastboil.advice.reasons import ModelRun, commonest_reason

    runs = []
    for group in points.row_groups:
        counted = points.causes[group.rows] == ""
        with suppress(NotApplicable):
            model, numbers = group.model(method, constants)
            inputs = {name: np.broadcast_to(value, counted.shape)[counted] for name, value in numbers.items()}
            if counted.any():
                runs.append(ModelRun(method.name, model, inputs))
    return commonest_reason(runs)


def _statistics(
    errors: np.ndarray, flags: np.ndarray, masks: Iterable[np.ndarray], is_pattern: bool
) -> Iterator[tuple[str, np.ndarray, dict[str, str]]]:
    """Each statistic's name, its values by method and mask, and its attributes."""
    score, meanings = (pattern_scores, PATTERN_MEANINGS) if is_pattern else (scores, MEANINGS)
    for suffix, chosen in (("", errors), ("_in_range", np.where(flags == 0, errors, np.nan))):
        table = [[score(row[mask]) for mask in masks] for row in chosen]
        for name, meaning in meanings.items():
            values = np.array([[found[name] for found in row] for row in table])
            yield name + suffix, values, {"long_name": meaning + suffix.replace("_", " "), "units": "1"}


def _groups(points: Measurements, column: str) -> dict[str, np.ndarray]:
    """The rows of each value of a column: numbers in rising order, and words in the order that they come."""
    labels = points.labels(str(column))
    distinct = list(dict.fromkeys(labels))
    if len(distinct) > MOST_GROUPS:
        raise InputError(
            f"by={column!r} makes {len(distinct):,} groups, more than the limit of {MOST_GROUPS:,}."
        )
    with suppress(ValueError):
        distinct = sorted(distinct, key=float)
    return {label: np.flatnonzero(labels == label) for label in distinct}


def _dataset(points: Measurements, predictions: Mapping[str, PredictedRows], by: list[str]) -> "xr.Dataset":
    import xarray as xr

    from fastboil.evaluation.labelled import variable_attributes

    predicted = np.array([prediction.values for prediction in predictions.values()])
    flags = np.array([prediction.flags for prediction in predictions.values()])
    measured = np.where(points.causes == "", points.measured, np.nan)
    is_pattern = points.variable == "regime"
    if is_pattern:
        errors = class_of(predicted, measured) - class_of(measured, predicted)
    else:
        errors = predicted / measured - 1
    attributes, by_method = variable_attributes(points.variable), f"{points.variable}_method"
    variables: dict[str, Any] = {
        name: (by_method, values[:, 0], words)
        for name, values, words in _statistics(errors, flags, [np.arange(len(points))], is_pattern)
    }
    coords: dict[str, Any] = {}
    for column in by:
        dim, groups = re.sub(r"\W+", "_", f"by_{column}").rstrip("_"), _groups(points, column)
        coords[dim] = (dim, np.array(list(groups), dtype=object), {"long_name": str(column)})
        for name, values, words in _statistics(errors, flags, groups.values(), is_pattern):
            variables[f"{name}_{dim}"] = ((by_method, dim), values, words)
    if is_pattern:
        coords |= {"observed_class": list(CLASSES), "predicted_class": list(CLASSES)}
        dims = (by_method, "observed_class", "predicted_class")
        variables["confusion"] = (
            dims,
            confusion(measured, predicted),
            {"long_name": "number of points", "units": "1"},
        )
    variables["measured"] = ("point", points.measured, attributes)
    variables["predicted"] = ((by_method, "point"), predicted, attributes)
    variables["predicted_flags"] = ((by_method, "point"), flags, flag_attributes("predicted"))
    coords |= {
        by_method: list(predictions),
        "line": ("point", points.lines, {"long_name": "line of the file, or row of the DataFrame, from 1"}),
        "fluid": ("point", points.fluid_names),
        "tube": ("point", points.tube_names),
        "cause": ("point", points.causes, {"long_name": "why the row is not counted; blank if it is"}),
    }
    coords |= {
        name: ("point", column, column_quantity(name).attributes)
        for name, column in points.columns.items()
        if name in points.used
    }
    dataset = xr.Dataset(variables, coords)
    # A method that predicts only a few easy points must not head the list.
    is_partial = dataset["count"].values < _FAIR_COVERAGE * dataset["count"].values.max()
    misfit = -dataset["correct"] if is_pattern else dataset["mad"]
    return dataset.isel({by_method: np.lexsort((misfit, is_partial))})


def _note_unlike_points(points: Measurements, predictions: Mapping[str, PredictedRows]) -> None:
    """A plain-tube method and a microfin method are not rivals, though one table lists them both."""
    has_value = np.isfinite([prediction.values for prediction in predictions.values()])
    covered = has_value[:, points.causes == ""]
    covered = covered[covered.any(axis=1)].astype(float)
    if (covered @ covered.T).all():
        return
    if "tube" in points.table.values:
        label = next(filter(None, points.table.labels("tube")), "plain")
        how = "Rank one kind of tube at a time"
    else:
        label, how = "plain", "Add a column tube that names each row's kind, and rank one kind at a time"
    points.notes.append(
        f"Some of these methods have no point in common, so their ranks do not compare. {how}, "
        f"as with only={{'tube': {label!r}}} (--only {shlex.quote(f'tube={label}')})."
    )

"""`fit`: least squares on the logarithm of predicted / measured, with intervals and cross-validation."""

import json
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import fastboil
from fastboil.declarations.method import VARIABLE_OF_FAMILY, Constant, Method
from fastboil.errors import InputError, NotApplicable, suggest, suggests_keywords, warn
from fastboil.evaluation.arguments import MethodLike, MixtureCorrection, Number, Numbers
from fastboil.evaluation.inputs import quantity_of
from fastboil.evaluation.selection import one_method, select_methods
from fastboil.fluids import FluidLike
from fastboil.lab.comparing.comparison import as_list, given_inputs, measured_variable
from fastboil.lab.comparing.scores import scores
from fastboil.lab.fits.drift import sample_predictions
from fastboil.lab.fits.fitted import MULTIPLIER, RANGED, Fit, Scaled, check_name, make_fit, tube_kind
from fastboil.lab.measured.columns import DataLike
from fastboil.lab.measured.idle_columns import name_idle_columns
from fastboil.lab.measured.measurements import Measurements
from fastboil.lab.measured.row_group import RowGroup
from fastboil.lab.measured.row_tubes import TubeArgument
from fastboil.units.conversion import to_si
from fastboil.wording import joined

_FOLDS = 10
_MOST_GROUP_FOLDS = 30
_SEED = 0
_FAILED = 30.0  # the residual of a point at which trial constants give no value
_SEPARABLE = 1e-6  # the smallest singular value of the scaled Jacobian that tells constants apart

_NO_EFFECT = 1e-12  # a constant whose column of the Jacobian is shorter than this changes nothing
_NEAR_ZERO = 1e-3  # a starting value below this says nothing of the constant's scale
_SOLVER_TOLERANCE = 1e-12
_MOST_EVALUATIONS = 300
_SPARE_POINTS = 2  # beyond one for each constant, so that a fit without any one point still has a residual
_UPPER_QUANTILE = 0.975  # of a two-sided 95 % interval

Residuals = Callable[[np.ndarray], np.ndarray]


class _FittedConstants(NamedTuple):
    values: dict[str, float]
    intervals: dict[str, list[float]]  # the two ends, at 95 %
    errors: np.ndarray  # the logarithm of predicted / measured, at each point that is used
    held_out_errors: np.ndarray  # the same, under a fit that left the point out


@suggests_keywords
def fit(
    data: DataLike,
    method: MethodLike,
    constants: "str | Iterable[str] | Mapping[str, Number | None]" = MULTIPLIER,
    *,
    name: str | None = None,
    group: str | None = None,
    only: Mapping[str, object] | None = None,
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
) -> Fit:
    """Fit a multiplier, or some of a method's declared constants, to measurements.

    Parameters
    ----------
    data : path, DataFrame or Dataset
        A text file or workbook, a DataFrame, or what `reduce` returned.
    method : str or Method
        The one method to fit.
    constants : str, list of str or dict
        The constants to fit, or a dictionary of their starting values.
    name : str, optional
        The fit's name within its family. The default is the method's, with "_fit".
    group : str, optional
        A column, such as the test series, whose groups of rows share their errors. Each is then left out
        whole, for the cross-validation and for the intervals.
    only, fluid, tube, orientation, surface, mixture_correction, q_from : optional
        As for `compare`.
    T_sat, p_sat, G, x, q, dT : float, str or array, optional
        What the data lack, in K, Pa, kg/(m² s), 1, W/m² and K.
    columns, units, sheet, missing, decimal, encoding, p_atmosphere : optional
        How to read the table, as for `compare`.
    **inputs : float, str or array
        As for `compare`. A constant that is given here is held fixed.

    Returns
    -------
    Fit
        It serves wherever a method does, and is in range where the data were.
    """
    arguments = dict(locals())
    base = _method_to_fit(method)
    name = check_name(f"{base.name.partition('.')[2]}_fit" if name is None else name)
    if name == base.name.partition(".")[2]:
        name += "_fit"
    inputs = given_inputs(arguments, [base], "data", "method", "constants", "name", "group", "only")
    points = Measurements(data, measured_variable([base]), only, inputs)
    select_methods([base], [row_group.tube for row_group in points.row_groups])
    fixed = _fixed_constants(base, points)
    start = _starting_values(base, constants, fixed, points)
    trial = replace(base, formula=Scaled(base, {}), constants={**base.constants, MULTIPLIER: Constant(1.0)})

    first = points.predict(trial, fixed | start)
    points.reject(first.values <= 0, "the method gives zero there")
    points.reject_unpredicted([first])
    points.warn_of_slips([first] if list(start) == [MULTIPLIER] else [])  # other starts may be far out
    name_idle_columns(points, [trial], fixed | start)
    used = points.causes == ""
    row_groups = [row_group for row_group in points.row_groups if used[row_group.rows].any()]
    orientations = {orientation for row_group in row_groups for orientation in row_group.orientations}
    if len(orientations) > 1:
        raise InputError(f"A fit is for one orientation. {_how_to_choose_orientation(points, used)}")
    fitted = _least_squares(points, trial, fixed, start, group)

    before = points.predict(base, fixed).values[used] / points.measured[used] - 1
    deviations = {"": np.expm1(fitted.errors), "cv_": np.expm1(fitted.held_out_errors), "before_": before}
    statistics: dict[str, float] = {}
    for prefix, deviation in deviations.items():
        statistics |= {prefix + key: value for key, value in scores(deviation).items()}
    record: dict[str, object] = {
        "name": name,
        "method": base.name,
        "source": points.table.source,
        "fastboil_version": fastboil.__version__,
        "fluids": sorted({row_group.fluid.name for row_group in row_groups}),
        "tubes": sorted({tube_kind(row_group.tube) for row_group in row_groups}),
        "orientation": orientations.pop(),
        "mixture_correction": _mixture_setting(base, points.options.mixture_correction, row_groups),
        "values": fitted.values,
        "intervals": fitted.intervals,
        "fixed": fixed,
        "valid": _range_of_data(points, points.predict(trial, fixed | fitted.values).values, used),
        "statistics": {key: round(value, 6) for key, value in statistics.items() if np.isfinite(value)},
    }
    record["check"] = sample_predictions(make_fit(base, json.dumps(record)), row_groups, used)
    return replace(make_fit(base, json.dumps(record)), report=points.report)


def _method_to_fit(method: MethodLike) -> Method:
    if isinstance(method, list | tuple) or (isinstance(method, str) and method in VARIABLE_OF_FAMILY):
        raise InputError(f"Fit one method at a time, not {method!r:.80}. To rank several, use compare.")
    base = one_method(method)
    if isinstance(base, Fit):
        raise InputError(f"{base.name} is a fit already. Fit {base.base.name} to the new data instead.")
    if base.variable == "regime":
        raise InputError(
            f"{base.name} gives a flow pattern, which cannot be fitted. Use compare to score it."
        )
    return base


def _fixed_constants(base: Method, points: Measurements) -> dict[str, float]:
    """The constants that were given as arguments, and so are not fitted."""
    given = points.constants([base])
    if foreign := [name for name in given if name not in base.constants]:
        raise InputError(
            f"A fit cannot keep {foreign[0]}, which is not a constant of {base.name}. Leave it out."
        )
    if varied := [name for name, value in given.items() if np.ndim(value)]:
        raise InputError(f"A fit keeps one value of {varied[0]}. Give one number.")
    return {name: float(value) for name, value in given.items()}


def _least_squares(
    points: Measurements, trial: Method, fixed: dict[str, float], start: dict[str, float], group: str | None
) -> _FittedConstants:
    """Fit the constants of `trial` that have a `start`, on the points that are usable."""
    used = points.causes == ""
    fewest = len(start) + _SPARE_POINTS
    if used.sum() < fewest:
        raise InputError(f"Fitting {joined(start)} takes {fewest} points or more, not {used.sum()}.")

    def as_values(parameters: np.ndarray) -> dict[str, float]:
        """The multiplier is fitted as its logarithm, so that it and its interval stay positive."""
        return {
            name: float(np.exp(parameter) if name == MULTIPLIER else parameter)
            for name, parameter in zip(start, parameters, strict=True)
        }

    def residuals(parameters: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            predicted = points.predict(trial, fixed | as_values(parameters)).values
            return np.log(predicted[used] / points.measured[used])

    guess = np.array([np.log(value) if name == MULTIPLIER else value for name, value in start.items()])
    best, jacobian = _solve(residuals, guess, slice(None))
    errors = residuals(best)
    if not np.isfinite(errors).all():
        raise InputError(
            f"The fit of {', '.join(start)} ends where {trial.name} has no value. Try other starting values."
        )
    _require_separable(jacobian, list(start), trial)
    folds = _folds(points.labels(group)[used] if group else None, errors.size)
    refits, held_out = _cross_validate(residuals, best, folds)
    margin = _jackknife_margin(refits) if group else _linear_margin(errors, jacobian)
    lows, highs = as_values(best - margin), as_values(best + margin)
    if vague := [name for name in start if lows[name] <= 0 <= highs[name]]:
        warn(f"The data hardly determine {joined(vague)}: the confidence interval includes zero.")
    intervals = {name: [lows[name], highs[name]] for name in start}
    return _FittedConstants(as_values(best), intervals, errors, held_out)


def _how_to_choose_orientation(points: Measurements, used: np.ndarray) -> str:
    """An inclination overrides the column `orientation`."""
    column = "inclination" if "inclination" in points.columns else "orientation"
    if column not in points.table.values:
        return "Fit the level rows and the steep ones apart."
    label = next(label for label in points.labels(column)[used] if label not in ("", "nan"))
    return f"Choose its rows, as with only={{{column!r}: {label!r}}} (--only {column}={label})."


def _mixture_setting(base: Method, option: str, row_groups: list[RowGroup]) -> str:
    """The constants hold only with the blend correction that they were fitted with, so the fit keeps it."""
    if base.family not in ("boiling", "condensation") or not any(each.fluid.zeotropic for each in row_groups):
        return "off" if option == "off" else "authors"
    if option != "off" and base.mixture:
        return "authors"
    if option == "on":
        return "Shah" if base.family == "boiling" else "Silver-Bell-Ghaly"
    return "in the fit"


def _starting_values(
    base: Method, wanted: object, fixed: Mapping[str, float], points: Measurements
) -> dict[str, float]:
    names = as_list(wanted)
    known = [MULTIPLIER, *base.constants]
    if not names:
        raise InputError(f"Name a constant to fit: {', '.join(known)}.")
    start = {}
    for name in names:
        if name not in known:
            raise InputError(
                f"{base.name} has no constant {name!r}, only {', '.join(known)}.{suggest(name, known)}"
            )
        if name in fixed:
            raise InputError(
                f"{name} is both given and fitted. Give its starting value as constants={{{name!r}: ...}}."
            )
        value = wanted[name] if isinstance(wanted, Mapping) else None
        value = _published(base, name, points) if value is None else to_si(value, quantity_of(name))
        if type(value) is not float or not np.isfinite(value) or (name == MULTIPLIER and value <= 0):
            raise InputError(f"{name} cannot start from {value!r}.")
        start[name] = value
    return start


def _published(base: Method, name: str, points: Measurements) -> float:
    """The constant's published value for the first row, or 1 where there is none."""
    default = base.constants[name].default if name in base.constants else 1.0
    if not callable(default):
        return float(default)
    for row_group in points.row_groups:
        with suppress(NotApplicable):
            if base.suits(row_group.tube):
                sat = row_group.fluid.state(row_group.numbers)
                return float(np.nanmean(default(sat, row_group.tube)))
    return 1.0


def _solve(
    residuals: Residuals, guess: np.ndarray, rows: np.ndarray | slice
) -> tuple[np.ndarray, np.ndarray]:
    from scipy.optimize import least_squares

    def finite(parameters: np.ndarray) -> np.ndarray:
        return np.nan_to_num(residuals(parameters)[rows], nan=_FAILED, posinf=_FAILED, neginf=-_FAILED)

    # The step is wide enough to stand clear of the tolerance of a q–dT solve within the method.
    scale = np.where(abs(guess) > _NEAR_ZERO, abs(guess), 1.0)
    found = least_squares(
        finite,
        guess,
        "3-point",
        x_scale=scale,
        xtol=_SOLVER_TOLERANCE,
        ftol=_SOLVER_TOLERANCE,
        gtol=_SOLVER_TOLERANCE,
        max_nfev=_MOST_EVALUATIONS,
    )
    if not found.success:
        raise InputError("The fit does not converge. Fit fewer constants, or give starting values.")
    return found.x, found.jac


def _require_separable(jacobian: np.ndarray, names: list[str], base: Method) -> None:
    lengths = np.linalg.norm(jacobian, axis=0)
    if idle := [name for name, length in zip(names, lengths, strict=True) if length < _NO_EFFECT]:
        raise InputError(
            f"{joined(idle)} has no effect on {base.name} at these points, near the value reached. "
            "Fit a multiplier, or give another starting value."
        )
    if np.linalg.svd(jacobian / lengths, compute_uv=False)[-1] < _SEPARABLE:
        raise InputError(f"These data cannot tell {joined(names)} apart. Fit fewer constants.")


def _folds(labels: np.ndarray | None, count: int) -> np.ndarray:
    """The fold of each point."""
    if labels is None:
        return np.random.default_rng(_SEED).permutation(count) % _FOLDS
    distinct, groups = np.unique(labels, return_inverse=True)
    if distinct.size < 2:
        raise InputError("The group column has one value only, so no group can be left out.")
    return np.random.default_rng(_SEED).permutation(distinct.size)[groups] % _MOST_GROUP_FOLDS


def _cross_validate(
    residuals: Residuals, best: np.ndarray, folds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The parameters without each fold, and each point's residual under the fit that left it out."""
    refits, held_out = [], np.empty(folds.size)
    for fold in np.unique(folds):
        refits.append(_solve(residuals, best, folds != fold)[0])
        held_out[folds == fold] = residuals(refits[-1])[folds == fold]
    return np.array(refits), held_out


def _student_t(freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, _UPPER_QUANTILE))


def _linear_margin(errors: np.ndarray, jacobian: np.ndarray) -> np.ndarray:
    freedom = errors.size - jacobian.shape[1]
    covariance = errors @ errors / freedom * np.linalg.inv(jacobian.T @ jacobian)
    return _student_t(freedom) * np.sqrt(np.diag(covariance))


def _jackknife_margin(refits: np.ndarray) -> np.ndarray:
    freedom = len(refits) - 1
    return _student_t(freedom) * np.sqrt(freedom * refits.var(axis=0))


def _range_of_data(points: Measurements, fitted: np.ndarray, used: np.ndarray) -> dict[str, list[float]]:
    seen: dict[str, list[float]] = {name: [] for name in RANGED}
    for row_group in points.row_groups:
        numbers = dict(row_group.numbers)
        if not row_group.fluid.extra_inputs:  # a range of temperature means the same for every fluid
            with np.errstate(all="ignore"):
                numbers["T_sat"] = row_group.fluid.state(numbers).T_sat
        for name, values in numbers.items():
            if name not in seen:
                continue
            kept = np.broadcast_to(values, row_group.rows.shape)[used[row_group.rows]]
            if kept.size:
                seen[name] += [float(kept.min()), float(kept.max())]
    if seen["q"] and seen["dT"]:  # each covers only some of the rows
        if points.variable == "h":
            q = np.where(np.isnan(points.columns["q"]), points.columns["dT"] * fitted, points.columns["q"])
            seen["q"] = [float(np.nanmin(q[used])), float(np.nanmax(q[used]))]
        seen["dT"] = []
    return {name: [float(f"{end(ends):.12g}") for end in (min, max)] for name, ends in seen.items() if ends}

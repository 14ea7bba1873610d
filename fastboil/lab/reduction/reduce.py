"""`reduce`: a rig and its readings in, a dataset of measured points out."""

import numbers
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fastboil.errors import InputError, suggest, suggests_keywords, warn
from fastboil.files import PathLike
from fastboil.lab.reduction.balance import Values, has_pressure_drop
from fastboil.lab.reduction.causes import Fault, cause_attributes, is_fatal
from fastboil.lab.reduction.experiment import Experiment
from fastboil.lab.reduction.glossary import RESULTS
from fastboil.lab.reduction.instruments import Z_95
from fastboil.lab.reduction.readings import read_readings
from fastboil.lab.reduction.rig import BUNDLE, SEGMENTED, TUBE_IN_TUBE, read_rig
from fastboil.lab.reduction.uncertainty import effects, intervals
from fastboil.quantities import QUANTITIES
from fastboil.wording import joined

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

UNCERTAINTIES = ("first-order", "monte-carlo", "none")
SAMPLE_LIMITS = (100, 100_000)
MOST_DRAWS = 200_000_000  # samples × points
_UNCERTAIN = ("h", "dpdz", "q", "x", "G", "T_sat")
_FLAGGED = ("h", "dpdz")
_OF_H = ("h", "dT")
_OF_OVERALL = ("U", "share_wall", "share_secondary")
_SEED_LIMITS = (0, 2**63 - 1)


class _MonteCarlo(NamedTuple):
    samples: int
    seed: int


class _Described(NamedTuple):
    """A variable of the result, before it has dimensions. Its axes are runs, points and any instruments."""

    values: np.ndarray
    attributes: Mapping[str, object]


@suggests_keywords
def reduce(
    rig: "PathLike | Mapping[str, Any]",
    readings: "PathLike | pd.DataFrame",
    *,
    uncertainty: str | None = None,
    samples: int = 10_000,
    seed: int = 0,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    missing: Iterable[str | float] | str | float = (),
    decimal: str | None = None,
    encoding: str | None = None,
    p_atmosphere: float | str | None = None,
) -> "xr.Dataset":
    """Reduce a test rig's readings to `h` and `dpdz`, at their `T_sat`, `G`, `x` and `q`.

    Parameters
    ----------
    rig : path or dict
        The rig's TOML file, or a dictionary with its keys.
    readings : path or DataFrame
        A text file or workbook with one row for each run.
    uncertainty : {"first-order", "monte-carlo", "none"}, optional
        How to propagate the instruments' accuracies. The default is first-order, if the rig states any.
    samples : int
        The number of Monte Carlo samples.
    seed : int
        The seed from which they are drawn.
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

    Returns
    -------
    xarray.Dataset
        The points in SI. An impossible one is NaN, with its cause in `h_flags`, `dpdz_flags` and `cause`.
        Every uncertainty covers 95 %.
    """
    described = read_rig(rig)
    method = _method(uncertainty, bool(described.accuracy), samples, seed)
    form: dict[str, Any] = {"columns": columns, "units": units, "sheet": sheet, "missing": missing}
    form |= {"decimal": decimal, "encoding": encoding, "p_atmosphere": p_atmosphere}
    experiment = Experiment(described, read_readings(described, readings, form))
    if method == "monte-carlo" and samples * np.prod(experiment.shape) > MOST_DRAWS:
        raise InputError(
            f"{samples:,} samples of {np.prod(experiment.shape):,} points are more than the limit of "
            f"{MOST_DRAWS:,} draws. Use fewer samples or runs, or first-order uncertainty."
        )
    outcome = experiment.run(experiment.inputs)
    values = {name: experiment.spread(outcome.values[name]) for name in RESULTS if name in outcome.values}
    causes = {"h": outcome.h_causes, "dpdz": outcome.dpdz_causes}
    flags = {name: experiment.flags(causes[name]) for name in _FLAGGED if name in values}
    if described.kind == TUBE_IN_TUBE and has_pressure_drop(experiment.inputs) and "dpdz" not in values:
        warn(f"There is no dpdz: the void fraction needs the surface tension, which {described.fluid} lacks.")
    _blank(values, flags)
    variables = {name: _Described(value, RESULTS[name].attributes) for name, value in values.items()}
    monte_carlo = _MonteCarlo(int(samples), int(seed)) if method == "monte-carlo" else None
    if method != "none":
        variables |= _uncertainties(experiment, experiment.inputs | outcome.settled, values, monte_carlo)
        # To first order, an uncertainty as large as h itself means that the resistance could be zero.
        widest = np.inf if monte_carlo else values["h"]
        unbounded = ~(variables["h_uncertainty"].values < widest)
        flags["h"][unbounded & ~is_fatal(flags["h"])] |= Fault.UNBOUNDED_UNCERTAINTY.value
    words = experiment.words(np.bitwise_or.reduce(list(flags.values())))
    experiment.warn_of(words, "points are flagged")
    variables |= {f"{name}_flags": _Described(bits, cause_attributes(name)) for name, bits in flags.items()}
    variables["cause"] = _Described(words, {"long_name": "why a point is flagged"})
    options: dict[str, object] = {"uncertainty": method}
    if monte_carlo:
        options |= monte_carlo._asdict()
    return _dataset(experiment, variables, options)


def _method(uncertainty: str | None, has_accuracies: bool, samples: int, seed: int) -> str:
    if uncertainty is None:
        return "first-order" if has_accuracies else "none"
    if uncertainty not in UNCERTAINTIES:
        raise InputError(
            f"uncertainty must be {joined(map(repr, UNCERTAINTIES), 'or')}, not {uncertainty!r:.60}."
            f"{suggest(uncertainty, UNCERTAINTIES)}"
        )
    if uncertainty != "none" and not has_accuracies:
        raise InputError("An uncertainty needs the instruments' accuracies, under [accuracy] in the rig.")
    for name, value, (low, high) in (("samples", samples, SAMPLE_LIMITS), ("seed", seed, _SEED_LIMITS)):
        if not isinstance(value, numbers.Real) or not low <= value <= high or value % 1:  # type: ignore[operator]
            raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r:.60}.")
    return uncertainty


def _blank(values: dict[str, np.ndarray], flags: Mapping[str, np.ndarray]) -> None:
    """Blank what a fault makes meaningless. The rest stays, since it shows where the fault lies."""
    of_h = flags["h"]
    for name, value in values.items():
        blank = ((of_h & (Fault.MISSING_READING | Fault.IMPOSSIBLE_READING).value) != 0) | ~np.isfinite(value)
        if name in _OF_H:
            blank |= is_fatal(of_h)
        elif name in _OF_OVERALL:
            blank |= is_fatal(of_h) & (of_h != Fault.NEGATIVE_RESISTANCE.value)
        elif name == "dpdz":
            blank |= is_fatal(flags["dpdz"])
        elif name == "q":
            blank |= value < 0
        value[blank] = np.nan


def _uncertainties(
    experiment: Experiment, inputs: Values, values: Mapping[str, np.ndarray], monte_carlo: _MonteCarlo | None
) -> dict[str, _Described]:
    if not experiment.instruments:
        raise InputError("[accuracy] names none of the readings and dimensions that this reduction uses.")
    if exact := [name for name in experiment.readings.values if name not in experiment.rig.accuracy]:
        warn(
            f"[accuracy] lacks {', '.join(exact)}, so the uncertainty is too small. "
            "Give 0 for one that is exact."
        )
    names = [name for name in _UNCERTAIN if name in values]
    moved = effects(experiment, inputs, names)
    drawn_ends = (
        intervals(experiment, inputs, names, monte_carlo.samples, monte_carlo.seed) if monte_carlo else {}
    )
    variables = {}

    def add(name: str, numbers: np.ndarray, unit: str, long_name: str) -> None:
        variables[name] = _Described(numbers, {"units": unit, "long_name": long_name})

    for name in names:
        unit = RESULTS[name].unit
        nan_where_blank = np.where(np.isnan(values[name]), np.nan, 1.0)
        with np.errstate(all="ignore"):
            variance = (moved[name] ** 2).sum(axis=0)
            if monte_carlo:
                low, high = nan_where_blank * drawn_ends[name]
            else:
                margin = Z_95 * np.sqrt(variance)
                low, high = values[name] - margin, values[name] + margin
            add(
                f"{name}_uncertainty",
                (high - low) / 2,
                unit,
                f"half the width of the 95 % interval of {name}",
            )
            if name in _FLAGGED:
                add(f"{name}_low", low, unit, f"lower end of the 95 % interval of {name}")
                add(f"{name}_high", high, unit, f"upper end of the 95 % interval of {name}")
                shares = np.moveaxis(nan_where_blank * moved[name] ** 2 / variance, 0, -1)
                meaning = f"instrument's share of the variance of {name}, to first order"
                add(f"{name}_share", shares, "1", meaning)
    return variables


def _dataset(
    experiment: Experiment, variables: Mapping[str, _Described], options: dict[str, object]
) -> "xr.Dataset":
    import xarray as xr

    rig, sizes = experiment.rig, {"run": experiment.shape[0], **experiment.point_sizes}
    coords = experiment.run_coordinates() | {
        name: np.arange(1, size + 1) for name, size in experiment.point_sizes.items()
    }
    position = rig.stations * rig.numbers["length"]
    if rig.kind in (SEGMENTED, BUNDLE):
        z = ("station", position) if rig.kind == BUNDLE else ("segment", (position[:-1] + position[1:]) / 2)
        coords["z"] = (*z, {"units": "m", "long_name": "position along the tube"})
    coords |= {"fluid": rig.fluid.name, "tube": type(rig.tube).__name__}
    coords |= {name: ((), value, QUANTITIES[name].attributes) for name, value in rig.tube.numbers.items()}
    coords |= {name: value for name, value in rig.tube.settings if name == "surface"}
    if options["uncertainty"] != "none":
        coords["instrument"] = experiment.instruments
    data = {}
    for name, (values, attributes) in variables.items():
        dims = [*sizes, "instrument"] if values.ndim == 3 else list(sizes)
        data[name] = (dims, values.reshape(*sizes.values(), *values.shape[2:]), attributes)
    process = "evaporating" if rig.sign > 0 else "condensing"
    return xr.Dataset(
        data, coords, experiment.attributes("reduction", options) | {"kind": rig.kind, "process": process}
    )


def as_table(dataset: "xr.Dataset") -> "pd.DataFrame":
    """One row for each point, with a column for each instrument's share."""
    shares = [name for name in dataset.data_vars if "instrument" in dataset[name].dims]
    flat = dataset.drop_dims("instrument", errors="ignore").assign(
        {
            f"{name}_{instrument}": dataset[name].sel(instrument=instrument, drop=True)
            for name in shares
            for instrument in dataset["instrument"].values
        }
    )
    dims = list(dataset["cause"].dims)
    frame = flat.to_dataframe(dim_order=dims).reset_index()
    first = [*dims, *(name for name in flat.coords if name not in dims)]
    frame = frame[first + [name for name in frame.columns if name not in first]]
    frame.attrs["units"] = {name: flat[name].attrs["units"] for name in frame if "units" in flat[name].attrs}
    return frame

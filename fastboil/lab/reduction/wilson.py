"""The Wilson plot: separate the two sides' coefficients by varying the secondary stream's flow.

Each run gives 1/U - R_wall = R_secondary + 1/h. The classic plot holds h constant and finds the factor
of the secondary side's correlation from the slope. The modified one lets h
vary as a power of q and G, and can fit the exponent of the secondary stream's Reynolds number.
"""

import numbers
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fastboil.errors import InputError, suggest, suggests_keywords, warn
from fastboil.files import PathLike
from fastboil.lab.reduction.causes import Fault, cause_attributes, is_fatal
from fastboil.lab.reduction.experiment import Experiment
from fastboil.lab.reduction.glossary import DIMENSIONS, RESULTS
from fastboil.lab.reduction.instruments import Z_95
from fastboil.lab.reduction.readings import read_readings
from fastboil.lab.reduction.rig import POWER_LAW, read_rig
from fastboil.lab.reduction.uncertainty import effects
from fastboil.lab.reduction.wilson_fit import LARGEST_EXPONENT, Line, fit_line

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

FORMS = ("classic", "modified")
FIT = "fit"
_BASES = {"q": "q", "G": "G", "Re": "Re_secondary"}
_MOST_PASSES = 30
_SETTLED = 1e-7  # a pass that changes the factor and the exponent of Re by less than this is the last
_LEAST_SPAN = 1.1  # largest over smallest secondary resistance
_STEADY = 1.15  # largest over smallest q or G that still counts as constant


@suggests_keywords
def wilson_plot(
    rig: "PathLike | Mapping[str, Any]",
    readings: "PathLike | pd.DataFrame",
    *,
    form: str | None = None,
    exponents: Mapping[str, float | str] | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    missing: Iterable[str | float] | str | float = (),
    decimal: str | None = None,
    encoding: str | None = None,
    p_atmosphere: float | str | None = None,
) -> "xr.Dataset":
    """Fit the `factor` of a rig's secondary side, and the refrigerant's `h`, with 95 % intervals.

    Parameters
    ----------
    rig : path or dict
        The rig's TOML file, or a dictionary with its keys.
    readings : path or DataFrame
        A text file or workbook with one row for each run.
    form : {"classic", "modified"}, optional
        The classic plot holds h constant. It is the default, unless `exponents` are given.
    exponents : dict, optional
        A number, or "fit", for "q" and "G" (on which h depends) and "Re" (of a power-law secondary side).
        The default of the modified form is ``{"q": "fit"}``.
    columns, units, sheet, missing, decimal, encoding, p_atmosphere : optional
        How to read the table, as for `reduce`.

    Returns
    -------
    xarray.Dataset
        `factor`, `h` in W/(m² K) and any exponents, each with `_low` and `_high`, and the plot's points.
        The attribute `rig_lines` holds the result as lines for the rig file.
    """
    described = read_rig(rig)
    powers = _exponents(form, exponents, described.correlation)
    reading: dict[str, Any] = {"columns": columns, "units": units, "sheet": sheet, "missing": missing}
    reading |= {"decimal": decimal, "encoding": encoding, "p_atmosphere": p_atmosphere}
    experiment = Experiment(described, read_readings(described, readings, reading, needs_quality=False))
    if powers.get("Re", FIT) != FIT:
        described.numbers["reynolds_exponent"] = powers.pop("Re")
    runs = _Runs.of(experiment, powers)
    line = _settled_line(experiment, runs, powers)
    experiment.warn_of(runs.words(experiment), "runs are flagged, and the impossible ones left out")
    _warn_if_unsteady(experiment, runs, powers)
    return _dataset(experiment, runs, line, powers)


def _exponents(form: str | None, given: object, correlation: str) -> dict[str, Any]:
    if form not in (None, *FORMS):
        raise InputError(f"form must be 'classic' or 'modified', not {form!r:.60}.")
    if not isinstance(given, Mapping | None):
        raise InputError("exponents must be a dictionary, such as {'q': 0.7} or {'G': 0.8, 'Re': 'fit'}.")
    if form == "classic" and given:
        raise InputError("The classic Wilson plot has no exponents. Use the modified form.")
    for name, value in (given or {}).items():
        if name not in _BASES:
            raise InputError(
                f"There is no exponent of {name!r:.60}, only of q, G and Re.{suggest(name, _BASES)}"
            )
        if not (value == FIT or (isinstance(value, numbers.Real) and abs(float(value)) <= LARGEST_EXPONENT)):
            raise InputError(
                f"The exponent of {name} must be 'fit' or from {-LARGEST_EXPONENT:g} to "
                f"{LARGEST_EXPONENT:g}, not {value!r:.60}."
            )
        if name == "Re" and correlation != POWER_LAW:
            raise InputError(
                f'An exponent of Re needs correlation = "{POWER_LAW}" under [secondary] in the rig.'
            )
    chosen = given or ({"q": FIT} if form == "modified" else {})
    return {name: value if value == FIT else float(value) for name, value in chosen.items()}


@dataclass(frozen=True)
class _Runs:
    """Which points can be used. The points of one run share their errors, so each run counts once."""

    flags: np.ndarray
    settled: dict[str, np.ndarray]
    values: dict[str, np.ndarray]

    @classmethod
    def of(cls, experiment: Experiment, powers: Collection[str]) -> "_Runs":
        outcome = experiment.run(experiment.inputs)
        if "G" in powers and "G" not in outcome.values:
            raise InputError("An exponent of G needs the refrigerant's flow, m_refrigerant, in the readings.")
        # With the factor still unknown, only the wall can make a resistance impossible.
        causes = outcome.h_causes | {Fault.NEGATIVE_RESISTANCE: ~(outcome.values["R_films"] > 0)}
        values = {name: experiment.spread(value) for name, value in outcome.values.items()}
        return cls(experiment.flags(causes), outcome.settled, values)

    @property
    def usable(self) -> np.ndarray:
        return ~is_fatal(self.flags)

    @property
    def used(self) -> np.ndarray:
        return np.asarray(self.usable.any(axis=1))

    @property
    def run_flags(self) -> np.ndarray:
        counted = self.usable | ~self.used[:, None]
        return np.bitwise_or.reduce(np.where(counted, self.flags, 0), axis=1).astype(np.uint16)

    def words(self, experiment: Experiment) -> np.ndarray:
        return experiment.words(self.run_flags)

    def mean(self, values: np.ndarray) -> np.ndarray:
        """Over the usable points of each used run."""
        return (
            np.where(self.usable, values, 0).sum(axis=-1)[..., self.used] / self.usable.sum(axis=1)[self.used]
        )

    def centre(self, name: str) -> float:
        return float(np.exp(np.log(self.values[name][self.usable]).mean()))

    def by_run(self, values: np.ndarray) -> np.ndarray:
        spread = np.full(len(self.used), np.nan)
        spread[self.used] = values
        return spread


def _settled_line(experiment: Experiment, runs: _Runs, powers: Mapping[str, Any]) -> Line:
    """Fit, put the result into the rig, and fit again: the wall's viscosity depends on the factor."""
    count, unknowns = int(runs.used.sum()), 2 + list(powers.values()).count(FIT)
    if count <= unknowns:
        causes = experiment.account(runs.words(experiment))
        raise InputError(
            f"A Wilson plot with {unknowns} unknowns needs at least {unknowns + 1} usable runs, and "
            f"{experiment.readings.table.source} has {count}. {causes}".strip()
        )
    R_secondary = runs.mean(runs.values["R_secondary"])
    if R_secondary.max() < _LEAST_SPAN * R_secondary.min():
        raise InputError(
            "The secondary side's coefficient varies by less than 10 %. Vary its flow between runs."
        )
    ratios = {
        name: np.where(runs.usable, runs.values[_BASES[name]], np.nan) / runs.centre(_BASES[name])
        for name in powers
    }
    constants, scatter = experiment.rig.numbers, _relative_scatter(experiment, runs)
    given = {name: power for name, power in powers.items() if power != FIT}
    for _ in range(_MOST_PASSES):
        values = experiment.run(experiment.inputs | runs.settled).values
        R_films, R_secondary = (experiment.spread(values[name]) for name in ("R_films", "R_secondary"))
        line = fit_line(R_films, R_secondary, ratios, given, runs.mean, scatter)
        if not line.slope > 0:
            raise InputError(
                "The overall resistance does not fall as the secondary flow rises, so there is no factor. "
                "The refrigerant's side has probably changed between runs: try the modified form."
            )
        shift = line.exponents.get("Re", 0.0)
        constants["factor"] /= line.slope
        if "Re" in powers:
            constants["factor"] /= runs.centre("Re_secondary") ** shift
            constants["reynolds_exponent"] += shift
        if abs(line.slope - 1) + abs(shift) < _SETTLED:
            return line
    raise InputError("The Wilson plot does not converge. Give some of the exponents as numbers.")


def _misfit_effects(experiment: Experiment, runs: _Runs, line: Line | None = None) -> np.ndarray:
    """What each instrument does to each run's distance from the line: (instruments, used runs)."""
    varied = [name for name in ("q", "G") if line and name in line.exponents]
    moved = effects(experiment, experiment.inputs | runs.settled, ["R_films", "R_secondary", *varied])
    change = moved["R_films"] - moved["R_secondary"]
    if line:
        for name in varied:
            change += line.exponents[name] * line.R_refrigerant * moved[name] / runs.values[name]
    return runs.mean(change)


def _relative_scatter(experiment: Experiment, runs: _Runs) -> np.ndarray:
    """Runs at a high flow have a small temperature change, and so weigh less if the accuracies are known."""
    read = [name in experiment.readings.values for name in experiment.instruments]
    scatter = (
        np.sqrt((_misfit_effects(experiment, runs)[read] ** 2).sum(axis=0)) if any(read) else np.zeros(1)
    )
    return scatter / scatter.mean() if (scatter > 0).all() else np.ones(runs.used.sum())


def _warn_if_unsteady(experiment: Experiment, runs: _Runs, powers: Collection[str]) -> None:
    may_be_liquid = experiment.rig.measures_temperature and "x" not in runs.values
    for name in ("G",) if may_be_liquid else ("G", "q"):
        if name in runs.values and name not in powers:
            level = runs.mean(runs.values[name])
            if level.max() > _STEADY * level.min():
                warn(
                    f"{name} varies from {level.min():.4g} to {level.max():.4g} {RESULTS[name].unit}, and "
                    "the fit takes h to be independent of it. If it is not, the factor is biased: give an "
                    f"exponent of {name} (0 confirms that it has no effect)."
                )


class _WithInterval(NamedTuple):
    """A value, and the ends of its 95 % interval."""

    value: float
    low: float
    high: float

    def variables(self, name: str, unit: str, meaning: str) -> dict[str, Any]:
        """The three as variables of a dataset."""
        interval = f"end of the 95 % interval of {name}"
        return {
            name: ((), self.value, {"units": unit, "long_name": meaning}),
            f"{name}_low": ((), self.low, {"units": unit, "long_name": f"lower {interval}"}),
            f"{name}_high": ((), self.high, {"units": unit, "long_name": f"upper {interval}"}),
        }


def _quotient(numerator: float, denominator: float, margin: float) -> _WithInterval:
    """Divide by a number that is known to within `margin`. An end is infinite if that could be zero."""
    if not denominator > 0:
        return _WithInterval(np.nan, np.nan, np.nan)
    divisors = (denominator, denominator + margin, denominator - margin)
    return _WithInterval(*(numerator / divisor if divisor > 0 else np.inf for divisor in divisors))


def _estimates(experiment: Experiment, line: Line) -> dict[str, Any]:
    constants = experiment.rig.numbers
    if line.intercept <= 0:
        warn("The Wilson plot's intercept is not positive, so it gives no h, and its factor is doubtful.")
    factor = _quotient(constants["factor"], 1, line.margins["slope"])
    h = _quotient(1, line.intercept, line.margins["intercept"])
    found = factor.variables("factor", "1", DIMENSIONS["factor"].long_name)
    found |= h.variables("h", RESULTS["h"].unit, "heat-transfer coefficient at the mean q and G")
    for name, exponent in line.exponents.items():
        value = constants["reynolds_exponent"] if name == "Re" else exponent
        margin = line.margins.get(name, 0.0)
        found |= _WithInterval(value, value - margin, value + margin).variables(
            f"{name}_exponent", "1", f"exponent of {name}"
        )
    return found


def _relative_uncertainty(experiment: Experiment, runs: _Runs, line: Line) -> float:
    """Of the factor. An instrument's fixed error tilts the line and leaves no scatter, so it is added."""
    others = [name != "factor" for name in experiment.instruments]
    tilts = _misfit_effects(experiment, runs, line)[others] @ line.slope_response if any(others) else 0.0
    return float(np.hypot(line.margins["slope"], Z_95 * np.linalg.norm(tilts)))


def _rig_lines(experiment: Experiment, uncertainty: float) -> str:
    keys = [key for key in ("factor", "reynolds_exponent") if key in experiment.rig.numbers]
    lines = ["[secondary]", *(f"{key} = {experiment.rig.numbers[key]:.6g}" for key in keys), "[accuracy]"]
    return "\n".join(
        [*lines, f'factor = {{accuracy = "{100 * uncertainty:.3g} % of value", coverage = "95%"}}']
    )


def _dataset(
    experiment: Experiment, runs: _Runs, line: Line, powers: Mapping[str, float | str]
) -> "xr.Dataset":
    import xarray as xr

    data, factor = _estimates(experiment, line), experiment.rig.numbers["factor"]
    uncertainty = _relative_uncertainty(experiment, runs, line)
    meaning = {"units": "1", "long_name": "95 % uncertainty of the factor, from scatter and instruments"}
    data["factor_uncertainty"] = ((), uncertainty * factor, meaning)
    for name in ("q", "G", "Re_secondary", "U"):
        if name in runs.values:
            data[name] = ("run", runs.by_run(runs.mean(runs.values[name])), RESULTS[name].attributes)
            if name != "U":
                data[f"{name}_mean"] = ((), runs.centre(name), RESULTS[name].attributes)
    # The abscissa leaves the factor out, so that the slope is 1 / factor.
    plotted = {
        "wilson_x": (line.x * factor, "secondary side's resistance with a factor of 1"),
        "wilson_y": (line.y, "overall resistance less the wall's"),
        "wilson_fit": (line.intercept + line.slope * line.x, "fitted line"),
    }
    scaled = ", scaled by the variation of h" if powers.get("q") or powers.get("G") else ""
    for name, (values, words) in plotted.items():
        data[name] = ("run", runs.by_run(values), {"units": "m^2 K/W", "long_name": words + scaled})
    data["wilson_flags"] = ("run", runs.run_flags, cause_attributes("the run"))
    data["cause"] = ("run", runs.words(experiment), {"long_name": "why a run is flagged"})
    form = "modified" if powers else "classic"
    attributes = experiment.attributes("wilson", {"form": form, "exponents": dict(powers)})
    return xr.Dataset(
        data,
        experiment.run_coordinates(),
        attributes | {"form": form, "rig_lines": _rig_lines(experiment, uncertainty)},
    )

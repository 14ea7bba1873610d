"""A fit as a method, and the text file that holds it."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, SupportsIndex

from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import broken_where
from fastboil.declarations.method import ORIENTATIONS, Method, Mixture, Provenance, Range
from fastboil.declarations.registry import find_method
from fastboil.engine import Value
from fastboil.errors import InputError, suggest, suggests_keywords, warn
from fastboil.files import PathLike, atomic_output, record_input
from fastboil.fluids import Saturation, fluid_names
from fastboil.lab.comparing.scores import MEANINGS
from fastboil.lab.fits.drift import drift
from fastboil.quantities import GEOMETRY
from fastboil.tabular import read_toml
from fastboil.tubes import Tube
from fastboil.wording import joined

FIT_FORMAT = "fastboil fit"
FIT_VERSION = 2  # which added the predictions under [[check]]
MULTIPLIER = "multiplier"
RANGED = ("T_sat", "G", "x", "q", "dT", "inclination", "length", *(quantity.name for quantity in GEOMETRY))
_LARGEST_NUMBER = 1e300  # TOML's integers may be too large for a float
_NAME = re.compile(r"\w[\w-]{0,79}")
_MIXTURES = {"off": Mixture.NONE, "Thome": Mixture.THOME, "Silver-Bell-Ghaly": Mixture.SILVER_BELL_GHALY}
_MIXTURES |= {"Shah": Mixture.SHAH, "in the fit": Mixture.INCLUDED}
_COMMENTS = {
    "values": "The fitted constants.",
    "intervals": "Their 95 % confidence intervals.",
    "fixed": "Constants that were given, not fitted.",
    "valid": "The range of the data, in SI.",
    "statistics": "Fractions of the measured value. cv_ marks points predicted by a fit that left them out.",
}


@dataclass(frozen=True)
class Scaled:
    """A method's formula with some constants settled, times a multiplier."""

    base: Method
    settled: Mapping[str, float]

    def __call__(self, flow: Flow, sat: Saturation, tube: Tube, **constants: Value) -> Value:
        constants |= self.settled
        return constants.pop(MULTIPLIER, 1.0) * self.base.formula(flow, sat, tube, **constants)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Method):
    """A method with fitted constants. It serves wherever a method does, valid over the range of its data.

    `fit` and `load_fit` make one.

    Attributes
    ----------
    base : Method
        The method as published.
    values : dict
        The fitted constants.
    intervals : dict
        The ends of the 95 % confidence interval of each.
    statistics : dict
        As in a comparison, as fractions. Those that start with `before_` are of the method as published, and
        those with `cv_` are from the cross-validation.
    report : str
        How the data were read. It is not saved.
    """

    base: Method
    values: Mapping[str, float]
    intervals: Mapping[str, tuple[float, float]]
    statistics: Mapping[str, float]
    _record: str  # all of the above, as JSON
    report: str = ""

    @suggests_keywords
    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write a small TOML file, whose path then serves as a method.

        Parameters
        ----------
        path : str or Path
            It must end in .toml.
        overwrite : bool
            Replace a file of that name.
        """
        if not str(path).endswith(".toml"):
            raise InputError(f"Cannot save a fit as {path}: end the name in .toml.")
        with atomic_output(path, overwrite) as scratch:
            scratch.write_text(_as_toml(json.loads(self._record)), encoding="utf-8")

    def __str__(self) -> str:
        lines = [f"{self.name}: {self.summary}"]
        for name, value in self.values.items():
            interval = ""
            if name in self.intervals:
                low, high = self.intervals[name]
                interval = f" (95 % interval {low:.4g} to {high:.4g})"
            lines.append(f"  {name} = {value:.4g}{interval}")
        for prefix, title in (("before_", "before"), ("", "fitted"), ("cv_", "cross-validated")):
            if all(prefix + name in self.statistics for name in MEANINGS):
                bias, mad, share = (100 * self.statistics[prefix + n] for n in ("bias", "mad", "within_20"))
                lines.append(f"  {title:16}bias {bias:+5.1f} %, MAD {mad:4.1f} %, {share:3.0f} % within 20 %")
        limits = [limits.describe(name) for name, limits in self.valid.items()]
        return "\n".join([*lines, f"  valid for {'; '.join([*self.fluids, *limits])}"])

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.values.items())
        return f"<Fit {self.name}: {values}>"

    def __reduce_ex__(
        self, protocol: SupportsIndex
    ) -> tuple[Callable[[Method, str], "Fit"], tuple[Method, str]]:
        return make_fit, (self.base, self._record)


def check_name(name: object) -> str:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(f"A fit's name is up to 80 letters, digits, _ and -; got {name!r:.100}.")
    return name


def tube_kind(tube: Tube) -> str:
    """What tells tubes apart besides their dimensions."""
    surface = getattr(tube, "surface", None)
    return type(tube).__name__ + (f" {surface}" if surface else "")


def _data_range(base: Method, name: str, low: float, high: float) -> Range:
    def public_value(flow: Flow, sat: Saturation, tube: Tube) -> Value:
        """Ranges are checked on the method's own basis, and the data are on the public one."""
        if name in ("G", "x", "q", "dT"):
            _, perimeter, area = base.basis.scales(tube)
            return getattr(flow, name) * {"G": area, "q": perimeter}.get(name, 1.0)
        if name in ("inclination", "length"):
            return getattr(flow, name)
        return sat.T_sat if name == "T_sat" else getattr(tube, name, None)

    return Range(low, high, public_value)


@lru_cache(maxsize=256)
def make_fit(base: Method, record: str) -> Fit:
    """One object for equal records, so that a worker traces a fit once and not in every task."""
    saved = json.loads(record)
    fluids, kinds = tuple(saved["fluids"]), saved["tubes"]
    valid = {name: _data_range(base, name, *limits) for name, limits in saved["valid"].items()}
    valid[f"{' and '.join(kinds)} tubes"] = Range(
        of=lambda _, __, tube: tube_kind(tube) not in kinds, is_test=True
    )
    are_named = set(fluids) <= set(fluid_names())
    if not are_named:  # a blend by its fractions, or a user's table
        valid[", ".join(fluids)] = broken_where(lambda _, sat: sat.fluid.name not in fluids)
    settled = saved["fixed"] | saved["values"]
    count = saved["statistics"].get("count")
    data = f"{count:g} points of {saved['source']}" if count else saved["source"]
    summary = f"{base.name} fitted to {data}."
    changes: dict[str, Any] = {
        "name": f"{base.family}.{saved['name']}",
        "formula": Scaled(base, settled),
        "provenance": Provenance("fitted", f"{summary} The formula is {base.provenance}"),
        "valid": valid,
        "fluids": fluids if are_named else (),
        "orientations": (saved["orientation"],),
        "estimate_on": (),
        "fluid_kinds": (),
        "accuracy": (),
        "mixture": _MIXTURES.get(saved["mixture_correction"], base.mixture),
        "constants": {name: constant for name, constant in base.constants.items() if name not in settled},
        "summary": summary,
        "notes": "",
    }
    return Fit(
        **{name: getattr(base, name) for name in Method.__dataclass_fields__} | changes,
        base=base,
        values=saved["values"],
        intervals={name: tuple(ends) for name, ends in saved["intervals"].items()},
        statistics=saved["statistics"],
        _record=record,
    )


def _as_toml(record: Mapping[str, Any]) -> str:
    def text(value: object) -> str:  # JSON's strings, numbers and lists are also TOML's
        if isinstance(value, dict):
            return f"{{{', '.join(line(*item) for item in value.items())}}}"
        return json.dumps(value, ensure_ascii=False).replace("\\\\", "/").replace("\x7f", " ")

    def line(key: str, value: object) -> str:
        return f"{key if key.isascii() and key.isidentifier() else json.dumps(key)} = {text(value)}"

    checks = record.get("check")
    lines = [line("format", FIT_FORMAT), line("version", 1 if checks is None else FIT_VERSION)]
    lines += [line(key, value) for key, value in record.items() if key not in _COMMENTS and key != "check"]
    for title, comment in _COMMENTS.items():
        if record[title]:
            lines += ["", f"# {comment}", f"[{title}]", *(line(*item) for item in record[title].items())]
    for check in checks or ():
        lines += [
            "",
            "# What the fit predicted when it was made, in SI; -1 is no value. Loading warns of a change.",
        ]
        lines += ["[[check]]", *(line(*item) for item in check.items() if item[0] != "inputs")]
        lines += [f"inputs.{line(*item)}" for item in check["inputs"].items()]
    return "\n".join(lines) + "\n"


@lru_cache(maxsize=256)
def _drift(fit: Fit) -> str:
    return drift(fit, json.loads(fit._record))


@suggests_keywords
def load_fit(path: PathLike) -> Fit:
    """Read a fit that `Fit.save` or `fastboil fit` wrote.

    It warns if a correction to the fit's method or fluid has changed what it predicts.

    Parameters
    ----------
    path : str or Path
        The TOML file.

    Returns
    -------
    Fit
    """
    saved = read_toml(path)
    record_input(path, saved_by_fastboil=True)
    try:
        if saved.pop("format", None) != FIT_FORMAT:
            raise InputError(f'This is not a saved fit, which starts with format = "{FIT_FORMAT}".')
        version = saved.pop("version", None)
        if type(version) is not int or not 1 <= version <= FIT_VERSION:
            advice = " Upgrade fastboil." if type(version) is int and version > FIT_VERSION else ""
            raise InputError(
                f"This fastboil reads fits up to version {FIT_VERSION}, not {version!r}.{advice}"
            )
        record = _checked(saved if version == 1 else {"check": []} | saved)
        base = find_method(record["method"])
        for name in record["values"] | record["fixed"]:
            if name != MULTIPLIER and name not in base.constants:
                raise InputError(
                    f"{base.name} has no constant {name!r}.{suggest(name, [*base.constants, MULTIPLIER])}"
                )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    loaded = make_fit(base, json.dumps(record))
    if change := _drift(loaded):
        warn(
            f"{path} was fitted with fastboil {record['fastboil_version']} and {change}. "
            "Fit it again to its data."
        )
    return loaded


def _is_number(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return abs(value) < _LARGEST_NUMBER


def _is_interval(value: object) -> bool:
    return (
        isinstance(value, list) and len(value) == 2 and all(map(_is_number, value)) and value[0] <= value[1]
    )


def _are_names(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(name, str) for name in value)


def _are_checks(value: Any) -> bool:
    """What is inside each is tried when it is run."""
    try:
        return bool(json.dumps(value)) and all(isinstance(check["inputs"], dict) for check in value)
    except (TypeError, KeyError):
        return False


class _Expected(NamedTuple):
    """What a key of a saved fit must hold."""

    accepts: Callable[[object], bool]
    description: str


def _table_of(accepts: Callable[[object], bool], description: str) -> _Expected:
    return _Expected(
        lambda table: isinstance(table, dict) and all(map(accepts, table.values())),
        f"a table of {description}",
    )


def _one_of(*choices: str) -> _Expected:
    return _Expected(lambda value: value in choices, joined(map(repr, choices), "or"))


def _checked(saved: dict[str, Any]) -> dict[str, Any]:
    """The keys of a file in their usual order, or an error that names the first wrong one."""
    text = _Expected(lambda value: isinstance(value, str), "text")
    names = _Expected(_are_names, "a list of names")
    numbers = _table_of(_is_number, "finite numbers")
    intervals = _table_of(_is_interval, "[low, high]")
    expected = {
        "name": text,
        "method": text,
        "source": text,
        "fastboil_version": text,
        "fluids": names,
        "tubes": names,
        "orientation": _one_of(*ORIENTATIONS),
        "mixture_correction": _one_of("authors", *_MIXTURES),
        "values": numbers,
        "intervals": intervals,
        "fixed": numbers,
        "valid": intervals,
        "statistics": numbers,
    }
    if "check" in saved:
        expected["check"] = _Expected(_are_checks, "the tables that fastboil wrote")
    record = saved | {key: saved.get(key, {}) for key in ("intervals", "fixed", "statistics")}
    for key in record:
        if key not in expected:
            raise InputError(f"There is no key {key!r} in a fit.{suggest(key, expected)}")
    for key, rule in expected.items():
        if key not in record:
            raise InputError(f"{key} is missing.")
        if not rule.accepts(record[key]):
            raise InputError(f"{key} must be {rule.description}.")
    for name in record["valid"]:
        if name not in RANGED:
            raise InputError(f"valid has a range for {name!r}, which is not an input.{suggest(name, RANGED)}")
    if record["values"].get(MULTIPLIER, 1) <= 0:
        raise InputError("The multiplier must be above 0.")
    check_name(record["name"])
    return {key: record[key] for key in expected}

"""A Job as plain data, written to a result's attributes and read back from them.

The attribute `job` holds it for fastboil. The attribute `request` shows the same as one flat list of
arguments, and is all that the results of 0.1.0 and 0.2.0 have.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

import fastboil
from fastboil.errors import InputError
from fastboil.evaluation.inputs import OPTION_NAMES
from fastboil.fluids import Fluid, SecondaryFluid
from fastboil.jobs.axes import Axes
from fastboil.jobs.job import Job
from fastboil.jobs.table import FORMS, JobKind, kind_of
from fastboil.tubes import Tube

FORMAT_VERSION = 1
JOB_VERSION = 1
_MOST_LISTED = 32
_MORE = "..."  # ends a list in `request` that was cut short
_LONGEST_SHOWN = 200
_WITHOUT_A_JOB = ("comparison", "reduction", "wilson", "flow_map")
_OF_STUDIES = (
    *("profiles", "plain", "outputs", "tolerances", "samples", "seed", "vary", "maximize", "minimize"),
    *("subject_to", "robust", "in_range_only", "worst_case"),
)
Json = dict[str, Any]


@dataclass(frozen=True)
class JobRecord:
    """A long sequence of numbers is only summarised, since the result's coordinates hold every value."""

    kind: JobKind
    methods: list[str]
    fluid: str | list[str]  # a list if the fluids lie along an axis
    tube: Json | list[Json]  # each has its kind and its fields
    numbers: Json
    settings: Json  # with the options
    tube_labels: list[str] = field(default_factory=list)  # of `tubes`; earlier releases recorded none

    def __post_init__(self) -> None:
        """Anyone may have edited the attribute from which it was read."""
        is_sound = (
            _is_list_of(str, self.methods)
            and (isinstance(self.fluid, str) or _is_list_of(str, self.fluid))
            and _is_list_of(dict, self.tubes)
            and _is_list_of(dict, [self.numbers, self.settings])
            and (self.tube_labels == [] or _is_list_of(str, self.tube_labels))
            and len(self.tube_labels) in (0, len(self.tubes))
        )
        if not is_sound:
            raise ValueError("This is not the record of a job.")

    @property
    def tubes(self) -> list[Json]:
        return self.tube if isinstance(self.tube, list) else [self.tube]

    @property
    def attribute(self) -> dict[str, str]:
        return {"job": json.dumps({"version": JOB_VERSION} | vars(self), ensure_ascii=False)}

    def as_request(self) -> Json:
        """The arguments for a person to read, without the whole of very long lists and texts."""
        tubes = [{name: _cut_text(value) for name, value in tube.items()} for tube in self.tubes]
        return {
            "methods": self.methods,
            "fluid": _cut_list(self.fluid) if isinstance(self.fluid, list) else self.fluid,
            "tube": _cut_list(tubes) if isinstance(self.tube, list) else tubes[0],
            **self.numbers,
            **self.settings,
        }


def record_of(job: Job, axes: Axes, methods: Iterable[str]) -> JobRecord:
    """`methods` are those that could run."""
    grid = axes.grid

    def one_or_all(name: str, items: list[Any]) -> Any:
        return items if axes.coords[name].ndim else items[0]

    settings = job.settings.labels | {"mixture_correction": job.options.mixture_correction}
    if job.kind is JobKind.POINT:
        settings |= {"orientation": one_or_all("orientation", axes.labels["orientation"])}
        settings |= {"dtype": job.options.dtype}
        if job.options.q_from is not None:
            settings["q_from"] = job.options.q_from.name
    return JobRecord(
        job.kind,
        list(methods),
        one_or_all("fluid", axes.labels["fluid"]),
        one_or_all("tube", [_describe_tube(tube, grid.fields) for tube in grid.tubes]),
        {name: _describe(value) for name, value in grid.numbers.items()},
        settings,
        axes.labels["tube"],
    )


def recorded_job(attributes: Mapping[Any, Any]) -> JobRecord | None:
    """From a result's attributes. None if it was not made by one job, or if they cannot be read."""
    try:
        if "job" not in attributes:
            return _from_request(attributes)
        stored = json.loads(attributes["job"])
        if stored.pop("version") > JOB_VERSION:
            return None
        return JobRecord(**stored | {"kind": JobKind(stored["kind"])})
    except (AttributeError, KeyError, TypeError, ValueError):
        return None


def kind_of_result(result: xr.Dataset) -> JobKind:
    """A CSV file keeps no attributes, so there the names of the columns must tell."""
    if record := recorded_job(result.attrs):
        return record.kind
    if "share_in_range" not in result.data_vars and "dp" not in result.data_vars:
        return JobKind.POINT
    return JobKind.BUNDLE if "rows" in result.coords else JobKind.TUBE


def is_from_this_release(attributes: Mapping[Any, Any]) -> bool:
    return "job" in attributes and attributes.get("fastboil_version") == fastboil.__version__


def _from_request(attributes: Mapping[Any, Any]) -> JobRecord | None:
    """The record of a result of 0.1.0 or 0.2.0."""
    made_by = attributes["fastboil_result"]
    if made_by in _WITHOUT_A_JOB:
        return None
    request = json.loads(attributes["request"])
    methods, fluid, tube = (request.pop(name) for name in ("methods", "fluid", "tube"))
    if isinstance(tube, list):
        tube = [described for described in tube if described != _MORE]
    settings = {name: request.pop(name) for name in (*FORMS, *OPTION_NAMES) if name in request}
    if made_by == JobKind.POINT:  # it has only numbers besides, and a method's constant may have any name
        return JobRecord(JobKind.POINT, methods, fluid, tube, request, settings)
    numbers = {name: value for name, value in request.items() if name not in _OF_STUDIES}
    kind = kind_of(numbers)
    if kind.is_rating:
        settings.pop("orientation", None)  # a study recorded one, which its rating did not use
        kind = JobKind.BUNDLE if "rows" in numbers else JobKind.TUBE
    return JobRecord(kind, methods, fluid, tube, numbers, settings)


def provenance_attributes(request: Mapping[str, Any], fluids: Iterable[Fluid | SecondaryFluid]) -> Json:
    """A dataset's attributes, for a request that JSON can hold. All are text or numbers, as netCDF needs."""
    sources = list(dict.fromkeys(f"{fluid.name}: {fluid.source}" for fluid in fluids))
    return {
        "request": json.dumps(request, ensure_ascii=False),
        "property_source": "; ".join(sources),
        "fastboil_version": fastboil.__version__,
        "numpy_version": np.__version__,
        "fastboil_format": FORMAT_VERSION,
    }


def require_known_format(version: object, path: object) -> None:
    if not isinstance(version, int | np.integer) or version < 1:
        raise InputError(f"{path} is not a result that fastboil saved. Try xarray.open_dataset.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and fastboil {fastboil.__version__} reads up to format "
            f"{FORMAT_VERSION}. Upgrade fastboil."
        )


def _is_list_of(kind: type, items: object) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(item, kind) for item in items)


def _describe_tube(tube: Tube, swept: Mapping[str, np.ndarray]) -> Json:
    numbers = {name: _describe(swept.get(name, value)) for name, value in tube.numbers.items()}
    texts = {name: str(value) for name, value in (("name", tube.name), *tube.settings) if value != ""}
    return {"kind": type(tube).__name__} | numbers | texts


def _describe(value: float | np.ndarray) -> Any:
    """JSON has no NaN and no infinity, so they become None."""
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    if value.size <= _MOST_LISTED:
        return [_describe(number) for number in value.ravel().tolist()]
    least, most = np.fmin.reduce(value, axis=None), np.fmax.reduce(value, axis=None)
    return {"count": value.size, "min": _describe(float(least)), "max": _describe(float(most))}


def _cut_list(items: list[Any]) -> list[Any]:
    return items if len(items) <= _MOST_LISTED else [*items[:_MOST_LISTED], _MORE]


def _cut_text(value: object) -> object:
    return value[:_LONGEST_SHOWN] if isinstance(value, str) else value

"""A result's Job, made again from its record and its coordinates."""

import json
import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from fastboil.declarations.registry import find_method, methods
from fastboil.errors import InputError
from fastboil.fluids import Fluid, SecondaryFluid
from fastboil.fluids.library import fluid_by_name
from fastboil.jobs.job import Job, read_job, tubes_in
from fastboil.jobs.record import JobRecord, Json
from fastboil.jobs.table import WALL
from fastboil.quantities import QUANTITIES
from fastboil.tubes import KINDS, Tube

_MAKER_LETTERS = len("CoolProp")  # of a table's source; the rest changes with the release


def repeated_job(result: xr.Dataset, record: JobRecord, known_only: bool = False) -> Job:
    """The job at the result's own coordinates, so that a selection stays one.

    `known_only` passes over a user's method that this program has not declared.
    """
    arguments = {name: _column(result, name, recorded) for name, recorded in record.numbers.items()}
    arguments |= record.settings
    arguments.pop(WALL, None)  # its conductivity and density are among the numbers
    if "orientation" in arguments:
        arguments["orientation"] = _column(result, "orientation", arguments["orientation"])

    fluid = _column(result, "fluid", record.fluid)
    for label in dict.fromkeys(np.ravel(fluid).tolist()):
        fluid_of(result, label)
    tube, tubes = tubes_in(_tubes(result, record))

    declared = {method.name for method in methods()}
    named = [find_method(name) for name in record.methods if name in declared or not known_only]
    suited = [method for method in named if any(map(method.suits, tubes))]
    job = read_job(record.kind, suited, fluid, tube, arguments)
    for liquid in job.settings.choices.get("secondary", ()):
        if isinstance(liquid, SecondaryFluid) and not _was_used(liquid, result):
            raise InputError("its secondary fluid is not one that fastboil knows by name.")
    return job


def fluid_of(result: xr.Dataset, label: str) -> Fluid:
    """The fluid behind a label, provided that it is not a user's own under the same name."""
    with suppress(InputError):
        fluid = fluid_by_name(label)
        if _was_used(fluid, result):
            return fluid
    raise InputError(f"its fluid, {label}, is not one that fastboil knows by name.")


def _was_used(fluid: Fluid | SecondaryFluid, result: xr.Dataset) -> bool:
    """Whether the result had these properties under the fluid's name, and no others."""
    sources = result.attrs.get("property_source")  # a CSV file has none
    if sources is None:
        return True
    makers = re.findall(rf"(?:^|; ){re.escape(fluid.name)}: (.{{{_MAKER_LETTERS}}})", str(sources))
    return set(makers) == {fluid.source[:_MAKER_LETTERS]}


def coordinate_of(result: xr.Dataset, name: str) -> xr.DataArray:
    if name not in result.coords:
        raise InputError(f"it has lost its coordinate {name}, as a selection with drop=True does.")
    return result[name].reset_coords(drop=True)


def _column(result: xr.Dataset, name: str, recorded: object) -> Any:
    """Without its coordinate, an input is known only if the job had a single value of it."""
    if name not in result.coords:
        if not _is_swept(recorded):
            return recorded
        if isinstance(recorded, list) and len(recorded) == 1:
            return recorded[0]
    return coordinate_of(result, name)


def _tubes(result: xr.Dataset, record: JobRecord) -> Tube | xr.DataArray:
    labels = coordinate_of(result, "tube")
    if not labels.ndim:
        return _tube(result, record, {})
    (dim,) = labels.dims
    tubes = np.empty(labels.size, object)
    built: dict[str, Tube] = {}
    for position, label in enumerate(labels.values):
        if label not in built:
            built[label] = _tube(result, record, {dim: position})
        tubes[position] = built[label]
    return xr.DataArray(tubes, dims=labels.dims)


def _tube(result: xr.Dataset, record: JobRecord, place: Mapping[Hashable, int]) -> Tube:
    """The tube with the fields at that place. Its label, which a user may change, tells equals apart."""
    here = result.coords.to_dataset().isel(place)
    label = here["tube"].item()
    if label in record.tube_labels:
        labelled = record.tubes[record.tube_labels.index(label)]
        if _with_these_fields([labelled], here):
            return _built(result, labelled)
    found = [_built(result, described) for described in _with_these_fields(record.tubes, here)]
    if len(found) > 1:
        found = [tube for tube in found if tube.label == label]
    if len(found) != 1:
        raise InputError(f"it does not say which tube {label} is.")
    return found[0]


def _with_these_fields(tubes: list[Json], here: xr.Dataset) -> list[Json]:
    """The tubes whose fixed fields are those that the coordinates hold."""
    swept = {name for tube in tubes for name, value in tube.items() if _is_swept(value)}
    fixed = {name for tube in tubes for name in tube if name in QUANTITIES} - swept
    values = {name: coordinate_of(here, name).values for name in fixed}
    held = {name for name in fixed if not np.isnan(values[name]).all()}
    found = []
    for tube in tubes:
        given = tube.keys() & fixed
        # The coordinates hold D even for a tube that was given by its outer diameter and its wall.
        if given - {"D"} == held - {"D"} and all(np.all(values[name] == tube[name]) for name in given):
            found.append(tube)
    return found


def _built(result: xr.Dataset, described: Json) -> Tube:
    fields: dict[str, Any] = {}
    try:
        if described["kind"] not in KINDS:
            raise InputError(
                f"its tube is of the class {described['kind']!r}, which is not one of fastboil's."
            )
        for name, value in described.items():
            if _is_swept(value):
                fields[name] = coordinate_of(result, name)
            elif name.startswith("pool_"):
                fields[name] = _pool_curve(value)
            elif name != "kind":
                fields[name] = value
        return KINDS[described["kind"]](**fields)
    except (KeyError, TypeError, json.JSONDecodeError):
        raise InputError("its record of a tube is not one that this release can read.") from None


def _pool_curve(text: object) -> list[float] | None:
    """A porous tube's curve is recorded as the text of a tuple. Earlier releases cut a long one short."""
    if text == "None":
        return None
    if not isinstance(text, str) or not text.endswith(")"):
        raise InputError("it holds only a part of the porous tube's curve.")
    return json.loads(f"[{text[1:-1]}]")


def _is_swept(recorded: object) -> bool:
    return isinstance(recorded, list | dict)

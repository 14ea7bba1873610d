"""`sweep`: every combination of the inputs, as a lazy dataset."""

from collections.abc import Callable, Mapping, Sequence
from typing import Unpack

import numpy as np
import xarray as xr

from fastboil.declarations.method import VARIABLE_OF_FAMILY
from fastboil.errors import InputWarning, records_warnings, suggests_keywords, warn
from fastboil.evaluation.arguments import Chunks, FluidsLike, MethodsLike, PointInputs, TubesLike
from fastboil.evaluation.labelled import variable_attributes
from fastboil.evaluation.point_model import PointModel
from fastboil.evaluation.unneeded import model_at
from fastboil.flags import flag_attributes
from fastboil.jobs.axes import Axes
from fastboil.jobs.job import Job, read_job
from fastboil.jobs.record import provenance_attributes, record_of
from fastboil.jobs.table import JobKind
from fastboil.sweeps.binding import Binding, bind
from fastboil.sweeps.checks import check_points, ignored_inputs, warn_of_fixed_area, warn_of_no_effect
from fastboil.sweeps.lazy import lazy_array
from fastboil.sweeps.recipe import recipe_of

_VARIABLES = tuple(dict.fromkeys(VARIABLE_OF_FAMILY.values()))
_NOTES = {
    "confirmation": "how the method's constants were confirmed",
    "mixture_correction": "correction for a blend that was applied",
    "ignores": "swept inputs that cannot affect the method",
    "q_from": "method that related q and dT",
}
_RESERVED = frozenset(_VARIABLES).union(
    f"{v}_{end}" for v in _VARIABLES for end in ("flags", "method", *_NOTES)
)


@suggests_keywords
@records_warnings
def sweep(
    methods: MethodsLike,
    *,
    fluid: FluidsLike,
    tube: TubesLike,
    chunks: "Chunks | None" = None,
    **inputs: Unpack[PointInputs],
) -> xr.Dataset:
    """The methods over every combination of the inputs. Nothing is computed until it is asked for.

    Numbers are in SI, or are text or pint quantities with a unit. Each sequence becomes an axis named after
    its argument. A DataArray keeps its own dimensions, so that columns which share one vary together.

    Parameters
    ----------
    methods : str, Method or list
        Names, families such as "boiling", paths of saved fits, or Method objects.
    fluid : str, dict, Fluid or list
        A name, a blend's mass fractions, a table from `read_fluid`, or a fluid's own properties.
    tube : Tube, list or dict
        One geometry, or several. Any field that is a sequence becomes an axis.
    chunks : int or dict, optional
        The most points in a chunk, or chunk lengths by axis, such as {"G": 10}.
    T_sat, T_dew, p_sat : float, str or sequence
        One of them gives the state: the bubble point or the dew point in K, or the pressure in Pa.
    G : float, str or sequence
        The mass flux, in kg/(m² s).
    x : float or sequence
        The vapour quality, from 0 to 1.
    q, dT : float, str or sequence, optional
        The heat flux in W/m², or the difference between wall and saturation in K. Both are positive.
    length : float, str or sequence, optional
        The heated length in m, for the methods that take it.
    orientation : str or list, optional
        "horizontal", the default, or "vertical": downward in condensation, and otherwise upward.
    inclination : float or sequence, optional
        The upward slope of the flow in degrees, from -90 to 90. It overrides `orientation`.
    h_multiplier, dpdz_multiplier : float or sequence, optional
        Factors on every heat-transfer coefficient, and on every frictional gradient.
    mixture_correction : str, optional
        For zeotropes: "authors", the default, where they prescribe one; "on" for every method; or "off".
    q_from : str or Method, optional
        The heat-transfer method that turns `dT` into `q` for a friction method or a flow map.
    dtype : str, optional
        "float64", the default, or "float32".
    **inputs : float or sequence, optional
        Any constant of a chosen method, such as Kandlikar's `F_fl`. The catalogue lists them.

    Returns
    -------
    xarray.Dataset
        Each result (`h`, `dpdz`, `void`, `regime`, `x_dryout`, `q_chf`) has an axis `<name>_method`, and
        `<name>_flags` beside it. The attributes record the `request` as JSON, the `property_source` and the
        versions. Each method has these notes.

        - `<name>_confirmation`: how its constants were confirmed.
        - `<name>_mixture_correction`: the correction for a blend that was applied.
        - `<name>_ignores`: the swept inputs that cannot affect it.
        - `<name>_q_from`: the method that turned `dT` into `q` for it. That is `q_from`, or else the first
          chosen heat-transfer method that suits the tube, or else a default, with a warning.
    """
    return swept(read_job(JobKind.POINT, methods, fluid, tube, inputs), chunks)


def swept(job: Job, chunks: "Chunks | None" = None) -> xr.Dataset:
    """The lazy dataset of a job at points."""
    axes = job.axes(_RESERVED)
    for each in axes.grid.fluids:
        if each.extra_inputs:  # a table's state is checked with the points, since another fluid may cover it
            each.check_inputs(job.numbers)
    bindings, dropped = bind(job.chosen.selected, axes.grid, job.options, model_at)
    if causes := check_points(axes.grid, [binding.models for binding in bindings], "point of the sweep"):
        warn(f"Some points of the sweep are NaN, with a flag: {'; '.join(causes)}.", InputWarning)
    ignored = {binding.method.name: ignored_inputs(binding.models, axes.grid) for binding in bindings}

    coords: dict[str, xr.Variable] = {}
    variables = {}
    for variable in _VARIABLES:
        if rivals := [binding for binding in bindings if binding.method.variable == variable]:
            recipe = recipe_of(axes.grid, [binding.models for binding in rivals], (len(rivals),), chunks)
            dims = (f"{variable}_method", *axes.grid.dims)
            attributes = variable_attributes(variable) | {"ancillary_variables": f"{variable}_flags"}
            variables[variable] = xr.Variable(dims, lazy_array(recipe, variable), attributes)
            flags = lazy_array(recipe, "flags")
            variables[f"{variable}_flags"] = xr.Variable(dims, flags, flag_attributes(variable))
            coords |= _method_coordinates(variable, rivals, axes, ignored)
    warn_of_no_effect(ignored)
    warn_of_fixed_area(axes.grid)

    record = record_of(job, axes, [binding.method.name for binding in bindings])
    attributes = {"fastboil_result": job.kind.value, **record.attribute}
    attributes |= provenance_attributes(record.as_request(), axes.grid.fluids)
    if dropped:
        attributes["methods_left_out"] = " ".join(dropped)
    return xr.Dataset(variables, coords | axes.coords, attributes)


def _method_coordinates(
    variable: str, bindings: Sequence[Binding], axes: Axes, ignored: Mapping[str, Sequence[str]]
) -> dict[str, xr.Variable]:
    def by(category: str, binding: Binding, fact: Callable[[PointModel], str]) -> str:
        """The fact, or where it differs between fluids or tubes, each one's."""
        labels = axes.labels[category]
        facts = {labels[getattr(group, category)]: fact(model) for group, model in binding.models.items()}
        if len(set(facts.values())) == 1:
            return next(iter(facts.values()))
        return "; ".join(f"{label}: {text}" for label, text in facts.items())

    notes = {
        "confirmation": [binding.method.provenance.level for binding in bindings],
        "mixture_correction": [by("fluid", binding, lambda model: model.mixture) for binding in bindings],
        "ignores": [", ".join(ignored[binding.method.name]) for binding in bindings],
    }
    if any(model.q_from for binding in bindings for model in binding.models.values()):
        notes["q_from"] = [by("tube", b, lambda m: m.q_from.name if m.q_from else "") for b in bindings]
    dim, names = f"{variable}_method", [binding.method.name for binding in bindings]
    coords = {dim: xr.Variable(dim, np.array(names), {"long_name": f"method of {variable}"})}
    for note, texts in notes.items():
        coords[f"{variable}_{note}"] = xr.Variable(dim, np.array(texts), {"long_name": _NOTES[note]})
    return coords

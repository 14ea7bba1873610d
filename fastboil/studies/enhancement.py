"""`enhancement`: tubes against a plain tube, as ratios."""

import json
import warnings
from collections.abc import Iterator, Mapping
from typing import Any, Unpack

import numpy as np
import xarray as xr

from fastboil.declarations.method import Method
from fastboil.declarations.registry import built_in_methods, find_method
from fastboil.errors import InputError, NoEffectWarning, suggests_keywords
from fastboil.evaluation.arguments import Chunks, FluidsLike, MethodsLike, TubesLike
from fastboil.evaluation.selection import select_methods
from fastboil.flags import Flag, flag_attributes
from fastboil.jobs.axes import listed_tubes
from fastboil.jobs.roles import role_of
from fastboil.jobs.table import kind_of
from fastboil.rating.flags import FAILED, RatingFlag
from fastboil.rating.requirements import has_wall
from fastboil.sweeps.rate import JobInputs, rate
from fastboil.sweeps.sweep import sweep
from fastboil.tubes import Plain, RoundTube

# The methods on which the catalogue's measured ratios are built, so that at a given dT those come back.
PLAIN_METHODS = {
    "boiling": "boiling.liu_winterton_1991",
    "condensation": "condensation.cavallini_2006",
    "single_phase": "single_phase.gnielinski_1976",
    "friction": "friction.muller_steinhagen_heck_1986",
}
_PLAIN_SINGLE_PHASE_FRICTION = "friction.petukhov_1970"
RATIOS = {
    "enhancement_factor": "heat-transfer coefficient over the plain tube's",
    "pressure_drop_ratio": "frictional pressure drop over the plain tube's",
    "performance_factor": "enhancement factor over pressure-drop ratio",
    "duty_ratio": "duty over the plain tube's",
    "length_ratio": "length over the plain tube's",
}


class EnhancementInputs(JobInputs, total=False):
    lazy: bool
    profiles: bool
    chunks: "Chunks | None"


@suggests_keywords
def enhancement(
    methods: MethodsLike,
    *,
    fluid: FluidsLike,
    tube: TubesLike,
    plain: "MethodsLike | None" = None,
    **inputs: Unpack[EnhancementInputs],
) -> xr.Dataset:
    """The tubes against a plain tube of the same diameter and wall, under the same conditions.

    Parameters
    ----------
    methods : str, Method, or a list of them
        For the enhanced tubes: heat-transfer methods of one family, friction methods, or both.
    fluid : str, dict, Fluid, or a list of them
    tube : Tube, or a list or dictionary of them
    plain : str, Method, or a list of two, optional
        The plain tube's heat-transfer method, its friction method, or both.
    **inputs
        With `x_in`, `T_in` or `T_liquid`, those of `rate`, and whole tubes are compared. Otherwise those of
        `sweep`, and local values are compared lazily.

    Returns
    -------
    xarray.Dataset
        That job's result with `enhancement_factor`, `pressure_drop_ratio` and `performance_factor`, as in
        Wang et al. (2023), Eqs. 16 and 17, each with the flags of both tubes, and the plain tube's values.
    """
    tube, tubes = listed_tubes(tube)
    if others := [each for each in tubes if not isinstance(each, RoundTube)]:
        raise InputError(f"{others[0].label} is not a round duct, so it has no plain tube to compare with.")
    is_rating = kind_of(inputs).is_rating
    job: Any = rate if is_rating else sweep
    if isinstance(methods, Iterator):
        methods = list(methods)
    given: dict[str, Any] = {n: list(v) if isinstance(v, Iterator) else v for n, v in inputs.items()}
    with warnings.catch_warnings(action="ignore"):  # the job itself warns of unconfirmed methods
        own = [choice.method for choice in select_methods(methods, tubes)]
    references = _references(plain, own, is_rating)
    theirs = {name for method in references.values() for name in method.constants}
    constants = {name for method in (*own, *built_in_methods()) for name in method.constants}
    ours = constants - theirs | {name for method in own for name in method.constants}

    ds = job(methods, fluid=fluid, tube=tube, **{n: v for n, v in given.items() if n not in theirs - ours})
    shared = {
        n: v
        for n, v in given.items()
        if n not in constants - theirs and n not in ("q_from", "profiles", "chunks")
    }
    sizes: dict[str, Any] = {}
    for name in ("D", *["wall_thickness"] * (is_rating and any(map(has_wall, tubes)))):
        size = ds[name] if name in ds.coords else (ds["D_outer"] - ds["D"]) / 2
        dims = ["plain" if dim == "tube" else dim for dim in size.dims]  # `tube` itself labels the plain tube
        sizes[name] = xr.DataArray(size.fillna(0).values, dims=dims)
    with warnings.catch_warnings(action="ignore", category=NoEffectWarning):
        base = job(list(references.values()), fluid=fluid, tube=Plain(**sizes), **shared)
    base = base.squeeze([dim for dim in ("h_method", "dpdz_method") if dim in base.dims])
    base = base.drop_vars(list(base.coords)).rename_dims({"plain": "tube"} if "plain" in base.dims else {})

    added = _of_ratings(ds, base) if is_rating else _of_sweeps(ds, base)
    names = {f"plain_{variable}_method": method.name for variable, method in references.items()}
    request = json.loads(ds.attrs["request"]) | {"plain": list(names.values())}
    record = {"fastboil_result": "enhancement", "request": json.dumps(request, ensure_ascii=False)}
    return ds.assign(added).assign_attrs(names | record)


def _references(plain: Any, own: list[Method], is_rating: bool) -> dict[str, Method]:
    """The plain tube's method for h and for dpdz, as far as they are needed."""
    families = {m.family for m in own if role_of(m) == "h" or (m.variable == "h" and not is_rating)}
    frictions = {False} if is_rating else {m.single_phase for m in own if m.variable == "dpdz"}
    if len(families) > 1 or len(frictions) > 1 or not families | frictions:
        raise InputError(
            "To compare tubes, give heat-transfer methods of one family, friction methods for the same "
            "number of phases, or both."
        )
    references = {"h": find_method(PLAIN_METHODS[families.pop()])} if families else {}
    for single_phase in frictions:
        references["dpdz"] = find_method(
            _PLAIN_SINGLE_PHASE_FRICTION if single_phase else PLAIN_METHODS["friction"]
        )
    named = [] if plain is None else [choice.method for choice in select_methods(plain, [Plain(D=0.01)])]
    for method in named:
        default = references.get(method.variable)
        if default is None or (method.family, method.single_phase) != (default.family, default.single_phase):
            raise InputError(f"plain names {method.name}, but no method of its kind is compared.")
        if sum(other.variable == method.variable for other in named) > 1:
            raise InputError(
                f"plain takes one {method.family} method, so that every ratio has one reference."
            )
    return references | {method.variable: method for method in named}


def _ratio(
    name: str, top: xr.DataArray, bottom: xr.DataArray, flags: xr.DataArray
) -> dict[str, xr.DataArray]:
    """With its flags. Where the plain tube's value is zero, it is undefined."""
    bits = Flag if flags.dtype == np.uint8 else RatingFlag
    ratio = top / bottom.where(bottom != 0)
    ratio = ratio.where(abs(ratio) < np.inf)
    lost = ratio.isnull() & (flags.astype(np.uint16) & FAILED == 0)
    flags = xr.where(lost, flags.dtype.type(Flag.UNDEFINED), flags).transpose(*ratio.dims)
    ratio.attrs = {"units": "1", "long_name": RATIOS[name], "ancillary_variables": f"{name}_flags"}
    flags.attrs = flag_attributes(name, bits, flags.dtype)
    return {name: ratio, f"{name}_flags": flags}


def _factors(
    ds: xr.Dataset, base: xr.Dataset, names: Mapping[str, tuple[str, str]]
) -> dict[str, xr.DataArray]:
    """`names` gives the variable and the flags behind each ratio."""
    added: dict[str, xr.DataArray] = {}
    for ratio, (name, flags) in names.items():
        if name in ds.data_vars:
            added |= _ratio(ratio, ds[name], base[name], ds[flags] | base[flags])
            label = {
                "units": base[name].attrs["units"],
                "long_name": f"plain tube's {base[name].attrs['long_name']}",
                "ancillary_variables": f"{ratio}_flags",
            }
            added[f"{name}_plain"] = base[name].drop_attrs().assign_attrs(label)
    if "enhancement_factor" in added and "pressure_drop_ratio" in added:
        flags_of_both = added["enhancement_factor_flags"] | added["pressure_drop_ratio_flags"]
        added |= _ratio(
            "performance_factor", added["enhancement_factor"], added["pressure_drop_ratio"], flags_of_both
        )
        for name in ("performance_factor", "performance_factor_flags"):
            added[name] = added[name].transpose("h_method", "dpdz_method", ...)
    return added


def _of_sweeps(ds: xr.Dataset, base: xr.Dataset) -> dict[str, xr.DataArray]:
    return _factors(
        ds, base, {"enhancement_factor": ("h", "h_flags"), "pressure_drop_ratio": ("dpdz", "dpdz_flags")}
    )


def _of_ratings(ds: xr.Dataset, base: xr.Dataset) -> dict[str, xr.DataArray]:
    names = {
        "enhancement_factor": ("h_two_phase", "h_two_phase_flags"),
        "pressure_drop_ratio": ("dp_friction", "dp_flags"),
        "duty_ratio": ("duty", "duty_flags"),
        "length_ratio": ("length", "length_flags"),
    }
    return _factors(ds, base, names)

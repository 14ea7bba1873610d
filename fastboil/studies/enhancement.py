"""`enhancement`: tubes against a plain tube, as ratios."""

import json
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, Unpack, cast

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
_NOT_FOR_PLAIN = {"q_from", "profiles", "chunks"}
_PLAIN_AXIS = "plain"  # it stands for the axis `tube`, since that name labels the plain tube itself
_ANY_PLAIN_TUBE = Plain(D=0.01)  # only its kind matters, for choosing methods


class _RatioSource(NamedTuple):
    """The names of the variable that a ratio compares, and of its flags."""

    variable: str
    flags: str


_OF_SWEEPS = {
    "enhancement_factor": _RatioSource("h", "h_flags"),
    "pressure_drop_ratio": _RatioSource("dpdz", "dpdz_flags"),
}
_OF_RATINGS = {
    "enhancement_factor": _RatioSource("h_two_phase", "h_two_phase_flags"),
    "pressure_drop_ratio": _RatioSource("dp_friction", "dp_flags"),
    "duty_ratio": _RatioSource("duty", "duty_flags"),
    "length_ratio": _RatioSource("length", "length_flags"),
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
    run = cast(Callable[..., xr.Dataset], rate if is_rating else sweep)
    if isinstance(methods, Iterator):  # an iterator could be read for only one of the two jobs
        methods = list(methods)
    given = {name: list(value) if isinstance(value, Iterator) else value for name, value in inputs.items()}
    with warnings.catch_warnings(action="ignore"):  # the job itself warns of unconfirmed methods
        compared = [choice.method for choice in select_methods(methods, tubes)]
    references = _references(plain, compared, is_rating)

    # A constant goes only to the job whose methods take it.
    of_compared, of_references = _constants(compared), _constants(references.values())
    not_for_enhanced = of_references - of_compared
    not_for_plain = ((of_compared | _constants(built_in_methods())) - of_references) | _NOT_FOR_PLAIN

    ds = run(methods, fluid=fluid, tube=tube, **_without(given, not_for_enhanced))
    plain_tube = _plain_tube(ds, with_wall=is_rating and any(map(has_wall, tubes)))
    with warnings.catch_warnings(action="ignore", category=NoEffectWarning):
        base = run(list(references.values()), fluid=fluid, tube=plain_tube, **_without(given, not_for_plain))

    added = _ratios(ds, _on_enhanced_axes(base), _OF_RATINGS if is_rating else _OF_SWEEPS)
    names = {f"plain_{variable}_method": method.name for variable, method in references.items()}
    request = json.loads(ds.attrs["request"]) | {"plain": list(names.values())}
    record = {"fastboil_result": "enhancement", "request": json.dumps(request, ensure_ascii=False)}
    return ds.assign(added).assign_attrs(names | record)


def _constants(methods: Iterable[Method]) -> set[str]:
    return {name for method in methods for name in method.constants}


def _without(inputs: Mapping[str, object], names: set[str]) -> dict[str, object]:
    return {name: value for name, value in inputs.items() if name not in names}


def _plain_tube(ds: xr.Dataset, with_wall: bool) -> Plain:
    """One tube, whose diameter and wall take the values of all the enhanced tubes."""

    def swept(size: xr.DataArray) -> xr.DataArray:
        dims = [_PLAIN_AXIS if dim == "tube" else dim for dim in size.dims]
        return xr.DataArray(size.fillna(0).values, dims=dims)

    if not with_wall:
        return Plain(D=swept(ds["D"]))
    thickness = ds["wall_thickness"] if "wall_thickness" in ds.coords else (ds["D_outer"] - ds["D"]) / 2
    return Plain(D=swept(ds["D"]), wall_thickness=swept(thickness))


def _on_enhanced_axes(base: xr.Dataset) -> xr.Dataset:
    """The plain tube's result without its labels, so that it divides the enhanced tubes' point by point."""
    base = base.squeeze([dim for dim in ("h_method", "dpdz_method") if dim in base.dims])
    base = base.drop_vars(list(base.coords))
    return base.rename_dims({_PLAIN_AXIS: "tube"}) if _PLAIN_AXIS in base.dims else base


def _references(plain: "MethodsLike | None", compared: list[Method], is_rating: bool) -> dict[str, Method]:
    """The plain tube's method for h and for dpdz, as far as they are needed: the user's, or the default."""
    defaults = _default_references(compared, is_rating)
    if plain is None:
        return defaults
    named = [choice.method for choice in select_methods(plain, [_ANY_PLAIN_TUBE])]
    for method in named:
        default = defaults.get(method.variable)
        if default is None or (method.family, method.single_phase) != (default.family, default.single_phase):
            raise InputError(f"plain names {method.name}, but no method of its kind is compared.")
        if sum(other.variable == method.variable for other in named) > 1:
            raise InputError(
                f"plain takes one {method.family} method, so that every ratio has one reference."
            )
    return defaults | {method.variable: method for method in named}


def _default_references(compared: list[Method], is_rating: bool) -> dict[str, Method]:
    families, frictions = set(), set()
    for method in compared:
        if is_rating:
            if role_of(method) == "h":  # any other method of h serves only a single-phase zone
                families.add(method.family)
        elif method.variable == "h":
            families.add(method.family)
        elif method.variable == "dpdz":
            frictions.add(_PLAIN_SINGLE_PHASE_FRICTION if method.single_phase else PLAIN_METHODS["friction"])
    if is_rating:  # it always has a pressure drop
        frictions.add(PLAIN_METHODS["friction"])
    if len(families) > 1 or len(frictions) > 1 or not (families or frictions):
        raise InputError(
            "To compare tubes, give heat-transfer methods of one family, friction methods for the same "
            "number of phases, or both."
        )
    references = {}
    if families:
        references["h"] = find_method(PLAIN_METHODS[families.pop()])
    if frictions:
        references["dpdz"] = find_method(frictions.pop())
    return references


def _ratios(ds: xr.Dataset, base: xr.Dataset, sources: Mapping[str, _RatioSource]) -> dict[str, xr.DataArray]:
    """Each ratio that the result allows, with its flags and the plain tube's value."""
    added: dict[str, xr.DataArray] = {}
    for ratio, (name, flags) in sources.items():
        if name in ds.data_vars:
            added |= _ratio(ratio, ds[name], base[name], ds[flags] | base[flags])
            attributes = {
                "units": base[name].attrs["units"],
                "long_name": f"plain tube's {base[name].attrs['long_name']}",
                "ancillary_variables": f"{ratio}_flags",
            }
            added[f"{name}_plain"] = base[name].drop_attrs().assign_attrs(attributes)
    if "enhancement_factor" in added and "pressure_drop_ratio" in added:
        flags_of_both = added["enhancement_factor_flags"] | added["pressure_drop_ratio_flags"]
        performance = _ratio(
            "performance_factor", added["enhancement_factor"], added["pressure_drop_ratio"], flags_of_both
        )
        for name, values in performance.items():
            added[name] = values.transpose("h_method", "dpdz_method", ...)
    return added


def _ratio(
    name: str, numerator: xr.DataArray, denominator: xr.DataArray, flags: xr.DataArray
) -> dict[str, xr.DataArray]:
    """A ratio and its flags. Where the denominator is zero, it is NaN and flagged as undefined."""
    bits = Flag if flags.dtype == np.uint8 else RatingFlag
    ratio = numerator / denominator.where(denominator != 0)
    ratio = ratio.where(abs(ratio) < np.inf)
    is_undefined = ratio.isnull() & (flags.astype(np.uint16) & FAILED == 0)
    flags = xr.where(is_undefined, flags.dtype.type(Flag.UNDEFINED), flags).transpose(*ratio.dims)
    ratio.attrs = {"units": "1", "long_name": RATIOS[name], "ancillary_variables": f"{name}_flags"}
    flags.attrs = flag_attributes(name, bits, flags.dtype)
    return {name: ratio, f"{name}_flags": flags}

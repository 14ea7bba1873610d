"""Why a point is marked, and what the reader of a page must be warned of."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fastboil.advice.masks import broken_limits
from fastboil.advice.sentences import limit_in_words
from fastboil.declarations.limits import MethodLimit
from fastboil.flags import Flag
from fastboil.jobs.record import kind_of_result
from fastboil.plots import view
from fastboil.rating.flags import FAILURES, OF_THE_MARCH
from fastboil.sweeps.blocks import as_flags, flags_of, is_method_axis
from fastboil.units.display import UNIT_SYSTEMS, UnitSystem
from fastboil.wording import flag_names, percent_of_whole

_FLAG_BITS = 16
_MOST_LIMITS = 63 - _FLAG_BITS
_Reasons = tuple[MethodLimit | str, ...]  # limits, and the names of flags that no known limit explains
_MEANINGS = {
    "out_of_range": "out of range, though which limit is broken cannot be told from this result",
    "estimate": "only an estimate: a rule of thumb, or a method for another kind of tube",
    "not_feasible": "not feasible: out of range, or past a limit of the optimisation",
} | {flag_names(flag): words for flag, words in (FAILURES | OF_THE_MARCH).items()}


def reason_name(name: str) -> str:
    return f"reason for {name}"


def with_reasons(ds: xr.Dataset, names: Sequence[str]) -> tuple[xr.Dataset, list[dict[UnitSystem, Any]]]:
    """Computed, and with the place of each point's reasons in a list. The first place has none.

    The list has each set of reasons in words, in each system of units.
    """
    masks = broken_limits(ds)  # first, since only a lazy result holds the user's own methods
    masks = {limit: mask for limit, mask in masks.items() if mask.sizes.items() <= ds.sizes.items()}
    ds = ds.compute()
    places: dict[_Reasons, int] = {(): 0}
    labels = {str(label) for dim in ds.dims if is_method_axis(dim) for label in ds[dim].values}

    def coded(flags: xr.DataArray) -> xr.Variable:
        dims = [dim for dim in flags.dims if is_method_axis(dim)]
        flags = flags.transpose(*dims, ...)
        codes = np.zeros(flags.shape, np.int32)
        for position in np.ndindex(flags.shape[: len(dims)]):
            choice = dict(zip(dims, position, strict=True))
            one = flags.isel(choice)
            # A rating's flags also come from its default methods, which lie on no axis.
            others = labels - {str(one[dim].item()) for dim in dims}
            relevant = {
                limit: mask.variable.isel(choice, missing_dims="ignore")
                for limit, mask in masks.items()
                if limit.method not in others and set(mask.dims) <= set(flags.dims)
            }
            found, reasons = _reasons(one, relevant)
            codes[position] = np.array([places.setdefault(reason, len(places)) for reason in reasons])[found]
        return xr.Variable(flags.dims, codes)

    flags_by_name = {name: flags[0] for name in names if (flags := flags_of(ds, name))}
    by_flags = {flags: coded(ds[flags]) for flags in dict.fromkeys(flags_by_name.values())}
    added = {reason_name(name): by_flags[flags] for name, flags in flags_by_name.items()}
    names_method = kind_of_result(ds).is_rating
    in_words = [
        {units: [_in_words(reason, units, names_method) for reason in reasons] for units in UNIT_SYSTEMS}
        for reasons in places
    ]
    return ds.assign(added), in_words


def _reasons(
    flags: xr.DataArray, masks: Mapping[MethodLimit, xr.Variable]
) -> tuple[np.ndarray, list[_Reasons]]:
    """Each point's place among the distinct sets of reasons, and those sets."""
    keys = as_flags(flags.values).astype(np.int64)
    limits = [limit for limit, mask in masks.items() if mask.values.any()][:_MOST_LIMITS]
    for bit, limit in enumerate(limits, _FLAG_BITS):
        np.bitwise_or(keys, 1 << bit, out=keys, where=masks[limit].set_dims(dict(flags.sizes)).values)
    found, distinct = pd.factorize(keys.ravel())
    meanings = str(flags.attrs.get("flag_meanings", "not_feasible")).split()
    bits = dict(zip(meanings, np.ravel(flags.attrs.get("flag_masks", 1)).tolist(), strict=False))

    def reasons_for(key: int) -> Iterator[MethodLimit | str]:
        broken = [limit for bit, limit in enumerate(limits, _FLAG_BITS) if key >> bit & 1]
        for meaning, mask in bits.items():
            if key & mask:
                behind = [limit for limit in broken if limit.flag == mask]
                yield from behind if behind else (meaning,)

    return found.reshape(keys.shape), [tuple(reasons_for(key)) for key in distinct.tolist()]


def _in_words(reason: MethodLimit | str, units: UnitSystem, names_method: bool) -> tuple[str, str]:
    """What is wrong, and the limit behind it if that is known."""
    if isinstance(reason, str):
        return _MEANINGS.get(reason, reason.replace("_", " ")), ""
    whose = f" of {reason.method}" if names_method else ""
    limit = limit_in_words(reason, units)
    if reason.flag == Flag.OUT_OF_RANGE:
        return f"outside the range{whose}, which covers", limit
    return f"only an estimate{whose}", limit


def warnings_of(ds: xr.Dataset, names: Sequence[str]) -> list[str]:
    """What the job warned of, what the result records of its methods, and how much of each is flagged."""
    report = str(ds.attrs.get("report", "")).splitlines()
    found = str(ds.attrs.get("warnings", "")).splitlines()
    found += [line.removeprefix("- ") for line in report if line.startswith("- ")]
    for attribute in ("left_out", "methods_left_out"):
        found += [f"Left out: {line}" for line in str(ds.attrs.get(attribute, "")).splitlines()]
    if "cause" in ds.coords:
        causes = pd.Series(ds["cause"].values.ravel()).value_counts().drop("", errors="ignore")
        found += [f"{count:,} of the points are not counted: {cause}." for cause, count in causes.items()]
    if "warnings" not in ds.attrs:
        found += _notes_on_methods(ds)
    for name in names:
        for methods, one in view.by_method(ds, name):
            if share := float(view.flagged(one, name).mean()):
                whose = f" by {' with '.join(methods)}" if methods else ""
                found.append(
                    f"At {percent_of_whole(share, '.3g')} of the page's points, {name}{whose} is out of "
                    "range, is only an estimate, or has no value."
                )
    return [line for line in dict.fromkeys(found) if line]


def _notes_on_methods(ds: xr.Dataset) -> Iterator[str]:
    """For a result that did not keep its warnings, as none from version 0.1 did."""
    for dim in filter(is_method_axis, ds.dims):
        stem = str(dim).removesuffix("_method")
        for one in (ds[[dim]].isel({dim: i}) for i in range(ds.sizes[dim])):
            method = one[dim].item()
            if one.coords.get(f"{stem}_confirmation") == "unconfirmed":
                yield f"The constants of {method} have not been confirmed against a source."
            if ignored := view.ignored_by(one, stem, list(map(str, ds.dims))):
                yield f"{method} ignores {', '.join(ignored)}, so a flat line there is not a finding."

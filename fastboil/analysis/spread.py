"""`spread`: how far the methods disagree."""

import numpy as np
import xarray as xr

from fastboil.errors import InputError, suggests_keywords
from fastboil.sweeps.blocks import is_method_axis

_PREDICTED_BY_FRICTION = ("dpdz", "dp", "pressure_drop_ratio")
_PREDICTED_BY_BOTH = ("performance_factor",)


@suggests_keywords
def spread(ds: xr.Dataset, *, in_range_only: bool = True) -> xr.Dataset:
    """How far the methods disagree at each point of a sweep, a rating or a comparison. Lazy input stays lazy.

    Parameters
    ----------
    ds : xarray.Dataset
        A result that still has its flags and its method axes.
    in_range_only : bool
        Count only the methods whose flags are zero. With False, count every method that has a value.

    Returns
    -------
    xarray.Dataset
        For each flagged result, such as `h` or `duty`: `h_count`, the number of methods counted; their
        `h_min`, `h_mean` and `h_max`; and `h_spread`, (max - min) / mean, which is NaN for fewer than two.
    """
    if not isinstance(ds, xr.Dataset):
        raise InputError(f"spread takes a whole result with its flags, not a {type(ds).__name__}.")
    flagged = [str(name) for name in ds.data_vars if f"{name}_flags" in ds and name != "regime"]
    names = [name for name in flagged if _method_axes(ds, name)]
    if not names:
        raise InputError(
            "spread needs a result that still has its flags and a method axis, such as h_method."
        )
    variables: dict[str, xr.DataArray] = {}
    for name in names:
        variables |= _statistics(ds, name, in_range_only)
    attributes = ds.attrs | {"fastboil_result": "spread", "in_range_only": int(in_range_only)}
    return xr.Dataset(variables, attrs=attributes)


def _method_axes(ds: xr.Dataset, name: str) -> list[str]:
    """The axes over which a variable's spread is taken: those of the methods that predict it."""
    axes = [str(dim) for dim in ds[name].dims if is_method_axis(dim)]
    main_axis = "dpdz_method" if name in _PREDICTED_BY_FRICTION else "h_method"
    if main_axis in axes and name not in _PREDICTED_BY_BOTH:
        return [main_axis]
    return axes


def _statistics(ds: xr.Dataset, name: str, in_range_only: bool) -> dict[str, xr.DataArray]:
    values, axes = ds[name].drop_attrs(deep=False), _method_axes(ds, name)
    counted = values.notnull()
    if in_range_only:
        counted = counted & (ds[f"{name}_flags"] == 0)
    count = counted.sum(axes, dtype=np.int16)
    # Infinities stand in for what is left out, since NumPy warns of reducing nothing but NaN.
    low = values.where(counted, np.inf).min(axes, skipna=False).where(count > 0)
    high = values.where(counted, -np.inf).max(axes, skipna=False).where(count > 0)
    mean = values.where(counted, 0).sum(axes, skipna=False) / count.where(count > 0)
    relative = ((high - low) / abs(mean).where(mean != 0)).where(count > 1)

    unit, meaning = ds[name].attrs.get("units", "1"), ds[name].attrs.get("long_name", name)
    return {
        f"{name}_count": _labelled(count, "1", f"number of methods counted for the {meaning}"),
        f"{name}_min": _labelled(low, unit, f"lowest {meaning} among the methods"),
        f"{name}_mean": _labelled(mean, unit, f"average {meaning} of the methods"),
        f"{name}_max": _labelled(high, unit, f"highest {meaning} among the methods"),
        f"{name}_spread": _labelled(relative, "1", f"relative spread of the {meaning}"),
    }


def _labelled(values: xr.DataArray, unit: str, meaning: str) -> xr.DataArray:
    return values.drop_attrs(deep=False).assign_attrs(units=unit, long_name=meaning)

"""What fastboil uses of xarray beyond its documented interface."""

from collections.abc import Iterator

import xarray as xr

# HDF5 allows one thread at a time. A lock of fastboil's own would not keep out xarray's reads of other files.
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK as NETCDF_LOCK

__all__ = ["NETCDF_LOCK"]


def wrapped_by(outermost: object) -> Iterator[object]:
    """A variable or one of xarray's wrappers of lazy data, and all that lies within, down to a file's array.

    The documented `encoding["source"]` names the file too, but any arithmetic drops it.
    """
    found = outermost._data if isinstance(outermost, xr.Variable) else outermost
    while type(found).__module__.startswith("xarray."):  # pandas has an `array` too, which can raise
        yield found
        found = getattr(found, "array", getattr(found, "_array", None))
    yield found

"""What every result owes: a NaN names its cause, flag 0 is finite, and flags hold only defined bits."""

import re

import numpy as np
import xarray as xr

from fastboil import RatingFlag

CAUSES = (
    RatingFlag.INVALID_INPUT
    | RatingFlag.NO_PROPERTIES
    | RatingFlag.UNDEFINED
    | RatingFlag.NOT_CONVERGED
    | RatingFlag.NOT_APPLICABLE
    | RatingFlag.PRESSURE_COLLAPSE
    | RatingFlag.UNREACHABLE
)
DEFINED = sum(RatingFlag) - RatingFlag.NOT_COMPUTED


def check_values(values, flags, name="", causes=CAUSES):
    values, flags = np.broadcast_arrays(values, np.asarray(flags).astype(int))
    assert (flags & DEFINED == flags).all(), name
    assert (flags[np.isnan(values)] & int(causes) > 0).all(), name
    assert not np.isinf(values).any(), name


def check_dataset(ds, causes=CAUSES):
    """Each result against the flags that it names. Gives the number of results checked."""
    checked = 0
    for name, own in ds.data_vars.items():
        for flags in {*own.attrs.get("ancillary_variables", "").split(), f"{name}_flags"}:
            if flags.endswith("flags") and flags in ds:
                check_values(*xr.broadcast(own, ds[flags]), name, causes)
                checked += 1
    return checked


def warned_count(ds):
    """The number of designs that a rating's warning calls NaN."""
    found = re.search(r"([\d,]+) of [\d,]+ designs are NaN", ds.attrs.get("warnings", ""))
    return int(found[1].replace(",", "")) if found else 0

"""Rating a case, and keeping its numbers."""

import json
import math
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import fastboil as fb

_FILE = Path(__file__).with_name("pins.json")
_DIGITS = 7
_NO_ROOT = int(fb.RatingFlag.UNREACHABLE | fb.RatingFlag.NOT_CONVERGED)


def results_of(case):
    """Each variable of the rating as a flat list."""
    inputs = {
        name: xr.DataArray(list(value), dims="design") if isinstance(value, tuple) else value
        for name, value in case.items()
        if name != "explained"
    }
    rate = fb.rate_bundle if "rows" in inputs else fb.rate
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fb.FastboilWarning)
        ds = rate(inputs.pop("methods"), **inputs, profiles=True)
        reasons = fb.explain(ds).select_dtypes("number") if "explained" in case else {}
    # A search that fails leaves the profiles of its last trial, which may depend on rounding.
    has_a_root = ds["flags"] & _NO_ROOT == 0
    ds = ds.assign({name: ds[name].where(has_a_root) for name in ds.data_vars if "station" in ds[name].dims})
    results = {name: variable.values.ravel().tolist() for name, variable in ds.data_vars.items()}
    # The reasons may come in any order.
    return results | {f"explained {name}": np.sort(column).tolist() for name, column in reasons.items()}


def read_pins():
    """A NaN is stored as null."""
    return json.loads(_FILE.read_text(encoding="utf-8"))


def write_pins(pins):
    """With one line for each variable, so that a diff shows what has changed."""
    cases = []
    for case, results in pins.items():
        lines = [f'"{name}":{_as_json(values)}' for name, values in results.items()]
        cases.append(f'"{case}":{{\n' + ",\n".join(lines) + "\n}")
    _FILE.write_text("{\n" + ",\n".join(cases) + "\n}\n", encoding="utf-8")


def _as_json(values):
    texts = ["null" if value is None or math.isnan(value) else f"{value:.{_DIGITS}g}" for value in values]
    return f"[{','.join(texts)}]"

"""Designs that are not grids: space-filling samples, and a user's table of cases."""

import math
import warnings
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
import pandas as pd
import xarray as xr

from fastboil.declarations.registry import methods
from fastboil.errors import FastboilWarning, InputError, suggest, suggests_keywords, warn
from fastboil.evaluation.arguments import Numbers
from fastboil.files import PathLike
from fastboil.jobs.room import require_memory
from fastboil.quantities import CONDITIONS, GEOMETRY, MULTIPLIERS, QUANTITIES, WHOLE_NUMBERS
from fastboil.rating.terms import BUNDLE_INPUTS, INPUTS, input_quantity
from fastboil.tabular import ReadingOptions, read_table
from fastboil.tabular.table import describe_lines
from fastboil.units.conversion import to_si
from fastboil.wording import listed

DIM = "case"
MOST_SAMPLES = 2**30  # the length of the Sobol sequence
_SAMPLERS = {"sobol": "Sobol", "latin_hypercube": "LatinHypercube"}
_OF_A_RATING = INPUTS | BUNDLE_INPUTS
_LABELS = ("fluid", "orientation")


@suggests_keywords
def sample(
    ranges: Mapping[str, Numbers], n: int, *, method: str = "sobol", seed: int = 0
) -> dict[str, xr.DataArray]:
    """Spread cases evenly over ranges of the inputs.

    Parameters
    ----------
    ranges : dict
        `(low, high)` for each input of `sweep` or `rate`, or field of a tube, in SI or as text with a unit.
        Counts such as `n_fins` and `circuits` take whole numbers, with both ends included.
    n : int
        The number of cases.
    method : {"sobol", "latin_hypercube"}
        Sobol's sequence is best balanced when `n` is a power of 2.
    seed : int
        The same seed gives the same cases.

    Returns
    -------
    dict
        A column for each name, along the dimension `case`. Pass each to `sweep`, `rate` or a tube.
    """
    from scipy.stats import qmc

    if not isinstance(ranges, Mapping) or not ranges:
        raise InputError(f"sample needs ranges by name, such as {{'G': (100, 500)}}; got {ranges!r}.")
    if not isinstance(method, str) or method not in _SAMPLERS:
        raise InputError(
            f"method must be 'sobol' or 'latin_hypercube'; got {method!r}.{suggest(method, _SAMPLERS)}"
        )
    n, seed = _whole("n", n, 1, MOST_SAMPLES), _whole("seed", seed, 0, 2**63)
    ends = {name: _read_range(name, given) for name, given in ranges.items()}
    require_memory(32 * n * len(ends), f"{n:,} cases", "Take fewer, and cross them with axes in sweep.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")
        unit = getattr(qmc, _SAMPLERS[method])(len(ends), rng=seed).random(n)
    columns = {}
    for (name, (low, high)), shares in zip(ends.items(), unit.T, strict=True):
        if name in WHOLE_NUMBERS:
            values = np.minimum(np.floor(low + shares * (high + 1 - low)), high).astype(np.int64)
        else:
            values = np.minimum(low + shares * (high - low), high)
        columns[name] = values
    return _as_columns(columns, xr.Variable(DIM, np.arange(n), {"long_name": f"case of a {method} sample"}))


def _whole(name: str, value: Any, low: int, high: int) -> int:
    is_number = isinstance(value, int | float | np.integer) and not isinstance(value, bool)
    if not (is_number and low <= value <= high and value == int(value)):
        raise InputError(f"{name} must be a whole number from {low} to {high:,}; got {value!r}.")
    return int(value)


def _constants() -> list[str]:
    return sorted({name for method in methods() for name in method.constants})


def _read_range(name: str, given: Any) -> tuple[float, float]:
    if name not in (known := [*QUANTITIES, *_OF_A_RATING, *MULTIPLIERS, *_constants()]):
        raise InputError(f"{name!r} is not a number that can be sampled.{suggest(name, known)}")
    quantity = input_quantity(name)
    ends = np.asarray(to_si(given, quantity), dtype=float)
    if ends.shape != (2,) or not ends[0] <= ends[1]:
        raise InputError(f"The range of {name} must be (low, high), the lower first; got {given!r}.")
    low, high = ends.tolist()
    for end in (low, high):
        quantity.require_some_possible(end)
    if name in WHOLE_NUMBERS:
        low, high = math.ceil(low), math.floor(high)
        if low > high:
            raise InputError(f"The range of {name}, {given!r}, holds no whole number.")
    return low, high


def read_cases(
    source: PathLike | pd.DataFrame, *, rating: bool = False, **options: Unpack[ReadingOptions]
) -> dict[str, xr.DataArray]:
    """Read a table of cases: conditions, tube fields, constants, `fluid` and `orientation`.

    Parameters
    ----------
    source : path or DataFrame
        A text file or workbook with units in its headers. Other columns are left out, with a warning.
    rating : bool
        Read the numbers that `rate` takes, such as `x_in` and `T_outside`, in place of those of `sweep`.
    columns, units, sheet, missing, decimal, encoding, p_atmosphere : optional
        How to read the table, as for `compare`.

    Returns
    -------
    dict
        A column for each name, along the dimension `case`, which holds each case's line in the file. Pass
        each to `sweep`, `rate` or a tube. A blank number is NaN, and its case is then flagged.
    """
    known = ("rating", *ReadingOptions.__annotations__)
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"read_cases has no option {unknown[0]!r}.{suggest(unknown[0], known)}")
    conditions = _OF_A_RATING.values() if rating else (*CONDITIONS, *MULTIPLIERS.values())
    constants = (input_quantity(name) for name in _constants() if name not in QUANTITIES)
    quantities = {each.name: each for each in (*conditions, *GEOMETRY, *constants)}
    table = read_table(source, quantities.values(), text=_LABELS[:1] if rating else _LABELS, **options)
    if not table.values:
        table.require("G")
    for name in _LABELS:
        if name in table.values and (blank := table.lines[table.values[name] == ""]).size:
            raise InputError(f"{table.source} gives no {name} on {describe_lines(blank.tolist())}.")
    if table.ignored:  # a misspelt header would otherwise vanish without a word
        headers = listed(map(repr, table.ignored), 20)
        warn(f"{table.source}: these columns are not inputs, and were left out: {headers}.", FastboilWarning)
    return _as_columns(
        table.values, xr.Variable(DIM, table.lines, {"long_name": "line in the table of cases"})
    )


def _as_columns(columns: Mapping[str, np.ndarray], labels: xr.Variable) -> dict[str, xr.DataArray]:
    described = {
        name: xr.Variable(DIM, values, {} if name in _LABELS else input_quantity(name).attributes)
        for name, values in columns.items()
    }
    together = xr.Dataset(described, {DIM: labels})  # so that they share one index
    return {name: together[name] for name in columns}

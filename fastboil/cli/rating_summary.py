"""The summary of a rating: each design, or for many of them their extremes and their fluids and tubes."""

import numpy as np
import pandas as pd
import xarray as xr

from fastboil.analysis.spread import spread
from fastboil.analysis.thinning import evenly_thinned
from fastboil.cli import printable
from fastboil.cli.grid_job import grid_points
from fastboil.cli.printing import figure, print_table
from fastboil.cli.side_by_side import averages
from fastboil.rating.flags import FAILED, RatingFlag
from fastboil.units.display import DisplayUnit, UnitSystem, display_unit
from fastboil.wording import flag_names, percent, rows_left_out

_COLUMNS = ("duty", "length", "x_out", "m_refrigerant", "dp", "dT_sat", "charge", "tube_mass", "h_mean")
_IN_RANGE = "share_in_range"
_MOST_ROWS, _MOST_COMPUTED = 40, 2000


def print_designs(rating: xr.Dataset, units: UnitSystem) -> None:
    """A lazy rating is summarised from an evenly thinned part."""
    names = [name for name in rating.data_vars if set(rating[name].dims) <= set(rating["flags"].dims)]
    whole = rating[names]
    ds = evenly_thinned(whole, _MOST_COMPUTED).compute() if whole.chunks else whole
    ds = ds.assign({_IN_RANGE: ds[_IN_RANGE].round(4) + 0.0})
    if ds.sizes != whole.sizes:
        print(f"This summary is of {grid_points(ds):,} of the designs, spread evenly.")
    columns = {
        name: _unit(ds, name, units) for name in _COLUMNS if name in ds.data_vars and ds[name].notnull().any()
    }
    if {"superheat", "subcooling"} & set(ds.coords):  # which fix the outlet
        columns.pop("x_out", None)
    columns[_IN_RANGE] = DisplayUnit("%", 0.01)
    for dim in ds["flags"].dims:
        if whole.sizes[dim] == 1:
            print(
                printable(
                    f"{dim}: {_label(ds, str(dim), 0, units)} {_unit(ds, str(dim), units).text}".rstrip()
                )
            )
    suited = ds["flags"].values != RatingFlag.NOT_APPLICABLE
    if np.count_nonzero(suited) <= _MOST_ROWS:
        _print_each(ds, np.argwhere(suited), columns, units)
    else:
        _print_extremes(ds, int(np.count_nonzero(suited)), columns)
        if ds["fluid"].size > 1 or ds["tube"].size > 1:
            _print_means(ds, columns)
    _print_spreads(ds, list(columns))


def _unit(ds: xr.Dataset, name: str, units: UnitSystem) -> DisplayUnit:
    return display_unit(name, ds[name].attrs.get("units", "1"), units)


def _label(ds: xr.Dataset, dim: str, position: int, units: UnitSystem) -> str:
    label = ds[dim][position].item()
    return label if isinstance(label, str) else f"{_unit(ds, dim, units).from_si(label):g}"


def _headings(columns: dict[str, DisplayUnit], last: str = "") -> list[list[str]]:
    names = ["in range" if name == _IN_RANGE else name for name in columns]
    return [[*names, last], [*(unit.text for unit in columns.values()), ""]]


def _print_each(
    ds: xr.Dataset, indices: np.ndarray, columns: dict[str, DisplayUnit], units: UnitSystem
) -> None:
    dims = [str(dim) for dim in ds["flags"].dims]
    varied = [dim for dim in dims if ds.sizes[dim] > 1]
    rows = _headings({dim: _unit(ds, dim, units) for dim in varied} | columns, "flags")
    for index in map(tuple, indices):
        labels = [_label(ds, dim, index[dims.index(dim)], units) for dim in varied]
        values = [figure(unit.from_si(ds[name].values[index])) for name, unit in columns.items()]
        bits = flag_names(RatingFlag(int(ds["flags"].values[index])))
        rows.append([*labels, *values, bits])
    print_table(rows, len(varied))


def _print_extremes(ds: xr.Dataset, count: int, columns: dict[str, DisplayUnit]) -> None:
    flags = ds["flags"].values
    rated, clean = np.count_nonzero(flags & FAILED == 0), np.count_nonzero(flags == 0)
    print(f"Of {count:,} ratings, {rated:,} have values, and {clean:,} of those are in range all along.")
    if rated:
        rows = [["", *row] for row in _headings(columns)]
        for word, percentile in (("lowest", 0), ("median", 50), ("highest", 100)):
            values = (
                unit.from_si(np.nanpercentile(ds[name].values, percentile)) for name, unit in columns.items()
            )
            rows.append([word, *map(figure, values), ""])
        print_table(rows, 1)


def _print_means(ds: xr.Dataset, columns: dict[str, DisplayUnit]) -> None:
    """Every column counts the same ratings, whether they are in range or not."""
    means = {
        name: unit.from_si(averages(ds.assign({f"{name}_flags": ds["flags"] * 0}), name)["mean"])
        for name, unit in columns.items()
    }
    table = pd.DataFrame(means)
    rows = _headings(dict.fromkeys(map(str, table.index.names), DisplayUnit("")) | columns)
    for labels, row in table.head(_MOST_ROWS).iterrows():
        rows.append([*(labels if isinstance(labels, tuple) else [labels]), *map(figure, row), ""])
    print("\nMeans over the methods, and over the designs at which every row has a value:")
    print_table(rows, table.index.nlevels)
    if len(table) > _MOST_ROWS:
        print(rows_left_out(len(table) - _MOST_ROWS))


def _print_spreads(ds: xr.Dataset, names: list[str]) -> None:
    for words, in_range_only in (("in range", True), ("in range or not", False)):
        spreads = spread(ds, in_range_only=in_range_only)
        widest = {
            name: spreads[f"{name}_spread"].fillna(-1).max().item()
            for name in names
            if f"{name}_spread" in spreads
        }
        told = [f"{name} {percent(value)}" for name, value in widest.items() if value >= 0]
        if told:
            print(f"Widest spread between the methods {words}: {', '.join(told)}.")

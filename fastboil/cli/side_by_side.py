"""A table that compares a result's fluids and tubes, with the spread of the methods beside each."""

import math
from typing import TYPE_CHECKING

from fastboil.cli.printing import figure, print_table
from fastboil.units.display import UnitSystem, display_unit
from fastboil.wording import percent, rows_left_out

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

KEY = (
    "Each figure is a mean over the points; lowest and highest are those of the methods in range. Where no\n"
    "method is in range, those out of range stand in. A spread needs two methods."
)
_MOST_ROWS = 20


def print_side_by_side(ds: "xr.Dataset", name: str, units: UnitSystem, ascending: bool = False) -> None:
    """A row for each fluid and tube, in order of their mean."""
    table = averages(ds, name).sort_values("mean", ascending=ascending, kind="stable")
    unit = display_unit(name, ds[name].attrs["units"], units)
    rows = [[*map(str, table.index.names), "mean", "lowest", "highest", "spread", "methods", "in range", ""]]
    for labels, row in table.head(_MOST_ROWS).iterrows():
        values = [unit.from_si(row[key]) for key in ("mean", "min", "max")]
        cells = [figure(value) if unit.text or math.isnan(value) else f"{value:.2f}" for value in values]
        for key, in_words in (("spread", percent), ("count", "{:.3g}".format), ("in_range", percent)):
            cells.append("-" if math.isnan(row[key]) else in_words(row[key]))
        rows.append([*(labels if isinstance(labels, tuple) else [labels]), *cells, ""])
    print_table(rows, table.index.nlevels)
    if len(table) > _MOST_ROWS:
        print(rows_left_out(len(table) - _MOST_ROWS))
    if len(table) > 1:
        first, second = table.iloc[0], table.iloc[1]
        if first["min"] < second["max"] and second["min"] < first["max"]:
            print("The first two overlap within the spread of their methods.")


def averages(ds: "xr.Dataset", name: str) -> "pd.DataFrame":
    """By fluid and tube, over the points at which all have a value, so that the comparison is fair."""
    from fastboil.analysis.spread import spread

    with_flags = ds[[name, f"{name}_flags"]]
    inside, every = spread(with_flags), spread(with_flags, in_range_only=False)
    in_range = inside[f"{name}_count"] > 0
    found = inside.where(in_range, every).rename(
        {f"{name}_{end}": end for end in ("count", "min", "mean", "max", "spread")}
    )
    found["in_range"] = in_range.astype(float)
    by = [label for label in ("fluid", "tube") if ds[label].size > 1] or ["tube"]
    has_value = found["count"] > 0
    kept = {dim for label in by for dim in ds[label].dims}  # such as `case`, where a column holds the fluids
    # A rating has each ratio once for every method of the other kind, and some of those suit other tubes.
    pairs = [dim for dim in has_value.dims if str(dim).endswith("_method")]
    others = [dim for dim in has_value.dims if dim not in kept and dim not in pairs]
    ever = has_value.any(others).compute()
    shared = (has_value.any(pairs) | ~ever.any(pairs)).all([label for label in by if label in kept])
    found = found.where(shared & has_value)
    sums, counts = (
        part.reset_coords(drop=True)
        .assign({f"{label} label": ds[label].variable.to_base_variable() for label in by})
        .expand_dims("_row")
        .to_dataframe()
        .groupby([f"{label} label" for label in by], sort=False)
        .sum()
        for part in (found.sum([*others, *pairs]), found.count([*others, *pairs]))
    )
    return (sums / counts.where(counts > 0)).rename_axis(by)

"""A comparison's statistics as tables of text."""

from typing import TYPE_CHECKING

import numpy as np

from fastboil.lab.comparing.scores import BANDS
from fastboil.wording import percent

if TYPE_CHECKING:
    import xarray as xr

_TITLES = {"count": "points", "correct": "correct", "bias": "bias", "mad": "MAD"}
_TITLES |= {f"within_{band}": f"±{band} %" for band in BANDS}
_TITLES |= {
    "count_in_range": "in range",
    "correct_in_range": "correct",
    "bias_in_range": "bias",
    "mad_in_range": "MAD",
}
_MOST_PRINTED = 30  # groups of one column


def statistics_by_group(comparison: "xr.Dataset") -> dict[tuple[str, str], "xr.Dataset"]:
    """For each column of `by` and each of its values, the statistics under their plain names."""
    tables = {}
    for dim in (str(dim) for dim in comparison.dims if str(dim).startswith("by_")):
        names = {
            name: str(name).removesuffix(f"_{dim}")
            for name in comparison.data_vars
            if dim in comparison[name].dims
        }
        own = comparison[list(names)].rename(names)
        for index, label in enumerate(own[dim].values):
            tables[own[dim].attrs["long_name"], label] = own.isel({dim: index}, drop=True)
    return tables


def ranking_text(comparison: "xr.Dataset") -> str:
    """In percent: for all the points, and then for each group."""
    groups = list(statistics_by_group(comparison).items())
    tables = [
        f"{column} = {label}\n{_table(statistics)}" for (column, label), statistics in groups[:_MOST_PRINTED]
    ]
    more = [f"There are {len(groups) - len(tables):,} more groups, which -o writes."] * (
        len(groups) > len(tables)
    )
    return "\n\n".join([_table(comparison), *tables, *more])


def _table(statistics: "xr.Dataset") -> str:
    columns = {variable: title for variable, title in _TITLES.items() if variable in statistics}
    names = [str(name) for name in statistics[statistics["count"].dims[0]].values]
    width = max(map(len, [*names, "method"]))

    def cell(variable: str, value: float) -> str:
        if variable.startswith("count"):
            return f"{value:d}"
        style = "+.1f" if variable.startswith("bias") else ".1f" if variable.startswith("mad") else ".0f"
        return "-" if np.isnan(value) else percent(value, style)

    lines = ["method".ljust(width) + "".join(title.rjust(10) for title in columns.values())]
    for index, name in enumerate(names):
        cells = (cell(variable, statistics[variable].values[index]) for variable in columns)
        lines.append(name.ljust(width) + "".join(" " + text.rjust(9) for text in cells))
    return "\n".join(lines)

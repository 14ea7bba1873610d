"""A comparison's statistics as tables of text."""

from typing import TYPE_CHECKING, NamedTuple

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
_STYLES = {"bias": "+.1f", "mad": ".1f"}  # shares of the points are in whole percent
_MOST_PRINTED = 30  # groups, of all the columns together


class GroupStatistics(NamedTuple):
    """The statistics of the rows in which `column` has the value `label`, under their plain names."""

    column: str
    label: str
    statistics: "xr.Dataset"


def statistics_by_group(comparison: "xr.Dataset") -> list[GroupStatistics]:
    """One entry for each value of each column that the comparison was grouped `by`."""
    groups = []
    for dim in map(str, comparison.dims):
        if not dim.startswith("by_"):
            continue
        plain_names = {
            name: str(name).removesuffix(f"_{dim}")
            for name in comparison.data_vars
            if dim in comparison[name].dims
        }
        statistics = comparison[list(plain_names)].rename(plain_names)
        column = statistics[dim].attrs["long_name"]
        for index, label in enumerate(statistics[dim].values):
            groups.append(GroupStatistics(column, label, statistics.isel({dim: index}, drop=True)))
    return groups


def ranking_text(comparison: "xr.Dataset") -> str:
    """The statistics in percent: for all the points, and then for each group."""
    groups = statistics_by_group(comparison)
    paragraphs = [_table(comparison)]
    for group in groups[:_MOST_PRINTED]:
        paragraphs.append(f"{group.column} = {group.label}\n{_table(group.statistics)}")
    if len(groups) > _MOST_PRINTED:
        paragraphs.append(f"There are {len(groups) - _MOST_PRINTED:,} more groups, which -o writes.")
    return "\n\n".join(paragraphs)


def _table(statistics: "xr.Dataset") -> str:
    columns = {variable: title for variable, title in _TITLES.items() if variable in statistics}
    names = [str(name) for name in statistics[statistics["count"].dims[0]].values]
    width = max(map(len, [*names, "method"]))

    def cell(variable: str, value: float) -> str:
        if variable.startswith("count"):
            return f"{value:d}"
        style = _STYLES.get(variable.removesuffix("_in_range"), ".0f")
        return "-" if np.isnan(value) else percent(value, style)

    lines = ["method".ljust(width) + "".join(title.rjust(10) for title in columns.values())]
    for index, name in enumerate(names):
        cells = (cell(variable, statistics[variable].values[index]) for variable in columns)
        lines.append(name.ljust(width) + "".join(" " + text.rjust(9) for text in cells))
    return "\n".join(lines)

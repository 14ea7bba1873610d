"""A sensitivity in words, from its dataset alone."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import xarray as xr

from fastboil.errors import FastboilWarning, InputWarning, NoEffectWarning
from fastboil.sweeps.blocks import is_method_axis
from fastboil.units.display import UnitSystem, display_text
from fastboil.wording import counted, percent, percent_of_whole

MOST_SOBOL_ERROR = 0.05
_MOST_JUMPS = 6
_KEY = "The elasticity is the change for 1 % more of the input, or for 1 K more of a temperature."
_KEY_OF_TOLERANCES = (
    "Lower and upper are the changes at the ends of one tolerance. The share is the total Sobol index."
)


def by_method(ds: xr.Dataset, name: str) -> Iterator[tuple[str, xr.Dataset]]:
    """Each combination of a result's methods, named by those that differ."""
    dims = ds[name].dims
    for index in np.ndindex(ds[name].shape):
        own = ds.isel(dict(zip(dims, index, strict=True)))
        yield " with ".join(own[dim].item() for dim in [d for d in dims if ds.sizes[d] > 1] or dims[:1]), own


def ranked_inputs(ds: xr.Dataset, name: str) -> list[str]:
    """Those that have a tolerance or an effect, the largest elasticity first."""
    size = abs(ds[f"{name}_elasticity"]).fillna(0).max(ds[name].dims)
    return size["input"].where((size > 0) | (ds["tolerance"] > 0), drop=True).sortby(-size).values.tolist()


def change_of(ds: xr.Dataset, name: str, statistic: str) -> xr.DataArray:
    """From the design's own value, in the unit that `change_unit` gives."""
    change = ds[f"{name}_{statistic}"] - ds[name]
    return change if change_unit(ds, name) == "K" else 100 * change / ds[name].where(ds[name] != 0)


def change_unit(ds: xr.Dataset, name: str) -> str:
    return "K" if ds[f"{name}_elasticity"].attrs["units"] == "K" else "%"


def input_text(own: xr.Dataset, value: float, units: UnitSystem, is_difference: bool = False) -> str:
    """A value of the one input that `own` holds."""
    name = "d" * is_difference + own["input"].item()
    return display_text(name, value, own["input_unit"].item(), units)


def ignored_inputs(ds: xr.Dataset) -> dict[str, list[str]]:
    notes = (ds[str(dim).replace("_method", "_ignores")] for dim in ds.dims if is_method_axis(dim))
    return {method: text.split(", ") for note in notes for method, text in note.to_series().items() if text}


def cautions(ds: xr.Dataset) -> Iterator[tuple[str, type[Warning]]]:
    """What makes some of the figures mean less than they seem to."""
    toleranced = ds["input"].values[ds["tolerance"].values > 0]
    for method, names in ignored_inputs(ds).items():
        if unread := [name for name in names if name in toleranced]:
            yield (
                f"{method} does not read {', '.join(unread)}, so it cannot tell what that tolerance does.",
                NoEffectWarning,
            )
    if jumps := _jumps_in_words(ds, "metric"):
        yield jumps, FastboilWarning
    if toleranced.size:
        results = ds.attrs["outputs"].split()
        lacking = [_largest(ds[f"{name}_share_without_value"].where(ds[name].notnull())) for name in results]
        if max(lacking):
            yield (
                f"Up to {percent_of_whole(max(lacking))} of a method's samples have no value. Its spread "
                "is that of the others, and it has no Sobol indices. Narrow the tolerances.",
                InputWarning,
            )
        if (error := max(_largest(ds[f"{name}_sobol_error"]) for name in results)) > MOST_SOBOL_ERROR:
            yield f"The Sobol indices are uncertain by about {error:.2f}. Take more samples.", FastboilWarning


def _largest(values: xr.DataArray) -> float:
    return float(values.fillna(0).max())


def _jumps_in_words(ds: xr.Dataset, units: UnitSystem) -> str:
    jumps = []
    for name in ds.attrs["outputs"].split():
        for method, rows in by_method(ds, name):
            for place in np.flatnonzero(rows[f"{name}_jump"].values):
                own = rows.isel(input=place)
                size, where = (
                    own[f"{name}_jump"].item(),
                    input_text(own, own[f"{name}_jump_at"].item(), units),
                )
                change = f"{'rises' if size > 0 else 'falls'} by {percent(abs(size))}"
                jumps.append(f"{name} by {method} {change} as {own['input'].item()} rises past {where}")
    listed = "; ".join(jumps[:_MOST_JUMPS]) + "; and more" * (len(jumps) > _MOST_JUMPS)
    return listed and (
        f"A method jumps near this design, which an elasticity does not show: {listed}. A real tube is "
        "unlikely to share such a jump."
    )


def report_of(ds: xr.Dataset, units: UnitSystem = "metric") -> str:
    """A table for each result. Where the methods differ, a cell gives their lowest and highest figure."""
    tables = [_table(ds, name, units) for name in ds.attrs["outputs"].split()]
    notes = [_KEY, *[_KEY_OF_TOLERANCES] * bool((ds["tolerance"] > 0).any())]
    notes += [f"{method} does not read {', '.join(names)}." for method, names in ignored_inputs(ds).items()]
    return "\n\n".join([*tables, "\n".join([*notes, _jumps_in_words(ds, units)]).strip()])


def _table(ds: xr.Dataset, name: str, units: UnitSystem) -> str:
    unit, count = change_unit(ds, name), int(ds[name].count())
    values = _span(ds[name], lambda value: display_text(name, value, ds[name].attrs["units"], units))
    who = next(by_method(ds, name))[0] if ds[name].size == 1 else counted(count, "method")
    flagged = int((ds[name].notnull() & (ds[f"{name}_flags"] != 0)).sum())
    caution = "" if not flagged else " (flagged)" if count == 1 else f" ({flagged} flagged)"
    if not count:
        return f"No method gives a value of {name}."
    lines = [f"{name} = {values}, by {who}{caution}."]
    if not ds[name].fillna(0).any():
        return f"{lines[0]} A change from zero has no percentage."
    if f"{name}_p05" in ds:
        low, high = change_of(ds, name, "p05").min().item(), change_of(ds, name, "p95").max().item()
        span = f"{_signed(low)} to {_signed(high)} {unit}"
        lines.append(f"With all the tolerances, 90 % of the samples lie within {span}.")
        if outside := _largest(ds[f"{name}_share_out_of_range"]):
            lines.append(
                f"{'Up to ' * (count > 1)}{percent_of_whole(outside)} of the samples are out of range."
            )
    rows = {}
    for each in ranked_inputs(ds, name):
        own = ds.sel(input=each)
        rows[each] = {
            "value": input_text(own, own["input_value"].item(), units),
            f"elasticity ({unit})": _span(own[f"{name}_elasticity"], _signed)
            + " per K" * (own["input_step"].item() == "1 K"),
        }
        if own["tolerance"] > 0:
            rows[each] |= {
                "tolerance": f"±{input_text(own, own['tolerance'].item(), units, is_difference=True)}",
                f"lower ({unit})": _span(change_of(own, name, "minus"), _signed),
                f"upper ({unit})": _span(change_of(own, name, "plus"), _signed),
                "share": _span(own[f"{name}_total_order"], "{:.2f}".format),
            }
    if rows:
        table = pd.DataFrame.from_dict(rows, orient="index").reindex(list(rows)).fillna("")
        lines += [line.rstrip() for line in table.to_string().splitlines()]
    return "\n".join(lines)


def _signed(value: float) -> str:
    return f"{value:+.2f}" if round(value, 2) else "0.00"


def _span(values: xr.DataArray, text: Callable[[float], str]) -> str:
    known = values.values[~np.isnan(values.values)]
    return " to ".join(dict.fromkeys(map(text, (known.min(), known.max())))) if known.size else "-"

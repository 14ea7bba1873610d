"""A sensitivity in words, from its dataset alone."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import xarray as xr

from fastboil.errors import FastboilWarning, InputWarning, NoEffectWarning
from fastboil.sweeps.blocks import is_method_axis
from fastboil.units.display import UnitSystem, display_text
from fastboil.wording import counted, listed, percent, percent_of_whole

MOST_SOBOL_ERROR = 0.05
_MOST_JUMPS = 6
_KEY = "The elasticity is the change for 1 % more of the input, or for 1 K more of a temperature."
_KEY_OF_TOLERANCES = (
    "Lower and upper are the changes at the ends of one tolerance. The share is the total Sobol index."
)


def by_method(ds: xr.Dataset, name: str) -> Iterator[tuple[str, xr.Dataset]]:
    """Each combination of a result's methods, with a label that names the methods that differ."""
    dims = ds[name].dims
    named_dims = [dim for dim in dims if ds.sizes[dim] > 1] or dims[:1]
    for index in np.ndindex(ds[name].shape):
        of_method = ds.isel(dict(zip(dims, index, strict=True)))
        yield " with ".join(of_method[dim].item() for dim in named_dims), of_method


def ranked_inputs(ds: xr.Dataset, name: str) -> list[str]:
    """The inputs that have a tolerance or an effect, the largest elasticity first."""
    size = abs(ds[f"{name}_elasticity"]).fillna(0).max(ds[name].dims)
    matters = (size > 0) | (ds["tolerance"] > 0)
    return size["input"].where(matters, drop=True).sortby(-size).values.tolist()


def change_of(ds: xr.Dataset, name: str, statistic: str) -> xr.DataArray:
    """How far a statistic lies from the design's value, in the unit that `change_unit` gives."""
    change = ds[f"{name}_{statistic}"] - ds[name]
    if change_unit(ds, name) == "K":
        return change
    return 100 * change / ds[name].where(ds[name] != 0)


def change_unit(ds: xr.Dataset, name: str) -> str:
    return "K" if ds[f"{name}_elasticity"].attrs["units"] == "K" else "%"


def input_text(of_input: xr.Dataset, value: float, units: UnitSystem, is_difference: bool = False) -> str:
    """A value, with its unit, of the one input that has been selected from a sensitivity."""
    name = of_input["input"].item()
    if is_difference:
        name = f"d{name}"  # so that a tolerance on T_sat is shown in K, and not in °C
    return display_text(name, value, of_input["input_unit"].item(), units)


def ignored_inputs(ds: xr.Dataset) -> dict[str, list[str]]:
    """For each method that does not read all the inputs, those that it does not."""
    ignored = {}
    for dim in filter(is_method_axis, ds.dims):
        for method, names in ds[str(dim).replace("_method", "_ignores")].to_series().items():
            if names:
                ignored[method] = names.split(", ")
    return ignored


def cautions(ds: xr.Dataset) -> Iterator[tuple[str, type[Warning]]]:
    """What makes some of the figures mean less than they seem to, and the kind of warning for each."""
    toleranced = ds["input"].values[ds["tolerance"].values > 0]
    for method, names in ignored_inputs(ds).items():
        if unread := [name for name in names if name in toleranced]:
            text = f"{method} does not read {', '.join(unread)}, so it cannot tell what that tolerance does."
            yield text, NoEffectWarning
    if jumps := _jumps_in_words(ds, "metric"):
        yield jumps, FastboilWarning
    if not toleranced.size:
        return
    results = ds.attrs["outputs"].split()
    lacking = max(_largest(ds[f"{name}_share_without_value"].where(ds[name].notnull())) for name in results)
    if lacking > 0:
        text = (
            f"Up to {percent_of_whole(lacking)} of a method's samples have no value. Its spread is that of "
            "the others, and it has no Sobol indices. Narrow the tolerances."
        )
        yield text, InputWarning
    error = max(_largest(ds[f"{name}_sobol_error"]) for name in results)
    if error > MOST_SOBOL_ERROR:
        yield f"The Sobol indices are uncertain by about {error:.2f}. Take more samples.", FastboilWarning


def _largest(values: xr.DataArray) -> float:
    return float(values.fillna(0).max())


def _jumps_in_words(ds: xr.Dataset, units: UnitSystem) -> str:
    """It is empty if no method jumps."""
    jumps = []
    for name in ds.attrs["outputs"].split():
        for method, of_method in by_method(ds, name):
            for place in np.flatnonzero(of_method[f"{name}_jump"].values):
                of_input = of_method.isel(input=place)
                size = of_input[f"{name}_jump"].item()
                change = f"{'rises' if size > 0 else 'falls'} by {percent(abs(size))}"
                where = input_text(of_input, of_input[f"{name}_jump_at"].item(), units)
                jumps.append(f"{name} by {method} {change} as {of_input['input'].item()} rises past {where}")
    if not jumps:
        return ""
    return (
        "A method jumps near this design, which an elasticity does not show: "
        f"{listed(jumps, _MOST_JUMPS, '; ')}. A real tube is unlikely to share such a jump."
    )


def report_of(ds: xr.Dataset, units: UnitSystem = "metric") -> str:
    """A table for each result. Where the methods differ, a cell gives their lowest and highest figure."""
    sections = [_section(ds, name, units) for name in ds.attrs["outputs"].split()]
    notes = [_KEY]
    if (ds["tolerance"] > 0).any():
        notes.append(_KEY_OF_TOLERANCES)
    for method, names in ignored_inputs(ds).items():
        notes.append(f"{method} does not read {', '.join(names)}.")
    if jumps := _jumps_in_words(ds, units):
        notes.append(jumps)
    return "\n\n".join([*sections, "\n".join(notes)])


def _section(ds: xr.Dataset, name: str, units: UnitSystem) -> str:
    """All that is said of one result."""
    if not ds[name].count():
        return f"No method gives a value of {name}."
    heading = _heading(ds, name, units)
    if not ds[name].fillna(0).any():
        return f"{heading} A change from zero has no percentage."
    lines = [heading]
    if f"{name}_p05" in ds:
        lines += _scatter_in_words(ds, name)
    rows = {each: _row(ds.sel(input=each), name, units) for each in ranked_inputs(ds, name)}
    if rows:
        table = pd.DataFrame.from_dict(rows, orient="index").reindex(list(rows)).fillna("")
        lines += [line.rstrip() for line in table.to_string().splitlines()]
    return "\n".join(lines)


def _heading(ds: xr.Dataset, name: str, units: UnitSystem) -> str:
    """As in "h = 4.1 kW/(m² K) to 5.3 kW/(m² K), by 8 methods (2 flagged)"."""
    count = int(ds[name].count())
    values = _span(ds[name], lambda value: display_text(name, value, ds[name].attrs["units"], units))
    if ds[name].size == 1:
        methods, _ = next(by_method(ds, name))
    else:
        methods = counted(count, "method")
    if flagged := int((ds[name].notnull() & (ds[f"{name}_flags"] != 0)).sum()):
        methods += " (flagged)" if count == 1 else f" ({flagged} flagged)"
    return f"{name} = {values}, by {methods}."


def _scatter_in_words(ds: xr.Dataset, name: str) -> list[str]:
    low, high = change_of(ds, name, "p05").min().item(), change_of(ds, name, "p95").max().item()
    span = f"{_signed(low)} to {_signed(high)} {change_unit(ds, name)}"
    lines = [f"With all the tolerances, 90 % of the samples lie within {span}."]
    if outside := _largest(ds[f"{name}_share_out_of_range"]):
        up_to = "Up to " if ds[name].count() > 1 else ""
        lines.append(f"{up_to}{percent_of_whole(outside)} of the samples are out of range.")
    return lines


def _row(of_input: xr.Dataset, name: str, units: UnitSystem) -> dict[str, str]:
    """One input's cells, by their headings."""
    unit = change_unit(of_input, name)
    elasticity = _span(of_input[f"{name}_elasticity"], _signed)
    if of_input["input_step"].item() == "1 K":
        elasticity += " per K"
    row = {
        "value": input_text(of_input, of_input["input_value"].item(), units),
        f"elasticity ({unit})": elasticity,
    }
    if of_input["tolerance"] > 0:
        row["tolerance"] = "±" + input_text(of_input, of_input["tolerance"].item(), units, is_difference=True)
        row[f"lower ({unit})"] = _span(change_of(of_input, name, "minus"), _signed)
        row[f"upper ({unit})"] = _span(change_of(of_input, name, "plus"), _signed)
        row["share"] = _span(of_input[f"{name}_total_order"], "{:.2f}".format)
    return row


def _signed(value: float) -> str:
    return f"{value:+.2f}" if round(value, 2) else "0.00"


def _span(values: xr.DataArray, in_words: Callable[[float], str]) -> str:
    """The lowest and the highest of the methods' figures, or one figure if those read the same."""
    known = values.values[~np.isnan(values.values)]
    if not known.size:
        return "-"
    low, high = in_words(known.min()), in_words(known.max())
    return low if low == high else f"{low} to {high}"

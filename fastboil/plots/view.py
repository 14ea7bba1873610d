"""The part of a result that a picture shows, and the words that say which part it is."""

import itertools
import json
import math
import re
import textwrap
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xarray as xr

from fastboil.errors import InputError, suggest
from fastboil.jobs.table import FORMS
from fastboil.plots.style import GREY, axis_label, literal
from fastboil.quantities import GEOMETRY, QUANTITIES, Quantity
from fastboil.rating.terms import INPUTS
from fastboil.sweeps.blocks import flags_of, is_method_axis
from fastboil.units.conversion import to_si
from fastboil.units.display import UnitSystem, display_text, display_unit
from fastboil.wording import listed

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.container import Container
    from matplotlib.figure import Figure

_LETTERS_PER_INCH = 12.5  # in a caption
_KEY_LETTERS_PER_INCH = 14.5  # in a legend, whose type is smaller
_KEY_SYMBOL_LETTERS = 8  # the room that an entry's symbol takes
_MOST_LISTED = 12  # labels of an axis, in a message
_ROUNDING = 1e-9  # of an axis's largest value, by which a held value may lie beyond its ends
_UNEVEN_RATIO = 1.5  # largest over smallest step in the logarithm, on an axis that counts as logarithmic
_LINE_INCHES = 0.2
_UNNAMED_TUBE = re.compile(r"([A-Z]\w*)\((\w+=.*)\)")
_CAPTION_ORDER = ("fluid", "tube", *(quantity.name for quantity in GEOMETRY), "T_sat", "p_sat")


def request_of(ds: xr.Dataset) -> dict[str, Any]:
    with suppress(TypeError, ValueError):
        request = json.loads(ds.attrs.get("request", "{}"))
        return request if isinstance(request, dict) else {}
    return {}


def axes_of(ds: xr.Dataset, names: Sequence[str]) -> list[str]:
    """The dimensions along which the variables vary, other than their methods."""
    dims = dict.fromkeys(str(dim) for name in names for dim in ds[name].dims)
    return [dim for dim in dims if ds.sizes[dim] > 1 and not is_method_axis(dim)]


def is_labelled(ds: xr.Dataset, dim: str) -> bool:
    """An axis of names, such as `tube`."""
    return dim in ds.coords and ds[dim].dtype.kind in "OUST"


def columns_along(ds: xr.Dataset, dim: str) -> list[str]:
    """The inputs that vary together along a dimension of cases; none for an ordinary axis."""
    if dim in QUANTITIES or "units" in ds[dim].attrs or is_labelled(ds, dim):
        return []
    return [
        str(name)
        for name, column in ds.coords.variables.items()
        if name != dim and column.dims == (dim,) and column.dtype.kind in "fiu" and not _is_constant(column)
    ]


def _is_constant(column: xr.Variable) -> bool:
    values = column.values
    return bool(np.all((values == values[0]) | (values != values)))


def hold(
    ds: xr.Dataset, names: Sequence[str], shown: Collection[str], at: Mapping[str, object]
) -> tuple[xr.Dataset, list[str]]:
    """The variables with every other axis at its value in `at`, or else its middle; and those axes."""
    flags = [of_flags for name in names for of_flags in flags_of(ds, name)]
    part = ds[list(dict.fromkeys([*names, *flags]))]
    positions = {}
    for dim in map(str, part.dims):
        if dim in at and dim not in shown:
            positions[dim] = position_of(part, dim, at[dim])
        elif dim not in shown and not is_method_axis(dim):
            positions[dim] = middle_of(part, dim)
    held = [dim for dim in positions if ds.sizes[dim] > 1 and not is_method_axis(dim)]
    part = part.isel({dim: [at] if is_method_axis(dim) else at for dim, at in positions.items()})
    return part, held


def in_display_units(ds: xr.Dataset, units: UnitSystem) -> xr.Dataset:
    """Computed, with its numbers, their `units` and the labels of its tubes as they are to be shown."""
    ds, shown = ds.compute(), {}
    for name, variable in ds.variables.items():
        if "units" in variable.attrs and variable.dtype.kind in "fiu":
            # A comparison's values are those of the variable that it compares.
            meaning = ds.attrs.get("variable", name) if name in ("measured", "predicted") else name
            unit = display_unit(str(meaning), str(variable.attrs["units"]), units)
            attributes = variable.attrs | {"units": unit.text or "1"}
            shown[name] = xr.Variable(variable.dims, unit.from_si(variable.values), attributes)
    if "tube" in ds.dims and "tube" in ds.coords:
        shown["tube"] = xr.Variable("tube", short_labels([str(label) for label in ds["tube"].values], units))
    coords = {name: shown.pop(name) for name in ds.coords if name in shown}
    return ds.assign_coords(coords).assign(shown)


def short_labels(labels: Sequence[str], units: UnitSystem) -> list[str]:
    """An unnamed tube's label lists every field. Keep those that tell it from the others of its kind."""

    def with_unit(field: str) -> str:
        name, _, number = field.partition("=")
        with suppress(KeyError, ValueError):
            return f"{name} = {display_text(name, float(number), QUANTITIES[name].unit, units)}"
        return field

    split = [found.groups() if (found := _UNNAMED_TUBE.fullmatch(label)) else (label, "") for label in labels]
    short = []
    for kind, fields in split:
        rivals = [others.split(", ") for same, others in split if same == kind]
        distinctive = [field for field in fields.split(", ") if not all(field in rival for rival in rivals)]
        short.append(f"{kind} ({', '.join(map(with_unit, distinctive))})" if distinctive else kind)
    return short if len(set(short)) == len(short) else list(labels)


def middle_of(ds: xr.Dataset, dim: str) -> int:
    """The position of an axis's middle value, or of its first name."""
    if dim not in ds.coords or is_labelled(ds, dim) or dim == "rank":
        return 0
    order = rising_order(ds[dim].values)
    return int(order[(order.size - 1) // 2]) if order.size else 0


def position_of(ds: xr.Dataset, dim: str, value: object) -> int:
    """That of a label, or of the nearest number."""
    values = ds[dim].values
    if is_labelled(ds, dim):
        labels = [str(label) for label in values]
        if str(value) not in labels:
            hint = suggest(value, labels) or f" It has {listed(labels, _MOST_LISTED)}."
            raise InputError(f"The axis {dim} has no {value!r}.{hint}")
        return labels.index(str(value))
    unit = str(ds[dim].attrs.get("units", "1"))
    number = to_si(value, INPUTS.get(dim) or QUANTITIES.get(dim) or Quantity(dim, unit, "axis"))
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    slack = _ROUNDING * max(abs(low), abs(high))
    if np.ndim(number) or not low - slack <= number <= high + slack:
        span = f"from {low:.10g} to {high:.10g}{'' if unit == '1' else f' {unit}'}"  # within the slack
        raise InputError(f"Cannot hold {dim} at {value!r}: give one value {span}.")
    return int(np.nanargmin(np.abs(values - number)))


def rising_order(values: np.ndarray) -> np.ndarray:
    """The positions of the distinct, finite values, from the lowest."""
    _, order = np.unique(values, return_index=True)
    return order[np.isfinite(values[order])]


def thinned(ds: xr.Dataset, dim: str, most: int) -> xr.Dataset:
    """In rising order, with at most `most` values, both ends among them."""
    values = ds[dim].values
    order = rising_order(values)
    if order.size > most:
        order = order[np.linspace(0, order.size - 1, most).round().astype(int)]
    return ds if np.array_equal(order, np.arange(values.size)) else ds.isel({dim: order})


class MethodPart(NamedTuple):
    """One combination of methods, and its part of a result."""

    methods: list[str]
    data: xr.Dataset


def by_method(ds: xr.Dataset, name: str) -> Iterator[MethodPart]:
    """Each combination of a variable's methods."""
    dims = [dim for dim in ds[name].dims if is_method_axis(dim)]
    for positions in itertools.product(*(range(ds.sizes[dim]) for dim in dims)):
        one = ds.isel(dict(zip(dims, positions, strict=True)))
        naming_axes = [key for key in one.coords if is_method_axis(key) and not one[key].ndim]
        if f"{name}_method" in naming_axes:
            naming_axes = [f"{name}_method"]
        naming_axes = [key for key in naming_axes if ds.sizes.get(key, 1) > 1] or naming_axes
        # A rating that was given no friction method has a placeholder on that axis.
        labels = [str(one[key].values) for key in naming_axes]
        yield MethodPart([label for label in labels if label != "default"], one)


def method_count(ds: xr.Dataset, name: str) -> int:
    return math.prod(size for dim, size in ds[name].sizes.items() if is_method_axis(dim))


def flagged(ds: xr.Dataset, name: str) -> xr.DataArray:
    """Where a variable is out of range, an estimate, or without a value."""
    marked = ds[name].isnull()
    for flags in flags_of(ds, name):
        marked = marked | (ds[flags] != 0)
    return marked


def ignored_by(ds: xr.Dataset, name: str, dims: Collection[str]) -> list[str]:
    """Those of `dims` that cannot affect this one method."""
    note = ds.coords.get(f"{name}_ignores")
    ignored = [] if note is None or note.ndim else str(note.values).split(", ")
    return [dim for dim in dims if dim in ignored]


def value_text(name: str, variable: xr.DataArray) -> str:
    """`G = 300 kg/(m² s)`, or a label alone, for a variable that is in display units."""
    value = variable.values.item()
    if not isinstance(value, int | float):
        return str(value)
    return f"{name} = {display_text(name, value, str(variable.attrs.get('units', '1')), 'si', digits=5)}"


def add_caption(figure: "Figure", ds: xr.Dataset, held: Sequence[str], *notes: str) -> None:
    """Above the panels: what was fixed in the job, and at what values or averages this picture holds."""

    def texts(names: Collection[str]) -> list[str]:
        described = [value_text(name, ds[name]) for name in names if name in ds.coords]
        return [kind_of_tube(text).replace(" ", "\xa0") for text in described]

    fixed = [name for name in fixed_inputs(ds) if name not in held]
    sentences = [f"Held at {', '.join(texts(held))}."] if texts(held) else []
    lines = [", ".join(texts(fixed)), " ".join([*sentences, *averaging(ds), *notes])]
    width = int(figure.get_figwidth() * _LETTERS_PER_INCH)
    wrapped = [row for line in lines for row in textwrap.wrap(line, width, max_lines=3)]
    if wrapped:
        figure.suptitle(literal("\n".join(wrapped)), fontsize=10, color="#222222", linespacing=1.5)
        figure.set_figheight(figure.get_figheight() + _LINE_INCHES * (len(wrapped) - 1))


def averaging(ds: xr.Dataset) -> list[str]:
    """A sentence, if the values are means over quality."""
    if "x_min" not in ds.attrs:
        return []
    sentence = f"Mean over quality from x = {ds.attrs['x_min']:g} to {ds.attrs['x_max']:g}"
    if ds.attrs.get("averaged_points", "in range") == "in range":
        sentence += ", of the points in range"
    return [f"{sentence}."]


def fixed_inputs(ds: xr.Dataset) -> list[str]:
    """The inputs with one value that a reader needs to know, the fluid and the tube first."""
    single = [str(name) for name, coord in ds.coords.items() if not coord.ndim and not is_method_axis(name)]
    worth_saying = [name for name in single if _is_worth_saying(ds, name)]
    return sorted(worth_saying, key=lambda name: (*_CAPTION_ORDER, name).index(name))


def kind_of_tube(label: str) -> str:
    """Its name, or else its kind without the fields."""
    return found[1] if (found := _UNNAMED_TUBE.fullmatch(label)) else label


def _is_worth_saying(ds: xr.Dataset, name: Hashable) -> bool:
    value = ds[name].values.item()
    if isinstance(value, str):
        return name in ("fluid", "tube", *FORMS) or value == "vertical"
    return isinstance(value, int | float) and value == value and (name, value) != ("tip_width", 0)


def add_key(figure: "Figure", handles: Sequence["Artist | Container"]) -> None:
    """One legend below the panels."""
    if handles:
        widths = [len(str(handle.get_label())) + _KEY_SYMBOL_LETTERS for handle in handles]
        room = figure.get_figwidth() * _KEY_LETTERS_PER_INCH
        columns = len(handles) if sum(widths) < room else max(1, int(room / max(widths)))
        figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)
        figure.set_figheight(figure.get_figheight() + _LINE_INCHES * math.ceil(len(handles) / columns))


def add_note(axes: "Axes", text: str) -> None:
    """A caution written on a panel."""
    box = {"boxstyle": "round,pad=0.35", "facecolor": "white", "edgecolor": GREY, "linewidth": 0.6}
    place: dict[str, Any] = {"transform": axes.transAxes, "ha": "center", "va": "bottom", "zorder": 10}
    axes.text(0.5, 0.035, literal(text), fontsize=9, bbox=box, in_layout=False, **place)


def wrapped_label(variable: xr.DataArray, width: int) -> str:
    """An axis label on lines of at most `width` letters, with its unit in one piece."""
    words, bracket, unit = axis_label(variable.name, variable.attrs).partition(" [")
    return textwrap.fill(words + bracket + unit.replace(" ", "\xa0"), width).replace("\xa0", " ")


def is_logarithmic(values: np.ndarray) -> bool:
    """Whether rising values have a constant ratio, and span at least a factor of ten."""
    if values.size < 3 or values[0] <= 0 or values[-1] < 10 * values[0]:
        return False
    steps = np.diff(np.log(values))
    return bool(steps.max() < _UNEVEN_RATIO * steps.min())

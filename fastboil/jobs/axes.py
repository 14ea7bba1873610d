"""From named numbers, fluids and tubes to dimensions, coordinates and a `Grid`."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from fastboil.errors import InputError
from fastboil.evaluation.bound import Options
from fastboil.evaluation.inputs import quantity_of, require_tube
from fastboil.fluids import Fluid, get_fluid
from fastboil.jobs.grid import Choice, Grid
from fastboil.jobs.room import require_memory
from fastboil.quantities import Quantity
from fastboil.tubes import Tube

_MOST_AXES = 24
_LARGEST_WHOLE = 1e9  # that a coordinate of integers holds in every format
MOST_LISTED = 2000  # different fluids or tubes; each is traced or checked by itself


@dataclass(frozen=True)
class Axes:
    """The `grid` computes; `coords` label it. `labels` name the grid's fluids, tubes and orientations."""

    grid: Grid
    coords: dict[str, xr.Variable]
    labels: dict[str, list[str]]


@dataclass(frozen=True)
class _Category:
    items: list[Any]
    labels: list[str]
    dim: str | None = None
    codes: np.ndarray | None = None


def make_axes(
    numbers: Mapping[str, Any],
    fluid: object,
    tube: object,
    orientation: object = None,
    *,
    quantities: Mapping[str, Quantity] | None = None,
    reserved: Iterable[str] = (),
) -> Axes:
    """Each sequence becomes an axis of its own name, and each DataArray keeps its dimensions.

    `numbers` are as `to_si` returns them; `quantities` describes those that the glossary lacks. The other
    three are each one item, a sequence or a 1-D DataArray; tubes may also be a dictionary by label.
    `reserved` are the names of the results. Axes come in the order: fluid, tube, orientation, the tubes'
    fields, `numbers`.
    """
    categories = {
        "fluid": _category("fluid", fluid, *_READERS["fluid"]),
        "tube": _category("tube", tube, *_READERS["tube"]),
        "orientation": _category("orientation", orientation, _read_orientation, ()),
    }
    tubes = categories["tube"].items
    fields = _swept_fields(tubes)
    if clash := [name for name in numbers if any(name in each.numbers for each in tubes)]:
        raise InputError(f"{clash[0]} is both a field of the tube and another input. Rename the constant.")

    def attributes(name: str) -> dict[str, str]:
        return ((quantities or {}).get(name) or quantity_of(name)).attributes

    coords = {name: _label_variable(name, category) for name, category in categories.items()}
    columns = {name: _column(name, value) for name, value in (fields | dict(numbers)).items()}
    for name, (dims, values) in (_fixed_fields(categories["tube"], fields) | columns).items():
        whole = name == "n_fins" and _are_whole(values)
        coords[name] = xr.Variable(dims, values.astype(np.int64) if whole else values, attributes(name))
    if any("D" not in each.numbers and "D_outer" in each.numbers for each in tubes):
        root = coords["D_outer"] - 2 * coords["wall_thickness"]
        root = coords["D"].fillna(root) if "D" in coords else root
        coords["D"] = xr.Variable(root.dims, root.values, attributes("D"))
    sizes = _sizes(coords, set(reserved))
    given = {"fluid": fluid, "tube": tube, "orientation": orientation, **fields, **numbers}
    _keep_given_coordinates(coords, given, set(reserved))

    order = tuple(sizes)
    spread = {name: _spread(dims, values, order) for name, (dims, values) in columns.items()}
    grid = Grid(
        order,
        tuple(sizes.values()),
        {name: spread[name] for name in numbers},
        {name: spread[name] for name in fields},
        tuple(categories["fluid"].items),
        tuple(_without_arrays(each, fields) for each in tubes),
        tuple(categories["orientation"].items),
        tuple(
            Choice() if c.dim is None or c.codes is None else Choice(order.index(c.dim), c.codes)
            for c in categories.values()
        ),
    )
    return Axes(grid, coords, {name: category.labels for name, category in categories.items()})


def listed_tubes(tube: Any) -> tuple[Any, list[Tube]]:
    """`tube` in a form that can be read again (a generator cannot), and the tubes in it."""
    tube = list(islice(tube, MOST_LISTED + 1)) if isinstance(tube, Iterator) else tube
    return tube, _category("tube", tube, *_READERS["tube"]).items


def labelled_choices(name: str, given: Any) -> dict[str, Any]:
    """The fluids or the tubes of an argument, by their labels."""
    category = _category(name, given, *_READERS[name])
    return dict(zip(category.labels, category.items, strict=True))


def _read_fluid(spec: Any) -> tuple[Fluid, str]:
    """A fluid keeps the user's spelling as its label, so that the same word selects it."""
    fluid = get_fluid(spec)
    is_name = isinstance(spec, str) and not os.path.isfile(spec)
    return fluid, str(spec) if is_name else fluid.name


def _read_tube(tube: Any) -> tuple[Tube, str]:
    if isinstance(tube, list | tuple):
        raise InputError("tube has a list inside its list. Give one flat list of tubes.")
    return require_tube(tube), tube.label


def _read_orientation(orientation: Any) -> tuple[str, str]:
    checked = str((Options() if orientation is None else Options(orientation=orientation)).orientation)
    return checked, checked


_READERS: dict[str, tuple[Callable[[Any], tuple[Any, str]], tuple[type, ...]]] = {
    "fluid": (_read_fluid, (Fluid, Mapping, os.PathLike)),
    "tube": (_read_tube, (Tube,)),
}


def _category(
    name: str, given: Any, read: Callable[[Any], tuple[Any, str]], single: tuple[type, ...]
) -> _Category:
    if isinstance(given, xr.DataArray | np.ndarray) and given.ndim == 0:
        given = given.item()
    if isinstance(given, (str, bytes, *single)) or not isinstance(given, Iterable):
        item, label = read(given)
        return _Category([item], [label])
    if isinstance(given, Set):
        raise InputError(f"{name} is a set, which has no order. Give a list.")
    if (ndim := getattr(given, "ndim", 1)) != 1:
        raise InputError(f"{name} must have one dimension; it has {ndim}.")
    if isinstance(given, xr.DataArray):
        dim, (codes, specs) = str(given.dims[0]), _factorise(given.values)
    else:
        listed = given.values() if isinstance(given, Mapping) else given
        dim, specs = name, list(islice(listed, MOST_LISTED + 1))
        codes = np.arange(len(specs))
    if len(specs) > MOST_LISTED:
        hint = " Give arrays as the fields of one tube, or use sample." if name == "tube" else ""
        raise InputError(f"{name} lists more than {MOST_LISTED:,} different items, which is the limit.{hint}")
    if not specs:
        raise InputError(f"{name} is empty. Give at least one.")
    items, labels = (list(side) for side in zip(*map(read, specs), strict=True))
    if isinstance(given, Mapping):
        labels = [str(label) for label in given]
    return _Category(items, _told_apart(name, items, labels, is_axis=dim == name), dim, codes)


def _told_apart(name: str, items: list[Any], labels: list[str], is_axis: bool) -> list[str]:
    """The labels, with a number on each further item of the same label. An axis takes an item only once."""
    labels = list(labels)
    namesakes: dict[str, list[Any]] = {}
    for position, (item, label) in enumerate(zip(items, labels, strict=True)):
        earlier = namesakes.setdefault(label, [])
        if item not in earlier:
            earlier.append(item)
        elif is_axis:
            raise InputError(
                f"{name} lists {label} twice. List it once, or give a column of a table of cases as a "
                "DataArray ([cases] in a spec)."
            )
        if number := earlier.index(item):
            labels[position] = f"{label} #{number + 1}"
    return labels


def _factorise(column: np.ndarray) -> tuple[np.ndarray, list[Any]]:
    try:
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
    except TypeError:  # dictionaries of mass fractions cannot be hashed
        codes, _ = pd.factorize(np.array([repr(item) for item in column], dtype=object))
        distinct = column[np.unique(codes, return_index=True)[1]]
    return codes, distinct.tolist()


def _are_whole(values: np.ndarray) -> bool:
    return bool(np.all((np.abs(values) < _LARGEST_WHOLE) & (values == np.round(values))))


def _label_variable(name: str, category: _Category) -> xr.Variable:
    labels = np.array(category.labels)
    if category.dim is None:
        return xr.Variable((), labels[0], {"long_name": name})
    return xr.Variable((category.dim,), labels[category.codes], {"long_name": name})


def _swept_fields(tubes: list[Tube]) -> dict[str, Any]:
    """A field's coordinate labels every tube that has the field, so they must all agree with it."""
    fields: dict[str, Any] = {}
    for tube in tubes:
        fields |= {
            name: value for name, value in tube.numbers.items() if np.ndim(value) and name not in fields
        }
    for tube in tubes:
        for name, swept in fields.items():
            if not _is_same_axis(name, vars(tube).get(name, swept), swept):
                raise InputError(
                    f"{name} is swept in one tube and has other values in {tube.label}. Give the same "
                    f"values to every tube that has {name}, or list one tube for each value."
                )
    return fields


def _is_same_axis(name: str, values: Any, swept: Any) -> bool:
    if values is swept:
        return True
    same_dims = getattr(values, "dims", (name,)) == getattr(swept, "dims", (name,))
    return np.ndim(values) > 0 and same_dims and np.array_equal(values, swept, equal_nan=True)


def _fixed_fields(
    tubes: _Category, swept: Mapping[str, Any]
) -> dict[str, tuple[tuple[str, ...], np.ndarray]]:
    """Fields with one value for each tube, which is NaN for a kind that lacks the field."""
    numbers = [tube.numbers for tube in tubes.items]
    fixed: dict[str, tuple[tuple[str, ...], np.ndarray]] = {}
    for name in dict.fromkeys(name for fields in numbers for name in fields if name not in swept):
        values = np.array([float(fields.get(name, np.nan)) for fields in numbers])
        fixed[name] = ((), values[0, ...]) if tubes.dim is None else ((tubes.dim,), values[tubes.codes])
    return fixed


def _without_arrays(tube: Tube, swept: Mapping[str, Any]) -> Tube:
    return tube.with_numbers({n: np.nan if n in swept else float(v) for n, v in tube.numbers.items()})


def _column(name: str, value: Any) -> tuple[tuple[str, ...], np.ndarray]:
    require_memory(16 * np.size(value), f"The values of {name}", "Use fewer values.")
    values = np.array(value, dtype=np.float64)  # a copy: the sweep is lazy, and the user's array may change
    if not values.size:
        raise InputError(f"{name} is empty. Give at least one value.")
    if isinstance(value, xr.DataArray):
        return tuple(map(str, value.dims)), values
    if values.ndim > 1:
        raise InputError(
            f"{name} has the shape {values.shape}. Give a flat sequence, which becomes an axis, or a "
            "DataArray, which names its dimensions."
        )
    return ((name,) if values.ndim else ()), values


def _sizes(coords: Mapping[str, xr.Variable], reserved: set[str]) -> dict[str, int]:
    sizes: dict[str, int] = {}
    first: dict[str, str] = {}
    for name, variable in coords.items():
        for dim, size in zip(map(str, variable.dims), variable.shape, strict=True):
            if sizes.setdefault(dim, size) != size:
                raise InputError(
                    f"{name} and {first[dim]} share the dimension {dim!r}, but have {size:,} and "
                    f"{sizes[dim]:,} values along it."
                )
            first.setdefault(dim, name)
            if dim in reserved or (dim in coords and coords[dim].dims != (dim,)):
                raise InputError(
                    f"The dimension {dim!r} of {name} has the name of another quantity. Rename it."
                )
    if len(sizes) > _MOST_AXES:
        raise InputError(
            f"A sweep can have {_MOST_AXES} axes, not {len(sizes)}. To vary so many inputs, use sample."
        )
    return sizes


def _keep_given_coordinates(
    coords: dict[str, xr.Variable], given: Mapping[str, Any], reserved: set[str]
) -> None:
    """Add the coordinates that DataArrays bring. Columns that disagree on one are not the same rows."""
    inputs = set(coords)
    for owner, array in given.items():
        if not isinstance(array, xr.DataArray):
            continue
        stacked = [dim for dim in array.dims if isinstance(array.indexes.get(dim), pd.MultiIndex)]
        for key, variable in (array.reset_index(stacked) if stacked else array).coords.variables.items():
            name = str(key)
            if name == owner or name in reserved or (name in inputs and name not in array.dims):
                continue
            labels = variable.to_base_variable().compute()
            if name not in coords:
                coords[name] = labels
            elif labels.ndim and not coords[name].equals(labels):
                raise InputError(
                    f"{owner} has other labels for {name!r} than another input has. Inputs that share a "
                    "dimension vary together, so they need the same labels in the same order."
                )


def _spread(dims: tuple[str, ...], values: np.ndarray, order: tuple[str, ...]) -> Any:
    if not dims:
        return float(values)
    shape = [values.shape[dims.index(dim)] if dim in dims else 1 for dim in order]
    arranged = values.transpose([dims.index(dim) for dim in order if dim in dims])
    return np.array(arranged, order="C").reshape(shape)  # its own copy, since coordinates can be edited

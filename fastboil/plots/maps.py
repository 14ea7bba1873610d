"""Design maps: a result over two axes, hatched where it is out of range."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from fastboil.plots import view
from fastboil.plots.few_methods import NOTE_OF_FEW, ByMethod, band_of, few_and_rest
from fastboil.plots.style import COLOUR_MAP, COLOURS, axis_label, literal, new_figure, panel_grid
from fastboil.units.display import UnitSystem, display_unit

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_CELLS = 200  # along each side
MOST_PANELS = 12
_COST_MAP = "cividis"
COSTS = ("dpdz", "dp", "dp_friction", "dT_sat", "pressure_drop_ratio", "length", "charge", "tube_mass")
_GAINS = ("h", "duty", "h_mean", "enhancement_factor", "performance_factor")
_HATCH: dict[str, Any] = {"hatch": "///", "facecolor": (1, 1, 1, 0.3), "edgecolor": "#1a1a1a", "linewidth": 0}
_STAR: dict[str, Any] = {
    "marker": "*",
    "markersize": 17,
    "markeredgecolor": "white",
    "color": COLOURS[1],
    "linestyle": "",
}
_SWATCH: dict[str, Any] = {"facecolor": "white", "edgecolor": "#1a1a1a", "linewidth": 0.6}
_FLAT = 1e-9  # values that vary by less than this share of their size get no contours
_TIED = 1e-10  # values within this share of the highest tie with it
_CLEAR_OF_FRAME = 0.45  # a contour's label lies within this share of a side from the panel's centre
_MOSTLY_HATCHED = 0.8  # from this share of a panel, labels may lie on the hatching
_CAUTION = "#A64500"
_TIE: dict[str, Any] = {"color": COLOURS[1], "linewidth": 3}


def plot_map(
    ds: xr.Dataset,
    names: Sequence[str],
    over: Sequence[str],
    at: Mapping[str, object],
    units: UnitSystem,
    optimum: Mapping[str, float] | None = None,
    hatched: str = "Out of range, or an estimate",
) -> "Figure":
    """A panel for each variable and method. Without an `optimum`, each marks its own highest in range."""
    from matplotlib.patches import Patch

    part, held = view.hold(ds, names, over, at)
    for dim in over:
        part = view.thinned(part, dim, MOST_CELLS)
    part = view.in_display_units(part, units)
    split = {name: few_and_rest(part, name) for name in names}
    every = {name: few + _ends_of(rest, name) for name, (few, rest) in split.items()}
    total = sum(map(len, every.values()))
    share = MOST_PANELS if total <= MOST_PANELS else max(1, MOST_PANELS // len(names))
    panels = [(name, methods, one) for name in names for methods, one in every[name][:share]]
    size = (7.0, 5.4) if len(panels) == 1 else (5.4, 4.3)
    figure, grid = new_figure(*panel_grid(len(panels)), panel=size)
    figure.get_layout_engine().set(w_pad=0.1, h_pad=0.08)  # type: ignore[union-attr, call-arg]
    key: dict[str, Artist] = {}
    for axes, (name, methods, one) in zip(grid.flat, panels, strict=False):
        values, outside = (_on_grid(array, one, over) for array in (one[name], view.flagged(one, name)))
        across, up = (one[dim].values.astype(float) for dim in over)
        edges = (_edges(across), _edges(up))
        siblings = [view.MethodPart(methods, other) for same, methods, other in panels if same == name]
        _colour(axes, one[name], values, outside, (across, up), _span_of(siblings, name, optimum is None))
        if (outside & ~np.isnan(values)).any():
            _hatch(axes, outside & ~np.isnan(values), *edges)
            key["hatch"] = Patch(label=hatched, hatch=_HATCH["hatch"], **_SWATCH)
        if np.isnan(values).any():
            key["blank"] = Patch(label="No value", **_SWATCH)
        if optimum is not None and all(dim in optimum for dim in over):
            place = [
                display_unit(dim, ds[dim].attrs.get("units", "1"), units).from_si(optimum[dim])
                for dim in over
            ]
            (key["star"],) = axes.plot(*place, label="Optimum", zorder=9, clip_on=False, **_STAR)
        elif optimum is None and name in _GAINS:
            key |= _mark_highest(axes, np.where(outside, np.nan, values), across, up)
        _label(axes, one, name, methods, over, outside)
    for axes in grid.flat[len(panels) :]:
        axes.set_axis_off()
    notes = []
    if len(panels) < total:
        notes.append(f"The first {len(panels)} of {total} panels.")
    if any(rest for _, rest in split.values()):
        notes.append(NOTE_OF_FEW)
    view.add_caption(figure, part, held, *notes)
    view.add_key(figure, list(key.values()))
    return figure


def _ends_of(rest: ByMethod, name: str) -> ByMethod:
    """Two further panels, for the band of the methods that are not shown."""
    if not rest or "flag_values" in rest[0].data[name].attrs:
        return []
    ends = zip(("Lowest", "Highest"), band_of(rest, name), strict=True)
    return [
        view.MethodPart(
            [f"{word} in range of the other {len(rest)}"], end.to_dataset().reset_coords(drop=True)
        )
        for word, end in ends
    ]


def _span_of(panels: ByMethod, name: str, in_range: bool) -> np.ndarray:
    """The values that set the one scale of all methods: those `in_range`, if that is asked and any are."""
    trusted = np.ravel(band_of(panels, name))
    values = (
        trusted if in_range and np.isfinite(trusted).any() else np.ravel([one[name] for _, one in panels])
    )
    return values[np.isfinite(values)]


def _on_grid(array: xr.DataArray, one: xr.Dataset, over: Sequence[str]) -> np.ndarray:
    return array.variable.set_dims({dim: one.sizes[dim] for dim in over[::-1]}).values


def _edges(centres: np.ndarray) -> np.ndarray:
    """Halfway between values, and at the two ends, so that the map shows nothing beyond the sweep."""
    if view.is_logarithmic(centres):
        return np.concatenate([centres[:1], np.sqrt(centres[1:] * centres[:-1]), centres[-1:]])
    return np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])


def _colour(
    axes: "Axes",
    variable: xr.DataArray,
    values: np.ndarray,
    outside: np.ndarray,
    centres: tuple[np.ndarray, np.ndarray],
    known: np.ndarray,
) -> None:
    from matplotlib import colormaps, patheffects
    from matplotlib.ticker import MaxNLocator

    shading: dict[str, Any] = {"cmap": _COST_MAP if variable.name in COSTS else COLOUR_MAP}
    if not known.size:
        axes.set(xlim=centres[0][[0, -1]], ylim=centres[1][[0, -1]])
        return
    codes = np.ravel(variable.attrs.get("flag_values", ()))
    if codes.size:
        shading = {"cmap": colormaps[COLOUR_MAP].resampled(codes.size)}
        shading |= {"vmin": codes.min() - 0.5, "vmax": codes.max() + 0.5}
    else:
        shading |= {"vmin": known.min(), "vmax": known.max()}
    mesh = axes.pcolormesh(*map(_edges, centres), values, rasterized=True, **shading)
    extend = _bar_extension(has_lower=(values < known.min()).any(), has_higher=(values > known.max()).any())
    bar = axes.figure.colorbar(mesh, ax=axes, pad=0.025, aspect=24, extend=extend)
    bar.outline.set_linewidth(0.5)  # type: ignore[operator]
    if codes.size:
        meanings = str(variable.attrs.get("flag_meanings", "")).split()
        bar.set_ticks(codes.tolist(), labels=[literal(word.replace("_", " ")) for word in meanings])
        return
    bar.set_label(view.wrapped_label(variable, 42))
    finite = values[np.isfinite(values)]
    if finite.size and np.ptp(finite) > _FLAT * np.abs(finite).max():
        levels = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(finite.min(), finite.max())
        lines = axes.contour(*centres, values, levels=levels, colors="white", linewidths=0.7)
        outline = [patheffects.withStroke(linewidth=2, foreground="#1a1a1a", alpha=0.75)]
        places = _label_places(lines.allsegs, centres, outside)
        for text in axes.clabel(lines, fmt="%g", fontsize=8.5, manual=places) if places else ():
            text.set(path_effects=outline, zorder=6, clip_on=True, in_layout=False)


def _bar_extension(has_lower: np.bool_, has_higher: np.bool_) -> str:
    """Which ends of a colour bar get an arrow, for values beyond its scale."""
    if has_lower:
        return "both" if has_higher else "min"
    return "max" if has_higher else "neither"


def _label_places(
    levels: Sequence[Sequence[np.ndarray]], centres: tuple[np.ndarray, np.ndarray], outside: np.ndarray
) -> list[tuple[float, float]]:
    """For each level, the middle of its points that are clear of the frame and, mostly, of the hatching."""
    places = []
    for lines in filter(None, levels):
        points = max(lines, key=len)
        column, row = (np.interp(points[:, i], side, np.arange(side.size)) for i, side in enumerate(centres))
        shares = np.array([row, column]).T / (np.array(outside.shape) - 1)
        clear = (np.abs(shares - 0.5) < _CLEAR_OF_FRAME).all(axis=1)
        if outside.mean() < _MOSTLY_HATCHED:
            clear &= ~outside[row.round().astype(int), column.round().astype(int)]
        if clear.sum() > len(points) / 3:
            places.append(tuple(points[clear][clear.sum() // 2]))
    return places


def _hatch(axes: "Axes", where: np.ndarray, across: np.ndarray, up: np.ndarray) -> None:
    """Whole cells, with a line where the hatching ends."""
    from matplotlib.collections import LineCollection
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    rows, changes = np.nonzero(np.diff(where, axis=1, prepend=False, append=False))
    left, right, low, high = across[changes[::2]], across[changes[1::2]], up[rows[::2]], up[rows[::2] + 1]
    corners = np.array([(left, low), (right, low), (right, high), (left, high)]).transpose(2, 0, 1)
    patch = PathPatch(Path.make_compound_path_from_polys(corners), zorder=3, **_HATCH)
    if hasattr(patch, "set_hatch_linewidth"):  # from matplotlib 3.10
        patch.set_hatch_linewidth(0.45)
    axes.add_patch(patch)
    upright = [[(across[j + 1], up[i]), (across[j + 1], up[i + 1])] for i, j in np.argwhere(np.diff(where))]
    level = [[(across[j], up[i + 1]), (across[j + 1], up[i + 1])] for j, i in np.argwhere(np.diff(where.T))]
    axes.add_collection(LineCollection(upright + level, colors="#1a1a1a", linewidths=1, zorder=4))


def _mark_highest(
    axes: "Axes", values: np.ndarray, across: np.ndarray, up: np.ndarray
) -> dict[str, "Artist"]:
    """A star, or a line where a whole row or column ties."""
    if np.isnan(values).all():
        return {}
    rows, columns = np.nonzero(np.isclose(values, np.nanmax(values), rtol=_TIED, atol=0))
    common: dict[str, Any] = {"zorder": 9, "clip_on": False}
    if rows.size == 1:
        return {"star": axes.plot(across[columns], up[rows], label="Highest in range", **_STAR, **common)[0]}
    if np.ptp(rows) and np.ptp(columns):
        return {}
    return {"tie": axes.plot(across[columns], up[rows], label="Highest, tied", **_TIE, **common)[0]}


def _label(
    axes: "Axes", one: xr.Dataset, name: str, methods: Sequence[str], over: Sequence[str], outside: np.ndarray
) -> None:
    from matplotlib.ticker import MaxNLocator

    for dim, axis, set_scale in zip(
        over, (axes.xaxis, axes.yaxis), (axes.set_xscale, axes.set_yscale), strict=True
    ):
        axis.set_label_text(axis_label(dim, one[dim].attrs))
        if view.is_logarithmic(one[dim].values):
            set_scale("log")
        elif one[dim].dtype.kind in "iu":
            axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    notes = []
    if ignored := view.ignored_by(one, name, over):
        words = " and the ".join(str(one[dim].attrs.get("long_name", dim)) for dim in ignored)
        notes.append(f"This method ignores the {words}")
    if one[name].isnull().all():
        notes.append(f"No value of {name}")
    elif outside.all():
        notes.append("No point here is in range")
    axes.set_title(literal("\n".join(methods)), fontsize=10.5, fontweight="bold", pad=20 if notes else 9)
    if notes:
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", "ha": "center"}
        axes.annotate(literal(". ".join(notes)), (0.5, 1), (0, 6), fontsize=9.5, color=_CAUTION, **place)

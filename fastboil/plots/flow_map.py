"""A flow-pattern map with its regions named, and a tube's path across it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fastboil.correlations.regime import Regime
from fastboil.correlations.regime.maps import pattern
from fastboil.errors import InputError, suggests_keywords
from fastboil.flags import Flag
from fastboil.fluids import STATE_NAMES
from fastboil.plots.style import COLOURS, GREY, axis_label, literal, new_figure
from fastboil.quantities import QUANTITIES
from fastboil.units.conversion import to_si
from fastboil.units.display import UnitSystem, display_text, display_unit

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The name, the abbreviation of Thome's maps, and a pale fill.
_REGIONS = {
    Regime.STRATIFIED: ("Stratified", "S", "#a9c9e2"),
    Regime.STRATIFIED_WAVY: ("Stratified-wavy", "SW", "#d5e8f5"),
    Regime.SLUG_STRATIFIED_WAVY: ("Slug + stratified-wavy", "Slug+SW", "#d9d3ec"),
    Regime.SLUG: ("Slug", "Slug", "#f0d9e7"),
    Regime.INTERMITTENT: ("Intermittent", "I", "#eef4d2"),
    Regime.ANNULAR: ("Annular", "A", "#c9e8d7"),
    Regime.DRYOUT: ("Dryout", "D", "#f8d3a8"),
    Regime.MIST: ("Mist", "M", "#ececec"),
    Regime.BUBBLY: ("Bubbly", "B", "#f5e08e"),
}
_COLUMNS, _ROWS = 800, 560
_LEAST_TOP = 700.0  # kg/(m² s), at the top of a map
_HEADROOM = 1.3  # the top of a map over the highest G that is drawn
_MOST_MARKED = 30  # points of a path; a longer one is a plain line
_LETTER = (11, 20)  # the room for one, in columns and rows


@suggests_keywords
def plot_flow_map(
    dataset: "xr.Dataset",
    *,
    path: tuple[ArrayLike, ArrayLike] | None = None,
    G_max: float | str | None = None,
    units: UnitSystem = "metric",
) -> "Figure":
    """Draw a flow-pattern map over quality and mass flux, with its regions named.

    Parameters
    ----------
    dataset : xarray.Dataset
        What `flow_map` returned.
    path : (x, G), optional
        A line to draw across the map: qualities, and mass fluxes in kg/(m² s). Each is a number or a
        sequence. By default it is the line of the map's own G.
    G_max : float or str, optional
        The mass flux at the top of the map, in kg/(m² s) or as text with a unit.
    units : {"metric", "us", "si"}
        The units of the picture. They do not change how `path` and `G_max` are read.

    Returns
    -------
    matplotlib.figure.Figure
    """
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    if getattr(dataset, "attrs", {}).get("fastboil_result") != "flow_map":
        raise InputError("plot_flow_map draws the dataset that flow_map returns.")
    if np.unique(dataset.x).size < 2:
        raise InputError("A flow map needs at least two qualities to be drawn. Leave x out of flow_map.")
    dataset, map_G = dataset.sortby("x"), float(dataset.G)
    x = np.linspace(float(dataset.x[0]), float(dataset.x[-1]), _COLUMNS)
    path_x, path_G = _read_path((x[[0, -1]], map_G) if path is None else path)
    top = max(_LEAST_TOP, _HEADROOM * map_G, _HEADROOM * path_G.max()) if G_max is None else _read_top(G_max)
    curves = {
        str(name): np.interp(x, dataset.x, np.minimum(values, 1e6 * top)) if values.dims else float(values)
        for name, values in dataset.data_vars.items()
        if name == "x_IA" or str(name).startswith("G_")
    }
    flux = display_unit("G", QUANTITIES["G"].unit, units)
    curves = {name: curve if name == "x_IA" else flux.from_si(curve) for name, curve in curves.items()}
    map_G, path_G, top = flux.from_si(map_G), flux.from_si(path_G), flux.from_si(top)
    G = (np.arange(_ROWS) + 0.5) * (top / _ROWS)
    regions = pattern(G[:, None], x, curves)

    figure, ((axes,),) = new_figure(panel=(8.6, 5.0))
    fills = ListedColormap([_REGIONS[regime][2] for regime in Regime])
    limits = {"vmin": min(Regime) - 0.5, "vmax": max(Regime) + 0.5, "extent": (x[0], x[-1], 0, top)}
    axes.imshow(regions, cmap=fills, origin="lower", aspect="auto", interpolation="nearest", **limits)
    _draw_boundaries(axes, x, G, curves)

    label = f"G = {map_G:.4g} {flux.text}" if path is None else "Path"
    marker = "o" if path is not None and path_x.size <= _MOST_MARKED else None
    handles = axes.plot(path_x, path_G, color=COLOURS[0], linewidth=2, marker=marker, label=label)
    if path is None and np.isfinite(onset := float(dataset.get("x_dryout", np.nan))):
        handles += axes.plot(onset, map_G, "o", color=COLOURS[1], label=f"Onset of dryout, x = {onset:.2f}")
    clear = _clear_of(path_x, path_G, x, G)
    for regime in reversed(Regime):
        if (regions == regime).any():
            name, short, fill = _REGIONS[regime]
            _name_region(axes, (regions == regime) & clear, x, G, (name, short))
            handles.append(
                Patch(facecolor=fill, edgecolor=GREY, label=name if name == short else f"{name} ({short})")
            )

    axes.set(xlim=np.round(x[[0, -1]], 2) if np.ptp(x) > 0.9 else x[[0, -1]], ylim=(0, top))
    axes.set(xlabel=axis_label("x"), ylabel=axis_label("G", {"units": flux.text}))
    axes.set_title(_title(dataset, units), fontsize=10)
    axes.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, fontsize=9)
    return figure


def _read_path(path: Any) -> tuple[np.ndarray, np.ndarray]:
    try:
        x, G = path
    except (TypeError, ValueError):
        raise InputError("path must be a pair (x, G), each a number or a sequence.") from None
    x, G = (np.ravel(to_si(values, QUANTITIES[name])) for name, values in (("x", x), ("G", G)))
    if 0 in (x.size, G.size) or (x.size != G.size and 1 not in (x.size, G.size)):
        raise InputError(
            f"The path has {x.size} values of x and {G.size} of G. Give as many of each, or one."
        )
    for name, values in (("x", x), ("G", G)):
        impossible = values[~QUANTITIES[name].possible(values)]
        if impossible.size:
            raise InputError(f"In the path, {QUANTITIES[name].complaint(impossible[0])}")
    x, G = np.broadcast_arrays(x, G)
    return x, G


def _read_top(G_max: float | str) -> float:
    top = to_si(G_max, QUANTITIES["G"])
    if np.ndim(top) or not QUANTITIES["G"].possible(top):
        raise InputError(f"G_max must be one positive mass flux; got {G_max!r}.")
    return float(top)


def _draw_boundaries(axes: "Axes", x: np.ndarray, G: np.ndarray, curves: Mapping[str, Any]) -> None:
    """Each curve, but only where the pattern differs on its two sides."""
    line: dict[str, Any] = {"color": GREY, "linewidth": 1.1}

    def at(qualities: Any) -> dict[str, Any]:
        return {name: np.interp(qualities, x, c) if np.ndim(c) else c for name, c in curves.items()}

    close = np.linspace(x[0], x[-1], 10 * x.size)  # so that a steep curve reaches the one that ends it
    fine, at_x_IA = at(close), at(curves["x_IA"])
    for name, values in fine.items():
        if name != "x_IA":
            divides = pattern(values * (1 - 1e-9), close, fine) != pattern(values * (1 + 1e-9), close, fine)
            axes.plot(close, np.where(divides, values, np.nan), **line)
    divides = pattern(G, np.float64(0), at_x_IA) != pattern(G, np.float64(1), at_x_IA)
    axes.plot(np.where(divides, curves["x_IA"], np.nan), G, **line)


def _clear_of(path_x: np.ndarray, path_G: np.ndarray, x: np.ndarray, G: np.ndarray) -> np.ndarray:
    """The cells that the path does not cross."""
    along = np.linspace(0, path_x.size - 1, 4 * _COLUMNS)
    rows, columns = (
        np.minimum(np.searchsorted(grid, np.interp(along, np.arange(path_x.size), points)), grid.size - 1)
        for grid, points in ((G, path_G), (x, path_x))
    )
    clear = np.ones((G.size, x.size), bool)
    clear[rows, columns] = False
    return clear


def _name_region(
    axes: "Axes", inside: np.ndarray, x: np.ndarray, G: np.ndarray, names: tuple[str, str]
) -> None:
    """Write the first name that fits, where it has most room. The legend serves if neither does."""
    from scipy.ndimage import distance_transform_edt, minimum_filter

    for name in names:
        fits = minimum_filter(inside, size=(_LETTER[1], _LETTER[0] * (len(name) + 1)), mode="constant")
        if fits.any():
            room = distance_transform_edt(fits)
            best = np.argwhere(room >= 0.95 * room.max())
            row, column = best[np.argmin(((best - best.mean(axis=0)) ** 2).sum(axis=1))]
            axes.text(x[column], G[row], name, ha="center", va="center_baseline", fontsize=9)
            return


def _title(dataset: "xr.Dataset", units: UnitSystem) -> str:
    def shown(name: str) -> str:
        return display_text(name, float(dataset[name]), QUANTITIES[name].unit, units)

    state = shown(next(name for name in STATE_NAMES if name in dataset.coords))
    facts = [f"{literal(dataset.attrs['fluid'])} at {state}", f"D = {shown('D')}"]
    if "x_dryout" in dataset:
        facts.append(f"q = {shown('q')}")
    flags, caution = dataset.regime_flags.values, ""
    if (flags & Flag.OUT_OF_RANGE).all():
        caution += ", outside its published range"
    if (flags & Flag.ESTIMATE).any():
        caution += ", for plain tubes: only an estimate here"
    return f"{', '.join(facts)}\n{literal(dataset.attrs['method'])}{caution}"

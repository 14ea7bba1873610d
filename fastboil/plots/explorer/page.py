"""`explore`: a result as one HTML file that needs no server and no network."""

import html
import json
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

import numpy as np
import xarray as xr

import fastboil
from fastboil.errors import InputError, suggests_keywords
from fastboil.files import PathLike, atomic_output, check_output
from fastboil.plots import view
from fastboil.plots.explorer import payload
from fastboil.plots.explorer.arrangement import Arrangement, arrange
from fastboil.plots.explorer.remarks import warnings_of, with_reasons
from fastboil.plots.explorer.thinning import count_values, kept_positions, left_out
from fastboil.plots.few_methods import ticked_at_first
from fastboil.plots.style import COLOURS
from fastboil.storage.opening import open_result
from fastboil.sweeps.blocks import flags_of, is_method_axis, require_dataset
from fastboil.units.display import UnitSystem, unit_system

_SUFFIXES = (".html", ".htm")
_SCRIPTS = ("data", "widgets", "charts", "points", "maps", "lines", "grid", "designs", "parity", "main")
_SAFETY = 0.9  # a page that was too large is thinned to this share of what should just fit
_MEGABYTES = (6, 200)  # Plotly alone takes 5
_VALUES_PER_BYTE = 0.52  # smooth results pack a little tighter than this


@dataclass(frozen=True)
class Page:
    """What `explore` returns. It shows itself in a notebook, and `html` is the text of the file."""

    html: str = field(repr=False)
    left_out: tuple[str, ...]

    def _repr_html_(self) -> str:
        """In a frame of its own, so that the page and the notebook cannot touch each other."""
        frame = 'title="fastboil explorer" sandbox="allow-scripts allow-downloads"'
        size = 'style="width: 100%; height: 860px; border: 0"'
        return f'<iframe {frame} {size} srcdoc="{html.escape(self.html)}"></iframe>'


@suggests_keywords
def explore(
    result: xr.Dataset | PathLike,
    path: PathLike | None = None,
    *,
    variables: str | Sequence[str] | None = None,
    over: str | Sequence[str] | None = None,
    at: Mapping[str, float | str] | None = None,
    units: UnitSystem = "metric",
    max_megabytes: float = 20,
    overwrite: bool = False,
) -> Page:
    """Make an interactive page of a result: one HTML file that opens with no server and no network.

    Parameters
    ----------
    result : xarray.Dataset or path
        A sweep, a rating, a comparison of tubes, an optimum, a Pareto front or a comparison with
        measurements; or the file that holds one.
    path : path, optional
        The .html file to write. Without it the page is only returned, to be shown in a notebook.
    variables : str or list of str, optional
        The results that the page holds; by default all but a rating's profiles. Fewer leave room for more
        points.
    over : str or list of str, optional
        The one or two axes that are drawn when the page opens.
    at : dict, optional
        Where the sliders start: a number in SI, text with a unit, or a label. By default, at the middle.
    units : {"metric", "us", "si"}
        The units in which the page opens. The reader can change them.
    max_megabytes : float
        The largest size of the page, in MB, from 6 to 200. A larger result is thinned along its axes before
        it is computed, and the page says what was left out.
    overwrite : bool
        Whether to replace `path` if it exists.

    Returns
    -------
    Page
        It shows inline in Jupyter. Its `html` is the text, and `left_out` says what was thinned.
    """
    low, high = _MEGABYTES
    if not isinstance(max_megabytes, int | float | np.number) or not low <= max_megabytes <= high:
        raise InputError(f"max_megabytes must be a number from {low} to {high}; got {max_megabytes!r}.")
    if path is not None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path).lower().endswith(_SUFFIXES):
            raise InputError(f"Cannot write the page {path!s}: end its name in .html.")
        check_output(path, overwrite)
    with open_result(result) if isinstance(result, str | os.PathLike) else nullcontext(result) as opened:
        ds, plan = arrange(require_dataset(opened, "explore"), variables, over, at)
        page = _make_page(ds, plan, unit_system(units), max_megabytes)
    if path is not None:
        with atomic_output(path, overwrite) as scratch:
            scratch.write_bytes(page.html.encode())
    return page


def _make_page(whole: xr.Dataset, plan: Arrangement, units: UnitSystem, max_megabytes: float) -> Page:
    frame = _frame()
    room = max_megabytes * 1e6 - len(frame.encode())
    names, starts = plan.names, plan.starts
    kept = kept_positions(whole, names, plan.axes, plan.rows, starts, room * _VALUES_PER_BYTE)
    flags = [of_flags for name in names for of_flags in flags_of(whole, name)]
    if "flags" in whole:
        flags.append("flags")
    ds = whole[list(dict.fromkeys([*names, *flags]))]
    for dim, positions in kept.items():  # one at a time, which a lazy result does without computing the rest
        ds = ds if np.array_equal(positions, np.arange(ds.sizes[dim])) else ds.isel({dim: positions})
    ds, reasons = with_reasons(ds, plan.results)
    while True:
        starts = {dim: int(np.argmax(kept[dim] == start)) for dim, start in plan.starts.items()}
        notes = [*left_out(whole, kept), *plan.notes]
        record = {"leftOut": notes, "warnings": warnings_of(ds, plan.shown)}
        data = _as_script(_describe(ds, plan, starts) | record | {"reasons": reasons, "units": units})
        if len(data) <= room:
            return Page(frame.replace("{{payload}}", data, 1), tuple(notes))
        # Rough results, such as those of a sample, pack less well.
        most_values = count_values(ds, names, {}) * _SAFETY * room / len(data)
        fewer = kept_positions(ds, names, plan.axes, plan.rows, starts, most_values)
        if all(fewer[dim].size == ds.sizes[dim] for dim in fewer):
            raise InputError(
                f"The result does not fit in {max_megabytes:g} MB, even with two values on each axis. "
                "Name fewer variables, or raise max_megabytes (--max-megabytes in a command)."
            )
        ds, kept = ds.isel(fewer), {dim: kept[dim][fewer[dim]] for dim in kept}


def _describe(ds: xr.Dataset, plan: Arrangement, starts: Mapping[str, int]) -> dict[str, Any]:
    from plotly.colors import sequential
    from plotly.offline import get_plotlyjs_version

    made_by = ds.attrs.get("fastboil_version", "unknown")
    versions = {
        "Result": f"fastboil {made_by}, NumPy {ds.attrs.get('numpy_version', 'unknown')}",
        "Properties": str(ds.attrs.get("property_source", "unknown")),
        "Page": f"fastboil {fastboil.__version__}, Plotly.js {get_plotlyjs_version()}",
    }
    return payload.describe_fields(ds, plan.names, plan.axes, plan.inputs, plan.shown) | {
        "view": plan.view,
        "title": plan.title,
        "basis": plan.basis,
        "shown": plan.shown,
        "variable": str(ds.attrs.get("variable", "")),
        "fixed": payload.describe_fixed(ds),
        "axes": [payload.describe_axis(ds, dim, starts.get(dim, 0)) for dim in plan.axes],
        "over": [plan.axes.index(dim) for dim in plan.over],
        "methods": [
            {"dim": dim, "names": list(map(str, ds[dim].values)), "ticked": ticked_at_first(ds, str(dim))}
            for dim in ds.dims
            if is_method_axis(dim)
        ],
        "request": json.dumps(view.request_of(ds), indent=1, ensure_ascii=False),
        "versions": versions,
        "colours": {"lines": COLOURS, "gain": sequential.Viridis, "cost": sequential.Cividis},
    }


def _as_script(described: Mapping[str, Any]) -> str:
    """JSON in ASCII with no `<`, so that no label can end the element that holds it."""
    return json.dumps(described, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _frame() -> str:
    """The page, but for its `{{payload}}`."""
    from plotly.offline import get_plotlyjs

    def asset(name: str) -> str:
        return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")

    script = "\n".join(asset(f"{name}.js") for name in _SCRIPTS)
    parts = {"style": asset("page.css"), "plotly": get_plotlyjs(), "script": script}
    return re.sub(r"\{\{(style|plotly|script)\}\}", lambda found: parts[found[1]], asset("page.html"))

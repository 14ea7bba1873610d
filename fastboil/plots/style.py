"""The look that all pictures share, set on each figure and never in matplotlib's global settings."""

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal, get_args

from fastboil.plots.figure_files import save_figure
from fastboil.quantities import QUANTITIES
from fastboil.units.display import unit_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = [
    "COLOURS",
    "COLOUR_MAP",
    "GREY",
    "KINDS",
    "MARKERS",
    "add_grid",
    "axis_label",
    "line_style",
    "literal",
    "new_figure",
    "panel_grid",
    "save_figure",
    "unit_text",
]

# Okabe and Ito's palette for colour-blind readers, less its yellow, which is faint on white.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
COLOUR_MAP = "viridis"
Kind = Literal["map", "lines", "cases", "pareto", "profiles", "flow_map", "parity"]
KINDS = get_args(Kind)
GREY = "#555555"
_DASHES = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)))


def new_figure(
    rows: int = 1, columns: int = 1, *, panel: tuple[float, float] = (6.4, 4.4), **shared: Any
) -> tuple["Figure", Any]:
    """A figure and its 2-D array of axes. `panel` is in inches; `shared` goes to `Figure.subplots`."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    from fastboil.plots.notebook import NotebookFigure

    size = (panel[0] * columns, panel[1] * rows)
    figure = NotebookFigure(figsize=size, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    return figure, figure.subplots(rows, columns, squeeze=False, **shared)


def panel_grid(count: int, most_columns: int = 3) -> tuple[int, int]:
    """The rows and columns for so many panels: up to three in one row, and four in a square."""
    if count <= 3:
        columns = count
    elif count == 4:
        columns = 2
    else:
        columns = 3 if count <= 9 else most_columns
    return math.ceil(count / columns), columns


def add_grid(axes: "Axes") -> None:
    axes.grid(color="#dddddd", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def line_style(index: int) -> dict[str, Any]:
    """The colour and dashes of one line among several; 28 are distinct."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "linestyle": _DASHES[index // len(COLOURS) % len(_DASHES)],
    }


def literal(text: object) -> str:
    """Users' text, which matplotlib must neither parse as mathematics nor drop from a legend."""
    plain = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", str(text)).replace("$", r"\$")
    return " " + plain if plain.startswith("_") else plain


def in_words(name: object, attributes: Mapping[Any, Any]) -> str:
    """`Mass flux G`: the long name, with the symbol where that is a usual one."""
    words, symbol = str(attributes.get("long_name", "")), str(name)
    symbol = "dp/dz" if symbol == "dpdz" else symbol
    if len(symbol) <= 2 or "/" in symbol or not words or (len(symbol) <= 5 and "_" in symbol):
        words = f"{words} {symbol}" if words else symbol
    return words[0].upper() + words[1:] if attributes.get("long_name") else words


def axis_label(name: object, attributes: Mapping[Any, Any] | None = None) -> str:
    """`Mass flux G [kg/(m² s)]`, from a variable's attributes or else the glossary. [–] is a pure number."""
    known = {**(QUANTITIES[name].attributes if name in QUANTITIES else {}), **(attributes or {})}  # type: ignore[index]
    words = in_words(name, known)
    return literal(f"{words} [{unit_text(str(known['units'])) or '–'}]" if "units" in known else words)

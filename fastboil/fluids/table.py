"""A property table: its nodes, and the text format in which it is shipped and cached."""

import hashlib
import json
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fastboil.errors import InputError
from fastboil.files import atomic_output, cache_directory
from fastboil.quantities import QUANTITIES

FORMAT = 1
RECIPE = 5  # raise it when a builder's numbers change, so that cached tables are built again
_TITLE = "# fastboil property table"
_PACKAGE = Path(__file__).resolve().parent.parent
SHIPPED = _PACKAGE / "tables" if (_PACKAGE / "tables").is_dir() else _PACKAGE.parent / "tables"
_SAME_UNIT_AS = {"boiling_span": "T", "enthalpy": "h_l"}


@dataclass(frozen=True)
class Column:
    """One property at rising temperatures, and at the qualities `x` if it has two axes. NaN is a hole."""

    T: np.ndarray
    values: np.ndarray
    x: np.ndarray | None = None


@dataclass(frozen=True)
class PropertyTable:
    """`facts` holds the name, the source and the constants, as JSON can hold them."""

    facts: dict[str, Any]
    columns: dict[str, Column]

    def fingerprint(self) -> str:
        facts = {key: value for key, value in self.facts.items() if key != "source"}
        digest = hashlib.sha256(json.dumps(facts, sort_keys=True).encode())
        for name, column in sorted(self.columns.items()):
            digest.update(name.encode())
            for numbers in (column.T, column.values, np.empty(0) if column.x is None else column.x):
                digest.update(np.nan_to_num(np.asarray(numbers, "<f8"), nan=-1e300).tobytes())
        return digest.hexdigest()[:20]


def _heading(name: str) -> str:
    stem = name.removeprefix("vapour ").removeprefix("liquid ")
    quantity = QUANTITIES.get(_SAME_UNIT_AS.get(stem, stem))
    return f"{name} [{quantity.unit if quantity else '1'}]"


def _checksum(lines: list[str]) -> str:
    return f"# crc32 = {zlib.crc32(''.join(lines).encode())}"


def to_text(table: PropertyTable) -> str:
    """The table as commented CSV, whose columns share their nodes. A blank means "as at x = 0"."""
    T = next(iter(table.columns.values())).T
    x = next((column.x for column in table.columns.values() if column.x is not None), None)
    first = "T" if "rho_l" in table.columns and "p" not in table.columns else "T_sat"  # T: a secondary liquid
    fields = {first: np.repeat(T[:, None], 1 if x is None else len(x), 1)}
    if x is not None:
        fields["x"] = np.tile(x, (len(T), 1))
    fields |= {name: column.values.reshape(len(T), -1) for name, column in table.columns.items()}
    lines = [_TITLE]
    lines += [f"# {key} = {json.dumps(value)}" for key, value in ({"format": FORMAT} | table.facts).items()]
    lines.append(",".join(map(_heading, fields)))
    for i, j in np.ndindex(len(T), 1 if x is None else len(x)):
        lines.append(
            ",".join(f"{cells[i, j]:.8g}" if j < cells.shape[1] else "" for cells in fields.values())
        )
    return "\n".join([*lines, _checksum(lines), ""])


def read_property_table(path: Path) -> PropertyTable:
    *lines, last = path.read_text(encoding="utf-8", errors="replace").splitlines() or [""]
    if len(lines) < 2 or lines[0] != _TITLE:
        raise InputError(f"{path} is not a fastboil property table.")
    if lines[1] != f"# format = {FORMAT}":
        raise InputError(
            f"{path} has table {lines[1].lstrip('# ')}, and this fastboil reads format {FORMAT}. "
            "Upgrade fastboil."
        )
    if last != _checksum(lines):
        raise InputError(f"{path} has been damaged or edited: its checksum does not match.")
    comments = [line[2:].split(" = ", 1) for line in lines[2:] if line.startswith("#")]
    headings, *body = lines[2 + len(comments) :]
    names = [heading.split(" [")[0] for heading in headings.split(",")]
    cells = zip(*(line.split(",") for line in body), strict=True)
    fields = {
        name: np.array([float(cell) for cell in column if cell])
        for name, column in zip(names, cells, strict=True)
    }
    T = fields.pop(names[0])
    width = int(np.count_nonzero(T[0] == T))
    T, x = T[::width].copy(), fields.pop("x", T)[:width].copy()
    columns = {
        name: Column(T, values) if len(values) == len(T) else Column(T, values.reshape(-1, width), x)
        for name, values in fields.items()
    }
    return PropertyTable({key: json.loads(value) for key, value in comments}, columns)


def cached_table(key: str, build: Callable[[], PropertyTable]) -> PropertyTable:
    """The table that CoolProp gives for `key`, built at most once for each CoolProp version."""
    from importlib.metadata import version

    label = hashlib.sha256(f"{key} {version('CoolProp')} {FORMAT} {RECIPE}".encode()).hexdigest()[:24]
    folder = cache_directory("tables")
    if folder is not None:
        with suppress(OSError, InputError):
            return read_property_table(folder / f"{label}.csv")
    table = build()
    if folder is not None:
        with suppress(OSError, InputError), atomic_output(folder / f"{label}.csv", True) as scratch:
            scratch.write_text(to_text(table), encoding="utf-8")
    return table


def rounded(values: np.ndarray, digits: int = 8) -> np.ndarray:
    """The values as the text holds them, so that a new table and its cached copy are identical."""
    return np.array([f"{number:.{digits}g}" for number in values.flat], dtype=float).reshape(values.shape)

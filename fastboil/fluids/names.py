"""The names of fluids and their usual spellings, known without importing CoolProp."""

import csv
import re
from dataclasses import dataclass
from functools import cache, lru_cache

from fastboil.errors import InputError, suggest
from fastboil.fluids.table import SHIPPED
from fastboil.units.characters import on_one_line

INDEX = SHIPPED / "index" / "names.csv"


@dataclass(frozen=True)
class Entry:
    """`kind` is "pure", "pseudo-pure", "blend", or "unmodelled": named by CoolProp, which cannot load it."""

    name: str
    coolprop_name: str
    kind: str
    spellings: tuple[str, ...]


@lru_cache(maxsize=4096)
def plain_spelling(spelling: str) -> str:
    """A spelling without its case, punctuation and class prefix: "HFO-1234ze(E)" gives "r1234zee"."""
    plain = on_one_line(spelling).casefold().strip().removeprefix("heos::")
    plain = re.sub(r"[\W_]", "", plain.removesuffix(".mix"))
    return re.sub(r"^(hcfc|hcfo|hfc|hfo|cfc|hc|freon|refrigerant)(?=\d)", "r", plain)


@cache
def entries() -> dict[str, Entry]:
    """Every named fluid, by its name in fastboil."""
    lines = [line for line in INDEX.read_text(encoding="utf-8").splitlines() if not line.startswith("#")]
    return {row[0]: Entry(row[0], row[1], row[2], tuple(row[3:])) for row in csv.reader(lines[1:])}


@cache
def _by_spelling() -> dict[str, Entry]:
    return {
        plain_spelling(word): entry for entry in entries().values() for word in (entry.name, *entry.spellings)
    }


def identity(spelling: str) -> str:
    """The same text for all spellings of one fluid, whether or not fastboil knows it."""
    entry = _by_spelling().get(plain_spelling(spelling))
    return entry.name if entry else plain_spelling(spelling)


def _newer_entry(spelling: str) -> Entry | None:
    """A fluid, by its exact name, that CoolProp has gained since the index was made."""
    from importlib.metadata import version

    if f"# source = CoolProp {version('CoolProp')}" in INDEX.read_text(encoding="utf-8").splitlines():
        return None
    from CoolProp.CoolProp import get_fluid_param_string, get_global_param_string

    if spelling in get_global_param_string("FluidsList").split(","):
        is_pure = get_fluid_param_string(spelling, "pure") == "true"
        return Entry(spelling, spelling, "pure" if is_pure else "pseudo-pure", ())
    if f"{spelling}.mix" in get_global_param_string("predefined_mixtures").split(","):
        return Entry(spelling, f"{spelling}.mix", "blend", ())
    return None


def find_entry(spelling: str) -> Entry:
    folded = plain_spelling(spelling[:200])
    if folded in _by_spelling():
        return _by_spelling()[folded]
    if added := _newer_entry(spelling):
        return added
    variants = [name for name in entries() if re.fullmatch(rf"{folded}[a-z]{{1,2}}", plain_spelling(name))]
    modelled = {name: entry for name, entry in entries().items() if entry.kind != "unmodelled"}
    if variants and re.match(r"r\d", folded):
        hint = ""
        if usable := [name for name in variants if name in modelled]:
            hint += f" Give the isomer or variant in full: {' or '.join(map(repr, usable))}."
        if unusable := [name for name in variants if name not in modelled]:
            hint += f" CoolProp cannot model {' or '.join(unusable)}."
    else:
        words = [word for entry in modelled.values() for word in (*entry.spellings, entry.name)]
        hint = suggest(spelling, words)
    raise InputError(
        f"Unknown fluid {spelling[:80]!r}.{hint} `fastboil fluids --all` lists the names; a blend can be "
        "a dictionary of mass fractions, and any other fluid a table of your own."
    )

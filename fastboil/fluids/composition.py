"""A blend's composition, as users write it and as fastboil keeps it."""

import math
import numbers
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import TypeAlias

from fastboil.errors import InputError
from fastboil.fluids import names
from fastboil.units.characters import plain_characters

Composition: TypeAlias = tuple[tuple[str, float], ...]

MAX_COMPONENTS = 8
# Named blends that CoolProp can model but does not name, with their nominal mass fractions.
NEWER_BLENDS = {
    "R513B": {"R1234yf": 0.585, "R134a": 0.415},
    "R515A": {"R1234ze(E)": 0.88, "R227ea": 0.12},
    "R515B": {"R1234ze(E)": 0.911, "R227ea": 0.089},
    "R516A": {"R1234yf": 0.775, "R134a": 0.085, "R152a": 0.14},
}
_SUM_TOLERANCE = 1e-3
_MOLE_FRACTION = re.compile(r"([^\[\]]+)\[\s*((?:\d+\.?\d*|\.\d+)(?:[eE]-?\d+)?)\s*\]\s*")
_NUMBER = r"\s*\d+(?:\.\d+)?(?:e-\d+)?\s*"
_WRITTEN_BLEND = re.compile(rf"(.+)\(((?:{_NUMBER}/)+{_NUMBER})%?\)")


def blend_name(composition: Composition) -> str:
    components, fractions = zip(*composition, strict=True)
    return f"{'/'.join(components)} ({'/'.join(f'{fraction:.6g}' for fraction in fractions)})"


def written_fractions(text: str, molar_mass: Callable[[str], float]) -> dict[str, float] | None:
    """The mass fractions of a blend written as text; None for any other text."""
    text = plain_characters(text.strip()[:300])
    if "&" in text or text.endswith("]"):
        masses = {name: share * molar_mass(name) for name, share in _by_mole(text)}
        return {name: mass / sum(masses.values()) for name, mass in masses.items()}
    written = _WRITTEN_BLEND.fullmatch(text)
    return _by_mass(*written.groups()) if written else None


def _by_mole(text: str) -> Composition:
    """CoolProp's way to write a blend."""
    parts = text.split("&")
    shares = {found[1].strip(): float(found[2]) for found in map(_MOLE_FRACTION.fullmatch, parts) if found}
    if len(shares) != len(parts):
        raise InputError(
            f"Give each component once, with its mole fraction, as in 'R32[0.7]&R125[0.3]'; got {text!r}."
        )
    return checked_composition(shares, "mole")


def _by_mass(components: str, shares: str) -> dict[str, float]:
    """The reverse of `blend_name`. It also takes percent, as in ASHRAE's 'R-32/R-125 (50/50)'."""
    parts, fractions = [part.strip() for part in components.split("/")], list(map(float, shares.split("/")))
    if not len(parts) == len(set(parts)) == len(fractions):
        raise InputError(
            f"Give each component once, with its share by mass, as in 'R32/R125 (50/50)'; "
            f"got {components}({shares})."
        )
    whole = 100 if abs(sum(fractions) - 100) < 1 else 1
    return {part: fraction / whole for part, fraction in zip(parts, fractions, strict=True)}


def checked_composition(fractions: Mapping[str, float], basis: str = "mass") -> Composition:
    """Canonical names in a fixed order, with fractions that sum to 1, less those that are zero."""
    if len(fractions) > MAX_COMPONENTS:
        raise InputError(f"A blend can have at most {MAX_COMPONENTS} components, not {len(fractions)}.")
    found: dict[str, float] = {}
    for spelling, fraction in fractions.items():
        entry = names.find_entry(str(spelling))
        if isinstance(fraction, bool) or not isinstance(fraction, numbers.Real) or not float(fraction) >= 0:
            raise InputError(
                f"The {basis} fraction of {spelling} must be one number from 0 to 1, not {fraction!r:.80}."
            )
        if entry.name in found:
            raise InputError(f"The blend names {entry.name} twice.")
        if entry.kind != "pure" and len(fractions) > 1:
            raise InputError(f"{entry.name} is itself a blend. Give the fractions of pure components.")
        found[entry.name] = float(fraction)
    total = math.fsum(found.values())
    if not abs(total - 1) <= _SUM_TOLERANCE * (1 + 1e-9):
        hint = " Are they in percent?" if abs(total - 100) < 1 else ""
        raise InputError(f"A blend's {basis} fractions must sum to 1, but these sum to {total:g}.{hint}")
    shares = {name: round(fraction / total, 8) for name, fraction in found.items()}
    order = sorted(shares, key=lambda name: (_rank().get(name, math.inf), name))
    return tuple((name, shares[name]) for name in order if shares[name])


@cache
def _rank() -> dict[str, int]:
    return {name: rank for rank, name in enumerate(names.entries())}

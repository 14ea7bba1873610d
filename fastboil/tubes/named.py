"""By name: the kinds, and the tubes of the papers, each with its source and its assumed dimensions."""

from dataclasses import replace
from typing import NamedTuple

from fastboil.errors import InputError, suggest
from fastboil.tubes import channels, kinds, outside, surfaces
from fastboil.tubes.base import NOTES, Tube, fold
from fastboil.tubes.kinds import Microfin, Plain, TwistedTape
from fastboil.tubes.outside import Bundle
from fastboil.tubes.surfaces import Textured

KINDS: dict[str, type[Tube]] = {
    name: kind
    for module in (kinds, surfaces, channels, outside)
    for name, kind in vars(module).items()
    if isinstance(kind, type) and issubclass(kind, Tube) and kind.__module__ == module.__name__
}
"""Every tube class that is defined in one of those modules is a kind. Their base classes lie elsewhere."""

_LONGEST_NAME = 200  # characters that are read, and repeated in a message
_TABLE_11_3 = "Thome, Engineering Data Book III, Table 11.3"
_ASSUMED_FINS = "Assumed: triangular fins with a 50° apex, since the source gives no fin shape."
_KUKULKA = "Kukulka, Smith and Li, Table 1"
_WANG_SURFACES = {
    "SS-EHT-HX": ("HX", "Stainless steel, helical grooves"),
    "SS-EHT-HB": ("HB", "Stainless steel, herringbone grooves"),
    "SS-EHT-HB/HY": ("HB/HY", "Stainless steel, herringbone grooves with a hydrophobic pattern"),
    "SS-EHT-HB/D": ("HB/D", "Stainless steel, herringbone grooves with dimples"),
    "Cu-EHTa": ("EHTa", "Copper, dimples on a petal pattern"),
    "Cu-EHTb": ("EHTb", "Copper, dimples on a petal pattern"),
}


class _Published(NamedTuple):
    tube: Tube
    notes: str


def _thome() -> dict[str, _Published]:
    D = 8.509e-3
    microfin = f"{_TABLE_11_3}. {_ASSUMED_FINS}"
    return {
        "Thome-plain": _Published(Plain(D), f"{_TABLE_11_3}."),
        "Thome-microfin-1": _Published(Microfin(D, 0.38e-3, 21, 30, 50, area_ratio=1.8), microfin),
        "Thome-microfin-2": _Published(Microfin(D, 0.20e-3, 60, 18, 50, area_ratio=1.5), microfin),
        "Thome-microfin-3": _Published(Microfin(D, 0.20e-3, 75, 18, 50, area_ratio=1.6), microfin),
        "Thome-tape": _Published(TwistedTape(D, 4, 0.5e-3), f"The tape simulated beside {_TABLE_11_3}."),
        "Thome-test-tube": _Published(
            Microfin(11.9e-3, 0.25e-3, 70, 18, 50, area_ratio=1.74),
            "The one tube on which Thome, Kattan and Favrat (1997) verified their model. Engineering Data "
            f"Book III gives it 70 fins in Table 11.1 and 60 in section 11.3. {_ASSUMED_FINS}",
        ),
    }


def _wang() -> dict[str, _Published]:
    source = (
        "Wang et al. (2023), Energies 16, 2331. Assumed: the inner diameter, from the paper's 12.7 mm outer "
        "diameter and the 0.61 mm wall of the same group's other tubes."
    )
    return {
        name: _Published(Textured(11.48e-3, surface), f"{words}. {source}")
        for name, (surface, words) in _WANG_SURFACES.items()
    }


def _kukulka() -> dict[str, _Published]:
    tubes: dict[str, _Published] = {}
    for suffix, outer, D, n_fins in (("", 9.52, 8.30e-3, 33), ("-12.7", 12.7, 11.48e-3, 45)):
        source = f"{_KUKULKA}: {outer} mm outer diameter, 0.61 mm wall."
        tubes[f"HX{suffix}"] = _Published(
            Microfin(D, 0.25e-3, n_fins, 21, 63.6, area_ratio=1.44),
            f"{source} Assumed: the fin count, from the 0.8 mm pitch taken round the circumference, and the "
            "apex angle, from triangular fins 0.31 mm wide.",
        )
        tubes[f"1EHT{suffix}"] = _Published(
            Textured(D, "1EHT"), f"Vipertex dimples on a petal pattern. {source}"
        )
    return tubes


def _catalogue() -> dict[Tube, str]:
    others = {
        "Kedzierski-Kim-tape": _Published(
            TwistedTape(9.64e-3, 4.15, 0.5e-3), "Kedzierski and Kim (1998), section 2."
        ),
        "Gorgy-Eckels-bundle": _Published(
            Bundle(19.05e-3, 22.23e-3, "Turbo-BII"),
            "Gorgy and Eckels (2013), HVAC&R Research 19(2), 193: Turbo-BII HP tubes at P/D = 1.167.",
        ),
    }
    entries = _thome() | _wang() | _kukulka() | others
    return {replace(entry.tube, name=name): entry.notes for name, entry in entries.items()}


NOTES.update(_catalogue())
_BY_NAME = {fold(found.name): found for found in NOTES}


def kind_named(word: str) -> type[Tube] | None:
    """A kind of tube, whatever the case and separators of its name."""
    return next((kind for name, kind in KINDS.items() if fold(name) == fold(word)), None)


def tube_names() -> list[str]:
    """The names that `tube` knows.

    Returns
    -------
    list of str
    """
    return [found.name for found in NOTES]


def tube(name: str) -> Tube:
    """A tube from the papers, such as "SS-EHT-HX". Its `notes` say which dimensions are assumed.

    Parameters
    ----------
    name : str
        One of `tube_names`, whatever its case and separators.

    Returns
    -------
    Tube
    """
    if isinstance(name, str):
        name = name[:_LONGEST_NAME]
    if isinstance(name, str) and (kind := kind_named(name)):
        raise InputError(
            f"{kind.__name__} is a kind of tube, and needs its dimensions: fastboil.{kind.__name__}(D=...) "
            f'in Python, or kind = "{kind.__name__}" under [tube] in a file.'
        )
    if not isinstance(name, str) or fold(name) not in _BY_NAME:
        hint = suggest(name, [*tube_names(), *KINDS])
        raise InputError(f"There is no tube {name!r}.{hint} `fastboil tubes` lists them.")
    return _BY_NAME[fold(name)]

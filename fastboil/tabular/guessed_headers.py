"""Headers whose meaning rests on a guessed code page. In the wrong one, 'Δp' may look like 'p'."""

import re

from fastboil.errors import warn
from fastboil.tabular.code_pages import CODE_PAGES
from fastboil.tabular.headers import Vocabulary, folded, says_gauge, unit_fits
from fastboil.tabular.layout import Layout
from fastboil.tabular.matching import Matching, UserColumns

_SIGNS_IN_UNITS = "°º·"
_NO_CHARACTER = "\ufffd"  # for a byte that the page does not have
_LAST_BRACKETS = re.compile(r"[(\[（［【][^(\[（［【]*$")


def warn_of_guessed_headers(
    label: str, layout: Layout, vocabulary: Vocabulary, matching: Matching, columns: UserColumns
) -> None:
    page = layout.splitting.guessed_page if layout.splitting else None
    if page is None:
        return
    read_by_name = {match.position for name, match in matching.matches.items() if name not in columns}
    for position, (header, unit) in enumerate(zip(layout.headers, layout.units, strict=False)):
        if header.isascii():
            continue
        raw, meaning = header.encode(page, "replace"), _meaning(header, unit, vocabulary)
        readings = {raw.decode(other, "replace") for other in CODE_PAGES}
        rivals = [
            text
            for text in sorted(readings)
            if not _has_stray_signs(text) and _meaning(text, unit, vocabulary) - meaning
        ]
        is_garbled = _NO_CHARACTER in header or (position in read_by_name and _has_stray_signs(header))
        if rivals or is_garbled:
            rival = f" In another it is {rivals[0]!r}." if rivals else ""
            warn(
                f"{label}: The file states no encoding, so the header {header!r} was read as {page}, by a "
                f"guess.{rival} Name the right one with the option encoding."
            )


def _meaning(header: str, unit_below: str, vocabulary: Vocabulary) -> set[str]:
    """The names for which the column could be read, and whether it is a gauge pressure."""
    meaning = {"gauge"} if says_gauge(header) else set()
    for claim in vocabulary.claims(header, unit_below):
        quantity = vocabulary.quantities.get(claim.name)
        if claim.unit is None or (quantity and unit_fits(claim.unit, quantity)):
            meaning.add(claim.name)
    return meaning


def _has_stray_signs(header: str) -> bool:
    """Whether its name has signs outside ASCII, which are passed over like punctuation."""
    name = _LAST_BRACKETS.sub("", header)
    return any(not (sign.isascii() or sign in _SIGNS_IN_UNITS or folded(sign)) for sign in name)

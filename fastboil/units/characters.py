"""Unicode's other forms of ordinary characters, such as the full-width ones of East Asian keyboards."""

import re
import unicodedata

# NFKC would read 10³ as 103 and 1⅛ as 11⁄8. These are the raised, lowered and circled digits, and fractions.
_NOT_ORDINARY_DIGITS = re.compile("([²³¹¼-¾⁰-₎⅐-⅟↉①-⓿㉑-㉟㊱-㊿])")
# NFKC keeps the minus sign, and would make a letter or an accent of what is typed for a degree sign.
_LOOK_ALIKES = str.maketrans("−º˚【】", "-°°[]")


def plain_characters(text: str) -> str:
    """`text` with ordinary letters, digits and signs: '－５℃' is '-5°C'. Powers and fractions are kept."""
    if text.isascii():
        return text
    parts = _NOT_ORDINARY_DIGITS.split(text.translate(_LOOK_ALIKES))
    parts[::2] = [unicodedata.normalize("NFKC", part) for part in parts[::2]]
    return "".join(parts)


def on_one_line(text: str) -> str:
    """The same for a name or a unit, which holds no number that could be misread: 'CO₂' is 'CO2'."""
    return unicodedata.normalize("NFKC", plain_characters(text))

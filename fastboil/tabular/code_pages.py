"""Guess the code page of text that is not Unicode, from its units and from a few short names."""

import itertools
import re
import unicodedata

_WESTERN = ("àâçéèêëîïôœùûü", "äöüß", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åäæéöø")
_CENTRAL = ("ąćęłńóśźż", "áäčďéěíĺľňóôŕřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
# The accented letters of each language that is written in a page.
_LATIN = {
    "cp1252": _WESTERN,
    "cp850": _WESTERN,
    "mac_roman": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıöşü",),
}
_OTHER_ALPHABETS = {"cp1251": "[а-яёєіїґ]+", "cp1253": "[ά-ώ]+"}
# The bytes of the characters in everyday use, which each national standard lists apart from the rare ones.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "gbk": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "big5": rb"[\xa1\xa4-\xc6][\x40-\xfe]",
}
CODE_PAGES = (*_LATIN, *_OTHER_ALPHABETS, *_EVERYDAY)
UNIT_SIGNS = re.compile(r"[°º][CF]|℃|(?:m|ft)[²³]|[µμ](?:Pa|m)")
_FOREIGN_WORD = re.compile(rb"[\x80-\xff][@-\xff]{0,100}")
_LAST_LETTERS = re.compile(rb"[A-Za-z]*\Z")
_MOST_WORDS = 300  # outside ASCII, from which the page is guessed
_LETTERS_BEFORE = 20  # the most that a word may have before its first byte outside ASCII
_NOT_IN_WORDS = ("So", "Cc", "Co", "Cn")  # symbols such as the lines of boxes, and what is no character


def likeliest_page(raw: bytes) -> str:
    """Of the pages in which ° and ² spell the most units, the likeliest for the words outside ASCII."""
    words = [
        _LAST_LETTERS.findall(raw, max(found.start() - _LETTERS_BEFORE, 0), found.start())[0] + found[0]
        for found in itertools.islice(_FOREIGN_WORD.finditer(raw), _MOST_WORDS)
    ]
    read = {page: [word.decode(page, "replace") for word in words] for page in CODE_PAGES}
    signs = {page: sum(bool(UNIT_SIGNS.search(word)) for word in read[page]) for page in read}
    pages = [page for page in read if signs[page] == max(signs.values())]
    # A sign, or a letter on its own, says nothing of a language.
    telling = [
        word
        for word, text in zip(words, read[pages[0]], strict=True)
        if len(word) > 2 and not UNIT_SIGNS.search(text)
    ]
    sample = b" ".join(telling)
    texts = {page: sample.decode(page, "replace") for page in pages}
    litter = {page: sum(unicodedata.category(c) in _NOT_IN_WORDS for c in texts[page]) for page in pages}
    pages = [page for page in pages if litter[page] == min(litter.values())]
    # charset-normalizer needs sentences. In a few names, the letters themselves rule out most pages.
    spelt = {page: sum(_is_a_word(word, page) for word in telling) for page in pages}
    pages = [page for page in pages if spelt[page] == max(spelt.values())]
    if len({texts[page] for page in pages}) == 1 or (
        pages[0] == "cp1252" and spelt["cp1252"] == len(telling)
    ):
        return pages[0]
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=pages, preemptive_behaviour=False).best()
    return next((page for page in pages if texts[page] == str(guess)), pages[0])


def _is_a_word(word: bytes, page: str) -> bool:
    """Whether the bytes could be a word in some language that is written in this page."""
    if page in _EVERYDAY:
        return bool(re.fullmatch(rb"(?:[A-Z_]|%s)+" % _EVERYDAY[page], word))
    text = word.decode(page, "replace")
    if not (text.islower() or text.isupper() or text.istitle()):
        return False
    if page in _OTHER_ALPHABETS:
        return bool(re.fullmatch(_OTHER_ALPHABETS[page], text.lower()))
    accented = {letter for letter in text.lower() if not letter.isascii()}
    return bool(re.search("[A-Za-z]", text)) and any(accented <= set(letters) for letters in _LATIN[page])

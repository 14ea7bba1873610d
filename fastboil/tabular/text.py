"""Bytes to text, whichever editor saved them, and TOML on top of that."""

import codecs
import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fastboil.errors import InputError, suggest, warn
from fastboil.files import PathLike, record_input
from fastboil.tabular.code_pages import CODE_PAGES, UNIT_SIGNS, likeliest_page

MEGABYTE = 1_000_000
TOML_LIMIT = 1 * MEGABYTE
KEY_PARTS_LIMIT = 32  # tomllib takes time and memory as the square of the parts of a dotted key

_LONGEST_PATH_LINE = 1000  # characters; longer lines are not searched for a path, to bound the time
_SAMPLED_BYTES = 4000  # in which zeros show that a file is UTF-16
_BACKSLASH_HINT = "A backslash in double quotes starts an escape. Write paths with / or in single quotes."

_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(rf"(?m)(?:^|[\[{{,])[ \t]*+(?:{_KEY_PART}\.[ \t]*+){{{KEY_PARTS_LIMIT}}}")
_TOML_HINTS = (
    (r"[“”‘’„]", "It has curly quotes, as a word processor types them. Use straight ones."),
    (r'"[^"]*\\', _BACKSLASH_HINT),
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write numbers with a decimal point, not a comma."),
    (r"=\s*[-+]?(\.\d|\d+\.(\s|$))", "A decimal point needs a digit on each side, as in 0.5 or 5.0."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*\[?\s*[-+]?[\d.]+\s*[^\W\deE]|=\s*[\d.]+\s*[°%]", 'A value with a unit goes in quotes: "8 mm".'),
    (r"=\s*\[?\s*(?!true|false)[A-Za-z]", 'Text goes in quotes, as in fluid = "R134a".'),
    (r"^\s*\w+\s*:", "Write name = value, with an equals sign."),
)


def read_bytes(path: PathLike, limit: int) -> bytes:
    """The whole file, unless it is larger than `limit` bytes."""
    try:
        file = Path(path).expanduser()
        if file.is_dir():
            raise InputError(f"{file} is a folder, not a file.")
        too_large = InputError(f"{file} is larger than the limit of {limit / MEGABYTE:g} MB for such a file.")
        if file.stat().st_size > limit:
            raise too_large
        with file.open("rb") as stream:
            raw = stream.read(limit + 1)  # a pipe has no size to ask for
    except FileNotFoundError:
        neighbours = [other.name for other in file.parent.glob("*" + file.suffix.replace("*", ""))]
        raise InputError(f"The file {file} does not exist.{suggest(file.name, neighbours[:500])}") from None
    except OSError as error:
        raise InputError(f"Cannot read {str(path)[:200]}: {error.strerror}.") from None
    if len(raw) > limit:
        raise too_large
    record_input(file)
    return raw


def _unmarked_encoding(raw: bytes) -> str:
    start = raw[:_SAMPLED_BYTES]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return likeliest_page(raw)
    return "utf-8"


def doubt_of_letters(texts: Iterable[str], guessed: str | None) -> str:
    """A sentence about the first of the texts whose letters rest on a guessed code page, if there is one."""
    foreign = (text for text in texts if guessed and not text.isascii())
    for text in foreign:
        if any(not c.isascii() and (c.isalpha() or c == "\ufffd") for c in UNIT_SIGNS.sub("", text)):
            return f"The file states no encoding, so {text[:60]!r} was read as {guessed}, by a guess."
    return ""


def guessed_page(used: str, given: str | None) -> str | None:
    return used if used in CODE_PAGES and not given else None


def decode_and_name(raw: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the name of the encoding that it was read in."""
    chosen = encoding or next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    chosen = chosen or _unmarked_encoding(raw)
    try:
        text = raw.decode(chosen, "replace" if not encoding and chosen in CODE_PAGES else "strict")
    except LookupError:
        raise InputError(f"{chosen!r} is not a text encoding. Try utf-8 or cp1252.") from None
    except UnicodeError:
        remedy = "Name another, or leave the option encoding out." if encoding else "Save it again as UTF-8."
        raise InputError(f"The file is not valid {chosen} text. {remedy}") from None
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("The file is not text. Save it again as UTF-8 text.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), chosen


def decode_text(raw: bytes) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or a code page, with no byte-order mark and LF line ends."""
    return decode_and_name(raw)[0]


def read_toml(path: PathLike) -> dict[str, Any]:
    """A TOML file of up to 1 MB, however it was saved. A mistake is reported with its line."""
    raw = read_bytes(path, TOML_LIMIT)
    try:
        text, encoding = decode_and_name(raw)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    text = text.replace("\xa0", " ")  # pasted from a web page
    if _LONG_KEY.search(text):
        raise InputError(f"{path} has a key with more than the limit of {KEY_PARTS_LIMIT} dotted parts.")
    lines = (line.partition("#")[0].strip() for line in text.split("\n"))
    doubt = doubt_of_letters(lines, guessed_page(encoding, None))
    if doubt:
        doubt += " If that is wrong, save the file as UTF-8."
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply.") from None
    except ValueError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}.{_explain(str(error), text)} {doubt}".rstrip()
        ) from None
    if doubt:
        warn(f"{path}: {doubt}")
    for number, line in enumerate(text.split("\n"), 1):
        # "data\new.csv" is valid TOML, with a line break where the user meant a folder.
        if len(line) < _LONGEST_PATH_LINE and re.match(
            r'[^#\']*"[^"\\ ]*\\[btnfr][^"]*\.[A-Za-z]\w{1,3}"', line
        ):
            raise InputError(f"{path}, line {number}: {line.strip()[:120]}\n{_BACKSLASH_HINT}")
    return document


def _explain(message: str, text: str) -> str:
    found = re.search(r"at line (\d+)", message)
    lines = text.split("\n")
    line = (lines[int(found[1]) - 1] if found else text.rstrip().rpartition("\n")[2])[:200]
    if "overwrite" in message or "twice" in message:
        hint = "The name is given twice."
    else:
        hint = next((hint for pattern, hint in _TOML_HINTS if re.search(pattern, line)), "")
    return f"\n    {line.strip()}\n{hint}".rstrip()

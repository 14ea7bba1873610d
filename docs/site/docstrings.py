"""NumPy-style docstrings and signatures, as Markdown."""

import enum
import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

_HEADING = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_ENTRY = re.compile(r"^(\S.*)\n?((?:(?: .*)?\n)*)", re.MULTILINE)
_LISTS = ("Parameters", "Attributes", "Returns")


def sections(thing: object) -> dict[str, str]:
    """The text under each heading. The opening text has the heading ""."""
    parts = _HEADING.split(f"{inspect.getdoc(thing) or ''}\n".replace("``", "`"))
    return dict(zip(["", *parts[1::2]], parts[::2], strict=True))


def entries(section: str) -> Iterator[tuple[list[str], str, str]]:
    """Each one's names, type and description."""
    for head, body in _ENTRY.findall(section):
        names, _, kind = head.partition(" : ")
        yield [name.strip() for name in names.split(",")], kind, textwrap.dedent(body).strip()


def table(headings: list[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([" ".join(str(cell).split()).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def signature(name: str, thing: Callable[..., object]) -> str:
    """Without annotations, since the table of parameters gives each type in words."""
    parameters = [
        each.replace(annotation=each.empty, default=each.default if _is_plain(each.default) else ...)
        for each in inspect.signature(thing).parameters.values()
        if each.name != "self"
    ]
    return f"{name}{inspect.Signature(parameters)}".replace("Ellipsis", "...")


def _is_plain(default: object) -> bool:
    return default in (None, (), inspect.Parameter.empty) or type(default) in (bool, int, float, str)


def described(name: str, thing: Callable[..., object], call: bool = True) -> str:
    """One entry of the reference. `call` is false for what users never construct."""
    parts = [f"## {name}"]
    if call:
        text = textwrap.fill(
            signature(f"fb.{name}", thing), 100, subsequent_indent="    ", break_on_hyphens=False
        )
        parts.append(f"```\n{text}\n```")
    for heading, text in sections(thing).items():
        if heading == "Returns":
            parts += [f"**Returns** {code(names)}. {body}".strip() for names, _, body in entries(text)]
        elif heading in _LISTS:
            rows = [[code(names), kind, body] for names, kind, body in entries(text)]
            parts.append(table([heading.removesuffix("s"), "Type or unit", "Meaning"], rows))
        elif heading:
            parts.append(f"**{heading}.** {text.strip()}")
        else:
            parts.append(text.strip())
    if isinstance(thing, enum.EnumType):
        remarks = dict(re.findall(r"(\w+) = .*# (.*)", inspect.getsource(thing)))
        rows = [[code([each.name]), each.value, sentence(remarks.get(each.name, ""))] for each in thing]
        width = 3 if remarks else 2
        parts.append(table(["Member", "Value", "Note"][:width], [row[:width] for row in rows]))
    elif inspect.isclass(thing) and (members := list(_members(thing))):
        parts.append(table(["Property or method", "Meaning"], members))
    return "\n\n".join(parts)


def _members(kind: type) -> Iterator[tuple[str, str]]:
    """The class's own public properties and methods that have a docstring, and that its own does not list."""
    listed = [name for names, _, _ in entries(sections(kind).get("Attributes", "")) for name in names]
    for name, member in vars(kind).items():
        is_property = isinstance(member, property | cached_property)
        is_public = not name.startswith("_") and name not in listed
        if is_public and (is_property or inspect.isfunction(member)) and member.__doc__:
            yield code([name if is_property else signature(name, member)]), sections(member)[""]


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]

"""The catalogue as Markdown, for `fastboil methods --markdown` and for the manual."""

import re
from collections.abc import Callable, Iterable, Sequence

from fastboil.advice.accuracy import error_in_words, measured_errors, pooled_error, stated_error
from fastboil.catalogue.entry import facts_of, tubes_in_brief
from fastboil.catalogue.formula_text import Definition, formula_of, reached_from, used_by
from fastboil.declarations.method import Method

INTRODUCTION = """\
# Catalogue of methods

These pages are generated from the methods themselves. `fastboil methods NAME` prints one entry.
[Choosing a method](choosing-a-method.md) explains how to use them, and
[corrections](corrections.md) lists where fastboil departs from a paper's print.

- **Confirmation** says how the constants were checked against their source. It says nothing of accuracy.
  Unless it is "primary source", the paper itself was not read, and its volume and page may be recalled.
- **Limits** are what the flags test. They are the authors', where a source gives them; fastboil's own, for
  what the authors left open; and those of physics, such as dryout.
- **Stated accuracy** is what a source reports. **Measured error** is fastboil's own comparison with
  [measurements](measurements.md). The tables give each as a mean absolute deviation: the worst that is
  stated, and the measured one over all points in range.
- **Jumps** are the steps of more than 1 % that [a scan](choosing-a-method.md#jumps) finds.
- **Basis** is what the paper refers h, q and G to. Your inputs and results always refer to `D`, and are
  converted. The formula, and the authors' limits on G, q and dimensionless groups, are on the paper's basis.
- **Responds to** lists the inputs that can change the result for a pure fluid. `T_sat` stands for the state,
  however it is given.
- **The formula** is the code that runs, in SI. `flow` holds the conditions, `sat` the saturated properties,
  and `tube` the geometry. `where(test, a, b)` is `a` where the test holds, and `b` elsewhere.

| Confirmation | Meaning |
| --- | --- |
| primary source | Read from a publication by the authors |
| confirmed | Two or more independent secondary sources agree |
| one source | Seen in one secondary source |
| unconfirmed | Found in no sound source. It warns when named, and a family's name does not select it |
"""
HELPERS_PAGE = "helpers"

AddressOf = Callable[[str], str]
"""Gives the address of a page, from the name of a family or from `HELPERS_PAGE`."""


def one_page(methods: Sequence[Method]) -> str:
    """The entries of some methods, with the helpers that they use."""

    def this_page(name: str) -> str:
        return ""

    has_overview = len(methods) > 1
    parts = [INTRODUCTION] if has_overview else []
    for family, members in by_family(methods).items():
        if has_overview:
            parts += [f"## {family}\n", overview_table(members, this_page)]
        parts += [method_section(method, this_page, "###") for method in members]
    return "\n".join([*parts, helpers_section(methods, this_page, "##")])


def by_family(methods: Iterable[Method]) -> dict[str, list[Method]]:
    families: dict[str, list[Method]] = {}
    for method in methods:
        families.setdefault(method.family, []).append(method)
    return families


def overview_table(methods: Iterable[Method], address_of: AddressOf) -> str:
    headings = ["Method", "Tubes (\\* an estimate only)", "Confirmation", "Stated error", "Measured error"]
    rows = [headings, ["---"] * len(headings)]
    for method in methods:
        rows.append(
            [
                _link_to_method(method, address_of),
                _escaped(tubes_in_brief(method)),
                method.provenance.level,
                error_in_words(stated_error(method)),
                error_in_words(pooled_error(measured_errors(method)).error),
            ]
        )
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def method_section(method: Method, address_of: AddressOf, heading_mark: str) -> str:
    lines = [f"{heading_mark} {method.name}", "", _escaped(method.summary), ""]
    for label, paragraphs in facts_of(method).items():
        item = f"- **{label if label.startswith('fastboil') else label.capitalize()}:**"
        if len(paragraphs) == 1:
            lines.append(f"{item} {_escaped(paragraphs[0])}")
        else:
            lines.append(item)
            lines += [f"    - {_escaped(paragraph)}" for paragraph in paragraphs]
    return "\n".join([*lines, "", _code(formula_of(method), address_of)])


def helpers_section(methods: Iterable[Method], address_of: AddressOf, heading_mark: str) -> str:
    reached: set[Definition] = set()
    for method in methods:
        reached.update(reached_from(formula_of(method)))
    parts = [f"{heading_mark} Helpers of the formulas\n\nThe functions and constants that the methods use.\n"]
    for definition in sorted(reached, key=lambda definition: definition.label.casefold()):
        if not definition.method:
            parts.append(f"{heading_mark}# {definition.label}\n\n{_code(definition, address_of)}")
    return "\n".join(parts)


def _code(definition: Definition, address_of: AddressOf) -> str:
    """Its source, with links to what it uses."""
    links = []
    for used in dict.fromkeys(used_by(definition)):
        if used.method:
            links.append(_link_to_method(used.method, address_of))
        else:
            links.append(_link(f"`{used.name}`", address_of(HELPERS_PAGE), used.label))
    block = f"```py\n{definition.source}\n```\n"
    return f"{block}\nIt uses {', '.join(links)}.\n" if links else block


def _link_to_method(method: Method, address_of: AddressOf) -> str:
    return _link(method.name, address_of(method.family), method.name)


def _link(text: str, address: str, heading: str) -> str:
    return f"[{text}]({address}#{heading.replace('.', '').lower()})"


def _escaped(text: str) -> str:
    """With Markdown's special characters escaped, except in code between backticks."""
    parts = text.split("`")
    parts[::2] = [re.sub(r"[*<|]", r"\\\g<0>", prose) for prose in parts[::2]]
    return "`".join(parts)

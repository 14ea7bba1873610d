"""List the methods, or describe one."""

import argparse
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fastboil.units.display import UNIT_SYSTEMS, UnitSystem

if TYPE_CHECKING:
    from fastboil.declarations.method import Method

_WIDTH = 100
_LABEL_WIDTH = 19


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        nargs="?",
        metavar="FAMILY|NAME",
        help="a family to list, such as boiling, or a method to describe",
    )
    parser.add_argument("--markdown", action="store_true", help="print the full entries as Markdown")
    parser.add_argument(
        "--helpers", action="store_true", help="print the code of all that a formula uses, too"
    )
    parser.add_argument("--units", choices=UNIT_SYSTEMS, default="metric", help="of one method's limits")


def run(args: argparse.Namespace) -> None:
    from fastboil.declarations.method import VARIABLE_OF_FAMILY
    from fastboil.declarations.registry import built_in_methods, find_method

    is_one = args.name is not None and args.name not in VARIABLE_OF_FAMILY
    chosen = (
        [find_method(args.name)]
        if is_one
        else [m for m in built_in_methods() if args.name in (None, m.family)]
    )
    if args.markdown:
        from fastboil.catalogue.markdown import one_page

        print(one_page(chosen), end="")
    elif is_one:
        _describe(chosen[0], args.units)
        _print_formula(chosen[0], args.helpers)
    else:
        _list(chosen)


def _list(methods: Sequence["Method"]) -> None:
    from fastboil.catalogue.entry import tubes_in_brief

    width = max((len(method.name) for method in methods), default=0) + 2
    print(f"{'method':<{width}}{'confirmation':<16}tubes")
    for method in methods:
        one_phase = " (one phase)" if method.single_phase and method.family != "single_phase" else ""
        print(f"{method.name:<{width}}{method.provenance.level:<16}{tubes_in_brief(method)}{one_phase}")
    print("\n* an estimate only. `fastboil methods NAME` gives a method's limits, accuracy and formula.")


def _describe(method: "Method", units: UnitSystem) -> None:
    from fastboil.catalogue.entry import facts_of

    print(method.name)
    print(textwrap.fill(method.summary, _WIDTH, initial_indent="  ", subsequent_indent="  "), end="\n\n")
    for label, paragraphs in facts_of(method, units).items():
        for number, text in enumerate(paragraphs):
            first = f"  {'' if number else label:<{_LABEL_WIDTH}}"
            print(textwrap.fill(text, _WIDTH, initial_indent=first, subsequent_indent=" " * len(first)))


def _print_formula(method: "Method", with_helpers: bool) -> None:
    from fastboil.catalogue.formula_text import formula_of, reached_from

    formula = formula_of(method)
    reached = reached_from(formula)
    shown = [each for each in reached if with_helpers or each.module == formula.module]
    for each in (formula, *shown):
        print(f"\n{textwrap.indent(each.source, '  ')}")
    if others := ", ".join(each.name for each in reached if each not in shown):
        print(f"\n{textwrap.fill(f'It also uses {others}. Add --helpers to print them.', _WIDTH)}")

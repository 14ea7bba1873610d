"""`fastboil recommend`: the methods for a fluid, a tube and some conditions, the best supported first."""

import argparse
import textwrap
import warnings

from fastboil.cli import printable
from fastboil.cli.point import add_point_arguments, read_point, value_cell, value_heading
from fastboil.cli.printing import print_table
from fastboil.errors import RangeWarning
from fastboil.wording import percent_of_whole

_KEY = (
    "The order is by range, then the fluid, then confirmation, then error. "
    "The errors are mean absolute deviations: as fastboil measured them in this kind of tube, and as a "
    "source states them. A star marks an error that was measured on other fluids."
)
_ITEM = textwrap.TextWrapper(100, "  ", "      ", break_on_hyphens=False)


def configure(parser: argparse.ArgumentParser) -> None:
    add_point_arguments(parser, "boiling")


def run(args: argparse.Namespace) -> None:
    from fastboil.advice.accuracy import error_in_words
    from fastboil.advice.recommend import recommend

    spec = read_point(args)
    methods, inputs = spec.methods, spec.inputs()
    with spec.located(), warnings.catch_warnings(action="ignore", category=RangeWarning):
        table = recommend(methods, units=args.units, **inputs)
    variable = table.attrs["variable"]
    headings = ["in range", "authors' data", "measured", "stated", "confirmation"]
    rows = [["method", value_heading(variable, args.units), *headings]]
    for name, row in table.iterrows():
        share = {0.0: "no", 1.0: "yes"}.get(row["in_range"]) or percent_of_whole(row["in_range"])
        errors = [error_in_words(row[key]) for key in ("measured_error", "stated_error")]
        errors[0] += "*" if row["measured_on"] == "other fluids" else " "
        value = value_cell(variable, row["value"], args.units)
        rows.append([str(name), value, share, row["authors_data"], *errors, row["confirmation"]])
    print(printable(textwrap.fill(table.attrs["summary"], 100)), end="\n\n")
    print_table(rows, 1)
    print(f"\n{textwrap.fill(_KEY, 100)}")
    if not table["fit"].all():
        print("\nWhy the others are not in range" if table["fit"].any() else "\nWhy none is in range")
    for limits, alike in table[~table["fit"]].groupby("limits", sort=False):
        print(printable(_ITEM.fill(f"{', '.join(alike.index)}: {limits}.")))

"""`fastboil sensitivity SPEC`: which inputs matter most, and what tolerances do."""

import argparse

from fastboil.cli import printable
from fastboil.cli.outputs import add_output_arguments, read_outputs

_SENSITIVITY_KEYS = ("outputs", "samples", "seed")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "spec", metavar="SPEC", help="a TOML file with one point or one rating, and perhaps [tolerances]"
    )
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from fastboil.cli.rate import RATING_KEYS, rating_inputs, write_outputs
    from fastboil.cli.spec import load_spec
    from fastboil.studies.sensitivity.report import report_of
    from fastboil.studies.sensitivity.sensitivity import sensitivity

    keys = (*_SENSITIVITY_KEYS, *(key for key in RATING_KEYS if key != "profiles"))
    spec = load_spec(args.spec, keys=keys, sections={"tolerances": None})
    outputs = read_outputs(args, [args.spec])
    outputs.check()
    options = {key: spec.table[key] for key in (*_SENSITIVITY_KEYS, "tolerances") if key in spec}
    inputs = rating_inputs(spec)
    with spec.located():
        ds = sensitivity(spec.methods, **options, **inputs)
    print(printable(report_of(ds, outputs.units or "metric")))
    write_outputs(ds, outputs)

"""`fastboil enhancement SPEC`: rank tubes against a plain tube, with the methods' spread beside each."""

import argparse

from fastboil.cli import printable
from fastboil.cli.outputs import add_output_arguments, read_outputs
from fastboil.cli.plot import PLOT_KEYS, plot_options
from fastboil.cli.rate import RATING_KEYS, rating_inputs, write_outputs
from fastboil.cli.side_by_side import KEY, print_side_by_side
from fastboil.wording import joined

_TITLES = {
    "enhancement_factor": "Enhancement factor",
    "pressure_drop_ratio": "Pressure-drop ratio",
    "performance_factor": "Performance factor",
}
_MOST_POINTS = 1e9


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "spec", metavar="SPEC", help="a spec for sweep or for rate; `plain` may name the reference"
    )
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> None:
    from fastboil.cli.spec import load_spec
    from fastboil.studies.enhancement import enhancement

    spec = load_spec(args.spec, keys=(*RATING_KEYS, "plain"), sections={"plot": PLOT_KEYS})
    out = read_outputs(args, spec.files)
    out.check()
    drawing = plot_options(spec, out.units)
    inputs = rating_inputs(spec)
    with spec.located():
        ds = enhancement(spec.methods, plain=spec.method("plain"), **inputs)
    points = max(ds[name].size for name in _TITLES if name in ds)
    if points > _MOST_POINTS:
        raise spec.error(
            f"{points:,} points are too many to rank; the limit is {_MOST_POINTS:,.0f}. Use fewer values."
        )
    plain = joined(ds.attrs[name] for name in ("plain_h_method", "plain_dpdz_method") if name in ds.attrs)
    print(printable(f"Against a plain tube of the same diameter, by {plain}."))
    for name, title in _TITLES.items():
        if name in ds:
            print(f"\n{title}")
            print_side_by_side(ds, name, drawing["units"], ascending=name == "pressure_drop_ratio")
    print(f"\n{KEY}")
    write_outputs(ds, out, **drawing)

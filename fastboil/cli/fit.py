"""`fastboil fit`: fit a method to a file of measurements, and save the result as a method."""

import argparse
import re
from typing import TYPE_CHECKING, Any

from fastboil.cli import printable
from fastboil.cli.measured import add_data_arguments, read_request
from fastboil.cli.outputs import add_output_arguments, read_outputs
from fastboil.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIT_KEYS = ("constants", "group", "name")


def configure(parser: argparse.ArgumentParser) -> None:
    add_data_arguments(parser, "the method to fit")
    parser.add_argument(
        "--constant",
        metavar="NAME[=START]",
        action="append",
        default=[],
        help="a constant to fit; may be repeated (default: multiplier)",
    )
    parser.add_argument("--group", metavar="COLUMN", help="cross-validate by leaving out each group of rows")
    parser.add_argument("--name", help="the fit's name (default: that of OUT)")
    add_output_arguments(parser, (".toml",))


def run(args: argparse.Namespace) -> None:
    import warnings

    from fastboil.lab.comparing.comparison import compare
    from fastboil.lab.fits.fitting import fit
    from fastboil.plots.parity import plot_parity

    request = read_request(args, _FIT_KEYS)
    if len(request.methods) > 1:
        raise InputError("Fit one method at a time. `fastboil compare` ranks several.")
    outputs = read_outputs(args, inputs=request.files)
    outputs.check()
    from_spec: dict[str, Any] = {}
    if spec := request.spec:
        from_spec = {
            "constants": spec.table.get("constants"),
            "group": spec.text("group"),
            "name": spec.text("name"),
        }
    starts = {
        name.strip(): start or None for name, _, start in (word.partition("=") for word in args.constant)
    }
    stem = re.sub(r"[^\w-]", "_", outputs.result.stem)[:80].lstrip("-") if outputs.result else None
    fitted = fit(
        request.data,
        request.methods[0],
        starts or from_spec.get("constants") or "multiplier",
        name=args.name or from_spec.get("name") or stem or None,
        group=args.group or from_spec.get("group"),
        **request.arguments,
    )
    print(printable(f"{fitted.report}\n\n{fitted}"))
    if outputs.result:
        fitted.save(outputs.result, overwrite=outputs.overwrite)
        print(printable(f"Wrote {outputs.result}."))

    def draw() -> "Figure":
        # Without a published constant, the method cannot run as it was.
        has_before = "before_bias" in fitted.statistics
        methods = [fitted, fitted.base] if has_before else [fitted]
        known = {name for method in methods for name in method.constants}
        arguments = {
            key: value
            for key, value in request.arguments.items()
            if key in known or key not in fitted.base.constants
        }
        with warnings.catch_warnings(action="ignore"):  # the fit has given them
            return plot_parity(compare(request.data, methods, **arguments), outputs.units or "metric")

    outputs.write_picture(draw)

"""`fastboil optimize`: the best design for a spec, with the report."""

import argparse
import warnings
from typing import TYPE_CHECKING, Any

from fastboil.cli import printable
from fastboil.cli.outputs import add_output_arguments, read_outputs
from fastboil.errors import NoEffectWarning, RangeWarning

if TYPE_CHECKING:
    import xarray as xr

    from fastboil.cli.spec import Spec
    from fastboil.jobs.specs import Section

NOTHING_FEASIBLE = 1
_OPTIMIZE_KEYS = ("maximize", "minimize", "subject_to", "robust", "in_range_only", "worst_case", "seed")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC.toml", help="the arguments of optimize, with a [vary] table")
    add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from fastboil.cli.plot import PLOT_KEYS, plot_options
    from fastboil.cli.rate import RATING_KEYS, rating_inputs
    from fastboil.cli.spec import load_spec
    from fastboil.plots import plot
    from fastboil.storage.saving import save
    from fastboil.studies.optimisation.optimize import optimize
    from fastboil.studies.optimisation.reporting.findings import OptimumWarning

    sections = {"vary": None, "cases": None, "tolerances": None, "plot": PLOT_KEYS}
    spec = load_spec(
        args.spec, keys=(*_OPTIMIZE_KEYS, *RATING_KEYS), sections=sections, required=("fluid", "tube")
    )
    outputs = read_outputs(args, [args.spec])
    outputs.check()
    vary, drawing = _read_vary(spec.section("vary")), plot_options(spec, outputs.units)
    options = {key: spec.table[key] for key in (*_OPTIMIZE_KEYS, "tolerances") if key in spec}
    options |= {"cases": _read_cases(spec), "units": drawing["units"]}
    with spec.located(), warnings.catch_warnings():
        for category in (OptimumWarning, NoEffectWarning, RangeWarning):
            warnings.simplefilter("ignore", category)  # the report says the same
        best = optimize(spec.method(), vary=vary, **options, **rating_inputs(spec, vary))
    print(printable(best.attrs["report"]))
    if not best["feasible"]:
        return NOTHING_FEASIBLE
    if outputs.result is not None:
        is_table = outputs.result.suffix.lower() == ".csv"
        save(_designs_alone(best) if is_table else best, outputs.result, overwrite=outputs.overwrite)
        print(printable(f"Wrote {outputs.result}."))
    outputs.write_picture(lambda: plot(best, **drawing))
    return 0


def _read_vary(section: "Section | None") -> dict[str, Any]:
    from fastboil.rating.terms import input_quantity

    if section is None:
        return {}
    section.allow([key for key in section.table if key not in (*_OPTIMIZE_KEYS, "methods", "fluid", "tube")])
    vary = {}
    for name, given in section.table.items():
        values = section.numbers(name, input_quantity(name))
        # Two values would be taken for bounds; a range means these very values.
        vary[name] = [*values, values[-1]] if isinstance(given, dict) else values
    return vary


def _read_cases(spec: "Spec") -> dict[str, dict[str, Any]] | None:
    """Each table [cases.NAME] holds the methods, weight, limits and inputs of one operating point."""
    from fastboil.cli.rate import rating_inputs
    from fastboil.cli.spec import Spec

    if (listed := spec.section("cases")) is None:
        return None
    shared = {"version", "fluid", "tube", "vary", "cases", "tolerances", "plot", *_OPTIMIZE_KEYS}
    shared.remove("subject_to")  # a case may have limits of its own
    cases = {}
    for name in listed.table:
        section = listed.section(name, ["weight", *(key for key in spec.top_keys if key not in shared)])
        assert section is not None
        case = Spec(section.file, section.title, section.table, section.top_keys)
        cases[name] = rating_inputs(case) | {
            key: case.table[key] for key in ("weight", "subject_to") if key in case
        }
        cases[name] |= {"methods": case.methods} if "methods" in case else {}
    return cases


def _designs_alone(best: "xr.Dataset") -> "xr.Dataset":
    """A row for each design. The map and the findings would multiply the rows."""
    extra = [dim for dim in best.dims if dim in ("finding", "choice") or str(dim).startswith("map_")]
    return best.drop_dims(extra).set_coords(best.attrs["varied"].split())

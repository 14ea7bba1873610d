"""`fastboil rate SPEC`: rate or size tubes, or a flooded bundle."""

import argparse
import warnings
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from fastboil.cli import printable
from fastboil.cli.grid_job import (
    add_job_arguments,
    carry_out,
    check_job_arguments,
    grid_in_words,
    is_on_cluster,
)
from fastboil.cli.outputs import Outputs, read_outputs
from fastboil.errors import FastboilWarning
from fastboil.files import PathLike
from fastboil.jobs.table import FORMS, NUMBERS, Form, JobKind, kind_of_rating
from fastboil.rating.terms import input_quantity
from fastboil.units.display import UnitSystem

if TYPE_CHECKING:
    import xarray as xr

    from fastboil.cli.spec import Spec

RATING_KEYS = (*NUMBERS[JobKind.TUBE] | NUMBERS[JobKind.BUNDLE], *FORMS, "profiles")
MOST_IN_MEMORY, _MOST_WITH_PROFILES = 200_000, 10_000


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("spec", metavar="SPEC", help="a TOML file with the arguments of rate or rate_bundle")
    add_job_arguments(parser, needs_output=False)


def load_rating_spec(path: PathLike) -> "Spec":
    from fastboil.cli.spec import load_spec
    from fastboil.cli.spec_sweep import SECTIONS

    sections = {title: SECTIONS[title] for title in ("sample", "cases", "best", "plot")}
    return load_spec(path, keys=(*RATING_KEYS, "chunks"), sections=sections, required=("methods", "tube"))


def rating_inputs(spec: "Spec", stand_ins: Mapping[str, object] | None = None) -> dict[str, Any]:
    """The keyword arguments of a rating, in the file's order, from a spec that allows `RATING_KEYS`."""
    found = spec.inputs(stand_ins)
    for key in filter(spec.__contains__, RATING_KEYS):
        form = Form.SWITCH if key == "profiles" else FORMS.get(key)
        if form is Form.COUNT:
            found[key] = spec.whole(key)
        elif form is Form.SWITCH:
            found[key] = spec.switch(key)
        elif form is Form.WORD:
            found[key] = spec.table[key] if isinstance(spec.table[key], list) else spec.text(key)
        else:
            found[key] = spec.numbers(key, input_quantity(key))
    return {key: found[key] for key in spec.table if key in found}


def write_outputs(ds: "xr.Dataset", out: Outputs, **drawing: Any) -> None:
    """For a job that neither ranks nor runs on a cluster. `drawing` are further arguments of `plot`."""
    from fastboil import plots
    from fastboil.storage.saving import save

    if out.result is not None:
        save(ds, out.result, overwrite=out.overwrite)
        print(printable(f"Wrote {out.result}."))
    drawing.setdefault("units", out.units or "metric")
    out.write_picture(lambda: plots.plot(ds, **drawing))


def rating_of(spec: "Spec", lazy: bool = True, profiles: bool = False) -> "xr.Dataset":
    """The spec's rating. `profiles` holds in place of the spec's own key."""
    from fastboil.cli.spec_sweep import with_cases
    from fastboil.jobs.job import read_job
    from fastboil.sweeps.datasets import lazy_dataset
    from fastboil.sweeps.rate import rate, rate_bundle

    inputs = with_cases(spec, partial(rating_inputs, spec), rating=True)
    inputs.pop("profiles", None)
    fluid, tube = inputs.pop("fluid"), inputs.pop("tube")
    tubes = tube if isinstance(tube, list) else [tube]
    with spec.located():
        if not tubes or kind_of_rating(tubes[0]) is JobKind.TUBE:
            chunks = spec.chunks if lazy else None
            return rate(
                spec.methods, fluid=fluid, tube=tube, lazy=lazy, profiles=profiles, chunks=chunks, **inputs
            )
        if lazy:  # which rate_bundle itself does not offer
            return lazy_dataset(read_job(JobKind.BUNDLE, spec.methods, fluid, tube, inputs), spec.chunks)
        return rate_bundle(spec.methods, fluid=fluid, tube=tube, profiles=profiles, **inputs)


def run(args: argparse.Namespace) -> None:
    check_job_arguments(args)
    from fastboil.advice.reasons import commonest_reason
    from fastboil.cli.rating_summary import print_designs

    spec = load_rating_spec(args.spec)
    with warnings.catch_warnings(action="ignore", category=FastboilWarning):  # the rating itself gives them
        planned = rating_of(spec)
    size, outputs = planned["flags"].size, read_outputs(args, spec.files)
    is_ranked = "best" in spec
    is_drawn = (
        outputs.picture is not None
        and not is_ranked
        and spec.table.get("plot", {}).get("kind") in (None, "profiles")
    )
    profiles = spec.switch("profiles", is_drawn and size <= _MOST_WITH_PROFILES and not is_on_cluster(args))
    if profiles and (is_on_cluster(args) or is_ranked):
        raise spec.error("Profiles cannot be kept on a cluster, or with [best]. Remove profiles = true.")
    lazy = not profiles and (size > MOST_IN_MEMORY or is_on_cluster(args) or "chunks" in spec)
    if not lazy:
        outputs.check()  # the work comes before `save` could know its own earlier result
    ds = rating_of(spec, lazy, profiles)

    def summarise(_: object, units: UnitSystem) -> None:
        if not is_ranked:
            print_designs(ds, units)
        if reason := commonest_reason(planned, units):
            print(printable(reason))

    carry_out(args, spec, ds, grid_in_words(ds["flags"], "design"), summarise)

"""The file of pins, and what is held against it."""

import json
import zlib
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fastboil as fb
from fastboil.errors import NotApplicable
from fastboil.evaluation.ranges import limits_of
from fastboil.fluids import get_fluid
from method_pins.tracing import Traced, tubes_of

PATH = Path(__file__).with_name("pins.json")
OUTPUTS = ("value", "flags", "checksum")


class Rerun(NamedTuple):
    """A pinned case, as the present code computes it."""

    case: dict
    rows: np.ndarray  # the outputs at each point
    sides: dict


def read_pins():
    return json.loads(PATH.read_text(encoding="utf-8"))


def write_pins(pins):
    """With a line for each point, so that a change is easy to review."""
    text = json.dumps(pins, ensure_ascii=False, separators=(",", ":")).replace(".0,", ",")
    for before, after in (("],[", "],\n["), (":[[", ":[\n["), ("]},", "]},\n"), ('"],"', '"],\n"')):
        text = text.replace(before, after)
    PATH.write_text(text + "\n", encoding="utf-8")


def declaration_digest(method):
    """It changes with any bound, flag or switch that the method declares, and with any stated error."""
    limits = sorted(
        f"{limit.low:.9g} {limit.high:.9g} {int(limit.flag)} {limit.whose}" for limit in limits_of(method)
    )
    errors = [(each.mad, each.within_30, each.within) for each in method.accuracy]
    switches = (method.single_phase, method.after_dryout, method.both_directions, method.mixture.value)
    return zlib.crc32(repr((limits, errors, switches, method.orientations)).encode())


def default_constants(method):
    """Each constant's default. One that is looked up is summed over the shipped fluids and the tubes."""
    found = {}
    for name, constant in method.constants.items():
        if not callable(constant.default):
            found[name] = constant.default
            continue
        found[name] = 0.0
        for fluid in map(get_fluid, fb.fluid_names(shipped_only=True)):
            sat = fluid.at(p_sat=np.sqrt(np.prod(fluid.p_range)), x=0.5)
            for tube in tubes_of(method).values():
                with suppress(NotApplicable):
                    example = tube.with_numbers({field: low for field, (low, _) in tube.TRAITS.spans.items()})
                    found[name] += float(np.nan_to_num(constant.default(sat, example)))
    return found


def rerun(method, case):
    traced = Traced(method, case["fluid"], tubes_of(method)[case["tube"]])
    columns = dict(zip(case["columns"].split(), np.array(case["points"], float).T, strict=True))
    results = traced.run(np.array([columns[name] for name in traced.names]))
    return Rerun(case, np.array([getattr(results, name) for name in OUTPUTS]).T, traced.sides(results))


def one_sided(reruns):
    """For each method, the comparisons that no pinned point takes one way or the other."""
    is_taken = Counter()
    for each in reruns:
        for side, points in each.sides.items():
            is_taken[side] += points.sum()
    found = {}
    for (comparison, outcome), count in is_taken.items():
        if not count:
            found.setdefault(comparison.owner, []).append(f"{comparison.label}: never {outcome}")
    return {owner: sorted(labels) for owner, labels in sorted(found.items())}

"""Regression pins of whole reports. Every design is tried, and the methods are plain arithmetic."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from toy_problems import TUBE

import fastboil as fb
from fastboil.declarations.limits import Range

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")
PINS = Path(__file__).with_name("pinned_reports.txt")


def method(name, formula, **fields):
    tubes = (fb.Microfin, fb.Plain)
    return replace(fb.Method(name, formula, "", fb.methods()[0].provenance, tubes), **fields)


RISING = method("boiling.rising", lambda flow, sat, tube: 20.1234 * flow.G * flow.x + 1e4 * tube.D)
PEAKED = method("boiling.peaked", lambda flow, sat, tube: 5000 - (flow.G - 210) ** 2 / 9)
NARROW = replace(RISING, name="boiling.narrow", valid={"G": Range(150, 250)})
STEPPED = method(
    "boiling.stepped",
    lambda flow, sat, tube: np.where(tube.n_fins > 62.4, 70, 100) * tube.n_fins + flow.G,
    tubes=(fb.Microfin,),
)
GUESSED = replace(PEAKED, name="boiling.guessed", estimate_on=(fb.Microfin,))
FRICTION = method("friction.square", lambda flow, sat, tube: flow.G**2 / (2100 * tube.D))
SIZES = {"small": fb.Plain(4e-3), "large": fb.Plain(8e-3)}
LOADS = {"low": {"x": 0.25, "weight": 2}, "high": {"x": 0.75, "subject_to": "h < 4 kW/m2K"}}


def merit(r):
    return np.where(r.G > 260, 0, r.h / r.dpdz**0.25)


PROBLEMS = {
    "a limit in US units": {"methods": [RISING, FRICTION], "subject_to": "dpdz < 0.15 psi/ft", "units": "us"},
    "methods that disagree": {"methods": [RISING, PEAKED], "robust": True},
    "the edge of a range": {"methods": NARROW, "tolerances": {"G": "10 %"}},
    "an extrapolation": {"methods": [NARROW, GUESSED], "in_range_only": False, "subject_to": "G > 250"},
    "nothing in range": {"methods": NARROW, "subject_to": "G > 250"},
    "a cliff": {"methods": STEPPED, "G": 200, "vary": {"n_fins": (50, 70)}, "tolerances": {"n_fins": 2}},
    "an input without effect": {
        "vary": {"helix_angle": [10, 18, 25, 30], "q": [1e4, 2e4, 3e4], "G": [1, 2, 3]}
    },
    "a given value without effect": {"G": 200, "q": 3e4, "vary": {"q": [1e4, 2e4, 3e4]}},
    "cases": {"cases": LOADS, "worst_case": True},
    "a function": {"methods": [RISING, FRICTION], "maximize": merit, "vary": {"G": range(100, 400, 20)}},
    "an equality": {"subject_to": {"G": (200, 200)}, "x": [0.2, 0.5, 0.6]},
    "a front": {"methods": [PEAKED, FRICTION], "minimize": "dpdz"},
    "a choice": {"tube": SIZES, "fluid": ["R134a", "R32"], "maximize": None, "minimize": "h"},
    "a joint front": {"methods": [RISING, FRICTION], "tube": SIZES, "minimize": "dpdz"},
}


def report_of(name):
    """The report, and then the names of what the dataset holds."""
    job = {"methods": RISING, "fluid": "R134a", "tube": TUBE, "T_sat": 278.15, "x": 0.5, "q": 1e4}
    job |= {"maximize": "h", "vary": {"G": range(100, 301, 25)}}
    ds = fb.optimize(**job | PROBLEMS[name])
    request = json.loads(ds.attrs["request"])
    switches = {key: request.get(key) for key in ("robust", "in_range_only", "worst_case", "seed")}
    return "\n".join([ds.attrs["report"], " ".join(sorted(map(str, ds.variables))), str(switches)])


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_whole_report(name):
    sections = PINS.read_text(encoding="utf-8").split("## ")[1:]
    pinned = dict(section.strip().split("\n", 1) for section in sections)
    assert report_of(name) == pinned[name]


if __name__ == "__main__":  # this writes the pins anew; read the difference before you keep it
    PINS.write_text("\n".join(f"## {name}\n{report_of(name)}\n" for name in PROBLEMS), encoding="utf-8")

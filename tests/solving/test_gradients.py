"""Exact gradients against central differences: of every method, and of each kind of rating."""

import numpy as np
import pytest
from sampling import sample_case

import fastboil as fb

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

FINS = fb.Microfin(8.92e-3, 0.2e-3, 60, 18, 50, wall_thickness=0.4e-3)
WATER = {"secondary": "water", "D_annulus": 16e-3}


def elasticity_errors(function, values, step):
    """By output, input and point: the error of d ln y / d ln input, relative to it where it is over 1."""
    values = np.array(values, float)
    outputs, gradients = function.value_and_gradient(*values)
    factors = 1 + step * np.multiply.outer(np.eye(len(values)), [1, -1])
    above, below = np.moveaxis(function(*(factors[..., None] * values[:, None, None])), -2, 0)
    with np.errstate(all="ignore"):
        scale = np.expand_dims(np.where(np.equal(outputs, 0), 1, outputs), -2)
        exact, near = np.array(gradients) * values / scale, (above - below) / (2 * step) / scale
        return np.where(
            np.isnan(near), np.nan, np.nan_to_num(abs(exact - near) / np.maximum(abs(near), 1), nan=1)
        )


@pytest.mark.parametrize(
    ("method", "heat"),
    [(method, "q") for method in fb.methods()]
    + [(m, "dT") for m in fb.methods() if {"q", "dT"} & set(m.responds_to)],
    ids=lambda value: getattr(value, "name", value),
)
def test_every_method(method, heat):
    case = sample_case(method, 30, seed=5, inside=False, vary_all=True)
    case[heat] = case.pop("q") / (1 if heat == "q" else 5000)
    inputs = {name: case.pop(name) for name in list(case) if np.ndim(case[name])} | case["tube"].numbers
    if method.single_phase:  # its quality is 0 or 1, with nothing on the far side
        case["x"] = inputs.pop("x")[0]
    function = fb.prepare(method, inputs=list(inputs), compiled=False, **case)
    errors = elasticity_errors(function, list(inputs.values()), 1e-8)
    known = errors[~np.isnan(errors)]
    assert known.size > 0.1 * errors.size
    assert (
        np.count_nonzero(known > 1e-4) <= 1
    )  # a difference may straddle a jump, or the end of a table's cell


RATINGS = {
    "into the superheat": (
        "boiling.liu_winterton_1991",
        {"G": 150, "D": 9e-3, "T_sat": 278, "x_in": 0.2, "length": 12, "T_wall": 288},
        {"tube": fb.Plain(9e-3)},
    ),
    "a blend in counter flow": (
        "boiling.cavallini_1999",
        {"G": 300, "n_fins": 60, "T_secondary": 292, "m_secondary": 0.1, "length": 3},
        WATER | {"fluid": "R454C", "T_sat": 278, "x_in": 0.2},
    ),
    "a condenser sized for three zones": (
        "condensation.cavallini_2009",
        {"m_refrigerant": 0.015, "T_sat": 318, "T_in": 345, "subcooling": 5, "T_outside": 305},
        {"conductance_outside": 20},
    ),
    "the flow and the inlet pressure found": (
        "boiling.cavallini_1999",
        {"duty": 1500, "T_dew_out": 280, "superheat": 5},
        {"T_liquid": 310, "T_outside": 295, "conductance_outside": 20},
    ),
}


QUICK, *OTHERS = RATINGS


@pytest.mark.parametrize("name", [QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in OTHERS)])
def test_a_rating(name):
    method, inputs, fixed = RATINGS[name]
    fixed = {"fluid": "R134a", "tube": FINS, "steps": 10} | fixed
    outputs = ["duty" if "length" in inputs else "length", "dp", "charge"]
    function = fb.prepare(method, inputs=list(inputs), outputs=outputs, compiled=False, **fixed)
    assert elasticity_errors(function, [[value] for value in inputs.values()], 1e-6).max() < 1e-3

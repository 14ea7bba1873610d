"""Each remedy in a message of `sensitivity` is provoked, and then followed."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from study_remedies import BOILING, FLUXES, KINDS, POINT, TUBE, call, follow, offered, refusals, told

import fastboil as fb

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

BUNDLE = {"methods": "boiling", "tube": fb.Bundle(D=19e-3, pitch=25e-3), "G": 20}
sensitivity = partial(call, fb.sensitivity, POINT | {"methods": BOILING, "samples": 64})


OF_SENSITIVITY = [
    ({"samples": 100}, "such as 1024", {"samples": 1024}),
    ({"G": FLUXES}, "name it in tolerances", {"G": 250, "tolerances": {"G": 50}}),
    ({"tolerance": 1}, "Did you mean 'tolerances'", {"tolerance": None, "tolerances": {"G": 1}}),
    ({"tolerance": {"G": 1}}, "Did you mean 'tolerances'", {"tolerance": None, "tolerances": {"G": 1}}),
    ({"output": ["h"]}, "Did you mean 'outputs'", {"output": None, "outputs": ["h"]}),
    ({"outputs": "hh"}, "Did you mean 'h'", {"outputs": "h"}),
    ({"tolerances": {"n_fins": 0.5}}, "give at least 1", {"tolerances": {"n_fins": 1}}),
    (
        {"tube": replace(TUBE, helix_angle=0), "tolerances": {"helix_angle": "5 %"}},
        "give it with a unit",
        {"tolerances": {"helix_angle": "2 deg"}},
    ),
]


@refusals(OF_SENSITIVITY)
def test_the_remedy_in_a_refusal_of_sensitivity_works(wrong, remedy, changes):
    follow(sensitivity, wrong, remedy, changes)


@KINDS
def test_every_result_that_is_offered_can_be_asked_for(kind):
    names = offered(sensitivity, "The results are", outputs="zzz", **kind)
    assert set(names) <= set(sensitivity(outputs=names, **kind))


def test_a_flow_pattern_is_drawn_by_flow_map():
    pattern = next(each for each in fb.methods() if each.variable == "regime" and each.suits(fb.Plain(8e-3)))
    state = POINT | {"tube": fb.Plain(8e-3)}
    with pytest.raises(fb.InputError, match="Use flow_map"):
        sensitivity(methods=pattern, **state)
    assert fb.flow_map(pattern, **{n: v for n, v in state.items() if n != "x"}).sizes


def test_a_bundle_has_a_sensitivity_at_one_point():
    with pytest.raises(fb.InputError, match="Give x, not x_in"):
        sensitivity(**BUNDLE, x=None, x_in=0.3)
    assert np.isfinite(sensitivity(**BUNDLE, x=0.3).h).any()


@pytest.mark.parametrize(
    ("wrong", "remedy", "changes"),
    [
        ({"tolerances": {"x": 0.6}}, "Narrow the tolerances", {"tolerances": {"x": 0.1}}),
        (
            {"tolerances": dict.fromkeys(["G", "x", "q", "fin_height", "n_fins", "helix_angle"], "10 %")},
            "Take more samples",
            {"samples": 1024},
        ),
    ],
)
def test_the_remedy_in_a_warning_of_sensitivity_works(wrong, remedy, changes):
    assert remedy in told(sensitivity, **wrong)[1]
    assert remedy not in told(sensitivity, **wrong | changes)[1]

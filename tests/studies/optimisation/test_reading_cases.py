"""How the arguments become cases, and what a case's models say. Expected values are plain arithmetic."""

import warnings
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from toy_problems import TUBE, at, toy_method

import fastboil as fb
from fastboil.studies.optimisation.case_models import Case
from fastboil.studies.optimisation.cases import read_cases_of
from fastboil.studies.optimisation.functions import Results, UserFunction
from fastboil.studies.optimisation.predictor import Predictor

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

THOME, CHOI = "boiling.thome_kattan_favrat_1997", "friction.choi_1999"
RISING = toy_method("rising", lambda flow, sat, tube: flow.G * flow.x, (fb.Microfin, fb.Plain))
POINT = {"methods": RISING, "T_sat": 278.15, "x": 0.5, "q": 1e4}
RATING = {"methods": RISING, "T_sat": 278.15, "x_in": 0.3, "length": 1, "q": 1e4, "steps": 2}
WALLED = fb.Plain(8e-3, wall_thickness=3e-4)


def case_of(arguments, asked=(), fluid="R134a", tube=TUBE):
    """G varies."""
    (reader,) = read_cases_of(arguments, None, tube, ["G"])
    return reader.bound(fluid, {"G": np.array([100.0, 300.0])}, asked)


def optimize(**arguments):
    return fb.optimize(**{"fluid": "R134a", "tube": TUBE, "vary": {"G": [100, 200, 300]}} | arguments)


@pytest.mark.parametrize(
    ("cases", "message"),
    [
        ({}, "1 to 24 operating points"),
        ({str(number): {} for number in range(25)}, "1 to 24 operating points"),
        *(({name: {}}, "a name without a full stop") for name in (1, "", "a.b")),
        ({"a": 5}, "with a dictionary"),
        ({"a": {"G": 1}}, "gives G, which varies"),
        ({"a": {"fluid": "R32"}}, "which is the same in every case"),
        *(({"a": {"weight": weight}}, "^In the case 'a': A weight is") for weight in (-0.1, inf, "2")),
        ({"a": {"weight": 0}}, "Every case has a weight of 0"),
        ({"a": {"methods": None}}, "No method is given"),
    ],
)
def test_cases_that_are_refused(cases, message):
    with pytest.raises(fb.InputError, match=message):
        read_cases_of(POINT, cases, TUBE, ["G"])


def test_a_case_replaces_or_takes_away_a_shared_input():
    cases = {"a": {"x": 0.2, "q": None, "weight": 0}} | {str(number): {} for number in range(23)}
    first, second, *_ = read_cases_of(POINT, cases, TUBE, ["G"])
    assert (first.inputs["x"], "q" in first.inputs, first.weight) == (0.2, False, 0)
    assert (second.inputs["x"], second.inputs["q"], second.weight) == (0.5, 1e4, 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (POINT | {"weight": 1}, "^weight belongs to one of the cases"),
        (POINT | {"methods": ["boiling", "condensation"]}, "^Boiling and condensation"),
        (POINT | {"circuits": 2}, "circuits belongs to the rating"),
        (POINT | {"q": [1e4, 2e4]}, "q has 2 values"),
        (POINT | {"x": [[0.2, 0.4]]}, "x has 2 values"),
        (POINT | {"x": [0.2, 1.2]}, "from 0 to 1"),
        (POINT | {"x": np.linspace(0.2, 0.8, 1001)}, "up to 1,000 values"),
        (POINT | {"T_sat": 500}, "T_sat"),
        (POINT | {"methods": "regime"}, "is a flow-pattern map"),
        (RATING | {"methods": "friction"}, "boiling"),
        (RATING | {"wall": ["copper", "aluminium"]}, "optimize takes one wall. Call it for each."),
        (RATING | {"k_wall": [200, 400]}, "k_wall has 2 values"),
    ],
)
def test_arguments_that_are_refused(arguments, message):
    with pytest.raises(fb.InputError, match=message):
        case_of(arguments, tube=WALLED)


@pytest.mark.parametrize(("x", "count"), [([0.5], 1), ([0.5, 0.5], 1), (np.linspace(0.2, 0.8, 1000), 1000)])
def test_the_qualities_of_a_mean(x, count):
    case = case_of(POINT | {"x": x})
    assert (case.quality_count, np.ndim(case.fixed["x"])) == (count, int(count > 1))
    assert Predictor([case], TUBE).predict(at(G=100)).values["h"] == pytest.approx(50)


def test_a_search_has_all_the_digits_whatever_dtype_is_given():
    case = case_of(POINT | {"dtype": "float32"})
    assert Predictor([case], TUBE).predict(at(G=100.1)).values["h"].item() == pytest.approx(50.05, rel=1e-12)


def test_what_holds_at_one_quality_counts_against_the_design():
    """Thome, Kattan and Favrat's range ends at a quality of 0.85."""
    negative = toy_method("negative", lambda flow, sat, tube: flow.G - 200 * flow.x)
    case = case_of(POINT | {"methods": [THOME, negative], "x": [0.5, 0.9]})
    prediction = Predictor([case], TUBE).predict(at(G=[150, 300]))
    held = {cause[:2]: shares.tolist() for cause, shares in prediction.broken.items() if shares.any()}
    assert held == {("range", THOME): [1, 1], ("undefined", negative.name): [1, 0]}
    assert prediction.flags["h"].tolist() == [[fb.Flag.OUT_OF_RANGE] * 2, [fb.Flag.UNDEFINED, 0]]


def test_a_state_outside_the_fluids_table_is_named():
    best = optimize(**POINT | {"T_sat": None, "G": 200}, vary={"T_sat": [500, 501, 502]}, maximize="h")
    assert "the table of R134a must cover the state" in best.attrs["report"]


def test_a_model_is_prepared_once_and_one_that_reads_no_varied_input_gives_each_design_its_value():
    case = case_of(POINT | {"G": 100})
    predictor = Predictor([Case("", 1, case.groups, {**case.fixed, "G": 100.0}, [])], TUBE)
    assert predictor.predict(at(other=[1, 2])).values["h"].tolist() == [[50, 50]]
    prepared = list(predictor.cases[0]._prepared_functions.values())
    predictor.predict(at(other=3))
    assert list(predictor.cases[0]._prepared_functions.values()) == prepared != []


def test_a_function_is_given_whole_counts_and_other_inputs_as_they_are():
    case = case_of(POINT)
    case.add_function(UserFunction("f", lambda r: r.n_fins + r.G))
    assert Predictor([case], TUBE).predict(at(G=100.25, n_fins=60.75)).values["f"] == 161.25


def test_results_can_be_probed_for_special_attributes():
    assert not hasattr(Results(h=1), "__array__")


def test_default_methods_bar_a_design_only_if_they_give_the_pressure_that_is_asked_for():
    def families(methods, asked):
        advisory = case_of(RATING | {"methods": methods}, asked).advisory
        return {name.partition(".")[0] for name in advisory}

    assert families(RISING, ["duty"]) == {"single_phase", "friction", "void"}
    assert "void" not in families(RISING, ["dp"]) | families([RISING, CHOI], ["duty"])


def test_every_method_of_a_rating_responds_to_the_flow_and_the_bore_but_not_always_to_the_fins():
    predictor = Predictor([case_of(RATING)], TUBE)
    assert [predictor.ignores(RISING, name) for name in ("G", "D", "n_fins")] == [False, False, True]
    assert not any("input is impossible" in text for text in predictor.cases[0].groups[0].failures.values())


def test_a_named_method_that_does_not_suit_the_fluid_is_refused_and_ammonia_is_kept_from_copper():
    unsuited = replace(toy_method("unsuited"), tubes=(fb.Plain,))
    with pytest.raises(fb.InputError, match="unsuited"):
        case_of(RATING | {"methods": [RISING, unsuited]})
    with warnings.catch_warnings(action="error"), pytest.raises(fb.FastboilWarning, match="attacks copper"):
        case_of(RATING, fluid="ammonia", tube=WALLED)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (POINT | {"maximize": "dpdz"}, "Add a friction method"),
        (POINT | {"maximize": lambda r: r.dpdz}, "Add a friction method"),
        (POINT | {"maximize": "h", "methods": CHOI}, "Add a heat-transfer method"),
        (RATING | {"maximize": "h"}, r"no result 'h' to optimise or limit\. (?!Add)"),
        (POINT | {"maximize": "duty"}, "duty belongs to the rating"),
        (RATING | {"maximize": "tube_mass"}, "Give the tube a wall_thickness"),
        (POINT | {"maximize": "h", "robsut": True}, "Did you mean 'robust'"),
        (POINT | {"maximize": "h", "worst_case": 1}, "worst_case must be True or False"),
        (POINT | {"maximize": "h", "vary": ["G"]}, "bounds by name"),
        (POINT | {"maximize": "h", "vary": {"zzz": (1, 2)}}, "these can: D, .*T_sat, x, q.$"),
        (POINT | {"maximize": lambda r: r["a.h"], "cases": {"a": {}}}, "Leave out the name of the case"),
        (
            {"maximize": lambda r: r.h * r.dpdz, "cases": {"a": POINT, "b": POINT | {"methods": CHOI}}},
            "no case has all of h, dpdz.$",
        ),
        (
            {"maximize": "duty", "cases": {"a": RATING, "b": POINT | {"subject_to": "dpdz < 1"}}},
            "In the case 'b': .* Add a friction method",
        ),
        (
            POINT
            | {
                "maximize": "h",
                "G": 1,
                "vary": None,
                "tube": [fb.Plain([2e-3, 3e-3]), fb.Plain([4e-3, 5e-3])],
            },
            "D has 2 values",
        ),
    ],
)
def test_each_refusal_has_the_remedy_that_fits(arguments, message):
    with pytest.raises(fb.InputError, match=message):
        optimize(**arguments)

"""What `optimize` returns, for methods so simple that every value is plain arithmetic."""

import json
from contextlib import nullcontext

import numpy as np
import pytest
from toy_problems import TUBE, toy_method

import fastboil as fb
from fastboil.studies.optimisation.cases import CaseReader
from fastboil.studies.optimisation.functions import UserFunction
from fastboil.studies.optimisation.prediction import Prediction

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

ANY_TUBE = (fb.Microfin, fb.Plain)
RISING = toy_method("rising", lambda flow, sat, tube: flow.G * flow.x * 2, ANY_TUBE)
FALLING = toy_method("falling", lambda flow, sat, tube: 1000 - 2 * flow.G)
BY_SIZE = toy_method("by_size", lambda flow, sat, tube: flow.G * tube.D * 1000, ANY_TUBE)
BY_FINS = toy_method("by_fins", lambda flow, sat, tube: flow.G + tube.n_fins)
CHOI = "friction.choi_1999"
POINT = {"fluid": "R134a", "tube": TUBE, "T_sat": 278.15, "x": 0.5, "q": 1e4}
SIZES = {"small": fb.Plain(2e-3), "large": fb.Plain(4e-3)}


def optimize(methods=RISING, **changes):
    return fb.optimize(methods, **POINT | {"maximize": "h", "vary": {"G": [100, 200, 300]}} | changes)


def test_an_optimum_of_two_methods():
    best = optimize([RISING, FALLING], subject_to="G < 300", seed=7, units="us")
    assert (best.G, best.h, best.h_flags, best.feasible) == (100, 450, 0, 1)
    assert best.h_by_method.to_series().to_dict() == {"boiling.rising": 100, "boiling.falling": 800}
    assert (best.own_G.values.tolist(), best.own_h.values.tolist()) == ([200, 100], [200, 800])
    assert best.own_G.attrs["long_name"] == "mass flux of the method's own best design"
    assert best.map_h.to_series().to_dict() == {100: 450, 200: 400, 300: 350}
    assert (best.map_flags.values.tolist(), best.map_h.attrs["methods"]) == ([0, 0, 1], "Mean of 2 methods")
    assert (best.T_sat, best.attrs["varied"], best.attrs["fastboil_result"]) == (278.15, "G", "optimum")
    assert "Btu" in best.attrs["report"]
    assert "job" in best.attrs
    assert not {"x_min", "case"} & {*best.attrs, *best.coords}

    request = json.loads(best.attrs["request"])
    assert {key: request.get(key) for key in ("vary", "maximize", "minimize", "subject_to", "seed")} == {
        "vary": {"G": [100, 200, 300]},
        "maximize": ["h"],
        "minimize": [],
        "subject_to": {"G": [None, np.nextafter(300, 0)]},
        "seed": 7,
    }
    assert (request["robust"], request["in_range_only"]) == (False, True)
    assert not {"worst_case", "tolerances"} & request.keys()


def test_the_map_is_over_the_first_two_inputs_that_have_an_effect():
    vary = {"helix_angle": range(33), "n_fins": (1, 3), "G": range(100, 132)}
    best = optimize(BY_FINS, vary=vary)
    assert best.map_h.dims == ("map_n_fins", "map_G")
    assert (best.map_h == best.map_n_fins + best.map_G).all()
    assert (best.map_n_fins.dtype.kind, best.map_h.attrs["methods"]) == ("i", "boiling.by_fins")
    recorded = json.loads(best.attrs["request"])["vary"]
    assert (recorded["helix_angle"], len(recorded["G"])) == ([0, 32], 32)
    only_an_input = optimize(vary={"G": range(100, 200)}, maximize="G")
    assert only_an_input.map_h.shape == (49,)


def test_a_front_has_an_axis_of_designs_and_no_map():
    front = optimize([RISING, BY_FINS], minimize="G", subject_to="G <= 200")
    assert (front.G.values.tolist(), front.h.values.tolist()) == ([200, 100], [230, 130])
    assert front.h_by_method.values.tolist() == [[200, 100], [260, 160]]
    assert front.attrs["fastboil_result"] == "pareto"
    assert not {"map_h", "own_h"} & set(front.variables)
    assert front.finding_kind.values.tolist().count("spread") == 1


def test_nothing_feasible_is_blank_and_has_no_tolerant_design():
    best = optimize(subject_to="h >= 1000", tolerances={"G": 1})
    assert np.isnan([best.G, best.h, best.h_by_method.item()]).all()
    assert (best.feasible, best.h_flags) == (0, fb.Flag.NOT_COMPUTED)
    assert "tolerant_h" not in best
    assert best.attrs["report"].startswith("No design:\n- No feasible design was found.")


def test_a_tolerant_design_and_none():
    best = optimize(subject_to="h <= 300", tolerances={"x": "10 %"})
    assert (best.G, best.tolerant_G, best.tolerant_h.item()) == (300, 200, pytest.approx(180))
    assert json.loads(best.attrs["request"])["tolerances"] == {"x": "10 %"}
    assert np.isnan(optimize(subject_to="h <= 100", tolerances={"x": "10 %"}).tolerant_G)
    with pytest.raises(fb.InputError, match="not an input here"):
        optimize(tolerances={"dT": 1})


def test_a_mean_over_quality_is_trapezoidal():
    squared = toy_method("squared", lambda flow, sat, tube: flow.G * flow.x**2)
    best = optimize(squared, x=[0.8, 0.2, 0.4])
    assert best.h.item() == pytest.approx(300 * (0.2 * (0.04 + 0.16) / 2 + 0.4 * (0.16 + 0.64) / 2) / 0.6)
    assert [best.attrs[name] for name in ("x_min", "x_max", "averaged_points")] == [0.2, 0.8, "all"]


def test_cases():
    cases = {"wet": {"x": 0.25, "weight": 3}, "dry": {"methods": [RISING, CHOI], "x": 0.75}}
    best = optimize(cases=cases, in_range_only=False)
    assert (best.h, best.h_by_case.values.tolist(), best.weight.values.tolist()) == (225, [150, 450], [3, 1])
    assert best.dpdz_by_case.isnull().values.tolist() == [True, False]
    assert (best.T_sat, best.map_h.attrs["methods"]) == (278.15, "Mean of the cases")
    assert not {"x", "h_by_method", "wet.h"} & set(best.variables)
    request = json.loads(best.attrs["request"])
    assert (request["methods"], request["worst_case"]) == (["boiling.rising", CHOI], False)
    assert request["cases"]["wet"]["weight"] == 3


@pytest.mark.parametrize(
    ("shared", "of_the_case", "G"),
    [("h <= 200", "h <= 300", 200), ("h <= 300", "h <= 100", 100), ("h <= 200", "h >= 1", 200)],
)
def test_a_cases_limit_does_not_replace_the_shared_one(shared, of_the_case, G):
    assert optimize(subject_to=shared, cases={"only": {"subject_to": of_the_case}}).G.item() == G


def test_a_function_has_a_row_for_each_combination_of_the_methods_that_it_reads():
    frictions = [CHOI, "friction.cavallini_2000"]
    job = {"maximize": lambda r: r.h / r.dpdz + r.q, "subject_to": {(lambda r: 2 * r.h): (1, None)}}
    best = optimize([RISING, BY_FINS, *frictions], vary={"G": [2000, 2001, 2002]}, in_range_only=False, **job)
    assert (best.objective_by_method == best.h_by_method / best.dpdz_by_method + 1e4).all()
    assert (best.objective_by_method.dims, best.limit_by_method.dims) == (
        ("h_method", "dpdz_method"),
        ("h_method",),
    )
    assert (best.objective_flags, best.limit_flags) == (fb.Flag.OUT_OF_RANGE, 0)


def test_a_function_cannot_change_what_it_is_given():
    def doubling(r):
        r.h[...] *= 2
        return r.h

    h = np.array([[1.0, 2.0]])
    assert UserFunction("f", doubling).values({}, {"h": h}, (1, 2)).tolist() == [[2, 4]]
    assert h.tolist() == [[1, 2]]


@pytest.mark.parametrize(
    "function",
    [
        lambda r: np.where(r.h == 9, r.h.mean(), r.h),  # only at the greatest input
        lambda r: np.where(r.h == -9, r.h.mean(), r.h),
        lambda r: np.where(r.h == 4, r.h.mean(), r.h),  # only in the middle
        lambda r: r.h + 2e-3 * (r.h.size > 1),
    ],
)
def test_a_function_that_mixes_the_designs_only_slightly_or_in_one_place_is_refused(function):
    with pytest.raises(fb.InputError, match="depends on the other designs"):
        UserFunction("f", function).values({}, {"h": np.array([[1.0, 9, 2, 4, -9, 5, 6]])}, (1, 7))


def test_a_difference_too_small_to_change_a_rank_is_no_mixing():
    function = UserFunction("f", lambda r: r.h + 5e-4 * (r.h.size > 1))
    assert function.values({}, {"h": np.array([[1.0, 2, 3]])}, (1, 3))[0] == pytest.approx(
        [1, 2, 3], abs=1e-3
    )


@pytest.mark.parametrize(("aim", "winner"), [({}, "large"), ({"maximize": None, "minimize": "h"}, "small")])
def test_the_best_of_several_tubes(aim, winner):
    tubes = SIZES | {"huge": fb.Plain(0.1)}
    best = optimize(BY_SIZE, tube=tubes, subject_to="h <= 1000", **aim)
    G, h = ([100, 100], [200, 400]) if aim else ([300, 200], [600, 800])
    assert best.tube == winner
    np.testing.assert_allclose([best.choice_G, best.choice_h], [[*G, np.nan], [*h, np.nan]])
    assert best.choice.values.tolist() == best.choice_tube.values.tolist() == list(tubes)
    assert set(best.choice_fluid.values) == {"R134a"}
    lines = best.attrs["report"].splitlines()
    assert lines[0] == f"Best design, {winner}:"
    assert lines[3:5] == ["The best of each choice:", f"  {winner}: h = {best.h.item() / 1000:g} kW/(m² K)"]
    assert lines[6] == "  huge: no feasible design"


def test_a_choice_by_one_cases_result_names_both_fluid_and_tube():
    job = {"cases": {"a": {"G": 100}, "b": {"G": 200}}, "maximize": "b.h", "vary": None}
    best = optimize(BY_SIZE, tube=SIZES, fluid=["R134a", "R32"], **job)
    assert best.choice.values.tolist() == ["R134a in small", "R134a in large", "R32 in small", "R32 in large"]
    assert best["choice_b.h"].values == pytest.approx([400, 800, 400, 800])


def test_a_joint_front_keeps_the_findings_of_the_choices_that_matter():
    tubes = SIZES | {"huge": fb.Plain(0.1)}
    front = optimize(BY_SIZE, tube=tubes, minimize="G", subject_to="h <= 1500")
    assert (front.G.values.tolist(), set(front.tube.values), front.feasible) == (
        [300, 200, 100],
        {"large"},
        1,
    )
    lines = front.attrs["report"].splitlines()
    assert lines[:4] == [
        "Pareto front of 3 designs:",
        "  small: 0 of them",
        "  large: 3 of them",
        "  huge: 0 of them",
    ]
    assert {text.split(":")[0] for text in front.finding_text.values} == {"large", "huge"}
    assert front.attrs["varied"] == "G"
    assert optimize(BY_SIZE, tube=SIZES, minimize="G", subject_to="h <= 1").sizes["design"] == 0


def test_each_tube_takes_the_methods_and_the_fields_that_it_has():
    tubes, vary = {"plain": fb.Plain(2e-3), "fins": TUBE}, {"G": [100, 200, 300], "n_fins": (40, 42)}
    best = optimize(iter([RISING, BY_FINS]), tube=tubes, vary=vary)
    np.testing.assert_equal([best.choice_h.values, best.choice_n_fins.values], [[300, 321], [np.nan, 42]])
    assert optimize(None, tube=tubes, cases={"a": {"methods": [RISING, BY_FINS]}}).sizes["choice"] == 2
    report = optimize([BY_FINS], tube=tubes).attrs["report"]
    assert report.startswith("Best design, R134a in fins:")
    assert "R134a in plain was left out. " in report
    with pytest.raises(fb.InputError, match="by_fins"):
        optimize([RISING, BY_FINS], tube=tubes["plain"])


def test_the_most_choices_and_the_largest_seed():
    with pytest.raises(fb.InputError, match="up to 200 pairs of fluid and tube, not 201"):
        optimize(tube={str(number): TUBE for number in range(67)}, fluid=["R134a", "R32", "R22"])
    assert optimize(seed=2**32 - 1).feasible
    with pytest.raises(fb.InputError, match="seed"):
        optimize(seed=2**32)


def test_a_tolerance_on_circuits_spans_whole_numbers():
    """15 % of 8 circuits is 7 to 9, and of 9 it is 8 to 10. The worst corner has the fewest."""
    job = {
        "x": None,
        "x_in": 0.3,
        "length": 1,
        "G": 200,
        "steps": 2,
        "maximize": "duty",
        "in_range_only": False,
    }
    best = optimize(vary={"circuits": (1, 9)}, tolerances={"circuits": "15 %"}, **job)
    assert (best.circuits, best.tolerant_circuits) == (9, 9)
    assert best.tolerant_duty.item() == pytest.approx(best.duty.item() * 8 / 9)
    assert {"duty_flags", "duty_by_method"} <= set(best)
    assert "dp_flags" not in best


def test_a_case_may_limit_another_cases_result_but_not_one_that_it_lacks_itself():
    assert optimize(cases={"a": {"subject_to": "b.h <= 100"}, "b": {"x": 0.25}}).G.item() == 200
    with pytest.raises(fb.InputError, match="In the case 'a': There is no result 'dpdz'"):
        optimize(cases={"a": {"subject_to": "dpdz <= 100"}, "b": {"methods": [RISING, CHOI]}})


def test_a_function_is_checked_only_once():
    calls = []
    function = UserFunction("f", lambda r: calls.append(1) or r.h)
    function.values({}, {"h": np.ones((1, 2))}, (1, 2))
    calls.clear()
    function.values({}, {"h": np.ones((1, 2))}, (1, 2))
    assert len(calls) == 1


def test_a_tangent_has_the_exact_slope_of_the_mean_over_quality():
    """The mean of x is 0.3, so h is 0.3 G², which is 3000 at G = 100 and has a slope of 60 there."""
    method = toy_method("curved", lambda flow, sat, tube: flow.G**2 * flow.x)
    reader = CaseReader("", {"methods": method, "T_sat": 278.15, "x": [0.2, 0.4], "q": 1e4}, TUBE, ["G"])
    case, prediction = reader.bound("R134a", {"G": np.array([100.0, 300.0])}, ["h"]), Prediction()
    case.add_function(UserFunction("twice", lambda r: 2 * r.h))
    case.predict_on_tangent({"G": np.array([100.0, 110.0])}, ["twice"], prediction)
    assert prediction.values["twice"][0] == pytest.approx([6000, 7200])


@pytest.mark.parametrize(("mixing", "is_refused"), [(1.98e-3, False), (2.02e-3, True)])
def test_mixing_is_measured_against_the_nearest_2_percent_of_the_designs(mixing, is_refused):
    """Among 0 to 102, that distance is 2 at the middle design and 3 at each end."""
    function = UserFunction("f", lambda r: r.h + mixing * (r.h.size > 1))
    with pytest.raises(fb.InputError) if is_refused else nullcontext():
        function.values({}, {"h": np.arange(103.0)[None]}, (1, 103))


def test_a_joint_front_is_in_the_order_of_its_first_objective():
    job = {"maximize": ["h", lambda r: -((r.G - 190) ** 2)], "minimize": "G"}
    front = optimize(BY_SIZE, tube=SIZES, **job)
    assert front.G.values.tolist() == [300, 200, 100]

"""The findings and the summary, on formulas for which each can be told on paper. The wording is pinned."""

import warnings
from dataclasses import replace
from math import inf
from types import SimpleNamespace

import numpy as np
import pytest
from toy_problems import IMPOSSIBLE, TUBE, ToyCase, at, problem_of, pure_number, range_of

import fastboil as fb
from fastboil.evaluation.selection import one_method
from fastboil.jobs.tolerances import Tolerance
from fastboil.studies.optimisation.prediction import Cause
from fastboil.studies.optimisation.reporting import of_search
from fastboil.studies.optimisation.reporting.cliffs import cliffs
from fastboil.studies.optimisation.reporting.findings import Finding, warn_of
from fastboil.studies.optimisation.reporting.of_inputs import of_inputs
from fastboil.studies.optimisation.reporting.of_results import disagreement, of_results
from fastboil.studies.optimisation.reporting.summary import strictest_range, summary
from fastboil.studies.optimisation.tolerant import TolerantProblem

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
BY_THE_BOUND = " It is set by that bound, and not by a peak in the methods."


def rising(r):
    return r.u


def above_5(r):
    return r.u > 5


def about_inputs(problem, **columns):
    return list(of_inputs(problem, at(**columns), problem.evaluate(at(**columns))))


def about_results(problem, **columns):
    return list(of_results(problem, problem.evaluate(at(**columns))))


def kinds(findings):
    return [finding.kind for finding in findings]


def test_each_kind_of_finding_has_the_warning_that_the_manual_gives():
    expected = dict.fromkeys(["no_effect", "ignored", "plateau", "area_ratio"], fb.NoEffectWarning)
    expected |= {"out_of_range": fb.RangeWarning, "estimate": fb.RangeWarning, "bound": fb.OptimumWarning}
    with warnings.catch_warnings(record=True, action="always") as caught:
        warn_of([Finding(kind, "", kind) for kind in (*expected, "limit", "tolerance")])
    assert {str(each.message): each.category for each in caught} == expected


@pytest.mark.parametrize(
    ("cause", "kind", "text"),
    [
        (range_of("y0"), "range_edge", "the range of boiling.y0 (u up to 5)"),
        (IMPOSSIBLE, "edge", "what is possible (it must fit)"),
        (Cause("undefined", "m", "it chokes", "a"), "edge", "what m can compute (it chokes) in a"),
    ],
)
def test_an_edge_is_named_and_beyond_a_bound_only_a_range_is(cause, kind, text):
    case = ToyCase(y=rising, causes={cause: above_5})
    edge = Finding(kind, "u", f"u = 5 is on the edge of {text}.")
    assert about_inputs(problem_of(case, maximize="y"), u=5) == [edge]
    assert about_inputs(problem_of(case, maximize="y"), u=4.99) == []
    bound = Finding("bound", "u", f"u = 5 is on its upper bound.{BY_THE_BOUND}")
    expected = [bound, edge] if kind == "range_edge" else [bound]
    assert about_inputs(problem_of(case, maximize="y", vary={"u": (0, 5)}), u=5) == expected


def test_ranges_that_meet_at_one_value_share_a_sentence():
    causes = [range_of("y0", case="a"), range_of("y0", case="b"), range_of("y1", case="a")]
    problem = problem_of(ToyCase(y=rising, causes=dict.fromkeys(causes, above_5)), maximize="y")
    assert [finding.text for finding in about_inputs(problem, u=5)] == [
        "u = 5 is on the edge of the range of boiling.y0 (u up to 5) in a and b, "
        "and of boiling.y1 (u up to 5) in a."
    ]


def test_a_limit_does_not_hold_a_level_whose_neighbour_is_worse_anyway():
    job = {"vary": {"u": range(9)}, "subject_to": "u >= 4"}
    held = Finding("limit", "u", "u = 4 is held by the limit u >= 4.")
    assert about_inputs(problem_of(ToyCase(y=rising), minimize="y", **job), u=4) == [held]
    assert about_inputs(problem_of(ToyCase(y=lambda r: (r.u - 4) ** 2), minimize="y", **job), u=4) == []


def test_on_a_front_only_what_holds_over_a_tenth_of_the_designs_is_reported():
    case = ToyCase(y=lambda r: r.u + r.v)
    vary = {"u": (0, 10), "v": (0, 10)}
    problem = problem_of(case, maximize="y", minimize="u", vary=vary, subject_to="y <= 17")
    assert [finding.text for finding in about_inputs(problem, u=[0, *[3] * 8, 7], v=[10] * 10)] == [
        f"v = 10 is on its upper bound all along the front.{BY_THE_BOUND}"
    ]
    assert [finding.text for finding in about_inputs(problem, u=[0, *[3] * 6, 8, 9], v=[5] * 7 + [9, 8])] == [
        f"u = 0 is on its lower bound for 1 of the 9 designs.{BY_THE_BOUND}",
        "u is held by the limit y <= 17 for 2 of the 9 designs.",
        "v is held by the limit y <= 17 for 2 of the 9 designs.",
    ]


def test_an_input_without_effect():
    case = ToyCase(y=lambda r: 1, z=lambda r: 2, ignored={"y0": "u", "z0": "u"})
    ending = "so its value says nothing about a real tube."
    assert about_inputs(problem_of(case, maximize="y"), u=0) == [
        Finding("no_effect", "u", f"u has no effect on y by boiling.y0, {ending}")
    ]
    assert "no effect on y or z by" in about_inputs(problem_of(case, maximize="yz"), u=0)[0].text
    assert kinds(about_inputs(problem_of(case, maximize="yu"), u=3)) == ["ignored"]
    assert "no_effect" not in kinds(about_inputs(problem_of(case, maximize="y", subject_to="u <= 0"), u=0))

    reading = ToyCase(y=lambda r: 1)
    assert about_inputs(problem_of(reading, maximize="y"), u=0)[0].text == f"u has no effect on y, {ending}"
    reading.functions["y"] = case.functions["y"] = None
    assert "If every design got a penalty" in about_inputs(problem_of(reading, maximize="y"), u=0)[0].text
    assert "penalty" not in about_inputs(problem_of(case, maximize="y"), u=0)[0].text


def test_methods_that_ignore_an_input_and_a_plateau():
    case = ToyCase(y=[lambda r: np.minimum(r.u, 2.5), lambda r: 1], ignored={"y1": "u"})
    problem = problem_of(case, maximize="y", subject_to="u <= 9.1")
    assert [finding.text for finding in about_inputs(problem, u=9.1)] == [
        "u has no effect on boiling.y1, so that method played no part in choosing its value.",
        "Other values of u, from about 2.5 to 9.1, give the same y.",
    ]
    two_levels = problem_of(case, maximize="y", vary={"u": [1, 3, 4]})
    assert kinds(about_inputs(two_levels, u=4)) == ["ignored", "plateau"]


@pytest.mark.parametrize(
    ("bounds", "limit", "angle", "is_cited"),
    [
        ((5, 18.5), None, 18.5, True),
        ((5, 18), None, 18, False),
        ((20, 30), None, 20, False),
        ((5, 30), 25, 25, False),
    ],
)
def test_measurements_are_cited_against_a_helix_that_is_stopped_above_18_degrees(
    bounds, limit, angle, is_cited
):
    case, limits = ToyCase(y=lambda r: r.helix_angle), {"y": (None, limit)}
    problem = problem_of(case, maximize="y", vary={"helix_angle": bounds}, subject_to=limits)
    assert ("helix_angle" in kinds(about_inputs(problem, helix_angle=angle))) == is_cited


def test_an_extrapolation_gives_the_largest_share_of_each_range():
    causes = {range_of("y0", "dry", "a"): lambda r: r.u / 10, range_of("y0", "dry", "b"): lambda r: r.u / 20}
    causes |= {
        range_of("y0", "wide", "a"): lambda r: r.u > 0,
        range_of("y1"): lambda r: 0,
        IMPOSSIBLE: above_5,
    }
    problem = problem_of(ToyCase(y=rising, causes=causes), maximize="y")
    text = (
        "The result is outside the range of boiling.y0 (dry, along 60 % of the length; wide) in a and b "
        "for 2 of the 3 designs, so it is an extrapolation."
    )
    assert about_results(problem, u=[0, 2, 6]) == [Finding("out_of_range", "boiling.y0", text)]
    problem.unavoidable.add(range_of("y0", "dry", "a"))
    assert "extrapolation. Every design leaves this range" in about_results(problem, u=1)[0].text
    problem.limits = {"u": None}
    assert "Every design that meets the limits leaves" in about_results(problem, u=1)[0].text


def test_a_spread_of_over_10_percent_is_reported():
    problem = problem_of(ToyCase(y=[lambda r: -10 - r.u, lambda r: -10 + r.u]), maximize="y")
    assert about_results(problem, u=0.5) == []
    assert about_results(problem, u=0.55) == [
        Finding("spread", "y", "The methods give y from -10.55 to -9.45, a spread of 11 %.")
    ]
    text = about_results(problem, u=[0, 2.12345])[0].text
    assert text == "The methods give y from -12.123 to -7.8765 at one design of the front, a spread of 42 %."


@pytest.mark.parametrize("sign", [1, -1])
def test_a_method_disagrees_if_it_gains_over_a_thousandth_elsewhere(sign):
    formulas = [lambda r: sign * (1000 + r.u), lambda r: sign * (1000 - r.u)]
    aim = {"maximize" if sign > 0 else "minimize": "y"}
    problem = problem_of(ToyCase(y=formulas, ignored={"y1": "v"}), vary=dict.fromkeys("uvw", (-9, 9)), **aim)
    chosen, favourites = at(u=0, v=0, w=0), at(u=[0.99, -1.1], v=[1, 1], w=[0, 0])
    found = disagreement(problem, problem.objectives[0], chosen, favourites, problem.evaluate(favourites))
    assert [finding.text for finding in found] == [
        "The methods disagree about the best y: "
        "boiling.y1 prefers u = -1.1, which it predicts to be 0.1 % better."
    ]


@pytest.mark.parametrize(
    ("limit", "nearest", "ending"),
    [
        (
            None,
            6,
            "(u = 6) is outside the range of boiling.y0 (u up to 5). "
            "To extrapolate, set in_range_only to false.",
        ),
        ("y <= -1", 0, "(u = 0) is outside the limit y <= -1, with y = 0."),
        ("y >= 20", 1.23456789, "the limit y >= 20, with y = 1.23457."),
        ("y < 0.1", 0.1, "the limit y < 0.1, with y = 0.1."),
        ({"y": (None, 1)}, 1 + 1.234e-7, "with y = 1.00000012."),
        ({"y": (None, 1)}, 1 + 1.234e-10, "with y = 1.00000000012."),
        ({"y": (None, 1)}, 1 + 2**-52, "with y = 1.0000000000000002."),
        (
            "y >= 7",
            5,
            "with y = 5. Other designs meet every limit, but are outside the range of boiling.y0 "
            "(u up to 5). To extrapolate, set in_range_only to false.",
        ),
    ],
)
def test_why_nothing_is_feasible(limit, nearest, ending):
    causes = {range_of("y1", "u up to 9"): lambda r: r.u > 9, range_of("y0"): above_5}
    problem = problem_of(ToyCase(y=rising, causes=causes), maximize="y", subject_to=limit)
    finding = of_search.infeasible(problem, at(u=nearest), problem.evaluate(at(u=range(11))))
    assert finding.text.startswith("No feasible design was found. The nearest (")
    assert finding.text.endswith(ending)


def test_the_worst_method_is_shown_to_break_a_robust_limit():
    case = ToyCase(y=[rising, lambda r: 3 * r.u], causes={IMPOSSIBLE: above_5})
    for limit, value in (("y <= 2", 3), ("y >= 2", 1)):
        problem = problem_of(case, maximize="u", subject_to=limit, robust=True)
        assert of_search.infeasible(problem, at(u=1), problem.evaluate(at(u=[1, 6]))).text.endswith(
            f"y = {value}."
        )


def test_only_an_infinity_in_the_wanted_direction_is_reported():
    case = ToyCase(y=lambda r: np.where(r.u > 5, inf, 0))
    for aim, expected in (("maximize", ["infinite"]), ("minimize", [])):
        problem = problem_of(case, **{aim: "y"})
        assert kinds(of_search.infinite(problem, problem.evaluate(at(u=[1, 6])))) == expected


def test_each_reason_for_leaving_a_method_out_is_given_once():
    case = ToyCase("a", y=rising)
    case.left_out += ["It is too wet."] * 2
    assert list(of_search.left_out(problem_of(case, maximize="y"))) == [
        Finding("left_out", "", "Left out in a: It is too wet.")
    ]


@pytest.mark.parametrize(
    ("varied", "is_reported"),
    [(["D", "G"], True), (["tip_width"], True), (["G"], False), (["D", "area_ratio"], False)],
)
def test_a_given_area_ratio_misleads_only_while_the_fins_vary_without_it(varied, is_reported):
    case = ToyCase(y=lambda r: 1)
    problem = problem_of(case, maximize="y", vary=dict.fromkeys(varied, (1, 2)))
    case.methods["y_method"] = [one_method("boiling.kedzierski_lin_2023")]
    assert not list(of_search.fixed_area(problem))
    problem.predictor.tube = replace(TUBE, area_ratio=1.6)
    assert bool(list(of_search.fixed_area(problem))) == is_reported


def test_what_tolerances_do():
    case = ToyCase(y=lambda r: r.u / 3, fixed={"circuits": 4.0}, causes={IMPOSSIBLE: lambda r: r.u > 9})
    problem = TolerantProblem.of(problem_of(case, maximize="y"), {"u": Tolerance(pure_number("u"), 1)})
    opening = "With u ± 1, the best design is u = 8, whose y is at worst 2.3333."

    def text(nominal, design):
        return of_search.under_tolerances(problem, at(u=nominal), at(u=design)).text

    assert text(9, 8) == f"{opening} The nominal optimum may not stay feasible."
    assert text(3, 8) == f"{opening} That of the nominal optimum is at worst 0.66667."
    assert text(9, 9) == "No design was found that stays feasible with u ± 1."
    for share, cannot_move in ((0.2, True), (0.25, False)):
        tolerances = {"circuits": Tolerance(pure_number("circuits"), relative=share)}
        problem = TolerantProblem.of(problem_of(case, maximize="y"), tolerances)
        assert ("circuits allows no other whole number" in text(8, 8)) == cannot_move


@pytest.mark.parametrize(
    ("place", "drop", "words"),
    [
        (5.4, 30, "y falls by 30 % at once as u passes 5.4. "),
        (4.6, 30, "y falls by 30 % at once as u passes 4.6. "),
        (5.4, 2.1, "y falls by 2 % at once"),
        (5.4, 150, "y falls from 100 to -50 at once"),
        (5.6, 30, None),
        (5.4, 1.9, None),
        (5.4, -30, None),
    ],
)
def test_a_cliff_is_a_loss_of_over_2_percent_within_5_percent_of_the_span(place, drop, words):
    def stepped(r):
        return np.where((r.u - place) * (place - 5) > 0, 100 - drop, 100)

    found = list(cliffs(problem_of(ToyCase(y=stepped), maximize="y"), at(u=5)))
    assert [words in finding.text for finding in found] == ([True] if words else [])
    found = list(cliffs(problem_of(ToyCase(y=lambda r: -stepped(r)), minimize="y"), at(u=5)))
    assert ["y rises" in finding.text for finding in found] == ([True] if words else [])


def test_the_summary_says_how_each_result_was_combined():
    cases = ToyCase("a", y=[rising, lambda r: 3 * r.u]), ToyCase("b", y=rising)

    def lines(u, **asked):
        problem = problem_of(*cases, maximize="y", **asked)
        return summary(problem, at(u=u), problem.evaluate(at(u=u)))

    assert lines(2) == [
        "Best design:",
        "  u = 2",
        "  y = 3 (weighted mean of 2 cases)",
        "  a.y = 4 (mean of 2 methods)",
        "  b.y = 2",
    ]
    assert lines([2, 1], minimize="u", robust=True, worst_case=True)[:4] == [
        "Pareto front of 2 designs:",
        "  u from 1 to 2",
        "  y from 1 to 2 (worst of 2 cases)",
        "  a.y from 1 to 2 (worst of 2 methods)",
    ]


def test_the_summary_counts_only_the_cases_that_have_a_weight():
    cases = ToyCase("a", y=rising), ToyCase("b", y=rising), ToyCase("c", 0, y=rising, z=rising)
    problem = problem_of(*cases, maximize="yz", worst_case=True)
    lines = summary(problem, at(u=2), problem.evaluate(at(u=2)))
    assert lines[2:4] == ["  y = 2 (worst of 2 cases)", "  z = 2 (the same as c.z)"]


def test_the_range_that_rules_out_the_most_gets_a_line_from_1_percent():
    causes = {range_of("y1"): lambda r: r.u > 120, range_of("y0"): lambda r: r.u > 98, IMPOSSIBLE: above_5}
    problem = problem_of(ToyCase(y=rising, causes=causes), maximize="y")
    assert strictest_range(problem, problem.evaluate(at(u=range(-1, 100)))) == []
    for count, share in ((100, "1 %"), (132, "25 %")):
        assert strictest_range(problem, problem.evaluate(at(u=range(count)))) == [
            f"Of the designs first tried, {share} are outside the range of boiling.y0 (u up to 5)."
        ]


def test_on_a_front_the_steepest_helix_counts():
    case = ToyCase(y=lambda r: r.helix_angle)
    problem = problem_of(case, maximize="y", minimize=["helix_angle"], vary={"helix_angle": (5, 30)})
    assert "helix_angle" in kinds(about_inputs(problem, helix_angle=[10, 30]))


@pytest.mark.parametrize(
    ("varied", "formula", "is_held"),
    [
        ("G", lambda value: np.where(value > 50, 0, value), True),
        ("G", lambda value: np.where(value > 51, 0, 100 - abs(value - 50)), False),  # the step is further on
        ("n_fins", lambda value: np.where(value.round() > 50, 0, 100), True),
        ("n_fins", lambda value: 100 - 5 * (value.round() - 50) ** 2, False),
    ],
)
def test_a_step_in_a_users_function_is_no_cliff_but_may_hold_the_design(varied, formula, is_held):
    case = ToyCase(y=lambda r: formula(getattr(r, varied)))
    case.functions["y"] = SimpleNamespace(reads=("n_fins",) if varied == "n_fins" else ("q",))
    found = cliffs(problem_of(case, maximize="y", vary={varied: (20, 80)}), at(**{varied: 50}))
    held = Finding("limit", varied, f"{varied} = 50 is held by a step in the function y.")
    assert [*found] == ([held] if is_held else [])


@pytest.mark.parametrize(
    ("bounds", "losses", "is_held"),
    [
        ((20, 80), [10, 10, 10, 19, 99], True),
        ((20, 80), [10, 10, 10, 21, 21], False),  # the fourth count makes it a slope
        ((20, 52), [10, 10, 10, 99, 99], True),  # which does not count beyond the bound
        ((20, 51), [10, 10, 10, 10, 10], False),
        ((50, 80), [10, 10, 10, 10, 10], False),
    ],
)
def test_a_step_at_the_next_count_is_over_half_of_the_loss_over_four_counts(bounds, losses, is_held):
    case = ToyCase(y=lambda r: 100 - np.interp(r.n_fins.round(), range(50, 56), [0, *losses]))
    case.functions["y"] = SimpleNamespace(reads=("n_fins",))
    found = cliffs(problem_of(case, maximize="y", vary={"n_fins": bounds}), at(n_fins=50))
    assert kinds(found) == (["limit"] if is_held else [])


def test_a_cliff_is_given_to_four_digits_and_an_endless_loss_is_none():
    def texts(beyond):
        case = ToyCase(y=lambda r: np.where(r.u > 5.12341, beyond, 1.23456))
        return [finding.text for finding in cliffs(problem_of(case, maximize="y"), at(u=5))]

    assert "y falls from 1.235 to 0 at once as u passes 5.123. " in texts(0)[0]
    assert texts(-inf) == []


def test_on_a_front_an_inputs_effect_is_judged_at_the_middle_design():
    case = ToyCase(y=lambda r: r.u + r.v * (r.u != 5))
    problem = problem_of(case, maximize="y", minimize="u", vary={"u": (0, 10), "v": (0, 10)})
    assert kinds(about_inputs(problem, u=[1, 2, 5, 8, 9], v=[3] * 5)) == ["no_effect"]


def test_two_values_that_meet_the_limits_show_that_an_input_has_no_effect():
    problem = problem_of(ToyCase(y=lambda r: 1), maximize="y", vary={"u": range(5)}, subject_to="u <= 1")
    assert kinds(about_inputs(problem, u=1)) == ["no_effect"]


def test_the_ends_of_a_plateau_have_three_digits():
    problem = problem_of(ToyCase(y=lambda r: r.u > 1), maximize="y", vary={"u": [0, 1.2345, 2, 3.4567]})
    assert "from about 1.23 to 3.46," in about_inputs(problem, u=2)[0].text

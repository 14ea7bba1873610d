"""Each step of the search, on formulas whose optimum is known in closed form."""

from math import nan, pi, ulp
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.optimize
from toy_problems import IMPOSSIBLE, ToyCase, as_lists, at, problem_of, pure_number

from fastboil.jobs.tolerances import Tolerance
from fastboil.studies.optimisation.scaled_limit import ScaledLimit
from fastboil.studies.optimisation.searching import front, search
from fastboil.studies.optimisation.searching.polish import polished
from fastboil.studies.optimisation.searching.projection import onto_limits
from fastboil.studies.optimisation.searching.rounding import is_flat, is_same, rounded
from fastboil.studies.optimisation.searching.survey import Survey, scores_of
from fastboil.studies.optimisation.tolerant import TolerantProblem

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SQUARE = {"u": (0, 10), "v": (0, 10)}


def survey_of(formula, *, causes=None, rating=False, **arguments):
    """Of the problem to minimise y."""
    return Survey(problem_of(ToyCase(y=formula, causes=causes, rating=rating), minimize="y", **arguments), 0)


def objective_of(survey):
    return survey.problem.objectives[0]


def test_scores_put_every_feasible_design_first_and_then_the_nearest():
    survey = survey_of(lambda r: np.where(r.u == 1, 1.7e308, -r.u), subject_to="u <= 5")
    scores = scores_of(survey.problem.evaluate(at(u=[7, 1, 6, 2, 3])), objective_of(survey))
    assert np.argsort(scores).tolist() == [4, 3, 1, 2, 0]
    assert survey.highest_near(objective_of(survey), scores[2], 0.5) == 1.5 * scores[2]


def test_the_scale_is_the_cost_unless_that_is_mostly_an_offset():
    survey = survey_of(lambda r: r.u**2, vary={"u": [0, 1, 2, 3, 4]}, subject_to="u >= 1")
    objective = objective_of(survey)
    assert [survey.scale(objective, cost) for cost in (-2, 1e9, 0)] == [2, 5 * (4 - 1), 5 * (4 - 1)]
    assert survey_of(lambda r: 7).scale(objective, 0) == 1
    assert survey_of(lambda r: r.u, vary={"u": range(0, 6, 3)}).scale(objective, 0) == 2 * 3
    best, worse = scores_of(survey.problem.evaluate(at(u=[2, 3])), objective)
    assert survey.highest_near(objective, best, 1.25) == worse  # 4 + 1.25 * 4 = 9
    assert survey.highest_near(objective, best, 0) == best + 2 * ulp(best)


@pytest.mark.parametrize(
    ("arguments", "is_solved"),
    [
        ({"subject_to": "5 <= u <= 5.5"}, True),
        ({"subject_to": "5 <= u <= 5.6"}, False),
        ({"subject_to": "y >= 0"}, True),
        ({"subject_to": "u <= 0", "vary": {"u": range(100)}}, False),
    ],
)
def test_limits_that_under_5_percent_of_the_sample_meets_are_solved_for(arguments, is_solved):
    """The span of 10 takes up 92 % of the cube, so 0.5 is 4.6 % of it and 0.6 is 5.5 %."""
    survey = survey_of(lambda r: np.where(abs(r.u - 5.2) < 0.2, 1, nan), **arguments)
    assert survey.solves_limits == is_solved
    if is_solved:
        assert (survey.sampled.excess == 0).all()
        assert (survey.sampled.combined["u"] == survey.sample["u"]).all()


def test_designs_move_the_shortest_way_onto_a_limit_and_around_a_bound():
    problem = problem_of(ToyCase(y=lambda r: r.u + r.v), maximize="u", vary=SQUARE, subject_to="4 <= y <= 14")
    moved = onto_limits(problem, problem.space, at(u=[1, 10, 2, 9.5, 0], v=[2, 9, 3, 10, 0]))
    assert moved["u"] == pytest.approx([1.5, 7.5, 2, 6.75, 2])
    assert moved["v"] == pytest.approx([2.5, 6.5, 3, 7.25, 2])
    assert problem.evaluate(moved).feasible.all()


def test_an_input_on_its_bound_leaves_the_whole_step_to_the_others():
    case = ToyCase(y=lambda r: 100 * r.u + r.v)
    problem = problem_of(case, maximize="u", vary=SQUARE, subject_to="2 <= v <= 8")
    assert onto_limits(problem, problem.space, at(u=3, v=0))["u"] == pytest.approx([3])
    problem = problem_of(case, maximize="u", vary=SQUARE, subject_to="y >= 1005")
    assert onto_limits(problem, problem.space, at(u=10, v=1))["v"] == pytest.approx([5])
    problem = problem_of(case, maximize="u", vary=SQUARE, subject_to="y <= 3")
    assert onto_limits(problem, problem.space, at(u=0, v=9))["v"] == pytest.approx([3])


def test_newtons_steps_reach_a_curved_equality_and_leave_a_hopeless_design_where_it_was_nearest():
    case = ToyCase(y=lambda r: np.where(r.u > 10, nan, r.u**2 + r.v))
    problem = problem_of(case, maximize="u", vary=SQUARE | {"v": [0, 1, 5]}, subject_to={"y": (2, 2)})
    moved = onto_limits(problem, problem.space, at(u=[10, 3, 0.1], v=[0, 1, 5]))
    assert moved["u"] == pytest.approx([2**0.5, 1, 0], rel=1e-8)
    assert moved["v"].tolist() == [0, 1, 5]


def bowl(r):
    return (r.u - 3) ** 2 + (r.v - 7) ** 2


@pytest.mark.parametrize(
    ("limit", "expected"),
    [(None, [3, 7]), ("u >= 4", [4, 7]), ("z <= 8", [2, 6]), ("11 <= z <= 16", [3.5, 7.5])],
)
def test_polishing_finds_the_point_of_a_limit_that_is_nearest_to_the_bottom_of_a_bowl(limit, expected):
    case = ToyCase(y=bowl, z=lambda r: r.u + r.v)
    problem = problem_of(case, minimize="y", vary=SQUARE, subject_to=limit)
    start = at(u=5, v=2) if limit == "z <= 8" else at(u=5, v=9)
    found = polished(problem, problem.space, start, problem.objectives[0], scale=10)
    assert [found["u"].item(), found["v"].item()] == pytest.approx(expected, abs=1e-4)
    assert problem.evaluate(found).feasible.all()


@pytest.mark.parametrize(
    "survey",
    [
        lambda: survey_of(lambda r: r.u, causes={IMPOSSIBLE: lambda r: r.u < 2}),
        lambda: survey_of(lambda r: r.u, causes={IMPOSSIBLE: lambda r: r.u > 4}),
        lambda: survey_of(lambda r: np.where(r.u < 2, nan, r.u)),
        lambda: survey_of(lambda r: r.u, vary={"u": [1, 5, 9]}),
    ],
    ids=["it ends infeasible", "it starts infeasible", "it meets no value", "nothing can move"],
)
def test_polishing_gives_up(survey):
    survey = survey()
    assert polished(survey.problem, survey.space, at(u=5), objective_of(survey), scale=5) is None


@pytest.mark.parametrize(
    ("formula", "found", "preferred", "expected"),
    [
        (lambda r: 1 + r.u, 1e-12, None, 0),
        (lambda r: 11 - r.u, 10 - 1e-12, None, 10),
        (lambda r: 1 + (r.u - pi) ** 2, pi, None, 3.1416),  # the cost may rise by about 1e-8
        (lambda r: 1 + (r.u - pi) ** 2, pi, 3.14159, 3.1416),
        (lambda r: 1 + abs(r.u - pi), pi, None, pi),
        (lambda r: 1 + (r.u - 2.5) ** 2, 9, None, 2.5),  # the scan has a better design
        (lambda r: 1, 1.234, None, 5),
        (lambda r: 1, 1.234, 8, 8),
        (lambda r: 1, 1.234, 11, 5),
        (lambda r: np.maximum(r.u, 5), 1.234, 8, 2.5),
        (lambda r: np.maximum(r.u, 5), 1.234, 4, 4),
        (lambda r: np.where(abs(r.u - 1.234) < 1e-3, 1, nan), 1.2341, None, 1.2341),
    ],
)
def test_an_input_takes_the_roundest_value_that_is_as_good(formula, found, preferred, expected):
    survey = survey_of(formula)
    preferred = {} if preferred is None else {"u": preferred}
    assert rounded(survey, at(u=found), objective_of(survey), preferred)["u"].tolist() == [expected]


def test_rounding_leaves_an_infeasible_design_and_a_level_as_they_are():
    survey = survey_of(lambda r: r.u, subject_to="u <= 1")
    assert rounded(survey, at(u=2.345), objective_of(survey), {})["u"] == 2.345
    survey = survey_of(lambda r: 1 + 1e-10 * (r.u - 3.456) ** 2, vary={"u": [1, 3.456, 4]})
    assert rounded(survey, at(u=3.456), objective_of(survey), {})["u"] == 3.456


def test_what_counts_as_the_same():
    assert is_same(np.array([-1 - 9e-15, -1 - 1.1e-14, 1]), -1).tolist() == [True, False, False]
    values = [[1, 1 + 9e-13, nan], [1, 1 + 1.1e-12], [1, nan], [0, 0]]
    assert [is_flat(np.array(each)) for each in values] == [True, False, False, True]


@pytest.mark.parametrize("rating", [False, True])
@pytest.mark.parametrize("is_smooth", [False, True])
def test_the_best_design_is_found_whether_or_not_it_can_be_polished(rating, is_smooth):
    causes = {} if is_smooth else {IMPOSSIBLE: lambda r: r.u < pi}
    survey = survey_of(lambda r: 1 + (r.u - 3) ** 2, causes=causes, rating=rating)
    found = search.best_design(survey, objective_of(survey), {})
    assert found["u"].item() == pytest.approx(3 if is_smooth else pi, abs=1e-4 if rating else 1e-7)


@pytest.mark.parametrize("rating", [False, True])
def test_tolerances_are_searched_without_slopes(rating):
    """The two corners are equally bad where 3 (u + 1 - 5) = 5 - (u - 1)."""
    problem = survey_of(lambda r: np.maximum(3 * (r.u - 5), 5 - r.u), rating=rating).problem
    survey = Survey(TolerantProblem.of(problem, {"u": Tolerance(pure_number("u"), 1)}), 0)
    assert search.best_design(survey, objective_of(survey), {})["u"].tolist() == [4.5]


def test_a_known_design_is_not_lost_however_narrow_its_valley(monkeypatch):
    monkeypatch.setattr(search, "_MOST_GENERATIONS", 5)
    survey = survey_of(lambda r: np.where(abs(r.u - 7.1234) < 1e-7, 1, 2 + r.u), rating=True)
    assert search.best_design(survey, objective_of(survey), {})["u"] == 0
    assert search.best_design(survey, objective_of(survey), {}, at(u=7.1234))["u"] == pytest.approx(7.1234)


def test_a_front_of_levels_holds_each_unbeaten_feasible_design_once():
    case = ToyCase(y=lambda r: r.u - r.v % 2, z=lambda r: r.u**2)
    vary = {"u": range(5), "v": [1, 2, 4]}
    survey = Survey(problem_of(case, maximize="y", minimize="z", vary=vary, subject_to="u >= 2"), 0)
    assert as_lists(front.pareto_front(survey, [])) == {"u": [4, 3, 2], "v": [2, 2, 2]}


def test_an_evolved_front_has_its_ends_keeps_its_limits_and_depends_on_the_seed_alone(monkeypatch):
    """Both objectives gain from a high v, so the front is the line v = 10."""
    monkeypatch.setattr(front, "_GENERATIONS", 3)
    case = ToyCase(y=lambda r: r.u + r.v, z=lambda r: 3 * r.u - r.v)
    problem = problem_of(case, maximize="y", minimize="z", vary=SQUARE, subject_to="u <= 3")
    ends, state = [at(u=3, v=10), at(u=0, v=10)], np.random.get_state()[1].copy()
    first, again, other = (front.pareto_front(Survey(problem, seed), ends) for seed in (0, 0, 1))
    assert set(first["v"]) == {10}
    assert (first["u"][0], first["u"][-1]) == (3, 0)
    assert 80 < len(first["u"]) <= 122
    assert as_lists(first) == as_lists(again) != as_lists(other)
    assert (np.random.get_state()[1] == state).all()


@pytest.mark.parametrize(
    ("slope", "optimum", "expected"),
    [
        (1e-7, 3.0099, 3),
        (1e-7, 3.0102, 3.01),
        (0.995e-5, 3.001, 3),
        (1.005e-5, 3.001, 3.001),
        (1, 3.000001, 3.000001),
        (1, 3.000000101, 3.000000101),  # eight digits are not tried
    ],
)
def test_rounding_moves_an_input_by_a_thousandth_of_its_span_at_most_and_costs_little(
    slope, optimum, expected
):
    """At a point it may cost 1e-8 of the objective's scale."""
    survey = survey_of(lambda r: 1 + slope * abs(r.u - optimum))
    survey.scale = lambda objective, cost: 1.0
    assert rounded(survey, at(u=optimum), objective_of(survey), {})["u"].tolist() == [expected]


def calls_of(monkeypatch, owner, name):
    """A list that gains the arguments and the keywords of each call."""
    calls, original = [], getattr(owner, name)

    def recording(*arguments, **keywords):
        calls.append((arguments, keywords))
        return original(*arguments, **keywords)

    monkeypatch.setattr(owner, name, recording)
    return calls


@pytest.mark.parametrize(
    ("rating", "stages"),
    [
        (False, [(192, "rand1bin", 1e-3), (96, "best1bin", 1e-10), (192, "best1bin", 1e-10)]),
        (True, [(96, "best1bin", 1e-4)]),
    ],
)
def test_the_stages_and_settings_of_a_search(monkeypatch, rating, stages):
    """Regression pins. The manual's figures against brute force were measured with these settings."""
    evolutions = calls_of(monkeypatch, search, "_evolve")
    of_scipy = calls_of(monkeypatch, scipy.optimize, "differential_evolution")
    polishes = calls_of(monkeypatch, scipy.optimize, "minimize")
    survey = survey_of(lambda r: 1 + r.u, rating=rating)
    assert search.best_design(survey, objective_of(survey), {})["u"] == 0
    assert [(len(population), *rest) for (_, _, population, *rest), _ in evolutions] == stages

    (_, bounds), settings = of_scipy[0]
    expected = {"recombination": 0.9, "maxiter": 400, "tol": 0, "polish": False, "rng": 0}
    assert (bounds, {name: settings[name] for name in expected}) == ([(0, 1)], expected)
    ((_, settings),) = polishes
    assert settings["bounds"] == [(0, 1)]
    assert settings["options"] == pytest.approx({"maxiter": 25, "ftol": 1e-9 if rating else 1e-12}, abs=0)

    first_population = evolutions[0 if rating else 1][0][2]
    assert (first_population[:32] < 0.04).all()  # the sample's best lie on the rim
    assert first_population[32:].mean() > 0.4


def test_a_front_evolves_120_designs_for_80_generations_as_the_manual_says(monkeypatch):
    def stop(problem, algorithm, termination, seed):
        raise RuntimeError(algorithm.pop_size, termination, problem.xl.tolist(), problem.xu.tolist())

    monkeypatch.setattr("pymoo.optimize.minimize", stop)
    survey = Survey(problem_of(ToyCase(y=lambda r: r.u), maximize="y", minimize="u"), 0)
    with pytest.raises(RuntimeError) as call:
        front.pareto_front(survey, [at(u=10), at(u=0)])
    assert call.value.args == (120, ("n_gen", 80), [0], [1])


def polished_by_a_solver_that_ends_at(monkeypatch, share, problem, success=True):
    """The design from u = 5 with a scale of 4, and the arguments that the solver was given."""
    given = {}

    def solver(cost, start, **keywords):
        given.update(keywords, cost=cost, start=start)
        return SimpleNamespace(x=np.array([share]), success=success)

    monkeypatch.setattr(scipy.optimize, "minimize", solver)
    return polished(problem, problem.space, at(u=5), problem.objectives[0], scale=4), given


def test_the_solver_sees_the_cost_and_the_margins_in_their_scales(monkeypatch):
    """At u = 6 the cost has risen by 2. The limit is aimed at from 0.5 inside each end."""
    problem = problem_of(ToyCase(y=lambda r: 2 * r.u), minimize="y", subject_to="1 <= u <= 8")
    problem.scaled_limits["u"] = ScaledLimit(problem.limits["u"], scale=2, precision=0.25)
    _, given = polished_by_a_solver_that_ends_at(monkeypatch, 0.5, problem)
    assert given["start"].tolist() == [0.5]
    assert [given["cost"]([0.6]), *given["jac"]([0.6])] == pytest.approx([2 / 4, 20 / 4])
    assert given["constraints"]["fun"]([0.6]) == pytest.approx([4.5 / 2, 1.5 / 2])
    assert given["constraints"]["jac"]([0.6]).ravel() == pytest.approx([10 / 2, -10 / 2])


@pytest.mark.parametrize(
    ("share", "success", "expected"),
    [(0.2, False, None), (-0.1, True, 0), (0.5 + 3.9e-9, True, 5), (0.5 + 4.1e-9, True, None)],
)
def test_a_polished_design_counts_if_the_solver_succeeds_and_it_loses_under_1e_8_of_the_scale(
    monkeypatch, share, success, expected
):
    problem = problem_of(ToyCase(y=lambda r: r.u), minimize="y")
    found, _ = polished_by_a_solver_that_ends_at(monkeypatch, share, problem, success)
    assert (found and found["u"].item()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "limit", "rounds"),
    [
        (lambda r: r.u, "y <= 9.5", 1),
        (lambda r: r.u, "y <= 4", 2),
        (lambda r: 5, "y <= 4", 2),  # it comes no nearer
        (lambda r: r.u**9, "y <= 1", 10),  # each step takes only a ninth off u
    ],
)
def test_newtons_steps_end_as_soon_as_they_can_and_after_ten_at_most(monkeypatch, formula, limit, rounds):
    problem = problem_of(ToyCase(y=formula), maximize="u", subject_to=limit)
    calls = calls_of(monkeypatch, problem, "evaluate")
    onto_limits(problem, problem.space, at(u=9))
    assert len(calls) == rounds


def test_a_slope_is_probed_towards_the_middle_and_a_step_stays_within_the_bounds(monkeypatch):
    problem = problem_of(ToyCase(y=lambda r: r.u), maximize="u", subject_to="y >= 20")
    calls = calls_of(monkeypatch, problem, "evaluate")
    assert onto_limits(problem, problem.space, at(u=[4.9, 5.1]))["u"].tolist() == [10, 10]
    here, probed = calls[0][0][0]["u"].reshape(2, 2)
    assert probed - here == pytest.approx([1e-5, -1e-5])


def test_a_design_that_meets_one_limit_is_not_held_by_it_on_its_way_to_another():
    case = ToyCase(y=lambda r: r.u, z=lambda r: np.where(r.u > 0, nan, 0))
    problem = problem_of(case, maximize="u", subject_to=["y >= 6", "u <= 9", "z <= 1"])
    assert onto_limits(problem, problem.space, at(u=2))["u"] == pytest.approx([6], abs=1e-7)


@pytest.mark.parametrize(("loss", "expected"), [(0.98e-8, [0, 10]), (1.02e-8, [0, 3])])
def test_an_input_of_a_front_settles_where_no_objective_loses_over_1e_8_of_its_scale(loss, expected):
    """The first design would break the limit at v = 10."""
    case = ToyCase(y=lambda r: 4 + 4 * loss * (r.v > 9), z=lambda r: 1, w=lambda r: r.v - r.u)
    vary = {"u": (0, 10), "v": (0, 10)}
    survey = Survey(problem_of(case, minimize="yz", vary=vary, subject_to={"w": (None, 5)}), 0)
    survey.scale = lambda objective, cost: cost
    settled = front._settled(survey, at(v=[0, 3], u=[0, 9]), [at(v=10, u=9)])
    assert settled["v"].tolist() == expected


@pytest.mark.parametrize(("limit", "tolerance"), [(None, 1e-7), ({"u": (5, 5)}, 1e-6)])
def test_an_evolution_stops_once_its_middle_design_is_near_the_best(monkeypatch, limit, tolerance):
    monkeypatch.setattr(scipy.optimize, "differential_evolution", lambda *_, **keywords: keywords["callback"])
    survey = survey_of(lambda r: 1, subject_to=limit)
    has_converged = search._evolve(survey, objective_of(survey), survey.points, "best1bin", 1e-7)
    for share, expected in ((0.98, True), (1.02, False)):
        scores = np.array([9, 1, 1 + share * tolerance, 1, 9])
        assert has_converged(SimpleNamespace(population_energies=scores)) == expected


@pytest.mark.parametrize("rating", [False, True])
def test_a_later_stage_goes_on_from_an_earlier_one_and_the_better_run_wins(monkeypatch, rating):
    starts, runs = [], [(0.1, 9), (0.5, 1), (0.9, 2)]

    def evolve(survey, objective, population, strategy, tolerance):
        point, score = runs[len(starts)]
        starts.append(population)
        return SimpleNamespace(x=np.array([point]), fun=score, population=f"after {len(starts)}")

    monkeypatch.setattr(search, "_evolve", evolve)
    monkeypatch.setattr(search, "polished", lambda *_: None)
    survey = survey_of(lambda r: 1, rating=rating)
    run = search._search_sparingly if rating else search._search_twice
    assert run(survey, objective_of(survey), "first")["u"] == pytest.approx([5])
    assert starts[-2:] == ["first", "after 1"]

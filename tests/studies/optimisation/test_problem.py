"""How designs are judged: methods, cases, limits, ranges and tolerances. Expected values are arithmetic."""

from math import inf, nan, ulp

import numpy as np
import pytest
from toy_problems import IMPOSSIBLE, TUBE, ToyCase, at, problem_of, pure_number, range_of

import fastboil as fb
from fastboil.evaluation.selection import one_method
from fastboil.jobs.limits import Limit
from fastboil.jobs.tolerances import Tolerance
from fastboil.studies.optimisation import problem as problem_module
from fastboil.studies.optimisation.aims import Aims, joined_limits, require_known
from fastboil.studies.optimisation.prediction import Cause, Prediction
from fastboil.studies.optimisation.predictor import Predictor
from fastboil.studies.optimisation.problem import Objective
from fastboil.studies.optimisation.ranges import leave_out_misfits, unavoidable_ranges
from fastboil.studies.optimisation.scaled_limit import ScaledLimit
from fastboil.studies.optimisation.tolerant import TolerantProblem

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TWO_METHODS = [lambda r: r.u, lambda r: 3 * r.u]


def u_itself(r):
    return r.u


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"maximize": "y"}, 2),
        ({"maximize": "y", "robust": True}, 1),
        ({"minimize": "y", "robust": True}, 3),
        ({"maximize": "u", "robust": True}, 2),
        ({"maximize": "u", "robust": True, "subject_to": "y >= 1"}, 1),
        ({"maximize": "u", "robust": True, "subject_to": "y <= 9"}, 3),
    ],
)
def test_the_methods_give_their_mean_or_their_worst(asked, expected):
    assert problem_of(ToyCase(y=TWO_METHODS), **asked).evaluate(at(u=1)).combined["y"] == [expected]


def test_a_cost_is_lower_for_a_better_design():
    outcome = problem_of(ToyCase(y=TWO_METHODS), maximize="y").evaluate(at(u=1))
    objectives = [Objective("y", True), Objective("y", False), Objective("y", True, member=1)]
    assert [outcome.cost(objective).item() for objective in objectives] == [-2, 2, -3]


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({"maximize": "y"}, (3 * 2 + 10) / 4),
        ({"maximize": "y", "robust": True}, (3 * 1 + 10) / 4),
        ({"maximize": "y", "worst_case": True}, 2),
        ({"minimize": "y", "worst_case": True}, 10),
        ({"minimize": "z", "worst_case": True}, (3 * 2 + 10) / 4),
    ],
)
def test_the_cases_give_their_weighted_mean_or_their_worst(asked, expected):
    """A case without weight counts only for a result that no other has."""
    cases = (
        ToyCase("a", 3, y=TWO_METHODS),
        ToyCase("b", y=lambda r: 10),
        ToyCase("c", 0, y=lambda r: inf, z=u_itself),
    )
    combined = problem_of(*cases, **asked).evaluate(at(u=1)).combined
    assert (combined["y"], combined["z"]) == (expected, 1)


def test_a_pooled_result_has_the_flags_of_all_its_cases():
    problem = problem_of(ToyCase("a", y=u_itself), ToyCase("b", y=u_itself), maximize="y")
    prediction = problem.predictor.predict(at(u=1))
    prediction.flags |= {"a.y": np.array([[1]]), "b.y": np.array([[4]])}
    assert problem.unjudged(prediction, at(u=1)).prediction.flags["y"].tolist() == [[5]]


@pytest.mark.parametrize(
    ("limit", "robust", "feasible"),
    [
        ("4 <= y <= 8", False, [2, 3, 4]),
        ("4 < y < 8", False, [3]),
        ("2 <= y <= 9", True, [2, 3]),
        ({"y": (6, 6)}, False, [3]),
        ("y >= 0", False, [0, 1, 2, 3, 4, 5]),
        ("y > 0", False, [1, 2, 3, 4, 5]),
    ],
)
def test_which_designs_meet_a_limit(limit, robust, feasible):
    problem = problem_of(ToyCase(y=TWO_METHODS), maximize="u", subject_to=limit, robust=robust)
    assert np.flatnonzero(problem.evaluate(at(u=range(6))).feasible).tolist() == feasible


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ("0 < u <= 2", {"u > 0": [True, False, False], "u <= 2": [False, False, True]}),
        ("1 <= u < 3", {"u >= 1": [True, False, False], "u < 3": [False, False, True]}),
        ({"u": (2, 2)}, {"u = 2": [True, False, True]}),
    ],
)
def test_each_end_of_a_limit_is_a_cause_in_its_own_words(limit, expected):
    causes = problem_of(ToyCase(y=u_itself), maximize="y", subject_to=limit).evaluate(at(u=[0, 2, 3])).causes
    assert {
        cause.text: holds.tolist() for cause, holds in causes.items() if cause.kind == "limit"
    } == expected


def test_a_violation_adds_one_for_each_cause_and_less_for_a_limit():
    causes = {range_of("y0"): lambda r: 0.1 * (r.u > 5), IMPOSSIBLE: lambda r: r.u > 7}
    problem = problem_of(ToyCase(y=u_itself, causes=causes), maximize="y", subject_to="y <= 4")
    problem.scaled_limits["y"] = ScaledLimit(Limit(high=4), scale=2, precision=0)
    outcome = problem.evaluate(at(u=[4, 6, 10]))
    assert outcome.excess.tolist() == [0, 0.5, 0.75]
    assert outcome.violation.tolist() == [0, 1.5, 2.75]


def test_an_objective_must_be_finite_but_a_limited_result_only_a_number():
    def odd(r):
        return np.select([r.u == 1, r.u >= 2], [inf, nan], 0)

    case, designs = ToyCase(y=odd, causes={IMPOSSIBLE: lambda r: r.u == 3}), at(u=range(4))
    optimised = problem_of(case, maximize="y").evaluate(designs)
    assert optimised.feasible.tolist() == [True, False, False, False]
    assert optimised.causes[Cause("undefined", "y", "it has no finite value")].tolist() == [0, 1, 1, 0]
    limited = problem_of(case, maximize="u", subject_to="y >= -1").evaluate(designs)
    assert limited.feasible.tolist() == [True, True, False, False]


def test_which_ranges_rule_a_design_out():
    first, second = ToyCase("a", y=u_itself), ToyCase("b", y=u_itself)
    first.advisory.add("boiling.y0")
    problem = problem_of(first, second, maximize="y")
    problem.unavoidable.add(range_of("y0", "dry", "b"))
    causes = [range_of("y0", case="a"), range_of("y0", case="b"), range_of("y0", "dry", "b"), IMPOSSIBLE]
    assert [problem.rules_out(cause) for cause in causes] == [False, True, False, True]
    problem.in_range_only = False
    assert [problem.rules_out(cause) for cause in causes] == [False, False, False, True]


def test_the_space_is_narrowed_to_the_ranges_of_tube_fields():
    """Thome, Kattan and Favrat's data have up to 80 fins."""
    case = ToyCase(y=lambda r: r.G)
    problem = problem_of(case, maximize="y", vary={"n_fins": (60, 90), "G": (1, 900)})
    case.methods["y_method"] = [thome := one_method("boiling.thome_kattan_favrat_1997")]
    assert [varied.high for varied in problem.narrowed_space()] == [80, 900]
    problem.in_range_only = False
    assert problem.narrowed_space()[0].high == 90
    problem.in_range_only, case.advisory = True, {thome.name}
    assert problem.narrowed_space()[0].high == 90


def test_designs_are_evaluated_in_batches_of_bounded_size(monkeypatch):
    sizes = []

    def counting(r):
        sizes.append(len(r.u))
        return r.u

    case = ToyCase(
        y=[counting, u_itself], causes={range_of("y0"): lambda r: r.u / 6}, fixed={"x": np.ones(3)}
    )
    problem, designs = problem_of(case, maximize="y", subject_to="y <= 4"), at(u=range(7))
    whole = problem.evaluate(designs)
    monkeypatch.setattr(problem_module, "_MOST_POINTS", 2 * 3 * 3)
    sizes.clear()
    batched = problem.evaluate(designs)
    assert sizes == [3, 3, 1]
    np.testing.assert_equal(vars(batched.prediction), vars(whole.prediction))
    np.testing.assert_equal(vars(batched) | {"prediction": 0}, vars(whole) | {"prediction": 0})
    sizes.clear()
    TolerantProblem.of(problem, {"u": Tolerance(pure_number("u"), 1)}).evaluate(at(u=[1, 2]))
    assert sizes == [3, 3]  # one design at a time, with its two corners


def test_of_several_models_the_largest_share_counts():
    prediction = Prediction()
    prediction.add_cause(IMPOSSIBLE, np.array([0.5, 0, 0]))
    prediction.add_cause(IMPOSSIBLE, np.array([0.2, 1, 0]))
    assert prediction.broken[IMPOSSIBLE].tolist() == [0.5, 1, 0]


@pytest.mark.parametrize(
    ("limit", "sample", "scale"),
    [
        (Limit(high=100), [100, inf, nan, *range(101, 122)], 3),  # a tenth of the way along 1 to 21
        (Limit(high=2), [1e20], 2),
        (Limit(0), [5], 5),
        (Limit(0), [0], 1),
        (Limit(0, includes_low=False), [0, 0, 0, 5], 5),  # as with superheat > 0
        (Limit(high=8, includes_high=False), [8, 8, 8, 5], pytest.approx(3)),
        (Limit(), [5], 1),
    ],
)
def test_the_scale_of_a_limit(limit, sample, scale):
    assert ScaledLimit.measured(limit, np.array(sample), 0).scale == scale


def test_a_solver_aims_inside_a_limit_and_an_equality_is_given_room():
    wide, narrow = ScaledLimit(Limit(10, 11), 2, 0.25), ScaledLimit(Limit(10, 10.5), 2, 0.25)
    assert (wide.accepted, wide.target) == (Limit(10, 11), Limit(10.5, 10.5))
    assert (narrow.accepted, narrow.target) == (Limit(9.75, 10.75), Limit(10.25, 10.25))
    assert (wide.is_equality, narrow.is_equality) == (False, True)
    assert not ScaledLimit(Limit(10.5, 10), 2, 0.25).is_equality
    assert ScaledLimit(Limit(-1e9, -1e9), 1, 0).accepted.high == -1e9 + 16 * ulp(1e9)
    assert ScaledLimit(Limit(), 1e300, 0).excess(np.array([1e-300])) > 0


@pytest.mark.parametrize(("rating", "precision"), [(False, 1e-9), (True, 1e-6)])
def test_an_equality_is_met_as_precisely_as_the_manual_says(rating, precision):
    problem = problem_of(ToyCase(y=u_itself, rating=rating), maximize="y", subject_to={"y": (5, 5)})
    assert problem.scaled_limits["y"].precision == pytest.approx(precision, abs=0)


def test_a_cases_limit_holds_together_with_the_shared_one():
    predictor = Predictor([ToyCase("a", y=u_itself), ToyCase("b", y=u_itself)], TUBE)
    by_case = {"a": {"y": Limit(1, 9), "u": Limit(2)}, "b": {"u": Limit(high=7)}}
    assert joined_limits(predictor, {"y": Limit(high=5)}, by_case) == {
        "a.y": Limit(1, 5),
        "b.y": Limit(high=5),
        "u": Limit(2, 7),
    }


def test_a_function_is_named_after_itself_or_else_its_role():
    def merit(r):
        return r.h / r.G

    def duty(r):
        return r.dp

    aims = Aims([merit, lambda r: r.x], duty)
    assert [each[:2] for each in aims.objectives] == [
        ("merit", True),
        ("objective", True),
        ("objective_3", False),
    ]
    assert aims.limited({merit: (1, 2), (lambda r: r.q): (1, 2), "h": (1, 2)}) == ["merit", "limit", "h"]
    assert aims.read_by(["cooling.merit", "heating.dp"]) == ["h", "G", "dp"]
    assert aims.limits("cooling.dp <= 2 kPa") == {"cooling.dp": Limit(high=2000)}
    with pytest.raises(fb.InputError, match="as a bare number"):
        aims.limits("merit <= 2 kPa")


def test_the_most_objectives_and_limits():
    aims = Aims(["a", "b"], ("c", "d"))
    assert len(aims.limited(["h < 1"] * 100)) == 100
    with pytest.raises(fb.InputError, match="up to 100 limits, not 101"):
        aims.limited(["h < 1"] * 101)
    with pytest.raises(fb.InputError, match="from 1 to 4 objectives"):
        Aims(list("abcde"), None)
    with pytest.raises(fb.InputError, match="An objective is a name"):
        Aims(["h", 5], None)
    for ends in ((inf, None), (None, -inf)):
        with pytest.raises(fb.InputError, match="no finite value"):
            aims.limits({"h": ends})


@pytest.mark.parametrize(
    ("name", "known", "message"),
    [
        ("a.G", ["h"], "a.G is given"),
        ("dpdz", ["h", "a.h"], "Add a friction method. There are h.$"),
        ("dpdz", ["dp"], r"limit\.( Did you mean 'dp'\?)? There are dp"),
        ("tube_mass", ["dp"], "Give the tube a wall_thickness"),
        ("tube_mass", ["h"], r"limit\. There are h"),
    ],
)
def test_an_unknown_name_gets_the_remedy_that_fits(name, known, message):
    with pytest.raises(fb.InputError, match=message):
        require_known([known[0], name], known, ["G"], is_rating=known == ["dp"])


@pytest.mark.parametrize(
    ("shares", "others", "is_unavoidable"),
    [
        ([0.2, 0.3, 1], {}, True),
        ([0, 0.3, 1], {}, False),
        ([1, 1, 1], {}, False),
        ([0, 0.3, 1], {IMPOSSIBLE: [1, 0, 0]}, True),
        ([0.2, 1, 1], {IMPOSSIBLE: [1, 0, 0]}, False),
        ([0.2, 0.3, 1], {IMPOSSIBLE: [1, 1, 1]}, True),
        ([0, 0.3, 1], {range_of("y1"): [0, 1, 1], IMPOSSIBLE: [1, 0, 0]}, True),  # a range yields first
    ],
)
def test_a_range_is_unavoidable_if_every_eligible_design_leaves_it_and_some_only_in_part(
    shares, others, is_unavoidable
):
    dry = range_of("y0")
    causes = {
        cause: lambda r, table=table: np.interp(r.u, [0, 1, 2], table)
        for cause, table in ({dry: shares} | others).items()
    }
    problem = problem_of(ToyCase(y=u_itself, causes=causes), maximize="y")
    found = unavoidable_ranges(problem.evaluate(at(u=[0, 1, 2])), problem.objectives)
    assert found == ({dry} if is_unavoidable else set())


@pytest.mark.parametrize(
    ("fits", "named", "estimates", "kept"),
    [
        ([[0], [1], [1]], [], [], "12"),
        ([[0], [1], [1]], ["y0"], [], "0"),
        ([[0, 1], [1], [0, 1]], [], [], "012"),
        ([[0], [1], [1]], [], ["y1", "y2"], "0"),
        ([[], [1], [1]], [], ["y1", "y2"], "12"),
        ([[1], [1], [1]], ["y1"], ["y1", "y2"], "01"),
        ([[], [], []], [], [], "012"),
        ([[0], [2], [2]], [], [], "0"),  # the design at 2 cannot be built
    ],
)
def test_the_most_methods_that_are_in_range_together_are_kept(fits, named, estimates, kept):
    """`fits` gives the designs at which each of three methods is in range."""
    causes = {range_of(f"y{n}"): lambda r, good=good: ~np.isin(r.u, good) for n, good in enumerate(fits)}
    causes |= {IMPOSSIBLE: lambda r: r.u == 2, range_of("y1", case="other"): lambda r: 1}
    case = ToyCase(y=[u_itself] * 3, causes=causes)
    named, estimates = ({f"boiling.{name}" for name in names} for names in (named, estimates))
    leave_out_misfits(problem_of(case, maximize="y"), case, at(u=[0, 1, 2]), named, estimates)
    assert "".join(method.name[-1] for method in case.all_methods) == kept
    assert len(case.left_out) == (kept != "012")
    assert all("out of range here" in reason for reason in case.left_out)


def test_a_design_is_as_good_as_its_worst_corner_and_every_corner_must_be_feasible():
    case = ToyCase(y=lambda r: r.u * r.w, fixed={"w": 10.0}, causes={IMPOSSIBLE: lambda r: r.u > 8})
    tolerances = {"u": Tolerance(pure_number("u"), 1), "w": Tolerance(pure_number("w"), relative=0.1)}
    tolerances["absent"] = Tolerance(pure_number("absent"), 1)
    problem = problem_of(case, maximize="y", subject_to="y >= 20")
    outcome = TolerantProblem.of(problem, tolerances).evaluate(at(u=[3, 7, 8]))
    assert outcome.combined["y"].tolist() == outcome.prediction.values["y"][0].tolist() == [18, 54, 63]
    assert outcome.causes[IMPOSSIBLE].tolist() == [False, False, True]
    assert outcome.violation[1:].tolist() == [0, 4 / 9]
    assert 0 < outcome.excess[0] == outcome.violation[0] < 2 / 9


def test_the_design_itself_may_be_worse_than_its_corners_and_no_value_is_the_worst():
    case = ToyCase(y=lambda r: np.where(r.u > 8, nan, (r.u - 5) ** 2))
    tolerant = TolerantProblem.of(problem_of(case, maximize="y"), {"u": Tolerance(pure_number("u"), 1)})
    np.testing.assert_equal(tolerant.evaluate(at(u=[5, 8])).combined["y"], [0, nan])


def test_tolerances_are_for_one_objective_and_six_inputs():
    case, six = ToyCase(y=u_itself), {name: Tolerance(pure_number(name), 1) for name in "abcdef"}
    assert TolerantProblem.of(problem_of(case, maximize="y"), six).points_per_design == 65
    for aims, tolerances in (("y", six | {"u": six["a"]}), ("yu", six)):
        with pytest.raises(fb.InputError, match="one objective, and for up to 6"):
            TolerantProblem.of(problem_of(case, maximize=aims), tolerances)

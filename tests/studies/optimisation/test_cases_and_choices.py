"""Several operating points, lists of tubes and fluids, the user's own functions, cliffs and tolerances."""

import numpy as np
import pytest

import fastboil as fb
from fastboil.jobs.limits import Limit
from fastboil.quantities import QUANTITIES
from fastboil.studies.optimisation.cases import CaseReader
from fastboil.studies.optimisation.predictor import Predictor
from fastboil.studies.optimisation.problem import Objective, Problem
from fastboil.studies.optimisation.searching.polish import polished
from fastboil.studies.optimisation.space import read_space

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

CAVALLINI, CONDENSING, CHOI = "boiling.cavallini_1999", "condensation.cavallini_2009", "friction.choi_1999"
TUBE = fb.Microfin(D=8.92e-3, fin_height=0.2e-3, n_fins=60, helix_angle=18, apex_angle=50)
POINT = {"fluid": "R134a", "tube": TUBE, "T_sat": 278.15, "G": 300, "x": 0.5, "q": 1e4}


def own(name, formula, tubes=(fb.Microfin,)):
    return fb.Method(f"boiling.{name}", formula, "", fb.methods()[0].provenance, tubes)


# Its peak is at n_fins = G / 5.
PEAKED = own("peaked", lambda flow, sat, tube: 9000 - (tube.n_fins - flow.G / 5) ** 2)
TWO_LOADS = {"low": {"G": 200, "weight": 3}, "high": {"G": 400}}


def findings(best):
    return set(zip(best.finding_kind.values, best.finding_subject.values, strict=True))


@pytest.mark.parametrize(
    ("changes", "n_fins"),
    [
        ({}, 50),  # the weighted mean of the peaks at 40 and 80
        ({"worst_case": True}, 60),
        ({"maximize": "high.h"}, 80),
        ({"subject_to": "h >= 8375"}, 55),  # in every case, so within 25 of either peak
        ({"cases": TWO_LOADS | {"high": {"G": 400, "subject_to": "h >= 8900"}}}, 70),
    ],
)
def test_cases_are_weighted_and_each_is_limited(changes, n_fins):
    """Closed forms."""
    job = POINT | {"maximize": "h", "vary": {"n_fins": (30, 90)}, "cases": TWO_LOADS}
    best = fb.optimize(PEAKED, **job | changes)
    assert int(best.n_fins) == n_fins
    assert best.h_by_case.sel(case=["low", "high"]).values.tolist() == [
        9000 - (n_fins - n) ** 2 for n in (40, 80)
    ]


def test_one_tube_serves_cooling_and_heating_as_separate_ratings_say(tmp_path):
    tube = fb.Plain(D_outer=7e-3, wall_thickness=3e-4)
    shared = {"fluid": "R32", "tube": tube, "m_refrigerant": 0.02, "conductance_outside": 20, "steps": 4}
    cases = {
        "cooling": {
            "methods": "boiling.gungor_winterton_1987",
            "T_sat": 280,
            "x_in": 0.2,
            "x_out": 0.7,
            "T_outside": 295,
        },
        "heating": {
            "methods": "condensation.shah_1979",
            "T_sat": 318,
            "x_in": 0.9,
            "x_out": 0.3,
            "T_outside": 308,
        },
    }
    rated = [fb.rate(**shared, **case, circuits=range(1, 6)).squeeze() for case in cases.values()]
    mass = np.maximum(*(ds.tube_mass.where(ds.dp <= 8e3) for ds in rated))
    job = {
        "minimize": "tube_mass",
        "vary": {"circuits": (1, 5)},
        "subject_to": "dp <= 8 kPa",
        "in_range_only": False,
    }
    best = fb.optimize(cases=cases, worst_case=True, **job, **shared)
    assert int(best.circuits) == int(mass.idxmin()) > 1
    assert float(best.tube_mass) == pytest.approx(float(mass.min()))
    fb.save(best, tmp_path / "best.nc")
    assert fb.open_result(tmp_path / "best.nc").dp_by_case.max() <= 8e3


def test_a_users_function_is_an_objective_or_a_limit():
    def merit(r):
        return r.h / r["dpdz"] ** (1 / 3)

    ds = fb.sweep([CAVALLINI, CHOI], **POINT | {"G": np.arange(100, 500, 5)}).squeeze().compute()
    expected = (ds.h / ds.dpdz ** (1 / 3)).where(ds.dpdz * ds.G >= 1e6)
    limit = {(lambda r: r.dpdz * r.G): (1e6, None)}
    job = {"vary": {"G": range(100, 500, 5)}, "in_range_only": False}
    best = fb.optimize([CAVALLINI, CHOI], maximize=merit, subject_to=limit, **job, **POINT)
    assert (float(best.G), float(best.merit)) == pytest.approx(
        (float(expected.idxmax()), float(expected.max()))
    )
    assert ("limit", "G") in findings(best)


def test_tubes_and_fluids_are_chosen_from_lists():
    tubes, fluids = {"plain": fb.Plain(8e-3), "fins": TUBE}, ["R134a", "R32"]
    method = own(
        "dense", lambda flow, sat, tube: sat.rho_v * getattr(tube, "n_fins", 50), (fb.Microfin, fb.Plain)
    )
    job = POINT | {"tube": tubes, "fluid": fluids, "maximize": "h"}
    best = fb.optimize(method, vary={"n_fins": (30, 70)}, **job)
    rho_v = [fb.saturation(fluid, T_sat=278.15).rho_v for fluid in fluids]
    assert (best.fluid.item(), best.tube.item(), int(best.n_fins)) == ("R32", "fins", 70)
    assert best.choice_h.values == pytest.approx(np.outer(rho_v, [50, 70]).ravel())
    assert fb.optimize(method, **job | {"tube": tubes["plain"]}).fluid.item() == "R32"
    assert "plain" in "".join(fb.optimize(CAVALLINI, vary={"n_fins": (30, 70)}, **job).finding_text.values)


def test_each_tube_of_a_list_takes_the_methods_that_suit_it():
    methods = ["boiling.gungor_winterton_1987", CAVALLINI]
    tubes = [fb.Plain(8e-3), TUBE]
    best = fb.optimize(methods, maximize="h", **POINT | {"tube": tubes})
    alone = [
        fb.evaluate(method, **POINT | {"tube": tube}) for method, tube in zip(methods, tubes, strict=True)
    ]
    assert best.choice_h.values == pytest.approx(alone)


def test_exact_slopes_polish_a_rough_optimum():
    """Closed form: the peak lies beyond the limit, so the optimum is where the limit meets the ridge."""
    ridge = own(
        "ridge", lambda flow, sat, tube: 9e4 - (flow.G - 350) ** 2 - (tube.helix_angle - flow.G / 20) ** 2
    )
    readers = [
        CaseReader("", POINT | {"methods": ridge, "fluid": None, "tube": None}, TUBE, ["G", "helix_angle"])
    ]
    space = read_space({"G": (100, 500), "helix_angle": (5, 30)}, QUANTITIES, [])
    case = readers[0].bound("R134a", {each.name: np.array([each.low, each.high]) for each in space}, ["h"])
    problem = Problem(
        space, Predictor([case], TUBE), [Objective("h", True)], {"G": Limit(0, 320)}, False, True
    )
    rough = {"G": np.array([300.0]), "helix_angle": np.array([10.0])}
    problem.measure_limits(problem.evaluate(rough))
    found = polished(problem, space, rough, problem.objectives[0], scale=9e4)
    assert [found["G"].item(), found["helix_angle"].item()] == pytest.approx([320, 16], rel=1e-4)


def test_a_front_over_several_tubes_keeps_only_what_none_beats():
    job = POINT | {
        "tube": {"small": fb.Plain(6e-3), "large": fb.Plain(9e-3)},
        "vary": {"G": range(150, 500, 25)},
    }
    methods = ["boiling.gungor_winterton_1987", "friction.friedel_1979"]
    front = fb.optimize(methods, maximize="h", minimize="dpdz", in_range_only=False, **job)
    assert set(front.tube.values) == {"small", "large"}
    assert (np.sign(np.diff(front.h)) == np.sign(np.diff(front.dpdz))).all()
    assert fb.plot(front).axes


def test_an_optimum_beside_a_jump_says_so_and_tolerances_keep_clear_of_it():
    """As published, this method's h falls by a third between 72 and 73 fins."""
    job = POINT | {"T_sat": 313.15, "q": None, "dT": 5, "maximize": "h", "vary": {"n_fins": (40, 82)}}
    with pytest.warns(fb.OptimumWarning, match="cliff: h falls by 3. % at once as n_fins passes 72"):
        best = fb.optimize(CONDENSING, tolerances={"n_fins": 2}, **job)
    assert (int(best.n_fins), int(best.tolerant_n_fins)) == (72, 70)
    assert ("tolerance", "") in findings(best)
    smooth = fb.optimize(PEAKED, maximize="h", vary={"n_fins": (30, 90)}, tolerances={"G": "10 %"}, **POINT)
    assert ("cliff", "n_fins") not in findings(smooth)
    assert (int(smooth.tolerant_n_fins), float(smooth.tolerant_h)) == (60, 9000 - 6**2)


def test_the_map_is_hatched_where_an_extrapolating_search_left_the_range():
    best = fb.optimize(
        "boiling.thome_kattan_favrat_1997",
        maximize="h",
        vary={"n_fins": (60, 90)},
        in_range_only=False,
        **POINT,
    )
    assert best.map_flags.sel(map_n_fins=[70, 90]).values.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"methods": ["boiling", "condensation"]}, "cases="),
        ({"cases": {"a": {"n_fins": 50}}}, "which varies"),
        ({"cases": {"a": {"weight": -1}}}, "In the case 'a'.*weight"),
        ({"cases": {"a": {"Gg": 1}}}, "In the case 'a'.*'G'"),
        ({"cases": [{"G": 1}]}, "by name"),
        ({"tolerance": {"G": 1}}, "Did you mean 'tolerances'"),
        ({"minimise": "G"}, "Did you mean 'minimize'"),
        ({"cases": TWO_LOADS, "maximize": "hihg.h"}, "high.h"),
        ({"maximize": lambda r: r.h if r.h > 1 else 0}, "numpy.where"),
        ({"maximize": lambda r: r.hh}, "Did you mean 'h'"),
        ({"tolerances": {"n_fin": 1}}, "Did you mean 'n_fins'"),
        ({"tolerances": {"T_sat": "1 %"}}, "in kelvin"),
        ({"tolerances": {"G": -1}}, "above 0"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(fb.InputError, match=message):
        fb.optimize(**POINT | {"methods": CAVALLINI, "maximize": "h", "vary": {"n_fins": (40, 80)}} | changes)

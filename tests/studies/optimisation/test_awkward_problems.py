"""Penalties, equalities, functions that mix designs, false cliffs, and jobs too large for one batch.

Expected designs are roots that SciPy finds with `evaluate` or `rate`, unless a test says otherwise.
"""

import tracemalloc

import numpy as np
import pytest
import xarray as xr
from scipy.interpolate import interp1d
from scipy.optimize import brentq

import fastboil as fb
from fastboil.studies.optimisation import problem

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::fastboil.FastboilWarning")

CAVALLINI, CHOI = "boiling.cavallini_1999", "friction.choi_1999"
FINS = {"D": 8.92e-3, "fin_height": 0.2e-3, "helix_angle": 18, "apex_angle": 50}
TUBE = fb.Microfin(n_fins=60, **FINS)
POINT = {"fluid": "R134a", "tube": TUBE, "T_sat": 278.15, "x": 0.5, "q": 1e4}


def slow(value):
    return pytest.param(value, marks=pytest.mark.slow)


def search(**changes):
    return fb.optimize(**POINT | {"methods": [CAVALLINI, CHOI], "vary": {"G": (100, 400)}} | changes)


def flux_at(method, value, **changes):
    return brentq(lambda G: fb.evaluate(method, G=G, **POINT | changes) - value, 100, 400)


@pytest.mark.parametrize("penalty", [-1e20, -np.inf, np.inf, *map(slow, [0, -1e6, -1.7e308, np.nan])])
def test_the_size_of_a_penalty_does_not_matter(penalty):
    best = search(maximize=lambda r: np.where(r.dpdz > 4000, penalty, r.h))
    assert float(best.G) == pytest.approx(flux_at(CHOI, 4000), rel=1e-6)
    assert "cliff" not in best.finding_kind
    assert "G" in best.finding_subject  # the report says what holds it
    assert ("infinite" in best.finding_kind) == (penalty == np.inf)


def written_in_place(r):
    h, G = r.h, r.G
    G /= 100
    h[r.dpdz > 4000] = 0
    return h


@pytest.mark.parametrize(
    "objective",
    [
        slow(written_in_place),
        lambda r: np.ma.masked_where(r.dpdz > 4000, r.h),
        lambda r: np.where(r.dpdz > 4000, 0, r.h + 1e12),
        slow(lambda r: np.where(r.dpdz > 4000, 0, r.h).min(axis=0)),  # over the methods
    ],
)
def test_other_ways_to_write_a_penalty(objective):
    assert float(search(maximize=objective).G) == pytest.approx(flux_at(CHOI, 4000), rel=1e-6)


@pytest.mark.parametrize(
    "function",
    [
        lambda r: np.sum((r.h - 6300) ** 2),
        lambda r: np.max(r.dpdz),
        lambda r: r.h - r.h.mean(),
        lambda r: r.h / r.h.max(),
        lambda r: r.G.min() * r.h,
        lambda r: np.cumsum(r.h, axis=-1),
        lambda r: np.diff(r.h),
        lambda r: np.where(r.dpdz > 4000, r.h.mean(), r.h),
    ],
)
def test_a_function_that_mixes_the_designs_is_refused(function):
    for job in ({"minimize": function}, {"maximize": "h", "subject_to": {function: (None, 4000)}}):
        with pytest.raises(fb.InputError, match="one number for each design"):
            search(**job)


def test_it_is_refused_where_each_choice_is_one_design_too():
    job = {"vary": None, "G": 200, "fluid": ["R134a", "R32"]}
    with pytest.raises(fb.InputError, match="one number for each design"):
        search(maximize=lambda r: r.h - r.h.mean(), **job)
    assert search(maximize=lambda r: r.h / r.G, **job).feasible


@pytest.mark.parametrize(
    "limits",
    [{"dpdz": (4000, 4000)}, slow({"dpdz": (4000, 4000 + 1e-9)}), slow({(lambda r: r.dpdz - 4000): (0, 0)})],
)
def test_an_equality_is_met(limits):
    best = search(maximize="h", subject_to=limits)
    assert float(best.G) == pytest.approx(flux_at(CHOI, 4000), rel=1e-8)
    assert best.finding_kind.values.tolist() == ["limit"]


@pytest.mark.slow
def test_the_best_whole_number_is_found_along_an_equality():
    counts = range(40, 81)
    fluxes = np.array([flux_at(CHOI, 4000, tube=fb.Microfin(n_fins=n, **FINS)) for n in counts])
    merits = fluxes - 0.05 * (np.array(counts) - 66) ** 2
    best = search(
        maximize=lambda r: r.G - 0.05 * (r.n_fins - 66) ** 2,
        vary={"G": (100, 400), "n_fins": (40, 80)},
        subject_to={"dpdz": (4000, 4000)},
    )
    assert 40 < int(best.n_fins) == counts[merits.argmax()] < 80


@pytest.mark.slow
def test_a_front_keeps_to_an_equality():
    vary = {"G": (100, 400), "fin_height": (1.5e-4, 2.5e-4)}
    front = search(maximize="h", minimize="fin_height", vary=vary, subject_to={"dpdz": (4000, 4000)})
    assert front.sizes["design"] > 50
    np.testing.assert_allclose(front.dpdz, 4000, rtol=1e-9)


def test_a_near_miss_is_shown_with_enough_digits():
    dpdz = fb.evaluate(CHOI, G=100, **POINT)
    best = search(maximize="h", subject_to={"dpdz": (None, dpdz * (1 - 1e-7))})
    assert f"with dpdz = {dpdz / 1000:.9g} kPa/m" in best.attrs["report"]


@pytest.mark.parametrize("distance", [np.square, slow(np.abs), slow(lambda miss: np.sqrt(np.abs(miss)))])
def test_an_objective_that_reaches_zero_has_no_cliff(distance):
    best = search(minimize=lambda r: distance(r.h - 6300))
    assert float(best.G) == pytest.approx(flux_at(CAVALLINI, 6300), rel=1e-5)
    assert best.sizes["finding"] == 0


def test_a_methods_jump_is_found_through_a_function():
    """As published, this method's h falls by a third between 72 and 73 fins."""
    job = {"methods": "condensation.cavallini_2009", "T_sat": 313.15, "q": None, "dT": 5, "G": 300}
    best = search(maximize=lambda r: r.h / r.G, vary={"n_fins": (40, 82)}, **job)
    assert "cliff" in best.finding_kind


def search_fins(function):
    job = {"methods": "condensation.cavallini_2009", "T_sat": 313.15, "q": None, "dT": 5, "G": 300}
    return search(maximize=function, vary={"n_fins": (40, 82)}, **job)


def test_a_function_is_given_whole_counts_and_still_shows_a_methods_jump():
    """The function loses more from one count to the next than it does at the method's jump."""
    seen = []

    def recording(r):
        seen.extend(np.ravel(r.n_fins))
        return r.h**0.2 * np.where(r.n_fins > 73, 0.5, 1)

    best = search_fins(recording)
    assert "as n_fins passes 72." in best.attrs["report"]
    assert np.array_equal(seen, np.round(seen))


def test_a_step_in_a_count_is_told_from_a_steep_function_of_it():
    stepped = search_fins(lambda r: np.where(r.n_fins > 60, r.h / 2, r.h))
    assert "n_fins = 60 is held by a step" in stepped.attrs["report"]
    peaked = search_fins(lambda r: 100 - 5 * (r.n_fins - 55.2) ** 2)
    assert int(peaked.n_fins) == 55
    assert "held by a step" not in peaked.attrs["report"]


def test_a_result_near_zero_has_no_jump_in_a_sensitivity():
    near_zero = fb.Method(
        "boiling.near_zero",
        lambda flow, sat, tube: (flow.G - 300) ** 2 + 1e-6,
        "",
        fb.methods()[0].provenance,
    )
    assert not fb.sensitivity(near_zero, G=300, **POINT | {"tube": fb.Plain(8e-3)}).h_jump.any()


EVAPORATOR = {
    "methods": "boiling.shah_2022",
    "fluid": "R410A",
    "tube": fb.Plain(D=8e-3, wall_thickness=3e-4),
    "T_dew": 278.15,
    "x_in": 0.2,
    "length": 8,
    "T_outside": 293.15,
    "conductance_outside": 25,
    "steps": 6,
}


@pytest.mark.parametrize("limit", [slow("superheat >= 5"), slow({"superheat": (5, 5)})])
def test_designs_that_break_a_limit_do_not_make_dryout_look_avoidable(limit):
    best = fb.optimize(maximize="duty", vary={"G": (100, 400)}, subject_to=limit, **EVAPORATOR)
    flux = brentq(lambda G: fb.rate(G=G, **EVAPORATOR).superheat.item() - 5, 200, 300, xtol=1e-3)
    assert float(best.G) == pytest.approx(flux, rel=1e-4)
    assert "Every design that meets the limits leaves this range" in best.attrs["report"]


@pytest.mark.slow
def test_dryout_still_bars_designs_where_the_limits_allow_a_wet_outlet():
    best = fb.optimize(maximize="x_out", vary={"G": (100, 400)}, subject_to="dp <= 1 bar", **EVAPORATOR)
    assert float(best.x_out) < 1
    assert "range_edge" in best.finding_kind


@pytest.mark.parametrize(
    "changes",
    [
        {"subject_to": "pumping_power <= 5 W"},
        {"subject_to": {"pumping_power": (None, "5 W")}},
        {"cases": {"full": {"subject_to": "pumping_power <= 5 W"}}},
        {"maximize": "pumping_power"},
        {"maximize": lambda r: r.h / r.pumping_power},
    ],
)
def test_an_unknown_result_is_named_with_those_that_there_are(changes):
    with pytest.raises(fb.InputError, match=r"no result 'pumping_power'.*There are h, dpdz"):
        search(**{"maximize": "h"} | changes)


def test_a_function_sees_an_input_at_the_ends_of_its_tolerance():
    """Closed form: the worse end is 10 from the vertex."""
    best = search(minimize=lambda r: (r.G - 250) ** 2, tolerances={"G": 10})
    assert (float(best.tolerant_G), float(best.tolerant_objective)) == pytest.approx((250, 100), rel=1e-4)


def test_batches_do_not_change_the_answer(monkeypatch):
    job = {"maximize": "h", "vary": {"G": range(100, 400, 5)}, "subject_to": "dpdz <= 4000"}
    job |= {"x": [0.3, 0.5, 0.7], "tolerances": {"G": 5, "x": 0.02}}
    whole = search(**job)
    monkeypatch.setattr(problem, "_MOST_POINTS", 100)
    xr.testing.assert_allclose(search(**job), whole, rtol=1e-9)


@pytest.mark.slow
def test_many_qualities_and_tolerances_take_little_memory():
    tolerances = dict.fromkeys(["G", "q", "D", "fin_height", "helix_angle", "apex_angle"], "1 %")
    job = {"maximize": "h", "vary": {"G": range(150, 400, 2)}, "x": np.linspace(0.2, 0.8, 1000)}
    search(**job)  # so that the compiler's memory is not counted
    tracemalloc.start()
    try:
        best = search(tolerances=tolerances, **job)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert float(best.tolerant_G) == 398
    assert peak < 125 * 65 * 1000 * 8  # less than one array over every design, corner and quality


def test_a_function_may_read_an_input_in_one_branch_only():
    best = search(minimize=lambda r: (r.G - 200) ** 2 if np.all(r.q > 5000) else r.h)
    assert float(best.G) == pytest.approx(200)


def test_a_lone_design_is_not_tried_far_outside_the_users_table():
    h = {fluid: fb.evaluate(CAVALLINI, G=250, **POINT | {"fluid": fluid}) for fluid in ("R134a", "R22")}
    table = interp1d([0, 1.01 * max(h.values())], [1, 2])
    best = search(maximize=lambda r: table(r.h), vary=None, G=250, fluid=list(h))
    assert float(best.h) == pytest.approx(max(h.values()))


def test_a_function_with_a_solver_of_its_own_is_not_taken_to_mix_the_designs():
    def cube_root(r):
        """It goes on until the slowest design has converged, so that the others gain digits."""
        root = np.full(r.dpdz.shape, 10.0)
        while np.abs(root**3 / r.dpdz - 1).max() > 1e-6:
            root += 0.5 * (r.dpdz / root**2 - root) / 3
        return root

    assert float(search(minimize=cube_root).G) == 100


def test_the_nearest_of_several_steps_in_a_function_is_said_to_hold_the_design():
    cases = {"cold": {}, "warm": {"T_sat": 283.15, "q": 2e4}}
    best = search(maximize=lambda r: np.where(r.dpdz > 4000, 0, r.h), cases=cases)
    assert "is held by a step" in best.attrs["report"]


def test_an_input_that_acts_through_a_limit_is_not_said_to_have_no_effect():
    best = search(minimize="G", vary={"G": (120, 400), "helix_angle": (5, 25)}, subject_to="h >= 7000")
    assert float(best.helix_angle) == 25
    assert "no_effect" not in best.finding_kind
    assert "helix_angle = 25° is on its upper bound" in best.attrs["report"]


def test_a_long_list_of_broken_limits_says_how_many_it_leaves_out():
    limits = ["dpdz <= 1", "h >= 1e6", "G <= 50", "helix_angle >= 60", "n_fins <= 3", "fin_height >= 1"]
    vary = {"G": (100, 400), "helix_angle": (5, 30), "n_fins": (45, 80), "fin_height": (1e-4, 2e-4)}
    assert " and 2 more." in search(maximize="h", vary=vary, subject_to=limits).attrs["report"]


def test_a_range_that_binds_only_somewhere_says_where():
    best = search(maximize="h", vary={"G": (60, 80)}, q=2e3, methods=CAVALLINI)
    assert "heat flux of at least 3 kW/m² where G is below 100" in best.attrs["report"]

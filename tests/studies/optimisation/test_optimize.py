"""Optima against exhaustive sweeps, and against formulas whose optimum is known."""

import runpy
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fastboil as fb

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

ROOT = Path(__file__).parents[3]
THOME, CAVALLINI = "boiling.thome_kattan_favrat_1997", "boiling.cavallini_1999"
LIN, CHOI = "boiling.kedzierski_lin_2023", "friction.choi_1999"
TUBE = fb.Microfin(D=8.92e-3, fin_height=0.2e-3, n_fins=60, helix_angle=18, apex_angle=50)
STATE = {"fluid": "R134a", "T_sat": 278.15}
POINT = STATE | {"G": 300, "x": 0.5, "q": 1e4}
FINS = {"n_fins": (36, 86), "helix_angle": (5, 35)}
EVERY_FIN = replace(TUBE, n_fins=range(36, 87), helix_angle=np.arange(5, 35.1, 0.5))


@fb.correlation("boiling", tubes=fb.Microfin)
def peaked_for_optimisation(flow, sat, tube):
    return 9000 - (tube.n_fins - 57.3) ** 2 - 3 * (tube.helix_angle - 16.125) ** 2


def optimize(methods, **changes):
    return fb.optimize(methods, **{"tube": TUBE, "vary": FINS, "maximize": "h", **POINT} | changes)


def findings(best):
    return set(zip(best.finding_kind.values, best.finding_subject.values, strict=True))


def in_range(ds):
    return (ds.h_flags == 0).all("h_method") & (ds.dpdz_flags == 0).all("dpdz_method")


def test_an_interior_peak_is_found_with_a_whole_number_of_fins_and_no_warning():
    with warnings.catch_warnings(action="error"):
        best = optimize(peaked_for_optimisation)
    assert best.n_fins.dtype.kind == "i"
    assert int(best.n_fins) == 57  # the vertex of the parabola, rounded
    assert float(best.helix_angle) == pytest.approx(16.125, abs=0.01)
    assert best.sizes["finding"] == 0


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("methods", [[THOME], [CAVALLINI], [THOME, CAVALLINI, LIN]])
def test_the_optimum_is_that_of_an_exhaustive_sweep(methods, robust):
    ds = fb.sweep([*methods, CHOI], tube=EVERY_FIN, **POINT).compute()
    h = ds.h.min("h_method") if robust else ds.h.mean("h_method")
    h = h.where(in_range(ds) & (ds.dpdz.squeeze() <= 7000))
    expected = h.isel(h.argmax(...))
    best = optimize([*methods, CHOI], robust=robust, subject_to={"dpdz": (None, 7000)})
    assert int(best.n_fins) == int(expected.n_fins)
    assert float(best.h) == pytest.approx(float(expected), rel=1e-9)


def test_the_higher_of_two_distant_peaks_is_found():
    point = STATE | {"x": 0.39, "q": 1.5e4}
    tube = replace(TUBE, n_fins=range(30, 91), fin_height=np.linspace(1e-4, 3e-4, 11))
    ds = fb.sweep([LIN, CHOI], tube=tube, G=np.linspace(80, 700, 63), **point).compute()
    on_grid = float(ds.h.where(in_range(ds) & (ds.dpdz <= 4000)).max())
    vary = {"n_fins": (30, 90), "G": (80, 700), "fin_height": (1e-4, 3e-4)}
    best = fb.optimize([LIN, CHOI], tube=TUBE, maximize="h", vary=vary, subject_to="dpdz <= 4000", **point)
    assert on_grid <= float(best.h) <= 1.02 * on_grid
    assert float(best.dpdz) <= 4000


def test_a_sequence_of_qualities_gives_the_mean_that_a_sweep_gives():
    x = [0.8, 0.2, 0.3, 0.6]
    best = optimize(THOME, x=x)
    tube = replace(TUBE, n_fins=int(best.n_fins), helix_angle=float(best.helix_angle))
    expected = fb.quality_mean(fb.sweep(THOME, tube=tube, **POINT | {"x": x}))
    assert float(best.h) == pytest.approx(expected.h.values.item(), rel=1e-12)


def test_an_optimum_on_a_bound_is_exactly_on_it_and_says_so():
    with pytest.warns(fb.OptimumWarning, match="helix_angle = 27.123° is on its upper bound"):
        best = optimize(THOME, vary={"n_fins": (40, 70), "helix_angle": (7, 27.123)})
    assert (int(best.n_fins), float(best.helix_angle)) == (70, 27.123)
    assert findings(best) == {("bound", "n_fins"), ("bound", "helix_angle"), ("helix_angle", "helix_angle")}
    assert "Oh and Bergles" in best.attrs["report"]


def test_it_stays_in_the_published_range_unless_told_otherwise():
    best = optimize(THOME)
    assert (int(best.n_fins), float(best.helix_angle), int(best.h_flags)) == (80, 30, 0)  # the paper's limits
    assert {("range_edge", "n_fins"), ("range_edge", "helix_angle")} <= findings(best)
    with pytest.warns(fb.RangeWarning, match="extrapolation"):
        free = optimize(THOME, in_range_only=False)
    assert (int(free.n_fins), float(free.helix_angle), int(free.h_flags)) == (86, 35, fb.Flag.OUT_OF_RANGE)


def test_the_fins_must_fit_even_outside_the_range():
    best = optimize(CAVALLINI, vary={"n_fins": (40, 400)}, in_range_only=False)
    assert int(best.n_fins) == int(np.pi * 8.92 / (2 * 0.2 * np.tan(np.radians(25))))  # the circumference
    assert ("edge", "n_fins") in findings(best)


def test_an_input_without_effect_keeps_the_tubes_value_and_is_not_said_to_be_on_a_bound():
    with pytest.warns(fb.NoEffectWarning, match="helix_angle has no effect on h"):
        best = optimize(LIN)
    assert float(best.helix_angle) == 18
    assert {kind for kind, name in findings(best) if name == "helix_angle"} == {"no_effect"}


def test_disagreement_gives_each_methods_own_best():
    with pytest.warns(fb.OptimumWarning, match="disagree"):
        best = optimize([CAVALLINI, LIN], robust=True)
    ds = fb.sweep([CAVALLINI, LIN], tube=EVERY_FIN, **POINT).compute()
    h = ds.h.where((ds.h_flags == 0).all("h_method")).max("helix_angle")
    assert best.own_n_fins.values.tolist() == h.idxmax("n_fins").values.tolist()
    np.testing.assert_allclose(best.own_h, h.max("n_fins"), rtol=1e-9)
    assert float(best.h) == float(best.h_by_method.min())
    assert not {kind for kind, _ in findings(optimize([THOME, CAVALLINI]))} & {"disagreement"}


def test_a_limit_that_binds_is_met_and_reported():
    best = optimize([THOME, CHOI], vary={"G": (100, 500)}, subject_to=["dpdz <= 5 kPa/m", "G > 120"])
    assert 5000 * (1 - 1e-6) < float(best.dpdz) <= 5000
    assert fb.evaluate(CHOI, tube=TUBE, **POINT | {"G": float(best.G)}) == pytest.approx(float(best.dpdz))
    assert findings(best) == {("limit", "G")}


def test_a_varied_input_can_be_the_objective():
    best = optimize(
        CAVALLINI, maximize=None, minimize="n_fins", vary={"n_fins": (30, 90)}, subject_to="h>=7000"
    )
    h = fb.evaluate(CAVALLINI, tube=replace(TUBE, n_fins=int(best.n_fins) + np.array([-1, 0])), **POINT)
    assert h[0] < 7000 <= h[1]


def test_values_to_choose_from():
    best = optimize(peaked_for_optimisation, vary={"n_fins": range(40, 81, 10), "helix_angle": [8, 15, 18]})
    assert (int(best.n_fins), float(best.helix_angle)) == (60, 15)


@pytest.mark.parametrize(
    ("changes", "named"),
    [({"subject_to": "dpdz <= 100"}, "dpdz <= 0.1 kPa/m"), ({"G": 700}, "mass flux from 100 to 501")],
)
def test_nothing_feasible_gives_nan_and_the_cause(changes, named):
    with pytest.warns(fb.OptimumWarning, match=f"No feasible design.*{named}"):
        best = optimize([THOME, CHOI], **changes)
    assert not best.feasible
    assert np.isnan([best.n_fins, best.h]).all()
    assert int(best.h_flags) != 0
    front = optimize([THOME, CHOI], minimize="dpdz", **changes)
    assert front.sizes["design"] == 0


def test_a_family_leaves_out_the_methods_that_are_out_of_range_and_says_so():
    best = optimize("boiling", G=550, vary={"n_fins": (50, 70)})
    assert best.feasible
    assert THOME not in best.h_method
    assert THOME in "".join(best.finding_text.values[best.finding_kind.values == "left_out"])


def test_the_front_is_as_good_as_an_exhaustive_sweep():
    inputs = {"minimize": "dpdz", "vary": {"n_fins": (40, 80), "G": (100, 450)}}
    front = optimize([CAVALLINI, CHOI], **inputs)
    tube = replace(TUBE, n_fins=range(40, 81))
    ds = fb.sweep([CAVALLINI, CHOI], tube=tube, **POINT | {"G": np.linspace(100, 450, 141)}).compute()
    h, dpdz = ds.h.values.ravel(), ds.dpdz.values.ravel()
    reachable = np.array([h[dpdz <= limit * (1 + 1e-12)].max() for limit in front.dpdz.values])
    assert front.sizes["design"] > 50
    assert (front.h.values >= 0.99 * reachable).all()
    assert (float(front.h.max()), float(front.dpdz.min())) == pytest.approx((h.max(), dpdz.min()))
    assert (np.sign(np.diff(front.h)) == np.sign(np.diff(front.dpdz))).all()  # none beats another


@pytest.mark.slow
def test_the_same_request_gives_the_same_front():
    inputs = {"minimize": "dpdz", "vary": {"n_fins": (40, 80), "G": (100, 450)}}
    assert optimize([CAVALLINI, CHOI], **inputs).identical(optimize([CAVALLINI, CHOI], **inputs))


def test_a_rated_objective_matches_an_exhaustive_rating():
    job = STATE | {"G": 250, "x_in": 0.2, "length": 2, "T_wall": 279.15, "steps": 6}
    every = fb.rate([THOME, CHOI], tube=replace(TUBE, n_fins=range(36, 87)), **job).squeeze()
    limit = float(every.dp.sel(n_fins=63)) + 1
    duty = every.duty.where((every.duty_flags == 0) & (every.dp_flags == 0) & (every.dp <= limit))
    vary = {"n_fins": (36, 86)}
    best = fb.optimize(
        [THOME, CHOI], tube=TUBE, maximize="duty", vary=vary, subject_to={"dp": (0, limit)}, **job
    )
    assert int(best.n_fins) == int(duty.idxmax()) == 63
    assert float(best.duty) == pytest.approx(float(duty.max()), rel=1e-9)


def test_a_rating_stops_at_the_edge_of_the_range_along_the_tube():
    job = STATE | {"G": 200, "x_in": 0.3, "q": 1e4, "steps": 4}
    best = fb.optimize(THOME, tube=TUBE, maximize="duty", vary={"length": (1, 9)}, **job)
    assert 0.85 <= float(best.x_out) < 0.95  # the middle of the last step is at the method's 0.85
    assert "quality from 0.15 to 0.85" in best.attrs["report"]


def test_a_single_phase_methods_range_binds_only_if_it_is_named():
    ribs = "single_phase.ravigururajan_bergles_1985"
    job = STATE | {"G": 300, "x_in": 0.7, "superheat": 3, "T_wall": 283, "steps": 3}
    job |= {"tube": TUBE, "minimize": "length"}
    best = fb.optimize(CAVALLINI, vary={"n_fins": (40, 80)}, **job)  # 18° is below the 27° of its range
    assert int(best.n_fins) == 80
    assert ("out_of_range", ribs) in findings(best)
    assert int(best.length_flags) == fb.Flag.OUT_OF_RANGE
    assert f"edge of the range of {ribs}" in fb.optimize([CAVALLINI, ribs], vary=FINS, **job).attrs["report"]


def test_a_range_that_every_design_leaves_at_the_end_bars_none_but_one_left_throughout_does():
    job = STATE | {"G": 300, "x_in": 0.7, "superheat": 3, "T_wall": 283, "steps": 6, "tube": TUBE}
    job |= {"minimize": "length", "vary": {"n_fins": (50, 60)}}
    assert "Every design leaves this range somewhere" in fb.optimize(THOME, **job).attrs["report"]
    assert not fb.optimize(THOME, **job | {"G": 700}).feasible


def test_a_compiled_search_agrees_with_a_rating_under_numpy():
    job = STATE | {"G": 250, "x_in": 0.2, "x_out": 0.8, "T_wall": 280.15, "steps": 20}
    best = fb.optimize(THOME, tube=TUBE, minimize="length", vary={"n_fins": (40, 80)}, **job)
    every = fb.rate(THOME, tube=replace(TUBE, n_fins=range(40, 81)), **job).squeeze()
    length = every.length.where(every.length_flags == 0)
    assert int(best.n_fins) == int(length.idxmin())
    assert float(best.length) == pytest.approx(float(length.min()), rel=1e-7)


@fb.correlation("boiling", tubes=fb.Microfin)
def level_from_twelve_degrees(flow, sat, tube):
    return 100 * np.minimum(tube.helix_angle, 12)


@pytest.mark.parametrize(("own", "expected"), [(18, 18), (8, 21)])
def test_a_plateau_is_not_taken_for_an_optimum_on_a_bound(own, expected):
    tube = replace(TUBE, helix_angle=own)
    best = optimize(level_from_twelve_degrees, tube=tube, vary={"helix_angle": (6, 30)})
    assert float(best.helix_angle) == expected  # the tube's own value, or else the middle
    assert set(findings(best)) == {("plateau", "helix_angle")}
    assert "from about 12° to 30°" in best.attrs["report"]


def test_a_given_area_ratio_that_cannot_follow_the_fins_is_reported():
    fixed, finding = replace(TUBE, area_ratio=1.6), ("area_ratio", "area_ratio")
    assert finding in findings(optimize(LIN, tube=fixed))
    assert finding not in findings(optimize(LIN))
    assert finding not in findings(optimize(CAVALLINI, tube=fixed))  # it takes its area from the fins


def test_measurements_of_boiling_are_not_cited_against_a_condenser():
    found = findings(optimize("condensation.cavallini_2009", T_sat=313.15))
    assert ("range_edge", "helix_angle") in found
    assert ("helix_angle", "helix_angle") not in found


def test_a_family_falls_back_on_estimates_and_says_so():
    tape = fb.TwistedTape(D=12e-3, twist_ratio=4, thickness=4e-4)
    best = optimize("boiling", tube=tape, vary={"twist_ratio": (3, 8)})
    assert ("estimate", "h") in findings(best)
    assert int(best.h_flags) == fb.Flag.ESTIMATE


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vary": {"n_fin": (40, 80)}}, "Did you mean 'n_fins'"),
        ({"vary": {"n_fins": (80, 40)}}, "the lower first"),
        ({"vary": {"n_fins": (40.2, 40.8)}}, "whole numbers"),
        ({"vary": {"n_fins": range(10**15)}}, "too many"),
        ({"vary": {"fin_height": (0.1, 0.3)}}, "millimetres"),
        ({"vary": {}}, "bounds by name"),
        ({"maximize": None}, "objectives"),
        ({"minimize": "h"}, "twice"),
        ({"maximize": "dpdz"}, "Add a friction method"),
        ({"maximize": "duty"}, "Give x_in"),
        ({"maximize": "G"}, "Put it in vary"),
        ({"G": [100, 200]}, "sweep and best"),
        ({"x": [0.2, 1.2]}, "from 0 to 1"),
        ({"T_sat": 5}, "°C"),
        ({"robust": "yes"}, "True or False"),
        ({"seed": -1}, "seed"),
        ({"subject_to": "h >= __import__('os')"}, "must be a number"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(fb.InputError, match=message):
        optimize(THOME, **changes)


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
@pytest.mark.parametrize("method", [THOME, peaked_for_optimisation])
def test_an_optimum_survives_saving_with_or_without_findings(tmp_path, method, suffix):
    best = optimize(method)
    fb.save(best, tmp_path / f"best{suffix}")
    with fb.open_result(tmp_path / f"best{suffix}") as opened:
        assert int(opened.n_fins) == int(best.n_fins)
        assert findings(opened) == findings(best)


def test_stored_results_still_open():
    with fb.open_result(ROOT / "tests/formats/optimum-v1.nc") as best:
        assert (int(best.n_fins), float(best.helix_angle)) == (80, 30)
        assert ("range_edge", "n_fins") in findings(best)
        assert fb.plot(best).axes
    assert fb.plot(ROOT / "tests/formats/pareto-v1.nc").axes


def test_the_example_of_a_users_own_optimiser_beats_a_grid():
    example = runpy.run_path(str(ROOT / "examples/own_optimiser.py"))
    found = example["main"]()
    grid = np.reshape(np.meshgrid(range(40, 81, 4), np.linspace(1e-4, 3e-4, 9), range(100, 501, 20)), (3, -1))
    allowed = example["gradient"](grid)[0] <= example["MOST_DPDZ"]
    assert found.fun <= example["cost"](grid)[allowed].min() < 0
    assert example["gradient"](found.x) <= example["MOST_DPDZ"]


@pytest.mark.parametrize(("limit", "n_fins"), [("n_fins < 60", 59), ("n_fins <= 60", 60)])
def test_a_strict_limit_excludes_its_end(limit, n_fins):
    best = optimize(CAVALLINI, subject_to=limit)
    assert int(best.n_fins) == n_fins
    assert f"the limit {limit}." in best.attrs["report"]

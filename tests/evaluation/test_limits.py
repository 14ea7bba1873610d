"""What flag 0 promises: every method is bounded, and physics bounds them all."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import fastboil as fb
from fastboil.correlations.regime.transitions import dryout_qualities_wojtan
from fastboil.correlations.shared import crisis
from fastboil.correlations.shared.groups import Co, h_cooper, h_liquid
from fastboil.correlations.shared.plain_tube import h_plain_boiling
from fastboil.declarations.basis import FIN_TIP, NOMINAL, TRUE_AREA
from fastboil.declarations.flow import Flow
from fastboil.declarations.fluid_kinds import kind_of_fluid
from fastboil.declarations.limits import AUTHORS, FASTBOIL, PHYSICS, USER
from fastboil.declarations.registry import built_in_methods, find_method
from fastboil.evaluation.bound import Bound
from fastboil.evaluation.ranges import in_authors_data, interval_of, limits_of
from fastboil.flags import Flag
from fastboil.fluids import get_fluid
from fastboil.quantities import QUANTITIES

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.UnconfirmedWarning")
FINS = fb.Microfin(8.92e-3, 0.2e-3, 60, 18, 50)
BASE = {"fluid": "R134a", "T_sat": 278.15, "tube": fb.Plain(8e-3), "G": 300.0, "x": 0.5, "q": 1e4}
WARM = {"T_sat": 313.15, "q": None, "dT": 5.0}
STEAM = {"fluid": "water", "T_sat": None, "p_sat": 1e7, "G": 1000.0, "orientation": "vertical"}
GUNGOR = "boiling.gungor_winterton_1987"
FIGURES = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "limits_in_figures.py"))


def run(method, **changed):
    return fb.evaluate(method, **(BASE | changed), return_flags=True)


@pytest.mark.parametrize("method", built_in_methods(), ids=lambda method: method.name)
def test_every_method_is_bounded_in_everything(method):
    for kind in method.tubes:
        limits = [limit for limit, kinds in limits_of(method).items() if kind in kinds]
        below, above = (
            {name for limit in limits if np.isfinite(getattr(limit, end)) for name in limit.name.split(" / ")}
            for end in ("low", "high")
        )
        for declared in method.valid.values():
            below.update(declared.stands_for if np.isfinite(declared.low) else ())
            above.update(declared.stands_for if np.isfinite(declared.high) else ())
        fields = {name for name in kind.__dataclass_fields__ if name in QUANTITIES}
        assert {"D", "G", "x", "q", *fields} - {"D_outer", "wall_thickness"} <= below & above
        assert "p_r" in above
        assert ("p_r" in below) == (not method.single_phase)
        assert any(limit.text.startswith("the fluids") for limit in limits) == (not method.single_phase)
        assert "Pr" in below & above or method.family != "single_phase"
        assert {limit.whose for limit in limits} <= {AUTHORS, FASTBOIL, PHYSICS}


@pytest.mark.parametrize(
    ("method", "inside", "change", "reason"),
    [
        (GUNGOR, {"x": 0.05, "q": 3e5}, {"q": 4e5}, "below burnout"),
        (GUNGOR, {"G": 500.0, "q": 2e4}, {"x": 0.97}, "before dryout"),
        (GUNGOR, {"fluid": "R134a"}, {"fluid": "CO2"}, "the fluids"),
        (GUNGOR, {"inclination": 90}, {"inclination": -90}, "only if it is upward"),
        ("boiling.kandlikar_1990", STEAM | {"x": 0.2, "q": 4e5}, {"x": 0.9}, "before dryout"),
        ("boiling.kandlikar_1990", {}, {"tube": fb.Plain(0.1e-3)}, r"D from 0.003 .*fastboil's own"),
        ("boiling.liu_winterton_1991", {}, {"tube": fb.Plain(0.2)}, r"D from 0.003 .*fastboil's own"),
        (
            "boiling.hamilton_2008",
            {"tube": FINS, "G": 120.0},
            {"fluid": "water", "T_sat": 373.15},
            "the fluids",
        ),
        ("boiling.wu_2013", {"tube": FINS, "fluid": "CO2"}, {"x": 0.999}, "before dryout"),
        ("boiling.wojtan_2005", {}, {"fluid": "ammonia", "T_sat": 233.15, "x": 0.72}, "speed of sound"),
        (
            "condensation.cavallini_2000",
            WARM | {"tube": FINS},
            {"tube": FINS.with_numbers({"helix_angle": 80.0})},
            "helix",
        ),
        ("condensation.shah_1979", WARM, {"G": 20.0}, "not stratified"),
        ("condensation.thome_2003", WARM, {"G": 1200.0}, "G from 24 to 1022"),
        (
            "condensation.shah_2009",
            WARM | {"G": 15.0, "inclination": -90},
            {"inclination": 90},
            "carry the condensate",
        ),
        ("boiling.shah_2022", {"tube": fb.Plain(2e-3)}, {"tube": fb.Plain(0.2e-3)}, "fastboil's own"),
        ("boiling.hamilton_2008", {"tube": FINS}, {"T_sat": 358.15, "x": 0.4}, "0.8 of a plain tube's h"),
        (
            "condensation.cavallini_2000",
            WARM | {"tube": FINS},
            {"T_sat": 258.15, "G": 800.0},
            "h over that of a plain tube",
        ),
        (
            "condensation.kedzierski_kim_1998",
            WARM | {"tube": fb.TwistedTape(9.62e-3, 4.15, 0.5e-3)},
            {"G": 60.0, "dT": 10.0},
            "0.5 of a plain tube's h",
        ),
        ("boiling.cavallini_1999", {"tube": FINS, "q": 1e3}, {"G": 60.0}, "where G is below 100"),
        ("friction.choi_1999", {"tube": FINS}, {"q": 20.0}, "0.8 of a plain tube"),
        ("void.rouhani_axelsson_1970", {"inclination": -30}, {"inclination": -90}, "only if it is upward"),
    ],
)
def test_a_point_beyond_a_limit_is_flagged_and_the_warning_says_why(method, inside, change, reason):
    assert run(method, **inside)[1] == 0
    assert run(method, **(inside | change))[1] == Flag.OUT_OF_RANGE
    with pytest.warns(fb.RangeWarning, match=reason):
        fb.evaluate(method, **(BASE | inside | change))


@pytest.mark.parametrize(
    ("method", "change"),
    [
        ("single_phase.gnielinski_1976", {"fluid": "water", "T_sat": 313.15, "G": 1000.0}),
        ("single_phase.gnielinski_1976", {"fluid": "water", "T_sat": 278.15, "G": 8000.0}),
        ("single_phase.dittus_boelter_1930", {"fluid": "water", "T_sat": 313.15, "tube": fb.Plain(0.2)}),
        ("friction.petukhov_1970", {"fluid": "water", "T_sat": 313.15, "G": 1000.0}),
        ("single_phase.ravigururajan_bergles_1985", {"tube": fb.Corrugated(25e-3, 3e-3, 50e-3)}),
        ("friction.ravigururajan_bergles_1985", {"tube": fb.Microfin(15e-3, 0.8e-3, 10, 35, 50)}),
    ],
)
def test_one_phase_is_in_range_wherever_its_published_groups_are(method, change):
    assert run(method, x=0.0, **change)[1] == 0


def test_a_viscous_liquid_is_judged_by_its_prandtl_number():
    oil = {"rho_l": 880, "rho_v": 1, "mu_l": [0.02, 0.2], "mu_v": 1e-5, "k_l": 0.14, "k_v": 0.02}
    oil |= {"cp_l": 2000, "cp_v": 1500}  # Pr is 286 and 2857, and Gnielinski's range ends at 2000
    result = fb.sweep("single_phase.gnielinski_1976", fluid=oil, tube=fb.Plain(0.1), G=9000)
    assert result.h_flags.values.ravel().tolist() == [0, 1]


def test_a_published_ratio_or_diameter_replaces_the_envelope_of_what_it_bounds():
    largest = fb.Microfin(16.7e-3, 0.5e-3, 60, 18, 50)  # 15.7 mm at the tips, with fins of 0.032 of that
    assert run("condensation.cavallini_2009", **WARM, tube=largest)[1] == 0


@pytest.mark.parametrize("basis", [NOMINAL, FIN_TIP, TRUE_AREA])
def test_the_quick_plain_tube_is_cooper_or_shahs_convection(basis):
    """Identity with the usual forms; the first point is nucleate, and the second convective."""
    sat = get_fluid("R134a").at(T_sat=278.15)
    flow = Flow(FINS.D, {"G": np.array([100.0, 500.0]), "x": 0.4, "q": 1e4})
    nucleate, convective = h_cooper(flow.q, sat), 1.8 * Co(flow, sat) ** -0.8 * h_liquid(flow, sat)
    np.testing.assert_allclose(h_plain_boiling(flow, sat, FINS, basis), [nucleate, convective[1]])


def test_finned_friction_is_held_against_the_catalogues_plain_tube():
    q = np.geomspace(1, 1e4, 60)
    dpdz, flags = run("friction.choi_1999", tube=FINS, q=q, dpdz_multiplier=3)
    ratio = dpdz / 3 / run("friction.muller_steinhagen_heck_1986", tube=fb.Plain(FINS.D))[0]
    assert set(flags[ratio < 0.8]) == {1}
    assert set(flags[ratio > 0.83]) == {0}


def test_the_criteria_of_burnout_and_dryout():
    sat, flow = get_fluid("R134a").at(T_sat=293.15), Flow(8e-3, {"G": 500.0, "q": 3e4, "x": 0.5})
    # Separately worked values.
    assert crisis.q_pool_limit(get_fluid("R134a").at(T_sat=278.15)) == pytest.approx(358e3, rel=2e-3)
    q_chf = crisis.Bo_katto_ohno(flow, sat, 250) * 500 * sat.h_lv
    assert q_chf == pytest.approx(78049, rel=1e-3)
    # Identities: that tube dries at its outlet, and the map has the same onset.
    x_out = 4 * 250 * q_chf / (500 * sat.h_lv)
    assert crisis.x_dryout_katto_ohno(flow.at(q=q_chf, x=x_out), sat) == pytest.approx(x_out)
    assert crisis.x_dryout_wojtan(flow, sat) == pytest.approx(dryout_qualities_wojtan(flow, sat)[0])


@pytest.mark.parametrize("method", [GUNGOR, "boiling.liu_winterton_1991", "condensation.cavallini_2006"])
@pytest.mark.parametrize("heat", [{}, {"q": None, "dT": 4.0}])
def test_an_uncorrected_zeotrope_is_an_estimate_where_the_correction_matters(method, heat):
    case = {"fluid": "R454B", "x": np.linspace(0.02, 0.8, 12)} | heat
    for fluid in ("R454B", "R454C"):
        plain, flags = run(method, **(case | {"fluid": fluid}))
        corrected, after = run(method, **(case | {"fluid": fluid}), mixture_correction="on")
        np.testing.assert_array_equal(flags & Flag.ESTIMATE != 0, corrected < 0.95 * plain)
        assert not (after & Flag.ESTIMATE).any()
    with pytest.warns(fb.RangeWarning, match='mixture_correction="on"'):
        fb.evaluate(method, **(BASE | case | {"fluid": "R454C"}))


def test_a_zeotrope_that_cannot_be_corrected_is_an_estimate():
    @fb.correlation("condensation")
    def without_flow(flow, sat, tube):
        return 2000 * flow.dT**-0.25

    flags = [run(without_flow, **WARM, fluid=fluid, G=None)[1] for fluid in ("R134a", "R454C")]
    assert flags == [0, Flag.ESTIMATE]


def test_an_inclination_picks_the_orientation_point_by_point():
    level, upright = (run(GUNGOR, G=40.0, orientation=way)[0] for way in ("horizontal", "vertical"))
    assert level < upright
    np.testing.assert_allclose(run(GUNGOR, G=40.0, inclination=[0, 45, 46])[0], [level, level, upright])


def test_a_multiplier_acts_inside_the_solve_for_q():
    """Identity: q = h dT."""
    h = run(GUNGOR, h_multiplier=0.8)[0]
    assert h == pytest.approx(0.8 * run(GUNGOR)[0])
    assert run(GUNGOR, h_multiplier=0.8, q=None, dT=1e4 / h)[0] == pytest.approx(h)


def test_checks_hold_every_reason_for_a_flag():
    tape, sat = fb.TwistedTape(9.64e-3, 4.15, 0.5e-3), get_fluid("R454C").at(T_sat=278.15, x=0.98)
    checks = Bound(find_method(GUNGOR), sat, tape).checks(G=300.0, x=0.98, q=1e4)
    broken = [(limit.flag, limit.whose) for limit, check in checks.items() if check.broken]
    assert sorted(broken) == [(1, PHYSICS), (2, FASTBOIL), (2, FASTBOIL)]


def test_a_users_formula_has_only_the_limits_that_it_declares():
    @fb.correlation("friction", valid={"G": (100, 500)})
    def mine(flow, sat, tube):
        return flow.G

    assert [(limit.name, limit.whose) for limit in limits_of(mine)] == [("G", USER)]


def test_the_envelope_gives_the_end_that_the_authors_leave_open():
    thome = find_method("boiling.thome_kattan_favrat_1997")
    assert interval_of(thome, "n_fins", FINS) == (20, 80)
    assert in_authors_data(thome, get_fluid("R32"))
    assert not in_authors_data(thome, get_fluid("R290"))


def test_kinds_of_fluid():
    names = ("R1234ze(E)", "R454B", "R600a", "R744", "R717", "nitrogen", {"name": "oil", "mu_l": 0.1})
    kinds = ["halocarbons", "halocarbons", "hydrocarbons", "CO2", "ammonia", "cryogens", None]
    assert [kind_of_fluid(get_fluid(name)) for name in names] == kinds


def test_a_fluid_given_by_its_properties_is_judged_by_them():
    fluid = {"rho_l": 998, "rho_v": 1.2, "mu_v": 1.8e-5, "mu_l": [1e-3, 0.1]}
    result = fb.sweep("friction.lockhart_martinelli_1949", fluid=fluid, tube=fb.Plain(0.02), G=300, x=0.01)
    assert result.dpdz_flags.values.ravel().tolist() == [0, 1]


@pytest.mark.parametrize(
    ("slip", "question"),
    [
        (lambda: fb.Microfin(8.92e-3, 0.2e-3, 60, 0.314, 50), "radians"),
        (lambda: fb.Microfin(8.92e-3, 0.2e-3, 60, 18, [0.7, 0.87]), "radians"),
        (lambda: run(GUNGOR, G=0.015), "kg/s"),
        (lambda: run(GUNGOR, T_sat=None, p_sat=700), "kPa"),
    ],
)
def test_a_number_that_suggests_another_unit_gets_a_question(slip, question):
    with pytest.warns(fb.InputWarning, match=f"Is it in {question}"):
        slip()


@pytest.mark.parametrize("family", ["boiling", "condensation"])
def test_methods_with_flag_0_seldom_differ_fivefold(family):
    ratios = FIGURES["wide_space"](family, 500)
    assert ratios.size > 500
    assert (ratios > 5).mean() <= 0.05


@pytest.mark.parametrize("finned", [False, True])
def test_usual_tubes_have_a_boiling_method_in_range(finned):
    assert FIGURES["usual_tubes"]("boiling", finned, 200) >= 0.95


def test_many_usual_microfin_tubes_have_no_friction_method_in_range():
    """A regression pin of the share that has one, on a fifth of the points behind docs/validation.md."""
    assert FIGURES["usual_tubes"]("boiling", True, 200, "friction") == pytest.approx(0.47, abs=0.01)

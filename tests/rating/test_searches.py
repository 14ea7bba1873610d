"""The searches around the march: pinches, second roots, zones of zero length, and the causes of failure."""

import math

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import solve_bvp

import fastboil as fb
from fastboil import RatingFlag

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.RangeWarning")

PIPE = fb.Plain(D_outer=9.52e-3, wall_thickness=5e-4)
CONDENSER = {"fluid": "R134a", "tube": PIPE, "T_sat": 313.15, "x_in": 1, "m_refrigerant": 0.01, "length": 10}
CONDENSER |= {"secondary": "water", "T_secondary": 298.15, "h_secondary": 5000}
SHAH, CAVALLINI = "condensation.shah_2009", "boiling.cavallini_1999"


def fins(D, n_fins=60, apex_angle=50):
    return fb.Microfin(D, 0.2e-3, n_fins, 18, apex_angle, wall_thickness=3e-4)


COIL = {"fluid": "R410A", "tube": fins(8.92e-3), "x_in": 0.2, "T_outside": 293.15, "conductance_outside": 20}


def rate(methods, base, **inputs):
    return fb.rate(methods, **(base | inputs)).squeeze()


def water_enthalpy(T):
    return PropsSI("H", "P", 101325, "T", T, "Water")


@pytest.mark.parametrize("kg_per_hour", [10, 1, 1e-2, 1e-4])
def test_a_trickle_of_water_in_counter_flow_leaves_at_the_condensing_temperature(kg_per_hour):
    """Physical identity. The water's NTU runs from 40 to four million."""
    ds = rate(SHAH, CONDENSER, m_secondary=kg_per_hour / 3600)
    assert float(ds.T_secondary_out) == pytest.approx(313.15, abs=0.02)
    most = kg_per_hour / 3600 * (water_enthalpy(313.15) - water_enthalpy(298.15))
    assert float(ds.duty) == pytest.approx(most, rel=2e-3)
    assert ds["flags"] == RatingFlag.OUT_OF_RANGE  # of the method, at x = 1


def test_superheat_lets_a_trickle_of_water_pinch_at_the_dew_point():
    """Physical identity: the water meets the vapour at its dew point, and then takes its superheat."""
    ds = rate(SHAH, CONDENSER, x_in=None, T_in=333.15, m_refrigerant=1e-3, m_secondary=5e-4, length=30)
    p, dew = (PropsSI(name, "T", 313.15, "Q", 1, "R134a") for name in "PH")
    sensible = 1e-3 * (PropsSI("H", "P", p, "T", 333.15, "R134a") - dew)
    latent = 5e-4 * (water_enthalpy(313.15) - water_enthalpy(298.15))
    assert float(ds.duty) == pytest.approx(sensible + latent, rel=3e-3)


@pytest.mark.parametrize("ntu", [6, 12, 25, 80])
def test_a_pinched_counter_flow_agrees_with_a_boundary_value_solver(ntu):
    """Independent implementation: SciPy's. Friction grows with x, so it shows where the heat goes."""
    provenance, D, length, m = fb.methods()[0].provenance, 8.52e-3, 10.0, 0.08 / ntu
    h = fb.Method("condensation.steady", lambda flow, sat, tube: 4000 + 0 * flow.x, "", provenance)
    friction = fb.Method("friction.by_x", lambda flow, sat, tube: 4000 * flow.x, "", provenance)
    per_metre = math.pi / (1 / (4000 * D) + math.log(9.52 / 8.52) / (2 * 380) + 1 / (5000 * 9.52e-3))
    capacity = per_metre * length / ntu
    ds = rate([h, friction], CONDENSER, m_refrigerant=m, m_secondary=capacity / 4180, x_in=0.99)

    pressures = np.linspace(9.5e5, 10.2e5, 15)
    T_sat, liquid, vapour = (
        np.polynomial.Polynomial.fit(pressures, PropsSI(name, "P", pressures, "Q", end, "R134a"), 3)
        for name, end in (("T", 0), ("H", 0), ("H", 1))
    )

    def slopes(z, state):
        p, enthalpy, T_water = state[0] * 1e5, state[1] * 1e4, state[2]
        heat, x = per_metre * (T_sat(p) - T_water), (enthalpy - liquid(p)) / (vapour(p) - liquid(p))
        return np.array([-4000 * x / 1e5, -heat / m / 1e4, -heat / capacity])

    p_in = float(ds.p_in)
    inlet = [p_in / 1e5, (0.01 * liquid(p_in) + 0.99 * vapour(p_in)) / 1e4]
    z = np.linspace(0, length, 400)
    guess = np.repeat([[*inlet, 313.0]], z.size, axis=0).T
    found = solve_bvp(
        slopes, lambda a, b: [*(a[:2] - inlet), b[2] - 298.15], z, guess, tol=1e-6, max_nodes=9999
    )
    assert found.success
    assert float(ds.duty) == pytest.approx(m * 1e4 * (inlet[1] - found.y[1, -1]), rel=2e-3)
    assert float(ds.dp_friction) == pytest.approx(p_in - 1e5 * found.y[0, -1], rel=2e-3)


def test_a_long_evaporator_gets_its_slow_root_and_not_the_one_near_choking():
    """Physical identity: sizing a tube at that flow gives back the length. The other root is near G = 300."""
    job = {"fluid": "R290", "tube": fins(11.87e-3, 50, 40), "T_dew": 270.06, "T_liquid": 306.27}
    job |= {"superheat": 3.03, "T_outside": 278.73, "conductance_outside": 17}
    ds = rate(CAVALLINI, job, length=[28, 29, 30])
    assert (np.diff(ds.G) > 0).all()
    assert ds.G.max() < 200
    assert rate(CAVALLINI, job, G=ds.G.values).length.values == pytest.approx([28, 29, 30], rel=1e-3)


def test_an_ordinary_evaporator_is_not_said_to_choke():
    """Physical identity, as above."""
    job = {"fluid": "R134a", "tube": fb.Plain(7e-3), "T_dew": 263.15, "T_liquid": 313.15, "superheat": 8}
    job |= {"T_outside": 275.15, "conductance_outside": 14}
    ds = rate("boiling.shah_2022", job, length=5.9)
    assert float(rate("boiling.shah_2022", job, G=float(ds.G)).length) == pytest.approx(5.9, rel=1e-3)


def test_of_two_flows_for_a_duty_the_slower_is_taken_and_the_other_is_reported():
    """Brute force shows the second root, which has a wet outlet."""
    job = COIL | {"T_dew_out": 278.15}
    design = rate(CAVALLINI, job, G=200, superheat=3)
    sizes = {"duty": float(design.duty), "length": float(design.length)}
    with pytest.warns(fb.InputWarning, match="In 1 of 1 designs, more than one flow"):
        ds = rate(CAVALLINI, job, **sizes)
    assert (float(ds.G), float(ds.superheat)) == pytest.approx((200, 3), rel=0.02)
    assert RatingFlag.SECOND_SOLUTION in RatingFlag(ds["flags"].item())
    assert "more than one flow" in fb.explain(ds).to_string()
    # The remedy that the warning offers
    duties = rate(CAVALLINI, job, length=sizes["length"], G=[215, 900]).duty
    assert duties[0] > sizes["duty"] > duties[1]


def test_a_single_root_is_not_reported_as_two():
    ds = rate(CAVALLINI, COIL, T_dew_out=278.15, length=6, superheat=5)
    assert RatingFlag.SECOND_SOLUTION not in RatingFlag(ds["flags"].item())


@pytest.mark.parametrize(
    ("method", "job", "by", "at", "nudge", "result"),
    [
        (CAVALLINI, COIL | {"T_dew": 278.15, "G": 200}, "superheat", 0, 0.01, "length"),
        (CAVALLINI, COIL | {"T_dew": 278.15, "length": 6}, "superheat", 0, 0.05, "G"),
        (CAVALLINI, COIL | {"T_dew": 278.15, "G": 200}, "x_out", 1, -1e-3, "length"),
        (SHAH, CONDENSER | {"length": None, "m_secondary": 0.1}, "subcooling", 0, 0.01, "length"),
    ],
)
def test_an_outlet_on_the_saturation_line_has_the_slope_of_its_own_side(method, job, by, at, nudge, result):
    """Against a one-sided difference."""
    job = {name: value for name, value in job.items() if value is not None}
    prepared = fb.prepare(method, inputs=[by], outputs=[result], **job)
    expected = (prepared(at + 2.0 * nudge) - prepared(at + 1.0 * nudge)) / nudge
    assert np.ravel(prepared.gradient(float(at))[-1]) == pytest.approx([expected], rel=0.05)


@pytest.mark.parametrize("size", [{"G": 200}, {"length": 6}])
def test_a_zone_of_zero_length_raises_none_of_its_flags(size):
    """The single-phase defaults are out of range in this tube, as a little superheat shows."""
    job = COIL | {"T_dew": 278.15, "steps": 12} | size
    ds = rate(CAVALLINI, job, superheat=[0, 3])
    assert float(ds.length_vapour[0]) < 1e-4
    assert "ravigururajan" in fb.explain(ds.isel(superheat=[1])).to_string()
    assert "ravigururajan" not in fb.explain(ds.isel(superheat=[0])).to_string()


@pytest.mark.filterwarnings("ignore::fastboil.InputWarning")
def test_falling_into_a_gap_of_the_table_is_a_collapse_and_starting_in_it_is_not():
    """CoolProp has no conductivity for R32 vapour below 233 K."""
    job = COIL | {"fluid": "R32", "tube": fins(6.5e-3), "steps": 12}
    falling = rate(CAVALLINI, job, T_dew=265, G=np.linspace(300, 600, 16), length=16)
    assert set(falling["flags"].values[falling.dp.isnull()]) == {RatingFlag.PRESSURE_COLLAPSE}
    assert rate(CAVALLINI, job, T_dew=228, G=30, superheat=5)["flags"] == RatingFlag.NO_PROPERTIES


def test_a_method_that_reads_the_heated_length_finds_its_flow():
    """Physical identity."""
    job = {
        "fluid": "R134a",
        "T_sat": 278.15,
        "tube": fb.Plain(1e-3),
        "x_in": 0.3,
        "T_wall": 282,
        "length": 0.2,
    }
    x_out = float(rate("boiling.bertsch_2009", job, G=300).x_out)
    assert float(rate("boiling.bertsch_2009", job, x_out=x_out).G) == pytest.approx(300, rel=1e-4)


def test_a_profile_says_which_of_its_ends_are_copies():
    ds = rate(CAVALLINI, COIL, T_dew=278.15, G=200, length=3, steps=4, profiles=True)
    for name in ("z", "x", "p", "T", "h", "q", "dpdz", "void", "T_surface"):
        assert ("copy" in ds[name].attrs.get("comment", "")) == bool(ds[name][-1] == ds[name][-2]), name


@pytest.mark.filterwarnings("ignore::fastboil.InputWarning")
def test_a_jump_in_a_method_does_not_hide_the_slower_flow():
    """Brute force: this duty is met near G = 320, at a jump near 460, and near 580."""
    job = COIL | {"T_dew": 278.0, "T_outside": 289.4, "conductance_outside": 47.4, "length": 2.8}
    flows = np.arange(200, 620, 10)
    is_enough = rate(CAVALLINI, job, G=flows).duty.values > 1303.7
    assert np.count_nonzero(np.diff(is_enough)) == 3
    ds = rate(CAVALLINI, job, duty=1303.7)
    assert float(ds.G) == pytest.approx(flows[is_enough.argmax()], abs=10)
    assert RatingFlag.SECOND_SOLUTION in RatingFlag(ds["flags"].item())


@pytest.mark.filterwarnings("ignore::fastboil.InputWarning")
def test_too_small_a_coil_or_a_stream_is_not_blamed_on_choking():
    small = rate(CAVALLINI, COIL, T_dew=278.15, length=6, duty=5e3, steps=12)
    assert small["flags"] == RatingFlag.UNREACHABLE
    job = {"fluid": "R407C", "tube": PIPE, "T_dew": 273.0, "x_in": 0.2, "G": 160, "superheat": 5, "steps": 15}
    job |= {"secondary": "MEG-30%", "T_secondary": 278.1, "D_annulus": 0.016}
    starved = rate("boiling.shah_2022", job, m_secondary=[0.02, 0.03, 0.04])
    assert (starved["flags"] == RatingFlag.UNREACHABLE).all()

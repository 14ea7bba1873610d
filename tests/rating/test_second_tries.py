"""Designs whose first search finds no root, one for each way in which that happens.

Every expected value is a physical identity: a tube that is rated from its flow and its length must be found
again from its results.
"""

import pytest

import fastboil as fb
from fastboil import RatingFlag

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.RangeWarning", "ignore::fastboil.InputWarning")


def rate(job, **inputs):
    job = {"steps": 12} | job
    options = {
        name: value for name, value in (job | inputs).items() if name != "method" and value is not None
    }
    return fb.rate(job["method"], **options).squeeze()


def water(T, mass_flow, h):
    return {"secondary": "water", "T_secondary": T, "m_secondary": mass_flow, "h_secondary": h}


def fins(D):
    return fb.Microfin(D, 0.2e-3, 50, 18, 40, wall_thickness=4e-4)


def plain(D):
    return fb.Plain(D, wall_thickness=4e-4)


MOSTLY_LIQUID = {"method": "condensation.cavallini_2006", "fluid": "R125", "tube": fb.Plain(8.457e-3)}
MOSTLY_LIQUID |= {"p_sat": 4.443e5, "x_in": 0.7695, "T_wall": 242.68, "G": 1314, "length": 15.44}

NARROW_PEAK = {"method": "condensation.cavallini_2006", "fluid": "R152a", "tube": fb.Plain(7.006e-3)}
NARROW_PEAK |= {"p_sat": 9.572e5, "x_in": 0.8352, "T_outside": 300.52, "conductance_outside": 46.3}
NARROW_PEAK |= {"G": 644.5, "length": 22.09, "steps": 50}

BEYOND_A_JUMP = {"method": "boiling.liu_winterton_1991", "fluid": "R404A", "tube": fb.Plain(1.069e-3)}
BEYOND_A_JUMP |= {"p_sat": 4.025e5, "T_in": 259.39, "T_outside": 265.95, "conductance_outside": 84.2}
BEYOND_A_JUMP |= {"G": 51.26, "length": 0.06695}

BEYOND_A_GAP = {"method": "boiling.thome_kattan_favrat_1997", "fluid": "R170", "tube": fins(13.1e-3)}
BEYOND_A_GAP |= {"p_out": 70310, "T_in": 180.09, "T_outside": 186.55, "conductance_outside": 21.42}
BEYOND_A_GAP |= {"m_outside": 0.02577, "G": 50.55, "length": 18.8, "steps": 50}

FLASHING = {"method": "condensation.shah_2009", "fluid": "R236fa", "tube": plain(5.744e-3)}
FLASHING |= {"steps": 30}
FLASHING |= {"p_sat": 2.7857e5, "x_in": 0.4731, "G": 499, "length": 2.331, **water(294.2, 0.01732, 2222)}


@pytest.mark.parametrize(
    ("job", "asked"),
    [
        pytest.param(MOSTLY_LIQUID, "x_out", id="a flow above the scan"),
        pytest.param(NARROW_PEAK, "duty", id="a narrow peak of the duty"),
        pytest.param(BEYOND_A_JUMP, "duty", id="a jump in the method before the root"),
        pytest.param(BEYOND_A_GAP, "duty", id="slow flows at which the method has no value"),
    ],
)
def test_a_walk_finds_the_flow_that_the_scan_missed(job, asked):
    design = rate(job)
    found = rate(job, G=None, **{asked: float(design[asked])})
    assert float(found.G) == pytest.approx(job["G"], rel=1e-3)


def test_a_jump_below_the_root_is_no_second_solution():
    """Brute force: the duty passes this value twice, but once by a leap."""
    duty = float(rate(BEYOND_A_JUMP).duty)
    duties = rate(BEYOND_A_JUMP, G=[*range(10, 48), *range(56, 300, 8)]).duty.values
    assert abs(duties / duty - 1).min() > 0.005
    assert RatingFlag.SECOND_SOLUTION not in RatingFlag(
        rate(BEYOND_A_JUMP, G=None, duty=duty)["flags"].item()
    )


@pytest.mark.parametrize(
    "asked",
    [
        ("G", "x_out", "p_out"),
        ("duty", "x_out", "p_sat"),
        pytest.param(("duty", "x_out", "p_out"), marks=pytest.mark.slow),
    ],
    ids=" ".join,
)
def test_a_condenser_is_sized_although_flashing_undoes_much_of_its_work(asked):
    design = rate(FLASHING)
    unknown = {"G": None, "length": None, "p_sat": None}
    found = rate(FLASHING | unknown, **{name: float(design[name]) for name in asked}, profiles=True)
    for name in ("G", "length", "duty", "dp"):
        assert float(found[name]) == pytest.approx(float(design[name]), rel=0.01), name
    # The profile repeats the steps of the second try, so its last step lies next to the outlet.
    assert float(found.z[-2]) == pytest.approx(float(found.length), rel=0.01)


@pytest.mark.slow
def test_a_second_try_has_the_slopes_of_its_own_root():
    """Against a central difference."""
    design = rate(FLASHING)
    job = {name: value for name, value in FLASHING.items() if name not in ("method", "G", "length", "p_sat")}
    job |= {"p_out": float(design.p_out), "x_out": float(design.x_out), "steps": 12}
    length = fb.prepare(FLASHING["method"], inputs=["G"], outputs=["length"], **job)
    assert length.gradient(499.0)[-1] == pytest.approx(length(499.5) - length(498.5), rel=0.01)


def test_liquid_that_pinches_at_its_bubble_point_flashes_and_then_boils():
    """The water must enter at its given temperature, and the heat that it gives up must be the duty."""
    job = {"method": "boiling.thome_kattan_favrat_1997", "fluid": "R23", "tube": fins(6.915e-3), "steps": 50}
    job |= {"p_sat": 3.3336e6, "T_in": 282.06, "G": 1250, "length": 21, **water(289.55, 0.1707, 16265)}
    ds = rate(job, profiles=True)
    assert float(ds.x_in) < 0 < float(ds.x_out)
    assert float(ds.T_stream[-1]) == pytest.approx(289.55, abs=1e-3)
    assert float(ds.duty) == pytest.approx(0.1707 * 4193 * (289.55 - float(ds.T_stream[0])), rel=2e-3)


def test_a_second_try_does_not_leap_a_pinch_to_meet_the_outlet():
    """Beyond about 74 W, the pressure drop brings the refrigerant to the air's temperature on the way."""
    job = {"method": "condensation.shah_2009", "fluid": "R1234ze(E)", "tube": fb.Plain(4.39e-3), "steps": 30}
    job |= {"T_sat": 283.3036, "x_in": 0.5237, "T_outside": 282.0632, "conductance_outside": 345.7}
    sized = rate(job, duty=[73, 75.5, 76, 78], x_out=0.39)
    assert sized.length.notnull().values.tolist() == [True, False, False, False]
    assert (sized["flags"][1:] & RatingFlag.UNREACHABLE > 0).all()
    again = rate(job, G=float(sized.G[0]), length=float(sized.length[0]))
    assert float(again.duty) == pytest.approx(73, rel=0.01)

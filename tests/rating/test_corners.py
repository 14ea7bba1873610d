"""Corners of the march and of the searches that ordinary designs do not show in their results."""

import math

import pytest

import fastboil as fb
from fastboil.rating.design import Design
from fastboil.rating.marching.exchange import HeatLine
from fastboil.rating.marching.pinch import coupling_at
from fastboil.rating.marching.station import Station
from fastboil.rating.searches.first_flow import flows_to_scan
from fastboil.rating.searches.pressure import given_state
from fastboil.solving.prepare import model_of

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.RangeWarning")

BOILING, D = "boiling.gungor_winterton_1987", 8e-3
TUBE = {"fluid": "R134a", "tube": fb.Plain(D), "steps": 2}


def steady(name, h):
    provenance, is_single_phase = fb.methods()[0].provenance, name.startswith("single_phase")
    return fb.Method(
        name, lambda flow, sat, tube: h + 0 * flow.x, "", provenance, single_phase=is_single_phase
    )


def design_of(**inputs):
    """An evaporator with plain numbers in place of traced values."""
    model, numbers = model_of(
        BOILING, "R134a", fb.Plain(D), [], {"T_sat": 278, "x_in": 0.2, "steps": 2} | inputs
    )
    return Design(model.setup, numbers)


def test_a_wall_below_the_dew_point_is_wet_even_if_the_vapour_conducts_better():
    """Closed form, for so short a tube that the vapour keeps its temperature."""
    methods = [steady("condensation.steady", 200), steady("single_phase.steady", 500)]
    ds = fb.rate(methods, **TUBE, T_sat=313, T_in=333, G=100, length=1e-4, T_wall=[308, 318])
    wet, dry = 500 * (333 - 313) + 200 * (313 - 308), 500 * (333 - 318)
    assert ds.q_mean.values.ravel() == pytest.approx([wet, dry], rel=1e-3)


def test_an_unheated_tube_goes_on_after_its_pressure_drop_has_dried_it():
    """Physical identity: no heat crosses, and the dew point's enthalpy falls with the pressure."""
    ds = fb.rate(BOILING, **TUBE, T_sat=278, x_in=0.9999, G=300, length=3, q=0)
    assert ds.duty.item() == 0
    assert ds.x_out.item() > 1


def test_the_scan_of_a_short_tube_spans_25_to_1_around_the_typical_flow():
    """As the manual says. A long tube's scan ends at a slower flow, and starts five times below that."""
    short, long = (design_of(T_wall=283, x_out=0.9, length=length) for length in (0.1, 100))
    span = flows_to_scan(short, given_state(short))
    assert (math.exp(span.first), math.exp(span.last)) == pytest.approx((1 / 5, 5))
    span = flows_to_scan(long, given_state(long))
    assert span.last < 0
    assert math.exp(span.last - span.first) == pytest.approx(5)


@pytest.mark.parametrize(
    ("from_the_pinch", "share"), [(0, 0.5), (0.07, 0.5), (-0.07, 0.5), (0.17, 1), (-0.17, 1)]
)
def test_a_counter_flow_is_slowed_only_in_a_band_around_its_pinch(from_the_pinch, share):
    """By hand: an NTU of 18 is halved, within 0.2 % of 10 K and 3 % of a drift of 2 K, or 0.08 K."""
    water = {"secondary": "water", "T_secondary": 288, "m_secondary": 0.01, "h_secondary": 5000}
    design = design_of(**water, wall_thickness=5e-4, G=200, length=10).given(inlets_difference=10.0)
    start = Station._make(0.0 for _ in Station._fields)._replace(growth=1.8, drift=0.2)
    line = HeatLine(difference=-2 / 18 + from_the_pinch, conductance=50.0, inverse_capacity=0.0)
    slowed = coupling_at(design, line, start).slowed(line)
    # The heat with which the stream follows the drift is kept whole.
    assert slowed.per_metre == pytest.approx(50 * (-2 / 18 + share * from_the_pinch))


@pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")
def test_a_given_temperature_beyond_the_table_is_met_as_an_estimate():
    """An identity: the tube begins and ends where it was told to. The table ends at 160 K of superheat."""
    job = {"fluid": "ammonia", "tube": fb.Plain(8e-3), "G": 50, "steps": 30}
    heated = fb.rate("boiling.shah_2022", T_dew_out=260, x_in=0.3, superheat=190, q=1e4, **job)
    cooled = fb.rate("condensation.shah_2009", T_sat=300, T_in=500, x_out=0.5, q=1e4, profiles=True, **job)
    assert heated.T_out.item() == pytest.approx(450, abs=0.5)
    assert cooled["T"].isel(station=0).item() == pytest.approx(500, abs=0.5)
    assert heated["flags"].item() & cooled["flags"].item() & fb.RatingFlag.ESTIMATE


@pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")
@pytest.mark.parametrize("size", ["x_out", "duty"])
def test_parallel_flow_is_sized_where_only_the_falling_pressure_drives_the_heat(size):
    """An identity: sizing gives back the rated length. The water reaches the pinch in half of it."""
    job = {"fluid": "R134a", "tube": fb.Plain(4e-3), "T_sat": 300, "G": 600, "x_in": 0.2, "steps": 30}
    job |= {"secondary": "water", "arrangement": "parallel", "T_secondary": 320, "m_secondary": 5e-4}
    job |= {"h_secondary": 1500, "wall_thickness": 4e-4}
    rated = fb.rate("boiling.gungor_winterton_1987", length=2, **job).squeeze()
    assert rated.T_secondary_out < 300  # colder than the refrigerant at its inlet
    far_beyond = {"x_out": 0.95, "duty": 20 * float(rated.duty)}[size]
    sized = fb.rate(
        "boiling.gungor_winterton_1987", **{size: [float(rated[size]), far_beyond]}, **job
    ).squeeze()
    assert float(sized.length[0]) == pytest.approx(2, rel=0.01)
    assert sized["flags"][1] == fb.RatingFlag.UNREACHABLE


@pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")
def test_a_duty_in_parallel_flow_ends_in_the_boiling_zone():
    """An identity: a wet outlet has no vapour zone, and the sized tube gives the duty when it is rated."""
    job = {"fluid": "R134a", "tube": fb.Plain(6e-3), "p_out": 591360, "G": 210, "x_in": 0.2, "steps": 20}
    job |= {"secondary": "water", "arrangement": "parallel", "T_secondary": 303.3, "m_secondary": 3e-3}
    job |= {"h_secondary": 3000, "wall_thickness": 4e-4}
    sized = fb.rate("boiling.gungor_winterton_1987", duty=111.5, **job).squeeze()
    rated = fb.rate("boiling.gungor_winterton_1987", length=float(sized.length), **job).squeeze()
    assert sized.length_vapour == 0
    assert not sized["flags"] & fb.RatingFlag.PHASE_REVERSAL
    assert float(rated.duty) == pytest.approx(111.5, rel=5e-4)


@pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")
def test_a_duty_beyond_the_stream_is_unreachable_in_downflow():
    """The second law: the pressure rises, and the water would have to leave colder than 295 K."""
    job = {"fluid": "R134a", "tube": fb.Plain(6e-3), "T_sat": 295, "G": 44.5, "x_in": 0.05, "steps": 3}
    job |= {"secondary": "water", "arrangement": "parallel", "T_secondary": 306.456, "m_secondary": 1.1853e-3}
    job |= {"h_secondary": 3000, "wall_thickness": 4e-4, "inclination": -90}
    sized = fb.rate("boiling.gungor_winterton_1987", duty=56.8, **job)
    assert sized["flags"].item() == fb.RatingFlag.UNREACHABLE

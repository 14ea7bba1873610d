"""Measurements are `evaluate` divided by chosen ratios, so that each statistic is simple arithmetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fastboil as fb
from fastboil import compare
from fastboil.plots.parity import plot_parity

pytestmark = pytest.mark.filterwarnings("error::fastboil.FastboilWarning")

PLAIN, FINNED = "boiling.gungor_winterton_1987", "boiling.thome_kattan_favrat_1997"
FINS = {"fin_height": 2e-4, "n_fins": 60, "helix_angle": 18, "apex_angle": 50}
STATE = {"fluid": "R134a", "T_sat": 280.0, "q": 1e4}
X = [0.2, 0.4, 0.6, 0.95]


def value(method=PLAIN, **changed):
    inputs = STATE | {"tube": fb.Plain(8e-3), "G": 300, "x": X} | changed
    return fb.evaluate(method, **inputs, return_flags=True)[0]


@pytest.fixture
def frame():
    return pd.DataFrame(STATE | {"D": 8e-3, "G": 300, "x": X, "h": value()})


def test_statistics_over_all_points_and_those_in_range():
    tube = fb.Microfin(8e-3, **FINS)
    measured = value(FINNED, tube=tube) / [1.05, 0.85, 1.25, 0.5]  # x = 0.95 is out of range
    result = compare(pd.DataFrame({"x": X, "h": measured}), FINNED, **STATE, G="300 kg/m2s", tube=tube)
    expected = {"bias": -0.0875, "mad": 0.2375, "within_10": 1 / 4, "within_20": 2 / 4, "within_30": 3 / 4}
    expected |= {"count": 4, "count_in_range": 3, "bias_in_range": 0.05, "mad_in_range": 0.15}
    expected |= {"within_10_in_range": 1 / 3, "within_20_in_range": 2 / 3, "within_30_in_range": 1}
    assert {name: result[name].item() for name in expected} == pytest.approx(expected)
    assert result.predicted_flags.values.tolist() == [[0, 0, 0, fb.Flag.OUT_OF_RANGE]]
    assert result.out_of_range.startswith(
        f"1 of 4 points is outside the range of {FINNED}: vapour quality 0.95"
    )


def test_a_family_is_ranked_best_first(frame):
    result = compare(frame, "boiling")
    assert result.h_method[0] == PLAIN
    assert result.mad.size > 2
    assert (np.diff(result.mad) >= 0).all()


def test_pressure_gradients_need_no_heat_flux(frame):
    method = "friction.friedel_1979"
    frame = frame.assign(q=[1e4, np.nan, 1e4, np.nan], **{"dp/dz (kPa/m)": value(method) / 1100})
    result = compare(frame, method)
    assert (result.bias.item(), result["count"].item()) == (pytest.approx(0.1), 4)
    with pytest.raises(fb.InputError, match="one measured quantity"):
        compare(frame, ["boiling", "friction"])


def test_fluid_tube_state_and_heat_input_may_vary_by_row():
    h = [
        value(x=0.5),
        value(x=0.5, fluid="R410A", T_sat=None, p_sat=1e6, tube=fb.Plain(1e-2)),
        value(x=0.5, q=None, dT=3),
        value(FINNED, x=0.5, tube=fb.Microfin(9e-3, **FINS)),
    ]
    frame = pd.DataFrame(
        {
            "fluid": ["r-134a", "R410A", "R134a", "R134a"],
            "T_sat": [280, None, 280, 280],
            "p_sat": [None, 1e6, None, None],
            "q": [1e4, 1e4, None, 1e4],
            "dT": [None, None, 3, None],
            "D": [8e-3, 1e-2, 8e-3, 9e-3],
            "h": h,
        }
        | {name: [0, None, None, size] for name, size in FINS.items()}
    )
    result = compare(frame, [FINNED, PLAIN], G=300, x=0.5)
    assert result.h_method.values.tolist() == [PLAIN, FINNED]  # one point is no ground to be first
    assert result["count"].values.tolist() == [3, 1]
    np.testing.assert_allclose(result.mad, 0, atol=1e-9)
    assert result.predicted_flags.sel(h_method=PLAIN)[3] == fb.Flag.NOT_APPLICABLE


@pytest.mark.parametrize(
    "arguments",
    [FINS, {"tube": fb.Microfin(8e-3, **FINS)}, {"tube": {"Microfin": fb.Microfin(8e-3, **FINS)}}],
)
def test_labelled_tubes_take_the_fields_that_the_data_lack(frame, arguments):
    frame["tube"] = ["smooth", "plain", "microfin", "Micro-fin"]
    frame.loc[2:, "h"] = value(FINNED, tube=fb.Microfin(8e-3, **FINS))[2:]
    result = compare(frame, [PLAIN, FINNED], **arguments)
    assert result["count"].values.tolist() == [2, 2]
    np.testing.assert_allclose(result.mad, 0, atol=1e-9)


def test_a_finned_tube_is_never_taken_for_a_plain_one(frame):
    frame["tube"] = ["plain", "plain", "plain", "microfin"]
    with pytest.warns(fb.InputWarning, match="Row 4: the Microfin tube lacks fin_height"):
        assert compare(frame, PLAIN, tube=fb.Plain(8e-3))["count"] == 3
    assert compare(frame, PLAIN, only={"tube": "Plain"}).sizes["point"] == 3
    with pytest.warns(fb.FastboilWarning, match="'tube B' is taken as plain"):
        compare(frame.assign(tube="tube B"), PLAIN)


def test_bad_rows_keep_their_place_and_their_cause(frame):
    frame = pd.concat([frame, frame], ignore_index=True)
    frame.loc[0, "h"], frame.loc[1, "x"], frame.loc[2, "fluid"] = np.nan, 1.2, "R999"
    frame.loc[3, "T_sat"], frame.loc[4, "h"], frame.loc[5, "q"] = 500, -999, np.nan
    with pytest.warns(fb.InputWarning, match="6 of 8 rows") as caught:
        result = compare(frame, PLAIN)
    assert len(caught) == 1
    words = ["h is blank", "x must be", "Unknown fluid", "outside the table", "impossible", "needs q"]
    assert [word in cause for word, cause in zip(words, result.cause.values, strict=False)] == [True] * 6
    assert (result["count"].item(), result.bias.item()) == (2, pytest.approx(0))
    low, high = plot_parity(result.sel(h_method=PLAIN)).axes[0].get_xlim()
    assert 0 < 1e3 * low < frame.h[6:].min() < frame.h[6:].max() < 1e3 * high  # drawn in kW


def test_pressure_wins_over_a_nominal_temperature(frame):
    frame["p_sat"] = fb.saturation("R134a", T_sat=280.0).p
    assert compare(frame.assign(T_sat=280.3), PLAIN).mad < 1e-7
    with pytest.warns(fb.FastboilWarning, match=r"differs by up to 2\.0 K"):
        assert compare(frame.assign(T_sat=282.0), PLAIN).mad < 1e-7
    assert compare(frame.assign(T_sat=282.0), PLAIN, columns={"p_sat": None}).mad > 1e-3


@pytest.mark.parametrize(
    ("dropped", "arguments", "message"),
    [
        ("h", {}, "no column for h"),
        ("fluid", {}, "Give the fluid"),
        ("T_sat", {}, "Give T_sat or p_sat"),
        ("G", {}, "needs G"),
        ("D", {}, "lacks D"),
        ("D", {"D": 8}, "millimetres"),
        ("T_sat", {"T_sat": 5}, "°C"),
        ("G", {"G": [1, 2]}, "each of the 4 rows"),
        ([], {"G": 200}, "given as an argument, and differently"),
        ([], {"fluid": "R32"}, "given as an argument, and differently"),
        ([], {"Tsat": 280}, "Did you mean 'T_sat'"),
        ([], {"only": {"fluid": "R32"}}, "No row has fluid"),
    ],
)
def test_refusals(frame, dropped, arguments, message):
    with pytest.raises(fb.InputError, match=message):
        compare(frame.drop(columns=dropped), PLAIN, **arguments)


def test_a_stored_comparison_of_version_1_is_drawn():
    stored = fb.open_result(Path(__file__).parents[1] / "formats" / "comparison-v1.nc").load()
    axes = plot_parity(stored).axes[0]
    assert axes.get_title() == stored.h_method[0]
    drawn = np.concatenate([line.get_ydata() for line in axes.lines if line.get_linestyle() == "None"])
    np.testing.assert_allclose(1e3 * np.sort(drawn), np.sort(stored.predicted[0]))


def test_methods_lie_along_the_axis_that_a_sweep_has(frame):
    result = compare(frame, [PLAIN, "boiling.shah_1982"])
    assert result.bias.dims == ("h_method",)
    assert float(result.bias.sel(h_method=PLAIN)) == pytest.approx(0, abs=1e-12)
    assert compare(frame.assign(dpdz=2e3), "friction").bias.dims == ("dpdz_method",)


def test_orientation_may_vary_by_row(frame):
    words = ["horizontal", "Vertical"] * 2
    level, upright = value(G=50), value(G=50, orientation="vertical")
    assert (level < 0.95 * upright).all()
    frame = frame.assign(G=50, orientation=words, h=np.where([True, False] * 2, level, upright))
    assert compare(frame, PLAIN).mad.item() == pytest.approx(0, abs=1e-12)
    with pytest.raises(fb.InputError, match="orientation is given as an argument"):
        compare(frame, PLAIN, orientation="vertical")
    with pytest.raises(fb.InputError, match="one orientation"):
        fb.fit(frame, PLAIN)
    assert fb.fit(frame.assign(orientation="vertical"), PLAIN).orientations == ("vertical",)


@pytest.mark.parametrize("job", [compare, fb.fit])
@pytest.mark.parametrize(("name", "message"), [("h", "times the measured h"), ("q", "in kW")])
def test_kilowatts_taken_as_watts_give_a_warning(frame, job, name, message):
    with pytest.warns(fb.FastboilWarning, match=message):
        job(frame.assign(**{name: frame[name] / 1000}), PLAIN)


def test_methods_with_no_point_in_common_are_not_ranked_silently(frame):
    mixed = frame.assign(tube=["plain", "microfin"] * 2)
    assert "no point in common" in compare(mixed, [PLAIN, FINNED], **FINS).attrs["report"]
    assert "in common" not in compare(frame, [PLAIN, "boiling.shah_1982"]).attrs["report"]


def test_a_reduction_serves_as_data(tmp_path):
    rigs = Path(__file__).parents[2] / "examples" / "rigs"
    reduced = fb.reduce(rigs / "condenser.toml", rigs / "simulated_condenser.csv")
    fb.save(reduced, tmp_path / "points.nc")
    for data in (reduced, tmp_path / "points.nc"):
        result = compare(data, "condensation.shah_1979")
        np.testing.assert_array_equal(result.measured, reduced.h)
        np.testing.assert_array_equal(result.G, reduced.G)
    assert compare(reduced.sel(run=2), "condensation.shah_1979").measured == reduced.h.sel(run=2)


@pytest.mark.parametrize("label", ["R32/R125 (0.5/0.5)", "R-125/R-32 (50.0/50.0)"])
def test_a_blend_may_be_written_in_the_fluid_column(frame, label):
    blend = {"R32": 0.5, "R125": 0.5}
    frame = frame.assign(fluid=label, h=value(fluid=blend))
    for given in (None, blend):
        assert compare(frame, PLAIN, fluid=given).mad.item() == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("label", "message"), [("R32/R125 (20/30/50)", "each component once"), ("R32/R125 (50/40)", "sum to 90")]
)
def test_a_miswritten_blend_is_refused(frame, label, message):
    with pytest.raises(fb.InputError, match=message):
        compare(frame.assign(fluid=label), PLAIN)


def test_rows_are_chosen_by_a_value_in_any_unit(frame):
    frame = frame.drop(columns="T_sat").assign(**{"T_sat [F]": [44.33, 44.33, 50, 50]})
    assert compare(frame, PLAIN, only={"T_sat": "10 degC"}).line.values.tolist() == [3, 4]
    with pytest.raises(fb.InputError, match=r"No row has T_sat = 10 K. The column holds 280, 283"):
        compare(frame, PLAIN, only={"T_sat": 10})

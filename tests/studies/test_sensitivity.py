"""Expected values are closed forms, or differences of `evaluate` and `rate`, as each test says."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import fastboil as fb
from fastboil.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

EXAMPLES = Path(__file__).parents[2] / "examples"
POINT = {"fluid": "R134a", "tube": fb.Plain(D=8e-3), "T_sat": 278.15, "G": 300.0, "x": 0.5, "q": 1e4}
FINS = {"D": 8.92e-3, "fin_height": 2e-4, "helix_angle": 18, "apex_angle": 50}
CONDENSING = {"fluid": "R134a", "T_sat": 313.15, "G": 300, "x": 0.5, "dT": 5}


def study(formula, valid=None, constants=None, **arguments):
    method = fb.correlation("boiling", valid=valid, constants=constants)(formula)
    return fb.sensitivity(method, **POINT | arguments).squeeze("h_method")


def linear(flow, sat, tube):
    return 1000 + 10 * flow.G + 0.2 * flow.q


def ishigami(flow, sat, tube, a, b, c):
    return 100 + np.sin(a) + 7 * np.sin(b) ** 2 + 0.1 * c**4 * np.sin(a)


@settings(max_examples=10)
@given(st.floats(-2, 2), st.floats(-2, 2))
def test_the_elasticities_of_a_power_law_are_its_exponents(m, n):
    def power_law(flow, sat, tube, m, n):
        return flow.G**m * flow.q**0.7 * tube.D**n

    ds = study(power_law, constants={"m": 1.0, "n": 1.0}, m=m, n=n)
    found = ds.h_elasticity.sel(input=["G", "q", "D", "x"])
    assert found.values == pytest.approx([m, 0.7, n, 0], abs=1e-12)


def test_an_elasticity_by_a_temperature_is_for_one_kelvin():
    """Closed form: h proportional to exp(T / 50 K) rises by 2 % for each kelvin."""

    def exponential(flow, sat, tube):
        return np.exp(sat.T / 50)

    own = study(exponential).sel(input="T_sat")
    assert (own.h_elasticity.item(), own.input_step.item()) == (pytest.approx(2, rel=1e-4), "1 K")


def test_a_linear_model_has_the_spread_and_shares_of_its_closed_form():
    ds = study(linear, tolerances={"G": "10 %", "q": "3 kW/m2", "x": 0.1}).sel(input=["G", "q", "x"])
    variances = np.array([300, 600, 0]) ** 2 / 3  # of a uniform distribution
    assert ds.h_minus.values == pytest.approx([5700, 5400, 6000])
    assert ds.h_plus.values == pytest.approx([6300, 6600, 6000])
    assert (ds.h_mean.item(), ds.h_std.item()) == pytest.approx((6000, variances.sum() ** 0.5), rel=1e-3)
    tail = 900 - np.sqrt(0.05 * 8 * 300 * 600)  # the sum's density is a trapezium
    assert (ds.h_p05.item(), ds.h_p95.item()) == pytest.approx((6000 - tail, 6000 + tail), abs=10)
    for indices in (ds.h_first_order, ds.h_total_order):
        assert indices.values == pytest.approx([0.2, 0.8, 0], abs=0.01)


def test_the_sobol_indices_of_the_ishigami_function_are_its_closed_forms():
    given = {"constants": dict.fromkeys("abc", 0.0), "tolerances": dict.fromkeys("abc", np.pi)}
    ds = study(ishigami, **given, **dict.fromkeys("abc", 0.0), samples=4096).sel(input=list("abc"))
    of_a, of_b, of_both = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    total = of_a + of_b + of_both
    assert ds.h_std.item() == pytest.approx(total**0.5, rel=0.01)
    assert ds.h_first_order.values == pytest.approx(np.array([of_a, of_b, 0]) / total, abs=0.01)
    assert ds.h_total_order.values == pytest.approx(
        np.array([of_a + of_both, of_b, of_both]) / total, abs=0.01
    )
    assert ds.h_elasticity.isnull().all()  # there is no percentage of zero
    with pytest.warns(fb.FastboilWarning, match="Take more samples"):
        study(ishigami, **given, **dict.fromkeys("abc", 0.0), samples=64)


def test_samples_out_of_range_or_without_a_value_are_counted():
    """Closed form: a quarter of G's span is above 315, and a sixth of x's lies outside 0 to 1."""
    with pytest.warns(fb.RangeWarning, match="About 25 % of the samples are outside"):
        ds = study(linear, valid={"G": (100, 315)}, tolerances={"G": "10 %"})
    assert (ds.h_flags, ds.h_share_out_of_range, ds.h_total_order.sel(input="G")) == pytest.approx(
        (0, 0.25, 1), abs=0.01
    )
    with pytest.warns(fb.InputWarning, match="17 % of a method's samples have no value"):
        ds = study(linear, tolerances={"G": "10 %", "x": 0.6})
    assert ds.h_share_without_value == pytest.approx(1 / 6, abs=0.002)
    assert ds.h_total_order.isnull().all()
    assert ds.h_std == pytest.approx(300 / 3**0.5, rel=0.02)


def test_a_tolerance_that_a_method_cannot_see_is_no_finding():
    with pytest.warns(fb.NoEffectWarning, match="boiling.linear does not read D"):
        ds = study(linear, tolerances={"D": "1 %"})
    assert set(ds.h_ignores.item().split(", ")) == {"T_sat", "x", "D"}
    assert ds.h_total_order.isnull().all()


def test_a_jump_is_found_and_a_steep_slope_is_not():
    def stepped(flow, sat, tube):
        return np.where(flow.G > 310, 900.0, 1000.0) * (flow.q / 1e4) ** 30

    with pytest.warns(fb.FastboilWarning, match=r"falls by 10 % as G rises past 310 kg"):
        ds = study(stepped)
    assert ds.h_jump.sel(input=["G", "q"]).values == pytest.approx([-0.1, 0])
    assert ds.h_jump_at.sel(input="G") == pytest.approx(310, abs=0.01)
    assert not study(stepped, tolerances={"G": 5}).h_jump.any()


def test_fins_are_sampled_in_whole_numbers():
    """Against `evaluate` at the five counts, which straddle the method's jump between 72 and 73."""
    method, tube = "condensation.cavallini_2009", fb.Microfin(n_fins=71, **FINS)
    ds = fb.sensitivity(method, tube=tube, tolerances={"n_fins": "4 %"}, **CONDENSING).squeeze("h_method")
    h = fb.evaluate(method, tube=fb.Microfin(n_fins=np.arange(69, 74), **FINS), **CONDENSING)
    own = ds.sel(input="n_fins")
    assert (own.tolerance, own.h_minus, own.h_plus) == pytest.approx((2, h[0], h[-1]))
    assert (ds.h_mean, ds.h_std) == pytest.approx((h.mean(), h.std()), rel=0.005)
    assert 72 < own.h_jump_at < 73


def test_a_multiplier_may_have_a_tolerance_without_being_given():
    own = study(linear, tolerances={"h_multiplier": "20 %"}).sel(input="h_multiplier")
    assert (own.h_minus, own.h_plus, own.h_elasticity) == pytest.approx((4800, 7200, 1))


def test_a_ratings_elasticities_are_the_differences_of_rate():
    method = "boiling.gungor_winterton_1987"
    fixed = {"fluid": "R134a", "tube": fb.Plain(D=8e-3), "x_in": 0.2, "steps": 4}
    design = {"T_sat": 278.15, "G": 300.0, "length": 2.0, "T_wall": 282.0}
    ds = fb.sensitivity(method, outputs=["duty", "T_out"], **fixed, **design).squeeze()
    for name, value in design.items():
        step = 1.0 if name.startswith("T") else value / 100
        rated = fb.rate(method, **fixed, **design | {name: value + step * np.array([-1e-3, 1e-3])})
        slopes = rated[["duty", "T_out"]].diff(name).squeeze() / 2e-3
        own = ds.sel(input=name)
        assert own.duty_elasticity.item() == pytest.approx(
            100 * slopes.duty.item() / ds.duty.item(), rel=1e-4
        )
        assert own.T_out_elasticity.item() == pytest.approx(slopes.T_out.item(), rel=1e-4)
    assert ds.T_out_elasticity.units == "K"


@pytest.fixture(scope="module")
def of_two_families():
    with warnings.catch_warnings(action="ignore"):
        tolerances = {"fin_height": "10 %", "T_sat": 1}
        tube = fb.Microfin(n_fins=60, **FINS)
        return fb.sensitivity(["condensation", "friction"], tube=tube, tolerances=tolerances, **CONDENSING)


@pytest.mark.parametrize("ending", ["nc", "zarr", "csv", "xlsx"])
def test_it_saves_and_opens(of_two_families, tmp_path, ending):
    fb.save(of_two_families, path := tmp_path / f"s.{ending}")
    if ending in ("nc", "zarr"):
        with fb.open_result(path) as opened:
            xr.testing.assert_equal(opened.compute(), of_two_families)
            assert opened.report == of_two_families.report
    elif ending == "csv":
        assert "fin_height" in fb.open_result(path)["input"].values
    else:
        import pandas as pd

        assert np.allclose(
            np.unique(pd.read_excel(path).h_total_order.dropna()),
            np.unique(of_two_families.h_total_order.dropna("input")),
        )


def test_the_picture_shows_the_datasets_values(of_two_families):
    first = of_two_families.isel(h_method=0)
    elasticities, ends, shares = fb.plot(of_two_families, variables="h", units="us").axes
    names = [label.get_text().split()[0] for label in elasticities.get_yticklabels()]
    assert elasticities.lines[0].get_xdata() == pytest.approx(first.h_elasticity.sel(input=names).values)
    names = [label.get_text() for label in shares.get_yticklabels()]
    assert shares.lines[0].get_xdata() == pytest.approx(first.h_total_order.sel(input=names).values)
    assert "T_sat\n±1.8 °F" in [label.get_text() for label in ends.get_yticklabels()]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"G": [200, 300]}, "G must be one value"),
        ({"fluid": ["R32", "R290"]}, "fluid must be one value"),
        ({"tube": fb.Plain(D=[7e-3, 8e-3])}, "D must be one value"),
        ({"tolerance": {"G": 1}}, "Did you mean 'tolerances'"),
        ({"weight": 1}, "no argument 'weight'"),
        ({"tolerances": {"g": 1}}, "Did you mean 'G'"),
        ({"tolerances": {"T_sat": "1 %"}}, "in kelvin"),
        ({"tolerances": {"x": "1 %"}, "x": 0.0}, "x is 0"),
        ({"outputs": "dp"}, "The results are h"),
        ({"samples": 1000}, "power of 2"),
        ({"samples": 2**40}, "from 64 to 65,536"),
        ({"methods": "regime"}, "flow pattern"),
        ({"T_sat": 500.0}, "T_sat"),
        ({"methods": "boiling.cavallini_1999"}, "Microfin"),
        (
            {"x": None, "q": None, "x_in": 0.2, "superheat": 5, "T_wall": 270.0, "steps": 2},
            "No method gives a value",
        ),
        (
            {"tube": fb.Microfin(n_fins=60, **FINS), "methods": "boiling", "tolerances": {"n_fins": "1 %"}},
            "whole",
        ),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(change, message):
    with pytest.raises(fb.InputError, match=message):
        fb.sensitivity(**{"methods": "boiling.gungor_winterton_1987", **POINT, **change})


@pytest.mark.slow
def test_the_recipe_says_what_fin_height_does(tmp_path, capsys):
    """Physical expectation: with air outside, fins change the length far less than the pressure drop."""
    result = tmp_path / "s.nc"
    assert main(["sensitivity", str(EXAMPLES / "recipe_sensitivity.toml"), "-o", str(result), "--plot"]) == 0
    assert "±0.015 mm" in capsys.readouterr().out
    assert result.with_suffix(".png").exists()
    with fb.open_result(result) as ds:
        own = ds.sel(input="fin_height").compute()
    assert (abs(own.length_plus / own.length - 1) < 0.01).all()
    assert (own.dp_plus / own.dp > 1.03).all()


def test_a_constant_is_not_taken_for_a_misspelt_argument():
    @fb.correlation("boiling", constants={"speed": 2.0})
    def stirred(flow, sat, tube, speed):
        return speed * flow.G

    point = {"fluid": "R134a", "tube": fb.Plain(8e-3), "T_sat": 278.15, "G": 200, "x": 0.5, "q": 1e4}
    assert fb.sensitivity(stirred, speed=3.0, **point).h.item() == 600
    with pytest.raises(TypeError, match="Did you mean 'seed'"):
        fb.sensitivity("boiling.shah_2022", speed=3.0, **point)

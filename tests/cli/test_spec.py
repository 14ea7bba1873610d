"""The spec format. Expected values are worked from the text of each spec."""

from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastboil as fb
from fastboil.cli.rate import RATING_KEYS, rating_inputs
from fastboil.cli.spec import Spec, checked_spec
from fastboil.cli.spec_sweep import lazy_result, load_sweep_spec
from fastboil.evaluation.selection import one_method
from fastboil.jobs.specs.values import read_value
from fastboil.quantities import QUANTITIES

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

ROOT = Path(__file__).parents[2]
SPEC = """methods = "boiling.gungor_winterton_1987"
fluid = "R134a"
T_sat = "5 °C"
G = 300
x = 0.5
q = "10 kW/m²"
[tube]
kind = "Plain"
D = "8 mm"
"""


def run(tmp_path, text, encoding="utf-8"):
    (tmp_path / "spec.toml").write_bytes(text.encode(encoding))
    return lazy_result(load_sweep_spec(tmp_path / "spec.toml"))


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("x", {"start": 0.1, "stop": 0.7, "step": 0.1}, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]),
        ("x", {"start": 0.9, "stop": 0.2, "step": -0.3}, [0.9, 0.6, 0.3]),
        ("x", {"start": 0.1, "stop": 0.4, "num": 4}, [0.1, 0.2, 0.3, 0.4]),
        ("x", [0.05, {"start": 0.1, "stop": 0.3, "num": 3}], [0.05, 0.1, 0.2, 0.3]),
        ("T_sat", {"start": "0 degC", "stop": "10 degC", "step": "5 degC"}, [273.15, 278.15, 283.15]),
        ("T_sat", {"start": 32, "stop": 50, "step": 9, "unit": "degF"}, [273.15, 278.15, 283.15]),
        ("T_sat", {"start": "0 degC", "stop": "4 degC", "step": 2}, [273.15, 275.15, 277.15]),
        ("D", {"values": [7, 9.52], "unit": "mm"}, [0.007, 0.00952]),
        ("q", {"start": "1 kW/m2", "stop": "1e2 kW/m2", "num": 3, "spacing": "log"}, [1e3, 1e4, 1e5]),
    ],
)
def test_ranges_are_exact(name, value, expected):
    assert read_value(value, QUANTITIES[name]).tolist() == expected


@given(st.integers(0, 999), st.integers(1, 99), st.integers(1, 200), st.integers(-6, 2))
def test_a_range_holds_the_decimals_that_were_meant(start, step, count, power):
    exact = [float(Decimal(start + index * step).scaleb(power)) for index in range(count + 1)]
    table = {"start": exact[0], "stop": exact[-1], "step": float(Decimal(step).scaleb(power))}
    assert read_value(table, QUANTITIES["q"]).tolist() == exact


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ({"start": 0, "stop": 1e9, "step": 1e-300}, "more than 1,000,000"),
        ({"start": 0, "stop": 1, "num": 10**18}, "more than 1,000,000"),
        ([{"start": 0, "stop": 1, "num": 10**6}] * 1000, "more than 1,000,000"),
        ({"start": 0, "stop": 1, "step": 0}, "cannot go"),
        ({"start": 1, "stop": 0, "step": 0.1}, "cannot go"),
        ({"start": 0, "stop": 1, "num": 2.5}, "whole number"),
        ({"start": 0, "stop": 1, "num": 1}, "cannot have"),
        ({"start": 0, "stop": float("inf"), "num": 2}, "finite"),
        ({"start": 0, "stop": 1}, "either step or num"),
        ({"start": 0, "stop": 1, "stpe": 1}, "Did you mean.*'step'"),
        ({"start": 0, "stop": 1, "num": 3, "spacing": "log"}, "above zero"),
        ({"start": 5, "stop": "20 kW/m2", "num": 4}, "start has no unit"),
        ([], "one value or more"),
        (True, "must be a number"),
    ],
)
def test_bad_values(value, message):
    with pytest.raises(fb.InputError, match=message):
        read_value(value, QUANTITIES["q"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_spec_saved_on_windows(tmp_path, encoding):
    ds = run(tmp_path, SPEC.replace("\n", "\r\n"), encoding)
    assert (float(ds.T_sat), float(ds.q), float(ds.D)) == (278.15, 1e4, 0.008)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("T_sat", "Tsat", "Did you mean 'T_sat'"),
        ("methods", "method", "Did you mean 'methods'"),
        ("gungor", "gungur", "Did you mean 'boiling.gungor_winterton_1987'"),
        ("R134a", "R143b", "Did you mean"),
        ('"Plain"', '"Plane"', r"\[tube\].*Did you mean 'Plain'"),
        ('"Plain"', '"microfin"', "fin_height, n_fins, helix_angle, apex_angle are missing"),
        ('kind = "Plain"', "", "Give the tube a kind"),
        ('q = "10 kW/m²"\n[tube]', "[tube]\nq = 1e4", "'q' does not belong here.*above the first heading"),
        ("G = 300", "D = 0.008", r"belongs under a \[tube\]"),
        ("G = 300", "k = 3", r"belongs under a \[best\]"),
        ('D = "8 mm"', "D = 8", "millimetres"),
        ("G = 300", "version = 2", "Upgrade"),
        ("G = 300", "G = 2020-01-01", "must be a number"),
        ('"boiling.gungor_winterton_1987"', "[1]", "names in quotes"),
        ("[tube]", "[sample]\nn = 4\nranges = {G = [1, 2]}\n[tube]", "both at the top and in the cases"),
        ("[tube]", "[sample]\nn = 4\nranges = {n_fins = [1, 2]}\n[tube]", "not a field of the tube"),
    ],
)
def test_slips_are_named(tmp_path, old, new, message):
    with pytest.raises(fb.InputError, match=message) as caught:
        run(tmp_path, SPEC.replace(old, new))
    assert str(caught.value).count("spec.toml") == 1


def test_a_required_key_under_a_heading_is_pointed_out(tmp_path):
    first, rest = SPEC.split("\n", 1)
    with pytest.raises(fb.InputError, match="'methods' does not belong here"):
        run(tmp_path, rest + first)


def test_the_stored_spec_with_several_tubes_fluids_and_a_constant():
    ds = lazy_result(load_sweep_spec(ROOT / "tests/formats/sweep-spec-v1.toml"))
    assert ds.tube.values.tolist() == ["smooth", "SS-EHT-HX"]
    assert dict(ds.sizes) == {"h_method": 2, "fluid": 2, "tube": 2, "G": 3, "F_fl": 2}
    point = {"fluid": "R410A", "G": 200, "F_fl": 1.5}
    x = [0.2, 0.4, 0.6, 0.8]
    h = fb.evaluate("boiling.kandlikar_1990", tube=fb.Plain(D=0.008), T_sat=278.15, q=1e4, x=x, **point)
    found = ds.h.sel(h_method="boiling.kandlikar_1990", tube="smooth", **point)
    assert float(found) == pytest.approx((h[0] / 2 + h[1] + h[2] + h[3] / 2) / 3)


def test_a_named_tube_that_is_changed_says_so_and_warns_of_its_fixed_area(tmp_path):
    top = SPEC.partition("[tube]")[0].replace("gungor_winterton_1987", "cavallini_1999")
    with pytest.warns(fb.NoEffectWarning, match="area_ratio of HX with other n_fins is given"):
        run(tmp_path, top + '[tube]\nname = "HX"\nn_fins = [30, 40]')
    with pytest.raises(fb.InputError, match='kind = "Microfin"'):
        run(tmp_path, top + 'tube = "microfin"')


def test_a_fit_is_found_beside_the_spec_whatever_the_case_of_its_name(tmp_path):
    (tmp_path / "FIT.TOML").write_bytes((ROOT / "tests/formats/fit-v1.toml").read_bytes())
    (tmp_path / "spec.toml").write_text(SPEC.replace("boiling.gungor_winterton_1987", "FIT.TOML"), "utf-8")
    method = one_method(load_sweep_spec(tmp_path / "spec.toml").methods)
    assert method.name == fb.load_fit(tmp_path / "FIT.TOML").name


def test_tables_are_found_beside_the_spec(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/cases.csv").write_text("D [mm],G [kg/m2s],fluid\n7,200,R32\n9,400,R134a\n")
    text = SPEC.replace("G = 300\n", "").replace('fluid = "R134a"\n', "").replace('D = "8 mm"\n', "")
    ds = run(tmp_path, text + "[cases]\ntable = 'data\\cases.csv'")
    point = {"T_sat": 278.15, "x": 0.5, "q": 1e4}
    h = fb.evaluate("boiling.gungor_winterton_1987", fluid="R32", tube=fb.Plain(D=0.007), G=200, **point)
    assert float(ds.h[0, 0]) == pytest.approx(h)


@pytest.mark.parametrize("fluid", ['"own.csv"', '{table = "own.csv", M = "102 g/mol"}'])
def test_a_fluids_table_is_found_beside_the_spec(tmp_path, fluid):
    (tmp_path / "spec.toml").write_text(SPEC.replace('"R134a"', fluid), encoding="utf-8")
    assert load_sweep_spec(tmp_path / "spec.toml").files[1:] == [tmp_path / "own.csv"]


def test_a_sample_fills_the_tubes_fields(tmp_path):
    sample = '[sample]\nn = 8\nmethod = "latin_hypercube"\nranges = {D = ["4 mm", "12 mm"]}'
    ds = run(tmp_path, SPEC.replace('D = "8 mm"\n', sample))
    assert sorted((ds.D.values * 1e3).astype(int)) == list(range(4, 12))  # one in each stratum


@pytest.mark.parametrize(("name", "least"), [("helix_fins", 2e6), ("large_sweep", 1e8)])
def test_the_examples_are_as_large_as_they_say(name, least):
    assert lazy_result(load_sweep_spec(ROOT / f"examples/{name}.toml")).h[0].size >= least


def test_no_key_that_a_spec_allows_is_dropped():
    for keys, read in (((), Spec.inputs), (RATING_KEYS, rating_inputs)):
        allowed = checked_spec(Path("a.toml"), {}, keys, required=()).top_keys
        others = {"version", "methods", "fluid", "tube", "q_from", "profiles", "post_dryout"}
        table = {key: 2 for key in allowed if key not in {*others, "secondary", "arrangement", "wall"}}
        assert read(checked_spec(Path("a.toml"), table, keys, required=())) == table

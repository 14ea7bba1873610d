"""Names, the cache, the table format, pickles, and tables inside kernels."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from fastboil.engine.graphs.graph import input_names, symbol
from fastboil.engine.program import Program
from fastboil.errors import InputError
from fastboil.fluids import Fluid, fluid_names, get_fluid, library, names
from fastboil.fluids.table import cached_table, read_property_table

SAMPLE = Path(__file__).parents[1] / "formats" / "property_table_v1.csv"
SPELLINGS = {
    "R134a": ["R-134a", "r134a", "R134A", " R 134a ", "HFC-134a", "R‑134a", "HEOS::R134a"],
    "R152a": ["R152A"],
    "R290": ["propane", "n-Propane", "R-290"],
    "R600a": ["isobutane", "R600A", "iso-butane"],
    "R600": ["butane"],
    "ammonia": ["NH3", "R717", "Ammonia"],
    "CO2": ["R744", "carbon dioxide", "CO₂"],
    "R1234ze(E)": ["R1234zeE", "HFO-1234ze(E)", "r1234ze-e"],
    "R1234ze(Z)": ["R1234zeZ"],
    "R454B": ["r-454b", "R454B.mix"],
    "R507A": ["R507", "R-507a"],
}


@pytest.mark.parametrize(("name", "spellings"), SPELLINGS.items())
def test_usual_spellings(name, spellings):
    for spelling in spellings:
        assert get_fluid(spelling).name == name
        assert get_fluid(name).is_("R13B1", spelling)
    assert not get_fluid(name).is_(*(other for other in SPELLINGS if other != name))


def test_no_spelling_stands_for_two_fluids():
    for entry in names.entries().values():
        assert {
            names.identity(word) for word in (entry.name, entry.coolprop_name or entry.name, *entry.spellings)
        } == {entry.name}


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("R1234ze", r"'R1234ze\(E\)' or 'R1234ze\(Z\)'"),
        ("R1233zd", r"isomer.*'R1233zd\(E\)'"),
        ("R134", "'R134a'"),
        ("amonia", "Did you mean 'ammonia'"),
        ("", "Unknown fluid"),
        (134, "must be a name"),
        (None, "must be a name"),
    ],
)
def test_an_isomer_is_never_guessed_and_near_names_are_offered(spec, words):
    with pytest.raises(InputError, match=words):
        get_fluid(spec)


def test_hydrocarbons():
    found = [name for name in fluid_names(shipped_only=True) if get_fluid(name).is_hydrocarbon]
    assert found == ["R170", "R290", "R600", "R600a", "R1270"]


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("T_sat", 5, "°C"),
        ("T_sat", -10, "°C"),
        ("T_sat", 380, "supercritical"),
        ("T_sat", 374, "short of the critical"),
        ("p_sat", 3.5, "bar"),
        ("p_sat", 350, "kPa"),
        ("p_sat", 5e6, "supercritical"),
        ("T_sat", np.nan, "169.85 to"),
    ],
)
def test_a_state_outside_the_table_names_the_likely_slip(name, value, words):
    with pytest.raises(InputError, match=f"{name} = .*R134a.*{words}"):
        get_fluid("R134a").check_state(name, value)


def test_nothing_of_a_pure_fluid_depends_on_quality():
    sat = get_fluid("R134a").at(p_sat=symbol("p"), x=symbol("x"))
    values = (sat.T, sat.T_dew, sat.glide, sat.dT_dh, sat.Pr_l, sat.Pr_v, sat.sigma, sat.h_v, sat.covered)
    assert input_names(*values) == {"p"}
    assert get_fluid("R134a").at(p_sat=symbol("p")).sigma is sat.sigma


@pytest.mark.parametrize("name", ["R32", "R454B"])
def test_kernels_and_the_one_point_path_agree_with_numpy(name):
    def properties(given):
        sat = get_fluid(name).at(p_sat=given["p"], x=given["x"])
        return {"value": sat.rho_l * sat.k_v * sat.T, "covered": sat.covered}

    program, random = Program(properties, ["p", "x"]), np.random.default_rng(3)
    inputs = {"p": 10 ** random.uniform(1, 7, 2000), "x": random.uniform(-0.1, 1.1, 2000)}
    inputs["p"][:4] = np.nan, np.inf, 0, -1
    with np.errstate(all="ignore"):
        expected = properties(inputs)
    found = program.run(inputs, {"value": float, "covered": np.uint8}, compiled=True)
    np.testing.assert_allclose(found["value"], expected["value"], rtol=1e-10)
    assert (found["covered"] == np.isfinite(expected["value"])).all()
    points = [
        program.point({"p": p, "x": x}, ("value",))[0]
        for p, x in np.array([*inputs.values()]).T[:50].tolist()
    ]
    np.testing.assert_allclose(points, expected["value"][:50], rtol=1e-10)


def test_a_blend_keeps_both_ends_of_quality_in_float32():
    program = Program(lambda given: {"T": get_fluid("R454B").at(T_sat=280.0, x=given["x"]).T}, ["x"])
    x = np.linspace(0, 1, 2000)
    found = program.run({"x": x}, {"T": np.float32}, compiled=True, precision="float32")["T"]
    np.testing.assert_allclose(found, get_fluid("R454B").at(T_sat=280.0, x=x).T, rtol=1e-6)


def test_shipped_tables_and_workers_never_import_coolprop(tmp_path):
    built = get_fluid({"R32": 0.15, "R134a": 0.85})
    rho_l = built.at(T_sat=280.0, x=0.5).rho_l
    assert len(pickle.dumps(get_fluid("R454B"))) < 200
    assert len(pickle.dumps(built)) < 100_000
    script = f"""
import pickle, sys
from fastboil.fluids import *
for name in fluid_names(shipped_only=True):
    saturation(name, p_sat=1e6, x=0.5).rho_l
saturation("R407C", p_sat=1e6, x=0.5).volatile_excess
one_phase(get_fluid("R454B"), "vapour", 1e6, T=330.0).mu
secondary_fluid("water").mu(300.0)
assert pickle.load(sys.stdin.buffer).at(T_sat=280.0, x=0.5).rho_l == {rho_l}
assert not {{"CoolProp", "scipy", "pandas", "xarray", "pint", "numba"}} & sys.modules.keys()
"""
    environment = os.environ | {"FASTBOIL_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", script], input=pickle.dumps(built), env=environment, check=True)


def test_threads_get_one_fluid_and_one_table():
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(lambda _: get_fluid("Argon").dense["rho_l"], range(8)))
    assert len(set(map(id, tables))) == 1


def test_the_cache_is_reused_and_a_damaged_entry_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setenv("FASTBOIL_CACHE_DIR", str(tmp_path))
    table, builds = library.build_named(names.find_entry("R32")), []

    def load():
        return cached_table("R32", lambda: builds.append(1) or table).fingerprint()

    assert (load(), load(), len(builds)) == (table.fingerprint(), table.fingerprint(), 1)
    (entry,) = tmp_path.glob("tables/*")
    whole = entry.read_bytes()
    for damaged in (b"", b"\xff\x00", whole[:3000], whole.replace(b",1", b",2", 1)):
        entry.write_bytes(damaged)
        assert load() == table.fingerprint()
        assert entry.read_bytes() == whole
    monkeypatch.setenv("FASTBOIL_CACHE_DIR", str(entry))  # a file, so there can be no cache
    assert load() == table.fingerprint()


@pytest.mark.parametrize("name", ["R134a", "R454B"])
def test_shipped_tables_are_what_the_builder_gives(name):
    """A regression pin. If CoolProp's models change, rebuild the tables."""
    built, T = Fluid(library.build_named(names.find_entry(name))), np.linspace(220, 340, 50)
    for key in get_fluid(name).table.columns.keys() & {"p", "rho_v", "mu_l", "k_v", "sigma", "h_lv"}:
        found, expected = (getattr(fluid.at(T_sat=T, x=0.3), key) for fluid in (built, get_fluid(name)))
        np.testing.assert_allclose(found, expected, rtol=5e-5)


def test_format_1_opens_with_either_line_ending_and_a_newer_one_is_refused(tmp_path):
    table = read_property_table(SAMPLE)
    assert table.columns["rho_l"].values.shape == (6, 3)
    assert Fluid(table).at(T_sat=290.0, x=0.5).rho_l == pytest.approx(
        get_fluid("R454B").at(290.0, x=0.5).rho_l, 1e-4
    )
    copy = tmp_path / "copy.csv"
    copy.write_text(SAMPLE.read_text(), newline="\r\n")
    assert read_property_table(copy).fingerprint() == table.fingerprint()
    copy.write_text(SAMPLE.read_text().replace("format = 1", "format = 2"))
    with pytest.raises(InputError, match="Upgrade fastboil"):
        read_property_table(copy)

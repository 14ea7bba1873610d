import itertools
import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from fastboil.errors import InputError
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.units import conversion
from fastboil.units.conversion import convert, to_si

KNOWN = QUANTITIES | {"V": Quantity("V", "m^3/s", "volume flow")}


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


# Published figures: the conversion factors of NIST Special Publication 811, to its seven digits.
@pytest.mark.parametrize(
    ("name", "factor", "spellings"),
    [
        (
            "G",
            1,
            ["kg/m²s", "kg/m^2/s", "kg/(m2 s)", "kg m-2 s-1", "kg·m⁻²·s⁻¹", "kg_m2s", "kgm2s", "Kg/m2-s"],
        ),
        ("G", 0.45359237 / 3600 / 0.3048**2, ["lb/hr ft2", "lbm/(h·ft²)", "lb_hr_ft2", "lb/ft2hr"]),
        ("G", 453.59237 / 3600 / 0.3048**2, ["klb/hr-ft2", "klb/ft2-hr", "KLB/HR-FT2", "Klb/hrft2"]),
        ("G", 1e3, ["Mg/m2s", "Mg/m2S", "tonne/m2s"]),
        ("G", 1 / 3600, ["kg/hm2", "KG/M2H", "kilograms per hour per m2"]),
        ("k_l", 0.1442279, ["Btu in/(h ft2 F)"]),
        ("duty", 293.0711, ["kBtu/h", "MBH", "kbtuh"]),
        ("p_sat", 1e6, ["MPa", "MPA", "Mpa", "N/mm2"]),
        ("D", 1e-3, ["mm", "MM", "Millimetres"]),
        ("h", 1, ["W/m2K", "W/m²°C", "w/m2k", "W/m2.K", "W per m2 K", "watt / meter ** 2 / kelvin"]),
        ("h", 1e3, ["kW/m2K", "KW/m2K", "kW_m2_K"]),
        ("h", 5.678263, ["Btu/h ft2 F", "BTU/hr-ft²-°F", "Btu/(h ft^2 R)"]),
        ("h", 1.163, ["kcal/m2hC"]),
        ("q", 3.154591, ["Btu/h ft2"]),
        ("q", 1e4, ["W/cm2"]),
        ("mu_l", 1e-6, ["µPa-s", "μPa·s", "uPa*s"]),
        ("mu_l", 1e-3, ["cP", "mPas", "g/ms"]),
        ("mu_l", 4.133789e-4, ["lbm/ft-h"]),
        ("k_l", 1e-3, ["mW/m-K", "mW/mK"]),
        ("cp_l", 1e3, ["kJ/kg-K", "kJ/kgK", "J/g*K"]),
        ("cp_l", 4186.8, ["Btu/lbm-°R"]),
        ("sigma", 1e-3, ["mN/m", "dyn/cm"]),
        ("p_sat", 6894.757, ["psia", "PSI"]),
        ("p_sat", 1e5, ["bar", "bara", "bar(a)", "bar abs"]),
        ("dp", 9.80665, ["mmH2O"]),
        ("dpdz", 6894.757 / 0.3048, ["psi/ft"]),
        ("V", 6.309020e-5, ["gpm", "gal/min"]),
        ("V", 1e-3 / 60, ["L/min", "l_min"]),
        ("D", 0.0254, ["in", "inch", '"']),
        ("M", 1e-3, ["g/mol", "kg/kmol", "lb/lbmol"]),
        ("dT", 5 / 9, ["F", "°F", "delta_degF"]),
        ("dT", 1, ["C", "°C", "K"]),
        ("x", 0.01, ["%"]),
        ("x", 1, ["-", "", "kg/kg"]),
        ("helix_angle", 180 / math.pi, ["rad"]),
        ("helix_angle", 1, ["°", "deg"]),
    ],
)
def test_units_as_laboratories_write_them(name, factor, spellings):
    for spelling in spellings:
        assert convert(2.0, spelling, KNOWN[name]) == pytest.approx(2 * factor, rel=5e-7), spelling


@pytest.mark.parametrize(
    "text", ["5 degC", "5 °C", "5ºC", "5 ℃", "5C", "5 deg C", "41 F", "500.67 R", "278.15"]
)
def test_a_temperature_keeps_its_offset(text):
    assert to_si(text, KNOWN["T_sat"]) == 278.15


def test_text_gives_the_float_that_one_would_type():
    assert to_si(["8.92 mm", "3/8 in", 0.01], KNOWN["D"]).tolist() == [0.00892, 0.009525, 0.01]
    assert to_si(["1-1/8 in", '1 1/8"', "1⅛ in", "⅜ in"], KNOWN["D"]).tolist() == [*[0.028575] * 3, 0.009525]
    assert convert(100.0, "%", KNOWN["x"]) == 1


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("p_sat", "5 barg", "gauge"),
        ("p_sat", "5 kPa (g)", "gauge"),
        ("dp", "5 psig", "difference of pressures in psi"),
        ("q", "10 kW/m2K", "converts to W"),
        ("q", "10 KW/m2K", "converts to W"),
        ("q", "10 kW m2", "With a slash it would be: kW/m2"),
        ("h", "10 W/(m2/K)", "converts to W"),
        ("h_lv", "10 KJ/kgK", "converts to J"),
        ("h_lv", "10 kJ/mol", "molar mass"),
        ("q", "3.17 MBtu/hr-ft2", "thousand or a million"),
        ("G", "0.2 Mlb/hr-ft2", "thousand or a million"),
        ("G", "0.3 MG/M2S", "milli or mega"),
        ("duty", "3 ton", "several definitions"),
        ("G", range(1, 10**30), "20,000,000 values"),
        ("p_sat", "5 mpa", "milli or mega"),
        ("T_sat", "5 deg", "°C or °F"),
        ("D", "8,92 mm", "decimal point"),
        ("D", "8 kg", "converts to m"),
        ("D", "9**9**9", "converts to m"),
        ("D", "1 m**9**9**9", "converts to m"),
        ("x", "5 deg", "pure number"),
        ("helix_angle", "5 %", "angle"),
        ("G", [[1, 2], [3]], "different lengths"),
        ("G", 10**400, "too large"),
        *[
            ("G", value, "must be a number")
            for value in (True, None, 1j, "", "fast", b"1", {1, 2}, {"a": 1}, [1, True], np.array([True]))
        ],
    ],
    ids=lambda value: repr(value)[:20],
)
def test_refusals_name_the_argument_and_the_cause(name, value, cause):
    with pytest.raises(InputError, match=f"^{name} .*{cause}"):
        to_si(value, KNOWN[name])


def test_a_gauge_pressure_converts_once_the_atmosphere_is_given():
    assert to_si("5 barg + 98 kPa", KNOWN["p_sat"]) == 598e3
    with pytest.raises(InputError, match=r"p_atmosphere = 1\.013 is impossible"):
        to_si("5 barg + 1.013", KNOWN["p_sat"])
    with pytest.raises(InputError, match="converts to Pa"):
        to_si("5 bara + 98 kPa", KNOWN["p_sat"])


def test_an_endless_iterator_is_refused(monkeypatch):
    monkeypatch.setattr(conversion, "MOST_ITEMS", 10)
    with pytest.raises(InputError, match="more than 10 values"):
        to_si(itertools.count(1), KNOWN["G"])


def test_series_pair_only_if_their_index_is_the_same():
    frame = pd.DataFrame({"G": [100, 200], "x": [0.2, 0.8]})
    conversion.require_same_index({"G": frame.G, "q": 1e4, "x": frame.x})
    with pytest.raises(InputError, match="G and x differ in their pandas index"):
        conversion.require_same_index({"G": frame.G, "q": 1e4, "x": frame.x.sort_values(ascending=False)})
    with pytest.raises(InputError, match="G and x differ"):
        conversion.require_same_index({"G": to_si(frame.G, KNOWN["G"]), "x": frame.x[::-1]})


def test_containers():
    G = KNOWN["G"]
    array = np.arange(6, dtype=np.float32)[::2]
    assert to_si(array, G) is array
    assert {type(to_si(value, G)) for value in (1, np.int8(1), np.float32(1), np.float64(1))} == {float}
    for value in ([1, 2], (1.0, 2.0), range(1, 3), pd.Index([1, 2]), pd.Series(["1", "2 kg/m2s"])):
        np.testing.assert_array_equal(to_si(value, G), [1, 2])
    for value in (pd.Series([1, None], dtype="Int64"), np.ma.array([1, 2], mask=[False, True])):
        converted = to_si(value, G)
        assert type(converted) is np.ndarray
        np.testing.assert_array_equal(converted, [1, np.nan])


@pytest.mark.parametrize("text", ["1.8 delta_degF", "1 Δ°C", "1 delta_celsius", "1.8 delta_degR"])
def test_a_unit_of_differences_is_refused_for_a_temperature(text):
    assert to_si(text, KNOWN["dT"]) == pytest.approx(1)
    with pytest.raises(InputError, match=r"T_sat .* is a difference of temperatures"):
        to_si(text, KNOWN["T_sat"])


def test_pint_quantities_from_the_users_registry(registry):
    make = registry.Quantity
    assert to_si(make(5, "degC"), KNOWN["T_sat"]) == pytest.approx(278.15)
    assert to_si(make(9, "degF"), KNOWN["dT"]) == pytest.approx(5)
    assert to_si(make(math.pi / 6, "rad"), KNOWN["helix_angle"]) == pytest.approx(30)
    np.testing.assert_allclose(to_si([make(8, "mm"), make(1, "cm")], KNOWN["D"]), [0.008, 0.01])
    for name, unit in (("D", "kg"), ("x", "degree"), ("helix_angle", "percent"), ("T_sat", "delta_degC")):
        with pytest.raises(InputError, match=name):
            to_si(make(1, unit), KNOWN[name])


def test_data_arrays_stay_labelled(registry):
    bare = xr.DataArray([5.0, 10.0], coords={"run": [1, 2]})
    assert to_si(bare, KNOWN["T_sat"]) is bare
    for labelled in (bare.assign_attrs(units="degC"), bare.copy(data=registry.Quantity(bare.values, "degC"))):
        converted = to_si(labelled, KNOWN["T_sat"])
        xr.testing.assert_allclose(converted, bare + 273.15)
        assert converted.attrs["units"] == "K"
    assert bare.values.tolist() == [5, 10]


@given(st.text("kgmsWKhftlb°µ²/^*()-_ 0129.e%", max_size=24), st.sampled_from(["G", "h", "T_sat", "x"]))
def test_any_text_is_a_number_or_an_input_error(text, name):
    try:
        converted = to_si(f"1 {text}", KNOWN[name])
    except InputError as error:
        converted = str(error)
    assert converted.startswith(name) if isinstance(converted, str) else converted > 0


def test_metric_text_loads_no_heavy_library():
    code = (
        "import sys; from fastboil.units.conversion import to_si;"
        "from fastboil.quantities import QUANTITIES as Q;"
        "to_si(['8 mm'], Q['D']); to_si('5 degC', Q['T_sat']); to_si('1 kW/m2', Q['q']);"
        "sys.exit(bool({'pint', 'pandas', 'xarray'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

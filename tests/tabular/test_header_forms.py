"""Each file holds made-up readings, so the expected values are those typed, converted by hand to SI."""

from contextlib import suppress

import pytest

from fastboil.errors import FastboilWarning, InputError
from fastboil.lab.reduction.glossary import READINGS, temperature
from fastboil.quantities import QUANTITIES
from fastboil.tabular import decode_text, read_table
from fastboil.tabular.code_pages import CODE_PAGES

pytestmark = pytest.mark.filterwarnings("error")

WANTED = [
    *(QUANTITIES[name] for name in ("T_sat", "G", "x", "D", "length", "mu_l", "mu_v")),
    READINGS["p_in"],
    temperature("T_wall_2", "temperature of the wall"),
]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        table = read_table(tmp_path / "data.csv", WANTED, **options)
        table.warn_of_dropped()
        return {name: values[0] for name, values in table.values.items()}

    return read


@pytest.mark.parametrize(
    "header",
    [
        *(
            f"p_in{mark} [kPa]"
            for mark in ("_Avg", "_Smp", "_Med", "_mean", ".PV", " (Arith. Mean)", " Reading")
        ),
        *("p_in_kPa_Avg", "p_in_Avg_kPa", "Avg p_in (kPa)", "ｐ＿ｉｎ＿Ａｖｇ（ｋＰａ）", "ｐ＿ｉｎ／ｋＰａ"),
    ],
)
def test_a_loggers_suffix_is_no_part_of_the_name(read, header):
    assert read(f"{header},p_in_Max [kPa],p_in_Std [kPa]\n410,415,2\n") == {"p_in": 410e3}


def test_a_suffix_in_brackets_is_no_unit_and_a_gauge_stays_a_gauge(read):
    assert read("p_in (Avg),x\nkPa,-\n410,0.5\n")["p_in"] == 410e3
    assert read("p_in_gauge_Avg [kPa],x\n410,0.5\n", p_atmosphere=1e5)["p_in"] == 510e3


def test_a_suffix_may_follow_a_name_in_other_capitals_but_not_a_bare_temperature(read):
    assert read("g_AVG [kg/m2s],T_mean [C]\n300,20\n") == {"G": 300}


def test_a_header_without_a_suffix_wins_and_a_mean_diameter_is_not_the_diameter(read):
    assert read("p_in_Avg [kPa],p_in [kPa],D_mean [mm]\n410,420,8\n") == {"p_in": 420e3}


def test_a_mean_temperature_difference_is_not_the_walls(tmp_path):
    (path := tmp_path / "data.csv").write_text("x,dT_mean [K],dT_avg\n0.5,7,7\n")
    assert list(read_table(path, [QUANTITIES["x"], QUANTITIES["dT"]]).values) == ["x"]


@pytest.mark.parametrize("name", ["T_wall_Avg(2)", "T_wall(2)"])
def test_an_element_of_a_campbell_array_keeps_its_unit(read, name):
    text = f'"TOA5","A"\n"RECORD","{name}","G_Avg"\n"RN","Deg C","kg/m2s"\n"","Avg","Avg"\n0,20,300\n'
    assert read(text) == {"T_wall_2": 293.15, "G": 300}


@pytest.mark.parametrize(
    "head",
    [
        "Saturation [C],Flow (kg/m2s),Viscosity [mPa s],\nT_sat,G,mu_L,mu_G",
        "A title\nC,kg/m2s,mPa s,mPa s\nT_sat,G,mu_l,mu_v",
        "[C],[kg/m2s],[mPa s],\nT_sat,G,mu_l,mu_v",
        "Temperature [C],Mass flux [kg/m2s],Liquid viscosity [mPa s],Vapour viscosity [mPa s]\nT,G,mu_l,mu_v",
        "T_sat [℃],Ｇ［ｋｇ／㎡ｓ］,mu_l (\u039cPA-S),mu_v [cP]",
    ],
)
def test_units_may_stand_above_the_symbols(read, head):
    viscosity = 250 if "\u039c" in head else 0.25
    expected = {"T_sat": 278.15, "G": 300, "mu_l": 25e-5, "mu_v": 1e-5}
    assert read(f"{head}\n5,300,{viscosity},0.01\n6,310,{viscosity},0.01\n") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("head", "cause"),
    [
        ("Series (F),,\nT_sat,x,run", "No unit is given for the column 'T_sat'"),
        ("Flux [kg/m2s],Bore [mm],\nG,D,length", "No unit is given for the column 'length'"),
        ("Flux [kg/m2s],Gauge pressure [bar],Quality\nG,p_in,x", "is a gauge pressure"),
        ("Test (A),Rig (C),\nG,T_sat,x", "No unit is given for the columns 'G', 'T_sat'"),
        (
            "Flux [kg/m2s],Bore [mm],Viscosity x 10^6 [Pa s]\nG,D,mu_l",
            "No unit is given for the column 'mu_l'",
        ),
        ("kg/m2s,mm,\nG,D_outer,D", "No unit is given for the column 'D'"),
    ],
)
def test_a_row_above_never_lends_a_wrong_unit(read, head, cause):
    with pytest.raises(InputError, match=cause):
        read(f"{head}\n300,1,1\n310,1,1\n")


@pytest.mark.parametrize(
    "head",
    [
        "K,%,%,%\nT_sat [C],G [kg/m2s],x_err,x",
        "Error [K],Error [kg/m2s],Error [%],Error [%]\nT_sat_C,G_kg_m2s,x_err,x",
        "C,kg/m2s,%,\nT_sat,G,x_err,x",
    ],
)
def test_nor_does_it_make_a_percentage_of_a_fraction(read, head):
    assert read(f"{head}\n5,300,2,0.5\n6,310,2,0.6\n") == {"T_sat": 278.15, "G": 300, "x": 0.5}


@pytest.mark.parametrize("symbols", ["p_in_gauge,mu", "p_in,mu_l x 10^6", "p_in,mu_l [cP]"])
def test_a_row_of_symbols_that_changes_a_unit_is_not_skipped(read, symbols):
    words = "Temperature [C],Mass flux [kg/m2s],p_in [kPa],Liquid viscosity [Pa s]"
    with pytest.raises(InputError, match=r"is not a number|No unit is given"):
        read(f"{words}\nT,G,{symbols}\n5,300,410,0.25\n6,310,410,0.25\n")


def test_cells_and_blanks_may_be_typed_in_full_width(read):
    values = read("T_sat [C],G [kg/m2s],x\n－５．５,－,ＮａＮ\n1,300,0.5\n")
    assert values == pytest.approx({"T_sat": 267.65, "G": float("nan"), "x": float("nan")}, nan_ok=True)
    with pytest.raises(InputError, match="'10³'"):
        read("G [kg/m2s],x\n10³,0.5\n")


def test_a_likely_column_without_a_usable_unit_is_named(read):
    for header in ("MU_L", "Temp", "Temp [grd]"):
        name = "mu_l" if header == "MU_L" else "T_sat"
        with pytest.raises((FastboilWarning, InputError), match=rf"{header[:4]}.*{name} = "):
            read(f"{header},x\n1,0.5\n")
    assert read("t [s],x\n1,0.5\n") == {"x": 0.5}


def test_a_long_list_of_headers_is_not_passed_off_as_whole(read):
    text = ",".join(f"c{n}" for n in range(50)) + "\n" + ",".join(["1"] * 50) + "\n"
    for options in ({}, {"columns": {"x": "quality"}}):
        with pytest.raises(InputError, match="'c39' and 10 more"):
            read(text, **options)


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "tubo pequeño"),
        ("cp1252", "série été"),
        ("cp1252", "glatt rør"),
        ("cp1250", "rura gładka"),
        ("cp1251", "медь"),
        ("cp932", "平滑管"),
        ("gbk", "内螺纹管"),
        ("cp949", "마이크로핀 관"),
        ("cp850", "Müller geprüft"),
    ],
)
def test_one_short_name_can_show_its_code_page(page, name):
    assert decode_text(name.encode(page)) == name


@pytest.mark.parametrize("column", ["Δp [kPa]", "△T [K]", "±T [K]", "T水 [K]", "D [µm]", "p Überdruck [bar]"])
def test_a_wrong_code_page_never_silently_changes_what_is_read(column, tmp_path, monkeypatch):
    """The expected values are those that the file gives when its encoding is stated."""
    wanted = [QUANTITIES[name] for name in ("x", "T_sat", "p_sat", "dT", "dp", "D")]

    def read(**options):
        table = read_table(path, wanted, p_atmosphere=1e5, **options)
        return {name: values[0] for name, values in table.values.items()}

    path, text = tmp_path / "data.csv", f"x;{column}\n0.5;4\n"
    pages = [page for page in CODE_PAGES if text.encode(page, "replace").decode(page) == text]
    assert pages
    for page in pages:
        path.write_text(text, encoding=page)
        right = read(encoding=page)
        for guess in CODE_PAGES:
            monkeypatch.setattr("fastboil.tabular.text.likeliest_page", lambda _, guess=guess: guess)
            with suppress(InputError, FastboilWarning):
                assert read() == right, (page, guess)


def test_a_header_in_a_likely_code_page_gives_no_warning(tmp_path):
    text = "T_sat [°C];G [kg/m²·s];Qualität;Bemerkung für später;h_ü\n5;300;0,5;a;1\n"
    (path := tmp_path / "data.csv").write_text(text, encoding="cp1252")
    assert list(read_table(path, WANTED, columns={"x": "Qualität"}).values) == ["T_sat", "G", "x"]


def test_a_triangle_is_a_delta(read):
    assert read("△T [K],x\n4,0.5\n") == {"x": 0.5}

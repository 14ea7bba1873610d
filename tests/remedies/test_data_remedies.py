"""Every remedy in a message about a table, a unit or a TOML file works.

The right result is that of the same job without the mistake, or the number typed, converted by hand.
"""

import gzip
import io
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from following import Remedy

import fastboil as fb
from fastboil.quantities import QUANTITIES
from fastboil.tabular import read_table, read_toml, write_table
from fastboil.units.conversion import to_si

HEAD, BODY = "p_sat [kPa],x,D [mm]\n", "400,0.25,8\n500,0.5,8\n"
CLEAN, GAUGE = HEAD + BODY, "p_sat [kPag],x,D [mm]\n300,0.25,8\n400,0.5,8\n"
LABVIEW = "LabVIEW Measurement\t\n***End_of_Header***\t\n"
SEGMENT = "X_Value\tp_sat [kPa]\tx\tD [mm]\n0\t400\t0.25\t8\n1\t500\t0.5\t8\n"


def workbook(**sheets):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(packed)
    return packed.getvalue()


def table(text=CLEAN, path="data.csv", **options):
    Path("data.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    found = read_table(path, [QUANTITIES[name] for name in ("p_sat", "x", "D")], **options)
    found.warn_of_dropped()
    found.require("p_sat", "x", "D")
    return np.concatenate([found.values[name][:2] for name in ("p_sat", "x", "D")])


def label(text="tube,x\ncső,1\n", saved_as="utf-8", column="tube", **options):
    Path("data.csv").write_bytes(text.encode(saved_as))
    return read_table("data.csv", [QUANTITIES["x"]], text=["tube"], **options).labels(column)[0]


def headed(header):
    return {"text": f"{header}\n{BODY}"}


def toml(line="a = 0.5", saved_as="utf-8"):
    Path("spec.toml").write_bytes(line.encode(saved_as))
    return read_toml("spec.toml")["a"]


def number(name, text):
    return to_si(text, QUANTITIES[name])


def written(path="out.csv", rows=2):
    write_table(pd.DataFrame({"n": np.ones(rows, np.int8)}), path, overwrite=True)
    return Path(path).is_file()


def paired(x=(0.2, 0.6)):
    state = {"fluid": "R134a", "T_sat": 280, "tube": fb.Plain(0.008), "G": pd.Series([200.0, 300])}
    return fb.evaluate("friction.friedel_1979", **state, x=x)


SHUFFLED = pd.Series([0.2, 0.6], index=[1, 0])
TABLES = [
    Remedy(table, {"path": "dta.csv"}, "Did you mean '(.*)'", [lambda m: {"path": m[1]}]),
    Remedy(
        table,
        {"text": b"\xd0\xcf\x11\xe0"},
        "Save it as plain .xlsx or CSV",
        [{"text": workbook(a=CLEAN)}, {"text": CLEAN}],
    ),
    Remedy(table, {"text": b"PK\x03\x04"}, "Save it as .xlsx or CSV", [{"text": workbook(a=CLEAN)}]),
    Remedy(table, {"text": gzip.compress(CLEAN.encode())}, "Unpack it", [{"text": CLEAN}]),
    Remedy(
        table, {"text": workbook(a=CLEAN, b=CLEAN)}, r"\['(\w)'.*option sheet", [lambda m: {"sheet": m[1]}]
    ),
    Remedy(
        table,
        {"text": workbook(runs=CLEAN), "sheet": "rns"},
        "Did you mean '(.*)'",
        [lambda m: {"sheet": m[1]}],
    ),
    Remedy(
        table,
        {"text": workbook(a=CLEAN.replace("400", "=2*200"))},
        "save it again",
        [{"text": workbook(a=CLEAN)}],
    ),
    Remedy(
        table,
        {"encoding": "ansi!"},
        r"Try (\S+) or (\w+)",
        [lambda m: {"encoding": m[1]}, lambda m: {"encoding": m[2]}],
    ),
    Remedy(table, {"text": b"\xef\xbb\xbf\xff"}, "Save it again as UTF-8", [{"text": CLEAN}]),
    Remedy(
        table,
        {"text": "# °\n" + CLEAN, "encoding": "ascii"},
        "Name another, or leave the option",
        [{"encoding": "utf-8"}, {"encoding": None}],
    ),
    Remedy(
        label, {"saved_as": "cp1250"}, "name the right one with the option encoding", [{"encoding": "cp1250"}]
    ),
    Remedy(label, {"column": "tub"}, "Did you mean '(.*)'", [lambda m: {"column": m[1]}]),
    Remedy(
        table,
        {"text": LABVIEW + SEGMENT + "X_Value\tq\n0\t1\n"},
        "a file of its own",
        [{"text": LABVIEW + SEGMENT}],
    ),
    Remedy(
        table, {"text": CLEAN + "broken,0.5,8\n"}, "list it in the option missing", [{"missing": "broken"}]
    ),
    Remedy(
        table,
        {"text": "p_sat [Pa];x [%];D [mm]\n400.000;25;8\n500.000;50;8\n"},
        "option decimal",
        [{"decimal": ","}],
    ),
    Remedy(
        table,
        {"text": "p_sat [kPa],x,D [mm]\n400,25,8\n500,50,8\n"},
        "write '(.*)'",
        [lambda m: {"text": f"p_sat [kPa],{m[1]},D [mm]\n400,25,8\n500,50,8\n"}],
    ),
    Remedy(
        table,
        {"text": HEAD + "400,0.25,8,1\n500,0.5,8,2\n"},
        "or name every column",
        [{"text": "p_sat [kPa],x,D [mm],run\n400,0.25,8,1\n500,0.5,8,2\n"}],
    ),
    Remedy(
        table,
        {"text": CLEAN + "600,0.75,8\n700,0.1,9\n550,0.4,8.25\n"},
        "if so, remove it",
        [{"text": CLEAN + "600,0.75,8\n700,0.1,9\n"}],
    ),
    *(
        Remedy(
            table,
            headed(f"p_sat [kPa],x,{header}"),
            r"as in '(.*) \[m\]', or on a row below the header, or give it with the option units \((\w+) =",
            [
                lambda m: headed(f"p_sat [kPa],x,{m[1]} [mm]"),
                lambda m: headed(f"p_sat [kPa],x,{m[1]}\n,,mm"),
                lambda m: {"units": {m[2]: "mm"}},
            ],
        )
        for header in ("D", "D_in", "D [-]")
    ),
    Remedy(
        table,
        headed("P,x,D [mm]"),
        r"'(P) \[Pa\]'.*units \((\w+) =",
        [headed("P [kPa],x,D [mm]"), lambda m: {"units": {m[2]: "kPa"}}],
    ),
    Remedy(
        table,
        headed("P [kilo],x,D [mm]"),
        r"option units, as in (\w+) =",
        [lambda m: {"units": {m[1]: "kPa"}}],
    ),
    Remedy(
        table,
        headed("p_sat [kg],x,D [mm]"),
        "units and columns override a header",
        [{"units": {"p_sat": "kPa"}}],
    ),
    Remedy(
        table,
        headed("p_sat [kPa],x,bore size [mm]"),
        "Map a header to a name",
        [{"columns": {"D": "bore size"}}],
    ),
    Remedy(table, {"columns": {"D": "D [m]x"}}, "Did you mean '(.*?)'", [lambda m: {"columns": {"D": m[1]}}]),
    Remedy(table, {"columns": {"psat": 1}}, "Did you mean '(.*?)'", [lambda m: {"columns": {m[1]: 1}}]),
    Remedy(
        table,
        {"text": BODY},
        "each column's number",
        [{"columns": {"p_sat": 1, "x": 2, "D": 3}, "units": {"p_sat": "kPa", "D": "mm"}}],
    ),
    Remedy(
        table,
        {"text": "p_sat [kPa],x,D [mm],x\n400,0.25,8,1\n500,0.5,8,1\n"},
        r"columns \((\w+) = (\d)\)",
        [lambda m: {"columns": {m[1]: int(m[2])}}, lambda m: {"columns": {m[1]: m[2]}}],
    ),
    Remedy(
        table,
        {"text": GAUGE},
        "the option p_atmosphere or a column of that name",
        [
            {"p_atmosphere": "1 bar"},
            {"text": GAUGE.replace("]\n", "],p_atmosphere [bar]\n").replace("8\n", "8,1\n")},
        ],
    ),
    Remedy(table, {"p_atmosphere": 101.3}, "as in '(.*)'", [lambda m: {"p_atmosphere": m[1]}]),
    Remedy(
        written,
        {"path": "out.ods"},
        r"\.csv, \.tsv or \.xlsx",
        [{"path": f"out.{end}"} for end in ("csv", "tsv", "xlsx")],
    ),
    Remedy(written, {"path": "out.xlsx", "rows": 2**20}, r"Write \.csv instead", [{"path": "out.csv"}]),
]


def unit(name, text, says, cures, gives):
    cures = [(lambda m, cure=cure: {"text": cure.format(*m.groups())}) for cure in cures]
    return Remedy(number, {"name": name, "text": text}, says, cures, gives)


BTU_H = 1055.05585262 / 3600
UNITS = [
    unit("q", "10 kW m2", r"it would be: (\S+)\.", ["10 {}"], 1e4),
    unit("p_sat", "2 mpa", r"as in (\w+) or", ["2 {}"], 2e6),
    unit("mu_l", "2 MPA S", r"or (mPa s)", ["2 {}"], 2e-3),
    unit("T_sat", "-40 deg", "could be (..) or (..)", ["-40 {0}", "-40 {1}"], 233.15),
    unit("duty", "1 MBtu/h", r"Write (\w+), (\w+) or", ["1000 {0}/h", "1 {1}/h"], 1e6 * BTU_H),
    unit("G", "1 Mlb/h ft2", r"or (klb)", ["1 {}/h ft2"], 453.59237 / 3600 / 0.3048**2),
    unit(
        "duty",
        "1 TR",
        r"Write (\w+) for.*give (\w+), (\S+)",
        ["1 {0}", "3.51685 {1}", "12000 {2}"],
        12e3 * BTU_H,
    ),
    unit("duty", "1 hp", r"Give (\w+) or (\S+)\.", ["0.293071 {0}", "1000 {1}"], 1e3 * BTU_H),
    unit("D", "8,5 mm", "with a decimal point", ["8.5 mm"], 0.0085),
    unit("dp", "2 barg", r"pressures in (\w+)", ["2 {}"], 2e5),
    unit("p_sat", "5 barg", "as in '(.*)'", ["{}"], 601.3e3),
    unit("h_lv", "20 kJ/mol", "Give it by mass", ["200 kJ/kg"], 2e5),
    unit("x", "5 deg", r"\((.) or (.)\)", ["0.05 {0}", "5 {1}"], 0.05),
    unit("helix_angle", "5 %", r"\((\w+) or (\w+)\)", ["90 {0}", "1.570796 {1}"], 90),
    Remedy(
        paired,
        {"x": SHUFFLED},
        r"\.reindex\(\).*\.to_numpy\(\)",
        [{"x": SHUFFLED.to_numpy()}, {"x": pd.Series({1: 0.6, 0: 0.2}).reindex([0, 1])}],
    ),
]
TOML = [
    Remedy(toml, {"line": wrong}, says, [{"line": line} for line in right], gives)
    for wrong, says, right, gives in (
        ("a = “b”", "Use straight ones", ['a = "b"'], "b"),
        (r'a = "C:\Users\b.csv"', "in single quotes", [r"a = 'C:\Users\b.csv'"], r"C:\Users\b.csv"),
        (r'a = "runs\new.csv"', "paths with /", ['a = "runs/new.csv"'], "runs/new.csv"),
        ("a = 0,5", "decimal point", ["a = 0.5"], 0.5),
        ("a = .5", "as in 0.5", ["a = 0.5"], 0.5),
        ("a = True", "lower case", ["a = true"], True),
        ("a = 8 mm", 'in quotes: "8 mm"', ['a = "8 mm"'], "8 mm"),
        ("a = R32", "Text goes in quotes", ['a = "R32"'], "R32"),
        ("a: 1", "with an equals sign", ["a = 1"], 1),
    )
] + [
    Remedy(
        toml,
        {"line": 'a = "cső"', "saved_as": "cp1250"},
        "save the file as UTF-8",
        [{"saved_as": "utf-8"}],
        "cső",
    )
]


@pytest.mark.parametrize("remedy", [*TABLES, *UNITS, *TOML], ids=str)
def test_the_remedy_works(remedy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    remedy.follow()

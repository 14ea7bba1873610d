"""The cells of CSV files and workbooks, written out here from the small datasets that they hold."""

import json

import numpy as np
import openpyxl
import pytest
import xarray as xr

import fastboil as fb
from fastboil.storage import csv_reading, spreadsheet, text_table

pytestmark = pytest.mark.filterwarnings("error::fastboil.FastboilWarning")

SMALL_CSV = """G,T_sat,h_flags:a,h_flags:b,h:a [W/(m^2 K)],h:b [W/(m^2 K)]
100.0,278.0,0,0,1.5,4.5
200.0,278.0,1,0,2.5,5.5
300.0,278.0,1,4,3.5,
"""


@pytest.fixture
def as_csv(tmp_path):
    return lambda ds: fb.save(ds, tmp_path / "a.csv", overwrite=True).path.read_bytes().decode()


@pytest.fixture
def opened(tmp_path):
    def open_text(text):
        (tmp_path / "a.csv").write_bytes(text.encode())
        return fb.open_result(tmp_path / "a.csv")

    return open_text


@pytest.fixture
def as_sheets(tmp_path):
    def sheets(ds):
        book = openpyxl.load_workbook(fb.save(ds, tmp_path / "a.xlsx", overwrite=True).path)
        return {sheet.title: list(sheet.values) for sheet in book}

    return sheets


@pytest.mark.parametrize(("cells", "chunks"), [(18, 1), (17, 2), (1, 3)])
def test_a_csv_is_the_same_in_any_chunks(cells, chunks, small, tmp_path, monkeypatch):
    monkeypatch.setattr(text_table, "_CELLS_AT_ONCE", cells)
    summary = fb.save(small, tmp_path / "a.csv")
    assert (summary.path.read_bytes().decode(), summary.chunks) == (SMALL_CSV, chunks)


def test_a_variable_that_lacks_an_axis_is_repeated_and_counted_once(tmp_path, monkeypatch):
    monkeypatch.setattr(text_table, "_CELLS_AT_ONCE", 8)
    ds = xr.Dataset({"flags": ("x", [0, 1]), "a": (("G", "x"), [[1, 2], [3, 4]])})
    summary = fb.save(ds, tmp_path / "a.csv")
    assert summary.path.read_text() == "G,x,flags,a\n0,0,0,1\n0,1,1,2\n1,0,0,3\n1,1,1,4\n"
    assert (summary.chunks, summary.in_range) == (2, {"all": 0.5})


def test_the_text_of_each_kind_of_cell(as_csv):
    texts = np.array(['a "b"', "c,d", " e", "f\ng", None, np.nan, "h i"], object)
    assert (
        as_csv(xr.Dataset({"t": ("n", texts)}))
        == 'n,t\n0,"a ""b"""\n1,"c,d"\n2," e"\n3,"f\ng"\n4,\n5,\n6,h i\n'
    )
    assert as_csv(xr.Dataset({"single": np.float32(0.1), "ok": True})) == "single,ok\n0.1,True\n"
    assert as_csv(xr.Dataset({"t": "µ"})) == "\ufefft\nµ\n"
    assert as_csv(xr.Dataset({"µ": 1})) == "\ufeffµ\n1\n"


def test_methods_make_rows_where_their_designs_differ_or_they_have_no_names(small, as_csv):
    flags = small[["h_flags"]].drop_vars("T_sat")
    assert as_csv(flags.assign_coords(source=("h_method", ["x", "y"]))).startswith("G,h_flags:a,h_flags:b\n")
    assert as_csv(flags.assign_coords(x=small.h.variable)).startswith("h_method,G,x [W/(m^2 K)],h_flags\n")
    assert as_csv(flags.drop_vars("h_method")).startswith("h_method,G,h_flags\n0,100.0,0\n")
    assert as_csv(flags.isel(h_method=[])) == "h_method,G,h_flags\n"


@pytest.mark.parametrize(
    ("module", "limit", "least", "suffix"),
    [
        (text_table, "MOST_ROWS", 3, "csv"),
        (text_table, "MOST_CELLS", 3 * 6, "csv"),
        (spreadsheet, "SHEET_ROWS", 1 + 6, "xlsx"),
        (spreadsheet, "SHEET_COLUMNS", 4, "xlsx"),
        (spreadsheet, "MOST_WORKBOOK_CELLS", 6 * 4, "xlsx"),
    ],
)
def test_a_table_may_just_reach_each_limit(module, limit, least, suffix, small, tmp_path, monkeypatch):
    monkeypatch.setattr(module, limit, least - 1)
    with pytest.raises(fb.InputError, match="too many"):
        fb.save(small, tmp_path / f"a.{suffix}")
    monkeypatch.setattr(module, limit, least)
    steps = []
    assert fb.save(small, tmp_path / f"a.{suffix}", progress=lambda *step: steps.append(step)).chunks == 1
    assert steps == [(0, 1), (1, 1)]
    with pytest.raises(fb.InputError, match="already exists"):
        fb.save(small, tmp_path / f"a.{suffix}", progress=lambda *step: pytest.fail("work has begun"))


def test_a_csv_needs_room_to_be_written_and_read(small, tmp_path, set_free_disk, set_free_memory):
    set_free_disk(12 * 18 - 1)
    with pytest.raises(fb.InputError, match="of disk"):
        fb.save(small, tmp_path / "a.csv")
    set_free_disk(12 * 18)
    path = fb.save(small, tmp_path / "a.csv").path
    set_free_memory(5 * len(SMALL_CSV) - 1)
    with pytest.raises(fb.InputError, match="of memory"):
        fb.open_result(path)
    set_free_memory(5 * len(SMALL_CSV))
    assert fb.open_result(path).sizes["row"] == 3


def test_a_csv_comes_back_with_its_methods_on_an_axis(small, opened):
    ds = opened(SMALL_CSV)
    assert (list(ds), set(ds.coords)) == (["h_flags", "h"], {"G", "T_sat", "h_method"})
    assert (ds.h.dims, ds.h.attrs, ds.G.attrs) == (("h_method", "row"), small.h.attrs, {})
    assert (ds.h_method.values.tolist(), ds.h_flags.dtype) == (["a", "b"], np.uint8)
    np.testing.assert_array_equal(ds.h, small.h)


def test_which_columns_are_results(opened):
    ds = opened("G,h,h_flags,n\n1,2.5,300,7\n")
    assert (list(ds), ds.h_flags.dtype, ds.n.dtype) == (["h", "h_flags", "n"], np.uint16, np.int64)
    assert list(opened("G,h:a,dpdz:b\n1,2,3\n").coords) == ["G", "h_method", "dpdz_method"]
    assert list(opened("flags,h,h:a,g:a,g:a [kW],g\n0,1,2,3,4,5\n")) == ["flags", "h", "h:a", "g", "g:a [kW]"]
    for text in ("G,x\n1,2\n", "G,time [h:min]\n1,2\n", ""):
        with pytest.raises(fb.InputError, match=r"a\.csv: This is not a result"):
            opened(text)


def test_what_other_programs_do_to_a_csv(opened):
    expected = opened("G,note,flags\n1.5,NA,0\n2.5,,0\n")
    assert expected.note.values.tolist() == ["NA", ""]
    for text in (
        '"G","note","flags"\n"1.5","NA","0"\n"2.5","","0"\n',
        "G,note,flags,\n1.5,NA,0,\n2.5,,0,\n",
        "G , note, flags\n1.5, NA, 0\n2.5, , 0\n",
        "G\tnote\tflags\n1,5\tNA\t0\n2,5\t\t0\n",
    ):
        xr.testing.assert_identical(opened(text), expected)


def test_blanks_among_numbers_are_nan_and_other_text_is_named(opened):
    found = opened("G [K],flags\n1,0\nN/A ,0\n#N/A,0\nNaN,0\n,0\n")
    np.testing.assert_array_equal(found.G, [1, *[np.nan] * 4])
    with pytest.raises(fb.InputError, match=f"Line 3 has '{'x' * 40}' under flags"):
        opened(f"G,flags\n1,0\n2,{'x' * 41}\n3,y\n")
    with pytest.raises(fb.InputError, match="is not a CSV file as fastboil writes them"):
        opened('G,flags\n1,0\n2,"0\n')


def test_the_end_of_a_csv(opened):
    assert opened('flags,G,note\n0,1,"two\nlines"\n').note.item() == "two\nlines"
    with pytest.raises(fb.InputError, match="its last row has 2 of 3 cells"):
        opened("G,x,flags\n1,2,0\n1,2\n")
    with pytest.raises(fb.InputError, match="does not end with a line break"):
        opened("G,flags\n1,0\n2,1")


def test_only_a_short_last_run_of_the_first_column_suggests_missing_rows(opened):
    def with_first_column(values):
        return opened("G,flags\n" + "".join(f"{value.strip()},0\n" for value in values))

    for whole in ("1122", "11222", "112223", "11 ", "1"):
        assert with_first_column(whole).sizes["row"] == len(whole)
    for cut in ("112", "11122233"):
        with pytest.warns(fb.FastboilWarning, match="lack rows"):
            with_first_column(cut)


def test_a_csv_may_just_reach_the_limit_of_columns(opened, monkeypatch):
    monkeypatch.setattr(csv_reading, "MOST_COLUMNS", 6)
    assert "h" in opened(SMALL_CSV)
    monkeypatch.setattr(csv_reading, "MOST_COLUMNS", 5)
    with pytest.raises(fb.InputError, match="more columns"):
        opened(SMALL_CSV)


def test_the_rows_of_a_workbook(small, as_sheets):
    ds = small.assign_coords(
        fluid="R32", dpdz_method="f", source=("h_method", ["x", "y"]), Re=("G", [7, 8, 9])
    )
    ds.h_flags.attrs = {"flag_masks": [1, 4], "flag_meanings": "out_of_range invalid"}
    ds.h_flags[0, 1] = 5
    headers, *rows = as_sheets(ds)["results"]
    labels = ("G", "h_method", "fluid", "dpdz_method", "Re")
    assert headers == (*labels, "h_flags", "h_flags in words", "h [W/(m^2 K)]", "source")
    assert rows[1:3] == [
        (100, "b", "R32", "f", 7, 0, None, 4.5, "y"),
        (200, "a", "R32", "f", 8, 5, "out of range, invalid", 2.5, "x"),
    ]


def test_a_ratings_flags_are_put_in_words_once_and_so_are_named_values(as_sheets):
    bits = {"flag_masks": 1, "flag_meanings": "out"}
    named = {"flag_values": [0, 2], "flag_meanings": "slug annular"}
    ds = xr.Dataset(
        {"flags": ("n", [1, np.nan], bits), "h_flags": ("n", [1, 0], bits), "regime": ("n", [2, 3], named)}
    )
    assert as_sheets(ds)["results"] == [
        ("n", "flags", "flags in words", "h_flags", "regime", "regime in words"),
        (0, 1, "out", 1, 2, "annular"),
        (1, None, None, 0, 3, None),
    ]


@pytest.mark.parametrize(
    ("axis", "title"),
    [("station", "profiles"), ("row", "rows"), ("instrument", "instruments"), ("map_x", "map")],
)
def test_detail_has_its_sheet_unless_every_variable_has_that_axis(axis, title, as_sheets):
    ds = xr.Dataset({"duty": ("G", [1]), "T": (("G", axis), [[2, 3]])})
    sheets = as_sheets(ds)
    assert list(sheets) == ["results", "inputs", title]
    assert sheets[title] == [("G", axis, "T"), (0, 0, 2), (0, 1, 3)]
    assert list(spreadsheet._sheets_of(ds[["T"]])) == ["results"]


@pytest.mark.parametrize("axis", ["station", "row", "rank"])
def test_stations_and_ranks_vary_faster_than_methods(axis):
    ds = xr.Dataset({"b": ("x", [1]), "a": ((axis, "h_method", "G", "x"), np.ones((1, 1, 1, 1)))})
    assert spreadsheet._row_axes(ds) == ["G", "x", "h_method", axis]


def test_the_sheet_of_inputs(as_sheets):
    coords = {"x": ("x", [1 / 3, 0.5], {"units": "1"}), "T": ((), 278.0, {"units": "K"}), "Re": ("x", [1, 2])}
    coords |= {"m": range(20), "n": range(21)}
    request = json.dumps({"T": 5, "steps": 4, "tube": {"name": "µ"}, "methods": ["a"]})
    notes = {
        "request": request,
        "warnings": "One.\n\nTwo.",
        "numpy_version": "2",
        "by": "a\nb",
        "sizes": [1, 2],
    }
    rows = as_sheets(xr.Dataset({"a": 1}, coords, notes))["inputs"]
    assert [row for row in rows if not str(row[1]).startswith("fastboil")] == [
        ("kind", "name", "value", "unit"),
        ("warning", None, "One.", None),
        ("warning", None, "Two.", None),
        ("input", "x", "0.3333333333; 0.5", None),
        ("input", "T", 278, "K"),
        ("input", "m", "; ".join(map(str, range(20))), None),
        ("input", "n", "0; 1; 2; ...; 20 (21 values)", None),
        ("input", "steps", 4, None),
        ("input", "tube", '{"name": "µ"}', None),
        ("input", "methods", '["a"]', None),
        ("note", "by", "a", None),
        ("note", "by", "b", None),
        ("note", "sizes", "1; 2", None),
    ]
    assert ("input", "request", "mine", None) in as_sheets(xr.Dataset({"a": 1}, attrs={"request": "mine"}))[
        "inputs"
    ]

"""What is written, and what identifies it. The expected values are counted from the small datasets here."""

from pathlib import Path

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fastboil as fb
from fastboil.storage import contents
from fastboil.storage.contents import InRangeCounts, Summary, fingerprint, storable
from fastboil.storage.safe_names import with_original_names, with_safe_names


def test_numbers_are_written_in_batches_with_the_flags_last(in_two_chunks):
    ds = in_two_chunks.assign(
        n=("G", [1, 2, 3]), ok=("G", [True] * 3), note=("G", list("xyz")), none=("e", [])
    )
    wide, narrow = batches = contents.batches_of(ds)
    assert (wide.names, wide.chunk, narrow.names, narrow.chunk) == (("h", "h_flags"), (1, 3), ("n",), (3,))
    assert wide.places == [{"h_method": slice(i, i + 1), "G": slice(0, 3)} for i in (0, 1)]
    assert (contents.total_chunks(batches), contents.total_bytes(ds, batches)) == (3, 2 * 27 + 3 * 8)
    frame = contents.frame_of(ds, batches)
    assert set(frame.data_vars) == {"ok", "note", "none"}
    assert frame.note.dtype == frame.h_method.dtype == object


def test_four_chunks_must_fit_in_memory(in_two_chunks, set_free_memory):
    ds = in_two_chunks.assign(n=("G", [1, 2, 3]))
    set_free_memory(4 * 27)
    assert len(contents.batches_to_write(ds)) == 2
    set_free_memory(4 * 27 - 1)
    with pytest.raises(fb.InputError, match="smaller chunks"):
        contents.batches_to_write(ds)


def test_lazy_variables_that_are_not_numbers_must_fit_in_memory(set_free_memory):
    ds = xr.Dataset({"lazy": ("n", da.ones(5, dtype=bool)), "held": ("n", [True] * 5)})
    set_free_memory(5)
    assert contents.frame_of(ds, []).lazy.chunks is None
    set_free_memory(4)
    with pytest.raises(fb.InputError, match="not numbers"):
        contents.frame_of(ds, [])


@pytest.mark.parametrize(
    ("given", "stored"),
    [
        ("text", "text"),
        (2.5, 2.5),
        ([1, 2.5], [1, 2.5]),
        ((1, 2), (1, 2)),
        (np.uint8(3), np.uint8(3)),
        (np.array([1, 2]), np.array([1, 2])),
        ([], "[]"),
        ([1, True], "[1, true]"),
        (["a"], '["a"]'),
        (True, "true"),
        (np.array([[1]]), '"[[1]]"'),
        (Path("a"), '"a"'),
        ("\udcc3\udca9 \udcff", "é \ufffd"),
    ],
)
def test_an_attribute_is_stored_as_text_or_numbers(given, stored):
    ds = storable(xr.Dataset({"a": ((), 1, {7: given})}, attrs={"note": given}))
    assert repr(ds.note) == repr(ds.a.attrs["7"]) == repr(stored)


def test_no_trace_of_an_earlier_file_is_stored(small):
    records = ("fastboil_fingerprint", "fastboil_checksum", "fastboil_in_range", "fastboil_status")
    small.attrs = dict.fromkeys(records, "old") | {"fastboil_format": 0}
    small.encoding["source"], small.h.encoding["dtype"] = "old.nc", "int8"
    ds = storable(small)
    assert ds.attrs == {"fastboil_version": fb.__version__, "fastboil_format": 1}
    assert ds.encoding == ds.h.encoding == {}
    assert (small.fastboil_status, small.h.encoding) == ("old", {"dtype": "int8"})
    assert storable(small.assign_attrs(fastboil_version="0.0.1")).fastboil_version == "0.0.1"


def test_a_stacked_axis_becomes_plain_coordinates(small):
    ds = storable(small.stack(point=["h_method", "G"]))
    assert (list(ds.indexes), ds.G.dims) == ([], ("point",))


@pytest.mark.parametrize("suffix", [".nc", ".zarr"])
def test_intervals_and_categories_are_stored_as_plain_labels(suffix, small, tmp_path):
    ds = small.h.groupby_bins("G", [0, 150, 300]).max().to_dataset()
    ds = ds.assign_coords(kind=("h_method", pd.Categorical(["old", None])))
    ds["year"] = "h_method", pd.Categorical([1999, 2016])
    found = fb.open_result(fb.save(ds, tmp_path / f"a{suffix}").path)
    assert found.G_bins.values.tolist() == ["(0, 150]", "(150, 300]"]
    assert (found.kind.values.tolist(), found.year.values.tolist()) == (["old", ""], [1999, 2016])


def test_raw_bytes_in_labels_are_decoded():
    labels = ["plain", "\udcc3\udca9"]
    ds = storable(
        xr.Dataset({"note": ("n", np.array(labels, object), {"by": "rig"})}, {"name": ("n", labels)})
    )
    assert ds.note.values.tolist() == ds.coords["name"].values.tolist() == ["plain", "é"]
    assert (list(ds.data_vars), ds.note.by) == (["note"], "rig")


def test_any_difference_changes_the_fingerprint(in_two_chunks):
    ds = in_two_chunks
    others = [
        ds.assign(h=ds.h.copy(data=ds.h.fillna(6.5).values)),  # in the last chunk
        ds.assign(h=ds.h.assign_attrs(units="kW")),
        ds.assign(h_flags=ds.h_flags.astype(np.int8)),
        ds.assign_attrs(note="new"),
        ds.assign_coords(h_method=["a", "c"]),
        ds.assign_coords(T_sat=279.0),
        ds.rename(h="g"),
    ]
    assert len({fingerprint(each) for each in (ds, *others)} - {None}) == 1 + len(others)


def test_the_fingerprint_ignores_order_and_numpys_version(small):
    def labelled():  # fresh objects, at other addresses
        return small.assign_coords(name=("G", np.array([f"G {n}" for n in range(3)], object)))

    one = labelled().assign_attrs(a=1, b=2, numpy_version="1")
    other = labelled()[["h", "h_flags"]].assign_attrs(b=2, a=1, numpy_version="2")
    assert fingerprint(one) == fingerprint(other) is not None
    assert fingerprint(small.chunk()) is None


def counted(ds):
    tally = InRangeCounts(ds)
    tally.add({name: ds[name].values for name in ds}, {dim: slice(None) for dim in ds.dims})
    summary = tally.summary(Path("a"), 1)
    return summary.points, summary.in_range


def test_points_in_range_are_counted_by_method(small):
    by_method = {"a": 1 / 3, "b": 2 / 3}
    assert counted(small) == counted(small.transpose()) == (6, by_method)
    assert counted(small.isel(h_method=1)) == (3, {"b": 2 / 3})
    assert counted(small.drop_vars("h_method")) == (6, {"h": 0.5})
    assert counted(small.rename(h_flags="flags").assign(more=("m", np.ones(9)))) == (6, {"all": 0.5})
    assert counted(small.drop_vars("h_flags").assign(one=1)) == (6, {})
    assert counted(small.isel(G=[])) == counted(xr.Dataset()) == (0, {})
    friction = small.rename(h="dpdz", h_flags="dpdz_flags", h_method="dpdz_method").isel(dpdz_method=[1])
    assert counted(small.merge(friction).assign(flags=small.h_flags)) == (9, by_method | {"all": 0.5})


def test_methods_that_do_not_lie_along_the_flags_give_no_labels(small):
    unnamed = small.rename(h_method="m")
    assert counted(unnamed.assign_coords(h_method=("other", ["a"])))[1] == {"h": 0.5}
    assert counted(unnamed.assign_coords(h_method=(("m", "G"), [list("abc")] * 2)))[1] == {"h": 0.5}


def test_each_chunk_gives_its_own_counts(small):
    tally, flags = InRangeCounts(small), small.h_flags.values
    assert tally.add({"h_flags": flags[1:]}, {"h_method": slice(1, 2)}) == {"b": 2}
    assert tally.add({"h_flags": flags[:1]}, {"h_method": slice(0, 1)}) == {"a": 1}
    assert tally.summary(Path("a"), 2) == Summary(Path("a"), 6, {"a": 1 / 3, "b": 2 / 3}, 2, 0, False)


@pytest.mark.parametrize(
    ("suffix", "names", "stored"),
    [
        (".nc", ["a/b", "a_b", "A/B"], ["a_b_1", "a_b", "A_B_2"]),
        (".nc", ["(a)", "b ", "/", "e\u0301", "c\udc80"], ["a", "b", "variable", "e", "c"]),
        (".nc", ["T", "t", "a:b", "a b", "con", "é"], None),
        (".nc", ["x" * 200, "y" * 201, "é" * 101], ["x" * 200, "y" * 60, "variable"]),
        (".zarr", ["T", "t", "a:b", "CON", "__x", "y."], ["T", "t_1", "a_b", "CON_1", "x", "y"]),
        (".zarr", ["zarr.json", "fastboil.lock", "(a)"], ["zarr_json", "fastboil_lock", "(a)"]),
        (".csv", ["a/b"], None),
    ],
)
def test_names_that_a_format_would_lose_are_replaced_and_restored(suffix, names, stored):
    safe = with_safe_names(xr.Dataset(dict.fromkeys(names, 1)), suffix)
    assert list(safe) == (stored or names)
    assert bool(safe.attrs) == bool(stored)
    restored = with_original_names(safe)
    assert (list(restored), restored.attrs) == (names, {})


def test_only_a_coordinate_that_is_not_an_axis_loses_its_spaces():
    ds = xr.Dataset({"v": ("a/b", [1])}, {"an axis": [1], "a label": 2})
    safe = with_safe_names(ds, ".nc")
    assert (set(safe.coords), safe.v.dims) == ({"an axis", "a_label"}, ("a_b",))
    assert with_original_names(safe.drop_vars("a_label")).v.dims == ("a/b",)


@pytest.mark.parametrize("name", [7, ""])
def test_a_name_must_be_text(name, tmp_path):
    with pytest.raises(fb.InputError, match=f"needs a name of text.*got {name!r}"):
        fb.save(xr.Dataset({name: 1}), tmp_path / "a.csv")


def test_what_save_takes(small, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    assert fb.save(small.h, "~/A.CSV").path == tmp_path / "A.CSV"
    assert list(fb.open_result("~/A.CSV")) == ["h"]
    with pytest.raises(fb.InputError, match="not a DataArray"):
        fb.save(xr.DataArray([1.0]), tmp_path / "b.csv")
    with pytest.raises(fb.InputError, match="path of a file, not a int"):
        fb.save(small, 7)


def test_a_bar_shows_only_on_request(in_two_chunks, tmp_path, capsys):
    fb.save(in_two_chunks, tmp_path / "a.nc")
    assert capsys.readouterr().err == ""
    fb.save(in_two_chunks, tmp_path / "b.nc", progress=True)
    shown = capsys.readouterr().err
    assert shown.count("\n") == 1
    assert "b.nc: 100%" in shown.rpartition("\r")[2]
    assert " 2/2 " in shown.rpartition("\r")[2]

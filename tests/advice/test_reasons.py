"""Expected values are counted from limits that are declared here, or are the flags."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import fastboil as fb
from fastboil.advice.explain import explain
from fastboil.advice.masks import broken_limits
from fastboil.advice.reasons import MOST_POINTS, commonest_reason

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.NoEffectWarning")

TUBE = fb.Plain(D=8e-3)
BASE = {"fluid": "R134a", "tube": TUBE, "T_sat": 278.15, "G": 300, "x": 0.5, "q": 1e4}
FINS = fb.Microfin(7e-3, 0.2e-3, [40, 70], 18, 50)


@pytest.fixture(scope="module")
def flat():
    @fb.correlation("boiling", valid={"G": (200, 400), "D": (4.3e-3, 0.02), "x": (0, 0.6)})
    def flat(flow, sat, tube):
        return 3000 + 0 * flow.G * flow.x

    return flat


def test_nothing_is_broken(flat):
    table = explain(flat, **BASE)
    assert table.empty
    assert {"method", "limit", "whose", "met", "share"} <= set(table.columns)
    assert table.attrs["summary"] == ""


def test_a_row_says_which_limit_whose_and_by_how_much(flat):
    table = explain(flat, **BASE | {"tube": fb.Plain(D="4.12 mm")})
    (row,) = table.itertuples()
    assert (row.method, row.limit, row.whose) == (flat.name, "diameter from 4.3 to 20 mm", "user")
    assert (row.met, row.share, row.unit) == ("4.12 mm, below 4.3 mm", 1, "m")
    assert (row.least, row.most, row.excess) == pytest.approx((4.12e-3, 4.12e-3, 0.18e-3))
    assert table.attrs["summary"] == (
        "The point is outside the range of boiling.flat: diameter 4.12 mm, below 4.3 mm."
    )
    assert explain(flat, **BASE | {"tube": fb.Plain(D="0.1 in")}, units="us").met[0].startswith("0.1 in")


def test_a_value_never_reads_as_its_limit(flat):
    assert explain(flat, **BASE | {"G": 400.02}).met[0] == "400.02 kg/(m² s), above 400 kg/(m² s)"


def test_arrays_are_paired_as_in_evaluate_and_crossed_as_in_sweep(flat):
    arrays = BASE | {"G": [300, 450, 500], "x": [0.3, 0.4, 0.5]}
    assert explain(flat, **arrays).attrs["summary"].startswith("2 of 3 points are outside")
    assert explain([flat], **arrays).attrs["summary"].startswith("6 of 9 points are outside")
    assert explain(flat, **arrays | {"x": [0.3, 0.4]}).attrs["summary"].startswith("4 of 6 points")
    column = arrays | {"G": np.array([[300], [450]]), "tube": fb.Plain(D=[8e-3, 9e-3, 10e-3])}
    assert explain(flat, **column).attrs["summary"].startswith("3 of 6 points")


def test_series_that_do_not_pair_are_refused_as_in_evaluate(flat):
    G, x = pd.Series([300, 450]), pd.Series([0.3, 0.7])
    with pytest.raises(fb.InputError, match="index"):
        explain(flat, **BASE | {"G": G, "x": x[::-1]})


def test_points_without_a_value_have_their_own_cause(flat):
    table = explain(flat, **BASE | {"x": [0.5, 0.5, 0.5, 1.5], "T_sat": [278, 278, 500, 278]})
    assert sorted(table.flag) == ["invalid_input", "no_properties"]  # x = 1.5 is not also above 0.6
    assert list(table.share) == [0.25, 0.25]


def test_a_sentence_names_the_tubes_that_it_counts(flat):
    tubes = {"thin": fb.Plain(4e-3), "usual": TUBE, "fins": FINS}
    table = explain([flat, "boiling.cavallini_1999"], **BASE | {"tube": tubes, "G": [300, 350]})
    assert table[table.method == flat.name]["where"].tolist() == ["thin"]
    assert table.attrs["summary"].startswith(
        "4 of 8 points with thin or usual are outside the range of boiling.flat, with thin: diameter 4 mm"
    )


def test_a_huge_grid_is_sampled_and_says_so(flat):
    axes = {
        "G": np.linspace(100, 300, 2000),
        "x": np.linspace(0.1, 0.5, 2000),
        "q": np.linspace(5e3, 1e4, 999),
    }
    with pytest.warns(fb.FastboilWarning, match="sample"):
        table = explain([flat], **BASE | axes)
    assert table.share[0] == pytest.approx(0.5, abs=2000 / MOST_POINTS)
    assert table.least[0] == 100
    assert table.attrs["summary"].startswith("About 50 % of the points are outside")


def test_a_rating_gives_the_share_of_the_length(flat):
    """At a fixed heat flux the quality rises evenly, so x above 0.6 is a quarter of 0.3 to 0.7."""
    inputs = {name: value for name, value in BASE.items() if name != "x"}
    table = explain(flat, **inputs, x_in=0.3, x_out=[0.5, 0.7])
    (row,) = table[table.method == flat.name].itertuples()
    assert (row.affected, row.most) == pytest.approx((0.5, 0.7), abs=0.01)
    assert row.share == pytest.approx(0.25 / 2, abs=0.015)
    assert table.attrs["summary"].startswith("1 of 2 designs is outside the range of boiling.flat, along 2")
    rated = fb.rate(flat, **inputs, x_in=0.3, x_out=[0.5, 0.7])
    assert commonest_reason(rated) == table.attrs["summary"]
    (mask,) = (mask for limit, mask in broken_limits(rated).items() if limit.method == flat.name)
    assert mask.values.tolist() == [False, True]


def test_a_rating_without_values_and_a_bundle_have_reasons(flat):
    inputs = {"fluid": "R134a", "T_sat": 278.15, "x_in": 0.2}
    table = explain(flat, **inputs, tube=TUBE, G=300, length=[1, 900], T_wall=[279, 270])
    shares = table.set_index("flag").affected
    assert (shares["pressure_collapse"], shares["invalid_input"]) == (0.25, 0.5)
    bundle = {
        "tube": fb.Bundle(19.05e-3, 22.23e-3),
        "rows": 4,
        "tubes_per_row": 3,
        "length": 1,
        "G": 2,
        "q": 2e3,
    }
    rated = fb.rate_bundle("boiling.thome_robinson_2006", **inputs, **bundle)
    assert "boiling.thome_robinson_2006" in commonest_reason(rated)
    assert 2 in explain(rated).least.values
    assert explain("boiling.thome_robinson_2006", **inputs, **bundle).equals(explain(rated))


@settings(max_examples=6)
@given(
    st.sampled_from(["boiling", "condensation"]),
    st.floats(20, 1500),
    st.floats(0, 1),
    st.floats(1e-3, 0.03),
)
def test_a_method_has_a_reason_exactly_where_it_has_a_flag(family, G, x, D):
    with warnings.catch_warnings(action="ignore", category=fb.FastboilWarning):
        ds = fb.sweep(family, **BASE | {"G": G, "x": x, "tube": fb.Plain(D)})
    (flags,) = (ds[name].compute() for name in ds if name.endswith("_flags"))
    assert set(explain(ds).method) == set(flags[flags.dims[0]][flags != 0].values)


@pytest.fixture(scope="module")
def swept():
    methods = ["boiling.thome_kattan_favrat_1997", "boiling.kandlikar_1990", "friction.choi_1999"]
    tubes = {"plain": TUBE, "fins": FINS, "wide": fb.Plain(D=0.1)}
    axes = {"fluid": ["R134a", "water"], "tube": tubes, "G": [50, 300], "x": [0.1, 0.5, 0.9], "T_sat": 300}
    return fb.sweep(methods, **BASE | axes)


@pytest.mark.parametrize("part", [{}, {"tube": [2, 1], "G": 0}, {"tube": 1, "h_method": 0, "fluid": 0}])
def test_masks_add_up_to_the_flags_also_from_a_file(swept, part, tmp_path):
    fb.save(swept, tmp_path / "a.nc")
    with fb.open_result(tmp_path / "a.nc") as saved:
        assert explain(saved.isel(part)).equals(explain(swept.isel(part)))
        for ds in (swept.isel(part), saved.isel(part)):
            masks = broken_limits(ds)
            for method in np.ravel(ds.h_method):
                flags = (ds.h_flags.sel(h_method=method) if ds.h_method.ndim else ds.h_flags).compute()
                broken = (
                    sum((masks[limit] for limit in masks if limit.method == method), xr.zeros_like(flags)) > 0
                )
                assert ((broken == (flags != 0)) | (flags > 3)).all()


@pytest.mark.filterwarnings("ignore::fastboil.RangeWarning")
def test_one_tube_of_a_rating_keeps_its_reasons(flat):
    inputs = BASE | {"x": None, "G": 450, "x_in": 0.3, "x_out": 0.4, "steps": 4}
    rated = fb.rate([flat, "boiling.cavallini_1999"], **inputs | {"tube": [TUBE, FINS]})
    assert explain(rated.isel(tube=0)).equals(explain(flat, **inputs))


def test_a_result_that_cannot_be_made_again_is_refused(swept):
    loaded = swept.compute()
    damage = (({"job": "[1]"}, "no job"), ({"property_source": "mine"}, "fluid"))
    for changed, words in damage:
        with pytest.raises(fb.InputError, match=words):
            explain(loaded.assign_attrs(changed))
        assert broken_limits(loaded.assign_attrs(changed)) == {}
    with pytest.raises(fb.InputError, match="neither"):
        explain(xr.Dataset())


def test_a_wrong_keyword_gets_a_suggestion(flat):
    with pytest.raises(fb.InputError, match="Did you mean 'T_sat'"):
        explain(flat, fluid="R134a", tube=TUBE, Tsat="5 degC", G=300, x=0.5)
    with pytest.raises(fb.InputError, match="Did you mean 'fluid'"):
        explain(flat, fluids="R134a", tube=TUBE)

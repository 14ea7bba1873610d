"""A result carries its Job, and every reader takes the same table of inputs and settings."""

import inspect
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fastboil as fb
from fastboil.cli.rate import RATING_KEYS
from fastboil.jobs.record import kind_of_result, recorded_job
from fastboil.jobs.repeating import repeated_job
from fastboil.jobs.table import FORMS, NUMBERS, SETTINGS, JobKind
from fastboil.sweeps.datasets import lazy_dataset
from fastboil.sweeps.rate import BundleInputs, JobInputs, TubeInputs

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")
SAMPLES = Path(__file__).parents[1] / "formats"
BOILING, PLAIN = "boiling.gungor_winterton_1987", fb.Plain(D=8e-3)
POINT = {"fluid": "R134a", "tube": PLAIN, "T_sat": 278.0, "G": [20, 300], "x": [0.3, 0.99], "q": 1e4}
TUBE = {"fluid": "R134a", "tube": PLAIN, "length": 1, "q": 1e4, "steps": 4}
STREAM = {"T_secondary": 290, "m_secondary": 0.1, "h_secondary": 4000, "wall_thickness": 5e-4, "q": None}
BUNDLE = {"fluid": "R134a", "tube": fb.tube("Gorgy-Eckels-bundle"), "T_sat": 278, "x_in": 0.1, "length": 1}
JOBS = {
    "sweep": lambda: fb.sweep(BOILING, **POINT, orientation=["horizontal", "vertical"], h_multiplier=1.5),
    "many tubes": lambda: fb.sweep(
        BOILING, **POINT | {"tube": {f"tube {n}": fb.Plain(D=(4 + n // 2 / 10) / 1e3) for n in range(40)}}
    ),
    "blend": lambda: fb.sweep(BOILING, **POINT | {"fluid": {"R32": 0.5, "R125": 0.5}}, dtype="float32"),
    "rating": lambda: fb.rate(
        BOILING,
        **TUBE | STREAM,
        T_sat=278,
        G=[200, 300],
        x_in=0.7,
        secondary="MEG-30%",
        arrangement="parallel",
        wall=["steel", "copper"],
        post_dryout=True,
    ),
    "bundle": lambda: fb.rate_bundle("boiling.thome_robinson_2006", **BUNDLE, G=20, rows=[2, 3], q=1e4),
}


@pytest.mark.parametrize("name", JOBS)
def test_the_job_of_a_saved_result_gives_the_same_values(name, tmp_path):
    """An identity: what is read back is what was asked."""
    made = JOBS[name]().compute()
    fb.save(made, tmp_path / "result.nc")
    with fb.open_result(tmp_path / "result.nc") as stored:
        again = lazy_dataset(repeated_job(stored, recorded_job(stored.attrs))).compute()
    assert list(again.data_vars) == list(made.data_vars)
    for variable in made.data_vars:
        np.testing.assert_allclose(again[variable].transpose(*made[variable].dims), made[variable], 1e-6)


@pytest.mark.parametrize("name", ["sweep", "rating", "bundle"])
def test_the_request_alone_gives_the_same_record(name):
    """It is all that a result of an earlier release has."""
    attributes = JOBS[name]().attrs
    written = recorded_job(attributes)
    del attributes["job"]
    assert vars(recorded_job(attributes)) == vars(written) | {"tube_labels": []}


def test_what_is_derived_from_a_result_keeps_its_kind(tmp_path):
    swept, rated = JOBS["sweep"](), JOBS["rating"]()
    assert kind_of_result(fb.quality_mean(swept)) is JobKind.POINT
    assert kind_of_result(rated[["duty"]]) is kind_of_result(fb.best(rated, "duty")) is JobKind.TUBE
    for made in (swept, rated, JOBS["bundle"]()):
        fb.save(made, tmp_path / "result.csv", overwrite=True)
        assert kind_of_result(fb.open_result(tmp_path / "result.csv")) == made.attrs["fastboil_result"]


@pytest.mark.parametrize("text", ["", "[1]", '{"version": 2}', '{"version": 1, "kind": "other"}'])
def test_a_job_that_cannot_be_read_is_refused_with_a_remedy(text):
    result = JOBS["sweep"]().compute().assign_attrs(job=text)
    with pytest.raises(fb.InputError, match="Give explain the job's arguments"):
        fb.explain(result)


@pytest.mark.parametrize(
    "damage",
    [
        {"methods": [3]},
        {"tube": []},
        {"tube": {"kind": "Other", "D": 8e-3}},
        {"numbers": [1]},
        {"settings": None},
        {"tube_labels": ["one", "too many"]},
    ],
)
def test_a_damaged_job_is_refused_with_a_remedy(damage):
    result = JOBS["sweep"]().compute()
    result.attrs["job"] = json.dumps(json.loads(result.attrs["job"]) | damage)
    with pytest.raises(fb.InputError, match="Give explain the job's arguments"):
        fb.explain(result)


def test_a_tube_of_the_users_class_is_named_and_the_remedy_works():
    class Drawn(fb.Plain):
        pass

    job = {"fluid": "R134a", "tube": Drawn(8e-3), "T_sat": 280, "G": [5, 300], "x": 0.5, "q": 1e4}
    with pytest.raises(fb.InputError, match=r"Give explain the job's arguments.* class 'Drawn'"):
        fb.explain(fb.sweep("boiling.shah_1982", **job).compute())
    built_in = fb.explain("boiling.shah_1982", **job | {"tube": fb.Plain(8e-3)})
    assert len(built_in) > 0
    assert fb.explain("boiling.shah_1982", **job).equals(built_in)


@pytest.mark.parametrize("axis", ["G", "orientation", "h_method"])
def test_a_selection_that_drops_its_coordinate_is_not_taken_for_the_whole_job(axis):
    result = JOBS["sweep"]().compute()
    with pytest.raises(fb.InputError, match=f"lost its coordinate {axis},"):
        fb.explain(result.isel({axis: 0}, drop=True))
    assert len(fb.explain(result.isel({axis: 0}))) > 0


def test_an_input_with_one_value_needs_no_coordinate():
    result = fb.sweep(BOILING, **POINT | {"G": [20]}).compute()
    pd.testing.assert_frame_equal(fb.explain(result.isel(G=0, drop=True)), fb.explain(result))


def test_joined_results_are_not_taken_for_the_first_tube_of_that_name():
    parts = [fb.sweep(BOILING, **POINT | {"tube": fb.Plain(D=D, name="mine")}) for D in (8e-3, 1e-3)]
    with pytest.raises(fb.InputError, match="which tube mine is"):
        fb.explain(xr.concat([part.compute() for part in parts], "D"))


def test_a_fluid_is_not_taken_for_the_users_table_of_the_same_name():
    table = fb.read_fluid(SAMPLES / "saturation_export.csv", name="R134a", base="R134a")
    result = fb.sweep(BOILING, **POINT | {"fluid": [table, "R134a"]}).compute()
    with pytest.raises(fb.InputError, match="not one that fastboil knows by name"):
        fb.explain(result.isel(fluid=0))


def test_a_porous_curve_that_an_earlier_release_cut_short_is_refused():
    tube = fb.Porous(D=8e-3, pool_q=np.geomspace(1e3, 1e5, 40), pool_h=np.geomspace(2e3, 3e4, 40))
    result = fb.sweep("boiling.czikk_1981", **POINT | {"tube": tube}).compute()
    assert repeated_job(result, recorded_job(result.attrs)).tube == tube
    del result.attrs["job"]
    with pytest.raises(fb.InputError, match="only a part of the porous tube's curve"):
        fb.explain(result)


def test_a_bundle_without_an_inlet_is_told_the_inlet_that_it_takes():
    method, job = "boiling.thome_robinson_2006", BUNDLE | {"G": 20, "rows": 3, "q": 1e4}
    with pytest.raises(fb.InputError, match="Give x_in, as for rate_bundle"):
        fb.explain(method, **job | {"x_in": None})
    assert "limit" in fb.explain(method, **job)


@pytest.mark.parametrize("path", sorted(SAMPLES.rglob("*.nc")), ids=lambda path: path.name)
def test_a_result_of_an_earlier_release_is_explained(path):
    with fb.open_result(path) as stored:
        made_by = stored.attrs["fastboil_result"]
        if made_by not in ("sweep", "rating", "bundle_rating", "enhancement"):
            with pytest.raises(fb.InputError, match="neither"):
                fb.explain(stored)
            return
        with pytest.warns(fb.FastboilWarning, match="another release"):
            reasons = fb.explain(stored)
        again = lazy_dataset(repeated_job(stored, recorded_job(stored.attrs)))
        pd.testing.assert_frame_equal(reasons, fb.explain(again))
        main = "h_mean" if "h_mean" in stored else "h"
        np.testing.assert_allclose(again[main], stored[main], rtol=0.02)  # see docs/upgrading.md


def test_a_result_of_this_release_is_explained_without_a_warning(recwarn):
    result = JOBS["sweep"]().compute()
    recwarn.clear()
    assert len(fb.explain(result)) > 0
    assert not recwarn


def test_tubes_sized_in_different_ways_are_told_apart_by_their_fields():
    tubes = [PLAIN, fb.Plain(D_outer=9e-3, wall_thickness=5e-4), fb.Plain(D=8e-3, wall_thickness=5e-4)]
    result = fb.sweep(BOILING, **POINT | {"tube": tubes})
    del result.attrs["job"]
    assert repeated_job(result, recorded_job(result.attrs)).tube.values.tolist() == tubes


def test_a_tube_with_a_new_label_is_known_by_its_fields():
    result = fb.sweep(BOILING, **POINT | {"tube": [PLAIN, fb.Plain(D=1e-3)]}).compute()
    renamed = result.assign_coords(tube=["wide", "narrow"]).sel(tube="narrow")
    assert repeated_job(renamed, recorded_job(renamed.attrs)).tube == fb.Plain(D=1e-3)


@pytest.mark.parametrize(
    "inputs",
    [
        {"T_dew": 278, "G": 300, "x_in": 0.2},
        {"p_out": 3e5, "G": 300, "T_liquid": 305},
        {"T_dew_out": 278, "m_refrigerant": 0.015, "x_in": 0.2},
    ],
)
def test_the_flow_map_of_a_rating_starts_at_its_inlet(inputs):
    rated = fb.rate(BOILING, **TUBE, **inputs).squeeze()
    (axes,) = fb.plot(rated, "flow_map").axes
    (path,) = (line for line in axes.lines if line.get_label() == "Path")
    assert path.get_xdata() == pytest.approx([float(rated.x_in), float(rated.x_out)])
    assert path.get_ydata() == pytest.approx([float(rated.G)] * 2)


def test_a_rating_of_the_first_release_has_a_flow_map_without_p_in():
    with fb.open_result(SAMPLES / "rating-v1.nc") as stored:
        assert "p_in" not in stored
        assert fb.plot(stored, "flow_map").axes


def test_the_flow_map_names_what_a_part_of_a_rating_lacks():
    rated = fb.rate(BOILING, **TUBE, T_dew=278, G=[200, 300], x_in=0.2)
    with pytest.raises(fb.InputError, match="needs the rating's G"):
        fb.plot(rated.isel(G=0, drop=True), "flow_map")
    assert fb.plot(rated, "flow_map", at={"G": 200}).axes


def test_studies_carry_their_job():
    point = POINT | {"G": 300, "x": 0.5}
    optimum = fb.optimize(BOILING, vary={"G": [200, 250, 300]}, maximize="h", **point)
    for result in (optimum, fb.sensitivity(BOILING, **point), fb.enhancement(BOILING, **point)):
        assert json.loads(result.attrs["job"])["methods"] == [BOILING]


def test_optimize_refuses_the_rating_of_a_bundle_and_its_remedy_works():
    method, job = "boiling.thome_robinson_2006", BUNDLE | {"rows": 3, "q": 1e4}
    with pytest.raises(fb.InputError, match="rate_bundle, and choose among them with best"):
        fb.optimize(method, vary={"G": (10, 30)}, maximize="h_mean", **job)
    best = fb.best(fb.rate_bundle(method, G=[10, 20, 30], **job), "h_mean", in_range_only=False)
    assert isinstance(best, xr.Dataset)
    assert best.h_mean.item() > 0


@pytest.mark.parametrize(
    ("kind", "function", "typed"),
    [(JobKind.TUBE, fb.rate, TubeInputs), (JobKind.BUNDLE, fb.rate_bundle, BundleInputs)],
)
def test_every_row_of_the_table_is_a_documented_keyword(kind, function, typed):
    parameters = inspect.signature(function).parameters
    settings = [setting for setting in SETTINGS if kind in setting.kinds]
    for name in (*NUMBERS[kind], *(setting.name for setting in settings)):
        assert name in parameters or name in typed.__annotations__
        assert name in function.__doc__
    assert {*NUMBERS[JobKind.TUBE], *FORMS} <= JobInputs.__annotations__.keys() & set(RATING_KEYS)

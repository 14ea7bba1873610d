"""Each remedy in a message of `best`, `quality_mean` or `spread` is provoked, and then followed."""

import re
from functools import cache

import numpy as np
import pytest
from study_remedies import (
    BOILING,
    CHOI,
    FLUXES,
    POINT,
    THOME,
    follow,
    refusals,
    require_values,
    told,
)

import fastboil as fb

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")


@cache
def swept():
    return fb.sweep([BOILING, CHOI], **POINT | {"G": FLUXES, "x": [0.3, 0.5]}).compute()


def best(**arguments):
    return fb.best(swept(), **arguments)


OF_BEST = [
    ({"variable": "hh"}, "Did you mean 'h'", {"variable": "h"}),
    ({"per": "GG"}, "Did you mean 'G'", {"per": "G"}),
    ({"subject_to": 5}, "{'dpdz': (None, 5000)}", {"subject_to": {"dpdz": (None, 5000)}}),
    ({"subject_to": {"dpdz": (5000, 0)}}, "the lower first", {"subject_to": {"dpdz": (0, 5000)}}),
    (
        {"subject_to": {"dpd": (0, "5 kPa/m")}},
        "Did you mean 'dpdz'",
        {"subject_to": {"dpdz": (0, "5 kPa/m")}},
    ),
]


@refusals(OF_BEST)
def test_the_remedy_in_a_refusal_of_best_works(wrong, remedy, changes):
    follow(best, wrong, remedy, changes)


def test_a_ranking_fits_with_a_lower_k_or_fewer_axes(monkeypatch):
    monkeypatch.setattr("fastboil.jobs.room.BYTES_WITHOUT_CHECK", 0)
    monkeypatch.setattr("fastboil.jobs.room.free_memory", lambda: 200_000)
    ds = fb.sweep(BOILING, **POINT | {"G": np.linspace(100, 400, 60), "x": np.linspace(0.2, 0.8, 60)})
    for wrong in ({"k": 10**8}, {"per": ["G", "x"]}):
        with pytest.raises(fb.InputError, match="Lower k, or name fewer axes in per"):
            fb.best(ds, **wrong)
    assert fb.best(ds, k=2).h.count() == 2


def test_best_takes_points_out_of_range_if_told_to():
    ds = fb.sweep(THOME, **POINT | {"G": [700, 800]})
    assert "unless in_range_only is false" in told(fb.best, ds=ds)[1]
    assert fb.best(ds, in_range_only=False).G.item() == 800


def test_best_ranks_again_once_the_names_are_changed():
    ranked = best(k=3)
    with pytest.raises(fb.InputError, match="Rename") as refusal:
        fb.best(ranked)
    names = re.findall(r"'(\w+)'", str(refusal.value))
    again = fb.best(ranked.rename({name: f"earlier_{name}" for name in names}))
    assert again.h.item() == ranked.h.max()


def test_a_mean_over_quality_needs_a_sequence():
    with pytest.raises(fb.InputError, match="Sweep over x, as a sequence"):
        fb.quality_mean(fb.sweep(BOILING, **POINT))
    require_values(fb.quality_mean(fb.sweep(BOILING, **POINT | {"x": [0.3, 0.5]})))


def test_spread_takes_the_whole_result():
    for part in (swept().h, swept()[["h"]]):
        with pytest.raises(fb.InputError, match="its flags"):
            fb.spread(part)
    assert fb.spread(swept()).h_count.all()

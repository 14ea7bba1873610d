"""Each remedy in a message of `prepare` or of its functions is provoked, and then followed."""

import re
from functools import partial

import numpy as np
import pytest
import xarray as xr
from study_remedies import (
    BOILING,
    KINDS,
    POINT,
    call,
    follow,
    offered,
    refusals,
)

import fastboil as fb
from fastboil.jobs import room

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

prepare = partial(
    call, fb.prepare, POINT | {"methods": BOILING, "inputs": ["G"], "G": None, "compiled": False}
)


OF_PREPARE = [
    ({"outputs": ["hh"]}, "Did you mean 'h'", {"outputs": ["h"]}),
    ({"x": [0.3, 0.5]}, "name it in inputs, in place", {"x": None, "inputs": ["G", "x"]}),
]


@refusals(OF_PREPARE)
def test_the_remedy_in_a_refusal_of_prepare_works(wrong, remedy, changes):
    follow(prepare, wrong, remedy, changes)


@KINDS
def test_every_result_that_is_offered_can_be_asked_for(kind):
    names = offered(prepare, "It has", outputs=["zzz"], **kind)
    assert len(prepare(outputs=names, **kind)(300.0)) == len(names)


def test_a_prepared_function_takes_a_vector_with_a_star_and_plain_arrays():
    h = prepare(inputs=["G", "x"], x=None)
    vector, labelled = np.array([300.0, 0.5]), xr.DataArray([300.0], dims="G")
    with pytest.raises(fb.InputError, match=re.escape("write f(*v)")):
        h(vector)
    with pytest.raises(fb.InputError, match=r"Use \.values, or evaluate"):
        h(labelled, 0.5)
    expected = fb.evaluate(BOILING, **POINT | {"G": labelled}).item()
    assert [h(*vector), h(labelled.values, 0.5).item()] == pytest.approx([expected] * 2)


@pytest.mark.parametrize("is_broadcast", [False, True])
def test_a_huge_gradient_is_taken_a_part_at_a_time(is_broadcast, monkeypatch):
    monkeypatch.setattr(room, "free_memory", lambda: 4 * 10**9)
    h = prepare(inputs=["G", "x"], x=None)
    G, x = np.linspace(100, 400, 15_000)[:, None], np.linspace(0.2, 0.8, 15_000)[None]
    G, x = np.broadcast_arrays(G, x) if is_broadcast else (G, x)
    with pytest.raises(fb.InputError, match="a part of them at a time"):
        h.gradient(G, x)
    assert np.isfinite(h.gradient(G[:1], x[:1])).all()

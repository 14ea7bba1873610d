"""Each remedy in a message of `sample` or `read_cases` is provoked, and then followed."""

from functools import partial

import pytest
from study_remedies import BOILING, POINT, call, follow, refusals

import fastboil as fb
from fastboil.jobs import room

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

sample = partial(call, fb.sample, {"ranges": {"G": (100, 500)}, "n": 4})


OF_SAMPLE = [
    ({"ranges": 5}, "{'G': (100, 500)}", {"ranges": {"G": (100, 500)}}),
    ({"method": "sobel"}, "Did you mean 'sobol'", {"method": "sobol"}),
    ({"ranges": {"n_fin": (40, 80)}}, "Did you mean 'n_fins'", {"ranges": {"n_fins": (40, 80)}}),
    ({"ranges": {"G": (500, 100)}}, "the lower first", {"ranges": {"G": (100, 500)}}),
]


@refusals(OF_SAMPLE)
def test_the_remedy_in_a_refusal_of_sample_works(wrong, remedy, changes):
    follow(sample, wrong, remedy, changes)


def test_fewer_cases_are_crossed_with_axes(monkeypatch):
    monkeypatch.setattr(room, "free_memory", lambda: 4 * 10**9)
    with pytest.raises(fb.InputError, match="Take fewer, and cross them with axes in sweep"):
        sample(n=2**30)
    assert fb.sweep(BOILING, **POINT | sample(n=4) | {"x": [0.3, 0.5]}).h.count() == 8


def test_a_misspelt_option_of_read_cases(tmp_path):
    table = tmp_path / "cases.csv"
    table.write_text("G,x\n200,0.5\n")
    with pytest.raises(fb.InputError, match="Did you mean 'units'"):
        fb.read_cases(table, unit={"G": "kg/(m^2 s)"})
    assert fb.read_cases(table, units={"G": "kg/(m^2 s)"})["G"].item() == 200

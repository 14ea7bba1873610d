"""Each remedy in a message of `enhancement` is provoked, and then followed."""

from functools import partial

import pytest
from study_remedies import BOILING, CHOI, CONDENSING, LIN, POINT, call, follow, refusals

import fastboil as fb

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

enhancement = partial(call, fb.enhancement, POINT | {"methods": BOILING})


OF_ENHANCEMENT = [
    ({"methods": [BOILING, CONDENSING]}, "methods of one family", {"methods": [BOILING, LIN, CHOI]}),
    (
        {"plain": ["boiling.shah_2022", "boiling.liu_winterton_1991"]},
        "takes one boiling method",
        {"plain": "boiling.shah_2022"},
    ),
]


@refusals(OF_ENHANCEMENT)
def test_the_remedy_in_a_refusal_of_enhancement_works(wrong, remedy, changes):
    follow(enhancement, wrong, remedy, changes)

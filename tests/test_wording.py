"""The shared words of reports. Each expected text is ordinary English usage."""

import pytest

from fastboil import wording
from fastboil.declarations.limits import AUTHORS, FASTBOIL, PHYSICS, USER
from fastboil.flags import Flag


def test_a_list_has_its_conjunction_before_the_last_item():
    assert [wording.joined("Gxq"[:count]) for count in range(4)] == ["", "G", "G and x", "G, x and q"]
    assert wording.joined("Gxq", "or") == "G, x or q"


def test_a_list_that_is_cut_short_says_so():
    assert wording.listed(range(3), 3) == "0, 1, 2"
    assert wording.listed(range(5), 3) == "0, 1, 2 and 2 more"
    assert wording.listed(["G rises", "x falls", "q falls"], 2, "; ") == "G rises; x falls; and 1 more"


def test_sentences_that_are_cut_short_end_in_a_whole_sentence():
    causes = ["G is low.", "x is high.", "q is high."]
    assert wording.first_causes(causes, 3) == "G is low. x is high. q is high."
    assert wording.first_causes(causes, 2) == "G is low. x is high. These are the first 2 of 3 causes."


def test_a_noun_and_a_verb_agree_with_their_count():
    assert [wording.counted(count, "row") for count in (0, 1, 1200)] == ["0 rows", "1 row", "1,200 rows"]
    assert wording.counted_among(1, 1200, "row") == "1 of 1,200 rows"
    assert [wording.is_or_are(count) for count in (1, 2)] == ["is", "are"]
    assert wording.rows_left_out(1) == "... and 1 more row."


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0 %"), (1e-9, "0.1 %"), (0.254, "25 %"), (1 - 1e-9, "99.9 %"), (1, "100 %")]
)
def test_a_share_reads_as_none_or_all_only_if_it_is(share, text):
    assert wording.percent_of_whole(share) == text


def test_a_change_may_exceed_100_percent():
    assert wording.percent(2.5) == "250 %"
    assert wording.percent(0.0123, "+.1f") == "+1.2 %"


def test_only_a_part_of_the_length_is_mentioned():
    assert wording.along_the_length(0.4) == ", along 40 % of the length"
    assert wording.along_the_length(0.999) == ""


def test_flags_and_the_owners_of_limits_have_names():
    assert wording.flag_names(Flag.OUT_OF_RANGE | Flag.ESTIMATE) == "out_of_range, estimate"
    assert wording.LIMIT_NAMES.keys() == {AUTHORS, USER, FASTBOIL, PHYSICS}

"""The varied inputs and the unit cube. Expected values are plain arithmetic."""

import numpy as np
import pytest
from toy_problems import as_lists, at, pure_number, space_of

import fastboil as fb
from fastboil.studies.optimisation import space
from fastboil.studies.optimisation.space import Varied

BETWEEN, LEVELS = space_of(u=(10, 30), v=[8, 2, 4, 4, 16])


def test_the_rim_of_the_cube_lands_exactly_on_the_bounds():
    assert BETWEEN.at(np.array([0, 0.04, 0.97, 1])).tolist() == [10, 10, 30, 30]
    assert BETWEEN.at(np.array([0.27, 0.5, 0.937])) == pytest.approx([15, 20, 29.5])
    assert BETWEEN.coordinates_of(np.array([10, 15, 30])) == pytest.approx([0.04, 0.27, 0.96])
    assert Varied(pure_number("u"), 3, 3).coordinates_of(np.array([3])) == pytest.approx([0.04])


def test_each_level_has_an_equal_part_of_the_cube():
    assert LEVELS.at(np.array([0, 0.24, 0.26, 0.74, 0.76, 1])).tolist() == [2, 2, 4, 8, 16, 16]
    assert LEVELS.coordinates_of(np.array([2, 16])).tolist() == [0.125, 0.875]


def test_what_an_input_can_take():
    assert [BETWEEN.can_take(value) for value in (9.9, 10, 30, 30.1)] == [False, True, True, False]
    assert [LEVELS.can_take(value) for value in (2, 3)] == [True, False]
    assert [each.is_continuous for each in (BETWEEN, LEVELS, BETWEEN.within(30, 40))] == [True, False, False]


@pytest.mark.parametrize(
    ("varied", "ends", "expected"),
    [
        (BETWEEN, (15, 40), (15, 30)),
        (BETWEEN, (0, 10), (10, 10)),
        (BETWEEN, (31, 40), (10, 30)),
        (LEVELS, (4, 8), (4, 8)),
        (LEVELS, (3, 99), (4, 16)),
        (LEVELS, (5, 7), (2, 16)),
    ],
)
def test_a_part_of_an_input_or_all_if_there_is_none(varied, ends, expected):
    part = varied.within(*ends)
    assert (part.low, part.high) == expected


def test_lines_and_neighbours():
    assert BETWEEN.line(3).tolist() == [10, 20, 30]
    assert (LEVELS.line(2).tolist(), LEVELS.line(9).tolist()) == ([2, 16], [2, 4, 8, 16])
    assert BETWEEN.beside(np.array([10.0]), -1) == pytest.approx([9.998])
    assert LEVELS.beside(np.array([2.0, 8, 16]), 1) == pytest.approx([4, 16, 16.0014])
    assert LEVELS.beside(np.array([2.0, 4]), -1) == pytest.approx([1.9986, 2])


def test_shares_of_the_span():
    assert space.shares_of(at(u=[10, 25]), [BETWEEN]).tolist() == [[0], [0.75]]
    moved = space.at_shares(at(u=11, v=4), [BETWEEN], np.array([[0.25], [1]]))
    assert as_lists(moved) == {"u": [15, 30], "v": [4, 4]}


def test_a_count_takes_the_whole_numbers_between_its_bounds_and_a_range_is_never_bounds():
    assert space_of(n_fins=(40.5, 43.5))[0].levels.tolist() == [41, 42, 43]
    assert space_of(n_fins=(40, 41))[0].levels.tolist() == [40, 41]
    assert space_of(u=range(3, 8, 4))[0].levels.tolist() == [3, 7]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"u": (3, 3)}, "the lower first"),
        ({"u": [[1, 2], [3, 4]]}, "the lower first"),
        ({"n_fins": [40, 41, 42.5]}, "whole numbers"),
        ({"n_fins": (40.5, 41.5)}, "two or more"),
        ({"u": range(4_096_001)}, "Give its bounds"),
        ({"n_fins": range(4_096_001)}, "a narrower range"),
        ({"u": [1, 1e31, 2e31]}, "u = 1e.31 is impossible"),
        (dict.fromkeys("abcdefghijklm", (0, 1)), "Up to 12 inputs can vary, not 13"),
    ],
)
def test_refusals(vary, message):
    with pytest.raises(fb.InputError, match=message):
        space_of(**vary)


def test_up_to_4096_designs_are_all_tried():
    every = space_of(u=range(64), v=range(64))
    points, is_complete = space.first_look(every, 0)
    designs = space.designs_at(every, points)
    assert is_complete
    assert sorted(64 * designs["u"] + designs["v"]) == list(range(4096))
    assert space.points_of(every, designs) == pytest.approx(points)
    assert not space.first_look(space_of(u=range(4097)), 0).is_complete


def test_otherwise_a_seeded_sample_and_up_to_256_corners():
    points = space.first_look([BETWEEN, LEVELS], 0).points
    assert points[1024:].tolist() == [[0, 0], [0, 1], [1, 0], [1, 1]]
    assert (points == space.first_look([BETWEEN, LEVELS], 0).points).all()
    assert (points != space.first_look([BETWEEN, LEVELS], 1).points).any()
    assert len(space.first_look(space_of(**dict.fromkeys("abcdefghijkl", (0, 1))), 0).points) == 1024 + 256

"""A tube given by its outer diameter and wall; its areas. Expected values are geometric identities."""

import inspect
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sampling import TUBES

import fastboil as fb
from fastboil.engine.graphs.graph import input_names, symbol
from fastboil.tubes import IN_TUBE, KINDS, SIZES, Microfin, Plain, TwistedTape

FINS = {"fin_height": 0.15e-3, "n_fins": 54, "helix_angle": 18, "apex_angle": 40}
SEVEN = {"D": 6.5e-3, "D_outer": 7e-3, "wall_thickness": 0.25e-3}
POINT = {"fluid": "R134a", "T_sat": 278.15, "G": 300, "x": 0.5, "q": 1e4}
METHOD = "boiling.gungor_winterton_1987"


def sizes(tube):
    return {name: getattr(tube, name) for name in SIZES}


def without(left_out):
    return {name: value for name, value in SEVEN.items() if name != left_out}


@pytest.mark.parametrize("left_out", SIZES)
@pytest.mark.parametrize("kind", IN_TUBE)
def test_any_two_sizes_give_the_third(kind, left_out):
    example = next(tube for tube in TUBES if type(tube) is kind)
    shape = {name: value for name, value in vars(example).items() if name not in SIZES}
    tube = kind(**shape, **without(left_out))
    assert sizes(tube) == pytest.approx(SEVEN)
    assert tube.numbers.keys() & SEVEN.keys() == without(left_out).keys()
    assert pickle.loads(pickle.dumps(tube)) == replace(tube) == tube
    traced = tube.with_numbers({name: symbol(name) for name in SIZES})
    assert input_names(getattr(traced, left_out)) == without(left_out).keys()


def test_an_unknown_wall_is_none():
    assert sizes(Plain("8 mm")) == {"D": 8e-3, "D_outer": None, "wall_thickness": None}
    with pytest.raises(fb.InputError, match="Give its wall_thickness"):
        Plain("8 mm").metal_area()


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ({"D_outer": "9 mm"}, {"D_outer": 9e-3, "wall_thickness": 0.25e-3}),
        ({"wall_thickness": 0.3e-3}, {"D_outer": 7e-3, "wall_thickness": 0.3e-3}),
        ({"D": 6e-3}, {"D": 6e-3, "wall_thickness": 0.25e-3}),
        ({"D": 6e-3, "D_outer": 8e-3}, {"D": 6e-3, "D_outer": 8e-3}),
        ({"wall_thickness": None}, {"D": 6.5e-3, "D_outer": 7e-3}),
    ],
)
def test_replace_changes_the_size_that_is_named(changed, expected):
    assert replace(Plain(**without("D")), **changed).numbers == pytest.approx(expected)


def test_outer_diameter_and_wall_are_axes_of_a_sweep():
    outer, wall = np.array([7e-3, 9.52e-3, 12.7e-3]), np.array([0.25e-3, 0.4e-3])
    tube = Plain(D_outer=outer, wall_thickness=wall)
    swept = fb.sweep(METHOD, tube=tube, **POINT).h.squeeze().transpose("D_outer", "wall_thickness")
    np.testing.assert_allclose(swept, fb.evaluate(METHOD, tube=Plain(outer[:, None] - 2 * wall), **POINT))
    with pytest.raises(fb.InputError, match="separate axes"):
        _ = tube.D


def test_a_wall_that_leaves_no_bore_spoils_its_own_point():
    tube = Plain(D_outer=7e-3, wall_thickness=[0.25e-3, 4e-3])
    with pytest.warns(fb.InputWarning, match="no bore"):
        h = fb.evaluate(METHOD, tube=tube, **POINT)
    assert np.isnan(h).tolist() == [False, True]


@given(st.floats(4e-3, 20e-3), st.floats(0.1e-3, 0.5e-3))
def test_metal_and_flow_fill_the_outer_circle(outer, wall):
    size = {"D_outer": outer, "wall_thickness": wall}
    for tube in (Plain(**size), Microfin(**size, **FINS), TwistedTape(**size, twist_ratio=4, thickness=5e-4)):
        assert tube.metal_area() + tube.flow_area == pytest.approx(math.pi / 4 * outer**2)
    assert Plain(**size).hydraulic_diameter == pytest.approx(outer - 2 * wall)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Plain(**SEVEN), "not all three"),
        (lambda: Plain(D_outer="7 mm"), "D_outer alone is not enough"),
        (lambda: Plain(D_outer="7 mm", wall_thickness="4 mm"), "no bore"),
        (lambda: Plain("8 mm", D_outer="7 mm"), "no wall"),
        (lambda: Plain(D_outer=7, wall_thickness=0.25), "millimetres"),
        (lambda: Plain("1 mm", roughness="0.6 mm"), "roughness fills"),
        (lambda: Plain(D_out="7 mm"), "Plain has no argument 'D_out'. Did you mean 'D_outer'"),
        (lambda: Microfin(8e-3, 2e-4, 60), "lacks helix_angle, apex_angle"),
        (lambda: Microfin(8e-3, **FINS, nfins=3), "no argument 'nfins'"),
    ],
)
def test_a_wrong_size_names_its_cause(build, message):
    with pytest.raises(fb.InputError, match=message):
        build()


@pytest.mark.parametrize("kind", KINDS.values())
def test_the_docstring_lists_every_argument(kind):
    lines = inspect.getdoc(kind).splitlines()
    listed = {name for line in lines if " : " in line for name in line.partition(" : ")[0].split(", ")}
    assert listed == set(inspect.signature(kind).parameters)

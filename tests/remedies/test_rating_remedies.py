"""Each message of a rating that offers a remedy is provoked, and the remedy is followed."""

import re

import pytest

import fastboil as fb
from fastboil.sweeps import rating_dataset

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.RangeWarning")

PLAIN, WALLED = fb.Plain(8e-3), fb.Plain(8e-3, wall_thickness=4e-4)
THICK = fb.Plain(8e-3, wall_thickness=1e-3)
BUNDLE, PORT = fb.Bundle(D=0.019, pitch=0.022), fb.Rectangular(2e-3, 1e-3)
EVAPORATOR = {"methods": "boiling.gungor_winterton_1987", "fluid": "R134a", "tube": PLAIN, "T_sat": 278.15}
EVAPORATOR |= {"G": 300, "x_in": 0.2, "length": 1, "q": 1e4, "steps": 2}
CONDENSER = {"methods": "condensation.shah_1979", "T_sat": 313.15, "x_in": 0.9}
WATER = {"q": None, "secondary": "water", "T_secondary": 290, "m_secondary": 0.1, "h_secondary": 5000}
WATER |= {"tube": WALLED, "arrangement": "parallel"}
SHELL = {"methods": "boiling.cooper_1984", "tube": BUNDLE, "G": 25, "rows": 2, "steps": None}
FINS = fb.Microfin(8e-3, 0.2e-3, 60, 18, 50)


def run(changes):
    job = {name: value for name, value in (EVAPORATOR | changes).items() if value is not None}
    function = job.pop("function", fb.rate_bundle if job["tube"] is BUNDLE else fb.rate)
    return function(job.pop("methods"), **job)


# What is given, the words of the remedy, and the change that follows them
REFUSALS = [
    ({"x_in": None, "x": 0.2}, "starts from x_in", {"x": None, "x_in": 0.2}),
    ({"x_in": None, "subcooling_in": 3}, "temperature, T_in", {"subcooling_in": None, "T_in": 275}),
    ({"G": None, "m_dot": 0.01}, "is m_refrigerant", {"m_dot": None, "m_refrigerant": 0.01}),
    ({"length": None, "Q": 300}, "is duty", {"Q": None, "duty": 300}),
    ({"q": None, "T_air": 290}, "is T_outside", {"T_air": None, "T_outside": 290, "conductance_outside": 20}),
    ({"q": None, "dT": 3}, "takes q, T_wall", {"dT": None, "T_wall": 281}),
    ({"orientation": "vertical"}, "Give inclination", {"orientation": None, "inclination": 90}),
    ({"D": 7e-3}, "tube=Plain(D=8e-3)", {"D": None, "tube": fb.Plain(D=7e-3)}),
    ({"lenght": 2, "length": None}, "Did you mean 'length'", {"lenght": None, "length": 2}),
    ({"T_dew": 278}, "only one of", {"T_dew": None}),
    ({"T_sat": None}, "Give T_sat, p_sat", {"p_out": 3e5}),
    ({"q": None, "T_outside": 290}, "needs conductance_outside", {"conductance_outside": 20}),
    (WATER | {"secondary": None, "arrangement": None}, "secondary='water'", {"secondary": "water"}),
    (WATER | {"secondary": None}, "secondary='water'", {"secondary": "water"}),
    (WATER | {"arrangement": "paralel"}, "Did you mean 'parallel'", {"arrangement": "parallel"}),
    (WATER | {"tube": PLAIN}, "needs wall_thickness", {"wall_thickness": 4e-4}),
    (WATER | {"h_secondary": None}, "Give D_annulus or h_secondary", {"D_annulus": 0.016}),
    (
        WATER
        | {
            "methods": "boiling.bertsch_2009",
            "tube": PORT,
            "wall_thickness": 3e-4,
            "h_secondary": None,
            "D_annulus": 0.01,
            "length": 0.1,
        },
        "Give h_secondary",
        {"D_annulus": None, "h_secondary": 5000},
    ),
    ({"k_wall": 300}, "needs wall_thickness", {"wall_thickness": 4e-4}),
    ({"tube": WALLED, "wall_thickness": 1e-3}, "Drop wall_thickness", {"wall_thickness": None}),
    (WATER | {"tube": [WALLED, PLAIN]}, "Give each of the others", {"tube": [WALLED, THICK]}),
    (
        {"tube": [WALLED, PLAIN], "wall_thickness": 1e-3},
        "of its own, and drop wall_thickness",
        {"tube": [WALLED, THICK], "wall_thickness": None},
    ),
    ({"tube": WALLED, "wall": "titanium"}, "conductivity as k_wall", {"wall": None, "k_wall": 17}),
    ({"tube": WALLED, "wall": "steel", "k_wall": 17}, "wall or k_wall", {"wall": None}),
    ({"x_out": 0.5}, "drop one of G, length and x_out", {"G": None}),
    ({"length": None}, "add one of duty, length, x_out or superheat", {"superheat": 2}),
    ({"G": None, "duty": 200}, "Drop duty, and give the flow", {"duty": None, "G": 300}),
    (
        {"length": None, "subcooling": 2},
        "give T_in",
        {"subcooling": None, "length": 1, "x_in": None, "T_in": 276},
    ),
    (CONDENSER | {"x_in": None, "T_liquid": 300}, "takes T_in or x_in", {"T_liquid": None, "T_in": 320}),
    (CONDENSER | {"x_in": None, "T_in": 313}, "takes x_in", {"T_in": None, "x_in": 1}),
    (CONDENSER | {"x_in": 1.1}, "give T_in", {"x_in": None, "T_in": 320}),
    (CONDENSER | {"length": None, "duty": -200}, "Give its magnitude", {"duty": 200}),
    ({"length": None, "superheat": 283}, "difference from saturation", {"superheat": 5}),
    (
        {"methods": ["boiling.shah_2022", "void.zivi_1964", "void.rouhani_axelsson_1970"]},
        "Name one of",
        {"methods": ["boiling.shah_2022", "void.zivi_1964"]},
    ),
    ({"chunks": 10}, "Add lazy=True", {"lazy": True}),
    ({"lazy": True, "profiles": True}, "rate those with profiles", {"lazy": None}),
    (SHELL | {"function": fb.rate}, "Use rate_bundle", {"function": fb.rate_bundle}),
    ({"function": fb.rate_bundle, "steps": None}, "Use rate", {"function": fb.rate}),
    (SHELL | {"wall_thickness": 1e-3}, "give T_wall", {"q": None, "T_wall": 281}),
]


@pytest.mark.parametrize(("given", "words", "remedy"), REFUSALS, ids=[row[1] for row in REFUSALS])
def test_a_refusal(given, words, remedy):
    with pytest.raises(fb.InputError, match=re.escape(words)):
        run(given)
    assert run(given | remedy).h_mean.notnull().all()


@pytest.mark.parametrize(
    ("given", "remedy"),
    [
        ({"duty": 6e4, "length": None}, {"circuits": 30}),
        ({"duty": 6e4, "length": None}, {"tube": fb.Plain(40e-3)}),
        (
            {"duty": 2e4, "length": 20, "x_out": None, "q": None, "T_wall": 290},
            {"circuits": 8, "length": 2.5},
        ),
        ({"length": 60}, {"circuits": 6, "length": 10}),
        ({"length": 60}, {"tube": fb.Plain(60e-3)}),
    ],
)
def test_a_flow_that_would_choke(given, remedy):
    job = {"G": None, "x_out": 0.9, "steps": 8} | given
    with pytest.warns(fb.InputWarning, match="use more circuits, each of them shorter, or a wider tube"):
        run(job)
    assert run(job | remedy).dp.notnull().all()


@pytest.mark.parametrize(
    ("given", "offered", "remedy"),
    [
        ({}, "or lazy=True", {"lazy": True}),
        ({"profiles": True}, "or leave out the profiles", {"profiles": None}),
        (SHELL, "Use fewer values or methods.", {"x_in": 0.2}),
        (SHELL | {"profiles": True}, "or leave out the profiles", {"profiles": None}),
    ],
)
def test_a_rating_too_large_for_the_memory(monkeypatch, given, offered, remedy):
    """The machine has room for six of the designs' results, or for all of them but not their profiles."""
    given = given | {"x_in": [0.01 * number for number in range(40)]}
    room = 8 * 60 * 40 if "profiles" in given else 8 * 60 * 6

    def require_memory(size, what, advice):
        if size > room / (2 if given.get("tube") is BUNDLE else 1):
            raise fb.InputError(advice)

    monkeypatch.setattr(rating_dataset, "require_memory", require_memory)
    with pytest.raises(fb.InputError, match=re.escape(offered)) as refusal:
        run(given)
    assert ("lazy" in str(refusal.value)) == ("lazy" in remedy)
    assert run(given | remedy).h_mean.notnull().all()


def test_a_bundle_is_not_offered_the_settings_of_a_tube():
    with pytest.raises(fb.InputError) as refusal:
        run(SHELL | {"lazzy": True})
    assert "'lazy'" not in str(refusal.value)


def test_ammonia_in_copper():
    job = {"fluid": "ammonia", "tube": WALLED}
    with pytest.warns(fb.FastboilWarning, match="Use a wall of steel or aluminium"):
        run(job)
    assert "attacks" not in run(job | {"wall": "aluminium"}).attrs.get("warnings", "")

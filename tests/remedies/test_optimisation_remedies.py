"""Each remedy in a message of `optimize` is provoked, and then followed."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from study_remedies import (
    BOILING,
    CHOI,
    CONDENSING,
    FLUXES,
    KINDS,
    LIN,
    POINT,
    RATING,
    THOME,
    TUBE,
    call,
    follow,
    offered,
    refusals,
    require_values,
    told,
)

import fastboil as fb

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

optimize = partial(
    call, fb.optimize, POINT | {"methods": BOILING, "maximize": "h", "vary": {"n_fins": (50, 54)}}
)


def pumping(r):
    return r.h / r.G


TWO_SEASONS = {"cooling": {"methods": BOILING}, "heating": {"methods": CONDENSING, "T_sat": 313.15}}


OF_OPTIMIZE = [
    ({"maximise": "h"}, "Did you mean 'maximize'", {"maximise": None}),
    ({"tolerance": {"G": 1}}, "Did you mean 'tolerances'", {"tolerance": None, "tolerances": {"G": 1}}),
    ({"vary": ["n_fins"]}, "{'n_fins': (40, 82)}", {"vary": {"n_fins": (40, 82)}}),
    ({"vary": {"n_fin": (50, 54)}}, "Did you mean 'n_fins'", {"vary": {"n_fins": (50, 54)}}),
    ({"vary": {"G": (300, 200)}}, "the lower first", {"vary": {"G": (200, 300)}}),
    ({"vary": {"G": 300}}, "three values or more", {"vary": {"G": FLUXES}}),
    ({"vary": {"G": 300, "n_fins": (50, 54)}}, "leave it out of vary", {"vary": {"n_fins": (50, 54)}}),
    ({"vary": {"G": range(100, 10**8)}}, "Give its bounds", {"vary": {"G": (100, 10**8)}}),
    ({"vary": {"n_fins": range(40, 10**8)}}, "a narrower range", {"vary": {"n_fins": range(40, 100)}}),
    ({"G": FLUXES}, "Put it in vary", {"G": None, "vary": {"G": FLUXES}}),
    ({"G": FLUXES}, "Put it in vary", {"vary": {"G": FLUXES}}),
    (
        {"tube": replace(TUBE, helix_angle=[10, 15, 20])},
        "Put it in vary",
        {"vary": {"helix_angle": [10, 15, 20]}},
    ),
    (
        {"tube": replace(TUBE, D=[8e-3, 9e-3, 1e-2]), "vary": None, "fluid": ["R134a", "R22"]},
        "Put it in vary",
        {"vary": {"D": [8e-3, 9e-3, 1e-2]}},
    ),
    ({"maximize": "G"}, "Put it in vary", {"vary": {"G": FLUXES}}),
    ({"subject_to": "x <= 0.6"}, "Put it in vary", {"vary": {"x": [0.3, 0.5, 0.7]}}),
    ({"maximize": 5}, "such as 'h'", {"maximize": "h"}),
    ({"maximize": None}, "maximize='h'", {"maximize": "h"}),
    ({"maximize": "hh"}, "Did you mean 'h'", {"maximize": "h"}),
    ({"maximize": lambda r: r.hh}, "Did you mean 'h'", {"maximize": lambda r: r.h}),
    ({"maximize": "dpdz"}, "Add a friction method", {"methods": [BOILING, CHOI]}),
    ({"maximize": "duty"}, "Give x_in or T_in", RATING),
    (
        RATING | {"maximize": "tube_mass"},
        "Give the tube a wall_thickness",
        {"tube": replace(TUBE, wall_thickness=3e-4)},
    ),
    (
        {"maximize": lambda r: r.h if r.h > 1 else 0},
        "numpy.where in place of if",
        {"maximize": lambda r: np.where(r.h > 1, r.h, 0)},
    ),
    ({"minimize": lambda r: np.sum(r.h**2)}, "Leave those out", {"minimize": lambda r: r.h**2}),
    (
        {"maximize": lambda r: np.max([r.h, 2 * r.h])},
        "use numpy.maximum",
        {"maximize": lambda r: np.maximum(r.h, 2 * r.h)},
    ),
    (
        {"subject_to": 5, "methods": [BOILING, CHOI], "G": 200},
        "{'dpdz': (None, 5000)} or 'dpdz <= 5 kPa/m'",
        {"subject_to": {"dpdz": (None, 5000)}},
    ),
    (
        {"subject_to": "dpdz = 5", "methods": [BOILING, CHOI], "G": 200},
        "'dpdz <= 5 kPa/m'",
        {"subject_to": "dpdz <= 5 kPa/m"},
    ),
    ({"subject_to": "G", "vary": {"G": FLUXES}}, "'100 <= G <= 400'", {"subject_to": "100 <= G <= 400"}),
    (
        {"maximize": pumping, "subject_to": "pumping <= 50 W"},
        "as a bare number",
        {"subject_to": "pumping <= 50"},
    ),
    ({"methods": None}, "such as 'boiling.cavallini_1999'", {"methods": "boiling.cavallini_1999"}),
    ({"methods": None}, "or a family", {"methods": "boiling"}),
    ({"methods": [BOILING, CONDENSING]}, "a case for each", {"cases": TWO_SEASONS}),
    ({"cases": [1]}, "'weight': 2", {"cases": {"cooling": {"methods": BOILING, "weight": 2}}}),
    ({"cases": {"a": {"n_fins": 50}}}, "Take it out of the case", {"cases": {"a": {}}}),
    ({"weight": 2}, "belongs to one of the cases", {"weight": None, "cases": {"a": {"weight": 2}}}),
    ({"cases": TWO_SEASONS, "maximize": "coling.h"}, "Did you mean 'cooling.h'", {"maximize": "cooling.h"}),
    (
        {"cases": TWO_SEASONS, "maximize": lambda r: r["cooling.h"]},
        "Leave out the name of the case",
        {"maximize": lambda r: r.h},
    ),
    ({"tolerances": ["G"]}, "{'fin_height': '10 %'}", {"tolerances": {"fin_height": "10 %"}}),
    ({"tolerances": {"n_fin": 1}}, "Did you mean 'n_fins'", {"tolerances": {"n_fins": 1}}),
    ({"tolerances": {"T_sat": "1 %"}}, "in kelvin", {"tolerances": {"T_sat": "1 K"}}),
]


@refusals(OF_OPTIMIZE)
def test_the_remedy_in_a_refusal_of_optimize_works(wrong, remedy, changes):
    follow(optimize, wrong, remedy, changes)


@KINDS
def test_every_result_that_is_offered_can_be_asked_for(kind):
    names = offered(optimize, "There are", maximize="zzz", **kind)
    assert optimize(maximize="n_fins", subject_to=dict.fromkeys(names, (None, None)), **kind).sizes


@KINDS
def test_every_input_that_is_offered_can_vary(kind):
    given = TUBE.numbers | POINT | kind
    for name in offered(optimize, "these can:", vary={"zzz": (1, 2)}, **kind):
        values = [59, 60, 61] if name == "n_fins" else (given[name] or 2e-5) * np.array([0.99, 1, 1.01])
        assert name in optimize(vary={name: values}, **kind | {"maximize": name})


def test_every_input_that_is_offered_can_have_a_tolerance():
    names = offered(optimize, "The inputs are", tolerances={"zzz": 1})
    for name in names:
        assert np.isfinite(optimize(tolerances={name: 1 if name == "T_sat" else "2 %"}).tolerant_h)


def test_sweep_and_best_give_the_best_design_at_each_value():
    with pytest.raises(fb.InputError, match="use sweep and best"):
        optimize(G=FLUXES)
    ds = fb.sweep(BOILING, **POINT | {"G": FLUXES, "tube": replace(TUBE, n_fins=range(50, 55))})
    assert fb.best(ds, per="G").h.values.ravel() == pytest.approx([optimize(G=G).h.item() for G in FLUXES])


def test_an_axis_of_a_rating_is_optimised_one_value_at_a_time():
    stream = {"q": None, "T_secondary": 285, "m_secondary": 0.1, "h_secondary": 5000, "maximize": "duty"}
    stream |= RATING | {"secondary": "water", "tube": replace(TUBE, wall_thickness=3e-4)}
    with pytest.raises(fb.InputError, match="Call it for each"):
        optimize(arrangement=["parallel", "counter"], **stream)
    require_values(optimize(arrangement="parallel", **stream))


@pytest.mark.parametrize(
    "wrong", [{"G": 700}, {"vary": {"G": [300, 400, 700]}, "subject_to": "G >= 600"}], ids=["range", "limit"]
)
def test_extrapolating_finds_a_design(wrong):
    assert "set in_range_only to false" in told(optimize, methods=THOME, **wrong)[1]
    require_values(optimize(methods=THOME, in_range_only=False, **wrong))


def test_extrapolating_is_not_offered_where_it_would_not_help():
    wrong = {"methods": THOME, "G": 700, "subject_to": "h <= 1"}
    assert not optimize(in_range_only=False, **wrong).feasible
    assert "in_range_only" not in told(optimize, **wrong)[1]


def test_a_limit_finds_the_few_designs_that_a_penalty_hides():
    job = {"vary": {"G": (100, 400)}}
    _, said = told(optimize, maximize=lambda r: np.where(abs(r.G - 234.5) > 1e-5, -1e20, r.h), **job)
    assert "as a limit in subject_to" in said
    found = optimize(subject_to={"G": (234.5 - 1e-5, 234.5 + 1e-5)}, **job)
    assert found.G.item() == pytest.approx(234.5)


def test_tolerances_keep_clear_of_a_cliff():
    job = {"methods": CONDENSING, "T_sat": 313.15, "q": None, "dT": 5, "vary": {"n_fins": (60, 80)}}
    assert "Give tolerances" in told(optimize, **job)[1]
    followed = optimize(tolerances={"n_fins": 2}, **job)
    assert followed.tolerant_n_fins == followed.n_fins - 2


def test_without_an_area_ratio_the_area_follows_the_fins():
    assert "Leave area_ratio out" in told(optimize, methods=LIN, tube=replace(TUBE, area_ratio=1.6))[1]
    assert "area_ratio" not in told(optimize, methods=LIN, tube=replace(TUBE, area_ratio=None))[1]


def test_explain_says_why_an_optimum_is_an_estimate():
    tape = fb.TwistedTape(D=12e-3, twist_ratio=4, thickness=4e-4)
    found, said = told(optimize, methods="boiling", tube=tape, vary={"twist_ratio": [3, 4, 5]})
    assert "call `explain` with the methods and inputs" in said
    design = POINT | {"tube": replace(tape, twist_ratio=found.twist_ratio.item())}
    assert "estimate" in fb.explain(found.h_method.values.tolist(), **design).flag.values

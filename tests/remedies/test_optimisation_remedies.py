"""Each remedy in a message of optimisation/, solving/ or analysis/ is provoked, and then followed."""

import re
import warnings
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
import xarray as xr

import fastboil as fb
from fastboil.jobs import room

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.FastboilWarning")

BOILING, CONDENSING, CHOI = "boiling.cavallini_1999", "condensation.cavallini_2009", "friction.choi_1999"
THOME, LIN = "boiling.thome_kattan_favrat_1997", "boiling.kedzierski_lin_2023"
TUBE = fb.Microfin(D=8.92e-3, fin_height=0.2e-3, n_fins=60, helix_angle=18, apex_angle=50)
POINT = {"fluid": "R134a", "tube": TUBE, "T_sat": 278.15, "G": 300, "x": 0.5, "q": 1e4}
RATING = {"x": None, "x_in": 0.3, "length": 1, "steps": 2}
FLUXES = [200, 250, 300]
BUNDLE = {"methods": "boiling", "tube": fb.Bundle(D=19e-3, pitch=25e-3), "G": 20}


def call(function, defaults, **changes):
    """An argument that is None is left out."""
    return function(**{name: value for name, value in (defaults | changes).items() if value is not None})


@cache
def swept():
    return fb.sweep([BOILING, CHOI], **POINT | {"G": FLUXES, "x": [0.3, 0.5]}).compute()


optimize = partial(
    call, fb.optimize, POINT | {"methods": BOILING, "maximize": "h", "vary": {"n_fins": (50, 54)}}
)
sensitivity = partial(call, fb.sensitivity, POINT | {"methods": BOILING, "samples": 64})
prepare = partial(
    call, fb.prepare, POINT | {"methods": BOILING, "inputs": ["G"], "G": None, "compiled": False}
)
enhancement = partial(call, fb.enhancement, POINT | {"methods": BOILING})
sample = partial(call, fb.sample, {"ranges": {"G": (100, 500)}, "n": 4})


def best(**arguments):
    return fb.best(swept(), **arguments)


def told(job, **arguments):
    """The result, and every warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = job(**arguments)
    return result, " ".join(str(each.message) for each in caught)


def require_values(result):
    if callable(result):
        assert np.isfinite(result(*({"G": 300.0, "x": 0.5}[name] for name in result.inputs)))
    elif isinstance(result, xr.Dataset):
        assert np.all(result.get("feasible", 1))
        assert np.isfinite(result[next(name for name in ("h", "duty", "dpdz") if name in result)]).all()
    else:
        assert all(np.isfinite(column).all() for column in result.values())


def pumping(r):
    return r.h / r.G


TWO_SEASONS = {"cooling": {"methods": BOILING}, "heating": {"methods": CONDENSING, "T_sat": 313.15}}
# The arguments that are refused, the remedy offered, and the changes that follow it.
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
OF_SENSITIVITY = [
    ({"samples": 100}, "such as 1024", {"samples": 1024}),
    ({"G": FLUXES}, "name it in tolerances", {"G": 250, "tolerances": {"G": 50}}),
    ({"tolerance": 1}, "Did you mean 'tolerances'", {"tolerance": None, "tolerances": {"G": 1}}),
    ({"tolerance": {"G": 1}}, "Did you mean 'tolerances'", {"tolerance": None, "tolerances": {"G": 1}}),
    ({"output": ["h"]}, "Did you mean 'outputs'", {"output": None, "outputs": ["h"]}),
    ({"outputs": "hh"}, "Did you mean 'h'", {"outputs": "h"}),
    ({"tolerances": {"n_fins": 0.5}}, "give at least 1", {"tolerances": {"n_fins": 1}}),
    (
        {"tube": replace(TUBE, helix_angle=0), "tolerances": {"helix_angle": "5 %"}},
        "give it with a unit",
        {"tolerances": {"helix_angle": "2 deg"}},
    ),
]
OF_PREPARE = [
    ({"outputs": ["hh"]}, "Did you mean 'h'", {"outputs": ["h"]}),
    ({"x": [0.3, 0.5]}, "name it in inputs, in place", {"x": None, "inputs": ["G", "x"]}),
]
OF_ENHANCEMENT = [
    ({"methods": [BOILING, CONDENSING]}, "methods of one family", {"methods": [BOILING, LIN, CHOI]}),
    (
        {"plain": ["boiling.shah_2022", "boiling.liu_winterton_1991"]},
        "takes one boiling method",
        {"plain": "boiling.shah_2022"},
    ),
]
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
OF_SAMPLE = [
    ({"ranges": 5}, "{'G': (100, 500)}", {"ranges": {"G": (100, 500)}}),
    ({"method": "sobel"}, "Did you mean 'sobol'", {"method": "sobol"}),
    ({"ranges": {"n_fin": (40, 80)}}, "Did you mean 'n_fins'", {"ranges": {"n_fins": (40, 80)}}),
    ({"ranges": {"G": (500, 100)}}, "the lower first", {"ranges": {"G": (100, 500)}}),
]
REFUSALS = [
    pytest.param(job, *row, id=row[1])
    for job, rows in (
        (optimize, OF_OPTIMIZE),
        (sensitivity, OF_SENSITIVITY),
        (prepare, OF_PREPARE),
        (enhancement, OF_ENHANCEMENT),
        (best, OF_BEST),
        (sample, OF_SAMPLE),
    )
    for row in rows
]


@pytest.mark.parametrize(("job", "wrong", "remedy", "changes"), REFUSALS)
def test_the_remedy_in_a_refusal_works(job, wrong, remedy, changes):
    with pytest.raises(fb.InputError, match=re.escape(remedy)):
        job(**wrong)
    require_values(job(**wrong | changes))


def offered(job, after, **arguments):
    """The names that a refusal lists."""
    with pytest.raises(fb.InputError, match=after) as refusal:
        job(**arguments)
    return str(refusal.value).split(after)[1].strip(" .").split(", ")


@pytest.mark.parametrize("kind", [{}, RATING], ids=["point", "rating"])
def test_every_result_that_is_offered_can_be_asked_for(kind):
    names = offered(optimize, "There are", maximize="zzz", **kind)
    assert optimize(maximize="n_fins", subject_to=dict.fromkeys(names, (None, None)), **kind).sizes
    names = offered(sensitivity, "The results are", outputs="zzz", **kind)
    assert set(names) <= set(sensitivity(outputs=names, **kind))
    names = offered(prepare, "It has", outputs=["zzz"], **kind)
    assert len(prepare(outputs=names, **kind)(300.0)) == len(names)


@pytest.mark.parametrize("kind", [{}, RATING], ids=["point", "rating"])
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


def test_a_flow_pattern_is_drawn_by_flow_map():
    pattern = next(each for each in fb.methods() if each.variable == "regime" and each.suits(fb.Plain(8e-3)))
    state = POINT | {"tube": fb.Plain(8e-3)}
    with pytest.raises(fb.InputError, match="Use flow_map"):
        sensitivity(methods=pattern, **state)
    assert fb.flow_map(pattern, **{n: v for n, v in state.items() if n != "x"}).sizes


def test_a_bundle_has_a_sensitivity_at_one_point():
    with pytest.raises(fb.InputError, match="Give x, not x_in"):
        sensitivity(**BUNDLE, x=None, x_in=0.3)
    assert np.isfinite(sensitivity(**BUNDLE, x=0.3).h).any()


@pytest.mark.parametrize(
    ("wrong", "remedy", "changes"),
    [
        ({"tolerances": {"x": 0.6}}, "Narrow the tolerances", {"tolerances": {"x": 0.1}}),
        (
            {"tolerances": dict.fromkeys(["G", "x", "q", "fin_height", "n_fins", "helix_angle"], "10 %")},
            "Take more samples",
            {"samples": 1024},
        ),
    ],
)
def test_the_remedy_in_a_warning_of_sensitivity_works(wrong, remedy, changes):
    assert remedy in told(sensitivity, **wrong)[1]
    assert remedy not in told(sensitivity, **wrong | changes)[1]


def test_a_prepared_function_takes_a_vector_with_a_star_and_plain_arrays():
    h = prepare(inputs=["G", "x"], x=None)
    vector, labelled = np.array([300.0, 0.5]), xr.DataArray([300.0], dims="G")
    with pytest.raises(fb.InputError, match=re.escape("write f(*v)")):
        h(vector)
    with pytest.raises(fb.InputError, match=r"Use \.values, or evaluate"):
        h(labelled, 0.5)
    expected = fb.evaluate(BOILING, **POINT | {"G": labelled}).item()
    assert [h(*vector), h(labelled.values, 0.5).item()] == pytest.approx([expected] * 2)


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(room, "free_memory", lambda: 4 * 10**9)


@pytest.mark.usefixtures("little_memory")
@pytest.mark.parametrize("is_broadcast", [False, True])
def test_a_huge_gradient_is_taken_a_part_at_a_time(is_broadcast):
    h = prepare(inputs=["G", "x"], x=None)
    G, x = np.linspace(100, 400, 15_000)[:, None], np.linspace(0.2, 0.8, 15_000)[None]
    G, x = np.broadcast_arrays(G, x) if is_broadcast else (G, x)
    with pytest.raises(fb.InputError, match="a part of them at a time"):
        h.gradient(G, x)
    assert np.isfinite(h.gradient(G[:1], x[:1])).all()


@pytest.mark.usefixtures("little_memory")
def test_fewer_cases_are_crossed_with_axes():
    with pytest.raises(fb.InputError, match="Take fewer, and cross them with axes in sweep"):
        sample(n=2**30)
    assert fb.sweep(BOILING, **POINT | sample(n=4) | {"x": [0.3, 0.5]}).h.count() == 8


@pytest.mark.usefixtures("little_memory")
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


def test_a_misspelt_option_of_read_cases(tmp_path):
    table = tmp_path / "cases.csv"
    table.write_text("G,x\n200,0.5\n")
    with pytest.raises(fb.InputError, match="Did you mean 'units'"):
        fb.read_cases(table, unit={"G": "kg/(m^2 s)"})
    assert fb.read_cases(table, units={"G": "kg/(m^2 s)"})["G"].item() == 200

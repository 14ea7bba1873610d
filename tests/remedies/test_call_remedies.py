"""The remedies of Python calls: tubes, methods, points, sweeps and advice."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from remedy_cases import (
    FINS,
    KANDLIKAR,
    LIU,
    POINT,
    Offer,
    Remedy,
    command,
    evaluate,
    following,
    messages_of,
    rate,
    sweep,
)

import fastboil as fb
from fastboil.errors import suggest

MAP, DRYOUT = "regime.wojtan_2005", "dryout.wojtan_2005"
STATE = {"fluid": "R134a", "tube": fb.Plain(8e-3), "T_sat": 280, "G": 300}
TWO_TUBES = [fb.Plain(8e-3), fb.Plain(9e-3)]
MANY = np.linspace(0.1, 0.9, 300)


def along(dim, values, **coords):
    return xr.DataArray(values, dims=dim, coords=coords)


def porous(**curve):
    return fb.Porous(8e-3, **curve)


def own_properties():
    state = fb.saturation("R134a", T_sat=280)
    return {name: float(getattr(state, name)) for name in ("rho_l", "rho_v")}


def recommend(methods="void", **changes):
    return fb.recommend(methods, **POINT | changes)


def trillions(**changes):
    """300 values on each of five axes, or on six with a multiplier."""
    axes = {"T_sat": 270 + MANY, "G": 500 * MANY, "x": MANY, "q": 2e4 * MANY, "tube": fb.Plain(0.01 * MANY)}
    return sweep(**axes | changes)


TUBES = [
    Remedy(
        "Give its wall_thickness", fb.Plain(8e-3).metal_area, fb.Plain(8e-3, wall_thickness=5e-4).metal_area
    ),
    Remedy(
        "Give its wall_thickness",
        fb.Rectangular(2e-3, 1e-3).metal_area,
        fb.Rectangular(2e-3, 1e-3, wall_thickness=5e-4).metal_area,
    ),
    Remedy(
        "Give two of D, D_outer and wall_thickness",
        lambda: fb.Plain(8e-3, D_outer=9e-3, wall_thickness=5e-4),
        lambda: evaluate(tube=fb.Plain(8e-3, D_outer=9e-3)),
        lambda: evaluate(tube=fb.Plain(8e-3, wall_thickness=5e-4)),
    ),
    Remedy(
        "Give the inner diameter D, or D_outer with wall_thickness",
        lambda: fb.Plain(D_outer=9e-3),
        lambda: evaluate(tube=fb.Plain(D=8e-3, D_outer=9e-3)),
        lambda: evaluate(tube=fb.Plain(D_outer=9e-3, wall_thickness=5e-4)),
    ),
    Remedy("fastboil.Plain(D=...) in Python", lambda: fb.tube("plain"), lambda: fb.Plain(D=8e-3)),
    Remedy("`fastboil tubes` lists them", lambda: fb.tube("?"), lambda: command("tubes")),
    Remedy(
        "are for surface='low-fin'",
        lambda: fb.Bundle(0.019, 0.024, "Turbo-BII", fin_height=1e-3, fin_gap=1e-3),
        lambda: fb.Bundle(0.019, 0.024, surface="low-fin", fin_height=1e-3, fin_gap=1e-3),
    ),
    Remedy(
        "needs pool_h or pool_dT",
        lambda: porous(pool_q=[1e3, 1e4]),
        lambda: porous(pool_q=[1e3, 1e4], pool_h=[2e3, 9e3]),
        lambda: porous(pool_q=[1e3, 1e4], pool_dT=[0.5, 1]),
    ),
    Remedy(
        "give as many of each",
        lambda: porous(pool_q=[1e3, 1e4], pool_dT=[1, 2, 3]),
        lambda: porous(pool_q=[1e3, 1e4], pool_dT=[1, 2]),
    ),
    Remedy(
        "Give one point for each",
        lambda: porous(pool_q=[1e3, 1e4, 1e4], pool_dT=[1, 2, 3]),
        lambda: porous(pool_q=[1e3, 1e4], pool_dT=[1, 2]),
    ),
    Offer("Thome-plane", fb.tube),
    Offer("?", lambda word: fb.Textured(8e-3, word), "is one of "),
    Offer("nfins", lambda word: fb.Microfin(8e-3, 2e-4, helix_angle=18, apex_angle=50, **{word: 60})),
]

POINTS = [
    Remedy("Lengths are in metres", lambda: fb.Plain(8), lambda: fb.Plain(0.008)),
    Remedy("Quality is a mass fraction", lambda: evaluate(x=50), evaluate),
    Remedy("Give kelvin", lambda: evaluate(T_sat=-5), lambda: evaluate(T_sat=268.15)),
    Remedy("Give its magnitude", lambda: evaluate(q=-1e4), evaluate),
    Remedy(
        "Divide by the flow area",
        lambda: evaluate(G=0.02),
        lambda: evaluate(G=0.02 / POINT["tube"].flow_area),
    ),
    Remedy(
        "Give pascals", lambda: evaluate(T_sat=None, p_sat=350), lambda: evaluate(T_sat=None, p_sat=3.5e5)
    ),
    Remedy(
        "Angles are in degrees",
        lambda: fb.Microfin(**FINS | {"helix_angle": 0.31}),
        lambda: fb.Microfin(**FINS),
    ),
    Offer("boiling.liu", evaluate),
    Offer("liu_winterton_1991", evaluate),
    Offer("boilng", sweep),
    Offer("boilng", fb.methods),
    Offer(
        "flud",
        lambda word: fb.evaluate(LIU, tube=POINT["tube"], T_sat=280, G=300, x=0.5, q=1e4, **{word: "R32"}),
    ),
    Offer("Tsat", lambda word: evaluate(**{"T_sat": None, word: 280 if word[0] == "T" else 4e5})),
    Offer("Ffl", lambda word: evaluate(KANDLIKAR, **{word: 1.5})),
    Offer("verticle", lambda word: evaluate(orientation=word)),
    Offer("yes", lambda word: evaluate(mixture_correction=word), "must be "),
    Offer("boiling.cavallini_1999", lambda word: sweep(word, length=1), "Those that do: "),
    Remedy("`fastboil methods` lists them", lambda: evaluate("?"), lambda: command("methods")),
    Remedy(
        "use sweep for them all",
        lambda: evaluate("void"),
        lambda: sweep("void"),
        lambda: command("methods void"),
    ),
    Remedy(
        "Name one of its methods; `fastboil methods boiling` lists them.",
        lambda: sweep(DRYOUT, q=None, dT=3, q_from="boiling"),
        lambda: command("methods boiling"),
        lambda: sweep(DRYOUT, q=None, dT=3, q_from=LIU),
    ),
    Remedy(
        "such as 'boiling.cavallini_1999'",
        lambda: evaluate(5),
        lambda: evaluate("boiling.cavallini_1999", tube=fb.Microfin(**FINS)),
    ),
    Remedy("Name one, such as", lambda: sweep([]), lambda: sweep([LIU]), lambda: sweep(["void"])),
    Remedy(
        "For several, use sweep", lambda: evaluate(fluid=["R32", "R22"]), lambda: sweep(fluid=["R32", "R22"])
    ),
    Remedy("For several, use sweep", lambda: evaluate(tube=TWO_TUBES), lambda: sweep(tube=TWO_TUBES)),
    Remedy("Give one flat list", lambda: sweep(tube=[TWO_TUBES]), lambda: sweep(tube=TWO_TUBES)),
    Remedy("such as Plain(D=8e-3)", lambda: evaluate(tube=0.008), evaluate),
    Remedy(
        "fastboil.tube('Thome-plain')",
        lambda: evaluate(tube="Thome-plain"),
        lambda: evaluate(tube=fb.tube("Thome-plain")),
    ),
    Remedy("`fastboil tubes` lists them", lambda: evaluate(tube="8 mm"), lambda: command("tubes")),
    Remedy("as in tube=Plain(D=8e-3)", lambda: evaluate(D=8e-3), evaluate),
    Remedy("Give q or dT, not both", lambda: evaluate(dT=3), evaluate, lambda: evaluate(q=None, dT=3)),
    Remedy("it needs q or dT", lambda: evaluate(q=None), evaluate, lambda: evaluate(q=None, dT=3)),
    Remedy(
        "write fluid={'rho_l': ..., 'rho_v': ..., ...}",
        lambda: evaluate("void.homogeneous", rho_l=1200),
        lambda: evaluate("void.homogeneous", fluid=own_properties(), T_sat=None),
    ),
    Remedy(
        "Choose with q_from",
        lambda: evaluate(DRYOUT, q=None, dT=3),
        lambda: evaluate(DRYOUT, q=None, dT=3, q_from=LIU),
        lambda: sweep(DRYOUT, q=None, dT=3, q_from=LIU),
        lambda: fb.prepare(DRYOUT, inputs=["x"], **STATE, dT=3, q_from=LIU),
    ),
    Remedy(
        "among the methods that suit the tube",
        lambda: evaluate(DRYOUT, q=None, dT=3, q_from="boiling.cavallini_1999"),
        lambda: evaluate(DRYOUT, q=None, dT=3, q_from=LIU),
    ),
    Remedy(
        "For every combination, use sweep",
        lambda: evaluate(G=[200, 300], x=MANY),
        lambda: sweep(G=[200, 300], x=MANY),
    ),
    Remedy(
        "Use sweep, which works chunk by chunk",
        lambda: evaluate(G=np.full((10**6, 1), 300.0), x=np.full(10**6, 0.5)),
        lambda: sweep(G=np.full(10**6, 300.0), x=np.full(10**6, 0.5)).h[0, 5, 5].compute(),
    ),
    Offer(LIU, lambda word: fb.flow_map(word, **STATE, q=1e4, x=[0.3, 0.5]), "The maps are "),
    Remedy(
        "For unheated flow give q=0",
        lambda: fb.flow_map(MAP, **STATE),
        lambda: fb.flow_map(MAP, **STATE, q=0),
    ),
    Remedy(
        "For the pattern over many, use sweep",
        lambda: fb.flow_map(MAP, **STATE, q=[1e4, 2e4]),
        lambda: sweep(MAP, q=[1e4, 2e4]).compute(),
    ),
]

SWEEPS = [
    Remedy("Give a list", lambda: sweep(fluid={"R32", "R22"}), lambda: sweep(fluid=["R32", "R22"])),
    Remedy("Give at least one.", lambda: sweep(fluid=[]), lambda: sweep(fluid=["R32"])),
    Remedy("Give at least one value", lambda: sweep(G=[]), lambda: sweep(G=[300])),
    Remedy(
        "Give arrays as the fields of one tube, or use sample",
        lambda: sweep(tube=[fb.Plain(8e-3)] * 2001),
        lambda: sweep(tube=fb.Plain(np.linspace(5e-3, 9e-3, 2001))),
        lambda: sweep(tube=fb.Plain(**fb.sample({"D": (5e-3, 9e-3)}, 2048))),
    ),
    Remedy(
        "as a DataArray",
        lambda: sweep(fluid=["R32", "R32"]),
        lambda: sweep(fluid=along("case", ["R32", "R32"]), G=along("case", [200, 300])),
    ),
    Remedy(
        "Give the same values to every tube that has D, or list one tube for each value",
        lambda: sweep(tube=[fb.Plain([7e-3, 8e-3]), fb.Plain(9e-3, name="wide")]),
        lambda: sweep(tube=[fb.Plain([7e-3, 8e-3]), fb.Plain([7e-3, 8e-3], name="wide")]),
        lambda: sweep(tube=[fb.Plain(7e-3), fb.Plain(8e-3), fb.Plain(9e-3, name="wide")]),
    ),
    Remedy(
        "Give a flat sequence, which becomes an axis, or a DataArray",
        lambda: sweep(G=np.full((2, 2), 300)),
        lambda: sweep(G=np.full(4, 300)),
        lambda: sweep(G=along(("a", "b"), np.full((2, 2), 300))),
    ),
    Remedy("Rename it", lambda: sweep(G=along("x", [200, 300])), lambda: sweep(G=along("case", [200, 300]))),
    Remedy(
        "To vary so many inputs, use sample",
        lambda: sweep(G=along([f"a{n}" for n in range(25)], np.full([1] * 25, 300))),
        lambda: sweep(**fb.sample({"G": (200, 300), "x": (0.2, 0.8)}, 8)),
    ),
    Remedy(
        "the same labels in the same order",
        lambda: sweep(G=along("run", [200, 300], run=[1, 2]), x=along("run", [0.2, 0.5], run=[2, 1])),
        lambda: sweep(G=along("run", [200, 300], run=[1, 2]), x=along("run", [0.5, 0.2], run=[1, 2])),
    ),
    Remedy("Use fewer values", lambda: sweep(G=np.broadcast_to(300.0, 10**12)), sweep),
    Remedy(
        "without area_ratio",
        lambda: sweep("boiling.cavallini_1999", tube=replace(fb.tube("HX"), n_fins=[40, 60])),
        lambda: sweep("boiling.cavallini_1999", tube=fb.Microfin(**FINS | {"n_fins": [40, 60]})),
    ),
    Remedy(
        "such as {'G': 10}",
        lambda: sweep(G=[200, 300], chunks="small"),
        lambda: sweep(G=[200, 300], chunks={"G": 10}),
    ),
    Offer("g", lambda word: sweep(G=[200, 300], chunks={word: 1})),
    Remedy(
        "Choose larger chunks",
        lambda: trillions(x=0.5, q=1e4, chunks=10),
        lambda: trillions(x=0.5, q=1e4, chunks=10**6),
    ),
    Remedy(
        "Use fewer values, or sample the designs",
        lambda: trillions(h_multiplier=MANY),
        lambda: trillions(x=0.5, q=1e4, h_multiplier=MANY),
        lambda: sweep(**fb.sample({"G": (200, 300), "h_multiplier": (0.9, 1.1)}, 8)),
    ),
    Remedy("Pass the whole dataset", lambda: fb.best(sweep().h), lambda: fb.best(sweep())),
    Remedy(
        "as in {'fin_height': '10 %'}",
        lambda: fb.sensitivity(LIU, **POINT, tolerances=0.1),
        lambda: fb.sensitivity(
            "boiling.cavallini_1999",
            **POINT | {"tube": fb.Microfin(**FINS)},
            tolerances={"fin_height": "10 %"},
        ),
    ),
    Offer(
        "?", lambda word: fb.sensitivity(LIU, **POINT, tolerances={word: 1e-4}, samples=64), "The inputs are "
    ),
    Remedy(
        "Give the tolerance of T_sat in kelvin",
        lambda: fb.sensitivity(LIU, **POINT, tolerances={"T_sat": "1 %"}),
        lambda: fb.sensitivity(LIU, **POINT, tolerances={"T_sat": "1 K"}),
    ),
]

ADVICE = [
    Remedy(
        "a result alone, or the arguments of a job",
        lambda: fb.explain(sweep(), G=300),
        lambda: fb.explain(sweep()),
        lambda: fb.explain(LIU, **POINT),
    ),
    Offer(
        "tub",
        lambda word: fb.explain(LIU, fluid="R32", T_sat=280, G=300, x=0.5, q=1e4, **{word: POINT["tube"]}),
    ),
    Remedy(
        "Give explain the job's arguments",
        lambda: fb.explain(rate().assign_attrs(property_source="my own table")),
        lambda: fb.explain(LIU, **STATE, q=1e4, x_in=0.2, length=1),
    ),
    Remedy("Ask for each in turn", lambda: recommend(fluid=["R32", "R22"]), lambda: recommend(fluid="R32")),
    Remedy(
        "Ask for each family in turn",
        lambda: recommend(["void", "dryout"]),
        recommend,
        lambda: recommend("dryout"),
    ),
]


@following([*TUBES, *POINTS, *SWEEPS, *ADVICE])
def test_the_remedy_works(case):
    case.check()


@pytest.mark.parametrize("word", ["lazy", "G"])
def test_the_refused_word_is_never_suggested(word):
    assert suggest(word, ["lazy", "hazy", "G"]) == ""
    assert repr(word) in suggest(word.swapcase(), ["lazy", "hazy", "G"])


def test_a_family_in_the_place_of_one_method_is_not_sent_to_sweep():
    assert "use sweep" not in messages_of(lambda: sweep(DRYOUT, q=None, dT=3, q_from="boiling"))

"""Every remedy in a message of `reduce` and `wilson_plot` works: it gives the example rig's own result."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest
from following import WORKS, Remedy

import fastboil as fb

RIGS = Path(__file__).parents[2] / "examples" / "rigs"
EVAPORATOR, BUNDLE = (
    tomllib.loads((RIGS / f"{name}.toml").read_text("utf-8")) for name in ("evaporator", "bundle")
)
RUNS, ROWS, WILSON = (
    pd.read_csv(RIGS / f"simulated_{name}.csv", comment="#") for name in ("evaporator", "bundle", "wilson")
)
RUN, ROW = RUNS[:1], ROWS[:1]
ACCURACY, SECONDARY = EVAPORATOR["accuracy"], EVAPORATOR["secondary"]
POWER_LAW = {"D_annulus": "17 mm", "correlation": "power-law"}
UNSTEADY = WILSON.assign(
    **{"m_refrigerant [kg/h]": WILSON["m_refrigerant [kg/h]"] * (1 + WILSON.index % 2 / 4)}
)


def reduced(data=RUN, rig=EVAPORATOR, options=None, **keys):
    return fb.reduce(rig | keys, data, **options or {}).h.values.flat[0]


def wilson(data=WILSON, secondary=SECONDARY, **options):
    return fb.wilson_plot(EVAPORATOR | {"secondary": secondary}, data, **options).factor.item()


def accuracy(**lines):
    return {"accuracy": ACCURACY | lines}


def unread(found):
    return {"options": {"columns": {found[1]: None}}}


def unitless(header):
    return RUN.rename(columns={header: header.split()[0]})


SATURATED = RUN.drop(columns=["p_in [kPa]", "dp [kPa]"])
REDUCE = [
    Remedy(reduced, {"kind": None}, "Give '(.*?)'", [lambda m: {"kind": m[1]}]),
    Remedy(
        reduced,
        {"wall": None},
        'wall = "(.*)", or its conductivity k_wall',
        [lambda m: {"wall": m[1]}, {"k_wall": 390}],
        WORKS,
    ),
    Remedy(
        reduced,
        {"tube": {"kind": "Plain", "D": 0.0115, "wall_thickness": 0.001}},
        "Give it in one place",
        [{"wall_thickness": None}, {"tube": EVAPORATOR["tube"]}],
        WORKS,
    ),
    Remedy(
        reduced,
        {"secondary": SECONDARY | {"reynolds_exponent": 0.8}},
        'are for correlation = "(.*)"',
        [lambda m: {"secondary": {"D_annulus": 0.017, "reynolds_exponent": 0.8, "correlation": m[1]}}],
        WORKS,
    ),
    Remedy(
        reduced,
        {"fixed": {"p_liquid": "1015.01 kPa"}},
        "Remove one, or leave the column unread",
        [{"fixed": None}, {"options": {"columns": {"p_liquid": None}}}],
    ),
    Remedy(
        reduced,
        {"data": RUN.drop(columns="m_secondary [kg/h]")},
        r"needs (\w+), or V_secondary, as a column or under \[fixed\]",
        [{"data": RUN}, lambda m: {"fixed": {m[1]: "539.98 kg/h"}}],
    ),
    Remedy(
        reduced,
        {"data": SATURATED},
        'saturation_from = "(.*)" does without it',
        [
            lambda m: {
                "saturation_from": m[1],
                "data": SATURATED.assign(T_refrigerant_in=279.2, T_refrigerant_out=279.2),
            }
        ],
        WORKS,
    ),
    Remedy(reduced, {"data": RUN.assign(x_in=0.2)}, r"columns=\{'(\w+)': None\}", [unread]),
    Remedy(
        reduced, {"fixed": {"x_in": 0.2}} | accuracy(x_in=0), r"columns=\{'(\w+)': None\}", [unread], WORKS
    ),
    Remedy(
        reduced,
        {"data": unitless("T_secondary_in [degC]")},
        "in its header, or with the option units",
        [{"data": RUN}, {"options": {"units": {"T_secondary_in": "°C"}}}],
    ),
    Remedy(
        reduced,
        {"data": RUN.rename(columns={"dp [kPa]": "DP"})},
        r"dp is not read.*option units \((\w+) =",
        [lambda m: {"options": {"units": {m[1]: "kPa"}}}],
    ),
    Remedy(
        reduced,
        {
            "data": ROW.drop(columns="dp_secondary [kPa]"),
            "rig": BUNDLE,
            "secondary": {"D_insert": "8 mm", "factor": 3},
        },
        "Give 0 to accept that",
        [{"fixed": {"dp_secondary": 0}}],
        WORKS,
    ),
    Remedy(
        reduced,
        {"options": {"uncertainty": "montecarlo"}},
        "Did you mean '(.*?)'",
        [lambda m: {"options": {"uncertainty": m[1], "samples": 100}}],
    ),
    Remedy(
        reduced,
        {"options": {"uncertainty": "first-order"}, "accuracy": None},
        r"under \[accuracy\]",
        [accuracy()],
    ),
    Remedy(
        reduced,
        {"data": RUNS.iloc[[0] * 2001], "options": {"uncertainty": "monte-carlo", "samples": 100_000}},
        "Use fewer samples or runs, or first-order",
        [
            {"options": {"uncertainty": "monte-carlo", "samples": 100}},
            {"options": {"uncertainty": "first-order"}},
        ],
    ),
    Remedy(
        reduced,
        accuracy(coverage=None),
        'coverage = "(.*?)".*?"(.*?)".*?"(.*?)"',
        [lambda m, n=n: accuracy(coverage=m[n]) for n in (1, 2, 3)],
    ),
    Remedy(reduced, accuracy(Q_preheater=None), r"lacks (\w+),.*Give 0", [lambda m: accuracy(**{m[1]: 0})]),
    Remedy(reduced, accuracy(lenght=0), r"Did you mean '(\w+)'", [lambda m: accuracy(**{m[1]: 0})]),
    Remedy(
        reduced,
        accuracy(dp={"accuracy": 1}),
        "the keys accuracy and coverage",
        [accuracy(dp={"accuracy": 1, "coverage": "limits"})],
    ),
    Remedy(reduced, accuracy(T_liquid="1 % of reading"), 'as in "(.*)"', [lambda m: accuracy(T_liquid=m[1])]),
    *(
        Remedy(
            reduced,
            accuracy(**{name: wrong}),
            '(?:Write|Give|such as) .*?"([^"]*)"(?:.*"([^"]*)")?',
            [
                lambda m, name=name: accuracy(**{name: m[1]}),
                lambda m, name=name: accuracy(**{name: m[2] or m[1]}),
            ],
        )
        for name in ("p_liquid", "Q_preheater", "T_liquid")
        for wrong in ("0.02 %", -1)
    ),
]
WILSON_PLOT = [
    Remedy(
        wilson, {"form": "classic", "exponents": {"q": 0}}, "Use the modified form", [{"form": "modified"}]
    ),
    Remedy(
        wilson,
        {"exponents": 0.7},
        r"such as \{'(\w)': ([\d.]+)\}",
        [lambda m: {"exponents": {m[1]: float(m[2])}}],
        WORKS,
    ),
    Remedy(wilson, {"exponents": {"Q": 0}}, r"Did you mean '(\w+)'", [lambda m: {"exponents": {m[1]: 0}}]),
    Remedy(
        wilson,
        {"exponents": {"Re": 0.8}},
        'needs correlation = "power-law"',
        [{"secondary": POWER_LAW}],
        WORKS,
    ),
    Remedy(
        wilson,
        {"exponents": {"G": 0}, "data": WILSON.drop(columns=["m_refrigerant [kg/h]", "T_liquid [degC]"])},
        "needs the refrigerant's flow",
        [{"data": WILSON}],
    ),
    Remedy(
        wilson,
        {"data": UNSTEADY},
        r"give an exponent of (\w+) \(0 confirms",
        [lambda m: {"exponents": {m[1]: 0}}],
        WORKS,
    ),
    Remedy(wilson, {"data": WILSON.iloc[[0] * 4]}, "Vary its flow between runs", [{"data": WILSON}]),
]


@pytest.mark.parametrize("remedy", [*REDUCE, *WILSON_PLOT], ids=str)
def test_the_remedy_works(remedy):
    remedy.follow()

"""The remedies of pictures and of the explorer."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from remedy_cases import LIU, POINT, Offer, Remedy, command, following, messages_of, rate, spec, sweep
from simulated_rigs import RIGS

import fastboil as fb
from fastboil.plots.explorer import page
from fastboil.plots.figure_files import save_figure

STATE = {"fluid": "R134a", "tube": fb.Plain(8e-3), "T_sat": 280, "G": 300}
RATING = {"x": None, "x_in": 0.2, "length": 1}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@cache
def swept():
    return sweep(fluid=["R134a", "R32"], G=[200, 300], x=[0.2, 0.5]).compute()


@cache
def flow_map():
    return fb.flow_map("regime.wojtan_2005", **STATE, q=1e4)


@cache
def half_rated():
    """The design at the middle of the axis, which a picture shows by default, is impossible."""
    return rate(q=[-1, 1e4], profiles=True)


@cache
def wilson():
    return fb.wilson_plot(RIGS / "evaporator.toml", RIGS / "simulated_wilson.csv")


def patterns():
    frame = pd.DataFrame({"x": [0.2, 0.7], "Flow pattern": ["slug", "annular"]})
    return fb.compare(frame, "regime.el_hajal_2003", **STATE)


def reduction():
    return fb.reduce(RIGS / "evaporator.toml", RIGS / "simulated_evaporator.csv")


def sensitivity():
    return fb.sensitivity(LIU, **POINT)


def own_fluid():
    Path("own.csv").write_text("T [K],k_l [W/(m K)]\n270,0.1\n280,0.1\n290,0.1\n300,0.1\n")
    return fb.read_fluid("own.csv", base="R134a")


def plot_file(ds, options):
    fb.save(ds, "result.nc", overwrite=True)
    return command(f"plot result.nc --overwrite {options}")


def rated_by_command(**changes):
    command(f"rate {spec(**RATING, **changes)} -o result.nc --overwrite")
    return fb.plot("result.nc", "profiles")


CASES = [
    Offer("line", lambda word: fb.plot(swept(), word)),
    Offer("H", lambda word: fb.plot(swept(), variables=word)),
    Offer("?", lambda word: fb.plot(swept(), over=word), "It has "),
    Offer("?", lambda word: fb.plot(swept(), at={"fluid": word}), "It has "),
    Offer(("G", "x"), lambda word: fb.plot(swept(), "lines", over=word), "one of the axes "),
    Offer(("G", "x", "fluid"), lambda word: fb.explore(swept(), over=word), "one or two of the axes "),
    Remedy(
        "there are: x, G",
        lambda: fb.plot(swept(), "map", over="G"),
        lambda: fb.plot(swept(), "map", over=["x", "G"]),
    ),
    Remedy("as in {'G': 300}", lambda: fb.plot(swept(), at=300), lambda: fb.plot(swept(), at={"G": 300})),
    Remedy(
        "Give a name or a list of names",
        lambda: fb.plot(swept(), over=1),
        lambda: fb.plot(swept(), over=["G"]),
    ),
    Remedy(
        "give one value from 200 to 300",
        lambda: fb.plot(swept(), at={"G": 500}),
        lambda: fb.plot(swept(), at={"G": 200}),
    ),
    Remedy(
        "give one value from 273.1234 to 283.1236 K",
        lambda: fb.plot(sweep(T_sat=[273.1234, 283.1236]), at={"T_sat": 5}),
        lambda: fb.plot(sweep(T_sat=[273.1234, 283.1236]), at={"T_sat": "273.1234 K"}),
    ),
    Remedy(
        "needs a sample or a table of cases",
        lambda: fb.plot(swept(), "cases"),
        lambda: fb.plot(sweep(**fb.sample({"G": (200, 300)}, 8)), "cases"),
    ),
    Remedy(
        "Rate it with profiles=True (profiles = true in a spec)",
        rated_by_command,
        lambda: fb.plot(rate(profiles=True), "profiles"),
        lambda: rated_by_command(profiles="true"),
    ),
    Remedy(
        "choose another with at (--at in a command)",
        lambda: fb.plot(half_rated(), "profiles"),
        lambda: plot_file(half_rated(), "--kind profiles --at q=1e4"),
    ),
    Remedy(
        "choose another with at (--at in a command)",
        lambda: fb.plot(half_rated(), "flow_map"),
        lambda: fb.plot(half_rated(), "flow_map", at={"q": 1e4}),
    ),
    Remedy(
        "Sweep with q rather than dT",
        lambda: fb.plot(sweep(q=None, dT=3), "flow_map"),
        lambda: fb.plot(sweep(), "flow_map"),
    ),
    Remedy(
        "draw its map with flow_map and plot_flow_map",
        lambda: fb.plot(sweep(fluid=own_fluid()), "flow_map"),
        lambda: fb.plot_flow_map(fb.flow_map("regime.wojtan_2005", **STATE | {"fluid": own_fluid()}, q=1e4)),
    ),
    Remedy(
        "the dataset that flow_map returns",
        lambda: fb.plot_flow_map(swept()),
        lambda: fb.plot_flow_map(flow_map()),
    ),
    Remedy(
        "the dataset that wilson_plot returns",
        lambda: fb.plot_wilson(swept()),
        lambda: fb.plot_wilson(wilson()),
    ),
    Remedy(
        "Leave x out of flow_map",
        lambda: fb.plot_flow_map(fb.flow_map("regime.wojtan_2005", **STATE, q=1e4, x=[0.5])),
        lambda: fb.plot_flow_map(flow_map()),
    ),
    Remedy(
        "Give as many of each, or one",
        lambda: fb.plot_flow_map(flow_map(), path=([0.2, 0.5, 0.8], [200, 300])),
        lambda: fb.plot_flow_map(flow_map(), path=([0.2, 0.8], [200, 300])),
        lambda: fb.plot_flow_map(flow_map(), path=([0.2, 0.5, 0.8], [300])),
    ),
    Offer(".jpg", lambda word: save_figure(fb.plot(sweep()), f"out{word}"), "end its name in "),
    Remedy(
        "end its name in .html",
        lambda: fb.explore(swept(), "out.txt"),
        lambda: fb.explore(swept(), "out.html"),
    ),
    *(
        Remedy("try plot", lambda make=make: fb.explore(make()), lambda make=make: fb.plot(make()))
        for make in (flow_map, wilson, reduction, sensitivity, patterns)
    ),
]


@following(CASES)
def test_the_remedy_works(case):
    case.check()


def test_a_page_that_is_too_large(monkeypatch):
    ds = swept().assign({f"noise_{n}": swept().h * np.float64(n) for n in range(8)})
    monkeypatch.setattr(page, "_frame", lambda: " " * 5_996_000 + "{{payload}}")
    fb.save(ds, "result.nc")
    says = "Name fewer variables, or raise max_megabytes (--max-megabytes in a command)"
    assert says in messages_of(lambda: command("explore result.nc --max-megabytes 6"))
    Remedy(
        says,
        lambda: fb.explore(ds, max_megabytes=6),
        lambda: fb.explore(ds[["h", "h_flags"]], max_megabytes=6),
        lambda: command("explore result.nc --max-megabytes 6 --variables h"),
        lambda: command("explore result.nc --max-megabytes 7 --overwrite"),
    ).check()

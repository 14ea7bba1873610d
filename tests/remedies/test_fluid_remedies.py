"""Every remedy in a message about a fluid works. A table made from a fluid must give it back."""

import re

import numpy as np
import pandas as pd
import pytest
from following import WORKS, Remedy

import fastboil as fb
from fastboil.fluids import get_fluid, names, secondary_fluid
from fastboil.fluids.composition import written_fractions

T = np.array([260.0, 270, 280, 290])
SAT, BLEND = fb.saturation("R134a", T_sat=T), fb.saturation("R407C", T_sat=T)
CURVE = {"T [K]": T, "p [Pa]": SAT.p}
SIGMA, LATENT = {"sigma [N/m]": SAT.sigma}, {"h_lv [J/kg]": SAT.h_lv}
VAPOUR = {"T [K]": T, "p [Pa]": BLEND.p, "rho_v [kg/m3]": BLEND.rho_v}
WITH_DEW = [{"table": VAPOUR | {"Dew temperature [K]": BLEND.T_dew}}]
TWO_PRESSURES = CURVE | {"Vapor phase pressure [Pa]": 0.99 * SAT.p}
GIVEN = {"rho_l": 998.0, "rho_v": 1.2, "mu_l": 1e-3, "mu_v": 1.8e-5, "sigma": 0.072}
POINT = {"tube": fb.Plain(0.02), "G": 300, "x": 0.3}


def own(table=CURVE | SIGMA | LATENT, wanted="sigma", **options):
    pd.DataFrame(table).to_csv("mine.csv", index=False)
    return getattr(fb.saturation({"table": "mine.csv", **options}, T_sat=270), wanted)


def state(fluid="R134a", wanted="sigma", **where):
    pd.DataFrame({"T [K]": [140, 300], "sigma [N/m]": 0.015, "k_v [W/mK]": 0.01}).to_csv(
        "mine.csv", index=False
    )
    return getattr(fb.saturation(fluid, **where or {"T_sat": 270}), wanted)


def friction(fluid=GIVEN, **inputs):
    found = fb.sweep("friction.friedel_1979", fluid=fluid, **POINT, **inputs)
    return found.dpdz.values.flat[0]


def fractions(text):
    return written_fractions(text, lambda name: get_fluid(name).M)["R32"]


def liquid(name="MEG-30%"):
    return secondary_fluid(name).rho(290.0)


TABLES = [
    Remedy(
        own,
        {"table": CURVE | LATENT},
        "Add a column for it to the table, or name a base",
        [{"table": CURVE | SIGMA}, {"base": "R134a"}],
    ),
    Remedy(
        own,
        {"wanted": "M"},
        r"read_fluid\(path, M=...\), or name a base",
        [{"M": SAT.M}, {"base": "R134a"}],
        SAT.M,
    ),
    Remedy(own, {"wanted": "M", "M": 102.03}, "Write '(.*)'", [lambda m: {"M": m[1]}], 0.10203),
    Remedy(
        own, {"table": CURVE | {"h_lv [J/mol]": SAT.h_lv * SAT.M} | SIGMA}, "the molar mass M", [{"M": SAT.M}]
    ),
    Remedy(
        own,
        {"table": CURVE | {"tension [N/m]": SAT.sigma}},
        "Map headers to the names .*sigma",
        [{"columns": {"sigma": "tension"}}],
    ),
    Remedy(
        own,
        {"table": CURVE | LATENT | {"tension [N/m]": 2 * SAT.sigma}, "base": "R134a"},
        r"name it: columns=\{'(\w+)': '(.*)'\}",
        [lambda m: {"columns": {m[1]: m[2]}}],
        2 * SAT.sigma[1],
    ),
    Remedy(
        own,
        {"table": CURVE | SIGMA | {"K_L": SAT.k_l}},
        r"units \((\w+) = '(.*?)'\).*leave it unread",
        [lambda m: {"units": {m[1]: m[2]}}, lambda m: {"columns": {m[1]: None}}],
    ),
    Remedy(
        own,
        {"table": CURVE | {"sigma [N/m]": [*SAT.sigma[:3], -999]}},
        "list it in the option missing",
        [{"missing": [-999]}],
    ),
    Remedy(
        own,
        {"table": CURVE | {"sigma [N/m]": 1e3 * SAT.sigma}, "base": "R134a"},
        "Check its unit",
        [{"units": {"sigma": "mN/m"}}],
    ),
    Remedy(
        own,
        {"table": {"p [Pa]": [*SAT.p, 4e6], "sigma [N/m]": [*SAT.sigma, 2e-5]}, "base": "R134a"},
        "add a column of temperatures",
        [{"table": {"T [K]": [*T, 373.5], "p [Pa]": [*SAT.p, 4e6], "sigma [N/m]": [*SAT.sigma, 2e-5]}}],
    ),
    Remedy(
        own,
        {"table": CURVE | SIGMA | {"h_v [J/kg]": SAT.h_v}},
        "the liquid enthalpy or the latent heat",
        [
            {"table": CURVE | SIGMA | {"h_v [J/kg]": SAT.h_v} | more}
            for more in (LATENT, {"h_l [J/kg]": SAT.h_l})
        ],
    ),
    Remedy(
        own,
        {"table": TWO_PRESSURES | SIGMA | LATENT},
        "give h_l and h_v in place",
        [{"table": TWO_PRESSURES | SIGMA | {"h_l [J/kg]": SAT.h_l, "h_v [J/kg]": SAT.h_v}}],
    ),
    Remedy(
        own,
        {"table": {"T [K]": T, "p_dew [Pa]": 0.99 * SAT.p} | SIGMA, "base": "R134a"},
        "both pressures as columns",
        [{"table": TWO_PRESSURES | SIGMA}],
    ),
    *(
        Remedy(
            own,
            {"table": VAPOUR, "wanted": "glide"} | how,
            "Add the dew temperature",
            WITH_DEW,
            BLEND.glide[1],
        )
        for how in ({"base": "R407C"}, {"name": "R407C"}, {"name": "R499Z"})
    ),
]
NAMES = [
    Remedy(state, {"fluid": "R143aa4"}, "Did you mean '(.*?)'", [lambda m: {"fluid": m[1]}], WORKS),
    Remedy(state, {"fluid": "R134"}, "in full: '(.*?)'", [lambda m: {"fluid": m[1]}]),
    Remedy(
        state,
        {"fluid": GIVEN},
        "Name a fluid, or give a table",
        [{"fluid": "R134a"}, {"fluid": {"table": "mine.csv", "base": "R134a"}}],
        WORKS,
    ),
    Remedy(
        state,
        {"fluid": {"table": "mine.csv", "bse": "R32"}},
        r"Did you mean '(\w+)'",
        [lambda m: {"fluid": {"table": "mine.csv", m[1]: "R32"}}],
        0.015,
    ),
    Remedy(
        state,
        {"fluid": "R1233zd(E)"},
        r"read_fluid\(path, base='(.*)'\)",
        [lambda m: {"fluid": {"table": "mine.csv", "base": m[1]}}],
        0.015,
    ),
    Remedy(
        state,
        {"fluid": "R32", "wanted": "k_v", "T_sat": 150},
        "A table of your own can fill it",
        [{"fluid": {"table": "mine.csv", "base": "R32"}}],
        0.01,
    ),
    Remedy(
        state,
        {"T_sat": 10.0},
        "text such as '(.*)'",
        [lambda m: {"T_sat": m[1]}],
        fb.saturation("R134a", T_sat=283.15).sigma,
    ),
    Remedy(state, {"p_sat": 4.0, "wanted": "p"}, "text such as '(.*)'", [lambda m: {"p_sat": m[1]}], 4e5),
    Remedy(
        state,
        {"x": 0.5},
        "as T_sat or as p_sat, or as the dew point T_dew",
        [{"T_sat": 270}, {"p_sat": SAT.p[1]}, {"T_dew": 270}],
    ),
    Remedy(
        state,
        {"fluid": {"R32": 50, "R125": 50}},
        "Are they in percent",
        [{"fluid": {"R32": 0.5, "R125": 0.5}}],
        WORKS,
    ),
    Remedy(state, {"fluid": "R32/R125 (50/25/25)"}, "as in '(.*?)'", [lambda m: {"fluid": m[1]}], WORKS),
    Remedy(
        fractions,
        {"text": "R32&R125"},
        "as in '(.*?)'",
        [lambda m: {"text": m[1]}],
        0.7 * 52.024 / (0.7 * 52.024 + 0.3 * 120.021),
    ),
    Remedy(
        friction, {"fluid": GIVEN | {"sigma": None}}, "Add it to the fluid's properties", [{"fluid": GIVEN}]
    ),
    Remedy(
        friction,
        {"fluid": {"rho_ll": 998} | {"rho_v": 1.2}},
        r"Did you mean '(\w+)'",
        [lambda m: {"fluid": GIVEN | {m[1]: 998}}],
    ),
    Remedy(
        friction,
        {"fluid": [GIVEN | {"sigma": [0.072, 0.05]}]},
        r"give (\w+)=... beside the other inputs",
        [lambda m: {"fluid": [GIVEN | {m[1]: None}], m[1]: [0.072, 0.05]}],
    ),
    Remedy(
        liquid,
        {"name": "MEG30x"},
        "Did you mean '(.*?)'.*such as '(.*?)' or",
        [lambda m: {"name": m[1]}, lambda m: {"name": m[2]}],
    ),
    Remedy(liquid, {"name": "MEG 30 vol%"}, "by mass", [{"name": "MEG 30 % by mass"}]),
]


@pytest.mark.parametrize("remedy", [*TABLES, *NAMES], ids=str)
def test_the_remedy_works(remedy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    remedy.follow()


@pytest.mark.parametrize("spelling", ["R401", "R408", "R409AA", "R468"])
def test_no_fluid_is_suggested_that_cannot_be_modelled(spelling):
    with pytest.raises(fb.InputError, match="Unknown fluid") as caught:
        get_fluid(spelling)
    suggested = re.findall("'(.*?)'", str(caught.value))[1:]
    assert {names.find_entry(name).name for name in suggested} <= set(fb.fluid_names())

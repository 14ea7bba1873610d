"""Every remedy in a message of `compare` and `fit` works. The data are a method's own values: an identity."""

import contextlib
import io
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from following import WORKS, Remedy

import fastboil as fb
from fastboil.cli import main

FRICTION, BOILING = "friction.friedel_1979", "boiling.kandlikar_1990"
G, X = np.array([200.0, 250, 300, 350, 400, 450]), np.linspace(0.2, 0.7, 6)
RIG = {"fluid": "R134a", "T_sat": 280.0, "tube": fb.Plain(0.008)}
FLOW = pd.DataFrame({"G": G, "x": X})
DPDZ = FLOW.assign(dpdz=fb.evaluate(FRICTION, **RIG, G=G, x=X))
H = FLOW.assign(q=2e4, h=fb.evaluate(BOILING, **RIG, G=G, x=X, q=2e4))
SAT = fb.saturation("R134a", T_sat=280.0)
PROPERTIES = {name: getattr(SAT, name) for name in ("rho_l", "rho_v", "mu_l", "mu_v", "sigma")}
FINS = {"fin_height": 2e-4, "n_fins": 60, "helix_angle": 18, "apex_angle": 50}
MIXED = pd.concat([H, H.assign(**FINS)], ignore_index=True)
RIVALS = ["boiling.kandlikar_1990", "boiling.cavallini_1999"]
UNREAD = r"columns=\{'(\w+)': None\}"


def unread(found):
    return {"columns": {found[1]: None}}


def compared(data=DPDZ, methods=FRICTION, **arguments):
    """The best method's ratio of predicted to measured."""
    result = fb.compare(data, methods, **RIG | arguments)
    if "no point in common" in result.report:
        raise fb.InputError(result.report)
    return 1 + float(result.bias[0]) if "bias" in result else float(result.correct[0])


def fitted(data=H, method=BOILING, constants="multiplier", path="fit.toml", edit=("", ""), **arguments):
    fb.fit(data, method, constants, **RIG | arguments).save(path, overwrite=True)
    Path(path).write_text(Path(path).read_text("utf-8").replace(*edit), "utf-8")
    return 1 + fb.load_fit(path).statistics["bias"]


def refitted(method="fit.toml"):
    fitted()
    return fitted(method=method, path="again.toml")


def command(line="compare data.csv -m {method} {rig}", data=DPDZ, more=""):
    headers = {"G": "G [kg/m2s]", "dpdz": "dpdz [Pa/m]", "p_sat": "p_sat [Pa]"}
    data.rename(columns=headers).to_csv("data.csv", index=False)
    line = line.format(method=FRICTION, rig="--set fluid=R134a --set T_sat=280 --set D=8mm")
    with contextlib.redirect_stderr(io.StringIO()) as told:
        status = main(shlex.split(f"{line} {more}".removeprefix("fastboil ")))
    if told.getvalue():
        raise fb.InputError(told.getvalue())
    return status


COMPARE = [
    Remedy(compared, {"data": DPDZ.to_xarray()}, "Give a table or a DataFrame", [{"data": DPDZ}]),
    Remedy(
        compared,
        {"fluid": None},
        "Give the fluid, as a column or as an argument",
        [{"fluid": "R134a"}, {"data": DPDZ.assign(fluid="R134a")}],
    ),
    Remedy(
        compared,
        {"T_sat": None},
        "Give T_sat or p_sat",
        [{"p_sat": SAT.p}, {"data": DPDZ.assign(T_sat=280.0)}],
    ),
    Remedy(
        compared,
        {"tube": None},
        "lacks D, which can be given as columns or as tube",
        [{"data": DPDZ.assign(D=0.008)}, {"tube": RIG["tube"]}],
    ),
    Remedy(
        compared,
        {"tube": fb.Plain([0.008, 0.009])},
        "give those that vary as columns",
        [{"tube": "plain", "data": DPDZ.assign(D=0.008)}],
    ),
    Remedy(
        compared,
        {"tube": None, "D": 0.008, "data": DPDZ.assign(tube="A")},
        "Give it as tube",
        [{"tube": RIG["tube"]}, {"tube": {"A": "plain"}}],
    ),
    Remedy(compared, {"data": DPDZ.assign(T_sat=290.0)}, UNREAD, [unread]),
    Remedy(compared, {"data": DPDZ.assign(fluid="R32")}, UNREAD, [unread]),
    Remedy(
        compared, {"data": DPDZ.assign(orientation="vertical"), "orientation": "horizontal"}, UNREAD, [unread]
    ),
    Remedy(compared, {"data": DPDZ.assign(D_inner=0.009), "D": 0.008, "tube": None}, UNREAD, [unread]),
    Remedy(compared, {"data": DPDZ.assign(p_sat=5e5)}, f"To use T_sat.*{UNREAD}", [unread]),
    Remedy(compared, {"data": DPDZ.assign(pitch=0.01)}, f"name the kind as tube.*{UNREAD}", [unread]),
    Remedy(
        compared,
        {"data": H.assign(**{"Q": 5.0}).drop(columns="q"), "methods": BOILING, "dT": 2e4 / H.h},
        UNREAD,
        [unread],
        1,
    ),
    Remedy(
        compared,
        {"data": H.assign(F_fl=1.63), "methods": BOILING},
        r"give (\w+) as an argument",
        [lambda m: {m[1]: np.full(6, 1.63)}],
    ),
    Remedy(
        compared,
        {"data": H.assign(q=20.0), "methods": BOILING},
        "Is it in kW/m²",
        [{"units": {"q": "kW/m²"}}],
    ),
    Remedy(
        compared,
        {"data": DPDZ.assign(dpdz=DPDZ.dpdz / 1e3)},
        "Check the units",
        [{"units": {"dpdz": "kPa/m"}}],
    ),
    Remedy(
        compared,
        {"data": FLOW.assign(dp=DPDZ.dpdz + 50, length=1.0, q=1e4)},
        "give the rest, for each metre, as dpdz",
        [{"data": DPDZ.assign(q=1e4, dp=DPDZ.dpdz + 50, length=1.0)}],
    ),
    Remedy(
        compared,
        {"data": DPDZ.assign(**{"rho_l [mol/m3]": SAT.rho_l / SAT.M}), "fluid": PROPERTIES | {"rho_l": None}},
        "the molar mass M",
        [{"M": SAT.M}, {"fluid": PROPERTIES | {"rho_l": None, "M": SAT.M}}],
    ),
    Remedy(
        compared,
        {"methods": [FRICTION, BOILING]},
        "one measured quantity at a time",
        [{"methods": [FRICTION]}],
    ),
    Remedy(compared, {"only": "plain"}, "only must map a column to its values", [{"only": {"G": 200}}]),
    Remedy(compared, {"only": {"G": 210}}, r"holds (\d+)", [lambda m: {"only": {"G": m[1]}}]),
    Remedy(
        compared,
        {"data": DPDZ.assign(series="a"), "by": "seris"},
        "Did you mean '(.*?)'",
        [lambda m: {"by": m[1]}],
    ),
    Remedy(
        compared,
        {"data": pd.DataFrame({"fluid": ["R134a", *map(str, range(100))], **DPDZ.iloc[0]}), "fluid": None},
        "with the option only",
        [{"only": {"fluid": "R134a"}}],
    ),
    *(
        Remedy(
            compared,
            {"data": MIXED.assign(tube=np.repeat(labels, 6)), "methods": RIVALS, "tube": tube, "D": 0.008},
            r"only=\{'tube': '(\w+)'\}",
            [lambda m: {"only": {"tube": m[1]}, "methods": "boiling"}],
        )
        for labels, tube in ((["smooth", "microfin"], None), (["A", "B"], {"A": "plain", "B": "microfin"}))
    ),
    Remedy(
        compared,
        {"data": MIXED, "methods": RIVALS, "tube": None, "D": 0.008},
        r"Add a column tube.*only=\{'tube': '(\w+)'\}",
        [
            lambda m: {
                "data": MIXED.assign(tube=np.repeat(["plain", "microfin"], 6)),
                "only": {"tube": m[1]},
                "methods": BOILING,
            }
        ],
    ),
    *(
        Remedy(
            compared,
            {"data": FLOW[4:].assign(pattern="ring"), "methods": "regime.el_hajal_2003"} | mistake,
            says,
            [lambda m: {"patterns": {"ring": m[1]}}],
            1,
        )
        for mistake, says in (
            ({}, r"patterns=\{'ring': '(\w+)'\}"),
            ({"patterns": {"ring": "anular"}}, r"Did you mean '(\w+)'"),
        )
    ),
    Remedy(
        compared,
        {
            "data": pd.DataFrame({"G": 1e3, "length": 1.0, "q_chf": 2e5, "inlet_subcooling": [1e4, np.nan]}),
            "methods": "chf.katto_ohno_1984",
        },
        "Give inlet_subcooling",
        [{"inlet_subcooling": 1e4}],
        WORKS,
    ),
]
FIT = [
    Remedy(fitted, {"method": "boiling"}, "one method at a time", [{"method": BOILING}]),
    Remedy(refitted, {}, r"Fit (\S+) to the new data", [lambda m: {"method": m[1]}], 1),
    Remedy(fitted, {"h_multiplier": 2}, r"keep (\w+),.*Leave it out", [lambda m: {m[1]: None}]),
    Remedy(fitted, {"F_fl": np.full(6, 1.63)}, "Give one number", [{"F_fl": 1.63}]),
    Remedy(
        fitted,
        {"constants": []},
        r"fit: (\w+), (\w+)",
        [lambda m: {"constants": m[1]}, lambda m: {"constants": m[2]}],
    ),
    Remedy(fitted, {"constants": "Ffl"}, r"Did you mean '(\w+)'", [lambda m: {"constants": m[1]}]),
    Remedy(
        fitted,
        {"constants": "F_fl", "F_fl": 1.5},
        r"constants=\{'(\w+)': ...\}",
        [lambda m: {"constants": {m[1]: 1.5}, m[1]: None}],
    ),
    Remedy(
        fitted,
        {"data": H.iloc[[0] * 6], "constants": ["multiplier", "F_fl"]},
        "Fit fewer constants",
        [{"constants": "F_fl"}],
    ),
    Remedy(
        fitted,
        {"data": H.assign(orientation=["horizontal", "vertical"] * 3)},
        r"only=\{'(\w+)': '(\w+)'\}",
        [lambda m: {"only": {m[1]: m[2]}}],
    ),
    Remedy(
        fitted,
        {"data": H.assign(inclination=[0.0, 90] * 3)},
        r"only=\{'(\w+)': '?(\w+)'?\}",
        [lambda m: {"only": {m[1]: m[2]}}],
    ),
    Remedy(fitted, {"path": "fit.json"}, r"end the name in (\.\w+)", [lambda m: {"path": f"fit{m[1]}"}]),
    Remedy(
        fitted,
        {"edit": ("orientation =", "orientaton =")},
        r"Did you mean '(\w+)'",
        [lambda m: {"edit": ("orientation =", f"{m[1]} =")}],
    ),
]
COMMANDS = [
    Remedy(
        command,
        {"line": "compare data.csv {rig}", "data": H.rename(columns={"q": "q [W/m2]", "h": "h [W/m2K]"})},
        "as in `(.*?)`",
        [lambda m: {"more": m[1]}],
        0,
    ),
    Remedy(
        command,
        {"line": "compar data.csv"},
        r"Did you mean '(\w+)'",
        [lambda m: {"line": m[1] + " data.csv -m {method} {rig}"}],
    ),
    Remedy(command, {"data": DPDZ.assign(p_sat=5e5)}, r"\((--column \w+=)\)", [lambda m: {"more": m[1]}]),
    Remedy(
        command,
        {"more": "--set incliation=0"},
        r"Did you mean '(\w+)'",
        [lambda m: {"more": f"--set {m[1]}=0"}],
    ),
    Remedy(command, {"more": "--set columns=G"}, r"Use (--\w+)", [lambda m: {"more": f"{m[1]} G=1"}]),
    Remedy(
        command,
        {"more": "-o out.json"},
        r"end its name in (\S+) or (\S+) or (\.\w+)",
        [lambda m, n=n: {"more": f"-o out{m[n]}"} for n in (1, 2, 3)],
    ),
    Remedy(
        command,
        {"line": "fit data.csv -m {method},friction.chisholm_1973 {rig}"},
        "`fastboil (compare)` ranks several",
        [lambda m: {"line": m[1] + " data.csv -m {method},friction.chisholm_1973 {rig}"}],
    ),
    Remedy(
        command,
        {"line": "fit data.csv -m {method} {rig}", "data": DPDZ.assign(inclination=[0, 90] * 3)},
        r"\((--only \S+)\)",
        [lambda m: {"more": m[1]}],
    ),
    Remedy(command, {"line": "fluids --T-sat 280"}, "as in: (.*)", [lambda m: {"line": m[1]}]),
    Remedy(command, {"line": "fluids unheard-of"}, "`(.*?)` lists", [lambda m: {"line": m[1]}]),
]


@pytest.mark.parametrize("remedy", [*COMPARE, *FIT, *COMMANDS], ids=str)
def test_the_remedy_works(remedy, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    remedy.follow()

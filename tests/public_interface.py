"""The public interface as data. `python tests/public_interface.py` prints it, to be pinned at a release."""

import argparse
import dataclasses
import enum
import functools
import inspect
import json
import typing
import warnings
from importlib import import_module
from pathlib import Path

import fastboil as fb
from fastboil.cli import COMMANDS

EXAMPLES = Path(__file__).parents[1] / "examples"
REQUIRED = "(required)"
_PLAIN_VALUES = (type(None), bool, int, float, str, tuple)


def parameters(function):
    """Each argument's kind and default, in order."""
    found = {}
    for name, parameter in inspect.signature(function).parameters.items():
        default = parameter.default
        shown = repr(default) if isinstance(default, _PLAIN_VALUES) else type(default).__name__
        found[name] = [parameter.kind.name, REQUIRED if default is parameter.empty else shown]
    return found


def keywords(function):
    """The names that `**inputs: Unpack[SomeTypedDict]` declares."""
    for parameter in inspect.signature(function).parameters.values():
        if typing.get_origin(parameter.annotation) is typing.Unpack:
            (declared,) = typing.get_args(parameter.annotation)
            return sorted(declared.__required_keys__ | declared.__optional_keys__)
    return []


def describe(thing):
    if isinstance(thing, enum.EnumMeta):
        return {"members": {member.name: member.value for member in thing}}
    if isinstance(thing, type) and issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__[1:]]}
    if not isinstance(thing, type):
        return {"parameters": parameters(thing), "keywords": keywords(thing)}
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    members = sorted({name for name in (*dir(thing), *fields) if name[0] != "_" and not name.isupper()})
    functions = [name for name in members if inspect.isfunction(getattr(thing, name, None))]
    return {
        "parameters": parameters(thing),
        "attributes": members,
        "functions": {name: parameters(getattr(thing, name)) for name in functions},
    }


def command(name):
    parser = argparse.ArgumentParser()
    import_module(f"fastboil.cli.{name}").configure(parser)
    return {
        "positional": [action.dest for action in parser._actions if not action.option_strings],
        "flags": {flag: action.nargs == 0 for action in parser._actions for flag in action.option_strings},
        "required": [action.dest for action in parser._actions if action.required],
    }


def _point():
    return {"fluid": "R134a", "T_sat": 278.15, "tube": fb.Plain(D=8e-3), "G": [200, 300], "q": 1e4}


def _fins():
    return fb.Microfin(D=8.92e-3, fin_height=0.2e-3, n_fins=60, helix_angle=18, apex_angle=50)


def _sweep():
    methods = [BOILING, "friction.friedel_1979", "void.zivi_1964", "regime.wojtan_2005"]
    return fb.sweep(methods, x=[0.2, 0.5], **_point())


def _optimum(**goal):
    methods = ["boiling.cavallini_1999", "boiling.thome_kattan_favrat_1997", "friction.choi_1999"]
    fixed = _point() | {"tube": _fins(), "G": 300, "x": 0.5, "in_range_only": False}
    return fb.optimize(methods, vary={"n_fins": (50, 60), "helix_angle": [10, 15, 20]}, **goal, **fixed)


BOILING = "boiling.gungor_winterton_1987"
WATER = {"secondary": "water", "T_secondary": 290, "m_secondary": 0.1, "wall_thickness": 5e-4, "q": None}
COIL = {"duty": 2000, "circuits": 2, "T_liquid": 310, "T_dew": 278, "superheat": 5}
COIL |= {"T_outside": 295, "conductance_outside": 20, "m_outside": 0.02, "wall_thickness": 3e-4}
RESULTS = {
    "sweep": _sweep,
    "quality_mean": lambda: fb.quality_mean(_sweep()),
    "spread": lambda: fb.spread(_sweep()),
    "best": lambda: fb.best(_sweep(), k=2),
    "flow_map": lambda: fb.flow_map("regime.wojtan_2005", **_point() | {"G": 300}),
    "rate": lambda: fb.rate(BOILING, x_in=0.2, length=1, profiles=True, steps=4, **_point()),
    "rate, sized": lambda: fb.rate(
        BOILING, x_in=0.2, superheat=2, D_annulus=0.016, profiles=True, steps=4, **_point() | WATER
    ),
    "rate, condensing": lambda: fb.rate("condensation.shah_1979", x_in=1, length=1, steps=4, **_point()),
    "rate, in air": lambda: fb.rate(BOILING, fluid="R134a", tube=fb.Plain(D=8e-3), steps=4, **COIL),
    "rate_bundle": lambda: fb.rate_bundle(
        "boiling.thome_robinson_2006",
        **_point() | WATER | {"tube": fb.tube("Gorgy-Eckels-bundle"), "G": [20, 25]},
        x_in=0.1,
        rows=3,
        length=1,
        profiles=True,
    ),
    "enhancement": lambda: fb.enhancement("boiling.cavallini_1999", x=0.5, **_point() | {"tube": _fins()}),
    "enhancement, rated": lambda: fb.enhancement(
        "boiling.cavallini_1999", x_in=0.2, length=1, steps=4, **_point() | {"tube": _fins()}
    ),
    "optimize": lambda: _optimum(maximize="h"),
    "optimize, a front": lambda: _optimum(maximize="h", minimize="dpdz"),
    "optimize, with cases": lambda: _optimum(
        maximize="h", cases={"full": {"G": 300}, "part": {"G": 150}}, tolerances={"n_fins": 1}
    ),
    "sensitivity": lambda: fb.sensitivity(
        BOILING, x=0.5, tolerances={"G": "10 %", "D": "2 %"}, samples=64, **_point() | {"G": 300}
    ),
    "compare": lambda: fb.compare(
        EXAMPLES / "measured/simulated_boiling.csv", BOILING, fluid="R134a", tube=fb.Plain(D=8e-3)
    ),
    "reduce": lambda: fb.reduce(
        EXAMPLES / "rigs/evaporator.toml", EXAMPLES / "rigs/simulated_evaporator.csv"
    ),
    "wilson_plot": lambda: fb.wilson_plot(
        EXAMPLES / "rigs/evaporator.toml", EXAMPLES / "rigs/simulated_wilson.csv"
    ),
}


@functools.cache
def result(name):
    with warnings.catch_warnings(action="ignore"):
        ds = RESULTS[name]()
    return {
        "variables": {key: " ".join(ds[key].dims) for key in ds.data_vars},
        "coordinates": {key: " ".join(ds[key].dims) for key in ds.coords},
        "attributes": dict.fromkeys(ds.attrs, ""),
    }


if __name__ == "__main__":
    interface = {
        "names": {name: describe(getattr(fb, name)) for name in fb.__all__},
        "methods": {method.name: list(method.constants) for method in fb.methods()},
        "commands": {name: command(name) for name in COMMANDS},
        "results": {name: result(name) for name in RESULTS},
    }
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        + "\n}"
        for title, entries in interface.items()
    )
    print("{" + ",\n".join(sections) + "}")

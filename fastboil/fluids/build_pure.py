"""Tabulate a pure or pseudo-pure fluid with CoolProp."""

import math
import re

import numpy as np
from CoolProp.CoolProp import PQ_INPUTS, QT_INPUTS, AbstractState, get_fluid_param_string

from fastboil.errors import InputError
from fastboil.fluids.composition import NEWER_BLENDS, Composition, checked_composition
from fastboil.fluids.coolprop_states import COOLPROP, VISCOSITY_MODELS, attempt, pure_state
from fastboil.fluids.dense import PURE_CELLS
from fastboil.fluids.interpolation import (
    finite_runs,
    is_positive_property,
    longest_run,
    resample,
    state_coordinate,
)
from fastboil.fluids.names import Entry
from fastboil.fluids.table import Column, PropertyTable, rounded

LOWEST_PRESSURE = 100.0  # Pa
HIGHEST_REDUCED_PRESSURE = 0.97
NODE_TOLERANCE = 5e-6
_FIRST_NODES = 33
_SHORTEST_RUN = 64
_EDGE_NODES = 32
_ROUGHNESS = 2e-4  # a second difference, which is eight times the error of linear interpolation
_LEAST_DENSITY_RATIO = 1.01  # of liquid to vapour; below it, CoolProp has found one phase twice
_LEAST_GLIDE_SCALE = 1  # K; a glide may be zero, so its tolerance is relative to at least this
_LEAST_ENTHALPY_SCALE = 1e3  # J/kg; the same for an enthalpy
_GETTERS = {"rho": "rhomass", "mu": "viscosity", "k": "conductivity", "cp": "cpmass", "h": "hmass"}
_PROPERTIES = ["p", *(f"{name}_{phase}" for name in _GETTERS for phase in "lv"), "h_lv", "sigma", "glide"]


def is_hydrocarbon(coolprop_name: str) -> bool:
    return set(re.findall("[A-Z][a-z]?", get_fluid_param_string(coolprop_name, "formula"))) == {"C", "H"}


def no_pair(name: str) -> InputError:
    return InputError(
        f"{COOLPROP} cannot model {name}: it lacks the interaction parameters of a pair of its components, "
        "and fastboil does not guess them. Give a table of your own to fastboil.read_fluid."
    )


def predefined_composition(entry: Entry) -> Composition:
    """The mass fractions of a named blend, such as R454B."""
    if entry.name in NEWER_BLENDS:
        return checked_composition(NEWER_BLENDS[entry.name])
    try:
        state = AbstractState("HEOS", entry.coolprop_name.removesuffix(".mix") + ".mix")
    except ValueError as error:
        raise no_pair(entry.name) from error
    fractions = (round(fraction, 4) for fraction in state.get_mass_fractions())  # it keeps mole fractions
    return checked_composition(dict(zip(state.fluid_names(), fractions, strict=True)))


def build_pure(entry: Entry) -> PropertyTable:
    """Ask CoolProp at every node of the run-time grid, then keep the nodes that reproduce the rest."""
    state = pure_state(entry.coolprop_name)
    T_crit = state.T_critical()
    ends = state_coordinate(np.array(_temperature_range(state)), T_crit)
    T = np.unique(np.round(T_crit - np.linspace(ends[0], ends[1], PURE_CELLS + 1) ** 2, 4))
    rows = [_saturated(state, node, entry.kind == "pure") for node in T]
    found = {name: np.array([row.get(name, math.nan) for row in rows]) for name in _PROPERTIES}
    span = longest_run(found["h_lv"])
    if span.stop - span.start < _SHORTEST_RUN:
        raise InputError(f"{COOLPROP} finds no saturated states of {entry.name}.")
    T, found = T[span], {name: _trusted(name, values[span]) for name, values in found.items()}
    found = {name: values for name, values in found.items() if np.isfinite(values).any()}
    kept = choose_nodes(state_coordinate(T, T_crit), found)
    facts = {
        "name": entry.name,
        "coolprop_name": entry.coolprop_name,
        "source": COOLPROP + ("" if entry.kind == "pure" else ", pseudo-pure equation of state"),
        "M": state.molar_mass(),
        "T_crit": T_crit,
        "p_crit": state.p_critical(),
        "hydrocarbon": is_hydrocarbon(entry.coolprop_name),
    }
    if model := VISCOSITY_MODELS.get(entry.coolprop_name):
        facts["source"] = f"{COOLPROP}, with its viscosity model {model}"
    if entry.kind == "pseudo-pure" and entry.name.startswith("R"):
        facts["composition"] = dict(predefined_composition(entry))
    T = rounded(T[kept])
    columns = {name: Column(T, rounded(values[kept])) for name, values in found.items()}
    return PropertyTable(facts, columns)


def _temperature_range(state: AbstractState) -> tuple[float, float]:
    low = max(state.Tmin(), state.Ttriple())
    state.update(QT_INPUTS, 0, low)
    if state.p() < LOWEST_PRESSURE:
        state.update(PQ_INPUTS, LOWEST_PRESSURE, 0)
        low = state.T()
    state.update(PQ_INPUTS, HIGHEST_REDUCED_PRESSURE * state.p_critical(), 0)
    return math.ceil(low * 1000 - 1e-6) / 1000, math.floor(state.T() * 1000) / 1000


def _saturated(state: AbstractState, T: float, pure: bool) -> dict[str, float]:
    """The liquid at its bubble point T, and the vapour at its dew point at the same pressure."""
    try:
        state.update(QT_INPUTS, 0, T)
        row = {f"{name}_l": attempt(getattr(state, getter)) for name, getter in _GETTERS.items()}
        row |= {"p": state.p(), "sigma": attempt(state.surface_tension)}
        state.update(*((QT_INPUTS, 1, T) if pure else (PQ_INPUTS, row["p"], 1)))
    except (ValueError, RuntimeError):
        return {}
    row |= {f"{name}_v": attempt(getattr(state, getter)) for name, getter in _GETTERS.items()}
    row |= {"h_lv": row["h_v"] - row["h_l"], "glide": math.nan if pure else state.T() - T}
    return row if row["rho_l"] > _LEAST_DENSITY_RATIO * row["rho_v"] and row["h_lv"] > 0 else {}


def _trusted(name: str, values: np.ndarray) -> np.ndarray:
    """The longest unbroken run. CoolProp's transport solver is erratic between failures and near them."""
    values = np.where(values > 0, values, np.nan) if is_positive_property(name) else values
    trusted = np.full_like(values, np.nan)
    run = longest_run(values)
    if run.stop - run.start >= _SHORTEST_RUN:
        edge = values[run][:_EDGE_NODES]
        rough = np.flatnonzero(abs(np.diff(edge, 2)) > _ROUGHNESS * abs(edge[1:-1]))
        start = run.start + (rough[-1] + 2 if run.start and rough.size else 0)
        trusted[start : run.stop] = values[start : run.stop]
    return trusted


def choose_nodes(coordinate: np.ndarray, found: dict[str, np.ndarray]) -> np.ndarray:
    """Halve each interval until the cubic matches all rows, so that nodes gather at kinks and holes."""
    kept = np.zeros(len(coordinate), bool)
    kept[np.linspace(0, len(kept) - 1, _FIRST_NODES).astype(int)] = True
    for values in found.values():
        for run in finite_runs(values):
            kept[[max(run.start - 1, 0), run.start, run.stop - 1]] = True
    while True:
        missed = np.zeros_like(kept)
        for name, values in found.items():
            logarithmic = is_positive_property(name)
            guess = resample(coordinate[kept], values[kept], coordinate, logarithmic=logarithmic)
            least_scale = _LEAST_GLIDE_SCALE if name == "glide" else _LEAST_ENTHALPY_SCALE
            scale = values if logarithmic else np.maximum(abs(values), least_scale)
            missed |= abs(guess - values) > NODE_TOLERANCE * scale
        if not (missed & ~kept).any():
            return kept
        nodes = np.flatnonzero(kept)
        after = np.unique(np.searchsorted(nodes, np.flatnonzero(missed & ~kept)))
        kept[(nodes[after - 1] + nodes[after]) // 2] = True

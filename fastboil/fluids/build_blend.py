"""Tabulate a blend over its bubble point and its mass quality."""

import math
from collections.abc import Callable, Mapping
from operator import attrgetter

import numpy as np

from fastboil.errors import InputError
from fastboil.fluids import mixing
from fastboil.fluids.build_pure import no_pair
from fastboil.fluids.coolprop_states import COOLPROP
from fastboil.fluids.equilibrium import Equilibrium, EquilibriumSolver
from fastboil.fluids.fluid import Fluid
from fastboil.fluids.interpolation import QUALITY_POINTS, finite_runs, polynomial, state_coordinate
from fastboil.fluids.table import Column, PropertyTable, rounded

LOWEST_PRESSURE = 1e4  # Pa
HIGHEST_REDUCED_PRESSURE = 0.93
_ROWS = 48
_FEWEST_ROWS = 12
_QUALITIES = np.array([0, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 1])
_FINE_QUALITIES = np.round((1 - np.cos(np.linspace(0, np.pi, 25))) / 2, 4)
_QUALITY_TOLERANCE = 5e-5
# A critical temperature is believed only between these multiples of that by Kay's rule.
_LEAST_OF_KAY, _MOST_OF_KAY = 0.7, 1.4
_T_NOISE = 1e-5  # K, by which the temperature may seem to fall along an isobar


def build_blend(name: str, shares: Mapping[Fluid, float]) -> PropertyTable:
    """`shares` are the mass fractions of the components."""
    components, composition = list(shares), {fluid.name: share for fluid, share in shares.items()}
    mixture = _mixture(name, components, np.array(list(composition.values())))
    critical_temperatures = np.array([fluid.T_crit for fluid in components])
    T_kay = float(mixture.mole_fractions @ critical_temperatures)
    critical = _critical_point(mixture, T_kay)
    T_crit, p_crit = critical or (
        T_kay,
        float(mixture.mole_fractions @ [fluid.p_crit for fluid in components]),
    )
    T_floor = mixing.freezing_limit(shares)
    for x in (_QUALITIES, _FINE_QUALITIES):
        T_sat, rows = _solve_grid(mixture, x, T_floor, T_crit, p_crit)
        if len(rows) >= _FEWEST_ROWS and _error_between_qualities(x, rows) < _QUALITY_TOLERANCE:
            break
    if len(rows) < _FEWEST_ROWS or not (np.diff([row[0].p for row in rows]) > 0).all():
        raise InputError(
            f"No continuous two-phase region of {name} was found with {COOLPROP}. Its components may not mix "
            "as liquids, or may boil too far apart. Give a table of your own to fastboil.read_fluid."
        )

    def gather(attribute: str) -> np.ndarray:
        return np.array([[attrgetter(attribute)(point) for point in row] for row in rows])

    T, p = gather("T"), gather("p")[:, 0]
    found = {"p": p, "glide": np.maximum(T[:, -1] - T[:, 0], 0), "T": T}
    for short in ("rho", "cp", "h"):
        found |= {f"{short}_l": gather(f"liquid.{short}"), f"{short}_v": gather(f"vapour.{short}")}
    found["enthalpy"] = (1 - x) * found["h_l"] + x * found["h_v"]
    found["h_lv"] = found["h_v"][:, -1] - found["h_l"][:, 0]

    by_mass = {phase: gather(f"{phase}.mass_fractions") for phase in ("liquid", "vapour")}
    liquid, vapour = gather("liquid.mole_fractions"), gather("vapour.mole_fractions")
    # The liquid's critical temperature follows its composition, by Kay's rule scaled to the whole blend.
    liquid_T_crit = T_crit * (liquid @ critical_temperatures) / T_kay
    for key in ("mu_l", "k_l", "sigma"):
        of_each = [mixing.continued(fluid, key, T * fluid.T_crit / liquid_T_crit) for fluid in components]
        found[key] = mixing.mixed_liquid(key, np.stack(of_each, -1), by_mass["liquid"], liquid)
    for key in ("mu_v", "k_v"):
        found[key] = mixing.mixed_vapour(key, components, vapour, T, found["rho_v"])
    lightest, *_, heaviest = np.argsort([_boiling_point(fluid) for fluid in components])
    found["volatile_excess"] = (vapour - liquid)[..., lightest]
    found["boiling_span"] = components[heaviest].dense.bubble_point(p) - components[
        lightest
    ].dense.bubble_point(p)
    for phase, fractions in by_mass.items():
        found |= {f"{phase} {component}": fractions[..., i] for i, component in enumerate(composition)}

    model = f"{COOLPROP} mixture model, phase equilibrium solved by fastboil"
    facts = {
        "name": name,
        "source": f"{model}; {mixing.DESCRIPTION}" + ("" if critical else "; critical point by Kay's rule"),
        "composition": composition,
        "M": float(mixture.mole_fractions @ [fluid.M for fluid in components]),
        "T_crit": T_crit,
        "p_crit": p_crit,
        "hydrocarbon": all(fluid.is_hydrocarbon for fluid in components),
    }
    columns = {
        key: Column(T_sat, rounded(values), x if values.ndim == 2 else None)
        for key, values in found.items()
        if finite_runs(values)
    }
    return PropertyTable(facts, columns)


def _mixture(name: str, components: list[Fluid], fractions: np.ndarray) -> EquilibriumSolver:
    try:
        return EquilibriumSolver([str(fluid.coolprop_name) for fluid in components], fractions)
    except ValueError as error:
        raise no_pair(name) from error


def _critical_point(mixture: EquilibriumSolver, T_kay: float) -> tuple[float, float] | None:
    """The model's own vapour-liquid critical point, if CoolProp's search finds it."""
    try:
        points = [point for point in mixture.bulk.all_critical_points() if point.stable and point.p > 0]
    except (ValueError, RuntimeError):
        return None
    nearest = min(points, key=lambda point: abs(point.T - T_kay), default=None)
    if nearest is None or not _LEAST_OF_KAY < nearest.T / T_kay < _MOST_OF_KAY:
        return None
    return round(nearest.T, 4), float(round(nearest.p))


def _error_between_qualities(x: np.ndarray, rows: list[list[Equilibrium]]) -> float:
    """An estimate, from how far the densities move when the polynomial takes one more point."""
    densities = np.log([[(point.liquid.rho, point.vapour.rho) for point in row] for row in rows])
    by_quality, between = np.hstack(list(densities)), (x[1:] + x[:-1]) / 2
    usual, richer = (polynomial(x, by_quality, between, QUALITY_POINTS + extra) for extra in (0, 1))
    return float(abs(usual - richer).max())


def _boiling_point(fluid: Fluid) -> float:
    """At one atmosphere; for CO2, which has no liquid there, where its vapour-pressure curve leads."""
    pressure = fluid.table.columns["p"]
    return 1 / polynomial(np.log(pressure.values), 1 / pressure.T, np.log([101325.0]), points=2)[0]


def _solve_grid(
    mixture: EquilibriumSolver, x: np.ndarray, T_floor: float, T_crit: float, p_crit: float
) -> tuple[np.ndarray, list[list[Equilibrium]]]:
    """Bubble points outward from a mild state, then each isobar; the table ends where either fails."""
    trials = (max(share * T_crit, T_floor) for share in (0.72, 0.68, 0.78, 0.62, 0.85, 0.55))
    seed = next(filter(None, map(mixture.first_bubble_point, trials)), None)
    if seed is None or seed.p >= p_crit:
        return np.empty(0), []
    slope = math.log(seed.p / p_crit) / (1 - T_crit / seed.T)  # ln p is nearly straight in 1/T
    ends = T_crit / (1 - np.log([LOWEST_PRESSURE / p_crit, HIGHEST_REDUCED_PRESSURE]) / slope)
    low, high = state_coordinate(np.maximum(ends, T_floor), T_crit)
    T = np.round(T_crit - np.linspace(low, high, _ROWS) ** 2, 3)
    middle = int(np.abs(T - seed.T).argmin())

    def bubble_point(guess: np.ndarray, T: float) -> Equilibrium | None:
        return mixture.solve(guess, 0, T=T)

    def isobar(start: Equilibrium) -> list[Equilibrium]:
        row = _follow(start, x, lambda guess, x: mixture.solve(guess, x, p=start.p))
        rises = np.diff([point.T for point in row])
        return row if len(row) == len(x) and rises.min() > -_T_NOISE else []

    halves: list[list[list[Equilibrium]]] = [[], []]
    centre = bubble_point(seed.unknowns, T[middle])
    for half, nodes in zip(halves, (T[middle::-1], T[middle:]), strict=True):
        for start in _follow(centre, nodes, bubble_point) if centre else []:
            if not (row := isobar(start)):
                break
            half.append(row)
    rows = halves[0][::-1] + halves[1][1:]
    return rounded(T[middle + 1 - len(halves[0]) :][: len(rows)]), rows


def _follow(
    start: Equilibrium, nodes: np.ndarray, solve: Callable[[np.ndarray, float], Equilibrium | None]
) -> list[Equilibrium]:
    """Solve at each node from the trend of those before it, until one fails. `start` is at the first."""
    path = [start]
    sign = np.sign(nodes[-1] - nodes[0])
    for i in range(1, len(nodes)):
        known = np.array([point.unknowns for point in path])
        guess = polynomial(sign * nodes[:i], known, sign * nodes[i : i + 1], points=3)[0]
        point = solve(guess, nodes[i]) or solve(path[-1].unknowns, nodes[i])
        if point is None:
            break
        path.append(point)
    return path

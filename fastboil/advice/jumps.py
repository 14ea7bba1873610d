"""Where a method's value jumps, found by a scan so that the list cannot go stale.

A traced formula can jump only where one of its comparisons changes. The scan bisects between points on the
two sides of each comparison, and measures the step that remains.
"""

import inspect
import linecache
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache, partial
from itertools import product
from types import FrameType
from typing import Any, NamedTuple

import numpy as np

from fastboil.declarations.influence import symbolic_tubes
from fastboil.declarations.method import ORIENTATIONS, Method
from fastboil.engine.graphs.graph import Node, Value, any_of, arithmetic, as_node, input_names, symbol, walk
from fastboil.engine.program import Program
from fastboil.errors import NotApplicable
from fastboil.evaluation.bound import Bound, Options
from fastboil.fluids import Fluid, get_fluid

SMALLEST_JUMP = 0.01
SPANS = {
    "G": (10.0, 3000.0),
    "x": (0.01, 0.99),
    "q": (1e3, 2e5),
    "dT": (0.5, 20.0),
    "length": (0.1, 5.0),
    "D": (0.5e-3, 30e-3),
    "fin_height": (0.1e-3, 0.6e-3),
    "n_fins": (10.0, 100.0),
    "helix_angle": (2.0, 45.0),
    "apex_angle": (15.0, 90.0),
    "area_ratio": (1.2, 2.5),
    "roughness": (1e-7, 5e-5),
    "tip_width": (0.01e-3, 0.1e-3),
    "twist_ratio": (2.0, 15.0),
    "thickness": (0.1e-3, 1e-3),
    "pitch": (3e-3, 40e-3),
    "depth": (0.2e-3, 1.5e-3),
    "n_starts": (1.0, 5.0),
    "fin_gap": (0.3e-3, 1.5e-3),
    "width": (0.3e-3, 10e-3),
    "height": (0.3e-3, 10e-3),
    "D_bore": (8e-3, 40e-3),
    "D_inner": (4e-3, 25e-3),
}
"""What is scanned, in SI. A new kind of tube adds its fields here."""

_REDUCED_PRESSURES = (0.01, 0.8)
_FLUIDS = ("R134a", "water", "CO2")
_POINTS, _PAIRS, _HALVINGS = 2000, 100, 44
_MACHINERY = ("fastboil.engine", "numpy")


class Jump(NamedTuple):
    """A step in a method's value. Its size is the higher value over the lower, less 1."""

    condition: str  # the comparison, as the source has it
    function: str  # the function in which it stands
    inputs: frozenset[str]  # those that move it; "p_sat" stands for the state
    median: float
    largest: float


@lru_cache(maxsize=512)
def jumps(method: Method) -> tuple[Jump, ...]:
    """The steps of over 1 % for a pure fluid, with q and dT both given. A flow pattern has no size."""
    if method.variable == "regime":
        return ()
    steps: dict[tuple[str, str], list[np.ndarray]] = {}
    inputs: dict[tuple[str, str], frozenset[str]] = {}
    scanned: set[Node] = set()
    for fluid in _FLUIDS:
        crossed = set(steps)  # a further fluid is scanned only for what the earlier ones never met
        for program, places, spans in formulas(method, get_fluid(fluid)):
            wanted = [test for test, place in places.items() if place not in crossed]
            if wanted and program.results["value"] not in scanned:
                scanned.add(program.results["value"])
                for test, sizes in _steps(program, wanted, spans).items():
                    steps.setdefault(places[test], []).append(sizes[sizes > SMALLEST_JUMP])
                    inputs[places[test]] = inputs.get(places[test], frozenset()) | input_names(test)
    return tuple(
        Jump(*place, inputs[place], float(np.median(sizes)), float(sizes.max()))
        for place, found in sorted(steps.items())
        if (sizes := np.concatenate(found)).size
    )


def formulas(
    method: Method, fluid: Fluid
) -> Iterator[tuple[Program, dict[Node, tuple[str, str]], dict[str, tuple[float, float]]]]:
    """For each tube and orientation: the formula, the source of its comparisons, and its inputs' spans.

    The program gives "value", "impossible", and under each comparison's serial number its two sides' gap.
    """
    conditions = {name: symbol(name) for name in ("G", "x", "q", "dT", "length")}
    sat = fluid.at(p_sat=symbol("p_sat"), x=conditions["x"])
    low, high = (share * fluid.p_crit for share in _REDUCED_PRESSURES)
    spans = SPANS | {"p_sat": (max(low, fluid.p_range[0]), min(high, fluid.p_range[1]))}
    for tube, orientation in product(filter(method.suits, symbolic_tubes(method.tubes)), ORIENTATIONS):
        bound = Bound(method, sat, tube, options=Options(orientation))
        try:
            value, places = _with_comparisons(partial(bound.value, **conditions))
        except NotApplicable:
            continue
        results = {"value": value, "impossible": any_of(tube.conflicts().values())}
        results |= {test.serial: test.args[0] - test.args[1] for test in places}  # type: ignore[misc]
        names = sorted(input_names(*results.values()))
        yield Program(lambda _: results, names), places, {name: spans[name] for name in names}  # noqa: B023


def _with_comparisons(trace: Callable[[], Value]) -> tuple[Node, dict[Node, tuple[str, str]]]:
    """A traced value, and for each comparison in it the source text and the function that made it."""
    places: dict[Node, tuple[str, str]] = {}

    def note(frame: Any, event: str, made: Any) -> None:
        if event != "return" or frame.f_code is not arithmetic.__code__ or made is None:
            return
        if made.op in ("lt", "le") and not made.loops and made not in places:
            while frame.f_globals["__name__"].startswith(_MACHINERY):
                frame = frame.f_back
            if not frame.f_globals["__name__"].startswith("fastboil.fluids"):  # the cells of a table
                places[made] = (_expression(frame), frame.f_code.co_qualname.partition(".")[0])

    earlier = sys.getprofile()
    sys.setprofile(note)
    try:
        with np.errstate(all="ignore"):
            value = as_node(trace())
    finally:
        sys.setprofile(earlier)
    return value, {test: places[test] for test in walk([value]) if test in places}


def _expression(frame: FrameType) -> str:
    at: Any = inspect.getframeinfo(frame, context=0).positions
    lines = [
        line.encode() for line in linecache.getlines(frame.f_code.co_filename)[at.lineno - 1 : at.end_lineno]
    ]
    if not lines:
        return f"line {frame.f_lineno}"
    lines[-1] = lines[-1][: at.end_col_offset]
    lines[0] = lines[0][at.col_offset :]
    return " ".join(b"".join(lines).decode().split())


def scattered(spans: Mapping[str, tuple[float, float]], count: int) -> np.ndarray:
    """Seeded points, with a row for each input: even in quality, and in the logarithm of the others."""
    shares = np.random.default_rng(0).random((len(spans), count))
    return np.array(
        [
            low + (high - low) * share if name == "x" else low * (high / low) ** share
            for (name, (low, high)), share in zip(spans.items(), shares, strict=True)
        ]
    )


def _steps(
    program: Program, tests: list[Node], spans: Mapping[str, tuple[float, float]]
) -> dict[Node, np.ndarray]:
    """For each comparison that changes somewhere, the sizes of the steps at places where it does."""

    def at(points: np.ndarray, *wanted: Any) -> np.ndarray:
        found = program.some(dict(zip(spans, points, strict=True)), wanted)
        return np.array([np.broadcast_to(each, points.shape[1:]) for each in found], float)

    points, serials = scattered(spans, _POINTS), [test.serial for test in tests]
    value, impossible = at(points, "value", "impossible")
    points = points[:, (value > 0) & np.isfinite(value) & (impossible == 0)]
    gaps = at(points, *serials)
    sides = gaps > 0
    pairs = [
        (number, first, second)
        for number, side in enumerate(sides if points.size else ())
        if (other := np.flatnonzero(side != side[0])).size
        for first, second in zip(
            np.resize(np.flatnonzero(side == side[0]), _PAIRS), np.resize(other, _PAIRS), strict=True
        )
    ]
    if not pairs:
        return {}
    which, first, second = np.array(pairs).T
    near, far, own = points[:, first], points[:, second], (which, np.arange(which.size))
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        same = (at(middle, *serials)[own] > 0) == sides[which, first]
        near, far = np.where(same, middle, near), np.where(same, far, middle)
    ends = np.array([at(side, "value", "impossible")[0] for side in (near, far)])
    with np.errstate(all="ignore"):
        # A gap that does not close has been carried across by another comparison's jump.
        closed = abs(at(near, *serials) - at(far, *serials))[own] <= 1e-6 * abs(gaps[which, first])
        sizes = np.where(closed & (ends.min(0) > 0), ends.max(0) / ends.min(0) - 1, np.nan)
    return {tests[number]: sizes[which == number] for number in np.unique(which)}

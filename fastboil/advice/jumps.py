"""The jumps that the catalogue lists for a method. A scan finds them, so that the list cannot go stale.

A traced formula can jump only where one of its comparisons changes. So the scan takes pairs of points on the
two sides of each comparison, and looks for a jump at the place between them where it changes.
"""

import inspect
import linecache
import sys
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import lru_cache, partial
from itertools import product
from types import FrameType
from typing import NamedTuple, cast

import numpy as np

from fastboil.declarations.influence import symbolic_tubes
from fastboil.declarations.method import ORIENTATIONS, Method
from fastboil.engine.graphs.graph import Node, Value, any_of, arithmetic, as_node, input_names, symbol, walk
from fastboil.engine.program import Program
from fastboil.errors import NotApplicable
from fastboil.evaluation.bound import Bound, Options
from fastboil.evaluation.jumps import find_jumps
from fastboil.fluids import Fluid, get_fluid

SMALLEST_LISTED = 0.01
_CONDITION_SPANS = {
    "G": (10.0, 3000.0),
    "x": (0.01, 0.99),
    "q": (1e3, 2e5),
    "dT": (0.5, 20.0),
    "length": (0.1, 5.0),
}
"""What is scanned, in SI. Each kind of tube has the spans of its fields."""

_REDUCED_PRESSURES = (0.01, 0.8)
_FLUIDS = ("R134a", "water", "CO2")
_POINTS = 2000
_PAIRS_PER_COMPARISON = 100
_CUTS_TO_LOCATE = (2,) * 41  # these are cheap, since only the comparisons are computed
_CUTS_TO_MEASURE = (8,)
_MACHINERY = ("fastboil.engine", "numpy")  # modules that make a comparison on a formula's behalf


class Jump(NamedTuple):
    """A step in a method's value. Its size is the higher value over the lower, less 1."""

    condition: str  # the comparison, as the source has it
    function: str  # the function in which it stands
    inputs: frozenset[str]  # those that move it; "p_sat" stands for the state
    median: float
    largest: float


class WrittenComparison(NamedTuple):
    """A comparison in the source code. Each tube and fluid may trace it as another node."""

    condition: str
    function: str


class ScannedFormula(NamedTuple):
    """A method's formula for one fluid, kind of tube and orientation.

    The program gives "value" and "impossible". Under each comparison's serial number it gives that
    comparison's margin: the difference of its sides, which is positive on just one side of the change.
    """

    program: Program
    comparisons: dict[Node, WrittenComparison]
    spans: dict[str, tuple[float, float]]  # the lowest and highest value of each input

    def at(self, points: np.ndarray, *wanted: Hashable) -> np.ndarray:
        """A row for each wanted result. `points` has a row for each input."""
        results = self.program.some(dict(zip(self.spans, points, strict=True)), wanted)
        return np.array([np.broadcast_to(result, points.shape[1:]) for result in results], float)


@lru_cache(maxsize=512)
def jumps(method: Method) -> tuple[Jump, ...]:
    """The steps of over 1 % for a pure fluid, with q and dT both given. A flow pattern has no size."""
    if method.variable == "regime":
        return ()
    sizes: dict[WrittenComparison, list[float]] = {}
    inputs: dict[WrittenComparison, frozenset[str]] = {}
    scanned: set[Node] = set()
    for fluid in _FLUIDS:
        crossed = set(sizes)  # a further fluid is scanned only for what the earlier ones never crossed
        for formula in formulas(method, get_fluid(fluid)):
            wanted = [node for node, written in formula.comparisons.items() if written not in crossed]
            value = formula.program.results["value"]
            if not wanted or value in scanned:
                continue
            scanned.add(value)
            for node, steps in _step_sizes(formula, wanted).items():
                written = formula.comparisons[node]
                sizes.setdefault(written, []).extend(steps[steps > SMALLEST_LISTED])
                inputs[written] = inputs.get(written, frozenset()) | input_names(node)
    return tuple(
        Jump(written.condition, written.function, inputs[written], float(np.median(found)), float(max(found)))
        for written, found in sorted(sizes.items())
        if found
    )


def formulas(method: Method, fluid: Fluid) -> Iterator[ScannedFormula]:
    """One for each kind of tube and orientation on which the method can run."""
    conditions = {name: symbol(name) for name in ("G", "x", "q", "dT", "length")}
    sat = fluid.at(p_sat=symbol("p_sat"), x=conditions["x"])
    low, high = (share * fluid.p_crit for share in _REDUCED_PRESSURES)
    condition_spans = _CONDITION_SPANS | {"p_sat": (max(low, fluid.p_range[0]), min(high, fluid.p_range[1]))}
    for tube, orientation in product(filter(method.suits, symbolic_tubes(method.tubes)), ORIENTATIONS):
        bound = Bound(method, sat, tube, options=Options(orientation))
        try:
            value, comparisons = _with_comparisons(partial(bound.value, **conditions))
        except NotApplicable:
            continue
        program = _program(value, any_of(tube.conflicts().values()), list(comparisons))
        spans = {**condition_spans, **tube.TRAITS.spans}
        yield ScannedFormula(program, comparisons, {name: spans[name] for name in program.names})


def _program(value: Node, impossible: Value, comparisons: list[Node]) -> Program:
    results: dict[Hashable, Value] = {"value": value, "impossible": impossible}
    for node in comparisons:
        left, right = cast(tuple[Value, Value], node.args)
        results[node.serial] = right - left if node.op == "lt" else left - right
    return Program(lambda _: results, sorted(input_names(*results.values())))


def _with_comparisons(trace: Callable[[], Value]) -> tuple[Node, dict[Node, WrittenComparison]]:
    """A traced value, and where each comparison in it is written.

    Nodes do not record their source, so a profiling hook watches the engine make them.
    """
    written: dict[Node, WrittenComparison] = {}

    def note_comparison(frame: FrameType, event: str, node: Node | None) -> None:
        if event != "return" or frame.f_code is not arithmetic.__code__ or node is None:
            return
        if node.op not in ("lt", "le") or node.loops or node in written:
            return
        while frame.f_back and frame.f_globals["__name__"].startswith(_MACHINERY):
            frame = frame.f_back
        if not frame.f_globals["__name__"].startswith("fastboil.fluids"):  # those only find a table's cell
            function = frame.f_code.co_qualname.partition(".")[0]
            written[node] = WrittenComparison(_running_expression(frame), function)

    earlier_hook = sys.getprofile()
    sys.setprofile(note_comparison)
    try:
        with np.errstate(all="ignore"):
            value = as_node(trace())
    finally:
        sys.setprofile(earlier_hook)
    return value, {node: written[node] for node in walk([value]) if node in written}


def _running_expression(frame: FrameType) -> str:
    """The source text of what a frame is computing, on one line."""
    place = inspect.getframeinfo(frame, context=0).positions
    source = linecache.getlines(frame.f_code.co_filename)
    if place is None or place.lineno is None or place.lineno > len(source):
        return f"line {frame.f_lineno}"
    lines = [line.encode() for line in source[place.lineno - 1 : place.end_lineno]]  # columns count bytes
    lines[-1] = lines[-1][: place.end_col_offset]
    lines[0] = lines[0][place.col_offset :]
    return " ".join(b"".join(lines).decode().split())


def scattered(spans: Mapping[str, tuple[float, float]], count: int) -> np.ndarray:
    """Seeded points, with a row for each input: even in quality, and in the logarithm of the others."""
    shares = np.random.default_rng(0).random((len(spans), count))
    rows = []
    for (name, (low, high)), share in zip(spans.items(), shares, strict=True):
        rows.append(low + (high - low) * share if name == "x" else low * (high / low) ** share)
    return np.array(rows)


def _step_sizes(formula: ScannedFormula, comparisons: list[Node]) -> dict[Node, np.ndarray]:
    """For each comparison that changes somewhere, the size of the jump at many such places, or NaN."""
    points = scattered(formula.spans, _POINTS)
    value, impossible = formula.at(points, "value", "impossible")
    points = points[:, (value > 0) & np.isfinite(value) & (impossible == 0)]
    margins = formula.at(points, *(node.serial for node in comparisons))

    crossed, near, far = [], [], []
    for node, is_above in zip(comparisons, margins > 0, strict=True):
        if is_above.any() and not is_above.all():
            crossed.append(node)
            near.append(np.resize(np.flatnonzero(is_above == is_above[0]), _PAIRS_PER_COMPARISON))
            far.append(np.resize(np.flatnonzero(is_above != is_above[0]), _PAIRS_PER_COMPARISON))
    if not crossed:
        return {}
    sizes = _sizes_between(formula, crossed, points[:, np.concatenate(near)], points[:, np.concatenate(far)])
    return dict(zip(crossed, sizes.reshape(len(crossed), _PAIRS_PER_COMPARISON), strict=True))


def _sizes_between(
    formula: ScannedFormula, comparisons: list[Node], near: np.ndarray, far: np.ndarray
) -> np.ndarray:
    """The jump on the line from each near point to its far one. Each comparison has its pairs in turn."""
    serials = [node.serial for node in comparisons]
    count = near.shape[1]

    def points_at(shares: np.ndarray) -> np.ndarray:
        return near[..., None] + shares * (far - near)[..., None]

    def margin_at(shares: np.ndarray, lines: np.ndarray) -> np.ndarray:
        margins = formula.at(points_at(shares), *serials)
        return margins[lines // _PAIRS_PER_COMPARISON, lines][None]

    def margin_and_value_at(shares: np.ndarray, lines: np.ndarray) -> np.ndarray:
        return np.concatenate([margin_at(shares, lines), formula.at(points_at(shares), "value")])

    def changes_side(shares: np.ndarray, values: np.ndarray) -> np.ndarray:
        return np.diff(values[0] > 0)

    crossing = find_jumps(
        margin_at, np.zeros(count), np.ones(count), suspicion=changes_side, cuts=_CUTS_TO_LOCATE
    )
    steps = find_jumps(
        margin_and_value_at, crossing.start, crossing.end, suspicion=changes_side, cuts=_CUTS_TO_MEASURE
    )
    margin_jumps, value_jumps = steps.found
    lower, higher = np.sort([steps.before[1], steps.after[1]], axis=0)
    with np.errstate(all="ignore"):
        # A margin that jumps has been carried across by another comparison, to which the jump belongs.
        return np.where(value_jumps & ~margin_jumps & (lower > 0), higher / lower - 1, np.nan)

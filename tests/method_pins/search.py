"""The search for a few points that take each side of each comparison and make each operation count."""

import zlib

import numpy as np

from fastboil.engine.graphs.graph import input_names
from fastboil.errors import NotApplicable
from fastboil.quantities import QUANTITIES
from method_pins.pins import OUTPUTS
from method_pins.tracing import INEQUALITIES, Traced, constant_in, outcome_of, tubes_of

_FLUIDS = ("R134a", "water", "CO2", "R407C", "R290", "ammonia", "R22", "nitrogen")
_SPANS = {"G": (20, 2000), "q": (1e3, 2e5), "dT": (0.5, 20), "length": (0.1, 5)}
_END_QUALITIES = (0, 0.0005, 0.005, 0.02, 0.98, 0.995, 0.9995, 1)
_INCLINATIONS = (-90, -60, -20, 0, 0, 0, 0, 30, 60, 90)
_SHARE_FAR_OUT, _WIDENING = 0.2, 40  # this share of each input's values lies up to so far beyond its span
_SHARE_AT_MIDDLE, _SHARE_UNHEATED = 0.1, 0.02
_POINTS, _PAIRS, _HALVINGS = 2000, 60, 18
_DISTANCE = 2e-4  # of a point from its threshold, as a share of the input that is varied
_LEAST_POINTS = 2  # for each method, whatever the other methods have covered


def rounded(values, digits):
    with np.errstate(all="ignore"):
        scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.abs(np.where(values == 0, 1, values)))))
    return np.where(
        scale < 1, np.round(values * scale) * np.round(1 / scale), np.round(values * scale) / scale
    )


def _middle_of_range(name, traced):
    """Some declared ranges are too narrow to be hit by chance."""
    declared = traced.method.valid.get("T_sat" if name == "p_sat" else name)
    if declared is None or not np.isfinite(middle := (declared.low + declared.high) / 2):
        return None
    return float(f"{traced.fluid.at(T_sat=middle, x=0.5).p if name == 'p_sat' else middle:.4g}")


def _draw(name, traced, rng):
    is_far = rng.random(_POINTS) < _SHARE_FAR_OUT
    if name == "inclination":
        return rng.choice(_INCLINATIONS, _POINTS).astype(float)
    if name == "x":
        ends = rng.choice((0, 1) if traced.method.single_phase else _END_QUALITIES, _POINTS)
        return np.where(is_far != traced.method.single_phase, ends, rng.integers(1, 100, _POINTS) / 100)
    if name == "p_sat":
        low, high = 0.02 * traced.fluid.p_crit, 0.7 * traced.fluid.p_crit
        least, most = traced.fluid.p_range
    else:
        low, high = (_SPANS | dict(traced.tube.TRAITS.spans))[name]
        least, most = QUANTITIES[name].low, QUANTITIES[name].high
    usual = np.exp(rng.uniform(np.log(low), np.log(high), _POINTS))
    far_low, far_high = max(low / _WIDENING, 1.05 * least), min(high * _WIDENING, 0.95 * most)
    far = np.exp(rng.uniform(np.log(far_low), np.log(far_high), _POINTS))
    values = rounded(np.where(is_far, far, usual), 2)
    if (middle := _middle_of_range(name, traced)) is not None:
        values[rng.random(_POINTS) < _SHARE_AT_MIDDLE] = middle
    if name in ("q", "dT"):
        values[rng.random(_POINTS) < _SHARE_UNHEATED] = 0
    return values


def _beside_threshold(traced, term, points, counts, rng):
    """Points just on either side of a comparison, found by varying one input, and those exactly on it."""
    starts = points[:, np.flatnonzero(counts)[:_PAIRS]]
    each = np.arange(starts.shape[1])
    varied = rng.choice([traced.names.index(name) for name in sorted(input_names(term))], each.size)

    def moved(values):
        found = starts.copy()
        found[varied, each] = values
        return found

    def outcome(values):
        return outcome_of(term, traced.values(moved(values)))

    near, far = starts[varied, each], points[varied, rng.integers(points.shape[1], size=each.size)]
    first = outcome(near)
    crosses = outcome(far) != first
    if not crosses.any():
        return points[:, :0]
    least, most = np.minimum(near, far), np.maximum(near, far)
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        same = outcome(middle) == first
        near, far = np.where(same, middle, near), np.where(same, far, middle)
    values = [np.clip(rounded(near * (1 + shift), 5), least, most) for shift in (-_DISTANCE, _DISTANCE)]
    if any(side.op == "input" for side in term.args) and constant_in(term) is not None:
        values.append(np.clip(constant_in(term), least, most))
    return np.hstack([moved(each)[:, crosses] for each in values])


def _threshold_of(term, comparison):
    """A constant threshold in a shared function needs its close points only once."""
    constant = constant_in(term)
    return ("close to", comparison) if constant is None else ("close to", comparison.place[0], constant)


def _operation_of(traced, term):
    """With its round constants, which tell apart the values that one line takes from a table."""
    facts = list(traced.fluid.table.facts.values())
    constants = [side.detail for side in term.args if side.op == "constant" and side.detail not in facts]
    return traced.calls[term][0], *(value for value in constants if float(f"{value:.6g}") == value)


def _has_news(traced, met):
    operations = (_operation_of(traced, term) for term in traced.terms if traced.calls.get(term))
    sides = ((comparison, outcome) for comparison in traced.comparisons.values() for outcome in (True, False))
    return any(goal not in met for goal in (*operations, *sides))


def _candidates(traced, met, rng):
    """Many points, their results, and for each goal the points that meet it."""
    points = np.array([_draw(name, traced, rng) for name in traced.names])
    results = traced.run(points)
    points, counts = points[:, results.is_possible], results.counts
    batches, close_to = [points], {}
    for term, comparison in traced.comparisons.items():
        if (
            term.op in INEQUALITIES
            and comparison.place
            and (_threshold_of(term, comparison), True) not in met
        ):
            start = sum(batch.shape[1] for batch in batches)
            batches.append(_beside_threshold(traced, term, points, counts[term][results.is_possible], rng))
            close_to[term] = slice(start, start + batches[-1].shape[1])
    points = np.hstack(batches)
    results = traced.run(points)
    goals = traced.sides(results)
    for term in traced.terms:
        if traced.calls.get(term):
            goals[_operation_of(traced, term)] |= results.counts[term]
    for term, batch in close_to.items():
        is_close = np.zeros(points.shape[1], bool)
        is_close[batch] = results.counts[term][batch]
        threshold = _threshold_of(term, traced.comparisons[term])
        is_tie = np.equal(*(results.of_term[side] for side in term.args))
        holds = outcome_of(term, results.of_term)
        goals[threshold, True] |= is_close & holds & ~is_tie
        goals[threshold, False] |= is_close & ~holds & ~is_tie
        if any(side.op == "input" for side in term.args) and constant_in(term) is not None:
            goals[threshold, "tie"] |= is_close & is_tie
    return points, results, goals


def _few_of(traced, points, results, goals, met, at_least):
    """Greedily, the places of the points that meet the open goals. They are added to `met`."""
    usable = results.is_possible & np.isfinite(results.value) & (results.value >= 0)
    # At x = 0 or 1, or with no heat or no value, many mistakes would not show. Such a point is a last resort.
    x = points[traced.names.index("x")]
    ordinary = usable & (results.value > 0) & (traced.method.single_phase | ((x > 0) & (x < 1)))
    for name in {"q", "dT"} & set(traced.names):
        ordinary &= points[traced.names.index(name)] > 0
    chosen = []
    for allowed in (ordinary, usable, results.is_possible):
        while unmet := [goal for goal, where in goals.items() if goal not in met and (where & allowed).any()]:
            scores = np.sum([goals[goal] for goal in unmet], axis=0) + 0.5 * (results.flags == 0)
            chosen.append(int(np.argmax(scores * allowed)))
            met.update(goal for goal in unmet if goals[goal][chosen[-1]])
    in_range_first = np.flatnonzero(ordinary)[np.argsort(results.flags[ordinary], kind="stable")]
    return list(dict.fromkeys([*in_range_first[:at_least], *chosen]))


def cases_of(method, met):
    """The pinned cases of a method. `met` holds the goals that earlier points have met, and is added to."""
    rng = np.random.default_rng(zlib.crc32(method.name.encode()))
    tubes, cases = tubes_of(method), []

    def try_case(fluid, tube):
        try:
            traced = Traced(method, fluid, tubes[tube], every_operation=True)
        except NotApplicable:
            return
        if cases and not _has_news(traced, met):
            return
        points, results, goals = _candidates(traced, met, rng)
        chosen = _few_of(traced, points, results, goals, met, 0 if cases else _LEAST_POINTS)
        rows = [
            [
                *(float(f"{value:.9g}") for value in (*points[:, place], results.value[place])),
                int(results.flags[place]),
                round(float(results.checksum[place]), 6),
            ]
            for place in chosen
        ]
        if rows:
            columns = " ".join([*traced.names, *OUTPUTS])
            cases.append({"fluid": fluid, "tube": tube, "columns": columns, "points": rows})

    fluids = list(dict.fromkeys([*method.fluids, *_FLUIDS]))
    while fluids and not cases:
        fluid = fluids.pop(0)
        for tube in tubes:
            try_case(fluid, tube)
    for fluid in fluids:
        try_case(fluid, cases[0]["tube"])
    return cases

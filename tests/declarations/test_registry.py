"""What every method owes, parametrised from the declarations. Expected values are identities."""

from dataclasses import replace

import numpy as np
import pytest
from sampling import TUBES, sample_case, suitable_tubes

import fastboil as fb
from fastboil.declarations.registry import built_in_methods
from fastboil.errors import NotApplicable
from fastboil.flags import Flag

pytestmark = pytest.mark.filterwarnings("ignore::fastboil.errors.FastboilWarning")
METHODS = built_in_methods()
KEPT = Flag.OUT_OF_RANGE | Flag.ESTIMATE


def each(methods):
    return pytest.mark.parametrize("method", list(methods), ids=lambda method: method.name)


def run(method, case, **changed):
    return fb.evaluate(method, **(case | changed), return_flags=True)


def assert_value_or_reason(values, flags):
    """A point has a finite value that is not negative, or else NaN and a flag that says why."""
    np.testing.assert_array_equal(np.isnan(values), flags > KEPT)
    assert np.all(np.isnan(values) | (np.isfinite(values) & (values >= 0)))


@each(METHODS)
def test_the_declaration_is_complete(method):
    assert method.name.isascii()
    assert method.name == method.name.lower()
    assert method.summary
    assert method.reference
    assert method.provenance.level in ("primary source", "confirmed", "one source", "unconfirmed")
    assert method.provenance.detail.endswith(".")
    if method.is_unconfirmed:  # the authors' error is that of their formula, which this may not be
        assert not any(each.mad or each.within or each.within_30 for each in method.accuracy)
    assert set(method.estimate_on) <= set(method.tubes)
    assert all(limit.low <= limit.high for limit in method.valid.values())


@each(METHODS)
def test_results_are_finite_and_positive_throughout_the_published_range(method):
    tubes = suitable_tubes(method)
    assert tubes
    for tube in tubes:
        values, flags = run(method, sample_case(method, 500, seed=1, tube=tube, vary_all=True))
        if method.is_unconfirmed:  # its range is unknown too, so it owes only a reason for each gap
            assert_value_or_reason(values, flags)
            assert np.isfinite(values).mean() > 0.5
            values, flags = values[flags <= KEPT], flags[flags <= KEPT]
        expected = Flag.ESTIMATE if isinstance(tube, method.estimate_on) else 0
        assert set(flags.tolist()) == {expected}, tube.label
        assert np.all(values >= 0 if method.family == "regime" else values > 0)
        assert np.all(
            values
            <= {"h": 1e6, "dpdz": 1e8, "void": 1, "regime": 16, "x_dryout": 1, "q_chf": 1e8}[method.variable]
        )


@each(METHODS)
@pytest.mark.parametrize(("name", "end", "near"), [("x", 0, 1e-13), ("x", 1, 1 - 1e-13), ("q", 0, 1e-13)])
def test_an_end_point_is_the_limit_or_is_flagged(method, name, end, near):
    case = sample_case(method, 20, seed=2)
    values, flags = run(method, case, **{name: np.full(20, end)})
    assert_value_or_reason(values, flags)
    assert not np.any(flags & Flag.INVALID_INPUT)
    if method.family == "regime" or method.single_phase:
        return  # these step at the ends
    # Small powers converge slowly, so ask only that the approach heads for the value at the end.
    closer, _ = run(method, case, **{name: np.full(20, near)})
    further, _ = run(method, case, **{name: np.full(20, end + (near - end) * 1e7)})
    assert not np.any(abs(closer - values) > 0.9 * abs(further - values) + 1e-6 * values)


@each(m for m in METHODS if m.family != "regime" and not m.single_phase)
@pytest.mark.parametrize(("name", "end", "step"), [("x", 0, 1), ("x", 1, -1), ("q", 0, 1)])
def test_an_end_point_that_has_a_plain_limit_is_not_nan(method, name, end, step):
    case = sample_case(method, 20, seed=2)
    values, closer, further = (
        run(method, case, **{name: np.full(20, end + step * gap)})[0] for gap in (0, 1e-14, 1e-10)
    )
    settled = abs(closer - further) < 1e-3 * closer
    assert not np.isnan(values[settled]).any()


@each(METHODS)
def test_nan_in_any_input_spoils_its_own_point_alone(method):
    case = sample_case(method, 4, seed=3, vary_all=True)
    tube, (clean, _) = case["tube"], run(method, case)
    for name in ("G", "x", "q", "T_sat", *tube.numbers):
        holed = (case | tube.numbers)[name].copy()
        holed[1] = np.nan
        changed = {"tube": tube.with_numbers({name: holed})} if name in tube.numbers else {name: holed}
        values, flags = run(method, case, **changed)
        assert np.isnan(values[1]), name
        assert flags[1] == Flag.INVALID_INPUT, name
        np.testing.assert_allclose(np.delete(values, 1), np.delete(clean, 1), rtol=1e-12)


@each(m for m in METHODS if m.variable == "h")
def test_q_to_dT_and_back(method):
    case = sample_case(method, 200, seed=4)
    h, _ = run(method, case)
    dT = case.pop("q") / h
    usual = dT < 50
    from_dT, _ = run(method, case, dT=dT)
    # Where dT falls as q rises there are several solutions; whichever is found must be one.
    back, _ = run(method, case, q=from_dT * dT)
    np.testing.assert_allclose(back[usual], from_dT[usual], rtol=1e-8, equal_nan=False)
    assert np.isclose(from_dT, h, rtol=1e-7)[usual].mean() > 0.8


@each(METHODS)
def test_responds_to_is_true_and_complete(method):
    case = sample_case(method, 300, seed=5, inside=False)
    changes = {"G": case["G"] * 1.3, "x": 1 - case["x"], "q": case["q"] * 1.3, "T_sat": case["T_sat"] + 5}
    changes |= {"length": 0.7} | dict.fromkeys(method.constants, 1.4)
    # A slope that keeps the orientation. Beyond 45° every method may change, since it is then vertical.
    changes["inclination"] = 60 if case.get("orientation") else -40
    effective = set()
    tubes = {(type(tube), tube.settings, tube.D < 2e-3, *tube.numbers): tube for tube in TUBES[::-1]}
    for tube in filter(method.suits, [*tubes.values(), fb.Plain(70e-6)]):
        try:
            base, _ = run(method, case, tube=tube)
        except NotApplicable:
            continue
        trials = {name: {name: value} for name, value in changes.items()}
        trials |= {name: {"tube": tube.with_numbers({name: 1.1 * v})} for name, v in tube.numbers.items()}
        if isinstance(tube, fb.Microfin):
            trials["area_ratio"] = {"tube": replace(tube, area_ratio=1.9)}
        for name in trials.keys() - effective:
            values, _ = run(method, case, **({"tube": tube} | trials[name]))
            if np.any(abs(values - base) > 1e-11 * base):
                effective.add(name)
        changes = {n: v for n, v in changes.items() if n not in ("length", "inclination")}  # slow to trace
    assert method.responds_to - {"dT"} == effective
    assert ("dT" in method.responds_to) == ("q" in effective)

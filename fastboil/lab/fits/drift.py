"""Whether a saved fit still predicts what it did, after a correction to its method or its fluid."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from fastboil import tubes
from fastboil.declarations.method import Method
from fastboil.errors import InputError
from fastboil.evaluation.bound import Options
from fastboil.evaluation.selection import one_method
from fastboil.fluids import PROPERTY_INPUTS, STATE_NAMES, Fluid, get_fluid
from fastboil.lab.measured.row_group import RowGroup
from fastboil.wording import joined, percent

TOLERANCE = 1e-4  # above what another machine's rounding, or a table built on it, can change
# The corners of the data's range are numbered. Each input is at its upper end where its bit is set.
_CORNER_BIT = {"G": 0, "x": 1, "q": 2, "dT": 2} | dict.fromkeys(STATE_NAMES, 3)
_CORNERS = 16
_ROWS = 8  # of the data, which are checked too
_POINTS = _CORNERS + _ROWS
_STAND_IN = "R134a"  # for a user's table, which is not kept with a fit
_STAND_IN_T = 280.0  # K
_NO_VALUE = -1.0  # stands for NaN in a saved prediction

# Fits of version 1 hold no predictions. These are what has changed since they were written.
CORRECTED_METHODS = ("boiling.cavallini_1999", "boiling.wang_2023")
CORRECTED_ON_BLENDS = (("boiling.gungor_winterton_1987", "Thome"),)
CORRECTED_FLUIDS = ("R22",)  # and every blend that is built from its components


def _fluid_to_check(fluid: Fluid) -> tuple[str | dict[str, object], bool]:
    """What will give the fluid again, and whether it has the same states.

    A user's table is not kept with a fit. Its base is checked, or else the formula alone on another fluid.
    """
    if fluid.extra_inputs:
        properties = {name: fluid.table.facts[name] for name in PROPERTY_INPUTS if fluid.has(name)}
        return {"name": fluid.name} | properties, True
    if "users_columns" in fluid.table.facts and "base" not in fluid.table.facts:
        return _STAND_IN, False
    return fluid.table.facts.get("base", fluid.name), True


def _evenly_spread(values: np.ndarray, count: int) -> np.ndarray:
    return values[np.linspace(0, values.size - 1, count).round().astype(int)]


def _sampled(name: str, values: float | np.ndarray, used: np.ndarray) -> float | list[float]:
    """An input's values at the points that are checked, or one number if it does not vary."""
    kept = np.broadcast_to(values, used.shape)[used]
    if kept.min() == kept.max():
        return float(kept[0])
    if name in _CORNER_BIT:
        is_upper = (np.arange(_CORNERS) >> _CORNER_BIT[name]) & 1
        sample = np.append(np.where(is_upper, kept.max(), kept.min()), _evenly_spread(kept, _ROWS))
    else:
        sample = _evenly_spread(kept, _POINTS)
    return [float(f"{value:.6g}") for value in sample]


def _predicted(fit: Method, check: Mapping[str, Any]) -> np.ndarray:
    """What the fit predicts now at the points of a saved check."""
    numbers = {
        name: np.broadcast_to(np.array(v, dtype=float), _POINTS) for name, v in check["inputs"].items()
    }
    kind = tubes.KINDS[check["tube"]["kind"]]
    given = {
        name: value for name, value in (check["tube"] | numbers).items() if name in kind.__dataclass_fields__
    }
    q_from = one_method(check["q_from"]) if "q_from" in check else None
    group = RowGroup(
        np.arange(_POINTS),
        get_fluid(check["fluid"]),
        kind(**given),
        numbers,
        {},
        Options(fit.orientations[0], q_from=q_from),
    )
    model, inputs = group.model(fit, {})
    return np.nan_to_num(model.run(inputs)[fit.variable], nan=_NO_VALUE)


def sample_predictions(fit: Method, row_groups: Iterable[RowGroup], used: np.ndarray) -> list[dict[str, Any]]:
    """For each fluid and kind of tube in the data, some points and what the fit predicts there now."""
    checks: dict[str, dict[str, Any]] = {}
    for group in row_groups:
        fluid, has_same_states = _fluid_to_check(group.fluid)
        numbers = group.numbers | {name: v for name, v in group.constants.items() if name in fit.constants}
        if not has_same_states:
            numbers = {n: v for n, v in numbers.items() if n not in STATE_NAMES} | {"T_sat": _STAND_IN_T}
        settings = {name: v for name, v in group.tube.settings if isinstance(v, str | int | tuple)}
        check: dict[str, Any] = {"fluid": fluid, "tube": {"kind": type(group.tube).__name__} | settings}
        key = repr((check, list(numbers)))
        if group.options.q_from:
            check["q_from"] = group.options.q_from.name
        check["inputs"] = {name: _sampled(name, values, used[group.rows]) for name, values in numbers.items()}
        with suppress(InputError, KeyError):  # such as a user's own kind of tube, which a file cannot rebuild
            if key not in checks:
                checks[key] = check | {"predicted": [float(f"{v:.7g}") for v in _predicted(fit, check)]}
    return list(checks.values())


def drift(fit: Method, record: Mapping[str, Any]) -> str:
    """How the fit's predictions differ from those when it was made, as the end of a sentence; or nothing."""
    if "check" not in record:
        return _known_corrections(record)
    worst = 0.0
    for check in record["check"]:
        try:
            now, then = _predicted(fit, check), np.array(check["predicted"], dtype=float)
            if ((now < 0) != (then < 0)).any():
                return "no longer has a value at the same points, because its method or its fluid has changed"
        except (ValueError, KeyError, TypeError, AttributeError) as error:  # the table may have been edited
            return f"cannot be checked against what it predicted then ({str(error).rstrip('.')})"
        worst = max(worst, float(np.max(abs(now[then > 0] / then[then > 0] - 1), initial=0)))
    if worst > TOLERANCE:
        why = "because its method, its fluid or a constant has changed"
        return f"now predicts up to {percent(worst, '.3g')} differently, {why}"
    return ""


def _known_corrections(record: Mapping[str, Any]) -> str:
    """As `drift`, for a fit that holds no predictions to check."""
    method, changed = record["method"], []
    if method in CORRECTED_METHODS:
        changed.append(method)
    if (method, record["mixture_correction"]) in CORRECTED_ON_BLENDS:
        changed.append(f"the blend correction of {method}")
    changed += [f"the properties of {name}" for name in record["fluids"] if is_corrected(name)]
    if not changed:
        return ""
    return f"may not predict what it did, because of corrections to {joined(changed)}"


def is_corrected(name: str) -> bool:
    """Whether a fluid has changed since 0.1.0. The name of a user's table starts with that of its base."""
    for spelling in (name, name.rpartition(" (")[0]):
        with suppress(InputError):
            fluid = get_fluid(spelling)
            return fluid.is_(*CORRECTED_FLUIDS) or "T" in fluid.table.columns
    return False

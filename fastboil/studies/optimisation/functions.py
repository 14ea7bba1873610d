"""A user's own function of the results: what it reads, and that it gives one number for each design."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from fastboil.errors import InputError

_ROUNDING = 1e-9  # of a function's number
# A lone design's results times these make designs to compare with. They stay near it, since the function
# may read a table that ends not far away.
_STAND_INS = np.array([1.0, 0.9999, 1.0002])
_NEAREST = 0.02  # the share of the other designs whose numbers lie nearest to one design's
_NEGLIGIBLE = 1e-3  # of the distance to those


class Results(dict[str, Any]):
    """What a user's function is given: results and inputs, as `r["duty"]` or as `r.duty`."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


FunctionOfResults: TypeAlias = Callable[[Any], Any]  # a user need not annotate a function with our class


class _Probe(Results):
    """Stands in for the results once, to learn which a function reads."""

    def __missing__(self, name: str) -> np.ndarray:
        self[name] = np.array([[1.0, 2.0]])
        return self[name]


def _designs_to_try(arrays: Iterable[np.ndarray], count: int) -> set[int]:
    """The first, middle and last designs, and those at which any of the arrays is least or greatest."""
    designs = {0, count // 2, count - 1}
    for values in arrays:
        first_row = np.atleast_2d(values)[0]
        if not np.isnan(first_row).all():
            designs |= {int(np.nanargmin(first_row)), int(np.nanargmax(first_row))}
    return designs


def _near_distance(differences: np.ndarray) -> float:
    """How far the nearest other designs' numbers are from one design's."""
    distances = np.abs(differences[np.isfinite(differences) & (differences != 0)])
    return float(np.quantile(distances, _NEAREST, method="lower")) if distances.size else 0.0


@dataclass
class UserFunction:
    """An objective or a limit. Its results go by `name`, and `reads` names what it takes from `r`."""

    name: str
    function: FunctionOfResults

    def __post_init__(self) -> None:
        probe = _Probe()
        self._call(probe, (1, 2))
        self.reads = tuple(probe)
        self._is_checked = False

    def values(
        self, fixed: Mapping[str, object], by_design: Mapping[str, np.ndarray], shape: tuple[int, int]
    ) -> np.ndarray:
        """A row for each combination of methods. The last axis of each of `by_design` is the design."""
        if not self._is_checked and by_design:
            self._require_independence(fixed, by_design, shape[0])
            self._is_checked = True
        copies = {name: np.array(values) for name, values in by_design.items()}  # it may write to them
        return self._call(Results({**fixed, **copies}), shape)

    def _call(self, results: Results, shape: tuple[int, int]) -> np.ndarray:
        try:
            with np.errstate(all="ignore"):
                values: np.ndarray = np.ma.asarray(self.function(results), float).filled(np.nan)
            return np.broadcast_to(values, shape)
        except (TypeError, ValueError, IndexError) as error:
            raise self._refusal(
                f"Use NumPy's functions, and numpy.where in place of if. It failed with: {error}"
            ) from error

    def _require_independence(
        self, fixed: Mapping[str, object], by_design: Mapping[str, np.ndarray], rows: int
    ) -> None:
        """A design must get the same number alone as among others, or one too near to change its rank."""
        count = next(iter(by_design.values())).shape[-1]
        if count == 1:  # a result has a row for each method, and an input has none
            by_design = {
                name: values * _STAND_INS if values.ndim > 1 else values.repeat(_STAND_INS.size)
                for name, values in by_design.items()
            }
            count = _STAND_INS.size

        def numbers_of(designs: list[int]) -> np.ndarray:
            chosen = {name: values[..., designs] for name, values in by_design.items()}
            return self._call(Results({**fixed, **chosen}), (rows, len(designs)))

        together = numbers_of(list(range(count)))
        for design in _designs_to_try([together, *by_design.values()], count):
            alone, among_others = numbers_of([design]), together[:, [design]]
            with np.errstate(all="ignore"):
                slack = _NEGLIGIBLE * _near_distance(together - among_others)
                agrees = np.allclose(alone, among_others, rtol=_ROUNDING, atol=slack, equal_nan=True)
            if not agrees:
                raise self._refusal(
                    "Its number for one design depends on the other designs, as it does with numpy.sum, "
                    "max or mean. Leave those out, and use numpy.maximum for the larger of two results."
                )

    def _refusal(self, why: str) -> InputError:
        return InputError(
            f"The function {self.name} is given arrays of many designs at once, and must give "
            f"one number for each design. {why}"
        )

"""The regression behind a Wilson plot."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from fastboil.errors import InputError

_FIRST_GUESS = {"q": 0.5, "G": 0.5, "Re": 0.0}
LARGEST_EXPONENT = 3.0
_LEAST_SPAN = 1.02  # largest over smallest value of a quantity whose exponent is fitted
_SINGULAR = 1e-9  # the reciprocal of the condition number at which the unknowns cannot be told apart
_AT_THE_BOUND = 0.999  # a fitted exponent beyond this share of the largest was stopped by its bound
_UPPER_QUANTILE = 0.975  # of a two-sided 95 % interval


@dataclass(frozen=True)
class Line:
    """R_films = slope × R_secondary / Re^m + intercept / (q^n G^k), with Re, q and G over their means."""

    slope: float
    intercept: float
    exponents: dict[str, float]
    margins: dict[str, float]  # half the width of each unknown's 95 % interval
    slope_response: np.ndarray  # to a change in each run's R_films
    R_refrigerant: np.ndarray  # at each point
    x: np.ndarray
    y: np.ndarray


def fit_line(
    R_films: np.ndarray,
    R_secondary: np.ndarray,
    ratios: Mapping[str, np.ndarray],
    given: Mapping[str, float],
    mean: Callable[[np.ndarray], np.ndarray],
    scatter: np.ndarray,
) -> Line:
    """Weighted least squares over runs. `mean` takes points to runs; exponents not `given` are fitted.

    The size of the errors comes from the residuals; `scatter` only says how the runs compare.
    """
    from scipy.optimize import least_squares
    from scipy.special import stdtrit

    free = [name for name in ratios if name not in given]
    for name in free:
        if mean(ratios[name]).max() < _LEAST_SPAN * mean(ratios[name]).min():
            raise InputError(f"{name} hardly varies between the runs, so its exponent cannot be fitted.")
    y = mean(R_films)
    scale = scatter * y.mean()

    def terms(trial: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The two resistances at each point, before their constants, for trial values of the exponents."""
        exponents = dict(zip(free, trial, strict=True)) | dict(given)
        factors = {name: ratios[name] ** -exponent for name, exponent in exponents.items()}
        secondary = R_secondary * factors.get("Re", 1.0)
        refrigerant = np.ones_like(R_films) * factors.get("q", 1.0) * factors.get("G", 1.0)
        return secondary, refrigerant

    def solve(trial: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For given exponents the problem is linear."""
        design = np.column_stack([mean(term) / scale for term in terms(trial)])
        sizes = np.linalg.norm(design, axis=0)
        constants = np.linalg.lstsq(design / sizes, y / scale)[0] / sizes
        return constants, y / scale - design @ constants

    best = np.array([_FIRST_GUESS[name] for name in free])
    if free:
        bounds = (-LARGEST_EXPONENT, LARGEST_EXPONENT)
        found = least_squares(
            lambda trial: solve(trial)[1], best, "3-point", bounds, ftol=None, xtol=1e-12, gtol=1e-15
        )
        best = found.x
    (slope, intercept), residuals = solve(best)
    secondary, refrigerant = terms(best)
    by_exponent = [
        -np.log(ratios[name]) * (slope * secondary if name == "Re" else intercept * refrigerant)
        for name in free
    ]
    jacobian = np.column_stack([mean(column) / scale for column in (secondary, refrigerant, *by_exponent)])
    sizes = np.linalg.norm(jacobian, axis=0)
    if (
        np.linalg.cond(jacobian / sizes) > 1 / _SINGULAR
        or (abs(best) > _AT_THE_BOUND * LARGEST_EXPONENT).any()
    ):
        raise InputError(
            "These runs cannot separate the two sides. Vary the secondary flow apart from q and G, or give "
            "the exponents as numbers."
        )
    response = np.linalg.pinv(jacobian / sizes) / sizes[:, None]
    freedom = len(y) - len(sizes)
    deviations = np.linalg.norm(response, axis=1) * np.sqrt(residuals @ residuals / freedom)
    return Line(
        slope=float(slope),
        intercept=float(intercept),
        exponents=dict(zip(free, best.tolist(), strict=True)) | dict(given),
        margins=dict(
            zip(["slope", "intercept", *free], stdtrit(freedom, _UPPER_QUANTILE) * deviations, strict=True)
        ),
        slope_response=response[0] / scale,
        R_refrigerant=intercept * refrigerant,
        x=mean(secondary) / mean(refrigerant),
        y=y / mean(refrigerant),
    )

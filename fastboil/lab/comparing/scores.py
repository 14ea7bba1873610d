"""How far predictions are from measurements."""

import numpy as np

BANDS = (10, 20, 30)  # in percent, on either side of the measured value
_ROUNDING = 1e-12  # so that a point exactly on a band's edge counts as within it
MEANINGS = {
    "bias": "mean of predicted / measured - 1",
    "mad": "mean absolute deviation, the mean of |predicted / measured - 1|",
    **{f"within_{band}": f"share of points within {band} %" for band in BANDS},
    "count": "number of points",
}


def scores(deviations: np.ndarray) -> dict[str, float]:
    """The statistics of predicted / measured - 1, over its finite values. All but the count are fractions."""
    finite = deviations[np.isfinite(deviations)]
    if not finite.size:
        return dict.fromkeys(MEANINGS, np.nan) | {"count": 0}
    shares = {f"within_{band}": float(np.mean(abs(finite) <= band / 100 + _ROUNDING)) for band in BANDS}
    return {"bias": float(finite.mean()), "mad": float(abs(finite).mean()), **shares, "count": finite.size}

"""Observed flow patterns: their names, and how a map is scored against them."""

from collections.abc import Mapping

import numpy as np

from fastboil.correlations.regime import Regime
from fastboil.errors import InputError, suggest
from fastboil.tubes.base import fold

# Observers and maps draw the finer lines differently, so a prediction is right if it is in the right class.
CLASSES = {
    "stratified": (Regime.STRATIFIED, Regime.STRATIFIED_WAVY),
    "intermittent": (Regime.SLUG_STRATIFIED_WAVY, Regime.SLUG, Regime.INTERMITTENT),
    "annular": (Regime.ANNULAR,),
    "dryout or mist": (Regime.DRYOUT, Regime.MIST),
    "bubbly": (Regime.BUBBLY,),
}
PATTERN_MEANINGS = {
    "correct": "share of points in the observed class of pattern",
    "count": "number of points",
}

# S, D and 'dispersed' are left out, since each is used for two patterns.
_USUAL = {
    Regime.STRATIFIED: ("SS", "ST", "stratified smooth", "smooth stratified"),
    Regime.STRATIFIED_WAVY: ("SW", "W", "wavy", "wavy stratified"),
    Regime.SLUG_STRATIFIED_WAVY: ("slug SW",),
    Regime.SLUG: ("SL",),
    Regime.INTERMITTENT: ("I", "PL", "plug", "EB", "elongated bubble", "churn"),
    Regime.ANNULAR: ("A", "AN", "wavy annular", "annular wavy"),
    Regime.MIST: ("M", "spray"),
    Regime.BUBBLY: ("B", "DB", "bubble", "dispersed bubble", "dispersed bubbly"),
}
_BY_LABEL = {fold(word): regime for regime in Regime for word in (regime.name, *_USUAL.get(regime, ()))}


def pattern_codes(labels: np.ndarray, users_names: Mapping[str, str] | None) -> np.ndarray:
    """The `Regime` of each label as a float, or NaN. `users_names` gives other labels their usual names."""
    known, names = dict(_BY_LABEL), [regime.name.lower() for regime in Regime]
    if not isinstance(users_names, Mapping | None):
        raise InputError(
            f"patterns must map labels to patterns, as in {{'S': 'slug'}}, not {users_names!r:.80}."
        )
    for label, name in (users_names or {}).items():
        if fold(str(name)) not in _BY_LABEL:
            raise InputError(
                f"patterns names {name!r}, which is not one of {', '.join(names)}.{suggest(name, names)}"
            )
        known[fold(str(label))] = _BY_LABEL[fold(str(name))]
    return np.array(
        [known.get(fold(label), known.get(fold(label).removesuffix("flow"), np.nan)) for label in labels],
        float,
    )


def class_of(codes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The position in `CLASSES` of each pattern, or NaN, where it is to be compared with `others`.

    Slugs and stratified-wavy flow both occur in the zone that is named after them, so it agrees with either.
    """
    agrees = (codes == Regime.SLUG_STRATIFIED_WAVY) & np.isin(others, CLASSES["stratified"])
    codes = np.where(agrees, others, codes)
    return np.select([np.isin(codes, members) for members in CLASSES.values()], range(len(CLASSES)), np.nan)


def pattern_scores(differences: np.ndarray) -> dict[str, float]:
    """The statistics of predicted less observed class, over its finite values."""
    finite = differences[np.isfinite(differences)]
    return {"correct": float(np.mean(finite == 0)) if finite.size else np.nan, "count": finite.size}


def confusion(observed: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    """For each method, how many points of each observed class it puts in each class."""
    classes = np.arange(len(CLASSES))
    is_observed = class_of(observed, predicted)[:, None, :] == classes[:, None]
    is_predicted = class_of(predicted, observed)[:, :, None] == classes
    return is_observed.astype(int) @ is_predicted.astype(int)

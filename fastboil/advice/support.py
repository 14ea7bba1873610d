"""The rule by which methods are ranked: range, fluid, confirmation, evidence."""

import math
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import xarray as xr

from fastboil.advice.accuracy import error_in_words, measured_errors, pooled_error, stated_error
from fastboil.analysis.thinning import evenly_thinned
from fastboil.declarations.method import Method
from fastboil.declarations.registry import find_method
from fastboil.errors import InputError
from fastboil.evaluation.ranges import in_authors_data
from fastboil.fluids import Fluid
from fastboil.fluids.library import fluid_by_name
from fastboil.jobs.record import recorded_job
from fastboil.wording import counted

GOOD_ERROR = 30.0  # percent, the band by which the field judges a correlation
THIS_FLUID, ITS_KIND, NOT_KNOWN = "this fluid", "its kind", "not known"
_AUTHORS_DATA_RANKS = {THIS_FLUID: 0, ITS_KIND: 1, NOT_KNOWN: 2}
_CONFIRMATION_RANKS = {"primary source": 0, "confirmed": 0, "unconfirmed": 2}
_OTHER_CONFIRMATION_RANK = 1
_MOST_POINTS_READ = 4096  # of each method, to judge how much of a result is in range


class Evidence(IntEnum):
    """What is known of a method's error, from the best to the worst."""

    MEASURED_GOOD = 0
    PUBLISHED = 1
    NONE = 2
    MEASURED_POOR = 3


class SupportOrder(NamedTuple):
    """A key for sorting. The lowest is the best supported."""

    authors_data: int
    confirmation: int
    evidence: Evidence
    error: float


class Support(NamedTuple):
    """What speaks for a method with one fluid in one kind of tube."""

    method: Method
    authors_data: str  # THIS_FLUID, ITS_KIND or NOT_KNOWN
    error: float  # fastboil's mean absolute deviation in range, in percent; NaN if too little was measured
    points: int  # the number on which that was measured
    same_fluid: bool  # whether those points are of this fluid
    stated_error: float

    @property
    def order(self) -> SupportOrder:
        if self.error <= GOOD_ERROR:
            evidence, error = Evidence.MEASURED_GOOD, self.error
        elif self.error > GOOD_ERROR:
            evidence, error = Evidence.MEASURED_POOR, self.error
        elif not math.isnan(self.stated_error):
            evidence, error = Evidence.PUBLISHED, self.stated_error
        else:
            evidence, error = Evidence.NONE, 0.0
        confirmation = _CONFIRMATION_RANKS.get(self.method.provenance.level, _OTHER_CONFIRMATION_RANK)
        return SupportOrder(_AUTHORS_DATA_RANKS[self.authors_data], confirmation, evidence, error)

    @property
    def measured_on(self) -> str:
        if math.isnan(self.error):
            return ""
        return THIS_FLUID if self.same_fluid else "other fluids"

    @property
    def known_error(self) -> str:
        """In words, with where the figure comes from."""
        if self.measured_on:
            return f"{error_in_words(self.error)} on {counted(self.points, 'point')} of {self.measured_on}"
        if math.isnan(self.stated_error):
            return "none"
        return f"{error_in_words(self.stated_error)} as published"


def support_for(method: Method, fluid: Fluid | None, kind: str) -> Support:
    """`kind` names the class of the tube. An error measured on this fluid is preferred to one on others."""
    sets = [measured for measured in measured_errors(method) if measured.tube == kind]
    on_this_fluid = pooled_error([each for each in sets if fluid is not None and fluid.is_(*each.fluids)])
    same_fluid = not math.isnan(on_this_fluid.error)
    error, points = on_this_fluid if same_fluid else pooled_error(sets)
    return Support(method, _authors_data(method, fluid), error, points, same_fluid, stated_error(method))


def _authors_data(method: Method, fluid: Fluid | None) -> str:
    if fluid is None:
        return NOT_KNOWN
    if fluid.is_(*method.fluids):
        return THIS_FLUID
    return ITS_KIND if in_authors_data(method, fluid) else NOT_KNOWN


def ranked_methods(result: xr.Dataset, dim: str) -> list[str]:
    """The labels of a result's method axis, the best supported first, judged by its first fluid and tube."""
    names = [str(name) for name in np.ravel(result[dim].values)]
    shares = _shares_in_range(result, dim)
    fluid, kind = _first_fluid_and_tube(result)

    def order(position: int) -> tuple[float, bool, SupportOrder | None]:
        """A user's method that this program has not declared comes last among its equals in range."""
        try:
            support = support_for(find_method(names[position]), fluid, kind).order
        except InputError:
            support = None
        return -shares[position], support is None, support

    return [names[position] for position in sorted(range(len(names)), key=order)]


def _shares_in_range(result: xr.Dataset, dim: str) -> np.ndarray:
    """For each method along `dim`, the share of the points with flag 0. Without flags, every share is 1."""
    for name in (dim.removesuffix("method") + "flags", "flags"):
        if name in result and dim in result[name].dims:
            flags = evenly_thinned(result[[name]], _MOST_POINTS_READ)[name].compute()
            return (flags == 0).astype(float).mean([other for other in flags.dims if other != dim]).values
    return np.ones(result[dim].size)


def _first_fluid_and_tube(result: xr.Dataset) -> tuple[Fluid | None, str]:
    """The fluid and the name of the tube's class, as far as the result's record tells them."""
    fluid, kind = None, ""
    if record := recorded_job(result.attrs):
        with suppress(InputError, KeyError):
            kind = record.tubes[0]["kind"]
            fluid = fluid_by_name(str(np.ravel(result["fluid"].values)[0]))
    return fluid, kind

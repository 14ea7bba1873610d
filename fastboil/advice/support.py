"""The rule by which methods are ranked: range, fluid, confirmation, evidence."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from fastboil.advice.accuracy import measured_errors, pooled_error, stated_error
from fastboil.declarations.method import Method
from fastboil.declarations.registry import find_method
from fastboil.errors import InputError
from fastboil.evaluation.ranges import in_authors_data
from fastboil.fluids import Fluid
from fastboil.fluids.library import fluid_by_name
from fastboil.jobs.record import recorded_job
from fastboil.sweeps.blocks import is_method_axis

GOOD_ERROR = 30.0  # percent, the band by which the field judges a correlation
AUTHORS_DATA = ("this fluid", "its kind", "not known")
_CONFIRMATION = {"primary source": 0, "confirmed": 0, "unconfirmed": 2}  # any other is 1
_MOST_READ = 4096


class Support(NamedTuple):
    """What speaks for a method with one fluid in one kind of tube."""

    method: Method
    authors_data: str  # one of AUTHORS_DATA
    error: float  # fastboil's mean absolute deviation in range, in percent; NaN if too little was measured
    points: int  # on which that was measured
    same_fluid: bool  # they are of this fluid
    stated_error: float

    @property
    def order(self) -> tuple[Any, ...]:
        """The lowest is the best supported."""
        if not math.isnan(self.error):
            evidence = (0 if self.error <= GOOD_ERROR else 3, self.error)
        else:
            evidence = (2, 0.0) if math.isnan(self.stated_error) else (1, self.stated_error)
        return (
            AUTHORS_DATA.index(self.authors_data),
            _CONFIRMATION.get(self.method.provenance.level, 1),
            evidence,
        )

    @property
    def measured_on(self) -> str:
        return "" if math.isnan(self.error) else "this fluid" if self.same_fluid else "other fluids"

    @property
    def evidence(self) -> str:
        if self.measured_on:
            return f"{self.error:.0f} % on {self.points:,} points of {self.measured_on}"
        return "none" if math.isnan(self.stated_error) else f"{self.stated_error:.0f} % as published"


def support_for(method: Method, fluid: Fluid | None, kind: str) -> Support:
    """`kind` names the class of the tube."""
    sets = [each for each in measured_errors(method) if each.tube == kind]
    own = [each for each in sets if fluid is not None and fluid.is_(*each.fluids)]
    same_fluid = not math.isnan(pooled_error(own)[0])
    has_kind = fluid is not None and in_authors_data(method, fluid)
    authors_data = AUTHORS_DATA[
        0 if fluid is not None and fluid.is_(*method.fluids) else 1 if has_kind else 2
    ]
    return Support(
        method, authors_data, *pooled_error(own if same_fluid else sets), same_fluid, stated_error(method)
    )


def ranked_methods(result: xr.Dataset, dim: str) -> list[str]:
    """The labels of a result's method axis, the best supported first, judged by its first fluid and tube."""
    names = [str(name) for name in np.ravel(result[dim].values)]
    shares = np.ones(len(names))
    own = dim.removesuffix("method") + "flags"
    for flags in (name for name in (own, "flags") if name in result and dim in result[name].dims):
        few = evenly_thinned(result[[flags]], _MOST_READ)[flags].compute()
        shares = (few == 0).astype(float).mean([other for other in few.dims if other != dim]).values
        break
    fluid, kind = None, ""
    if record := recorded_job(result.attrs):
        with suppress(InputError, KeyError):
            kind = record.tubes[0]["kind"]
            fluid = fluid_by_name(str(np.ravel(result["fluid"].values)[0]))

    def order(position: int) -> tuple[Any, ...]:
        try:
            return -shares[position], 0, support_for(find_method(names[position]), fluid, kind).order
        except InputError:  # the user's own, from another program
            return -shares[position], 1

    return [names[position] for position in sorted(range(len(names)), key=order)]


def evenly_thinned(result: xr.Dataset, most: int) -> xr.Dataset:
    """About `most` points for each method, spread evenly. Axes of fluids and tubes are the last to be cut."""
    sizes = {dim: size for dim, size in result.sizes.items() if not is_method_axis(dim)}
    kept = dict(sizes)
    while math.prod(kept.values()) > most:
        longest = max(kept, key=lambda dim: (kept[dim] > 2 and dim not in ("fluid", "tube"), kept[dim]))
        kept[longest] = kept[longest] * 3 // 4
    for dim, count in kept.items():
        if count < sizes[dim]:
            result = result.isel({dim: ((np.arange(count) + 0.5) * sizes[dim] / count).astype(int)})
    return result

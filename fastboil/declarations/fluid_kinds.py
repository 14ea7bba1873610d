"""The kinds of fluid by which a method is bounded."""

import re
from functools import lru_cache

from fastboil.fluids import Fluid, get_fluid
from fastboil.fluids.names import entries, identity

REFRIGERANTS = ("halocarbons", "hydrocarbons")
SINGLE_FLUIDS = ("ammonia", "CO2", "water")  # each is a kind by itself
COMMON_FLUIDS = (*REFRIGERANTS, *SINGLE_FLUIDS)
FLUID_KINDS = (*COMMON_FLUIDS, "cryogens", "other fluids")
_WARMEST_CRYOGEN = 200.0  # K, at the critical point: above methane's and below R14's
_HALOCARBON_NAME = re.compile(r"r[ce]?\d|hfe|novec", re.IGNORECASE)  # as R32, RC318 or HFE7000


@lru_cache(maxsize=256)
def kind_of_fluid(fluid: Fluid) -> str | None:
    """One of `FLUID_KINDS`, or None for a user's own fluid whose name and base say nothing."""
    name = identity(fluid.table.facts.get("base", fluid.name))
    for kind in SINGLE_FLUIDS:
        if fluid.is_(kind):
            return kind
    if fluid.table.facts.get("T_crit", _WARMEST_CRYOGEN) < _WARMEST_CRYOGEN:
        return "cryogens"
    if fluid.is_hydrocarbon:
        return "hydrocarbons"
    if _HALOCARBON_NAME.match(name):
        return "halocarbons"
    if fluid.composition:
        main_component = max(fluid.composition, key=lambda component: fluid.composition[component])
        return kind_of_fluid(get_fluid(main_component))
    return "other fluids" if name in entries() else None

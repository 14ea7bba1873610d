"""`flow_map`: the transition curves of a flow-pattern map at one state."""

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

import fastboil
from fastboil.correlations.regime import Regime
from fastboil.correlations.regime.maps import CURVES, el_hajal_2003, kattan_1998, pattern, wojtan_2005
from fastboil.correlations.regime.transitions import dryout_qualities_wojtan, x_IA
from fastboil.declarations.flow import Flow
from fastboil.engine import Value
from fastboil.errors import InputError, suggests_keywords
from fastboil.evaluation.arguments import MethodLike, Number, Numbers
from fastboil.evaluation.evaluate import evaluate
from fastboil.evaluation.inputs import read_numbers, require_tube
from fastboil.evaluation.selection import one_method
from fastboil.flags import Flag, flag_attributes
from fastboil.fluids import FluidLike, Saturation, get_fluid
from fastboil.quantities import QUANTITIES
from fastboil.tubes import Tube
from fastboil.units.conversion import to_si

if TYPE_CHECKING:
    import xarray as xr

_At = Callable[[Value], tuple[Flow, Saturation]]
"""The flow and the fluid's state at a quality."""
_MOST_PASSES = 30  # of the search for a transition's quality
_SETTLED = 1e-12  # a pass that moves the quality by no more than this is the last
_REFINEMENTS = 3  # of the search for the end of wetting, each a thousand times finer
_MOST_QUALITIES = 1_000_000
_LONG_NAMES = {
    "G_strat": "mass flux below which the flow is stratified",
    "G_wavy": "mass flux above which the flow is intermittent or annular",
    "G_slug": "mass flux above which wavy flow before x_IA is slug flow",
    "G_dryout": "mass flux above which the wall begins to dry",
    "G_mist": "mass flux above which the flow is mist",
    "G_bubbly": "mass flux above which flow before x_IA is bubbly",
    "x_IA": "quality at which intermittent flow turns annular",
    "x_dryout": "quality at the onset of dryout",
    "x_mist": "quality at which dryout is complete",
}


@suggests_keywords
def flow_map(
    method: MethodLike,
    *,
    fluid: FluidLike,
    tube: Tube,
    G: Number,
    T_sat: "Number | None" = None,
    p_sat: "Number | None" = None,
    T_dew: "Number | None" = None,
    q: "Number | None" = None,
    x: "Numbers | None" = None,
) -> "xr.Dataset":
    """The map's transition curves over `x`, the pattern at `G`, and for evaporation the onset of dryout.

    Parameters
    ----------
    method : str or Method
        A flow-pattern map, such as "regime.wojtan_2005".
    fluid : str, dict or Fluid
        A name, a blend's mass fractions, a table from `read_fluid`, or a fluid's own properties.
    tube : Tube
        One geometry, of one size.
    G : float or str
        The mass flux, in kg/(m² s). It also fixes the void fraction in the curves, so they are exact at
        that mass flux and close elsewhere.
    T_sat, p_sat, T_dew : float or str
        One of them gives the state: the bubble point in K, the pressure in Pa, or the dew point in K.
    q : float or str, optional
        The heat flux in W/m², which the evaporation maps need.
    x : sequence, optional
        The vapour qualities. The default is from 0.001 to 0.999, in steps of 0.001.

    Returns
    -------
    xarray.Dataset
        `regime` and `regime_flags` over `x`, and those of these boundaries that the map has.

        - `G_strat`: the flow is stratified below this curve.
        - `G_wavy`: it is intermittent or annular above this curve.
        - `G_dryout`, `G_mist`: the wall begins to dry, or the flow is mist, above these curves.
        - `x_IA`: intermittent flow turns annular at this quality.
        - `G_bubbly`, `G_slug`: before `x_IA`, the flow is bubbly, or wavy flow has slugs, above these.
        - `x_dryout`, `x_mist`: dryout begins, and is complete, at these qualities. In Kattan's map,
          `x_dryout` is the highest quality with a wholly wet wall, or NaN if there is none.
    """
    import xarray as xr

    from fastboil.evaluation.labelled import variable_attributes

    chosen = one_method(method)
    if chosen.name not in CURVES:
        raise InputError(f"{chosen.name} is not a flow-pattern map. The maps are {', '.join(CURVES)}.")
    numbers = read_numbers({"T_sat": T_sat, "p_sat": p_sat, "T_dew": T_dew, "G": G, "q": q}, ())
    for name, value in (numbers | require_tube(tube).numbers).items():
        if np.ndim(value):
            raise InputError(f"A flow map is for one value of {name}. For the pattern over many, use sweep.")
    numbers = {name: float(value) for name, value in numbers.items()}
    if "q" not in numbers and chosen is not el_hajal_2003:
        raise InputError(f"{chosen.name} needs the heat flux q. For unheated flow give q=0.")
    qualities, table = _read_qualities(x), get_fluid(fluid)
    regime, flags = evaluate(chosen, fluid=table, tube=tube, x=qualities, return_flags=True, **numbers)
    if (flags == Flag.NO_PROPERTIES).all():
        raise InputError(f"The table of {table.name} lacks a property that the map needs at this state.")

    def at(quality: Value) -> tuple[Flow, Saturation]:
        known = {name: np.float64(numbers[name]) for name in ("G", "q") if name in numbers}
        sat = table.state(numbers | {"x": quality})
        return Flow(float(tube.D), known | {"x": quality}), sat

    with np.errstate(all="ignore"):
        found = CURVES[chosen.name](*at(qualities))
        found["x_IA"] = _transition_quality(lambda flow, sat: x_IA(sat), at)
        if chosen is wojtan_2005:
            found["G_slug"] = CURVES[chosen.name](*at(found["x_IA"]))["G_slug"]
            found["x_dryout"] = _transition_quality(
                lambda flow, sat: dryout_qualities_wojtan(flow, sat)[0], at
            )
            found["x_mist"] = _transition_quality(lambda flow, sat: dryout_qualities_wojtan(flow, sat)[1], at)
        elif chosen is kattan_1998:
            found["x_dryout"] = _end_of_wetting(at)

    variables: dict[str, Any] = {
        name: (
            ("x",) if np.ndim(value) else (),
            value,
            QUANTITIES[name[0]].attributes | {"long_name": _LONG_NAMES[name]},
        )
        for name, value in found.items()
    }
    variables["regime"] = ("x", regime, variable_attributes("regime"))
    variables["regime_flags"] = ("x", flags, flag_attributes("regime"))
    single = numbers | {"D": float(tube.D)}
    coordinates = {name: ((), value, QUANTITIES[name].attributes) for name, value in single.items()}
    return xr.Dataset(
        variables,
        coordinates | {"x": ("x", qualities, QUANTITIES["x"].attributes)},
        {
            "fastboil_result": "flow_map",
            "method": chosen.name,
            "fluid": table.name,
            "request": json.dumps(single | {"fluid": table.name, "tube": type(tube).__name__}),
            "property_source": table.source,
            "fastboil_version": fastboil.__version__,
        },
    )


def _read_qualities(x: object) -> np.ndarray:
    if x is None:
        return np.arange(1, 1000) / 1000
    qualities = np.atleast_1d(np.asarray(to_si(x, QUANTITIES["x"]), float))
    if qualities.ndim != 1 or not 0 < qualities.size <= _MOST_QUALITIES:
        raise InputError(
            f"x must be a list of 1 to {_MOST_QUALITIES:,} qualities; its shape is {qualities.shape}."
        )
    impossible = qualities[~QUANTITIES["x"].possible(qualities)]
    if impossible.size:
        raise InputError(QUANTITIES["x"].complaint(impossible[0]))
    return qualities


def _transition_quality(transition: Callable[[Flow, Saturation], Value], at: _At) -> np.float64:
    """A transition's quality, with a blend's properties taken at that same quality."""
    quality = np.float64(0.5)
    for _ in range(_MOST_PASSES):
        quality, last = np.float64(transition(*at(quality))), quality
        if not abs(quality - last) > _SETTLED:
            break
    return quality


def _end_of_wetting(at: _At) -> float:
    """The highest quality at which Kattan's map has the whole wall wet; NaN if it never has."""
    low, high = 0.0, 1.0
    for _ in range(_REFINEMENTS):
        qualities = np.linspace(low, high, 1001)
        flow, sat = at(qualities)
        regime = pattern(flow.G, qualities, CURVES[kattan_1998.name](flow, sat))
        wet = np.flatnonzero(np.isin(regime[:-1], (Regime.INTERMITTENT, Regime.ANNULAR, Regime.BUBBLY)))
        if not wet.size:
            return np.nan
        low, high = qualities[wet[-1] : wet[-1] + 2]
    return low

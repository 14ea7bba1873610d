"""`rate` and `rate_bundle`: whole tubes and bundles over every combination of the inputs, as datasets."""

from __future__ import annotations

from typing import Unpack

import xarray as xr

from fastboil.engine.sharing.threads import default_threads
from fastboil.errors import InputError, records_warnings, suggests_keywords
from fastboil.evaluation.arguments import (
    Chunks,
    FluidsLike,
    MethodConstants,
    MethodLike,
    MethodsLike,
    MixtureCorrection,
    Numbers,
    TubesLike,
    Words,
)
from fastboil.jobs.axes import listed_tubes
from fastboil.jobs.job import read_job
from fastboil.jobs.table import STEPS, JobKind, require_count
from fastboil.sweeps.rating_dataset import Rating

_MOST_THREADS = 1024


class _SharedInputs(MethodConstants, total=False):
    T_sat: Numbers | None
    p_sat: Numbers | None
    T_dew: Numbers | None
    G: Numbers | None
    x_in: Numbers | None
    length: Numbers | None
    q: Numbers | None
    T_wall: Numbers | None
    T_secondary: Numbers | None
    m_secondary: Numbers | None
    h_secondary: Numbers | None
    fouling: Numbers | None
    wall: Words | None
    wall_thickness: Numbers | None
    k_wall: Numbers | None
    h_multiplier: Numbers | None
    mixture_correction: MixtureCorrection | None


class BundleInputs(_SharedInputs, total=False):
    rows: Numbers
    tubes_per_row: Numbers | None


class TubeInputs(_SharedInputs, total=False):
    p_out: Numbers | None
    T_dew_out: Numbers | None
    T_in: Numbers | None
    T_liquid: Numbers | None
    m_refrigerant: Numbers | None
    duty: Numbers | None
    circuits: Numbers | None
    x_out: Numbers | None
    superheat: Numbers | None
    subcooling: Numbers | None
    T_outside: Numbers | None
    conductance_outside: Numbers | None
    m_outside: Numbers | None
    D_annulus: Numbers | None
    rho_wall: Numbers | None
    inclination: Numbers | None
    dpdz_multiplier: Numbers | None


class JobInputs(TubeInputs, total=False):
    """For a function that takes the arguments of either `evaluate` or `rate`."""

    x: Numbers | None
    dT: Numbers | None
    orientation: Words | None
    q_from: MethodLike | None
    secondary: Words | None
    arrangement: Words | None
    steps: int
    post_dryout: bool


@suggests_keywords
@records_warnings
def rate(
    methods: MethodsLike,
    *,
    fluid: FluidsLike,
    tube: TubesLike,
    secondary: Words | None = None,
    arrangement: Words | None = None,
    steps: int = STEPS,
    profiles: bool = False,
    post_dryout: bool = False,
    lazy: bool = False,
    chunks: Chunks | None = None,
    threads: int | None = None,
    **inputs: Unpack[TubeInputs],
) -> xr.Dataset:
    """March along a tube, for boiling or condensation as the methods' family says.

    Give one pressure, one state of the inlet, one source of heat, and any two of the flow, the duty, the
    length and the outlet's state. A number is in SI, or is text with a unit. Each sequence becomes an axis,
    as in `sweep`.

    Parameters
    ----------
    methods : str, Method, or a list of them
        Heat-transfer methods lie on the axis `h_method`, and friction methods on `dpdz_method`. The list may
        also name one void, dryout, chf and single-phase method. What it leaves out takes a default.
    fluid : str, dict, Fluid, or a list of them
    tube : Tube, or a list or dictionary of them
    T_sat, T_dew : K
        The bubble point or the dew point at the inlet's pressure.
    p_sat, p_out : Pa
        The pressure at the inlet or at the outlet.
    T_dew_out : K
        The dew point at the outlet's pressure.
    x_in : 0 to 1
        The quality of a saturated inlet.
    T_in : K
        The temperature of a superheated inlet to a condenser, or of a subcooled inlet to an evaporator.
    T_liquid : K
        The temperature of the liquid before the expansion valve.
    G : kg/(m² s)
        The flow, as the mass flux in one circuit.
    m_refrigerant : kg/s
        The flow, as the total of all the circuits.
    duty : W
        The heat of all the circuits.
    circuits : whole number, default 1
        Equal tubes in parallel.
    length : m
        Of one circuit.
    x_out : number
        The outlet's quality, which may lie beyond 0 and 1.
    superheat, subcooling : K
        The outlet's state, for boiling and for condensation.
    q : W/m²
        A uniform heat flux.
    T_wall : K
        A uniform temperature of the wall; of its outer surface if it has a thickness, and beyond any fouling.
    T_outside : K
        The temperature of air or other surroundings.
    conductance_outside : W/(m K)
        From the tube's outer surface to the surroundings, for each metre of tube.
    m_outside : kg/(m s), optional
        The flow of air across each metre of tube. Without it, the air does not change its temperature.
    secondary : str
        A liquid in an outer tube: "water", "MEG-30%" or "MPG-40%".
    arrangement : "counter" (the default) or "parallel"
    T_secondary : K
        The secondary liquid's inlet temperature.
    m_secondary : kg/s
        Its flow along one circuit.
    D_annulus : m
        The bore of the outer tube, from which the secondary liquid's coefficient follows.
    h_secondary : W/(m² K)
        That coefficient itself, on the outer area.
    fouling : m² K/W
        A resistance on the bare outer area of the tube, with any source of heat but `q`.
    wall_thickness : m
        For a tube that has none of its own.
    wall : str, default "copper"
        Or "aluminium", "brass", "steel" or "stainless steel".
    k_wall : W/(m K)
        In place of `wall`.
    rho_wall : kg/m³
        The density of the wall, for `tube_mass` where `k_wall` is given.
    inclination : degrees, default 0
        90 is upflow and -90 downflow.
    h_multiplier, dpdz_multiplier : number, default 1
        Factors on the refrigerant's coefficient and friction, in every zone.
    mixture_correction : "authors", "on" or "off"
    post_dryout : bool
        After dryout, take h in a straight line down to the vapour's value.
    steps : int
        Of the two-phase zone. A single-phase zone has a fifth as many.
    profiles : bool
        Add z, x, p, T, h and more along the axis `station`.
    lazy : bool
        Give a dataset backed by dask, as `sweep` does, which computes only what is asked for.
    chunks : int or dict
        For a lazy rating, the most designs in a chunk, or chunk lengths by axis.
    threads : int
        For a rating in memory. The default is every core that the process may use.
    **inputs : float or sequence, optional
        Any constant of a chosen method, as the catalogue lists them.

    Returns
    -------
    xarray.Dataset
        The duty, length, flow and outlet state, `dp` and its parts, `dT_sat`, `h_mean`, `charge`,
        `tube_mass`, the shares of the thermal resistances, and `RatingFlag`s.
    """
    threads = default_threads() if threads is None else require_count("threads", threads, 1, _MOST_THREADS)
    if lazy and profiles:
        raise InputError(
            "A lazy rating has no profiles. Choose designs from it, and rate those with profiles."
        )
    if chunks is not None and not lazy:
        raise InputError("chunks is for a lazy rating. Add lazy=True.")
    tube, tubes = listed_tubes(tube)
    if bundles := [each for each in tubes if each.TRAITS.is_bundle]:
        raise InputError(f"{bundles[0].label} has no flow inside it to march along. Use rate_bundle.")
    settings = {
        "secondary": secondary,
        "arrangement": arrangement,
        "steps": steps,
        "post_dryout": post_dryout,
    }
    rating = Rating(read_job(JobKind.TUBE, methods, fluid, tube, {**inputs, **settings}), chunks)
    return rating.lazy() if lazy else rating.computed(bool(profiles), threads)


@suggests_keywords
@records_warnings
def rate_bundle(
    methods: MethodsLike,
    *,
    fluid: FluidsLike,
    tube: TubesLike,
    secondary: Words | None = None,
    profiles: bool = False,
    **inputs: Unpack[BundleInputs],
) -> xr.Dataset:
    """Rate a flooded evaporator row by row, from the bottom up. Each sequence becomes an axis.

    Parameters
    ----------
    methods : str, Method, or a list of them
        Boiling methods, and optionally one void method.
    fluid : str, dict, Fluid, or a list of them
    tube : Bundle, or a list or dictionary of them
    T_sat, T_dew : K
        The bubble point or the dew point below the lowest row.
    p_sat : Pa
        Or the pressure there.
    G : kg/(m² s)
        The mass flux in the narrowest gap between the tubes.
    x_in : 0 to 1
        The quality below the lowest row.
    rows, tubes_per_row : whole numbers
        There is one tube in a row by default.
    length : m
        Of the tubes.
    q : W/m²
        A uniform heat flux on the outer area.
    T_wall : K
        Or a uniform temperature of the wall.
    secondary : str
        Or a liquid that makes one pass through the tubes.
    T_secondary : K
        Its temperature as it enters every tube.
    m_secondary : kg/s
        Its flow in one tube.
    h_secondary : W/(m² K)
        Its coefficient on the inner area. The default is that of a smooth bore.
    fouling : m² K/W
        A resistance on the inner area, with `T_wall` or a secondary liquid.
    wall_thickness, wall, k_wall, h_multiplier, mixture_correction
        As for `rate`.
    profiles : bool
        Add x, p, T, h, q and more along the axis `row`.
    **inputs : float or sequence, optional
        Any constant of a chosen method, as the catalogue lists them.

    Returns
    -------
    xarray.Dataset
        The duty, the outlet state, `h_mean`, the shares of the thermal resistances, and `RatingFlag`s.
    """
    tube, tubes = listed_tubes(tube)
    if others := [each for each in tubes if not each.TRAITS.is_bundle]:
        raise InputError(f"{others[0].label} is not a Bundle. Use rate for flow inside a tube.")
    job = read_job(JobKind.BUNDLE, methods, fluid, tube, {**inputs, "secondary": secondary})
    return Rating(job).computed(bool(profiles), default_threads())

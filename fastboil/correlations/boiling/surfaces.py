"""Flow boiling in textured, corrugated and porous tubes."""

from numpy import diff, log, maximum

from fastboil.correlations.boiling.plain import gungor_winterton_1986, h_kandlikar, liu_winterton_1991
from fastboil.correlations.regime import Regime
from fastboil.correlations.regime.maps import kattan_1998
from fastboil.correlations.shared.groups import Fr_lo
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import broken_where
from fastboil.declarations.method import Accuracy, Constant, Range, correlation, from_paper, one_source
from fastboil.engine import Value
from fastboil.errors import NotApplicable
from fastboil.fluids import Saturation
from fastboil.tubes import Corrugated, Porous, Textured

# Table 3 of Wang et al.
_WANG_F_FL = {"HX": 2.10, "HB/HY": 2.05, "HB": 1.58}
_WANG_B = {"HB/D": 0.72, "EHTa": 1.11, "EHTb": 1.31}


def _is_grooved(tube: Textured) -> bool:
    return tube.surface == "grooved" or tube.surface in _WANG_F_FL


def _fitted(name: str, by_surface: dict[str, float], tube: Textured) -> float:
    if tube.surface not in by_surface:
        raise NotApplicable(
            f"no {name} is published for the surface {tube.surface!r}. Pass your own, or fit it to "
            f"measurements; the published ones are {', '.join(f'{v} ({s})' for s, v in by_surface.items())}."
        )
    return by_surface[tube.surface]


def _wang_F_fl(sat: Saturation, tube: Textured) -> float:
    return _fitted("F_fl", _WANG_F_FL, tube) if _is_grooved(tube) else 1.0


def _wang_B(sat: Saturation, tube: Textured) -> float:
    return 1.0 if _is_grooved(tube) else _fitted("B", _WANG_B, tube)


@correlation(
    "boiling",
    reference="Wang, Kukulka, Liu, Feng, Wang, Li and Wang (2023), Energies 16, 2331, Table 3",
    tubes=Textured,
    valid={"D": (11.43e-3, 11.53e-3), "G": (50, 250), "x": (0.2, 0.8), "T_sat": (279.05, 279.25)},
    fluids=("R410A",),
    orientations=("horizontal",),
    constants={
        "F_fl": Constant(_wang_F_fl, "factor on the nucleate term, for grooved surfaces only"),
        "B": Constant(_wang_B, "factor on the whole; 1 for grooved surfaces"),
    },
    accuracy=(
        Accuracy("the mean coefficients of R410A to which it was fitted", "the paper", within=(100, 10)),
    ),
    provenance=from_paper(
        "Table 3 is followed as printed: its Froude factor applies at every Froude number, whereas Kandlikar "
        "himself drops it above 0.04."
    ),
)
def wang_2023(flow: Flow, sat: Saturation, tube: Textured, F_fl: Value, B: Value) -> Value:
    """Kandlikar (1990) for grooves, or Gungor and Winterton (1986) for dimples, with one constant a tube.

    Each constant was fitted to six means over x = 0.2 to 0.8, at 6 °C in one size of tube; the ranges of
    D and T_sat are those single values with their measuring accuracy. The paper gives no inner diameter
    (11.48 mm is assumed). Its Eq. 7 refers h to the true area, but it gives no area ratios, so h is taken
    here to refer to π D; it may be low by that ratio, which is 1.34 for the similar 1EHT surface. The
    HB/D surface has B = 0.72, and so comes out below a plain tube without a flag.
    """
    if _is_grooved(tube):
        return B * h_kandlikar(flow, sat, F_fl, (25 * Fr_lo(flow, sat)) ** 0.3)
    return B * gungor_winterton_1986.formula(flow, sat, tube)


@correlation(
    "boiling",
    reference="Thome, Engineering Data Book III (2004), section 11.2",
    tubes=Corrugated,
    estimate_on=(Corrugated,),
    orientations=("horizontal",),
    constants={"h_factor": Constant(1.5, "ratio to a plain tube")},
    provenance=from_paper("The source gives a range of ratios and no equation."),
)
def thome_2004(flow: Flow, sat: Saturation, tube: Corrugated, h_factor: Value) -> Value:
    """A rule of thumb for corrugated tubes: Liu and Winterton's plain tube times `h_factor`.

    The default is the middle of Thome's 1.2 to 1.8. It ignores the corrugations' depth and pitch, and has
    no published geometric range.
    """
    return h_factor * liu_winterton_1991.formula(flow, sat, tube)


def _may_be_partly_dry(flow: Flow, sat: Saturation) -> Value:
    if flow.vertical:
        return False
    try:
        return kattan_1998.formula(flow, sat, None) != float(Regime.ANNULAR)
    except NotApplicable:  # the map needs G, x and properties that the curve does not
        return True


@correlation(
    "boiling",
    reference="Czikk, O'Neill and Gottzmann (1981), in Thome, Engineering Data Book III, section 11.5",
    tubes=Porous,
    valid={
        "q / lowest pool_q": Range(low=1, of=lambda flow, sat, tube: flow.q / tube.pool_q[0]),
        "q / highest pool_q": Range(high=1, of=lambda flow, sat, tube: flow.q / tube.pool_q[-1]),
        "vertical flow, or annular flow on Kattan's map": broken_where(_may_be_partly_dry),
    },
    falls_below_plain=True,
    provenance=one_source("Read from Thome's account. It has no constants: the curve is the user's."),
)
def czikk_1981(flow: Flow, sat: Saturation, tube: Porous) -> Value:
    """A porous coating follows its own pool-boiling curve, whatever the mass flux and quality.

    The curve is joined and extended by straight lines in log h against log q, and must be that of the
    fluid and pressure in use. A horizontal tube must be wet all round. It has no published geometric range.
    It is flagged where the flow is so fast that a plain tube would do better than the curve.
    """
    q, h = tube.pool_curve
    slopes = diff(log(h)) / diff(log(q))
    h_pool = h[0] * (flow.q / q[0]) ** slopes[0]
    for knee, turn in zip(q[1:-1], diff(slopes), strict=True):
        h_pool = h_pool * maximum(flow.q / knee, 1) ** turn
    return flow.nucleate(h_pool)

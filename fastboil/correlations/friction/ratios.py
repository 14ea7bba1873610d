"""Two-phase friction in enhanced tubes as a multiple of that in a plain tube of the same diameter."""

from dataclasses import replace

from fastboil.correlations.friction.plain import muller_steinhagen_heck_1986
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import fastboil_range
from fastboil.declarations.method import Constant, correlation, from_paper, unconfirmed
from fastboil.engine import Value
from fastboil.errors import NotApplicable
from fastboil.fluids import Saturation
from fastboil.tubes import Corrugated, Porous, Textured, Tube, TwistedTape

_BY_RATIO = (Corrugated, TwistedTape, Textured, Porous)


def _plain_gradient(flow: Flow, sat: Saturation, tube: Tube) -> Value:
    return muller_steinhagen_heck_1986.formula(replace(flow, swirl=1.0), sat, tube)


def _published_ratio(sat: Saturation, tube: Tube) -> float:
    if not isinstance(tube, Corrugated | TwistedTape):
        raise NotApplicable(
            f"no pressure-drop ratio is published for a {type(tube).__name__} tube. "
            "Pass its ratio to a plain tube as dpdz_factor."
        )
    return 2.0


@correlation(
    "friction",
    reference="Thome, Engineering Data Book III (2004), section 11.2",
    tubes=_BY_RATIO,
    estimate_on=_BY_RATIO,
    constants={
        "dpdz_factor": Constant(_published_ratio, "ratio to a plain tube; 2 for corrugated tubes and tapes")
    },
    valid={"x": fastboil_range(0, 1)},
    provenance=from_paper("The source gives a typical ratio and no equation."),
)
def thome_2004(flow: Flow, sat: Saturation, tube: Tube, dpdz_factor: Value) -> Value:
    """A rule of thumb: Müller-Steinhagen and Heck's plain tube times `dpdz_factor`.

    Thome puts corrugated tubes at about 2 and tapes at up to 2. Textured and porous tubes need your own
    factor. It ignores the shape of the enhancement, and has no published geometric range.
    """
    return dpdz_factor * _plain_gradient(flow, sat, tube)


@correlation(
    "friction",
    reference="Agrawal, Varma and Lal (1982), J. Heat Transfer 104, 758",
    tubes=TwistedTape,
    valid={"twist_ratio": (3.8, 10)},
    fluids=("R12",),
    orientations=("horizontal",),
    provenance=unconfirmed("Its constants and range are recalled; no public source for them was found."),
)
def agrawal_1982(flow: Flow, sat: Saturation, tube: TwistedTape) -> Value:
    """The plain tube's gradient times a power of the twist ratio.

    Müller-Steinhagen and Heck stand in for the Martinelli-Nelson charts that the authors used. The factor
    falls below one above a twist ratio of 25.
    """
    return 5.12 * tube.twist_ratio**-0.509 * _plain_gradient(flow, sat, tube)

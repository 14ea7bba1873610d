"""The quality at which the wall of a heated tube begins to dry."""

from numpy import clip

from fastboil.correlations.shared.crisis import x_dryout_kim_mudawar, x_dryout_wojtan
from fastboil.declarations.flow import Flow
from fastboil.declarations.limits import fastboil_range
from fastboil.declarations.method import confirmed, correlation
from fastboil.engine import Value
from fastboil.fluids import Saturation
from fastboil.tubes import Duct, Microfin, Plain, Rectangular


@correlation(
    "dryout",
    reference="Wojtan, Ursenbacher and Thome (2005), Int. J. Heat Mass Transfer 48, 2955",
    tubes=(Plain, Microfin),
    estimate_on=(Microfin,),
    valid={"G": (70, 700), "q": (2e3, 57.5e3), "D": (8e-3, 13.84e-3)},
    fluid_kinds=("halocarbons",),
    orientations=("horizontal",),
    q_from=("boiling.wojtan_2005",),
    provenance=confirmed(
        "Thome's Engineering Data Book III, chapter 12, and public notes on Moreno Quibén's thesis agree."
    ),
)
def wojtan_2005(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """Where the top of a horizontal tube begins to dry, fitted to R22 and R410A at 5 °C.

    A microfin tube is taken as plain. Its fins usually keep the wall wet for longer.
    """
    return x_dryout_wojtan(flow, sat)


@correlation(
    "dryout",
    reference="Kim and Mudawar (2013), Part I",
    tubes=(Plain, Rectangular),
    valid={"D": fastboil_range(0.19e-3, 6.5e-3), "G": (29, 2303), "p_r": (0.005, 0.78)},
    q_from=("boiling.kim_mudawar_2013",),
    provenance=confirmed(
        "Four public codes agree, and one of them gives the ranges of G and p_r. That of D is taken from the "
        "authors' method for h."
    ),
)
def kim_mudawar_2013(flow: Flow, sat: Saturation, tube: Duct) -> Value:
    """The onset of dryout in small channels. The fit is held between 0 and 1."""
    return clip(x_dryout_kim_mudawar(flow, sat), 0.0, 1.0)

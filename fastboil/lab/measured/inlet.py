"""The inlet subcooling of a test of critical heat flux, where the data give it only by implication."""

import re

import numpy as np

from fastboil.lab.measured.row_group import RowGroup
from fastboil.lab.reduction.balance import liquid_enthalpy
from fastboil.lab.reduction.glossary import temperature
from fastboil.quantities import Quantity
from fastboil.tubes import Duct

# These are equilibrium qualities, which are below zero in subcooled liquid.
END_STATES = (
    Quantity("x_in", "1", "inlet quality", high=1),
    Quantity("x_out", "1", "outlet quality", high=1),
    temperature("T_in", "inlet temperature"),
)
END_HEADERS = {"T_in": ["T inlet", "inlet temp", "inlet temperature", "temperature in"]}
# In order of preference: what each way starts from, and how the report puts it.
WAYS_TO_SUBCOOLING = {
    "x_in": "-x_in h_lv",
    "T_in": "the enthalpy of saturated liquid less that of liquid at T_in",
    "x_out": "the enthalpy that q_chf adds along the length, less x_out h_lv",
    "x": "the enthalpy that q_chf adds along the length, less x h_lv, taking x as the outlet's quality",
}
_SATURATED_INLET = 0.01  # an inlet quality up to this is taken as the rounding of a saturated inlet
_MEAN = re.compile(r"(?i)(?<![a-z])(?:mean|average|avg|ave|av)(?![a-z])|^x[ _]?m\b")


def may_be_a_mean(header: str) -> bool:
    """Whether the header of a quality may mean the average along the tube, and so not the outlet's."""
    return bool(_MEAN.search(header))


def inlet_subcooling(source: str, values: np.ndarray, q_chf: np.ndarray, group: RowGroup) -> np.ndarray:
    """In J/kg, from the `values` of one of `WAYS_TO_SUBCOOLING`. It is NaN where they do not give it."""
    fluid, tube, inputs = group.fluid, group.tube, group.numbers
    unknown = np.full(len(values), np.nan)
    if not (fluid.has("h_lv") or "h_lv" in inputs):
        return unknown
    with np.errstate(all="ignore"):
        sat = fluid.state({name: value for name, value in inputs.items() if name != "x"})
        if source == "x_in":
            subcooling = -values * sat.h_lv
        elif source == "T_in" and fluid.has("h_l"):
            subcooling = sat.h_l - liquid_enthalpy(fluid, values, sat.p)
        elif source != "T_in" and isinstance(tube, Duct) and {"G", "length"} <= inputs.keys():
            heat = q_chf * tube.nominal_perimeter * inputs["length"]
            subcooling = heat / (inputs["G"] * tube.nominal_area) - values * sat.h_lv
        else:
            return unknown
        if not fluid.extra_inputs and fluid.has("cp_l"):
            # A code such as -999 for a missing quality would put the inlet below absolute zero.
            subcooling = np.where(subcooling < sat.cp_l * sat.T_sat, subcooling, np.nan)
        return np.where(subcooling > -_SATURATED_INLET * sat.h_lv, np.maximum(subcooling, 0), subcooling)

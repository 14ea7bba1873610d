"""`saturation`: a fluid's properties for users, with units, checks and labels."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fastboil.errors import InputError, InputWarning, suggest, suggests_keywords, warn
from fastboil.fluids.fluid import Fluid, state_name
from fastboil.fluids.library import FluidLike, get_fluid
from fastboil.memory import free_memory
from fastboil.quantities import PROPERTIES, QUANTITIES, Quantity
from fastboil.units.conversion import require_same_index, to_si

if TYPE_CHECKING:
    import xarray as xr

READABLE = {
    quantity.name: quantity
    for quantity in (
        QUANTITIES["T_sat"],
        *PROPERTIES,
        QUANTITIES["T_dew"],
        Quantity("p_r", "1", "reduced pressure"),
        Quantity("Pr_l", "1", "liquid Prandtl number"),
        Quantity("Pr_v", "1", "vapour Prandtl number"),
        Quantity("enthalpy", "J/kg", "enthalpy of the two-phase stream"),
        Quantity("dT_dh", "K kg/J", "slope of the glide curve"),
        Quantity("liquid_fractions", "1", "mass fraction in the liquid"),
        Quantity("vapour_fractions", "1", "mass fraction in the vapour"),
        Quantity("volatile_excess", "1", "vapour less liquid mole fraction of the most volatile component"),
        Quantity("boiling_span", "K", "span of the components' saturation temperatures"),
    )
}
_STATES_WITHOUT_CHECK = 10**6
_BYTES_PER_STATE = 100  # the inputs, and the intermediate arrays of a look-up
_CONSTANTS = ("M", "T_crit", "p_crit")
_SHOWN = "T_sat p rho_l rho_v mu_l mu_v k_l k_v cp_l cp_v h_lv sigma"


@suggests_keywords
def saturation(
    fluid: FluidLike,
    *,
    T_sat: ArrayLike | None = None,
    p_sat: ArrayLike | None = None,
    T_dew: ArrayLike | None = None,
    x: ArrayLike | None = None,
) -> "SaturatedState":
    """Look up a fluid's saturation properties, as in `saturation("R134a", T_sat=278.15).rho_l`.

    Give one of `T_sat`, `p_sat` and `T_dew`. Each input may also be text with a unit, such as "5 degC".

    Parameters
    ----------
    fluid : str, dict, path or Fluid
        A name, a blend's mass fractions, or a table of your own.
    T_sat : float or array, optional
        Saturation temperature in K. For a blend it is the bubble point.
    p_sat : float or array, optional
        Saturation pressure in Pa.
    T_dew : float or array, optional
        Dew point in K.
    x : float or array, optional
        Mass quality, from 0 to 1. With it, a blend's phases are those in equilibrium there. Without it,
        the liquid is at its bubble point and the vapour at its dew point.

    Returns
    -------
    SaturatedState
        Its attributes are the properties in SI, such as `rho_l`, `mu_v`, `h_lv` and `sigma`. Floats give
        floats, arrays give arrays and DataArrays give DataArrays.
    """
    table = get_fluid(fluid)
    given = {"T_sat": T_sat, "p_sat": p_sat, "T_dew": T_dew, "x": x}
    name = state_name(given)
    require_same_index(given)
    inputs = {name: to_si(value, QUANTITIES[name]) for name, value in given.items() if value is not None}
    arrays, template = _broadcast(inputs)
    if (size := arrays[name].size) > _STATES_WITHOUT_CHECK and _BYTES_PER_STATE * size > free_memory():
        raise InputError(f"{size:,} states need more than the free memory. Ask for fewer at a time.")
    low, high = table.state_range(name)
    outside = ~((arrays[name] >= low) & (arrays[name] <= high))
    if outside.size and outside.all():
        table.check_state(name, float(arrays[name].flat[0]))
    unit = QUANTITIES[name].unit
    causes = {f"{name} is outside the table of {table.name} ({low:.6g} to {high:.6g} {unit})": outside}
    if x is not None:
        QUANTITIES["x"].require_some_possible(arrays["x"])
        causes["x is not from 0 to 1"] = ~QUANTITIES["x"].possible(arrays["x"])
    refused = np.any(list(causes.values()), axis=0)
    if refused.any():
        reasons = ", or ".join(cause for cause, where in causes.items() if where.any())
        warn(f"{refused.sum():,} of {refused.size:,} points are NaN, where {reasons}.", InputWarning)
    kept = {name: np.where(refused, np.nan, values) for name, values in arrays.items()}
    return SaturatedState(table, kept, refused, template)


def _broadcast(inputs: dict[str, Any]) -> tuple[dict[str, np.ndarray], "xr.DataArray | None"]:
    """Float64 arrays of one shape, and a DataArray with their labels if any input has labels."""
    labelled = {name: value for name, value in inputs.items() if hasattr(value, "dims")}
    template = None
    try:
        if labelled:
            import xarray as xr

            spread = xr.broadcast(*xr.align(*labelled.values(), join="exact"))
            template = sum(spread[1:], spread[0])  # with the coordinates of all
            inputs = inputs | dict(zip(labelled, spread, strict=True))
        arrays = np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in inputs.values()))
        if template is not None and arrays[0].shape != template.shape:
            raise ValueError("an array beside a DataArray cannot add dimensions")
    except ValueError as mismatch:
        raise InputError(f"{' and '.join(inputs)} do not broadcast: {mismatch}") from None
    return dict(zip(inputs, arrays, strict=True)), template


class SaturatedState:
    """What `saturation` returns. Each property is an attribute, computed when it is first read."""

    def __init__(
        self,
        fluid: Fluid,
        inputs: dict[str, np.ndarray],
        refused: np.ndarray,
        template: "xr.DataArray | None",
    ) -> None:
        self.fluid, self.source = fluid, fluid.source
        self._state, self._refused, self._template = fluid.at(**inputs), refused, template

    def __getattr__(self, name: str) -> Any:
        if name not in READABLE:
            raise AttributeError(f"A saturated state has no property {name!r}.{suggest(name, READABLE)}")
        found = getattr(self._state, name)
        if name in _CONSTANTS:
            return float(found)
        first = next(iter(found.values())) if isinstance(found, dict) else found
        if holes := np.count_nonzero(np.isnan(first) & ~self._refused):
            warn(
                f"{name} is NaN at {holes:,} of {self._refused.size:,} points, where the table of "
                f"{self.fluid.name} has no value. A table of your own can fill it: see read_fluid.",
                InputWarning,
            )
        if isinstance(found, dict):
            self.__dict__[name] = {key: self._like_inputs(name, value) for key, value in found.items()}
        else:
            self.__dict__[name] = self._like_inputs(name, found)
        return self.__dict__[name]

    def _like_inputs(self, name: str, values: float | np.ndarray) -> "float | np.ndarray | xr.DataArray":
        values = np.where(self._refused, np.nan, values)
        if self._template is None:
            return values if values.ndim else float(values)
        labelled = self._template.copy(data=values).rename(name)
        labelled.attrs = READABLE[name].attributes | {
            "fluid": self.fluid.name,
            "property_source": self.source,
        }
        return labelled

    def __dir__(self) -> list[str]:
        return [*READABLE, "fluid", "source"]

    def __repr__(self) -> str:
        title = f"Saturated {self.fluid.name}"
        if self._refused.ndim:
            title += f", shape {self._refused.shape}"
        lines, names = [title], _SHOWN.split()
        if self.fluid.has("glide"):
            names += ["glide", "T"]
        for name in names:
            try:
                text = _span(getattr(self._state, name)) + READABLE[name].unit_suffix
            except InputError:
                text = "not available"
            lines.append(f"  {name:<6}{text:<30}  {READABLE[name].long_name}")
        return "\n".join([*lines, f"Source: {self.source}"])


def _span(values: float | np.ndarray) -> str:
    finite = np.asarray(values)[np.isfinite(values)]
    ends = (f"{end:.6g}" for end in (finite.min(), finite.max())) if finite.size else ["nan"]
    return " to ".join(dict.fromkeys(ends))

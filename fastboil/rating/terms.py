"""The glossary of a rating: the numbers that it takes, those that it gives, and its profiles."""

from collections.abc import Collection
from dataclasses import replace

from fastboil.evaluation.inputs import quantity_of
from fastboil.quantities import QUANTITIES, Quantity
from fastboil.rating.surroundings import BUNDLE_KINDS, KINDS
from fastboil.rating.surroundings.base import ABOVE_ZERO, FOULING, temperature_quantity

_NOT_SATURATED = "For a superheated or subcooled inlet, give T_in."


def _by_name(*quantities: Quantity) -> dict[str, Quantity]:
    return {quantity.name: quantity for quantity in quantities}


def _difference(name: str, long_name: str) -> Quantity:
    return Quantity(name, "K", long_name, 0, 200, "Give the difference from saturation.", is_difference=True)


INLET_PRESSURES = ("T_sat", "p_sat", "T_dew")
OUTLET_PRESSURES = {"p_out": "p_sat", "T_dew_out": "T_dew"}  # each with the state that it is
INLETS = ("x_in", "T_in", "T_liquid")
FLOWS = ("G", "m_refrigerant")
OUTLETS = ("x_out", "superheat", "subcooling")

_SHARED = _by_name(
    *(QUANTITIES[name] for name in (*INLET_PRESSURES, "G", "length", "wall_thickness")),
    quantity_of("h_multiplier"),
    replace(QUANTITIES["x_in"], too_small=_NOT_SATURATED, too_large=f"Is it in percent? {_NOT_SATURATED}"),
    FOULING,
    Quantity("k_wall", "W/(m K)", "thermal conductivity of the wall", ABOVE_ZERO),
)

INPUTS = _SHARED | _by_name(
    temperature_quantity("T_in", "temperature of the superheated or subcooled inlet"),
    temperature_quantity("T_liquid", "temperature of the liquid before the expansion valve"),
    Quantity("p_out", "Pa", "outlet pressure", ABOVE_ZERO),
    temperature_quantity("T_dew_out", "dew point at the outlet"),
    Quantity("m_refrigerant", "kg/s", "mass flow of refrigerant in all the circuits", ABOVE_ZERO),
    replace(QUANTITIES["duty"], low=ABOVE_ZERO, too_small="Give its magnitude, for condensation too."),
    Quantity("circuits", "1", "number of parallel circuits", 1, 1e5),
    replace(QUANTITIES["x_out"], low=-1, high=2),
    _difference("superheat", "superheat at the outlet"),
    _difference("subcooling", "subcooling at the outlet"),
    QUANTITIES["inclination"],
    Quantity("rho_wall", "kg/m^3", "density of the wall", ABOVE_ZERO),
    quantity_of("dpdz_multiplier"),
    *(quantity for kind in KINDS for quantity in kind.inputs),
)

BUNDLE_INPUTS = _SHARED | _by_name(
    Quantity("rows", "1", "number of rows", 1, 1000),
    Quantity("tubes_per_row", "1", "number of tubes in a row", 1, 1e4),
    *(quantity for kind in BUNDLE_KINDS for quantity in kind.inputs if quantity not in kind.only_for_tubes),
)

RESULTS = _by_name(
    QUANTITIES["duty"],
    *(INPUTS[name] for name in ("x_out", "length", "superheat", "subcooling", *FLOWS)),
    QUANTITIES["dp"],
    Quantity("dp_friction", "Pa", "pressure drop by friction"),
    Quantity("dp_acceleration", "Pa", "pressure drop by acceleration"),
    Quantity("dp_gravity", "Pa", "pressure drop by gravity"),
    Quantity("dT_sat", "K", "saturation temperature lost to the pressure drop", is_difference=True),
    Quantity("h_mean", "W/(m^2 K)", "mean heat-transfer coefficient"),
    Quantity("h_two_phase", "W/(m^2 K)", "mean heat-transfer coefficient of the two-phase zone"),
    Quantity("h_single_phase", "W/(m^2 K)", "mean heat-transfer coefficient of the single-phase zones"),
    Quantity("length_two_phase", "m", "length of the two-phase zone"),
    Quantity("length_vapour", "m", "length of the superheated zone"),
    Quantity("length_liquid", "m", "length of the subcooled zone"),
    Quantity("charge", "kg", "refrigerant charge"),
    Quantity("charge_two_phase", "kg", "refrigerant charge of the two-phase zone"),
    Quantity("charge_vapour", "kg", "refrigerant charge of the superheated zone"),
    Quantity("charge_liquid", "kg", "refrigerant charge of the subcooled zone"),
    Quantity("tube_mass", "kg", "mass of the tube"),
    Quantity("q_mean", "W/m^2", "mean heat flux"),
    Quantity("dT_mean", "K", "mean difference between wall and refrigerant", is_difference=True),
    Quantity("share_inside", "1", "refrigerant's share of the thermal resistance"),
    Quantity("share_wall", "1", "wall's share of the thermal resistance"),
    Quantity("share_outside", "1", "secondary side's share of the thermal resistance"),
    Quantity("share_in_range", "1", "share of the length inside the range of every method"),
    Quantity("x_dryout", "1", "quality at which dryout begins"),
    Quantity("z_dryout", "m", "distance from the inlet at which dryout begins"),
    Quantity("burnout_margin", "1", "least ratio of the critical heat flux to the heat flux"),
    Quantity("x_in", "1", "inlet quality"),
    Quantity("p_in", "Pa", "inlet pressure"),
    Quantity("p_out", "Pa", "outlet pressure"),
    Quantity("T_out", "K", "outlet temperature"),
    *(quantity for kind in KINDS for quantity in kind.results),
)

MAY_BE_ABSENT = ("h_two_phase", "h_single_phase", "x_dryout", "z_dryout", "burnout_margin", "tube_mass")
"""What a rated tube may lack, such as dryout where the wall stays wet. It is then not applicable."""

FLAGGED = {
    **dict.fromkeys(("duty", "x_out", "length", "h_mean", *MAY_BE_ABSENT), "heat"),
    "h_two_phase": "two_phase_heat",
    "dp": "pressure",
}
"""The results that have flags beside them, and the kind of methods whose limits those flags carry."""

PROFILES = _by_name(
    Quantity("z", "m", "distance from the inlet"),
    *(QUANTITIES[name] for name in ("x", "p", "h", "q", "dpdz", "void")),
    Quantity("T", "K", "refrigerant temperature"),
    Quantity("T_surface", "K", "temperature of the wall on the refrigerant's side"),
    Quantity("T_stream", "K", "temperature of the secondary stream"),
)


def flags_name(result: str, outputs: Collection[str]) -> str:
    """The flags that stand beside a result."""
    if result in FLAGGED:
        return f"{result}_flags"
    if result.startswith(("dp_", "p_", "dT_sat")) and "dp" in outputs:  # a bundle has no `dp`
        return "dp_flags"
    if result.startswith("charge"):  # it rests on the void fraction too
        return "flags"
    if result.startswith("h_") or "duty" not in outputs:  # a duty that is given is no output
        return "h_mean_flags"
    return "duty_flags"


def input_quantity(name: str) -> Quantity:
    return INPUTS.get(name) or BUNDLE_INPUTS.get(name) or quantity_of(name)

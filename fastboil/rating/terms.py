"""The glossary of a rating: the numbers that it takes, those that it gives, and its profiles."""

from collections.abc import Collection
from dataclasses import replace

from fastboil.evaluation.inputs import quantity_of
from fastboil.quantities import QUANTITIES, Quantity

_MILLIMETRES = "Is it in millimetres? Lengths are in metres."
_ABOVE_ZERO = QUANTITIES["G"].low
_NOT_SATURATED = "For a superheated or subcooled inlet, give T_in."


def _by_name(*quantities: Quantity) -> dict[str, Quantity]:
    return {quantity.name: quantity for quantity in quantities}


def _temperature(name: str, long_name: str) -> Quantity:
    return replace(QUANTITIES["T_wall"], name=name, long_name=long_name)


def _difference(name: str, long_name: str) -> Quantity:
    return Quantity(name, "K", long_name, 0, 200, "Give the difference from saturation.", is_difference=True)


INLET_PRESSURES = ("T_sat", "p_sat", "T_dew")
OUTLET_PRESSURES = {"p_out": "p_sat", "T_dew_out": "T_dew"}  # each with the state that it is
INLETS = ("x_in", "T_in", "T_liquid")
FLOWS = ("G", "m_refrigerant")
OUTLETS = ("x_out", "superheat", "subcooling")
OF_THE_STREAM = ("T_secondary", "m_secondary", "h_secondary", "D_annulus", "fouling")
OF_THE_OUTSIDE = ("T_outside", "conductance_outside", "m_outside")

_SHARED = _by_name(
    *(QUANTITIES[name] for name in (*INLET_PRESSURES, "G", "length", "q", "T_wall", "wall_thickness")),
    *map(quantity_of, ("h_multiplier", "dpdz_multiplier")),
    replace(QUANTITIES["x_in"], too_small=_NOT_SATURATED, too_large=f"Is it in percent? {_NOT_SATURATED}"),
    _temperature("T_secondary", "inlet temperature of the secondary stream"),
    Quantity("m_secondary", "kg/s", "mass flow of the secondary stream", _ABOVE_ZERO),
    Quantity("h_secondary", "W/(m^2 K)", "secondary stream's heat-transfer coefficient", _ABOVE_ZERO),
    Quantity("fouling", "m^2 K/W", "fouling resistance on the secondary side", 0, 0.1),
    Quantity("k_wall", "W/(m K)", "thermal conductivity of the wall", _ABOVE_ZERO),
)

INPUTS = _SHARED | _by_name(
    _temperature("T_in", "temperature of the superheated or subcooled inlet"),
    _temperature("T_liquid", "temperature of the liquid before the expansion valve"),
    Quantity("p_out", "Pa", "outlet pressure", _ABOVE_ZERO),
    _temperature("T_dew_out", "dew point at the outlet"),
    Quantity("m_refrigerant", "kg/s", "mass flow of refrigerant in all the circuits", _ABOVE_ZERO),
    replace(QUANTITIES["duty"], low=_ABOVE_ZERO, too_small="Give its magnitude, for condensation too."),
    Quantity("circuits", "1", "number of parallel circuits", 1, 1e5),
    replace(QUANTITIES["x_out"], low=-1, high=2),
    _difference("superheat", "superheat at the outlet"),
    _difference("subcooling", "subcooling at the outlet"),
    QUANTITIES["inclination"],
    Quantity("D_annulus", "m", "inner diameter of the outer tube", _ABOVE_ZERO, 1, _MILLIMETRES),
    _temperature("T_outside", "temperature of the air or other surroundings"),
    Quantity("conductance_outside", "W/(m K)", "outside conductance of a metre of tube", _ABOVE_ZERO),
    Quantity("m_outside", "kg/(m s)", "mass flow of air across a metre of tube", _ABOVE_ZERO),
    Quantity("rho_wall", "kg/m^3", "density of the wall", _ABOVE_ZERO),
)

BUNDLE_INPUTS = {name: own for name, own in _SHARED.items() if name != "dpdz_multiplier"} | _by_name(
    Quantity("rows", "1", "number of rows", 1, 1000),
    Quantity("tubes_per_row", "1", "number of tubes in a row", 1, 1e4),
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
    Quantity("T_secondary_out", "K", "outlet temperature of the secondary stream"),
    Quantity("T_outside_out", "K", "mean temperature of the air behind the tube"),
)

MAY_BE_ABSENT = ("h_two_phase", "h_single_phase", "x_dryout", "z_dryout", "burnout_margin", "tube_mass")
"""What a rated tube may lack, such as dryout where the wall stays wet. It is then not applicable."""

FLAGGED = {
    **dict.fromkeys(("duty", "x_out", "length", "h_mean", *MAY_BE_ABSENT), "heat"),
    "h_two_phase": "two_phase_heat",
    "dp": "pressure",
}
"""The results that have flags of their own, and whose limits each carries."""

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
    if result.startswith(("dp_", "p_", "dT_sat")) and "dp" in outputs:
        return "dp_flags"
    if result.startswith("charge"):  # it rests on the void fraction too
        return "flags"
    return "duty_flags" if "duty" in outputs and not result.startswith("h_") else "h_mean_flags"


def input_quantity(name: str) -> Quantity:
    return INPUTS.get(name) or BUNDLE_INPUTS.get(name) or quantity_of(name)

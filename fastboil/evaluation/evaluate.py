"""`evaluate`: one method on floats, arrays or DataArrays."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from fastboil.engine.sharing.threads import default_threads
from fastboil.errors import InputError, suggests_keywords
from fastboil.evaluation.arguments import MethodLike, PointInputs
from fastboil.evaluation.inputs import read_numbers, require_tube, split_options
from fastboil.evaluation.point_model import PointModel
from fastboil.evaluation.report import report_point, run_and_report, warn_of_q_source
from fastboil.evaluation.selection import one_method, require_suited, warn_if_unconfirmed
from fastboil.evaluation.unneeded import model_at
from fastboil.fluids import FluidLike, get_fluid, separate_properties
from fastboil.memory import free_memory
from fastboil.tubes import Tube
from fastboil.units.conversion import require_same_index

_BYTES_WITHOUT_CHECK = 2**30  # a smaller result is made without asking how much memory is free
_BYTES_PER_POINT = {"float64": 9, "float32": 5}  # a value and its flags
_ONE_THREAD_BELOW = 2000  # points, at which even to count the cores would show


@suggests_keywords
def evaluate(
    method: MethodLike,
    *,
    fluid: FluidLike,
    tube: Tube,
    return_flags: bool = False,
    threads: int | None = None,
    **inputs: Unpack[PointInputs],
) -> Any:
    """Compute one method's result, broadcast like NumPy.

    Each number is a float, an array or a DataArray in SI, text with a unit such as "5 degC", or a pint
    quantity. Give the conditions that the method needs. Points outside its range give one RangeWarning, and
    points without a value are NaN and give one InputWarning.

    Parameters
    ----------
    method : str, Method or path
        A name such as "boiling.cavallini_1999", a method of your own, or a saved fit.
    fluid : str, dict, path or Fluid
        A name, a blend's mass fractions, a dictionary of properties, or a table of your own.
    tube : Tube
        One geometry. Its fields may be arrays.
    return_flags : bool
        Give the flags too. They replace the warnings.
    threads : int, optional
        The most threads to use. The default is one for each core.
    T_sat : float or array
        Saturation temperature in K. For a blend it is the bubble point.
    p_sat : float or array
        Saturation pressure in Pa, in place of `T_sat`.
    T_dew : float or array
        Dew point in K, in place of `T_sat`.
    G : float or array
        Mass flux in kg/(m^2 s).
    x : float or array
        Mass quality, from 0 to 1.
    q : float or array
        Heat flux in W/m^2.
    dT : float or array
        Difference between the wall and the saturation temperature in K, in place of `q`.
    inclination : float or array, optional
        Upward slope of the flow in degrees.
    length : float or array, optional
        Heated length in m, for a critical heat flux.
    h_multiplier, dpdz_multiplier : float or array, optional
        A factor on the heat-transfer coefficient, or on the pressure gradient.
    orientation : {"horizontal", "vertical"}
        Of the flow. The default is horizontal.
    mixture_correction : {"authors", "on", "off"}
        Whether to correct for a blend's glide. By default it is done where the method's authors did.
    q_from : str or Method, optional
        The heat-transfer method that relates `q` and `dT`, for a method of another family that needs one.
    dtype : {"float64", "float32"}
        The precision of arrays.
    **inputs : float or array
        Any of the method's constants, as the catalogue lists them.

    Returns
    -------
    float, ndarray or DataArray
        As the inputs are, in SI. With `return_flags`, a tuple of the values and the flags.
    """
    if threads is not None and (not isinstance(threads, int | np.integer) or threads < 1):
        raise InputError(f"threads must be a whole number of at least 1; got {threads!r}.")
    model, numbers = model_and_numbers(method, fluid, tube, inputs)
    kinds = set(map(type, numbers.values())) - {float}
    if not kinds:
        value, code = model.program.point(numbers, (model.method.variable, "flags"))
        if code and not return_flags:
            report_point(model, numbers, int(code))
        return (value, int(code)) if return_flags else value
    require_same_index(numbers)
    found: Sequence[Any]
    if any(hasattr(kind, "dims") for kind in kinds):
        from fastboil.evaluation.labelled import on_data_arrays

        found = on_data_arrays(
            model, numbers, return_flags, lambda bare: _on_arrays(model, bare, return_flags, threads)
        )
    else:
        found = _on_arrays(model, numbers, return_flags, threads)
        if not found[0].ndim:
            found = [array.item() for array in found]
    return tuple(found) if return_flags else found[0]


def model_and_numbers(
    method: object, fluid: FluidLike, tube: Tube, inputs: Any
) -> tuple[PointModel, dict[str, Any]]:
    """The model that the arguments of `evaluate` ask for, and its inputs in SI. It consumes `inputs`."""
    chosen = one_method(method, " Or use sweep for them all.")
    if not chosen.suits(require_tube(tube)):
        require_suited(chosen, [tube])
    if type(fluid) is not str:
        if isinstance(fluid, list | tuple):
            raise InputError(f"evaluate takes one fluid; got {fluid!r}. For several, use sweep.")
        fluid, properties = separate_properties(fluid)
        if twice := properties.keys() & inputs.keys():
            raise InputError(f"{min(twice)} is given twice: in the fluid, and as an argument.")
        inputs |= properties
    options = split_options(inputs)
    numbers = read_numbers(inputs, (chosen,)) | tube.numbers
    table = get_fluid(fluid)
    table.check_inputs(numbers)
    model = model_at(chosen, table, tube, numbers, options)
    warn_if_unconfirmed(chosen)
    if model.q_from is not None and model.q_from is not options.q_from:
        warn_of_q_source([model])
    return model, numbers


def require_room(size: int, bytes_for_each: int) -> None:
    needed = size * bytes_for_each
    if needed > _BYTES_WITHOUT_CHECK and needed > free_memory():
        raise InputError(
            f"{size:,} points need {needed / 2**30:,.1f} GiB, more than the free memory. "
            "Use sweep, which works chunk by chunk."
        )


def _on_arrays(
    model: PointModel, numbers: Mapping[str, Any], with_flags: bool, threads: int | None
) -> tuple[np.ndarray, ...]:
    """The values and their flags, or else the values alone, with any warnings."""
    try:
        size = np.broadcast(*numbers.values()).size
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(value)}" for name, value in numbers.items() if np.ndim(value))
        raise InputError(
            f"These shapes do not broadcast: {shapes}. For every combination, use sweep."
        ) from None
    require_room(size, _BYTES_PER_POINT[model.precision])
    threads = threads or (1 if size < _ONE_THREAD_BELOW else default_threads())
    if not with_flags:
        return (run_and_report(model, numbers, size, threads),)
    results = model.run(numbers, (model.method.variable, "flags"), threads=threads)
    return results[model.method.variable], results["flags"]

"""`prepare`: from the arguments of `evaluate` or of `rate` to a function of a few of them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fastboil.errors import InputError, NoEffectWarning, suggest, suggests_keywords, warn
from fastboil.evaluation.arguments import MethodsLike, Number
from fastboil.evaluation.evaluate import model_and_numbers
from fastboil.evaluation.inputs import OPTION_NAMES, require_tube
from fastboil.evaluation.model import Model
from fastboil.evaluation.point_model import PointModel
from fastboil.fluids import FluidLike
from fastboil.jobs.request import rating_model
from fastboil.rating.terms import is_rating
from fastboil.solving.prepared import Prepared
from fastboil.tubes import Tube

_SETTINGS = (*OPTION_NAMES, "fluid", "tube", "secondary", "arrangement", "wall", "steps", "post_dryout")


@suggests_keywords
def prepare(
    methods: MethodsLike,
    *,
    inputs: Sequence[str],
    fluid: FluidLike,
    tube: Tube,
    outputs: Sequence[str] | None = None,
    compiled: bool | None = None,
    **fixed: "Number | MethodsLike | None",
) -> Prepared:
    """Make a method, or the rating of a tube, into a fast function for your own solver.

    The arguments are checked once, here. After that a bad point is NaN, with no warning and no error.

    Parameters
    ----------
    methods : str, Method or list
        One method, as for `evaluate`, or the methods of one rating, as for `rate`.
    inputs : list of str
        The arguments of the function, in their order: conditions, fields of the tube, or constants.
    fluid : str, dict, path or Fluid
        One fluid.
    tube : Tube
        One tube. A field that is among `inputs` is replaced at each call.
    outputs : list of str, optional
        What the function gives. The default is the method's own variable, such as "h". For a rating it is
        "duty", or "length" where the duty is given. Add "flags" to learn how far each value can be trusted.
    compiled : bool, optional
        True compiles at the first call, and False never. By default the first call does not wait for the
        compiler. A method is compiled at its second call, and a rating after some dozens.
    **fixed : float or str
        The other arguments of `evaluate` or `rate`, each one value in SI or as text with a unit. An inlet,
        which is `x_in`, `T_in` or `T_liquid`, makes it a rating.

    Returns
    -------
    Prepared
        A function of floats or arrays in SI, with `gradient`, `value_and_gradient` and `jit`. It can be
        pickled.
    """
    varied = _names("inputs", inputs)
    if compiled is not None and not isinstance(compiled, bool):
        raise InputError(f"compiled must be True, False or None; got {compiled!r}.")
    model, numbers = model_of(methods, fluid, tube, varied, fixed)
    offered = dict.fromkeys((*model.outputs, "flags", *model.flags.values()))
    wanted = _names("outputs", _main_output(model) if outputs is None else outputs)
    for name in wanted:
        if name not in offered:
            hint = suggest(name, offered) or f" It has {', '.join(offered)}."
            raise InputError(f"{name!r} is not an output of this function.{hint}")
    if isinstance(model, PointModel) and "flags" not in wanted:
        responds_to = model.responds_to
        if idle := [name for name in varied if name not in responds_to]:
            warn(f"{model.method.name} does not depend on {', '.join(idle)}.", NoEffectWarning)
    return Prepared(model, numbers, varied, wanted, compiled)


def model_of(
    methods: Any, fluid: Any, tube: Any, varied: Collection[str], fixed: Mapping[str, Any]
) -> tuple[Model, dict[str, float]]:
    """The model of a point or of a rating, and its inputs that are not `varied`, checked and in SI."""
    fixed = {name: value for name, value in fixed.items() if value is not None}
    for name in varied:
        if name in fixed:
            raise InputError(f"{name} is among the inputs, so it cannot be fixed too.")
        if name in _SETTINGS:
            raise InputError(f"{name} is not a number, so it cannot be an input.")
    own = [name for name in varied if name not in require_tube(tube).numbers]
    model: Model
    if not is_rating(fixed | dict.fromkeys(own, 0.0)):
        if isinstance(methods, list | tuple) and len(methods) == 1:
            (methods,) = methods
        for name in filter(lambda name: hasattr(tube, name), own):
            raise InputError(
                f"{name} is not among the numbers that give this tube: {', '.join(tube.numbers)}."
            )
        model, numbers = model_and_numbers(methods, fluid, tube, fixed | dict.fromkeys(own, np.empty(0)))
    else:
        model, numbers = rating_model(methods, fluid=fluid, tube=tube, varied=varied, **fixed)
    numbers = {name: value for name, value in numbers.items() if name not in varied}
    for name in (name for name, value in numbers.items() if np.ndim(value)):
        raise InputError(
            f"{name} must be one value. To vary it, name it in inputs, in place of these values."
        )
    causes = [c for c in (*model.impossible, *model.uncovered) if model.depends_on(c).isdisjoint(varied)]
    for cause, holds in zip(causes, model.program.some(numbers, tuple(causes)), strict=True):
        if holds:
            raise InputError(f"No point can have a value: {cause}.")
    return model, numbers


def _main_output(model: Model) -> str:
    return next(name for name in ("duty", "length", *model.outputs) if name in model.outputs)


def _names(argument: str, given: Any) -> list[str]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    is_ordered = not isinstance(given, set | frozenset)
    if not (names and is_ordered and all(isinstance(name, str) for name in names)) or len(set(names)) < len(
        names
    ):
        raise InputError(f"{argument} must be a list of one name or more, each once; got {given!r}.")
    return names

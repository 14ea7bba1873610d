"""`prepare`: from the arguments of `evaluate` or of `rate` to a function of a few of them."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fastboil.errors import InputError, NoEffectWarning, suggest, suggests_keywords, warn
from fastboil.evaluation.arguments import MethodsLike, Number
from fastboil.evaluation.evaluate import model_and_numbers
from fastboil.evaluation.inputs import require_tube
from fastboil.evaluation.model import Model
from fastboil.evaluation.point_model import PointModel
from fastboil.fluids import FluidLike, get_fluid
from fastboil.jobs.job import read_job
from fastboil.jobs.rating_models import model_of_variant, variants_of, warn_of_corrosion
from fastboil.jobs.table import NOT_NUMBERS, JobKind, kind_of
from fastboil.solving.prepared import Prepared
from fastboil.tubes import Tube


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
    methods: MethodsLike, fluid: FluidLike, tube: Tube, varied: Collection[str], fixed: Mapping[str, object]
) -> tuple[Model, dict[str, float]]:
    """The model of a point or of a rating, and its inputs that are not `varied`, checked and in SI."""
    fixed = {name: value for name, value in fixed.items() if value is not None}
    for name in varied:
        if name in fixed:
            raise InputError(f"{name} is among the inputs, so it cannot be fixed too.")
        if name in NOT_NUMBERS:
            raise InputError(f"{name} is not a number, so it cannot be an input.")
    require_tube(tube)
    # An empty array stands for values that are not yet known.
    later = {name: np.empty(0) for name in varied if name not in tube.numbers}
    kind = kind_of(fixed | later, tube)
    if kind.is_rating:
        model, numbers = _model_of_a_rating(kind, methods, fluid, tube, varied, fixed)
    else:
        model, numbers = _model_of_a_point(methods, fluid, tube, later, fixed)

    numbers = {name: value for name, value in numbers.items() if name not in varied}
    for name, value in numbers.items():
        if np.ndim(value):
            raise InputError(
                f"{name} must be one value. To vary it, name it in inputs, in place of these values."
            )
    causes = (*model.impossible, *model.uncovered)
    of_the_fixed = tuple(cause for cause in causes if model.depends_on(cause).isdisjoint(varied))
    for cause, holds in zip(of_the_fixed, model.program.some(numbers, of_the_fixed), strict=True):
        if holds:
            raise InputError(f"No point can have a value: {cause}.")
    return model, numbers


def _model_of_a_point(
    methods: MethodsLike, fluid: FluidLike, tube: Tube, later: dict[str, Any], fixed: dict[str, object]
) -> tuple[Model, dict[str, Any]]:
    if isinstance(methods, list | tuple) and len(methods) == 1:
        (methods,) = methods
    for name in later:
        if hasattr(tube, name):
            raise InputError(
                f"{name} is not among the numbers that give this tube: {', '.join(tube.numbers)}."
            )
    return model_and_numbers(methods, fluid, tube, fixed | later)


def _model_of_a_rating(
    kind: JobKind,
    methods: MethodsLike,
    fluid: FluidLike,
    tube: Tube,
    varied: Collection[str],
    fixed: Mapping[str, object],
) -> tuple[Model, dict[str, Any]]:
    job = read_job(kind, methods, fluid, tube, fixed, varied)
    variants, table = variants_of(job), get_fluid(fluid)
    if len(variants) > 1:
        raise InputError(
            "Name one heat-transfer method, and at most one friction method and secondary liquid."
        )
    warn_of_corrosion(job, [table])
    return model_of_variant(job, variants[0], table, tube), job.numbers | tube.numbers


def _main_output(model: Model) -> str:
    return next(name for name in ("duty", "length", *model.outputs) if name in model.outputs)


def _names(argument: str, given: Any) -> list[str]:
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    are_words = bool(names) and all(isinstance(name, str) for name in names)
    is_ordered = not isinstance(given, set | frozenset)
    if not are_words or not is_ordered or len(set(names)) < len(names):
        raise InputError(f"{argument} must be a list of one name or more, each once; got {given!r}.")
    return names

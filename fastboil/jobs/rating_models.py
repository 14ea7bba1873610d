"""The models that a rating's Job asks for: one for each choice of methods and settings."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from fastboil.declarations.method import Method
from fastboil.declarations.registry import find_method
from fastboil.errors import NotApplicable, warn
from fastboil.evaluation.model import remembered
from fastboil.evaluation.point_model import blank, formula_keys
from fastboil.fluids import Fluid
from fastboil.jobs.job import Job
from fastboil.jobs.roles import BUNDLE_VOID
from fastboil.jobs.table import NUMBERS, JobKind
from fastboil.rating.bundle_model import bundle_model
from fastboil.rating.design import Roles, Setup
from fastboil.rating.rating_model import RatingModel
from fastboil.rating.tube_model import tube_model
from fastboil.tubes import Tube

_ATTACKED_BY_AMMONIA = {"copper", "brass"}


@dataclass(frozen=True)
class Variant:
    """One place along the axes that choose a model."""

    heat: Method
    friction: Method | None  # None stands for the default
    settings: Mapping[str, object] = field(hash=False)

    def suits(self, tube: Tube) -> bool:
        return self.heat.suits(tube) and (self.friction is None or self.friction.suits(tube))


def variants_of(job: Job) -> list[Variant]:
    """In the order of the axes: heat transfer, friction, and then the settings."""
    heats = [choice.method for choice in job.chosen.of("h")]
    frictions: list[Method | None] = [choice.method for choice in job.chosen.of("dpdz")]
    return [Variant(*choices) for choices in itertools.product(heats, frictions or [None], settings_of(job))]


def settings_of(job: Job) -> list[dict[str, object]]:
    """The settings of each of its models."""
    combinations = list(job.settings.combinations())
    if job.kind is JobKind.BUNDLE:
        return [settings | {"steps": most_rows(job)} for settings in combinations]
    return combinations


def most_rows(job: Job) -> int:
    """Of a bundle, whose march takes a step for each row."""
    quantity = NUMBERS[JobKind.BUNDLE]["rows"]
    rows = np.asarray(job.numbers.get("rows", quantity.high))
    return int(rows[quantity.possible(rows)].max())


def model_of_variant(job: Job, variant: Variant, fluid: Fluid, tube: Tube) -> RatingModel:
    """With the first defaults that can run in the other roles. Raises NotApplicable if none can."""
    names = tuple(sorted({*job.input_names, *tube.numbers}))
    refusals = []
    for roles in _candidate_roles(job, variant, tube):
        setup = Setup(roles, fluid, blank(tube), names, job.options, variant.settings)
        try:
            return _traced(job.kind, setup)
        except NotApplicable as refusal:
            refusals.append(refusal)
    raise refusals[0]


def warn_of_corrosion(job: Job, fluids: Iterable[Fluid]) -> None:
    attacked = sorted(job.settings.metals & _ATTACKED_BY_AMMONIA)
    if attacked and any(fluid.is_("ammonia") for fluid in fluids):
        warn(f"Ammonia attacks {' and '.join(attacked)}. Use a wall of steel or aluminium.")


def _candidate_roles(job: Job, variant: Variant, tube: Tube) -> Iterator[Roles]:
    chosen = job.chosen
    if job.kind is JobKind.BUNDLE:
        yield Roles(variant.heat, chosen.named("void", tube) or find_method(BUNDLE_VOID))
        return
    frictions = [variant.friction] if variant.friction else chosen.candidates("dpdz", tube)
    for friction in frictions:
        for void in chosen.candidates("void", tube):
            yield Roles(
                h=variant.heat,
                void=void,
                dpdz=friction,
                single_phase_h=next(chosen.candidates("single_phase_h", tube)),
                single_phase_dpdz=next(chosen.candidates("single_phase_dpdz", tube)),
                x_dryout=chosen.named("x_dryout", tube),
                q_chf=chosen.named("q_chf", tube),
            )


def _traced(kind: JobKind, setup: Setup) -> RatingModel:
    def trace() -> RatingModel:
        with np.errstate(all="ignore"):
            return bundle_model(setup) if kind is JobKind.BUNDLE else tube_model(setup)

    return remembered((setup, formula_keys(setup.methods, setup.fluid, setup.tube, setup.options)), trace)

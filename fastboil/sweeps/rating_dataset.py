"""A rating over a grid: its models along their axes, its warnings, and its labelled results."""

import itertools
import math
from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import xarray as xr

from fastboil.declarations.method import Method
from fastboil.engine.graphs.graph import input_names
from fastboil.errors import InputError, InputWarning, NotApplicable, warn
from fastboil.evaluation.arguments import Chunks
from fastboil.flags import flag_attributes
from fastboil.fluids import SecondaryFluid
from fastboil.jobs.grid import Group
from fastboil.jobs.job import Job
from fastboil.jobs.rating_models import (
    Variant,
    model_of_variant,
    most_rows,
    settings_of,
    variants_of,
    warn_of_corrosion,
)
from fastboil.jobs.record import provenance_attributes, record_of
from fastboil.jobs.room import require_memory
from fastboil.jobs.table import MODEL_AXES, NUMBERS, JobKind
from fastboil.rating.flags import FAILURES, RatingFlag
from fastboil.rating.rating_model import RatingModel
from fastboil.rating.refrigerant import LIQUID, VAPOUR
from fastboil.rating.terms import FLAGGED, PROFILES, RESULTS
from fastboil.sweeps.checks import check_points, report_refusals, warn_of_no_effect
from fastboil.sweeps.default_friction import warn_of_better_friction
from fastboil.sweeps.profiles import OF_THE_ENDS, profiles_of, stations
from fastboil.sweeps.recipe import recipe_of
from fastboil.tubes import SIZES
from fastboil.wording import flag_names

MOST_EVALUATIONS = 2e10
CHUNK_DESIGNS = 2**16
_MARCHES_OF_A_SEARCH = 6
_OTHER_NAMES = ("flags", "h_method", "dpdz_method", "station", "row", *MODEL_AXES)
_RESERVED = {*RESULTS, *PROFILES, *(f"{name}_flags" for name in FLAGGED), *_OTHER_NAMES}
_COPIED_AT_THE_ENDS = "at the inlet and the outlet, a copy of the value at the middle of the nearest step"


class Rating:
    """Everything about a rating that is known before any design is computed."""

    def __init__(self, job: Job, chunks: "Chunks | None" = None) -> None:
        self.job = job
        self.is_bundle = job.kind is JobKind.BUNDLE
        self.axes = job.axes(reserved=_RESERVED - job.numbers.keys())
        grid = self.axes.grid
        bound = self._bind()
        self.models = [model for by_group in bound.values() for model in by_group.values()]
        self.used = self._methods_used(bound)

        heats = list(dict.fromkeys(variant.heat for variant in bound))
        frictions = list(dict.fromkeys(variant.friction for variant in bound))
        self.outer = {"h_method": [method.name for method in heats]}
        if not self.is_bundle:
            default = "default" if ":" in self.used["dpdz"] else self.used["dpdz"]
            self.outer["dpdz_method"] = [method.name if method else default for method in frictions]
        if frictions != [None]:
            del self.used["dpdz"]  # its axis names it
        self.outer |= job.settings.axes

        places = itertools.product(heats, frictions, settings_of(job))
        models = [bound.get(Variant(*place), {}) for place in places]
        self.causes = check_points(grid, models, "design")
        shape = tuple(map(len, self.outer.values()))
        self.recipe = recipe_of(grid, models, shape, CHUNK_DESIGNS if chunks is None else chunks)
        self.names = self.recipe.together
        warn_of_corrosion(job, grid.fluids)

    def _bind(self) -> dict[Variant, dict[Group, RatingModel]]:
        """A model for each variant and each fluid and tube on which it can run."""
        grid = self.axes.grid
        bound: dict[Variant, dict[Group, RatingModel]] = {}
        refusals: dict[Method | None, list[str]] = {}
        groups = dict.fromkeys(part.group for part in grid.parts())
        for variant, group in itertools.product(variants_of(self.job), groups):
            fluid, tube = grid.fluids[group.fluid], grid.tubes[group.tube]
            if not variant.suits(tube):
                continue
            try:
                model = model_of_variant(self.job, variant, fluid, tube)
            except NotApplicable as refusal:
                for method in (variant.heat, variant.friction):
                    refusals.setdefault(method, []).append(str(refusal))
            else:
                bound.setdefault(variant, {})[group] = model
        wanted = [*self.job.chosen.of("h"), *self.job.chosen.of("dpdz")]
        running = {method for variant in bound for method in (variant.heat, variant.friction)}
        report_refusals(wanted, running, refusals, "rating", "designs")
        return bound

    def _methods_used(self, bound: Mapping[Variant, Mapping[Group, RatingModel]]) -> dict[str, str]:
        """The method in each role but h, or where it differs between fluids or tubes, each one's."""
        places: dict[str, dict[str, list[str]]] = {}  # by role, and then by method
        for by_group in bound.values():
            for group, model in by_group.items():
                for role, method in model.setup.methods._asdict().items():
                    if role != "h" and method is not None:
                        places.setdefault(role, {}).setdefault(method.name, []).append(self._place(group))
        used = {}
        for role, by_method in places.items():
            if len(by_method) == 1:
                (used[role],) = by_method
            else:
                each = (f"{', '.join(dict.fromkeys(where))}: {name}" for name, where in by_method.items())
                used[role] = "; ".join(each)
        return used

    def _place(self, group: Group) -> str:
        """Its fluid and its tube, as far as the rating has several."""
        fluids, tubes = self.axes.labels["fluid"], self.axes.labels["tube"]
        labels = []
        if len(fluids) > 1:
            labels.append(fluids[group.fluid])
        if len(tubes) > 1:
            labels.append(tubes[group.tube])
        return " in ".join(labels)

    def lazy(self) -> xr.Dataset:
        from fastboil.sweeps.lazy import lazy_array

        if self.causes:
            warn(f"Some designs are NaN, with a flag: {'; '.join(self.causes)}.", InputWarning)
        return self._dataset({name: lazy_array(self.recipe, name) for name in self.names}, {})

    def computed(self, profiles: bool, threads: int) -> xr.Dataset:
        recipe, model = self.recipe, self.models[0]
        designs, steps = math.prod(recipe.shape), model.setup.steps
        if "counter" in self.job.settings.choices.get("arrangement", ()):
            steps *= _MARCHES_OF_A_SEARCH
        advice = self._advice_on_size(profiles)
        if designs * steps > MOST_EVALUATIONS:
            raise InputError(
                f"{designs:,} designs need {designs * steps:.1e} steps, and a rating in memory takes at most "
                f"{MOST_EVALUATIONS:.0e}. {advice}"
            )
        numbers = len(self.names)
        if profiles:
            numbers += 2 * len(PROFILES) * sum(stations(model).values())  # each is held twice for a time
        require_memory(8 * designs * numbers, f"{designs:,} designs", advice)
        whole = [slice(0, size) for size in recipe.shape]
        arrays = dict(
            zip(self.names, recipe.planned(recipe.shape).block(whole, self.names, threads), strict=True)
        )
        self._report_failures(arrays["flags"])
        _report_second_solutions(arrays["flags"])
        if "dpdz" in self.used:
            warn_of_better_friction(recipe, arrays)
        return self._dataset(arrays, profiles_of(recipe, threads) if profiles else {})

    def _advice_on_size(self, profiles: bool) -> str:
        if profiles:
            return "Use fewer values or methods, or leave out the profiles."
        if self.is_bundle:
            return "Use fewer values or methods."
        return "Use fewer values or methods, or lazy=True, which computes only what is asked for."

    def _report_failures(self, flags: np.ndarray) -> None:
        """One warning for the designs without values, unless all of those have a method for another tube."""
        counts = {flag: np.count_nonzero(flags == flag) for flag in FAILURES}
        parts = [
            f"{count:,} where {FAILURES[flag]} ({flag_names(flag)})"
            for flag, count in counts.items()
            if count
        ]
        total = sum(counts.values())
        if total > counts[RatingFlag.NOT_APPLICABLE]:
            detail = f" Note that {'; '.join(self.causes)}." if self.causes else ""
            warn(
                f"{total:,} of {flags.size:,} designs are NaN: {', and '.join(parts)}.{detail}", InputWarning
            )

    def _ignored(self) -> dict[str, list[str]]:
        """The swept tube fields and constants that each method does not read. The rest always matter."""
        grid = self.axes.grid
        swept = [name for name in grid.swept if name not in NUMBERS[self.job.kind] and name not in SIZES]
        read: dict[Method, frozenset[str]] = {}
        for model in self.models if swept else ():
            main = next(zone for zone in model.zones if zone.name not in (LIQUID, VAPOUR))
            program, roles = model.step_program(main), model.setup.methods
            lacking = {name for name in swept if name in grid.fields and name not in model.setup.tube.numbers}
            constants = {name for name in swept if name not in grid.fields}
            for method, result, unrelated in ((roles.h, "h", set()), (roles.dpdz, "dpdz", constants)):
                if method is not None:
                    inputs = input_names(program.results[result if result == "dpdz" else "state.h"])
                    read[method] = read.get(method, frozenset()) | inputs | lacking | unrelated
        return {method.name: [name for name in swept if name not in names] for method, names in read.items()}

    def _dataset(self, arrays: Mapping[str, Any], profiles: Mapping[str, np.ndarray]) -> xr.Dataset:
        """A result that was an input is not repeated: its coordinate holds it."""
        warn_of_no_effect(self._ignored())
        dims = (*self.outer, *self.axes.grid.dims)
        along = "row" if self.is_bundle else "station"
        coords = {name: coord for name, coord in self.axes.coords.items() if name != "orientation"}
        for name, items in self.outer.items():
            coords[name] = xr.Variable(name, np.array(items), {"long_name": name.replace("_", " ")})
        coords |= {name: xr.Variable((), word) for name, word in self.job.settings.words.items()}
        if profiles and self.is_bundle:
            label = {"units": "1", "long_name": "row, from the bottom"}
            coords["row"] = xr.Variable("row", np.arange(1, most_rows(self.job) + 1), label)
        flags = {name: beside for model in self.models for name, beside in model.flags.items()}
        variables = {}
        for name in sorted(arrays, key=lambda name: name not in flags):
            if name in flags:
                attributes = RESULTS[name].attributes | {"ancillary_variables": flags[name]}
            else:
                owner = "the whole rating" if name == "flags" else name.removesuffix("_flags")
                attributes = flag_attributes(owner, RatingFlag, np.uint16)
            variables[name] = xr.Variable(dims, arrays[name], attributes)
        for name, quantity in PROFILES.items():
            if name in profiles and name not in coords:
                attributes = quantity.attributes
                if along == "station" and name not in OF_THE_ENDS:
                    attributes = attributes | {"comment": _COPIED_AT_THE_ENDS}
                variables[name] = xr.Variable((*dims, along), profiles[name], attributes)
        return xr.Dataset(variables, coords, self._attributes(bool(profiles)))

    def _attributes(self, profiles: bool) -> dict[str, Any]:
        job = self.job
        record = record_of(job, self.axes, [method.name for method in job.chosen.methods])
        liquids = cast(list[SecondaryFluid], job.settings.choices.get("secondary", []))
        request = record.as_request() | {"profiles": profiles}
        return {
            **provenance_attributes(request, [*self.axes.grid.fluids, *liquids]),
            **record.attribute,
            "fastboil_result": job.kind.value,
            "process": "boiling" if job.chosen.boiling else "condensation",
            **{f"{role}_methods": text for role, text in self.used.items()},
        }


def _report_second_solutions(flags: np.ndarray) -> None:
    if count := np.count_nonzero(flags & RatingFlag.SECOND_SOLUTION):
        warn(
            f"In {count:,} of {flags.size:,} designs, more than one flow meets the same inputs, or nearly "
            "does (second_solution). To see them all, give the length and a list of G.",
            InputWarning,
        )

"""A rating over a grid: its models along their axes, its warnings, and its labelled results."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from fastboil.declarations.method import Method
from fastboil.engine.graphs.graph import input_names
from fastboil.errors import InputError, InputWarning, NotApplicable, warn
from fastboil.flags import flag_attributes
from fastboil.jobs.axes import make_axes
from fastboil.jobs.grid import Group
from fastboil.jobs.record import describe_axes, provenance_attributes
from fastboil.jobs.request import Request
from fastboil.jobs.room import require_memory
from fastboil.rating.flags import FAILURES, RatingFlag
from fastboil.rating.rating_model import RatingModel
from fastboil.rating.refrigerant import LIQUID, VAPOUR
from fastboil.rating.terms import FLAGGED, PROFILES, RESULTS
from fastboil.sweeps.checks import check_points, report_refusals, warn_of_no_effect
from fastboil.sweeps.default_friction import warn_of_better_friction
from fastboil.sweeps.profiles import OF_THE_ENDS, profiles_of, stations
from fastboil.sweeps.recipe import recipe_of
from fastboil.tubes import SIZES

MOST_EVALUATIONS = 2e10
CHUNK_DESIGNS = 2**16
_MARCHES_OF_A_SEARCH = 6
_OTHER_NAMES = ("flags", "h_method", "dpdz_method", "station", "row", "secondary", "arrangement")
_RESERVED = {*RESULTS, *PROFILES, *(f"{name}_flags" for name in FLAGGED), *_OTHER_NAMES}
_COPIED_AT_THE_ENDS = "at the inlet and the outlet, a copy of the value at the middle of the nearest step"


class Rating:
    """Everything about a rating that is known before any design is computed."""

    def __init__(self, request: Request, fluid: Any, tube: Any, chunks: Any = None) -> None:
        self.request, numbers = request, request.numbers
        reserved = _RESERVED - numbers.keys()
        self.axes = make_axes(numbers, fluid, tube, quantities=request.quantities, reserved=reserved)
        grid, bound = self.axes.grid, self._bind()
        heats, frictions = (list(dict.fromkeys(key[role] for key in bound)) for role in (0, 1))
        self.models = [model for own in bound.values() for model in own.values()]
        self.used = self._methods_used(bound)
        self.outer = {"h_method": [method.name for method in heats]}
        if not request.is_bundle:
            default = self.used["dpdz"] if ":" not in self.used["dpdz"] else "default"
            self.outer["dpdz_method"] = [method.name if method else default for method in frictions]
        self.used = {role: text for role, text in self.used.items() if role != "dpdz" or frictions == [None]}
        self.outer |= request.axes
        models = [bound.get(key, {}) for key in itertools.product(heats, frictions, request.streams)]
        self.causes = check_points(grid, models, "design")
        shape = tuple(map(len, self.outer.values()))
        self.recipe = recipe_of(grid, models, shape, CHUNK_DESIGNS if chunks is None else chunks)
        self.names = self.recipe.together
        request.warn_of_corrosion(grid.fluids)

    def _bind(self) -> dict[Any, dict[Group, RatingModel]]:
        request, grid = self.request, self.axes.grid
        bound: dict[Any, dict[Group, RatingModel]] = {}
        refusals: dict[Any, list[str]] = {}
        groups = dict.fromkeys(part.group for part in grid.parts())
        for (heat, friction, stream), group in itertools.product(request.members(), groups):
            fluid, tube = grid.fluids[group.fluid], grid.tubes[group.tube]
            if heat.suits(tube) and (friction is None or friction.suits(tube)):
                try:
                    model = request.model(heat, friction, stream, fluid, tube)
                except NotApplicable as refusal:
                    for method in (heat, friction):
                        refusals.setdefault(method, []).append(str(refusal))
                else:
                    bound.setdefault((heat, friction, stream), {})[group] = model
        wanted = [*request.chosen.of("h"), *request.chosen.of("dpdz")]
        report_refusals(
            wanted, {method for key in bound for method in key[:2]}, refusals, "rating", "designs"
        )
        return bound

    def _methods_used(self, bound: Mapping[Any, Mapping[Group, RatingModel]]) -> dict[str, str]:
        """The method in each role but h, or where it differs between fluids or tubes, each one's."""
        places: dict[str, dict[str, dict[str, None]]] = {}
        labels = {
            kind: self.axes.labels[kind] for kind in ("fluid", "tube") if len(self.axes.labels[kind]) > 1
        }
        for group, model in itertools.chain.from_iterable(own.items() for own in bound.values()):
            where = " in ".join(own[getattr(group, kind)] for kind, own in labels.items())
            for role, method in model.setup.methods._asdict().items():
                if role != "h" and method is not None:
                    places.setdefault(role, {}).setdefault(method.name, {})[where] = None
        return {
            role: "; ".join(name if len(own) == 1 else f"{', '.join(at)}: {name}" for name, at in own.items())
            for role, own in places.items()
        }

    def lazy(self) -> xr.Dataset:
        from fastboil.sweeps.lazy import lazy_array

        if self.causes:
            warn(f"Some designs are NaN, with a flag: {'; '.join(self.causes)}.", InputWarning)
        return self._dataset({name: lazy_array(self.recipe, name) for name in self.names}, {})

    def computed(self, profiles: bool, threads: int) -> xr.Dataset:
        recipe, model = self.recipe, self.models[0]
        designs, steps = math.prod(recipe.shape), self.request.steps
        steps *= _MARCHES_OF_A_SEARCH if any(counter for _, counter in self.request.streams) else 1
        advice = self._advice_on_size(profiles)
        if designs * steps > MOST_EVALUATIONS:
            raise InputError(
                f"{designs:,} designs need {designs * steps:.1e} steps, and a rating in memory takes at most "
                f"{MOST_EVALUATIONS:.0e}. {advice}"
            )
        numbers = len(self.names) + 2 * profiles * len(PROFILES) * sum(stations(model).values())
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
        if self.request.is_bundle:
            return "Use fewer values or methods."
        return "Use fewer values or methods, or lazy=True, which computes only what is asked for."

    def _report_failures(self, flags: np.ndarray) -> None:
        """One warning for the designs without values, unless all of those have a method for another tube."""
        counts = {flag: np.count_nonzero(flags == flag) for flag in FAILURES}
        parts = [
            f"{count:,} where {FAILURES[flag]} ({', '.join(str(bit.name).lower() for bit in flag)})"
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
        swept = [name for name in grid.swept if name not in self.request.quantities and name not in SIZES]
        read: dict[Method, frozenset[str]] = {}
        for model in self.models if swept else ():
            main = next(stretch for stretch in model.stretches if stretch.name not in (LIQUID, VAPOUR))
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
        dims, along = (*self.outer, *self.axes.grid.dims), "row" if self.request.is_bundle else "station"
        coords = {name: coord for name, coord in self.axes.coords.items() if name != "orientation"}
        for name, items in self.outer.items():
            coords[name] = xr.Variable(name, np.array(items), {"long_name": name.replace("_", " ")})
        coords |= {name: xr.Variable((), word) for name, word in self.request.settings.items()}
        if profiles and self.request.is_bundle:
            label = {"units": "1", "long_name": "row, from the bottom"}
            coords["row"] = xr.Variable("row", np.arange(1, self.request.steps + 1), label)
        flags = {name: own for model in self.models for name, own in model.flags.items()}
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
        request = self.request
        asked = {"methods": [method.name for method in request.chosen.methods], **describe_axes(self.axes)}
        del asked["orientation"]
        asked |= request.axes | request.settings | ({} if request.is_bundle else {"steps": request.steps})
        asked |= {"post_dryout": True} if request.post_dryout else {}
        asked |= {"profiles": profiles, "mixture_correction": request.options.mixture_correction}
        liquids: Any = dict.fromkeys(liquid for liquid, _ in request.streams if liquid)
        attributes = provenance_attributes(asked, [*self.axes.grid.fluids, *liquids])
        attributes["fastboil_result"] = "bundle_rating" if request.is_bundle else "rating"
        attributes["process"] = "boiling" if request.chosen.boiling else "condensation"
        return attributes | {f"{role}_methods": text for role, text in self.used.items()}


def _report_second_solutions(flags: np.ndarray) -> None:
    if count := np.count_nonzero(flags & RatingFlag.SECOND_SOLUTION):
        warn(
            f"In {count:,} of {flags.size:,} designs, more than one flow meets the same inputs, or nearly "
            "does (second_solution). To see them all, give the length and a list of G.",
            InputWarning,
        )

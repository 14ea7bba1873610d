"""A rating's arguments, read and checked, and the models that they ask for."""

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fastboil.declarations.method import Method
from fastboil.declarations.registry import find_method
from fastboil.errors import InputError, NotApplicable, suggest, warn
from fastboil.evaluation.inputs import require_tube, split_options
from fastboil.evaluation.model import remembered
from fastboil.evaluation.point_model import blank, formula_keys
from fastboil.fluids import Fluid, SecondaryFluid, get_fluid, secondary_fluid
from fastboil.jobs.roles import BUNDLE_VOID, choose
from fastboil.rating.bundle_model import bundle_model
from fastboil.rating.design import Roles, Setup
from fastboil.rating.rating_model import RatingModel
from fastboil.rating.requirements import (
    has_wall,
    read_rating_numbers,
    require_bundle_inputs,
    require_tube_inputs,
)
from fastboil.rating.surroundings import METALS, Metal, metal_named
from fastboil.rating.terms import BUNDLE_INPUTS, INPUTS
from fastboil.rating.tube_model import tube_model
from fastboil.tubes import Bundle, Tube

STEPS = 50
MOST_STEPS = 10_000
ARRANGEMENTS = ("counter", "parallel")
Stream = tuple[SecondaryFluid | None, bool]  # the liquid, and whether it runs against the refrigerant


def require_count(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most:,}; got {value!r}.")
    return int(value)


class Request:
    """`inputs` are the keywords of `rate`. The numbers named in `varied` are left for each call to give.

    `axes` lists the settings that are swept, and `settings` the others, as words.
    """

    def __init__(
        self, methods: Any, tubes: Sequence[Tube], inputs: Mapping[str, Any], varied: Collection[str] = ()
    ) -> None:
        inputs = {name: value for name, value in inputs.items() if value is not None and name not in varied}
        self.is_bundle = isinstance(tubes[0], Bundle)
        self.quantities = BUNDLE_INPUTS if self.is_bundle else INPUTS
        self.chosen = choose(methods, tubes)
        self.options = split_options({"mixture_correction": inputs.pop("mixture_correction", None)})
        self.axes: dict[str, list[str]] = {}
        self.settings: dict[str, Any] = {}
        self.streams = self._read_streams(inputs)
        self.steps = (
            0 if self.is_bundle else require_count("steps", inputs.pop("steps", STEPS), 2, MOST_STEPS)
        )
        self.post_dryout = not self.is_bundle and self._read_post_dryout(inputs.pop("post_dryout", False))
        self.metals = self._read_wall(inputs, [*inputs, *varied], any(map(has_wall, tubes)))

        readers = self.chosen.methods if self.is_bundle else self.chosen.with_defaults(tubes)
        own = [name for name in varied if not any(name in tube.numbers for tube in tubes)]
        read_rating_numbers(dict.fromkeys(own, np.empty(0)), readers, self.quantities)
        self.numbers = read_rating_numbers(inputs, readers, self.quantities)
        has_stream = self.streams[0][0] is not None
        if self.is_bundle:
            if self.chosen.of("dpdz") or not self.chosen.boiling:
                raise InputError("A bundle is rated with boiling methods, and without friction.")
            self.numbers |= {} if "tubes_per_row" in (*own, *self.numbers) else {"tubes_per_row": 1.0}
            require_bundle_inputs([*self.numbers, *own], has_stream)
            rows = np.asarray(self.numbers.get("rows", BUNDLE_INPUTS["rows"].high))
            self.steps = int(rows[BUNDLE_INPUTS["rows"].possible(rows)].max())
        else:
            require_tube_inputs([*self.numbers, *own], tubes, self.chosen.boiling, has_stream)
        self.names = (*self.numbers, *own)

    def _words(self, name: str, given: Any) -> list[Any]:
        """A setting's choices. A sequence of them is an axis."""
        if isinstance(given, str) or not isinstance(given, Iterable):
            self.settings[name] = getattr(given, "name", given)
            return [given]
        listed = np.asarray(given).ravel().tolist() if hasattr(given, "ndim") else list(given)
        if not listed or len(set(map(str, listed))) < len(listed):
            raise InputError(f"{name} must list one choice or more, each once; got {listed!r}.")
        self.axes[name] = [getattr(item, "name", item) for item in listed]
        return listed

    def _read_streams(self, inputs: dict[str, Any]) -> list[Stream]:
        if "secondary" not in inputs:
            if "arrangement" in inputs:
                raise InputError(
                    "arrangement describes a secondary stream. Name its liquid, as in secondary='water'."
                )
            return [(None, False)]
        liquids = [secondary_fluid(name) for name in self._words("secondary", inputs.pop("secondary"))]
        ways = (
            ["parallel"]
            if self.is_bundle
            else self._words("arrangement", inputs.pop("arrangement", "counter"))
        )
        for way in ways:
            if not isinstance(way, str) or way not in ARRANGEMENTS:
                hint = suggest(way, ARRANGEMENTS)
                raise InputError(f"arrangement must be 'counter' or 'parallel'; got {way!r}.{hint}")
        return [(liquid, way == "counter") for liquid in liquids for way in ways]

    def _read_post_dryout(self, given: Any) -> bool:
        if not isinstance(given, bool | np.bool_):
            raise InputError(f"post_dryout must be True or False; got {given!r}.")
        if given and not self.chosen.boiling:
            raise InputError("post_dryout is for boiling. A condenser does not dry out.")
        return bool(given)

    def _read_wall(self, inputs: dict[str, Any], names: Collection[str], tube_has_one: bool) -> set[str]:
        """Turn `wall` into `k_wall` and `rho_wall`, and give the metals. The default is copper."""
        wall: Any = inputs.pop("wall", None)
        if "k_wall" in names and wall is not None:
            raise InputError("Give wall or k_wall, not both.")
        if "k_wall" in names or not (wall is not None or tube_has_one or "wall_thickness" in names):
            return set()
        if not hasattr(wall, "dims"):
            listed = self._words("wall", "copper" if wall is None else wall)
            wall = _labelled(listed) if self.axes.pop("wall", None) else listed[0]
        metals = np.vectorize(metal_named, otypes=[object])(np.asarray(wall, object))
        for name, values in zip(Metal._fields, np.vectorize(METALS.get)(metals), strict=True):
            if name in self.quantities and name not in names:
                inputs[name] = values
                if hasattr(wall, "dims"):
                    inputs[name] = wall.copy(data=values).assign_coords(wall=(wall.dims, wall.values))
        return set(metals.flat)

    def warn_of_corrosion(self, fluids: Iterable[Fluid]) -> None:
        attacked = sorted(self.metals & {"copper", "brass"})
        if attacked and any(fluid.is_("ammonia") for fluid in fluids):
            warn(f"Ammonia attacks {' and '.join(attacked)}. Use a wall of steel or aluminium.")

    def members(self) -> list[tuple[Method, Method | None, Stream]]:
        """Each combination that needs a model of its own. A friction method of None is the default."""
        frictions: list[Method | None] = [choice.method for choice in self.chosen.of("dpdz")]
        heats = [choice.method for choice in self.chosen.of("h")]
        return list(itertools.product(heats, frictions or [None], self.streams))

    def model(
        self, heat: Method, friction: Method | None, stream: Stream, fluid: Fluid, tube: Tube
    ) -> RatingModel:
        """With the first defaults that can run in the other roles. Raises NotApplicable if none can."""
        refusals, kind = [], blank(tube)
        names = tuple(sorted({*self.names, *tube.numbers}))
        for roles in self._roles(heat, friction, tube):
            setup = Setup(roles, fluid, kind, names, self.options, self.steps, *stream, self.post_dryout)
            try:
                return _traced(setup, bundle_model if self.is_bundle else tube_model)
            except NotApplicable as refusal:
                refusals.append(refusal)
        raise refusals[0]

    def _roles(self, heat: Method, friction: Method | None, tube: Tube) -> Iterator[Roles]:
        chosen = self.chosen
        if self.is_bundle:
            yield Roles(heat, chosen.named("void", tube) or find_method(BUNDLE_VOID))
            return
        others = [next(chosen.candidates(role, tube)) for role in ("single_phase_h", "single_phase_dpdz")]
        crises = [chosen.named(role, tube) for role in ("x_dryout", "q_chf")]
        for dpdz in [friction] if friction else chosen.candidates("dpdz", tube):
            for void in chosen.candidates("void", tube):
                yield Roles(heat, void, dpdz, *others, *crises)


def _labelled(metals: list[str]) -> Any:
    import xarray as xr

    return xr.DataArray(metals, dims="wall")


def _traced(setup: Setup, trace: Any) -> RatingModel:
    def make() -> RatingModel:
        with np.errstate(all="ignore"):
            return trace(setup)

    return remembered((setup, formula_keys(setup.methods, setup.fluid, setup.tube, setup.options)), make)


def rating_model(
    methods: Any, *, fluid: Any, tube: Any, varied: Collection[str], **fixed: Any
) -> tuple[RatingModel, dict[str, Any]]:
    """One model, and those of its inputs that are not `varied`, in SI."""
    request = Request(methods, [require_tube(tube)], fixed, varied)
    members, table = request.members(), get_fluid(fluid)
    if len(members) > 1:
        raise InputError(
            "Name one heat-transfer method, and at most one friction method and secondary liquid."
        )
    request.warn_of_corrosion([table])
    numbers = {name: value for name, value in (request.numbers | tube.numbers).items() if name not in varied}
    return request.model(*members[0], table, tube), numbers

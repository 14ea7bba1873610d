"""How a correlation declares itself. Listings, flags and the catalogue all derive from this."""

import enum
import importlib
import inspect
import pickle
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache, cached_property, lru_cache
from typing import Any, SupportsIndex, TypedDict, Unpack

from fastboil.declarations.basis import NOMINAL, Basis
from fastboil.declarations.influence import symbolic_tubes, traced_inputs
from fastboil.declarations.limits import Range
from fastboil.engine.graphs.graph import Value, symbol
from fastboil.errors import InputError, UnknownKeyword, suggest
from fastboil.fluids import Saturation
from fastboil.tubes import KINDS, Plain, Tube

VARIABLE_OF_FAMILY = {
    "boiling": "h",
    "condensation": "h",
    "single_phase": "h",
    "friction": "dpdz",
    "void": "void",
    "regime": "regime",
    "dryout": "x_dryout",
    "chf": "q_chf",
}
ORIENTATIONS = ("horizontal", "vertical")
BUILT_IN: dict[str, "Method"] = {}
USERS: dict[str, "Method"] = {}
_CATALOGUE = "fastboil.correlations"


@dataclass(frozen=True)
class Provenance:
    """How a method's constants were confirmed: `level` in a word or two, `detail` in a sentence."""

    level: str
    detail: str

    def __str__(self) -> str:
        return f"{self.level}: {self.detail}"


def from_paper(detail: str) -> Provenance:
    """Read from the authors' own publication."""
    return Provenance("primary source", detail)


def confirmed(detail: str) -> Provenance:
    """Two or more independent secondary sources agree."""
    return Provenance("confirmed", detail)


def one_source(detail: str) -> Provenance:
    return Provenance("one source", detail)


def unconfirmed(detail: str) -> Provenance:
    """Seen in no sound source. Such a method is left out of family selections and warns when named."""
    return Provenance("unconfirmed", detail)


class Mixture(enum.Flag):
    """What a method's authors prescribe for zeotropes."""

    NONE = 0
    THOME = enum.auto()  # on the term marked with `flow.nucleate`
    SILVER_BELL_GHALY = enum.auto()
    OWN = enum.auto()  # the formula applies a fitted factor where `flow.zeotropic`
    SHAH = enum.auto()  # on the terms marked with `flow.nucleate` and `flow.convective`, as in Shah (2015)
    INCLUDED = enum.auto()  # it was fitted to zeotropes as it stands, so any correction would count twice


@dataclass(frozen=True)
class Accuracy:
    """How well a method met some measurements, as a source states it. Figures are in percent."""

    data: str  # such as "4300 points of seven fluids"
    source: str  # where this was read
    mad: float | None = None  # the mean absolute deviation
    within_30: float | None = None  # the share of the points within 30 %
    by: str = "the authors"  # who made the comparison
    within: tuple[float, float] | None = None  # for another band: the share of the points, and its width
    doubt: str = ""  # why the figure may not hold for the formula as it is coded; then it ranks nothing

    def __str__(self) -> str:
        figures = []
        if self.mad:
            figures.append(f"a mean absolute deviation of {self.mad:g} %")
        if self.within_30:
            figures.append(f"{self.within_30:g} % of points within 30 %")
        if self.within:
            share, width = self.within
            figures.append(f"{share:g} % of points within {width:g} %")
        found = " and ".join(figures)
        what = f"Found by {self.by}: {found}, on" if found else f"Used by {self.by}:"
        stated = f"{what} {self.data} (source: {self.source})."
        return f"{stated} That may not hold here, since {self.doubt}." if self.doubt else stated


@dataclass(frozen=True)
class Constant:
    """A number that the user may set, sweep or fit. It reaches the formula as a keyword.

    A callable default takes (sat, tube), and raises NotApplicable where no value is published.
    """

    default: float | Callable[[Saturation, Any], Value]
    meaning: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Method:
    """A correlation and all that is known about it. `methods` lists them, and `correlation` makes one.

    Attributes
    ----------
    name, family, variable : str
        Such as "boiling.shah_1982", "boiling" and "h".
    summary, notes, reference : str
        What it is, what to know before using it, and where it is published.
    tubes : tuple of classes
        The kinds of tube that it suits.
    valid, constants : dict
        Its declared ranges, and the constants that can be set, by name.
    basis, provenance, accuracy : records
        The areas to which its paper refers, how its constants were confirmed, and its published errors.
    """

    name: str
    formula: Callable[..., Value]
    reference: str
    provenance: Provenance
    tubes: tuple[type[Tube], ...] = (Plain,)
    valid: Mapping[str, Range] = field(default_factory=dict)
    basis: Basis = NOMINAL
    fluids: tuple[str, ...] = ()  # if given, any other fluid is out of range
    orientations: tuple[str, ...] = ORIENTATIONS  # any other is out of range
    estimate_on: tuple[type[Tube], ...] = ()  # kinds on which the result is flagged as an estimate
    mixture: Mixture = Mixture.NONE
    constants: Mapping[str, Constant] = field(default_factory=dict)
    q_from: tuple[str, ...] = ()  # if it needs q yet gives no h: the first that suits converts dT
    accepts: Callable[[Any], bool] | None = None  # a further test of a tube's settings
    single_phase: bool = False  # it is for x = 0 or x = 1, and x may be left out to mean the liquid
    summary: str = ""
    notes: str = ""
    fluid_kinds: tuple[str, ...] = ()  # whole kinds in the authors' data, such as "halocarbons"
    annular: bool = False  # it assumes a film all round the wall, so stratified flow is out of range
    after_dryout: bool = False  # it models a wall that has dried
    both_directions: bool = False  # else vertical flow must be downward in condensation, and upward otherwise
    accuracy: tuple[Accuracy, ...] = ()
    orientation_assumed: bool = False  # no source gave `orientations`, so that limit is fastboil's own
    falls_below_plain: bool = False  # somewhere in its range, so each result is held against a plain tube's

    @property
    def family(self) -> str:
        return self.name.partition(".")[0]

    @property
    def variable(self) -> str:
        return VARIABLE_OF_FAMILY[self.family]

    @property
    def is_unconfirmed(self) -> bool:
        return self.provenance.level == "unconfirmed"

    @property
    def is_built_in(self) -> bool:
        return BUILT_IN.get(self.name) is self

    @cached_property
    def responds_to(self) -> frozenset[str]:
        """The inputs that can change the result on some tube that it suits, found by tracing the formula."""
        constants = {name: symbol(name) for name in self.constants}

        def trace(conditions: Mapping[str, Value], vertical: bool, sat: Saturation, tube: Tube) -> Value:
            value = self.formula(self.basis.flow(conditions, tube, vertical), sat, tube, **constants)
            return self.on_public_basis(value, tube)

        tubes = filter(self.suits, symbolic_tubes(self.tubes))
        return traced_inputs(trace, tubes, self.fluids[0] if self.fluids else "R134a")

    def on_public_basis(self, value: Value, tube: Tube) -> Value:
        """What the formula returned, referred to the tube's nominal area."""
        if value is None:
            raise InputError(f"The formula of {self.name} returns nothing.")
        if self.variable in ("h", "q_chf"):
            return value * self.basis.scales(tube).perimeter_ratio
        return value

    def suits(self, tube: Tube) -> bool:
        return isinstance(tube, self.tubes) and (self.accepts is None or self.accepts(tube))

    def __repr__(self) -> str:
        return f"<Method {self.name}>"

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[object, ...]:
        if self.is_built_in:
            return _built_in_named, (self.name,)
        import cloudpickle

        # The decorator gave the function's name to this object, so the function must travel by value.
        return _users_method, (cloudpickle.dumps([getattr(self, each.name) for each in fields(Method)]),)


@cache
def load_catalogue() -> None:
    for module in pkgutil.walk_packages(importlib.import_module(_CATALOGUE).__path__, f"{_CATALOGUE}."):
        importlib.import_module(module.name)


def _built_in_named(name: str) -> Method:
    load_catalogue()
    return BUILT_IN[name]


@lru_cache(maxsize=64)
def _users_method(pickled: bytes) -> Method:
    """One object for equal pickles, so that a worker builds a model once and not in every task."""
    return Method(*pickle.loads(pickled))


def _register(method: Method) -> None:
    if method.formula.__module__.startswith(_CATALOGUE):
        if BUILT_IN.setdefault(method.name, method) is not method:
            raise RuntimeError(f"{method.name} is declared twice.")
        return
    load_catalogue()
    if method.name in BUILT_IN:
        raise InputError(f"{method.name} is a built-in method. Give your function another name.")
    USERS[method.name] = method  # declaring it again, as in a notebook, replaces it


def _with_borrowers(method: Method) -> Method:
    """The method, suited also to each kind of tube that borrows it as an estimate."""
    borrowers = tuple(kind for kind in KINDS.values() if method.name in kind.TRAITS.borrowed_methods)
    if not borrowers:
        return method
    return replace(method, tubes=(*method.tubes, *borrowers), estimate_on=(*method.estimate_on, *borrowers))


def _as_range(given: tuple[float, float] | Range) -> Range:
    return given if isinstance(given, Range) else Range(*given)


def _as_constant(given: float | Constant) -> Constant:
    return given if isinstance(given, Constant) else Constant(given)


class MethodDetails(TypedDict, total=False):
    """The further fields of `Method` that a declaration may set."""

    basis: Basis
    fluids: tuple[str, ...]
    fluid_kinds: tuple[str, ...]
    orientations: tuple[str, ...]
    estimate_on: tuple[type[Tube], ...]
    mixture: Mixture
    q_from: tuple[str, ...]
    accepts: Callable[[Any], bool]
    single_phase: bool
    annular: bool
    after_dryout: bool
    falls_below_plain: bool
    both_directions: bool
    accuracy: tuple[Accuracy, ...]
    orientation_assumed: bool


def correlation(
    family: str,
    *,
    reference: str = "",
    tubes: type[Tube] | tuple[type[Tube], ...] = Plain,
    valid: Mapping[str, tuple[float, float] | Range] | None = None,
    constants: Mapping[str, float | Constant] | None = None,
    provenance: Provenance = Provenance("user", "Declared by the user."),
    **details: Unpack[MethodDetails],
) -> Callable[[Callable[..., Value]], Method]:
    """Declare `formula(flow, sat, tube)` as the method `family.<its name>`.

    The first paragraph of the formula's docstring is the summary, and the rest are the notes that users see.

    Parameters
    ----------
    family : str
        "boiling", "condensation", "single_phase", "friction", "void", "regime", "dryout" or "chf".
    reference : str, optional
        Where it is published.
    tubes : class or tuple of classes, optional
        The kinds of tube that it suits. The default is `Plain`.
    valid : dict, optional
        `{name: (low, high)}` in SI, for conditions, tube fields, properties and common groups.
    constants : dict, optional
        `{name: default}`. Each reaches the formula by name, and can be set, swept and fitted.
    provenance : optional
        How its constants were confirmed.
    fluids, fluid_kinds, orientations : tuple of str, optional
        Those to which it was fitted; any other is out of range. The kinds are "halocarbons", "hydrocarbons",
        "ammonia", "CO2", "water", "cryogens" and "other fluids", and the orientations
        "horizontal" and "vertical".
    estimate_on : tuple of classes, optional
        The kinds of tube on which its result is flagged as an estimate.
    single_phase : bool, optional
        It is for the liquid at x = 0 and the vapour at x = 1.
    q_from : tuple of str, optional
        Heat-transfer methods, of which the first that suits the tube turns dT into q for it.
    basis, mixture, accepts, accuracy : optional
        The fields of `Method` by which built-in methods state their areas, their correction for zeotropes,
        a further test of the tube, and their published errors.
    annular, after_dryout, falls_below_plain, both_directions, orientation_assumed : bool, optional
        The fields by which built-in methods state which limits bind them.

    Returns
    -------
    callable
        The decorator, which returns the `Method`.
    """
    if not isinstance(family, str) or family not in VARIABLE_OF_FAMILY:
        raise InputError(
            f"A correlation's family is one of {', '.join(VARIABLE_OF_FAMILY)}, as in "
            f'@correlation("boiling", ...); got {family!r}.{suggest(family, VARIABLE_OF_FAMILY)}'
        )
    if unknown := [name for name in details if name not in MethodDetails.__annotations__]:
        known = [*inspect.signature(correlation).parameters, *MethodDetails.__annotations__]
        raise UnknownKeyword(f"correlation has no argument {unknown[0]!r}.{suggest(unknown[0], known)}")
    details.setdefault("single_phase", family == "single_phase")

    def declare(formula: Callable[..., Value]) -> Method:
        summary, _, notes = (inspect.getdoc(formula) or "").partition("\n\n")
        method = Method(
            name=f"{family}.{formula.__name__}",
            formula=formula,
            reference=reference,
            provenance=provenance,
            tubes=tubes if isinstance(tubes, tuple) else (tubes,),
            valid={name: _as_range(given) for name, given in (valid or {}).items()},
            constants={name: _as_constant(given) for name, given in (constants or {}).items()},
            summary=" ".join(summary.split()),
            notes=" ".join(notes.split()),
            **details,
        )
        method = _with_borrowers(method)
        _register(method)
        return method

    return declare

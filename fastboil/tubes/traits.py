"""What a kind of tube tells the rest of fastboil about itself. Each class holds this as `TRAITS`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from fastboil.engine import Value

Intervals = Mapping[str, tuple[float, float]]
"""The lowest and the highest value of each quantity, by its name and in SI."""


class DefaultMethods(NamedTuple):
    """For each role in a rating that the user leaves open, the methods to try, with the best first.

    The values below are for a plain tube. If none of a kind's methods can run, the first of these serves
    as an estimate.
    """

    dpdz: tuple[str, ...] = ("friction.muller_steinhagen_heck_1986",)
    void: tuple[str, ...] = ("void.rouhani_axelsson_1970", "void.zivi_1964")
    single_phase_h: tuple[str, ...] = ("single_phase.gnielinski_1976",)
    single_phase_dpdz: tuple[str, ...] = ("friction.petukhov_1970",)
    condensing_dpdz: tuple[str, ...] = ()  # in place of `dpdz`, if a condenser needs other methods


SMOOTH_TUBE_METHODS = ("single_phase.gnielinski_1976", "friction.petukhov_1970")
"""A kind that has no single-phase methods borrows these, and so counts as a smooth tube of diameter D."""


@dataclass(frozen=True)
class Traits:
    """A kind starts from the traits of its parent class, and changes them with `extended`."""

    spans: Intervals = field(default_factory=dict)
    """For each numeric field, the values over which a method is searched for jumps."""
    envelope: Intervals = field(default_factory=dict)
    """fastboil's bounds on the geometry. They hold wherever a method's sources give none."""
    ratios: Mapping[str, Callable[[Any], Value]] = field(default_factory=dict)
    """For each name in `envelope` that must be computed, the function that computes it from the tube."""
    default_methods: DefaultMethods = field(default_factory=DefaultMethods)
    borrowed_methods: tuple[str, ...] = ()
    """Built-in methods that were made for other kinds and serve this one too, flagged as an estimate."""

    other_names: tuple[str, ...] = ()
    """What a table of measurements may call this kind."""
    telltale_fields: tuple[str, ...] = ()
    """A measured row that has one of these fields, and no label, is of this kind."""

    is_plain: bool = False
    """It is round and has no enhancement, so the laminar solutions for a plain tube are exact."""
    is_enhanced: bool = False
    """Its two-phase methods rest on few fluids and conditions, so their envelope is narrower."""
    is_bundle: bool = False
    """It is rated row by row, by `rate_bundle`."""
    has_inner_fins: bool = False
    """Papers may refer its results to the fin tips or to the true area. See `declarations/basis.py`."""
    is_heated_by_core: bool = False
    """Its heated wall lies inwards of the flow, and not around it."""
    least_share_of_plain_h: float = 0.8
    """An h below this share of a plain tube's is out of range. Plain-tube methods scatter by about 20 %."""

    def extended(self, **changes: Any) -> "Traits":
        """A copy in which the tables and `borrowed_methods` are added to, and anything else is replaced."""
        for name in changes.keys() & {"spans", "envelope", "ratios"}:
            changes[name] = {**getattr(self, name), **changes[name]}
        changes["borrowed_methods"] = (*self.borrowed_methods, *changes.get("borrowed_methods", ()))
        return replace(self, **changes)

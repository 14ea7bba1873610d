"""Which methods a rating uses: those that are named, and defaults for the rest."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fastboil.declarations.method import Method
from fastboil.declarations.registry import find_method
from fastboil.errors import InputError
from fastboil.evaluation.selection import Selected, select_methods
from fastboil.tubes import Tube
from fastboil.tubes.traits import DefaultMethods

_ROLES_WITH_DEFAULTS = ("dpdz", "void", "single_phase_h", "single_phase_dpdz")
_ROLES_WITH_ONE_METHOD = ("void", "single_phase_h", "single_phase_dpdz", "x_dryout", "q_chf")
BUNDLE_VOID = "void.feenstra_2000"


def role_of(method: Method) -> str:
    """The part that a method plays in a rating, such as "h", "void" or "single_phase_dpdz"."""
    return f"single_phase_{method.variable}" if method.single_phase else method.variable


@dataclass(frozen=True)
class Chosen:
    """What `methods` selects. Heat transfer and friction are axes; the other roles have one method a tube."""

    selected: tuple[Selected, ...]

    def of(self, role: str) -> list[Selected]:
        return [choice for choice in self.selected if role_of(choice.method) == role]

    @property
    def methods(self) -> list[Method]:
        return [choice.method for choice in self.selected]

    @property
    def boiling(self) -> bool:
        return self.of("h")[0].method.family == "boiling"

    def named(self, role: str, tube: Tube) -> Method | None:
        return next((choice.method for choice in self.of(role) if choice.method.suits(tube)), None)

    def candidates(self, role: str, tube: Tube) -> Iterator[Method]:
        """The method named for this role and tube, or else the defaults, best first."""
        if named := self.named(role, tube):
            yield named
            return
        defaults = tube.TRAITS.default_methods
        names = getattr(defaults, role)
        if role == "dpdz" and defaults.condensing_dpdz and not self.boiling:
            names = defaults.condensing_dpdz
        yield from (method for method in map(find_method, names) if method.suits(tube))
        general = getattr(DefaultMethods(), role)
        yield find_method(general[0])  # failing all, it serves as an estimate

    def with_defaults(self, tubes: Sequence[Tube]) -> list[Method]:
        """Every method whose constants may be given."""
        methods = self.methods
        for role in _ROLES_WITH_DEFAULTS:
            for tube in tubes:
                methods.extend(self.candidates(role, tube))
        return methods


def choose(methods: object, tubes: Sequence[Tube]) -> Chosen:
    chosen = Chosen(tuple(select_methods(methods, tubes)))
    require_ratable(chosen, tubes)
    return chosen


def require_ratable(chosen: Chosen, tubes: Sequence[Tube]) -> None:
    """Refuse methods that cannot make one rating together."""
    families = {choice.method.family for choice in chosen.of("h")}
    if len(families) != 1:
        fault = "it cannot take both" if families else "none is given"
        raise InputError(
            "A rating takes boiling methods or condensation methods, which say whether heat goes in or out; "
            f"{fault}."
        )
    if chosen.of("regime"):
        raise InputError(
            f"{chosen.of('regime')[0].method.name} is a flow-pattern map, which a rating does not use."
        )
    for role in _ROLES_WITH_ONE_METHOD:
        for tube in tubes:
            rivals = [choice.method.name for choice in chosen.of(role) if choice.method.suits(tube)]
            if len(rivals) > 1:
                raise InputError(
                    f"Only two-phase heat transfer and friction are axes of a rating. Name one of "
                    f"{', '.join(rivals)}, or none for the default."
                )

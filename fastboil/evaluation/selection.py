"""From what users write for `methods` to the methods themselves."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import islice

from fastboil.declarations.method import VARIABLE_OF_FAMILY, Method
from fastboil.declarations.registry import built_in_methods, find_method
from fastboil.errors import InputError, UnconfirmedWarning, warn
from fastboil.tubes import Tube

MOST_METHODS = 1000
_MOST_OFFERED = 8  # methods that suit a tube, in a message


@dataclass(frozen=True)
class Selected:
    """A method that only its family brought in may be dropped where it cannot run; a named one may not."""

    method: Method
    named: bool


def names_a_fit(text: str) -> bool:
    return text.lower().endswith(".toml")


def one_method(spec: object, for_a_family: str = "") -> Method:
    """A Method, its name, or the path of a saved fit. `for_a_family` is the caller's own further advice."""
    if isinstance(spec, Method):
        return spec
    if names_a_fit(spec) if isinstance(spec, str) else isinstance(spec, os.PathLike):
        return import_module("fastboil").load_fit(spec)
    if not isinstance(spec, str):
        raise InputError(f"A method is a name such as 'boiling.cavallini_1999'; got {spec!r}.")
    if spec in VARIABLE_OF_FAMILY:
        raise InputError(
            f"{spec!r} is a family. Name one of its methods; `fastboil methods {spec}` lists them."
            + for_a_family
        )
    return find_method(spec)


def require_suited(method: Method, tubes: Sequence[Tube]) -> None:
    if not any(map(method.suits, tubes)):
        kinds = " and ".join(kind.__name__ for kind in method.tubes)
        others = [m.name for m in built_in_methods() if m.family == method.family and m.suits(tubes[0])]
        shown = others if len(others) <= _MOST_OFFERED else [*others[:_MOST_OFFERED], "..."]
        hint = f" Those that do: {', '.join(shown)}." if others else ""
        raise InputError(f"{method.name} is for {kinds} tubes and does not suit {tubes[0].label}.{hint}")


def warn_if_unconfirmed(method: Method) -> None:
    if method.is_unconfirmed:
        warn(f"{method.name} is unconfirmed. {method.provenance.detail}", UnconfirmedWarning)


def select_methods(specs: object, tubes: Sequence[Tube]) -> list[Selected]:
    """Expand names and families, in order and without repeats.

    A family gives its built-in methods that suit one of the tubes, less the unconfirmed ones.
    "friction" gives only the two-phase ones.
    """
    listed = (
        list(islice(specs, MOST_METHODS + 1))
        if isinstance(specs, Iterable) and not isinstance(specs, str)
        else [specs]
    )
    if len(listed) > MOST_METHODS:
        raise InputError(f"More than {MOST_METHODS:,} methods are listed.")
    if not listed:
        raise InputError("No method is given. Name one, such as 'boiling.cavallini_1999', or a family.")
    chosen: dict[str, Selected] = {}
    for spec in listed:
        if isinstance(spec, str) and spec in VARIABLE_OF_FAMILY:
            members = [
                method
                for method in built_in_methods()
                if method.family == spec
                and not method.is_unconfirmed
                and any(map(method.suits, tubes))
                and method.single_phase == (spec == "single_phase")
            ]
            if not members:
                raise InputError(f"No confirmed {spec} method suits {tubes[0].label}.")
            for method in members:
                chosen.setdefault(method.name, Selected(method, named=False))
            continue
        method = one_method(spec)
        if method.name in chosen and chosen[method.name].method is not method:
            raise InputError(f"Two different methods are both named {method.name}. Rename one.")
        require_suited(method, tubes)
        warn_if_unconfirmed(method)
        chosen[method.name] = Selected(method, named=True)
    return list(chosen.values())

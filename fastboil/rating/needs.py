"""Refusing a rating that lacks an input, or has one too many."""

from collections.abc import Collection

from fastboil.errors import InputError
from fastboil.quantities import Quantity
from fastboil.wording import joined


def require_one(names: Collection[str], *choices: str) -> None:
    given = [name for name in choices if name in names]
    listed = joined(choices, "or")
    if not given:
        raise InputError(f"Give {listed}.")
    if len(given) > 1:
        raise InputError(f"Give only one of {listed}; got {joined(given)}.")


def require_all(names: Collection[str], subject: str, *needed: Quantity) -> None:
    """`subject` begins the message, as in "A secondary stream"."""
    for quantity in needed:
        if quantity.name not in names:
            raise InputError(f"{subject} needs {quantity.name}, the {quantity.long_name}.")

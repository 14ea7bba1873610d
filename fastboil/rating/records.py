"""Nested records of traced values, as the flat lists that the engine's loops carry.

A record is a named tuple or a dictionary. Each item of it is a value, another record, or None.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeGuard, TypeVar, cast

from fastboil.engine.graphs.folds import Tally
from fastboil.engine.graphs.graph import Value

Record = TypeVar("Record")


def _is_named_tuple(item: object) -> TypeGuard[tuple[object, ...]]:
    """A `Tally` counts as one value."""
    return isinstance(item, tuple) and not isinstance(item, Tally)


def _like(record: tuple[object, ...], items: Iterable[object]) -> object:
    return type(record)(*items)  # type: ignore[arg-type]


def mapped(record: Record, change: Callable[[Value], Value]) -> Record:
    """A record of the same shape, with each of its values changed."""
    if record is None:
        return record
    if isinstance(record, dict):
        return cast(Record, {key: mapped(item, change) for key, item in record.items()})
    if _is_named_tuple(record):
        return cast(Record, _like(record, [mapped(item, change) for item in record]))
    return change(record)


def flattened(record: object) -> list[Value]:
    values: list[Value] = []
    mapped(record, values.append)
    return values


def refilled(record: Record, values: Iterator[Value]) -> Record:
    """The reverse of `flattened`, in the shape of `record`. It takes only as many values as it needs."""
    return mapped(record, lambda _: next(values))


def combined(first: Record, second: Record, combine: Callable[[Value, Value], Value]) -> Record:
    """Two records as one. What only one of them has is kept as it is."""
    if first is None or second is None:
        return second if first is None else first
    if isinstance(first, dict) and isinstance(second, dict):
        return cast(
            Record, {key: combined(first.get(key), second.get(key), combine) for key in first | second}
        )
    if _is_named_tuple(first) and _is_named_tuple(second):
        pairs = zip(first, second, strict=True)
        return cast(Record, _like(first, [combined(a, b, combine) for a, b in pairs]))
    return combine(first, second)

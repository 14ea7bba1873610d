"""A loop that also keeps sums and extremes, under names that are known only once its step is traced."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fastboil.engine.graphs.graph import Loop, Value, as_node, loop_state, new_loop_id, node


class Tally(NamedTuple):
    """A value, and how two of its kind are joined: "sum", or "least" or "most", which pass over NaN."""

    kind: str
    value: Value

    @property
    def empty(self) -> float:
        return 0.0 if self.kind == "sum" else math.nan

    def joined(self, earlier: Value) -> "Tally":
        if self.kind == "sum":
            return Tally(self.kind, earlier + self.value)
        further = self.value < earlier if self.kind == "least" else self.value > earlier
        return Tally(self.kind, np.where(further | np.isnan(earlier), self.value, earlier))


Tallies = dict[Any, Tally]


def fold(
    step: Callable[..., tuple[Sequence[Value], Value, Tallies]], start: Sequence[Value], limit: int
) -> tuple[list[Value], Tallies]:
    """As `iterate`, for `state, done, tallies = step(*state)`. It always traces."""
    loop_id, count = new_loop_id(), len(start)
    state, done, tallies = step(*(loop_state(loop_id, i) for i in range(count)))
    first = [*start, *(tally.empty for tally in tallies.values())]
    totals = [tally.joined(loop_state(loop_id, i)).value for i, tally in enumerate(tallies.values(), count)]
    loop = node("loop", *map(as_node, (*first, *state, *totals, done)), detail=Loop(loop_id, limit))
    results = [node("result", loop, detail=i) for i in range(len(first))]
    kinds = (tally.kind for tally in tallies.values())
    return results[:count], dict(zip(tallies, map(Tally, kinds, results[count:]), strict=True))

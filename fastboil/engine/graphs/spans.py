"""Which axes each term spans, as a bit mask."""

import math
import operator
from collections.abc import Mapping
from functools import reduce
from itertools import filterfalse

from fastboil.engine.graphs.graph import Node, walk

_PASSES_OF_A_LOOP = 8  # a loop counts as one more axis, so that what does not depend on it stays outside
_GOOD_ROW, _SHORTEST_ROW, _LONG_ROW = 512, 128, 16384
WORTH_SEPARATING = 3
"""A term is computed apart from its user only if it has this many times fewer points."""


class Spans:
    """Bit 0 of a mask stands for the first axis of `shape`. An axis of length 1 is never spanned."""

    def __init__(self, shape: tuple[int, ...], input_masks: Mapping[str, int]):
        self.shape, self._input_masks = shape, input_masks
        self.everything = sum(1 << axis for axis, length in enumerate(shape) if length > 1)
        self._masks: dict[Node, int] = {}
        self._sizes: dict[int, int] = {}

    def axes(self, term: Node) -> int:
        if term not in self._masks:
            for new in filterfalse(self._masks.__contains__, walk([term], self._masks.__contains__)):
                of_input = self._input_masks[new.detail] if new.op == "input" else 0
                self._masks[new] = reduce(operator.or_, map(self._masks.__getitem__, new.args), of_input)
        return self._masks[term]

    def level(self, term: Node) -> int:
        """The axes, and above them a bit for each loop around the term."""
        loops = (1 << len(term.loops)) - 1
        return self.everything | loops << len(self.shape) if loops else self.axes(term)

    def size(self, mask: int) -> int:
        """The number of points at which a term with this mask is computed."""
        if mask not in self._sizes:
            points = math.prod(length for axis, length in enumerate(self.shape) if mask >> axis & 1)
            self._sizes[mask] = points * _PASSES_OF_A_LOOP ** (mask >> len(self.shape)).bit_count()
        return self._sizes[mask]

    def row(self, mask: int) -> int:
        """The trailing axes that a kernel over `mask` runs through as one contiguous row."""
        row, length = 0, 1
        for axis in reversed(range(len(self.shape))):
            if mask >> axis & 1:
                if length >= _GOOD_ROW or (length >= _SHORTEST_ROW and length * self.shape[axis] > _LONG_ROW):
                    break
                row, length = row | 1 << axis, length * self.shape[axis]
        return row


def straddles(mask: int, row: int) -> bool:
    """Whether a term varies from row to row and along only part of a row, so that it must be gathered."""
    return bool(mask & ~row) and mask & row not in (0, row)

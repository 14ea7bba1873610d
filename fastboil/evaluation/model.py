"""A model: a traced graph with named inputs, named outputs, flags and limits.

A method at a point is one, and so is a whole tube. Grids, chunks, the optimiser and workers know no more.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, fields
from enum import IntFlag
from functools import cache, cached_property
from typing import Any, TypeVar

import numpy as np

from fastboil.caches import BoundedCache
from fastboil.declarations.limits import Check, MethodLimit
from fastboil.engine.graphs.graph import Value, input_names
from fastboil.engine.program import Program
from fastboil.quantities import Quantity

SHARE, LEAST, MOST = "share", "least", "most"
_models: BoundedCache[Any] = BoundedCache(512)
_Model = TypeVar("_Model", bound="Model")


@dataclass(frozen=True, eq=False)
class Model:
    """Its inputs are `program.names`, in SI. Its program has these results:

    - each of `outputs`, NaN where there is none;
    - "flags", for the whole, and the others that `flags` names for each output, with the bits `bits`, as
      `outcome` makes them;
    - each of `impossible` and `uncovered`: a cause in words, true where the inputs alone rule a point out;
    - for each of `limits`, `(limit, SHARE)`: 0 or 1 at a point, or the share of a tube on which it is broken;
      and `(limit, LEAST)` and `(limit, MOST)`: the values met where it is broken, and NaN elsewhere;
    - if its methods share a tube, `(name, SHARE)` for each: the share of the tube on which it is used.

    It pickles as a plain `Model`, so a worker needs neither a user's function nor a fluid's file.
    """

    program: Program
    outputs: Mapping[str, Quantity]
    flags: Mapping[str, str]
    bits: type[IntFlag]
    impossible: tuple[str, ...]
    uncovered: tuple[str, ...]
    limits: tuple[MethodLimit, ...]
    precision: str = "float64"
    together: tuple[str, ...] = ()  # results that cost little more than one of them, and so share a kernel

    @cached_property
    def dtypes(self) -> dict[Hashable, np.dtype]:
        """Of every result."""
        of_flags = np.min_scalar_type(max(self.bits))
        return (
            dict.fromkeys(self.program.results, np.dtype(self.precision))
            | dict.fromkeys(("flags", *self.flags.values()), of_flags)
            | dict.fromkeys((*self.impossible, *self.uncovered), np.dtype(np.uint8))
        )

    @cached_property
    def depends_on(self) -> Callable[[Hashable], frozenset[str]]:
        """The inputs that a result reads."""
        return cache(lambda result: input_names(*self.program.terms([result])))

    def run(self, inputs: Mapping[str, Any], wanted: Iterable[Any] = (), **how: Any) -> dict[Any, np.ndarray]:
        """Arrays of the broadcast shape; by default, of the outputs and their flags.

        It neither warns nor raises. `how` is as for `Program.run`.
        """
        wanted = tuple(wanted) or (*self.outputs, *self.flags.values(), "flags")
        computed = self.together if all(name in self.together for name in wanted) else wanted
        dtypes = {name: self.dtypes[name] for name in computed}
        results = self.program.run(inputs, dtypes, precision=self.precision, **how)
        return {name: results[name] for name in wanted}

    def __reduce__(self) -> tuple[type["Model"], tuple[object, ...]]:
        return Model, tuple(getattr(self, field.name) for field in fields(Model))


def limit_results(checks: Mapping[MethodLimit, Check]) -> dict[tuple[MethodLimit, str], Value]:
    """What a model gives for its limits at one point."""
    results = {}
    for limit, (broken, value) in checks.items():
        results[limit, SHARE] = np.where(broken, 1.0, 0.0)
        results[limit, LEAST] = results[limit, MOST] = np.where(broken, value, np.nan)
    return results


def remembered(key: tuple[object, ...], make: Callable[[], _Model]) -> _Model:
    """One model for each key, so that its plans and kernels serve again."""
    return _models.get_or_make(key, make)

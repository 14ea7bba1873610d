"""Which inputs a formula responds to, read from its trace so that the list cannot go stale."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import MISSING, fields
from itertools import product

from fastboil.declarations.flow import FLOW_CONDITIONS
from fastboil.engine.graphs.graph import Value, input_names, symbol
from fastboil.errors import NotApplicable
from fastboil.fluids import Saturation, get_fluid
from fastboil.quantities import QUANTITIES
from fastboil.tubes import Tube

_OTHER_SIZES = ("D_outer", "wall_thickness")  # they act through D


def symbolic_tubes(kinds: Iterable[type[Tube]]) -> Iterator[Tube]:
    """Tubes whose fields are symbols: one for each branch that a formula may take on a tube."""
    for kind in kinds:
        names = [field.name for field in fields(kind)]
        numeric = {name: symbol(name) for name in names if name in QUANTITIES and name not in _OTHER_SIZES}
        defaults = {field.name: field.default for field in fields(kind) if field.default is not MISSING}
        # An optional field such as area_ratio hides the fields that it follows from, so trace both ways.
        optional = {name: None for name in numeric if defaults.get(name, MISSING) is None}
        for left_out, settings in product(({}, optional), kind.EXAMPLE_SETTINGS):
            tube = object.__new__(kind)
            vars(tube).update(defaults | numeric | left_out | settings)
            yield tube


def traced_inputs(
    trace: Callable[[Mapping[str, Value], bool, Saturation, Tube], Value], tubes: Iterable[Tube], fluid: str
) -> frozenset[str]:
    """The inputs that `trace(conditions, vertical, sat, tube)` reads. "T_sat" stands for the state."""
    conditions = {name: symbol(name) for name in FLOW_CONDITIONS}
    sat = get_fluid(fluid).at(T_sat=symbol("T_sat"), x=conditions["x"])
    names: set[str] = set()
    for tube, vertical in product(tubes, (False, True)):
        with suppress(NotApplicable):
            names |= input_names(trace(conditions, vertical, sat, tube))
    if names & {"q", "dT"}:  # either follows from the other
        names |= {"q", "dT"}
    return frozenset(names)

"""Which inputs a formula responds to, read from its trace so that the list cannot go stale."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import MISSING
from itertools import product

from fastboil.declarations.flow import FLOW_CONDITIONS
from fastboil.engine.graphs.graph import Value, input_names, symbol
from fastboil.errors import NotApplicable
from fastboil.fluids import Saturation, get_fluid
from fastboil.quantities import QUANTITIES
from fastboil.tubes import Tube

_OTHER_SIZES = ("D_outer", "wall_thickness")  # they act through D


def symbolic_tubes(kinds: Iterable[type[Tube]]) -> Iterator[Tube]:
    """One for each branch that a formula may take on a tube."""
    for kind in kinds:
        fields = {name: field for name, field in kind.__dataclass_fields__.items() if name[0] != "_"}
        numeric = {name: symbol(name) for name in fields if name in QUANTITIES and name not in _OTHER_SIZES}
        defaults = {name: field.default for name, field in fields.items() if field.default is not MISSING}
        # An optional field such as area_ratio hides the fields that it follows from, so trace both ways.
        optional = {name: None for name in numeric if defaults.get(name, MISSING) is None}
        for left_out, settings in product(({}, optional), kind.EXAMPLE_SETTINGS):
            tube = object.__new__(kind)
            vars(tube).update(defaults | numeric | left_out | settings)
            yield tube


def traced_inputs(
    trace: Callable[[Mapping[str, Value], bool, Saturation, Tube], Value], tubes: Iterable[Tube], fluid: str
) -> frozenset[str]:
    """Of `trace(conditions, vertical, sat, tube)`. "T_sat" stands for the state, however it is given."""
    conditions = {name: symbol(name) for name in FLOW_CONDITIONS}
    sat = get_fluid(fluid).at(T_sat=symbol("T_sat"), x=conditions["x"])
    names: set[str] = set()
    for tube, vertical in product(tubes, (False, True)):
        with suppress(NotApplicable):
            names |= input_names(trace(conditions, vertical, sat, tube))
    return frozenset(names | {"q", "dT"} if names & {"q", "dT"} else names)

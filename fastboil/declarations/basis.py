"""The diameters and areas on which correlations are published.

Mass flow (G times area) and heat flow (q or h times perimeter) are the same on every basis.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, cast

from fastboil.declarations.flow import Flow
from fastboil.engine import Value
from fastboil.tubes import Microfin, Tube


class Scales(NamedTuple):
    """A tube as one basis sees it."""

    diameter: Value
    perimeter_ratio: Value  # to the nominal perimeter
    area_ratio: Value  # of the flow area to the nominal one


@dataclass(frozen=True)
class Basis:
    """`measure` gives the scales of a tube with inner fins. Any other tube is the same on every basis."""

    description: str
    measure: Callable[[Microfin], Scales] | None = None

    def scales(self, tube: Tube) -> Scales:
        if self.measure is None or not tube.TRAITS.has_inner_fins:
            return Scales(tube.D, 1.0, 1.0)
        return self.measure(cast(Microfin, tube))

    def flow(self, conditions: Mapping[str, Value], tube: Tube, vertical: bool) -> Flow:
        """The flow on this basis, from conditions on the public one."""
        scales = self.scales(tube)
        divisors = {"G": scales.area_ratio, "q": scales.perimeter_ratio}
        known = {name: value / divisors.get(name, 1.0) for name, value in conditions.items()}
        return Flow(scales.diameter, known, tube.swirl_factor, vertical)


def _round_tube(diameter: Value, tube: Microfin) -> Scales:
    return Scales(diameter, diameter / tube.D, (diameter / tube.D) ** 2)


def _at_tip(tube: Microfin) -> Scales:
    return _round_tube(tube.tip_diameter, tube)


def _at_half_height(tube: Microfin) -> Scales:
    return _round_tube(tube.D - tube.fin_height, tube)


def _true_area(tube: Microfin) -> Scales:
    nominal_perimeter = math.pi * tube.D
    nominal_area = math.pi / 4 * tube.D**2
    return Scales(tube.hydraulic_diameter, tube.perimeter / nominal_perimeter, tube.flow_area / nominal_area)


NOMINAL = Basis("largest inner diameter")
FIN_TIP = Basis("fin-tip diameter", _at_tip)
FIN_MEAN = Basis("diameter at half the fin height", _at_half_height)
TRUE_AREA = Basis("hydraulic diameter; h and q on the true area, G on the true flow area", _true_area)

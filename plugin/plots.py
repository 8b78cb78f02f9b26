"""The report's plots. Each takes a solution and returns a matplotlib Figure, without pyplot.

`units` is "metric" or "inch", and `load` is "force", "couple" or, where it says so, "torque".
"""

from collections.abc import Callable
from typing import TypeVar

from .reports.charts import default_settings
from .reports.topics import bending, cylinders, pressure, shaking, weights

__all__ = [
    "against_angle",
    "against_factor",
    "bending_diagram",
    "by_order",
    "end_view",
    "piston_forces",
    "piston_motion",
    "polar_diagram",
    "polygon",
    "side_view",
    "turning_moment",
]

_Plot = TypeVar("_Plot", bound=Callable[..., object])


def _public(plot: _Plot) -> _Plot:
    styled = default_settings()(plot)
    styled.__module__ = __name__  # where pickle will look for it
    return styled


against_angle = _public(shaking.against_angle)
against_factor = _public(shaking.against_factor)
by_order = _public(shaking.by_order)
end_view = _public(weights.end_view)
piston_motion = _public(cylinders.piston_motion)
polar_diagram = _public(shaking.polar_diagram)
polygon = _public(weights.polygon)
side_view = _public(weights.side_view)

bending_diagram = _public(bending.bending_diagram)
piston_forces = _public(pressure.piston_forces)
turning_moment = _public(pressure.turning_moment)

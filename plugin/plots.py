"""The report's plots. Each takes a solution and returns a matplotlib Figure, without pyplot.

`units` is "metric" or "inch", and `load` is "force", "couple" or, where it says so, "torque".
"""

from .reports.plots import (
    against_angle,
    against_factor,
    by_order,
    end_view,
    piston_motion,
    polar_diagram,
    polygon,
    side_view,
)

__all__ = [
    "against_angle",
    "against_factor",
    "by_order",
    "end_view",
    "piston_motion",
    "polar_diagram",
    "polygon",
    "side_view",
]

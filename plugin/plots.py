"""The report's plots. Each takes a solution and returns a matplotlib Figure, without pyplot.

`units` is "metric" or "inch", and `load` is "force", "couple" or, where it says so, "torque".
"""

from .reports.topics.bending import bending_diagram
from .reports.topics.cylinders import piston_motion
from .reports.topics.pressure import piston_forces, turning_moment
from .reports.topics.shaking import against_angle, against_factor, by_order, polar_diagram
from .reports.topics.weights import end_view, polygon, side_view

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

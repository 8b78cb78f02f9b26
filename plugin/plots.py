"""The report's plots. Each takes a solution and returns a matplotlib Figure, without pyplot.

`units` is "metric" or "inch", and `load` is "force", "couple" or, where it says so, "torque".
"""

from collections.abc import Callable
from typing import TypeVar

from .reports import load_plots as _load_plots
from .reports import plots as _plots
from .reports.plot_style import default_settings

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


against_angle = _public(_plots.against_angle)
against_factor = _public(_plots.against_factor)
by_order = _public(_plots.by_order)
end_view = _public(_plots.end_view)
piston_motion = _public(_plots.piston_motion)
polar_diagram = _public(_plots.polar_diagram)
polygon = _public(_plots.polygon)
side_view = _public(_plots.side_view)

bending_diagram = _public(_load_plots.bending_diagram)
piston_forces = _public(_load_plots.piston_forces)
turning_moment = _public(_load_plots.turning_moment)

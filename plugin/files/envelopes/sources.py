"""One way in for every kind of drawn shape."""

import os
from pathlib import Path

from cq_balance.solver.model.contour import Contour


def contour_of(source: object) -> Contour:
    """The closed shape in a DXF file, a Sketch, a Workplane, a Wire or a Face, as it was drawn."""
    if isinstance(source, Contour):
        return source
    import cadquery as cq

    from .sketches import sketched

    if isinstance(source, str | os.PathLike):
        return sketched(cq.importers.importDXF(str(source)), Path(source).name)
    return sketched(source)

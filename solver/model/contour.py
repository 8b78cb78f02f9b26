"""A closed shape that the user drew, as plain numbers."""

import json
import math
from dataclasses import dataclass, field

Vertex = tuple[float, float, float]  # x and y in mm, and the bulge of the edge that leaves it
Loop = tuple[Vertex, ...]


@dataclass(frozen=True)
class Contour:
    """Loops of lines and arcs, each anticlockwise, about the shaft's axis at the origin.

    A bulge is the tangent of a quarter of an arc's anticlockwise sweep, and 0 for a line.
    `source` is the name of the file, if any, and `notices` are warnings about how it was read.
    """

    outer: Loop = field(repr=False)
    holes: tuple[Loop, ...] = field(default=(), repr=False)
    source: str = ""
    notices: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for loop in (self.outer, *self.holes):
            if len(loop) < 2 or not all(math.isfinite(n) for vertex in loop for n in vertex):
                raise ValueError("each loop needs two or more vertices of x, y and bulge")

    @property
    def size(self) -> float:
        """Roughly its greater side, from its vertices alone."""
        x, y, _ = zip(*self.outer, strict=True)
        return float(max(max(x) - min(x), max(y) - min(y)))

    def remark(self, why: str) -> str:
        """An error or a warning about the shape, to follow its table's name and a dot."""
        return remark(self.source, why)


def remark(source: str, why: str) -> str:
    """A file's name is never cut short, since its end tells most."""
    name = f" = {json.dumps(source, ensure_ascii=False)}" if source else ""
    return f"outline{name}: {why}"

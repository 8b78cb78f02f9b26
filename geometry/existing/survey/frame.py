"""The frame in which a part turns about z."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from cq_balance.geometry.kernel.raster import XYZ
from cq_balance.solver.quantities.units import quantity
from cq_balance.solver.records import Record
from cq_balance.solver.unbalance import Reals

if TYPE_CHECKING:
    import cadquery as cq

Axis = str | tuple[Sequence[float], Sequence[float]]


@dataclass(frozen=True)
class ShaftFrame:
    """An axis through `origin` along `way`, with angles counted from `zero`."""

    origin: XYZ = (0.0, 0.0, 0.0)
    way: XYZ = (0.0, 0.0, 1.0)
    zero: XYZ = (1.0, 0.0, 0.0)

    @classmethod
    def along(cls, origin: ArrayLike, way: ArrayLike) -> "ShaftFrame":
        """Angles count from +y about x, from +z about y, and otherwise from the side nearest +x."""
        unit = np.asarray(way) / np.linalg.norm(np.asarray(way))
        start = np.eye(3)[1 if abs(unit[0]) > 0.999 else 2 if abs(unit[1]) > 0.999 else 0]
        start = start - unit * (start @ unit)
        return cls(_xyz(origin), _xyz(unit), _xyz(start / np.linalg.norm(start)))

    @property
    def axes(self) -> Reals:
        """Its x, y and z, as rows."""
        return np.array([self.zero, np.cross(self.way, self.zero), self.way])

    @property
    def plane(self) -> "cq.Plane":
        import cadquery as cq

        return cq.Plane(self.origin, self.zero, self.way)

    def local(self, points: Reals) -> Reals:
        """Points whose last index is x, y, z, as this frame sees them."""
        return np.tensordot(self.axes, (points - self.origin).T, 1).T

    def record(self) -> Record:
        return {"axis": {"point": self.origin, "direction": self.way}, "zero_direction": self.zero}

    def moved(self, degrees: float = 0.0, z: float = 0.0, reverse: bool = False) -> "ShaftFrame":
        """With its zeros at that angle and z, and if `reverse`, looking the other way."""
        x, y, way = self.axes
        turn = math.radians(degrees)
        zero = np.round(math.cos(turn) * x + math.sin(turn) * y, 15)
        return ShaftFrame(_xyz(self.origin + z * way), _xyz(-way if reverse else way), _xyz(zero))


def _xyz(vector: ArrayLike) -> XYZ:
    x, y, z = (float(value) + 0.0 for value in np.asarray(vector))
    return x, y, z


def frame_of(axis: Axis) -> ShaftFrame:
    """From "x", "-y", "z", "0,0,0:1,1,0", or a point and a direction."""
    if isinstance(axis, str) and (named := re.fullmatch(r"([-+]?)([xyz])", axis.strip().lower())):
        axis = ((0, 0, 0), np.eye(3)["xyz".index(named[2])] * (-1 if named[1] == "-" else 1))
    parts = [part.split(",") for part in axis.split(":")] if isinstance(axis, str) else axis
    if len(parts) != 2 or any(len(part) != 3 for part in parts):
        raise ValueError('must be x, y, z, or a point and a direction such as "0,0,10:1,0,0"')
    origin, way = (np.array([quantity(value, "length") for value in part]) for part in parts)
    if not np.linalg.norm(way):
        raise ValueError("its direction has no length")
    return ShaftFrame.along(origin, way)


def direction_name(way: XYZ) -> str:
    """Such as "x" or "-y", or else three numbers."""
    if max(map(abs, way)) == 1 and sum(map(abs, way)) == 1:
        return "-" * (sum(way) < 0) + "xyz"[int(np.abs(way).argmax())]
    return f"({_numbers(way, 5).replace(',', ', ')})"


def axis_name(frame: ShaftFrame) -> str:
    """The text that `frame_of` reads as this axis."""
    if any(np.round(frame.origin, 6)) or "," in direction_name(frame.way):
        return f"{_numbers(frame.origin, 6)}:{_numbers(frame.way, 9)}"
    return direction_name(frame.way)


def _numbers(vector: XYZ, digits: int) -> str:
    return ",".join(f"{round(value, digits) + 0.0:.12g}" for value in vector)

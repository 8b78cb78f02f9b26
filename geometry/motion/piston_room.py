"""The room that a round piston leaves between two heights, for what turns with the crank.

In a cylinder's own frame x runs up its axis, y across it, and z along the shaft.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from cq_balance.solver.engine.kinematics import SliderCrank, pose, turn
from cq_balance.solver.unbalance import Reals, Vectors

_Radius = TypeVar("_Radius", float, Reals)
_DIRECTIONS = turn(360)
_ANGLES = np.radians(np.arange(-92.0, 454.0, 1.5))  # a turn, and a right angle more each way
_ROUNDING = np.sin(np.linspace(0, math.pi / 2, 17)) ** 2
_STEP = 0.025  # of the radius, between the points of a flat underside
_OF_RADIUS, _OF_MARGIN = 3.5e-4, 4e-3  # more than all these steps, and an outline's, can hide


@dataclass(frozen=True)
class Tube:
    """Part of a piston: a tube that ends `depth` below the wrist pin, cut to |z| ≤ `half_width`."""

    depth: float
    inner: float
    outer: float
    half_width: float

    def span(self, near: float, far: float, gap: Reals) -> tuple[Reals, Reals]:
        """The least and greatest |y| within each `gap` of its section, for near ≤ |z| ≤ far."""

        def leg(hypotenuse: Reals | float, other: float) -> Reals:
            return np.asarray(np.sqrt(np.maximum(hypotenuse**2 - other**2, 0)))

        edge, inner, outer = self.half_width, self.inner, self.outer
        on_arc = near * outer <= edge * (outer + gap)
        most = np.where(on_arc, leg(outer + gap, near), leg(outer, edge) + leg(gap, near - edge))
        edge = min(edge, inner)
        z = min(max(edge, near), far)
        on_arc = z * inner < edge * (inner - gap)
        least = np.where(on_arc, leg(inner - gap, z), leg(inner, edge) - leg(gap, z - edge))
        return np.maximum(least, 0), most


@dataclass(frozen=True)
class Room:
    """What one tube leaves to anything that lies from `near` to `far` along z from its axis, and
    must keep `margin` from it. `low` is the wrist pin's least distance up the cylinder.

    Radii are sampled. One `allowance` makes them safe; each further one leaves that much to spare.
    """

    cylinder: SliderCrank
    low: float
    tube: Tube
    near: float
    far: float
    margin: float

    def radius(self, allowance: int) -> float:
        """How far something round may swing. It is negative if the piston passes the axis."""
        return max(self._floor, self._less(_nearest(self._alike()), allowance))

    def radii(self, directions: Reals, allowance: int) -> Reals:
        """How far metal may reach in directions fixed to the crank, in radians."""
        alike = self._alike()
        own = directions - math.radians(self.cylinder.crank_angle - alike.cylinder.crank_angle)
        radii = np.interp(own, _DIRECTIONS, _envelope(alike), period=2 * math.pi)
        return np.maximum(self._less(radii, allowance), self.radius(allowance))

    def underside(self) -> Vectors:
        """Points along the lower edge of the tube grown by the margin, from the wrist pin's x."""
        gaps = self._beside + (self.margin - self._beside) * _ROUNDING
        below = self.tube.depth + np.sqrt(np.maximum(self.margin**2 - gaps**2, 0))
        least, most = self.tube.span(self.near, self.far, gaps)
        step = _STEP * max(self._floor, self.cylinder.crank_radius)
        flat = np.linspace(least[0], most[0], 2 + min(int((most[0] - least[0]) / step), 500))
        flat = np.append(flat, np.clip(abs(self.cylinder.offset), least[0], most[0]))
        half = np.concatenate([1j * flat - below[0], 1j * least - below, 1j * most - below])
        half = half[(half.imag > 0) | (half.real == -below[0])]
        return np.asarray(np.unique([half, half.conj()]) + 1j * self.cylinder.offset)

    @property
    def _beside(self) -> float:
        return max(self.near - self.tube.half_width, 0.0)

    @property
    def _floor(self) -> float:
        return self.low - self.tube.depth - math.sqrt(max(self.margin**2 - self._beside**2, 0))

    def _less(self, radius: _Radius, allowance: int) -> _Radius:
        return radius - allowance * (_OF_RADIUS * abs(radius) + _OF_MARGIN * self.margin)

    def _alike(self) -> "Room":
        """The same room on a crank at 0°, which other cylinders share."""
        c = self.cylinder
        plain = c if c.link else SliderCrank(c.crank_radius, c.rod, offset=c.offset)
        return replace(self, cylinder=plain, near=round(self.near, 10), far=round(self.far, 10))


@lru_cache(maxsize=1024)
def _nearest(room: Room) -> float:
    points = room.low + room.underside()
    beside = np.hypot(np.maximum(points.real, 0), points.imag)
    return float(np.where(points.imag == 0, points.real, beside).min())


@lru_cache(maxsize=1024)
def _envelope(room: Room) -> Reals:
    """The least radius in each direction of the tracks that the underside draws on the crank."""
    c, points = room.cylinder, room.underside()[:, None]
    wrist = (pose(c, math.radians(c.bank_angle) - _ANGLES).small_end / c.axis).real
    x, y = np.maximum(wrist + points.real, 0), points.imag
    directions, radii = np.arctan2(y, x) + _ANGLES, np.sqrt(x * x + y * y)
    doubles_back = (np.diff(directions) <= 0).any(axis=1)
    tracks = [np.interp(_DIRECTIONS, *track) for track in zip(directions, radii, strict=True)]
    return np.asarray(np.minimum(np.min(tracks, axis=0), radii[doubles_back].min(initial=np.inf)))

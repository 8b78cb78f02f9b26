"""A cam: a smooth, convex rim that keeps within a limit which changes with direction."""

import cmath
import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from cq_balance.solver.unbalance import Reals

from .outline import TAU, Edge, Outline

_HARMONICS = np.arange(1, 7)
_STRETCHES = 6  # of a lobe's rim, each a pair of arcs
_FLATTEST = 0.25  # of a circle's curvature
TALLEST = 1.2  # times the least radius


@dataclass(frozen=True)
class Cam:
    """The radius in the direction φ is a share of the least limit: `mean` + Re Σ cₙ·exp(inφ)."""

    mean: float
    harmonics: tuple[complex, ...]

    def turned(self, turn: complex) -> "Cam":
        return replace(self, harmonics=tuple(np.array(self.harmonics) / turn**_HARMONICS))

    def radii(self, angles: Reals, derivative: int = 0) -> Reals:
        terms = np.array(self.harmonics) * (1j * _HARMONICS) ** derivative
        waves = (np.exp(1j * np.outer(angles, _HARMONICS)) @ terms).real
        return np.asarray(waves + (0 if derivative else self.mean))

    def rim(self, scale: float, angles: Reals) -> list[Edge]:
        """Arcs that meet smoothly, and touch the cam at these angles."""
        ways, radii = np.exp(1j * angles), self.radii(angles)
        points, tangents = scale * radii * ways, (self.radii(angles, 1) + 1j * radii) * ways
        knots = zip(points.tolist(), tangents.tolist(), strict=True)
        return [arc for first, last in pairwise(knots) for arc in _biarc(*first, *last)]

    def outline(self, scale: float) -> Outline:
        return Outline(tuple(self.rim(scale, np.linspace(0, TAU, 2 * _STRETCHES + 1))))

    def sector(self, scale: float, middle: float, half_angle: float) -> Outline:
        """The part of the cam between two rays."""
        rim = self.rim(scale, middle + half_angle * np.linspace(-1, 1, _STRETCHES + 1))
        return Outline((*rim, Edge(rim[-1].end, 0j), Edge(0j, rim[0].start)))


def cam_within(limits: Reals) -> Cam | None:
    """The cam for limits at equal steps round the circle; None if a circle does as well."""
    room = np.minimum(limits / limits.min(), TALLEST)
    angles = np.arange(len(room)) * TAU / len(room)
    waves = np.exp(1j * np.outer(angles, _HARMONICS))
    basis = np.column_stack([np.ones(len(room)), waves.real, -waves.imag])
    bending = basis * np.concatenate([[0], -(_HARMONICS**2), -(_HARMONICS**2)])
    # Least squares, closest where the room is least. Wherever a fit stands proud or is too flat,
    # the next is held there harder.
    rows = np.vstack([basis, bending - (1 - _FLATTEST) * basis])
    bounds = np.concatenate([room, np.zeros(len(room))])
    weights = np.concatenate([room**-24, np.zeros(len(room))])
    for _ in range(24):
        terms = np.linalg.solve(rows.T * weights @ rows, rows.T * weights @ bounds)
        weights = np.where(rows @ terms > bounds + 3e-4, 1.6 * weights + 1e-5, weights)
    count = len(_HARMONICS)
    cam = Cam(terms[0], tuple(terms[1 : count + 1] + 1j * terms[count + 1 :]))
    flattening = float((cam.radii(angles, 2) / cam.radii(angles)).max())
    if flattening > 1 - _FLATTEST:
        cam = Cam(cam.mean, tuple(np.array(cam.harmonics) * (1 - _FLATTEST) / flattening))
    cam = replace(cam, mean=cam.mean - float((cam.radii(angles) - room).max()) - _bulge(cam))
    return cam if cam.radii(angles).max() > 1.005 else None


def _bulge(cam: Cam) -> float:
    """More than any lobe's arcs can stand proud of the cam."""
    arcs = cam.rim(1, np.arange(8 * _STRETCHES + 1) * math.pi / _STRETCHES * 1.021)
    points = np.array([arc.at(t) for arc in arcs for t in (0, 0.25, 0.5, 0.75)])
    return 1.5 * float(np.abs(np.abs(points) - cam.radii(np.angle(points))).max()) + 3e-4


def _biarc(start: complex, leaving: complex, end: complex, arriving: complex) -> tuple[Edge, Edge]:
    """Two arcs of equal chords that join two points, each with its tangent."""
    chord = end - start
    bend = cmath.phase(leaving / chord) - cmath.phase(arriving / chord)
    joint = start + chord / 2 * complex(1, math.tan(bend / 4))
    first = _arc(start, leaving, joint)
    return first, _arc(joint, first.heading(joint), end)


def _arc(start: complex, leaving: complex, end: complex) -> Edge:
    half = cmath.phase((end - start) / leaving)
    radius = abs(end - start) / (2 * math.sin(half))
    return Edge(start, end, start + 1j * radius * leaving / abs(leaving), 2 * half)

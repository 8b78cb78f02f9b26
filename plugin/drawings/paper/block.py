"""A view or a table: marks that stay together, each new one set clear of those before it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, pairwise

import numpy as np

from cq_balance.geometry.outlines.outline import Edge, meetings
from cq_balance.solver.unbalance import Vectors

from .marks import (
    HATCH,
    OUTLINE,
    Arrow,
    Box,
    Dimension,
    Mark,
    Stroke,
    Text,
    extremes,
    pieces,
    rectangle,
)

_STEP = 0.8  # mm between the points that stand for a line
_CLEAR = 0.3  # mm round a text


class Block:
    """`scale` is that of its geometry, or None if it has none. Each mark has a shift of its own."""

    def __init__(self, scale: float | None = None) -> None:
        self.scale = scale
        self.marks: list[tuple[complex, Mark]] = []
        self._corners: list[complex] = []
        self._texts: list[Box] = []
        self._ink: Vectors = np.zeros(0, complex)  # points along its lines, for texts to avoid

    @property
    def box(self) -> Box:
        self._corners = list(Box.around(self._corners).corners)  # saves a fifth of the time
        return Box.around(self._corners)

    @cached_property
    def finished(self) -> list[tuple[complex, Mark]]:
        """Its marks once all are added, with a view's thin lines kept out of its texts."""
        texts = [box.grown(_CLEAR) for box in self._texts]
        if not (self.scale and texts):
            return self.marks
        return [(shift, each) for shift, mark in self.marks for each in _cleared(mark, texts)]

    def add(self, *marks: Mark) -> None:
        ink = [self._ink]
        for mark in marks:
            self.marks.append((0j, mark))
            for piece in pieces(mark):
                if isinstance(piece, Text):
                    self._texts.append(piece.box)
                    self._corners += piece.box.corners
                elif isinstance(piece, Stroke):
                    ink += _points(piece) if piece.pen != HATCH else []
                    self._corners += extremes(piece.edges)
                else:
                    self._corners += piece.corners
        self._ink = np.concatenate(ink)

    def include(self, other: "Block", shift: complex) -> None:
        """Take in a finished block, which the caller has set clear of this one."""
        self.marks += [(own + shift, mark) for own, mark in other.finished]
        self._corners += [corner + shift for corner in other.box.corners]

    def fit(self, choices: Iterable[Mark], tries: int, needed: bool = True) -> None:
        """Add the choice that crosses the fewest lines, or else the earliest. Its text never lies
        on another: one that is `needed` is tried further, so its choices must go on outwards."""
        choices = iter(choices)
        best: tuple[float, Mark | None] = (math.inf, None)
        while not best[1] and (some := list(islice(choices, tries))):
            for rank, mark in enumerate(some):
                if best[0] <= 0.1 * rank:
                    break
                if (cost := self._cost(mark) + 0.1 * rank) < best[0]:
                    best = cost, mark
        if best[1] and (needed or best[0] < 0.1 * tries + 3):
            self.add(best[1])

    def _cost(self, mark: Mark) -> float:
        *lines, text = pieces(mark)
        assert isinstance(text, Text)
        box = text.box.grown(_CLEAR)
        if any(map(box.meets, self._texts)):
            return math.inf
        strokes = [each for each in lines if isinstance(each, Stroke)]
        crossed = _within(self._ink, box)
        if strokes:
            own = np.concatenate([points for stroke in strokes for points in _points(stroke)])
            reach = Box(own.real.min(), own.imag.min(), own.real.max(), own.imag.max())
            crossed += sum(_within(own, other) for other in self._texts if other.meets(reach))
        return 2.0 * crossed


def _within(points: Vectors, box: Box) -> int:
    x, y = points.real, points.imag
    return int(
        np.count_nonzero((box.left < x) & (x < box.right) & (box.bottom < y) & (y < box.top))
    )


def _points(stroke: Stroke) -> Iterator[Vectors]:
    """An array for each edge."""
    for edge in stroke.edges:
        count = math.ceil(edge.length / _STEP) + 1
        t = np.arange(count + 1) / count
        if edge.sweep:
            yield edge.centre + (edge.start - edge.centre) * np.exp(1j * edge.sweep * t)
        else:
            yield edge.start + (edge.end - edge.start) * t


def _cleared(mark: Mark, texts: Sequence[Box]) -> Sequence[Mark]:
    if isinstance(mark, Dimension):
        lines = (piece for each in mark.lines for piece in _broken(each, texts))
        return [replace(mark, lines=tuple(lines))]
    return _broken(mark, texts) if isinstance(mark, Stroke) else [mark]


def _broken(mark: Stroke | Arrow, texts: Sequence[Box]) -> Sequence[Stroke | Arrow]:
    if isinstance(mark, Arrow) or mark.pen == OUTLINE:
        return [mark]
    near = list(filter(Box.around(extremes(mark.edges)).meets, texts))
    kept = [piece for edge in mark.edges for piece in _outside(edge, near)] if near else mark.edges
    return [mark] if tuple(kept) == mark.edges else [Stroke((edge,), mark.pen) for edge in kept]


def _outside(edge: Edge, boxes: Sequence[Box]) -> Iterator[Edge]:
    def covered(point: complex) -> bool:
        return any(box.grown(1e-6).holds(Box.around([point])) for box in boxes)

    sides = (side for box in boxes for side in rectangle(box, OUTLINE).edges)
    crossings = (
        (p for side in sides for p in meetings(side, edge) if covered(p)) if edge.length else ()
    )
    cuts = sorted(t for t in map(edge.fraction, crossings) if 0 < t < 1)
    for first, last in pairwise([0.0, *cuts, 1.0]):
        if not covered(edge.at((first + last) / 2)):
            yield edge.between(first, last) if cuts else edge

"""Thin lines are broken where they would run through a text, as a draughtsman would leave them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from cq_balance.geometry.outlines.outline import Edge, meetings

from .marks import OUTLINE, Arrow, Box, Dimension, Mark, Stroke, extremes, rectangle


def cleared(mark: Mark, texts: Sequence[Box]) -> Sequence[Mark]:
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

import math
import random

import numpy as np
import pytest
from pytest import approx

from cq_balance.geometry.kernel.solids import face
from cq_balance.geometry.outlines import primitives
from cq_balance.geometry.outlines.booleans import common, joined, without
from cq_balance.geometry.outlines.outline import Profile


def disc(centre, radius):
    return [Profile(primitives.circle(complex(centre), radius))]


def box(centre, width, height):
    return [Profile(primitives.rectangle(width, height).moved(1, centre))]


def areas(region):
    return [piece.area for piece in region]


def test_a_bar_parts_a_ring_and_closes_two_holes_in_it():
    ring, bar = without(disc(0, 5), disc(0, 3)), box(0, 20, 2)
    crossing = sum(
        s * (math.sqrt(r * r - 1) + r * r * math.asin(1 / r)) for s, r in ((1, 5), (-1, 3))
    )
    assert areas(common(ring, bar)) == approx([crossing] * 2)
    assert areas(without(ring, bar)) == approx([8 * math.pi - crossing] * 2)
    (both,) = joined(ring, bar)
    assert (both.area, len(both.holes)) == (approx(16 * math.pi + 40 - 2 * crossing), 2)


@pytest.mark.parametrize("gap", [0, 1e-13, 1e-9, -1e-9, 1e-7, -1e-7, 1e-6])
def test_shapes_may_share_edges_or_all_but(gap):
    assert sum(areas(joined(box(0, 2, 2), box(2 + gap + 1j, 2, 2)))) == approx(8)
    assert sum(areas(common(disc(0, 1), disc(gap, 1)))) == approx(math.pi)
    assert sum(areas(without(disc(0, 1), disc(gap * 1j, 1)))) == approx(0, abs=1e-5)
    assert sum(areas(common(disc(0, 2), disc(1j + gap * 1j, 1)))) == approx(math.pi)


def test_pieces_that_touch_at_a_corner_stay_apart():
    assert areas(joined(box(0, 2, 2), box(2 + 2j, 2, 2))) == approx([4, 4])


@pytest.mark.parametrize("seed", range(12))
def test_shapes_on_a_grid_combine_as_their_points_do(seed):
    """Whole numbers make them touch, share edges and cross at corners."""
    rng = random.Random(seed)
    points = np.array([complex(rng.uniform(-6, 6), rng.uniform(-6, 6)) for _ in range(150)])
    region, inside = [], np.zeros(len(points), bool)
    for step in range(7):
        centre, a, b = complex(*rng.choices(range(-2, 3), k=2)), *rng.choices(range(1, 4), k=2)
        off = points - centre
        if rng.random() < 0.5:
            shape, within = disc(centre, a), abs(off) < a
        else:
            shape, within = box(centre, 2 * a, 2 * b), (abs(off.real) < a) & (abs(off.imag) < b)
        shared, rest = common(region, shape), without(region, shape)
        assert sum(areas(shared + rest)) == approx(sum(areas(region)))
        if step % 3 == 2:
            region, inside = rest, inside & ~within
        else:
            region, inside = joined(region, shape), inside | within
            assert sum(areas(region)) == approx(sum(areas(rest + shape)))
        assert [any(piece.contains(p) for piece in region) for p in points] == list(inside)
    assert areas(region) == approx([face(piece).Area() for piece in region])

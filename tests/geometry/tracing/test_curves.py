import cmath
import math
from itertools import pairwise

import numpy as np
import pytest

from cq_balance.geometry.tracing.curves import TOLERANCE, arcs_along


@pytest.mark.parametrize(
    ("curve", "most"),
    [
        (lambda t: complex(80 * math.cos(t), 50 * math.sin(t)), 64),
        (lambda t: cmath.rect(60 + 15 * math.cos(3 * t), t), 130),
        (lambda t: complex(t**3, t**2), 30),  # it starts from rest
    ],
)
def test_few_tangent_arcs_stay_within_the_tolerance_of_a_curve(curve, most):
    edges = arcs_along(curve, np.linspace(0, 6, 7))
    points = map(curve, np.linspace(0, 6, 701))
    assert max(min(edge.distance(p) for edge in edges) for p in points) < TOLERANCE
    assert len(edges) <= most
    for a, b in pairwise(edges):
        assert a.end == b.start and abs(a.heading(a.end) - b.heading(b.start)) < 1e-4


def test_a_corner_at_a_knot_stays_sharp():
    edges = arcs_along(lambda t: complex(t, abs(t)), [-9, -2, 0, 5])
    assert [(edge.start, edge.end, edge.sweep) for edge in edges] == [
        (-9 + 9j, 0, 0),
        (0, 5 + 5j, 0),
    ]

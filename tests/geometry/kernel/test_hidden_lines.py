import math

import cadquery as cq
from pytest import approx

from cq_balance.geometry.kernel.hidden_lines import projected

TUBE = cq.Workplane().circle(20).circle(8).extrude(50).val()
X, Y, Z = (cq.Vector(*row) for row in ((1, 0, 0), (0, 1, 0), (0, 0, 1)))


def test_a_tube_from_the_side_is_four_lines_and_two_hidden_ones():
    seen = projected([TUBE], Z, X, hidden=True)
    assert sorted(edge.length for edge in seen.visible) == approx([40, 40, 50, 50])
    assert sorted(edge.start.imag for edge in seen.hidden) == approx([-8, 8])
    assert not seen.curves and not any(edge.sweep for edge in seen.visible)


def test_a_tube_from_its_end_is_two_circles_with_nothing_hidden_under_them():
    seen = projected([TUBE], X, Y, hidden=True)
    assert sorted(edge.length for edge in seen.visible) == approx([16 * math.pi, 40 * math.pi])
    assert seen.hidden == ()


def test_a_fillet_seen_a_hair_off_square_is_still_an_arc():
    shaft = cq.Workplane().circle(30).extrude(10).faces(">Z").circle(15).extrude(20)
    shaft = shaft.edges(cq.selectors.RadiusNthSelector(0)).edges("<Z").fillet(3)
    seen = projected(shaft.solids().vals(), cq.Vector(0, 0, 1), cq.Vector(1, 1e-6, 0))
    assert [edge.radius for edge in seen.visible if edge.sweep] == approx([3, 3], abs=1e-4)
    assert seen.curves == ()
